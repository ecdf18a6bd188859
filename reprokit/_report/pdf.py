"""The PDF, from the same HTML, with bytes that repeat and with nothing fetched."""

from __future__ import annotations

import io
import logging
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from datetime import UTC, datetime
from typing import Any

from .._core.errors import ReportError

# Fonts and attachments must carry some date, and any but a fixed one would change the bytes.
_EPOCH = datetime(2000, 1, 1, tzinfo=UTC)

_NO_PANGO = """\
no PDF was written, because WeasyPrint cannot load the Pango library. Install it with
  sudo apt install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0   (Debian, Ubuntu)
  sudo dnf install pango                                                  (Fedora)
  brew install pango                                                      (macOS)
  pacman -S mingw-w64-x86_64-pango                                        (Windows, in MSYS2)
or leave the PDF out with '--to html,json'."""


class NoPangoError(ReportError):
    """Only the PDF is affected, so the other outputs can still be written."""


def to_pdf(html: str, attachments: Mapping[str, bytes]) -> bytes:
    weasyprint = load_weasyprint()
    attached = [
        weasyprint.Attachment(file_obj=io.BytesIO(content), name=name, created=_EPOCH, modified=_EPOCH)
        for name, content in attachments.items()
    ]
    fetcher = weasyprint.urls.URLFetcher(allowed_protocols={"data"})
    with _fixed_date(), _logged_errors() as errors:
        pdf = weasyprint.HTML(string=html, url_fetcher=fetcher).write_pdf(attachments=attached)
    if errors:
        raise ReportError(
            f"the PDF would be incomplete: {errors[0][:200]}. "
            "Nothing is fetched from the network or the disk, "
            "so embed images and fonts as data: URIs."
        )
    return pdf


def load_weasyprint() -> Any:
    try:
        with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
            import weasyprint
    except OSError:
        raise NoPangoError(_NO_PANGO) from None
    return weasyprint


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
def _logged_errors() -> Iterator[list[str]]:
    """WeasyPrint only logs a missing image or font, and carries on."""
    errors: list[str] = []

    class Collector(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            # A link in the user's Markdown to an anchor that does not exist loses nothing.
            if not record.getMessage().startswith("No anchor"):
                errors.append(record.getMessage())

    logger, handler = logging.getLogger("weasyprint"), Collector(logging.ERROR)
    logger.addHandler(handler)
    try:
        yield errors
    finally:
        logger.removeHandler(handler)
