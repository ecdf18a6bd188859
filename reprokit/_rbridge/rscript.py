"""Run R as a subprocess, and read what ``checking.R`` writes."""

from __future__ import annotations

import shutil
import subprocess
import time
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from .._core import r_program as program
from .checks import Answer, Check

_RUNNER = Path(__file__).with_name("checking.R")


@dataclass
class Replies:
    """``failures`` says why an analysis's script did not reach its end."""

    version: str | None = None
    answers: dict[str, list[Answer]] = field(default_factory=dict)
    failures: dict[str, str] = field(default_factory=dict)


def absent() -> str | None:
    """Why R cannot be run, if it cannot."""
    return None if program.find_rscript() else program.NO_R


def run_scripts(scripts: Mapping[str, str], folder: Path, timeout: float) -> Replies:
    """Run each analysis's script in ``folder``. If one brings R down, a new R takes the rest."""
    replies, deadline = Replies(), time.monotonic() + timeout
    files = {f"{index}.R": name for index, name in enumerate(scripts)}
    for file, name in files.items():
        (folder / file).write_text(scripts[name], encoding="utf-8")
    while files:
        try:
            fault, late = _run(list(files), folder, deadline - time.monotonic()), False
        except subprocess.TimeoutExpired:
            fault, late = f"R did not finish within the time limit of {timeout:g} s.", True
        started, finished = _read(folder / "answers.txt", files, replies)
        lost = [file for file in (files if late or not started else started) if file not in finished]
        replies.failures |= {files[file]: fault for file in lost}
        files = {file: name for file, name in files.items() if file not in (*finished, *lost)}
    return replies


def _run(files: list[str], folder: Path, seconds: float) -> str:
    """Returns the words for a script left unfinished.

    R takes .Rprofile, .Renviron and .RData from its working folder, so that is ours and never the
    spec's. Those in the user's home, which may set library paths, are still read.
    """
    (folder / "answers.txt").write_bytes(b"")
    (folder / "scripts.txt").write_text("\n".join([*files, ""]))
    shutil.copyfile(_RUNNER, folder / _RUNNER.name)
    log = folder / "log.txt"
    variables = {"LANGUAGE": "en", "TMPDIR": str(folder), "REPROKIT_FOLDER": str(folder)}
    try:
        with log.open("wb") as stream:
            command = [program.find_rscript() or "Rscript", _RUNNER.name]
            status = program.run(command, folder, variables, stream, max(seconds, 0))
    except OSError as error:
        return f"Rscript could not be started: {error.strerror}."
    last = " ".join(log.read_bytes()[-300:].decode(errors="replace").split())
    return f"R stopped with status {status}. {last}".strip()


def _read(path: Path, files: Mapping[str, str], replies: Replies) -> tuple[list[str], list[str]]:
    """Adds to ``replies``, and returns the scripts that were started and those that were finished."""
    started: list[str] = []
    finished: list[str] = []
    # The last piece is empty, or a line that was cut short.
    for line in path.read_text(encoding="ascii").split("\n")[:-1]:
        kind, *fields = line.split("\t")
        if kind == "version":
            replies.version = fields[0]
        elif kind == "start":
            started.append(fields[0])
        elif kind == "end":
            finished.append(started[-1])
        elif kind == "error":
            replies.failures[files[started[-1]]] = _text(fields[0])
        else:
            name = files[started[-1]]
            replies.answers.setdefault(name, []).append(_answer(name, fields, known=kind == "known"))
    return started, finished


def _answer(analysis: str, fields: list[str], known: bool) -> Answer:
    quantity, function, package, version, independent, note = map(_text, fields[:6])
    check = Check(
        analysis,
        quantity,
        function=function,
        package=package,
        version=version,
        independent=independent == "TRUE",
        note=note,
    )
    if not fields[6:]:
        return Answer(check)
    values, scale, digits, margin = (np.frombuffer(bytes.fromhex(each), dtype="<f8") for each in fields[6:])
    return Answer(check, values, scale, digits, margin, known)


def _text(field: str) -> str:
    return bytes.fromhex(field).decode(errors="replace")
