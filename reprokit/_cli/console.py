"""What the commands write to the terminal besides their results: errors, colour and progress."""

from __future__ import annotations

import errno
import os
import sys
import textwrap
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import click

from .._core.errors import ReprokitError
from .._core.text import printable, shortened

BAD_INPUT = 2
INTERRUPTED = 130

_WIDTH = 110
_QUIET_SECONDS = 2.0
_OF_THE_MACHINE = {
    errno.ENOSPC: "the disk is full, so the output is incomplete",
    errno.EDQUOT: "the disk quota is used up, so the output is incomplete",
    errno.EFBIG: "the output is larger than this system allows a file to be",
    errno.EROFS: "the disk is read-only",
    errno.EACCES: "permission is denied",
    errno.EPERM: "permission is denied",
    errno.EIO: "the disk or the terminal reports an input/output error",
    errno.EBADF: "the output is closed, or not open for writing",
    errno.EPIPE: "the program that was reading the output closed it before the end",
    errno.EMFILE: "too many files are open",
    errno.ENFILE: "too many files are open",
    errno.ENOMEM: "there is not enough memory for this",
}


def say(text: str, *, err: bool = False) -> None:
    """Print text. Colour in it reaches only a terminal, and not even that under NO_COLOR."""
    color = False if os.environ.get("NO_COLOR") else True if os.environ.get("FORCE_COLOR") else None
    click.echo(text, err=err, color=color)


def wrapped(text: str, indent: int, hanging: int | None = None) -> str:
    return textwrap.fill(
        printable(text),
        break_on_hyphens=False,
        break_long_words=False,
        width=_WIDTH,
        initial_indent=" " * indent,
        subsequent_indent=" " * (hanging or indent),
    )


def complain(message: str) -> None:
    say(f"{click.style('error:', fg='red', bold=True)} {printable(message)}", err=True)


def explain(error: Exception, file: object = "") -> str:
    """The message for any failure. One that we did not foresee asks for a bug report."""
    if isinstance(error, ReprokitError):
        return str(error)
    if os.environ.get("REPROKIT_TRACEBACK"):
        raise error
    place = f"{file}: " if file else ""
    if isinstance(error, MemoryError):
        return f"{place}there is not enough memory for this."
    if isinstance(error, OSError) and error.errno in _OF_THE_MACHINE:
        return f"{f'{error.filename}: ' if error.filename else place}{_OF_THE_MACHINE[error.errno]}."
    return (
        f"{place}unexpected {type(error).__name__}: {error}. This is a fault in reprokit; "
        "run again with REPROKIT_TRACEBACK=1 and report what it prints."
    )


class Commands(click.Group):
    """Turns every failure into one message and an exit status."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        with _explained(ctx):
            return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        with _explained(ctx):
            return super().invoke(ctx)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)


@contextmanager
def _explained(ctx: click.Context) -> Iterator[None]:
    try:
        yield
    except (click.ClickException, click.exceptions.Exit):
        raise
    except KeyboardInterrupt:
        say("Interrupted.", err=True)
        ctx.exit(INTERRUPTED)
    except Exception as error:
        message = explain(error)
        with suppress(OSError):
            complain(message)
        _drop_unwritable_output()
        ctx.exit(BAD_INPUT)


def _drop_unwritable_output() -> None:
    """Python flushes the streams as it exits, and would fail a second time."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


@contextmanager
def progress(stage: str = "Working") -> Iterator[Progress | None]:
    """A line on a terminal that shows work of more than two seconds, and is wiped at the end."""
    if not sys.stderr.isatty():
        yield None
        return
    with Progress(stage) as line:
        yield line


class Progress:
    """Names the stage under a running clock. A fraction belongs to a task within it, such as reading."""

    def __init__(self, stage: str) -> None:
        import threading

        self._stage = self.text = stage
        self._shown = False
        self._stop = threading.Event()
        self._ticker = threading.Thread(target=self._tick, daemon=True)

    def __call__(self, label: str, fraction: float | None = None) -> None:
        if fraction is None:
            self._stage = label
        self.text = self._stage if fraction is None or fraction >= 1 else f"{label} {fraction:4.0%}"

    def __enter__(self) -> Progress:
        self._ticker.start()
        return self

    def __exit__(self, *details: object) -> None:
        self._stop.set()
        self._ticker.join()
        if self._shown:
            click.echo("\r\x1b[K", err=True, nl=False)

    def _tick(self) -> None:
        started = time.monotonic()
        wait = _QUIET_SECONDS
        while not self._stop.wait(wait):
            # A line that wrapped could not be wiped.
            text = shortened(" ".join(printable(self.text).split()), 66)
            click.echo(f"\r\x1b[K{text} ({time.monotonic() - started:.0f} s)", err=True, nl=False)
            self._shown, wait = True, 0.2
