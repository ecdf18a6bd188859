"""The declaration of a named number."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cache, cached_property
from typing import Any, Literal

from .words import P_VALUE, Words

Role = Literal[
    "estimate",
    "statistic",
    "p_value",
    "critical",
    "quantile",
    "interval",
    "count",
    "setting",
    "decision",
    "rows",
    "text",
]
Kind = Literal["df", "sample_size", "alpha", "signals"]
Distribution = Literal["normal", "t", "chi2", "f", "beta", "studentised_range", "other"]

_PLACEHOLDER = re.compile(r"[A-Z]{2,}")


@dataclass(frozen=True)
class Quantity:
    """One named number, vector or matrix.

    A part of ``name`` in capitals stands for any name of the user's, as in ``TERM.wilks``. ``label``
    is the symbol, in Unicode. ``axes`` has a key of the result's ``axes`` for each dimension.

    ``role`` tells the audit and the report what kind of value this is. A ``quantile`` is one that
    authors look up in a printed table, a ``count`` is exact (n, degrees of freedom), a ``setting``
    comes from the spec, a ``decision`` is true or false, and ``rows`` is a list of row numbers.
    Such a list that has an axis gives the number of each position along that axis.
    ``sign_free`` lets each column's sign be flipped. A ``directed`` value changes its sign with the
    order of two groups.

    The audit works from the remaining fields, and never from the spelling of a name. ``kind`` picks
    out degrees of freedom and the sample size among the counts, the level α among the settings, and
    a chart's signals among the lists of rows. A statistic or a quantile has a ``distribution`` and
    names its ``df``, the numerator's first. A statistic names its ``p_value``, its ``critical`` value
    and its ``decision``. A p-value names its ``logarithm``, and a quantile shares α among ``tails``.

    ``words`` are what publications call this kind of number, such as "Sum Sq". ``under`` has the
    words of each further thing that tells it from others of its kind, such as "Residuals". The
    user's names, in ``name`` and along ``axes``, count without being listed.
    """

    name: str
    label: str
    description: str
    role: Role = "estimate"
    axes: tuple[str, ...] = ()
    symmetric: bool = False
    sign_free: bool = False
    _: KW_ONLY
    directed: bool = False
    kind: Kind | None = None
    distribution: Distribution | None = None
    df: tuple[str, ...] = ()
    p_value: str | None = None
    critical: str | None = None
    decision: str | None = None
    logarithm: str | None = None
    tails: Literal[1, 2] | None = None
    words: Words = ()
    under: tuple[Words, ...] = ()


def p_value(
    prefix: str = "", of: str = "", *, axes: tuple[str, ...] = (), under: tuple[Words, ...] = ()
) -> list[Quantity]:
    """Declare a p-value and its logarithm, under the names that ``define_p_value`` gives them.

    Parameters
    ----------
    prefix : str, optional
        The start of both names, such as ``"chi2."``.
    of : str, optional
        Continues the description, as in ``" of the χ² test"``.
    axes, under : tuple, optional
        As in ``Quantity``.

    Returns
    -------
    list of Quantity
        The p-value, and then its logarithm.

    Examples
    --------
    >>> from reprokit.plugin import p_value_quantities
    >>> [quantity.name for quantity in p_value_quantities("chi2.", " of the χ² test")]
    ['chi2.p_value', 'chi2.log10_p']
    """
    name, log = f"{prefix}p_value", f"{prefix}log10_p"
    return [
        Quantity(name, "p", f"p-value{of}", "p_value", axes, logarithm=log, words=P_VALUE, under=under),
        Quantity(log, "log₁₀ p", f"Base-10 logarithm of the p-value{of}", axes=axes),
    ]


def describe(name: str, quantities: Sequence[Quantity]) -> Quantity:
    """The declaration of a computed quantity, with the user's names in its placeholders."""
    quantity, names = declaration_of(name, quantities)
    if not names:
        return quantity
    single = ("label", "description", "p_value", "critical", "decision", "logarithm")
    texts: dict[str, Any] = {key: filled(text, names) for key in single if (text := getattr(quantity, key))}
    texts |= {key: tuple(filled(text, names) for text in getattr(quantity, key)) for key in ("axes", "df")}
    return replace(quantity, name=name, **texts)


def filled(text: str, names: Mapping[str, str]) -> str:
    """A text of a declaration, with the user's names in its placeholders."""
    return _PLACEHOLDER.sub(lambda match: names.get(match[0], match[0]), text)


def declaration_of(name: str, quantities: Sequence[Quantity]) -> tuple[Quantity, Mapping[str, str]]:
    """The declaration as it was written, and the user's name for each of its placeholders."""
    return (quantities if isinstance(quantities, Quantities) else Quantities(quantities)).find(name)


class Quantities(tuple[Quantity, ...]):
    """A method's declarations. They remember which of them each name has matched."""

    def find(self, name: str) -> tuple[Quantity, Mapping[str, str]]:
        if name not in self._found:
            self._found[name] = self._match(name)
        return self._found[name]

    def _match(self, name: str) -> tuple[Quantity, Mapping[str, str]]:
        for quantity, ending in self._open:
            if name.endswith(ending) and (match := _pattern(quantity.name).fullmatch(name)):
                return quantity, dict(zip(_PLACEHOLDER.findall(quantity.name), match.groups(), strict=True))
        raise LookupError(f"the quantity '{name}' is computed but not declared")

    @cached_property
    def _found(self) -> dict[str, tuple[Quantity, Mapping[str, str]]]:
        return {quantity.name: (quantity, {}) for quantity in reversed(self)}

    @cached_property
    def _open(self) -> list[tuple[Quantity, str]]:
        """Those with placeholders, each with the text after its last. The most fixed text comes first."""
        pieces = [(each, fixed) for each in self if len(fixed := _PLACEHOLDER.split(each.name)) > 1]
        return [(each, fixed[-1]) for each, fixed in sorted(pieces, key=lambda p: -sum(map(len, p[1])))]


@cache
def _pattern(name: str) -> re.Pattern[str]:
    return re.compile(_PLACEHOLDER.sub("(.+)", re.escape(name)), re.DOTALL)
