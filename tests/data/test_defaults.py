"""Files that a careless reading gets wrong without a word. Each expected value is what was typed in."""

import struct
import zipfile
from contextlib import nullcontext

import pandas as pd
import pyreadstat
import pytest

from reprokit._core.errors import DataError
from tests.data.support import streaming


def rewrite(path, member, *changes):
    with zipfile.ZipFile(path) as source:
        parts = {name: source.read(name) for name in source.namelist()}
    for old, new in changes:
        assert old in parts[member]
        parts[member] = parts[member].replace(old, new)
    with zipfile.ZipFile(path, "w") as target:
        for name, content in parts.items():
            target.writestr(name, content)


def counts(dataset, group):
    return {level: m.n for level, m in dataset.source().moments_by(["y"], group).items()}


def test_the_weight_of_an_spss_file(tmp_path, opened):
    frame = pd.DataFrame({"a long remark": ["x" * 20, "y"], "y": [1.0, 4], "how_many_cases": [30.0, 10]})
    path = tmp_path / "d.sav"
    pyreadstat.write_sav(
        frame.rename(columns=lambda name: name.replace(" ", "_")), path, column_labels={"y": "Score"}
    )
    assert opened("d.sav").source().moments(["y"]).n == 2
    # The header names the weight by its record: the text takes three, so the weight has the fifth.
    content = path.read_bytes()
    path.write_bytes(content[:76] + struct.pack("<i", 5) + content[80:])
    weighted = opened("d.sav").source().moments(["y"])
    assert (weighted.n, weighted.mean[0]) == (40, 1.75)
    assert opened("d.sav", frequencies=False).source().moments(["y"]).n == 2


def test_a_labelled_missing_value_of_stata(tmp_path, opened, numbers):
    frame = pd.DataFrame({"hours": [40.0, "d", 35.0]})
    pyreadstat.write_dta(
        frame,
        tmp_path / "d.dta",
        missing_user_values={"hours": ["d"]},
        variable_value_labels={"hours": {"d": "unsure", 1: "a", 2: "b"}},
    )
    assert numbers(opened("d.dta")) == {"hours": [40, None, 35]}


@pytest.mark.parametrize("stored", [[0, 0, 0], [2, 0, 4]])
def test_zeros_are_placeholders_if_no_formula_of_their_column_is_computed(
    tmp_path, workbook, opened, numbers, stored
):
    path = tmp_path / workbook(A=[["x", "y"], *([x, f"=A{x + 1}"] for x in (1, 2, 3))])
    changes = [
        (b"A%d</f><v></v>" % (i + 2), b"A%d</f><v>%d</v>" % (i + 2, value)) for i, value in enumerate(stored)
    ]
    rewrite(path, "xl/worksheets/sheet1.xml", *changes)
    if any(stored):
        assert numbers(opened(path.name))["y"] == stored
        return
    assert opened(path.name).source().moments(["x"]).mean == [2]
    with pytest.raises(DataError, match="has a formula but no value"):
        numbers(opened(path.name))
    rewrite(path, "xl/workbook.xml", (b'fullCalcOnLoad="1"', b""))
    assert numbers(opened(path.name))["y"] == stored


def test_escapes_and_null_cells_of_a_workbook(workbook, opened, numbers):
    dataset = opened(workbook(A=[["g", "body_x000D_ mass"], ["a_x000D_", 1], ["a", "#NULL!"], ["b", 3]]))
    assert numbers(dataset) == {"body mass": [1, None, 3]}
    assert dataset.table.columns["g"].levels.levels == ("a", "b")


@pytest.mark.parametrize("at", [101, 150, 151, 152, 153, 154, 155, 156, 157, 158])
def test_one_subtotal_anywhere_in_streamed_data(read, at):
    rows = [f"{'ab'[i >= at]},{10 + i * i % 83}\n" for i in range(4000)]
    rows.insert(at, f"a Total,{sum(10 + i * i % 83 for i in range(at))}\n")
    with streaming(60), pytest.raises(DataError, match=f"d.csv:{at + 2}: this row is labelled 'a Total'"):
        read("".join(["g,y\n", *rows])).source().moments(["y"])


def test_a_few_sums_of_money_are_groups(read):
    dataset = read("pay,y\n" + "".join(f"${pay},{i}.5\n" for i, pay in enumerate([0, 1, 20] * 3)))
    (frame,) = dataset.source().frames(["pay", "y"], numbers=["y"])
    assert set(frame.columns["pay"].levels) == {"$0", "$1", "$20"}


@pytest.mark.parametrize("other", "|;\t")
def test_a_file_that_splits_in_two_ways(read, numbers, refusal, other):
    content = "dose,sites|arm\n61,1|2\n64,2|3\n69,3|4\n".replace("|", other)
    assert "or 'delimiter: comma'" in refusal(content)
    assert numbers(read(content, delimiter="comma"))["dose"] == [61, 64, 69]


@pytest.mark.parametrize("streamed", [False, True])
def test_a_level_in_another_letter_case(read, streamed):
    levels = ["control", "drug"] * 100 + ["Control"]
    content = "g,y\n" + "".join(f"{level},{i % 7}\n" for i, level in enumerate(levels))
    with streaming() if streamed else nullcontext():
        dataset = read(content)
        assert counts(dataset, "g") == {"control": 101, "drug": 100}
        assert "'Control' is read as 'control'" in dataset.warnings[0]
        assert len(counts(read(content, types={"g": "text"}), "g")) == 3


@pytest.mark.parametrize(
    "levels", [["AA"] * 9 + ["Aa", "aa"], ["RED", "red", "BLUE", "blue"] * 2, ["b", "B", "b", *"aaaaA"]]
)
def test_letter_case_that_is_meant(read, levels):
    assert set(counts(read("g,y\n" + "".join(f"{level},1\n" for level in levels)), "g")) == set(levels)


def test_marks_of_a_missing_cell_in_one_column(read, numbers, refusal):
    content = "age,y\n99,99\n40,none\n35,7\n"
    assert numbers(read(content, na_in={"Y": ["99", "none"]})) == {"age": [99, 40, 35], "y": [None, None, 7]}
    assert "unknown column 'z'" in refusal(content, na_in={"z": ["99"]})
