"""Every spec, command and Python example in the docs runs, and the generated pages are current."""

import doctest
import inspect
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from textwrap import indent

import matplotlib
import pytest

import reprokit
import reprokit.plugin
import reprokit.r
from reprokit._methods._registry import built_in_names, find_method
from reprokit._report.reference import generated_pages
from reprokit._spec.load import load_file
from tests.support import ROOT, need, need_pango, need_r

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
FENCE = re.compile(r"^```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)
RUNNABLE = re.compile(r"^```(console|python|yaml\n(# .*\n)?reprokit: 1)", re.MULTILINE)
PUBLIC = {
    f"{module.__name__}.{name}": getattr(module, name)
    for module in (reprokit, reprokit.stats, reprokit.plugin, reprokit.r)
    for name in module.__all__
    if inspect.isfunction(getattr(module, name))
}


def run_spec(text):
    """A first line such as ``# study.yaml`` saves the spec for the commands that follow."""
    named = re.match(r"# (\S+\.yaml)\n", text)
    path = Path(named[1] if named else "example.yaml")
    path.write_text(text, encoding="utf-8")
    if "method: mixed" in text:
        need_r("lmerTest")
    run = reprokit.run(path)
    assert named or run.passes()


def run_console(text):
    """Each line shown after a command must be in its output. ``...`` stands for lines left out."""
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    for command, shown in re.findall(r"^\$ (.*)\n((?:[^$\n].*\n|\n)*)", text, re.MULTILINE):
        if "verify" in command or "Rscript" in command:
            need_r("rrcov", "car")
        if "build" in command and "--to" not in command:
            need_pango()
        need(shutil.which("make") or not command.startswith("make"), "make is not installed")
        done = subprocess.run(command, shell=True, env=environment, capture_output=True, encoding="utf-8")
        status = re.search(r"# exit status (\d)", command)
        assert done.returncode == (int(status[1]) if status else 0), (command, done.stderr)
        output = " ".join((done.stdout + done.stderr).split())
        for line in shown.splitlines():
            assert line.strip() == "..." or " ".join(line.split()) in output, (command, output)


@pytest.mark.parametrize(
    "page", [page for page in PAGES if RUNNABLE.search(page.read_text("utf-8"))], ids=lambda page: page.name
)
def test_examples_run(project, page):
    matplotlib.use("agg")
    namespace = {"__file__": "example.py"}
    for language, text in FENCE.findall(page.read_text(encoding="utf-8")):
        if language == "yaml" and re.match(r"(# .*\n)?reprokit: 1", text):
            run_spec(text)
        elif language == "console":
            run_console(text)
        elif language == "python":
            exec(text, namespace)


@pytest.mark.parametrize("name", built_in_names())
def test_a_methods_example_is_valid(write, name):
    method = find_method(name)
    keys = indent(f"method: {name}\n{method.example}", "    ")
    spec = load_file(
        write("s.yaml", f"reprokit: 1\ndata: {{d: {{file: d.csv}}}}\nanalyses:\n  a:\n{keys}"), find_method
    )
    assert isinstance(spec.analyses["a"].options, method.options)
    assert all(field.description for field in method.options.model_fields.values())
    assert callable(getattr(reprokit.stats, name.replace("-", "_")))


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_function_explains_its_arguments_and_has_an_example_that_runs(project, name):
    function = PUBLIC[name]
    text = inspect.getdoc(function)
    parameters, returns, _ = text.partition("\nParameters\n")[2].partition("\nReturns\n")
    assert returns
    assert set(inspect.signature(function).parameters) <= set(re.findall(r"\w+", parameters))
    if name == "reprokit.stats.mixed":
        need_r("lmerTest")
    example = doctest.DocTestParser().get_doctest(text, {function.__name__: function}, name, None, 0)
    failed, tried = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example)
    assert (failed, tried > 0) == (0, True)


def test_generated_pages_are_current():
    for path, text in generated_pages(ROOT / "docs").items():
        assert path.read_text(encoding="utf-8") == text, "run 'make docs'"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(
        r"\]\(([\w./-]*)(?:#([\w-]+))?\)", FENCE.sub("", page.read_text(encoding="utf-8"))
    ):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings
            ]
