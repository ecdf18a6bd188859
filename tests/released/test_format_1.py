"""What format 1 released keeps working. The expected values are what commits 0a45917 and 201c1b6 gave."""

import json
import shutil
from functools import partial

import matplotlib
import numpy as np
import pytest
from scipy import stats

import reprokit
from tests.released import snapshot
from tests.released.snapshot import FORMAT_1
from tests.support import command, need_r

RELEASED = json.loads((FORMAT_1 / "surface.json").read_text(encoding="utf-8"))

# Results that were wrong in the release, by spec. The changelog says how to get the old value.
CORRECTED = {
    "perspiration": ["normality: p_value", "normality: log10_p"],
    "stock-indices": ["normality: log10_p"],
}


def test_exported_names_keep_their_arguments_in_their_positions():
    current = snapshot.exports()
    for name, before in RELEASED["exports"].items():
        now = current[name]
        positional = [argument for argument, by_position, _ in before if by_position]
        assert [argument for argument, by_position, _ in now if by_position][: len(positional)] == positional
        assert {each[0] for each in before} <= {each[0] for each in now}, name
        assert {each[0] for each in now if each[2]} <= {each[0] for each in before if each[2]}, name


@pytest.mark.parametrize("part", ["flags", "spec_keys", "quantities", "attributes"])
def test_names_stay(part):
    current = getattr(snapshot, part)()
    lost = {owner: set(names) - set(current[owner]) for owner, names in RELEASED[part].items()}
    assert not any(lost.values()), lost


def is_unchanged(name, before, now):
    # R-hat is computed from ranks, among which two draws can change places on another processor.
    # EM's rate is a ratio of its last, tiny changes, whose digits depend on the linear algebra library.
    close = partial(pytest.approx, rel=1e-4 if name.endswith(("rhat", ": rate")) else 1e-7, abs=1e-11)
    (shape, cells), (new_shape, new_cells) = before, now
    expected = [close(x) if isinstance(x, float) else x for x in cells]
    return new_shape == shape and new_cells[: len(cells)] == expected


@pytest.mark.parametrize("spec", sorted(FORMAT_1.glob("specs/*.yaml")), ids=lambda spec: spec.stem)
def test_a_frozen_spec_gives_its_released_results(spec):
    before = json.loads((FORMAT_1 / "results" / f"{spec.stem}.json").read_text(encoding="utf-8"))
    document = reprokit.run(spec, allow_outside=True).to_dict()
    now = snapshot.digest(document, kept=None)
    assert document["reprokit"] == 1
    for part in ("keys", "analysis_keys", "finding_keys"):
        assert set(before[part]) <= set(now[part])
    assert now["verdicts"] == before["verdicts"]
    assert now["differ"] == before.get("differ", now["differ"])
    changed = {
        name for name, value in before["values"].items() if not is_unchanged(name, value, now["values"][name])
    }
    assert changed == set(CORRECTED.get(spec.stem, ()))


@pytest.mark.parametrize("program", sorted(FORMAT_1.glob("programs/*")), ids=lambda program: program.stem)
def test_a_program_from_the_docs_runs(project, program):
    matplotlib.use("agg")
    exec(program.read_text(encoding="utf-8"), {})


@pytest.mark.parametrize(
    ("line", "status", "files"),
    [
        ("check reports/manuscript.pdf", 1, ""),
        (
            "check reports/manuscript.pdf fixtures/iris.csv -o reports --spec found.yaml",
            1,
            "found.yaml reports/found.html reports/found.json reports/found.marked.pdf",
        ),
        (
            "check reports/manuscript.pdf -o reports",
            1,
            "reports/manuscript.html reports/manuscript.marked.pdf",
        ),
        ("check reports/manuscript.pdf fixtures/missing.csv", 2, ""),
        ("check fixtures/README.md", 3, ""),
        ("init --example iris-manuscript", 0, "iris-manuscript.yaml manuscript.pdf iris.csv"),
        ("init fixtures/iris.csv --makefile", 0, "iris.yaml Makefile"),
        (
            "build reports/iris-species.yaml reports/perspiration.yaml -o site --to html,json --depfile",
            0,
            "site/index.html site/perspiration.html site/perspiration.json site/perspiration.d",
        ),
        ("run reports/perspiration.yaml --json", 0, ""),
        ("export-r reports/perspiration.yaml", 0, ""),
        ("methods one-sample", 0, ""),
        ("schema", 0, ""),
    ],
)
def test_a_command_keeps_its_status_and_its_files(cli, project, line, status, files):
    assert cli(*line.split()).exit_code == status
    assert [name for name in files.split() if not (project / name).is_file()] == []


def test_a_spec_with_nothing_to_audit_does_not_fail_a_makefile(cli, project):
    cli("init", "fixtures/iris.csv")
    assert cli("audit", "iris.yaml").exit_code == 0


def test_the_csv_keeps_its_columns_in_their_order(cli, project):
    assert cli("audit", "reports/perspiration.yaml", "--csv", "a.csv", "--junit", "a.xml").exit_code == 0
    released = (
        "file,line,analysis,where,quantity,printed,computed,verdict,known,cause,root,changes_decision,fails,"
        "explanation,basis,document,page,context"
    )
    assert (project / "a.csv").read_text(encoding="utf-8").startswith(released)


@pytest.mark.parametrize("spec", ["perspiration", "iris-manuscript"])
def test_a_template_keeps_its_blocks(cli, project, write, spec):
    names = ["header", "verdict", "introduction", "contents", "audit", "verification", "provenance", "footer"]
    inside = dict.fromkeys(names, "{{ title }}")
    inside["analysis"] = "{{ analysis.name }} {{ analysis.title }} {{ analysis.result.method }}"
    blocks = [
        f"{{% block {n} %}}<!--{n}-->{{{{ super() }}}}{text}{{% endblock %}}" for n, text in inside.items()
    ]
    write("house.html", '{% extends "report.html" %}' + "".join(blocks))
    assert cli("build", f"reports/{spec}.yaml", "--to", "html", "--template", "house.html").exit_code == 0
    page = (project / f"build/{spec}.html").read_text(encoding="utf-8")
    assert [name for name in inside if f"<!--{name}-->" not in page] == []


@pytest.fixture
def with_plugin(project, write):
    """Run a command on a spec that prints these numbers, with the frozen plugin installed."""
    shutil.copytree(FORMAT_1 / "plugin", project / "site")
    write("site/spread-1.dist-info/METADATA", "Metadata-Version: 2.1\nName: spread\nVersion: 1\n")
    write(
        "site/spread-1.dist-info/entry_points.txt",
        "[reprokit.methods]\nspread = spread:METHOD\nindependence = independence:METHOD\n",
    )

    def run(printed, name, *flags, method="spread"):
        analyses = {key: {"method": method, "printed": {key: text}} for key, text in printed.items()}
        data = {"d": {"file": "fixtures/sweat.dat"}}
        write("s.yaml", json.dumps({"reprokit": 1, "data": data, "analyses": analyses}))
        return command(name, "s.yaml", *flags, env={"PYTHONPATH": str(project / "site")})

    return run


def test_a_released_plugin_keeps_its_own_diagnoses(with_plugin):
    # The worksheet's variances sum to 206.295, of which 19/20 is 195.981.
    audit = json.loads(with_plugin({"total": "195.981"}, "run", "--json").stdout)["audit"]
    assert [each["cause"] for each in audit] == ["divisor"]


def test_the_plugin_of_the_docs_keeps_the_diagnoses_of_its_relations(with_plugin, sweat):
    chi2 = -(20 - 1 - 11 / 6) * np.log(np.linalg.det(sweat.corr()))
    printed = {"chi2": f"{chi2:.4f}", "p_value": f"{stats.chi2.sf(chi2, 2):.6f}"}
    audit = json.loads(with_plugin(printed, "run", "--json", method="independence").stdout)["audit"]
    assert [(each["verdict"], each["cause"]) for each in audit] == [("agrees", None), ("differs", "df")]


def test_a_released_plugin_builds_and_verifies(with_plugin, project):
    assert "1 agrees" in with_plugin({"total": "206.295"}, "build", "--to", "html").stdout
    assert "The spread" in (project / "build/s.html").read_text(encoding="utf-8")
    need_r()
    done = with_plugin({"total": "206.295"}, "verify", "--json")
    assert done.returncode == 0, done.stderr
    assert "sum(diag(cov(" in with_plugin({"total": "206.295"}, "export-r").stdout
