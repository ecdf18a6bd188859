"""What the caller wrote for an argument, which R has from ``deparse(substitute(x))``."""

from __future__ import annotations

import ast
import inspect
import itertools
import linecache
from collections import ChainMap
from collections.abc import Callable, Mapping
from types import FrameType
from typing import Any

_LONGEST = 200


def argument_names(function: Callable[..., Any], arguments: Mapping[str, Any]) -> list[str]:
    """A name for each leading argument of ``function``, which must call this directly.

    It is the argument's text in the caller's source. Without that, as at a plain prompt, it is the
    caller's only variable that holds the object, and failing that the parameter's own name.
    """
    frame = inspect.currentframe()
    for _ in range(2):
        frame = frame.f_back if frame else None
    if frame is None:
        return list(arguments)
    scope = ChainMap(dict(frame.f_locals), frame.f_globals)
    source = _running_source(frame)
    written = _written_arguments(source, function, list(arguments), scope)
    return [
        _text(source, written.get(parameter), value, scope) or _only_variable(value, scope) or parameter
        for parameter, value in arguments.items()
    ]


def _running_source(frame: FrameType) -> str:
    """The text of the expression that the frame is evaluating, or nothing."""
    positions = itertools.islice(frame.f_code.co_positions(), frame.f_lasti // 2, None)
    first, last, start, end = next(positions, (None,) * 4)
    if first is None or last is None or start is None or end is None:
        return ""
    known = linecache.getlines(frame.f_code.co_filename, frame.f_globals)
    # Columns count bytes.
    lines = [line.encode(errors="replace") for line in known[first - 1 : last]]
    if not lines:
        return ""
    lines[-1] = lines[-1][:end]
    return b"".join(lines)[start:].decode(errors="replace")


def _written_arguments(
    source: str, function: Callable[..., Any], parameters: list[str], scope: Mapping[str, Any]
) -> dict[str | None, ast.expr]:
    """The arguments by parameter, if the source is a call of ``function`` itself and not, say, of map."""
    try:
        call = ast.parse(source, mode="eval").body
    except (SyntaxError, ValueError):
        return {}
    if not isinstance(call, ast.Call) or _look_up(call.func, scope) is not function:
        return {}
    plain = itertools.takewhile(lambda node: not isinstance(node, ast.Starred), call.args)
    return {keyword.arg: keyword.value for keyword in call.keywords} | dict(
        zip(parameters, plain, strict=False)
    )


def _look_up(node: ast.expr, scope: Mapping[str, Any]) -> Any:
    """What a dotted name stands for, found without running any of the caller's code."""
    if isinstance(node, ast.Attribute):
        return inspect.getattr_static(_look_up(node.value, scope), node.attr, None)
    return scope.get(node.id) if isinstance(node, ast.Name) else None


def _text(source: str, node: ast.expr | None, value: Any, scope: Mapping[str, Any]) -> str | None:
    # A name that holds something else means that the file has changed since it was loaded.
    if node is None or (isinstance(node, ast.Name) and scope.get(node.id) is not value):
        return None
    text = ast.get_source_segment(source, node)
    if text is None or "\n" in text:
        text = ast.unparse(node)
    return text if len(text) <= _LONGEST else None


def _only_variable(value: Any, scope: Mapping[str, Any]) -> str | None:
    names = [name for name, held in scope.items() if held is value and name.isidentifier() and name[0] != "_"]
    return names[0] if len(names) == 1 else None
