"""Paths, small data sets and the checks for tools that tests share."""

import os
import shutil
import subprocess
import sys
import time
from functools import cache
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).parent.parent
FIXTURES = ROOT / "fixtures"
REPORTS = ROOT / "reports"
# conda-forge has no build of these for the R of environment.yml.
OPTIONAL_R_PACKAGES = ("Amelia", "heplots", "naniar", "qcc")

A = np.array([[1, 2], [2, 1], [3, 5], [4, 3], [5, 7], [6, 5]], dtype=float)
B = np.array([[4, 3], [5, 6], [7, 4], [8, 9], [6, 8], [9, 7]], dtype=float)


def need(present, reason, *, optional=False):
    """Skip a check that cannot run. With REPROKIT_REQUIRE_TOOLS set, only an optional one may be skipped."""
    if not present:
        if os.environ.get("REPROKIT_REQUIRE_TOOLS") and not optional:
            pytest.fail(f"not run: {reason}")
        pytest.skip(f"not run: {reason}")


def need_program(name):
    need(shutil.which(name), f"{name} is not installed")


def command(*args, env=None, **options):
    """Run the command in a process of its own."""
    argv = [sys.executable, "-m", "reprokit", *map(str, args)]
    return subprocess.run(
        argv, env=os.environ | (env or {}), capture_output=True, encoding="utf-8", **options
    )


def wait_for(condition):
    """Until ``build --watch`` has caught up."""
    for _ in range(1200):
        if condition():
            return
        time.sleep(0.1)
    pytest.fail("the report was not rebuilt")


@cache
def need_pango():
    probe = subprocess.run([sys.executable, "-c", "import weasyprint"], capture_output=True, check=False)
    need(probe.returncode == 0, "WeasyPrint cannot load Pango")


@cache
def has_r_package(package):
    probe = f"quit(status = !nzchar(system.file(package = '{package}')))"
    return subprocess.run(["Rscript", "-e", probe], capture_output=True, check=False).returncode == 0


def need_r(*packages):
    """Require Rscript and these packages."""
    need(shutil.which("Rscript"), "R is not installed")
    for package in packages:
        optional = package in OPTIONAL_R_PACKAGES
        need(has_r_package(package), f"the R package {package} is not installed", optional=optional)


def count_calls(function, *arguments):
    """The calls that a function makes, which measure its work on any machine alike, and its result."""
    count = 0

    def add(*_):
        nonlocal count
        count += 1

    sys.setprofile(add)
    try:
        result = function(*arguments)
    finally:
        sys.setprofile(None)
    return count, result
