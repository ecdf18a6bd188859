"""A spec reads only from its own project."""

import os

import pytest

from reprokit._core.errors import DataError
from reprokit._data.access import Access

ROWS = "x\n1\n2\n"


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))


@pytest.mark.parametrize(
    ("marker", "folder", "file", "allowed"),
    [
        (None, "paper/reports", "../fixtures/d.csv", True),
        (None, "paper/reports", "../../other/d.csv", False),
        (None, "paper", "data/d.csv", True),
        (None, "paper", "../d.csv", False),
        (None, ".", "d.csv", True),
        (None, ".", "Documents/d.csv", False),
        (None, ".", ".netrc", False),
        (None, "paper/reports", "../.private/d.csv", False),
        (None, ".cache/paper/reports", "../d.csv", True),
        ("paper/.git/HEAD", "paper/a/b/c", "../../../d.csv", True),
        ("paper/.git/HEAD", "paper/a", "../.git/d.csv", False),
        ("work/paper/Makefile", "work/paper", "../d.csv", False),
        ("work/pyproject.toml", "work/a/b", "../../d.csv", True),
        (".git/HEAD", "paper/reports", "../../d.csv", False),
    ],
)
def test_the_project_folder(tmp_path, write, opened, marker, folder, file, allowed):
    (tmp_path / folder).mkdir(parents=True, exist_ok=True)
    write(marker or "unrelated", "")
    write(os.path.normpath(f"{folder}/{file}"), ROWS)
    if allowed:
        assert opened(file, access=Access(tmp_path / folder)).table.size == 2
    else:
        with pytest.raises(DataError, match=r"^spec.yaml:1: .*--allow-outside"):
            opened(file, access=Access(tmp_path / folder))
    assert opened(file, access=Access(tmp_path / folder, allow_outside=True)).table.size == 2


@pytest.mark.parametrize(
    "file",
    [
        "link.csv",
        "linked/d.csv",
        "linked",
        "*.csv",
        "../*/d.csv",
        "*/d.csv",
        "../absent.csv",
        "~/other/d.csv",
    ],
)
def test_no_way_round(tmp_path, write, opened, file):
    outside = write("other/d.csv", ROWS)
    folder = write("paper/Makefile", "").parent
    (folder / "link.csv").symlink_to(outside)
    (folder / "linked").symlink_to(outside.parent)
    with pytest.raises(DataError, match="outside the spec's project folder"):
        opened(file, access=Access(folder))


@pytest.mark.parametrize("file", ["parts", "parts/*/*.csv"])
def test_parts_in_a_linked_folder_are_read_once(tmp_path, write, opened, file):
    folder = write("paper/Makefile", "").parent
    write("paper/parts/2023/d.csv", ROWS)
    write("paper/archive/d.csv", ROWS)
    for link, target in {"2024": "../archive", "latest": "2024", "2023/up": ".."}.items():
        (folder / "parts" / link).symlink_to(target)
    assert opened(file, access=Access(folder)).table.size == 4


def test_only_regular_files(tmp_path, opened):
    os.mkfifo(tmp_path / "pipe.csv")
    with pytest.raises(DataError, match="regular file"):
        opened("pipe.csv", access=Access(tmp_path, allow_outside=True))


def test_paths_that_lead_nowhere(tmp_path, write, opened):
    write("sweat.csv", ROWS)
    (tmp_path / "loop.csv").symlink_to("loop.csv")
    for file, message in {
        "Sweet.csv": "Did you mean 'sweat.csv'",
        "loop.csv": "does not exist",
        "https://example.invalid/d.csv": "never downloads",
        "*.parquet": "no data files",
        "x" * 5000: "cannot read",
    }.items():
        with pytest.raises(DataError, match=message):
            opened(file)


def test_provenance_has_the_hash_and_no_absolute_path(tmp_path, write, opened):
    path = write("paper/data/d.csv", ROWS)
    # printf 'x\n1\n2\n' | sha256sum
    sha256 = "aea284871ddeeebac4b57b7a8ee7dad070886e690408ce2409306b9b6487beb1"
    for file, name in {"data\\d.csv": "data/d.csv", path: "d.csv"}.items():
        dataset = opened(file, access=Access(tmp_path / "paper"))
        assert dataset.provenance()["files"] == [{"file": name, "sha256": sha256}]
        assert dataset.inputs == [path]
