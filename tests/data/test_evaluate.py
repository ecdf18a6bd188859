from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reprokit._core.arrays import split_decimals
from reprokit._core.errors import DataError, ReprokitError
from reprokit._core.rows import Factor, Numeric
from reprokit._data.evaluation import evaluate
from reprokit._data.steps import Derive, Filter
from reprokit._data.table import Column, DataTable
from reprokit._data.transforms import Transforms
from reprokit._spec.expressions import MAX_DEPTH, parse_expression
from reprokit._spec.functions import FUNCTIONS

X = np.array([0.15, 2.5, np.nan, 4.0, 0.35, 7.25])
Y = np.array([-1.0, 0.0, 3.0, np.nan, 2.0, -2.5])
COLUMNS = {
    "x": Numeric(X),
    "y": Numeric(Y),
    "g": Factor(np.array([0, 1, 2, -1, 0, 1]), ("a", "b", "New York")),
    "h": Factor(np.array([1, 1, 0, 0, -1, 0]), ("b", "a")),
    "cyl": Factor(np.array([0, 1, 0, 1, 0, 1]), ("4", "6")),
    "ok": Factor(np.array([0, 1, 1, -1, 0, 1]), ("FALSE", "TRUE")),
    "day": Factor(np.array([0, 0, 1, 1, 2, -1]), ("1999-12-31", "2000-01-01", "2000-02-01")),
}
IN_R = """
g <- c("a", "b", "New York", NA, "a", "b"); h <- c("a", "a", "b", "b", NA, "b")
cyl <- factor(rep(c(4, 6), 3))
ok <- c(FALSE, TRUE, TRUE, NA, FALSE, TRUE); y[is.nan(y)] <- NA
day <- as.Date(c("1999-12-31", "1999-12-31", "2000-01-01", "2000-01-01", "2000-02-01", NA))
"""


def table_of(columns=COLUMNS, n=6):
    return DataTable(
        {
            name: Column("number", cells) if isinstance(cells, Numeric) else Column("text", levels=cells)
            for name, cells in columns.items()
        },
        n,
    )


def values(text, columns=COLUMNS, n=6, check_levels=True, **options):
    table = table_of(columns, n)
    if check_levels and not options:
        return Transforms({}, steps=(Derive({"new": text}),)).run(table)[0].columns["new"].numbers.values
    return evaluate(parse_expression(text), table, **options).numbers.values


def kept(text):
    return (np.flatnonzero(Filter(text).kept(table_of())) + 1).tolist()


@pytest.mark.parametrize(
    "text",
    [
        "-x^2 + 2^-y * 3 / x",
        "y %% 2 + y %/% 2 - -y %% -3",
        "log(x) + log10(x) + log2(x) + log(x, 3) + log(x, base = 10) + log1p(x) + expm1(y) + exp(y)",
        "sqrt(abs(y)) * sign(y) + floor(y) - ceiling(x)",
        "sin(x) + cos(x) + tan(x) + atan(y) + tanh(y) + asin(y / 4) + acos(y / 5) + atanh(y / 6)",
        "round(x, 1)",
        "round(x) + round(y) + round(100 * x, -1)",
        "pmin(x, y) + pmax(x, y, 1)",
        "ifelse(y > 0, x, NA)",
        "x > 1 & y < 1",
        "x > 1 | y < 1",
        "!x > 1 | is.na(y) | is.na(g)",
        "(x > 1) + (y >= 0)",
        "y %in% c(0, 2:3)",
        "y %in% c(0, NA)",
        "y == '2'",
        "g == 'a'",
        "'a' != g",
        "!g %in% c('a', 'New York')",
        "g == h",
        "cyl == 4",
        "ok & y > -2",
        "ok == TRUE",
        "day >= '2000-01-01'",
        "(x - mean(x, na.rm = TRUE)) / sd(x, na.rm = TRUE) + median(y, na.rm = TRUE)",
        "x / sum(x, na.rm = TRUE) + min(y, na.rm = TRUE) * max(y, na.rm = TRUE)",
    ],
)
def test_the_same_text_in_r(r, text):
    np.testing.assert_allclose(values(text), r(f"{IN_R} as.numeric({text})", x=X, y=Y), rtol=1e-14)


def test_rounding_is_r_s(r):
    x = np.arange(-3000, 3000) * 5 / 1000
    for digits in (0, 1, 2):
        ours = values(f"round(x, {digits})", {"x": Numeric(x)}, len(x))
        np.testing.assert_array_equal(ours, r(f"round(x, {digits})", x=x))


def test_shifts_keep_the_length():
    squares = {"x": Numeric(np.array([1.0, 4, 9, 16]))}
    for text, expected in {
        "diff(x)": [np.nan, 3, 5, 7],
        "diff(diff(x))": [np.nan, np.nan, 2, 2],
        "diff(x, lag = 2)": [np.nan, np.nan, 8, 12],
        "lag(x)": [np.nan, 1, 4, 9],
        "lag(x, 9)": [np.nan] * 4,
    }.items():
        np.testing.assert_array_equal(values(text, squares, 4), expected)


def test_a_missing_condition_drops_the_row():
    assert kept("y >= 0") == [2, 3, 5]
    assert kept("!(y >= 0)") == [1, 6]


def test_names_and_levels_match_despite_case_and_spaces():
    assert kept("G == ' new  york'") == [3]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("log(y)", "log(y) has no finite value in row 1, where y is −1, nor in 2 more rows"),
        ("1 + x / y", "x / y has no finite value in row 2, where x is 2.5 and y is 0."),
        ("y^0.25", "row 1"),
        ("exp(1000 * x)", "row 2"),
        ("1 / (1 / y)", "1 / y has no finite value in row 2"),
        ("is.na(sqrt(y))", "row 1"),
        ("log(x, 0)", "row 1"),
        ("g == 'New Yrok'", "unknown level 'New Yrok'. Did you mean 'New York'?"),
        ("g %in% c('a', 'z')", "unknown level 'z'"),
        ("cyl != 5", "unknown level '5'"),
        ("g == a", "unknown column 'a'"),
        ("g + 1", "column 'g' holds text"),
        ("g > 'a'", "puts text in order"),
        ("day > '2000-1-1'", "puts text in order"),
        ("x == 'a'", "unknown level 'a'"),
        ("x + 1 == 'a'", "compares numbers with the text 'a'"),
        ("'x' + 1", "is text"),
        ("mean(x + NA)", "from 0 numbers"),
    ],
)
def test_refusal(text, words):
    with pytest.raises(DataError) as caught:
        values(text)
    assert words in str(caught.value)


def test_a_filter_must_be_a_condition():
    with pytest.raises(DataError, match="not a condition"):
        kept("x - 1")


def test_a_guarded_row_is_no_error():
    np.testing.assert_allclose(values("ifelse(y > 0, log(y), 0)"), [0, 0, np.log(3), np.nan, np.log(2), 0])
    assert kept("y > 0 & log(y) > 1") == [3]
    assert kept("y <= 0 | log(y) > 1") == [1, 2, 3, 6]
    assert np.isnan(values("log(y)", needed=Y > 0)).tolist() == [True, True, False, True, False, True]


def test_a_chunk_has_its_own_row_numbers_and_may_lack_a_level():
    with pytest.raises(DataError, match="row 102"):
        values("1 / y", first_row=101)
    assert np.nansum(values("g == 'z'", check_levels=False)) == 0
    with pytest.raises(DataError, match="unknown level"):
        values("x > 0 & g == 'z'")


def test_sums_and_differences_keep_the_digits_under_an_offset():
    column = {"x": Numeric(*split_decimals([Decimal("1000000000.1"), Decimal("1000000000.3")]))}
    assert values("x - 1000000000.2", column, 2).tolist() == [-0.1, 0.1]
    assert values("diff(-x)", column, 2)[1] == -0.2
    assert values("x - 0.1 - 1e9", column, 2)[0] == 0


def test_a_plain_double_less_its_own_decimal_is_zero():
    assert values("x - 0.15")[0] == 0


def test_the_longest_chain_is_within_python_s_stack():
    assert values("+".join(["y"] * (MAX_DEPTH + 1)))[0] == -MAX_DEPTH - 1


def _grow(inner):
    operators = st.sampled_from(["+", "-", "*", "/", "^", "%%", "==", "<", "&", "|"])
    functions = st.sampled_from(
        ["log", "exp", "diff", "lag", "sd", "round", "is.na", "-", "!"]
    ) | st.sampled_from(
        sorted(
            name for name, arguments in FUNCTIONS.items() if len([a for a in arguments if a.isalpha()]) == 1
        )
    )
    return (
        st.builds("({} {} {})".format, inner, operators, inner)
        | st.builds("{}({})".format, functions, inner)
        | st.builds(
            "{}({}, {})".format, st.sampled_from(["coalesce", "paste", "cut", "quantile"]), inner, inner
        )
        | st.builds("cut({}, c(0, {}, Inf))".format, inner, inner)
        | st.builds("first({}[{}])".format, inner, inner)
        | st.builds("ifelse({}, {}, {})".format, inner, inner, inner)
        | st.builds("({} %in% c(2, 'a', NA))".format, inner)
    )


@settings(max_examples=300)
@given(st.recursive(st.sampled_from([*COLUMNS, "0", "1e308", "'a'", "NA", "TRUE"]), _grow, max_leaves=5))
def test_any_expression_gives_finite_or_missing_values_or_our_error(text):
    for n in (6, 0):
        columns = {
            name: Numeric(c.values[:n], np.zeros(n)) if name in "xy" else Factor(c.codes[:n], c.levels)
            for name, c in COLUMNS.items()
        }
        try:
            found = evaluate(parse_expression(text), table_of(columns, n))
        except ReprokitError:
            continue
        assert found.missing().shape == (n,)
        assert found.levels or not np.isinf(found.numbers.values).any()
