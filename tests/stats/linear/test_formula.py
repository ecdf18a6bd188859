import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reprokit import stats
from reprokit._core.errors import StatsError
from reprokit.stats._linear.cells import read_cells
from reprokit.stats._linear.design import Design
from reprokit.stats._linear.fit import Fit
from reprokit.stats._linear.formula import parse_formula
from reprokit.stats._linear.table import as_table
from tests.stats.linear.designs import unbalanced

NAMES = as_table({name: [] for name in ["y", "a", "b", "c", "d", "Sepal.Length", "my var", "größe", "if"]})


def labels(text, names=NAMES):
    return " ".join(term.label for term in parse_formula(text, names).terms).replace("(Intercept)", "1")


# The labels are those of R 4.2.2's terms(), with 1 for the intercept.
@pytest.mark.parametrize(
    ("right", "expected"),
    [
        ("a * b * c", "1 a b c a:b a:c b:c a:b:c"),
        ("b:a + a + b", "1 a b b:a"),
        ("(a + b + c)^2", "1 a b c a:b a:c b:c"),
        ("(a + b + c)**2 - a:b", "1 a b c a:c b:c"),
        ("(c + a:b + d)^2", "1 c d c:d a:b c:a:b a:b:d"),
        ("(a + b)/c", "1 a b a:b:c"),
        ("a/(b + c)", "1 a a:b a:c"),
        ("(a + b) %in% c", "1 a:c b:c"),
        ("a * b %in% c", "1 a b:c a:b:c"),
        ("a − 1", "a"),
        ("-1 + a", "a"),
        ("0 + a + 1", "1 a"),
        ("a - 0", "1 a"),
        ("a + -1", "a"),
        ("(a + b - 1)", "a b"),
        ("(a - 1):b", "a:b"),
        ("1", "1"),
        ("a * factor( b )", "1 a factor(b) a:factor(b)"),
        ("Sepal.Length + `my var`:`a` + größe + `if`", "1 Sepal.Length größe `if` `my var`:a"),
    ],
)
def test_terms(right, expected):
    assert labels(f"y ~ {right}") == expected


def test_dot_stands_for_the_other_columns():
    names = as_table({name: [] for name in "yzabc"})
    assert labels("cbind(y, z) ~ .", names) == "1 a b c"
    assert labels("y ~ (. - z - c)^2", names) == "1 a b a:b"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a + b", "has no ~"),
        ("~ a", "character 1: the name of a response"),
        ("y ~", "character 4: a term is needed, but the formula ends"),
        ("y ~ a b", "character 7: an operator"),
        ("y ~ a ~ b", "character 7"),
        ("y ~ (a + b", "character 5: this bracket is not closed"),
        ("y ~ a)", "character 6"),
        ("y ~ log(a)", "character 5: the function 'log'.*derive"),
        ("log(y) ~ a", "character 1: the function 'log'.*derive"),
        ("y + a ~ b", "character 3: .*cbind"),
        ("cbind(y, y) ~ a", "listed twice"),
        ("cbind(y, a ~ b", "a comma or"),
        ("y ~ y + a", "is a response"),
        ("y ~ a + Error(b)", "error strata"),
        ("y ~ factor(a, b)", "takes one column"),
        ("y ~ factor(", "the name of a column"),
        ("y ~ 2 * a", "a number can only be"),
        ("y ~ a:1", "a number can only be"),
        ("y ~ a^b", "a power of 1 or more"),
        ("y ~ a^2^3", "character 8: a power must be one whole number"),
        ("y ~ a * (b - b)", "no term on one side"),
        ("y ~ 0", "no terms"),
        ("y ~ a | b", r"character 7: '\|' is not allowed"),
        ("y ~ {print(1)}", "character 5: '{' is not allowed"),
        ("y ~ `a", "closing backtick"),
        ("y ~ Sepal.Lenght", "Did you mean 'Sepal.Length'"),
        ("y ~ " + "a + " * 6000 + "a", "at most 20,000 characters"),
    ],
    ids=lambda value: value[:30],
)
def test_refusals(text, message):
    with pytest.raises(StatsError, match=message) as caught:
        parse_formula(text, NAMES)
    assert caught.value.option == "formula"


def test_expansion_is_limited():
    names = as_table({f"v{i}": [] for i in range(401)})
    with pytest.raises(StatsError, match="more than 500 terms"):
        parse_formula("v0 ~ .^400", names)
    eight = "(" + " + ".join(f"v{i}" for i in range(1, 9)) + ")^8"
    with pytest.raises(StatsError, match="products of terms"):
        parse_formula("v0 ~ " + ":".join([eight] * 100), names)


def test_long_sums_and_deep_brackets_need_no_recursion():
    assert labels("y ~ " + "a+" * 3000 + "b") == "1 a b"
    assert labels("y ~ " + "(" * 3000 + "a" + ")" * 3000) == "1 a"


WORDS = [*"yab+-*:/^(),~.012` ", "%in%", "factor(", "cbind(", "factor(a)", "sign", "`-`", "`(`"]


@settings(max_examples=500)
@given(st.sampled_from(["", "y ~ "]), st.lists(st.sampled_from(WORDS), max_size=12).map("".join) | st.text())
def test_any_text_gives_terms_or_our_error(start, rest):
    try:
        outcome = parse_formula(start + rest, NAMES).terms
    except StatsError as error:
        outcome = error.message
    assert outcome


def random_terms(rng, depth):
    if not depth or rng.random() < 0.15:
        return rng.choice(["a", "factor(b)", "c", "x", "z"])
    left, right = random_terms(rng, depth - 1), random_terms(rng, depth - 1)
    operator = rng.choice(["+", "+", "+", "*", "*", ":", "/", "%in%", "-", "^"])
    if operator == "^":
        return f"({left} + {right})^{rng.choice('23')}"
    return rng.choice(["({} {} {})", "{} {} {}"]).format(left, operator, right)


def test_random_formulas_give_the_terms_and_model_matrix_of_r(r):
    rng, data = random.Random(1), unbalanced(1)
    table, compared = as_table(data), 0
    for _ in range(150):
        text = f"y1 ~ {random_terms(rng, 3)}{rng.choice(['', '', ' - 1', ' + 0'])}"
        try:
            formula = parse_formula(text, table)
        except StatsError:
            continue
        theirs = r(
            "f <- as.formula(text); m <- model.matrix(f, d)\n"
            "xx <- drop(crossprod(m) %*% sqrt(seq_len(ncol(m))))\n"
            "list(terms = attr(terms(f), 'term.labels'), names = colnames(m), xx = xx)",
            text=text,
            d=data,
        )
        cells = read_cells(formula, table)
        fit = Fit.of(Design.of(cells), cells)
        x = fit.x + np.outer(fit.one, fit.shift)
        assert [term.label for term in formula.terms if term.variables] == theirs["terms"], text
        assert list(fit.design.coefficients) == theirs["names"], text
        # One projection of X′X stands for the whole, which would be large to store.
        projection = x.T @ x @ np.sqrt(np.arange(1, x.shape[1] + 1))
        np.testing.assert_allclose(projection, theirs["xx"], rtol=1e-10, atol=1e-9, err_msg=text)
        compared += 1
    assert compared > 120


@pytest.mark.parametrize("name", ["a:factor(b)", "a:b", "b : a", "factor(b):`a`", "A:B"])
def test_options_may_name_a_term_by_its_columns(name):
    result = stats.manova("y1 ~ a * factor(b)", unbalanced(1), hypotheses={"again": {"terms": name}})
    assert result["again.ss"] == result["a:factor(b).ss"]
