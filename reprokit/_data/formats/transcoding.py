"""A text file's bytes as UTF-8, a piece at a time."""

from __future__ import annotations

import codecs

from ..files import File


class Transcoder:
    """Turns pieces of a file into UTF-8 whose lines end in a line feed."""

    def __init__(self, encoding: str, file: File) -> None:
        self._encoding = encoding
        self._file = file
        passed = encoding in ("utf-8", "utf-8-sig")
        self._decoder = None if passed else codecs.getincrementaldecoder(encoding)()
        self._held = b""

    def __call__(self, piece: bytes, *, final: bool) -> bytes:
        try:
            data = self._decoder.decode(piece, final).encode() if self._decoder else piece
        except UnicodeError:
            raise self._file.error(
                f"the file is not valid {self._encoding}. Name its 'encoding', or save it as UTF-8."
            ) from None
        data, self._held = self._held + data, b""
        if b"\r" not in data:
            return data
        if not final:
            whole = data.rstrip(b"\r")
            data, self._held = whole, data[len(whole) :][:2]
        # A CRLF file converted once more has two returns before each line feed.
        data = data.replace(b"\r\n", b"\n")
        return data.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in data else data
