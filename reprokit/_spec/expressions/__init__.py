"""The expressions of the steps: a small part of R's syntax, parsed and never run."""

from .parser import MAX_DEPTH, parse_expression
from .tree import BINARY, COMPARISONS, UNARY, Call, ColumnName, Constant, Expression, Tree, unsummarised

__all__ = [
    "BINARY",
    "COMPARISONS",
    "MAX_DEPTH",
    "UNARY",
    "Call",
    "ColumnName",
    "Constant",
    "Expression",
    "Tree",
    "parse_expression",
    "unsummarised",
]
