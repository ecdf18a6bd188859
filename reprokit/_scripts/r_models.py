"""The statistical calls of R and statsmodels."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from .calls import within_factors
from .expressions import value_of, values_in
from .flow import Flow
from .formulas import Model, factorial, terms
from .r_frames import frame, selected
from .r_values import columns_in, formula_in, is_constant, is_true, word
from .syntax import NA, Node, Unreadable, call, chain, name, number, parse

if TYPE_CHECKING:
    from .r import Reader

_LACKING = """
gam bam gamm gamm4 gamlss glmmTMB glmmPQL glmer.nb nlmer nlme nls gls brm stan_glm stan_glmer stan_lmer
MCMCglmm sem cfa lavaan growth process mediate ivreg iv_robust plm rq rlm lmrob polr clm clmm multinom mlogit
clogit geeglm gee zeroinfl hurdle betareg tobit survreg flexsurvreg coxme crr rma rma.mv metagen svyglm
svycoxph glmnet cv.glmnet rdrobust att_gt adonis adonis2 fa factanal ttestBF anovaBF lmBF arima probit mnlogit
""".split()  # noqa: SIM905

_METHODS = {
    **dict.fromkeys(("lm", "lm_robust", "feols", "felm", "ols", "wls", "from_formula"), "regression"),
    **dict.fromkeys(("aov", "manova", "oneway.test", "aov_car", "anova_test"), "anova"),
    **dict.fromkeys(("glm", "glm.nb", "feglm", "fepois", "lrm", "logit", "poisson"), "glm"),
    **dict.fromkeys(("coxph", "cph", "survdiff", "survfit", "survfit2"), "survival"),
    **dict.fromkeys(("lmer", "glmer", "lme", "mixed", "mixedlm"), "mixed"),
}
_FAMILIES = {
    **dict.fromkeys(("binomial", "lrm", "logit"), "binomial"),
    **dict.fromkeys(("poisson", "fepois"), "poisson"),
    **dict.fromkeys(("glm.nb", "negativebinomial"), "negative-binomial"),
}
_TYPES = {"1": 1, "2": 2, "3": 3, "I": 1, "II": 2, "III": 3}
_DEFAULT_TYPES = {"aov": "1", "manova": "1", "anova": "1", "anova_lm": "1", "from_formula": "3"}
_DEFAULT_TYPES |= {"aov_car": "3", "aov_ez": "3"}
_ERRORS = {f"hc{k}": f"hc{k}" for k in range(4)} | {"stata": "hc1", "hetero": "hc1", "white": "hc1"}


def _names_in(*nodes: Node | None) -> list[str]:
    parts = (part for node in nodes if node for part in node.walk())
    return list(dict.fromkeys(part.text for part in parts if part.kind in ("name", "text")))


def _data(reader: Reader, node: Node) -> Flow | None:
    """The frame that a call names."""
    others = node.unnamed
    data = node.bound("").get("data") or next((arg for arg in others if arg.kind == "frame"), None)
    if not data and others[1:] and formula_in(others[0]) and others[1].kind == "name":
        data = others[1] if others[1].text not in _FAMILIES else None
    return reader.frame(data) if data else None


def _sides(reader: Reader, node: Node) -> tuple[Flow, Node, Node] | None:
    """The rows that a call with a formula uses, and the formula's two sides."""
    formula = next(filter(None, map(formula_in, node.unnamed[:2])), None)
    formula = formula or formula_in(node.bound("").get("formula", node.bound("").get("fixed", NA)))
    if not formula:
        return None
    flow = _data(reader, node)
    left, right = (reader.value(side.replaced({".": number(".")}), flow) for side in (NA, *formula.args)[-2:])
    flow = flow or reader.source(left, right)
    if rows := node.bound("").get("subset"):
        flow = flow.filter(reader.value(rows, flow))
    if flow.listed and any(term.text == "." for term in right.walk()):
        rest = [name(column) for column in flow.drop(_names_in(left)).columns]
        dotted = formula.args[-1].replaced({".": chain("+", rest)})
        right = reader.value(dotted, flow)
    return flow, left, right


def _model(reader: Reader, node: Node) -> None:
    if not (sides := _sides(reader, node)):
        return _factorial(reader, node) if "dv" in node.labels else None
    (flow, left, right), given, function = sides, node.bound(""), node.text
    model, method = Model(flow), _METHODS[function]
    options: dict[str, Any] = {}
    if function in ("feols", "feglm", "fepois", "felm"):
        right, absorbed, instruments, cluster = (*terms(right, "|"), NA, NA, NA)[:4]
        if left.calls("~") or instruments.kind == "call":
            return reader.record.add(node.at, f"{function} with instruments", None, flow)
        given = {"fixed_effects": absorbed, "cluster": cluster} | node.bound("fml data vcov")
    added = terms(right)
    special = {
        term.text: term.args[0] for term in added if term.calls("Error", "cluster", "offset") and term.args
    }
    added, given = [term for term in added if not term.calls(*special)], special | given
    if left.calls("Surv"):
        times = left.bound("time event")
        left = call("Surv", *(times[key] for key in ("time", "time2", "event") if key in times))
    responses = columns_in(*terms(left)) if function == "from_formula" else columns_in(left)
    if "Error" in special:
        unit, *within = _names_in(special["Error"]) or [""]
        between = [call("factor", name(each)) for each in _names_in(*added) if each not in (unit, *within)]
        return _repeated(reader, node, model, left, [unit, *within], [chain("*", between)] if between else [])
    if method in ("glm", "mixed"):
        family = given.get("family") or next((a for a in node.unnamed[1:] if a.text in _FAMILIES), None)
        named = (word(family) or function).lower()
        if (family and named not in (*_FAMILIES, "gaussian")) or {"probit", "cloglog"} & {*_names_in(family)}:
            return reader.record.add(
                node.at, f"{function} ({' '.join([named, *_names_in(family)[-1:]][-1:])})", None, flow
            )
        options["family"] = _FAMILIES.get(named)
        method = "regression" if method == "glm" and not options["family"] else method
    if method == "mixed":
        options["reml"] = None if is_true(given.get("REML"), word(given.get("method")) != "ML") else False
        added += given["random"].args[-1:] if "random" in given else []
        added += [call("|", number(1), given["groups"])] if "groups" in given else []
    if method == "survival" and word(given.get("ties", given.get("method"))) == "breslow":
        options["ties"] = "breslow"
    options["formula"] = model.formula(responses, added)
    for key in ("weights", "offset"):
        options[key] = model.column(reader.value(given[key], flow)) if key in given else None
    options |= {"levels": model.levels} | ({} if "test" in given else _errors(function, given, model))
    if method in ("regression", "anova"):
        test = word(given.get("test")) or function
        options["type"] = _TYPES.get(word(given.get("type")) or _DEFAULT_TYPES.get(test, ""))
        method = "manova" if responses[1:] else "anova" if test != function else method
    for design in _idesigns(given, model.columns(responses)) if "idesign" in given else [{}]:
        reader.record.add(node.at, function, method, model.flow, **options, within=design)
    if function in ("feols", "feglm", "fepois") and options.get("absorb") and not {"vcov", "se"} & {*given}:
        # Before its version 0.13, fixest clustered by the first fixed effect unless told otherwise.
        options["cluster"] = options["cluster"] or options["absorb"][0]
        reader.record.add(node.at, function, method, model.flow, **options)
    return None


def _errors(function: str, given: dict[str, Node], model: Model) -> dict[str, Any]:
    """The options for absorbed effects, and for robust or clustered errors."""
    asked = next((given[key] for key in ("vcov", "se", "se_type", "cov_type") if key in given), NA)
    settings = asked.bound("x cluster" if asked.text == "vcovCL" else "x type") | given
    clusters = _names_in(
        settings.get("cluster"), settings.get("clusters"), asked if asked.calls("~") else None
    )
    usual = {"vcovHC": "hc3", "sandwich": "hc0"}.get(asked.text, "hc2" if function == "lm_robust" else "")
    kind = _ERRORS.get(asked.text.lower()) or _ERRORS.get(word(settings.get("type")).lower())
    kind = kind or ("hc0" if is_true(given.get("robust")) else "" if asked.text == "classical" else usual)
    clusters = clusters or _names_in(given.get("cov_kwds"))[1:]
    absorb = model.columns(map(name, _names_in(given.get("fixed_effects"))))
    cluster = model.flow.resolve(clusters[0]) if clusters else None
    return {"absorb": absorb, "cluster": cluster, "vcov": None if cluster else kind}


def _idesigns(given: dict[str, Node], responses: Sequence[str]) -> Iterator[dict[str, list[str]]]:
    """Each way in which the factors of car's ``idesign`` could lie over the responses."""
    factors, count = _names_in(given["idesign"]), len(responses)
    if len(factors) == 1:
        yield within_factors({factors[0]: count}, responses)
    for size in range(2, min(count, 20)) if len(factors) == 2 else ():
        for first, second in (factors, factors[::-1]) if count % size == 0 else ():
            yield within_factors({first: size, second: count // size}, responses)


def _repeated(
    reader: Reader, node: Node, model: Model, response: Node, repeated: Sequence[str], between: Sequence[Node]
) -> None:
    """An analysis of variance of long data. With no factor within units, each unit's mean is analysed."""
    formula, variable = model.formula([response], between), model.column(response)
    kind = _TYPES.get(word(node.bound("").get("type")) or _DEFAULT_TYPES.get(node.text, ""))
    flow, repeated = model.flow, [model.flow.resolve(each) for each in repeated if each]
    if len(repeated) == 1:
        units = flow.grouped([*repeated, *_names_in(*between)])
        flow, repeated = units.summarise([(variable, call("mean", name(variable)))]), []
    variables = [variable] if repeated else None
    reader.record.add(
        node.at, node.text, "anova", flow, repeated, formula=formula, type=kind, variables=variables
    )


def _factorial(reader: Reader, node: Node) -> None:
    """ezANOVA and its like, which name their columns."""
    given = node.bound("id dv data between within" if node.text == "aov_ez" else "data dv wid within")
    flow, unit = reader.frame(given.get("data", NA)), _names_in(given.get("wid", given.get("id")))
    covariates = _names_in(given.get("covariate"), given.get("between_covariates"))
    between = factorial(_names_in(given.get("between")), covariates)
    _repeated(
        reader,
        node,
        Model(flow),
        (*given.get("dv", NA).items, NA)[0],
        unit[:1] + _names_in(given.get("within")),
        between,
    )


def _refit(reader: Reader, node: Node) -> Node | None:
    """A call that takes a fitted model, and changes it or says how to test it."""
    fit = node.args[0] if node.args else NA
    if fit.kind != "fit" or fit.text not in _METHODS or any(arg.kind == "fit" for arg in node.args[1:]):
        return None
    given = node.bound({"update": "object formula.", "coeftest": "x vcov"}.get(node.text, "x"))
    changes = {key.rstrip("."): arg for key, arg in given.items() if arg is not fit}
    old = next(filter(None, map(formula_in, fit.args)), None)
    if node.text == "update" and old and (new := changes.get("formula")) and new.calls("~"):
        left, right = (name("."), *new.args)[-2:]
        changes["formula"] = call("~", left.replaced({".": old.args[0]}), right.replaced({".": old.args[-1]}))
        fit = fit._replace(args=tuple(changes["formula"] if arg is old else arg for arg in fit.args))
    if "anova" in node.text.lower():
        changes |= {"test": name(node.text), "type": changes.get("type", changes.get("typ", name("")))}
    again = call(fit.text, *fit.args, *changes.values(), labels=[*fit.labels, *changes], at=node.at)
    _model(reader, again)
    return again._replace(kind="fit")


def _hypothesis(reader: Reader, node: Node) -> None:
    if len(node.args) > 1 and node.args[0].kind == "fit" and node.args[0].text in _METHODS:
        _model(reader, node.args[0]._replace(kind="call"))
        reader.record.test_last(node.at, node.text, [parse(each.text) for each in node.args[1].items])


def _sample(reader: Reader, *nodes: Node) -> tuple[Model, list[Node]]:
    """The frame that some vectors come from. ``x[condition]`` chooses its rows."""
    if (
        len(nodes) == 1
        and nodes[0].kind == "name"
        and not nodes[0].flow
        and not reader.source().has(nodes[0].text)
    ):
        nodes = (frame(reader.frame(nodes[0])),)
    flow, columns = reader.source(*nodes), columns_in(*nodes)
    if conditions := [column.args[1] for column in columns if column.calls("rows")]:
        flow = flow.filter(conditions[0])
    return Model(flow), [column.args[0] if column.calls("rows") else column for column in columns]


def _two_groups(reader: Reader, first: Node, second: Node) -> tuple[Flow, dict[str, Any]]:
    """Two samples as two groups of one frame. They are other rows of the same columns, or other columns."""
    (a, x), (b, y) = _sample(reader, first), _sample(reader, second)
    one, other = a.flow.history, b.flow.history
    shared = next((k for k, (s, t) in enumerate(zip(one, other, strict=False)) if s.keys != t.keys), None)
    if a.flow.files != b.flow.files or len(x) != len(y):
        raise Unreadable
    if shared is None:
        columns = a.columns([*x, *y])
        flow = a.flow.long(columns, "group", ["value"])
        return flow, {"variables": ["value"], "group": "group", "levels": columns}
    rules = [
        chain("&", [parse(step.keys["filter"]) for step in steps[shared:] if "filter" in step.keys])
        for steps in (one, other)
    ]
    variables = a.columns(x)
    flow = replace(a.flow, history=(*one[:shared], *(s for s in a.flow.history[shared:] if s.writes)))
    if all(
        rule.calls("==") and rule.args[0][:2] == rules[0].args[0][:2] and is_constant(rule.args[1])
        for rule in rules
    ):
        group, levels = Model(flow).column(rules[0].args[0]), [rule.args[1].text for rule in rules]
        return flow, {"variables": variables, "group": group, "levels": levels}
    rule = parse("ifelse(A %in% TRUE, 1, ifelse(B %in% TRUE, 2, NA))").replaced(
        {"A": rules[0], "B": rules[1]}
    )
    flow = flow.derive("compared", rule).filter(parse("!is.na(compared)"))
    return flow, {"variables": variables, "group": "compared", "levels": ["1", "2"]}


def _comparison(reader: Reader, node: Node) -> None:
    """t tests, rank tests and Hotelling's tests, of vectors or of a formula."""
    given, function = node.bound("x y" if node.text != "kruskal.test" else "x g"), node.text
    first, second = given.get("x", given.get("X", NA)), given.get("y", given.get("Y"))
    paired = is_true(given.get("paired"), function in ("ttest_rel", "wilcoxon"))
    null = given.get("mu", given.get("popmean", NA))
    repeated: list[str] = []
    options: dict[str, Any]
    if (sides := _sides(reader, node)) or "g" in given:
        flow, left, right = sides or (reader.source(first), first, given["g"])
        model = Model(flow)
        options = {"variables": model.columns(columns_in(left))}
        group = None if right.kind == "literal" else model.column(right)
        flow = model.flow
        if paired and group:
            flow, repeated = flow.grouped([group]).derive("pair", call("row_number")), ["pair", group]
        else:
            options["group"] = group
    elif second and not paired and not is_constant(second):
        flow, options = _two_groups(reader, first, second)
    else:
        model, columns = _sample(reader, first, *([second] if second and paired else []))
        names, half = model.columns(columns), len(columns) // 2
        options = (
            {"first": names[:half], "second": names[half:]} if paired and second else {"variables": names}
        )
        flow, null = model.flow, second if second and not paired else null
    method = _COMPARISONS[function]
    options["mu0"] = values_in(" ".join(item.text for item in null.items))
    if method == "one-sample":
        method = "two-sample" if options.get("group") else "paired" if "first" in options else method
    else:
        options["alternative"] = {"l": "less", "g": "greater"}.get(word(given.get("alternative"))[:1])
    if method == "t-test" and options.get("group"):
        pooled = is_true(given.get("var.equal", given.get("equal_var")), function == "ttest_ind")
        options["variance"] = "pooled" if pooled else "unequal"
    if method == "rank-test":
        options |= {key: is_true(given[key]) for key in ("exact", "correct") if key in given}
    reader.record.add(node.at, function, method, flow, repeated, **options)


def _vectors(reader: Reader, node: Node, signature: str) -> tuple[Model, list[str]]:
    """The columns of a call that takes vectors, a frame or a formula."""
    if sides := _sides(reader, node):
        model, columns = Model(sides[0]), [*terms(sides[1]), *terms(sides[2])]
    else:
        given = node.bound(signature)
        model, columns = _sample(reader, *(given[key] for key in signature.split() if key in given))
    if not (names := model.columns(column for column in columns if column.kind != "literal")):
        raise Unreadable
    return model, names


def _correlation(reader: Reader, node: Node) -> None:
    (model, names), given = _vectors(reader, node, "x y"), node.bound("")
    kind = word(given.get("method", given.get("type"))) or node.text
    if kind.startswith("k"):
        return reader.record.add(node.at, f"{node.text} (kendall)", None, model.flow)
    kind = "spearman" if kind.startswith("s") else ""
    return reader.record.add(node.at, node.text, "correlation", model.flow, variables=names, kind=kind)


def _counts(reader: Reader, node: Node) -> None:
    model, names = _vectors(reader, node, "x y")
    correct = None if is_true(node.bound("").get("correct"), True) else False
    rows, columns = (*names, "")[:2]
    reader.record.add(
        node.at, node.text, "cross-table", model.flow, rows=rows, columns=columns, correct=correct
    )


def _table(reader: Reader, node: Node) -> Node:
    model, names = _vectors(reader, node, "x")
    return call("table", *(name(column, model.flow) for column in names))


def _components(reader: Reader, node: Node) -> None:
    (model, names), given = _vectors(reader, node, "x"), node.bound("")
    scale = node.text == "principal" or any(is_true(given.get(key)) for key in ("scale", "scale.", "cor"))
    count = value_of(word(given.get("nfactors")))
    rotation = "varimax" if count and word(given.get("rotate")) in ("", "varimax") else None
    reader.record.add(
        node.at,
        node.text,
        "pca",
        model.flow,
        variables=names,
        scale=scale,
        components=count,
        rotation=rotation,
    )


def _discriminant(reader: Reader, node: Node) -> None:
    model, names = _vectors(reader, node, "x grouping")
    group = names.pop(0 if any(map(formula_in, node.args)) else -1)
    reader.record.add(node.at, node.text, "discriminant", model.flow, group=group, variables=names)


def _description(reader: Reader, node: Node) -> None:
    given = node.bound("x by" if node.text in ("tapply", "describeBy") else "x")
    by = _names_in(*(given.get(key) for key in ("by", "strata", "group", "INDEX")))
    if sides := _sides(reader, node):
        variables, *groups = terms(sides[2], "|")
        model, columns, by = Model(sides[0]), terms(variables), _names_in(*groups)
    elif choice := given.get("include", given.get("vars")):
        model = Model(reader.frame(given.get("data", given.get("x", NA))))
        columns = [name(column) for column in selected(model.flow, [choice])]
    else:
        model, columns = _sample(reader, given.get("x", given.get("data", NA)))
    by = model.columns(map(name, by))
    if variables_ := [column for column in model.columns(columns) if column not in by]:
        reader.record.add(node.at, node.text, "describe", model.flow, variables=variables_, by=by)


_COMPARISONS = {
    **dict.fromkeys(("t.test", "t_test", "ttest_ind", "ttest_rel", "ttest_1samp"), "t-test"),
    **dict.fromkeys(("wilcox.test", "wilcox_test", "kruskal.test", "kruskal_test"), "rank-test"),
    **dict.fromkeys(("mannwhitneyu", "wilcoxon"), "rank-test"),
    **dict.fromkeys(("HotellingsT2", "HotellingsT2Test", "hotelling.test"), "one-sample"),
}

STATISTICS: dict[str, Callable[[Reader, Node], Node | None]] = {
    **dict.fromkeys(
        _LACKING, lambda reader, n: reader.record.add(n.at, n.text, None, _data(reader, n) or Flow())
    ),
    **dict.fromkeys(_METHODS, _model),
    **dict.fromkeys(_COMPARISONS, _comparison),
    **dict.fromkeys(("ezANOVA", "aov_ez"), _factorial),
    **dict.fromkeys(("Anova", "Manova", "anova", "anova_lm", "coeftest", "update", "fit"), _refit),
    **dict.fromkeys(("cor", "cor.test", "corr.test", "rcorr", "pearsonr", "spearmanr"), _correlation),
    **dict.fromkeys(("chisq.test", "fisher.test", "mcnemar.test", "CrossTable"), _counts),
    **dict.fromkeys(("prcomp", "princomp", "principal"), _components),
    **dict.fromkeys(("tbl_summary", "table1", "CreateTableOne", "tapply"), _description),
    **dict.fromkeys(("describe", "describeBy", "stat.desc"), _description),
    "lda": _discriminant,
    "linearHypothesis": _hypothesis,
    "xtabs": _table,
}
