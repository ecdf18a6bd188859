"""The printed forms of tests: ICSNP's and rrcov's T², and the (M)ANOVA tables of stats and car."""

from __future__ import annotations

import re
from collections import deque
from collections.abc import Callable, Sequence

from ..._core.errors import ReprokitError, SpecError
from ..._core.text import counted, unknown
from ..._declare.view import View
from ..reference import Reference
from .arrays import positions, read_array, read_grid
from .lines import Cell, Line, is_cell, is_printed, trailing_cells

CRITERIA = {"Pillai": "pillai", "Wilks": "wilks", "Hotelling-Lawley": "hotelling_lawley", "Roy": "roy"}

_CRITERION = "|".join(CRITERIA)
_COLUMN = re.compile(rf"num Df|den Df|approx F|test stat|Sum Sq|Mean Sq|F value|Pr\(>F\)|Df|{_CRITERION}")
_ENDINGS = {"approx F": ".f", "num Df": ".df1", "den Df": ".df2", "Pr(>F)": ".p_value"}
_UNIVARIATE = {"Sum Sq": ".ss", "Mean Sq": ".ms", "F value": ".f", "Pr(>F)": ".p_value"}
_RESIDUALS = {"Df": "df_error", "Sum Sq": "ss_error", "Mean Sq": "ms_error"}
_STARS = ("***", "**", "*", ".")
_KEY = r"T\.2|T\^?2|T²|F|df[12]?|p-value"
_PAIR = re.compile(rf"({_KEY}) ?([=<]) ?(\S+?)(?:, ?(?={_KEY})|,?$| )")
_REMEDY = (
    "Delete it, type its numbers under their quantities, or bind a vector or matrix to its quantity, "
    "as in 'cov: |' under 'transcript:'."
)


class OutputReader:
    """Reads output line by line. ``term`` is the hypothesis of a table that names none."""

    def __init__(self, lines: Sequence[Line], view: View, term: str | None = None) -> None:
        self.lines = deque(Line(" ".join(line.text.split()), line.place) for line in lines)
        self.view = view
        self.term = term
        self.criterion: str | None = None
        self.cells: list[Cell] = []
        self.faults: list[ReprokitError] = []

    def read(self) -> None:
        forms: list[tuple[str, Callable[[Line, re.Match[str]], None] | None]] = [
            (r"data:.*|Signif\. codes:.*|(?:[‘'][*. ]+[’'] ?|[0-9.]+ )*[‘'][*. ]+[’'](?: [0-9.]+)?", None),
            (rf"(?:{_KEY}) ?[=<].*", self.statistics),
            (r"alternative hypothesis: [^0-9]* equal to c?\(([^()]*)\)['’]?", self.hypothesis),
            (r"sample estimates:", self.estimates),
            (rf"Type I+ MANOVA Tests: ({_CRITERION}) test statistic", self.name_criterion),
            (r"(?:Term|Multivariate Tests?): (.+)", self.name_term),
            (r"Sum of squares and products for (error|the hypothesis):", self.products),
            (rf"(?:(?:{_COLUMN.pattern}) ?)+", self.table),
        ]
        while self.lines:
            line = self.lines.popleft()
            found = next(((m, read) for form, read in forms if (m := re.fullmatch(form, line.text))), None)
            try:
                if found is None and line.has_numbers:
                    raise line.not_understood(_REMEDY)
                if found and found[1]:
                    found[1](line, found[0])
            except SpecError as error:
                self.faults.append(error.at(line.place))

    def take(self, belongs: Callable[[Line], object]) -> list[Line]:
        taken = []
        while self.lines and belongs(self.lines[0]):
            taken.append(self.lines.popleft())
        return taken

    def require(self, name: str, line: Line) -> Reference:
        if name not in self.view.result:
            method = self.view.result.method
            raise SpecError(
                f"this line gives {name}, which this {method} analysis does not have.", line.place
            )
        return Reference(name)

    def add(self, name: str, text: str, line: Line) -> None:
        self.require(name, line)
        axes = self.view.labels(name)
        if any(len(axis) != 1 for axis in axes):
            raise SpecError(f"this line gives one {name}, and this analysis has several.", line.place)
        if is_printed(text):
            self.cells.append(Cell(Reference(name, (0,) * len(axes)), text, line.place))

    def statistics(self, first: Line, _: re.Match[str]) -> None:
        """Beside two df, a lone T.2 or T^2 is the F statistic. Beside one, it is T², referred to χ²."""
        lines = [first]
        while lines[-1].text.endswith((",", "=", "<", "p-value")) and self.lines:
            lines.append(self.lines.popleft())
        text = " ".join(line.text for line in lines)
        pairs = list(_PAIR.finditer(text))
        if "".join(pair[0] for pair in pairs) != text:
            raise first.not_understood("Paste R's lines as they are, after 'transcript: |'.")
        keys = {pair[1] for pair in pairs}
        if not keys & {"df", "df1", "df2", "F"}:
            raise first.not_understood("Without its degrees of freedom, the statistic may be T² or F.")
        names = {"F": "f", "df": "df1", "df1": "df1", "df2": "df2"}
        names["p-value"] = "chi2.p_value" if "df" in keys else "p_value"
        for pair in pairs:
            offset, row = pair.start(3), 0
            while offset > len(lines[row].text):
                offset, row = offset - len(lines[row].text) - 1, row + 1
            name = names.get(pair[1], "t2" if keys & {"df", "F"} else "f")
            self.add(name, pair[3] if pair[2] == "=" else f"< {pair[3]}", lines[row])

    def hypothesis(self, line: Line, match: re.Match[str]) -> None:
        self.require("mu0", line)
        texts, size = [text.strip() for text in match[1].split(",")], len(self.view["mu0"])
        if len(texts) != size:
            raise SpecError(f"mu0 has {counted(size, 'value')}, and this line shows {len(texts)}.")
        # rrcov rounds μ₀ to three decimals and ICSNP not at all, so a printed 4 cannot stand for 4.4.
        self.cells += [Cell(Reference("mu0", (i,)), text, line.place, 3) for i, text in enumerate(texts)]

    def estimates(self, line: Line, _: re.Match[str]) -> None:
        self.require("mean", line)
        names = self.view.labels("mean")[0]
        lines: list[Line] = []
        while len(self.lines) > 1 and "-vector" in self.lines[1].text:
            lines += [self.lines.popleft(), *self.take(lambda row: "-vector" in row.text)]
        grid = read_grid(lines, line.place, names)
        columns = positions(grid.columns, names, "mean", "value", grid.place)
        first = "mean1" if "mean1" in self.view.result else "mean"
        robust = "subset" in self.view.result
        means = {"MCD x-vector": first} if robust else {"mean x-vector": first, "mean y-vector": "mean2"}
        for label, row in zip(grid.rows, grid.cells, strict=True):
            at = Line(label, row[0][1])
            if label not in means:
                raise at.not_understood(
                    f"Only the {'robust' if robust else 'classical'} mean can be checked in this analysis. "
                    "Its 'estimator' says which."
                )
            name = self.require(means[label], at).name
            cells = zip(columns, row, strict=True)
            self.cells += [Cell(Reference(name, (j,)), *cell) for j, cell in cells if is_printed(cell[0])]

    def name_criterion(self, _: Line, match: re.Match[str]) -> None:
        self.criterion = CRITERIA[match[1]]

    def name_term(self, _: Line, match: re.Match[str]) -> None:
        self.term = match[1]

    def find_term(self, term: str | None, line: Line) -> str:
        """The result's spelling of a term, whatever its spaces and the order of its factors.

        R may know as ``g`` or ``d$g`` what the spec calls ``factor(g)``.
        """
        if term is None:
            raise SpecError(
                "this output does not name its hypothesis. Put it under the hypothesis's name, as in "
                "'NAME: |' under 'transcript:'.",
                line.place,
            )
        terms = hypotheses(self.view)
        if term in terms:
            return term
        for key in (_factors, _columns):
            alike = [name for name in terms if key(name) == key(term)]
            if len(alike) == 1:
                return alike[0]
        if not terms:
            raise SpecError("this is the output of a MANOVA, and this analysis is not one.", line.place)
        if term == "(Intercept)":
            raise SpecError(
                "the intercept is tested only with 'type: 3'. Set that if the table is of type III, "
                "and otherwise delete this row.",
                line.place,
            )
        raise SpecError(unknown("term", term, terms), line.place)

    def products(self, line: Line, match: re.Match[str]) -> None:
        lines: list[Line] = []
        while len(self.lines) > 1 and _is_matrix_row(self.lines[1]) and not _COLUMN.match(self.lines[0].text):
            lines += [self.lines.popleft(), *self.take(_is_matrix_row)]
        name = "e" if match[1] == "error" else f"{self.find_term(self.term, line)}.h"
        self.cells += read_array(lines, self.require(name, line), self.view, line.place)

    def table(self, header: Line, _: re.Match[str]) -> None:
        columns = _COLUMN.findall(header.text)
        before = None if "Sum Sq" in columns else self.criterion
        self.criterion = next((CRITERIA[name] for name in columns if name in CRITERIA), before)
        for line in self.take(_is_table_row):
            try:
                self.table_row(line, columns)
            except SpecError as error:
                self.faults.append(error.at(line.place))

    def table_row(self, line: Line, columns: list[str]) -> None:
        words = _without_stars(line.words)
        if words[0] == "Residuals":
            self.residuals(line, columns)
            return
        if trailing_cells(words) < len(columns) or len(words) == len(columns):
            raise line.not_understood(f"It should have a name and {counted(len(columns), 'number')}.")
        label = " ".join(words[: -len(columns)])
        term = self.find_term(self.term if label in CRITERIA else label, line)
        criterion = CRITERIA.get(label, self.criterion)
        if criterion is None and not {"Df", *_UNIVARIATE}.issuperset(columns):
            raise line.not_understood("Paste also the line above the table that names the test statistic.")
        for column, word in zip(columns, words[-len(columns) :], strict=True):
            self.add(term + _ending(column, criterion), word, line)

    def residuals(self, line: Line, columns: list[str]) -> None:
        """R leaves blank, or fills with NA, the columns that this row has no value for."""
        names = [_RESIDUALS[column] for column in columns if column in _RESIDUALS]
        words = [word for word in line.words[1:] if is_printed(word)]
        if len(words) != len(names):
            raise line.not_understood(f"It should have {counted(len(names), 'number')}.")
        for name, word in zip(names, words, strict=True):
            self.add(name, word, line)


def hypotheses(view: View) -> list[str]:
    """The terms and named hypotheses that an analysis tests."""
    return [name.removesuffix(".pillai") for name in view.result.values if name.endswith(".pillai")]


def _factors(term: str) -> list[str]:
    return sorted(re.sub(r"[\s`]", "", term).replace("(Intercept)", "Intercept").casefold().split(":"))


def _columns(term: str) -> list[str]:
    return sorted(re.sub(r"^(as\.)?factor\(|[\w.]+\$|\)$", "", factor) for factor in _factors(term))


def _ending(column: str, criterion: str | None) -> str:
    """What follows the term in the name of a column's quantity. A table of one response has no criterion."""
    if column == "Df":
        return ".df"
    return f".{criterion}{_ENDINGS.get(column, '')}" if criterion else _UNIVARIATE[column]


def _without_stars(words: list[str]) -> list[str]:
    return words[:-1] if len(words) > 1 and words[-1] in _STARS else words


def _is_matrix_row(line: Line) -> bool:
    return is_cell(line.words[-1]) and not line.text.startswith(
        ("Term:", "Multivariate", "Signif", *CRITERIA)
    )


def _is_table_row(line: Line) -> bool:
    ends_in_number = is_cell(_without_stars(line.words)[-1]) and not line.text.startswith(("Signif", "Term:"))
    return ends_in_number or line.text == "Residuals"
