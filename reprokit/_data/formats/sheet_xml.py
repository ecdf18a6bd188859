"""The cells of a workbook that calamine would give wrongly, rewritten as text before it reads them.

calamine gives an empty cell for an error such as #DIV/0!, and trusts the value that is stored with a formula.
"""

from __future__ import annotations

import io
import re
import zipfile

from ..detect.cells import UNCOMPUTED

_CELL = rb"<(?:\w+:)?c(?=[\s>])"
# A pattern that starts with a letter, and then looks behind, is found several times faster.
_ERROR_TYPE = re.compile(rb"""(t=["'])(?<=\st=["'])e(?=["'])""")
_FORMULA = re.compile(
    _CELL + rb"(?P<attributes>[^<>]*)>\s*<(?P<space>(?:\w+:)?)f(?:\s[^<>]*)?(?:/>|>[^<]*</(?P=space)f>)\s*"
    rb"(?:<(?P=space)v\s*/>|<(?P=space)v(?:\s[^<>]*)?>(?P<value>[^<]*)</(?P=space)v>)?\s*(?=</(?P=space)c>)"
)
_ADDRESS = re.compile(rb"""\sr=["']([A-Za-z]*)\d*["']""")
_FILLED = re.compile(_CELL + rb"""[^<>]*?\sr=["']([A-Za-z]+)(\d{1,12})["'][^<>/]*>""")
_FILLED_ROW = re.compile(
    rb"""<(?:\w+:)?row\s[^<>]*?\br=["'](\d{1,12})["'][^<>/]*>\s*""" + _CELL + rb"(?![^<>]*\sr=)"
)
# A program that does not compute formulas asks for that to be done when the workbook is opened.
_RECOMPUTE = re.compile(rb"""(?:fullCalcOnLoad|forceFullCalc)=["'](?:1|true)|calcId=["']0["']""")

_ODS_ERROR = re.compile(
    rb"<table:table-cell(\s[^<>]*)(?=>\s*<text:p>(?:#[A-Z/0]+[!?]|#N/A|Err:\d+)</text:p>)"
)


def stores_placeholders(workbook: bytes) -> bool:
    """Whether workbook.xml is that of a program which may store 0 for a formula that it has not computed."""
    return b"calcPr" not in workbook or _RECOMPUTE.search(workbook) is not None


def xlsx_as_text(sheet: bytes, *, placeholders: bool) -> bytes:
    """With ``placeholders``, a column whose formulas are all 0 has not been computed."""
    sheet = _ERROR_TYPE.sub(rb"\1str", sheet)
    if not re.search(rb"f(?<=[<:]f)[\s>/]", sheet):
        return sheet
    computed = {
        _column(cell) for cell in _FORMULA.finditer(sheet) if cell["value"] not in (None, b"", b"0", b"0.0")
    }

    def marked(cell: re.Match[bytes]) -> bytes:
        unsure = placeholders and _column(cell) not in computed
        if (cell["value"] or b"str" in cell["attributes"]) and not unsure:
            return cell[0]
        address = _ADDRESS.search(cell["attributes"])
        tag = b'<%sc%s t="str">' % (cell["space"], address[0] if address else b"")
        return tag + b"<%sv>%s</%sv>" % (cell["space"], UNCOMPUTED.encode(), cell["space"])

    return _FORMULA.sub(marked, sheet)


def _column(cell: re.Match[bytes]) -> bytes:
    address = _ADDRESS.search(cell["attributes"])
    return address[1] if address else b""


def xlsx_may_be_large(sheet: bytes) -> bool:
    """Whether a filled cell or row lies beyond ZZ9999, within which there are seven million cells."""
    return re.search(rb"""r=["'](?:[A-Za-z]{3}|[A-Za-z]{0,2}+\d{5})[^<>/]*+>""", sheet) is not None


def xlsx_cells(sheet: bytes) -> int:
    """The cells that a sheet spans, for all of which calamine makes room."""
    found = _FILLED.findall(sheet)
    rows = {row for _, row in found}.union(_FILLED_ROW.findall(sheet))
    last = max(
        {column.upper() for column, _ in found}, key=lambda letters: (len(letters), letters), default=b"A"
    )
    width = sum(26**i * (letter - ord("A") + 1) for i, letter in enumerate(reversed(last[:8])))
    return width * max(map(int, rows), default=0)


def ods_as_text(content: bytes) -> bytes:
    """An .ods file stores an error with a value of "" or even 0."""

    def as_text(cell: re.Match[bytes]) -> bytes:
        repeated = re.findall(rb" table:number-columns-repeated=.\d+.", cell[1])
        return b"".join([b'<table:table-cell office:value-type="string"', *repeated])

    return _ODS_ERROR.sub(as_text, content)


def ods_cells(content: bytes) -> int:
    """The cells that the sheets span. A few bytes can repeat a row or a cell any number of times."""
    total = row = rows = column = width = height = 0
    for tag in re.finditer(
        rb"<table:(table-row|table-cell|covered-table-cell|table)(?=[\s/>])([^>]*)>", content
    ):
        repeated = re.search(rb"number-(?:rows|columns)-repeated=.(\d{1,12})", tag[2])
        count = int(repeated[1]) if repeated else 1
        if tag[1] == b"table":
            total, row, rows, width, height = total + width * height, 0, 0, 0, 0
        elif tag[1] == b"table-row":
            row, rows, column = row + rows, count, 0
        else:
            column += count
            if b"value" in tag[2]:
                width, height = max(width, column), row + rows
    return total + width * height


def repacked(parts: dict[str, bytes]) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return packed.getvalue()
