"""Seeded trials with gaps, and steps for them, each beside the dplyr or tidyr that a person would write."""

import numpy as np
import pandas as pd
import yaml

from reprokit._data.access import Access
from reprokit._data.opening import open_dataset
from reprokit._spec import nodes
from reprokit._spec.datasets import DataSpec, opening_order


def files(seed):
    """Unequal groups in no order, with tied values, a subject with one trial, and one with no rt at all."""
    rng, n = np.random.default_rng(seed), 36
    trials = pd.DataFrame(
        {
            "subject": rng.permutation([*rng.choice([1, 2, 3, 4], n - 4), 5, 6, 6, 6]),
            "load": rng.choice(["low", "high"], n),
            "rt": rng.lognormal(6, 0.3, n).round(-1),
            "correct": rng.choice([0, 1, 1], n),
            "mood": rng.choice(["Never", "Sometimes", "Always"], n),
            **{f"q{i}": rng.integers(1, 6, n) for i in (1, 2, 3)},
        }
    )
    for name in ("rt", "correct", "mood", "q1", "q2", "q3"):
        trials[name] = trials[name].mask(rng.random(n) < 0.15)
    trials.loc[trials.subject == 6, "rt"] = np.nan
    people = pd.DataFrame(
        {"id": [6, 4, 9, 2, 1, 5], "age": rng.integers(18, 60, 6), "mood": ["a", "b", None, None, "a", "b"]}
    )
    tables = {"trials.csv": trials, "people.csv": people}
    return {
        name: table.to_csv(index=False, na_rep="NA", lineterminator="\n") for name, table in tables.items()
    }


def open_all(folder, text):
    """The data sets of a spec's ``data``."""
    top = nodes.parse(text, "spec.yaml")
    specs = {name: DataSpec(**node.plain()) for name, node in top.value.items()}
    opened = {}
    for name in opening_order(specs):
        opened[name] = open_dataset(name, specs[name], top.child(name), Access(folder), others=opened)
    return opened


def prepared(folder, steps, seed=1):
    """The trials after the steps, which are the items of a YAML list."""
    for name, text in files(seed).items():
        if not (folder / name).exists():
            (folder / name).write_text(text)
    items = "".join(f"    - {step}\n" for step in ([steps] if isinstance(steps, str) else steps))
    return open_all(folder, f"trials:\n  file: trials.csv\n  steps:\n{items}people: {{file: people.csv}}")[
        "trials"
    ]


def cells(table):
    """Each column as a list of numbers or of texts, with None for a missing cell."""
    return {
        name: [None if x != x else x for x in column.numbers.values.tolist()]
        if column.kind == "number"
        else [[*column.factor().levels, None][code] for code in column.factor().codes]
        for name, column in table.columns.items()
    }


def derive(ours, theirs=None, by=""):
    """One expression, in R the same unless it is given."""
    step = yaml.safe_dump(
        {"derive": {"new": ours}} | ({"by": by} if by else {}), default_flow_style=True, width=999
    )
    return step.strip(), f"mutate(new = {theirs or ours}{by and f', .by = {by}'})"


def summarise(ours, theirs):
    step = f"{{summarise: {{new: '{ours}'}}, by: [subject, load]}}"
    return step, f"summarise(new = {theirs}, .by = c(subject, load))"


MEDIANS = "{summarise: {rt: median(rt), trials: n()}, by: [subject, load]}"
R_MEDIANS = "summarise(rt = median(rt, na.rm = TRUE), trials = n(), .by = c(subject, load))"
R_WIDE = "pivot_wider(names_from = load, values_from = c(rt, trials), names_sep = '.')"

CASES = {
    "filter": ("filter: correct == 1 & rt > 300", "filter(correct == 1 & rt > 300)"),
    "filter by a flag": ("filter: correct", "filter(correct == 1)"),
    "filter within groups": (
        "{filter: abs(rt - mean(rt)) < 1.2 * sd(rt), by: subject}",
        "filter(abs(rt - mean(rt, na.rm = TRUE)) < 1.2 * sd(rt, na.rm = TRUE), .by = subject)",
    ),
    "filter whole groups": (
        "{filter: mean(correct) > 0.6 & n() > 1, by: [subject, mood]}",
        "filter(mean(correct, na.rm = TRUE) > 0.6 & n() > 1, .by = c(subject, mood))",
    ),
    "filter by row number": ('filter: "!row_number() %in% c(3, 7:9)"', "slice(-c(3, 7:9))"),
    "filter complete cases": ("filter: complete.cases(mood, q1:q3)", "drop_na(mood, q1:q3)"),
    "derive in order": (
        "derive: {rt: rt / 1000, speed: 1 / rt, fast: speed > 2.5}",
        "mutate(rt = rt / 1000, speed = 1 / rt, fast = speed > 2.5)",
    ),
    "truth in quotes": ("derive: {a: rt > 400, b: a %in% 'TRUE'}", "mutate(a = rt > 400, b = a %in% 'TRUE')"),
    "scale": derive("scale(rt)", "as.vector(scale(rt))", "load"),
    "centre": derive("scale(rt, scale = FALSE)", "as.vector(scale(rt, scale = FALSE))", "subject"),
    "rank": derive("rank(q1)", "rank(q1, na.last = 'keep')", "subject"),
    **{
        f"rank {ties}": derive(f'rank(q1, ties.method = "{ties}")', theirs, "load")
        for ties, theirs in {"min": "min_rank(q1)", "first": "row_number(q1)"}.items()
    },
    "rank max": derive('rank(q1, ties.method = "max")', "rank(q1, 'keep', 'max')"),
    "row number": derive("row_number() / n()", by="subject"),
    "lag": derive("lag(rt) + lead(q1, 2)", by="subject"),
    "lag of text": derive("lag(load) == load", by="subject"),
    "lag of a level": derive('lag(load) == "high" & toupper(mood) != "Never"', by="subject"),
    "diff": derive("diff(rt, 2)", "rt - lag(rt, 2)", "subject"),
    "cumsum": derive("cumsum(correct)", by="subject"),
    "one test for a group": derive("ifelse(n() > 3, rt, NA)", "if (n() > 3) rt else NA", "subject"),
    "cut": derive("cut(rt, c(0, 350, 412.5, Inf))"),
    "cut both ways": derive("cut(q1, c(-Inf, 2.5, Inf))"),
    "cut left": derive("cut(q1, c(-Inf, 2, 5), right = FALSE, include.lowest = TRUE)"),
    "cut equal": derive("cut(rt, 3)"),
    "cut codes": derive("cut(q1, breaks = c(1, 3, 5), labels = FALSE, include.lowest = TRUE)"),
    "cut quantiles": derive(
        'cut(rt, quantile(rt, c(0, 0.5, 1), na.rm = TRUE), c("fast", "slow"), include.lowest = TRUE)',
        by="load",
    ),
    "qnorm": derive("qnorm(q1 / 6) + pnorm(q2 - 3)"),
    "row means": derive("rowMeans(q1:q3, na.rm = TRUE)", "rowMeans(pick(q1:q3), na.rm = TRUE)"),
    "coalesce": derive("coalesce(q1, q2, 0)"),
    "coalesce text": derive("coalesce(mood, load)"),
    "text": derive('ifelse(rt > 400, "slow", ifelse(correct == 1, mood, NA))'),
    "text and numbers": derive('ifelse(correct == 1, q1, "wrong")'),
    "paste": derive('paste(toupper(load), subject, sep = "_")'),
    "paste gaps": derive("paste0(load, q1)", "ifelse(is.na(q1), NA, paste0(load, q1))"),
    "grepl": derive('grepl("ev", mood) + 2 * startsWith(load, "h") + 4 * endsWith(mood, "s") * is.na(q1)'),
    "substr": derive('gsub("e", "", tolower(substr(mood, 2, 6)))'),
    "as.numeric": derive(
        'as.numeric(sub("l", "1", substr(load, 1, 1))) + nchar(mood)',
        'ifelse(load == "low", 1, NA) + nchar(mood)',
    ),
    **{
        name: summarise(f"{name}(rt)", f"{name}(rt, na.rm = TRUE)")
        for name in ("mean", "median", "sd", "var", "sum", "IQR", "mad", "n_distinct")
    },
    **{
        name: summarise(f"{name}(rt)", f"if (all(is.na(rt))) NA else {name}(rt, na.rm = TRUE)")
        for name in ("min", "max")
    },
    **{name: summarise(f"{name}(rt > 400)", f"{name}(rt > 400, na.rm = TRUE)") for name in ("any", "all")},
    "first": summarise("first(mood)", "first(mood, na_rm = TRUE)"),
    "last": summarise("last(rt[correct == 1])", "last(rt[correct == 1], na_rm = TRUE)"),
    "quantile": summarise("quantile(rt, 0.3)", "quantile(rt, 0.3, na.rm = TRUE)"),
    "summary of some rows": summarise('mean(rt[mood != "Never"])', 'mean(rt[mood != "Never"], na.rm = TRUE)'),
    "summary with a key": summarise("n() * subject", "n() * subject[1]"),
    "summary of summaries": (
        "{summarise: {hits: sum(correct), rate: (hits + 0.5) / (n() + 1), z: qnorm(rate)}, by: mood}",
        "summarise(hits = sum(correct, na.rm = TRUE), rate = (hits + 0.5) / (n() + 1), z = qnorm(rate), "
        ".by = mood)",
    ),
    "summary of all": (
        "summarise: {rt: mean(rt), n: n()}",
        "summarise(rt = mean(rt, na.rm = TRUE), n = n())",
    ),
    "recode to numbers": (
        "recode: {mood: {Never: 1, Sometimes: 2, Always: 3}}",
        "mutate(mood = recode(mood, Never = 1, Sometimes = 2, Always = 3))",
    ),
    "recode some": (
        "recode: {mood: {Never: Rarely, Always: NA}}",
        "mutate(mood = recode(mood, Never = 'Rarely', Always = NA_character_))",
    ),
    "recode several": (
        'recode: {"q1:q2": {1: 5, 5: 1}, "q3, correct": {1: one}}',
        "mutate(across(q1:q2, ~ recode(as.double(.x), `1` = 5, `5` = 1)), "
        "across(c(q3, correct), ~ recode(as.character(.x), `1` = 'one')))",
    ),
    "join": ("{join: people, by: {subject: id}}", "left_join(people, by = c(subject = 'id'))"),
    "wide": ([MEDIANS, "wide: {id: subject, by: load, values: [rt, trials]}"], f"{R_MEDIANS} |> {R_WIDE}"),
    "wide means": (
        ["wide: {id: subject, by: load, values: rt, summarise: mean}", "derive: {cost: rt.high - rt.low}"],
        "pivot_wider(id_cols = subject, names_from = load, values_from = rt, names_prefix = 'rt.', "
        "values_fn = ~ mean(.x, na.rm = TRUE)) |> mutate(cost = rt.high - rt.low)",
    ),
    "wide text": (
        [
            "{summarise: {mood: last(mood)}, by: [subject, load]}",
            "wide: {id: subject, by: load, values: mood}",
        ],
        "summarise(mood = last(mood, na_rm = TRUE), .by = c(subject, load)) |> "
        "pivot_wider(names_from = load, values_from = mood, names_prefix = 'mood.')",
    ),
    "long": (
        'long: {columns: "q1:q3", by: item, values: answer}',
        "pivot_longer(q1:q3, names_to = 'item', values_to = 'answer')",
    ),
    "long text": ("long: {columns: [mood, load]}", "pivot_longer(c(mood, load))"),
    "long undoes wide": (
        [
            MEDIANS,
            "wide: {id: subject, by: load, values: [rt, trials]}",
            "long: {columns: [rt.high, rt.low, trials.low], by: load, values: [rt, trials]}",
        ],
        f"{R_MEDIANS} |> {R_WIDE} |> "
        "pivot_longer(c(rt.high, rt.low, trials.low), names_to = c('.value', 'load'), names_sep = '[.]')",
    ),
    "long by two": (
        [
            "derive: {left_near: q1, left_far: q2, right_near: q3}",
            'long: {columns: "left_near:right_near", by: [side, range]}',
        ],
        "mutate(left_near = q1, left_far = q2, right_near = q3) |> "
        "pivot_longer(left_near:right_near, names_to = c('side', 'range'), names_sep = '_')",
    ),
}
