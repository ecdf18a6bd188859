"""A document's review on the terminal: about a screen of it, or with -v the whole."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import click

from .._core.errors import Place
from .._core.text import counted, listed, printable
from .._pipeline.outcome import Outcome
from .._report.review import Review, review_of
from .._report.review.points import Point
from .console import wrapped

_COLOURS = {"decisive": "red", "errors": "red", "queries": "magenta"}


class _Room(NamedTuple):
    """The most of each list. ``quoted`` points are given whole, and ``brief`` more in a line each."""

    parts: int
    quoted: int
    brief: int
    passages: int
    sentences: int
    reasons: int
    files: int


_SCREEN = _Room(parts=12, quoted=4, brief=6, passages=2, sentences=6, reasons=3, files=4)
_WHOLE = _Room(*[10**9] * len(_SCREEN))


def review_lines(outcome: Outcome, strict: bool, verbose: bool) -> Iterator[str]:
    review, room = review_of(outcome, strict), _WHOLE if verbose else _SCREEN
    if review.caveats:
        yield wrapped(" ".join(review.caveats), 2)
    if len(review.coverage) > 1:
        shares = (f"{each.part} ({each.checked:,} of {each.total:,})" for each in review.coverage)
        yield wrapped(f"Checked: {listed(shares, room.parts)}.", 2, 4)
    yield from _findings(review, room)
    if review.rounding:
        yield wrapped(review.rounding, 0, 2)
    for where, note in review.rounded if verbose else ():
        yield wrapped(f"{where}: {note}", 2, 6)
    yield from _procedure(outcome, review, room, verbose)
    yield from _omissions(outcome, review, room, verbose)


def _more(count: int, noun: str) -> list[str]:
    return [click.style(f"  -v gives {counted(count, f'more {noun}')}.", dim=True)] if count > 0 else []


def _findings(review: Review, room: _Room) -> Iterator[str]:
    """The lighter weights get whatever room the graver ones leave, but always a line."""
    used = 0
    for weight in review.weights:
        yield click.style(f"{weight.heading}:", fg=_COLOURS.get(weight.name), bold=True)
        shown = weight.points[: max(room.quoted + room.brief - used, 1)]
        for position, point in enumerate(shown, used):
            is_quoted = room is _WHOLE or (position < room.quoted and weight.name != "known")
            yield from _whole(point, room) if is_quoted else [_brief(point)]
        used += len(shown)
        yield from _more(sum(each.size for each in weight.points[len(shown) :]), "number")


def _whole(point: Point, room: _Room) -> Iterator[str]:
    for passage in point.passages[: room.passages]:
        quote = "".join(piece.text for piece in passage.quote)
        yield wrapped(f"{passage.place}  {f'“{quote}”' if quote else passage.where}", 2, 4)
        for line in passage.lines:
            name = f" ({line.name})" if line.name else ""
            yield wrapped(f"{line.comparison}{name}. {line.remarks}", 6)
    if rest := point.passages[room.passages :]:
        yield wrapped(f"Likewise at {_places([each.place for each in rest])}.", 6)
    if point.cause:
        yield wrapped(point.cause, 6)


def _brief(point: Point) -> str:
    return wrapped(f"{point.passages[0].place}  {point.in_brief}", 2, 4)


def _procedure(outcome: Outcome, review: Review, room: _Room, verbose: bool) -> Iterator[str]:
    sentences = [*outcome.account]
    for data in review.data if verbose else ():
        sentences += [f"{data.source}: {' '.join([*data.notes, *data.steps])}"] if data.source else []
        for model in data.models:
            settings = f" ({model.settings})" if model.settings else ""
            sentences.append(" ".join([f"{model.title}{settings}.", *model.notes]))
    if sentences:
        yield click.style("What we took the authors to have done:", bold=True)
    yield from (wrapped(sentence, 2, 4) for sentence in sentences[: room.sentences])
    yield from _more(len(sentences) - room.sentences, "line")


def _omissions(outcome: Outcome, review: Review, room: _Room, verbose: bool) -> Iterator[str]:
    if review.omissions:
        yield click.style("Not checked:", bold=True)
    for reason, numbers, _ in review.omissions[: room.reasons]:
        places = _places([each.place for each in numbers])
        yield wrapped(f"{counted(len(numbers), 'number')} at {places}: {reason}", 2, 4)
        for each in numbers if verbose else ():
            yield printable(f"      {each.place}  {each.printed}  “{each.context}”")
    yield from _more(len(review.omissions) - room.reasons, "reason")
    files = [each for each in outcome.deposit if each.reason or verbose]
    if files:
        roles = Counter(each.role for each in outcome.deposit)
        yield click.style("Files:", bold=True) + f" {listed(f'{n:,} {role}' for role, n in roles.items())}"
    for entry in files[: room.files]:
        yield wrapped(f"{entry.file} ({entry.role}){f': {entry.reason}' if entry.reason else ''}", 2, 4)
    yield from _more(len(files) - room.files, "file")


def _places(places: Sequence[Place]) -> str:
    """As in "paper.pdf:p2, p3 and p5"."""
    first, *others = dict.fromkeys(map(str, places))
    return listed([first, *(each.removeprefix(f"{places[0].file}:") for each in others)], 5)
