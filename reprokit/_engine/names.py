"""Which of the analyses' names a passage mentions, and how surely.

A name is the user's: a variable, a term, a level, a hypothesis. A qualifier is a method's: "Residuals",
"Pillai". Documents spell names freely, so a name counts also when it is cut short, spelled out or
given by its label or a usual synonym, though for less. A qualifier must stand as declared.
"""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache

from .._data.table import DataTable
from .._declare.words import Words
from .._document.spelling import tokens
from .._document.statement import Passage
from .spellings import SMALL_WORDS, SYNONYMS, Mention, essence_of, fit_of, stems, words_in

# A weaker mention does not count as naming, and a stronger one than the second leaves no doubt.
NAMED, SURELY_NAMED = 0.3, 0.8
# Levels that many factors have.
ANSWERS = frozenset(["yes", "no", "true", "false"])

_NEGATED = 0.1
_YES = ("yes", "true")
_QUALIFIER = "\0"
_LONGEST_NAME = 12
_MOST_COLUMNS, _MOST_LEVELS = 1_000, 16
# A document seldom says these of a column whose name has them.
_SCORINGS = frozenset(tokens("tot total sum score scores mean avg average composite index scale"))
_NEGATIONS = frozenset(["no", "non", "not", "without"])
_PARTS = re.compile(r":|, | − ")
_CROSSED = re.compile(r"[×*#✻]|\w:\w|\s[xX]\s|[Ii]nteract|\sby\s|-by-")
_HYPHENED = re.compile(r"\b\w{1,30}(?:-\w{1,30}){1,4}")
_SUBSCRIPTED = re.compile(r"(?<!\w)(?:μ|[xXyY]\u0304?|ȳ)_?([1-9][0-9]?)(?!\w)")
# An abbreviation is too short to be found as a part of a name, such as "HR (bpm)".
_REMARKED = re.compile(r"([A-Z]{2}) ?\(.*\)")
_QUOTED = re.compile(r"[\"“']([^\"“”']{1,80})[\"”']")


def qualifier(words: Words) -> str:
    return _QUALIFIER + words[0]


def is_qualifier(name: str) -> bool:
    return name.startswith(_QUALIFIER)


@lru_cache(maxsize=20_000)
def levels_in(name: str) -> list[str]:
    """Those of a cell or of a pair. Any other name is its only one."""
    return re.split(", | − ", name)


def _is_of_answers(parts: Sequence[str]) -> bool:
    """No words tell the cell "yes, no" from "no, yes"."""
    return len(parts) > 1 and ANSWERS.issuperset(map(str.casefold, parts))


def names_in(table: DataTable) -> Iterator[list[str]]:
    """The names of a table's columns, and those of each factor's levels."""
    columns = list(table.columns)[:_MOST_COLUMNS]
    yield columns
    for levels in (each.levels for name in columns if (each := table.columns[name].levels)):
        if len(levels) <= _MOST_LEVELS:
            yield list(levels)


class Names:
    """All the names of a spec's results. ``labels`` are the longer ones that data files give columns."""

    def __init__(self, labels: Mapping[str, str]) -> None:
        self._labels = labels
        self._known: set[str] = set()
        self._whole: defaultdict[str, set[str]] = defaultdict(set)
        self._beginnings: set[str] = set()
        self._letters: defaultdict[str, set[str]] = defaultdict(set)
        self._by_stem: defaultdict[str, set[tuple[str, tuple[str, ...]]]] = defaultdict(set)
        self._compounds: defaultdict[str, dict[str, list[str]]] = defaultdict(dict)
        self._shared: Counter[str] = Counter()
        self._capitals: list[str] = []
        self._remarked: defaultdict[str, set[str]] = defaultdict(set)
        self._opposites: defaultdict[str, set[str]] = defaultdict(set)
        self._affirmed: dict[str, str] = {}
        self._interactions: list[str] = []
        self._by_position: defaultdict[str, set[str]] = defaultdict(set)
        self._found: dict[str, dict[str, Mention]] = {}

    def add_qualifier(self, words: Words) -> str:
        name = qualifier(words)
        for word in words:
            if len(word) == 1 and word.isascii():
                self._letters[word].add(name)
            else:
                self._spell(name, tokens(word))
        return name

    def add(self, name: str) -> None:
        if name in self._known:
            return
        self._known.add(name)
        self._found.clear()
        parts = _PARTS.split(name)
        spelled: set[str] = set()
        for spelling in filter(None, (name, self._labels.get(name))):
            words = words_in(spelling)
            if not _is_of_answers(parts):
                self._spell(name, words)
            for alike in (each for each in SYNONYMS if words in each):
                for synonym in alike:
                    self._spell(name, synonym)
            if remarked := _REMARKED.fullmatch(spelling):
                self._remarked[remarked[1]].add(name)
            telling = tuple(w for w in words if len(w) > 2 and w.isalpha() and w not in SMALL_WORDS)
            for word in telling if len(parts) == 1 else ():
                spelled.add(word)
                for stem in stems(word):
                    self._by_stem[stem].add((name, telling))
        self._shared.update(spelled)
        self._capitals += [name] if re.fullmatch("[A-Z]{2,4}", name) else []
        if len(parts) > 1 and not _is_of_answers(parts):
            self._compounds[parts[0]][name] = parts
            self._interactions += [name] if ":" in name else []
            for part in parts:
                self.add(part)

    def add_table(self, table: DataTable) -> None:
        """Its columns and levels. Of a factor's two levels, either is named by a "no" before the other."""
        for k, family in enumerate(names_in(table)):
            for name in family:
                self.add(name)
            if k and len(family) == 2:
                self._opposites[family[0]].add(family[1])
                self._opposites[family[1]].add(family[0])
            for level in family if k and {each.casefold() for each in family} == {"f", "m"} else ():
                for synonym in next(each for each in SYNONYMS if each[0][0][0] == level.casefold()):
                    self._spell(level, synonym)
        for name, column in table.columns.items():
            levels = column.levels.levels if column.levels else ()
            for level in (each for each in levels if len(levels) == 2 and each.casefold() in _YES):
                self._affirmed[name] = level

    def add_vector(self, names: Sequence[str]) -> None:
        """Variables that are analysed together, the second of which a document may call μ₂."""
        self._found.clear()
        for position, name in enumerate(names, 1):
            self._by_position[str(position)].add(name)

    @staticmethod
    def parts(name: str) -> list[str]:
        """The factors of an interaction, the levels of a cell, or the two of a pair."""
        return _PARTS.split(name)

    def _spell(self, name: str, words: Sequence[str]) -> None:
        essence = essence_of(words)
        self._whole[essence].add(name)
        self._beginnings.update(essence[:length] for length in range(min(len(essence), 200) + 1))

    def mentioned(self, passages: Iterable[Passage]) -> dict[str, float]:
        """Each name's strongest mention. Of two in one passage, the later is a little nearer."""
        found: dict[str, float] = {}
        denied: set[str] = set()
        for text, weight, is_own in passages:
            length = len(words_in(text))
            for name, (strength, words) in self.mentions(text).items():
                # What a result's own words deny, wider ones do not give back.
                if name in denied:
                    continue
                if is_own and strength == _NEGATED and name not in found:
                    denied.add(name)
                nearness = 1 - 0.002 * min(length - max(words), 40)
                found[name] = max(found.get(name, 0), weight * strength * nearness)
        # The two variables of a pair, or the levels of a cell, may be named in different passages.
        for name, parts in [each for first in found for each in self._compounds.get(first, {}).items()]:
            strengths = [found.get(part, 0) for part in parts]
            if ":" not in name and name not in found:
                found[name] = 0.85 * min(strengths) or 0.2 * max(strengths)
        return found

    def explains(self, text: str, names: Iterable[str]) -> float:
        """The share of the text's words that these names account for."""
        mentions, words = self.mentions(text), words_in(text)
        covered = {at for name in names if name in mentions for at in mentions[name].words}
        telling = [at for at, word in enumerate(words) if word not in SMALL_WORDS and not word.isdigit()]
        return sum(at in covered for at in telling) / len(telling) if telling else 1.0

    def titles(self, text: str) -> set[str]:
        """The user's names that the text gives as a title: alone, after a colon or in quotes."""
        forms = [text, text.rpartition(": ")[2], *_QUOTED.findall(text)]
        found = {name for form in forms for name in self._whole.get(essence_of(words_in(form)), ())}
        return {name for name in found if not is_qualifier(name) and any(map(str.isalpha, name))}

    def mentions(self, text: str) -> dict[str, Mention]:
        if text not in self._found:
            words = words_in(text)
            exact = self._exact(words)
            found = dict(self._partial(words, exact))
            for position in _SUBSCRIPTED.findall(text) if self._by_position else ():
                at = frozenset([len(words) - 1])
                found |= dict.fromkeys(sorted(self._by_position.get(position, ())), Mention(SURELY_NAMED, at))
            found = self._initials(text, words) | found | exact
            # A row that is labelled "Smoker" counts those who are.
            if len(words) <= 4 and ANSWERS.isdisjoint(words):
                found |= {self._affirmed[n]: each for n, each in exact.items() if n in self._affirmed}
            for letter in text.split()[-1:]:
                found |= {
                    name: Mention(0.9, frozenset([len(words) - 1])) for name in self._letters.get(letter, ())
                }
            self._found[text] = self._with_compounds(found, words, bool(_CROSSED.search(text)))
        return self._found[text]

    def _exact(self, words: Sequence[str]) -> dict[str, Mention]:
        """A name inside a longer one counts for less: "Total" in "Corrected Total"."""
        spans: list[tuple[int, int, str]] = []
        for start, first in enumerate(words):
            joined = ""
            for end in range(start, min(start + _LONGEST_NAME, len(words))):
                small = words[end] in SMALL_WORDS
                if small and end > start:
                    continue
                joined += words[end]
                if joined not in self._beginnings:
                    break
                # A code or a single letter is a name only in a label, and not in a sentence.
                if len(words) <= 4 or (len(joined) > 1 and not joined.isdigit() and not small):
                    spans += [(start, end + 1, name) for name in self._whole.get(joined, ())]
                if first in SMALL_WORDS:
                    break
        found: dict[str, Mention] = {}
        for start, end, name in spans:
            # A pair or a cell is named by its parts, and takes nothing from them.
            inside = any(
                a <= start and end <= b and b - a > end - start and name not in levels_in(longer)
                for a, b, longer in spans
            )
            negated = start > 0 and words[start - 1] in _NEGATIONS
            negated |= words[start] in _NEGATIONS and end == start + 1 and any(a == end for a, _, _ in spans)
            strength = _NEGATED if negated else 0.45 if inside else 1.0
            if name not in found or strength >= found[name].strength:
                found[name] = Mention(strength, frozenset(range(start, end)))
        denied = [(name, each) for name, each in found.items() if each.strength == _NEGATED]
        return {
            other: each._replace(strength=SURELY_NAMED)
            for name, each in denied
            for other in sorted(self._opposites.get(name, ()))
            if name.casefold() not in ANSWERS
        } | found

    def _initials(self, text: str, words: Sequence[str]) -> dict[str, Mention]:
        """A name in capitals may stand for words in a row, as RT does, and RL for right-to-left."""
        found = {
            name: Mention(
                SURELY_NAMED, frozenset(at for at, word in enumerate(words) if word == letters.lower())
            )
            for letters, own in self._remarked.items()
            if letters.lower() in words and re.search(rf"\b{letters}\b", text)
            for name in sorted(own)
        }
        initials = (
            "".join(word[0] if len(word) > 3 else " " for word in words).upper() if self._capitals else ""
        )
        for name in (name for name in self._capitals if name in initials):
            start = initials.rindex(name)
            found[name] = Mention(0.6, frozenset(range(start, start + len(name))))
        for phrase in ([text] if len(words) < 8 else _HYPHENED.findall(text)) if self._capitals else ():
            own = [word for word in tokens(phrase) if word not in SMALL_WORDS]
            letters = "".join(word[0] for word in own).upper()
            for name in (name for name in self._capitals if name in letters):
                spelled = own[letters.index(name) :][: len(name)]
                found[name] = Mention(
                    0.6, frozenset(at for at, word in enumerate(words) if word in spelled) or frozenset([0])
                )
        return found

    def _partial(self, words: Sequence[str], exact: Mapping[str, Mention]) -> Iterator[tuple[str, Mention]]:
        """A word that is one name in full, such as "pain", is hardly short for another, "painful"."""
        spent = {
            at
            for name, each in exact.items()
            if len(each.words) == 1
            for at in each.words
            if not is_qualifier(name)
        }
        long = [(at, word) for at, word in enumerate(words) if len(word) > 2 and word not in SMALL_WORDS]
        alike: defaultdict[str, list[tuple[int, str]]] = defaultdict(list)
        for at, word in long:
            for stem in filter(self._by_stem.__contains__, stems(word)):
                alike[stem].append((at, word))
        near = {each for stem in alike for each in self._by_stem[stem]}
        fitted = {
            part: fit_of(part, [each for stem in stems(part) for each in alike.get(stem, ())], long)
            for part in {part for _, parts in near for part in parts}
        }
        for part, fit in fitted.items():
            # R joins a factor and its level into one word, which the factor does name.
            rests = [part[len(words[at]) :] for at in fit.words]
            if fit.words <= spent and all(len(rest) > 2 and rest not in self._whole for rest in rests):
                fitted[part] = fit._replace(strength=fit.strength / 2)
        best: dict[str, Mention] = {}
        for name, parts in sorted(near):
            fits = [fitted[part] for part in parts]
            # A word that many names share says less of each.
            weights = [(0.5 if p in _SCORINGS else min(len(p), 6)) / self._shared[p] for p in parts]
            strength = (
                0.85 * sum(w * fit.strength for w, fit in zip(weights, fits, strict=True)) / sum(weights)
            )
            places = frozenset().union(*(fit.words for fit in fits))
            # "Month" leaves a doubt of Month_1, and "Month 2" does not name it.
            if lacking := {w for w in words_in(name) if len(w) < 3 or w.isdigit()} - SMALL_WORDS - {*words}:
                is_numbered = any(word.isdigit() for k in places for word in words[k + 1 : k + 2])
                is_other = is_numbered and any(map(str.isdigit, lacking))
                strength = 0.4 * strength if is_other else min(strength, SURELY_NAMED)
            if strength > max(0.25, best[name].strength if name in best else 0):
                best[name] = Mention(strength, places)
        yield from best.items()

    def _with_compounds(
        self, found: dict[str, Mention], words: Sequence[str], crossed: bool
    ) -> dict[str, Mention]:
        """An interaction, a cell or a pair is mentioned by its parts. An interaction outweighs them."""
        compounds: dict[str, Mention] = {}
        for name, parts in (each for first in found for each in self._compounds.get(first, {}).items()):
            if all(part in found for part in parts):
                mentions = [found[part] for part in parts]
                ends = [max(mention.words) for mention in mentions]
                strength = min(m.strength for m in mentions) * (
                    1.0 if ends == sorted(ends) or ":" in name else 0.85
                )
                strength *= 0.5 if (":" in name and not crossed) or len(set(ends)) < len(ends) else 1
                compounds[name] = Mention(strength, frozenset().union(*(m.words for m in mentions)))
        if "interaction" in words and compounds.keys().isdisjoint(self._interactions):
            spoken = Mention(0.8, frozenset([words.index("interaction")]))
            compounds |= dict.fromkeys(self._interactions, spoken)
        merged = {
            **compounds,
            **{name: m for name, m in found.items() if name not in compounds or m.strength == 1},
        }
        interactions = {frozenset(name.split(":")) for name in compounds if crossed and ":" in name}
        for name, mention in merged.items() if interactions else ():
            if mention.strength > 0.45 and any(map(frozenset(name.split(":")).__lt__, interactions)):
                merged[name] = mention._replace(strength=0.45)
        return merged
