"""Results in running text: which numbers belong together, of what kind they are, and which are set aside."""

import random
import re
from itertools import pairwise

import pytest

from reprokit._document.reading import read_blocks
from reprokit._document.text import Block, TableCell
from tests.support import count_calls


def read(text):
    """Paragraphs are parted by a blank line."""
    blocks, start = [], 0
    for paragraph in text.split("\n\n"):
        blocks.append(Block("paragraph", (start, start + len(paragraph))))
        start += len(paragraph) + 2
    return read_blocks(text, blocks)


def spelled(text):
    """Each result as kind=number, with ? for no kind, and | between results."""
    results = read(text).results
    return " | ".join(" ".join(f"{n.kind or '?'}={n.number.text}" for n in each.numbers) for each in results)


@pytest.mark.parametrize(
    ("text", "results"),
    [
        ("F(2, 33) = 4.10, p = .026, η_p² = .20.", "df1=2 df2=33 f=4.10 p=.026 partial_eta2=.20"),
        ("F(2, 33) = 4.10, p = .026, g2 p = .20.", "df1=2 df2=33 f=4.10 p=.026 partial_eta2=.20"),
        ("F(2, 33) = 4.10, p = .026, ƞp2 = .20.", "df1=2 df2=33 f=4.10 p=.026 partial_eta2=.20"),
        ("F(2, 33) = 4.10, p = .026, g2 = .20.", "df1=2 df2=33 f=4.10 p=.026 eta2=.20"),
        ("The tails were heavy (g2 = 2.20).", "?=2.20"),
        ("They differed, F(1, 82), p = .027.", "p=.027"),
        ("tpaired(20) = 2.2", "df=20 t=2.2"),
        ("t(20)=−2.1,p<.05", "df=20 t=−2.1 p=<.05"),
        (" t ( 28 ) = 2.20 ; p = .03", "df=28 t=2.20 p=.03"),
        ("F (2,36) = 20.62; P ≤ 0.001", "df1=2 df2=36 f=20.62 p=≤ 0.001"),
        ("F2,147 = 119.3, P < 0.01; t98 = 3.2", "df1=2 df2=147 f=119.3 p=< 0.01 | df=98 t=3.2"),
        ("F[2, 33] = 4.10", "df1=2 df2=33 f=4.10"),
        ("F_(2, 33) = 4.10 and t_20 = 2.2, p = .04", "df1=2 df2=33 f=4.10 | df=20 t=2.2 p=.04"),
        ("F(1.30, 11.66) = 26.94", "df1=1.30 df2=11.66 f=26.94"),
        ("t(1,468) = 0.86", "df=1,468 t=0.86"),
        ("F(1,468) = 0.86", "df1=1 df2=468 f=0.86"),
        ("F(2, 1,482) = 3.31", "df1=2 df2=1,482 f=3.31"),
        ("F(l, 76) = 23.95", "df1=l df2=76 f=23.95"),
        ("F(1.84,² 110) = 6.31,³ p = .41.⁴", "df1=1.84 df2=110 f=6.31 p=.41"),
        ("χ²(1, N = 11,455) = 0.28, p > .5", "df=1 n=11,455 chi2=0.28 p=> .5"),
        ("χ²_3 = 9.31 and χ_gof² (1) = 9.04", "df=3 chi2=9.31 | df=1 chi2=9.04"),
        ("χ²_Kruskal-Wallis(2) = 1.50; chi2(DF = 2) = 2.10", "df=2 chi2=1.50 | df=2 chi2=2.10"),
        ("ΔF(1, 35) = 5.96, p = .02", "df1=1 df2=35 f=5.96 p=.02"),
        ("F2(1, 15) = 19.1, and t_Welch(8.5) = 2", "df1=1 df2=15 f=19.1 | df=8.5 t=2"),
        ("Q-within(2) = 2.20; H(2) = 3.31; G²(1) = 1.31", "df=2 q=2.20 | df=2 h=3.31 | df=1 g2=1.31"),
        ("U = 8, z = −2.52, p = .010, r = .63", "u=8 z=−2.52 p=.010 r=.63"),
        ("W = 6255.5, p-value = 2.296e-05", "w=6255.5 p=2.296e-05"),
        ("Spearman's ρ(44) = .35, BF_10 = 3.2", "df=44 rho=.35 bf=3.2"),
        ("The Bayes factor was 0.12.", "bf=0.12"),
        ("Wilks' Λ = .85, F(3, 60) = 3.53", "wilks=.85 df1=3 df2=60 f=3.53"),
        ("F = 3.20, df = 2, 14, p = .07", "f=3.20 df1=2 df2=14 p=.07"),
        ("(F = 17.36; df 1, 47; P<.0001)", "f=17.36 df1=1 df2=47 p=<.0001"),
        ("t = 2.2 with 12 df, p = .04", "t=2.2 df=12 p=.04"),
        ("F-statistic: 8.93 on 3 and 53 DF", "f=8.93 df1=3 df2=53"),
        ("statistic=np.float64(-2.31), pvalue=np.float64(0.03)", "statistic=-2.31 p=0.03"),
        ("p = 3.2 × 10⁻⁵, or p < 10⁻⁴", "p=3.2 × 10⁻⁵ | p=< 10⁻⁴"),
        ("all I can do: F(2, 12) = 5.12", "df1=2 df2=12 f=5.12"),
        ("F₂,₂₇ = 7.31, and χ²₃ = 9.31", "df1=₂ df2=₂₇ f=7.31 | df=₃ chi2=9.31"),
        ("χ_3² = 9.31, P for trend = .03", "df=3 chi2=9.31 p=.03"),
        ("t(28) = 2.20^a, p (two-tailed) = .036^b", "df=28 t=2.20 p=.036"),
        ("U = 8, n1 = 8, n2 = 9, p = 2.3 × 10−5", "u=8 n=8 n=9 p=2.3 × 10−5"),
        ("t(40) = 3.31, ns.", "df=40 t=3.31 p=ns"),
        ("t(40) = 0.31, p = .76, n.s.", "df=40 t=0.31 p=.76"),
        ("both Fs(1, 56) < 1.84, ps > 0.20", "df1=1 df2=56 f=< 1.84 p=> 0.20"),
        ("t(38) = 2·31, p = 0·026", "df=38 t=2·31 p=0·026"),
        ("z = 1. 94, p = 0. 0 5 2.", "z=1. 94 p=0. 0 5 2"),
        ("(x = 34, y = 18, z = 4, p = .012)", "?=34 ?=18 ?=4 p=.012"),
        ("Kolmogorov-Smirnov Z = 1.21, and Box's M = 3.2", "?=1.21 ?=3.2"),
    ],
)
def test_the_forms_of_a_test(text, results):
    assert spelled(text) == results


@pytest.mark.parametrize(
    ("text", "results"),
    [
        ("(LSM = 3.17, SD = 0.52; Md = 3)", "mean=3.17 sd=0.52 | median=3"),
        ("(Mage = 4;6, range = 4;0–4;11)", "?=4 | ?=4"),
        ("(mean age = 9 months, 20 days)", "?=9 | quantity=20"),
        ("(MExp1 = 3.3, SD = 1.2)", "mean=3.3 sd=1.2"),
        ("rs(58) = .28, p = .03", "df=58 rho=.28 p=.03"),
        ("(rs = .28 and .31)", "r=.28 | r=.31"),
        ("b = .21, CI.95 = [.01, .41]", "b=.21 lower=.01 upper=.41"),
        ("(M±SE = 3.1±0.2)", "mean=3.1 se=0.2"),
        ("(Ms = 4.32 vs. 3.21, SDs = 1.10 vs. 1.24)", "mean=4.32 sd=1.10 | mean=3.21 sd=1.24"),
        ("The mean slopes of the two plots were 1.21 and 0.64.", "mean=1.21 | mean=0.64"),
        ("Cronbach's alphas for the two scales were .81 and .74.", "alpha=.81 | alpha=.74"),
        ("On average, they recalled 12.4 words.", "mean=12.4"),
        ("They had left school 6.5 years earlier than the others on average.", "quantity=6.5"),
        ("b = 0.21, 95% bias-corrected CI = [0.05, 0.44]", "b=0.21 lower=0.05 upper=0.44"),
        ("dav = 0.31, CI95 = [0.02, 0.60]", "d=0.31 lower=0.02 upper=0.60"),
        (
            "(M = 5.2, 95% CI [4.9, 5.5]) and (M = 4.1, [3.8, 4.4])",
            "mean=5.2 lower=4.9 upper=5.5 | mean=4.1 lower=3.8 upper=4.4",
        ),
        (
            "(b = 5.2, 95% CI [4.9, 5.5]) at M = 24.1 [18, 44]",
            "b=5.2 lower=4.9 upper=5.5 | mean=24.1 | ?=18 ?=44",
        ),
        ("They could tell them apart (d′ = 1.42).", "?=1.42"),
        ("(M = 548.16 ms, SD = 93.36)", "mean=548.16 sd=93.36"),
        ("The mean latency of the first look was 625 ms (SD: 141 ms).", "mean=625 sd=141"),
        ("(M = 4.34, SD = 1.39), 95% CI = [4.18, 4.51]", "mean=4.34 sd=1.39 lower=4.18 upper=4.51"),
        ("(M = 4.34, SD = 1.39), 95% CI = [0.18, 0.51]", "mean=4.34 sd=1.39 | lower=0.18 upper=0.51"),
        ("Here the coefficient on income is 0.523 (s.e. = 0.030).", "b=0.523 se=0.030"),
        ("(Kruskal-Wallis χ² = 0.63, df = 2, p = 0.731)", "chi2=0.63 df=2 p=0.731"),
        (
            "Mean recall in the low, medium, and high groups was 3.2, 2.8, and 3.1, respectively.",
            "mean=3.2 | mean=2.8 | mean=3.1",
        ),
        ("In all, 56 of the 96 participants (58.3%) helped.", "count=56 total=96 percent=58.3%"),
        ("(M = $6.09, 95% CI = [$5.21, $6.98])", "mean=6.09 lower=5.21 upper=6.98"),
        ("d = 0.5, 95% CI of the difference [0.08, 0.33]", "d=0.5 lower=0.08 upper=0.33"),
        ("CI[-3.91 - -0.05]", "lower=-3.91 upper=-0.05"),
        ("(95% CI: 1.2–3.4)", "lower=1.2 upper=3.4"),
        ("β = 1.95, CI_95%[0.66, 3.25]", "beta=1.95 lower=0.66 upper=3.25"),
        ("(OR 2.31; 95% CI 1.42 to 3.76; p = .001)", "or=2.31 lower=1.42 upper=3.76 p=.001"),
        ("(hazard ratio, 0.74; 95% confidence interval [CI], 0.65 to 0.85)", "hr=0.74 lower=0.65 upper=0.85"),
        ("OR (95% CI): 2.31 (1.42–3.76)", "or=2.31 lower=1.42 upper=3.76"),
        ("(mean ± SD: 3.2 ± 1.1)", "mean=3.2 sd=1.1"),
        ("M (SD) = 3.2 (1.1)", "mean=3.2 sd=1.1"),
        ("(mean difference score = 6.18 s, SD = 2.71)", "mean=6.18 sd=2.71"),
        ("The mean age (SD) was 54.3 (12.1) years.", "mean=54.3 sd=12.1"),
        ("(mean [SD] age, 54.3 [12.1] years)", "mean=54.3 sd=12.1"),
        ("The median (IQR) stay was 8 (5–12) days.", "median=8 q1=5 q3=12"),
        ("(median age 54 years, IQR 45 to 63)", "median=54 q1=45 q3=63"),
        ("It had a standard deviation (SD) of 3.1.", "sd=3.1"),
        ("(median 40, min. 27, max. 54)", "median=40 minimum=27 maximum=54"),
        ("They were 22–33 years old.", "minimum=22 maximum=33"),
        ("(mean age = 6 years 5 months)", "?=6 | quantity=5"),
        ("β = 0.52* (0.11)", "beta=0.52 | ?=0.11"),
        ("RR 0·81 (0·70–0·94)", "rr=0·81 lower=0·70 upper=0·94"),
        ("with 2.5 or 3.5 in all", "?=2.5 | ?=3.5"),
        ("mean 3.2, SD 1.1, 95% CI 2.9 to 3.5", "mean=3.2 sd=1.1 lower=2.9 upper=3.5"),
        ("Notes held 8.8 words a line (SD = 4.8).", "mean=8.8 sd=4.8"),
        ("Values are given as mean ± SEM. In the end, age was 33.1 ± 2.2 years.", "mean=33.1 se=2.2"),
        ("The pause lasted 310 ± 67 ms.", "quantity=310 margin=67"),
        ("(M = 61.27% (±1.93 SEM))", "mean=61.27% se=1.93"),
        ("Values are mean (SD). In all, the width was 2.97 (0.32) cm.", "mean=2.97 sd=0.32"),
        ("The median stay was 8 days (IQR 5–12).", "median=8 q1=5 q3=12"),
        ("(Mdn = 8, range = 1–25)", "median=8 minimum=1 maximum=25"),
        ("Data are median (IQR). The stay was 8 days (5–12).", "median=8 q1=5 q3=12"),
        ("so that 3.40 < μ < 5.88 holds", "lower=3.40 upper=5.88"),
        ("so that −7.48 ≤ μ_21 − μ_31 ≤ 5.48 holds", "lower=−7.48 upper=5.48"),
        ("the mean vector = (4.64, 45.4, 9.97)", "mean=4.64 mean=45.4 mean=9.97"),
        ("M = 4,64, SD = 1,70", "mean=4,64 sd=1,70"),
        ("The Pearson correlation (r) between the delays was 0.47 (p < 0.05).", "r=0.47 p=< 0.05"),
        ("M_men = 512 ms, and the MMSE = 27", "mean=512 | ?=27"),
        ("(MNIGHT = 512 ms, MDAY = 467 ms)", "mean=512 | mean=467"),
        ("(Mmen = 5.1, SDmen = 1.2; Mpre = 4.6)", "mean=5.1 sd=1.2 | mean=4.6"),
        ("(MAE = 5.1, MAD = 1.2)", "?=5.1 ?=1.2"),
        ("It was high (93% for red and 91% for blue).", "percent=93% | percent=91%"),
        ("In all, 87 of 214 patients (40.7%) died.", "count=87 total=214 percent=40.7%"),
        ("In all, 40.7% (87/214) died.", "percent=40.7% count=87 total=214"),
        ("We tested 153 adults (63% female).", "count=153 | percent=63%"),
        ("We lost 15 adults (9% of all).", "count=15 percent=9%"),
        ("Eleven out of 14 birds turned left.", "count=Eleven total=14"),
        (
            "There were 94 (40.2%) girls and 140 boys (59.8%).",
            "count=94 percent=40.2% | count=140 percent=59.8%",
        ),
        ("We tested N = 1\u2009072 adults.", "n=1 072"),
    ],
)
def test_the_forms_of_an_estimate(text, results):
    assert spelled(text) == results


@pytest.mark.parametrize(
    ("words", "value"),
    [
        ("Fifty-three", 53),
        ("Two hundred", 200),
        ("One hundred fifty three", 153),
        ("Six hundred and ten", 610),
    ],
)
def test_a_count_in_words_is_read_whole(words, value):
    (result,) = read(f"{words} participants came.").results
    assert [each.number.value for each in result.numbers] == [value]


@pytest.mark.parametrize("minus", ["-", "−", "–", "‐", "‑", "‒", "—", "－", "− ", "-\u2009", "−\n"])
def test_every_form_of_the_minus(minus):
    (result,) = read(f"So r(70) = {minus}.51, 95% CI [{minus}.67, {minus}.32].".replace(", —", ", −")).results
    assert [each.value for each in result.numbers] == [70, -0.51, -0.67, -0.32]


@pytest.mark.parametrize(
    ("text", "results"),
    [
        ("F(2,\n33) =\n4.10, p\n= .026", "df1=2 df2=33 f=4.10 p=.026"),
        ("r(148) = −.\n12, p < . 001", "df=148 r=−. 12 p=< . 001"),
        ("t(20) = 2.1 (d = 0.5), p = .04", "df=20 t=2.1 d=0.5 p=.04"),
        ("(M = 3.2, SD = 1.1), t(20) = 2.1", "mean=3.2 sd=1.1 | df=20 t=2.1"),
        ("M = 3.2, SD = 1.1; t(20) = 2.1", "mean=3.2 sd=1.1 | df=20 t=2.1"),
        ("M = 3.2, SD = 1.1, M = 4.0, SD = 1.3", "mean=3.2 sd=1.1 | mean=4.0 sd=1.3"),
        (
            "t(37) = 2.93, p = .006; z = 1.54, p = .124; F(2, 56) = 1.20, p = .309",
            "df=37 t=2.93 p=.006 | z=1.54 p=.124 | df1=2 df2=56 f=1.20 p=.309",
        ),
        ("t(9) = 2.3, p = .05, r = .4, p = .01", "df=9 t=2.3 p=.05 | r=.4 p=.01"),
        ("(p = .03, t(20) = 2.3; p = .2, t(20) = 1.3)", "p=.03 df=20 t=2.3 | p=.2 df=20 t=1.3"),
        ("(p = .03), t(20) = 1.3, p = .2", "p=.03 | df=20 t=1.3 p=.2"),
        ("t(9) = 2.0 was found in the first of the two samples, p = .30", "df=9 t=2.0 | p=.30"),
        ("(Ms = 2.97 and 2.77, SDs = 0.32 and 0.31)", "mean=2.97 sd=0.32 | mean=2.77 sd=0.31"),
        (
            "t(40) = 2.31 and t(40) = 0.71, p = .026 and p = .482, respectively",
            "df=40 t=2.31 p=.026 | df=40 t=0.71 p=.482",
        ),
    ],
)
def test_where_a_result_ends(text, results):
    assert spelled(text) == results


def test_a_number_knows_its_unit_its_level_and_what_it_qualifies():
    text = (
        "So M = 45% (SE = 2.5), and b = 12 ms, 90% CI [3, 21], t(9) = 2.4, p = .04, d = 0.8, CI [0.1, 1.5]."
    )
    mean, effect = read(text).results
    assert [(n.value, n.step, n.unit, n.of) for n in mean.numbers] == [
        (45, 1, "%", None),
        (2.5, 0.1, "%", "mean"),
    ]
    limits = [(n.of, n.level) for n in effect.numbers if n.kind == "lower"]
    assert limits == [("b", 0.9), ("d", None)]
    assert (effect.test.kind, [n.value for n in effect.df], effect.first("b").unit) == ("t", [9], "ms")


def test_a_plural_bound_is_of_several_results():
    several, one = read("Nothing else held, Fs < 1.84, ps > .2, nor did age, F < 1.").results
    assert [n.of_several for n in (*several.numbers, *one.numbers)] == [True, True, False]


@pytest.mark.parametrize(
    ("text", "own"),
    [
        (
            "We timed them. Men (M = 3.21) were slower than women (M = 2.87).",
            ["Men", "were slower than women"],
        ),
        ("It was high (93% for red and 91% for blue).", ["It was high for red", "and for blue"]),
        ("Men and older women scored 3.1 and 4.2, respectively.", ["Men", "older women scored"]),
        ("Means were 3.1, 3.5 and 4.2 for red, green and blue, respectively.", ["red", "green", "blue"]),
        ("It was lower in rats than in mice (Ms = 2.97 and 3.77).", ["rats", "mice"]),
    ],
)
def test_each_result_has_its_own_words(text, own):
    reading = read(text)
    assert [" ".join(re.findall(r"\w+", reading.words(*each.own))) for each in reading.results] == own


def test_a_sentence_ends_at_a_heading_and_not_at_an_abbreviation():
    text = "Results\nIt was nearer at St. George (cf. Fig. 2), M = 3.1. Then we left."
    reading = read_blocks(text, [Block("lines", (0, len(text)))])
    assert reading.words(reading.results[0].sentence) == "It was nearer at St. George (cf. Fig. 2), M = 3.1."


def test_a_result_knows_its_study_and_its_headings():
    filler = "A paragraph of several words stands here, with M = {}, as it would in any paper."
    parts = ["Experiment 1", "Experiment 2: Transfer", "Experiment 1", "Experiment 3 showed it", "Results"]
    text = "\n\n".join(
        f"{part}\n\n{filler.format(k + 0.5)}" for k, part in enumerate([*parts, "General Discussion"])
    )
    results = read(text).results
    # An earlier study's name is a figure's label, and a sentence is no heading.
    assert [each.study for each in results] == ["1", "2", "2", "2", "2", ""]
    assert results[4].headings == ("Results",)


@pytest.mark.parametrize(
    ("text", "rules"),
    [
        (
            "Smith (2003, 2005) and others [3, 4] agree on pages 10–12.",
            "year year citation citation page page",
        ),
        ("It ran under version 3.5.1 at 12:30 on 3 May.", "name name name name year"),
        ("See Table 2, Figures 3 and 4, and Section 2.3.", "reference reference reference reference"),
        ("COVID-19 and the V4 region are at https://example.org/10.5", "name name name"),
        ("with t = 2.5 × 3 in all", "formula formula"),
        ("We took p < .05 as significant, with α = .01.", "threshold threshold"),
        ("Note. * p < .05, ** p < .01.", "threshold threshold"),
        ("On a 7-point scale (1 = never), it was above chance (50%).", "design design design"),
        ("The scale ranged from 1 to 7, with male = 0.", "design design design"),
        ("Times > 2000 ms, or 2.5 SDs from the mean, were cut.", "design design"),
        ("Procedure\n\nA cue was shown for 500 ms on 75% of 120 trials.", "design design design"),
        ("References\n\nLee, A. (2001). Ten 2.5% rules. Mind, 22, 14–17.", "citation " * 4 + "citation"),
    ],
)
def test_what_is_no_result_is_set_aside_under_its_rule(text, rules):
    reading = read(text)
    assert (reading.results, " ".join(each.rule for each in reading.set_aside)) == ([], rules)


def test_an_outcome_among_the_methods_is_a_result():
    assert (
        spelled("Procedure\n\nSlow trials were excluded (4%). Coders matched on 93.5%.")
        == "percent=4% | percent=93.5%"
    )


WORDS = "F t p M Ms SDs SD CI df N η_p² χ² r Λ ΔF on and to of was DF ms ns OR IQR eleven respectively Table"
SIGNS = "$ % ( ) [ ] [[ ]] , ; : . = < ≥ ± − - – _ ^ / · ² \ufffd \u2009"
NUMBERS = "1 2 33 1,468 0.5 .05 4.10 95% 1e-5 3×10⁻⁷ 1/0 9e999 00 2019"
PIECES = [*WORDS.split(), *SIGNS.split(" "), *NUMBERS.split(), "mean ± SD", "9" * 150, *"   \n\x1e", "\n\n"]


def as_lines(text):
    return read_blocks(text, [Block("lines", (0, len(text)))])


def as_table(text, head_rows=0):
    """Each line is a row, and tabs part its cells."""
    rows = [
        [
            TableCell(cell.span(), header=k < head_rows)
            for cell in re.compile("[^\t]+").finditer(text, *line.span())
        ]
        for k, line in enumerate(re.finditer(".+", text))
    ]
    return read_blocks(text, [Block("table" if any(rows) else "paragraph", (0, len(text)), rows)])


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(
    ("reader", "gaps"),
    [(read, [""]), (read, [" "]), (as_lines, [" ", " ", "   ", "\n"]), (as_table, "  \t\t\t\n")],
)
def test_no_digit_vanishes_and_none_is_read_twice(reader, gaps, seed):
    rng, total = random.Random(seed), 0
    for _ in range(250):
        text = "".join(piece + rng.choice(gaps) for piece in rng.choices(PIECES, k=rng.randint(1, 40)))
        reading = reader(text)
        numbers = [each.number for result in reading.results for each in result.numbers]
        total += len(numbers)
        numbers += [each.number for each in reading.set_aside]
        assert all(number.text == " ".join(text[slice(*number.span)].split()) for number in numbers), text
        spans = sorted({number.span for number in numbers})
        assert all(a[1] <= b[0] for a, b in pairwise(spans)), text
        covered = {at for span in spans for at in range(*span)}
        assert {match.start() for match in re.finditer("[0-9]", text)} <= covered, text
    assert total > 100


def test_no_result_runs_on_into_the_next_cell():
    reading = as_table("Scale\tTime\tGroup\nMood\tF(2, 48) = 8.36\tp = .70", head_rows=1)
    assert [len(each.numbers) for each in reading.results] == [3, 1]


def test_rows_that_are_marked_as_a_head_are_still_results():
    reading = as_table("Item\tN\tMean\nhelpful\t369\t6.07\ncheerful\t369\t−5.81\nValid\t369\t0", head_rows=3)
    in_table = {n.value for each in reading.results for n in each.numbers if each.position}
    assert {6.07, -5.81} <= in_table


def calls(text):
    count, reading = count_calls(read, text)
    assert [each.value for each in reading.results[-1].numbers] == [9, 2.26]
    return count


@pytest.mark.parametrize(
    "piece",
    ["(1.5, ", "= ", "1.5 ", "F(1, ", "[[1, 2], ", "M = 1.5 ± ", " ", "p = .5, ", "a 5% respectively "],
)
def test_a_long_run_of_one_piece_is_read_to_its_end_in_linear_time(piece):
    short, long = (calls(f"In words first {piece * n} and then. So t(9) = 2.26") for n in (300, 600))
    assert long < 2.6 * short
