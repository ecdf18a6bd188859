"""The encoding of a text file, which only a byte-order mark declares."""

from __future__ import annotations

import codecs
import re
from itertools import pairwise

from ..._core.text import listed
from ..._spec.unicode import WESTERN, evident_encoding
from ..files import File

# The commonest letters of each script, and the stretch of each Asian code page that holds its everyday
# characters. Text decoded with the wrong code page has far fewer of them.
_COMMON_LETTERS = {
    "cp1251": "оеаинтсрвлкмдпуяыіьгзбч",
    "cp1253": "αοιετσνηυρπκμλςάέίόή",
    "cp1255": "יוהלארתבמשנעםד",
    "cp1256": "اليمونرتبةعدس",
}
_COMMON_BYTES = {
    "cp932": rb"[\x82\x83\x88-\x97].",
    "cp949": rb"[\xb0-\xc8][\xa1-\xfe]",
    "gbk": rb"[\xb0-\xd7][\xa1-\xfe]",
    "cp950": rb"[\xa4-\xc5].",
}


def detect_encoding(head: bytes, file: File) -> str:
    """``head`` is the start of the file, and may end within a character."""
    if evident := evident_encoding(head):
        return evident
    text = codecs.getincrementaldecoder("utf-8")("surrogateescape").decode(head, head[-2:-1] < b"\x80")
    stray = len(re.findall("[\udc80-\udcff]", text))
    if stray == 0 or 2 * stray < len(re.findall("[\x80-\ud7ff]", text)):
        return "utf-8"
    lines = [line for line in head.splitlines() if not line.isascii()][:200]
    sample = b"\n".join(line[:2000] for line in lines)
    high = sum(byte > 127 for byte in sample)
    # Accented Latin letters stand between plain ones. Other scripts fill whole words.
    if 2 * sum(map(len, re.findall(rb"[\x80-\xff]{3,}|(?:[\x81-\x9f][@-\xfc]){2,}", sample))) <= high:
        if len(sample.decode("utf-8", "ignore").encode()) > len(sample) - high:
            return "utf-8"
        return "cp1250" if re.search(rb"[\x8d\x8f\x9d]|[a-z][\xb3\xb9][a-z]", sample) else "cp1252"
    return _other_script(sample, file)


def _other_script(sample: bytes, file: File) -> str:
    scores = {encoding: _share_common(sample, encoding) for encoding in (*_COMMON_LETTERS, *_COMMON_BYTES)}
    best, second, third = sorted(scores, key=scores.__getitem__, reverse=True)[:3]
    # Korean passes for Chinese, but more than a few characters of Chinese never pass for Korean.
    korean = scores["cp949"] == 1 and len({byte for byte in sample if byte > 127}) >= 12
    if korean or (scores[best] >= 0.8 and scores[best] - scores[second] >= 0.1):
        return "cp949" if korean else best
    word = max(re.findall(rb"[\x80-\xff][@-\xff]*", sample), key=len)[:24]
    readings = [f"'{word.decode(each, 'replace')}' in {each}" for each in (best, second, third, "cp1252")]
    raise file.error(
        f"the file is not UTF-8, and its code page is not clear: one word reads {listed(readings)}. "
        f"Say which, as in 'encoding: {best}', or save the file as UTF-8."
    )


def _share_common(sample: bytes, encoding: str) -> float:
    try:
        letters = [letter for letter in sample.decode(encoding) if letter.isalpha() and not letter.isascii()]
    except UnicodeDecodeError:
        return 0.0
    if encoding in _COMMON_BYTES:
        common = [re.fullmatch(_COMMON_BYTES[encoding], letter.encode(encoding)) for letter in letters]
        return sum(map(bool, common)) / max(len(letters), 1)
    text = sample.decode(encoding)
    odd_case = sum(a.islower() and b.isupper() for a, b in pairwise(text) if b > "~")
    count = sum(letter.lower() in _COMMON_LETTERS[encoding] for letter in letters)
    return (count - 2 * odd_case) / max(sum(byte > 127 for byte in sample), 1)


class Transcoder:
    """Turns pieces of a file into UTF-8 whose lines end in a line feed."""

    def __init__(self, encoding: str, file: File, *, declared: bool) -> None:
        self._encoding = encoding
        self._file = file
        errors = "strict" if declared or encoding.startswith("utf") else WESTERN
        passed = encoding in ("utf-8", "utf-8-sig")
        self._decoder = None if passed else codecs.getincrementaldecoder(encoding)(errors)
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
