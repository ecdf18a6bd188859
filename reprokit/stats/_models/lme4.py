"""Have R's lme4 and lmerTest fit a mixed model. R is given only numbers, and names that are made here."""

from __future__ import annotations

import shutil
import subprocess
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..._core import r_program
from ..._core.arrays import Floats
from ..._core.errors import StatsError
from .inference import NoEstimate

TIME_LIMIT = 600
_SCRIPT = Path(__file__).with_suffix(".R")


class NeedsR(StatsError):
    """R, or its package lmerTest, is not installed."""


@dataclass(frozen=True)
class Answers:
    """The words on each line that ``lme4.R`` wrote, under the line's first."""

    lines: Mapping[str, Sequence[str]]

    def __contains__(self, name: str) -> bool:
        return name in self.lines

    def __getitem__(self, name: str) -> Floats:
        values = np.array([word.replace("NA", "nan") for word in self.lines[name]], dtype=np.float64)
        if not np.isfinite(values).all():
            raise NoEstimate("the fit did not converge: lme4 gives undefined values.", option="formula")
        return values


def run_lme4(
    formulas: Sequence[str],
    columns: Mapping[str, Floats],
    family: str,
    *,
    reml: bool = False,
    describe: bool = False,
    type: int = 0,
) -> Answers:
    """The log-likelihood of each formula and, with ``describe``, the first one's estimates.

    A column whose name starts with f or g is a factor. ``type`` is that of the terms' F tests, or 0 for none.
    """
    rscript = r_program.find_rscript()
    if rscript is None:
        raise NeedsR(f"mixed models are fitted by R's lme4. {r_program.NO_R}", option="method")
    task = {"columns": " ".join(columns), "family": family, "reml": reml, "describe": describe, "type": type}
    try:
        with tempfile.TemporaryDirectory(prefix="reprokit-", ignore_cleanup_errors=True) as name:
            folder = Path(name)
            shutil.copyfile(_SCRIPT, folder / _SCRIPT.name)
            np.array(list(columns.values()), dtype="<f8").tofile(folder / "data.bin")
            (folder / "task.txt").write_text("".join(f"{key}: {value}\n" for key, value in task.items()))
            (folder / "formulas.txt").write_text("\n".join([*formulas, ""]))
            (folder / "answers.txt").touch()
            variables = {"LANGUAGE": "en", "TMPDIR": name, "REPROKIT_FOLDER": name}
            with (folder / "log.txt").open("wb") as log:
                status = r_program.run([rscript, _SCRIPT.name], folder, variables, log, TIME_LIMIT)
            text = (folder / "answers.txt").read_text(encoding="utf-8", errors="replace")
    except subprocess.TimeoutExpired:
        raise NoEstimate(f"lme4 did not finish the fit within {TIME_LIMIT} s.", option="formula") from None
    except OSError as error:
        raise StatsError(f"R could not be run for lme4: {error.strerror}.", option="method") from None
    lines = {words[0]: words[1:] for words in map(str.split, text.splitlines()) if words}
    if "absent" in lines:
        raise NeedsR(
            'mixed models are fitted by R\'s lme4 and lmerTest. In R, run install.packages("lmerTest").',
            option="method",
        )
    if "unconverged" in lines:
        raise NoEstimate(
            "the fit did not converge, with lme4's own optimiser or with bobyqa. Simplify the random "
            "effects, or rescale the predictors.",
            option="formula",
        )
    if "loglik" not in lines:
        reason = " ".join(lines.get("error", [f"R stopped with status {status}."]))
        raise NoEstimate(f"lme4 could not fit the model: {reason}", option="formula")
    return Answers(lines)
