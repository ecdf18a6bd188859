import codecs
import subprocess
import sys
from contextlib import suppress
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import reprokit
from reprokit import ReprokitError, SpecError
from reprokit._methods._registry import find_method
from reprokit._spec import nodes
from reprokit._spec.load import load_file

SPEC = """\
reprokit: 1
title: Café
data:
  d:
    summary:
      n: 010
      names: [NO, y]
      mean: [0.050, 1]
      cov: [[2, 1], [1, 2]]
analyses:
  test:
    method: one-sample
    mu0: [0, 1]
    printed:
      mean[NO]: 0.050
"""


def load(write, content):
    return load_file(write("s.yaml", content), find_method)


def test_scalars_stay_as_typed(write):
    summary = load(write, SPEC).data["d"].summary
    assert (summary.n, summary.names, str(summary.mean[0])) == (10, ["NO", "y"], "0.050")


@pytest.mark.parametrize(
    "content",
    [
        codecs.BOM_UTF8 + SPEC.encode(),
        SPEC.encode("utf-16"),
        SPEC.encode("utf-16-le"),
        SPEC.encode("utf-16-be"),
        SPEC.encode("cp1252"),
        SPEC.encode() + b"# \xe9\n",
        SPEC.replace("\n", "\r\n").encode() + b"\x1a",
        SPEC.replace("\n", "\r").encode(),
        SPEC.replace("  ", "\xa0\xa0").replace(": ", ":\xa0").encode(),
        SPEC.replace("\n", " \t\n").encode(),
        f"{SPEC}...\n".encode(),
    ],
    ids=range(11),
)
def test_specs_as_editors_save_them(write, content):
    spec = load(write, content)
    assert spec.front.title == "Café"
    assert spec.analyses["test"].printed.child("mean[NO]").place.line == 15


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("title:", "titel:", r"s.yaml:2: unknown key 'titel'. Did you mean 'title'"),
        ("mu0:", "mu:", r"s.yaml:13: unknown key 'mu'. Did you mean 'mu0'"),
        ("names:", "nmes:", r"s.yaml:7: unknown key 'nmes'. Did you mean 'names'"),
        ("one-sample", "one_sample", r"s.yaml:12: unknown method 'one_sample'. Did you mean 'one-sample'"),
        ("    method: one-sample\n", "", r"s.yaml:11: 'method' is required"),
        ("mu0: [0, 1]", "mu0: [0, x]", r"s.yaml:13: mu0\[2\] is 'x', but must be a number"),
        ("mu0: [0, 1]", "mu0: [0, inf]", r"s.yaml:13: mu0\[2\] is 'inf', but must be a finite number"),
        ("mu0: [0, 1]", "mu0: [0, 1, 2]", r"s.yaml:13: mu0 has 3 values for 2 variables"),
        ("mu0: [0, 1]", "alpha: 5", r"s.yaml:13: alpha is '5', but must be less than 1"),
        ("mu0: [0, 1]", "estimator: mve", r"s.yaml:13: estimator is 'mve', but must be 'classical' or 'mcd'"),
        ("mu0: [0, 1]", "data: e", r"s.yaml:13: unknown data set 'e'"),
        ("mu0: [0, 1]", "variables: [y, y]", r"s.yaml:13: variables: 'y' is listed twice"),
        ("mu0: [0, 1]", "variables: [yy]", r"s.yaml:13: unknown \w+ 'yy'.*Did you mean 'y'"),
        (
            "mu0: [0, 1]",
            "text: T is {t22}",
            r"s.yaml:13: in \{t22\}: unknown quantity 't22'. Did you mean 't2'",
        ),
        ("mu0: [0, 1]", "method: paired", r"s.yaml:13: duplicate key 'method': it is also on line 12"),
        ("    mu0:", "\tmu0:", r"s.yaml:13: not valid YAML.*not tabs"),
        ("[0, 1]", "[0, 1", r"s.yaml:14: not valid YAML.*starts on line 13"),
        ("[0, 1]", "!!python/object/apply:os.getcwd []", r"s.yaml:13: YAML tags"),
        ("Café", "! x > 0", r"s.yaml:2: .*Quote text that starts with !"),
        ("[0, 1]", "&a [*a]", r"s.yaml:13: the alias \*a has no complete anchor"),
        ("[0, 1]", "\x07", r"s.yaml:13: this line holds a control character"),
        ("[0.050, 1]", "[0,050, 1]", r"s.yaml:8: inside brackets YAML splits a number"),
        ("[0.050, 1]", "['2,327', 1]", r"s.yaml:8: .*'2,327' is ambiguous"),
        ("[[2, 1], [1, 2]]", "[[2, 1], [0, 2]]", r"s.yaml:9: .*not symmetric"),
        ("[[2, 1], [1, 2]]", "[[2, 3], [3, 2]]", r"s.yaml:9: .*not positive definite"),
        ("reprokit: 1", "reprokit: 2", r"s.yaml:1: the format version is '2'"),
        ("reprokit: 1\n", "", r"s.yaml:1: the format version is missing"),
        (SPEC, "", r"s.yaml:1: this is not a spec"),
        (SPEC, f"{SPEC}---\n{SPEC}", r"s.yaml:17: a spec is one YAML document"),
    ],
)
def test_a_fault_has_its_line_and_cause(write, old, new, message):
    with pytest.raises(ReprokitError, match=message):
        reprokit.run(write("s.yaml", SPEC.replace(old, new)))


def test_faults_are_reported_together(write):
    with pytest.raises(SpecError) as caught:
        load(write, SPEC.replace("title", "titel").replace("010", "ten").replace("mu0", "mu"))
    assert [line.split(":")[1] for line in str(caught.value).splitlines()] == ["2", "6", "13"]


def test_faults_of_several_analyses_are_reported_together(write):
    text = SPEC + "      t3: 1\n      t4: 1\n  other: {method: one-sample, mu0: [1]}\n"
    with pytest.raises(ReprokitError) as caught:
        reprokit.run(write("s.yaml", text))
    assert [line.split(":")[1] for line in str(caught.value).splitlines()] == ["16", "17", "18"]


def test_anchors_and_merges(write):
    spec = load(
        write, SPEC.replace("  test:", "  test: &base") + "  other:\n    <<: *base\n    alpha: 0.01\n"
    )
    assert (spec.analyses["other"].options.mu0, spec.analyses["other"].options.alpha) == ([0, 1], 0.01)


def test_a_summary_follows_the_decimal_mark(write):
    spec = load(write, "decimal: comma\n" + SPEC.replace("[0.050, 1]", "['2,327', '−0,5']"))
    assert spec.data["d"].summary.mean == [Decimal("2.327"), Decimal("-0.5")]


def test_a_list_with_no_spaces_may_have_negative_numbers(write):
    spec = load(write, SPEC + "      t2: [1.5,-2.5,3]\n")
    assert spec.analyses["test"].printed.child("t2").plain() == ["1.5", "-2.5", "3"]


def test_a_pasted_block_may_start_deeper_than_it_goes_on():
    root = nodes.parse(
        "list:\n  - text: |\n          V1\n      x 1\n      inner: |\n        y\n    next: 1\n", "s"
    )
    assert root.plain() == {"list": [{"text": "    V1\nx 1\ninner: |\n  y\n", "next": "1"}]}


LAUGHS = "a0: &a0 [x, x, x, x, x, x, x, x, x]\n" + "".join(
    f"a{i}: &a{i} [{f'*a{i - 1}, ' * 9}]\n" for i in range(1, 30)
)


@pytest.mark.skipif(sys.platform != "linux", reason="not run: the memory cap needs Linux")
@pytest.mark.parametrize(
    ("text", "message"),
    [
        (LAUGHS, "at most 200,000 values"),
        (f"a: &a {'x' * 500_000}\nb: [{'*a, ' * 900}]", "at most 200,000 values"),
        (f"a: &a x\nb: [{'*a, ' * 2000}]", "at most 1,000 aliases"),
        ("[" * 200 + "]" * 200, "nested more than 30"),
        ("# " + "x" * 3_000_000, "at most 2,000,000 bytes"),
    ],
    ids=["laughs", "long-alias", "aliases", "nesting", "size"],
)
def test_limits_refuse_under_a_memory_cap(write, text, message):
    capped = (
        "import resource; resource.setrlimit(resource.RLIMIT_AS, (2**30,) * 2); "
        "from reprokit._cli import main; main()"
    )
    done = subprocess.run(
        [sys.executable, "-c", capped, "run", write("s.yaml", text)], capture_output=True, text=True
    )
    assert done.returncode == 2
    assert message in done.stderr


@settings(max_examples=300)
@given(
    st.integers(0, len(SPEC)), st.integers(0, 12), st.text("[]{}:,-&*!|>~#'\"?<\n\t 019.eéy\x00", max_size=6)
)
def test_any_damage_gives_a_result_or_our_own_error(tmp_path_factory, start, length, insert):
    path = tmp_path_factory.getbasetemp() / "damaged.yaml"
    path.write_bytes((SPEC[:start] + insert + SPEC[start + length :]).encode())
    with suppress(ReprokitError):
        assert reprokit.run(path).to_json().startswith("{")
