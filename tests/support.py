"""Paths, small data sets and the bridge to R that tests share."""

import os
import shutil
import subprocess
import sys
import warnings
from functools import cache
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).parent.parent
FIXTURES = ROOT / "fixtures"
REPORTS = ROOT / "reports"

A = np.array([[1, 2], [2, 1], [3, 5], [4, 3], [5, 7], [6, 5]], dtype=float)
B = np.array([[4, 3], [5, 6], [7, 4], [8, 9], [6, 8], [9, 7]], dtype=float)


def need(present, reason, *, optional=False):
    """Skip a check that cannot run. With REPROKIT_REQUIRE_TOOLS set, only an optional one may be skipped."""
    if not present:
        if os.environ.get("REPROKIT_REQUIRE_TOOLS") and not optional:
            pytest.fail(f"not run: {reason}")
        pytest.skip(f"not run: {reason}")


def command(*args, env=None, **options):
    """Run the command in a process of its own."""
    argv = [sys.executable, "-m", "reprokit", *map(str, args)]
    return subprocess.run(
        argv, env=os.environ | (env or {}), capture_output=True, encoding="utf-8", **options
    )


@cache
def need_pango():
    probe = subprocess.run([sys.executable, "-c", "import weasyprint"], capture_output=True, check=False)
    need(probe.returncode == 0, "WeasyPrint cannot load Pango")


@cache
def _installed(package):
    probe = f"quit(status = !nzchar(system.file(package = '{package}')))"
    return subprocess.run(["Rscript", "-e", probe], capture_output=True, check=False).returncode == 0


def need_r(*packages):
    """Require Rscript and these packages. ICSNP is optional, as Debian does not have it."""
    need(shutil.which("Rscript"), "R is not installed")
    for package in packages:
        need(_installed(package), f"the R package {package} is not installed", optional=package == "ICSNP")


class LiveR:
    """``r("code", x=array, d=DataFrame)`` evaluates R code with those variables set.

    Numbers come back as arrays, text as a list, and a named list as a dictionary.
    """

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

    def library(self, *packages):
        need_r(*packages)
        for package in packages:
            self(f"suppressMessages(library({package})); NULL")

    def __call__(self, code, **variables):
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
            return list(value)
        shape = self.ro.r["dim"](value)
        array = np.array(list(self.ro.r["as.numeric"](value)))
        return array if isinstance(shape, type(self.ro.NULL)) else array.reshape(tuple(shape), order="F")
