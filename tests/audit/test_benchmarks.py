"""The benchmarks at a small size, which also tries the audit on each method's own mistakes."""

import json
import shutil
from collections import Counter

from benchmarks import audit_planted, audit_published
from tests.support import FIXTURES


def test_planted_errors_are_found_and_named():
    table = audit_planted.measure(3)
    total = sum(table.values(), Counter())
    named = [table[label] for label, cause, *_ in audit_planted.KINDS if cause]
    assert total["flagged"] == 0
    assert total["differs"] >= total["trials"] - 1
    assert all(counts["right"] for counts in named)


def test_a_published_case_becomes_a_spec(tmp_path, monkeypatch):
    # The means of Ozone and Wind are R's, from colMeans(airquality, na.rm = TRUE): 42.12931 and 9.957516.
    case = tmp_path / "schafer-cholesterol"
    case.mkdir()
    shutil.copy(FIXTURES / "airquality.csv", case / "data.csv")
    printed = [
        {"label": "observed mean[1]", "text": "42.1"},
        {"label": "observed mean[1]", "text": "24.13", "cause": "misprint"},
        {"label": "observed mean[3]", "text": "9.95", "cause": "truncation"},
    ]
    (case / "case.json").write_text(json.dumps({"printed": printed}))
    monkeypatch.setattr(audit_published, "CASES", {case.name: audit_published.CASES[case.name]})
    assert +audit_published.audit_cases(tmp_path, tmp_path, listing=False) == {
        ("Agrees", "agrees"): 1,
        ("Misprint", "differs"): 1,
        ("Misprint", "cause"): 1,
        ("Rounding of some kind", "rounding"): 1,
    }


def test_a_wrong_group_is_not_excused_and_a_truncated_one_is():
    table = list(audit_planted.measure_groups(4).values())
    assert all(counts["numbers"] for counts in table[:2])
    assert table[0]["rounding"] == table[1]["rounding"] == 0
    assert table[3]["rounding"] == table[3]["numbers"] > 0
