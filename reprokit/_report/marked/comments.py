"""The original Word file with a comment on each error and query. Its text is unchanged.

A number is found again by its digits and by the letters and digits on either side, which are all that the
text as it was read has in common with the XML.
"""

from __future__ import annotations

import copy
import io
import re
import unicodedata
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from lxml import etree

from ..._core.errors import Place, ReportError
from ..._core.text import common_ending, printable
from ..._document.text import Document, Span
from .marks import Mark
from .word_package import Package

_AROUND = 300
_MOST_UNPACKED = 1_000_000_000
_UNSEEN = ("del", "moveFrom", "Fallback", "pPr", "rPr", "rt")
_SPACE = "{http://www.w3.org/XML/1998/namespace}space"


class _Anchor(NamedTuple):
    """A character of a text element. With no ``offset`` it is a whole element, which cannot be split."""

    element: Any
    offset: int | None = None


def marked_docx(document: Document, marks: Sequence[Mark]) -> bytes:
    try:
        with zipfile.ZipFile(io.BytesIO(document.content)) as archive:
            if sum(info.file_size for info in archive.infolist()) > _MOST_UNPACKED:
                raise ReportError(
                    "the Word file unpacks to over 1 GB, and is not marked.", Place(document.file)
                )
            package = Package(archive)
            _add_comments(package, document, [mark for mark in marks if mark.kind.stands_out])
            return package.saved()
    except (zipfile.BadZipFile, zlib.error, etree.XMLSyntaxError, EOFError, KeyError, NotImplementedError):
        raise ReportError("the Word file is too damaged to be marked.", Place(document.file)) from None


def _add_comments(package: Package, document: Document, marks: Sequence[Mark]) -> None:
    if not marks:
        return
    new = package.element
    comments = package.related("comments")
    comments = package.new_comments() if comments is None else comments
    taken = (each.get(f"{package.namespace}id", "") for each in comments)
    first = 1 + max((int(each) for each in taken if each.isdecimal()), default=0)
    characters = list(_characters(package))
    text = "".join(character for character, _ in characters)
    boundaries = []
    for number, mark in enumerate(marks, first):
        span, words = _find(text, document, mark.span), new("t")
        words.text = printable(f"{mark.kind.label}. {mark.note}")
        comments.append(new("comment", new("p", new("r", words)), id=str(number), author="reprokit"))
        # A number that cannot be found again has its comment on the document's first letter.
        start, end = span or (0, 1)
        closing = [new("commentRangeEnd", id=str(number)), new("r", new("commentReference", id=str(number)))]
        boundaries += [(start, False, [new("commentRangeStart", id=str(number))]), (end - 1, True, closing)]
    # From the end, so that the anchors that are still to come stay valid.
    for position, is_after, elements in sorted(boundaries, key=lambda each: each[:2], reverse=True):
        _insert(characters[position][1], is_after, elements)


def _gist(text: str) -> str:
    return re.sub(r"[^A-Za-z0-9.]", "", unicodedata.normalize("NFKC", text))


def _characters(package: Package) -> Iterator[tuple[str, _Anchor]]:
    """The gist of the body and then of the notes, whose comments go on their marks in the body."""
    yield from _within(package.body)
    identity = f"{package.namespace}id"
    for kind in ("footnote", "endnote"):
        marks = {
            each.get(identity): each for each in package.body.iter(f"{package.namespace}{kind}Reference")
        }
        notes = package.related(f"{kind}s")
        for note in () if notes is None else notes:
            if (mark := marks.get(note.get(identity))) is not None:
                yield from _within(note, mark.getparent())


def _within(element: Any, whole: Any = None) -> Iterator[tuple[str, _Anchor]]:
    for child in element.iterchildren(etree.Element):
        tag = etree.QName(child).localname
        if tag == "t":
            for offset, character in enumerate(child.text or ""):
                anchor = _Anchor(child, offset) if whole is None else _Anchor(whole)
                yield from ((each, anchor) for each in _gist(character))
        elif tag not in _UNSEEN:
            yield from _within(child, child if whole is None and tag in ("oMath", "oMathPara") else whole)


def _find(text: str, document: Document, span: Span) -> Span | None:
    """Where the most characters agree on either side. Of equal places, the nearest in proportion."""
    start, end = span
    digits = _gist(document[span])
    before, after = _gist(document[max(start - _AROUND, 0), start]), _gist(document[end, end + _AROUND])

    def likeness(found: Span) -> tuple[int, float]:
        left, right = text[max(found[0] - _AROUND, 0) : found[0]], text[found[1] : found[1] + _AROUND]
        agreeing = common_ending(left, before) + common_ending(right[::-1], after[::-1])
        return agreeing, -abs(found[0] / len(text) - start / len(document.text))

    places = (each.span(1) for each in re.finditer(f"(?=({re.escape(digits)}))", text))
    return max(places, key=likeness, default=None) if digits else None


def _insert(anchor: _Anchor, is_after: bool, elements: Sequence[Any]) -> None:
    if anchor.offset is None and not is_after:
        for element in elements:
            anchor.element.addprevious(element)
        return
    last = anchor.element if anchor.offset is None else _split(anchor.element, anchor.offset + is_after)
    for element in reversed(elements):
        last.addnext(element)


def _split(words: Any, offset: int) -> Any:
    """End a run at this offset of one of its texts, and return it. The rest becomes a like run."""
    run, following = words.getparent(), list(words.itersiblings())
    if offset < len(words.text) or following:
        rest = etree.Element(run.tag, run.attrib)
        rest.extend(copy.deepcopy(each) for each in run.iterchildren("{*}rPr"))
        etree.SubElement(rest, words.tag, {_SPACE: "preserve"}).text = words.text[offset:]
        rest.extend(following)
        words.text = words.text[:offset]
        words.set(_SPACE, "preserve")
        run.addnext(rest)
    return run
