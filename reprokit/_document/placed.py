"""Values that a manuscript places by name, as with ``\\result{main}``, put where a reader will see them."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import TypeAlias

from .._core.text import listed
from .formats import limits
from .formats.traced import Traced, at

# For "latex" and for "markdown", each value's source in that format, by name.
Values: TypeAlias = Mapping[str, Mapping[str, str]]

_NAME = r"([A-Za-z][\w-]*)"
_USES = {
    "latex": re.compile(rf"\\result\s*\{{{_NAME}\}}"),
    # Quarto's shortcode, a variable of pandoc's templates, and inline R.
    "markdown": re.compile(
        rf"\{{\{{< *meta +{_NAME} *>\}}\}}|\$\{{{_NAME}\}}|`(?:r|\{{r\}}) +values\${_NAME} *`"
    ),
}
_FILES = {
    "latex": re.compile(r"\\input\s*\{([^{}\n]+\.values)(?:\.tex)?\}"),
    "markdown": re.compile(r"(?<![\w./-])([\w./-]+\.values)\.yml"),
}
_DEFINITION = re.compile(
    rf"^\\expandafter\\def\\csname reprokit@{_NAME}\\endcsname\{{(.*)\}}%$", re.MULTILINE
)
_ENTRY = re.compile(rf'^"{_NAME}": (".*")$', re.MULTILINE)
_COMMENT = re.compile(r"(?<!\\)%.*")


def with_values(
    source: Traced, format: str, folder: Path, given: Values, main: str = ""
) -> tuple[Traced, list[str]]:
    """The source with its values in their places, and a warning if some are not known.

    Those ``given`` by a spec are up to date. Without any, the files of values that it names are read,
    and those that the ``main`` file names, if that includes it.
    """
    if format not in _USES:
        return source, []
    live = _COMMENT.sub("", source.text) if format == "latex" else source.text
    values = dict(given.get(format, {}))
    stems = _FILES[format].findall(live + _COMMENT.sub("", main))
    if not values and not stems:
        return source, []
    if not values:
        values = {
            name: text for stem in dict.fromkeys(stems) for name, text in _stored(folder / stem, format)
        }

    def place(use: re.Match[str]) -> Traced:
        return at(values.get(_name(use), " "), source.origins[use.start()])

    uses = _USES[format]
    limits.check_characters(sum(len(values.get(_name(use), "")) for use in uses.finditer(source.text)))
    unknown = [name for name in dict.fromkeys(map(_name, uses.finditer(live))) if name not in values]
    placed = source.sub(uses, place)
    warning = f"The values {listed(unknown, 5)} were not read, as no spec or file of values has them."
    return placed.sub(_FILES["latex"], ""), [warning] if unknown else []


def _name(use: re.Match[str]) -> str:
    return next(filter(None, use.groups()))


def _stored(stem: Path, format: str) -> Iterator[tuple[str, str]]:
    """Only lines in the form that ``build`` writes are read, so no other file can reach a report."""
    path = stem.with_name(f"{stem.name}.{'tex' if format == 'latex' else 'yml'}")
    with suppress(OSError, ValueError):
        if path.is_file() and path.stat().st_size <= limits.FILE_BYTES:
            text = path.read_text(encoding="utf-8")
            if format == "latex":
                yield from _DEFINITION.findall(text)
            else:
                yield from ((name, json.loads(value)) for name, value in _ENTRY.findall(text))
