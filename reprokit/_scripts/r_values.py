"""The functions of R and pandas that give a constant or a column."""

from __future__ import annotations

import operator
from collections.abc import Sequence

from .expressions import Translations, first_that_holds, globs, matching, skipping_missing
from .flow import Flow
from .syntax import MAX_SIZE, NA, TRUE, Node, Unreadable, call, name, number, parse, text


def is_constant(node: Node) -> bool:
    return all(item.kind in ("literal", "text") for item in node.items)


def is_true(node: Node | None, default: bool = False) -> bool:
    return default if node is None else node.text == "TRUE"


def word(node: Node | None) -> str:
    return node.text if node else ""


def vector(items: Sequence[Node]) -> Node:
    return items[0] if len(items) == 1 else call("c", *items)


def flow_of(*nodes: Node) -> Flow | None:
    """The frame that some values come from: of several, the one that has come furthest."""
    flows = (part.flow for node in nodes for part in node.walk() if part.flow)
    return max(flows, key=lambda flow: len(flow.history), default=None)


def columns_in(*nodes: Node) -> list[Node]:
    """Each column of some frames, matrices and vectors."""
    found: list[Node] = []
    for node in nodes:
        if node.kind == "frame" and node.flow and node.flow.listed:
            found += [name(column, node.flow) for column in node.flow.columns]
        elif node.kind == "frame":
            raise Unreadable
        else:
            found += columns_in(*node.args) if node.calls("c", "cbind", "table") else [node]
    return found


def formula_in(node: Node) -> Node | None:
    if node.kind == "text" and "~" in node.text:
        node = parse(node.text.replace("np.", ""))
    return node if node.calls("~") else None


def _combined(node: Node) -> Node:
    pairs = [
        (label or inner, item)
        for label, arg in zip(node.labels, node.args, strict=True)
        for inner, item in zip(arg.labels if arg.calls("c") else [""], arg.items, strict=True)
    ]
    return call("c", *(item for _, item in pairs), labels=[label for label, _ in pairs])


def _sequence(node: Node) -> Node:
    if len(node.args) != 2 or not all(arg.kind == "literal" for arg in node.args):
        return node
    first, last = (arg.whole for arg in node.args)
    step = 1 if first <= last else -1
    return call("c", *map(number, range(first, last + step, step)[:MAX_SIZE]))


def _arithmetic(node: Node) -> Node:
    if node.text == "-" and len(node.args) == 1 and node.args[0].calls("%in%"):
        return call("!", *node.args)  # All rows but which(...)
    if len(node.args) != 2 or not all(arg.kind == "literal" and arg.text.isdecimal() for arg in node.args):
        return node
    return number({"+": operator.add, "-": operator.sub}[node.text](*(arg.whole for arg in node.args)))


def _pasted(node: Node) -> Node:
    named, parts = node.bound(""), [arg.items for arg in node.unnamed]
    if not parts or not all(parts) or not all(map(is_constant, node.unnamed)):
        return node
    gap = named["sep"].text if "sep" in named else " " if node.text == "paste" else ""
    count = min(max(map(len, parts)), MAX_SIZE // len(parts))
    pasted = [text(gap.join(part[k % len(part)].text for part in parts)) for k in range(count)]
    joined = "collapse" in named
    return text(named["collapse"].text.join(each.text for each in pasted)) if joined else vector(pasted)


def _reformulated(node: Node) -> Node:
    given = node.bound("termlabels response")
    right = " + ".join(item.text for item in given.get("termlabels", NA).items)
    return parse(f"{word(given.get('response'))} ~ {right}")


def _names(node: Node) -> Node:
    return call("c", *(text(column.text) for column in columns_in(*node.args[:1])))


def _length(node: Node) -> Node:
    first = node.args[0] if node.args else NA
    return number(len(columns_in(first))) if first.calls("c") or first.kind == "frame" else call("n")


def _set(node: Node) -> Node:
    if len(node.args) != 2 or not all(map(is_constant, node.args)):
        raise Unreadable
    first, second = ({item.text: item for item in arg.items} for arg in node.args)
    kept = first | second if node.text == "union" else {k: v for k, v in first.items() if k not in second}
    return call("c", *kept.values())


def _matches(node: Node) -> Node:
    given = node.bound("pattern x" if node.text.startswith("grep") else "x pattern")
    patterns, searched = globs(word(given.get("pattern"))), given.get("x", NA)
    if searched.calls("c"):
        return call("c", *map(text, matching((item.text for item in searched.args), patterns)))
    return call("like", searched, *map(text, patterns))


def _recoded(subject: Node, old: Sequence[Node], new: Sequence[Node]) -> Node:
    if len(old) != len(new):
        raise Unreadable
    return call("recode", subject, *(each for pair in zip(old, new, strict=True) for each in pair))


def _factor(node: Node) -> Node:
    given = node.bound("x levels labels")
    subject, levels, labels = given.get("x", NA), given.get("levels"), given.get("labels")
    order = levels.items if levels and is_constant(levels) else ()
    if labels and is_constant(labels):
        old = order or [
            text(level) for level in (subject.flow.order(subject.text, ()) if subject.flow else ())
        ]
        if len(old) == len(labels.items):
            return call("factor", _recoded(subject, old, labels.items), *labels.items)
    return call("factor", subject, *order)


def _releveled(node: Node) -> Node:
    first = [item for arg in node.args[1:] if is_constant(arg) for item in arg.items]
    return call("factor", *node.args[:1], *first)


def _recode(node: Node) -> Node:
    """dplyr's recode has old = new, and forcats's has new = old."""
    pairs = [(text(k), v) for k, v in zip(node.labels, node.args, strict=True) if k and k[0] != "."]
    if not pairs:
        raise Unreadable
    old, new = zip(*pairs, strict=True)
    return _recoded(node.args[0], *((new, old) if node.text == "fct_recode" else (old, new)))


def _cases(node: Node) -> Node:
    cases = [(arg.args[0], arg.args[1]) for arg in node.args if arg.calls("~") and len(arg.args) == 2]
    if node.text == "case_match":
        cases = [(call("%in%", node.args[0], values), result) for values, result in cases]
    return first_that_holds(cases, node.bound("").get(".default", NA))


def _by_row(node: Node) -> Node:
    """rowMeans and its like, of a frame or a matrix. pandas skips missing cells, and R does if asked."""
    function, named = {"mean": "rowMeans", "sum": "rowSums"}.get(node.text, node.text), node.bound("")
    spread = call(function, *columns_in(*node.unnamed))
    return skipping_missing(function)(spread) if is_true(named.get("na.rm"), "axis" in named) else spread


def _summary(node: Node) -> Node:
    several = "axis" in node.labels or (node.args and node.args[0].calls("c"))
    return _by_row(node) if several else call(node.text, *node.unnamed[:1])


def _complete(node: Node) -> Node:
    whole = node.args and node.args[0].kind == "frame" and node.args[0].flow
    return whole.complete() if whole else call("complete.cases", *columns_in(*node.args))


def _equal(node: Node) -> Node:
    """``is.na(x) == FALSE``, as people write ``!is.na(x)``."""
    if len(node.args) == 2 and node.args[0].calls("is.na") and node.args[1].text in ("TRUE", "FALSE"):
        return node.args[0] if node.args[1].text == TRUE.text else call("!", node.args[0])
    return node


FUNCTIONS: Translations = {
    **dict.fromkeys(("as.vector", "unlist", "droplevels", "(", "astype", "as.logical"), "A"),
    **dict.fromkeys(("all_of", "any_of", "one_of", "zap_labels", "fct_drop", "print", "return", "Q"), "A"),
    **dict.fromkeys(("as.numeric", "as.integer", "as.double"), "codes(A)"),
    **dict.fromkeys(("c", "list", ".", "vars", "append"), _combined),
    **dict.fromkeys((":", "seq"), _sequence),
    **dict.fromkeys(("+", "-"), _arithmetic),
    **dict.fromkeys(("paste", "paste0", "str_c"), _pasted),
    **dict.fromkeys(("here", "file.path", "path"), lambda node: node.args[-1] if node.args else NA),
    **dict.fromkeys(("as.formula", "formula"), lambda node: formula_in((*node.args, NA)[0]) or node),
    **dict.fromkeys(("names", "colnames"), _names),
    **dict.fromkeys(("length", "ncol"), _length),
    **dict.fromkeys(("setdiff", "union"), _set),
    **dict.fromkeys(("grep", "grepl", "str_detect", "%like%"), _matches),
    **dict.fromkeys(("factor", "as.factor", "as_factor", "ordered", "C", "Categorical", "i"), _factor),
    **dict.fromkeys(("relevel", "fct_relevel"), _releveled),
    **dict.fromkeys(("recode", "recode_factor", "fct_recode"), _recode),
    **dict.fromkeys(("case_when", "case_match"), _cases),
    **dict.fromkeys(("rowMeans", "rowSums"), _by_row),
    **dict.fromkeys(("mean", "sum", "median", "sd", "var", "min", "max"), _summary),
    **dict.fromkeys(("if_else", "fifelse"), "ifelse(A, B, C)"),
    **dict.fromkeys(("replace_na", "fillna"), "coalesce"),
    **dict.fromkeys(("isna", "isnull"), "is.na(A)"),
    **dict.fromkeys(("notna", "notnull"), "!is.na(A)"),
    **dict.fromkeys(("%nin%", "%notin%", "%!in%"), "!(A %in% B)"),
    "==": _equal,
    "as.character": lambda node: node if flow_of(node) else (*node.args, NA)[0],
    "between": "A >= B & A <= C",
    "complete.cases": _complete,
    "isin": "A %in% B",
    "na_if": "ifelse(A %in% B, NA, A)",
    "replace": "ifelse(B %in% TRUE, C, A)",
    "reformulate": _reformulated,
    "which": "A %in% TRUE",
}
