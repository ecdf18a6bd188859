"""Opening a deposit: what each of its files is, and the tables and scripts that they hold."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import count, groupby
from pathlib import Path, PurePosixPath
from typing import Any, Literal

from ..._core.decoding import decode
from ..._core.errors import Place, ReprokitError
from ..._core.text import counted, listed, shortened
from ..._spec.datasets import DataSpec
from ..._spec.nodes import Node
from ..access import Access
from ..codebooks import Lines, read_codebook
from ..dataset import RowDataset
from ..deposit_entry import DepositEntry, FileRole
from ..files import File, glob_for, names_codebook
from ..formats.packing import Stream, check_size
from ..loading import Loaded
from ..opening import open_dataset
from ..table import DataTable
from .copies import is_copy, worth
from .labelling import labelled, lists_names
from .listing import Listed, list_files, reason_for
from .offers import Holdings, Offer, holdings_of
from .stacks import MOST_ALONE, stack_blocks, stack_files, stack_sheets, stack_texts

MAX_SCRIPT = 5_000_000

Language = Literal["R", "R Markdown", "SPSS", "Stata", "SAS"]

_LANGUAGES: dict[str, Language] = {
    ".r": "R", ".rmd": "R Markdown", ".qmd": "R Markdown", ".sps": "SPSS", ".do": "Stata", ".sas": "SAS",
}  # fmt: skip
_NO_DATA = {
    "a document": "pdf doc rtf odt tex html htm webarchive ppt pptx bib",
    "a picture, a sound or a film": "png jpg jpeg gif bmp tif tiff svg eps wav mp3 mp4 mov avi",
    "code in a language that is not read": "py ipynb m jl js c cpp java sh stan ado rnw",
}
_PLAIN_SHEET = re.compile(r"(sheet|tabelle|feuil|hoja|blad) ?1", re.IGNORECASE)
_TEXT = (".csv", ".tsv", ".txt", ".dat")


@dataclass(frozen=True)
class Script:
    file: str
    language: Language
    text: str


@dataclass(frozen=True, eq=False)
class DepositTable:
    """A table that a spec opens with these ``keys``. ``name`` is short, and no other table has it.

    ``titles`` say which study it is: its folders, file and sheet, and the titles above it. ``files`` are
    named as in the deposit's entries. A table that is stacked from others has a ``source_column`` that says
    where each row is from, and names as its ``parts`` those that are also on offer alone. Give ``loaded`` to
    ``open_dataset`` to spare it the reading. It is None if the data are streamed.
    """

    name: str
    keys: Mapping[str, Any]
    dataset: RowDataset
    titles: tuple[str, ...]
    files: tuple[str, ...]
    loaded: Loaded | None
    source_column: str | None = None
    parts: tuple[str, ...] = ()

    @property
    def table(self) -> DataTable:
        """Of streamed data, the first rows."""
        return self.dataset.table


@dataclass(frozen=True)
class Deposit:
    entries: Sequence[DepositEntry]
    tables: Sequence[DepositTable]
    scripts: Sequence[Script]


def open_deposit(
    paths: Sequence[Path],
    names: Sequence[str] | None = None,
    *,
    folder: Path = Path(),
    progress: Callable[[str, float | None], None] | None = None,
) -> Deposit:
    """``names`` are the paths as a spec in ``folder`` is to give them. Only a path that does not exist is an
    error: any file that cannot be used is listed with the reason."""
    listing = list_files(paths, [path.as_posix() for path in paths] if names is None else names)
    reader = _Reader(listing)
    files = [each.file for each in listing if each.file]
    candidates = [file for file in files if reader.may_hold_data(file)]
    for i, file in enumerate(reader.without_text_stacks(candidates)):
        if progress:
            progress("Reading the data", i / len(candidates))
        reader.read(file)
    reader.set_aside_codebooks()
    reader.set_aside_copies()
    reader.stack()
    tables = reader.tables(Access(folder, allow_outside=True))
    return Deposit([reader.entry(each) for each in listing], tables, reader.scripts)


class _Reader:
    """What is known so far of a deposit's files."""

    def __init__(self, listing: Sequence[Listed]) -> None:
        self.paths = {each.file: each.path for each in listing if each.file}
        self.scripts: list[Script] = []
        self.offers: list[Offer] = []
        self.parts: dict[Offer, Sequence[Offer]] = {}
        self.roles: dict[File, FileRole] = {}
        self.reasons: dict[File, list[str]] = {file: [] for file in self.paths}
        self.holdings: dict[File, Holdings] = {}
        self.notes: list[File] = []

    def may_hold_data(self, file: File) -> bool:
        """Otherwise the file is put down as a script, as notes that may be a codebook, or as neither."""
        suffix = _suffix(file)
        kind = next((kind for kind, suffixes in _NO_DATA.items() if suffix[1:] in suffixes.split()), None)
        if suffix in _LANGUAGES:
            self._read_script(file, _LANGUAGES[suffix])
        elif kind:
            self.reasons[file].append(f"It is {kind}.")
        elif suffix == ".docx" or names_codebook(file.name):
            self.notes.append(file)
        else:
            return True
        return False

    def _read_script(self, file: File, language: Language) -> None:
        try:
            check_size(file, file.size, MAX_SCRIPT)
            with Stream(file, hashed=False) as stream:
                text = decode(stream.read(MAX_SCRIPT))
        except ReprokitError as error:
            self.reasons[file].append(reason_for(error))
            return
        self.scripts.append(Script(file.name, language, re.sub(r"\r\n?", "\n", text)))
        self.roles[file] = "script"

    def without_text_stacks(self, files: Sequence[File]) -> Iterator[File]:
        """The files that are left once each folder of many like text files has been read as one table."""

        def place(file: File) -> tuple[str, str]:
            return str(PurePosixPath(file.name).parent), _suffix(file)

        for (_, suffix), alike in groupby(sorted(files, key=place), place):
            group = list(alike)
            whole = suffix in _TEXT and len(group) > MOST_ALONE and self._glob(group)
            if whole and (offer := stack_texts(group)):
                self.offers.append(offer)
                self.parts[offer] = ()
            else:
                yield from group

    def read(self, file: File) -> None:
        found = self.holdings[file] = holdings_of(file)
        self.offers += found.offers
        self.reasons[file] += found.left_out
        if found.has_notes:
            self.notes.append(file)

    def set_aside_codebooks(self) -> None:
        names = {name.casefold() for offer in self.offers for name in offer.names}
        for offer in [each for each in self.offers if lists_names(each, names)]:
            self.offers.remove(offer)
            self.notes.append(offer.files[0])

    def set_aside_copies(self) -> None:
        kept: dict[int, list[Offer]] = {}
        for offer in sorted(self.offers, key=worth, reverse=True):
            alike = kept.setdefault(offer.table.size, [])
            # Two participants may give the same answers, but hardly in a table of some size.
            large = offer.table.size * len(offer.names) > 50
            others = (each for each in alike if large or _suffix(each.files[0]) != _suffix(offer.files[0]))
            original = next((each for each in others if is_copy(offer, each)), None)
            if original is None:
                alike.append(offer)
                continue
            self.offers.remove(offer)
            subject = f"Its table {_where(offer)}" if _where(offer) else "It"
            for file in offer.files:
                self.roles[file] = "copy"
                self.reasons[file].append(
                    f"{subject} is a copy of {original.files[0].name} {_where(original)}".strip() + "."
                )

    def stack(self) -> None:
        single = [offer for offer in self.offers if offer not in self.parts]
        by_file: dict[File, list[Offer]] = {}
        for offer in single:
            by_file.setdefault(offer.files[0], []).append(offer)
        stacks = [
            *(each for offers in by_file.values() for each in (*stack_blocks(offers), *stack_sheets(offers))),
            *stack_files(single, {file: found.sheets for file, found in self.holdings.items()}),
        ]
        self.parts |= dict(stacks)
        hidden = {
            part
            for offer, parts in stacks
            if len(parts) > MOST_ALONE and "range_column" not in offer.keys
            for part in parts
        }
        self.offers = [offer for offer in (*self.offers, *dict(stacks)) if offer not in hidden]

    def tables(self, access: Access) -> list[DepositTable]:
        order = {file: i for i, file in enumerate(self.paths)}
        offers = sorted(self.offers, key=lambda offer: (order[offer.files[-1]], offer in self.parts))
        codebooks = self._codebooks(
            {file for offer in offers if len(offer.files) > 1 for file in offer.files}
        )
        names = _names(offers)
        tables = []
        for offer in offers:
            nearby = {
                file: lines
                for file, lines in codebooks.items()
                if file in offer.files or not self._has_tables(file)
            }
            worded, codebook = labelled(offer, nearby)
            keys = {
                "file": self._file_key(offer),
                **offer.keys,
                **({"codebook": self.paths[codebook]} if codebook else {}),
            }
            loaded = None if offer.streamed else worded.loaded
            try:
                node = Node(None, Place(offer.files[0].shown))
                dataset = open_dataset(names[offer], DataSpec.model_validate(keys), node, access, loaded)
            except ReprokitError as error:
                self.reasons[offer.files[0]].append(reason_for(error))
                continue
            assert isinstance(dataset, RowDataset)
            self.roles |= (
                {codebook: "codebook"} if codebook and codebook not in self.roles else {}
            ) | dict.fromkeys(offer.files, "data")
            if marks := [f"'{mark}'" for mark in keys.get("na", ())]:
                self.reasons[offer.files[0]].append(
                    f"Cells that hold {listed(marks, last='or')} count as missing."
                )
            source = next(
                (keys[key] for key in ("file_column", "sheet_column", "range_column") if key in keys), None
            )
            parts = tuple(names[part] for part in self.parts.get(offer, ()) if part in names)
            files = tuple(file.name for file in offer.files)
            tables.append(
                DepositTable(
                    names[offer], keys, dataset, (*_place(offer), *offer.titles), files, loaded, source, parts
                )
            )
        return tables

    def _has_tables(self, file: File) -> bool:
        return file in self.holdings and any(offer in self.offers for offer in self.holdings[file].offers)

    def _codebooks(self, stacked: set[File]) -> dict[File, Lines]:
        found = {}
        for file in dict.fromkeys(self.notes):
            try:
                if file not in stacked or self._has_tables(file):
                    found[file] = read_codebook(file)
            except ReprokitError as error:
                self.reasons[file] = self.reasons[file] or [reason_for(error)]
        return found

    def _glob(self, files: Sequence[File]) -> str | None:
        return glob_for([self.paths[file] for file in files], list(self.paths.values()))

    def _file_key(self, offer: Offer) -> str | list[str]:
        """Text files that were read apart must be listed, as those of a glob are read like the first."""
        paths = [self.paths[file] for file in offer.files]
        listed_only = offer.sheet is None and self.parts.get(offer)
        return paths[0] if len(paths) == 1 else (not listed_only and self._glob(offer.files)) or paths

    def entry(self, each: Listed) -> DepositEntry:
        if each.file is None:
            return DepositEntry(each.name, "skipped", each.reason)
        role, reasons = self.roles.get(each.file, "skipped"), list(dict.fromkeys(self.reasons[each.file]))
        if role == "skipped" and not reasons:
            reasons = ["It holds no table of data, and explains no column of one."]
        more = (
            [f"{counted(len(reasons) - 8, 'other part')} of it are left out too."]
            if len(reasons) > 9
            else reasons[8:]
        )
        return DepositEntry(
            each.name, role, None if role == "codebook" else " ".join([*reasons[:8], *more]) or None
        )


def _suffix(file: File) -> str:
    return PurePosixPath(file.name).suffix.lower()


def _where(offer: Offer) -> str:
    """Which of a file's tables this is, in brackets."""
    place = [offer.keys[key] for key in ("sheet", "object", "range") if isinstance(offer.keys.get(key), str)]
    return f"({', '.join(place)})" if place else ""


def _place(offer: Offer) -> tuple[str, ...]:
    """The folders, file and sheet that all of a table's rows share."""
    steps = [(*path.parent.parts, path.stem) for path in (PurePosixPath(file.name) for file in offer.files)]
    shared = [step for step in steps[0] if all(step in each for each in steps)]
    parts = {origin.dialect.sheet or origin.dialect.object for origin in offer.loaded.origins}
    chosen = len(parts) == 1 and ("sheet" in offer.keys or "object" in offer.keys)
    return (*shared, *(part for part in parts if chosen and part and not _PLAIN_SHEET.fullmatch(part)))


def _names(offers: Sequence[Offer]) -> dict[Offer, str]:
    """The last of a table's folder, file and sheet, and the one before it where that is not enough."""
    places = {offer: _place(offer) for offer in offers}
    uses = Counter(_slug(place[-1:]) for place in set(places.values()))
    names: dict[Offer, str] = {}
    taken: set[str] = set()
    for offer, place in places.items():
        stem = _slug(place[-1:] if uses[_slug(place[-1:])] == 1 else place[-2:])
        stem += (
            "-pooled" if 1 < len(offer.loaded.origins) <= MOST_ALONE or "range_column" in offer.keys else ""
        )
        names[offer] = next(name for k in count(1) if (name := f"{stem}-{k}" if k > 1 else stem) not in taken)
        taken.add(names[offer])
    return names


def _slug(words: Sequence[str]) -> str:
    name = re.sub(r"[\W_]+", "-", shortened(" ".join(words), 40)).strip("-").lower() or "data"
    return name if name[0].isalpha() else f"data-{name}"
