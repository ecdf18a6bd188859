"""Calls and settings are read from a document's text, and never run."""

from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from reprokit._data.deposit import open_deposit
from reprokit._search import stated
from reprokit._search.calls import calls_in
from reprokit._search.code import derivations, filters, spelled
from reprokit._search.data import open_all


# Each right side is what the program's manual says that the syntax means, in R's notation.
@pytest.mark.parametrize(
    ("code", "responses", "right"),
    [
        ("m <- lm(cbind(a, b) ~ g * h, data = d)", ("a", "b"), "g * h"),
        ("aov(d$y ~ as.factor(d$g) +\n  x)", ("y",), "factor(g) + x"),
        ("aov(y ~ g * time + Error(id/time), d)", ("y",), "g * time"),
        ("lmer(y ~ x + (1 | id), d)", ("y",), "x"),
        ("MANOVA.from_formula('a + b ~ C(g, Sum)', data=df)", ("a", "b"), "factor(g)"),
        (
            "proc glm; class g h; model y1-y3 = g|h x / nouni;",
            ("y1", "y2", "y3"),
            "factor(g) * factor(h) + x",
        ),
        ("PROC GLM; CLASS g h; MODEL y = g h(g);", ("y",), "factor(g) + factor(h):factor(g)"),
        (". manova a b = g##h c.x", ("a", "b"), "factor(g) * factor(h) + x"),
        (". regress y x i.g if x > 2, robust", ("y",), "x + factor(g)"),
        ("GLM a b BY g h WITH x\n /METHOD=SSTYPE(3).\n", ("a", "b"), "x + factor(g) * factor(h)"),
        ("MANOVA a b BY g(1,3) h(1,2)\n /DESIGN=g h.\n", ("a", "b"), "factor(g) + factor(h)"),
        ("REGRESSION\n /DEPENDENT y\n /METHOD=ENTER x z.\n", ("y",), "x + z"),
    ],
)
def test_a_model_is_read_in_each_language(code, responses, right):
    assert [(call.responses, call.right) for call in calls_in(code)] == [(responses, right)]


def test_each_block_of_a_hierarchical_regression_is_a_model():
    calls = calls_in("REGRESSION\n /DEPENDENT y\n /METHOD=ENTER x\n /METHOD=ENTER z.\n")
    assert [call.right for call in calls] == ["x", "x + z"]


@pytest.fixture
def data(study, tmp_path):
    return open_all(open_deposit([tmp_path / "data.csv"], ["data.csv"]))[0]


@pytest.mark.parametrize(
    ("code", "expression"),
    [
        ("d$z <- log(d$mood)", "log(mood)"),
        ("df['z'] = np.sqrt(df['mood'])", "sqrt(mood)"),
        ("mutate(z = mood - sleep, k = 1)", "mood - sleep"),
        ("COMPUTE z=MEAN(mood, sleep).", "rowMeans(mood, sleep)"),
        ("gen z = ln(mood + 1)", "log(mood + 1)"),
        ("z = 100 * mood;", "100 * mood"),
    ],
)
def test_a_computed_column_is_derived(data, code, expression):
    assert derivations(code, data) == {"z": expression}


@pytest.mark.parametrize("code", ["z <- system('ls')", "z = open(mood)", "z <- log(absent)", "z = 3"])
def test_other_code_is_not(data, code):
    assert derivations(code, data) == {}


@pytest.mark.parametrize(
    ("code", "condition"),
    [
        ('filter(site == "coast")', 'site == "coast"'),
        ("d[d$mood > 40 & d$arm != 'drug', ]", 'mood > 40 & arm != "drug"'),
        ("SELECT IF (sleep ~= 3).", "sleep != 3"),
    ],
)
def test_a_choice_of_rows_is_a_filter(data, code, condition):
    assert [each for _, each in filters(code, data)] == [condition]


def test_names_that_stand_together_are_a_list(data):
    found = spelled("/VARIABLES SLEEP TO recall. Then c('pulse', 'weight') and later site.", data)
    assert [each.columns for each in found] == [("sleep", "mood", "recall"), ("pulse", "weight"), ("site",)]


def reading(text):
    return SimpleNamespace(text=text, arrays=[])


def test_stated_settings():
    assert stated.null_vectors(reading("x̄ = (4.64, 45.4), μ₀ = [4, −50]"), 2) == [[4, -50], [4.64, 45.4]]
    assert 0.25 in stated.null_means(reading("above chance (25%)"))
    assert stated.alphas(reading("a 98% CI; Cronbach's α = .91; α = .05")) == [0.02]
    assert list(stated.within_factors(reading("/WSFACTOR=day 2 hour 3 Polynomial /"), 6)) == [
        {"day": 2, "hour": 3}
    ]


PIECES = [
    *"~()[],;=/|*#+`'\"\n .",
    "model ",
    "GLM ",
    " BY ",
    "cbind(",
    "mood",
    "1234567 ",
    "<-",
    "if ",
    "/DEPENDENT ",
]


@given(st.lists(st.sampled_from(PIECES), max_size=200).map("".join))
def test_any_text_can_be_searched(data, text):
    assert all(0 <= call.at <= len(text) for call in calls_in(text))
    assert all("mood" in each for each in derivations(text, data).values())
    assert all(each.startswith("mood") for _, each in filters(text, data))
    assert all(len(each) == 2 for each in stated.null_vectors(reading(text), 2))
