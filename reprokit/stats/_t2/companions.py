"""What programs print beside a T² test: the same test as MANOVA gives it, and each variable's own."""

from __future__ import annotations

import numpy as np

from ..._core import linalg
from ..._core.arrays import Floats
from ..._core.moments import Moments
from ..._core.steps import Steps
from ..._core.text import percent
from .._tails import LIBERAL, f_tail, rate, two_sided_t_tail


def define_criteria(steps: Steps) -> None:
    """With one degree of freedom for the hypothesis there is one root, and all criteria give the same F."""
    steps.define("hotelling_lawley", lambda s: s["t2"] / s["df_error"], "{t2} / {df_error}")
    steps.define("roy", lambda s: s["hotelling_lawley"], "{hotelling_lawley}")
    steps.define("pillai", lambda s: s["t2"] / (s["t2"] + s["df_error"]), "{t2} / ({t2} + {df_error})")
    steps.define("partial_eta_squared", lambda s: s["pillai"], "{pillai}")


def define_univariate(steps: Steps, *, welch: bool = False) -> None:
    """Each variable's two-sided t test. Welch's has degrees of freedom of its own, and no common SD for d."""

    def tails(s: Steps) -> Floats:
        return np.array(
            [two_sided_t_tail(t, df) for t, df in np.broadcast(s["univariate.t"], s["univariate.df"])]
        )

    steps.define("univariate.t", lambda s: s["_departure"] / s["se"], "({mean} − {mu0}) / {se}")
    steps.define("univariate.df", _welch_df if welch else lambda s: s["df_error"])
    steps.define("_univariate", tails)
    steps.define("univariate.p_value", lambda s: s["_univariate"][:, 0])
    steps.define("univariate.log10_p", lambda s: s["_univariate"][:, 1])
    if not welch:
        steps.define("univariate.d", lambda s: s["_departure"] / s["sd"], "({mean} − {mu0}) / {sd}")


def _welch_df(s: Steps) -> Floats:
    parts = s["group_ses"] ** 2
    return 1 / np.sum((parts / parts.sum(axis=0)) ** 2 / (s["group_sizes"][:, None] - 1), axis=0)


def define_groups(steps: Steps) -> None:
    """The two groups side by side, under their names."""
    steps.define("group_sizes", lambda s: np.array([s["n1"], s["n2"]]))
    steps.define("group_means", lambda s: np.array([s["mean1"], s["mean2"]]))
    steps.define("group_sds", lambda s: np.sqrt([np.diag(s["cov1"]), np.diag(s["cov2"])]))
    steps.define("group_ses", lambda s: s["group_sds"] / np.sqrt(s["group_sizes"])[:, None])


def define_measures(steps: Steps, measures: Moments) -> None:
    """The columns from which differences or contrasts are taken."""
    steps.give("measure_means", measures.mean)
    steps.give("measure_sds", np.linalg.norm(measures.root, axis=0) / np.sqrt(measures.n - 1))
    steps.define("measure_ses", lambda s: s["measure_sds"] / np.sqrt(s["n"]), "{measure_sds} / √{n}")


def define_sphericity(steps: Steps, contrasts: Floats) -> None:
    """The analysis of variance of the same hypothesis, which needs the contrasts made orthonormal.

    It is left out where the weights do not sum to zero.
    """
    from .._linear import sphericity
    from .._linear.model import Definitions

    count, measures = contrasts.shape
    if (np.abs(contrasts.sum(axis=1)) > 1e-9 * np.abs(contrasts).sum(axis=1)).any():
        return
    gram = linalg.qr_root(contrasts.T)
    effects = linalg.whiten(gram, steps["_departure"])[None] * np.sqrt(steps["n"])
    root = linalg.qr_root(linalg.whiten(gram, steps["_root"].T).T) * np.sqrt(steps["df_error"])
    steps.give("_definitions", Definitions())
    sphericity.define_averaged(steps, "", effects, root)
    if count > 1 and not sphericity.is_singular(root):
        sphericity.define_mauchly(steps, "", root, measures)
        sphericity.define_corrections(steps, "", root)


def large_sample_notes(steps: Steps) -> tuple[str, ...]:
    """Say so where the χ² test, whose real level follows from the F distribution, rejects too often."""
    level = f_tail(steps["chi2.critical"] / steps["f_scale"], steps["df1"], steps["df2"]).p
    if level <= LIBERAL * steps["alpha"]:
        return ()
    return (
        "The sample is too small for the χ² test and intervals: that test would reject a true H₀ in "
        f"{rate(level)} of normal samples, not {percent(steps['alpha'])}. The conclusion uses F.",
    )
