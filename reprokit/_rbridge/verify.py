"""Recompute each analysis in R, and compare quantity by quantity."""

from __future__ import annotations

import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

from .._core.errors import ReprokitError
from .._declare.method import Method
from .._declare.quantity import describe
from ..stats._result import Result
from .checks import Answer, Check, Verification, judge
from .rereading import rereadings
from .rscript import absent, run_scripts
from .templates import Analyses, render
from .transfer import Transfer

__all__ = ["Check", "Verification", "verify"]

NO_EQUIVALENT = "It has no equivalent in R."


def verify(analyses: Analyses, *, timeout: float = 120) -> Verification:
    """Every computed quantity gets at least one check, if only to say why it was not compared.

    ``timeout`` is the seconds that R may take over the whole spec.
    """
    scripts: dict[str, str] = {}
    failures: dict[str, str] = {}

    def add(key: str, write: Callable[[], str]) -> None:
        try:
            if reason := absent():
                failures[key] = reason
            else:
                scripts[key] = write()
        except ReprokitError as error:
            failures[key] = error.message

    with tempfile.TemporaryDirectory(prefix="reprokit-", ignore_cleanup_errors=True) as folder:
        transfer = Transfer(Path(folder))
        for name, analysis in analyses.items():
            add(name, partial(render, "verify", *analysis, partial(transfer.view, name)))
        # A large file comes last, so that it cannot use up the analyses' time. No analysis has such a key.
        readings = {f"\0{each.dataset.name}": each for each in rereadings(transfer)}
        for key, reading in readings.items():
            add(key, reading.script)
        replies = run_scripts(scripts, Path(folder), timeout)
        failures |= replies.failures
        checks = [check for key, reading in readings.items() for check in reading.checks(failures.get(key))]
    for name, (method, _, result) in analyses.items():
        checks += _checks(name, method, result, replies.answers.get(name, []), failures.get(name))
    return Verification(tuple(checks), replies.version)


def _checks(
    name: str, method: Method[Any], result: Result, answers: list[Answer], failure: str | None
) -> Iterator[Check]:
    by_quantity: dict[str, list[Answer]] = {}
    for answer in answers:
        by_quantity.setdefault(answer.check.quantity, []).append(answer)
    for key, value in result.values.items():
        quantity = describe(key, method.quantities)
        if key in by_quantity:
            yield from (judge(answer, value, quantity) for answer in by_quantity[key])
        elif quantity.role not in ("setting", "text") and key not in method.options.model_fields:
            yield Check(name, key, note=failure or NO_EQUIVALENT)
