"""Results in running text: which numbers belong together, and under which labels."""

import random
from itertools import pairwise

import pytest

from reprokit._audit.ties.labels import vocabulary_with
from reprokit._document.scan import scan
from reprokit._document.statement import Statement
from reprokit._document.text import Block

VOCABULARY = vocabulary_with()


def scanned(text):
    """Paragraphs are parted by a blank line."""
    blocks, start = [], 0
    for paragraph in text.split("\n\n"):
        blocks.append(Block("paragraph", (start, start + len(paragraph))))
        start += len(paragraph) + 2
    return scan(text, blocks, VOCABULARY)


def spelled(found):
    """A clause as label=number. Degrees of freedom are #0 and #1, and an array's numbers are in brackets."""
    if not isinstance(found, Statement):
        return f"[{' '.join(number.text for number in found.numbers)}]"
    return "; ".join(f"{e.label if e.df is None else f'#{e.df}'}={e.number.text}" for e in found.entries)


@pytest.mark.parametrize(
    ("text", "clauses"),
    [
        ("F(2, 33) = 4.10, p = .026, η_p² = .20.", ["#0=2; #1=33; F=4.10; p=.026; η_p²=.20"]),
        ("t(20)=−2.1,p<.05", ["#0=20; t=−2.1; p=<.05"]),
        ("F (2,36) = 20.62; P ≤ 0.001", ["#0=2; #1=36; F=20.62; P=≤ 0.001"]),
        ("F2,147 = 119.3, P < 0.01; t98 = 3.2", ["#0=2; #1=147; F=119.3; P=< 0.01", "#0=98; t=3.2"]),
        ("F[2, 33] = 4.10", ["#0=2; #1=33; F=4.10"]),
        ("F_(2, 33) = 4.10 and t_20 = 2.2, p = .04", ["#0=2; #1=33; F=4.10; #0=20; t=2.2; p=.04"]),
        ("F(1.30, 11.66) = 26.94", ["#0=1.30; #1=11.66; F=26.94"]),
        ("t(1,468) = 0.86", ["#0=1,468; t=0.86"]),
        ("χ²(1, N = 301) = 0.28, p > .5", ["#0=1; N=301; χ²=0.28; p=> .5"]),
        ("ΔF(1, 35) = 5.96, p = .02", ["#0=1; #1=35; F=5.96; p=.02"]),
        ("Wilks' Λ = .85, F(3, 60) = 3.53", ["Λ=.85; #0=3; #1=60; F=3.53"]),
        ("F = 3.20, df = 2, 14, p = .07", ["F=3.20; #0=2; #1=14; p=.07"]),
        ("t = 2.2 with 12 df, p = .04", ["t=2.2; df=12; p=.04"]),
        ("F-statistic: 8.93 on 3 and 53 DF", ["F-statistic=8.93; #0=3; #1=53"]),
        ("statistic=np.float64(-2.31), pvalue=np.float64(0.03)", ["statistic=-2.31; pvalue=0.03"]),
        ("p = 3.2 × 10⁻⁵", ["p=3.2 × 10⁻⁵"]),
        ("all I can do: F(2, 12) = 5.12", ["#0=2; #1=12; F=5.12"]),
    ],
)
def test_the_forms_of_a_test(text, clauses):
    assert list(map(spelled, scanned(text))) == clauses


@pytest.mark.parametrize(
    ("text", "clauses"),
    [
        ("(M = 548.16 ms, SD = 93.36)", ["M=548.16; SD=93.36"]),
        ("(mean = 22.2 years, SD = 3.1)", ["mean=22.2; SD=3.1"]),
        ("(M = $6.09, 95% CI = [$5.21, $6.98])", ["M=6.09; 95% CI=5.21; 95% CI=6.98"]),
        ("d = 0.5, 95% CI of the difference [0.08, 0.33]", ["d=0.5; 95% CI=0.08; 95% CI=0.33"]),
        ("CI[-3.91 - -0.05]", ["CI=-3.91; CI=-0.05"]),
        ("(95% CI: 1.2–3.4)", ["95% CI=1.2; 95% CI=3.4"]),
        ("mean 3.2, SD 1.1, 95% CI 2.9 to 3.5", ["mean=3.2; SD=1.1; 95% CI=2.9; 95% CI=3.5"]),
        ("Notes averaged 8.8 words a line (SD = 4.8).", ["=8.8; SD=4.8"]),
        ("Values are given as mean ± SEM. In the end, age was 33.1 ± 2.2 years.", ["M=33.1; SE=2.2"]),
        ("In the end, the age of the sample was 33.1 ± 2.2 years.", ["=33.1; =2.2"]),
        ("Values are mean (SD). In all, the width was 2.97 (0.32) cm.", ["M=2.97; SD=0.32"]),
        ("(Ms = 2.97 and 2.77, SDs = 0.32 and 0.31)", ["M=2.97; SD=0.32", "M=2.77; SD=0.31"]),
        ("so that 3.40 < μ < 5.88 holds", ["lower=3.40; upper=5.88"]),
        ("so that −7.48 ≤ μ_21 − μ_31 ≤ 5.48 holds", ["lower=−7.48; upper=5.48"]),
        ("the mean vector = (4.64, 45.4, 9.97)", ["[4.64 45.4 9.97]"]),
        ("M = 4,64, SD = 1,70, p = ,03", ["M=4,64; SD=1,70; p=,03"]),
    ],
)
def test_the_forms_of_an_estimate(text, clauses):
    assert list(map(spelled, scanned(text))) == clauses


@pytest.mark.parametrize(
    ("text", "clauses"),
    [
        ("F(2,\n33) =\n4.10, p\n= .026", ["#0=2; #1=33; F=4.10; p=.026"]),
        ("r(148) = −.\n12, p < . 001", ["#0=148; r=−. 12; p=< . 001"]),
        ("t(20) = 2.1 (d = 0.5), p = .04", ["#0=20; t=2.1; d=0.5; p=.04"]),
        ("(M = 3.2, SD = 1.1), t(20) = 2.1", ["M=3.2; SD=1.1", "#0=20; t=2.1"]),
        ("M = 3.2, SD = 1.1; t(20) = 2.1", ["M=3.2; SD=1.1", "#0=20; t=2.1"]),
        ("M = 3.2, SD = 1.1, M = 4.0, SD = 1.3", ["M=3.2; SD=1.1", "M=4.0; SD=1.3"]),
        ("F(1, 9) = 6.8, p = .03; t(9) = 7.2, p < .01", ["#0=1; #1=9; F=6.8; p=.03", "#0=9; t=7.2; p=< .01"]),
        ("The level was p < .05. F(2, 34) = 6.3", ["p=< .05", "#0=2; #1=34; F=6.3"]),
        ("t(9) = 2.0 was found in the first of the two samples, p = .30", ["#0=9; t=2.0", "p=.30"]),
    ],
)
def test_where_a_clause_ends(text, clauses):
    assert list(map(spelled, scanned(text))) == clauses


@pytest.mark.parametrize(
    "text",
    [
        "Smith (2003, 2005) and others [3, 4] give 12 reasons on pages 10–12.",
        "It ran from (2003-2004) under version 3.5.1 at 12:30.",
        "with t = 2.5 × 3 in all",
        "All ps > 30 were kept, of 45 in all.",
    ],
)
def test_what_is_no_result_has_no_label(text):
    assert [e for found in scanned(text) for e in found.entries if e.label] == []


def test_a_clause_has_its_own_words_and_those_further_off():
    _, second = scanned("We timed them. Men (M = 3.21) were slower than women (M = 2.87) on the whole.")
    own = " ".join(passage.text for passage in second.passages if passage.own)
    assert "women" in own
    assert "Men" not in own
    weights = {
        word: p.weight for p in second.passages for word in ("women", "Men", "timed") if word in p.text
    }
    assert weights["women"] > weights["Men"] > weights["timed"]


def test_a_statement_knows_its_study():
    filler = "A paragraph of several words stands here, with M = {}, as it would in any paper."
    parts = [
        "Experiment 1",
        "Experiment 2: Transfer",
        "Experiment 1",
        "Experiment 3 showed it",
        "General Discussion",
    ]
    text = "\n\n".join(f"{part}\n\n{filler.format(k + 0.5)}" for k, part in enumerate(parts))
    # An earlier study's name is a figure's label, and a sentence is no heading.
    assert [found.study for found in scanned(text)] == ["1", "2", "2", "2", ""]


WORDS = "F t p M Ms SDs SD CI df N η_p² χ² r Λ ΔF on and to of was DF ms"
SIGNS = "$ % ( ) [ ] [[ ]] , ; : . = < ≥ ± − - – _ ^ \ufffd"
NUMBERS = "1 2 33 1,468 0.5 .05 4.10 95% 1e-5 3×10⁻⁷ 1/0 9e999 00"
PIECES = [*WORDS.split(), *SIGNS.split(), *NUMBERS.split(), "mean ± SD", *"   \n\x1e", "\n\n"]


@pytest.mark.parametrize("seed", range(4))
def test_fuzzed_text_gives_numbers_that_are_where_they_say_and_in_one_place_each(seed):
    rng, total = random.Random(seed), 0
    for _ in range(400):
        text = rng.choice(["", " "]).join(rng.choices(PIECES, k=rng.randint(1, 40)))
        numbers = [number for found in scanned(text) for number in found.numbers]
        assert all(number.text == " ".join(text[slice(*number.span)].split()) for number in numbers), text
        spans = sorted(number.span for number in numbers)
        assert all(a[1] <= b[0] for a, b in pairwise(spans)), text
        total += len(numbers)
    assert total > 100


@pytest.mark.parametrize("piece", ["(1.5, ", "= ", "1.5 ", "F(1, ", "[[1, 2], ", "M = 1.5 ± ", " "])
def test_a_long_run_of_one_piece_is_read_to_its_end(piece):
    found = scanned(f"In words first {piece * 2_000} and then. So t(9) = 2.26")
    assert spelled(found[-1]) == "#0=9; t=2.26"
