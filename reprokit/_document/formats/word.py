"""Word's .docx, read as if all tracked changes were accepted. An origin is a paragraph's number."""

from __future__ import annotations

import io
import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import replace
from email import message_from_bytes
from itertools import islice
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from ..._core.errors import DocumentError
from ..sources import declared_charset, decoded
from . import limits
from .flow import Cell, Flow, Part, Passage
from .html import read_html
from .plain import write_output
from .repairs import symbol_font
from .traced import Traced, at, fraction, grouped, join

_MONOSPACED = re.compile(r"(?i)courier|consol|mono(?!type)|menlo|monaco|typewriter|fixed|\bcode\b")
# Three numbers in a row, three cells, or a header that is indented to stand over them.
_ALIGNED = re.compile(
    r"\S(\s++[-−<]?\.?\d[\d.e-]*+){3}|\S( {3}|\t)\s*+(\S++ {0,2}+){1,8}+[ \t]|^ {6}.{0,90}$"
)
_GONE = {"del", "moveFrom", "Fallback", "pPr", "rPr", "sdtPr", "instrText", "rt"}
_CHARACTERS = {"tab": "\t", "br": "\n", "cr": "\n", "noBreakHyphen": "-"}
_ON = ("", "1", "true", "on")
_HIDING = ("vanish", "strike", "dstrike")
_TWIPS_IN_SPACE = 50
_DAMAGED = "the Word file is damaged, and cannot be opened. Get a fresh copy."


def read_word(content: bytes, flow: Flow, depth: int = 0) -> None:
    """``depth`` counts the Word files in which this one is embedded."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            parts, chunks = _parts(archive)
    except (zipfile.BadZipFile, zlib.error, ElementTree.ParseError, EOFError, ValueError, LookupError):
        raise DocumentError(_DAMAGED) from None
    except (RuntimeError, OSError):
        raise DocumentError(
            "the Word file is encrypted or packed in an unknown way. Save it again."
        ) from None
    reader = _Reader(parts.pop("styles", Element("styles")), chunks, depth)
    for name in ("document", "footnotes", "endnotes"):
        if name in parts:
            reader.blocks(parts[name], flow)
    flow.pictures += reader.pictures
    flow.warnings += reader.warnings


def _parts(archive: zipfile.ZipFile) -> tuple[dict[str, Element], dict[str, bytes]]:
    """The parts that hold text, and by its id each file that is embedded as a part of the text."""
    pattern = re.compile(r"word/(?:_rels/)?(document|styles|footnotes|endnotes)\d?\.xml(\.rels)?")
    found = ((pattern.fullmatch(info.filename), info) for info in archive.infolist())
    wanted = {name[1] + (name[2] or ""): info for name, info in found if name}
    if "document" not in wanted:
        raise DocumentError("the file is an archive, but no Word document. Save it as .docx or PDF.")
    limits.check_unpacked(sum(info.file_size for info in wanted.values()))
    parts = {}
    for name, info in wanted.items():
        xml = _unpacked(archive, info)
        limits.check_tags(xml.count(b"<"))
        parts[name] = ElementTree.fromstring(xml, ElementTree.XMLParser(target=_Builder()))
    links = (link for link in parts.get("document.rels", ()) if link.get("Type", "").endswith("aFChunk"))
    targets = {link.get("Id", ""): posixpath.join("/word", link.get("Target", ""))[1:] for link in links}
    chunks = {key: archive.getinfo(name) for key, name in targets.items() if name in archive.NameToInfo}
    limits.check_unpacked(sum(info.file_size for info in [*wanted.values(), *chunks.values()]))
    return parts, {key: _unpacked(archive, info) for key, info in chunks.items()}


def _unpacked(archive: zipfile.ZipFile, info: zipfile.ZipInfo) -> bytes:
    if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise DocumentError(_DAMAGED)
    with archive.open(info) as part:
        # Reading no more than the stated size keeps a file that understates it from filling memory.
        return part.read(info.file_size)


class _Builder(ElementTree.TreeBuilder):
    """Drops the namespaces, which differ between Word's two dialects, and refuses entities."""

    depth = 0

    def start(self, tag: str, attributes: dict[str, str], /) -> Element:
        self.depth += 1
        limits.check_nesting(self.depth)
        return super().start(tag.rpartition("}")[2], {k.rpartition("}")[2]: v for k, v in attributes.items()})

    def end(self, tag: str, /) -> Element:
        self.depth -= 1
        return super().end(tag.rpartition("}")[2])

    def doctype(self, *declaration: str) -> None:
        raise DocumentError("the Word file declares XML entities, which Word never does, so it is not read.")


def _setting(element: Element | None, *path: str, attribute: str = "val") -> str | None:
    for tag in path:
        element = None if element is None else element.find(tag)
    return None if element is None else element.get(attribute, "")


def _within(element: Element, *tags: str) -> Iterator[Element]:
    """The outermost elements of these kinds, through whatever wraps them."""
    for child in element:
        if child.tag in tags:
            yield child
        elif child.tag not in _GONE:
            yield from _within(child, *tags)


class _Reader:
    def __init__(self, styles: Element, chunks: dict[str, bytes], depth: int) -> None:
        self._chunks, self._depth = chunks, depth
        self._unshown_notes: set[tuple[str, str | None]] = set()
        self.warnings: list[str] = []
        self._styles = {style.get("styleId"): style for style in styles.iter("style")}
        self._number = 0
        self.pictures = 0

    def _styled(self, style: str | None, *path: str, attribute: str = "val") -> str | None:
        for _ in range(10):
            element = self._styles.get(style) if style else None
            if element is None:
                break
            if (value := _setting(element, *path, attribute=attribute)) is not None:
                return value
            style = _setting(element, "basedOn")
        return None

    def _format(self, run: Element, style: str | None, tag: str, attribute: str = "val") -> str | None:
        own = _setting(run, "rPr", tag, attribute=attribute)
        for name in (_setting(run, "rPr", "rStyle"), style):
            own = self._styled(name, "rPr", tag, attribute=attribute) if own is None else own
        return own

    def blocks(self, container: Element, flow: Flow) -> None:
        listing: list[Traced] = []
        for element in _within(container, "p", "tbl", "altChunk", "footnote", "endnote"):
            if element.tag == "p":
                self._number += 1
                style = _setting(element, "pPr", "pStyle")
                self._unshown_notes |= self._notes_out_of_sight(element, style)
                line = self._as_line(element, style, bool(listing))
                if line is not None:
                    listing.append(line)
                    continue
            if listing:
                write_output(join(listing, "\n"), flow)
                listing = []
            if element.tag == "p":
                self._paragraph(element, style, flow)
            elif element.tag == "tbl":
                self._table(element, flow)
            elif element.tag == "altChunk":
                self._embedded(self._chunks.pop(element.get("id", ""), b""), flow)
            elif (element.tag, element.get("id")) in self._unshown_notes:
                self._number += sum(1 for _ in element.iter("p"))
            else:
                self.blocks(element, flow)
        if listing:
            write_output(join(listing, "\n"), flow)
        flow.close()

    def _is_hidden(self, run: Element, style: str | None) -> bool:
        return any(self._format(run, style, tag) in _ON for tag in _HIDING)

    def _notes_out_of_sight(self, paragraph: Element, style: str | None) -> set[tuple[str, str | None]]:
        """The footnotes and endnotes whose marks are hidden or deleted."""
        shown = {run for run in _within(paragraph, "r") if not self._is_hidden(run, style)}
        marks = (mark for run in paragraph.iter("r") if run not in shown for mark in run)
        return {(mark.tag.removesuffix("Reference"), mark.get("id")) for mark in marks}

    def _embedded(self, content: bytes, flow: Flow) -> None:
        """A file that Word shows as part of the text. All of it has the place of the paragraph before it."""
        inner = Flow()
        if content.startswith(b"MIME-Version"):
            pages = (
                part for part in message_from_bytes(content).walk() if part.get_content_type() == "text/html"
            )
            content = next(
                (page for part in pages if isinstance(page := part.get_payload(decode=True), bytes)), b""
            )
        if content.startswith(b"PK\x03\x04") and not self._depth:
            read_word(content, inner, self._depth + 1)
        elif not content or content.startswith((b"PK\x03\x04", b"{\\rtf")):
            inner.warnings.append(
                "A file that is embedded in its text was not read. Save it again with Word."
            )
        else:
            text = at(decoded(content, declared_charset(content)), self._number)
            (read_html if text.text.lstrip().startswith("<") else write_output)(text, inner)
        inner.close()
        self.warnings += inner.warnings
        self.pictures += inner.pictures
        flow.close()
        flow.parts += [_moved(part, max(self._number, 1)) for part in inner.parts]

    def _as_line(self, paragraph: Element, style: str | None, continues: bool) -> Traced | None:
        """The paragraph's text if it is a line of output: in a monospaced font, or aligned by hand."""
        children = list(_within(paragraph, "r", "oMath"))
        if any(_setting(run, "rPr", "vertAlign") in ("superscript", "subscript") for run in children):
            return None
        if any(
            c.tag == "oMath" or next(_within(c, "drawing", "pict", "object"), None) is not None
            for c in children
        ):
            return None
        runs = [(run, self._characters(run, style)) for run in children]
        text = "".join(text for _, text in runs)
        if not text.strip():
            return Traced() if continues else None
        fonts = (self._format(run, style, "rFonts", "ascii") or "" for run, text in runs if text.strip())
        is_output = all(map(_MONOSPACED.search, fonts)) or (
            len(text) < 200 and _ALIGNED.search(text.rstrip())
        )
        is_last_row = continues and len(text) < 80 and text.rstrip()[-1].isdigit()
        return at(text, self._number) if is_output or is_last_row else None

    def _characters(self, run: Element, style: str | None) -> str:
        if self._is_hidden(run, style):
            return ""
        text = ""
        for child in run:
            if child.tag == "sym" and re.fullmatch("[0-9A-Fa-f]{1,4}", code := child.get("char", "")):
                text += symbol_font(chr(int(code, 16))) if child.get("font") == "Symbol" else " "
            else:
                text += (child.text or "") if child.tag == "t" else _CHARACTERS.get(child.tag, "")
        return symbol_font(text) if self._format(run, style, "rFonts", "ascii") == "Symbol" else text

    def _paragraph(self, paragraph: Element, style: str | None, flow: Flow) -> None:
        boxes: list[Element] = []
        flow.indent += 0 if flow.parts else self._indent(paragraph, style)
        script: list[Traced] = []
        position = None
        for child in _within(paragraph, "r", "oMath"):
            text = at(self._characters(child, style), self._number) if child.tag == "r" else Traced()
            new = self._format(child, style, "vertAlign")
            if script and (text or child.tag == "oMath") and new != position:
                flow.script(join(script), position == "superscript")
                flow.write(" " if script[-1].text.endswith(" ") else "")
                script = []
            if child.tag == "oMath":
                self._equation(child, flow)
            elif text and new in ("superscript", "subscript"):
                script.append(text)
                position = new
            elif not self._is_hidden(child, style):
                flow.write(text)
                for drawing in _within(child, "drawing", "pict", "object"):
                    inside = list(_within(drawing, "txbxContent"))
                    boxes += inside
                    self.pictures += not inside
        flow.script(join(script), position == "superscript")
        is_heading = re.match("(?i)heading|title", self._styled(style, "name") or style or "")
        # A paragraph whose mark is deleted runs on into the next.
        if _setting(paragraph, "pPr", "rPr", "del") is None:
            flow.close("heading" if is_heading else "paragraph")
        for box in boxes:
            self.blocks(box, flow)

    def _indent(self, paragraph: Element, style: str | None) -> int:
        """In spaces, whether it is set in by its format or by typing them."""
        sides = ("left", "start", "firstLine")
        twips = sum(_count(_setting(paragraph, "pPr", "ind", attribute=side), 0) for side in sides)
        text = "".join(self._characters(run, style) for run in islice(_within(paragraph, "r"), 3))
        return twips // _TWIPS_IN_SPACE + len(text.expandtabs(4)) - len(text.expandtabs(4).lstrip(" "))

    def _table(self, table: Element, flow: Flow) -> None:
        rows: list[list[tuple[Cell, Flow]]] = []
        above: dict[int, Cell] = {}
        for row in _within(table, "tr"):
            if _setting(row, "trPr", "del") is not None:
                continue
            header = _setting(row, "trPr", "tblHeader") in _ON
            column = _count(_setting(row, "trPr", "gridBefore"), 0)
            rows.append([(Cell(Traced(), column), Flow())] if column else [])
            reached = {}
            for element in _within(row, "tc"):
                inner = Flow()
                self.blocks(element, inner)
                cell = inner.as_cell(_count(_setting(element, "tcPr", "gridSpan"), 1), header=header)
                margin = _setting(element, "tcPr", "tcMar", "left", attribute="w")
                cell.indent += _count(margin, 0) // _TWIPS_IN_SPACE
                if _setting(element, "tcPr", "vMerge") in ("", "continue") and column in above:
                    cell = above[column]
                    cell.rows += 1
                else:
                    rows[-1].append((cell, inner))
                reached[column] = cell
                column += cell.columns
            above = reached
        flow.cells(rows)

    def _operand(self, element: Element, tag: str) -> Traced:
        inner = Flow()
        for child in element.findall(tag):
            self._equation(child, inner)
        return inner.flat()

    def _equation(self, element: Element, flow: Flow) -> None:
        for child in element:
            if child.tag == "t":
                flow.write(at(child.text or "", self._number))
            elif child.tag in ("sub", "sup"):
                inner = Flow()
                self._equation(child, inner)
                flow.script(inner.flat(), child.tag == "sup")
            elif child.tag == "f":
                flow.term(fraction(self._operand(child, "num"), self._operand(child, "den")))
            elif child.tag == "rad":
                flow.write(join(["√", grouped(self._operand(child, "e"))]))
            elif child.tag in ("acc", "bar"):
                accent = "\u0304" if child.tag == "bar" else _setting(child, "accPr", "chr") or "\u0302"
                flow.write(join([self._operand(child, "e"), re.sub("[\u0305¯‾]", "\u0304", accent)]))
            elif child.tag == "m":
                flow.table(
                    [[self._entry(e) for e in row.findall("e")] for row in child.findall("mr")], "matrix"
                )
            elif child.tag == "d":
                self._delimited(child, flow)
            elif child.tag == "r" and any(_setting(each, tag) in _ON for each in child for tag in _HIDING):
                continue
            elif child.tag not in _GONE and not child.tag.endswith("Pr"):
                flow.write(_setting(child, "naryPr", "chr") or "")
                self._equation(child, flow)
                flow.write(" " if element.tag == "eqArr" else "")

    def _entry(self, element: Element) -> Cell:
        inner = Flow()
        self._equation(element, inner)
        return Cell(inner.flat())

    def _delimited(self, element: Element, flow: Flow) -> None:
        opening, between, closing = (
            default if (sign := _setting(element, "dPr", tag)) is None else sign
            for tag, default in (("begChr", "("), ("sepChr", "|"), ("endChr", ")"))
        )
        if element.find("e/m") is not None:
            opening = closing = ""
        for i, operand in enumerate(element.findall("e")):
            flow.write(between if i else opening)
            self._equation(operand, flow)
        flow.write(closing)


def _moved(part: Part, number: int) -> Part:
    """The part, with all its text in the paragraph of this number."""
    if isinstance(part, Passage):
        return replace(part, content=at(part.content.text, number))
    rows = [[replace(cell, content=at(cell.content.text, number)) for cell in row] for row in part.rows]
    return replace(part, rows=rows)


def _count(text: str | None, default: int) -> int:
    return int(text) if text and re.fullmatch("[0-9]{1,3}", text) else default
