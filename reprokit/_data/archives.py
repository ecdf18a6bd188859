"""The files within a zip archive, which are read where they lie and never unpacked to the disk."""

from __future__ import annotations

import zipfile
import zlib
from pathlib import PurePosixPath

from .files import MAX_PARTS, File
from .formats.packing import Stream, check_ratio, check_size

MAX_DEPTH = 3

# Workbooks and Word's files are zip archives too.
_OFFICE_PARTS = ("[Content_Types].xml", "mimetype", "xl/workbook.xml")


def is_archive(file: File) -> bool:
    with Stream(file, hashed=False) as start:
        if start.packing or start.read(4) not in (b"PK\x03\x04", b"PK\x05\x06"):
            return False
    if file.name.lower().endswith(".zip"):
        return True
    with file.open() as stream:
        try:
            return not set(_OFFICE_PARTS).intersection(zipfile.ZipFile(stream).namelist())
        except (zipfile.BadZipFile, NotImplementedError, ValueError, OSError, EOFError, zlib.error):
            return False


def members(archive: File) -> dict[PurePosixPath, File]:
    """By their paths within the archive. zipfile never gives more of a member than its declared size."""
    outermost, depth = archive, 1
    while outermost.archive:
        outermost, depth = outermost.archive, depth + 1
    if depth > MAX_DEPTH:
        raise archive.error(f"archives may lie at most {MAX_DEPTH} deep within one another. Unpack it.")
    listing = [each for each in archive.zip.infolist() if not each.is_dir()]
    if len(listing) > MAX_PARTS:
        raise archive.error(f"an archive may hold at most {MAX_PARTS:,} files.")
    unpacked = sum(each.file_size for each in listing)
    check_ratio(archive, unpacked, min(archive.size, outermost.size))
    check_size(archive, unpacked)
    found = {}
    for each in listing:
        steps = each.filename.replace("\\", "/").split("/")
        path = PurePosixPath(*(step for step in steps if step != ".."))
        name, shown = f"{archive.name}/{path}", f"{archive.shown}/{path}"
        found[path] = File(
            archive.path, name, shown, each.file_size, archive.modified, archive, each.filename
        )
    return found
