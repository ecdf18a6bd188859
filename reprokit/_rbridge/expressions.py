"""Parsed expressions as R source."""

from __future__ import annotations

from dataclasses import dataclass
from decimal import Decimal

from .._data.evaluation.binding import PASSED_ON, constant_text, is_text
from .._spec.expressions import BINARY, COMPARISONS, UNARY, Call, ColumnName, Constant, Tree, unsummarised
from .._spec.functions import ROW_SUMMARIES, SHIFTS, SUMMARIES
from .literals import Code, call, literal, symbols

_TIGHTEST = 10
_CONDITIONS = {*COMPARISONS, "&", "|", "!", "%in%", "is.na", "complete.cases", "any", "all"}
_CONDITIONS |= {"grepl", "startsWith", "endsWith"}
# Where R's function of the same name would do something else, or base R has none.
_FORMS = {
    "quantile": "quantile({}, na.rm = TRUE, names = FALSE)",
    "n_distinct": "length(unique(na.omit({})))",
    "first": "dplyr::first({}, na_rm = TRUE)",
    "last": "dplyr::last({}, na_rm = TRUE)",
    "coalesce": "dplyr::coalesce({})",
    "rank": 'rank({}, na.last = "keep")',
    "scale": "as.vector(scale({}))",
    "as.numeric": "suppressWarnings(as.numeric({}))",
    **{name: f"{name}({{}}, fixed = TRUE)" for name in ("grepl", "sub", "gsub")},
}


@dataclass(frozen=True)
class Writer:
    """Writes for ``with`` or ``subset`` on the data frame ``frame``, or else for a verb of dplyr."""

    frame: str | None = None

    def code(self, tree: Tree, power: int = 0) -> Code:
        """R source for a tree, in brackets if it binds less tightly than ``power``."""
        own = _TIGHTEST
        if isinstance(tree, ColumnName):
            text: str = symbols([tree.name])[tree.name]
        elif isinstance(tree, Constant):
            text = "NA" if tree.value is None else literal(tree.value)
            own = UNARY["-"] if text.startswith("-") else own
        elif tree.function in UNARY and len(tree.arguments) == 1:
            own = UNARY[tree.function]
            text = tree.function + self.code(tree.arguments[0], max(own, UNARY["-"]))
        elif tree.function in BINARY:
            own = BINARY[tree.function]
            text = self._binary(tree)
        else:
            text = self._function(tree)
        return Code(f"({text})" if own < power else text)

    @property
    def size(self) -> str:
        return f"nrow({self.frame})" if self.frame else "dplyr::n()"

    def _binary(self, tree: Call) -> str:
        operator, own = tree.function, BINARY[tree.function]
        left = self.code(tree.arguments[0], own + (operator == "^" or own == BINARY["=="]))
        if operator == "%in%":
            return f"{left} %in% {call('c', *map(self.code, tree.arguments[1:]))}"
        right = self.code(tree.arguments[1], own + (operator != "^"))
        return f"{left}^{right}" if operator == "^" else f"{left} {operator} {right}"

    def _function(self, tree: Call) -> str:
        function, arguments = tree.function, [*map(self.code, tree.arguments)]
        if function == "n":
            return self.size
        if function == "row_number":
            return f"seq_len({self.size})" if self.frame else "dplyr::row_number()"
        if function == "[":
            return f"{self.code(tree.arguments[0], _TIGHTEST)}[{arguments[1]}]"
        if function in SHIFTS:
            return self._shifted(tree, arguments)
        if function == "cut":
            return self._cut(tree, arguments)
        if function in ("min", "max") and not self.frame:
            # Of a group with no values, these would be infinite.
            return _FORMS["quantile"].format(f"{arguments[0]}, {int(function == 'max')}")
        if function == "ifelse" and _is_single(tree.arguments[0]) and not _is_single(tree):
            # R's ifelse gives as many values as its test has.
            varying = next(part for each in tree.arguments[1:] for part in unsummarised(each))
            arguments[0] = Code(f"rep({arguments[0]}, length({self.code(varying)}))")
        listed = ", ".join(arguments)
        listed = f"cbind({listed})" if function in ROW_SUMMARIES else listed
        listed += "".join(f", {key} = {literal(value)}" for key, value in tree.settings if key != "fixed")
        if function in ("paste", "paste0"):
            # R would paste the letters NA.
            parts = (
                code
                for code, each in zip(arguments, tree.arguments, strict=True)
                if not isinstance(each, Constant) or each.value is None
            )
            whole = " & ".join(f"!is.na({part})" for part in parts) or "TRUE"
            return f"ifelse({whole}, {function}({listed}), NA)"
        plain = f"{function}({{}}{', na.rm = TRUE' if function in SUMMARIES else ''})"
        return _FORMS.get(function, plain).format(listed)

    def _shifted(self, tree: Call, arguments: list[Code]) -> str:
        if self.frame and tree.function != "lead":
            gap = "NA" if tree.shift == 1 else f"rep(NA, {tree.shift})"
            if tree.function == "diff":
                return f"c({gap}, diff({', '.join(arguments)}))"
            return f"head(c({gap}, {arguments[0]}), -{tree.shift})"
        moved = f"dplyr::{'lead' if tree.function == 'lead' else 'lag'}({', '.join(arguments)})"
        return (
            f"({self.code(tree.arguments[0], BINARY['-'])} - {moved})" if tree.function == "diff" else moved
        )

    def _cut(self, tree: Call, arguments: list[Code]) -> str:
        labels = tree.arguments[2] if len(arguments) > 2 else None
        if isinstance(labels, Call):
            values = (each.value for each in labels.arguments if isinstance(each, Constant))
            arguments[2] = literal([constant_text(value) for value in values if value is not None])
        settings = [f"{key} = {literal(value)}" for key, value in tree.settings]
        text = f"cut({', '.join([*arguments, *settings])})"
        return f"as.character({text})" if is_text(tree) else text


def may_be_logical(tree: Tree) -> bool:
    """Whether R may give truth values, where we have ones and zeros."""
    if not isinstance(tree, Call):
        return isinstance(tree, Constant) and not isinstance(tree.value, Decimal | str)
    if tree.function in PASSED_ON:
        return all(map(may_be_logical, tree.arguments[PASSED_ON[tree.function]]))
    return tree.function in _CONDITIONS


def _is_single(tree: Tree) -> bool:
    """Whether R computes one value, and not one for each row."""
    return next(unsummarised(tree), None) is None
