"""The mistakes that authors make. Each gives the texts that it prints in a passage, or none if it cannot."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from random import Random

from .paper import Paper, Passage, kind_of, printed

Texts = dict[str, str]

_COPIED = ("m", "sd", "se", "t", "f", "r", "chi2", "b", "seb", "tb", "percent")


def _one_of(passage: Passage, random: Random, *kinds: str) -> tuple[str, str] | None:
    own = [(key, text) for key, text in passage.right.items() if kind_of(key) in kinds]
    return random.choice(own) if own else None


def _miscopied(passage: Passage, random: Random, change: Callable[[list[str], int, int], None]) -> Texts:
    """``change`` is given a number's characters, and the places of two digits that follow one another."""
    if not (chosen := _one_of(passage, random, *_COPIED)):
        return {}
    characters = list(chosen[1])
    places = [k for k, each in enumerate(characters) if each.isdigit()]
    at = random.randrange(len(places) - 1)
    change(characters, places[at], places[at + 1])
    text = "".join(characters)
    return {} if text.lstrip("-")[0] == "0" and text.lstrip("-")[1] != "." else {chosen[0]: text}


def digit(passage: Passage, random: Random) -> Texts:
    def change(characters: list[str], *places: int) -> None:
        characters[random.choice(places)] = random.choice("0123456789")

    return _miscopied(passage, random, change)


def transposition(passage: Passage, random: Random) -> Texts:
    def change(characters: list[str], a: int, b: int) -> None:
        characters[a], characters[b] = characters[b], characters[a]

    return _miscopied(passage, random, change)


def sign(passage: Passage, random: Random) -> Texts:
    chosen = _one_of(passage, random, "r", "b")
    return {chosen[0]: f"-{chosen[1]}".removeprefix("--")} if chosen else {}


def swapped_groups(passage: Passage, _: Random) -> Texts:
    """The labels stay, and the numbers under them change places."""
    table, group = passage.sample.analysed, passage.result.group
    if group is None:
        return {}
    swap = dict(zip(group.levels, group.levels[::-1], strict=True))
    return passage.texts_from(table.assign(**{group.name: table[group.name].map(swap)}))


def other_variable(passage: Passage, random: Random) -> Texts:
    table, measure = passage.sample.analysed, passage.result.measure
    others = [name for name in passage.sample.outcomes if name not in passage.result.wording.lower()]
    if not (measure and others):
        return {}
    return passage.texts_from(table.assign(**{measure: table[random.choice(others)]}))


def _stale(passage: Passage, random: Random) -> Texts:
    """From before the last few participants came, or before a few rows were corrected."""
    table, few = passage.sample.analysed, random.randint(2, 5)
    if random.random() < 0.5:
        return passage.texts_from(table.iloc[:-few])
    earlier, columns = table.copy(), [*passage.sample.outcomes, *passage.sample.within.levels, "age", "sex"]
    for name in columns:
        earlier.loc[table.index[:few], name] = table[name].dropna().to_numpy()[-few:]
    return passage.texts_from(earlier)


def stale_sentence(passage: Passage, random: Random) -> Texts:
    return {} if passage.result.is_table else _stale(passage, random)


def stale_table(passage: Passage, random: Random) -> Texts:
    return _stale(passage, random) if passage.result.is_table else {}


def _miscounted(passage: Passage, random: Random, kind: str) -> Texts:
    chosen = _one_of(passage, random, kind)
    if not (chosen and chosen[1].isdigit() and int(chosen[1]) > 10):
        return {}
    return {chosen[0]: str(int(chosen[1]) + random.choice([-3, -2, -1, 1, 2, 10]))}


def wrong_n(passage: Passage, random: Random) -> Texts:
    return _miscounted(passage, random, "n")


def wrong_df(passage: Passage, random: Random) -> Texts:
    return _miscounted(passage, random, "df")


def welch_with_students_df(passage: Passage, _: Random) -> Texts:
    """Only where the two tests have different statistics, since otherwise it is a right Student's test."""
    values = passage.result.compute(passage.sample.analysed)
    if passage.result.design != "welch" or abs(values["t"] - values["student"]) < 0.02:
        return {}
    return {"df": printed("df", values["pooled"])}


ERRORS = {
    each.__name__.replace("_", " "): each
    for each in (
        digit,
        transposition,
        sign,
        swapped_groups,
        other_variable,
        stale_sentence,
        stale_table,
        wrong_n,
        wrong_df,
        welch_with_students_df,
    )
}


def planted(paper: Paper, error: str, seed: int) -> Paper | None:
    """The paper with this error in one passage whose data are deposited. None if no passage can have it."""
    random = Random(seed)
    passages = [each for each in paper.passages if each.habits]
    for passage in random.sample(passages, len(passages)):
        wrong = replace(passage, error=error, shown=ERRORS[error](passage, random))
        if any(map(wrong.is_wrong, wrong.right)):
            return replace(paper, blocks=[wrong if each is passage else each for each in paper.blocks])
    return None
