"""The R that we write for steps must give the table that we get, which is held against dplyr elsewhere."""

from textwrap import dedent

import numpy as np
import pandas as pd
import pyreadstat
import pytest

from reprokit._rbridge.literals import Code, literal
from reprokit._rbridge.preparation import Preparation
from reprokit._rbridge.reading import _row_statements
from tests.data.step_cases import CASES, cells, open_all, prepared
from tests.rbridge.support import run_r
from tests.support import need_r

NASTY = 'a"); stop("ran"); ("{x}`'

AWKWARD = {
    "names": """
        file: odd.csv
        steps:
          - {derive: {z é: scale(`rt (ms)`), filter: "if > 1"}, by: the id}
          - {summarise: {mean rt: mean(`rt (ms)`), c: sum(filter)}, by: [the id, kind]}
          - wide: {id: the id, by: kind}
          - {join: other, by: the id}""",
    "names stacked": """
        file: odd.csv
        steps:
          - long: {columns: [rt (ms), if], by: what?, values: how much}
          - recode: {kind: {b: "\\"); stop(1)"}}""",
    "codes": """
        file: coded.sav
        steps:
          - {filter: sex == "male" | x > mean(x), by: agree}
          - recode: {agree: {1: 3, "Yes": 1}}
          - {summarise: {x: sum(x), agree: mean(agree), male: sex == "male"}, by: [sex, id]}
          - wide: {id: id, by: sex, values: [x]}""",
    "codes joined": """
        file: odd.csv
        types: {if: text}
        steps:
          - {join: coded, by: {if: id}}
          - derive: {label: "paste(sex, kind)", code: sex + 0}""",
    "keys that trade names": """
        file: odd.csv
        steps:
          - derive: {x: if, id: 2}
          - {join: coded, by: {x: id, id: x}}
          - {join: coded, by: {x: id}}""",
    "words among numbers": """
        file: words.csv
        steps:
          - long: {columns: [a, b]}
          - filter: value != "late"
          - derive: {big: value > 3}
          - wide: {id: name, by: big, values: value, summarise: sum}""",
    "frequencies": """
        file: coded.sav
        frequencies: id""",
    "frequencies in a pipe": """
        file: coded.sav
        frequencies: id
        steps: [{summarise: {x: mean(x), n: n()}, by: sex}]""",
}
OTHERS = """
other: {file: odd.csv, steps: [{summarise: {c.b: max(if)}, by: the id}]}
coded: {file: coded.sav, steps: [{filter: row_number() == 1, by: id}]}
"""


def write_awkward_files(folder):
    kinds = [NASTY, "b"] * 4
    odd = {
        "the id": [*"ppppqqqq"],
        "kind": kinds,
        "rt (ms)": [3, 1, 4, 1, 5, 9, 2, 6],
        "if": [1, 2, 3, 1] * 2,
    }
    pd.DataFrame(odd).to_csv(folder / "odd.csv", index=False)
    (folder / "words.csv").write_text("a,b\n1,2\n3,late\n5,6\n7,1\n2,9\n4,4\n")
    coded = {
        "id": [1, 1, 2, 2, 3, 3],
        "sex": [1, 2] * 3,
        "agree": [1, 2, 3, 3, None, 1],
        "x": [2, 7, 1, 8, 2, 8],
    }
    labels = {"sex": {1: "male", 2: "female"}, "agree": {1: "No", 2: "Maybe", 3: "Yes"}}
    pyreadstat.write_sav(pd.DataFrame(coded), folder / "coded.sav", variable_value_labels=labels)


def script_for(dataset, file):
    """R's statements, and a last one that saves every column."""
    data = Preparation(dataset, Code("d"))
    columns = dataset.table.columns
    symbols = [str(data.column(name, text=column.kind != "number")) for name, column in columns.items()]
    saving = (
        f"write.csv(lapply(d[{literal(symbols)}], function(x) if (is.logical(x)) +x else x), {literal(file)})"
    )
    return "\n".join([*_row_statements(data), saving, ""])


@pytest.fixture(scope="module")
def repeated(tmp_path_factory):
    """Our table and R's for each case, from one run of R."""
    need_r("dplyr", "tidyr")
    folder = tmp_path_factory.mktemp("steps")
    write_awkward_files(folder)
    datasets = {name: prepared(folder, steps) for name, (steps, _) in CASES.items()}
    datasets |= {name: open_all(folder, f"d:{keys}{OTHERS}")["d"] for name, keys in AWKWARD.items()}
    run_r(folder, "".join(script_for(each, f"{name}.out") for name, each in datasets.items()), "C.UTF-8")
    return {
        name: (each.table, pd.read_csv(folder / f"{name}.out", index_col=0, dtype=str))
        for name, each in datasets.items()
    }


@pytest.mark.parametrize("case", [*CASES, *AWKWARD])
def test_r_repeats_the_steps(case, repeated):
    table, theirs = repeated[case]
    for (name, ours), (_, column) in zip(cells(table).items(), theirs.items(), strict=True):
        if table.columns[name].kind == "number":
            np.testing.assert_allclose(
                np.array(ours, dtype=float), column.astype(float), 1e-12, 1e-14, err_msg=name
            )
        else:
            assert ours == [None if pd.isna(each) else each for each in column], name


def test_steps_are_one_pipe_as_a_person_writes_it(tmp_path):
    steps = ["filter: correct == 1", *CASES["wide"][0], "derive: {cost: rt.high - rt.low}"]
    assert "\n".join(Preparation(prepared(tmp_path, steps), Code("d")).statements()) == dedent("""\
        d <- d |>
          dplyr::filter(correct == 1) |>
          dplyr::summarise(
            rt = median(rt, na.rm = TRUE),
            trials = dplyr::n(),
            .by = c(subject, load)
          ) |>
          tidyr::pivot_wider(
            id_cols = subject, names_from = load,
            values_from = c(rt, trials),
            names_glue = "{.value}.{load}"
          ) |>
          dplyr::mutate(cost = rt.high - rt.low) |>
          as.data.frame()""")


def test_plain_steps_need_no_package(tmp_path):
    steps = ["filter: correct == 1", "derive: {speed: 1 / rt}", CASES["recode to numbers"][0]]
    assert Preparation(prepared(tmp_path, steps), Code("d")).statements() == [
        "d <- subset(d, correct == 1)",
        "d$speed <- with(d, 1 / rt)",
        'd$mood <- with(d, c(1, 2, 3)[match(mood, c("Never", "Sometimes", "Always"))])',
    ]
