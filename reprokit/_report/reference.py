"""The reference to spec keys, options and quantities, from their declarations.

``python -m reprokit._report.reference docs`` writes the pages of the manual that hold it.
"""

from __future__ import annotations

import sys
import textwrap
import typing
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from .._core.text import listed
from .._declare.method import Method
from .._methods._registry import families, find_method, method_names
from .._spec.datasets import DataSpec, Summary
from .._spec.documents import DocumentSpec
from .._spec.model import Common, Front

Row = Sequence[str]

_BEGIN, _END = "<!-- generated: {} -->", "<!-- end -->"
_KEY_HEADER = ("Key", "Default", "Meaning")


def methods_text() -> str:
    rows = [(name, find_method(name).title) for name in method_names()]
    return f"{_listing(rows)}\n\n'reprokit methods NAME' gives one's options and quantities."


def method_text(name: str) -> str:
    method = find_method(name)
    options = [
        (key, f"{meaning} Default: {default}." if default else meaning)
        for key, default, meaning in _keys(method.options)
    ]
    return "\n\n".join(
        [
            f"{name}: {method.title}",
            textwrap.fill(method.summary, 100),
            f"Example:\n{textwrap.indent(_example(method), '  ')}",
            f"Options, besides {', '.join(Common.model_fields)} and printed:\n"
            + (_listing(options) or "  none"),
            f"Quantities:\n{_listing([(name, meaning) for name, _, meaning in _quantities(method)])}",
        ]
    ).replace("`", "")


def generated_pages(folder: Path) -> dict[Path, str]:
    """The pages with their generated parts brought up to date."""
    models: dict[str, type[BaseModel]] = {
        "top": Front,
        "data": DataSpec,
        "summary": Summary,
        "analysis": Common,
        "document": DocumentSpec,
    }
    parts = {
        "spec.md": {name: _table(_KEY_HEADER, _keys(model), code=True) for name, model in models.items()},
        "methods/README.md": {"methods": _index()},
        **{f"methods/{_page(each)}": {"reference": _family_reference(each)} for each in families().values()},
    }
    pages = {}
    for file, sections in parts.items():
        text = (folder / file).read_text(encoding="utf-8")
        for name, body in sections.items():
            before, marker, rest = text.partition(_BEGIN.format(name))
            text = f"{before}{marker}\n{body}\n{rest[rest.index(_END) :]}"
        pages[folder / file] = text
    return pages


def _page(family: str) -> str:
    return f"{family.replace('_', '-')}.md"


def _index() -> str:
    rows = [(f"[`{name}`]({_page(family)})", find_method(name).title) for name, family in families().items()]
    return _table(("Method", "Purpose"), rows)


def _family_reference(family: str) -> str:
    """A method that has most of the quantities of an earlier one in its family lists only the others."""
    parts, earlier = [], list[Method[Any]]()
    for method in (find_method(name) for name, own in families().items() if own == family):
        parts += [f"### Options and quantities of `{method.name}`", method.summary]
        parts.append(f"```yaml\n{_example(method)}\n```")
        if options := _keys(method.options):
            parts.append(_table(("Option", *_KEY_HEADER[1:]), options, code=True))
        own = _quantities(method)
        for base in earlier:
            lacking = [f"`{row[0]}`" for row in _quantities(base) if row not in own]
            if len(lacking) < len(base.quantities) / 4:
                own = [row for row in own if row not in _quantities(base)]
                but = f", but for {listed(lacking, 100)}" if lacking else ""
                parts.append(f"It has the quantities of `{base.name}`{but}.")
                break
        if own:
            parts.append(_table(("Quantity", "Shape", "Meaning"), own, code=True))
        earlier.append(method)
    return "\n\n".join(parts)


def _example(method: Method[Any]) -> str:
    return f"method: {method.name}\n{method.example}".strip()


def _keys(model: type[BaseModel]) -> list[Row]:
    rows: list[Row] = []
    for name, field in model.model_fields.items():
        key, meaning = field.alias or name, field.description or ""
        choices = [f"`{choice}`" for choice in _choices(field.annotation)]
        if choices:
            meaning += f" One of {', '.join(choices)}."
        default = field.get_default(call_default_factory=True)
        default = list(default) if isinstance(default, tuple) else default
        shown = "" if default in (None, [], {}) else f"`{str(default).lower()}`"
        rows.append((key, "", f"Required. {meaning}") if field.is_required() else (key, shown, meaning))
        rows += [
            (f"{key}.NAME.{row[0]}", *row[1:]) for inner in _entries(field.annotation) for row in _keys(inner)
        ]
    return rows


def _choices(annotation: Any) -> list[Any]:
    if typing.get_origin(annotation) is typing.Literal:
        return list(typing.get_args(annotation))
    return [choice for argument in typing.get_args(annotation) for choice in _choices(argument)]


def _entries(annotation: Any) -> list[type[BaseModel]]:
    """The models that a mapping of the user's names holds."""
    if typing.get_origin(annotation) is dict:
        entry = typing.get_args(annotation)[1]
        members = [entry, *typing.get_args(entry)]
        return [
            each
            for each in members
            if not typing.get_args(each) and isinstance(each, type) and issubclass(each, BaseModel)
        ]
    return []


def _quantities(method: Method[Any]) -> list[Row]:
    return [(each.name, " × ".join(each.axes), each.description) for each in method.quantities]


def _table(header: Row, rows: Iterable[Row], code: bool = False) -> str:
    body = [
        [f"`{row[0]}`" if code else row[0], *(cell.replace("|", "\\|") for cell in row[1:])] for row in rows
    ]
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, ["---"] * len(header), *body])


def _listing(rows: Sequence[tuple[str, str]]) -> str:
    width = max((len(name) for name, _ in rows), default=0)
    indent = " " * (width + 4)
    return "\n".join(
        textwrap.fill(text or "-", 100, initial_indent=f"  {name:{width}}  ", subsequent_indent=indent)
        for name, text in rows
    )


if __name__ == "__main__":
    for path, content in generated_pages(Path(sys.argv[1])).items():
        path.write_text(content, encoding="utf-8")
