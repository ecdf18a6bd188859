"""What a deposit's tables are called."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from itertools import count
from pathlib import PurePosixPath

from ..._core.text import shortened
from .offers import Offer
from .stacks import MOST_ALONE

_PLAIN_SHEET = re.compile(r"(sheet|tabelle|feuil|hoja|blad) ?1", re.IGNORECASE)


def place_of(offer: Offer) -> tuple[str, ...]:
    """The folders, file and sheet that all of a table's rows share."""
    steps = [(*path.parent.parts, path.stem) for path in (PurePosixPath(file.name) for file in offer.files)]
    shared = [step for step in steps[0] if all(step in each for each in steps)]
    parts = {origin.dialect.sheet or origin.dialect.object for origin in offer.loaded.origins}
    chosen = len(parts) == 1 and ("sheet" in offer.keys or "object" in offer.keys)
    return (*shared, *(part for part in parts if chosen and part and not _PLAIN_SHEET.fullmatch(part)))


def short_names(offers: Sequence[Offer]) -> dict[Offer, str]:
    """The last of a table's folder, file and sheet, and the one before it where that is not enough."""
    places = {offer: place_of(offer) for offer in offers}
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
