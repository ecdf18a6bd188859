"""What the declarations of several methods of this family use."""

from __future__ import annotations

import numpy as np

from ..._core.steps import Steps
from ..._declare import words as w

INTERVAL = (*w.INTERVAL, *w.words("confidence interval for mean; CL mean; conf.int; CI95%"))
NORMAL_POINT = 1.96


def one_tailed(steps: Steps) -> Steps:
    """Two-sided p-values halved."""
    return steps.replace({"p_value": steps["p_value"] / 2, "log10_p": steps["log10_p"] - np.log10(2)})
