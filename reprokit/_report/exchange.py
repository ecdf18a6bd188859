"""Tables and verdicts in the formats that other programs read: CSV and JUnit XML."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any
from xml.etree import ElementTree

import numpy as np

from .._audit.finding import Finding
from .._core.text import printable
from .._declare.blocks import Matrix, PValue, Table
from .grid import as_table, table_columns
from .tables import verdict_label

# A spec's findings, or the message of the fault that stopped it.
Audits = Mapping[str, Sequence[Finding] | str]

_NUMBER = re.compile(r"[-+]?([0-9][0-9,]*\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
_FIELDS = ("analysis", "where", "quantity", "printed", "computed", "verdict", "known", "cause", "root")


def block_csv(block: Table | Matrix) -> str:
    """A table or matrix at full precision."""
    table = block if isinstance(block, Table) else as_table(block)
    header = [f"{column.group} {column.header}".strip() for column in table_columns(table, most=0)]
    return _csv([header, *table.rows])


def audit_csv(audits: Audits, strict: bool = False) -> str:
    rows: list[Sequence[Any]] = [("file", "line", *_FIELDS, "changes_decision", "fails", "explanation")]
    for file, findings in audits.items():
        if isinstance(findings, str):
            blanks = ["error" if name == "verdict" else None for name in _FIELDS]
            rows.append((file, None, *blanks, None, True, findings))
            continue
        for each in findings:
            own = [getattr(each, name) for name in _FIELDS]
            rows.append(
                (file, each.place.line, *own, each.changes_decision, each.fails(strict), each.explanation)
            )
    return _csv(rows)


def junit_xml(audits: Audits, strict: bool = False) -> str:
    """A suite for each spec, and a case for each printed number."""
    suites = ElementTree.Element("testsuites", name="reprokit audit")
    for file, findings in audits.items():
        suite = _element(suites, "testsuite", name=file)
        if isinstance(findings, str):
            _element(_element(suite, "testcase", classname=file, name="spec"), "error", message=findings)
        else:
            for finding in findings:
                _case(suite, finding, strict)
    for element in (suites, *suites):
        for attribute, tag in (("tests", "testcase"), ("failures", "failure"), ("errors", "error")):
            element.set(attribute, str(len(element.findall(f".//{tag}"))))
    ElementTree.indent(suites)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(suites, encoding="unicode")}\n'


def _case(suite: ElementTree.Element, finding: Finding, strict: bool) -> None:
    name = f"{finding.quantity} ({finding.where})" if finding.where else finding.quantity
    place = finding.place
    case = _element(
        suite, "testcase", classname=finding.analysis, name=name, file=place.file, line=str(place.line)
    )
    summary = f"{verdict_label(finding)}: printed {finding.printed}, computed {finding.shown}"
    if finding.fails(strict):
        detail = _element(case, "failure", type=finding.verdict, message=summary)
    elif finding.verdict != "agrees":
        detail = _element(case, "system-out")
    else:
        return
    detail.text = printable(
        f"{place}: {summary}. {finding.explanation or ''} {finding.erratum or ''}".strip()
    )


def _element(parent: ElementTree.Element, tag: str, **attributes: str) -> ElementTree.Element:
    return ElementTree.SubElement(parent, tag, {key: printable(value) for key, value in attributes.items()})


def _csv(rows: Iterable[Sequence[Any]]) -> str:
    output = io.StringIO()
    csv.writer(output).writerows([_field(cell) for cell in row] for row in rows)
    return output.getvalue()


def _field(cell: Any) -> Any:
    """Text that a spreadsheet would take for a formula gets the apostrophe that keeps it text."""
    if isinstance(cell, PValue):
        if cell.p == 0 and cell.log10 is not None and np.isfinite(cell.log10):
            return f"{10 ** (cell.log10 % 1):.6f}e{int(cell.log10 // 1)}"
        return cell.p
    if isinstance(cell, bool | np.bool_):
        return str(cell).lower()
    if isinstance(cell, str) and cell.lstrip().startswith(tuple("=+-@")) and not _NUMBER.fullmatch(cell):
        return f"'{cell}"
    return cell
