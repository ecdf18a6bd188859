"""The evidence that the mentions of a result's names give for it."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping

from ..model import PARAMETERS
from ..names import ANSWERS, NAMED, is_qualifier, levels_in


def naming(names: Iterable[str], optional: Collection[str], mentioned: Mapping[str, float]) -> float:
    """What the words say for a result of these names, in bits."""
    bits = 0.0
    for name in names:
        strength, levels = mentioned.get(name, 0), levels_in(name)
        if optional and name.casefold() in ANSWERS:
            # Many factors have this level, so it is named no better than its factor is.
            strength = min(strength, max(mentioned.get(each, 0) for each in optional))
        if name in optional and ":" in name:
            # The factors of a cell are named one by one, and not as an interaction.
            parts = [mentioned.get(part, 0) for part in name.split(":")]
            bits += PARAMETERS.name_bits * max(strength**2, min(parts) ** 2 * len(parts))
        elif strength >= NAMED or name in optional:
            bits += PARAMETERS.name_bits * strength**2 * len(levels)
        elif len(levels) == 1:
            bits += PARAMETERS.name_bits * strength**2 - PARAMETERS.unnamed_bits * (1 + is_qualifier(name))
        else:
            # A cell or a pair that is named in part has what its levels have, at half their worth.
            unnamed = {n for n in levels if mentioned.get(n, 0) < NAMED or n.casefold() in ANSWERS}
            bits += PARAMETERS.name_bits * sum(mentioned[n] ** 2 for n in levels if n not in unnamed) / 2
            bits -= PARAMETERS.unnamed_bits * max(len(unnamed), 1)
    # The order of a set must not decide between equals.
    return round(bits, 9)
