"""A manuscript that places values is read as it will be typeset, and the shipped one is built by make."""

import os
import subprocess
import sys
from pathlib import Path

import docx
import pypdf
import pytest

import reprokit
from reprokit._document.read import read_document
from tests.support import need_program

# R's anova(lm(weight ~ group, PlantGrowth)), and the same with row 21 changed from 6.31 to 7.31.
BEFORE, AFTER = "F(2, 27) = 4.85, p = .016", "F(2, 27) = 4.94, p = .015"


@pytest.fixture
def example(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert cli("init", "--example", "paper").exit_code == 0


def make():
    for program in ("make", "pdflatex", "pandoc"):
        need_program(program)
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    return subprocess.run(["make"], env=os.environ | {"PATH": path}, capture_output=True, text=True)


def is_typeset(clause):
    paper = pypdf.PdfReader("build/typeset/paper.pdf").pages[0].extract_text()
    summary = docx.Document("build/typeset/summary.docx").paragraphs[-1].text
    return clause.replace(" ", "") in "".join(paper.split()) and clause in summary


def test_placed_values_follow_the_data_and_a_typed_number_fails_the_build(example):
    done = make()
    assert (done.returncode, "PASS" in done.stdout, is_typeset(BEFORE)) == (0, True, True), done.stderr
    assert "Nothing to be done" in make().stdout
    data = Path("plants.csv")
    data.write_text(data.read_text().replace("6.31,trt2", "7.31,trt2"))
    done = make()
    assert (done.returncode, is_typeset(AFTER)) == (2, True)
    assert "paper.passed] Error 1" in done.stderr
    run = reprokit.run("paper.yaml")
    doubted = [*(each for each in run.audit if each.verdict != "agrees"), *run.queries]
    doubted += [each for each in run.unchecked if each.is_test]
    assert "3.01" in {each.printed for each in doubted}
    assert {(each.place.file, each.place.line) for each in doubted} <= {("paper.tex", 17), ("paper.tex", 18)}


def test_with_no_spec_the_values_come_from_the_file_that_the_manuscript_names(cli, example, write):
    cli("build", "paper.yaml", "--to", "json")
    quarto = "---\nmetadata-files: [build/paper.values.yml]\n---\n\nIt differed, {{< meta main >}}."
    for path, line in ((Path("paper.tex"), 14), (write("paper.qmd", quarto), 5)):
        document = read_document(path, path.name)
        start = document.text.index(BEFORE)
        assert (document.place((start, start + 1)).line, document.warnings) == (line, [])


def test_an_unknown_name_is_a_part_that_was_not_read(example):
    paper = Path("paper.tex")
    paper.write_text(paper.read_text().replace(r"\result{effect}.", "\\result{typo}. % \\result{remark}"))
    run = reprokit.run("paper.yaml")
    assert run.verdict == "PARTIAL"
    assert run.warnings == ("The values typo were not read, as no spec or file of values has them.",)
