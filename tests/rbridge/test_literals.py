from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reprokit._data.evaluation import evaluate
from reprokit._data.table import DataTable, number_column
from reprokit._rbridge.expressions import Writer
from reprokit._rbridge.literals import comment, is_syntactic, literal, symbols
from reprokit._spec.expressions import parse_expression
from tests.rbridge.support import run_r
from tests.support import need_r

TEXTS = [
    "a b",
    'say "hi"',
    "back\\slash",
    "`tick`",
    "it's",
    "two\nlines",
    "größe",
    "身長",
    "😀f",
    "{{ x }}",
    "#",
]


@pytest.mark.parametrize(
    ("value", "code"),
    [
        (None, "NULL"),
        (True, "TRUE"),
        (4.0, "4"),
        (Decimal("1.50E+3"), "1.50e+3"),
        ([1, np.nan, -np.inf], "c(1, NA, -Inf)"),
        (np.array([[1, 2]]), "rbind(c(1, 2))"),
        ({"a": 1, "b": 2}, "c(a = 1, b = 2)"),
        ({"a b": 1}, 'setNames(1, "a b")'),
        ({"recursive": 1}, 'setNames(1, "recursive")'),
        ('"); quit("', r'"\"); quit(\""'),
    ],
)
def test_literal(value, code):
    assert literal(value) == code


@pytest.mark.parametrize("locale", ["C", "C.UTF-8"])
def test_text_reaches_r_unchanged_in_any_locale(tmp_path, locale):
    need_r()
    comments = "".join(f"# {comment(text + chr(10) + 'stop()')}\n" for text in TEXTS)
    script = f'{comments}for (text in {literal(TEXTS)}) cat(charToRaw(text), "\\n", sep = "")'
    assert [bytes.fromhex(line).decode() for line in run_r(tmp_path, script, locale).split()] == TEXTS


@given(st.lists(st.text(max_size=5) | st.sampled_from(["a", "a.1", "a ", "if", "NA", "X"]), unique=True))
def test_symbols_are_distinct_and_need_no_quoting(names):
    found = symbols(names)
    assert len(set(found.values())) == len(names)
    assert all(map(is_syntactic, found.values()))
    assert all(found[name] == name for name in names if is_syntactic(name))


def _grow(inner):
    operators = st.sampled_from(["+", "-", "*", "/", "^", "%%", "==", "<", "&", "|"])
    return (
        st.builds("({}) {} ({})".format, inner, operators, inner)
        | st.builds("{}({})".format, st.sampled_from(["-", "+", "!", "abs"]), inner)
        | st.builds("mean(x[{}])".format, inner)
        | st.builds("({}) %in% c(1, -2)".format, inner)
    )


@settings(max_examples=200)
@given(st.recursive(st.sampled_from(["x", "y", "2", "-1.5"]), _grow, max_leaves=6))
def test_an_expression_is_written_with_the_brackets_it_needs(text):
    tree = parse_expression(text).tree
    assert parse_expression(Writer("d").code(tree)).tree == tree


@pytest.mark.parametrize(
    "text",
    ["diff(x, 2) - lag(x) / lag(x, 9)", "diff(log(x)) + lag(x, 2)", "(-2)**2 * x - mean(diff(x))", "x < -1"],
)
def test_what_is_written_has_our_values_in_r(r, text):
    x, parsed = np.array([1.0, 4, 9, 16, 20]), parse_expression(text)
    ours = evaluate(parsed, DataTable({"x": number_column(x)}, 5)).numbers.values
    np.testing.assert_allclose(r(str(Writer("d").code(parsed.tree)), x=x), ours, rtol=1e-14)
