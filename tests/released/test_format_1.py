"""What format 1 released keeps working. The expected values are what commit 0a45917 gave."""

import json
import shutil

import pytest

import reprokit
from tests.released import snapshot
from tests.released.snapshot import FORMAT_1
from tests.support import command, need_r

RELEASED = json.loads((FORMAT_1 / "surface.json").read_text(encoding="utf-8"))

# Results that were wrong in the release, by spec. The docs say what is right, and how to get the old value.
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


@pytest.mark.parametrize("part", ["flags", "spec_keys", "quantities"])
def test_names_stay(part):
    current = getattr(snapshot, part)()
    lost = {owner: set(names) - set(current[owner]) for owner, names in RELEASED[part].items()}
    assert not any(lost.values()), lost


def nearly(shape, cells):
    return [shape, [pytest.approx(x, rel=1e-7, abs=1e-11) if isinstance(x, float) else x for x in cells]]


@pytest.mark.parametrize("spec", sorted(FORMAT_1.glob("specs/*.yaml")), ids=lambda spec: spec.stem)
def test_a_frozen_spec_gives_its_released_results(spec):
    before = json.loads((FORMAT_1 / "results" / f"{spec.stem}.json").read_text(encoding="utf-8"))
    document = reprokit.run(spec, allow_outside=True).to_dict()
    now = snapshot.digest(document)
    assert document["reprokit"] == 1
    for part in ("keys", "analysis_keys", "finding_keys"):
        assert set(before[part]) <= set(now[part])
    assert now["verdicts"] == before["verdicts"]
    changed = {name for name, value in before["values"].items() if now["values"][name] != nearly(*value)}
    assert changed == set(CORRECTED.get(spec.stem, ()))


@pytest.fixture
def with_plugin(project, write):
    """Run a command on a spec that prints these numbers, with the frozen plugin installed."""
    shutil.copytree(FORMAT_1 / "plugin", project / "site")
    write("site/spread-1.dist-info/METADATA", "Metadata-Version: 2.1\nName: spread\nVersion: 1\n")
    write("site/spread-1.dist-info/entry_points.txt", "[reprokit.methods]\nspread = spread:METHOD\n")

    def run(printed, name, *flags):
        analyses = {key: {"method": "spread", "printed": {key: text}} for key, text in printed.items()}
        data = {"d": {"file": "fixtures/sweat.dat"}}
        write("s.yaml", json.dumps({"reprokit": 1, "data": data, "analyses": analyses}))
        return command(name, "s.yaml", *flags, env={"PYTHONPATH": str(project / "site")})

    return run


def test_a_released_plugin_keeps_its_diagnoses(with_plugin):
    # The worksheet's variances sum to 206.295, of which 19/20 is 195.981. R: qt(.95, 19), qchisq(.95, 20).
    printed = {"total": "195.981", "point": "1.72913", "upper": "31.4104", "p_value": "1.0e-400"}
    audit = json.loads(with_plugin(printed, "run", "--json").stdout)["audit"]
    assert [each["cause"] for each in audit] == ["divisor", "one_tail", "df", None]
    assert audit[-1]["verdict"] == "agrees"


def test_a_released_plugin_builds_and_verifies(with_plugin, project):
    assert "1 agrees" in with_plugin({"total": "206.295"}, "build", "--to", "html").stdout
    assert "The spread" in (project / "build/s.html").read_text(encoding="utf-8")
    need_r()
    done = with_plugin({"total": "206.295"}, "verify", "--json")
    assert done.returncode == 0, done.stderr
    assert "sum(diag(cov(" in with_plugin({"total": "206.295"}, "export-r").stdout
