"""From a data set's keys to its list of steps."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ..._spec.datasets import DataSpec
from ..._spec.nodes import Node
from ..._spec.steps import StepKeys, WideKeys
from .base import Step
from .computing import Derive, Filter, Summarise
from .joining import Join
from .recoding import Recode
from .reshaping import Long, Wide


def load_steps(spec: DataSpec, node: Node | None = None) -> tuple[Step, ...]:
    """The keys ``derive``, ``filter`` and ``wide`` are short for the first steps."""
    steps: list[Step] = [Derive(spec.derive, node=node)] if spec.derive else []
    steps += [Filter(spec.filter, node=node)] if spec.filter else []
    steps += _wide(spec.wide, node=node) if spec.wide else []
    listed = node and node.child("steps")
    for index, keys in enumerate(spec.steps):
        steps += _step(keys, node=(listed and listed.child(index)) or node, number=index + 1)
    return tuple(steps)


def _step(keys: StepKeys, **origin: Any) -> Iterator[Step]:
    by = keys.by or ()
    if keys.filter:
        yield Filter(keys.filter, by, **origin)
    elif keys.derive:
        yield Derive(keys.derive, by, **origin)
    elif keys.summarise:
        yield Summarise(keys.summarise, by, **origin)
    elif keys.recode:
        yield Recode(keys.recode, **origin)
    elif keys.join:
        yield Join(keys.join, by, **origin)
    elif keys.long:
        yield Long(keys.long.columns, keys.long.by, keys.long.values, **origin)
    elif keys.wide:
        yield from _wide(keys.wide, **origin)


def _wide(keys: WideKeys, node: Node | None, number: int | None = None) -> Iterator[Step]:
    yield Wide(keys.id, keys.by, keys.values, keys.summarise, node=node, number=number)
    if keys.derive:
        yield Derive(keys.derive, node=(node and node.child("wide")) or node, number=number)
