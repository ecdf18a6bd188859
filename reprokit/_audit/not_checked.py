"""The list of a document's results that got no verdict, each with its reason."""

from __future__ import annotations

from collections.abc import Callable, Container, Iterable, Iterator

from .._document.reported import ReportedNumber, ReportedResult
from .._document.statement import Number
from .finding import Unchecked
from .locator import Locator
from .without_data.check import SelfChecks

_SOURCE = "A number beside it was checked against it. Only the data can show that it is right."
_INCOMPLETE = "Without data, a test can be checked only if its statistic, df and p-value are all printed."
_NEEDS_DATA = "It cannot be checked without the data."


def list_not_checked(
    results: Iterable[ReportedResult],
    locator: Locator,
    checks: SelfChecks,
    settled: Container[Number] = (),
    why_unmatched: Callable[[ReportedNumber, ReportedResult], str] | None = None,
) -> Iterator[Unchecked]:
    """Every number of these results that is not ``settled`` and that the ``checks`` left, but for tests' df.

    Where there are data, ``why_unmatched`` says why a number was not compared with them. A test or a
    table is then a gap in the audit even if it is consistent with itself.
    """
    for result in results:
        numbers = [each.number for each in result.numbers]
        matched = any(number in settled for number in numbers)
        for each, number in zip(result.numbers, numbers, strict=True):
            judged = number in settled or number in checks.findings or number in checks.queries
            if judged or (each.role == "df" and (result.test or each.of)):
                continue
            is_source = number in checks.sources and not why_unmatched
            is_test = each.role in ("test", "p") or (each is result.test and len(numbers) > 1)
            if why_unmatched:
                reason = why_unmatched(each, result)
            else:
                reason = _SOURCE if is_source else _INCOMPLETE if is_test else _NEEDS_DATA
            yield Unchecked(
                number.text,
                reason=checks.doubts.get(number, reason),
                is_test=is_test and not is_source and not matched,
                in_table=result.position is not None and not is_source,
                **locator.locate(number, result),
            )
