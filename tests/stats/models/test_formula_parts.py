"""The parts of a formula that are split off before the linear model's parser sees it."""

import pytest

from reprokit import StatsError
from reprokit.stats._models.formula import parse_model
from reprokit.stats._sources import as_source

SOURCE = as_source({name: [1] for name in ("y", "x", "a", "b", "t", "p + (q | r) ~")})
EXTRAS = ("cbind", "strata", "offset", "random")


def spelled(text):
    parts = parse_model(text, SOURCE, EXTRAS)
    random = [f"{' + '.join(t.label for t in each.effects.terms)} | {each.grouping}" for each in parts.random]
    offsets = [f"{'log ' if each.log else ''}{each.column}" for each in parts.offsets]
    return "; ".join([" + ".join(t.label for t in parts.fixed.terms), *parts.strata, *offsets, *random])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("y~(1|a)", "(Intercept); (Intercept) | a"),
        ("y ~ 0 + x + (x | a)", "x; (Intercept) + x | a"),
        ("y ~ (0 + x | a) + x", "(Intercept) + x; x | a"),
        ("y ~ (x || a)", "(Intercept); (Intercept) | a; x | a"),
        ("y ~ (1 | a/b)", "(Intercept); (Intercept) | a:b; (Intercept) | a"),
        (
            "y ~ (x + t) * (a + b) + (1 | a:b)",
            "(Intercept) + x + t + a + b + x:a + x:b + t:a + t:b; (Intercept) | a:b",
        ),
        ("y ~ strata(a, b) + offset(log(t)) + x", "(Intercept) + x; a; b; log t"),
        (
            "y ~ . + offset(t) + (1 | a) + strata(b)",
            "(Intercept) + x + `p + (q | r) ~`; b; t; (Intercept) | a",
        ),
        ("y == '~ +' ~ `p + (q | r) ~`", "(Intercept) + `p + (q | r) ~`"),
    ],
)
def test_the_parts(text, expected):
    assert spelled(text) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("y ~ (1 | a) + log(x)", "at character 15: the function 'log'"),
        ("y ~ x + (system('ls') | a)", "at character 17"),
        ("y ~ x + (1 | q(a))", "the function 'q'"),
        ("y ~ offset(exp(t))", "must be the name of a column"),
        ("log(y) ~ x", "the left side must be"),
        ("y ~ x * (1 | a)", "'|' is not allowed"),
        ("y ~ ( | a)", "must name its effects"),
        ("y ~ x + cluster(a)", "the option 'cluster'"),
        ("y ~ y", "is a response"),
        ("y ~", "write the outcome"),
    ],
)
def test_what_is_not_allowed_is_named(text, message):
    with pytest.raises(StatsError) as caught:
        spelled(text)
    assert message in str(caught.value)


def test_a_term_of_another_method_points_to_it():
    with pytest.raises(StatsError, match="a term of the method mixed"):
        parse_model("y ~ x + (1 | a)", SOURCE, ("offset",))
