"""Let a spec's analyses take over the costly work that a search has already done on them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .._audit.conventions import Convention
from .._engine.matching.catalogue import Analysed
from .outcome import Computed


@dataclass(frozen=True, eq=False)
class _Repeated(Analysed):
    """An analysis that shares its conventions with an ``earlier`` fit of it."""

    earlier: Analysed

    @cached_property
    def conventions(self) -> list[Convention]:
        return self.earlier.conventions


def analysed(computed: Computed, fitted: Sequence[Analysed]) -> Analysed:
    """The analysis as the matching takes it, with the conventions and deferred steps of an equal fit.

    The spec's own numbers decide what is equal, so a check finds nothing that an audit of its spec would not.
    """
    name, method, job, result = computed.name, computed.method, computed.job, computed.result
    earlier = next((each for each in fitted if _are_equal(computed, each)), None)
    if earlier is None:
        return Analysed(name, method, job, result)
    shared = replace(result, steps=earlier.result.steps) if result.deferred else result
    return _Repeated(name, method, job, shared, earlier)


def _are_equal(computed: Computed, fit: Analysed) -> bool:
    a, b = computed.result, fit.result
    return (
        computed.method is fit.method
        and computed.job.options == fit.job.options
        and (a.axes, [*a.values]) == (b.axes, [*b.values])
        and all(_bits(a[name]) == _bits(b[name]) for name in a.values if name not in a.deferred)
    )


def _bits(value: object) -> bytes:
    return np.asarray(value).tobytes()
