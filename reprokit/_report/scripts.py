"""What to tell the user about text that no font on the machine covers."""

from __future__ import annotations

from .._core.text import listed, printable

_CJK = ("fonts-noto-cjk", "google-noto-sans-cjk-fonts")
_OTHER = ("fonts-noto-core", "google-noto-fonts-all")
_EMOJI = ("fonts-noto-color-emoji", "google-noto-emoji-color-fonts")
_CJK_SCRIPTS = {"Han", "Hiragana", "Katakana", "Hangul", "Bopomofo"}


def missing_glyphs_warning(characters: str) -> str:
    scripts: dict[tuple[str, tuple[str, str]], str] = {}
    for character in characters:
        key = _script(character)
        scripts[key] = scripts.get(key, "") + character
    named = [f"{name} ({' '.join(printable(found[:4]))})" for (name, _), found in scripts.items()]
    debian, fedora = (
        listed(dict.fromkeys(side)) for side in zip(*(packages for _, packages in scripts), strict=True)
    )
    return (
        f"the PDF lacks some text, because no font on this machine covers {listed(named)}. "
        f"Install {debian} (Debian, Ubuntu), {fedora} (Fedora) or the Noto fonts, and build again."
    )


def _script(character: str) -> tuple[str, tuple[str, str]]:
    """The writing system's name, and the packages of Debian and Fedora that cover it."""
    from fontTools import unicodedata  # type: ignore[import-untyped]

    name = unicodedata.script_name(unicodedata.script(character))
    if name not in ("Common", "Inherited", "Unknown"):
        return f"the {name} script", _CJK if name in _CJK_SCRIPTS else _OTHER
    if _CJK_SCRIPTS.intersection(map(unicodedata.script_name, unicodedata.script_extension(character))):
        return "East Asian punctuation", _CJK
    return ("emoji", _EMOJI) if ord(character) >= 0x1F000 else ("some symbols", _OTHER)
