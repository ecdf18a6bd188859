"""Find methods: ours by module name, and other packages' by entry point."""

from __future__ import annotations

import importlib
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .._core.errors import SpecError
from .._core.text import unknown

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint

    from .._declare.method import Method

ENTRY_POINTS = "reprokit.methods"


@cache
def family_folders() -> list[Path]:
    return sorted(path.parent for path in Path(__file__).parent.glob("*/__init__.py"))


@cache
def families() -> dict[str, str]:
    """The family of each built-in method. A module whose name has no leading underscore is a method."""
    return {
        module.stem.replace("_", "-"): folder.name
        for folder in family_folders()
        for module in sorted(folder.glob("[a-z]*.py"))
    }


def built_in_names() -> list[str]:
    return sorted(families())


def method_names() -> list[str]:
    return sorted({*built_in_names(), *_entry_points()})


def all_methods() -> list[Method[Any]]:
    """Ours, and those plugins that load. One that does not is an error only in a spec that names it."""
    found = []
    for name in method_names():
        with suppress(SpecError):
            found.append(find_method(name))
    return found


@cache
def find_method(name: str) -> Method[Any]:
    """Only the module of the method asked for is imported, which keeps start-up short."""
    if family := families().get(name):
        return importlib.import_module(f".{family}.{name.replace('-', '_')}", __package__).METHOD
    from .._declare.method import Method

    entry = _entry_points().get(name)
    if entry is None:
        raise SpecError(
            f"{unknown('method', name, method_names())} The results of a method that reprokit lacks can be "
            "held against its own output with 'imported'."
        )
    try:
        method = entry.load()
    except Exception as error:
        raise SpecError(f"the method '{name}' cannot be loaded from {entry.value}: {error}") from error
    if not isinstance(method, Method) or method.name != name:
        raise SpecError(f"{entry.value} must be a reprokit.plugin.Method whose name is '{name}'.")
    return method


def _entry_points() -> dict[str, EntryPoint]:
    from importlib.metadata import entry_points

    return {entry.name: entry for entry in entry_points(group=ENTRY_POINTS)}
