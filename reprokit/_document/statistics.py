"""The kinds of number that publications report: what each is called, its range, and how it is tested.

This is the one place that knows what a t or an F is. The readers of prose and of tables, the checks
that need no data and the declarations of the methods all look it up here.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, TypeAlias

from .spelling import key

Words: TypeAlias = tuple[str, ...]
Role: TypeAlias = Literal[
    "estimate", "spread", "count", "test", "p", "df", "effect", "limit", "pair", "other"
]
Distribution: TypeAlias = Literal["normal", "t", "chi2", "f", "correlation"]


def words(text: str) -> Words:
    """Words from a text that has semicolons between them."""
    return tuple(word.strip() for word in text.split(";"))


@dataclass(frozen=True)
class Statistic:
    """A kind of number. ``name`` is short and fixed, and the first of ``words`` is the one that messages use.

    ``role`` says what part it plays in a claim: an ``estimate`` has a ``spread`` and the ``limit``s of
    an interval, and a ``test`` has ``df``, a ``p`` and an ``effect`` size. It lies from ``low`` to
    ``high``. Under the null hypothesis it has a ``distribution`` with ``dfs`` degrees of freedom, if its
    p-value follows from these alone. A ``pair`` is a label for two numbers, whose kinds are its ``ends``.
    A ``ratio`` is 1 where there is no effect, and its interval is symmetric in logarithms.
    """

    name: str
    role: Role
    words: Words
    low: float = -math.inf
    high: float = math.inf
    distribution: Distribution | None = None
    dfs: int = 0
    ends: tuple[str, ...] = ()
    ratio: bool = False


def _test(name: str, labels: str, distribution: Distribution | None = None) -> Statistic:
    """A test's statistic. Only those that are symmetric about zero can be negative."""
    low = -math.inf if distribution in ("normal", "t") else 0
    dfs = {None: 0, "normal": 0, "f": 2}.get(distribution, 1)
    return Statistic(name, "test", words(labels), low, math.inf, distribution, dfs)


def _kind(name: str, role: Role, labels: str, low: float = -math.inf, high: float = math.inf) -> Statistic:
    return Statistic(name, role, words(labels), low, high)


def _ratio(name: str, labels: str) -> Statistic:
    return Statistic(name, "estimate", words(labels), 0, ratio=True)


def _correlation(name: str, labels: str) -> Statistic:
    return Statistic(name, "estimate", words(labels), -1, 1, "correlation", 1)


def _pair(name: str, labels: str, first: str, second: str) -> Statistic:
    return Statistic(name, "pair", words(labels), ends=(first, second))


# Spaces, punctuation and the difference between η² and "eta squared" do not count, so each spelling is
# listed once. Letter case counts only in the shortest labels. A label of two kinds belongs to the first.
_STATISTICS = (
    # Descriptions of a sample
    _kind(
        "n",
        "count",
        "n; N; nobs; obs; valid n; valid; cases; observations; number of obs; sample size; no observations; "
        "number of observations; number of observations used; total sample size; num obs",
        0,
    ),
    _kind("count", "count", "count; freq; frequency", 0),
    Statistic("total", "count", (), 0),
    _kind("percent", "estimate", "percent; %; proportion; pct; percentage"),
    _kind(
        "mean",
        "estimate",
        "mean; M; m; means; average; x̄; mean vector; sample mean; mean of x; mean of y; LSM; LS mean; EMM",
    ),
    _kind("median", "estimate", "median; Mdn; Md; 50%; P50"),
    _kind("sd", "spread", "SD; s; std; std dev; std deviation; standard deviation; st dev", 0),
    _kind("variance", "spread", "variance; var; s²", 0),
    _kind(
        "se",
        "spread",
        "SE; SEM; std error; std err; standard error; std error mean; SE mean; std error of mean; "
        "standard error of the mean; robust SE; se(coef); SE B; SE β; SE diff; std error difference",
        0,
    ),
    _kind("minimum", "limit", "minimum; min"),
    _kind("maximum", "limit", "maximum; max"),
    _pair("range", "range; min-max", "minimum", "maximum"),
    _kind("q1", "limit", "Q1; first quartile; lower quartile; 1st Qu; 25th percentile; P25; Pctl(25)"),
    _kind("q3", "limit", "Q3; third quartile; upper quartile; 3rd Qu; 75th percentile; P75; Pctl(75)"),
    _pair("iqr", "IQR; interquartile range; Q1-Q3; quartiles", "q1", "q3"),
    Statistic("quantity", "estimate", ()),
    # Estimates
    _kind("b", "estimate", "estimate; est; b; B; coef; coefficient; coefficients; parameter estimate; slope"),
    _kind("beta", "estimate", "β; standardized β; standardised β; std β; coef β"),
    _kind(
        "difference",
        "estimate",
        "difference; diff; mean difference; meandiff; contrast; MD; M_D; Mdiff; Mdifference; ΔM; MΔ",
    ),
    _ratio("or", "OR; odds ratio; aOR; adjusted OR; adjusted odds ratio; crude OR; exp(B)"),
    _ratio("hr", "HR; hazard ratio; aHR; adjusted HR; adjusted hazard ratio; exp(coef)"),
    _ratio("rr", "RR; risk ratio; relative risk; aRR; adjusted RR; rate ratio; IRR; incidence rate ratio"),
    _correlation(
        "r",
        "r; R; cor; corr; correlation; correlation coefficient; Pearson correlation; Pearson's r; "
        "correlation matrix; partial r",
    ),
    _correlation("rho", "ρ; r_s; Spearman's ρ; Spearman's r; Spearman's r_s; Spearman correlation"),
    _kind("tau", "estimate", "τ; Kendall's τ; τ_b; Kendall's τ_b"),
    _kind("covariance", "estimate", "covariance; cov; S; Σ; covariance matrix; covariances"),
    _pair(
        "interval",
        "CI; confidence interval; conf interval; conf int; interval; confidence limits; CL; CL mean; "
        "credible interval; CrI; HDI; HPD; HPDI",
        "lower",
        "upper",
    ),
    _kind(
        "lower",
        "limit",
        "lower; lower bound; lower limit; LL; LB; lwr; conf.low; lower.CL; CI low; lower CI; "
        "LLCI; LCL; 2.5%; 0.025",
    ),
    _kind(
        "upper",
        "limit",
        "upper; upper bound; upper limit; UL; UB; upr; conf.high; upper.CL; CI high; upper CI; "
        "ULCI; UCL; 97.5%; 0.975",
    ),
    Statistic("margin", "spread", (), 0),
    # Tests
    _test("t", "t; t value; t ratio; t stat; t statistic; Welch's t; Student's t", "t"),
    _test("z", "z; Z; z value; z ratio; z statistic; Wald z; Sobel z", "normal"),
    _test("f", "F; F value; F ratio; approx F; exact F; F statistic; F stat", "f"),
    _test(
        "chi2",
        "χ²; chi square; chisq; X squared; chi sq; approx chi square; Pearson chi square; Wald χ²; LR χ²; "
        "Kruskal-Wallis χ²; Kruskal-Wallis chi squared; Friedman χ²; Friedman chi squared; log-rank χ²",
        "chi2",
    ),
    _test("g2", "G²", "chi2"),
    _test("q", "Q; Cochran's Q; Qw; Qb; Q within; Q between; QM; QE", "chi2"),
    _test("h", "H; Kruskal-Wallis H", "chi2"),
    _test("u", "U; Mann-Whitney U"),
    _test("w", "W; Wilcoxon W"),
    _test("v", "V"),
    _test("t2", "T²; T.2; Hotelling's T²; T square; Hotelling T²"),
    Statistic("wilks", "test", words("Wilks; Wilks' lambda; Λ; Wilks's lambda"), 0, 1),
    _test("pillai", "Pillai; Pillai's trace; Pillais; Pillai's V"),
    _kind("statistic", "other", "statistic; value; test statistic; test stat; stat"),
    _kind("bf", "effect", "BF; Bayes factor; BF10; JZS BF; JZS Bayes factor", 0),
    _kind("bf01", "effect", "BF01", 0),
    _kind(
        "p",
        "p",
        "p; P; p value; pval; Pr(>F); Pr > F; Prob > F; Pr(>|t|); P>|t|; Pr > |t|; Pr(>Chisq); Pr > ChiSq; "
        "Prob > chi2; sig; sig (2-tailed); significance; sig of F; p-unc; prob; asymp sig; two-sided p; "
        "Prob (F-statistic); Pr(|T| > |t|); asymptotic significance (2-sided); approximate significance; "
        "P(>F); Pr(>|z|); P>|z|; Pr(>Chi); p (two-tailed); p (2-tailed)",
        0,
        1,
    ),
    _kind(
        "adjusted_p",
        "p",
        "adjusted p; adjusted p value; adj p; adj p value; p adj; p adjusted; corrected p; "
        "corrected p value; p corr; p corrected; p bonf; p Bonferroni; p Holm; p Tukey; p FDR; FDR p; "
        "q value; adj sig; p value (FDR)",
        0,
        1,
    ),
    _kind(
        "df",
        "df",
        "df; dof; degrees of freedom; deg of freedom; ddof; parameter; Satterthwaite's degrees of freedom",
        0,
    ),
    _kind("df1", "df", "df1; F(df1; num df; DFn; hypothesis df; hypoth df; ddof1; numerator df; df num", 0),
    _kind(
        "df2",
        "df",
        "df2; den df; DFd; error df; ddof2; denominator df; df den; df resid; df denom; df residuals; "
        "denom df; error degrees of freedom; res df; resid df; residual df",
        0,
    ),
    _kind("critical", "other", "critical value; critical; crit"),
    _kind(
        "ss",
        "other",
        "SS; sum sq; sum of squares; type I SS; type II SS; type III SS; type III sum of squares; "
        "type I sum of squares; type II sum of squares; partial SS; seq SS; anova SS; contrast SS; SSn; SSq; "
        "sum of sq",
        0,
    ),
    _kind("ms", "other", "MS; mean sq; mean square; mean squares; MSq", 0),
    _kind("mse", "other", "MSE; mean square error; mean squared error", 0),
    _kind("epsilon", "other", "ε", 0),
    # Sizes of effect
    _kind("d", "effect", "d; Cohen's d"),
    _kind("dz", "effect", "d_z; Cohen's d_z"),
    _kind("g", "effect", "g; Hedges' g; Hedges's g"),
    _kind("eta2", "effect", "η²; eta sq; etasq", 0, 1),
    _kind(
        "partial_eta2",
        "effect",
        # Text that is copied out of a PDF may have g, h or n for its η.
        "partial η²; ηp²; η²p; np2; pes; η² partial; partial eta sq; eta sq part; pη²; ηρ²; "
        "gp²; g²p; hp²; h²p; n²p; partial g²",
        0,
        1,
    ),
    _kind("generalised_eta2", "effect", "generalised η²; generalized η²; ηG²; η²G; ges; ng2", 0, 1),
    _kind("omega2", "effect", "ω²", -1, 1),
    _kind("cohen_f", "effect", "Cohen's f", 0),
    _kind("phi", "effect", "φ; phi coefficient"),
    _kind("cramer_v", "effect", "Cramér's V; φc", 0, 1),
    _kind("r2", "effect", "R²; R square; multiple R squared", high=1),
    _kind(
        "adjusted_r2",
        "effect",
        "adjusted R²; adj R²; adj R sq; adjusted R square; R² adj; R² adjusted",
        high=1,
    ),
    # Others
    _kind("alpha", "estimate", "α; Cronbach's α; Cronbach's a", high=1),
    _kind("kappa", "estimate", "κ; Cohen's κ"),
    _kind("icc", "estimate", "ICC; intraclass correlation", high=1),
    _kind("auc", "estimate", "AUC"),
    _kind("aic", "other", "AIC; AICc"),
    _kind("bic", "other", "BIC"),
    _kind("log_likelihood", "other", "log likelihood; log lik"),
    _kind("eigenvalue", "estimate", "eigenvalue; eigenvalues; λ; characteristic root; root"),
    _kind("eigenvector", "estimate", "eigenvector; eigenvectors; vectors; characteristic vector"),
)

STATISTICS = {statistic.name: statistic for statistic in _STATISTICS}

# In another letter case these are a word, a unit, a plural or another symbol.
_CASED = ("or", "hr", "ms", "g2", "t2", "md")
_LEVEL = re.compile(
    r"(?:(?<![0-9.])|(?<=CI\.))([5-9][0-9](?:\.[0-9]+)?)(?: ?%|(?:(?<=CI9[059])|(?<=CI[_.]9[059]))$)"
)


def _spelling(label: str) -> str:
    """What counts in a label."""
    bare = label.strip(" \n.:_*")
    # With a prime, a letter is another symbol: d′ is no effect size.
    if bare[:1].isalpha() and bare[1:] in ("", "′", "'", "’", "ʹ", "´"):
        return bare
    return key(label) + ("".join(filter(str.isalpha, bare[:2])) if key(label) in _CASED else "")


_KINDS = {
    spelling: each.name
    for each in reversed(_STATISTICS)
    for word in each.words
    # A Greek letter may be spelled out.
    for spelling in (_spelling(word), _spelling(key(word) if len(word) == 1 and not word.isascii() else word))
}


@lru_cache(maxsize=50_000)
def kind_of(label: str) -> str | None:
    """The name of the statistic that a whole label stands for, or None if the label is not known.

    An interval's level does not count, so "95% CI" is an ``interval``.
    """
    if kind := _KINDS.get(_spelling(label)):
        return kind
    kind = _KINDS.get(_spelling(_LEVEL.sub("", label)))
    return kind if kind in ("interval", "lower", "upper") else None


def level_of(label: str) -> float | None:
    """The level that an interval's label states, such as 0.9 for "90% CI"."""
    match = _LEVEL.search(label)
    return float(match[1]) / 100 if match and _spelling(label) not in _KINDS else None


def kind_among(labels: Iterable[str]) -> str | None:
    """The kind of a computed quantity, from its ``words``: that of the first one that is known."""
    return next(filter(None, map(kind_of, labels)), None)
