"""Writing outputs under the rules of Windows and of network drives, which are simulated."""

import os
from pathlib import Path

import pytest

from reprokit._core.errors import ReportError
from reprokit._report.authorship import GENERATOR
from reprokit._report.files import write_all


def refuse(*_):
    raise PermissionError(13, "Access is denied")


@pytest.mark.parametrize("links", [True, False])
def test_a_pdf_that_a_viewer_holds_leaves_the_old_set(tmp_path, write, monkeypatch, links):
    old = [write(name, GENERATOR) for name in ("s.html", "s.pdf", "s.svg")]
    os.utime(old[0], (1000, 1000))
    replace = os.replace
    monkeypatch.setattr(os, "replace", lambda a, b: (refuse if Path(b).suffix == ".pdf" else replace)(a, b))
    if not links:
        monkeypatch.setattr(os, "link", refuse)
    with pytest.raises(ReportError, match=r"s\.pdf: .* close it"):
        write_all(dict.fromkeys([tmp_path / "s.json", *old], b"new"))
    assert {path: path.read_text() for path in tmp_path.iterdir()} == dict.fromkeys(old, GENERATOR)
    assert old[0].stat().st_mtime == 1000


def test_a_drive_without_file_numbers(tmp_path, write, monkeypatch):
    data, report = write("d.csv", "data"), write("s.html", GENERATOR)
    stat = Path.stat

    def without_number(path, **options):
        mode, _, *rest = stat(path, **options)
        return os.stat_result((mode, 0, *rest))

    monkeypatch.setattr(Path, "stat", without_number)
    write_all({report: b"new", tmp_path / "s.json": b"new"}, [data])
    assert (report.read_text(), len(os.listdir(tmp_path))) == ("new", 3)
    with pytest.raises(ReportError, match="overwrite an input"):
        write_all({tmp_path / ".." / tmp_path.name / "d.csv": b"new"}, [data])
