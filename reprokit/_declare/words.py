"""The words under which programs and papers print the usual kinds of number.

They are the labels in the registry of statistics, so ``kind_among(quantity.words)`` is a computed
quantity's kind. A method declares words of its own beside its quantities.
"""

from __future__ import annotations

from .._document.statistics import STATISTICS
from .._document.statistics import Words as Words
from .._document.statistics import words as words


def _of(*kinds: str) -> Words:
    return tuple(word for kind in kinds for word in STATISTICS[kind].words)


# Kinds of number, for ``Quantity.words``.
N = _of("n", "count")
MEAN = _of("mean")
MEDIAN = _of("median")
SD = _of("sd")
VARIANCE = _of("variance")
SE = _of("se")
MINIMUM = _of("minimum")
MAXIMUM = _of("maximum")
COVARIANCE = _of("covariance")
CORRELATION = _of("r")
INTERVAL = _of("interval")
ESTIMATE = _of("b", "beta")
DIFFERENCE = (*_of("difference"), "estimate")
DF = _of("df")
DF1 = _of("df1")
DF2 = _of("df2")
SS = _of("ss")
MS = _of("ms")
MSE = _of("mse")
T = _of("t")
Z = _of("z")
F = _of("f")
CHI2 = _of("chi2")
T2 = _of("t2")
P_VALUE = _of("p")
CRITICAL = _of("critical")
EIGENVALUE = _of("eigenvalue")
EIGENVECTOR = _of("eigenvector")
R_SQUARED = _of("r2")
ADJUSTED_R_SQUARED = _of("adjusted_r2")
ETA_SQUARED = _of("eta2")
PARTIAL_ETA_SQUARED = _of("partial_eta2")
GENERALISED_ETA_SQUARED = _of("generalised_eta2")
OMEGA_SQUARED = _of("omega2")
COHEN_D = _of("d")
PERCENT = _of("percent")
STATISTIC = _of("statistic")
LOWER = _of("lower")
UPPER = _of("upper")

KINDS = [value for name, value in dict(globals()).items() if name.isupper()]

# Titles under which a program repeats what it was given.
INPUTS = words("response transformation matrix; hypothesis matrix; right-hand-side vector")
# Words after which, and a colon, it repeats a name or a title that it was given.
ECHOES = words("data; call; model; term; multivariate tests; multivariate test; dependent variable")

# What tells apart numbers of one kind, for ``Quantity.under``.
ERROR = words("error; residuals; residual; within groups; within; resid")
MODEL = words("model; corrected model; regression; between groups")
TOTAL = words("total; corrected total; overall")
PILLAI = (*_of("pillai"), "V", "P")
WILKS = (*_of("wilks"), "W")
HOTELLING_LAWLEY = words(
    "Hotelling-Lawley; Hotelling-Lawley trace; Hotelling's trace; Hotellings; Lawley-Hotelling; L"
)
ROY = words("Roy; Roy's largest root; Roy's greatest root; Roys; R")
BOX_M = words("Box's M; Box; Box's test")
LEVENE = words("Levene; Levene's test; Levene statistic")
