"""The elementary methods and the projections, from specs: data sets, the audit, and R."""

import json
import subprocess

import numpy as np
import pandas as pd
import polars as pl
import pytest

import reprokit
from reprokit import ReprokitError
from reprokit._data import opening
from reprokit._data.formats import parquet
from reprokit._pipeline.execute import Settings, execute
from tests.stats.survey import MEASURES, survey
from tests.support import FIXTURES, need_r

SUMMARY = {"n": 20, "mean": [1, 2, 3], "cov": [[2, 1, 0.5], [1, 3, 0.2], [0.5, 0.2, 1]]}
ON_ROWS = {
    "margins": {"method": "describe", "data": "gaps", "by": ["g", "h"]},
    "levels": {"method": "describe", "data": "gaps", "by": "g", "categories": ["h", "g"], "variables": "x"},
    "counts": {"method": "describe", "data": "all", "by": "g", "variables": "g"},
    "welch": {"method": "t-test", "data": "all", "group": "g"},
    "pooled": {
        "method": "t-test",
        "data": "gaps",
        "group": "h",
        "levels": ["mid", "lo"],
        "variance": "pooled",
    },
    "one mean": {"method": "t-test", "data": "gaps", "mu0": 0.5, "alternative": "less"},
    "pairs": {"method": "t-test", "data": "gaps", "first": ["x", "x"], "second": ["y", "z"]},
    "pearson": {"method": "correlation", "data": "gaps"},
    "ranks": {"method": "correlation", "data": "gaps", "kind": "spearman", "given": "u"},
    "table": {"method": "cross-table", "data": "gaps", "rows": "g", "columns": "h"},
    "fit": {"method": "cross-table", "data": "all", "rows": "h", "proportions": {"hi": 1, "lo": 1, "mid": 2}},
    "binomial": {"method": "cross-table", "data": "gaps", "rows": "g", "proportions": ["1/4", "3/4"]},
    "mcnemar": {"method": "cross-table", "data": "all", "rows": "up", "columns": "over", "paired": True},
    "fourfold": {"method": "cross-table", "data": "all", "rows": "g", "columns": "h", "filter": "h != 'lo'"},
    "rotated": {"method": "pca", "data": "gaps", "scale": True, "components": 2, "rotation": "varimax"},
    "components": {"method": "pca", "data": "all"},
    "functions": {"method": "discriminant", "data": "all", "group": "h", "prior": ["1/2", "1/4", "1/4"]},
}
ON_SUMMARIES = {
    "summary": {"method": "describe", "data": "one"},
    "two summaries": {"method": "t-test", "data": ["one", "two"]},
    "partial": {"method": "correlation", "data": "one", "given": "V3"},
    "axes": {"method": "pca", "data": "one"},
}


@pytest.fixture
def spec(write):
    def write_spec(analyses, suffix="csv"):
        data = {"one": {"summary": SUMMARY}, "two": {"summary": SUMMARY | {"n": 9, "mean": [2, 2, 2]}}}
        for name, rows in {"all": survey(4), "gaps": survey(4, gaps=3)}.items():
            path = write(f"{name}.{suffix}", rows.to_csv(index=False))
            if suffix == "parquet":
                pl.read_csv(path.read_bytes()).write_parquet(path, row_group_size=10)
            data[name] = {"file": f"{name}.{suffix}", "missing": "pairwise"}
        data["all"] |= {"missing": "error", "derive": {"up": "x > 0", "over": "z > 1"}, "variables": MEASURES}
        return write("spec.yaml", json.dumps({"reprokit": 1, "data": data, "analyses": analyses}))

    return write_spec


def test_streamed_rows_give_the_numbers_of_rows_in_memory(spec, monkeypatch):
    path = spec(ON_ROWS, "parquet")
    held = reprokit.run(path)
    monkeypatch.setattr(parquet, "BLOCK_CELLS", 40)
    monkeypatch.setattr(opening, "HELD_CELLS", 0)
    streamed = reprokit.run(path)
    assert "second pass over a large file" in " ".join(streamed["welch"].notes)
    for analysis in ON_ROWS:
        assert {name.split(".")[0] for name in held[analysis].values.keys() - streamed[analysis].values} <= {
            "levene",
            "scores",
        }
        for name, value in streamed[analysis].values.items():
            np.testing.assert_allclose(
                value, held[analysis][name], 1e-9, 1e-12, err_msg=f"{analysis}: {name}"
            )


def test_r_confirms_every_quantity_and_runs_the_exported_script(spec, cli):
    need_r("car", "effectsize", "MASS", "psych", "rrcov", "vcd")
    path = spec(ON_ROWS | ON_SUMMARIES)
    checks = json.loads(cli("verify", path, "--json").stdout)["verification"]["checks"]
    assert [each for each in checks if each["status"] != "agrees"] == []
    script = cli("export-r", path).stdout
    done = subprocess.run(["Rscript", "-"], input=script, capture_output=True, encoding="utf-8", check=True)
    assert f"{reprokit.run(path)['welch'].t[0]:.4f}" in done.stdout


def test_every_alternative_can_be_computed(spec):
    """The audit passes over one that fails, so a fault in one would otherwise go unseen."""
    for each in execute(spec(ON_ROWS | ON_SUMMARIES), Settings()).analyses.values():
        for alternative in each.method.alternatives(each.job, each.result):
            other = alternative.compute()
            steps = getattr(other, "steps", other)
            assert all(np.isfinite(steps[name]).all() for name in steps), alternative.description
            assert all(each.view.quantity(name) for name in steps)


def finding(keys, printed, data=None):
    rows = pd.read_csv(FIXTURES / "mtcars.csv") if data is None else data
    return reprokit.run({"data": {"d": rows}, "analyses": {"a": {**keys, "printed": printed}}}).audit[0]


GEARS = {"method": "t-test", "variables": "mpg", "group": "am"}
CARS = {"variables": ["mpg", "hp", "wt"]}


# Each printed value is R's for mtcars, from the call beside it.
@pytest.mark.parametrize(
    ("keys", "printed", "cause"),
    [
        (GEARS, {"t[mpg]": "-4.1061"}, "variance"),  # t.test(mpg ~ am, var.equal = TRUE)
        (GEARS, {"p_value[mpg]": "0.0006868"}, "one_tail"),  # t.test(mpg ~ am, alternative = "less")
        (GEARS, {"groups.se[2, 1]": "6.1665"}, "sd_for_se"),  # sd(mpg[am == 1])
        (GEARS, {"groups.sd[2, 1]": "1.7103"}, "se_for_sd"),  # sd(mpg[am == 1]) / sqrt(13)
        ({"method": "describe", **CARS}, {"sd[mpg]": "5.9320"}, "divisor"),  # sd(mpg) * sqrt(31 / 32)
        (GEARS, {"d[mpg]": "-1.4993"}, "effect_size"),  # 2 * -4.1061 / sqrt(30)
        ({"method": "describe", **CARS}, {"interval[mpg, lower]": "18.002"}, "interval"),  # 1.96 SE
        ({"method": "correlation", **CARS}, {"r[mpg, wt]": "-0.8864"}, "kind"),  # cor(method = "spearman")
        ({"method": "pca", **CARS}, {"shares[2]": "0.11736"}, "scale"),  # prcomp(scale. = TRUE)
    ],
)
def test_the_usual_mistakes_are_named(keys, printed, cause):
    found = finding(keys, printed)
    assert (found.verdict, found.cause) == ("differs", cause)


@pytest.mark.parametrize(
    ("keys", "printed", "name"),
    [
        ({**GEARS, "software": "spss"}, {"t[mpg]": "-4.1061"}, "pooled"),
        ({"method": "describe", **CARS, "software": "spss"}, {"q1[mpg]": "15.275"}, "(n + 1)p"),  # type = 6
        ({"method": "pca", **CARS, "software": "r"}, {"component_sd[1]": "67.643"}, "princomp"),
    ],
)
def test_a_programs_own_definition_agrees(keys, printed, name):
    found = finding(keys, printed)
    assert (found.verdict, found.cause) == ("agrees", "convention")
    assert name in found.explanation


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"method": "t-test", "data": ["one", "two"], "levels": ["a", "b"]}, "Remove levels"),
        (
            {"method": "t-test", "data": "all", "first": "x", "second": "y", "variables": MEASURES},
            "Remove variables",
        ),
        ({"method": "describe", "data": "gaps", "missing": "error"}, "are missing in rows"),
        ({"method": "describe", "data": "all", "variables": ["x", "g"]}, "'g' holds text"),
        ({"method": "describe", "data": "one", "by": "V1"}, "is a summary"),
        ({"method": "discriminant", "data": "gaps", "group": "g"}, "missing"),
        ({"method": "discriminant", "data": "all", "group": "g", "prior": "same"}, "prior"),
    ],
)
def test_a_faulty_analysis_is_refused_at_its_line(spec, keys, message):
    with pytest.raises(ReprokitError, match=rf"\.(yaml|csv):\d+: .*{message}"):
        reprokit.run(spec({"a": keys}))


def test_cells_missing_in_a_group_that_is_not_compared_do_not_matter():
    rows = survey()
    keys = {"method": "t-test", "group": "h", "levels": ["hi", "lo"]}
    results = [
        reprokit.run({"data": {"d": data}, "analyses": {"a": keys}})["a"]
        for data in (rows, rows.assign(x=rows["x"].where(rows["h"] != "mid")))
    ]
    assert results[0]["levene.f"] == pytest.approx(results[1]["levene.f"])


@pytest.mark.parametrize(
    ("printed", "name"),
    [
        ({"d[mpg]": "-1.8897"}, "first group alone"),  # -7.244939 / sd(mpg[am == 0])
        ({"d.interval[mpg, lower]": "-2.304"}, "d ± t × SE"),  # d - qt(.975, 30) * sqrt(32/247 + d^2/64)
    ],
)
def test_papers_ways_with_d_are_named(printed, name):
    assert name in finding(GEARS, printed).explanation


def test_jasp_has_rs_p_value_for_ranks_without_ties():
    # cor.test(1:5, c(1, 2, 3, 5, 4), method = "spearman"): 10 of the 120 orders are as extreme.
    rows = {"a": [1, 2, 3, 4, 5], "b": [1, 2, 3, 5, 4]}
    keys = {"method": "correlation", "kind": "spearman", "software": "jasp"}
    assert finding(keys, {"p_value[1]": "0.0833"}, pd.DataFrame(rows)).verdict == "agrees"
