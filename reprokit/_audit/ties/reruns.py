"""Withdraw the ties of clauses that report another run of an analysis, and not a misprint of it.

A document often repeats a test with weights, on a subgroup or with another option. The numbers then come
close to ours. What gives such a clause away is that the values it seems to get wrong are printed rightly
elsewhere, and that it gets little else right. For tables, see ``other_runs``.
"""

from __future__ import annotations

from .ledger import Ledger, Tie

_LEAST_BITS = 3


def withdraw_reruns(ledger: Ledger) -> None:
    for tie in [tie for tie in ledger.ties if not (tie.in_table or tie.by_name) and _is_rerun(tie, ledger)]:
        ledger.withdraw(
            [match.number for match in tie.matches],
            "The result that it resembles is printed rightly elsewhere. This may be another run of "
            f"'{tie.subject.version.analysis.name}', on other rows or with other options.",
        )


def _is_rerun(clause: Tie, ledger: Ledger) -> bool:
    """Another run moves all of a clause's numbers, and a misprint moves one."""
    measured = [match for match in clause.matches if not match.is_count]
    right = [match.number.bits for match in measured if match.agrees]
    wrong = [m for m in measured if not (m.is_within_a_unit or m.is_last_digit_off) and m.number.is_point]
    is_printed = any(match.cell.identity in ledger.claimed for match in wrong)
    return is_printed and (sum(right) < _LEAST_BITS or len(wrong) > len(right))
