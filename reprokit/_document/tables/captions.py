"""A table's caption and notes: how they begin, and what their legend says that stars stand for."""

from __future__ import annotations

import re
from collections.abc import Iterator
from decimal import Decimal

# Journals space the letters of their labels, as in "TAB L E A 2".
_LABEL = re.compile(
    r"\s*(?:[0-9]{1,4} +)?(?P<before>(?i:supplementa(?:ry|l)|appendix|extended data|online|web) )?"
    r"(?:[eS]?(?:T ?A ?B ?L ?E|Table)|Tab\.|Tabelle|Tableau|Tabla) {0,3}"
    r"(?P<number>(?<= E )(?:[A-Z] )?[0-9] [0-9]"
    r"|(?:[A-Z]{1,2}[ .-]?)?[0-9]{1,3}(?:[.-][0-9]{1,3})*[a-zA-Z]?|[IVXL]{1,6}|[A-Z])"
    r"(?:\s*[.:|—–-](?![0-9])\s*|\s*$|\s{2,}|\s(?=[A-Z(“\"]))"
)
FIGURE = re.compile(
    r"\s*(?:F ?I ?G ?U ?R ?E|Figure|Fig\.|FIG\.) ?[A-Z]{0,2} ?[0-9]+(?:\s*[.:|]|\s*$|\s+[A-Z])"
)
CONTINUED = re.compile(r"(?i)\W*\bcont(?:inue[ds]|['’]d|d?\.)(?: (?:on|from) \w+ page)?\W*$")
NOTE = re.compile(
    r"\s*(?:(?i:notes?|abbreviations?|sources?)\s?[.:—–]"
    r"|(?!\*\*\w[^*]*\*\*$)[*∗⁎†‡§¹²³⁴-⁹ᵃᵇᶜᵈ⁺]|\^[a-z]|\+ ?p\b"
    r"|(?:Robust |Clustered )?(?i:standard errors|[tz][- ]statistics|p-values) (?:are )?(?:in|clustered)"
    r"|(?:Data|Values|Entries|Results) (?:are|is|represent)\b|Signif)"
)

_STARS = r"\*{1,4}|[†‡+#]"
_LEVEL = r"(?P<level>0?\.[0-9]{1,5}|[0-9]{1,2}(?:\.[0-9])?(?= ?(?:%|per ?cent)))"
_MARK_FIRST = re.compile(
    rf"(?<![*0-9])(?P<mark>{_STARS})(?:\. )?[\s:=,^]*"
    r"(?:(?:[a-zA-Z-]+\.? ){0,8}?\(?[pP](?:[- ]values?)? ?[<≤]=? ?"
    rf"|(?:[a-zA-Z-]+ ){{0,4}}?[Ss]ignifican\w+ (?:[a-zA-Z-]+ ){{1,6}}?|<? ?(?=0?\.)){_LEVEL}"
)
_LEVEL_FIRST = re.compile(rf"(?:[pP] ?[<≤] ?)?{_LEVEL}[ ,:=]*[(‘']?(?P<mark>{_STARS})(?!\*)")
_LISTED = re.compile(
    rf"(?P<marks>(?:(?:{_STARS})(?:[,/] ?(?:and )?| and )){{1,3}}(?:{_STARS}))(?P<levels>[^*]{{10,200}})"
)
_ONE_LEVEL = re.compile(r"(?<![0-9.])(?:0?\.[0-9]{1,5}|[0-9]{1,2})(?![0-9]|\.[0-9])")
_PLAIN = str.maketrans("∗⁎⋆⁺", "***+", "^()")


def split_caption(text: str) -> tuple[str, str] | None:
    """The label, as in "Table 2", and the rest, if the text starts as a table's caption does."""
    found = _LABEL.match(text)
    if not found:
        return None
    return f"{(found['before'] or '').title()}Table {found['number'].replace(' ', '')}", text[found.end() :]


def plain_mark(mark: str) -> str:
    """Stars in one spelling, whatever the font."""
    return mark.translate(_PLAIN)


def legend(notes: str) -> dict[str, Decimal]:
    """The bound on p for which each mark stands. A legend that contradicts itself gives none."""
    notes = notes.translate(str.maketrans("∗⁎⋆⁺·", "***+."))
    first = re.search(r"\*", notes)
    level_first = first and "Signif. codes" not in notes and _leads(notes, first.start())
    pattern = _LEVEL_FIRST if level_first else _MARK_FIRST
    pairs = [*_listed(notes)] or [(found["mark"], found["level"]) for found in pattern.finditer(notes)]
    if "Signif. codes" in notes:
        pairs = re.findall(r"[‘'](\*{1,3})[’'] (0\.[0-9]+)", notes) or pairs
    levels = {mark: Decimal(level) / (1 if level.startswith(("0.", ".")) else 100) for mark, level in pairs}
    stars = [levels[mark] for mark in sorted(levels, key=len) if "*" in mark]
    is_ordered = stars == sorted(set(stars), reverse=True)
    return {mark: level for mark, level in levels.items() if is_ordered and 0 < level <= Decimal("0.2")}


def _leads(notes: str, first_star: int) -> bool:
    """Whether each level stands before its stars, as in "p < .05*, p < .01**"."""
    ends_with_stars = re.search(r"[0-9][ ,:=]*[(‘']?\*+[)’']?(?![^*]*[0-9])(?!\*)", notes)
    return bool(ends_with_stars and re.search(r"\.[0-9]+[ ,:=]*[(‘']?$", notes[:first_star]))


def _listed(notes: str) -> Iterator[tuple[str, str]]:
    """As in "*, ** and *** denote significance at the 10%, 5% and 1% levels"."""
    if found := _LISTED.search(notes):
        marks, levels = re.findall(_STARS, found["marks"]), _ONE_LEVEL.findall(found["levels"])
        yield from zip(marks, levels, strict=False) if len(levels) >= len(marks) else ()
