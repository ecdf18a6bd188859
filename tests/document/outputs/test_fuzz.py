"""Damaged and hostile tables are read without an exception, in work that grows with their length."""

import random

import pytest

from reprokit._document.reading import read_blocks
from reprokit._document.text import Block, TableCell
from reprokit._engine.labels import vocabulary_with
from tests.document.outputs.auditing import HERE, audit_text
from tests.support import count_calls

VOCABULARY = vocabulary_with()
LAYOUTS = [path.read_text(encoding="utf-8") for path in sorted((HERE / "layouts").glob("*.txt"))]
PIECES = [
    *[
        "1",
        "2",
        "0",
        "0.5",
        "-.25",
        "1e- 5",
        "1e999",
        "1/0",
        "<.001",
        "25%",
        "2.5 %",
        "[0.025",
        "0.975]",
        "[1]",
    ],
    *[
        "[1,]",
        "NA",
        ".",
        "*",
        "±",
        "|",
        "│",
        "---",
        "<dbl>",
        "a",
        "Mean",
        "SE",
        "F(2, 54)",
        "=",
        ":",
        "95% CI",
    ],
    *["3.2 (1.1)", "AIC:", "0.128000", "0.000167", "9" * 400, "²", "٣", "", "\t", "\n", "\n\n", "    "],
]


def as_lines(text):
    return read_blocks(text, [Block("lines", (0, len(text)))], None, VOCABULARY).arrays


def damaged(text, rng):
    for _ in range(rng.randint(1, 30)):
        at = rng.randrange(len(text))
        text = text[:at] + rng.choice(PIECES) + text[at + rng.choice([0, 1, 5, 80]) :]
    return text


def assert_well_formed(found, text):
    numbers = [number for each in found for number in each.numbers]
    assert len({number.span for number in numbers}) == len(numbers)
    assert all(number.text.split() == text[slice(*number.span)].split() for number in numbers)
    for table in found:
        for row in table.rows:
            for places in row.places:
                assert len(set(places)) == len(row.numbers)
                assert all(0 <= j < len(table.headings) for j in places)


def test_random_lines():
    rng = random.Random(1)
    for _ in range(400):
        text = "".join(rng.choice(PIECES) + rng.choice([" ", "  ", "\n"]) for _ in range(rng.randint(1, 60)))
        assert_well_formed(as_lines(text), text)


def test_damaged_layouts():
    rng = random.Random(2)
    for _ in range(60):
        text = damaged(rng.choice(LAYOUTS), rng)
        assert_well_formed(as_lines(text), text)


@pytest.mark.parametrize("kind", ["table", "matrix"])
def test_random_cells(kind):
    rng = random.Random(3)
    for _ in range(300):
        text, rows = "", []
        for _ in range(rng.randint(1, 6)):
            rows.append([])
            for piece in rng.choices(PIECES, k=rng.randint(0, 6)):
                reach = rng.choice([1, 1, 1, 2, 900]), rng.choice([1, 1, 1, 3])
                rows[-1].append(TableCell((len(text), len(text) + len(piece)), *reach, rng.random() < 0.2))
                text += f"{piece}\t"
        for each in read_blocks(text, [Block(kind, (0, len(text)), rows)], None, VOCABULARY).arrays:
            assert all(number.text.split() == text[slice(*number.span)].split() for number in each.numbers)


def test_damaged_layouts_are_audited_to_the_end(tmp_path):
    rng = random.Random(4)
    text = "\n\n".join(damaged(rng.choice(LAYOUTS), rng) for _ in range(8))
    run = audit_text(tmp_path, text, "fit sexes one diets counts together")
    assert len({each.place.span for each in run.audit}) == len(run.audit) > 100


def calls(text):
    return count_calls(as_lines, text)[0]


SHAPES = {
    "long table": lambda n: "   Mean   SD\n" + "".join(f"a{k}   1.5   2.5\n" for k in range(n)),
    "rows between blank lines": lambda n: (
        "     Mean   SD\n" + "".join(f"a{k:03}  1.5  2.5\n\n" for k in range(n))
    ),
    "wide row": lambda n: "  ".join(["Mean"] * 4 * n) + "\n" + "  ".join(["1.25"] * 4 * n),
    "whole numbers": lambda n: "a  " + "  ".join(["1"] * 4 * n) + "  b  2.5",
    "blanks": lambda n: "a" + "  1.5" * n + "\nb" + "  2.5" * (n // 2) + "\nc 1.5 2.5",
    "many tables": lambda n: "Title:\n   Mean   SD\na   1.5   2.5\n" * n,
    "blocks of columns": lambda n: "".join(f"     v{k}   w{k}\na   1.5   2.5\n" for k in range(n)),
    "panel": lambda n: "AIC:   1.5    BIC:   2.5\n" * n,
    "nested labels": lambda n: "".join(f"{' ' * (k % 60)}a\n{' ' * 70}b  1.5  2.5\n" for k in range(n)),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_twice_the_text_is_about_twice_the_work(shape):
    assert calls(SHAPES[shape](200)) < 2.6 * calls(SHAPES[shape](100))
