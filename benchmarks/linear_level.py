"""The true levels of the linear model's approximate tests, at a nominal 5%, on normal data.

Run it with ``python -m benchmarks.linear_level``. The simulation uses the package's F approximations and
nothing else of it.
"""

from __future__ import annotations

import itertools
from collections.abc import Sequence

import numpy as np
from scipy import special

from reprokit.stats._linear.criteria import f_form, rao_exponent
from reprokit.stats._tails import f_quantile

ALPHA = 0.05
DRAWS = 10_000
CRITERIA = ("pillai", "wilks", "hotelling_lawley", "roy")


def wishart(generator: np.random.Generator, p: int, df: int) -> np.ndarray:
    """Matrices R with R′R a Wishart matrix (Bartlett, 1933), of min(p, df) rows."""
    rows = np.arange(min(p, df))
    roots = np.triu(generator.standard_normal((DRAWS, len(rows), p)), 1)
    roots[:, rows, rows] = np.sqrt(generator.chisquare(df - rows, (DRAWS, len(rows))))
    return roots


def criteria_levels(generator: np.random.Generator, p: int, q: int, df: int) -> list[float]:
    whitened = np.linalg.solve(wishart(generator, p, df).mT, wishart(generator, p, q).mT)
    roots = np.linalg.eigvalsh(whitened.mT @ whitened)
    odds = [
        np.sum(roots / (1 + roots), axis=1) / np.sum(1 / (1 + roots), axis=1),
        np.expm1(np.log1p(roots).sum(axis=1) / rao_exponent(p, q)),
        roots.sum(axis=1),
        roots[:, -1],
    ]
    forms = [f_form(criterion, p, q, df, sas=False) for criterion in CRITERIA]
    return [
        np.mean(factor * each > f_quantile(ALPHA, df1, df2)) if df2 > 0 else np.nan
        for each, (df1, df2, factor) in zip(odds, forms, strict=True)
    ]


def averaged_levels(generator: np.random.Generator, k: int, df: int, decay: float) -> list[float]:
    """Plain, Greenhouse-Geisser and Huynh-Feldt, on k contrasts whose variances fall by ``decay`` each."""
    sd = decay ** (np.arange(k) / 2)
    error = wishart(generator, k, df) * sd
    error = error @ error.mT
    trace = np.einsum("ijj->i", error)
    f = np.sum((generator.standard_normal((DRAWS, k)) * sd) ** 2, axis=1) / (trace / df)
    greenhouse = trace**2 / (k * np.sum(error**2, axis=(1, 2)))
    huynh = np.minimum(1, ((df + 1) * k * greenhouse - 2) / (k * (df - k * greenhouse)))
    return [np.mean(special.fdtrc(k * each, k * df * each, f) < ALPHA) for each in (1, greenhouse, huynh)]


def print_row(label: str, levels: Sequence[Sequence[float]]) -> None:
    ranges = zip(100 * np.nanmin(levels, axis=0), 100 * np.nanmax(levels, axis=0), strict=True)
    print(f"| {label} | " + " | ".join(f"{low:.1f} to {high:.1f}" for low, high in ranges) + " |")


def main() -> None:
    generator = np.random.default_rng(0)
    print("| Degrees of freedom for error | Pillai, % | Wilks, % | Lawley-Hotelling, % | Roy, % |")
    print("|---|---|---|---|---|")
    sizes = list(itertools.product((2, 3, 5, 10, 20), (2, 4, 10)))
    for label, times, more in (("p + 1", 1, 1), ("p + 5", 1, 5), ("2p + 10", 2, 10), ("10p", 10, 0)):
        print_row(label, [criteria_levels(generator, p, q, times * p + more) for p, q in sizes])
    print("\n| Variances of the contrasts | Uncorrected, % | Greenhouse-Geisser, % | Huynh-Feldt, % |")
    print("|---|---|---|---|")
    sizes = list(itertools.product((2, 4, 9), (3, 9, 29)))
    for label, decay in (("Equal", 1), ("Each half the last", 0.5), ("Each a tenth of the last", 0.1)):
        print_row(label, [averaged_levels(generator, k, df, decay) for k, df in sizes])


if __name__ == "__main__":
    main()
