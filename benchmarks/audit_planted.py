"""The audit's verdicts on errors planted in seeded analyses of raw data, and the time that it takes.

Run as ``python -m benchmarks.audit_planted [TRIALS]``. Each trial draws normal data, prints the usual
numbers of one method to 3 to 6 significant digits, and spoils one of them. Half the trials print only
the spoiled quantity, which leaves the audit no other numbers to go by. A mistake that moves its number
by less than 3 units of the last digit is drawn again. Further trials spoil or truncate a whole group.
"""

import math
import sys
import time
from collections import Counter
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from scipy import special

import reprokit

T2 = (
    "mean cov cov_inverse t2 f p_value f_critical critical eigenvalues half_lengths multiplier.t "
    "intervals.t2 intervals.t intervals.bonferroni"
)
CRITERIA = ("pillai", "wilks", "hotelling_lawley", "roy")
PRINTED = {
    "one-sample": f"{T2} wilks",
    "paired": T2,
    "two-sample": f"{T2} mean1 mean2",
    "manova": "e a.h " + " ".join(f"a.{name}{end}" for name in CRITERIA for end in ("", ".f", ".p_value")),
    "missing-plot": "filled e h t0_squared adjusted.critical adjusted.p_value correct.p_value",
    "t2-chart": "mean cov sd ucl individual_limits",
    "em": "mean cov loglik",
}
T2_METHODS = ("one-sample", "paired", "two-sample")


@dataclass
class Trial:
    rng: np.random.Generator
    data: pd.DataFrame
    keys: dict
    digits: int

    def __post_init__(self):
        self.result = self.run()["a"]

    def run(self, data=None, **keys):
        data = self.data if data is None else data
        return reprokit.run({"data": {"d": data}, "analyses": {"a": {**self.keys, **keys}}})

    def pick(self, options):
        return options[self.rng.integers(len(options))]

    def any_quantity(self):
        return self.pick(PRINTED[self.keys["method"]].split())

    def decimals(self, name):
        """A vector or matrix has the same decimals throughout, as it would in print."""
        typical = np.median(np.abs(self.result[name]))
        return max(self.digits - 1 - math.floor(math.log10(typical)), 0)

    def unit(self, name):
        return 10.0 ** -self.decimals(name)

    def texts(self, name, value):
        return np.char.mod(f"%.{self.decimals(name)}f", value)

    def one_cell(self, name, change):
        value = np.array(self.result[name])
        index = tuple(self.rng.integers(size) for size in value.shape)
        value[index] = change(float(value[index]))
        return name, value


def draw(rng, method):
    p, n = int(rng.integers(2, 5)), int(rng.integers(15, 60))
    names = [f"y{j}" for j in range(p)]
    root = (np.eye(p) + 0.3 * rng.normal(size=(p, p))) * 10 ** rng.uniform(0, 1, p)
    centre = np.abs(root).sum(axis=0) * rng.uniform(1, 5, p)

    def rows(count):
        return pd.DataFrame((centre + rng.normal(size=(count, p)) @ root).round(2), columns=names)

    data, keys = rows(n), {}
    formula = f"cbind({', '.join(names)}) ~ a + b"
    if method == "one-sample":
        keys = {"mu0": (centre + 0.2 * rng.normal(size=p) @ root).round(1).tolist()}
    elif method == "paired":
        data, keys = data.join(rows(n).add_prefix("z")), {"first": names, "second": [f"z{y}" for y in names]}
    elif method == "two-sample":
        data, keys = data.assign(g=rng.permutation(np.resize(["u", "v"], n))), {"group": "g"}
    elif method == "manova":
        a, b = (rng.permutation(np.resize(list(levels), n + 10)) for levels in ("rstu", "vwx"))
        data, keys = rows(n + 10).assign(a=a, b=b), {"formula": formula}
    elif method == "missing-plot":
        data = rows(30).assign(a=np.resize(list("rstuv"), 30), b=np.repeat(list("ABCDEF"), 5))
        data.loc[rng.integers(30), names] = np.nan
        keys = {"formula": formula, "test": "a", "draws": 0}
    elif method == "em":
        holes = rng.random((n, p)) < 0.2
        holes[:, 0] = holes[: 2 * p] = False
        data = data.mask(holes)
    return Trial(rng, data, {"method": method, **keys}, int(rng.integers(3, 7)))


def shifted(least, most):
    def plant(trial):
        name = trial.any_quantity()
        units = trial.pick([-1, 1]) * int(math.exp(trial.rng.uniform(math.log(least), math.log(most + 1))))
        return trial.one_cell(name, lambda x: round(x, trial.decimals(name)) + units * trial.unit(name))

    return plant


def relabelled(trial):
    pairs = [("t2", "f"), ("f", "t2"), ("critical", "f_critical"), ("p_value", "chi2.p_value")]
    pairs += [("intervals.bonferroni", "intervals.t"), ("intervals.t2", "intervals.bonferroni")]
    pairs += [("wilks", "likelihood_ratio")] * (trial.keys["method"] == "one-sample")
    if trial.keys["method"] == "manova":
        pairs = [(f"a.{a}", f"a.{b}") for a in CRITERIA for b in CRITERIA if a != b]
    name, other = trial.pick(pairs)
    return name, trial.result[other]


def divisor(trial):
    """Rows drawn in towards their mean have the covariance matrix with divisor n."""
    data, n = trial.data, len(trial.data)
    name = trial.pick(["cov", "t2", "f", "p_value", "eigenvalues", "intervals.t2"])
    return name, trial.run(data.mean() + (data - data.mean()) * math.sqrt((n - 1) / n))["a"][name]


def other_df(trial):
    r = trial.result
    df1, df2 = trial.pick([(r.df1, r.n - 1), (r.df1, r.df2 - 1), (r.df1 - 1, r.df2), (r.df2, r.df1)])
    return trial.pick(
        [("p_value", special.fdtrc(df1, df2, r.f)), ("f_critical", special.fdtri(df1, df2, 0.95))]
    )


def one_tail(trial):
    r = trial.result
    half = special.stdtrit(r.df_error, 0.95) * r.se
    return trial.pick([("p_value", r.p_value / 2), ("intervals.t", np.c_[r.mean - half, r.mean + half])])


def with_option(names, key, values):
    def plant(trial):
        name = trial.pick(names.split())
        return name, trial.run(**{key: trial.pick(values)})["a"][name]

    return plant


def naive(trial):
    name = trial.pick(["adjusted.critical", "adjusted.p_value", "correct.p_value", "h", "t0_squared"])
    _, dot, end = name.partition(".")
    return name, trial.result[f"naive.{end}" if dot else f"{name}_biased"]


def swapped_digits(trial):
    name = trial.any_quantity()

    def swap(x):
        digits = list(str(round(abs(x) / trial.unit(name))))
        i = trial.rng.integers(max(len(digits) - 1, 1))
        digits[i : i + 2] = digits[i : i + 2][::-1]
        return math.copysign(int("".join(digits)) * trial.unit(name), x)

    return trial.one_cell(name, swap)


def swapped_cells(trial):
    name = trial.pick(
        [name for name in PRINTED[trial.keys["method"]].split() if np.size(trial.result[name]) > 1]
    )
    value = np.array(trial.result[name])
    cells = trial.rng.choice(value.size, 2, replace=False)
    value.flat[cells] = value.flat[cells[::-1]]
    return name, value


def slipped_point(trial):
    return trial.one_cell(trial.any_quantity(), lambda x: x * trial.pick([0.1, 10, 100]))


def lost_sign(trial):
    names = [name for name in PRINTED[trial.keys["method"]].split() if np.min(trial.result[name]) < 0]
    name = trial.pick(names or ["cov" if "cov" in trial.result else "e"])
    return trial.one_cell(name, abs)


EVERY = tuple(PRINTED)
# The error, its right cause, the methods in which it is planted, and the function that plants it.
KINDS = [
    ("3 to 9 units in the last place", None, EVERY, shifted(3, 9)),
    ("10 to 1,000 units", None, EVERY, shifted(10, 1000)),
    ("Another quantity", "wrong_label", (*T2_METHODS, "manova"), relabelled),
    ("Divisor n", "divisor", ("one-sample", "paired"), divisor),
    ("Other df", "df", T2_METHODS, other_df),
    ("Other α", "alpha", T2_METHODS, with_option("critical f_critical intervals.t2", "alpha", [0.01, 0.1])),
    ("One tail", "one_tail", T2_METHODS, one_tail),
    (
        "Type I sums of squares",
        "sum_of_squares",
        ("manova",),
        with_option("a.h a.wilks a.pillai.f a.roy.p_value", "type", [1]),
    ),
    (
        "SAS's approximation",
        "approximation",
        ("manova",),
        with_option("a.hotelling_lawley.f a.hotelling_lawley.p_value", "approximation", ["sas"]),
    ),
    ("The naive test", "naive_test", ("missing-plot",), naive),
    ("EM stopped early", "early_stopping", ("em",), with_option("mean cov", "steps", [1, 2, 3, 5])),
    ("Lost sign", "sign", EVERY, lost_sign),
    ("Swapped digits", "swapped_digits", EVERY, swapped_digits),
    ("Swapped cells", "swapped_cells", EVERY, swapped_cells),
    ("Slipped decimal point", "decimal_point", EVERY, slipped_point),
]


def planted_finding(rng, method, plant):
    """The finding on the cell that the error moved most, and how many untouched numbers were flagged."""
    while True:
        trial = draw(rng, method)
        for _ in range(5):
            name, value = plant(trial)
            wrong, right = trial.texts(name, value), trial.texts(name, trial.result[name])
            units = np.abs(wrong.astype(float) - right.astype(float)) / trial.unit(name)
            if units.max() > 2.5:
                others = PRINTED[method].split() if rng.random() < 0.5 else []
                printed = {other: trial.texts(other, trial.result[other]) for other in others} | {name: wrong}
                findings = trial.run(printed=printed).audit
                own = [f for f in findings if f.quantity.partition("[")[0] == name]
                return own[units.argmax()], sum(f.verdict != "agrees" for f in findings if f not in own)


def measure(trials, seed=0):
    """For each kind of error, how many trials ended in each way."""
    table = {}
    for number, (label, cause, methods, plant) in enumerate(KINDS):
        rng, counts = np.random.default_rng([seed, number]), Counter()
        for trial in range(trials if cause else 5 * trials):
            finding, flagged = planted_finding(rng, methods[trial % len(methods)], plant)
            differs = finding.verdict == "differs"
            named = "none" if finding.cause is None else "right" if finding.cause == cause else "other"
            counts.update(trials=1, differs=int(differs), flagged=flagged, **{named: int(differs)})
        table[label] = counts
    return table


def printed_group(trial, texts, result):
    """A few of the method's usual quantities, at most four cells of each, as one group."""
    names = PRINTED[trial.keys["method"]].split()
    group = {}
    for name in trial.rng.choice(names, min(len(names), int(trial.rng.integers(2, 5))), replace=False):
        for index in list(np.ndindex(np.shape(trial.result[name])))[:4]:
            key = f"{name}[{', '.join(str(i + 1) for i in index)}]" if index else str(name)
            units = float(np.asarray(result[name])[index]) / trial.unit(name)
            group[key] = str(trial.texts(name, texts(units) * trial.unit(name)))
    return group


def off_by(least, most):
    def write(rng, units):
        size = int(math.exp(rng.uniform(math.log(least), math.log(most + 1))))
        return round(units) + int(rng.choice([-1, 1])) * size

    return write


def one_in_five(rng, units):
    return off_by(1, 1)(rng, units) if rng.random() < 0.2 else round(units)


def with_more_digits(trial):
    """The result from rows that round to the trial's, which have two decimals."""
    numbers = trial.data.select_dtypes("number")
    return trial.run(trial.data.assign(**numbers + trial.rng.uniform(-0.005, 0.005, numbers.shape)))["a"]


# How every number of a group is written, in units of its last digit, and from which result.
GROUPS = [
    ("Every number off by 1 to 9 units", off_by(1, 9), None),
    ("Every number off by 3 to 1,000 units", off_by(3, 1000), None),
    ("One number in five off by 1 unit", one_in_five, None),
    ("Every number cut off", lambda _, units: math.trunc(units * (1 + 1e-12)), None),
    ("Computed from rows with more digits", lambda _, units: round(units), with_more_digits),
]


def measure_groups(trials, seed=0):
    """For each way of writing a whole group, the verdicts on its numbers that do not agree."""
    table = {}
    for number, (label, write, source) in enumerate(GROUPS):
        rng, counts = np.random.default_rng([seed, 100 + number]), Counter()
        for each in range(trials):
            trial = draw(rng, EVERY[each % len(EVERY)])
            group = printed_group(trial, partial(write, rng), source(trial) if source else trial.result)
            for finding in trial.run(printed=group).audit:
                if finding.verdict != "agrees":
                    cause = {None: "none", "follows": "none", "rounded_rows": "rows"}.get(
                        finding.cause, "other"
                    )
                    counts.update(["numbers", cause if finding.verdict == "differs" else "rounding"])
        table[label] = counts
    return table


def large_result(wrong):
    """The quantities of a large MANOVA, and the findings and CPU time for 1,000 of them in groups of four."""
    rng = np.random.default_rng(0)
    data = pd.DataFrame(rng.normal(size=(600, 4)).round(3)).add_prefix("y")
    data = data.assign(**{name: rng.choice(list("uv"), 600) for name in "abcdef"})
    keys = {"method": "manova", "formula": "cbind(y0, y1, y2, y3) ~ a * b * c * d * e * f"}
    start = time.process_time()
    result = reprokit.run({"data": {"d": data}, "analyses": {"a": keys}})["a"]
    alone = time.process_time() - start
    names = [name for name, value in result.values.items() if isinstance(value, float) and value % 1]
    names = [name for name in names if "log10" not in name][:1000]
    errors = np.zeros(len(names))
    errors[rng.choice(len(names), wrong, replace=False)] = rng.integers(3, 300, wrong) * 1e-4
    cells = [(name, f"{result[name] + error:.4f}") for name, error in zip(names, errors, strict=True)]
    printed = [dict(cells[i : i + 4]) for i in range(0, len(cells), 4)]
    start = time.process_time()
    findings = reprokit.run({"data": {"d": data}, "analyses": {"a": {**keys, "printed": printed}}}).audit
    return len(result.values), findings, time.process_time() - start - alone


def seconds_for_500_claims(share, summary):
    """CPU time that about 500 claims on 14 variables add to a run, when ``share`` of them are off."""
    rng = np.random.default_rng(0)
    rows = rng.normal(5, 2, (60, 14))
    rounded = {
        "n": 60,
        "mean": np.char.mod("%.3f", rows.mean(axis=0)),
        "cov": np.char.mod("%.3f", np.cov(rows.T)),
    }
    data = {"summary": rounded} if summary else pd.DataFrame(rows).add_prefix("y")
    spec = {"data": {"d": data}, "analyses": {"a": {"method": "one-sample", "mu0": [5] * 14}}}
    result = reprokit.run(spec)["a"]
    start = time.process_time()
    reprokit.run(spec)
    alone = time.process_time() - start
    printed = {}
    for name in T2.split():
        shape = np.shape(result[name])
        errors = (rng.random(shape) < share) * rng.integers(3, 300, shape) * 1e-5
        printed[name] = np.char.mod("%.5f", result[name] + errors)
    spec["analyses"]["a"]["printed"] = printed
    start = time.process_time()
    claims = len(reprokit.run(spec).audit)
    return claims, time.process_time() - start - alone


def main():
    trials = int(sys.argv[1]) if len(sys.argv) > 1 else 100
    table = measure(trials)
    for title, diagnosable in (("All arbitrary errors", False), ("All diagnosable errors", True)):
        table[f"**{title}**"] = sum(
            (table[kind[0]] for kind in KINDS if bool(kind[1]) == diagnosable), Counter()
        )
    print("| Planted error | Trials | `differs` | Right cause | Another cause | No cause |")
    print("|---|--:|--:|--:|--:|--:|")
    for label, counts in table.items():
        shares = (f"{counts[key] / counts['trials']:.1%}" for key in ("differs", "right", "other", "none"))
        print(f"| {label} | {counts['trials']:,} | {' | '.join(shares)} |")
    print(f"\nNumbers of other quantities flagged: {sum(table[kind[0]]['flagged'] for kind in KINDS)}\n")
    print("| Whole group | Numbers off | `rounding` | Rounded rows | Another cause | No cause |")
    print("|---|--:|--:|--:|--:|--:|")
    for label, counts in measure_groups(2 * trials).items():
        shares = (f"{counts[key] / counts['numbers']:.1%}" for key in ("rounding", "rows", "other", "none"))
        print(f"| {label} | {counts['numbers']:,} | {' | '.join(shares)} |")
    print("\n| Data | Claims | Wrong | Seconds |\n|---|--:|--:|--:|")
    for summary in (False, True):
        for share in (0, 0.15, 1):
            claims, seconds = seconds_for_500_claims(share, summary)
            print(f"| {'Summary' if summary else 'Rows'} | {claims} | {share:.0%} | {seconds:.2f} |")
    for wrong in (0, 100):
        size, findings, seconds = large_result(wrong)
        named = sum(finding.cause is not None for finding in findings)
        print(f"| {size:,} quantities | {len(findings):,} | {wrong}, {named} with a cause | {seconds:.2f} |")


if __name__ == "__main__":
    main()
