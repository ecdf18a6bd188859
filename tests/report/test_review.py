"""The review of a document, on paper and on the terminal. Its findings are made up for their layout."""

import re
from dataclasses import replace

import click
import pypdf
import pytest

import reprokit
from reprokit._audit.finding import Finding, Query, Unchecked
from reprokit._cli.review import review_lines
from reprokit._data.deposit_entry import DepositEntry
from reprokit._document.read import read_document
from reprokit._pipeline.execute import Settings, execute
from reprokit._report.exchange import audit_csv, audit_of, junit_xml
from reprokit._report.review import review_of
from tests.report.support import html_of, words
from tests.support import FIXTURES, command, need_pango

SENTENCES = [
    "Sepals differed, F(2, 147) = 191.26, p = .004.",
    "Both means were 3.10 and 3.10, as <b>expected</b>.",
    "Petals did too, t(98) = 1.50, p = .03.",
    "The spreads were 0.51 and 0.62.",
    "The slope was 6.09, z = 2.31.",
]


@pytest.fixture(scope="module")
def outcome(tmp_path_factory):
    path = tmp_path_factory.mktemp("review") / "paper.txt"
    path.write_text("\n\n".join(SENTENCES))
    paper = read_document(path, "paper.txt")

    def at(printed):
        start = paper.text.rindex(printed)
        sentence = next(each for each in SENTENCES if printed in each)
        place = paper.place((start, start + len(printed)))
        return {"printed": printed, "place": place, "context": sentence, "sentence": sentence}

    def finding(printed, shown, verdict="differs", quantity="q", **more):
        keys = {"study": "1", "in_words": f"name of {shown}"} | at(printed) | more
        return Finding("anova-a-2", quantity, computed=0, shown=shown, verdict=verdict, **keys)

    divisor = {"reason": "The divisor is n.", "explanation": "Its own arithmetic.", "table": "Table 1"}
    findings = [
        finding("191.26", "119.2645", quantity="f", explanation="Two digits have changed places."),
        finding(".004", "0.00001", root="f", explanation="It follows from the wrong F."),
        finding("1.50", "1.5012", "agrees", study="2"),
        finding(".03", "0.1368", changes_decision=True, study="2"),
        finding("0.51", "0.5162", **divisor),
        finding("0.62", "0.6263", **divisor),
        finding("6.09", "6.0845", "rounding", study="2"),
    ]
    query = Query(
        "anova-a-2", "mean", computed=3.4, shown="3.4280", reason="Were rows left out?", **at("3.10")
    )
    spec = {
        "reprokit": 1,
        "data": {"d": {"file": str(FIXTURES / "iris.csv"), "filter": "Sepal.Width > 2"}},
        "analyses": {
            "anova-a-2": {"method": "manova", "formula": "cbind(Sepal.Length, Petal.Length) ~ Species"}
        },
    }
    return replace(
        execute(spec, Settings(allow_outside=True)),
        documents=[replace(paper, warnings=["2 pictures were not read."])],
        findings=findings,
        queries=[replace(query, study="1")],
        unchecked=[Unchecked(reason="No data for Study 3.", is_test=True, study="3", **at("2.31"))],
        deposit=[DepositEntry("iris.csv", "data"), DepositEntry("logo.png", "skipped", "It is a picture.")],
        account=["One row was left out."],
    )


def terminal(outcome, verbose=False):
    return " ".join(click.unstyle(" ".join(review_lines(outcome, False, verbose))).split())


def in_order(text, *parts):
    positions = [text.index(part) for part in parts]
    return positions == sorted(positions)


def test_paper_and_terminal_have_one_order(outcome):
    order = (
        "Study 1",
        "Errors that change a conclusion",
        "Printed .03; the data give 0.1368",
        "Other errors",
        "Printed 191.26",
        "Queries",
        "Printed 3.10; the data give 3.4280",
        "1 number is off only by rounding: 6.09 for 6.0845 (line 9)",
        "What we took the authors to have done",
        "One row was left out.",
        "No data for Study 3.",
        "It is a picture.",
    )
    body = html_of(outcome).partition("<main>")[2]
    assert in_order(body.replace("<wbr>", ""), "5 numbers differ", *order, "Appendix", "Box")
    assert in_order(terminal(outcome), *order)
    assert "anova-a-2" not in body.partition("Appendix")[0] + terminal(outcome)


def test_each_study_and_table_has_its_share(outcome):
    shares = {each.part: (each.checked, each.total, each.differ) for each in review_of(outcome).coverage}
    assert shares == {"Study 1": (3, 3, 2), "Study 2": (3, 3, 1), "Table 1": (2, 2, 2), "Study 3": (0, 1, 0)}


def test_a_cause_and_a_sentence_are_given_once(outcome):
    for text in (words(html_of(outcome), "audit"), terminal(outcome)):
        assert text.count("The divisor is n.") == text.count("Sepals differed") == 1
        assert "Its own arithmetic" not in text
        assert in_order(text, "Two digits have changed places.", "It follows from the wrong F.", "0.5162")


def test_a_quotation_marks_the_right_one_of_equal_numbers_and_stays_text(outcome):
    assert "3.10 and <mark>3.10</mark>, as &lt;b&gt;expected" in html_of(outcome).replace("<wbr>", "")


def test_the_authors_can_see_the_files_the_rows_and_the_model(outcome):
    text = words(html_of(outcome), "procedure")
    title = "Multivariate analysis of variance of Sepal.Length and Petal.Length by Species"
    assert in_order(text, "iris.csv", "149 of", title, "cbind(Sepal.Length, Petal.Length) ~ Species")
    assert f"<h2>{title}</h2>" in html_of(outcome)
    assert "2 pictures were not read." in words(html_of(outcome), "unchecked")


def test_the_terminal_keeps_to_a_screen_and_verbose_has_the_rest(outcome):
    wrong = outcome.findings[0]
    many = [replace(wrong, sentence=f"Sentence {i}.", quantity=f"q{i}", shown=f"{i}.77") for i in range(300)]
    crowded = replace(outcome, findings=many)
    assert "\n".join(review_lines(crowded, False, False)).count("\n") < 45
    assert in_order(terminal(crowded), "-v gives 290 more numbers.", "Queries", "Printed 3.10")
    assert "299.77" in terminal(crowded, verbose=True)
    assert "The JSON lists 240 more" in words(html_of(crowded, for_pdf=True), "audit")


@pytest.mark.parametrize(
    ("kept", "word", "check", "strict"),
    [
        ("wrong query gap", "FAIL", 1, 1),
        ("right query gap", "QUERY", 4, 4),
        ("query", "QUERY", 4, 4),
        ("gap", "NONE", 3, 3),
        ("consistent", "NONE", 3, 3),
        ("right gap", "PARTIAL", 0, 1),
        ("right cell", "PARTIAL", 0, 1),
        ("right consistent", "PARTIAL", 0, 1),
        ("right unread", "PARTIAL", 0, 1),
        ("right settled stray", "PASS", 0, 0),
    ],
)
def test_every_output_has_the_same_first_word(outcome, kept, word, check, strict):
    right, (query,), (gap,) = outcome.findings[2], outcome.queries, outcome.unchecked
    stray = replace(gap, is_test=False)

    def chosen(**entries):
        return [entry for name, entry in entries.items() if name in kept.split()]

    one = replace(
        outcome,
        findings=chosen(
            wrong=outcome.findings[0],
            right=right,
            consistent=replace(right, basis="statistic", sentence="Another."),
        ),
        queries=chosen(query=query, settled=replace(query, known=True)),
        unchecked=chosen(gap=gap, stray=stray, cell=replace(stray, in_table=True)),
        documents=[replace(outcome.documents[0], warnings=chosen(unread="A page was not read."))],
    )
    run = reprokit.Run(one)
    assert run.verdict == run.to_dict()["verdict"] == words(html_of(one), "verdict").split()[0] == word
    assert audit_csv({"s.yaml": audit_of(one)}).split()[-1].endswith(word)
    for flag, status in ((False, check), (True, strict)):
        assert one.status(flag).exit_code(flag) == status
        assert run.passes(strict=flag) == (status == 0)
        assert ("<failure" in junit_xml({"s.yaml": audit_of(one, flag)}, flag)) == (status != 0)


def test_the_json_lists_queries_and_the_deposit(outcome):
    document = reprokit.Run(outcome).to_dict()
    expected = {"printed": "3.10", "computed": 3.4, "quantity": "mean", "line": 3, "file": "paper.txt"}
    assert document["queries"][0].items() >= (expected | {"reason": "Were rows left out?"}).items()
    assert document["deposit"][1] == {"file": "logo.png", "role": "skipped", "reason": "It is a picture."}


def test_check_writes_the_review_as_pdf_beside_the_papers_own(cli, project):
    need_pango()
    paper = (project / "reports/manuscript.pdf").read_bytes()
    for folder, name in (("out", "manuscript.pdf"), ("reports", "manuscript.review.pdf")):
        assert cli("check", "reports/manuscript.pdf", "-o", folder).exit_code == 1
        first = pypdf.PdfReader(project / folder / name).pages[0].extract_text()
        assert re.search(r"FAIL.*from what we computed.*Findings.*p = ?\.\W?076", first, re.DOTALL)
    assert (project / "reports/manuscript.pdf").read_bytes() == paper


def test_without_pango_check_writes_the_rest(project, write):
    write("broken/weasyprint.py", "raise OSError('cannot load library pango-1.0-0')")
    done = command("check", "reports/manuscript.md", "-o", "out", env={"PYTHONPATH": str(project / "broken")})
    assert (done.returncode, "Pango" in done.stderr) == (1, True)
    assert sorted(path.suffix for path in (project / "out").iterdir()) == [".html", ".html", ".json"]
