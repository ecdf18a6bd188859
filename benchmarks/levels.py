"""How often each approximate test rejects a true H₀ at a nominal 5%, and how often it then warns.

Run as ``python -m benchmarks.levels [SAMPLES [PART ...]]``. Every sample is normal, and goes through the
public function. "Warned" counts the results with a note or warning that the level is not held. The rows
of "power" are not normal, so there a high rate is good.
"""

import sys
from collections.abc import Callable, Iterator

import numpy as np

from reprokit import stats
from reprokit.stats import Result
from reprokit.stats._series.var1 import autoregress

Rng = np.random.Generator
# A case is its description, a function that analyses one sample, and the p-value or decision to judge.
Case = tuple[str, Callable[[Rng], Result], str]


def normality() -> Iterator[Case]:
    for n, p in [(20, 2), (50, 4), (30, 15), (100, 10), (100, 40)]:
        yield f"{n} × {p}", lambda rng, size=(n, p): stats.normality(rng.normal(size=size)), "p_value"
    for sizes, p in [((10, 10, 10), 2), ((5, 10, 30), 10)]:
        groups = np.repeat(range(3), sizes)

        def residuals(rng: Rng, groups: np.ndarray = groups, p: int = p) -> Result:
            columns = {f"y{j}": rng.normal(groups) for j in range(p)}
            return stats.normality({**columns, "g": groups}, group="g")

        yield f"residuals, groups of {sizes} × {p}", residuals, "p_value"


def power() -> Iterator[Case]:
    for size in [(20, 2), (50, 4), (100, 40)]:

        def heavy(rng: Rng, size: tuple[int, int] = size) -> Result:
            return stats.normality(rng.normal(size=size) / np.sqrt(rng.chisquare(5, (size[0], 1))))

        name = f"{size[0]} × {size[1]}"
        yield (
            f"exponential, {name}",
            lambda rng, size=size: stats.normality(rng.exponential(size=size)),
            "p_value",
        )
        yield f"multivariate t(5), {name}", heavy, "p_value"


def chi2() -> Iterator[Case]:
    for n, p in [(20, 3), (100, 3), (100, 10), (1000, 10)]:
        yield f"{n} × {p}", lambda rng, size=(n, p): stats.one_sample(rng.normal(size=size)), "chi2.p_value"


def _two(sizes: tuple[int, int], p: int, spread: float, covariance: str) -> Callable[[Rng], Result]:
    """The first group's standard deviations are ``spread`` times the second's."""
    return lambda rng: stats.two_sample(
        rng.normal(0, spread, (sizes[0], p)), rng.normal(size=(sizes[1], p)), covariance=covariance
    )


def unequal() -> Iterator[Case]:
    for sizes, p in [
        ((5, 30), 2),
        ((10, 40), 2),
        ((7, 40), 5),
        ((10, 40), 5),
        ((15, 60), 5),
        ((20, 80), 10),
        ((30, 120), 10),
    ]:
        yield f"{sizes} × {p}, SDs 1.5 to 1", _two(sizes, p, 1.5, "unequal"), "p_value"


def pooled() -> Iterator[Case]:
    for sizes, spread in [((20, 20), 2), ((10, 40), 1.5), ((10, 40), 2), ((10, 40), 1)]:
        yield f"{sizes} × 3, SDs {spread} to 1", _two(sizes, 3, spread, "pooled"), "p_value"


def box() -> Iterator[Case]:
    for sizes, p in [((10, 10), 2), ((8, 8), 5), ((20, 20), 5), ((12, 40), 10), ((50, 50), 10)]:
        yield f"{sizes} × {p}", _two(sizes, p, 1, "pooled"), "box_m.p_value"


def little() -> Iterator[Case]:
    for n, p in [(30, 3), (100, 5), (200, 10)]:

        def holed(rng: Rng, size: tuple[int, int] = (n, p)) -> Result:
            x = rng.normal(size=size) + rng.normal(size=(size[0], 1))
            return stats.em(np.where(rng.random(size) < 0.1, np.nan, x), tolerance=1e-4)

        yield f"{n} × {p}, a tenth missing", holed, "mcar.p_value"


def serial() -> Iterator[Case]:
    for n, p, phi in [(100, 1, 0.5), (100, 4, 0), (250, 4, 0), (250, 4, 0.5), (800, 4, 0.5), (1000, 10, 0)]:

        def series(rng: Rng, n: int = n, p: int = p, phi: float = phi) -> Result:
            return stats.serial(autoregress(phi * np.eye(p), rng.normal(size=(n, 1, p)))[0], draws=0)

        yield f"{n} × {p}, φ = {phi}", series, "p_value"


def robust() -> Iterator[Case]:
    for size in [
        (8, 1),
        (200, 1),
        (8, 2),
        (12, 2),
        (20, 2),
        (50, 2),
        (200, 2),
        (15, 3),
        (30, 5),
        (250, 5),
        (50, 10),
    ]:
        yield (
            f"{size[0]} × {size[1]}",
            lambda rng, size=size: stats.one_sample(rng.normal(size=size), estimator="mcd"),
            "reject",
        )


def roy() -> Iterator[Case]:
    for n, p, groups in [(12, 2, 3), (20, 2, 5), (30, 4, 6), (60, 10, 3), (200, 5, 10)]:

        def noise(rng: Rng, n: int = n, p: int = p, groups: int = groups) -> Result:
            columns = {f"y{j}": rng.normal(size=n) for j in range(p)}
            formula = f"cbind({', '.join(columns)}) ~ g"
            return stats.manova(formula, {**columns, "g": [f"g{i % groups}" for i in range(n)]})

        yield f"{n} × {p}, {groups} groups", noise, "g.roy.reject"


# Each part, with the words by which its note or warning is known.
PARTS = {
    normality: None,
    power: None,
    chi2: "too small for the χ² test",
    unequal: "too small for the approximate F",
    pooled: "pooled test",
    box: "too small for Box's",
    little: None,
    serial: "short for the χ² limit",
    robust: None,
    roy: None,
}


def main(samples: int, wanted: list[str]) -> None:
    print("| Test | Sample | Rejects | Warned | Rejects unwarned |\n|---|---|--:|--:|--:|")
    for part, words in PARTS.items():
        for name, analyse, judged in part() if not wanted or part.__name__ in wanted else ():
            rng, counts = np.random.default_rng(1), np.zeros(3)
            for _ in range(samples):
                result = analyse(rng)
                rejects = result[judged] if judged.endswith("reject") else result.values.get(judged, 1) < 0.05
                warned = bool(words) and any(words in text for text in result.notes + result.warnings)
                counts += (rejects, warned, rejects and not warned)
            shares = " | ".join(f"{100 * count / samples:.1f}" for count in counts)
            print(f"| {part.__name__} | {name} | {shares} |", flush=True)
    print(f"\nPer cent of {samples:,} samples. Near 5, the standard error is {22 / samples**0.5:.1f}.")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 1000, sys.argv[2:])
