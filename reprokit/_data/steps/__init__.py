"""The steps that lead from a table as it was read to the table that is analysed.

A step is a frozen value that means what the verb of its name means in dplyr or tidyr.
"""

from .base import Applied, Setting, Step
from .computing import Derive, Filter, Summarise
from .joining import Join
from .loading import load_steps
from .recoding import Recode
from .repeating import Repeat
from .reshaping import Long, Wide

__all__ = [
    "Applied",
    "Derive",
    "Filter",
    "Join",
    "Long",
    "Recode",
    "Repeat",
    "Setting",
    "Step",
    "Summarise",
    "Wide",
    "load_steps",
]
