"""Whatever a table holds, it is read without an error, and no number in it is lost or read twice."""

import random
import re

import pytest

from reprokit._document.reading import read_results
from tests.document.formats.making import read

CELLS = """|||||Age|Sex|male|Panel A|Constant|N|M|SD|p|95% CI|F(1, 40)|df|R²|Yes|Ref|—|ns|x|y|z|%|(1)|(2)
Age, mean (SD)|n (%)|Median [Min, Max]|OR (95% CI)|Drug (n = 51)|1. Trust|Note: SEs in parentheses
of the|and|(years|Table 2. Means|Statistic|t(16) = 2.06,|p = .06|* p < .05|n/N (%)|± SD

1|2|0|2019|1.25|-0.5**|<.001|(0.14)|[1.1, 2.3]|44 (10)|23 (45%)|3.1 ± 0.4|7/9 (78)|6 (1-25)|5, 652|1e999"""
WORDS, VALUES = (re.split(r"[|\n]", part) for part in CELLS.split("\n\n"))


def random_rows(rng):
    width, pools = rng.randint(1, 6), (WORDS, VALUES)
    shares = [rng.choice((0.05, 0.5, 0.95)) for _ in range(rng.randint(1, 8))]
    return [
        [rng.choice(pools[rng.random() < share * (j > 0 or 0.2)]) for j in range(width)] for share in shares
    ]


def as_html(rng, rows):
    def cell(text):
        reach = rng.choice(["", "", "", "", "", " colspan=2", " rowspan=2"])
        tag, indent = rng.choice(["td"] * 5 + ["th"]), "&nbsp;" * rng.choice((0, 0, 2))
        return f"<{tag}{reach}>{indent}{text.replace('<', '&lt;')}"

    return (
        "<html><p>Table 1. Means<table>"
        + "".join("<tr>" + "".join(map(cell, row)) for row in rows)
        + "</table>"
    )


def as_text(rng, rows):
    lines = (
        "".join((" " * rng.choice((0, 0, 3)) + text).ljust(rng.randint(17, 19)) for text in row)
        for row in rows
    )
    return "Table 1. Means\n" + "".join(line + "\n" * rng.choice((1, 1, 1, 2)) for line in lines)


def assert_accounted_for(reading):
    numbers = [each for result in reading.results for each in result.numbers if not each.is_mark]
    # The degrees of freedom in a head hold for each result below it.
    spans = [each.number.span for each in numbers if each.role != "df"]
    assert len(spans) == len(set(spans))
    covered = {at for each in [*numbers, *reading.set_aside] for at in range(*each.number.span)}
    assert all(digit.start() in covered for digit in re.finditer("[0-9]", reading.text))


@pytest.mark.parametrize(("name", "written"), [("a.html", as_html), ("a.txt", as_text)])
def test_every_number_of_a_random_table_is_accounted_for(write, name, written):
    rng = random.Random(1)
    for _ in range(150):
        assert_accounted_for(read_results(read(write(name, written(rng, random_rows(rng))))))
