"""Documents made for the tests, and short ways to look at what was read."""

import io
import shutil
import subprocess
import zipfile
import zlib

from reprokit._document.read import read_document
from tests.support import need

FONTS = {"roman": "Times-Roman", "mono": "Courier", "symbol": "Symbol"}
# A font that files real signs under other codes, as the mathematical fonts of many journals do.
MISFILED = {1: "minus", 2: "equal", 3: "less", 4: "greater", 5: "multiply", 6: "lessequal", 7: "club"}


def read(path, pages=None):
    return read_document(path, path.name, pages)


def outline(document):
    """Each block's kind with its text, or with its cells' texts."""
    return [
        (b.kind, [[document[cell.span] for cell in row] for row in b.cells] if b.cells else document[b.span])
        for b in document.blocks
    ]


def span_of(document, text):
    start = document.text.index(text)
    return start, start + len(text)


def run(*command, text=None):
    need(shutil.which(command[0]), f"{command[0]} is not installed")
    subprocess.run(list(map(str, command)), input=text, encoding="utf-8", check=True, capture_output=True)


def put(x, y, *parts, size=10, font="roman"):
    """Text at a point. A part is a string, or a string with its font, size and rise."""
    shown = []
    for part in parts:
        text, name, points, rise = (part, font, size, 0) if isinstance(part, str) else part
        shown.append(f"/{name} {points} Tf {rise} Ts <{text.encode('cp1252').hex()}> Tj")
    return f"BT {x} {y} Td {' '.join(shown)} ET\n"


def column(x, y, lines, step=12, **style):
    return "".join(put(x, y - step * i, line, **style) for i, line in enumerate(lines))


def picture(x=100, y=300):
    return f"q 300 0 0 200 {x} {y} cm /picture Do Q\n"


def pdf(*pages, rotate=0):
    """A PDF with one page for each content stream."""

    def stream(data, keys=""):
        packed = zlib.compress(data)
        return (
            f"<<{keys}/Filter/FlateDecode/Length {len(packed)}>>stream\n".encode() + packed + b"\nendstream"
        )

    encoding = "/Encoding/WinAnsiEncoding"
    fonts = "".join(
        f"/{name}<</Type/Font/Subtype/Type1/BaseFont/{base}{'' if name == 'symbol' else encoding}>>"
        for name, base in FONTS.items()
    )
    differences = " ".join(f"{code}/{name}" for code, name in MISFILED.items())
    fonts += (
        "/signs<</Type/Font/Subtype/Type1/BaseFont/Symbol/ToUnicode 4 0 R"
        f"/Encoding<</Differences[{differences}]>>>>"
    )
    wrong = b"3 beginbfchar <02> <0035> <03> <0062> <04> <004E> endbfchar 4 beginbfchar"
    wrong += b" <01> <0001> <05> <0005> <06> <0006> <07> <0007> endbfchar"
    kids = " ".join(f"{5 + 2 * i} 0 R" for i in range(len(pages)))
    objects = [
        b"<</Type/Catalog/Pages 2 0 R>>",
        f"<</Type/Pages/Count {len(pages)}/Kids[{kids}]/MediaBox[0 0 612 792]/Rotate {rotate}"
        f"/Resources<</Font<<{fonts}>>/XObject<</picture 3 0 R>>>>>>".encode(),
        stream(b"\x80" * 4, "/Subtype/Image/Width 2/Height 2/ColorSpace/DeviceGray/BitsPerComponent 8"),
        stream(wrong),
    ]
    for i, page in enumerate(pages):
        objects += [f"<</Type/Page/Parent 2 0 R/Contents {6 + 2 * i} 0 R>>".encode(), stream(page.encode())]
    body, offsets = bytearray(b"%PDF-1.4\n"), []
    for number, content in enumerate(objects, 1):
        offsets.append(len(body))
        body += b"%d 0 obj\n%s\nendobj\n" % (number, content)
    table = "".join(f"{offset:010} 00000 n \n" for offset in offsets)
    size = len(objects) + 1
    ending = f"xref\n0 {size}\n0000000000 65535 f \n{table}trailer<</Size {size}/Root 1 0 R>>\n"
    return bytes(body) + f"{ending}startxref\n{len(body)}\n%%EOF\n".encode()


def docx(body, prolog="", **parts):
    """A Word file round the XML of its body."""
    spaces = (
        'xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main" '
        'xmlns:mc="http://schemas.openxmlformats.org/markup-compatibility/2006"'
    )
    saved = io.BytesIO()
    with zipfile.ZipFile(saved, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, xml in {"document": f"<w:body>{body}</w:body>", **parts}.items():
            archive.writestr(
                zipfile.ZipInfo(f"word/{name}.xml"), f"{prolog}<w:{name} {spaces}>{xml}</w:{name}>", 8
            )
    return saved.getvalue()


def word_run(text, properties=""):
    return f'<w:r><w:rPr>{properties}</w:rPr><w:t xml:space="preserve">{text}</w:t></w:r>'


def word_paragraph(text, properties=""):
    return f"<w:p>{word_run(text, properties)}</w:p>"
