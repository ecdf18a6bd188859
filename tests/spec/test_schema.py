"""An editor that has the JSON Schema accepts what reprokit accepts, and marks mistakes."""

import ast
import json
import re
from textwrap import dedent, indent

import jsonschema
import pytest
import yaml

from reprokit._core.errors import SpecError
from reprokit._methods._registry import built_in_names, find_method
from reprokit._pipeline.schema import spec_schema
from reprokit._spec.load import load_file
from tests.support import ROOT


@pytest.fixture(scope="module")
def faults():
    """What the schema says of a spec, with its scalars converted as an editor does, and with all quoted."""
    schema = spec_schema()
    jsonschema.Draft202012Validator.check_schema(schema)
    validator = jsonschema.Draft202012Validator(schema)

    def check(text, quoted=None):
        typed = json.loads(json.dumps(yaml.safe_load(text), default=str))
        forms = [typed, quoted] if quoted else [typed]
        return [f"{each.json_path}: {each.message}" for form in forms for each in validator.iter_errors(form)]

    return check


def texts_in(source):
    """The strings of a module that mention the format's version. An f-string has x for each value."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Constant | ast.JoinedStr):
            text = "".join(
                str(getattr(part, "value", "")) if isinstance(part, ast.Constant) else "x"
                for part in getattr(node, "values", [node])
            )
            if "reprokit: 1" in text:
                yield dedent(text)


def one_analysis(keys, data="{file: d.csv}", front=""):
    return f"reprokit: 1\n{front}\ndata: {{d: {data}}}\nanalyses:\n  a:\n{indent(keys, '    ')}"


def written_specs():
    for path in (*ROOT.glob("reports/*.yaml"), *ROOT.glob("tests/**/*.yaml")):
        yield path.read_text(encoding="utf-8")
    for path in (ROOT / "README.md", *ROOT.glob("docs/**/*.md")):
        yield from re.findall(r"^```yaml\n(.*?)^```", path.read_text(encoding="utf-8"), re.M | re.S)
    for path in ROOT.glob("tests/**/*.py"):
        yield from texts_in(path.read_text(encoding="utf-8"))
    for name in built_in_names():
        yield one_analysis(f"method: {name}\n{find_method(name).example}")


def test_every_valid_spec_in_the_docs_reports_and_tests(faults, write):
    checked = 0
    for text in dict.fromkeys(written_specs()):
        try:
            spec = load_file(
                write("s.yaml", text.encode(errors="replace")),
                find_method,
                [] if re.search(r"\bdata:", text) else ["d"],
            )
            yaml.safe_load(text)
        except (SpecError, yaml.YAMLError):
            continue
        assert faults(text, spec.node.plain()) == [], text
        checked += 1
    assert checked > 40


@pytest.mark.parametrize(
    "text",
    [
        one_analysis("{method: one-sample, data: d, variables: 1, mu0: −3, software: SPSS}"),
        one_analysis("{method: manova, formula: y ~ g, type: III}", "{file: d.csv, na: -999, names: y}"),
        "reprokit: 1\ndocument: paper.pdf",
        "reprokit: 1\ndocument: {file: paper.pdf, pages: 3-7, ignore: Table 2}",
        "reprokit: 1\ndocument: [notes.md, {file: paper.pdf, pages: [3, 5-6], known: [Table 1, {quote: t}]}]",
        one_analysis("method: em", "{file: [a.csv, b.csv], wide: {id: unit, by: time, values: y}}"),
        one_analysis("method: em", "{file: d.csv, na: [NULL, '?'], decimal: ',', header: 'no', skip: '2'}"),
        one_analysis("method: one-sample", "{summary: {n: 5, mean: [1e3], cov: [['0,88']]}}", "decimal: ','"),
        one_analysis("{method: interval-ratio, n: [15, ∞], p: 2}", front="paper: Letter\nauthor: A Unit"),
    ],
)
def test_shorthands_and_other_spellings(faults, write, text):
    assert faults(text, load_file(write("s.yaml", text), find_method).node.plain()) == []


@pytest.mark.parametrize(
    "text",
    [
        one_analysis("method: one-smaple"),
        "reprokit: 1\ndocument: {file: paper.pdf, page: 3}",
        "reprokit: 1\ntitle: Nothing to do",
        one_analysis("{method: one-sample, mu: 3}"),
        one_analysis("{method: one-sample, mu0: none}"),
        one_analysis("{method: one-sample, alpha: 5}"),
        one_analysis("{method: one-sample, variables: {a: b}}"),
        one_analysis("{method: manova, formula: y ~ g, type: IV}"),
        one_analysis("method: em", "{file: d.csv, header: perhaps}"),
        one_analysis("method: em", "{file: d.csv, skip: two}"),
        one_analysis("method: em", front="paper: a5"),
    ],
)
def test_mistakes_are_marked(faults, text):
    assert faults(text)
