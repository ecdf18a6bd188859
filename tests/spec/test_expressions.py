import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reprokit._core.errors import SpecError
from reprokit._spec.expressions import Call, ColumnName, parse_expression


def prefix(tree):
    if isinstance(tree, Call):
        return f"({tree.function} {' '.join(map(prefix, tree.arguments))})"
    if isinstance(tree, ColumnName):
        return f"<{tree.name}>"
    return repr(tree.value) if isinstance(tree.value, str) else str(tree.value)


# The groupings are those of R's ?Syntax.
@pytest.mark.parametrize(
    ("text", "tree"),
    [
        ("a + b * c", "(+ <a> (* <b> <c>))"),
        ("a - b - c", "(- (- <a> <b>) <c>)"),
        ("a ^ b ** c", "(^ <a> (^ <b> <c>))"),
        ("-2^2", "(- (^ 2 2))"),
        ("a^-b * c", "(* (^ <a> (- <b>)) <c>)"),
        ("-a %% 2 * b", "(* (%% (- <a>) 2) <b>)"),
        ("!a == b & c | d", "(| (& (! (== <a> <b>)) <c>) <d>)"),
        ("not a or b and c", "(| (! <a>) (& <b> <c>))"),
        ("!g %in% c('a', \"b\")", "(! (%in% <g> 'a' 'b'))"),
        ("m %in% c(-1, 5:7, NA)", "(%in% <m> -1 5 6 7 None)"),
        ("m %in% 1:2 & TRUE", "(& (%in% <m> 1 2) True)"),
        ("Sepal.Length / größe_2", "(/ <Sepal.Length> <größe_2>)"),
        ("`a b` + `and` + `x\\`y` + `NA`", "(+ (+ (+ <a b> <and>) <x`y>) <NA>)"),
        ("T + F + pi + log + c", "(+ (+ (+ (+ <T> <F>) <pi>) <log>) <c>)"),
        ("x ≥ −.5e-1", "(>= <x> -0.05)"),
        ("log(base = 2, x)", "(log <x> 2)"),
        ("mean(x, na.rm = TRUE)", "(mean <x>)"),
        ("pmax(a, b, c, 0)", "(pmax <a> <b> <c> 0)"),
    ],
)
def test_tree(text, tree):
    assert prefix(parse_expression(text).tree) == tree


@pytest.mark.parametrize(
    ("text", "columns", "row_wise", "leading"),
    [
        ("b^0.25 + a * b", ("b", "a"), True, 0),
        ("100 * diff(log(DAX))", ("DAX",), False, 1),
        ("diff(diff(x, 12)) - lag(y, n = 2)", ("x", "y"), False, 13),
        ("x - mean(diff(x))", ("x",), False, 0),
    ],
)
def test_properties(text, columns, row_wise, leading):
    found = parse_expression(text)
    assert (found.columns, found.row_wise, found.leading) == (columns, row_wise, leading)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "it ends where a number"),
        ("(a + b", "an operator or ')'"),
        ("g = 'a'", "Write == to compare"),
        ("x<-1", "put a space after <"),
        ("1 < x < 2", "cannot be chained"),
        ("x == NA", "Use is.na()"),
        ("body mass / 2", "`backticks`"),
        ("x > 0,5", "decimals with a point"),
        ("g == 'a", "Close the quotation"),
        ("g == “a”", "straight quotation marks"),
        ("sqr(x)", "Did you mean 'sqrt'?"),
        ("system('ls')", "unknown function 'system'"),
        ("__import__('os')", "unknown function"),
        ("base::log(x)", "':' stands where"),
        ("mean(2[x > 0])", "chooses the rows of a summary"),
        ("sum(mean(x))", "sum needs a value for each row"),
        ("n(x)", "n takes no argument"),
        ("quantile(x, 25)", "probs must be one number from 0 to 1"),
        ("mean(x, na.rm = FALSE)", "na.rm must be TRUE"),
        ("rank(x, ties.method = 'random')", 'must be "average", "min", "max" or "first"'),
        ("grepl('^a', x)", "takes no regular expression"),
        ("grepl(x, 'a')", "which comes before the column"),
        ("substr(x, 0, 2)", "whole numbers, from 1"),
        ("cut(x, 1)", "breaks must be c(...)"),
        ("cut(x, c(0, 1, 2), c('a'))", "one for each interval"),
        ("rowMeans(a:2)", "from one name to another"),
        ("paste(" * 30 + "x" + ")" * 30, "repeats too much of its own work"),
        ("x[1]", "chooses the rows of a summary"),
        ("log(x, 2, 3)", "log takes x and optionally base"),
        ("log(base = 2)", "log takes x"),
        ("log(x, bass = 2)", "log takes x"),
        ("max(a, b)", "use pmax"),
        ("lag(x, -1)", "the lag must be a whole number"),
        ("diff(x, y)", "the lag must be a whole number"),
        ("round(x, 0.5)", "digits must be"),
        ("g %in% c(a, b)", "quoted levels"),
        ("x %in% 1:1e300", "a range rises"),
        ("1e999", "too large"),
        pytest.param("x+" * 6000 + "x", "at most 10,000 characters", id="long"),
        pytest.param("x+" * 3000 + "x", "at most 200 operations", id="chain"),
        pytest.param("(" * 3000 + "x" + ")" * 3000, "nested more than", id="brackets"),
        pytest.param("-" * 3000 + "x", "nested more than", id="signs"),
    ],
)
def test_refusal(text, words):
    with pytest.raises(SpecError) as caught:
        parse_expression(text)
    assert words in str(caught.value)


def test_an_error_points_at_the_text():
    with pytest.raises(SpecError) as caught:
        parse_expression("a + * b")
    assert str(caught.value).splitlines()[1:] == ["    a + * b", "        ^"]


PIECES = (
    "x `y` 'a' 1 2.5 1e3 NA TRUE ( ) , + - * ^ %% %in% c( : == < & ! = log( diff( round( ifelse( n ` \\ \""
)


@settings(max_examples=400)
@given(st.text(max_size=30) | st.lists(st.sampled_from(PIECES.split()), max_size=9).map(" ".join))
def test_any_text_gives_a_tree_or_our_error(text):
    try:
        found = parse_expression(text)
    except SpecError:
        return
    assert parse_expression(f"({text})").tree == found.tree
