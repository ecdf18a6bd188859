"""The values of expressions. ``binding`` ties a parsed expression to a table, and ``evaluator`` walks it."""

from .evaluator import condition, evaluate

__all__ = ["condition", "evaluate"]
