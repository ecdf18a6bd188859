"""A deposit as authors leave it. Each expected value is what was typed in."""

import json
import struct
from pathlib import Path

import numpy as np
import pandas as pd
import pyreadstat
import pytest
from docx import Document

import reprokit
from reprokit._core.errors import DataError
from reprokit._data.deposit import open_deposit
from reprokit._pipeline.draft import draft_spec
from tests.data.support import streaming
from tests.data.test_many_files import archive, trials

PEOPLE = pd.DataFrame(
    {"id": range(1, 13), "arm": [1, 2] * 6, "hand": list("LRRRLR") * 2, "score": np.arange(12) ** 2 / 7 + 1}
)
CSV = PEOPLE.to_csv(index=False)


def block(start):
    return [
        ["id", "x", "y"],
        *([start + i, start + i * i / 2, 9 - i] for i in range(5)),
        [],
        ["mean", 1, 1],
        [],
    ]


@pytest.fixture
def deposit(tmp_path, write, workbook, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write("all/people.csv", PEOPLE.round(3).to_csv(index=False))
    pyreadstat.write_sav(PEOPLE, tmp_path / "all/people.sav")
    write(
        "all/README.txt",
        "Variables\n\narm: the treatment (1 = placebo, 2 = drug)\nhand - L (left) or R (right)\n",
    )
    write("all/analysis.R", "t.test(score ~ arm)\r\n")
    write("all/figure.png", b"\x89PNG")
    write("all/broken.xlsx", b"PK\x03\x04 and no more")
    write("all/.git/config", "")
    write("all/raw.zip", archive({f"study 2/p{k}.csv": trials(k) for k in range(12)}))
    write("all/absent.csv", "name,mark,note\n" + "".join(f"n{i},{i or 'absent'},absent\n" for i in range(7)))
    write("all/means.csv", "name,u,v\na,1,2\nb,2,7\nc,4,3\nd,9,4\nM,4,4\nSD,3.6,2.2\nSource: made up\n")
    workbook("all/sheet.xlsx", Notes=[["Read me first"]], Data=[["Pilot"], *block(10), ["Main"], *block(50)])
    return open_deposit([Path("all")])


def test_every_file_is_listed_with_its_role(deposit):
    roles = {entry.file.removeprefix("all/"): entry.role for entry in deposit.entries}
    assert roles == {
        **dict.fromkeys([".git", "broken.xlsx", "figure.png"], "skipped"),
        **dict.fromkeys(["people.sav", "absent.csv", "means.csv", "sheet.xlsx"], "data"),
        **{f"raw.zip/study 2/p{k}.csv": "data" for k in range(12)},
        **{"people.csv": "copy", "README.txt": "codebook", "analysis.R": "script"},
    }
    reasons = {entry.file: entry.reason for entry in deposit.entries}
    assert all(reasons[entry.file] for entry in deposit.entries if entry.role in ("skipped", "copy"))
    assert reasons["all/sheet.xlsx"].startswith(
        "Sheet 'Notes': It holds no table of data. Sheet 'Data': Stat"
    )
    assert [(each.language, each.text) for each in deposit.scripts] == [("R", "t.test(score ~ arm)\n")]


def test_the_tables(deposit):
    tables = {table.name: table for table in deposit.tables}
    sizes = {"absent": 7, "means": 4, "people": 12, "study-2": 360, "data": 5, "data-2": 5, "data-pooled": 10}
    assert {name: table.table.size for name, table in tables.items()} == sizes
    assert tables["study-2"].keys == {"file": "all/raw.zip/study 2/*.csv", "file_column": "participant"}
    assert tables["data-2"].titles == ("all", "sheet", "Data", "Main")
    assert tables["data-pooled"].keys["range"] == {"Pilot": "A2:C7", "Main": "A12:C17"}
    assert tables["data-pooled"].parts == ("data", "data-2")
    assert tables["absent"].keys["na_in"] == {"mark": ["absent"]}
    arm, hand = (tables["people"].table.columns[name] for name in ("arm", "hand"))
    assert (arm.levels.levels, arm.numbers.values[:2].tolist()) == (("placebo", "drug"), [1, 2])
    assert arm.label.startswith("the treatment")
    assert hand.level_labels == {"L": "left", "R": "right"}


def test_the_keys_open_each_table_again(deposit, opened):
    for table in deposit.tables:
        again = opened(**json.loads(json.dumps(table.keys))).table
        assert again.kinds == table.table.kinds
        for name, column in table.table.columns.items():
            ours, theirs = column.factor(), again.columns[name].factor()
            assert (ours.levels, ours.codes.tolist()) == (theirs.levels, theirs.codes.tolist())


def test_rows_that_are_handed_over_are_not_read_again(deposit, opened):
    table = next(table for table in deposit.tables if table.name == "study-2")
    Path("all/raw.zip").unlink()
    assert opened(**table.keys, filter='load == "low"', in_memory=table.loaded).table.size == 180


def test_the_order_of_the_files_changes_nothing(deposit):
    paths = sorted(Path("all").glob("[!.]*"))
    forward, backward = open_deposit(paths), open_deposit([*paths[::-1], paths[0]])
    assert forward.entries == backward.entries
    assert [(each.name, each.keys) for each in forward.tables] == [
        (each.name, each.keys) for each in backward.tables
    ]


def test_what_is_unsafe_is_skipped(tmp_path, write):
    write("secret.csv", CSV)
    write("all/bomb.zip", archive({"zeros.csv": b"0\n" * 20_000_000}))
    write("all/cut.zip", archive({"d.csv": CSV})[:-30])
    write("all/up.zip", archive({"../../d.csv": CSV}))
    deep = CSV
    for name in ("d.csv", "c.zip", "b.zip", "a.zip"):
        deep = archive({name: deep})
    write("all/deep.zip", deep)
    (tmp_path / "all/link.csv").symlink_to(tmp_path / "secret.csv")
    (tmp_path / "all/loop").symlink_to(tmp_path / "all")
    reasons = {entry.file: entry.reason or "" for entry in open_deposit([tmp_path / "all"]).entries}
    causes = {
        "bomb.zip": "200 times",
        "cut.zip": "damaged",
        "link.csv": "leads out",
        "loop": "another folder",
    }
    for name, cause in (causes | {"deep.zip/a.zip/b.zip/c.zip": "3 deep"}).items():
        assert cause in reasons[f"all/{name}"]
    assert reasons["all/up.zip/d.csv"] == ""
    with pytest.raises(DataError, match="no such file"):
        open_deposit([tmp_path / "none"])


def test_rows_of_means_between_groups_do_not_lose_the_table(write):
    path = write(
        "d.csv", "id,x,y\n1,1,2\n2,3,4\n3,5,9\n4,3,1\nMean,3,4\n5,2,2\n6,4,4\n7,6,9\n8,4,1\nMean,4,4\n"
    )
    (table,) = open_deposit([path]).tables
    assert table.dataset.source().moments(["x"]).n == 8


def test_participants_files_whose_first_row_could_be_a_header(tmp_path, write):
    for k in range(10):
        write(
            f"raw/{k}.csv",
            f"{k},{k + 10},{k + 20}\n" + "".join(f"{i}.5,{k}.25,{i * k % 5}.5\n" for i in range(6)),
        )
    (table,) = open_deposit([tmp_path / "raw"]).tables
    assert (table.table.size, table.keys["header"]) == (70, False)


@pytest.mark.parametrize("beside", [False, True])
def test_a_table_that_goes_on_beyond_a_large_files_first_lines(write, beside):
    rows = [f"{i},{i * i % 17}.5" for i in range(300)]
    legend = "".join(f"{row},,{'a note' * (i < 2)}\n" for i, row in enumerate(["id,x", *rows]))
    path = write("d.csv", legend if beside else "\n".join(["a,b", "1,2", "3,5", "", "id,x", *rows, ""]))
    with streaming(held=True):
        assert open_deposit([path]).tables[-1].table.size == 300


def test_groups_under_one_header_are_stacked_with_their_titles(write):
    path = write("d.csv", "id,x\nControl,\n1,2\n2,4\n3,9\nDrug,\n4,1\n5,3\n6,2\n")
    source = open_deposit([path]).tables[-1].dataset.source()
    assert {level: m.mean[0] for level, m in source.moments_by(["x"], "block").items()} == {
        "Control": 5,
        "Drug": 2,
    }


def test_forms_of_codebook(tmp_path, write, workbook, opened):
    write("d.csv", CSV)
    write("a.csv", 'name,type,label,values\narm,numeric,Treatment,"1=placebo; 2=drug"\n')
    workbook("b.xlsx", A=[["Arm", 1, "placebo"], [None, 2, "drug"], ["score", "Points"]])
    document = Document()
    document.add_paragraph("arm – Treatment: placebo = 1, drug = 2")
    document.save(tmp_path / "c.docx")
    for name in ("a.csv", "b.xlsx", "c.docx"):
        assert opened("d.csv", codebook=name).table.columns["arm"].levels.levels == ("placebo", "drug")
    with pytest.raises(DataError, match="explains none of these columns"):
        opened("d.csv", codebook=str(write("e.txt", "age: in years\n")))


def test_a_list_explains_columns_that_have_no_names(write, opened):
    write("d.csv", CSV.partition("\n")[2])
    write("notes.txt", "The columns:\n- number\n- arm (1: placebo / 2: drug)\n- hand\n- points\n")
    columns = opened("d.csv", codebook="notes.txt").table.columns
    assert (columns["V4"].label, columns["V2"].levels.levels) == ("points", ("placebo", "drug"))


def test_init_offers_every_table(deposit, write):
    text, warnings = draft_spec(Path("all"), "all", "Title")
    reprokit.run(write("all.yaml", text))
    assert all(f"  {table.name}:\n" in text for table in deposit.tables)
    assert "A12:C17" in text
    assert any("broken.xlsx" in warning for warning in warnings)


def test_an_spss_file_with_a_fractional_weight_does_not_stop_the_check(tmp_path, write):
    path = tmp_path / "survey.sav"
    pyreadstat.write_sav(pd.DataFrame({"w": [0.5, 1.5, 1], "y": [1.0, 4, 2]}), path)
    # The header gives the position of the weight among the variables.
    content = path.read_bytes()
    path.write_bytes(content[:76] + struct.pack("<i", 1) + content[80:])
    people = write("people.csv", CSV)
    entry = next(each for each in open_deposit([path, people]).entries if each.role == "skipped")
    assert "weighted by 'w', which is 0.5 in row 1" in entry.reason
    mean, sd = f"{PEOPLE.score.mean():.3f}", f"{PEOPLE.score.std():.3f}"
    checked = reprokit.check(write("paper.md", f"The score was low (M = {mean}, SD = {sd})."), path, people)
    assert [(each.printed, each.verdict) for each in checked.audit] == [(mean, "agrees"), (sd, "agrees")]
