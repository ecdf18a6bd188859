"""The groups of quantities that the models share."""

from __future__ import annotations

from ..._declare import words as w
from ..._declare.quantity import Quantity as Q
from ..._declare.quantity import p_value
from ..._declare.words import Words, words
from ..._document.statistics import STATISTICS
from .._common import ALPHA, N

BETA, TERMS = ("coefficients",), ("terms",)

LIKELIHOOD_RATIO = words("likelihood ratio; likelihood ratio test; LR; LRT; omnibus; model")
WALD = words("Wald; Wald test")
_PROFILE = words("profile; profile likelihood")


def labels(kind: str) -> Words:
    """What a kind of statistic in the registry is called."""
    return STATISTICS[kind].words


def chi2_test(prefix: str, of: str, name: Words, df: str = "", axes: tuple[str, ...] = ()) -> list[Q]:
    """A χ² statistic and its p-value, with degrees of freedom of its own unless ``df`` names others."""
    under = (name,)
    statistic = Q(
        f"{prefix}chi2",
        "χ²",
        f"Statistic of {of}",
        "statistic",
        axes,
        distribution="chi2",
        df=(df or f"{prefix}df",),
        p_value=f"{prefix}p_value",
        words=(*w.CHI2, "LR Chisq", "statistic", *name[:2]),
        under=under,
    )
    own = Q(f"{prefix}df", "df", f"Degrees of freedom of {of}", "count", kind="df", words=w.DF, under=under)
    return [statistic, *([] if df else [own]), *p_value(prefix, f" of {of}", axes=axes, under=under)]


def ratios(name: str, symbol: str, printed: Words, *, profile: bool = False) -> list[Q]:
    """The exponentials of the coefficients, with their intervals."""
    what, under, bounds = name.replace("_", " "), (printed,), (*BETA, "bounds")
    found = [
        Q(name, symbol, what.capitalize(), axes=BETA, words=printed),
        Q(
            f"{name}.se",
            "SE",
            f"Standard errors of the {what}, by the delta method",
            axes=BETA,
            words=w.SE,
            under=under,
        ),
        Q(
            f"{name}.interval",
            "CI",
            f"Wald intervals of the {what}",
            "interval",
            bounds,
            words=w.INTERVAL,
            under=under,
        ),
    ]
    if profile:
        description = f"Profile-likelihood intervals of the {what}"
        found.append(
            Q(
                f"{name}.profile",
                "CI",
                description,
                "interval",
                bounds,
                words=w.INTERVAL,
                under=(*under, _PROFILE),
            )
        )
    return found


ODDS = (*labels("or"), "exp(coef)")
RATES = (*labels("rr"), "exp(B)", "exp(coef)")

SETTINGS = [ALPHA, Q("type", "type", "Type of the terms' tests", "setting"), N]
ROBUST = [
    Q("clusters", "G", "Clusters", "count", words=words("clusters; number of clusters")),
    Q(
        "coefficients.classical_se",
        "SE",
        "The model's own standard errors, beside robust ones",
        axes=BETA,
        words=("se(coef)", "SE", "naive SE", "model-based SE"),
        under=(words("se(coef); naive; classical; model-based"),),
    ),
]
THETA = Q("theta", "θ", "Shape of the negative binomial, whose variance is μ + μ²/θ", words=("θ",))

COEFFICIENTS = [
    Q(
        "coefficients",
        "β̂",
        "Coefficients, with each factor's first level as its baseline",
        axes=BETA,
        words=(*w.ESTIMATE, "log odds", "log(OR)", "log(HR)"),
    ),
    Q("coefficients.se", "SE", "Standard errors of the coefficients", axes=BETA, words=(*w.SE, "se(coef)")),
    Q(
        "coefficients.z",
        "z",
        "Wald statistics of the coefficients",
        "statistic",
        BETA,
        distribution="normal",
        p_value="coefficients.p_value",
        words=(*w.Z, "statistic"),
    ),
    Q("coefficients.wald", "χ²", "Squares of z", axes=BETA, words=("Wald χ²", "Wald")),
    *p_value("coefficients.", " of the coefficients", axes=BETA),
    Q(
        "coefficients.interval",
        "CI",
        "Wald intervals of the coefficients",
        "interval",
        (*BETA, "bounds"),
        words=w.INTERVAL,
    ),
]
PROFILES = Q(
    "coefficients.profile",
    "CI",
    "Profile-likelihood intervals of the coefficients",
    "interval",
    (*BETA, "bounds"),
    words=w.INTERVAL,
    under=(_PROFILE,),
)

TERM_TESTS = [
    Q("terms.df", "df", "Degrees of freedom of each term", "count", TERMS, kind="df", words=(*w.DF, *w.DF1)),
    *chi2_test("terms.wald.", "each term's Wald test", WALD, "terms.df", TERMS),
    *chi2_test("terms.lr.", "each term's likelihood-ratio test", LIKELIHOOD_RATIO[:4], "terms.df", TERMS),
]

LIKELIHOOD = [
    Q("loglik", "ℓ", "Log-likelihood", words=labels("log_likelihood")),
    Q(
        "minus_2_loglik",
        "−2ℓ",
        "−2 times the log-likelihood",
        words=words("-2 log likelihood; -2LL; -2 log L; REML criterion; deviance"),
    ),
    Q("aic", "AIC", "Akaike's information criterion", words=("AIC", "Akaike Inf. Crit.")),
    Q("bic", "BIC", "Schwarz's information criterion", words=("BIC", "SC", "SBC", "Bayesian Inf. Crit.")),
]
AGAINST_NULL = [
    Q(
        "null_loglik",
        "ℓ₀",
        "Log-likelihood of the model with no terms",
        words=labels("log_likelihood"),
        under=(words("null; intercept only; without covariates"),),
    ),
    *chi2_test("lr.", "the model's likelihood-ratio test", LIKELIHOOD_RATIO),
]


def r_squared(name: str, description: str, whose: str) -> Q:
    printed = (*w.R_SQUARED, "pseudo R²", *(f"{each} R²" for each in words(whose)))
    return Q(f"r2.{name}", "R²", description, words=printed, under=(words(whose),))
