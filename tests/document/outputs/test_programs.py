"""What R, PSPP, statsmodels and reprokit itself print about the diets is right, so none of it may differ."""

import json
import re
import shutil

import pandas as pd
import pytest

from tests.document.outputs.auditing import (
    HERE,
    audit,
    audit_text,
    output_of,
    printed,
    spec_of,
    with_misprints,
)
from tests.support import need, need_pango, need_r

OF_STATS = "summary sexes together counts one fit joint components classes"
OF_PACKAGES = "summary one two fit joint weeks"
OF_PSPP = "summary sexes together counts one two fit"
OF_STATSMODELS = "summary one two fit joint"


def script(name):
    return (HERE / "programs" / name).read_text()


def console(folder, name, *packages):
    need_r(*packages)
    return output_of("R", "--quiet", "--vanilla", folder=folder, script=script(name))


def assert_sound(run, least):
    """``least`` is a few short of all the document's results that the analyses compute."""
    assert [(each.printed, each.quantity) for each in run.audit if each.verdict == "differs"] == []
    assert len(printed(run, "agrees")) >= least


def assert_misprints_caught(folder, text, analyses, run, suffix=".txt"):
    text, misprints = with_misprints(text, run, every=7)
    assert len(misprints) > 8
    assert sorted(printed(audit_text(folder, text, analyses, suffix), "differs")) == sorted(misprints)


@pytest.fixture(scope="module")
def stats(tmp_path_factory):
    return console(tmp_path_factory.mktemp("stats"), "stats.R", "MASS")


@pytest.fixture(scope="module")
def packages(tmp_path_factory):
    return console(tmp_path_factory.mktemp("packages"), "packages.R", "car", "emmeans", "rstatix", "knitr")


def test_the_console_of_r(tmp_path, stats):
    run = audit_text(tmp_path, stats, OF_STATS)
    assert_sound(run, 250)
    assert_misprints_caught(tmp_path, stats, OF_STATS, run)


def test_car_emmeans_rstatix_and_tibbles(tmp_path, packages):
    run = audit_text(tmp_path, packages, OF_PACKAGES)
    assert_sound(run, 230)
    assert_misprints_caught(tmp_path, packages, OF_PACKAGES, run)


def test_right_numbers_under_swapped_titles_differ(tmp_path, packages):
    other = {"sex": "diet:sex", "diet:sex": "sex"}
    text = re.sub(r"(?m)^(Term: )(sex|diet:sex)(?= *$)", lambda match: match[1] + other[match[2]], packages)
    run = audit_text(tmp_path, text, "joint")
    wrong = [each for each in run.audit if each.verdict == "differs"]
    assert {each.quantity.partition("[")[0] for each in wrong} == {"sex.h", "diet:sex.h"}
    assert len(wrong) == 2 * 9


def test_other_runs_are_not_checked(tmp_path, stats):
    others = console(tmp_path, "other-runs.R")
    run = audit_text(tmp_path, stats + others, OF_STATS)
    assert_sound(run, 250)
    assert sum("another run" in each.reason for each in run.unchecked) > 10


def test_output_from_before_the_data_changed_fails(tmp_path, stats):
    run = audit_text(tmp_path, stats, OF_STATS, rows="id != 3")
    assert {each.analysis for each in run.audit if each.verdict == "differs"} >= {"one", "fit", "joint"}


def test_knitted_markdown_and_what_pandoc_makes_of_it(tmp_path):
    need_r("knitr", "MASS")
    (tmp_path / "notes.Rmd").write_text(f"# Diets\n\n```{{r}}\n{script('stats.R')}```\n")
    output_of("Rscript", "-e", "knitr::knit('notes.Rmd', quiet = TRUE)", folder=tmp_path)
    for name in ("notes.html", "notes.docx"):
        output_of("pandoc", "notes.md", "-o", name, folder=tmp_path)
    for name in ("notes.md", "notes.html", "notes.docx"):
        assert_sound(audit(tmp_path / name, OF_STATS), 250)


@pytest.mark.parametrize("name", ["output.txt", "output.html", "output.pdf"])
def test_pspp(tmp_path, name):
    shutil.copy(HERE / "programs" / "analyses.sps", tmp_path)
    output_of("pspp", "analyses.sps", "-o", name, folder=tmp_path)
    assert_sound(audit(tmp_path / name, OF_PSPP), 265)


@pytest.fixture(scope="module")
def python_results():
    try:
        import statsmodels.api as sm
        from statsmodels.formula.api import ols
        from statsmodels.stats.multicomp import pairwise_tukeyhsd
    except ImportError:
        need(False, "statsmodels is not installed")
    d = pd.read_csv(HERE / "diets.csv")
    return [
        d[["weight", "glucose", "pulse", "sleep"]].describe(),
        d.groupby("diet")[["weight", "glucose"]].agg(["mean", "std", "count"]),
        ols("weight ~ age + glucose", d).fit().summary(),
        sm.stats.anova_lm(ols("glucose ~ C(diet) * C(sex)", d).fit(), typ=2),
        pairwise_tukeyhsd(d.weight, d.diet).summary(),
        sm.MANOVA.from_formula("weight + glucose + pulse ~ diet * sex", d).mv_test(),
    ]


def test_statsmodels_and_pandas_as_text(tmp_path, python_results):
    text = "\n\n".join(map(str, python_results))
    run = audit_text(tmp_path, text, OF_STATSMODELS)
    assert_sound(run, 175)
    assert_misprints_caught(tmp_path, text, OF_STATSMODELS, run)


def test_statsmodels_and_pandas_in_a_notebook(tmp_path, python_results):
    def cell(result):
        html = {"text/html": result._repr_html_()} if hasattr(result, "_repr_html_") else {}
        output = {"output_type": "display_data", "data": {"text/plain": str(result), **html}}
        return {"cell_type": "code", "source": "", "outputs": [output]}

    notebook = json.dumps({"nbformat": 4, "cells": list(map(cell, python_results))})
    assert_sound(audit_text(tmp_path, notebook, OF_STATSMODELS, ".ipynb"), 175)


@pytest.mark.parametrize("suffix", ["html", "pdf"])
def test_reprokits_own_report(tmp_path, cli, suffix):
    if suffix == "pdf":
        need_pango()
    analyses = "sexes one fit diets components"
    assert cli("build", spec_of(tmp_path, analyses), "-o", tmp_path, "--to", suffix).exit_code == 0
    assert_sound(audit(tmp_path / f"spec.{suffix}", analyses), 470)
