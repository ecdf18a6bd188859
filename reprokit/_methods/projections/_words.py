"""What programs call the share that a component or a function accounts for."""

from ..._declare.words import PERCENT, words

SHARE = (
    *PERCENT,
    *words("% of variance; proportion of variance; proportion var; proportion of trace; variance explained"),
)
CUMULATIVE = words("cumulative; cumulative %; cumulative proportion; cumulative var; cumul; cum pct")
