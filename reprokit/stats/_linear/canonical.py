"""The combinations of the responses on which a term's effect is largest (Rencher, 2002, chapter 8)."""

from __future__ import annotations

import math

import numpy as np

from ..._core import linalg
from ..._core.arrays import Floats
from ..._core.steps import Steps
from .._shared_steps import cumulative
from .criteria import rao_exponent
from .f_tests import define_f_p_value
from .manova_steps import Test
from .model import Model


def define_canonical(model: Model, test: Test) -> None:
    if not model.affords(test.p * test.roots, f"the canonical analysis of {test.name}"):
        return
    steps, prefix = model.steps, f"{test.name}.canonical."
    roots = f"_{prefix}roots"
    model.axes[f"{test.name}.dimensions"] = [str(k + 1) for k in range(test.roots)]
    steps.define(roots, lambda s: s[f"{test.name}.eigenvalues"][: test.roots])
    steps.define(f"{prefix}r_squared", lambda s: s[roots] / (1 + s[roots]))
    steps.define(f"{prefix}correlation", lambda s: np.sqrt(s[f"{prefix}r_squared"]))
    _define_dimension_tests(steps, test, prefix, roots)
    if steps[roots][0] < 1e-20:
        model.notes.append(f"The effect of {test.name} is exactly zero, so it has no canonical variates.")
        return
    steps.define(f"{prefix}share", lambda s: s[roots] / s[roots].sum())
    steps.define(f"{prefix}cumulative", lambda s: cumulative(s[f"{prefix}share"]))
    _define_variates(model, test, prefix)


def _define_dimension_tests(steps: Steps, test: Test, prefix: str, roots: str) -> None:
    """Whether each root and all that follow it are zero, by Rao's F for their Wilks' lambda."""
    p, q = test.p - np.arange(test.roots), test.df - np.arange(test.roots)
    exponents = np.array([rao_exponent(*pair) for pair in zip(p.tolist(), q.tolist(), strict=True)])
    logs, df1, df2 = f"_{prefix}logs", f"{prefix}df1", f"{prefix}df2"
    steps.define(logs, lambda s: np.cumsum(np.log1p(s[roots])[::-1])[::-1])
    steps.define(f"{prefix}wilks", lambda s: np.exp(-s[logs]))
    steps.give(df1, p * q)
    steps.define(df2, lambda s: (s["df_error"] - (p - q + 1) / 2) * exponents - (p * q - 2) / 2)
    steps.define(f"{prefix}f", lambda s: np.expm1(s[logs] / exponents) * s[df2] / s[df1])
    define_f_p_value(steps, prefix, f"{prefix}f", df1, df2)


def _define_variates(model: Model, test: Test, prefix: str) -> None:
    """Each variate has the sign that makes its largest structure coefficient positive."""
    steps = model.steps
    effects, root = test.factors(model.fit.error_root)
    lengths = np.linalg.norm(root, axis=0)[:, None]
    directions = np.linalg.svd(linalg.whiten(root, effects.T), full_matrices=False)[0][:, : test.roots]
    structure = root.T @ directions / lengths
    signs = np.sign(structure[np.abs(structure).round(12).argmax(axis=0), np.arange(test.roots)])
    vectors: Floats = np.linalg.solve(root, directions * signs)
    steps.give(f"{prefix}vectors", vectors)
    steps.define(f"{prefix}raw", lambda s: s[f"{prefix}vectors"] * math.sqrt(s["df_error"]))
    steps.define(f"{prefix}standardised", lambda s: s[f"{prefix}vectors"] * lengths)
    steps.give(f"{prefix}structure", structure * signs)
    if test.responses is None and model.design.intercept:
        centred = model.fit.y[1:]
        scores = centred @ vectors
        scale = np.outer(np.linalg.norm(centred, axis=0), np.linalg.norm(scores, axis=0))
        steps.give(f"{prefix}total_structure", centred.T @ scores / scale)
