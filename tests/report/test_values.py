"""Values for a manuscript: their APA form, and the two files as real LaTeX and pandoc read them."""

import json
import re
import subprocess
from pathlib import Path

import pypdf
import pytest
import yaml

import reprokit
from reprokit._audit.reference import Reference
from reprokit._methods._registry import find_method
from reprokit._pipeline.apa import apa
from reprokit._pipeline.phrases import as_plain
from tests.methods import trials
from tests.support import need_program

SPECIES = {
    "method": "manova",
    "formula": "cbind(Sepal.Length, Sepal.Width, Petal.Length, Petal.Width) ~ Species",
}
ANALYSES = {
    "species": SPECIES,
    "pair": {"method": "t-test", "group": "Species", "levels": ["versicolor", "virginica"]},
    "cor": {"method": "correlation"},
}
AWKWARD = r"50% of $5 & #1_a ~b^2 \input{x} *c* <i>d</i> [e](f) @g `h` 1--2 a|b"


def spec_with(**values):
    return {
        "reprokit": 1,
        "data": {"d": {"file": "fixtures/iris.csv"}},
        "analyses": ANALYSES,
        "values": values,
    }


@pytest.fixture
def build(cli, project, write):
    def built(**values):
        write("s.yaml", json.dumps(spec_with(**values)))
        done = cli("build", "s.yaml", "--to", "json")
        assert done.exit_code == 0, done.stderr

    return built


def tool(*command, text=""):
    need_program(command[0])
    return subprocess.run(command, input=text, capture_output=True, encoding="utf-8", errors="replace")


def typeset(body):
    Path("m.tex").write_text(
        rf"\documentclass{{article}}\input{{build/s.values.tex}}\begin{{document}}{body}\end{{document}}"
    )
    return tool("pdflatex", "-interaction=nonstopmode", "m.tex")


def test_clauses_have_the_numbers_that_r_gives(project):
    # R's summary(manova(...), test = "Wilks"), summary.aov, t.test and cor.test on iris.
    expected = {
        "species.Species.wilks": "Λ = .023, F(8, 288) = 199.15, p < .001",
        "species.Species.univariate.f[Sepal.Width]": "F(2, 147) = 49.16, p < .001",
        "species.n": "n = 150",
        "pair.t[Sepal.Width]": "t(97.93) = −3.21, p = .002",
        "pair.p_value[Sepal.Width]": "p = .002",
        "pair.interval[Sepal.Width]": "[−0.33, −0.078]",
        "pair.groups.mean[virginica, Sepal.Width]": "M = 2.97",
        "cor.r[1]": "r(148) = −.12, p = .152",
    }
    run = reprokit.run(spec_with(**{f"v{i}": f"{{{name}:apa}}" for i, name in enumerate(expected)}))
    assert list(run.values.values()) == list(expected.values())
    assert run.to_dict()["values"] == run.values


def test_a_p_value_is_not_rounded_onto_the_level_and_a_bound_is_not_given_as_one(project):
    # R: 2 * pt(-2.783, 4) is 0.04966.
    spec = {"analyses": {"a": {"method": "t-test", "mu0": 3 - 2.783 * 0.5**0.5}}, "values": {"t": "{t:apa}"}}
    assert reprokit.run(spec, [[1], [2], [3], [4], [5]]).values == {"t": "t(4) = 2.78, p = .0497"}
    assert reprokit.run(spec_with(roy="{species.Species.roy:apa}")).values == {"roy": "λ₁ = 32.19, p < .001"}


@pytest.mark.parametrize("name", trials.DATA_METHODS)
def test_every_test_of_every_method_has_a_clause(name, tmp_path):
    names = ["x", "y", "z"]
    result = reprokit.run(trials.write_trial(tmp_path, {"a": trials.analysis(name, names)}, names))["a"]
    view = find_method(name).view(result)
    for quantity in map(view.quantity, result.values):
        if quantity.role == "statistic" and quantity.p_value in result:
            first = tuple(0 for _ in view.labels(quantity.name))
            clause = as_plain(apa(Reference(quantity.name, first), view))
            assert re.fullmatch(r".+ = −?[\d.]+, p [<=>] \.\d+", clause)
            assert "(" in clause or quantity.distribution not in ("t", "f", "chi2")


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"a": "{pair.t:apa}"}, r"t has 4 values here\. Choose one, as in t\[Sepal.Length\]"),
        ({"a": "{species.absent}"}, "unknown quantity 'absent'"),
        ({"a": "{pair.reject[1]:apa}"}, "not a number"),
        ({"a}b": "text"}, "cannot name a value"),
    ],
)
def test_a_bad_value_is_refused(project, values, message):
    with pytest.raises(reprokit.SpecError, match=message):
        reprokit.run(spec_with(**values))


def test_pandoc_reads_the_symbols_as_italic_and_the_users_text_as_text(build):
    texts = {"awkward": AWKWARD, "item": "1. First", "dash": "- x", "smile": ":smile:"}
    braced = {name: text.replace("{", "{{").replace("}", "}}") for name, text in texts.items()}
    build(n="{species.n}", main="{species.Species.univariate.f[2]:apa}", **braced)
    stored = yaml.safe_load(Path("build/s.values.yml").read_text(encoding="utf-8"))
    assert (stored["n"], stored["main"]) == ("150", "*F*(2, 147) = 49.16, *p* < .001")
    meta = json.loads(tool("pandoc", "--metadata-file=build/s.values.yml", "-t", "json").stdout)["meta"]
    assert meta["main"]["c"][0] == {"t": "Emph", "c": [{"t": "Str", "c": "F"}]}
    for name, text in texts.items():
        assert "".join({"Str": each.get("c"), "Space": " "}[each["t"]] for each in meta[name]["c"]) == text


def test_latex_sets_each_value_in_text_in_a_heading_and_in_mathematics(build):
    awkward = AWKWARD.replace("{", "{{").replace("}", "}}")
    build(main_test="{species.Species.wilks:apa}", r="{cor.r[1]:.2f}", awkward=awkward, odd="x̄ Σ̂₀ é 10⁻²⁰ ×")
    done = typeset(r"\section{\result{main_test}} $r = \result{r}$ \par\result{awkward} \par\result{odd}")
    assert done.returncode == 0, done.stdout
    text = "".join(pypdf.PdfReader("m.pdf").pages[0].extract_text().split())
    for part in (
        "=.023,F(8,288)=199.15,p<.001",
        "r=−0.12",
        "50%of",
        "\\input{x}*c*<i>d</i>[e](f)@g",
        "1--2a|b",
    ):
        assert part in text


def test_an_unknown_name_stops_latex(build):
    build(n="{species.n}")
    done = typeset(r"\result{n} and \result{typo}")
    assert (done.returncode, Path("m.pdf").exists()) == (1, False)
    assert "There is no value 'typo'" in done.stdout


def test_the_apa_form_is_italic_in_a_reports_text_and_plain_in_its_title(cli, project, write):
    placed = "{species.Species.univariate.f[2]:apa}"
    write("s.yaml", json.dumps(spec_with() | {"title": placed, "text": placed}))
    cli("build", "s.yaml", "--to", "html")
    page = Path("build/s.html").read_text(encoding="utf-8")
    assert "<h1>F(2, 147) = 49.16" in page
    assert "<em>F</em>(2, 147) = 49.16" in page
    assert not list(Path("build").glob("*.values.*"))
