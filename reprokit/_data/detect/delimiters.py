"""Which character separates the cells of a text file."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from itertools import islice

from ..._core.text import listed
from ..._spec.datasets import DataSpec
from ..files import File
from .cells import clean, read_number, shape
from .records import Record, Splitter

_SAMPLE = 200
# Where two read a file equally well, the one that is rarer within cells is the delimiter.
_BY_PRIORITY = "\t;|, "
_NAMES = {"\t": "tab", ";": "semicolon", "|": "pipe", ",": "comma"}
_SPACED_DIGITS = re.compile(r"[0-9]+ [0-9]+")
_RUN_TOGETHER = re.compile(r"[-+0-9.eE,;|\s]*")


def detect_splitter(text: str, spec: DataSpec, file: File) -> Splitter:
    """``text`` is the start of the file, less the lines that the spec skips."""
    declared = re.match(r'"?sep=(.)"?[,;\t]*\n', text, re.IGNORECASE)
    given = spec.delimiter or (declared and declared[1])
    if given and given != " " and given.isascii() and given != '"':
        return Splitter(given)
    marks = [mark for mark in given or _BY_PRIORITY if mark in text or mark == " "]
    trials = [_Trial(Splitter(mark), text) for mark in marks]
    if trials[-1].splitter.delimiter == " " and not trials[-1].consistent and (starts := _gutters(text)):
        aligned = _Trial(Splitter(" ", starts), text)
        trials += [aligned] if aligned.consistent and not aligned.run_together else []
    best = max((trial for trial in trials if trial.width > 1), key=_Trial.merit, default=None)
    if best is None or (best.splitter.delimiter == "," and _one_column(best, spec, file)):
        named = [trial for trial in trials if trial.splitter.delimiter != " " and trial.split_header()]
        return named[0].splitter if named and not best else Splitter(" " if given else "\t")
    _refuse_two_delimiters(best, trials, spec, file)
    spaced = next((trial for trial in trials if trial.splitter == Splitter(" ")), best)
    if best.splitter.delimiter == "," and spaced.width > 1 and spaced.merit() == best.merit():
        _refuse_decimal_commas(spaced, spec, file)
    return best.splitter


def _refuse_two_delimiters(best: _Trial, trials: Sequence[_Trial], spec: DataSpec, file: File) -> None:
    """Two symbols may each split the header into names, and every row into as many cells."""
    fitting = [trial.splitter.delimiter for trial in trials if trial.splits_all()]
    if len(fitting) > 1 and best.splits_all():
        names = [_NAMES[delimiter] for delimiter in fitting]
        keys = [f"'delimiter: {name}'" for name in names]
        raise file.error(
            f"the header and every row can be split at each {listed(names, last='or at each')}. "
            f"Give the data set {listed(keys, last='or')}.",
            best.records[0].line + (spec.skip or 0),
        )


def _refuse_decimal_commas(spaced: _Trial, spec: DataSpec, file: File) -> None:
    """In 'Site 3,7' the comma may end a name or lie within a number."""
    split = [[cell for cell in record.cells if "," in cell] for record in spaced.body]
    if split and all(cells and all(shape(cell) == "number" for cell in cells) for cells in split):
        raise file.error(
            f"the cells of '{clean(spaced.body[0].text)[:60]}' may be separated by commas, or by spaces with "
            "decimal commas. Give the data set 'delimiter: comma' or 'delimiter: space'.",
            spaced.body[0].line + (spec.skip or 0),
        )


class _Trial:
    """The first lines, split in one way."""

    def __init__(self, splitter: Splitter, text: str) -> None:
        self.splitter = splitter
        self.records = list(islice((r for r in splitter.records(text) if not r.is_comment()), _SAMPLE))
        # Judged on the unsplit line, so that every trial looks at the same rows.
        weights = [_share_digits(record.text) for record in self.records]
        widths: Counter[int] = Counter()
        for record, weight in zip(self.records, weights, strict=True):
            widths[len(record.cells)] += 1 + round(100 * weight)
        self.width = widths.most_common(1)[0][0] if widths else 0
        rows = [i for i, r in enumerate(self.records) if len(r.cells) == self.width and r.numbers()]
        self.above = self.records[: rows[0]] if rows else self.records[:1]
        self.body = [self.records[i] for i in rows] or self.records[1:]
        between = self.records[rows[0] : rows[-1] + 1] if rows else self.records
        ends = [*self.above[-1:], *self.records[rows[-1] + 1 :][:1]] if rows else []
        between += [record for record in ends if _share_digits(record.text) > 0.2 and record.numbers()]
        self.consistent = all(len(record.cells) == self.width for record in between)
        self.run_together = sum(map(self.is_garbled, self.body))
        # Free text may hold any symbol, but only the delimiter splits the header and nearly every row alike.
        alike = sum(len(record.cells) == len(self.records[0].cells) for record in self.records)
        self.regular = (
            bool(self.records)
            and len(self.records[0].cells) == self.width
            and alike > 0.9 * len(self.records)
        )
        self.regular &= not splitter.starts and 2 * self.run_together <= len(self.body)

    def is_garbled(self, record: Record) -> bool:
        return any(_is_run_together(cell, self.splitter.delimiter) for cell in record.cells)

    def merit(self) -> tuple[bool, float, bool]:
        fit = 0.0
        for record in (each for each in self.above if not each.numbers() and not self.is_garbled(each)):
            short = len(record.cells) == self.width - 1 and (self.width > 2 or record.quoted)
            fit = max(fit, 1.0 if len(record.cells) == self.width else 0.5 * short)
        # Aligned columns may run two names into one, which says nothing for them.
        fit = min(fit, 0.5) if self.splitter.starts else fit
        numeric = any(map(Record.numbers, self.body))
        tidy = 2 * self.run_together <= len(self.body)
        return self.regular, fit + numeric + tidy + self.consistent / 2, self.consistent

    def splits_all(self) -> bool:
        """Within a name, a comma has a space after it or stands in brackets, as in 'mass, kg'."""
        if self.splitter.delimiter == " " or self.width < 2 or len(self.records) < 2:
            return False
        names = self.records[0].cells
        cut = any(name[:1] in " " or name.count("(") != name.count(")") or '"' in name for name in names)
        worded = not any(name[:1].isdigit() for name in names)
        return worded and not cut and all(len(record.cells) == self.width for record in self.records)

    def split_header(self) -> bool:
        """Whether the line above a single column has names that this splits, so that rows are short."""
        return bool(self.above) and self.above[-1].filled > 1 and " " not in self.above[-1].text


def _share_digits(text: str) -> float:
    return len(re.findall("[0-9]", text[:2000])) / len(text[:2000])


def _is_run_together(cell: str, delimiter: str) -> bool:
    """Whether a cell is numbers and separators, or half a quotation, as the wrong split leaves."""
    if cell.startswith('"') or (delimiter == "," and _SPACED_DIGITS.fullmatch(cell)):
        return True
    if shape(cell) != "text" or not _RUN_TOGETHER.fullmatch(cell):
        return False
    pieces = re.split(r"[,;|\s]", cell.strip())
    return len(pieces) > 1 and any(shape(piece) == "number" for piece in pieces)


def _one_column(trial: _Trial, spec: DataSpec, file: File) -> bool:
    """Whether lines such as 3,7 are single numbers."""
    if trial.width > 2 or not all(read_number(clean(record.text)) for record in trial.body):
        return False
    if spec.decimal or spec.names:
        return spec.decimal == "comma" or len(spec.names or ()) == 1
    name = trial.above[-1] if trial.above else None
    if name is None or len(name.cells) > 1 or trial.body[0].gap or name.numbers() or spec.row_names:
        return False
    if not trial.consistent or len(name.text.split()) > 3:
        return not trial.consistent
    raise file.error(
        f"'{trial.body[0].text.strip()}' may be one number, below the name '{clean(name.text)[:60]}', or two "
        "below a title. Give the data set 'decimal: comma' for one, or 'delimiter: comma' for two.",
        trial.body[0].line + (spec.skip or 0),
    )


def _gutters(text: str) -> tuple[int, ...]:
    """Where columns start, if blanks run down between them on every line that has a number."""
    records = list(islice((r for r in Splitter(" ").records(text) if not r.is_comment()), 10 * _SAMPLE))
    counts = [sum(shape(cell) == "number" for cell in record.cells) for record in records]
    usual = Counter(count for count in counts if count).most_common(1)
    rows = [i for i, count in enumerate(counts) if usual and count == usual[0][0]]
    lines = [record.text for record in records[rows[0] : rows[-1] + 1]] if rows else []
    if len(lines) < 2 or any("\t" in line or '"' in line or len(line) > 2000 for line in lines):
        return ()
    starts = _starts(lines)
    headed = _starts([records[rows[0] - 1].text, *lines]) if rows[0] else ()
    # A header settles whether the words of a name such as Mazda RX4 are one column.
    return headed if len(headed) >= usual[0][0] else starts


def _starts(lines: Sequence[str]) -> tuple[int, ...]:
    used = {i for line in lines for i, character in enumerate(line) if character != " "}
    ends = [i for i in range(1, max(used)) if i not in used and i - 1 in used]
    return (0, *ends) if ends else ()
