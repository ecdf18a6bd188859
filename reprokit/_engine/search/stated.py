"""What a document states of its analyses: sample sizes, null values, levels, and rules of exclusion."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from ..._declare.search import Stated
from ..._document.reported import Reading
from ..statements import Statement

_VALUE = r"[-−]?(?>[0-9]{1,7}(?:\.[0-9]{1,6})?|\.[0-9]{1,6})"
_VECTOR = re.compile(rf"[\[({{]\s*({_VALUE}(?:(?>\s*[,;]\s*|\s+){_VALUE}){{1,20}})\s*[\])}}]")
_NULL = re.compile(
    r"(?:\bmu|μ|\bh0|test ?val(?:ue)?|popmean|equal to|chance|mid-?point|against|differ\w+ from|than)"
    rf"[^\n0-9]{{0,24}}?(?:_?[0₀]\s*=\s*)?({_VALUE})(%?)",
    re.IGNORECASE,
)
_SCALE = re.compile(
    r"(?<![\d.])([01])\s?(?:\([^()]{1,40}\)|=[^\d]{1,40})?\s?(?:to|,|–|-)\s?(\d{1,3})\s?[(=]|(\d{1,3})-point"
)
_LEVEL = re.compile(
    r"(?<![0-9.])([89][0-9](?:\.[0-9])?) ?(?:%|percent) ?(?:C\.?I|conf|simul|Bonf|T²|family)"
    r"|(?:α|alpha)\s*[=(]\s*(0?\.[0-9]{1,3})(?![0-9])",
    re.IGNORECASE,
)
_EXCLUDING = re.compile(
    r"exclu[ds]|remov|discard|dropp|omitt|eliminat|trimm|outlier|left out|not (?:included|analy[sz]ed)"
    r"|retained|final sample|only .{0,60}(?:included|analy[sz]ed)",
    re.IGNORECASE,
)
_NOBODY = re.compile(
    r"\b(?:no|none|nobody|without)\b[^,;]{0,40}(?:exclu|remov|dropp)|\ball .{0,30}retained", re.I
)
_CUT_OFF = re.compile(
    rf"(?<![\w.])({_VALUE}|(?:two|three|four)\b)[ -]?(SDs?\b|standard dev|MADs?\b|ms\b|s\b|sec|%)?"
)
_SPELLED = {"two": 2, "three": 3, "four": 4}
_MOST = 5


class Rule(NamedTuple):
    """A sentence that leaves rows out, with its ``limits``, and those in standard ``deviations``."""

    sentence: str
    limits: tuple[float, ...]
    deviations: tuple[float, ...]


def stated_in(reading: Reading, statements: Sequence[Statement]) -> Stated:
    vectors = [re.findall(_VALUE, inside) for inside in _VECTOR.findall(reading.text)]
    vectors += [[n.text for n in array.numbers] for array in reading.arrays if len(array.numbers) <= 20]
    plain = dict.fromkeys(tuple(each) for each in vectors if all(re.fullmatch(_VALUE, text) for text in each))
    # A hypothesis is likelier to be in round numbers than a result is.
    shortest = sorted(plain, key=lambda each: sum(len(text.partition(".")[2]) for text in each))
    levels = (round(1 - float(a) / 100, 4) if a else float(b) for a, b in _LEVEL.findall(reading.text))
    return Stated(
        reading.text,
        df_by_kind(statements),
        _nulls(reading.text),
        [[_number(text) for text in each] for each in shortest],
        _commonest(alpha for alpha in levels if 0 < alpha <= 0.2 and alpha != 0.05)[:2],
    )


def df_by_kind(statements: Iterable[Statement]) -> dict[str, set[tuple[float, ...]]]:
    """Each kind of number that is printed, with the degrees of freedom of the statements that it leads."""
    df: defaultdict[str, set[tuple[float, ...]]] = defaultdict(set)
    for statement in statements:
        for kind in statement.lead.kinds:
            df[kind].add(printed_df(statement))
        for entry in statement.entries:
            df.setdefault(entry.kind or "", set())
    return dict(df)


def is_test(statement: Statement) -> bool:
    """Whether it tests something, as a correlation does too, and does not only describe the sample."""
    return statement.lead.is_test or statement.lead.kind in ("r", "rho")


def printed_df(statement: Statement) -> tuple[float, ...]:
    """A row of an analysis of variance has only its numerator's, which tell too little."""
    return () if statement.lead.kind == "f" and len(statement.df) != 2 else statement.df[:2]


def _number(text: str) -> float:
    value = float(_SPELLED.get(text) or text.replace("−", "-"))
    return int(value) if value.is_integer() else value


def _commonest(values: Iterable[float]) -> list[float]:
    return [value for value, _ in Counter(values).most_common(_MOST)]


def _nulls(text: str) -> list[float]:
    """Zero, the values that are named as one, the midpoints of the scales, and even odds."""
    found = [(_number(value), sign) for value, sign in _NULL.findall(text)]
    named = _commonest(each for value, sign in found for each in ([value / 100, value] if sign else [value]))
    ends = ((int(low or 1), int(high or points)) for low, high, points in _SCALE.findall(text))
    middles = _commonest(_number(str((low + high) / 2)) for low, high in ends if high > low + 1)
    usual = [4, 3, 1] if re.search("mid-?point|chance", text) else []
    return list(dict.fromkeys([0, *named[:3], *middles[:2], 0.5, 50, *named[3:], *usual]))


def sample_sizes(statements: Iterable[Statement], *, counted: bool = True) -> Counter[int]:
    """The numbers of cases that the statements' N and degrees of freedom could mean, by their support.

    A number of cases that stands by itself is among them only if such are ``counted``.
    """
    found: Counter[int] = Counter()
    for statement in statements:
        df, counts = (
            printed_df(statement),
            (e for e in statement.entries if e.kind in ("n", "total", "count")),
        )
        alone = counted and len(statement.entries) == 1
        sizes = {
            int(each.value)
            for each in counts
            if alone or (each.kind != "count" and len(statement.entries) > 1)
        }
        if df and statement.lead.kind != "chi2" and not (df[-1] % 1 and len(df) == 1):
            effect, error = (df[0], df[1]) if len(df) == 2 else (1, df[0])
            # Other factors multiply the cells, and a covariate takes one more.
            others = (1, 2, 3, 4) if len(df) == 2 else (1, 2)
            between = (
                {error + cells for cells in (effect + 2, *(k * (effect + 1) for k in others))}
                if effect % 1 == 0
                else ()
            )
            within = {round(error / effect) + groups for groups in (1, 2)} if effect else ()
            sizes.update(map(int, (*between, *within)))
            # The simplest designs are the likeliest, so they count twice. For an F they include 2 × k groups.
            simplest = {error + effect + 1, error / (effect or 1) + 1 + (statement.lead.kind == "r")}
            simplest |= {error + 2 * (effect + 1)} if len(df) == 2 else set()
            found.update(size for size in sizes if size > 2 and size in simplest)
        found.update(size for size in sizes if size > 2)
    return found


def rules_in(reading: Reading) -> Iterator[Rule]:
    """The sentences that say that something was left out."""
    for sentence in map(reading.words, reading.sentences):
        if _EXCLUDING.search(sentence) and not _NOBODY.search(sentence):
            found = _CUT_OFF.findall(re.sub(r"(?<=\d),(?=\d{3})", "", sentence))
            spreads = [_number(text) for text, unit in found if unit[:2] in ("SD", "st")]
            scales = {"%": (1, 0.01), "ms": (1, 0.001), "s": (1, 1000), "sec": (1, 1000), "": (1,)}
            limits = [_number(t) * k for t, unit in found if t not in _SPELLED for k in scales.get(unit, ())]
            yield Rule(sentence, tuple(limits[:12]), tuple(each for each in spreads if 1 <= each <= 5))
