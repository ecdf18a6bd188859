"""The ``one-sample`` method."""

from __future__ import annotations

from .._declare.method import R_TEMPLATES, Job, Method
from ..stats._one_sample import one_sample
from ..stats._result import Result
from ._t2_quantities import QUANTITIES, T2Options, alternatives


class OneSampleOptions(T2Options):
    pass


def compute(job: Job[OneSampleOptions]) -> Result:
    source = job.source
    return one_sample(source.moments(source.variables()), **job.options.shared())


METHOD = Method(
    name="one-sample",
    title="Test of a mean vector",
    summary="Hotelling's T² test that a mean vector is μ₀, with the likelihood ratio, the confidence ellipsoid "
    "and four kinds of interval. It works from rows or from a summary.",
    example="mu0: [4, 50, 10]",
    options=OneSampleOptions,
    quantities=QUANTITIES,
    compute=compute,
    alternatives=alternatives,
    r_template=R_TEMPLATES / "one_sample.R",
)
