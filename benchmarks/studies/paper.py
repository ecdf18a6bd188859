"""A paper and its deposit: the results of one or two studies, printed in Markdown."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property
from itertools import count
from pathlib import Path
from random import Random
from typing import NamedTuple

import pandas as pd

from .deposit import Habits, deposited
from .results import DESIGNS, Design, Result, sample_size
from .sample import POINTS, Sample, draw_sample

_KEY = re.compile(r"<(\w+)>")
_DECIMALS = {"n": 0, "count": 0, "percent": 1, "b": 3, "seb": 3, "p": 3, "pcell": 3}


def kind_of(key: str) -> str:
    return key.partition("_")[0]


def printed(key: str, value: float) -> str:
    """In the style of the APA. A p-value in a sentence comes with its relation."""
    kind = kind_of(key)
    text = f"{value:.{_DECIMALS.get(kind, 2)}f}"
    if kind in ("df", "df1"):
        return text.removesuffix(".00")
    if kind in ("p", "pcell") and value < 0.001:
        return "< .001"
    text = re.sub(r"^(-?)0\.", r"\1.", text) if kind in ("p", "pcell", "r", "eta") else text
    return f"= {text}" if kind == "p" else text


@dataclass(frozen=True, eq=False)
class Passage:
    """A result of a sample whose data are kept with these ``habits``, or with None are not deposited.

    ``shown`` has the texts that a planted ``error`` puts in place of the right ones.
    """

    result: Result
    sample: Sample
    habits: Habits | None
    error: str | None = None
    shown: Mapping[str, str] | None = None

    def texts_from(self, table: pd.DataFrame) -> dict[str, str]:
        values = self.result.compute(table)
        return {key: printed(key, values[key]) for key in _KEY.findall(self.result.wording)}

    @cached_property
    def right(self) -> dict[str, str]:
        return self.texts_from(self.sample.analysed)

    def is_wrong(self, key: str) -> bool:
        """Whether this number is further from the right one than another way of rounding could take it."""
        right = self.right[key]
        gap = Decimal(right.lstrip("=< ")) - Decimal(self.texts[key].lstrip("=< "))
        return abs(gap).scaleb(len(right.partition(".")[2])) > (1 if "." in right else 0)

    @property
    def texts(self) -> dict[str, str]:
        return {**self.right, **(self.shown or {})}


class Printed(NamedTuple):
    """A number of a passage, which stands at these ``columns`` of a ``line``. Both count from 1."""

    passage: Passage
    key: str
    line: int
    columns: range

    @property
    def text(self) -> str:
        return self.passage.texts[self.key]

    @property
    def is_wrong(self) -> bool:
        return self.passage.is_wrong(self.key)


@dataclass(frozen=True)
class Paper:
    """``blocks`` are its headings, its plain paragraphs and its passages, and ``files`` its deposit."""

    blocks: Sequence[str | Passage]
    files: Mapping[str, pd.DataFrame]

    @property
    def passages(self) -> list[Passage]:
        return [each for each in self.blocks if isinstance(each, Passage)]

    def typeset(self) -> tuple[str, list[Printed]]:
        lines, numbers, tables = list[str](), list[Printed](), count(1)
        for block in self.blocks:
            if isinstance(block, str):
                lines += [block, ""]
                continue
            wording = block.result.wording
            wording = wording.replace("#", str(next(tables))) if block.result.is_table else wording
            for line in [*wording.splitlines(), ""]:
                while slot := _KEY.search(line):
                    text, start = block.texts[slot[1]], slot.start() + 1
                    numbers.append(Printed(block, slot[1], len(lines) + 1, range(start, start + len(text))))
                    line = line.replace(slot[0], text, 1)
                lines.append(line)
        return "\n".join(lines), numbers

    def write(self, folder: Path) -> tuple[Path, list[Path]]:
        """The paths of the document and of the data."""
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "paper.md").write_text(self.typeset()[0], encoding="utf-8")
        for name, table in self.files.items():
            table.to_csv(folder / name, index=False)
        return folder / "paper.md", [folder / name for name in self.files]


def draw_paper(seed: int, habits: Habits | None = None, designs: Sequence[Design] = ()) -> Paper:
    """A paper without errors. With ``habits`` or ``designs``, it has one study, which has those."""
    random = Random(seed)
    studies = 1 if habits or designs else random.choice([1, 1, 2])
    blocks: list[str | Passage] = ["# A simulated paper"]
    files = {}
    for number in range(1, studies + 1):
        own = habits or Habits.draw(random)
        sample = draw_sample(random, exclusions=own.exclusions, gaps=own.gaps)
        has_data = number == 1 or random.random() < 0.5
        results = [sample_size(sample), *_results(sample, designs, random)]
        first, *others = (Passage(each, sample, own if has_data else None) for each in results)
        blocks += [f"## Study {number}"] if studies > 1 else []
        blocks += ["### Method", first, _procedure(sample, own), "### Results", *others]
        if has_data:
            stem = random.choice([f"study{number}", f"Exp{number}_data", f"data_{'ab'[number - 1]}"])
            files[f"{stem}.csv"] = deposited(sample, own, random)
        if has_data and own.distractors and number == 1:
            files["pilot.csv"] = deposited(
                draw_sample(random, exclusions=False, gaps=False), Habits(), random
            )
    return Paper(blocks, files)


def with_strangers_data(seed: int) -> Paper:
    """The stranger's columns are drawn from the same few names, so several are the paper's own."""
    blocks = [
        each if isinstance(each, str) else replace(each, habits=None) for each in draw_paper(seed).blocks
    ]
    return Paper(blocks, draw_paper(seed + 1_000_000).files)


def _results(sample: Sample, designs: Sequence[Design], random: Random) -> list[Result]:
    """A study uses a few designs, some of them for several measures."""
    found = {}
    for design in designs or random.sample(DESIGNS, random.randint(2, 5)):
        for measure in random.sample(sample.outcomes, random.choice([1, 1, 2, 3])):
            result = design(sample, measure, random)
            found[design, None if result.is_table else result.measure] = result
    return list(found.values())


def _procedure(sample: Sample, habits: Habits) -> str:
    reversal = ", after reverse scoring" if habits.scale == "reversed" else ""
    return (
        f"We measured {sample.scale.name} as the mean of several items on a {POINTS}-point scale{reversal}. "
        "Reaction times were averaged over the correct trials of each condition."
    )
