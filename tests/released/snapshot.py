"""What a release promises, as plain data.

``python tests/released/snapshot.py``, run with a release installed, writes ``surface.json`` and the
results of any spec that has none yet. Stored results are never written again. The specs named ``docs-*``,
the programs and the plugin ``independence`` are the examples in the docs of commit 201c1b6.
"""

import dataclasses
import importlib
import inspect
import json
import re
import typing
from pathlib import Path

import numpy as np

FORMAT_1 = Path(__file__).parent / "format_1"
MODULES = ("reprokit", "reprokit.stats", "reprokit.plugin", "reprokit.r")
KEPT_CELLS = 3
ROOT = Path(__file__).parents[2]


def exports():
    found = {}
    for module in map(importlib.import_module, MODULES):
        for name in module.__all__:
            item = getattr(module, name)
            found[f"{module.__name__}.{name}"] = _parameters(item)
            for member in _members(item):
                found[f"{module.__name__}.{name}.{member}"] = _parameters(getattr(item, member, None))
    return found


def _members(item):
    if not inspect.isclass(item):
        return []
    own = [base for base in item.__mro__ if base.__module__.startswith("reprokit")]
    fields = [field.name for field in dataclasses.fields(item)] if dataclasses.is_dataclass(item) else []
    names = {*fields, *(name for base in own for name in vars(base))}
    return sorted(name for name in names if not name.startswith(("_", "model_")))


def _parameters(item):
    """Each argument as [name, whether it can be given by position, whether it is required]."""
    if not callable(item):
        return []
    return [
        [each.name, each.kind <= each.POSITIONAL_OR_KEYWORD, each.default is each.empty]
        for each in inspect.signature(item).parameters.values()
        if each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)
    ]


def flags():
    from reprokit._cli.commands import cli

    return {
        name: sorted(flag for each in command.params for flag in each.opts if flag.startswith("-"))
        for name, command in cli.commands.items()
    }


def spec_keys():
    from reprokit._methods._registry import built_in_names, find_method
    from reprokit._spec.datasets import DataSpec, Summary
    from reprokit._spec.documents import DocumentSpec, HandTie, Known
    from reprokit._spec.model import Common, Front

    models = {"top level": Front, "data set": DataSpec, "summary": Summary, "analysis": Common}
    models |= {
        "wide": typing.get_args(DataSpec.model_fields["wide"].annotation)[0],
        "document": DocumentSpec,
        "known": Known,
        "tie": HandTie,
    }
    models |= {name: find_method(name).options for name in built_in_names()}
    return {
        name: sorted(field.alias or key for key, field in model.model_fields.items())
        for name, model in models.items()
    }


def quantities():
    from reprokit._methods._registry import built_in_names, find_method

    return {name: sorted(each.name for each in find_method(name).quantities) for name in built_in_names()}


def attributes():
    """What the docs read from objects whose classes are not exported, and the keys of their JSON."""
    import reprokit

    checked = reprokit.check(ROOT / "reports/manuscript.pdf")
    document = checked.to_dict()
    return {
        "unchecked": _members(type(checked.unchecked[0])),
        "place": _members(type(checked.audit[0].place)),
        "plugin.words": sorted(
            name for name in vars(reprokit.plugin.words) if re.match("[A-Z][^a-z]*$", name)
        ),
        "JSON": sorted(document),
        "JSON audit": sorted(document["audit"][0]),
        "JSON unchecked": sorted(document["unchecked"][0]),
        "JSON provenance": sorted(document["provenance"]),
        "JSON provenance of a document": sorted(document["provenance"]["documents"][0]),
    }


def surface():
    return {part.__name__: part() for part in (exports, flags, spec_keys, quantities, attributes)}


def digest(document, kept=KEPT_CELLS):
    """A result's keys and verdicts, and the shape and first cells of each quantity."""
    return {
        "keys": sorted(document),
        "analysis_keys": sorted({key for each in document["analyses"].values() for key in each}),
        "finding_keys": sorted({key for each in document["audit"] for key in each}),
        "verdicts": {
            f"{f['analysis']}: {f['quantity']}, line {f['line']}": f["verdict"]
            for f in document["audit"]
            if not f["context"]
        },
        "differ": sorted(f["printed"] for f in document["audit"] if f["verdict"] == "differs"),
        "values": {
            f"{analysis}: {name}": [list(np.shape(value)), np.ravel(value)[:kept].tolist()]
            for analysis, each in document["analyses"].items()
            for name, value in each["values"].items()
        },
    }


def _write(path, content):
    """One entry to a line, which keeps the files short and their changes legible."""

    def block(part):
        if not isinstance(part, dict):
            return json.dumps(part)
        entries = (json.dumps({key: value}, ensure_ascii=False)[1:-1] for key, value in part.items())
        return "{\n" + ",\n".join(entries) + "\n}"

    parts = (f'"{name}": {block(part)}' for name, part in content.items())
    path.write_text("{\n" + ",\n".join(parts) + "\n}\n", encoding="utf-8")


if __name__ == "__main__":
    import reprokit

    _write(FORMAT_1 / "surface.json", surface())
    for spec in FORMAT_1.glob("specs/*.yaml"):
        stored = FORMAT_1 / "results" / f"{spec.stem}.json"
        if not stored.exists():
            _write(stored, digest(reprokit.run(spec, allow_outside=True).to_dict()))
