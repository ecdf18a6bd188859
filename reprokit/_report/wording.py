"""What is said of one number, in the review and in the marked copies."""

from __future__ import annotations

from .._audit.finding import Entry, Finding, Query, Unchecked

_SOURCES = {
    "data": "the data give",
    "imported": "the imported result is",
    "statistic": "the numbers beside it give",
}


def comparison(entry: Entry) -> str:
    """Both values, as in "Printed 49.61; the data give 49.160"."""
    if isinstance(entry, Unchecked):
        return f"Printed {entry.printed}"
    is_impossible = isinstance(entry, Finding) and entry.cause == "impossible"
    source = "the nearest possible value is" if is_impossible else _SOURCES[entry.basis]
    return f"Printed {entry.printed}; {source} {entry.shown}"


def opening(entry: Entry) -> str:
    """What comes before the remarks. A check without data has the other value in its own arithmetic."""
    if isinstance(entry, Finding) and entry.basis == "statistic" and entry.shown in (entry.explanation or ""):
        return f"Printed {entry.printed}"
    return comparison(entry)


def computed_name(entry: Entry) -> str:
    """What the number was compared with, so that the authors can say if they meant something else."""
    if isinstance(entry, Unchecked) or entry.basis == "statistic":
        return ""
    return entry.in_words or entry.quantity


def remarks(entry: Entry, *, with_cause: bool = True) -> str:
    """The likely cause, the consequence, and what the spec says of a known error."""
    if isinstance(entry, Finding):
        unexplained = "We found no likely cause" if entry.verdict == "differs" and not entry.known else ""
        sentences = [(entry.explanation or unexplained) if with_cause else ""]
        sentences += ["This changes the test's conclusion"] if entry.changes_decision else []
        sentences += (
            ["It is right, but is listed as wrong"] if entry.known and entry.verdict == "agrees" else []
        )
    else:
        sentences = [entry.reason if with_cause else ""]
    if isinstance(entry, Finding | Query) and entry.erratum:
        sentences.append(f"Listed as known: {entry.erratum}")
    return " ".join(map(_sentence, filter(None, sentences)))


def note(entry: Entry) -> str:
    """All that is known of a number, for a mark on it."""
    if isinstance(entry, Unchecked):
        return remarks(entry)
    name = computed_name(entry)
    return " ".join(filter(None, (f"{opening(entry)}.", remarks(entry), name and f"We took it for: {name}.")))


def _sentence(text: str) -> str:
    """A first word that may be a symbol or a name, such as p or df, keeps its case."""
    first = text.split(" ")[0]
    is_word = first.isascii() and first.isalpha() and (len(first) > 2 or first in ("a", "an", "it", "no"))
    return (text[:1].upper() + text[1:] if is_word else text) + ("" if text.endswith((".", "?")) else ".")
