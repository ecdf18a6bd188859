"""`reprokit check` on simulated studies: how it treats right numbers, planted errors and a stranger's data.

With --fit, it also fits the parameters of the model of evidence that such studies can identify.
"""

from __future__ import annotations

import argparse
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from unittest import mock

from benchmarks.measure import CACHE
from benchmarks.studies.errors import ERRORS, planted
from benchmarks.studies.paper import Paper, draw_paper, with_strangers_data
from benchmarks.studies.scoring import FLAGS, Score
from reprokit._document.read import read_document
from reprokit._engine.document import audit_document, vocabulary_of
from reprokit._engine.matching.catalogue import Analysed
from reprokit._engine.matching.comparison import weigh_digits
from reprokit._engine.model import PARAMETERS
from reprokit._methods._registry import all_methods
from reprokit._pipeline.check import check
from reprokit._pipeline.publications import read_publication

# What each outcome costs a reader, beside 1 for a right number that is left unchecked.
LOSS_OF_RIGHT = {"agrees": 0, "unchecked": 1, "queried": 5, "differs": 50}
LOSS_OF_ERROR = {"differs": 0, "queried": 5, "unchecked": 20, "passed": 50}
LOSS_WITHOUT_DATA = {"unchecked": 0, "queried": 5, "agrees": 20, "differs": 50}
GRID = {
    "slip": (0.005, 0.02, 0.06),
    "neighbour": (0.05, 0.15, 0.3),
    "name_bits": (4.0, 5.0, 6.0),
    "company_bits": (2.0, 3.0, 4.0),
    "unconfirmed_bits": (4.0, 6.0, 8.0),
}


class Checked:
    """A paper's ``score``. The analyses that were found are kept, so that the matching can be repeated."""

    def __init__(self, paper: Paper, name: str) -> None:
        self.paper = paper
        self.document, data = paper.write(CACHE / "calibration" / name)
        self.outcome = check(self.document, data)
        self.score = Score.of(paper, self.outcome.findings, self.outcome.queries)

    def matched_again(self) -> Score:
        spec, found = self.outcome.spec, self.outcome.analyses
        analyses = [Analysed(name, each.method, each.job, each.result) for name, each in found.items()]
        document = read_document(self.document, str(self.document))
        reading = read_publication(document, vocabulary_of(all_methods())).reading
        audited = audit_document(
            document, reading, analyses, spec.front.document[0], spec.node, has_data=True
        )
        return Score.of(self.paper, audited.findings, audited.queries)


def with_error(seed: int) -> Paper:
    """The kinds of error take turns. A paper that cannot have one has the next."""
    paper, kinds = draw_paper(seed), list(ERRORS)
    tried = (planted(paper, kinds[(seed + k) % len(kinds)], seed) for k in range(len(kinds)))
    return next(filter(None, tried))


def loss(scores: Sequence[Score]) -> int:
    return sum(
        sum(LOSS_OF_RIGHT[verdict] * count for verdict, count in each.counts().items())
        + sum(LOSS_WITHOUT_DATA[verdict] * count for verdict, count in each.counts(deposited=False).items())
        + (LOSS_OF_ERROR[each.fate_of_error] if each.error else 0)
        for each in scores
    )


def fit(papers: Sequence[Checked]) -> dict[str, float]:
    """One pass of coordinate search. A parameter keeps its value unless another has a smaller loss."""

    def loss_at(values: Mapping[str, float]) -> int:
        weigh_digits.cache_clear()
        with mock.patch.dict(vars(PARAMETERS), values):
            return loss([each.matched_again() for each in papers])

    best: dict[str, float] = {}
    least = loss_at(best)
    for name, grid in GRID.items():
        losses = {getattr(PARAMETERS, name): least}
        losses |= {value: loss_at(best | {name: value}) for value in grid if value not in losses}
        best[name], least = min(losses.items(), key=lambda each: each[1])
        print(f"{name}: {', '.join(f'{losses[value]} at {value}' for value in sorted(losses))}", flush=True)
    return best


def show(title: str, rows: Mapping[str, Counter[str]], columns: Sequence[str]) -> None:
    print(f"\n{title:<32}{'all':>10}" + "".join(f"{each:>10}" for each in columns))
    for name, counts in {**rows, "all": sum(rows.values(), Counter())}.items():
        print(f"{name:<32}{counts.total():>10}" + "".join(f"{counts[each]:>10}" for each in columns))


def report(own: Sequence[Score], strangers: Sequence[Score]) -> None:
    designs: defaultdict[str, Counter[str]] = defaultdict(Counter)
    errors: dict[str, Counter[str]] = {kind: Counter() for kind in ERRORS}
    for score in own:
        errors[score.error][score.fate_of_error] += 1
        for number, verdict in score.verdicts.items():
            if number.passage.habits and not number.passage.error:
                designs[number.passage.result.design][verdict] += 1
    without = {
        name: sum((each.counts(deposited=False) for each in scores), Counter[str]())
        for name, scores in {"a study that was not deposited": own, "a stranger's data": strangers}.items()
    }
    show("Right numbers", dict(sorted(designs.items())), ("agrees", "unchecked", "queried", "differs"))
    show("Planted errors", errors, (*FLAGS, "unchecked", "passed"))
    show("Numbers without their data", without, ("unchecked", "queried", "agrees", "differs"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("papers", type=int, nargs="?", default=100, help="each has one error")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--fit", action="store_true")
    arguments = parser.parse_args()
    seeds = range(arguments.first, arguments.first + arguments.papers)
    own = [Checked(with_error(seed), str(seed)) for seed in seeds]
    strangers = [Checked(with_strangers_data(seed), f"{seed}-stranger") for seed in seeds[::4]]
    report([each.score for each in own], [each.score for each in strangers])
    print(f"\nThe papers are in {CACHE / 'calibration'}.", flush=True)
    if arguments.fit:
        print("\nThe loss at each value")
        print(f"Fitted: {fit([*own, *strangers])}")


if __name__ == "__main__":
    main()
