"""R's answers, stored beside the tests that ask for them, so that the tests need no R.

The answers of ``test_x.py`` are in ``test_x.answers.txt``. Each call is written after ``>``, and under
it is a line for each set of variables that it was given: their fingerprint, then R's answer in JSON.

An answer must be the same in every release of R and its packages, so no call may ask which one is installed.
"""

import hashlib
import json
import os
import re
import warnings
from functools import cache

import numpy as np
import pytest

from tests.support import OPTIONAL_R_PACKAGES, ROOT, has_r_package, need_r

_ASKS_FOR_VERSION = re.compile(
    r"packageVersion|packageDescription|getRversion|R\.[vV]ersion|requireNamespace"
)


class StoredR:
    """``r("code", x=array, d=DataFrame)`` is the value of R code with those variables set.

    Numbers come back as arrays, text as a list, and a named list as a dictionary. The ``mode`` is to
    ``replay`` the stored answers, to ``compare`` them with those of a live R, or to ``record`` them.
    A call to an optional package, written as ``Amelia::amelia``, is replayed where the package is missing.
    """

    def __init__(self, module, mode):
        self.mode = mode
        self.path = module.with_suffix(".answers.txt")
        self.command = f"pytest --record-r {os.path.relpath(module, ROOT)}"
        self.stored = _load(self.path)
        self.asked = {}

    def library(self, *packages):
        """Attach packages, if R is live."""
        if self.mode != "replay":
            need_r(*packages)
            for package in packages:
                live_r()(f"suppressMessages(library({package})); NULL")

    def detach(self):
        """Detach the packages, since one masks another's functions, as car does dplyr's."""
        if self.mode != "replay" and live_r.cache_info().currsize:
            live_r()(
                "for (p in setdiff(.packages(), c('base', getOption('defaultPackages'))))"
                " suppressWarnings(detach(paste0('package:', p), character.only = TRUE, force = TRUE)); NULL"
            )

    def __call__(self, code, **variables):
        if _ASKS_FOR_VERSION.search(code):
            pytest.fail("A stored answer must not depend on what is installed.")
        key = "\n".join(line.strip() for line in code.strip().split("\n")), _fingerprint(variables)
        optional = set(re.findall(r"(\w+)::", code)).intersection(OPTIONAL_R_PACKAGES)
        live = self.mode != "replay" and all(map(has_r_package, optional))
        if key not in self.stored and not (live and self.mode == "record"):
            pytest.fail(f"No answer of R is stored for this call with these variables. Run: {self.command}")
        if not live:
            self.asked[key] = self.stored[key]
            return _decoded(self.stored[key])
        self.asked[key] = _encoded(live_r()(code, **variables))
        answer = _decoded(self.asked[key])
        if self.mode == "compare" and not _alike(answer, _decoded(self.stored[key])):
            pytest.fail(f"R no longer gives the stored answer to this call. Run: {self.command}")
        return answer

    def save(self, *, prune):
        """``prune`` drops the stored answers that were not asked for."""
        calls = {}
        for (code, fingerprint), answer in (self.asked if prune else self.stored | self.asked).items():
            calls.setdefault(code, []).append(f"{fingerprint} {json.dumps(answer, separators=(',', ':'))}")
        if not calls:
            self.path.unlink(missing_ok=True)
            return
        lines = [f"# The answers of R {live_r()('format(getRversion())')[0]}, written by: {self.command}"]
        for code, answers in calls.items():
            lines += ["", *(f"> {line}".rstrip() for line in code.split("\n")), *answers]
        self.path.write_text("\n".join([*lines, ""]), encoding="utf-8", newline="\n")


def _load(path):
    stored = {}
    for block in path.read_text(encoding="utf-8").split("\n\n")[1:] if path.exists() else ():
        lines = block.strip().split("\n")
        code = [line[2:] for line in lines if line.startswith(">")]
        for line in lines[len(code) :]:
            fingerprint, answer = line.split(" ", 1)
            stored["\n".join(code), fingerprint] = json.loads(answer)
    return stored


def _fingerprint(variables):
    """Numbers count to about seven digits, since their last bits vary from one machine to another."""
    digest = hashlib.sha256()

    def add(name, value):
        digest.update(json.dumps([str(name), np.shape(value)]).encode())
        if hasattr(value, "columns"):
            for column in value.columns:
                add(column, value[column].to_numpy())
        elif (array := np.asarray(value)).dtype.kind in "OU":
            digest.update(json.dumps([str(item) for item in array.ravel()]).encode())
        else:
            fraction, exponent = np.frexp(array.astype(float))
            rounded = np.ldexp(np.round(fraction * 2**24), exponent - 24) + 0.0
            digest.update(np.where(np.isnan(rounded), np.nan, rounded).astype("<f8").tobytes())

    for name in sorted(variables):
        add(name, variables[name])
    return digest.hexdigest()[:10]


def _encoded(answer):
    """An empty array is written as its shape in a string, to tell it from an empty list of text."""
    if isinstance(answer, dict):
        return {name: _encoded(item) for name, item in answer.items()}
    if not isinstance(answer, np.ndarray):
        return answer
    if not answer.size:
        return json.dumps(answer.shape)
    cells = [int(x) if x.is_integer() and abs(x) < 1e15 else x for x in answer.ravel().tolist()]
    return np.array(cells, dtype=object).reshape(answer.shape).tolist()


def _decoded(answer):
    if isinstance(answer, dict):
        return {name: _decoded(item) for name, item in answer.items()}
    if isinstance(answer, str):
        return np.empty(json.loads(answer))
    if answer is None:
        return None
    return (
        np.array(answer, dtype=float) if answer and isinstance(answer[0], int | float | list) else [*answer]
    )


def _alike(live, stored):
    """Equal, but for the rounding errors that depend on the machine."""
    if type(live) is not type(stored):
        return False
    if isinstance(live, dict):
        return list(live) == list(stored) and all(_alike(live[name], stored[name]) for name in live)
    if not isinstance(live, np.ndarray):
        return live == stored
    noise = 1e-13 + 1e-11 * np.abs(stored[np.isfinite(stored)]).max(initial=0)
    return live.shape == stored.shape and np.allclose(live, stored, rtol=1e-6, atol=noise, equal_nan=True)


@cache
def live_r():
    try:
        return LiveR()
    except Exception as error:  # rpy2 fails in many ways when R is absent or does not match it
        return pytest.fail(f"R cannot be reached through rpy2 ({type(error).__name__}: {error})")


class LiveR:
    """R in this process, through rpy2."""

    def __init__(self):
        # rpy2 puts the system's libraries on this path, where a child Python would find the wrong libpython.
        path = os.environ.get("LD_LIBRARY_PATH")
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                from rpy2 import robjects
        finally:
            os.environ.pop("LD_LIBRARY_PATH", None)
            os.environ.update({} if path is None else {"LD_LIBRARY_PATH": path})
        self.ro = robjects

    def __call__(self, code, **variables):
        # An answer must not depend on which tests ran before.
        self.ro.r("set.seed(1)")
        scope = self.ro.r["new.env"]()
        for name, value in variables.items():
            scope[name] = self._to_r(value)
        return self._from_r(self.ro.r["eval"](self.ro.r["parse"](text=code), envir=scope))

    def _to_r(self, value):
        if hasattr(value, "columns"):
            columns = {str(name): self._to_r(value[name].to_numpy()) for name in value.columns}
            return self.ro.r["data.frame"](
                self.ro.ListVector(columns), stringsAsFactors=True, **{"check.names": False}
            )
        array = np.asarray(value)
        if array.dtype.kind in "OU":
            return self.ro.StrVector([str(item) for item in array.ravel()])
        vector = self.ro.FloatVector(array.ravel(order="F").astype(float).tolist())
        return self.ro.r["matrix"](vector, nrow=len(array)) if array.ndim == 2 else vector

    def _from_r(self, value):
        if value is self.ro.NULL or isinstance(value, type(self.ro.NULL)):
            return None
        if isinstance(value, self.ro.ListVector):
            return {name: self._from_r(item) for name, item in zip(value.names, value, strict=True)}
        if isinstance(value, self.ro.StrVector):
            return [None if text is self.ro.NA_Character else text for text in value]
        shape = self.ro.r["dim"](value)
        array = np.array(list(self.ro.r["as.numeric"](value)))
        return array if isinstance(shape, type(self.ro.NULL)) else array.reshape(tuple(shape), order="F")
