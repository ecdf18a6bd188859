"""The style sheet and the fonts that every report carries."""

from __future__ import annotations

import base64
from functools import cache
from pathlib import Path

TEMPLATES = Path(__file__).parent / "templates"

_FONTS = (
    ("STIX Two Text", "regular", "normal", 400),
    ("STIX Two Text", "italic", "italic", 400),
    ("STIX Two Text", "semibold", "normal", 600),
    ("STIX Two Math", "symbols", "normal", 400),
)


def style_sheet() -> str:
    return (TEMPLATES / "report.css").read_text(encoding="utf-8")


def font_files() -> list[Path]:
    return [Path(__file__).parent / "fonts" / f"{file}.woff" for _, file, _, _ in _FONTS]


def font_faces(urls: list[str]) -> str:
    """The CSS that names the fonts, given an address for each of ``font_files``."""
    return "\n".join(
        f"@font-face {{ font-family: '{family}'; font-style: {style}; font-weight: {weight}; "
        f"src: url(\"{url}\") format('woff'); }}"
        for (family, _, style, weight), url in zip(_FONTS, urls, strict=True)
    )


@cache
def embedded_fonts() -> str:
    encoded = (base64.b64encode(path.read_bytes()).decode() for path in font_files())
    return font_faces([f"data:font/woff;base64,{data}" for data in encoded])
