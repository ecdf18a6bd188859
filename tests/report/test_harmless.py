"""A run loses none of the user's files, leaks no path or name, and says plainly when the machine fails."""

import io
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pypdf
import pytest
from pypdf.annotations import Text

from reprokit._audit.conventions import attempt
from reprokit._core.errors import StatsError
from tests.support import REPORTS, need, need_pango

PAPER = "The groups differed, t(20) = 2.50, p = .021.\n"


def files_in(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    ("line", "file"),
    [
        ("check paper.md -o .", "paper.html"),
        ("check paper.md -o .", "paper.json"),
        ("check paper.md -o .", "paper.marked.html"),
        ("build paper.yaml -o . --to json --depfile", "paper.d"),
        ("build paper.yaml -o . --to pdf", "paper.pdf"),
        ("build paper.yaml reports/perspiration.yaml -o . --to html", "index.html"),
        ("build reports/perspiration.yaml -o . --to csv", "perspiration/mean-test-cov.csv"),
        ("audit paper.yaml --csv scores.csv", "scores.csv"),
        ("audit paper.yaml --junit tests.xml", "tests.xml"),
    ],
)
def test_a_users_own_file_is_never_replaced(cli, project, write, line, file):
    write("paper.md", PAPER)
    write("paper.yaml", "reprokit: 1\ndocument: paper.md")
    own = b'{"reprokit": 1, "title": "My own"}'
    if file.endswith(".pdf"):
        need_pango()
        own = (REPORTS / "manuscript.pdf").read_bytes()
    path = write(file, own)
    done = cli(*line.split())
    assert (done.exit_code, path.read_bytes()) == (2, own)
    assert f"{path.name}: reprokit did not write this file" in done.stderr


def test_every_kind_of_output_is_replaced_when_the_data_change(cli, project, write):
    need_pango()
    write("paper.md", PAPER)
    write(
        "s.yaml",
        "reprokit: 1\ndocument: [paper.md, reports/manuscript.pdf]\n"
        "data: {d: {file: fixtures/iris.csv}}\nanalyses: {a: {method: normality}}",
    )

    def outputs():
        assert (
            cli("build", "s.yaml", "-o", "out", "--depfile", "--to", "html,pdf,json,svg,csv").exit_code == 0
        )
        assert cli("audit", "s.yaml", "--csv", "out/a.csv", "--junit", "out/a.xml").exit_code == 1
        return files_in("out")

    before = outputs()
    write("paper.md", PAPER.replace(".021", ".21"))
    Path("fixtures/iris.csv").rename("iris.csv")
    write("iris.csv", "".join(Path("iris.csv").read_text().splitlines(keepends=True)[:-9]))
    write("s.yaml", Path("s.yaml").read_text().replace("fixtures/", ""))
    changed = {path.suffix for path, content in outputs().items() if content != before[path]}
    assert changed == {".html", ".pdf", ".json", ".svg", ".csv", ".d", ".xml"}


@pytest.mark.parametrize("name", ["iris-manuscript.marked.pdf", "iris-manuscript.pdf"])
def test_a_pdf_with_a_readers_comments_is_kept(cli, project, name):
    need_pango()
    build = ("build", "reports/iris-manuscript.yaml", "--to", "pdf")
    assert cli(*build).exit_code == 0
    copy, saved = project / "build" / name, io.BytesIO()
    writer = pypdf.PdfWriter(copy, incremental=True)
    writer.add_annotation(0, Text(rect=(0, 0, 9, 9), text="Mine"))
    writer.write(saved)
    copy.write_bytes(saved.getvalue())
    assert cli(*build).exit_code == 2
    assert copy.read_bytes() == saved.getvalue()


def test_no_output_holds_an_absolute_path_or_a_participants_name(cli, write, tmp_path, monkeypatch):
    need_pango()
    rows = np.random.default_rng(0).normal(size=(30, 2)).round(2)
    rows[17] = 9
    lines = [f"Person {i},{x},{y}" for i, (x, y) in enumerate(rows)]
    data = write("private/d.csv", "\n".join(["name,x,y", *lines]))
    paper = write("private/paper.md", f"{PAPER}\n![A plot](plot.png)")
    analyses = "{a: {method: normality}, b: {method: t2-chart}, c: {method: one-sample, estimator: mcd}}"
    spec = write(
        "private/s.yaml",
        f"reprokit: 1\ndocument: {paper}\ndata: {{d: {{file: {data}}}}}\nanalyses: {analyses}",
    )
    monkeypatch.chdir(write("elsewhere/empty", "").parent)
    assert cli("build", spec, "--allow-outside", "--to", "html,pdf,json,svg,csv").exit_code == 0
    cli("audit", spec, spec.with_name("absent.yaml"), "--allow-outside", "--csv", "a.csv", "--junit", "a.xml")
    cli("check", paper, data, "-o", "checked")
    outputs = files_in(".")
    assert {"a.csv", "a.xml", "s.marked.html", "paper.html", "s.pdf"} <= {path.name for path in outputs}
    for path, content in outputs.items():
        if path.suffix == ".pdf":
            pdf = pypdf.PdfReader(path)
            content = b"".join(each for attached in pdf.attachments.values() for each in attached)
            content += "".join(page.extract_text() for page in pdf.pages).encode()
        assert (b"private" in content, b"Person" in content) == (False, False), path


@pytest.mark.parametrize("arguments", [["schema"], ["--help"]])
def test_a_full_disk_and_a_closed_pipe_get_a_plain_message(arguments):
    need(Path("/dev/full").exists(), "there is no /dev/full", optional=True)
    read, closed = os.pipe()
    os.close(read)
    for output, cause in ((os.open("/dev/full", os.O_WRONLY), "the disk is full"), (closed, "closed it")):
        argv = [sys.executable, "-m", "reprokit", *arguments]
        done = subprocess.run(argv, stdout=output, stderr=subprocess.PIPE, text=True)
        os.close(output)
        (message,) = done.stderr.splitlines()
        assert (done.returncode, cause in message) == (2, True)


def test_pdfs_can_be_checked_from_threads():
    script = f"""
import reprokit
from concurrent.futures import ThreadPoolExecutor
with ThreadPoolExecutor(8) as pool:
    runs = pool.map(reprokit.check, [{str(REPORTS / "manuscript.pdf")!r}] * 32)
    print(len({{run.to_json() for run in runs}}))
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (0, "1\n")


@pytest.mark.parametrize(
    "error", [TypeError, KeyError, IndexError, ValueError, StatsError, ZeroDivisionError]
)
def test_an_attempt_forgives_numbers_and_not_bugs(error):
    def fail():
        raise error("no")

    if error in (StatsError, ZeroDivisionError):
        assert attempt(fail) is None
    else:
        with pytest.raises(error):
            attempt(fail)
