"""Which files of a deposit are codebooks, and of which tables."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from dataclasses import replace
from itertools import takewhile
from pathlib import PurePosixPath

from ..codebooks import Codebook, find_entries, with_codebook
from ..files import File, names_codebook
from .offers import Offer


def lists_names(offer: Offer, names: Collection[str]) -> bool:
    """Whether a table has a row for each of some other tables' columns, which have these ``names``, and a
    column of phrases."""
    table = offer.table
    texts = [c.levels.levels for c in table.columns.values() if c.kind != "number" and c.levels]
    others = set(names) - {name.casefold() for name in offer.names}
    listing = any(
        2 * sum(text.casefold() in others for text in each) > max(len(each), 4) for each in texts[:2]
    )
    phrases = any(2 * sum(" " in text for text in each) > len(each) > table.size / 2 for each in texts)
    return listing and phrases


def labelled(offer: Offer, codebooks: Mapping[File, Codebook]) -> tuple[Offer, File | None]:
    """With the words of the codebook that lies nearest, or among those of the one that explains most.

    A file that is not called a codebook must explain two columns or give some codes, as a note may well
    start with a word such as 'age'.
    """
    found = []
    for file, codebook in codebooks.items() if not offer.streamed else ():
        entries = find_entries(codebook, file, offer.loaded)
        if len(entries) > (not names_codebook(file.name)) or any(each.levels for each in entries.values()):
            paths = [PurePosixPath(each.name).parts for each in (file, offer.files[0])]
            nearness = len(list(takewhile(lambda pair: pair[0] == pair[1], zip(*paths, strict=False))))
            numbers = set(re.findall(r"\d+", paths[0][-1])) & set(re.findall(r"\d+", paths[1][-1]))
            found.append(((nearness, len(numbers), len(entries)), file, entries))
    if not found:
        return offer, None
    _, file, entries = max(found, key=lambda each: each[0])
    return replace(offer, loaded=with_codebook(offer.loaded, file, entries)), file
