"""Reads a script, or the code in a document's text."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import PurePath

from .calls import Code, Record
from .flow import LimitReached
from .r import read_r
from .sas import read_sas
from .spss import read_spss
from .stata import read_stata
from .syntax import PYTHON, plain_marks

MAX_LENGTH = 2_000_000

_READERS: dict[str, Callable[..., None]] = {
    "r": read_r,
    "python": partial(read_r, syntax=PYTHON),
    "stata": read_stata,
    "spss": read_spss,
    "sas": read_sas,
}
_SUFFIXES = {".py": "python", ".do": "stata", ".sps": "spss", ".sas": "sas"}
_SUFFIXES |= dict.fromkeys((".r", ".rmd", ".qmd", ".rnw"), "r")
_PYTHON = re.compile(r"\b(?:pandas|statsmodels|from_formula)\b|\b(?:pd|np|smf)\.\w")


def language_of(file: str) -> str | None:
    """The language of a script with this name, if it is one that is read."""
    return _SUFFIXES.get(PurePath(file).suffix.lower())


def read_code(
    text: str,
    language: str | None = None,
    *,
    scripts: Mapping[str, str] | None = None,
    tables: Mapping[str, Mapping[str, Sequence[str]]] | None = None,
) -> Code:
    """The calls and data frames of a script or, with no ``language``, of the code in a document's text.

    ``scripts`` has the text of each script that this one may run or get data from, by its path. ``tables``
    has each data file's columns in order, each with its levels if it has few. With them, names are spelled
    as in the file, and code that chooses columns by place or pattern, or numbers their levels, is followed.
    """
    record = Record(scripts or {}, tables or {})
    whole = _read(text, language, record)
    # A file that is not there may be one that another script makes.
    makers = Record(record.scripts, record.tables)
    for path, other in sorted(record.scripts.items()):
        if other != text and language_of(path) and any(stem in other for stem in record.absent):
            _read(other, language_of(path), makers)
    if makers.saved:
        record = Record(record.scripts, record.tables, saved=makers.saved)
        whole = _read(text, language, record)
    flows = {repr((flow.files, flow.steps)): flow for flow in record.flows if flow.history}
    return Code(tuple(sorted(record.calls.values(), key=lambda call: call.at)), tuple(flows.values()), whole)


def _read(text: str, language: str | None, record: Record) -> bool:
    """Whether all of the text was read."""
    source = plain_marks(text[:MAX_LENGTH])
    languages = [language] if language else [k for k in _READERS if k != "python" or _PYTHON.search(source)]
    try:
        for each in languages:
            _READERS[each](source, record, in_prose=not language)
    except LimitReached:
        return False
    return len(text) <= MAX_LENGTH
