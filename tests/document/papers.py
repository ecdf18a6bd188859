"""Short papers on the iris data, audited from their text.

The true values in these tests are from R 4.2.2: ``aggregate``, ``anova(lm())``, ``summary(manova())``,
``t.test``, ``cor.test`` and ``effectsize::cohens_d``.
"""

from pathlib import Path

import yaml

import reprokit
from tests.support import FIXTURES

MEASURES = ["Sepal.Length", "Sepal.Width", "Petal.Length", "Petal.Width"]
ANALYSES = {
    "species": {"method": "manova", "formula": f"cbind({', '.join(MEASURES)}) ~ Species"},
    "nearest": {
        "method": "t-test",
        "group": "Species",
        "levels": ["virginica", "versicolor"],
        "variables": ["Petal.Length", "Sepal.Width"],
        "variance": "pooled",
    },
}

MANOVA = "Species differed, Wilks' Λ = .023, F(8, 288) = 199.15, p < .001."
ANOVAS = (
    "Species differed in sepal length, F(2, 147) = 119.26, p < .001, η² = .62. "
    "They differed in petal length, F(2, 147) = 1180.16, p < .001, η² = .94. "
    "They differed in petal width, F(2, 147) = 960.01, p < .001."
)
PETALS = (
    "Petal length was greater in virginica (M = 5.55, SD = 0.55) than in versicolor (M = 4.26, SD = 0.47), "
    "t(98) = 12.60, p < .001, d = 2.52."
)
SEPALS = (
    "Sepal width was greater in virginica (M = 2.97, SD = 0.32) than in versicolor (M = 2.77, SD = 0.31), "
    "t(98) = 3.21, p = .002, d = 0.64."
)
PAPER = "\n\n".join([MANOVA, ANOVAS, PETALS, SEPALS])


def write_spec(text, analyses=ANALYSES, data=None, **keys):
    """Write paper.md, iris.csv and paper.yaml in the working folder. ``keys`` are the document's."""
    Path("paper.md").write_text(text, encoding="utf-8")
    Path("iris.csv").write_text(
        (FIXTURES / "iris.csv").read_text() if data is None else data.to_csv(index=False)
    )
    spec = {"reprokit": 1, "document": {"file": "paper.md", **keys}}
    spec |= {"data": {"iris": {"file": "iris.csv"}}, "analyses": analyses} if analyses else {}
    Path("paper.yaml").write_text(yaml.safe_dump(spec, allow_unicode=True), encoding="utf-8")
    return "paper.yaml"


def audited(text, analyses=ANALYSES, data=None, **keys):
    return reprokit.run(write_spec(text, analyses, data, **keys))


def tied(run):
    return [finding.printed for finding in run.audit if finding.basis == "data"]


def accused(run):
    return [finding.printed for finding in run.audit if finding.verdict == "differs"]


def queried(run):
    return [query.printed for query in run.queries]


def finding_on(run, printed):
    (found,) = (finding for finding in run.audit if finding.printed == printed)
    return found


def unchecked(run):
    return {each.printed: each.reason for each in run.unchecked}
