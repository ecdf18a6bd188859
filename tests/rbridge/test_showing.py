"""The checks on the terminal, in the report's tables and in JSON."""

from pathlib import Path

from reprokit._cli.verification import show_verification
from reprokit._rbridge.checks import Check, Verification
from reprokit._report.verification import verification_tables

PEER = {"function": "T2.test", "package": "rrcov", "version": "1.7", "independent": True}
VERIFICATION = Verification(
    (
        Check("a", "reading", note="R is given no reader of .ods files.", data_set="d"),
        Check("a", "t2", "agrees", 9.5, 9.5, **PEER),
        Check("a", "radius", "agrees", 2.5, 2.5, function="svd"),
        Check("a", "axis_ratio", "agrees", 1.5, 1.5, function="svd"),
        Check("a", "cov", "known difference", 1.25, 1.75, note="It has another factor.", **PEER),
        Check("b", "critical", "differs", 3.25, 4.75, function="qf"),
        Check("b", "rhat", note="It describes our draws."),
    ),
    "4.2.2",
)
LAST = (
    "DIFFERS  s.yaml: Cross-check in R 4.2.2: 1 agrees with independent implementations, "
    "2 with our own formulas, 1 known difference, 1 differs, 1 not checked. "
    "The reading of 'd' was not checked in full."
)


def test_the_terminal_has_every_disagreement_and_with_verbose_every_check(capsys):
    shown = []
    for verbose in (False, True):
        show_verification(Path("s.yaml"), VERIFICATION, verbose)
        shown.append(capsys.readouterr().out)
        assert shown[-1].splitlines()[-1] == LAST
        for words in (
            "no reader of .ods",
            "1.75",
            "It has another factor.",
            "4.75",
            "It describes our draws.",
        ):
            assert words in shown[-1]
    assert ["radius" in text for text in shown] == [False, True]


def test_the_report_counts_independent_checks_apart():
    overview, data, *analyses = verification_tables(VERIFICATION)
    assert overview.rows == [["a", 1, 2, 1, 0, 0, "rrcov 1.7"], ["b", 0, 0, 0, 1, 1, ""]]
    assert data.rows[0][:3] == ["d", "reading", "not checked"]
    assert [table.rows[0][4] for table in analyses] == ["known difference [1]", "differs"]


def test_the_json_keeps_the_keys_of_format_1():
    document = VERIFICATION.to_dict()
    released = "analysis quantity status ours theirs cell function package version independent digits note"
    assert list(document["checks"][0]) == [*released.split(), "data_set"]
    assert document["counts"] == {"independent": 1, "formulas": 2, "known": 1, "differ": 1, "unchecked": 1}
