"""The reference to spec keys, options and quantities, from their declarations.

``python -m reprokit._report.reference docs`` writes the pages of the manual that hold it.
"""

from __future__ import annotations

import sys
import textwrap
import typing
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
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
_FEWEST_SHARED = 3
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
        **{
            _reference_page(folder, each): {"reference": _family_reference(each)}
            for each in families().values()
        },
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


def _reference_page(folder: Path, family: str) -> str:
    """A family whose manual has several pages keeps its tables on one more, FAMILY-reference.md."""
    apart = f"methods/{_page(f'{family}_reference')}"
    return apart if (folder / apart).exists() else f"methods/{_page(family)}"


def _index() -> str:
    rows = [(f"[`{name}`]({_page(family)})", find_method(name).title) for name, family in families().items()]
    return _table(("Method", "Purpose"), rows)


def _family_reference(family: str) -> str:
    """Options and quantities that several of the family's methods have are listed once, under their names."""
    methods = [find_method(name) for name, own in families().items() if own == family]
    parts = []
    for method in methods:
        parts += [f"### `{method.name}`", method.summary, f"```yaml\n{_example(method)}\n```"]
    options = {method.name: _keys(method.options) for method in methods}
    quantities = {method.name: _folded(_quantities(method)) for method in methods}
    for header, rows in (
        (("Option", *_KEY_HEADER[1:]), options),
        (("Quantity", "Shape", "Meaning"), quantities),
    ):
        for names, shared in _by_owners(rows).items():
            title = "Options" if rows is options else "Quantities"
            parts += [
                f"### {title} of {listed(f'`{name}`' for name in names)}",
                _table(header, shared, code=True),
            ]
    if any(row[0].endswith("p_value") for rows in quantities.values() for row in rows):
        parts.append("Each `p_value` has its base-10 logarithm beside it, as `log10_p`.")
    return "\n\n".join(parts)


def _by_owners(rows: Mapping[str, Sequence[Row]]) -> dict[tuple[str, ...], list[Row]]:
    """The rows under the methods that have them. A single shared row is simply repeated for each method."""
    owners = {
        tuple(row): tuple(name for name in rows if row in rows[name]) for own in rows.values() for row in own
    }
    sizes = Counter(owners.values())
    tables: dict[tuple[str, ...], dict[Row, None]] = {}
    for name, own in rows.items():
        for row in map(tuple, own):
            tables.setdefault(owners[row] if sizes[owners[row]] > 1 else (name,), {})[row] = None
    return {names: list(tables[names]) for names in sorted(tables, key=lambda names: -len(names))}


def _folded(rows: Sequence[Row]) -> list[Row]:
    """Without the p-values' logarithms, and with one row for the parts that a sibling has listed already.

    ``TERM.wilks.f`` and so on repeat ``TERM.pillai.f`` and so on, and become the row ``TERM.wilks.*``.
    """
    names = {row[0] for row in rows}
    kept = [row for row in rows if not (row[0].endswith("log10_p") and f"{row[0][:-7]}p_value" in names)]
    parts: dict[str, set[tuple[str, str]]] = {}
    for name, shape, _ in kept:
        if (stem := name.rpartition(".")[0]) in names:
            parts.setdefault(stem, set()).add((name.removeprefix(stem), shape))
    first: dict[object, str] = {}
    like = {
        stem: first.setdefault((stem.rpartition(".")[0], frozenset(own)), stem)
        for stem, own in parts.items()
        if len(own) >= _FEWEST_SHARED
    }
    folded: dict[Row, None] = {}
    for row in kept:
        stem = row[0].rpartition(".")[0]
        folded[row if like.get(stem, stem) == stem else (f"{stem}.*", "", f"As for `{like[stem]}`")] = None
    return list(folded)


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
