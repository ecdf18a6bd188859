import os
import re
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

import reprokit
from tests.support import FIXTURES, REPORTS, need, need_pango


@pytest.fixture(autouse=True)
def _empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def drafted(cli, write, header, rows):
    assert cli("init", write("d.csv", "\n".join([header, *rows]))).exit_code == 0
    return yaml.safe_load(Path("d.yaml").read_text(encoding="utf-8"))


@pytest.mark.parametrize(
    ("file", "comparison", "variables"),
    [
        ("sweat.dat", [], ("V1", "V2", "V3")),
        ("mtcars.csv", ["two-sample"], ("mpg", "hp", "wt")),
        ("barley.csv", ["manova"], ("Y1", "Y2")),
        ("airquality.csv", ["manova"], ("Ozone", "Solar.R", "Wind", "Temp")),
    ],
)
def test_the_spec_suits_the_file_and_builds(cli, file, comparison, variables):
    assert cli("init", FIXTURES / file).exit_code == 0
    spec = Path(file).with_suffix(".yaml")
    run = reprokit.run(spec)
    assert [result.method for result in run.analyses.values()] == ["describe", *comparison, "normality"]
    assert "#   method: one-sample" in spec.read_text(encoding="utf-8")
    assert run["summary"].axes["variables"] == variables
    assert cli("build", spec, "--to", "html").exit_code == 0


def test_awkward_columns(cli, write):
    rows = [
        f"{i};2020-01-{i:02d};{i * i % 7},5;{i * 5 % 11};{i * i % 7 + i * 5 % 11},5;1;{'xyz'[i % 3]}"
        for i in range(1, 19)
    ]
    write("my data.csv", "\n".join(["id;day;a: #[b];null;total;one;g'", *rows]))
    assert cli("init", "my data.csv").exit_code == 0
    run = reprokit.run("my-data.yaml")
    assert run["summary"].axes["variables"] == ("a: #[b]", "null")
    assert set(run.analyses) == {"summary", "groups", "normality"}


def test_identifiers_years_and_postcodes_are_not_analysed(cli, write):
    rows = [f"{700 + 3 * i},{1990 + i},{10115 + 77 * i * i},{'ab'[i % 2]},{i * i % 17}.5" for i in range(20)]
    spec = drafted(cli, write, "PatientID,year,postcode,arm,y", rows)
    assert spec["data"]["main"]["variables"] == ["y"]
    assert spec["analyses"]["groups"]["method"] == "t-test"
    assert spec["analyses"]["normality"]["group"] == "arm"


@pytest.mark.parametrize(
    ("unit", "trials", "more"),
    [
        (lambda i: i, 1, {}),
        (lambda i: i, 2, {"summarise": "mean"}),
        (lambda i: i % 6, 1, {"id": ["group", "subject"]}),
    ],
    ids=["plain", "repeats", "numbered within groups"],
)
def test_long_data_are_made_wide(cli, write, unit, trials, more):
    cases = [(i, week) for i in range(12) for week in (0, 4, 8) for _ in range(trials)]
    rows = [f"{unit(i) + 1},{'ab'[i // 6]},{week},{k * k % 31}.5" for k, (i, week) in enumerate(cases)]
    spec = drafted(cli, write, "subject,group,week,y", rows)
    assert spec["data"]["main"]["wide"] == {"id": "subject", "by": "week", "values": ["y"]} | more
    assert reprokit.run("d.yaml")["groups"].n == 12
    assert spec["analyses"]["profiles"]["within"] == {"measure": ["y.0", "y.4", "y.8"]}


def test_an_analysis_that_the_rows_do_not_allow_is_a_comment_with_its_reason(cli, write):
    spec = drafted(cli, write, "a,b,c,d", ["1.5,2,3,9", "2,1.5,7,4", "4,4,1.5,2"])
    assert list(spec["analyses"]) == ["summary"]
    assert "# Not run: " in Path("d.yaml").read_text(encoding="utf-8")


def test_the_slow_methods_are_not_tried(cli, write, monkeypatch):
    monkeypatch.setattr("reprokit._methods.missing_cells.em.em", None)
    drafted(cli, write, "x,y", [f"{i * i % 13}.5,{i * 7 % 11 if i % 4 else ''}" for i in range(20)])
    assert "#   method: em" in Path("d.yaml").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("text", "message"),
    [("a,b\nx,y\nz,w\n", "numer|number"), ("a,b\n1,2\n2,1\n3,5\n4,3x\n5,7\n6,5\n", "3x")],
)
def test_a_file_that_cannot_be_analysed_gets_no_spec(cli, write, text, message):
    done = cli("init", write("d.csv", text))
    assert done.exit_code == 2
    assert re.search(message, done.stderr)
    assert os.listdir() == ["d.csv"]


def test_nothing_is_overwritten(cli, write):
    spec = write("sweat.yaml", "mine")
    assert cli("init", FIXTURES / "sweat.dat").exit_code == 2
    assert (spec.read_text(), os.listdir()) == ("mine", ["sweat.yaml"])


@pytest.mark.parametrize("name", sorted(path.stem for path in REPORTS.glob("*.yaml")))
def test_an_example_comes_with_its_data(cli, name):
    assert cli("init", "--example", name).exit_code == 0
    assert cli("audit", f"{name}.yaml").exit_code == 0


def test_the_tutorials_files_are_those_that_its_script_makes(cli):
    assert cli("init", "--example", "stroop").exit_code == 0
    shipped = {path: path.read_text("utf-8") for path in [Path("manuscript.md"), *Path().rglob("*.csv")]}
    for path in shipped:
        path.unlink()
    runpy.run_path("simulate.py", run_name="__main__")
    assert len(shipped) == 34
    assert {path: path.read_text("utf-8") for path in shipped} == shipped


def test_a_changed_file_rebuilds_exactly_the_reports_that_use_it(cli):
    need(shutil.which("make"), "make is not installed")
    need_pango()
    assert cli("init", FIXTURES / "sweat.dat", "--makefile").exit_code == 0
    assert cli("init", "--example", "four-companies").exit_code == 0

    def make():
        argv = ["make", "-j2", f"REPROKIT={sys.executable} -m reprokit"]
        output = subprocess.run(argv, capture_output=True, text=True, check=True).stdout
        return sorted(
            name for name in ("sweat", "four-companies") for _ in range(output.count(f"'{name}.yaml'"))
        )

    assert make() == ["four-companies", "sweat"]
    assert make() == []
    Path("sweat.dat").touch()
    assert make() == ["sweat"]


@pytest.mark.parametrize(
    ("header", "variables"),
    [("stock,y,z", ("y", "z")), ("q1,q2,q3", ("q1", "q2", "q3"))],
    ids=["codes", "ratings"],
)
def test_codes_are_groups_and_ratings_are_not(cli, write, header, variables):
    spread = 5 if header.startswith("q") else 97
    rows = [f"{1 + i % 6},{1 + i * i % 101 % spread},{1 + i**3 % 103 % spread}" for i in range(48)]
    assert cli("init", write("d.csv", "\n".join([header, *rows]))).exit_code == 0
    assert reprokit.run("d.yaml")["summary"].axes["variables"] == variables
