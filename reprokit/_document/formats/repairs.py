"""Undoing what typesetting does to words and signs."""

from __future__ import annotations

import re
from collections.abc import Sequence

from .columns import CELL_GAP, is_prose
from .floats import with_sentences_whole
from .traced import Traced, join

# Some publishers' fonts put these signs at the codes of characters that no article means.
_STAND_INS = {"\u2afd": "=", "\u2b0d": "<", "\u2b0e": ">", "\u2afa": "−", "\u2af9": "+", "\u2439": "χ"}
_STAND_INS |= {"\u2429": "η", "\u2423": "α", "\u2424": "β", "\u2afb": "×", "\u2afe": "±"}
# The Symbol font, which Word and its PDFs keep in the private use area.
_SYMBOLS = dict(zip("abcdefghiklmnopqrstuwxyz", "αβχδεφγηικλμνοπθρστυωξψζ", strict=True))
_SYMBOLS |= dict(zip("DFGLPQSWXY-£³±´¹»¢·¥Öå", "ΔΦΓΛΠΘΣΩΞΨ−≤≥±×≠≈′•∞√∑", strict=True))
_SYMBOLS |= {sign: sign for sign in " 0123456789()[]+=<>.,/%*"}
_STAND_INS |= {chr(0xF000 + ord(code)): sign for code, sign in _SYMBOLS.items()}
# The pieces of which a tall bracket is built.
_STAND_INS |= dict.fromkeys(map(chr, [*range(0x239B, 0x23AE), *range(0xF8E6, 0xF8FF)]), " ")
_STAND_IN = re.compile(f"[{''.join(_STAND_INS)}]")

_GAP = r"\s{0,12}"
_VALUE = r"(?=\s{0,12}[-−–]?\d{0,9}\.?\d)"
_P_VALUE = r"(?=\s{0,12}0?\.\d)"
_P = rf"(?<![^\W\d])[pP]s?{_GAP}"
# Each is an ordinary character too, so it is read as a sign only in a document that never has the true one.
_LOOKALIKES = [
    ("=", re.compile(rf"([^\W\d]|[)²]){_GAP}(¼){_VALUE}")),
    ("<", re.compile(rf"({_P})([b!]){_P_VALUE}")),
    (">", re.compile(rf"({_P})(N){_P_VALUE}")),
]
# What stands before "_p²", or before "²(2) =", can only be one letter.
_ETA = re.compile(r"(?<![^\W\d])(?:[Zg\ufffd](?=_p²)|\ufffd(?=² ?=))")
_CHI = re.compile(r"(?<![^\W\d])[vw\ufffd](?=² ?\(\d)")
_ACCENTS = {"¯": "\u0304", "ˆ": "\u0302", "˜": "\u0303"}
_ACCENTED = re.compile(r"([^\W\d_ˆ])([¯ˆ˜])|([¯ˆ˜])([^\W\d_ˆ])")
_CONTROL = re.compile("[\x00-\x08\x0e-\x1b]")
_DOUBLE_SPACED = re.compile(r"(?<=[^\s.:?!])\n(?=\n([^\n]{1,300}))")
_BROKEN = re.compile(r"(?<![^\W\d_])([^\W\d_]{2,40})[-‐\xad]\n( *)([a-zß-ÿ]{2,40}\S{0,40}) ?")
_COMPOUND = re.compile(r"(?<![^\W\d_])[^\W\d_]{2,40}-[^\W\d_]{2,40}")


def symbol_font(text: str) -> str:
    return "".join(_SYMBOLS.get(chr(ord(c) & 0xFF) if c >= "\uf000" else c, c) for c in text)


def repaired(blocks: Sequence[Traced]) -> list[Traced]:
    """Typeset blocks with their true signs, and with the words that a line's end broke made whole."""
    blocks = [block.sub(_STAND_IN, lambda found: _STAND_INS[found[0]]) for block in blocks]
    # A sign that cannot be told must leave a trace: it may be a minus.
    blocks = [block.sub(_CONTROL, "\ufffd").sub(_CHI, "χ").sub(_ETA, "η") for block in blocks]
    blocks = [block.sub(_ACCENTED, lambda m: (m[1] or m[4]) + _ACCENTS[m[2] or m[3]]) for block in blocks]
    whole = "\n".join(block.text for block in blocks)
    for sign, pattern in _LOOKALIKES:
        wrong = len(pattern.findall(whole))
        if wrong and wrong > len(re.findall(rf"{_P}{sign}{_P_VALUE}", whole)):
            blocks = [_with_sign(block, pattern, sign) for block in blocks]
    compounds = {word.lower() for word in _COMPOUND.findall(whole)}
    return with_sentences_whole([_unbroken(_single_spaced(block), compounds) for block in blocks])


def _with_sign(block: Traced, pattern: re.Pattern[str], sign: str) -> Traced:
    return block.sub(pattern, lambda found: found[0][:-1] + sign)


def _single_spaced(block: Traced) -> Traced:
    """Without the empty lines in the middle of a double-spaced sentence."""

    def spacing(found: re.Match[str]) -> str:
        above, _, before = block.text[max(0, found.start() - 200) : found.start()].rpartition("\n")
        before, after = before.strip(), found[1].strip()
        if re.search(r"[=<>]$", before) and re.match(r"[-−–]?\d*\.\d+[,;)]", after):
            return ""
        # Where the lines are close, a capital after an empty one starts another column.
        if above and not above.endswith("\n") and re.match(r"[A-Z][a-z]{3}", after):
            return "\n"
        runs_on = before.endswith((",", "=", "<", ">")) or re.match(r"[a-z(=<>]|[-−]?\d*\.\d+[,;)]", after)
        is_text = len(before) > 50 and is_prose(before) and not CELL_GAP.search(f"{before} {after}")
        return "" if runs_on and is_text else "\n"

    return block.sub(_DOUBLE_SPACED, spacing)


def _unbroken(block: Traced, compounds: set[str]) -> Traced:
    """The rest of a broken word moves up, unless that would shift the cells of a table."""
    text = block.text

    def mend(found: re.Match[str]) -> Traced:
        before = text[max(0, found.start() - 200) : found.start()].rpartition("\n")[2]
        after = text[found.start(3) : found.end() + 200].partition("\n")[0]
        if CELL_GAP.search(after) or CELL_GAP.search(before + found[1]):
            return block[found.start() : found.end()]
        compound = f"{found[1]}-{found[3].rstrip('.,;:)')}".lower() in compounds
        start, rest = block[found.start() : found.end(1) + compound], block[found.start(3) : found.end(3)]
        return join([start, rest] if after == found[3] else [start, rest, "\n" + found[2]])

    return block.sub(_BROKEN, mend)
