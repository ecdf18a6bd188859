"""Correct digits against mpmath, and against NIST's certified values where a folder has them."""

from __future__ import annotations

import argparse
import json
import math
import tempfile
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path
from typing import Any

import mpmath
import numpy as np

import reprokit

SWEAT = Path(__file__).parent.parent / "fixtures/sweat.dat"
ONE_WAY = {"method": "manova", "formula": "y ~ factor(group)"}
ONE_WAY_NAMES = {
    "between SS": "factor(group).ss",
    "between MS": "factor(group).ms",
    "F": "factor(group).f",
    "within SS": "ss_error",
    "within MS": "ms_error",
    "R-squared": "r_squared",
    "residual SD": "residual_sd",
}


def correct_digits(value: float, exact: Any) -> float:
    """The log relative error, which NIST caps at the 15 digits that it certifies."""
    with mpmath.workdps(60):
        error = abs(mpmath.mpf(value) / mpmath.mpf(exact) - 1)
    return 15.0 if error == 0 else min(15.0, -math.log10(error))


def analyse(file: Path, analysis: dict[str, Any]) -> Any:
    return reprokit.run(
        {"data": {"d": {"file": str(file)}}, "analyses": {"a": analysis}}, allow_outside=True
    )["a"]


def t2_from_text(cells: list[list[str]], mu0: list[int]) -> tuple[float, float]:
    """Our correct digits and our estimate of them, for a file of these decimals."""
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "rows.dat"
        file.write_text("".join(" ".join(row) + "\n" for row in cells))
        result = analyse(file, {"method": "one-sample", "mu0": mu0})
    with mpmath.workdps(60):
        x, n = mpmath.matrix([[mpmath.mpf(cell) for cell in row] for row in cells]), len(cells)
        mean = x.T * mpmath.ones(n, 1) / n
        centred, gap = x - mpmath.ones(n, 1) * mean.T, mean - mpmath.matrix(mu0)
        exact = n * (gap.T * mpmath.lu_solve(centred.T * centred / (n - 1), gap))[0]
        return correct_digits(result.t2, exact), result.digits


def against_mpmath() -> Iterator[tuple[str, float, float]]:
    shifted = [
        [str(Decimal(cell) + 10**10) for cell in line.split()] for line in SWEAT.read_text().splitlines()
    ]
    yield (
        "T² of the perspiration data and μ₀, shifted by 10¹⁰",
        *t2_from_text(shifted, [10**10 + k for k in (4, 50, 10)]),
    )
    for exponent in (0, 4, 8, 12):
        trials = []
        for seed in range(20):
            rng = np.random.default_rng(seed)
            rotation = np.linalg.qr(rng.normal(size=(5, 5)))[0]
            rows = (rng.normal(size=(40, 5)) + 0.3) * np.logspace(0, -exponent / 2, 5) @ rotation
            trials.append(t2_from_text(np.char.mod("%.15f", rows).tolist(), [0] * 5))
        assert all(correct >= estimate for correct, estimate in trials)
        yield f"T², condition number of S about 1e{exponent}, worst of 20", *min(trials)


def against_nist(folder: Path) -> Iterator[tuple[str, float, float]]:
    longley = {f"B{j}": f"coefficients:{j}" for j in range(7)} | {
        f"SE B{j}": f"coefficients.se:{j}" for j in range(7)
    }
    longley |= {"residual SD": "residual_sd", "R-squared": "r_squared", "regression SS": "ss_model"}
    longley |= {"residual SS": "ss_error", "F": "f"}
    series = {"mean": "mean", "SD": "sd", "lag-1 autocorrelation": "autocorrelation"}
    cases = {
        "NumAcc4": ({"method": "serial", "draws": 0}, series),
        "SmLs07": (ONE_WAY, ONE_WAY_NAMES),
        "AtmWtAg": (ONE_WAY, ONE_WAY_NAMES),
        "Longley": ({"method": "manova", "formula": "y ~ ."}, longley),
    }
    for name, (analysis, quantities) in cases.items():
        case = folder / f"nist-{name.lower()}"
        result, digits = analyse(case / "data.csv", analysis), []
        for certified in json.loads((case / "case.json").read_text())["printed"]:
            quantity, _, position = quantities[certified["label"]].partition(":")
            digits.append(correct_digits(np.ravel(result[quantity])[int(position or 0)], certified["text"]))
        yield f"NIST {name}, worst of {len(digits)} certified values", min(digits), result.digits


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?", help="holds nist-NAME/data.csv and case.json")
    folder = parser.parse_args().folder
    print("| Problem | Correct digits | The result's `digits` |\n|---|--:|--:|")
    for problem, correct, estimate in [*(against_nist(folder) if folder else ()), *against_mpmath()]:
        print(f"| {problem} | {correct:.1f} | {estimate:.0f} |")
    if not folder:
        print("| NIST's data sets | not run: no folder given | |")


if __name__ == "__main__":
    main()
