"""The text files of which a document is made: its own, and those that it includes."""

from __future__ import annotations

import codecs
import os
import re
from bisect import bisect_right
from contextlib import suppress
from pathlib import Path

from .._core.decoding import decode
from .._core.errors import DocumentError, Place
from .formats import limits
from .formats.traced import Traced, counted

_DECLARATION = re.compile(
    rb"""(?i)<meta\s[^>]{0,200}?charset\s*=\s*["']?([\w-]{2,30})|\A<\?xml[^>]{0,100}?encoding\s*=\s*["']([\w-]{2,30})"""
    rb"|(?m:^[ \t]*\\usepackage\[(\w{2,30})\]\{inputenc\})"
)
# The names of LaTeX and of browsers that Python lacks or takes more narrowly.
_CHARSETS = {"applemac": "mac-roman", "x-mac-roman": "mac-roman", "x-sjis": "cp932", "gb2312": "gb18030"}
_CHARSETS |= {"shift_jis": "cp932", "shift-jis": "cp932", "ks_c_5601-1987": "cp949"}
_READ_BY_DEFAULT = ("ascii", "iso8859-1", "cp1252", "utf-8", "utf-7", "utf-16", "utf-32")


def declared_charset(content: bytes) -> str | None:
    """The character set that HTML, XML or LaTeX declares, if it is not one that is read by default."""
    found = _DECLARATION.search(content[:20_000])
    if not found or content.startswith(codecs.BOM_UTF8):
        return None
    name = found[found.lastindex or 0].decode().lower()
    with suppress(LookupError, UnicodeError):
        charset = codecs.lookup(_CHARSETS.get(name, name)).name
        if charset not in _READ_BY_DEFAULT and b"<a \\1".decode(charset) == "<a \\1":
            return charset
    return None


def decoded(content: bytes, charset: str | None) -> str:
    return content.decode(charset, "replace") if charset else decode(content)


class Sources:
    """Numbers the characters of one file after another, so that an origin tells its file and its place."""

    def __init__(self, path: Path, file: str, content: bytes) -> None:
        self.included: dict[str, Path] = {}
        self._folder, self._shown = path.parent, Path(file).parent
        self._charset = declared_charset(content)
        self._files: list[tuple[int, str, list[int]]] = []
        self._length = 0
        self.main = self._add(file, content)

    def _add(self, file: str, content: bytes) -> Traced:
        text = decoded(content, self._charset)
        starts = [0, *(found.end() for found in re.finditer(r"\r\n?|\n", text))]
        self._files.append((self._length, file, starts))
        self._length += len(text) + 1
        return counted(text, self._files[-1][0])

    def include(self, name: str) -> Traced | None:
        """The text of a file in the document's folder or below it. Hidden files are not read, as in TeX."""
        with suppress(OSError, ValueError, RuntimeError):
            path, folder = self._folder / name, self._folder.resolve()
            if not path.resolve().is_relative_to(folder) or not path.is_file():
                return None
            if any(part.startswith(".") for part in path.resolve().relative_to(folder).parts):
                return None
            if len(self._files) > limits.INCLUDED_FILES:
                raise DocumentError(
                    f"it includes more than {limits.INCLUDED_FILES:,} files, or includes itself."
                )
            limits.check_characters(self._length + path.stat().st_size)
            file = os.path.normpath(self._shown / name)
            self.included[file] = path
            return self._add(file, path.read_bytes())
        return None

    def locate(self, origin: int) -> Place:
        first, file, starts = self._files[bisect_right(self._files, origin, key=lambda each: each[0]) - 1]
        line = bisect_right(starts, origin - first)
        return Place(file, line, origin - first - starts[line - 1] + 1)
