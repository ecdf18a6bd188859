"""From a YAML file to a checked spec, with all of its faults reported together."""

from __future__ import annotations

import json
from collections.abc import Callable, Collection, Mapping
from graphlib import CycleError
from pathlib import Path
from typing import Any, Protocol

from .._core.errors import Place, ReprokitError, SpecError, raise_together
from .._core.text import counted, listed, unknown
from .._core.version import FORMAT_VERSION
from . import nodes
from .datasets import DataSpec, opening_order
from .fields import Options
from .model import Analysis, Common, Front, Spec
from .nodes import Node
from .validate import keys_of, validate

MAX_ANALYSES = 500


class Declaration(Protocol):
    """What loading needs to know of a method."""

    @property
    def options(self) -> type[Options]: ...

    @property
    def data_sets(self) -> tuple[int, ...]: ...


FindMethod = Callable[[str], Declaration]


def load_file(path: Path, find_method: FindMethod, in_memory: Collection[str | None] = ()) -> Spec:
    """``in_memory`` names the data sets that the caller holds in memory; None stands for the only one."""
    file = str(path)
    try:
        with path.open("rb") as stream:
            content = stream.read(nodes.MAX_BYTES + 1)
    except OSError as error:
        raise SpecError(f"cannot read the spec: {error.strerror}.", Place(file)) from None
    return load_bytes(content, path, find_method, in_memory)


def load_bytes(
    content: bytes, path: Path, find_method: FindMethod, in_memory: Collection[str | None] = ()
) -> Spec:
    """A spec as if it were saved at ``path``."""
    file = str(path)
    top = nodes.parse(nodes.decode(content, file), file)
    return _check(top, file, path.parent, content, find_method, in_memory)


def load_mapping(
    spec: Mapping[str, Any], find_method: FindMethod, in_memory: Collection[str | None] = ()
) -> Spec:
    top = nodes.from_python(spec, Place("spec"))
    content = json.dumps(top.plain(), indent=1, ensure_ascii=False).encode()
    return _check(top, "spec", Path(), content, find_method, in_memory)


def _check(
    top: Node,
    file: str,
    folder: Path,
    content: bytes,
    find_method: FindMethod,
    in_memory: Collection[str | None],
) -> Spec:
    if not isinstance(top.value, dict):
        raise SpecError(
            "this is not a spec, which has the keys reprokit, data and analyses. "
            "'reprokit init DATA' writes one for a data file.",
            top.place,
        )
    faults: list[ReprokitError] = []
    _check_version(top, faults)
    front = validate(Front, top, faults, others=("reprokit", "data", "analyses"))
    context = {"decimal": front.decimal if front else "point"}
    data_nodes = _entries(top, "data", faults)
    if None in in_memory:
        if len(data_nodes) > 1:
            raise SpecError(
                f"pass the data by name, as the spec has {listed(data_nodes)}.", top.locate("data")
            )
        in_memory = list(data_nodes) or ["data"]
    elif data_nodes:
        # A misspelt name would leave the spec's own file in use, unnoticed.
        wanted = {*data_nodes, *(n.value for n in top.walk() if isinstance(n.value, str))}
        strays = [str(name) for name in in_memory if name not in wanted]
        faults += [SpecError(unknown("data set", name, data_nodes), top.locate("data")) for name in strays]
    data = {str(name): DataSpec() for name in in_memory}
    for name, node in data_nodes.items():
        found = validate(DataSpec, node, faults, context=context)
        if found and found.file is None and found.summary is None and name not in in_memory:
            faults.append(SpecError(f"data set '{name}' needs a file or a summary.", node.place))
        elif found:
            data[name] = found
        _check_commas(node.child("summary"), context["decimal"], faults)
    _check_joins(data, data_nodes, faults)
    entries = _entries(top, "analyses", faults)
    if not (0 if top.child("document") else 1) <= len(entries) <= MAX_ANALYSES:
        raise_together(
            [*faults, SpecError(f"a spec needs 1 to {MAX_ANALYSES} analyses.", top.locate("analyses"))]
        )
    names = list({**data_nodes, **data})
    joined = {step.join for keys in data.values() for step in keys.steps}
    final = [name for name in names if name not in joined]
    analyses = {
        name: _analysis(name, node, names, final, find_method, faults) for name, node in entries.items()
    }
    for node in entries.values():
        _check_commas(node.child("printed"), context["decimal"], faults)
    raise_together(sorted(faults, key=lambda fault: (fault.place and fault.place.line) or 0))
    assert front is not None
    return Spec(file, folder, content, front, data, {name: a for name, a in analyses.items() if a}, top)


def _check_joins(
    data: Mapping[str, DataSpec], nodes: Mapping[str, Node], faults: list[ReprokitError]
) -> None:
    names = {**nodes, **data}
    for name, keys in data.items():
        for index, step in enumerate(keys.steps):
            if step.join and step.join not in names:
                message = f"step {index + 1} (join): {unknown('data set', step.join, names)}"
                faults.append(SpecError(message, nodes[name].locate("steps", index, "join")))
    try:
        opening_order(data)
    except CycleError as error:
        first, *others = reversed(error.args[1])
        chain = ", which joins ".join(f"'{name}'" for name in others)
        message = f"data set '{first}' joins {chain}, so none can be made first. Give the file a second name."
        faults.append(SpecError(message, nodes[first].locate("steps")))


def _check_version(top: Node, faults: list[ReprokitError]) -> None:
    version = top.child("reprokit")
    if version is None:
        faults.append(
            SpecError(f"the format version is missing. Start with 'reprokit: {FORMAT_VERSION}'.", top.place)
        )
    elif version.value != str(FORMAT_VERSION):
        raise SpecError(
            f"the format version is '{version.plain()}', and this release reads version {FORMAT_VERSION}. "
            "Correct it, or upgrade reprokit.",
            version.place,
        )


def _entries(top: Node, key: str, faults: list[ReprokitError]) -> dict[str, Node]:
    node = top.child(key)
    if node is None or node.value is None:
        return {}
    if isinstance(node.value, dict):
        return node.value
    faults.append(
        SpecError(f"{key} must be a mapping, with a name of your choice above each entry.", node.place)
    )
    return {}


def _check_commas(node: Node | None, mark: str | None, faults: list[ReprokitError]) -> None:
    """In brackets YAML splits at every comma, and would read [0,88, 0,69] as four numbers."""
    for inner in node.walk() if node else ():
        items = inner.value if isinstance(inner.value, list) else []
        glued = [item for item in items if item.glued]
        if glued and (mark == "comma" or len(glued) < len(items) - 1):
            message = (
                "inside brackets YAML splits a number at its comma. Quote such numbers, as in "
                "['0,88', '1,399.5'], and put a space after each comma that separates two."
            )
            faults.append(SpecError(message, glued[0].place))


def _analysis(
    name: str,
    node: Node,
    data_sets: list[str],
    final: list[str],
    find_method: FindMethod,
    faults: list[ReprokitError],
) -> Analysis | None:
    """``final`` are the data sets that no other joins. If there is one, it is the default."""
    given = node.value if isinstance(node.value, dict) else {}
    common = validate(Common, node, faults, others=set(given) - set(keys_of(Common)))
    named = given.get("method")
    if named is None or not isinstance(named.value, str):
        return None
    try:
        method = find_method(named.value)
    except SpecError as error:
        faults.append(error.at(named.place))
        return None
    options = validate(method.options, node, faults, others=[*keys_of(Common), "printed"])
    if common is None:
        return None
    data = tuple(common.data or (final if len(final) == 1 and 1 in method.data_sets else ()))
    place = node.locate("data")
    faults += [
        SpecError(unknown("data set", each, data_sets), place) for each in data if each not in data_sets
    ]
    if len(data) not in method.data_sets:
        wanted = listed([counted(count, "data set") for count in method.data_sets], last="or")
        remedy = f"Choose with 'data' from {listed(data_sets)}." if data_sets else "Add one under 'data'."
        remedy = remedy if max(method.data_sets) else "Remove 'data'."
        faults.append(SpecError(f"{common.method} takes {wanted}. {remedy}", place))
    return Analysis(name, common, options, data, node) if options else None
