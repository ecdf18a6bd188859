"""One spec for the simulated diets, and short ways to audit a document against parts of it."""

import re
import shutil
import subprocess
from decimal import Decimal
from pathlib import Path

import reprokit
from tests.support import need

HERE = Path(__file__).parent
ANALYSES = {
    "summary": "{method: describe, by: [diet, sex]}",
    "sexes": "{method: t-test, variables: [weight], group: sex}",
    "together": "{method: correlation}",
    "counts": "{method: cross-table, rows: diet, columns: sex}",
    "one": "{method: anova, formula: weight ~ diet, post_hoc: {diet: tukey}}",
    "two": "{method: anova, formula: glucose ~ diet * sex}",
    "fit": "{method: regression, formula: weight ~ age + glucose}",
    "wider": "{method: regression, formula: weight ~ age + glucose + sex}",
    "diets": "{method: manova, formula: 'cbind(weight, glucose, pulse) ~ diet'}",
    "joint": "{method: manova, formula: 'cbind(weight, glucose, pulse) ~ diet * sex'}",
    "weeks": "{method: anova, formula: 'cbind(week1, week2, week3) ~ 1', within: {week: [1, 2, 3]}}",
    "components": "{method: pca, scale: true}",
    "classes": "{method: discriminant, variables: [weight, glucose, pulse], group: diet}",
}
DECIMAL = re.compile(r"(?<![\w.])[0-9]*\.[0-9]+(?:e-?[0-9]+)?")


def with_data(folder):
    shutil.copy(HERE / "diets.csv", folder)
    return folder


def spec_of(folder, analyses, rows=""):
    """``analyses`` has their names with spaces between, and ``rows`` is a filter."""
    keys = f", filter: {rows}" if rows else ""
    lines = [
        "reprokit: 1",
        f"data: {{d: {{file: diets.csv, variables: [weight, glucose, pulse, sleep]{keys}}}}}",
        "analyses:",
        *(f"  {name}: {ANALYSES[name]}" for name in analyses.split()),
    ]
    spec = with_data(folder) / "spec.yaml"
    spec.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return spec


def audit(document, analyses, rows=""):
    spec = spec_of(document.parent, analyses, rows)
    spec.write_text(f"{spec.read_text(encoding='utf-8')}document: {document.name}\n", encoding="utf-8")
    return reprokit.run(spec)


def audit_text(folder, text, analyses, suffix=".txt", rows=""):
    document = folder / f"document{suffix}"
    document.write_text(text, encoding="utf-8")
    return audit(document, analyses, rows)


def printed(run, verdict):
    """The numbers with this verdict from the data, without their signs."""
    found = (each for each in run.audit if each.verdict == verdict and each.basis == "data")
    return [each.printed.lstrip("-−<> ") for each in found]


def with_misprints(text, run, every):
    """Some of the numbers that agree, stand once and have four digits are raised by 17 in the last two."""
    long = (n for n in printed(run, "agrees") if re.fullmatch(r"[0.]*[1-9][0-9.]{4,}", n) and "." in n)
    misprints = []
    for number in [each for each in long if text.count(each) == 1][::every]:
        wrong = f"{Decimal(number) + Decimal(17).scaleb(Decimal(number).as_tuple().exponent):f}"
        misprints.append(wrong.removeprefix("0") if number.startswith(".") else wrong)
        text = text.replace(number, misprints[-1])
    return text, misprints


def output_of(*command, folder, script=None):
    need(shutil.which(command[0]), f"{command[0]} is not installed")
    done = subprocess.run(
        command, input=script, cwd=with_data(folder), capture_output=True, encoding="utf-8", check=True
    )
    return done.stdout
