"""Where code is found, how it leads from one file to another, and what bad code does."""

import random
import re

import pytest

from reprokit._scripts.read import language_of, read_code
from reprokit._spec.steps import StepKeys
from tests.scripts.support import COLUMNS
from tests.scripts.test_calls import CALLS
from tests.scripts.test_flows import OTHER_SCRIPTS, R_SCRIPTS

PROSE = """We didn't keep the pilot's data (see above), and we
use two measures. A
probit model of the choice gave the same. The
mixed effects were small (t(20) = 2.1; p < .05).
RELIABILITY
The scale's items were averaged.
"""


def formulas(text, language=None):
    return [call.options["formula"] for call in read_code(text, language).calls]


@pytest.mark.parametrize(
    "code",
    [
        "> fit <- lm(y ∼ a +\n+   b, data = d)\n> fit\n",
        "fit = smf.ols('y ~ a + b',\n    data=df).fit()\n",
        ". regress y a ///\n> b\n\n  Source |  SS\n",
        "Syntax    REGRESSION\n    /DEPENDENT y\n    /METHOD=ENTER a\n    b.\nResources  Processor Time\n",
        "proc reg;\n  model y = a\n b;\n",
    ],
)
def test_code_is_found_among_prose(code):
    text = PROSE + code + PROSE
    (call,) = read_code(text).calls
    assert call.options["formula"] == "y ~ a + b"
    assert len(PROSE) <= call.at < len(PROSE + code)


def test_a_subcommand_that_output_cut_short_is_not_believed():
    assert formulas("Syntax  UNIANOVA y BY a b\n /DESIGN=a ...\n") == ["y ~ factor(a) * factor(b)"]


def test_the_time_may_be_a_term_of_its_own_model():
    (call,) = read_code("coxph(Surv(days, dead) ~ x:days, d)", "r").calls
    assert call.options["formula"] == "Surv(`follow-up`, dead) ~ x:days"
    assert call.steps == [{"derive": {"follow-up": "days"}}]


def test_prose_has_no_code():
    code = read_code(PROSE)
    assert (code.calls, code.flows) == ((), ())


def test_only_the_chunks_of_r_markdown_are_code():
    text = "lm(a ~ b)\r\n```{r one}\r\nlm(y ~ x)\r\n```\r\nIt's `r lm(u ~ v)`.\r\n```\r\nlm(c ~ d)\r\n```"
    assert formulas(text, "r") == ["y ~ x", "u ~ v"]


@pytest.mark.parametrize(
    ("language", "code"),
    [
        ("r", "# lm(a ~ b)\nlm(y ~ x) # lm(c ~ d)"),
        ("r", "f(1 2)\nx <- )\nlm(y ~ x)"),
        ("stata", "* reg a b\n/* reg c d\n*/\nreg y x // z"),
        ("spss", "* Once we had\nREGRESSION /DEPENDENT a /ENTER b.\nREGRESSION /DEPENDENT y /ENTER x."),
        ("sas", "proc reg; *model a = b; /* model c = d; */ model y = x; run;"),
    ],
)
def test_comments_and_broken_lines_are_passed_over(language, code):
    assert formulas(code, language) == ["y ~ x"]


def test_a_call_has_only_the_columns_that_it_needs_and_a_flow_has_all():
    code = read_code('d <- read.csv("data/a.csv"); d$u <- d$a + 1; d$v <- d$a * 2; lm(y ~ v, d)', "r")
    u, v = {"derive": {"u": "a + 1"}}, {"derive": {"v": "a * 2"}}
    assert [(call.files, call.steps) for call in code.calls] == [(("a.csv",), [v])]
    assert [flow.steps for flow in code.flows] == [[u, v]]


def test_a_column_that_cannot_be_finished_is_not_begun():
    (call,) = read_code("d$x <- 0; d$x[d$a > 1] <- unknown(d$a); lm(y ~ x, d)", "r").calls
    assert call.steps == []


@pytest.mark.parametrize(
    ("file", "runs", "other"),
    [
        ("code/prepare.R", 'source("prepare.R")\nlm(y ~ x, d)', 'd <- subset(read.csv("d.csv"), !is.na(x))'),
        ("prepare.do", "do $root/prepare\nreg y x", "import delimited d.csv\nkeep if x < .\ndo prepare"),
        (
            "prepare.R",
            'lm(y ~ x, readRDS("out.rds"))',
            'saveRDS(filter(read.csv("d.csv"), !is.na(x)), "out.rds")',
        ),
        ("prepare.do", "use out\nreg y x", "import delimited d.csv\nkeep if x != .\nsave out, replace"),
    ],
)
def test_data_come_from_a_script_that_is_run_or_that_saves_them(file, runs, other):
    (call,) = read_code(runs, language_of(file), scripts={file: other}).calls
    assert (call.files, call.steps) == (("d.csv",), [{"filter": "!is.na(x)"}])


def test_the_code_after_a_long_loop_is_read():
    assert formulas("for (i in 1:2000) for (j in 1:2000) x <- i + j\nlm(y ~ a)", "r") == ["y ~ a"]
    assert formulas("forvalues i = 1/999999999 {\ndisplay `i'\n}\nreg y a", "stata") == ["y ~ a"]


@pytest.mark.parametrize(
    ("language", "line"),
    [("r", "x <- paste(1:2999, 1:2999)\n"), ("spss", "DO IF a = 1.\nCOMPUTE a = 2.\n")],
)
def test_endless_work_is_cut_short_and_says_so(language, line):
    first = "lm(y ~ a)\n" if language == "r" else "REGRESSION /DEPENDENT y /ENTER a.\n"
    code = read_code(first + line * 20_000, language)
    assert ([call.options["formula"] for call in code.calls], code.whole) == (["y ~ a"], False)


def test_damaged_code_raises_nothing_and_proposes_only_steps_that_a_spec_takes():
    scripts = [each[:2] for each in (*CALLS, *OTHER_SCRIPTS.values())] + [
        ("r", s) for s in R_SCRIPTS.values()
    ]
    pieces = [(language, re.findall(r"\w+|\s+|.", code)) for language, code in scripts]
    generator, steps = random.Random(1), []
    for _ in range(1_500):
        language, tokens = generator.choice(pieces)
        tokens = list(tokens)
        for _ in range(3):
            at, other = generator.randrange(len(tokens) + 1), generator.choice(pieces)[1]
            tokens[at : at + generator.randrange(3)] = generator.sample(other, generator.randrange(3))
        code = read_code("".join(tokens), generator.choice([language, None]), tables={"d.csv": COLUMNS})
        steps += [step for each in (*code.calls, *code.flows) for step in each.steps]
    assert len(steps) > 300
    for step in steps:
        StepKeys.model_validate(step)


def test_a_truth_value_that_stata_reads_as_a_word():
    (call,) = read_code('keep if sure == "TRUE"\nreg y x', "stata").calls
    assert call.steps == [{"filter": "sure %in% TRUE"}]
