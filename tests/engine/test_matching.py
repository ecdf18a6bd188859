"""Which computed number each printed one is held against, and when none is."""

import numpy as np
import pytest

from tests.document.papers import (
    ANALYSES,
    ANOVAS,
    MANOVA,
    MEASURES,
    PAPER,
    PETALS,
    SEPALS,
    accused,
    audited,
    finding_on,
    queried,
    tied,
    unchecked,
)

pytestmark = pytest.mark.usefixtures("folder")


def test_every_number_of_a_right_paper_agrees():
    run = audited(PAPER)
    assert (len(tied(run)), accused(run), run.unchecked) == (35, [], ())
    assert run.passes(strict=True)
    cells = {text: finding_on(run, text).quantity for text in (".023", "960.01", "0.64")}
    assert cells == {".023": "Species.wilks", "960.01": "Species.univariate.f[4]", "0.64": "d[2]"}


@pytest.mark.parametrize(
    ("right", "wrong", "true"),
    [
        ("199.15", "191.95", 199.1453),
        ("288", "290", 288),
        (".023", ".032", 0.02343863),
        ("119.26", "191.26", 119.2645),
        (".62", ".26", 0.6187057),
        ("4.26", "4.62", 4.26),
        ("0.31", "0.41", 0.3137983),
        ("3.21", "3.12", 3.205761),
        (".002", ".02", 0.0018191),
        ("2.52", "2.25", 2.520756),
    ],
)
def test_a_misprint_is_accused_and_nothing_beside_it(right, wrong, true):
    run = audited(PAPER.replace(right, wrong))
    assert accused(run) == [wrong]
    assert finding_on(run, wrong).computed == pytest.approx(true, rel=1e-5)
    assert not run.passes()


def test_a_misprinted_mean_is_found_beside_an_sd_that_was_cut_off():
    run = audited(PAPER.replace("M = 4.26, SD = 0.47", "M = 4.41, SD = 0.46"))
    assert accused(run) == ["4.41"]
    assert (finding_on(run, "0.46").verdict, finding_on(run, "0.46").cause) == ("rounding", "truncation")


def test_a_result_that_is_repeated_wrongly_is_accused():
    abstract = "In short, species differed in sepal length, F(2, 147) = 119.62, p < .001, η² = .62."
    assert accused(audited(f"{abstract}\n\n{PAPER}")) == ["119.62"]


def test_the_mean_square_beside_f_is_that_of_the_error():
    run = audited(ANOVAS.replace("119.26,", "119.26, MSE = 0.265,"))
    assert (finding_on(run, "0.265").quantity, accused(run)) == ("ms_error[1]", [])


def test_t_may_have_either_sign_and_a_lost_bound_is_named():
    run = audited(PAPER.replace("12.60, p < .001", "−12.60, p = .001"))
    assert (accused(run), finding_on(run, ".001").cause) == ([".001"], "bound")


@pytest.mark.parametrize("sentence", ["The ratio was 0.64.", "Elsewhere we found d = 0.64.", "It cost 5.55."])
def test_a_short_number_alone_is_never_tied_by_its_value(sentence):
    run = audited(f"{MANOVA}\n\n{ANOVAS}\n\n{sentence}")
    assert sentence.rstrip(".").split()[-1] not in tied(run)


def test_a_long_number_is_tied_by_its_digits():
    assert finding_on(audited("The value came to 1180.161 in all."), "1180.161").verdict == "agrees"


def test_numbers_of_no_analysis_are_not_accused_and_hardly_ever_pass():
    rng = np.random.default_rng(0)
    drawn = rng.uniform([1, 0.1, 8, 1], [7, 0.7, 60, 13], (100, 4))
    sentences = [
        "Rats ate more (M = {:.2f}, SD = {:.2f}), t({:.0f}) = {:.2f}.".format(*each) for each in drawn
    ]
    run = audited("\n\n".join([PAPER, *sentences]))
    # A mean and its SD may both match one of ours by chance, and can then only pass.
    assert accused(run) == []
    assert len(run.queries) <= 4
    assert len(run.unchecked) >= 290


def test_names_outrank_digits_when_two_groups_have_changed_places():
    swapped = PETALS.replace("virginica", "@").replace("versicolor", "virginica").replace("@", "versicolor")
    run = audited(swapped)
    assert accused(run) == ["5.55", "0.55", "4.26", "0.47"]
    assert finding_on(run, "5.55").computed == pytest.approx(4.26)


@pytest.mark.parametrize(
    "sentence",
    [
        "In petal length, versicolor fell short of virginica (M = 4.26, SD = 0.47 and M = 5.55, SD = 0.55).",
        "Petals were short (M = 4.26, SD = 0.47) in versicolor and long (M = 5.55, SD = 0.55) in virginica.",
        "Petals, unlike in virginica, were short (M = 4.26, SD = 0.47), and not long (M = 5.55, SD = 0.55).",
    ],
)
def test_a_group_that_is_only_mentioned_nearby_overrules_nothing(sentence):
    run = audited(sentence)
    assert (len(tied(run)), accused(run)) == (4, [])


def test_a_cell_of_a_table_is_tied_by_its_position():
    table = """
| | M | SD | M | SD | M | SD |
|---|---|---|---|---|---|---|
| First | 5.006 | 0.352 | 5.936 | 0.516 | 6.588 | 0.636 |
| Second | 3.428 | 0.379 | 2.970 | 0.413 | 2.974 | 0.322 |
| Third | 1.462 | 0.174 | 4.260 | 0.470 | 5.552 | 0.552 |
"""
    run = audited(table, {"species": ANALYSES["species"]})
    assert (len(tied(run)), accused(run)) == (18, ["2.970", "0.413"])
    assert finding_on(run, "2.970").computed == pytest.approx(2.77)


class TestChangedData:
    """A manuscript whose data have changed must fail, and not fall silent."""

    def test_rows_were_left_out(self, iris):
        run = audited(PAPER, data=iris.drop([3, 60, 61, 120]))
        assert {"147", "119.26", "1180.16", "960.01", "98", "12.60", "4.26"} <= set(accused(run))
        assert not run.passes()

    def test_one_variable_was_corrected(self, iris):
        iris["Sepal.Width"] += np.random.default_rng(0).normal(0, 0.15, 150)
        run = audited(f"{PETALS}\n\n{SEPALS}", data=iris)
        assert "3.21" in accused(run)
        assert {"5.55", "4.26", "12.60"} <= set(tied(run)) - set(accused(run))

    def test_the_words_name_nothing(self, iris):
        iris["Sepal.Width"] += 0.04 * (iris["Species"] == "virginica")
        run = audited(f"{PETALS}\n\nSo much for that.\n\nThe other was less clear, t(98) = 3.21.", data=iris)
        assert (accused(run), run.passes()) == ([], False)
        assert [(each.printed, "The data may have changed" in each.reason) for each in run.queries] == [
            ("3.21", True)
        ]

    def test_the_file_is_another_altogether(self, iris):
        other = iris.head(0).assign(Species=["setosa", "versicolor", "virginica"] * 9)
        other[MEASURES] = np.random.default_rng(0).normal(40, 9, (27, 4))
        run = audited(PAPER, data=other)
        assert {"119.26", "1180.16", "960.01"}.isdisjoint(set(tied(run)) - set(accused(run)))
        assert not run.passes()

    def test_a_cautious_spec_only_asks(self, iris):
        run = audited(ANOVAS, data=iris.drop([3, 60, 61, 120]), cautious=True)
        assert (accused(run), run.passes()) == ([], False)


class TestOtherAnalyses:
    """What only resembles one of the spec's results is not accused."""

    @pytest.mark.parametrize(
        "sentence",
        [
            "Among large flowers, species differed in sepal width, F(2, 72) = 21.40, p < .001.",
            "Controlling for sepal length, species differed in sepal width, F(2, 146) = 94.13, p < .001.",
            "With weights, petal width gave F(2, 147) = 955.3312.",
        ],
    )
    def test_a_subgroup_or_another_model(self, sentence):
        run = audited(f"{PAPER}\n\n{sentence}")
        assert (len(tied(run)), accused(run)) == (35, [])
        assert run.unchecked or run.queries

    def test_another_study_of_the_same_paper(self):
        # Its first SD and its df are those of Study 1 by chance.
        second = SEPALS.replace("2.97", "2.99").replace("2.77, SD = 0.31", "2.85, SD = 0.36")
        second = second.replace("3.21, p = .002, d = 0.64", "2.06, p = .042")
        run = audited(f"# Study 1\n\n{MANOVA}\n\n{ANOVAS}\n\n{PETALS}\n\n# Study 2\n\n{second}")
        assert accused(run) == []
        assert {"2.99", "0.32", "2.06"} <= set(unchecked(run))

    def test_an_interval_of_another_kind_or_level(self):
        def with_interval(interval):
            return audited(SEPALS.replace("d = 0.64", interval))

        assert accused(with_interval("95% CI [0.08, 0.33]")) == []
        assert accused(with_interval("95% CI [0.08, 0.38]")) == ["0.38"]
        other = with_interval("95% CI [0.05, 0.37]")
        assert (accused(other), queried(other)) == ([], ["0.05"])
        assert "alpha: 0.2" in unchecked(with_interval("80% CI [0.12, 0.29]"))["0.12"]

    def test_a_p_value_that_the_document_calls_one_tailed_or_adjusted(self):
        halved = SEPALS.replace(".002", ".0009")
        assert finding_on(audited(halved), ".0009").cause == "one_tail"
        assert finding_on(audited(f"All tests are one-sided.\n\n{halved}"), ".0009").verdict == "agrees"
        adjusted = audited(SEPALS.replace(".002", ".011").replace("Sepal", "With Holm's method, sepal"))
        assert (accused(adjusted), ".011" in tied(adjusted)) == ([], False)
