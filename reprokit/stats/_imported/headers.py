"""What the columns of a table of results hold, by the headers that programs give them."""

from __future__ import annotations

import re

# Each header is written as ``plain`` leaves it.
_NUMBERS = {
    "estimate": "estimate coef coefficient b beta params emmean lsmean",
    "difference": "diff difference meandiff",
    "odds_ratio": "oddsratio or",
    "se": "se stderror stderr bse standarderror robustse",
    "statistic": "statistic stat",
    "t": "t tvalue tvalues tratio tstat",
    "z": "z zvalue zratio",
    "f": "f fvalue fratio fstatistic approxf",
    "chi2": "chi2 chisq lrchisq chisquare",
    "df": "df dof parameter",
    "df1": "df1 numdf dfn ddof1 dfnum",
    "df2": "df2 dendf dfd ddof2 dferror dfresidual dfresid dfdenom",
    "p_value": "p pvalue pvalues pval punc sig pt pz pf pchi2 prt prz prf prchi prchisq probf",
    "adjusted.p_value": "padj adjpvalue padjusted pcorr ptukey pggcorr",
    "lower": "conflow cilow lower lowercl asymplcl lwr cilower lowerci",
    "upper": "confhigh cihigh upper uppercl asympucl upr ciupper upperci",
    "ss": "ss sumsq sumsquares",
    "ms": "ms meansq meansquare",
    "r": "r rho cor",
    "r_squared": "rsquared r2",
    "adjusted_r_squared": "adjrsquared adjr2 r2adjusted",
    "eta_squared": "eta2 n2",
    "partial_eta_squared": "np2 pes eta2partial",
    "generalised_eta_squared": "ng2 ges eta2generalized",
    "d": "cohend cohensd cohen",
    "g": "hedges hedgesg",
    "n": "n nobs",
}
_KINDS = {header: kind for kind, headers in _NUMBERS.items() for header in headers.split()}
# A limit that is headed by its tail area, as "[0.025" and "CI[97.5%]" are.
_LIMIT = re.compile(r"(?:ci)?\W*?(\d*\.?\d+)\s*(%?)\]?", re.IGNORECASE)

# The columns that name a row, the most telling first. Two name a pair, and come with what joins them.
NAMING = (
    (("a", "b"), " − "),
    (("group1", "group2"), " − "),
    (("level1", "level2"), " − "),
    (("x", "y"), ", "),
    (("parameter1", "parameter2"), ", "),
    (("var1", "var2"), ", "),
    *(((header,), "") for header in ("contrast", "term", "parameter", "source", "names", "effect")),
)


def plain(header: str) -> str:
    """Small letters and digits alone."""
    return re.sub(r"[\W_]", "", header.casefold())


def kind_of(header: str) -> str | None:
    """``interval`` is a column that has both limits in each cell."""
    if re.fullmatch(r"ci\d\d", plain(header)) and "." not in header:
        return "interval"
    if (limit := _LIMIT.fullmatch(header.strip())) and "." in limit[1]:
        area = float(limit[1]) / (100 if limit[2] or plain(header).startswith("ci") else 1)
        if area <= 0.1 or 0.9 <= area < 1:
            return "lower" if area < 0.5 else "upper"
    return _KINDS.get(plain(header))
