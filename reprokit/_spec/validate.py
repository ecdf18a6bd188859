"""Check a node against a model, and word each fault with its line."""

from __future__ import annotations

import typing
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from .._core.errors import ReprokitError, SpecError
from .._core.text import unknown
from .nodes import Node

M = TypeVar("M", bound=BaseModel)

_NEEDS = {
    "string": "text",
    "int": "a whole number",
    "float": "a number",
    "decimal": "a number",
    "finite": "a finite number",
    "bool": "true or false",
    "list": "a list, such as [a, b]",
    "tuple": "a list, such as [a, b]",
    "dict": "a mapping of keys to values",
    "model": "a mapping of keys to values",
}


def validate(
    model: type[M],
    node: Node,
    faults: list[ReprokitError],
    *,
    others: Collection[str] = (),
    context: Mapping[str, Any] | None = None,
) -> M | None:
    """The model of a mapping, or None with its faults added. Keys in ``others`` are left to the caller."""
    given = node.plain() or {}
    if isinstance(given, dict):
        given = {key: value for key, value in given.items() if key not in others}
    try:
        return model.model_validate(given, context=dict(context or {}))
    except ValidationError as error:
        problems = [(_path(problem, node), problem) for problem in error.errors()]
    worded: dict[tuple[str | int, ...], SpecError] = {}
    # A union fails once for each of its members. The member that got furthest has the real fault.
    for path, problem in sorted(problems, key=lambda pair: pair[1]["type"].endswith("_type")):
        deeper = any(other[: len(path)] == path and other != path for other, _ in problems)
        if not deeper and path not in worded:
            worded[path] = SpecError(_message(problem, path, model, others), node.locate(*path))
    faults.extend(worded.values())
    return None


def keys_of(model: type[BaseModel]) -> list[str]:
    return [field.alias or name for name, field in model.model_fields.items()]


def _path(problem: Any, node: Node) -> tuple[str | int, ...]:
    """The keys that lead to a fault, without the labels that pydantic gives a union's members."""
    path = []
    for position, key in enumerate(problem["loc"], 1):
        child = node.child(key)
        if child or (problem["type"] == "missing" and position == len(problem["loc"])):
            path.append(key)
            node = child or node
    return tuple(path)


def _message(
    problem: Any, path: tuple[str | int, ...], model: type[BaseModel], others: Collection[str]
) -> str:
    kind, value = problem["type"], problem["input"]
    name = "".join(f"[{key + 1}]" if isinstance(key, int) else f".{key}" for key in path).lstrip(".")
    if path and str(path[-1]).count(")") > str(path[-1]).count("("):
        return f"inside {{ }} YAML splits an expression at its comma, as before '{path[-1]}'. Quote it."
    if kind == "extra_forbidden":
        valid = [*keys_of(model), *others] if len(path) == 1 else _nested_keys(model, path[:-1])
        return unknown("key", str(path[-1]), dict.fromkeys(valid))
    if kind == "missing":
        return f"'{name}' is required. Add it."
    if kind == "value_error":
        return f"{name}: {problem['ctx']['error']}".removeprefix(": ")
    shown = "empty" if value is None else f"'{value[:60]}'" if isinstance(value, str) else None
    shown = shown or (
        "a list" if isinstance(value, list) else "a mapping" if isinstance(value, dict) else f"{value}"
    )
    if kind == "literal_error":
        return f"{name} is {shown}, but must be {problem['ctx']['expected']}."
    if kind.partition("_")[0] in _NEEDS and kind.endswith(("_type", "_parsing", "_number", "_float")):
        return f"{name or 'this'} is {shown}, but must be {_NEEDS[kind.partition('_')[0]]}."
    rule = problem["msg"].partition(" ")[2].replace("should", "must").replace(" after validation", "")
    return f"{name} is {shown}, but {rule}."


def _nested_keys(model: type[BaseModel], path: Sequence[str | int]) -> list[str]:
    """The keys of the mapping at this path. An index, or a name of the user's, leads to no other model."""
    models = [model]
    for key in map(str, path):
        fields = (each.model_fields[key] for each in models if key in each.model_fields)
        models = [inner for field in fields for inner in _models_in(field.annotation)] or models
    return [key for each in models for key in keys_of(each)]


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if (
        typing.get_origin(annotation) is None
        and isinstance(annotation, type)
        and issubclass(annotation, BaseModel)
    ):
        yield annotation
    for argument in typing.get_args(annotation):
        yield from _models_in(argument)
