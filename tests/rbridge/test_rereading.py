"""R's own reading of files: it agrees with a right reading, and catches planted misreadings."""

import gzip
import json
import zipfile
from dataclasses import replace
from itertools import zip_longest

import numpy as np
import openpyxl
import pandas as pd
import pyreadstat
import pytest

from reprokit._core.rows import Numeric
from reprokit._data import dataset
from reprokit._data.steps import computing
from reprokit._data.table import number_column
from reprokit._rbridge import rereading
from reprokit._rbridge.export import export_r
from reprokit._rbridge.verify import verify
from tests.data.support import streaming
from tests.rbridge.support import is_printed, run_r, run_spec, sections
from tests.support import A, B, need_r

ROWS = [["u", "v", "g"], *([u + 0.5, v, "a"] for u, v in A), *([u + 0.5, v, "é b"] for u, v in B)]
PLAIN = "".join(",".join(map(str, row)) + "\n" for row in ROWS)
HEADER, *LINES = PLAIN.splitlines(keepends=True)
BODY = "".join(LINES)
TEST = {"method": "two-sample", "group": "g", "variables": ["u", "v"], "missing": "drop"}

# A's and B's rows, each as two measurements of one unit. Two more units are there to be filtered out.
LONG = "id,g,time,score,part\n" + "".join(
    f"{i},{g},{time},{value + step},{i % 100 // 90}\n"
    for time, j in (("pre", 0), ("post", 1))
    for i, (*values, g) in [*enumerate(ROWS[1:]), (90, (7, 70, "a")), (91, (1, 30, "a"))]
    for value in [values[j]]
    for step in (-0.25, 0.25)
)
WIDE = {"id": "id", "by": "time", "values": ["score"], "summarise": "mean"}

# Each holds A against B, whose T² is 7.71884: the files by name, the data set's keys, and the analysis's.
CASES = {
    "comma": ({"d.csv": PLAIN}, {}),
    "decimal comma": ({"d.csv": PLAIN.replace(",", ";").replace(".", ",")}, {}),
    "thousands": ({"d.csv": "u;v;g\n" + "".join(f"{u:.3f},00;{v:.0f};{g}\n" for u, v, g in ROWS[1:])}, {}),
    "spaces": ({"d.txt": PLAIN.replace("é b", '"é b"').replace(",", "  ")}, {}),
    "row names": ({"d.csv": HEADER + "".join(f'"r{i}",{line}' for i, line in enumerate(LINES))}, {}),
    "no header": ({"d.csv": BODY}, {"names": ["u", "v", "g"]}),
    "title and note": ({"d.csv": f"A trial\n\n{PLAIN}\nSource: made up\n"}, {}),
    "keys": ({"d.csv": f"1,2,x\n{PLAIN}-9,3,a\n4,4,a\n"}, {"skip": 1, "footer": 1, "na": ["-9"]}),
    "header rows": ({"d.csv": f"{HEADER}1,2,group\n{BODY}"}, {"header_rows": 2}),
    "types": ({"d.csv": PLAIN.replace(",a", ",1.1").replace("é b", "1.10")}, {"types": {"g": "text"}}),
    "total": ({"d.csv": "".join(f"{g},{u},{v}\n" for u, v, g in [*ROWS, (66, 60, "Total")])}, {}),
    "levels like numbers": ({"d.csv": PLAIN.replace(",a", ",0%").replace("é b", "5%")}, {}),
    "name of two words": (
        {
            "d.txt": "row no  u  v  g\n"
            + "".join(f"{i}  {u}  {v}  {g[0]}\n" for i, (u, v, g) in enumerate(ROWS[1:]))
        },
        {},
    ),
    "bare commas": ({"d.csv": f"{PLAIN},,\n\x1a"}, {}),
    "utf-16": ({"d.csv": PLAIN.replace("\n", "\r\n").encode("utf-16")}, {}),
    "cp1252, packed": ({"d.csv.gz": gzip.compress(PLAIN.encode("cp1252"))}, {}),
    "untidy": ({"d.csv": PLAIN.replace("é b", " é  b", 1).encode("utf-8-sig")}, {}),
    "percent": ({"d.csv": PLAIN.replace(".5,", ".5%,")}, {"types": {"u": "number"}}),
    "stacked": (
        {
            "1.csv": HEADER + "".join(LINES[:7]),
            "2.csv": "g;v;u\n" + "".join(f"{g};{v};{u}\n" for u, v, g in ROWS[8:]),
        },
        {},
    ),
    "range": ({"d.csv": f"x,y,z\n1,2,3\n4,5,6\n\n{PLAIN}".replace("\n", "\n9,,")}, {"range": "C5:E17"}),
    "joined header": (
        {"d.csv": "g,m,,n,\n,u,v,u,v\n" + "".join(f"{g},{u},{v},1,2\n" for u, v, g in ROWS[1:])},
        {"derive": {"u": "m.u", "v": "m.v"}},
    ),
    "file column": (
        {"a.csv": "".join(["x,y,z\n", *LINES[: len(A)]]), "b.csv": "".join(["x,y,z\n", *LINES[len(A) :]])},
        {"names": ["u", "v", "h"], "file_column": "g"},
    ),
    "letter case": ({"d.csv": PLAIN.replace("é b", "É B", 1)}, {}),
    "one column's marks": ({"d.csv": f"{PLAIN}a,3,a\n"}, {"na_in": {"u": ["a"]}}),
    "row sums": (
        {"d.csv": PLAIN.replace("u,v,g", "a,b,g")},
        {"derive": {"u": "rowSums(a, b, NA, na.rm = TRUE)", "v": "rowMeans(a, -b)"}},
    ),
    "analysis's filter": ({"d.csv": f"{PLAIN}30,2,a\n5,5,c\n"}, {"filter": "u < 20"}, {"filter": 'g != "C"'}),
    "wide": (
        {"d.csv": LONG},
        {"wide": WIDE | {"derive": {"u": "score.pre", "v": "score.post - score.pre"}}},
        {"filter": "part == 0"},
    ),
}

FROM_R = """
d <- read.csv("comma/d.csv", encoding = "UTF-8")
saveRDS(transform(d, g = factor(g)), "d.rds")
saveRDS(transform(d, g = sub("a", "NA", g)), "d.named-NA")
other <- 1:3
save(other, d, file = "d.rda")
d <- rbind(d, list(99, 1, "a"))
d$g <- haven::labelled(match(d$g, unique(d$g)), c(a = 1, b = 2))
d$u <- haven::labelled_spss(d$u, c(refused = 99), na_values = 99)
haven::write_sav(d, "d.sav")
rated <- transform(d, g = haven::labelled(as.double(g), c(never = 1, often = 2, always = 3)))
haven::write_sav(rated, "rated.sav")
d$u <- haven::zap_labels(d$u)
haven::write_dta(d, "d.dta")
haven::write_xpt(d, "d.xpt", version = 5)
"""


def run_cases(folder, cases):
    data, analyses = {}, {}
    for name, (files, keys, *own) in cases.items():
        (folder / name).mkdir(exist_ok=True)
        for file, content in files.items():
            (folder / name / file).write_bytes(content if isinstance(content, bytes) else content.encode())
        data[name] = {"file": [f"{name}/{file}" for file in files], **keys}
        analyses[name] = TEST | {"data": name} | dict(*own)
    return run_spec(folder, json.dumps({"reprokit": 1, "data": data, "analyses": analyses}))


def readings(outcome, folder):
    """The checks of the data alone. A template that only asks for the columns stands in for the method's."""
    need_r()
    path = folder / "columns.R"
    path.write_text("{% block verify %}{{ data.frame(result.axes.variables, factors=['g']) }}{% endblock %}")
    analyses = {name: (replace(m, r_template=path), *rest) for name, (m, *rest) in outcome.for_r().items()}
    return {(check.data_set, check.quantity): check for check in verify(analyses).checks if check.data_set}


def divided(folder):
    """The two groups as blocks of a sheet, as sheets, in an archive, and as codes with a legend."""
    book = openpyxl.Workbook()
    groups = {"a": ROWS[1 : 1 + len(A)], "b": ROWS[1 + len(A) :]}
    for name, rows in groups.items():
        sheet = book.create_sheet(name)
        for row in [["u", "v"], *(row[:2] for row in rows)]:
            sheet.append(row)
        for row in [[name], ["u", "v"], *(row[:2] for row in rows), [], ["mean", 1], []]:
            book.active.append([None, *row])
    coded = book.create_sheet("coded")
    for row, note in zip_longest(ROWS, ["g", "1 = a", "2 = b"]):
        coded.append([*row[:2], {"a": 1, "é b": 2}.get(row[2], "g"), None, note])
    book.save(folder / "book.xlsx")
    files = {"d.xlsx": (folder / "book.xlsx").read_bytes()}
    with zipfile.ZipFile(folder / "all.zip", "w") as archive:
        archive.writestr("raw/d.csv", PLAIN)
    ranges = {"a": f"B2:C{2 + len(A)}", "b": f"B{7 + len(A)}:C{7 + len(A) + len(B)}"}
    legend = {
        "sheet": "coded",
        "range": "A1:C13",
        "codebook": "legend/d.xlsx",
        "filter": 'g %in% c("a", "b")',
    }
    return {
        "blocks": (files, {"sheet": "1", "range": ranges, "range_column": "g"}),
        "sheets": (files, {"sheet": ["a", "b"], "sheet_column": "g"}),
        "legend": (files, legend),
        "archive": ({}, {"file": "all.zip/raw/d.csv"}),
    }


@pytest.fixture(scope="module")
def rightly_read(tmp_path_factory):
    need_r("haven", "readxl")
    folder = tmp_path_factory.mktemp("files")
    run_cases(folder, {"comma": CASES["comma"]})
    run_r(folder, FROM_R, "C.UTF-8")
    book = openpyxl.Workbook()
    for row in [["A trial"], [], *([None, *row] for row in ROWS)]:
        book.active.append(row)
    book.save(folder / "d.xlsx")
    frame = pd.DataFrame(ROWS[1:], columns=["U", "V", "G"]).replace("é b", "b")
    pyreadstat.write_por(frame, folder / "d.por")
    made = {path.suffix[1:]: ({path.name: path.read_bytes()}, {}) for path in sorted(folder.glob("d.*"))}
    made["rated"] = {"d.sav": (folder / "rated.sav").read_bytes()}, {"filter": 'g %in% c("never", "often")'}
    return folder, run_cases(folder, CASES | made | divided(folder))


def test_r_reads_the_same(rightly_read):
    folder, outcome = rightly_read
    checks = readings(outcome, folder)
    assert [check for check in checks.values() if check.status != "agrees"] == []
    assert list(checks) == [(name, "reading") for name in outcome.analyses]
    assert {"xlsx", "sav", "por", "dta", "xpt", "rds", "rda"} < set(outcome.analyses)


def test_an_exported_script_gets_the_same(rightly_read):
    folder, outcome = rightly_read
    printed = sections(run_r(folder, export_r(outcome.spec, outcome.for_r())))
    assert [name for name in outcome.analyses if not is_printed(7.71884, printed[name])] == []


def with_numbers(table, change):
    column = table.columns["u"]
    numbers = Numeric(change(column.numbers.values.copy()))
    return replace(table, columns={**table.columns, "u": replace(column, numbers=numbers)})


def with_levels(table):
    column = table.columns["g"]
    levels = replace(column.levels, levels=column.levels.levels[::-1])
    return replace(table, columns={**table.columns, "g": replace(column, levels=levels)})


def without(row):
    return lambda table: table.take(np.arange(table.size) != row)


MISREADINGS = {
    "first row": (without(0), "reprokit has 11 rows, and R has 12. R takes d.csv:2 for data."),
    "middle row": (without(5), "R takes d.csv:7 for data."),
    "last row": (without(11), "R takes d.csv:13 for data."),
    "mark": (lambda table: with_numbers(table, lambda u: u * 10), "Column 'u' differs in 12 rows."),
    "last digit": (lambda table: with_numbers(table, lambda u: u + (u == 2.5) * 1e-12), "Row 2 (d.csv:3)"),
    "lost cell": (
        lambda table: with_numbers(table, lambda u: np.where(u == 3.5, np.nan, u)),
        "is missing for reprokit and 3.5 for R.",
    ),
    "columns": (
        lambda table: replace(table, columns=dict(zip("vug", table.columns.values(), strict=True))),
        "is 2 for reprokit and 1.5 for R.",
    ),
    "levels": (with_levels, "is 'é b' for reprokit and 'a' for R."),
}


def test_a_misread_file_differs(tmp_path, monkeypatch):
    start = dataset.TableDataset.__init__

    def misread(self, name, spec, node, table, *rest):
        start(self, name, spec, node, MISREADINGS[name][0](table), *rest)

    monkeypatch.setattr(dataset.TableDataset, "__init__", misread)
    checks = readings(run_cases(tmp_path, dict.fromkeys(MISREADINGS, CASES["comma"])), tmp_path)
    for name, (_, words) in MISREADINGS.items():
        assert checks[name, "reading"].status == "differs", name
        assert words in checks[name, "reading"].note


def test_wrong_steps_differ_and_fail_the_command(tmp_path, monkeypatch, cli):
    evaluate, condition = computing.evaluate, computing.condition
    monkeypatch.setattr(
        computing, "evaluate", lambda *a, **k: number_column(evaluate(*a, **k).numbers.values + 1e-6)
    )
    monkeypatch.setattr(computing, "condition", lambda *a, **k: np.roll(condition(*a, **k), 1))
    cases = {"derive": CASES["row sums"], "filter": ({"d.csv": PLAIN}, {}, {"filter": "u > 2"})}
    assert {check.status for check in readings(run_cases(tmp_path, cases), tmp_path).values()} == {"differs"}
    done = cli("verify", tmp_path / "spec.yaml")
    assert done.exit_code == 1
    assert "data set derive: reading differs" in done.stdout
    assert done.stdout.endswith("R gets other data for 'derive' and 'filter'.\n")


def test_what_r_cannot_judge_is_not_checked(tmp_path):
    inches = "".join(f"{line.strip()},{note}\n" for line, note in zip(LINES, ['5"', '"x"'] * 6, strict=True))
    cases = {
        "units": ({"d.csv": f"{HEADER}cm,kg,\n{BODY}"}, {}),
        "digits": ({"d.csv": PLAIN.replace("1.5", "１.５")}, {}),
        "accent": ({"d.csv": PLAIN.replace("é", "e\u0301", 1)}, {"filter": 'g %in% c("a", "é b")'}),
        "inches": ({"d.csv": f"u,v,g,note\n{inches}"}, {"filter": "u > 2"}),
    }
    checks = readings(run_cases(tmp_path, cases), tmp_path)
    assert {checks[name, "reading"].status for name in cases} == {"not checked"}
    assert "right to leave out d.csv:2" in checks["units", "reading"].note
    assert "'１.５' in column 'u'" in checks["digits", "reading"].note
    assert checks["inches", "steps"].status == "agrees"


def test_an_xls_file_that_comes_with_readxl(tmp_path):
    need_r("readxl")
    run_r(tmp_path, 'file.copy(readxl::readxl_example("datasets.xls"), "d.xls")')
    keys = {"sheet": "mtcars", "derive": {"u": "mpg", "v": "wt", "g": "am"}}
    outcome = run_cases(tmp_path, {"d": ({"d.xls": (tmp_path / "d.xls").read_bytes()}, keys)})
    assert readings(outcome, tmp_path)["d", "reading"].note == "96 cells compared."


def test_files_that_r_is_not_given_still_have_their_steps_checked_and_exported(tmp_path):
    need_r()
    frame = "data.frame(u = (1:9)^0.5, v = (1:9)^2, g = 1:9 %% 2)"
    run_r(tmp_path, f'saveRDS(structure({frame}, f = function() 1), "d.rds")')
    cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    rows = "".join(f"<table:table-row>{''.join(map(cell.format, row))}</table:table-row>" for row in ROWS)
    with zipfile.ZipFile(tmp_path / "d.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr(
            "content.xml", f'<office:body><table:table table:name="a">{rows}</table:table></office:body>'
        )
    keys = {"derive": {"v": "2 * v"}}
    outcome = run_cases(
        tmp_path,
        {kind: ({f"d.{kind}": (tmp_path / f"d.{kind}").read_bytes()}, keys) for kind in ("ods", "rds")},
    )
    checks = readings(outcome, tmp_path)
    assert [check.status for check in checks.values()] == ["not checked", "agrees"] * 2
    assert "may hold code" in checks["rds", "reading"].note
    assert is_printed(7.71884, sections(run_r(tmp_path, export_r(outcome.spec, outcome.for_r())))["ods"])


def test_streamed_files_are_read_up_to_a_limit(tmp_path, monkeypatch):
    cases = {"d": ({"d.csv": HEADER + BODY * 20}, {"filter": "u > 2"})}
    with streaming():
        outcome = run_cases(tmp_path, cases)
        assert outcome.datasets["d"].streamed
        assert readings(outcome, tmp_path)["d", "reading"].note == "660 cells compared."
        monkeypatch.setattr(rereading, "MAX_REREAD_BYTES", 100)
        assert {check.status for check in readings(outcome, tmp_path).values()} == {"not checked"}


def test_a_summary_with_sd_and_cor(tmp_path):
    """The summary is A's, from R: colMeans, sd and cor."""
    need_r()
    summary = "{n: 6, mean: [3.5, 3.8333333], sd: [1.8708287, 2.2286020], cor: [[1], [0.7435243, 1]]}"
    spec = f"{{reprokit: 1, data: {{d: {{summary: {summary}}}}}, analyses: {{a: {{method: one-sample}}}}}}"
    outcome = run_spec(tmp_path, spec)
    assert is_printed(22.45283, sections(run_r(tmp_path, export_r(outcome.spec, outcome.for_r())))["a"], 1e-5)
    assert verify(outcome.for_r()).exit_status == 0
