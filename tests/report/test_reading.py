"""What a report says first, and how it words the audit."""

import re
from dataclasses import replace

import pandas as pd
import pytest

import reprokit
from reprokit._cli.console import Progress
from reprokit._document.read import read_document as read
from reprokit._pipeline.execute import Settings, execute
from reprokit._report.html import Look
from reprokit._report.outputs import write_outputs
from tests.report.support import html_of, words
from tests.support import REPORTS


@pytest.fixture(scope="module")
def perspiration():
    return execute(REPORTS / "perspiration.yaml", Settings())


def test_the_audit_names_a_number_in_words_and_then_as_the_spec_does(perspiration):
    for for_pdf in (False, True):
        html = html_of(perspiration, for_pdf)
        # The worksheet's lower T² bound for sodium.
        assert re.search(
            r"(?i)sodium, T² interval, lower (· )?intervals.t2\[2, 1\] 35.05241", words(html, "audit")
        )
        assert ("<details><summary>Show the 115" in html) != for_pdf


@pytest.mark.parametrize(
    ("quantity", "expected"),
    [
        ("count", "number of rows"),
        ("by.arm.n[2, 1]", "placebo, age, number of values in that group of arm"),
        ("by.site.mean[2, 1]", "age, mean in group 2 of site"),
        ("by.arm.mean[2, 1]", "placebo, age, mean in that group of arm"),
        ("by.arm.levels.sex.share[1, 2]", "drug, male, share of that level of sex in that group of arm"),
    ],
)
def test_a_cell_is_named_as_one_group_and_a_count_as_a_number(quantity, expected):
    table = {
        "arm": ["drug", "placebo"] * 2,
        "sex": ["female", "male", "male", "male"],
        "site": [1, 1, 2, 2],
        "age": [30, 41, 52, 47],
    }
    by = "site" if "site" in quantity else "arm"
    analysis = {"method": "describe", "by": [by], "categories": ["sex"], "variables": ["age"]}
    analysis["printed"] = {quantity: "2"}
    (finding,) = reprokit.run({"reprokit": 1, "analyses": {"a": analysis}}, pd.DataFrame(table)).audit
    assert finding.in_words == expected


def test_with_nothing_to_audit_a_report_opens_with_its_conclusions(perspiration):
    html = html_of(replace(perspiration, findings=[]))
    opening = words(html, "verdict")
    assert opening.startswith("Conclusions Is the mean vector (4, 50, 10)? T² = 9.7388 does not exceed")
    assert "audit" not in opening.lower()
    assert 'id="audit"' not in html


def test_one_cause_is_said_once_and_many_findings_are_counted(read_document):
    wrong = replace(read_document.findings[0], explanation="Its own arithmetic.")
    alike = [replace(wrong, reason="The divisor is n.")] * 500
    outcome = replace(
        read_document,
        documents=(),
        unchecked=(),
        findings=[*alike, *[wrong] * 700, *read_document.findings[1:] * 400],
    )
    audit = words(html_of(outcome, for_pdf=True), "audit")
    assert audit.count("The divisor is n.") == 1
    shown, more, rest = (
        audit.count("0.02566 differs"),
        *re.findall(r"lists (\d+) more (?:with|that do)", audit),
    )
    assert (shown, shown + int(more) + int(rest)) == (60, 1200)
    assert "The JSON lists 650 more that agree." in audit


def test_each_document_gets_a_marked_copy_and_make_knows_it(perspiration, write, tmp_path):
    documents = [read(write(name, "F(2, 33) = 4.10\n"), name) for name in ("paper.md", "old/Paper.txt")]
    for count, expected in ((1, [""]), (2, [".paper", ".Paper-2"])):
        outcome = replace(perspiration, documents=documents[:count])
        depfile, _, *copies = write_outputs(outcome, tmp_path / "out", {"json", "d"}, Look())
        assert [path.name for path in copies] == [f"perspiration{own}.marked.html" for own in expected]
        targets, inputs = depfile.read_text().splitlines()[0].split(": ")
        assert copies[-1].name in targets
        assert documents[count - 1].path.name in inputs


def test_progress_returns_to_its_stage_when_a_task_ends():
    line, shown = Progress("Working"), []
    for call in [("Computing fit (em)",), ("d.csv", 0.5), ("d.csv", 1.0)]:
        line(*call)
        shown.append(line.text)
    assert shown == ["Computing fit (em)", "d.csv  50%", "Computing fit (em)"]
