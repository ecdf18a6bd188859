"""A document through the command: what the terminal and the JSON say, and what a rebuild follows."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

import reprokit
from tests.document.papers import PAPER, write_spec
from tests.support import REPORTS, wait_for

pytestmark = pytest.mark.usefixtures("folder")

WRONG = PAPER.replace("119.26", "191.26")
UNTIED = "Rats ate more than mice, t(28) = 2.20, p = .036."


def test_the_terminal_gives_the_place_the_context_and_what_was_not_checked(cli):
    done = cli("audit", write_spec(f"{WRONG}\n\n{UNTIED}"))
    assert done.exit_code == 1
    assert "1 differs; 1 not checked" in done.stdout
    assert "paper.md:3" in done.stdout
    assert "in sepal length, F(2, 147) = 191.26" in done.stdout


def test_the_json_has_the_basis_and_context_of_each_finding_and_lists_the_rest(cli):
    cli("build", write_spec(f"{WRONG}\n\n{UNTIED}"), "--to", "json")
    result = json.loads(Path("build/paper.json").read_text(encoding="utf-8"))
    found = {entry["printed"]: entry for entry in result["audit"]}
    wrong, alone = found["191.26"], found[".036"]
    assert (wrong["basis"], wrong["verdict"], wrong["line"], wrong["page"]) == ("data", "differs", 3, None)
    assert "F(2, 147) = 191.26" in wrong["context"]
    assert (alone["basis"], alone["verdict"]) == ("statistic", "agrees")
    assert [(entry["printed"], entry["line"]) for entry in result["unchecked"]] == [("2.20", 9)]
    assert all(entry["reason"].startswith("No computed result") for entry in result["unchecked"])


@pytest.mark.parametrize(
    ("text", "status", "strict"),
    [
        (PAPER, 0, 0),
        (f"{PAPER}\n\n{UNTIED}", 0, 1),
        (f"{PAPER}\n\nRats weighed M = 9.41, SD = 7.10.", 0, 0),
        (UNTIED, 1, 1),
    ],
    ids=["all tied", "an untied test", "an untied mean", "nothing tied"],
)
def test_exit_status(cli, text, status, strict):
    spec = write_spec(text)
    assert (cli("audit", spec).exit_code, cli("audit", spec, "--strict").exit_code) == (status, strict)


@pytest.mark.parametrize(
    ("text", "status"), [(UNTIED, 0), (UNTIED.replace(".036", ".36"), 1), ("Rats ate more than mice.", 3)]
)
def test_exit_status_with_no_data(cli, write, text, status):
    assert cli("check", write("paper.md", text)).exit_code == status


def test_the_depfile_names_the_document(cli):
    assert cli("build", write_spec(PAPER), "--to", "json", "--depfile").exit_code == 0
    assert "paper.md" in Path("build/paper.d").read_text()


def test_watch_follows_the_document():
    log, result = Path("log"), Path("build/paper.json")
    argv = [sys.executable, "-m", "reprokit", "build", write_spec(PAPER), "--to", "json", "--watch"]
    with log.open("w") as stream, subprocess.Popen(argv, stdout=stream, stderr=stream) as process:
        try:
            wait_for(lambda: "Watching" in log.read_text(encoding="utf-8"))
            assert '"differs"' not in result.read_text(encoding="utf-8")
            Path("paper.md").write_text(WRONG, encoding="utf-8")
            wait_for(lambda: '"differs"' in result.read_text(encoding="utf-8"))
        finally:
            process.kill()


@pytest.mark.parametrize("name", ["manuscript.pdf", "manuscript.md"])
def test_the_example_manuscript_has_its_four_mistakes_and_nothing_unchecked(project, name):
    spec = Path("reports/iris-manuscript.yaml")
    spec.write_text(
        (REPORTS / spec.name).read_text(encoding="utf-8").replace("file: manuscript.pdf", f"file: {name}"),
        encoding="utf-8",
    )
    run = reprokit.run(spec)
    wrong = {each.printed: each.cause for each in run.audit if each.verdict != "agrees"}
    assert wrong == {".98": "effect_size", "0.74": None, "49.61": "swapped_digits", ".076": "one_tail"}
    assert (len(run.audit), run.unchecked, run.passes(strict=True)) == (88, (), True)
