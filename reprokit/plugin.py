"""What a package needs to add a method, through an entry point in the group ``reprokit.methods``."""

from ._core.steps import Steps
from ._declare.blocks import Figure, Heading, Matrix, Paragraph, PValue, Table
from ._declare.method import Alternative, Job, Method
from ._declare.quantity import Quantity
from ._declare.view import View
from ._spec.fields import Options
from .stats._result import Result

__all__ = [
    "Alternative",
    "Figure",
    "Heading",
    "Job",
    "Matrix",
    "Method",
    "Options",
    "PValue",
    "Paragraph",
    "Quantity",
    "Result",
    "Steps",
    "Table",
    "View",
]
