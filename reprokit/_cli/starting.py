"""``reprokit init``: the files that a new project starts from."""

from __future__ import annotations

import os
import re
import shlex
from pathlib import Path

from .._core.errors import DataError, Place, ReportError, SpecError
from .._core.text import listed, printable, unknown
from .console import progress, say

_PACKAGE = Path(__file__).parent.parent
_FIXTURE = re.compile(r"\.\./fixtures/([\w.-]+)")
_BESIDE = re.compile(r"\bfile: ([\w-]+\.\w+)")
_MOST_COPIED = 100_000_000

_MAKEFILE = """\
# `make` builds a report from each spec in this folder, and rebuilds it when the spec or its data change.
REPROKIT ?= reprokit
SPECS := $(wildcard *.yaml)

.PHONY: reports audit clean
reports: $(foreach kind,html pdf json,$(SPECS:%.yaml=build/%.$(kind)))

build/%.html build/%.pdf build/%.json: %.yaml
\t$(REPROKIT) build --depfile -o build -- $(call quoted,$<)

audit:
\t$(REPROKIT) audit -- $(foreach spec,$(SPECS),$(call quoted,$(spec)))

clean:
\trm -rf build

quoted = '$(subst ','\\'',$(1))'
-include $(SPECS:%.yaml=build/%.d)
"""


def start(data: Path | None, example: str | None, makefile: bool) -> None:
    files: dict[Path, bytes] = {}
    if data is not None:
        files |= _for_data(data)
    if makefile:
        files[Path("Makefile")] = _MAKEFILE.encode()
    if example is not None:
        files |= _example(example)
    for path, content in list(files.items()):
        if _is_copy(path, content):
            del files[path]
        elif os.path.lexists(path):
            raise ReportError(
                "this file exists, and init overwrites nothing. Move it first.", Place(str(path))
            )
    from .._report.files import write_all

    write_all(files)
    specs = [shlex.quote(str(path)) for path in files if path.suffix == ".yaml"]
    following = "make" if Path("Makefile") in files else f"reprokit build {' '.join(specs)}"
    written = dict.fromkeys(f"{path.parts[0]}/" if path.parent.name else path.name for path in files)
    say(printable(f"Wrote {listed(written)}. Next: {following}"))


def _is_copy(path: Path, content: bytes) -> bool:
    """Whether this is a data file that an earlier init has copied here already."""
    is_data = path.suffix != ".yaml" and path.name != "Makefile"
    return is_data and path.is_file() and path.stat().st_size == len(content) and path.read_bytes() == content


def _for_data(data: Path) -> dict[Path, bytes]:
    from .._pipeline.draft import draft_spec

    # make cannot take a target with a space in its name.
    stem = re.sub(r"\s+", "-", Path(data.absolute().name.removesuffix(".gz")).stem).lstrip("-.") or "data"
    here, found = Path.cwd().resolve(), data.resolve()
    name = found.relative_to(here) if found.is_relative_to(here) else Path(data.name)
    with progress():
        text, warnings = draft_spec(data, name.as_posix(), stem)
    for warning in warnings:
        say(printable(f"warning: {warning}"), err=True)
    files = {Path(f"{stem}.yaml"): text.encode()}
    if not found.is_relative_to(here):
        # A spec reads only within its project, so the data come to it.
        if not found.is_file() or found.stat().st_size > _MOST_COPIED:
            raise DataError(
                "this is a folder, or too large to copy here. Run init in the folder that holds it.",
                Place(str(data)),
            )
        files[name] = found.read_bytes()
    return files


def _example(name: str) -> dict[Path, bytes]:
    # A wheel carries the examples inside the package, and a checkout has them beside it.
    home = next(
        folder for folder in (_PACKAGE / "_examples", _PACKAGE.parent) if (folder / "reports").is_dir()
    )
    examples = {path.stem: path for path in sorted((home / "reports").glob("*.yaml"))}
    projects = {path.parent.name: path.parent for path in sorted((home / "reports").glob("*/Makefile"))}
    if name in projects:
        found = {path.relative_to(projects[name]): path for path in sorted(projects[name].rglob("*"))}
        return {
            path: source.read_bytes()
            for path, source in found.items()
            if source.is_file() and path.parts[0] not in ("build", "__pycache__")
        }
    if name not in examples:
        raise SpecError(unknown("example", name, [*examples, *projects]))
    text = examples[name].read_text(encoding="utf-8")
    data = {Path(file): home / "fixtures" / file for file in _FIXTURE.findall(text)}
    data |= {Path(file): home / "reports" / file for file in _BESIDE.findall(text)}
    files = {path: source.read_bytes() for path, source in data.items() if source.is_file()}
    return {Path(f"{name}.yaml"): _FIXTURE.sub(r"\1", text).encode(), **files}
