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
from ..detect.first_line import HeaderInDoubt
from ..files import File
from ..formats.packing import Stream
from ..loading import stacked
from ..names import names_units
from .copies import share_rows
from .offers import Offer, is_data, read_offer, settled

# Of more like sheets or files than this, each is taken for a participant's, and is not offered alone.
MOST_ALONE = 8
# Blocks are more often the cells of a design.
_MOST_BLOCKS_ALONE = 24


def with_stacks(offers: Sequence[Offer], sheets: Mapping[File, Sequence[str]]) -> list[Offer]:
    """The offers and their stacks, less the tables of single participants. ``sheets`` has each file's."""
    single = [each for each in offers if len(each.files) == 1 and not each.streamed]
    of_files = list(_of_files(single, sheets))
    hidden = {part for stack in of_files if len(stack.parts) > MOST_ALONE for part in stack.parts}
    of_sheets = list(_of_sheets([each for each in single if each not in hidden]))
    hidden |= {part for stack in of_sheets if len(stack.parts) > MOST_ALONE for part in stack.parts}
    of_blocks = list(_of_blocks(single))
    hidden |= {part for stack in of_blocks if len(stack.parts) > _MOST_BLOCKS_ALONE for part in stack.parts}
    return [*(each for each in offers if each not in hidden), *of_blocks, *of_sheets, *of_files]


def stack_texts(files: Sequence[File]) -> Offer | None:
    """Many text files as the parts of one table, which is far quicker than reading each in its own way."""
    try:
        offer = settled(read_offer(files, {"header": False} if _start_with_rows(files) else {}))
        keys = {**offer.keys, "file_column": _new_name("file", [offer], len(files))}
        loaded = stacked([offer.loaded], DataSpec.model_validate(keys))
    except ReprokitError:
        return None
    return replace(offer, keys=keys, loaded=loaded) if is_data(offer) else None


def _start_with_rows(files: Sequence[File]) -> bool:
    """Whether the first file leaves it in doubt that it has a header, which the others would repeat."""
    try:
        read_offer(files[:1], {})
    except HeaderInDoubt:
        starts = set()
        for file in files[:MOST_ALONE]:
            with Stream(file, hashed=False) as stream:
                starts.add(stream.read(1000).splitlines()[0] if file.size else b"")
        return len(starts) > MOST_ALONE / 2
    return False


def _of_blocks(offers: Sequence[Offer]) -> Iterator[Offer]:
    ranged = [each for each in offers if "range" in each.keys]
    for group in _like_groups(ranged, lambda each: (each.files[0], each.sheet)):
        titles = [shortened(", ".join(each.titles), 80) or each.keys["range"] for each in group]
        labels = [
            t if titles.count(t) == 1 else f"{t} ({titles[: i + 1].count(t)})" for i, t in enumerate(titles)
        ]
        keys: dict[str, Any] = {key: group[0].keys[key] for key in ("sheet", "names") if key in group[0].keys}
        keys["range"] = dict(zip(labels, (each.keys["range"] for each in group), strict=True))
        keys["range_column"] = _new_name("block", group)
        common = tuple(title for title in group[0].titles if all(title in each.titles for each in group))
        yield from (replace(stack, titles=common) for stack in _stack(group, keys))


def _of_sheets(offers: Sequence[Offer]) -> Iterator[Offer]:
    for group in _like_groups(_alone_in_sheet(offers), lambda each: each.files[0]):
        keys = {
            "sheet": [each.sheet for each in group],
            "sheet_column": _new_name("sheet", group, len(group)),
        }
        yield from _stack(group, keys)


def _of_files(offers: Sequence[Offer], sheets: Mapping[File, Sequence[str]]) -> Iterator[Offer]:
    """Like files of one folder or, failing that, of neighbouring folders."""

    def number(offer: Offer) -> int:
        return sheets[offer.files[0]].index(offer.sheet) + 1 if offer.sheet else 1

    def form(offer: Offer) -> Hashable:
        return offer.sheet is None and PurePosixPath(offer.files[0].name).suffix.lower(), number(offer)

    single = _alone_in_sheet(offers)
    groups = list(_like_groups(single, lambda each: (each.folder, form(each))))
    grouped = {offer for group in groups for offer in group}
    rest = [offer for offer in single if offer not in grouped]
    for group in (*groups, *_like_groups(rest, lambda each: (each.folder.parent, form(each)))):
        keys: dict[str, Any] = {"file_column": _new_name("file", group, len(group))}
        if any("sheet" in each.keys for each in group):
            titles = {each.sheet for each in group}
            keys["sheet"] = titles.pop() if len(titles) == 1 else str(number(group[0]))
        yield from _stack(group, keys)


def _alone_in_sheet(offers: Sequence[Offer]) -> list[Offer]:
    uses = Counter((each.files[0], each.sheet) for each in offers)
    return [
        each
        for each in offers
        if uses[each.files[0], each.sheet] == 1 and not {"names", "object"} & {*each.keys}
    ]


def _like_groups(offers: Sequence[Offer], place: Callable[[Offer], Hashable]) -> Iterator[list[Offer]]:
    """The offers of one ``place`` that have like columns. A few that hold the same cases, as a file of all
    participants and one of those included do, are not to be stacked."""
    groups: dict[Hashable, list[list[Offer]]] = {}
    for offer in offers:
        known = groups.setdefault(place(offer), [])
        if group := next((group for group in known if _are_alike(group[0], offer)), None):
            group.append(offer)
        else:
            known.append([offer])
    for group in (group for known in groups.values() for group in known if len(group) > 1):
        if len(group) > MOST_ALONE or not share_rows(group):
            yield group


def _are_alike(a: Offer, b: Offer) -> bool:
    """Whether each has most of the other's columns, or both have as many without names."""
    if not (a.loaded.origins[0].dialect.header or "names" in a.keys):
        return a.names == b.names
    return all(
        2 * len(one.full_names & {*map(str.casefold, other.names)}) > len(one.full_names)
        for one, other in ((a, b), (b, a))
    )


def _stack(group: Sequence[Offer], keys: Mapping[str, Any]) -> Iterator[Offer]:
    """The stack, if it can be made. The tables at hand serve if they were all read under the same keys."""
    files = list(dict.fromkeys(each.files[0] for each in group))
    own = [{key: value for key, value in each.keys.items() if key not in keys} for each in group]
    try:
        if "range" in keys or any(each != own[0] for each in own):
            stack = settled(read_offer(files, keys, apart=True), apart=True)
        else:
            keys = {**own[0], **keys}
            stack = Offer(
                files, keys, stacked([each.loaded for each in group], DataSpec.model_validate(keys))
            )
    except ReprokitError:
        return
    yield replace(stack, parts=group)


def _new_name(name: str, group: Sequence[Offer], count: int = 0) -> str:
    """For the column that says which of ``count`` files or sheets each row is from."""
    names = {own for each in group for own in each.names}
    if count > MOST_ALONE and not any(map(names_units, names)):
        return "participant"
    while find_name(name, list(names)):
        name += "_name"
    return name
