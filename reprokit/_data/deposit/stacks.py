"""Like tables, offered as one: the blocks of a sheet, the sheets of a workbook and the files of a folder."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import PurePosixPath
from typing import Any

from ..._core.errors import ReprokitError
from ..._core.text import find_name, shortened
from ..._spec.datasets import DataSpec
from ..files import File
from ..loading import stacked
from ..names import names_units
from .offers import Offer, read_offer, settled

# Of more like sheets or files than this, each is taken for a participant's, and is not offered alone.
MOST_ALONE = 8

# Like tables share more than this part of their columns.
_SHARED = 0.5


def like_groups(offers: Sequence[Offer], place: Callable[[Offer], Hashable]) -> Iterator[list[Offer]]:
    """The offers of one ``place`` that have most of their columns in common, or as many without names."""
    groups: dict[Hashable, list[list[Offer]]] = {}
    for offer in (each for each in offers if not each.streamed):
        known = groups.setdefault(place(offer), [])
        group = next((group for group in known if _are_alike(group[0], offer)), None)
        known.append([offer]) if group is None else group.append(offer)
    return (group for known in groups.values() for group in known if len(group) > 1)


def _are_alike(a: Offer, b: Offer) -> bool:
    if not (a.loaded.origins[0].dialect.header or "names" in a.keys):
        return a.names == b.names
    ours, theirs = ({name.casefold() for name in _full(each)} for each in (a, b))
    every = [{name.casefold() for name in each.names} for each in (a, b)]
    return len(ours & every[1]) > _SHARED * len(ours) and len(theirs & every[0]) > _SHARED * len(theirs)


def _full(offer: Offer) -> list[str]:
    """The columns that most rows fill. People add sparse ones of their own to a participant's file."""
    table = offer.table
    columns = zip(offer.names, table.columns.values(), strict=False)
    return [name for name, column in columns if 4 * column.missing().sum() <= table.size] or offer.names


def stack_blocks(offers: Sequence[Offer]) -> Iterator[tuple[Offer, list[Offer]]]:
    """Each stack of the blocks of one file's sheets, with the offers that it is made of."""
    for group in like_groups([each for each in offers if "range" in each.keys], lambda each: each.sheet):
        titles = [shortened(", ".join(each.titles), 80) or each.keys["range"] for each in group]
        uses = Counter(titles)
        labels = [t if uses[t] == 1 else f"{t} ({titles[: i + 1].count(t)})" for i, t in enumerate(titles)]
        ranges = dict(zip(labels, (each.keys["range"] for each in group), strict=True))
        keys = _shared_keys(group, "sheet") | {"range": ranges, "range_column": _new_name("block", group)}
        common = tuple(title for title in group[0].titles if all(title in each.titles for each in group))
        yield from ((replace(each, titles=common), group) for each in _attempt(group[0].files, keys))


def stack_sheets(offers: Sequence[Offer]) -> Iterator[tuple[Offer, list[Offer]]]:
    """Each stack of the sheets of one file, with the offers that it is made of."""
    for group in like_groups(_alone_in_sheet(offers), lambda each: None):
        keys = {
            "sheet": [each.sheet for each in group],
            "sheet_column": _new_name("sheet", group, len(group)),
        }
        yield from ((each, group) for each in _stacked(group, keys, "sheet"))


def stack_files(
    offers: Sequence[Offer], sheets: Mapping[File, Sequence[str]]
) -> Iterator[tuple[Offer, list[Offer]]]:
    """Like files of one folder or, failing that, of neighbouring folders. ``sheets`` has each file's."""

    def number(offer: Offer) -> int:
        return sheets[offer.files[0]].index(offer.sheet) + 1 if offer.sheet else 1

    def form(offer: Offer) -> Hashable:
        return offer.sheet is None and PurePosixPath(offer.files[0].name).suffix.lower(), number(offer)

    single = [each for each in _alone_in_sheet(offers) if "object" not in each.keys]
    groups = list(like_groups(single, lambda each: (each.folder, form(each))))
    grouped = {offer for group in groups for offer in group}
    rest = [offer for offer in single if offer not in grouped]
    for group in (*groups, *like_groups(rest, lambda each: (each.folder.parent, form(each)))):
        keys: dict[str, Any] = {"file_column": _new_name("file", group, len(group))}
        if any("sheet" in each.keys for each in group):
            titles = {each.sheet for each in group}
            keys["sheet"] = titles.pop() if len(titles) == 1 else str(number(group[0]))
        yield from ((each, group) for each in _stacked(group, keys, "sheet"))


def stack_texts(files: Sequence[File]) -> Offer | None:
    """Many text files as the parts of one table, which is far quicker than reading each in its own way."""
    try:
        offer = settled(read_offer(files, {}))
        keys = {**offer.keys, "file_column": _new_name("file", [offer], len(files))}
        return replace(offer, keys=keys, loaded=stacked([offer.loaded], DataSpec.model_validate(keys)))
    except ReprokitError:
        return None


def _alone_in_sheet(offers: Sequence[Offer]) -> list[Offer]:
    uses = Counter((each.files[0], each.sheet) for each in offers)
    return [each for each in offers if uses[each.files[0], each.sheet] == 1 and "names" not in each.keys]


def _stacked(group: Sequence[Offer], keys: dict[str, Any], differing: str) -> Iterator[Offer]:
    """From the tables at hand, if they were all read under the same keys."""
    files = list(dict.fromkeys(each.files[0] for each in group))
    own = [{key: value for key, value in each.keys.items() if key != differing} for each in group]
    if any(each != own[0] for each in own):
        yield from _attempt(files, keys)
        return
    try:
        keys = own[0] | keys
        yield Offer(files, keys, stacked([each.loaded for each in group], DataSpec.model_validate(keys)))
    except ReprokitError:
        return


def _attempt(files: Sequence[File], keys: Mapping[str, Any]) -> Iterator[Offer]:
    try:
        yield settled(read_offer(files, keys, apart=True), apart=True)
    except ReprokitError:
        return


def _shared_keys(group: Sequence[Offer], *keys: str) -> dict[str, Any]:
    return {key: group[0].keys[key] for key in keys if key in group[0].keys}


def _new_name(name: str, group: Sequence[Offer], count: int = 0) -> str:
    """For the column that says which of ``count`` files or sheets each row is from."""
    names = {own for each in group for own in each.names}
    if count > MOST_ALONE and not any(map(names_units, names)):
        return "participant"
    while find_name(name, list(names)):
        name += "_name"
    return name
