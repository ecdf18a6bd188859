"""Nothing is lost or stale, and the same inputs give the same bytes."""

import json
import os
import pickle
import re
import shutil
import signal
import subprocess
import sys

import cloudpickle
import numpy as np
import pypdf
import pytest

from reprokit._report.abridge import abridged_section
from reprokit._report.authorship import GENERATOR
from reprokit._report.figures import start_drawing
from reprokit.plugin import Figure
from tests.support import command, need_pango

SPEC = "reports/perspiration.yaml"


def test_builds_repeat_byte_for_byte(project, tmp_path_factory):
    need_pango()
    elsewhere = tmp_path_factory.mktemp("another") / "földer 2"
    shutil.copytree(project, elsewhere, copy_function=shutil.copy)
    (elsewhere / "reports" / "matplotlibrc").write_text("lines.linewidth: 9\naxes.grid: True\n")
    first = {"TZ": "UTC", "LC_ALL": "C", "PYTHONHASHSEED": "1"}
    second = {"TZ": "Asia/Tokyo", "LC_ALL": "C.UTF-8", "PYTHONHASHSEED": "2", "SOURCE_DATE_EPOCH": "5"}
    names = ["perspiration", "missing-observation", "air-quality"]
    for name in names:
        assert command("build", f"reports/{name}.yaml", env=first).returncode == 0
    # Now in one process, so that nothing may carry over from one report to the next.
    specs = [elsewhere / "reports" / f"{name}.yaml" for name in reversed(names)]
    assert command("build", *specs, cwd=elsewhere / "reports", env=second).returncode == 0
    # With no PDF to make, the worker draws the plots.
    assert command("build", "reports/air-quality.yaml", "--to", "html").returncode == 0
    for file in (f"{name}.{kind}" for name in names for kind in ("html", "pdf", "json")):
        assert (project / "build" / file).read_bytes() == (
            elsewhere / "reports" / "build" / file
        ).read_bytes(), file


def test_the_pdf_has_its_spec_results_bookmarks_and_page_numbers(cli, project):
    need_pango()
    spec = project / SPEC
    spec.write_text(
        spec.read_text("utf-8") + "author: [Statistics Unit]\ndate: Spring 2001\npaper: Letter\n", "utf-8"
    )
    assert cli("build", SPEC).exit_code == 0
    pdf = pypdf.PdfReader(project / "build/perspiration.pdf")
    assert pdf.attachments["perspiration.yaml"] == [spec.read_bytes()]
    assert pdf.attachments["perspiration.results.json"] == [
        (project / "build/perspiration.json").read_bytes()
    ]
    assert [float(side) for side in pdf.pages[0].mediabox[2:]] == [612, 792]
    assert pdf.metadata.author == "Statistics Unit"
    assert any(
        "Audit of the printed numbers" in item.title for item in pdf.outline[1] if not isinstance(item, list)
    )
    assert "Spring 2001" in pdf.pages[0].extract_text()
    entries = re.findall(
        r"^(?:\d\. )?(\w.+?)[ .]*\. \. \. ?(\d+)$", pdf.pages[0].extract_text(), re.MULTILINE
    )
    assert len(entries) == 4
    for title, number in entries:
        assert re.search(
            rf"^\d\s+{re.escape(title)}$", pdf.pages[int(number) - 1].extract_text(), re.MULTILINE
        )
    assert f"2 / {len(pdf.pages)}" in pdf.pages[1].extract_text()


def test_without_pango_the_rest_is_written(project, write):
    write("broken/weasyprint.py", "print('noise'); raise OSError('cannot load library pango-1.0-0')")
    done = command("build", SPEC, env={"PYTHONPATH": str(project / "broken")})
    assert (done.returncode, done.stdout) == (2, "")
    for remedy in ("apt install libpango", "WEASYPRINT_DLL_DIRECTORIES", "DYLD_FALLBACK_LIBRARY_PATH"):
        assert remedy in done.stderr
    assert sorted(os.listdir(project / "build")) == ["perspiration.html", "perspiration.json"]


@pytest.mark.skipif(sys.platform == "win32", reason="not run: file size limits need POSIX")
@pytest.mark.parametrize(
    ("sabotage", "status"),
    [
        ("import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (100_000,) * 2)", 2),
        ("import os; os.fsync = lambda _: os.kill(os.getpid(), 9)", -9),
    ],
    ids=["full disk", "kill"],
)
def test_a_failed_write_leaves_the_old_reports_whole(project, write, sabotage, status):
    old = [write(f"build/perspiration.{kind}", GENERATOR) for kind in ("html", "json")]
    script = f"{sabotage}; from reprokit._cli import main; main()"
    done = subprocess.run(
        [sys.executable, "-c", script, "build", SPEC, "--to", "html,json"], capture_output=True
    )
    assert done.returncode == status
    assert [path.read_text() for path in old] == [GENERATOR] * 2
    if status != -signal.SIGKILL:
        assert b"perspiration.html: cannot write" in done.stderr
        assert len(os.listdir(project / "build")) == 2


def test_an_output_never_overwrites_an_input(cli, project, write):
    summary = {"n": 5, "mean": [1], "cov": [[1]]}
    text = json.dumps(
        {"reprokit": 1, "data": {"d": {"summary": summary}}, "analyses": {"a": {"method": "one-sample"}}}
    )
    spec = write("study.json", text)
    data = (project / "fixtures/sweat.dat").read_bytes()
    for done in (
        cli("build", spec, "-o", ".", "--to", "json"),
        cli("audit", SPEC, "--csv", "fixtures/sweat.dat"),
    ):
        assert done.exit_code == 2
        assert "would overwrite an input" in done.stderr
    assert (spec.read_text(), (project / "fixtures/sweat.dat").read_bytes()) == (text, data)


def test_a_report_on_many_rows_stays_small_and_keeps_its_extreme_point(cli, write, tmp_path):
    rows = np.random.default_rng(0).normal(size=(300_000, 2))
    rows[123_455] = 9
    np.savetxt(tmp_path / "d.dat", rows, "%.4f")
    spec = write(
        "s.yaml",
        "reprokit: 1\ndata: {d: {file: d.dat}}\nanalyses: {a: {method: t2-chart}, b: {method: normality}}",
    )
    assert cli("build", spec, "-o", tmp_path, "--to", "html,json").exit_code == 0
    assert max((tmp_path / f"s.{kind}").stat().st_size for kind in ("html", "json")) < 2_000_000
    assert ">123456</text>" in (tmp_path / "s.html").read_text(encoding="utf-8")
    chart = json.loads((tmp_path / "s.json").read_text(encoding="utf-8"))["analyses"]["a"]
    assert "t2" in chart["omitted"]
    assert 123_456 in chart["values"]["signals"]


def test_every_plot_can_be_sent_to_a_worker(outcome):
    """One that cannot is drawn in the main process, which only a benchmark would notice."""

    class ByPickle:
        def start(self, work, figures):
            assert len(pickle.loads(cloudpickle.dumps(figures))) == len(figures)

    blocks = [block for each in outcome.analyses.values() for block in each.method.section(each.view)]
    start_drawing([block for block in abridged_section(blocks) if isinstance(block, Figure)], ByPickle())
