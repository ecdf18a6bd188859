"""Exported scripts are run by R in the C locale, and must print our numbers."""

import csv
import gzip
import io
import json

import numpy as np
import pytest

from reprokit._data import opening
from reprokit._declare.quantity import describe
from reprokit._pipeline.execute import Settings, execute
from reprokit._rbridge import read_calls
from reprokit._rbridge.export import export_r
from reprokit._rbridge.verify import verify
from tests.rbridge.support import METHODS, PACKAGES, is_printed, run_r, run_spec, sections
from tests.support import REPORTS, A, B, need_r

T2 = "t2 f p_value critical intervals.t2 intervals.bonferroni"
PRINTED = {
    "one": f"{T2} wilks likelihood_ratio gap.intervals.t2 gap.intervals.bonferroni",
    "robust": "t2 f df2 p_value",
    "paired": T2,
    "repeated": T2,
    "two": T2,
    "unequal": f"{T2} df2",
    "type1": "coefficients Var.pillai Var.wilks Loc.roy",
    "type2": "factor(am).wilks.p_value factor(size).pillai.f steps.h steps.wilks.f both.wilks.f",
    "type3": "coefficients wt.f factor(am).p_value factor(power).p_value slope.f",
    "aliased": "factor(am).wilks.f factor(size).pillai.f",
    "plot": "filled e h h_biased t0_squared t0_squared_biased a1 a2 df_adjusted",
    "normality": "skewness.b skewness.p_value kurtosis.statistic kurtosis.p_value",
    "chart": "signals ucl",
    "subgroups": "signals",
    "months": "ucl",
    "fixed": "signals ucl",
    "expanding": "signals",
    "em": "mean cov",
    "step": "mean cov",
    "mcmc": "mean intervals.credible",
    "serial": "phi omega statistic p_value intervals.chi2",
    "ratios": "ratio",
    "coverage": "coverage",
    "t": "critical p_value",
    "f": "critical",
    "roy": "critical p_value",
}
SIMULATED = ("mcmc", "roy")

ROWS = [["u", "v", "g"], *([u + 0.5, v, "a"] for u, v in A), *([u + 0.5, v, "é b"] for u, v in B)]
PLAIN = "".join(",".join(map(str, row)) + "\n" for row in ROWS)
SPACED = PLAIN.replace("é b", '"é b"').replace(",", " ")
NUMBERED = "".join(f'"r{i}" {line}\n' if i else f"{line}\n" for i, line in enumerate(SPACED.splitlines()))
TWO_SAMPLE = (
    "analyses: {a: {method: two-sample, group: g, levels: [a, É B], variables: [u, v], missing: drop}}"
)


def exported(outcome):
    return export_r(outcome.spec, outcome.for_r())


@pytest.fixture(scope="module")
def printed(every_method, tmp_path_factory):
    need_r(*PACKAGES)
    return sections(
        run_r(tmp_path_factory.mktemp("export"), f"options(digits = 10)\n{exported(every_method)}")
    )


@pytest.mark.parametrize("name", PRINTED)
def test_each_method_prints_our_numbers(every_method, printed, name):
    result = every_method.analyses[name].result
    for quantity in PRINTED[name].split():
        assert is_printed(result[quantity], printed[name], 0.06 if name in SIMULATED else 2e-5), quantity
    if "signals" in result:
        assert is_printed(result["t2"][result["t2"] > result["ucl"]], printed[name])


@pytest.mark.parametrize("method", METHODS)
def test_every_analysis_prints_one_of_its_tests_or_else_an_estimate(every_method, printed, method):
    for name, each in every_method.analyses.items():
        if each.method.name == method and name not in PRINTED:
            roles = {key: describe(key, each.method.quantities).role for key in each.result.values}
            simulated = each.result.standard_errors or method == "distribution"
            has_test = "p_value" in roles.values() and not simulated
            wanted = (
                ("statistic", "p_value") if has_test else ("statistic", "critical", "quantile", "estimate")
            )
            cells = np.hstack([np.ravel(each.result[key]) for key, role in roles.items() if role in wanted])
            telling = cells[np.isfinite(cells) & (cells != cells.round())]
            assert any(is_printed(cell, printed[name], 0.02 if simulated else 1e-4) for cell in telling), name


@pytest.mark.parametrize("path", sorted(REPORTS.glob("*.yaml")), ids=lambda path: path.stem)
def test_the_shipped_reports_run(path, tmp_path):
    need_r(*PACKAGES)
    outcome = execute(path, Settings())
    numbers = sections(run_r(tmp_path, exported(outcome)))
    assert list(numbers) == list(outcome.analyses)
    for name, each in outcome.analyses.items():
        for quantity in {"statistic", "t0_squared", "ratio"} & set(each.result.values):
            assert is_printed(each.result[quantity], numbers[name], 1e-5)


FILES = {
    "comma": (PLAIN, "read.csv("),
    "semicolon": (PLAIN.replace(",", ";").replace(".", ","), "read.csv2("),
    "tab": (PLAIN.replace(",", "\t"), "read.delim("),
    "spaces": (SPACED, "header = TRUE"),
    "row names": (NUMBERED, "row.names = 1"),
    "padded": (PLAIN.replace(",", ", "), "strip.white = TRUE"),
    "title": (f"A trial\n\n{PLAIN}", "skip = 2"),
    "missing": (f"{PLAIN}.,3,a\n", 'na.strings = c("."'),
    "mark": (PLAIN.encode("utf-8-sig"), "read.csv("),
    "windows": (PLAIN.replace("\n", "\r\n").encode("cp1252"), 'encoding = "latin1"'),
    "gzip": (gzip.compress(PLAIN.encode()), "read.csv("),
    "utf-16": (PLAIN.encode("utf-16"), "data.frame("),
    "untidy": (PLAIN.replace("é b", "é  b", 1), "data.frame("),
    "markdown": ("|u|v|g|\n|-|-|-|\n" + "".join(f"|{u}|{v}|{g}|\n" for u, v, g in ROWS[1:]), "data.frame("),
}


def test_files_are_read_by_the_usual_call_or_else_written_out(tmp_path, write):
    """Each file holds A against B, whose T² is 7.71884."""
    need_r()
    frame = f'd <- read.csv("{write("plain.csv", PLAIN)}", encoding = "UTF-8"); d$g <- factor(d$g)'
    run_r(tmp_path, f'{frame}; saveRDS(d, "d.rds"); save(d, file = "d.rda")', "C.UTF-8")
    files = FILES | {
        "rds": ((tmp_path / "d.rds").read_bytes(), "readRDS("),
        "rda": ((tmp_path / "d.rda").read_bytes(), "load("),
    }
    scripts = []
    for i, (name, (content, call)) in enumerate(files.items()):
        write(f"é '{i}.dat", content)
        analyses = TWO_SAMPLE.replace("{a:", f"{{{name}:")
        scripts.append(
            exported(run_spec(tmp_path, f'reprokit: 1\ndata: {{d: {{file: "é \'{i}.dat"}}}}\n{analyses}'))
        )
        assert call in scripts[-1].partition("----")[0], name
    numbers = sections(run_r(tmp_path, "".join(scripts)))
    assert [name for name in files if not is_printed(7.71884, numbers[name])] == []


def test_a_script_says_where_its_paths_start(project, cli):
    script = cli("export-r", "reports/perspiration.yaml").stdout
    assert 'read.table("fixtures/sweat.dat"' in script
    assert "setwd()" in script
    assert "setwd()" not in cli("export-r", project / "reports/perspiration.yaml").stdout


def test_parts_are_bound_together(tmp_path, write, monkeypatch):
    need_r()
    monkeypatch.setattr(opening, "HELD_CELLS", 10)
    header, *rows = PLAIN.splitlines(keepends=True)
    write("parts/1.csv", header + "".join(rows[::2]))
    write("parts/2.csv", header + "".join(rows[1::2]))
    outcome = run_spec(tmp_path, f"reprokit: 1\ndata: {{d: {{file: parts}}}}\n{TWO_SAMPLE}")
    assert outcome.datasets["d"].streamed
    assert is_printed(7.71884, sections(run_r(tmp_path, exported(outcome)))["a"])


def test_data_that_are_too_many_to_write_out_stop_the_script(tmp_path, write, monkeypatch):
    monkeypatch.setattr(read_calls, "MAX_INLINE_CELLS", 10)
    write("d.csv", PLAIN.encode("utf-16"))
    script = exported(run_spec(tmp_path, f"reprokit: 1\ndata: {{d: {{file: d.csv}}}}\n{TWO_SAMPLE}"))
    assert '#   g: text\n#   u: numbers\n#   v: numbers\nd_data <- stop("read the data here")' in script


def test_derive_filter_and_missing_are_done_in_r(tmp_path, write):
    need_r()
    cells = ["n.d." if i == 4 else str(i * 7 % 11 + 1) for i in range(30)]
    rows = [
        f"{10 + i * i % 17},{cell},{'TRUE' if i % 5 else 'FALSE'},{'xyz'[i % 3]}"
        for i, cell in enumerate(cells)
    ]
    write("d.csv", "\n".join(["price,dose,ok,site", *rows, ",3,TRUE,x", ""]))
    spec = """
        reprokit: 1
        data:
          d:
            file: d.csv
            derive:
              change: 100 * diff(log(PRICE))
              price: price - mean(price)
              dose: ifelse(dose == "n.d.", 0, 1)
              site: ifelse(site %in% c("X", "y"), 2, 5)
            filter: ok or site * 2 < 5
            variables: [change, price, dose, site]
            missing: drop
        analyses:
          test: {method: one-sample}
          em: {method: em, steps: 3}
    """
    outcome = run_spec(tmp_path, spec)
    numbers = sections(run_r(tmp_path, exported(outcome)))
    assert is_printed(outcome.analyses["test"].result["t2"], numbers["test"])
    assert is_printed(outcome.analyses["em"].result["cov"], numbers["em"], 1e-5)


def test_badly_scaled_columns_are_not_refused(tmp_path):
    need_r()
    outcome = run_spec(tmp_path, "{reprokit: 1, analyses: {a: {method: one-sample}}}", a=A * [1e-4, 1e5])
    assert is_printed(22.45283, sections(run_r(tmp_path, exported(outcome)))["a"])


@pytest.mark.parametrize("locale", ["C", "C.UTF-8"])
def test_names_stay_data(tmp_path, write, locale):
    """Were a name taken for code, R would fail to parse the script, or stop."""
    need_r("car")
    u, v, g, odd = 'größe "cm"', "v`); stop(1); (`\\", "the group", '"); stop(2)\n{{ 1 }} # é'
    levels = ["it's", 'a "b"']
    table = io.StringIO()
    csv.writer(table).writerows([[u, v, g], *([a, b, levels[c == "a"]] for a, b, c in ROWS[1:])])
    write("d.csv", table.getvalue().encode())

    def ticked(name):
        return "`" + name.replace("\\", "\\\\").replace("`", "\\`") + "`"

    spec = {
        "reprokit": 1,
        "title": odd.replace("{", "{{").replace("}", "}}"),
        "data": {odd: {"file": "d.csv", "derive": {"if": f"{ticked(u)} * 2"}, "filter": f"{ticked(v)} > 0"}},
        "analyses": {
            "two": {
                "method": "two-sample",
                "group": g,
                "variables": ["if", v],
                "combinations": {"\"é`'": [1, 1]},
            },
            "model": {"method": "manova", "formula": f"{ticked(u)} ~ {ticked(g)}"},
            odd: {"method": "one-sample", "variables": [u, v]},
        },
    }
    outcome = run_spec(tmp_path, json.dumps(spec))
    numbers = sections(run_r(tmp_path, exported(outcome), locale))
    assert is_printed(7.71884, numbers["two"])
    assert is_printed(outcome.analyses["model"].result["f"], numbers["model"], 1e-3)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("LC_ALL", locale)
        checks = verify(outcome.for_r()).checks
    agreed = {(check.analysis, check.quantity) for check in checks if check.status == "agrees"}
    assert {("two", "\"é`'.estimate"), ("model", "`the group`.f"), (odd, "t2")} <= agreed
