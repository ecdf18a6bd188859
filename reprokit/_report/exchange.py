"""Tables and verdicts in the formats that other programs read: CSV and JUnit XML."""

from __future__ import annotations

import csv
import io
import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path, PurePath
from typing import Any, NamedTuple
from xml.etree import ElementTree

import numpy as np

from .._audit.finding import Entry, Finding, Query, Unchecked
from .._core.errors import Place
from .._core.text import printable
from .._declare.blocks import Matrix, PValue, Table
from .._pipeline.outcome import Outcome
from .._pipeline.status import Status
from .grid import as_table, table_columns
from .tables import verdict_label


class Audit(NamedTuple):
    status: Status
    entries: Sequence[Entry]


class _Shortfall(Unchecked):
    """Stands for a document that fails the audit although none of its numbers does."""


# Each spec's audit, or the message of the fault that stopped it, under the spec's path.
Audits = Mapping[str, Audit | str]

_NUMBER = re.compile(r"[-+]?([0-9][0-9,]*\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
_FIELDS = ("analysis", "where", "quantity", "printed", "computed", "verdict", "known", "cause", "root")
_SOURCE_FIELDS = ("basis", "document", "page", "context")
_BASES = {
    "data": "computed from the data",
    "imported": "imported from another program",
    "statistic": "computed from the printed statistic",
}


def block_csv(block: Table | Matrix) -> str:
    """A table or matrix at full precision."""
    table = block if isinstance(block, Table) else as_table(block)
    header = [f"{column.group} {column.header}".strip() for column in table_columns(table, most=0)]
    return _csv([header, *table.rows])


def public_name(file: str | Path) -> str:
    """A file's path from the working folder. One that lies elsewhere goes by its name alone."""
    path = Path(file)
    if not path.is_absolute():
        return str(file)
    return str(path.relative_to(Path.cwd())) if path.is_relative_to(Path.cwd()) else path.name


def audit_of(outcome: Outcome, strict: bool = False) -> Audit:
    """Whatever fails an audit has an entry, so that an export fails whenever the audit does."""
    entries = outcome.entries
    status = outcome.status(strict)
    if not outcome.passes(strict) and not any(_fails(each, strict) for each in entries):
        reason = " ".join(outcome.gaps) if status is Status.PARTIAL else status.meaning
        files = outcome.unmatched_documents or [each.file for each in outcome.documents]
        entries += [_Shortfall("", Place(file), reason, "") for file in files]
    places = (replace(each.place, file=public_name(each.place.file)) for each in entries)
    return Audit(status, [replace(each, place=place) for each, place in zip(entries, places, strict=True)])


def _named(audits: Audits) -> Iterator[tuple[str, Audit | str]]:
    for file, audit in audits.items():
        if isinstance(audit, str) and Path(file).is_absolute():
            audit = audit.replace(file, public_name(file)).replace(f"{Path(file).parent}{os.sep}", "")
        yield public_name(file), audit


def _fails(entry: Entry, strict: bool) -> bool:
    if isinstance(entry, Unchecked):
        return isinstance(entry, _Shortfall) or (strict and entry.is_gap)
    return entry.fails(strict) if isinstance(entry, Finding) else not entry.known


def audit_csv(audits: Audits, strict: bool = False) -> str:
    """``file`` is the spec. ``line`` is in the ``document`` if there is one, and else in the spec."""
    header = (
        "file",
        "line",
        *_FIELDS,
        "changes_decision",
        "fails",
        "explanation",
        *_SOURCE_FIELDS,
        "overall",
    )
    rows: list[dict[str, Any]] = []
    for file, audit in _named(audits):
        if isinstance(audit, str):
            rows.append({"file": file, "verdict": "error", "fails": True, "explanation": audit})
            continue
        for each in audit.entries:
            place = {"file": file, "line": each.place.line, "page": each.place.page, "overall": audit.status}
            document = None if each.place.file == file else each.place.file
            rows.append(vars(each) | place | {"document": document, "fails": _fails(each, strict)})
            if not isinstance(each, Finding):
                verdict = "query" if isinstance(each, Query) else "not checked"
                rows[-1] |= {"verdict": verdict, "explanation": each.reason}
    return _csv([header, *([row.get(name) for name in header] for row in rows)])


def junit_xml(audits: Audits, strict: bool = False) -> str:
    """A suite for each spec, and a case for each printed number, as Jenkins' junit-10.xsd allows them."""
    suites = ElementTree.Element("testsuites", name="reprokit audit")
    for file, audit in _named(audits):
        suite = _element(suites, "testsuite", name=file, file=file)
        if isinstance(audit, str):
            _element(_element(suite, "testcase", classname=file, name="spec"), "error", message=audit)
        else:
            for finding in audit.entries:
                if isinstance(finding, Finding):
                    _case(suite, PurePath(file).stem, finding, strict)
                elif isinstance(finding, Query):
                    _query_case(suite, PurePath(file).stem, finding)
                else:
                    _unchecked_case(suite, PurePath(file).stem, finding, strict)
            suite.set("skipped", str(len(suite.findall(".//skipped"))))
    _number_repeats(suites)
    for element in (suites, *suites):
        for attribute, tag in (("tests", "testcase"), ("failures", "failure"), ("errors", "error")):
            element.set(attribute, str(len(element.findall(f".//{tag}"))))
    ElementTree.indent(suites)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(suites, encoding="unicode")}\n'


def _case(suite: ElementTree.Element, stem: str, finding: Finding, strict: bool) -> None:
    name = finding.quantity or finding.printed
    where = finding.where or (f"page {finding.place.page}" if finding.place.page else "")
    group = f"{stem}.{finding.analysis}" if finding.analysis else stem
    case = _element(suite, "testcase", classname=group, name=f"{name} ({where})" if where else name)
    summary = f"{verdict_label(finding)}: printed {finding.printed}, computed {finding.shown}"
    if finding.fails(strict):
        detail = _element(case, "failure", type=finding.verdict, message=summary)
    else:
        detail = _element(case, "system-out")
    basis = f"Basis: {finding.basis} ({_BASES[finding.basis]})."
    sentences = (f"{finding.place}: {summary}.", basis, finding.explanation, finding.erratum)
    detail.text = printable(" ".join(filter(None, sentences)))


def _query_case(suite: ElementTree.Element, stem: str, query: Query) -> None:
    case = _element(suite, "testcase", classname=f"{stem}.{query.analysis}", name=query.quantity)
    summary = f"query: printed {query.printed}, computed {query.shown}"
    if query.known:
        detail = _element(case, "system-out")
    else:
        detail = _element(case, "failure", type="query", message=summary)
    detail.text = printable(
        " ".join(filter(None, (f"{query.place}: {summary}.", query.reason, query.erratum)))
    )


def _unchecked_case(suite: ElementTree.Element, stem: str, entry: Unchecked, strict: bool) -> None:
    case = _element(suite, "testcase", classname=stem, name=f"{entry.printed} ({entry.place})".strip())
    detail = _element(case, "failure" if _fails(entry, strict) else "skipped", message="not checked")
    detail.text = printable(f"{entry.place}: not checked. {entry.reason}")


def _number_repeats(suites: ElementTree.Element) -> None:
    """GitLab keeps only one of the cases that share a name, which could hide a failure."""
    seen: Counter[str] = Counter()
    for case in suites.iter("testcase"):
        name = first = case.attrib["name"]
        while seen[name]:
            seen[first] += 1
            name = f"{first} #{seen[first]}"
        seen[name] = 1
        case.set("name", name)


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
