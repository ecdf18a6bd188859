"""The groups of quantities that recur in the linear model: an F test, t tests and degrees of freedom."""

from __future__ import annotations

from typing import TypeAlias

from ..._declare import words as w
from ..._declare.quantity import Quantity as Q
from ..._declare.quantity import p_value
from ..._declare.words import Words, words

Axes: TypeAlias = tuple[str, ...]
Under: TypeAlias = tuple[Words, ...]

MODEL, ERROR, TOTAL = (w.MODEL,), (w.ERROR,), (w.TOTAL,)

SSCP = words(
    "SSCP; SSP; SSCP matrix; sum of squares and products; sums of squares and products; "
    "sums of squares and cross products"
)
VALUE = words("value; statistic; test stat; test statistic")
SS_ERROR = (*w.SS, *words("error SS; SSd; SSE; RSS; residual sum of squares"))
MS_ERROR = (*w.MS, *w.MSE, *words("error MS; MS error; error mean square; residual mean square"))


def degrees(name: str, label: str, description: str, printed: Words, under: Under = (), axes: Axes = ()) -> Q:
    """Degrees of freedom, any of which may be printed as plain "df"."""
    known = tuple(dict.fromkeys([*printed, *w.DF]))
    return Q(name, label, description, "count", axes, kind="df", words=known, under=under)


def f_test(
    prefix: str, of: str, df: tuple[str, str], axes: Axes = (), under: Under = (), printed: Words = w.F
) -> list[Q]:
    """F and its p-value. ``of`` continues their descriptions."""
    f = Q(
        f"{prefix}f",
        "F",
        f"F statistic{of}",
        "statistic",
        axes,
        distribution="f",
        df=df,
        p_value=f"{prefix}p_value",
        words=printed,
        under=under,
    )
    return [f, *p_value(prefix, of, axes=axes, under=under)]


def f_row(prefix: str, of: str, df: tuple[str, str], axes: Axes = (), under: Under = ()) -> list[Q]:
    """A row of an analysis of variance, with the error that it has if that is not the model's."""
    return [
        Q(f"{prefix}ss", "SS", f"Sum of squares{of}", axes=axes, words=(*w.SS, "hypoth SS"), under=under),
        Q(f"{prefix}ms", "MS", f"Mean square{of}", axes=axes, words=(*w.MS, "hypoth MS"), under=under),
        Q(
            f"{prefix}ss_error",
            "SS",
            f"Error sum of squares{of}",
            axes=axes,
            words=SS_ERROR,
            under=under + ERROR,
        ),
        Q(
            f"{prefix}ms_error",
            "MS",
            f"Error mean square{of}",
            axes=axes,
            words=MS_ERROR,
            under=under + ERROR,
        ),
        *f_test(prefix, of, df, axes, under),
        Q(
            f"{prefix}eta_squared",
            "η²",
            f"Partial η²{of}",
            axes=axes,
            words=w.PARTIAL_ETA_SQUARED,
            under=under,
        ),
        Q(
            f"{prefix}total_eta_squared",
            "η²",
            f"η², the share of the total sum of squares,{of}",
            axes=axes,
            words=w.ETA_SQUARED,
            under=under,
        ),
        Q(
            f"{prefix}generalised_eta_squared",
            "η²G",
            f"Generalised η²{of}",
            axes=axes,
            words=w.GENERALISED_ETA_SQUARED,
            under=under,
        ),
    ]


def t_tests(prefix: str, of: str, axes: Axes, under: Under = (), *, directed: bool = False) -> list[Q]:
    """Two-sided t tests of estimates, and their intervals."""
    return [
        Q(
            f"{prefix}t",
            "t",
            f"t statistics{of}",
            "statistic",
            axes,
            directed=directed,
            distribution="t",
            df=("df_error",),
            p_value=f"{prefix}p_value",
            tails=2,
            words=w.T,
            under=under,
        ),
        *p_value(prefix, of, axes=axes, under=under),
        Q(
            f"{prefix}interval",
            "CI",
            f"Confidence intervals{of}",
            "interval",
            (*axes, "bounds"),
            directed=directed,
            words=w.INTERVAL,
            under=under,
        ),
    ]


def eta_interval(name: str, of: str, printed: Words) -> Q:
    return Q(
        f"{name}.interval",
        "CI",
        f"Interval of {of}",
        "interval",
        ("bounds",),
        words=w.INTERVAL,
        under=(printed,),
    )
