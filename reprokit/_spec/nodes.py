"""YAML as a tree of text that remembers its lines.

No scalar is converted here: a loader would turn 0.050 into 0.05 and a column called NO into false.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import yaml

from .._core import decoding
from .._core.errors import Place, SpecError, raise_together

MAX_BYTES = 2_000_000
MAX_DEPTH = 30
MAX_ALIASES = 1_000
MAX_VALUES = 200_000

_NULLS = frozenset({"", "~", "null", "Null", "NULL"})
_GLUED = re.compile(r"\d,[-−.\d]")
_BLOCK = re.compile(r"(?P<head>(?P<indent> *(?:- +)*)[^ #-][^#]{0,200}: +\|[-+]?) *")


@dataclass(frozen=True)
class Node:
    """Text, nothing, a list or a mapping, and where it starts.

    A mapping's value has the line of its key. ``block`` marks text written after ``|`` or ``>``,
    whose first line is the next one. ``glued`` marks a list item that follows its comma with no
    space, as the 88 of ``[0,88]`` does.
    """

    value: str | list[Node] | dict[str, Node] | None
    place: Place
    block: bool = False
    glued: bool = False

    def plain(self) -> Any:
        if isinstance(self.value, dict):
            return {key: node.plain() for key, node in self.value.items()}
        if isinstance(self.value, list):
            return [node.plain() for node in self.value]
        return self.value

    def child(self, key: str | int) -> Node | None:
        if isinstance(self.value, dict) and isinstance(key, str):
            return self.value.get(key)
        if isinstance(self.value, list) and isinstance(key, int) and key < len(self.value):
            return self.value[key]
        return None

    def locate(self, *path: str | int | None) -> Place:
        """The place of the deepest node on this path that exists."""
        node = self
        for key in path:
            node = (None if key is None else node.child(key)) or node
        return node.place

    def walk(self) -> Iterator[Node]:
        yield self
        children = self.value.values() if isinstance(self.value, dict) else self.value
        if not isinstance(children, str | None):
            for child in children:
                yield from child.walk()


def decode(content: bytes, file: str) -> str:
    """A spec's text, from whatever an editor saved."""
    if len(content) > MAX_BYTES:
        raise SpecError(f"a spec may have at most {MAX_BYTES:,} bytes. Keep data in a file.", Place(file))
    return re.sub(r"\r+\n?", "\n", decoding.decode(content).lstrip("\ufeff").rstrip("\x1a"))


def parse(text: str, file: str) -> Node:
    """The tree of one YAML document."""
    # YAML takes a no-break space, as pasted from a web page, for part of a key.
    text = re.sub(r"(?m)^[ \xa0]+|(?<=[:,-])\xa0|[ \xa0]+$", lambda match: " " * len(match[0]), text)
    text = _mark_indentation(text)
    try:
        return _Builder(text, file).document()
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        lines = text.split("\n")
        line = min(mark.line + 1, len(lines)) if mark else 1
        cause = ", ".join(part for part in (error.context, error.problem) if part)
        if error.context_mark and error.context_mark.line + 1 != line:
            cause += f" (in what starts on line {error.context_mark.line + 1})"
        remedy = (
            "Indent with spaces, not tabs."
            if "\t" in lines[line - 1]
            else "Check the indentation and brackets, and quote text that holds ': ' or starts with a symbol."
        )
        raise SpecError(f"not valid YAML: {cause}. {remedy}", Place(file, line)) from None
    except yaml.YAMLError:
        control = re.search(r"[^\t\n -~\x85\xa0-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]", text)
        line = text.count("\n", 0, control.start()) + 1 if control else 1
        raise SpecError("this line holds a control character. Delete it.", Place(file, line)) from None


def _mark_indentation(text: str) -> str:
    """Let a block start deeper than it goes on, as a matrix pasted from R does.

    YAML takes a block's indentation from its first line, unless a digit after the | gives it.
    """
    lines = text.split("\n")
    position = 0
    while position < len(lines):
        start, opening = position, _BLOCK.fullmatch(lines[position])
        position += 1
        if not opening:
            continue
        outer, depths = len(opening["indent"]), []
        while position < len(lines) and (
            not lines[position] or lines[position].startswith(" " * (outer + 1))
        ):
            depths += [len(lines[position]) - len(lines[position].lstrip(" "))] if lines[position] else []
            position += 1
        if depths and min(depths) - outer <= 9:
            lines[start] = f"{opening['head']}{min(depths) - outer}"
    return "\n".join(lines)


def from_python(value: Any, place: Place, depth: int = 0) -> Node:
    """The tree of a spec given as dictionaries and lists."""
    if depth > MAX_DEPTH:
        raise SpecError(f"the spec is nested more than {MAX_DEPTH} deep.", place)
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return Node({str(key): from_python(item, place, depth + 1) for key, item in value.items()}, place)
    if isinstance(value, Sequence) and not isinstance(value, str):
        return Node([from_python(item, place, depth + 1) for item in value], place)
    if isinstance(value, bool):
        return Node(str(value).lower(), place)
    return Node(None if value is None else str(value), place)


class _Builder:
    """Builds the tree from parser events, which lets the limits stop a hostile file early."""

    def __init__(self, text: str, file: str) -> None:
        self.text = text
        self.file = file
        self.events = yaml.parse(text, Loader=getattr(yaml, "CBaseLoader", yaml.BaseLoader))
        self.anchors: dict[str, tuple[Node, int]] = {}
        self.aliases = 0
        self.values = 0
        self.duplicates: list[SpecError] = []

    def document(self) -> Node:
        documents = [self.node(event, 0) for event in self.events if isinstance(event, yaml.NodeEvent)]
        documents = [top for top in documents if top.value is not None]
        if len(documents) > 1:
            raise SpecError(
                "a spec is one YAML document. Put this one in a file of its own.", documents[1].place
            )
        raise_together(self.duplicates)
        return documents[0] if documents else Node(None, Place(self.file, 1))

    def node(self, event: Any, depth: int) -> Node:
        place = Place(self.file, event.start_mark.line + 1)
        if depth > MAX_DEPTH:
            raise SpecError(f"the spec is nested more than {MAX_DEPTH} deep.", place)
        if isinstance(event, yaml.AliasEvent):
            return self.alias(str(event.anchor), place, depth)
        # A lone ! is a tag too, and dropping it would turn the filter ! x > 0 into its opposite.
        if event.tag not in (None, "tag:yaml.org,2002:str"):
            raise SpecError(
                "YAML tags such as !!python are not allowed. Quote text that starts with !.", place
            )
        before = self.values
        self.count(1, place)
        if isinstance(event, yaml.ScalarEvent):
            value = None if not event.style and event.value in _NULLS else event.value
            start = event.start_mark.index if event.start_mark else 0
            glued = not event.style and _GLUED.match(self.text, max(start - 2, 0))
            node = Node(value, place, event.style in ("|", ">"), bool(glued))
        elif isinstance(event, yaml.SequenceStartEvent):
            node = Node(list(self.children(depth)), place)
        else:
            node = Node(self.mapping(list(self.children(depth))), place)
        if event.anchor:
            self.anchors[event.anchor] = (node, self.values - before)
        return node

    def children(self, depth: int) -> Iterator[Node]:
        for event in self.events:
            if isinstance(event, yaml.CollectionEndEvent):
                return
            yield self.node(event, depth + 1)

    def mapping(self, items: list[Node]) -> dict[str, Node]:
        own: dict[str, Node] = {}
        merged: dict[str, Node] = {}
        for key, node in zip(items[::2], items[1::2], strict=True):
            if not isinstance(key.value, str):
                raise SpecError(
                    "a key must be text. Quote text that starts with a bracket or brace.", key.place
                )
            if key.value == "<<":
                for base in node.value if isinstance(node.value, list) else [node]:
                    if not isinstance(base.value, dict):
                        raise SpecError("<< merges a mapping, or a list of mappings.", key.place)
                    merged = base.value | merged
            elif key.value in own:
                message = f"duplicate key '{key.value}': it is also on line {own[key.value].place.line}."
                self.duplicates.append(SpecError(f"{message} Remove or rename one.", key.place))
            else:
                own[key.value] = Node(node.value, key.place, node.block)
        return merged | own

    def alias(self, anchor: str, place: Place, depth: int) -> Node:
        if anchor not in self.anchors:
            raise SpecError(f"the alias *{anchor} has no complete anchor &{anchor} before it.", place)
        self.aliases += 1
        if self.aliases > MAX_ALIASES:
            raise SpecError(f"a spec may use at most {MAX_ALIASES:,} aliases.", place)
        node, size = self.anchors[anchor]
        self.count(size + sum(len(n.value) for n in node.walk() if isinstance(n.value, str)) // 50, place)
        if depth + _depth(node) > MAX_DEPTH:
            raise SpecError(f"the spec is nested more than {MAX_DEPTH} deep.", place)
        return node

    def count(self, values: int, place: Place) -> None:
        self.values += values
        if self.values > MAX_VALUES:
            raise SpecError(
                f"a spec may hold at most {MAX_VALUES:,} values, with its aliases expanded.", place
            )


def _depth(node: Node) -> int:
    children = node.value.values() if isinstance(node.value, dict) else node.value
    return 0 if isinstance(children, str | None) else 1 + max(map(_depth, children), default=0)
