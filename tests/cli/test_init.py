import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import reprokit
from tests.support import FIXTURES, REPORTS, need, need_pango


@pytest.fixture(autouse=True)
def _empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("file", "methods", "variables"),
    [
        ("sweat.dat", {"one-sample", "normality"}, ("V1", "V2", "V3")),
        ("mtcars.csv", {"one-sample", "normality", "two-sample"}, ("mpg", "hp", "wt")),
        ("barley.csv", {"one-sample", "normality", "manova"}, ("Y1", "Y2")),
        (
            "airquality.csv",
            {"one-sample", "normality", "manova", "em"},
            ("Ozone", "Solar.R", "Wind", "Temp", "Day"),
        ),
    ],
)
def test_the_spec_suits_the_file_and_builds(cli, file, methods, variables):
    assert cli("init", FIXTURES / file).exit_code == 0
    spec = Path(file).with_suffix(".yaml")
    run = reprokit.run(spec)
    assert {result.method for result in run.analyses.values()} == methods
    assert run["mean"].axes["variables"] == variables
    assert cli("build", spec, "--to", "html").exit_code == 0


def test_awkward_columns(cli, write):
    rows = [
        f"{i};2020-01-{i:02d};{i * i % 7},5;{i * 5 % 11};{i * i % 7 + i * 5 % 11},5;1;{'xyz'[i % 3]}"
        for i in range(1, 19)
    ]
    write("my data.csv", "\n".join(["id;day;a: #[b];null;total;one;g'", *rows]))
    assert cli("init", "my data.csv").exit_code == 0
    run = reprokit.run("my-data.yaml")
    assert run["mean"].axes["variables"] == ("a: #[b]", "null")
    assert set(run.analyses) == {"mean", "normality", "groups", "chart"}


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
    assert reprokit.run("d.yaml")["mean"].axes["variables"] == variables
