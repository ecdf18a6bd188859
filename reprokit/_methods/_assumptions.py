"""The quantities of Box's M and of Shapiro and Wilk's test, which several methods give."""

from __future__ import annotations

from .._declare import words as w
from .._declare.quantity import Quantity as Q
from .._declare.quantity import p_value
from .._declare.words import Words, words

SHAPIRO = words("Shapiro-Wilk; Shapiro; Shapiro-Wilk normality test; Shapiro-Wilk W test; swilk")
_LOG_DET = words("log determinant; log det; logDet; log of covariance determinants; ln|S|")


def box_m_quantities(groups: str) -> list[Q]:
    """What ``stats._box_m.define_box_m`` adds. ``groups`` is the axis that names the groups."""
    box = (w.BOX_M,)
    return [
        Q("box_m", "M", "Box's statistic", "statistic", words=words("Box's M; M; Box M"), under=box),
        Q(
            "box_m.chi2",
            "χ²",
            "χ² approximation to Box's M",
            "statistic",
            distribution="chi2",
            df=("box_m.df",),
            p_value="box_m.p_value",
            words=(*w.CHI2, "Chi-Sq (approx.)", "statistic"),
            under=box,
        ),
        Q("box_m.df", "df", "Degrees of freedom of Box's χ²", "count", kind="df", words=w.DF, under=box),
        *p_value("box_m.", " of Box's χ²", under=box),
        Q(
            "box_m.f",
            "F",
            "F approximation to Box's M",
            "statistic",
            distribution="f",
            df=("box_m.df1", "box_m.df2"),
            p_value="box_m.f.p_value",
            words=(*w.F, "approx"),
            under=box,
        ),
        Q("box_m.df1", "df₁", "Numerator df of Box's F", "count", kind="df", words=w.DF1, under=box),
        Q("box_m.df2", "df₂", "Denominator df of Box's F", kind="df", words=w.DF2, under=box),
        *p_value("box_m.f.", " of Box's F", under=box),
        Q("box_m.log_det", "ln |Sᵢ|", "Log determinant of each group's S", axes=(groups,), words=_LOG_DET),
        Q(
            "box_m.log_det_pooled",
            "ln |S|",
            "Log determinant of the pooled S",
            words=_LOG_DET,
            under=(words("pooled; pooled within-groups"),),
        ),
    ]


def shapiro_quantities(axis: str, prefix: str = "shapiro.", under: tuple[Words, ...] = ()) -> list[Q]:
    """What ``stats._shapiro.define_shapiro`` adds. ``axis`` names the columns that were tested."""
    under = (SHAPIRO, *under)
    return [
        Q(
            f"{prefix}w",
            "W",
            "Shapiro and Wilk's statistic",
            "statistic",
            (axis,),
            distribution="other",
            p_value=f"{prefix}p_value",
            words=words("W; statistic; Shapiro-Wilk; Shapiro-Wilk W"),
            under=under,
        ),
        *p_value(prefix, " of Shapiro and Wilk's test", axes=(axis,), under=under),
    ]
