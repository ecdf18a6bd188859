"""The audit's verdicts as other programs want them."""

import csv
from dataclasses import replace
from xml.etree import ElementTree

import pytest

import reprokit
from reprokit._audit.finding import Finding, Unchecked
from reprokit._core.errors import Place
from reprokit._pipeline.status import Status
from reprokit._report.exchange import Audit, audit_csv, audit_of, junit_xml

TYPED = Finding("a", "t2", "9.7", 9.74, "9.739", "agrees", Place("s.yaml", 7))
READ = Finding("", "p_value", ".04", 0.4, ".4000", "differs", Place("paper.pdf", page=3), basis="statistic")
ENTRIES = {
    "s.yaml": [TYPED, replace(TYPED, quantity="t2 #2"), replace(TYPED, verdict="differs"), READ, READ],
    "other/s.yaml": [replace(TYPED, place=Place("other/s.yaml", 2))],
    "bad.yaml": "bad.yaml:1: this is not a spec.",
    "worse.yaml": "worse.yaml:1: this is not a spec.",
    "paper.yaml": [Unchecked("2.1", Place("paper.md", 4), "It has no df.", "t = 2.1", is_test=True)],
}
AUDITS = {name: each if isinstance(each, str) else Audit(Status.FAIL, each) for name, each in ENTRIES.items()}

# From Jenkins' junit-10.xsd: each element's required attributes, other attributes and children.
JUNIT_10 = {
    "testsuites": ("", "name time tests failures errors", "testsuite"),
    "testsuite": ("name tests failures errors", "time skipped file", "testcase"),
    "testcase": ("name", "time classname group", "skipped error failure system-out"),
    "failure": ("", "type message", ""),
    "skipped": ("", "type message", ""),
    "error": ("", "type message", ""),
    "system-out": ("", "", ""),
}


def test_junit_has_only_what_jenkins_allows():
    for element in ElementTree.fromstring(junit_xml(AUDITS)).iter():
        required, optional, children = (set(names.split()) for names in JUNIT_10[element.tag])
        assert required <= set(element.attrib) <= required | optional
        assert {child.tag for child in element} <= children


def test_no_two_cases_share_a_name():
    names = [case.get("name") for case in ElementTree.fromstring(junit_xml(AUDITS)).iter("testcase")]
    assert len(set(names)) == len(names) == 9


def test_a_failure_gives_its_place_and_basis():
    typed, read, _ = (each.text for each in ElementTree.fromstring(junit_xml(AUDITS)).iter("failure"))
    assert typed.startswith("s.yaml:7: differs: printed 9.7, computed 9.739. Basis: data")
    assert read.startswith("paper.pdf:p3: differs: printed .04, computed .4000. Basis: statistic")


def test_the_csv_has_the_document_page_and_basis():
    rows = list(csv.DictReader(audit_csv(AUDITS).splitlines()))
    keys = ("file", "line", "document", "page", "basis", "verdict", "fails")
    assert [[rows[i][key] for key in keys] for i in (0, 3, 6)] == [
        ["s.yaml", "7", "", "", "data", "agrees", "false"],
        ["s.yaml", "", "paper.pdf", "3", "statistic", "differs", "true"],
        ["bad.yaml", "", "", "", "", "error", "true"],
    ]


@pytest.mark.parametrize(("strict", "tag"), [(False, "skipped"), (True, "failure")])
def test_a_result_that_was_not_checked_is_listed(strict, tag):
    (detail,) = ElementTree.fromstring(junit_xml(AUDITS, strict))[-1][0]
    assert (detail.tag, detail.text) == (tag, "paper.md:4: not checked. It has no df.")
    *_, row = csv.DictReader(audit_csv(AUDITS, strict).splitlines())
    expected = ["2.1", "not checked", "It has no df.", "t = 2.1", str(strict).lower()]
    assert [row[key] for key in ("printed", "verdict", "explanation", "context", "fails")] == expected


def test_a_document_in_which_nothing_was_tied_fails_in_the_exports_too(project, write):
    write("paper.md", "The weather was fine.")
    data, analyses = {"d": {"file": "fixtures/sweat.dat"}}, {"a": {"method": "describe"}}
    run = reprokit.run({"document": "paper.md", "data": data, "analyses": analyses})
    suites = ElementTree.fromstring(junit_xml({"s.yaml": audit_of(run._outcome)}))
    assert (run.passes(), suites.get("failures")) == (False, "1")
