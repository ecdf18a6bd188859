import json
from dataclasses import replace

import numpy as np
import pytest

from reprokit._audit.finding import Finding, Unchecked
from reprokit._core.errors import Place
from reprokit._document.text import Document
from reprokit._pipeline.execute import Settings, execute
from reprokit._report.html import Look
from reprokit._report.outputs import write_outputs
from reprokit.stats import one_sample
from tests.support import REPORTS


@pytest.fixture(scope="session")
def crowded_spec(tmp_path_factory):
    """Twenty variables with long names, in units far apart, and an audit of more than 500 rows."""
    folder = tmp_path_factory.mktemp("crowded")
    names = [f"concentration_of_compound_{i:02d}_in_micrograms_per_litre_at_baseline" for i in range(20)]
    rows = (np.random.default_rng(0).normal(1, 1, (60, 20)) * np.logspace(-3, 6, 20)).round(9)
    np.savetxt(folder / "wide.csv", rows, "%.9f", ",", header=",".join(names), comments="")
    result = one_sample(rows)
    printed = {
        name: np.char.mod("%.4e", result[name]).tolist()
        for name in ("cov", "mean", "intervals.t2", "intervals.t")
    }
    printed |= {f"cov_inverse[{name}, {name}]": "123456.789" for name in names}
    analyses = {
        "a" * 60: {"method": "one-sample", "combinations": {"total_" * 10: [1] * 20}, "printed": printed},
        "pair": {"method": "paired", "first": names[:2], "second": names[2:4]},
        "chart": {"method": "t2-chart", "alpha": 0.2},
    }
    spec = {"reprokit": 1, "title": "Long " * 30, "data": {"d": {"file": "wide.csv"}}, "analyses": analyses}
    (folder / "crowded.yaml").write_text(json.dumps(spec, indent=1))
    return folder / "crowded.yaml"


@pytest.fixture(scope="session")
def read_document(tmp_path_factory):
    """An outcome as a document with no analyses gives it. The findings are made up for their layout."""
    path = tmp_path_factory.mktemp("document") / "paper.txt"
    path.write_text("The text of a paper.")
    paper = Document("paper.txt", path, "text", b"", "", (), lambda span: Place("paper.txt"))
    paper = replace(paper, warnings=["paper.txt has 2 pictures, which were not read."])
    sentence = "The groups differed, F(2, 33) = 4.10, p = .062, as <b>expected</b>."
    wrong = Finding("", "p_value", ".062", 0.0257, "0.02566", "differs", Place("paper.txt", page=3))
    wrong = replace(wrong, basis="statistic", in_words="p-value of F(2, 33)", context=sentence)
    right = replace(wrong, printed=".026", verdict="agrees", context="F(2, 33) = 4.10, p = .026")
    taken = replace(right, analysis="model", basis="imported", in_words="dose, p-value")
    unchecked = [
        Unchecked(f"{i}.5", Place("paper.txt", 7 + i), "it has no name", f"It came to {i}.5.")
        for i in range(30)
    ]
    unchecked += [Unchecked("2.31", Place("paper.txt", 90), "it has no df", "t = 2.31", is_test=True)]
    shipped = execute(REPORTS / "perspiration.yaml", Settings())
    return replace(
        shipped,
        spec=replace(shipped.spec, file=str(path.with_name("document.yaml")), data={}),
        text="",
        datasets={},
        analyses={},
        findings=[wrong, right, taken],
        documents=[paper],
        unchecked=unchecked,
    )


@pytest.fixture(
    scope="session", params=[*(path.stem for path in sorted(REPORTS.glob("*.yaml"))), "crowded", "document"]
)
def outcome(request, crowded_spec, read_document):
    """That of each shipped spec, of the crowded one, and of a document."""
    if request.param == "document":
        return read_document
    return execute(
        crowded_spec if request.param == "crowded" else REPORTS / f"{request.param}.yaml", Settings()
    )


@pytest.fixture(scope="session")
def report(outcome, tmp_path_factory):
    """Its HTML file."""
    return write_outputs(outcome, tmp_path_factory.mktemp("report"), {"html"}, Look())[0]
