"""R's formatting, against R's own answers."""

import numpy as np
import pytest

from reprokit.r._printing import (
    as_character,
    format_numbers,
    format_p_value,
    matrix_lines,
    round_decimals,
    wrap,
)

EDGES = [0.0, -0.0, 1e5, 1e-4, 1e-5, 99999.5, 99999.4, 0.99999996, 123456.0, 1e15, 1e-99, 1e100, 1e-300]


def numbers(count, seed):
    rng = np.random.default_rng(seed)
    values = rng.normal(size=count) * 10.0 ** rng.integers(-9, 12, count)
    return [float(f"{value:.{rng.integers(1, 13)}g}") for value in values]


@pytest.mark.parametrize("digits", [4, 5, 7])
def test_pairs_of_numbers(r, digits):
    near = np.array(numbers(500, digits))
    pairs = [*zip(near, near * 0.37, strict=True), *zip(near, numbers(500, 0), strict=True)]
    pairs = np.array(pairs + [(a, sign * b) for a in EDGES for b in [*EDGES, np.inf] for sign in (1, -1)])
    theirs = r("c(trimws(apply(x, 1, format, digits = digits)))", x=pairs, digits=digits)
    assert [text for pair in pairs.tolist() for text in format_numbers(pair, digits)] == theirs


def test_numbers_as_text(r):
    values = [*numbers(1000, 1), *EDGES, 1 / 3, 0.1 + 0.2]
    assert [as_character(value) for value in values] == r("paste(x)", x=values)


def test_rounding(r):
    values = [*numbers(1000, 2), *EDGES, *(np.arange(-3000, 3000) / 1000 + 0.0005).round(4).tolist()]
    assert [round_decimals(value, 3) for value in values] == r("round(x, 3)", x=values).tolist()


def test_p_values(r):
    values = [0, 1, 2.2e-16, 2.0**-52, 1e-4, 0.99996, *10 ** np.random.default_rng(0).uniform(-18, 0, 300)]
    theirs = r("sapply(x, format.pval, digits = 4)", x=values)
    assert [format_p_value(float(p)).removeprefix("= ") for p in values] == theirs


@pytest.mark.parametrize("length", range(58, 66))
def test_lines_break_where_r_breaks_them(r, length):
    text = f"{'a' * length},  p-value = 1e-05"
    assert wrap(text) == r("strwrap(text)", text=text)
    matrix, names = np.array([[1.0, 2.5], [-3.0, 4.0]]), ["a" * (length + 10), "b"]
    theirs = r('dimnames(x) <- list(c("r", "row"), names); capture.output(x)', x=matrix, names=names)
    assert matrix_lines(matrix, ["r", "row"], names) == theirs
