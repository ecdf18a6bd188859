"""Have R's lme4 and lmerTest fit a mixed model. R is given only numbers, and names that are made here."""

from __future__ import annotations

import hashlib
import subprocess
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..._core import r_program
from ..._core.arrays import Floats
from ..._core.cores import core_count
from ..._core.errors import StatsError, Unavailable
from .inference import NoEstimate

TIME_LIMIT = 600
_SCRIPT = Path(__file__).with_suffix(".R")
_MOST_REMEMBERED = 200
_SESSIONS: dict[Path, r_program.Session] = {}
_ANSWERS: dict[object, str] = {}


class NeedsR(Unavailable):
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


def start_r() -> None:
    """Have R load lme4 on another core, which takes seconds, so that it is ready for the first fit."""
    if core_count() > 1 and (rscript := r_program.find_rscript()):
        with suppress(OSError):
            _session(rscript)


def _session(rscript: Path) -> r_program.Session:
    if rscript not in _SESSIONS or not _SESSIONS[rscript].is_open:
        _SESSIONS[rscript] = r_program.Session(rscript, _SCRIPT)
    return _SESSIONS[rscript]


def _answer(rscript: Path, files: Mapping[str, bytes]) -> str:
    """A check asks for one fit several times: to find it, to weigh it and to run the spec that it writes."""
    key = rscript, *(hashlib.sha256(each).digest() for each in files.values())
    if key not in _ANSWERS:
        session = _session(rscript)
        text = session.ask(files, TIME_LIMIT)
        if not session.is_open:
            return text
        if len(_ANSWERS) >= _MOST_REMEMBERED:
            _ANSWERS.clear()
        _ANSWERS[key] = text
    return _ANSWERS[key]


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
    files = {
        "data.bin": np.array(list(columns.values()), dtype="<f8").tobytes(),
        "task.txt": "".join(f"{key}: {value}\n" for key, value in task.items()).encode(),
        "formulas.txt": "\n".join([*formulas, ""]).encode(),
    }
    try:
        text = _answer(rscript, files)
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
        reason = " ".join(lines.get("error", ["R stopped."]))
        raise NoEstimate(f"lme4 could not fit the model: {reason}", option="formula")
    return Answers(lines)
