import csv
import hashlib
import json
import os
import re
import signal
import subprocess
import sys
from contextlib import suppress
from xml.etree import ElementTree

import jsonschema
import pytest
import yaml

import reprokit
from tests.support import REPORTS, command, wait_for

SPEC = "reports/perspiration.yaml"
SHIPPED = sorted(f"reports/{path.name}" for path in REPORTS.glob("*.yaml"))


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), encoding="utf-8")
    return text[: text.index(old)].count("\n") + 1


def test_the_shipped_specs_pass(cli, project):
    done = cli("audit", *SHIPPED)
    assert done.exit_code == 0
    # The covariance matrices of Anderson's three species are well known to differ.
    warning = r"warning: reports/iris-\w+\.yaml: [\w-]+: Box's M finds the covariance matrices unequal.*\n"
    assert re.fullmatch(f"({warning})+", done.stderr)


def test_the_worksheet_has_two_errata_and_nothing_else_wrong(project):
    wrong = [(each.quantity, each.known) for each in reprokit.run(SPEC).audit if each.verdict != "agrees"]
    assert wrong == [("det_sigma0", True), ("wilks", True)]


def test_four_companies(project):
    run = reprokit.run("reports/four-companies.yaml")
    # R, from the printed summary
    assert (run["mean-test"].t2, run["mean-test"].p_value) == pytest.approx(
        (2.1074253505, 0.7258691673), abs=5e-11
    )
    assert [each.verdict for each in run.audit if each.quantity.startswith("intervals")] == ["agrees"] * 32


def test_a_wrong_number_fails_the_audit_but_not_the_build(cli, project):
    line = edit(project / SPEC, "t2: 9.738773", "t2: 9.738778")
    done = cli("audit", SPEC, "--junit", "audit.xml", "--csv", "audit.csv")
    assert done.exit_code == 1
    assert re.search(rf"{SPEC}:{line} +mean-test +t2 +9.738778 +9.73877286 +differs", done.stdout)
    suites = ElementTree.parse("audit.xml").getroot()
    rows = list(csv.DictReader((project / "audit.csv").read_text(encoding="utf-8").splitlines()))
    assert (suites.get("failures"), suites.get("tests")) == ("1", str(len(rows)))
    assert [(row["quantity"], row["line"]) for row in rows if row["fails"] == "true"] == [("t2", str(line))]
    assert cli("build", SPEC, "--to", "html").exit_code == 0
    assert "The audit fails" in (project / "build/perspiration.html").read_text(encoding="utf-8")


def test_rounding_fails_only_when_strict(cli, project):
    """T² is 9.7387729. Cut off, it passes alone, but not in the worksheet, which rounds everywhere else."""
    alone = project / "reports/alone.yaml"
    start = (project / SPEC).read_text(encoding="utf-8").partition("    printed:")[0]
    alone.write_text(f"{start}    printed: {{t2: 9.738772}}\n", encoding="utf-8")
    assert [cli("audit", alone).exit_code, cli("audit", alone, "--strict").exit_code] == [0, 1]
    edit(project / SPEC, "t2: 9.738773", "t2: 9.738772")
    done = cli("audit", SPEC)
    assert (done.exit_code, "were not made so" in " ".join(done.stdout.split())) == (1, True)


def test_the_json_document(cli, project):
    document = json.loads(cli("run", SPEC, "--json").stdout)
    assert document["reprokit"] == 1
    assert document["analyses"]["mean-test"]["values"]["t2"] == pytest.approx(
        9.738772855435665, rel=1e-13
    )  # R
    cell = next(each for each in document["audit"] if each["quantity"] == "cov[1, 2]")
    assert {"printed": "10.01", "verdict": "agrees", "cause": None, "known": False}.items() <= cell.items()
    provenance = json.dumps(document["provenance"])
    assert all(
        hashlib.sha256((project / file).read_bytes()).hexdigest() in provenance
        for file in (SPEC, "fixtures/sweat.dat")
    )
    assert str(project) not in cli("run", project / SPEC, "--json").stdout


def test_values_are_placed_in_text(cli, project):
    edit(
        project / SPEC,
        "ICSNP prints",
        "{t2:.1f} {mean} {cov[rate, sodium]} {normality.n} {reject} {{x}} `{t2}`",
    )
    cli("build", SPEC, "--to", "html")
    html = (project / "build/perspiration.html").read_text(encoding="utf-8")
    assert "9.7 (4.64, 45.4, 9.965) 10.01 20 no {x} <code>{t2}</code>" in html


@pytest.mark.parametrize("name", ["build", "run", "audit", "verify", "export-r", "init"])
def test_bad_input_is_status_2_and_one_message(cli, project, name):
    done = cli(name, "absent.yaml")
    assert (done.exit_code, done.stdout, len(done.stderr.splitlines())) == (2, "", 1)
    assert "absent.yaml" in done.stderr


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_bad_spec_does_not_stop_the_others(cli, project, write, jobs):
    specs = [write("bad.yaml", "reprokit: ["), SPEC, "reports/four-companies.yaml"]
    assert cli("build", *specs, "--to", "html", "-j", jobs).exit_code == 2
    assert sorted(os.listdir("build")) == ["four-companies.html", "index.html", "perspiration.html"]
    index = (project / "build/index.html").read_text(encoding="utf-8")
    assert all(part in index for part in ("not built", 'href="./perspiration.html"', "2 differ (2 known)"))
    audit = cli("audit", *specs, "--junit", "a.xml")
    assert (audit.exit_code, audit.stdout.count("PASS")) == (2, 2)
    assert ElementTree.parse("a.xml").getroot().get("errors") == "1"


def test_specs_with_one_stem_are_refused(cli, project, write):
    done = cli("build", SPEC, write("other/perspiration.yaml", "reprokit: 1"))
    assert done.exit_code == 2
    assert "would overwrite" in done.stderr


def test_own_css_and_template(cli, project, write):
    css = write("own.css", "h1 { color: teal } /* </style><b> */")
    template = write(
        "own.html", '{% extends "report.html" %}{% block footer %}<p>Own {{ title }}</p>{% endblock %}'
    )
    assert (
        cli("build", SPEC, "--to", "html", "--css", css, "--template", template, "--depfile").exit_code == 0
    )
    html = (project / "build/perspiration.html").read_text(encoding="utf-8")
    assert all(part in html for part in ("color: teal", "<\\/style><b>", "Own Perspiration", "Provenance"))
    assert "own.css" in (project / "build/perspiration.d").read_text()
    broken = cli("build", SPEC, "--to", "html", "--template", write("bad.html", "<p>\n{% if %}"))
    assert (broken.exit_code, "bad.html:2" in broken.stderr) == (2, True)


def test_exported_tables_have_full_precision(cli, project):
    assert cli("build", SPEC, "--to", "csv,svg").exit_code == 0
    rows = list(
        csv.DictReader(
            (project / "build/perspiration/mean-test-intervals.csv").read_text("utf-8-sig").splitlines()
        )
    )
    assert float(rows[1]["Bonferroni upper"]) == pytest.approx(53.696922, abs=5e-7)  # the worksheet
    assert len(list(project.glob("build/perspiration/*.svg"))) == 4


def test_watch_rebuilds_on_save_and_survives_a_fault(project):
    log, result, data = project / "log", project / "build/perspiration.json", project / "fixtures/sweat.dat"
    rows = data.read_text()
    argv = [sys.executable, "-m", "reprokit", "build", SPEC, "--to", "json", "--watch"]
    with log.open("w") as stream, subprocess.Popen(argv, stdout=stream, stderr=stream) as process:
        try:
            wait_for(lambda: "Watching" in log.read_text())
            data.write_text(rows + "oops\n")
            wait_for(lambda: log.read_text().count("Watching") > 1)
            data.write_text(rows + "1 2 3\n")
            wait_for(lambda: '"n": 21' in result.read_text(encoding="utf-8"))
        finally:
            process.kill()
    assert "error:" in log.read_text()


def test_colour(project):
    assert "\x1b[" in command("audit", SPEC, env={"FORCE_COLOR": "1", "NO_COLOR": ""}).stdout
    assert "\x1b[" not in command("audit", SPEC, env={"FORCE_COLOR": "1", "NO_COLOR": "1"}).stdout


def test_version_methods_and_completion(cli):
    assert cli("--version").stdout == f"reprokit {reprokit.__version__}\n"
    assert "missing-plot" in cli("methods").stdout
    assert all(part in cli("methods", "one-sample").stdout for part in ("mu0", "intervals.bonferroni"))
    assert "Did you mean 'manova'" in cli("methods", "manvoa").stderr
    asking = {"_REPROKIT_COMPLETE": "bash_complete", "COMP_WORDS": "reprokit methods one", "COMP_CWORD": "2"}
    assert command(env=asking).stdout == "plain,one-sample\n"


def test_the_schema_accepts_the_shipped_specs_and_catches_typos(cli):
    schema = json.loads(cli("schema").stdout)
    jsonschema.Draft202012Validator.check_schema(schema)
    for path in REPORTS.glob("*.yaml"):
        jsonschema.validate(yaml.safe_load(path.read_text(encoding="utf-8")), schema)
    for analysis in (
        {"method": "one-sample", "mu": [1]},
        {"method": "manova"},
        {"method": "one-sample", "alpha": 2},
    ):
        with pytest.raises(jsonschema.ValidationError):
            jsonschema.validate({"reprokit": 1, "analyses": {"a": analysis}}, schema)


def test_an_audit_imports_nothing_heavy(project):
    imported = command("audit", SPEC, env={"PYTHONPROFILEIMPORTTIME": "1"}).stderr
    assert "numpy" in imported
    assert not re.findall(
        r"\| +(pandas|polars|matplotlib|jinja2|weasyprint|scipy\.stats)$", imported, re.MULTILINE
    )


@pytest.mark.skipif(sys.platform == "win32", reason="not run: needs a pseudo-terminal")
def test_long_work_shows_progress_on_a_terminal_and_stops_on_ctrl_c(project):
    import pty

    # A named pipe that nobody writes to makes the work last as long as the test needs.
    os.mkfifo("slow.yaml")
    terminal, theirs = pty.openpty()
    argv = [sys.executable, "-m", "reprokit", "build", "slow.yaml"]
    restore = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # noqa: E731
    with subprocess.Popen(argv, stderr=theirs, preexec_fn=restore) as process:
        os.close(theirs)
        shown = os.read(terminal, 1000)
        process.send_signal(signal.SIGINT)
    with suppress(OSError):
        while more := os.read(terminal, 1000):
            shown += more
    os.close(terminal)
    assert process.returncode == 130
    assert b"Working (" in shown
    assert shown.endswith(b"\x1b[KInterrupted.\r\n")
    assert not (project / "build").exists()


def test_a_document_alone_loads_no_reader_of_data_and_no_search(tmp_path):
    (tmp_path / "paper.md").write_text("The groups differed, t(28) = 2.20, p = .036.\n")
    command = [sys.executable, "-X", "importtime", "-m", "reprokit", "check", "paper.md"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "reprokit._document.reading" in loaded
    unused = ("_data.dataset", "_data.formats", "_data.detect", "_engine.matching", "_engine.search")
    assert loaded.isdisjoint(["pandas", "polars", "scipy.stats", *(f"reprokit.{each}" for each in unused)])
