"""The audit's verdicts on numbers collected from published examples.

Run as ``python -m benchmarks.audit_published FOLDER [--list] [--keep DIR]``. FOLDER has a folder for each
case, with ``data.csv`` or ``summary.json``, and a ``case.json`` whose ``printed`` lists each number's
``label``, its ``text`` and, if it does not agree, a model-labelled ``cause``. The publications' data
and numbers are not ours to copy, so the specs are written from that folder into a temporary one.
"""

import argparse
import json
import re
import shutil
import tempfile
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from pathlib import Path

import yaml

import reprokit
from reprokit._spec.numbers import parse_printed

KINDS = {
    None: "Agrees",
    "truncation": "Rounding of some kind",
    "double_rounding": "Rounding of some kind",
    "rounded_intermediate": "Rounding of some kind",
    "misprint": "Misprint",
    "wrong_hypothesis": "Wrong hypothesis",
    "early_stopping": "Iteration stopped early",
    "unexplained": "Unexplained",
}


@dataclass
class Case:
    """``labels`` maps a pattern of labels to ``ANALYSIS/QUANTITY``. ``decimal`` settles a 2,327."""

    analyses: dict
    labels: dict
    data: dict = field(default_factory=dict)
    decimal: str = "point"


CELL = r"(\[[\d,]+\])"
END = "(lower|upper)"
CRITERIA = {"Pillai": "pillai", "Wilks": "wilks", "Hotelling-Lawley": "hotelling_lawley", "Roy": "roy"}
COLUMNS = {"value": "", "F": ".f", "df1": ".df1", "df2": ".df2", "p": ".p_value"}
MANOVA = {
    rf"(.+) {criterion} {column}": rf"a/\1.{name}{ending}"
    for criterion, name in CRITERIA.items()
    for column, ending in COLUMNS.items()
}
ANOVA = {
    "(between|regression) SS": "a/ss_model",
    "between MS": "a/ms_model",
    "(within|residual) SS": "a/ss_error",
    "within MS": "a/ms_error",
    "F": "a/f",
    "R-squared": "a/r_squared",
    "residual SD": "a/residual_sd",
}
ONE_WAY = Case({"a": {"method": "manova", "formula": "y ~ factor(group)"}}, ANOVA)
GROUPS = {"method": "two-sample", "data": ["g1", "g2"]}

CASES = {
    "jw-electricity": Case(
        {"pooled": GROUPS, "unequal": {**GROUPS, "covariance": "unequal", "df_rule": "johnson-wichern"}},
        {
            f"S_pooled{CELL}": r"pooled/cov\1",
            "pooled critical T2": "pooled/critical",
            f"S_pooled eigenvalue{CELL}": r"pooled/eigenvalues\1",
            rf"pooled interval (\w+) {END}": r"pooled/intervals.t2[\1, \2]",
            rf"large-sample interval (\w+) {END}": r"unequal/intervals.chi2[\1, \2]",
            "unequal-covariance T2": "unequal/t2",
            "chi-square critical": "unequal/chi2.critical",
            f"most critical combination{CELL}": r"unequal/discriminant\1",
            "nu": "unequal/df_error",
            "approximate critical T2": "unequal/critical",
        },
    ),
    "jw-em-5-13": Case(
        {"a": {"method": "em", "steps": 1}}, {f"mu{CELL}": r"a/mean\1", f"Sigma{CELL}": r"a/cov\1"}
    ),
    "jw-madison-overtime": Case(
        {"a": {"method": "t2-chart", "variables": ["legal", "extraordinary"]}},
        {
            f"mean{CELL}": r"a/mean\1",
            r"SD (\w+)": r"a/sd[\1]",
            f"S{CELL}.*": r"a/cov\1",
            rf"control limit (\w+) {END}": r"a/individual_limits[\1, \2]",
            "chi-square.*": "a/ucl",
        },
    ),
    "jw-microwave": Case(
        {"a": {"method": "one-sample", "variables": ["x1", "x2"], "mu0": [0.562, 0.589]}},
        {
            f"mean{CELL}": r"a/mean\1",
            f"S{CELL}": r"a/cov\1",
            f"S_inverse{CELL}": r"a/cov_inverse\1",
            r"eigenvalue (\d)": r"a/eigenvalues[\1]",
            r"eigenvector (\d)\[(\d)\]": r"a/eigenvectors[\2, \1]",
            r"F\(.*": "a/f_critical",
            "critical T2": "a/critical",
            "T2 at mu0": "a/t2",
            "major half-axis": "a/half_lengths[1]",
            "minor half-axis": "a/half_lengths[2]",
            "axis ratio": "a/axis_ratio",
            r"t\(.*": "a/multiplier.bonferroni",
            rf"T2 interval mu(\d) {END}": r"a/intervals.t2[\1, \2]",
            rf"Bonferroni interval mu(\d) {END}": r"a/intervals.bonferroni[\1, \2]",
        },
        {"derive": {"x1": "closed^0.25", "x2": "open^0.25"}},
        decimal="comma",
    ),
    "jw-plastic-film": Case(
        {
            "a": {
                "method": "manova",
                "formula": "cbind(tear, gloss, opacity) ~ rate * additive",
                "levels": {"rate": ["Low", "High"], "additive": ["Low", "High"]},
                "hypotheses": {
                    "main effects": {"coefficients": ["rateHigh", "additiveHigh"]},
                    "groups": {"terms": ["rate", "additive", "rate:additive"]},
                },
            }
        },
        MANOVA,
    ),
    "jw-tables-5-3-5-4": Case(
        {"a": {"method": "interval-ratio", "n": [15, 25, 50, 100, "inf"], "p": [2, 4, 10]}},
        {
            r"Table 5.3 t n=(\w+)": r"a/multiplier.t[n=\1]",
            r"Table 5.3 c n=(\w+) p=(\d+)": r"a/multiplier.t2[n=\1, p=\2]",
            r"Table 5.4 ratio n=(\w+) p=(\d+)": r"a/ratio[n=\1, p=\2]",
        },
        decimal="comma",
    ),
    "missing-plot-rcbd-3x3": Case(
        {
            "a": {
                "method": "missing-plot",
                "formula": "y ~ block + treatment",
                "test": "treatment",
                "draws": 0,
            }
        },
        {
            "fill value": "a/filled",
            "bias of treatment SS": "a/bias",
            r"total SS \(filled\)": "a/total_filled",
            r"(\w+) SS \(filled\)": r"a/\1.h_filled",
            "error SS": "a/e",
            r"adjusted (\w+) df": r"a/df_\1",
        },
    ),
    "nist-atmwtag": ONE_WAY,
    "nist-longley": Case(
        {"a": {"method": "manova", "formula": "y ~ x1 + x2 + x3 + x4 + x5 + x6"}},
        {
            "B0": "a/coefficients[1]",
            "SE B0": "a/coefficients.se[1]",
            r"B(\d)": r"a/coefficients[x\1]",
            r"SE B(\d)": r"a/coefficients.se[x\1]",
            **ANOVA,
        },
    ),
    "nist-numacc4": Case(
        {"a": {"method": "serial", "draws": 0}},
        {"mean": "a/mean", "SD": "a/sd", "lag-1 autocorrelation": "a/autocorrelation"},
    ),
    "nist-smls07": ONE_WAY,
    "psu-swiss-banknotes": Case(
        {"a": {"method": "two-sample", "group": "type", "levels": ["real", "fake"]}},
        {
            r"mean (\w+) real": r"a/mean1[\1]",
            r"mean (\w+) fake": r"a/mean2[\1]",
            r"pooled variance (\w+)": r"a/cov[\1, \1]",
            "Bonferroni t": "a/multiplier.bonferroni",
            "T2": "a/t2",
            "F": "a/f",
            rf"T2 interval (\w+) {END}": r"a/intervals.t2[\1, \2]",
            rf"Bonferroni interval (\w+) {END}": r"a/intervals.bonferroni[\1, \2]",
        },
    ),
    "qcc-ryan": Case(
        {
            "a": {
                "method": "t2-chart",
                "subgroup": "subgroup",
                "limits": "exact",
                "alpha": 1 - (1 - 0.0027) ** 2,
            }
        },
        {
            f"centre{CELL}": r"a/mean\1",
            f"S{CELL}": r"a/cov\1",
            "det S": "a/det_cov",
            "UCL": "a/ucl",
            "upper prediction limit": "a/prediction_limit",
        },
    ),
    "rencher-rootstock": Case(
        {
            "a": {
                "method": "manova",
                "formula": "cbind(girth4, ext4, girth15, weight15) ~ factor(rootstock)",
                "hypotheses": {
                    "contrasts": {
                        "terms": "factor(rootstock)",
                        "contrasts": [[2, -1, -1, -1, -1, 2], [1, 0, 0, 0, 0, -1]],
                    },
                    "rootstock": {"terms": "factor(rootstock)"},
                },
            }
        },
        {f"E{CELL}": r"a/e\1", **MANOVA},
    ),
    "schafer-cholesterol": Case(
        {"a": {"method": "em"}},
        {
            f"observed mean{CELL}": r"a/observed.mean\1",
            f"observed SD{CELL}": r"a/observed.sd\1",
            f"mu{CELL}": r"a/mean\1",
            f"Sigma{CELL}": r"a/cov\1",
            "-2 loglik": "a/deviance",
        },
    ),
    "stata-ucla-profile": Case(
        {
            "a": {
                "method": "manova",
                "formula": "cbind(y1, y2, y3) ~ factor(grp)",
                "hypotheses": {
                    "grp": {"terms": "factor(grp)"},
                    "parallelism": {"terms": "factor(grp)", "responses": [[1, -1, 0], [0, 1, -1]]},
                },
            }
        },
        {f"grand mean{CELL}": r"a/mean\1", **MANOVA},
    ),
}


def data_sets(source: Path, case: Case, folder: Path) -> dict:
    if (source / "data.csv").exists():
        shutil.copyfile(source / "data.csv", folder / f"{source.name}.csv")
        return {"data": {"file": f"{source.name}.csv", **case.data}}
    if not (source / "summary.json").exists():
        return {}
    groups = json.loads((source / "summary.json").read_text(), parse_float=str)["groups"]
    keys = ("n", "names", "mean", "cov")
    return {f"g{i}": {"summary": {key: group[key] for key in keys}} for i, group in enumerate(groups, 1)}


def is_ambiguous(text: str) -> bool:
    try:
        parse_printed(text)
    except reprokit.SpecError:
        return True
    return False


def write_spec(source: Path, folder: Path) -> tuple[Path, list[dict]]:
    """The spec, and the case's numbers in the order in which it holds them.

    An analysis's numbers are one group, but for a cell printed again or one that needs a decimal mark.
    """
    case = CASES[source.name]
    groups = defaultdict(dict)
    for entry in json.loads((source / "case.json").read_text())["printed"]:
        matches = (
            m.expand(to) for label, to in case.labels.items() if (m := re.fullmatch(label, entry["label"]))
        )
        name, _, quantity = next(matches).partition("/")
        mark = case.decimal if is_ambiguous(entry["text"]) else None
        repeat = quantity in groups[name, mark, False]
        groups[name, mark, repeat][quantity] = entry
    analyses = {name: {**keys, "printed": []} for name, keys in case.analyses.items()}
    for (name, mark, _), group in groups.items():
        texts = {quantity: entry["text"] for quantity, entry in group.items()}
        analyses[name]["printed"].append({"decimal": mark, **texts} if mark else texts)
    spec = {"reprokit": 1, "data": data_sets(source, case, folder), "analyses": analyses}
    path = folder / f"{source.name}.yaml"
    path.write_text(yaml.safe_dump(spec, sort_keys=False, allow_unicode=True), encoding="utf-8")
    return path, [
        e for name in analyses for key, group in groups.items() if key[0] == name for e in group.values()
    ]


def audit_cases(cases: Path, folder: Path, listing: bool) -> Counter:
    counts = Counter()
    for name in CASES:
        path, entries = write_spec(cases / name, folder)
        for entry, finding in zip(entries, reprokit.run(path).audit, strict=True):
            kind = KINDS[entry.get("cause")]
            counts[kind, finding.verdict] += 1
            counts[kind, "cause"] += finding.verdict == "differs" and finding.cause is not None
            if listing and (finding.cause or finding.verdict != "agrees" or entry.get("cause")):
                outcome = f"{finding.verdict}, {finding.cause}: {finding.explanation}"
                print(f"- {name}, {entry['label']} = {entry['text']} ({entry.get('cause')}): {outcome}")
    return counts


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("cases", type=Path, help="the folder of cases")
    parser.add_argument(
        "--list", action="store_true", help="also list each number that does not simply agree"
    )
    parser.add_argument("--keep", type=Path, help="write the specs to this folder")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as temporary:
        folder = arguments.keep or Path(temporary)
        folder.mkdir(parents=True, exist_ok=True)
        counts = audit_cases(arguments.cases, folder, arguments.list)
    print("\n| Model's label | Numbers | `agrees` | `rounding` | `differs` | of which with a cause |")
    print("|---|--:|--:|--:|--:|--:|")
    for kind in dict.fromkeys(KINDS.values()):
        row = [counts[kind, verdict] for verdict in ("agrees", "rounding", "differs")]
        print(f"| {kind} | {sum(row)} | {' | '.join(map(str, row))} | {counts[kind, 'cause']} |")


if __name__ == "__main__":
    main()
