"""Opening a deposit. Its files are sorted by kind and read, codebooks and copies are set aside, like tables
are stacked, and each table is then opened as a spec would open it."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import groupby
from pathlib import Path, PurePosixPath
from typing import Any

from ..._core.decoding import decode
from ..._core.errors import Place, ReprokitError
from ..._core.text import counted, listed
from ..._spec.datasets import DataSpec
from ..._spec.nodes import Node
from ..access import Access
from ..codebooks import Codebook, read_codebook
from ..dataset import RowDataset
from ..deposit_entry import DepositEntry, FileRole
from ..files import File, glob_for, names_codebook
from ..formats.packing import Stream, check_size
from ..formats.text import SMALL_BYTES
from ..opening import open_dataset
from .contents import Deposit, DepositTable, Language, Script
from .copies import find_copies
from .labelling import labelled, lists_names
from .listing import Listed, list_files, reason_for
from .naming import place_of, short_names
from .offers import MOST_HELD, Holdings, Offer, holdings_of, stand_ins
from .stacks import MOST_ALONE, stack_texts, with_stacks

MAX_SCRIPT = 5_000_000

_LANGUAGES: dict[str, Language] = {
    ".r": "R", ".rmd": "R Markdown", ".qmd": "R Markdown", ".sps": "SPSS", ".do": "Stata", ".sas": "SAS",
}  # fmt: skip
_NO_DATA = {
    "a document": "pdf doc rtf odt tex html htm webarchive ppt pptx bib",
    "a picture, a sound or a film": "png jpg jpeg gif bmp tif tiff svg eps wav mp3 mp4 mov avi",
    "code in a language that is not read": "py ipynb m jl js c cpp java sh stan ado rnw yaml yml",
}
_TEXT = (".csv", ".tsv", ".txt", ".dat")
_SOURCE_KEYS = ("file_column", "sheet_column", "range_column")
_MOST_REASONS = 8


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
    found = _Findings({each.file: each.path for each in listing if each.file})
    candidates = [file for file in found.paths if found.may_hold_data(file)]
    for i, file in enumerate(found.without_text_stacks(candidates)):
        if progress:
            progress("Reading the data", i / len(candidates))
        found.read(file)
    found.set_aside_codebooks()
    found.set_aside_copies()
    tables = list(found.tables(Access(folder, allow_outside=True)))
    return Deposit([found.entry(each) for each in listing], tables, found.scripts)


class _Findings:
    """What is known so far of the files, which a spec names by their ``paths``.

    ``notes`` are the files with text that may be a codebook.
    """

    def __init__(self, paths: Mapping[File, str]) -> None:
        self.paths = paths
        self.scripts: list[Script] = []
        self.offers: list[Offer] = []
        self.notes: list[File] = []
        self.holdings: dict[File, Holdings] = {}
        self.roles: dict[File, FileRole] = {}
        self.reasons: dict[File, list[str]] = {file: [] for file in paths}

    def may_hold_data(self, file: File) -> bool:
        """Otherwise the file is put down as a script, as notes, or as neither."""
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
            if (
                suffix in _TEXT
                and len(group) > MOST_ALONE
                and self._glob(group)
                and (offer := stack_texts(group))
            ):
                self.offers.append(offer)
            else:
                yield from group

    def read(self, file: File) -> None:
        if file.size > SMALL_BYTES and sum(each.cells for each in self.offers) > MOST_HELD:
            self.reasons[file].append(f"The files before it fill the {MOST_HELD:,} cells that are held.")
            return
        found = self.holdings[file] = holdings_of(file)
        self.offers += found.offers
        self.reasons[file] += found.left_out
        self.notes += [file] if found.has_notes else []

    def set_aside_codebooks(self) -> None:
        names = {name.casefold() for offer in self.offers for name in offer.names}
        for offer in [each for each in self.offers if lists_names(each, names)]:
            self.offers.remove(offer)
            self.notes.append(offer.files[0])
            self.reasons[offer.files[0]].append(f"{_subject(offer)} is a list of variables.")

    def set_aside_copies(self) -> None:
        for copy, original in find_copies(self.offers):
            self.offers.remove(copy)
            source = (
                f"{original.files[0].name} ({original.part})" if original.part else original.files[0].name
            )
            for file in copy.files:
                self.roles[file] = "copy"
                self.reasons[file].append(f"{_subject(copy)} is a copy of {source}.")

    def tables(self, access: Access) -> Iterator[DepositTable]:
        order = {file: i for i, file in enumerate(self.paths)}
        self.offers.sort(key=lambda offer: order[offer.files[0]])
        offers = with_stacks(self.offers, {file: found.sheets for file, found in self.holdings.items()})
        offers.sort(key=lambda offer: order[offer.files[-1]])
        codebooks, names = self._codebooks(offers), short_names(offers)
        with_tables = {file for offer in offers for file in offer.files}
        for offer in offers:
            usable = {
                f: book for f, book in codebooks.items() if f not in with_tables or [f] == [*offer.files]
            }
            worded, codebook = labelled(offer, usable)
            keys = self._keys(offer, codebook)
            loaded = None if offer.streamed else worded.loaded
            try:
                node = Node(None, Place(offer.files[0].shown))
                dataset = open_dataset(names[offer], DataSpec.model_validate(keys), node, access, loaded)
            except ReprokitError as error:
                for file in offer.files:
                    self.reasons[file].append(reason_for(error))
                continue
            assert isinstance(dataset, RowDataset)
            if codebook:
                self.roles.setdefault(codebook, "codebook")
            self.roles |= dict.fromkeys(offer.files, "data")
            if "na_in" in keys and not any(part in names for part in offer.parts):
                columns = listed(map(repr, keys["na_in"]), 4)
                self.reasons[offer.files[0]].append(f"Words among the numbers of {columns} count as missing.")
            yield DepositTable(
                names[offer],
                keys,
                dataset,
                (*place_of(offer), *offer.titles),
                tuple(file.name for file in offer.files),
                loaded,
                next((keys[key] for key in _SOURCE_KEYS if key in keys), None),
                tuple(names[part] for part in offer.parts if part in names),
            )

    def _codebooks(self, offers: Sequence[Offer]) -> dict[File, Codebook]:
        """The notes in a participant's file are not looked at."""
        alone = {offer.files[0] for offer in offers if len(offer.files) == 1}
        stacked = {file for offer in offers for file in offer.files} - alone
        found = {}
        for file in (file for file in dict.fromkeys(self.notes) if file not in stacked):
            try:
                found[file] = read_codebook(file)
            except ReprokitError as error:
                self.reasons[file] += [] if self.reasons[file] or file in alone else [reason_for(error)]
        return found

    def _keys(self, offer: Offer, codebook: File | None) -> dict[str, Any]:
        """Text files that were read apart must be listed, as those of a glob are read like the first."""
        paths = [self.paths[file] for file in offer.files]
        glob = self._glob(offer.files) if len(paths) > 1 and (offer.sheet or not offer.parts) else None
        keys = {"file": glob or (paths if len(paths) > 1 else paths[0]), **offer.keys}
        added = {"na_in": stand_ins(offer), "codebook": codebook and self.paths[codebook]}
        return keys | {key: value for key, value in added.items() if value}

    def _glob(self, files: Sequence[File]) -> str | None:
        return glob_for([self.paths[file] for file in files], list(self.paths.values()))

    def entry(self, each: Listed) -> DepositEntry:
        if each.file is None:
            return DepositEntry(each.name, "skipped", each.reason)
        role, reasons = self.roles.get(each.file, "skipped"), list(dict.fromkeys(self.reasons[each.file]))
        if role == "skipped" and not reasons:
            reasons = ["It holds no table of data, and explains no column of one."]
        if len(reasons) > _MOST_REASONS + 1:
            reasons[_MOST_REASONS:] = [
                f"{counted(len(reasons) - _MOST_REASONS, 'other part')} are left out too."
            ]
        return DepositEntry(each.name, role, " ".join(reasons) if reasons and role != "codebook" else None)


def _suffix(file: File) -> str:
    return PurePosixPath(file.name).suffix.lower()


def _subject(offer: Offer) -> str:
    return f"Its table {offer.part}" if offer.part else "It"
