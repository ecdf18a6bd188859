"""The PDF, from the report's HTML: tagged, with bytes that repeat and with nothing fetched.

The pages can be laid out before the plots exist, since each plot is only an empty box until it is painted.
This module is imported by a worker that has no use for numpy.
"""

from __future__ import annotations

import io
import logging
import math
import os
import re
import sys
import zlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any, NamedTuple

from .._core.errors import ReportError
from .assets import font_faces, font_files, style_sheet
from .vector import Drawing, Label, Shapes

# Fonts and attachments must carry some date, and any but a fixed one would change the bytes.
_EPOCH = datetime(2000, 1, 1, tzinfo=UTC)
_PLOT = re.compile(r'<img src="(plot:(\d+),([\d.]+),([\d.]+))"')
_BARE_POINT = re.compile(r"(<(style|svg|title|h\d)\b.*?</\2>|<[^>]*>)|(?<![\w.])\.(?=\d)", re.DOTALL)
_SAMPLE = """<h1>a</h1><h2>a</h2><h3>a</h3><p class="headline">a</p><p>a <b>a</b> <i>a</i> <code>a</code></p>
<p class="note">a <code>a</code></p><p class="caption">a <b>a</b></p><table><tr><th>a<td>1</table>"""

_NO_PANGO = """\
no PDF was written, because WeasyPrint cannot load the Pango library. Install it with
  sudo apt install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0   (Debian, Ubuntu)
  sudo dnf install pango                                                  (Fedora)
  brew install pango                                                      (macOS)
  pacman -S mingw-w64-ucrt-x86_64-pango                                   (Windows, in MSYS2)
If it is installed, name its folder in WEASYPRINT_DLL_DIRECTORIES on Windows (C:\\msys64\\ucrt64\\bin, say)
or in DYLD_FALLBACK_LIBRARY_PATH on macOS (/opt/homebrew/lib, say).
Or leave the PDF out with '--to html,json'."""


class NoPangoError(ReportError):
    """Only the PDF is affected, so the other outputs can still be written."""


class Pdf(NamedTuple):
    """``missing`` has the characters that no font covers."""

    content: bytes
    missing: str


@dataclass
class _Log:
    errors: list[str] = field(default_factory=list)
    missing: set[str] = field(default_factory=set)


# What was done ahead of time. Each is used once, so that nothing carries over from one report to the next.
_spare_fonts: list[Any] = []
_laid_out: dict[str, tuple[Any, list[_Plot]]] = {}


def plot_url(number: int, width: float, height: float) -> str:
    """The ``src`` of the ``img`` that stands for a plot, whose size is in points."""
    return f"plot:{number},{width:.2f},{height:.2f}"


def warm_up() -> None:
    """Load WeasyPrint and the fonts, while the results are still being computed."""
    fonts = _fonts()
    load_weasyprint().HTML(string=f"<style>{style_sheet()}</style>{_SAMPLE}").render(fonts)
    _spare_fonts.append(fonts)


def lay_out_ahead(html: str) -> None:
    _laid_out[html] = lay_out(html)


def lay_out(html: str) -> tuple[Any, list[_Plot]]:
    """WeasyPrint's document, and the plots in it."""
    weasyprint = load_weasyprint()
    plots = {url: _Plot(int(n), float(width), float(height)) for url, n, width, height in _PLOT.findall(html)}
    # Pango would end a line inside "p = .05", after the point. A word joiner there is never drawn.
    html = _BARE_POINT.sub(lambda match: match[1] or ".\u2060", html)
    with _fixed_date(), _logged():
        page = weasyprint.HTML(string=html, url_fetcher=weasyprint.URLFetcher(allowed_protocols={"data"}))
        document = page.render(_fonts(), cache=dict(plots))
    _number_contents(document.pages)
    return document, list(plots.values())


def _number_contents(pages: Sequence[Any]) -> None:
    """Write page numbers over the 000 of each entry. CSS's own way lays the first page out three times."""
    numbers: dict[str, int] = {}
    for number, page in enumerate(pages, 1):
        numbers = dict.fromkeys(page.anchors, number) | numbers
    for box in (box for page in pages if page.links for box in page._page_box.descendants()):
        if box.element_tag == "a::after" and getattr(box, "text", "") == "000":
            box.text = box.pango_layout.text = str(numbers.get(box.element.get("href", "")[1:], ""))
            unused = box.width * (1 - len(box.text) / 3)
            box.position_x, box.width = box.position_x + unused, box.width - unused


def to_pdf(html: str, attachments: Mapping[str, bytes], drawings: Mapping[int, Drawing] = {}) -> Pdf:
    weasyprint = load_weasyprint()
    document, plots = _laid_out.pop(html) if html in _laid_out else lay_out(html)
    for plot in plots:
        plot.drawing = drawings[plot.number]
    attached = [
        weasyprint.Attachment(file_obj=io.BytesIO(content), name=name, created=_EPOCH, modified=_EPOCH)
        for name, content in attachments.items()
    ]
    document.metadata.lang = document.metadata.lang or "en"
    with _fixed_date(), _logged() as log:
        content = document.write_pdf(attachments=attached, pdf_tags=True, finisher=_compress)
    return Pdf(content, "".join(sorted(log.missing)))


def _compress(document: Any, pdf: Any) -> None:
    """Left to itself WeasyPrint uses zlib's highest level, which takes four times as long to save 5%."""
    for stream in pdf.objects:
        if getattr(stream, "compress", False):
            stream.compress = False
            content = stream.data.partition(b"\nstream\n")[2].removesuffix(b"\nendstream")
            stream.stream, stream.extra["Filter"] = [zlib.compress(content, 4)], "/FlateDecode"


def load_weasyprint() -> Any:
    import ctypes.util

    search = ctypes.util.find_library
    if sys.platform == "linux":
        # WeasyPrint tries other systems' names first, and the search for each runs ldconfig, gcc and ld.
        # Its Linux names need no search.
        ctypes.util.find_library = lambda name: None
    try:
        with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
            import weasyprint
    except OSError:
        raise NoPangoError(_NO_PANGO) from None
    finally:
        ctypes.util.find_library = search
    return weasyprint


def _fonts() -> Any:
    """Our fonts are read from their files, which spares parsing them as text inside the HTML."""
    if _spare_fonts:
        return _spare_fonts.pop()
    weasyprint = load_weasyprint()
    fonts = weasyprint.text.fonts.FontConfiguration()
    with _fixed_date():
        weasyprint.CSS(
            string=font_faces([path.absolute().as_uri() for path in font_files()]), font_config=fonts
        )
    return fonts


@dataclass
class _Plot:
    """What WeasyPrint takes for an image. Its text is set in the document's own fonts."""

    number: int
    width: float
    height: float
    drawing: Drawing = field(init=False)

    def get_intrinsic_size(self, resolution: float, font_size: float) -> tuple[float, float, float]:
        return self.width * 96 / 72, self.height * 96 / 72, self.width / self.height

    def draw(self, stream: Any, width: float, height: float, style: Any) -> None:
        scale = min(width / self.drawing.width, height / self.drawing.height)
        stream.transform(a=scale, d=scale, e=(width - scale * self.drawing.width) / 2)
        stream.rectangle(0, 0, self.drawing.width, self.drawing.height)
        stream.clip()
        stream.end()
        style = style.copy()
        style["font_family"] = ("STIX Two Text", "STIX Two Math", "serif")
        for part in self.drawing.parts:
            if isinstance(part, Shapes):
                stream.set_alpha(part.fill_opacity)
                stream.set_alpha(part.stroke_opacity, stroke=True)
                stream.stream.append("\n".join(part.operators).encode())
            elif part.text:
                _draw_label(stream, part, style)


def _draw_label(stream: Any, label: Label, style: Any) -> None:
    from tinycss2.color5 import parse_color  # type: ignore[import-untyped]
    from weasyprint.draw.text import draw_emojis, draw_first_line
    from weasyprint.matrix import Matrix
    from weasyprint.svg.text import TextBox
    from weasyprint.text.line_break import split_first_line

    style["font_weight"], style["font_style"] = label.weight, label.slant
    layout, _, _, width, _, _ = split_first_line(label.text, style, None, None, 0)
    # The text is scaled from the page's own size, for which the fonts are already loaded.
    scale = label.size / style["font_size"]
    cos, sin = scale * math.cos(label.angle), scale * math.sin(label.angle)
    back = label.anchor * width
    layout.reactivate(style)
    with stream.stacked():
        stream.transform(cos, sin, -sin, cos, label.x - back * cos, label.y - back * sin)
        stream.set_color(parse_color(label.colour))
        stream.begin_text()
        emojis = draw_first_line(stream, TextBox(layout, style), "clip", "none", Matrix(d=-1))
        stream.end_text()
        draw_emojis(stream, style, 0, 0, emojis)


@contextmanager
def _fixed_date() -> Iterator[None]:
    before = os.environ.get("SOURCE_DATE_EPOCH")
    os.environ["SOURCE_DATE_EPOCH"] = str(int(_EPOCH.timestamp()))
    try:
        yield
    finally:
        del os.environ["SOURCE_DATE_EPOCH"]
        if before is not None:
            os.environ["SOURCE_DATE_EPOCH"] = before


@contextmanager
def _logged() -> Iterator[_Log]:
    """WeasyPrint only logs a missing image, font or glyph, and carries on."""
    log = _Log()

    class Collector(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            message = record.getMessage()
            if glyph := re.match(r"\.notdef glyph.*\(U\+(\w+)\)", message, re.DOTALL):
                log.missing.add(chr(int(glyph[1], 16)))
            # Neither a link to an anchor that does not exist nor a logo with no description loses anything.
            elif record.levelno >= logging.ERROR and not re.search("^No anchor|required alt desc", message):
                log.errors.append(message)

    logger, handler = logging.getLogger("weasyprint"), Collector(logging.WARNING)
    logger.addHandler(handler)
    try:
        yield log
    finally:
        logger.removeHandler(handler)
    if log.errors:
        raise ReportError(
            f"the PDF would be incomplete: {log.errors[0][:200]}. "
            "Nothing is fetched from the network or the disk, so embed images and fonts as data: URIs."
        )
