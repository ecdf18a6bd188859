"""What a package needs to add a method, through an entry point in the group ``reprokit.methods``."""

from ._core.steps import Steps
from ._declare import words
from ._declare.blocks import Figure, Heading, Matrix, Paragraph, PValue, Table
from ._declare.job import Job
from ._declare.method import Alternative, Method
from ._declare.quantity import Quantity
from ._declare.quantity import p_value as p_value_quantities
from ._declare.search import Grid, Question, Screened, Search, Stated, Variables
from ._declare.suggestion import Columns, Suggestion
from ._declare.view import View
from ._spec.fields import Alpha, Options
from .stats._result import Result
from .stats._tails import chi2_tail, define_p_value, f_tail, t_tail, two_sided_t_tail

__all__ = [
    "Alpha",
    "Alternative",
    "Columns",
    "Figure",
    "Grid",
    "Heading",
    "Job",
    "Matrix",
    "Method",
    "Options",
    "PValue",
    "Paragraph",
    "Quantity",
    "Question",
    "Result",
    "Screened",
    "Search",
    "Stated",
    "Steps",
    "Suggestion",
    "Table",
    "Variables",
    "View",
    "chi2_tail",
    "define_p_value",
    "f_tail",
    "p_value_quantities",
    "t_tail",
    "two_sided_t_tail",
    "words",
]
