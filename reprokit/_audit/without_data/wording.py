"""The words by which a document says that a p-value is not the plain two-tailed one of its statistic."""

from __future__ import annotations

import re


def _words(*patterns: str) -> re.Pattern[str]:
    return re.compile("|".join(patterns), re.IGNORECASE)


ONE_TAILED = _words(
    r"\b(?:one|1)[-\s]*(?:tail|sided)", r"(?<!non-)\bdirectional\b", r"alternative[^\n]*(?:greater|less)"
)
TWO_TAILED = _words(r"\b(?:two|2)[-\s]*(?:tail|sided)")
EQUIVALENCE = _words(r"\bTOST\b|\bequivalence\b|non-?inferiority")
DIRECTION = _words(
    r"\b(?:above|below|greater|higher|lower|larger|smaller|better|worse|faster|slower|longer|shorter)\b",
    r"\b(?:stronger|weaker|more|less|fewer|exceed\w*|outperform\w*|(?:in|de)creased?|positively|negatively)\b",
    r"\bas\s(?:we\s)?(?:predicted|expected|hypothesi[sz]ed)",
)
VARIANCES = _words(r"\bvariances\b|variance[-\s]ratio|var\.test|\bsdtest\b|folded F")
SPHERICITY = _words(r"Greenhouse|Huynh|sphericity|(?-i:\bG-?G\b|\bH-?F\b)")
MULTIPLIED = _words(r"Bonferroni|\bHolm\b|Hochberg")
DISCOVERY_RATE = _words(r"(?-i:\bFDR\b)|Benjamini|false[-\s]discovery")
SIMULTANEOUS = _words(
    r"Tukey|\b[SŠ]id[aá]k|Scheff|Dunnett|\bDunn\b|Games-Howell|Newman|family-?wise",
    r"\bp[-_. ]?(?:values? )?(?:were |are )?(?:adj|corr(?:ected)?\b|bonf)|-corrected",
    r"\b(?:adjusted|corrected) (?:p\b|for multiple|degrees|df)|(?:correction|adjustment) for multiple",
)
# These may give a smaller p-value too.
RESAMPLED = _words(
    r"permutation|randomi[sz]ation test|bootstrap|Monte Carlo|resampl|approximative|\bMCMC\b",
    r"\bexact(?=\s(?:[\w-]+\s){0,3}?(?:p\b|tests?\b|sig)|\))",
)
PAIRWISE = _words(r"post[-\s]?hoc|pairwise|multiple comparisons")
RANKS = _words(r"Mann|Whitney|Wilcoxon|signed[-\s]rank|rank[-\s]sum|\bsign test|binomial|Kendall|Spearman")
BETWEEN = _words(r"between[-\s](?:subject|participant|group)|one-way")
REPEATED = _words(r"repeated|within[-\s](?:subject|participant)|mixed")
SMOOTH = _words(r"smooth|spline|(?-i:\bGAMM?\b)|\bedf\b")
PARTIAL = _words(r"partial|controll|adjust|covar")
STRICTER_LEVEL = _words(r"(?:α|\balpha|significance level|threshold)(?:\s[a-z]+){0,4}\s?[=<]?\s?0?\.0[0-4]")

ADJUSTED = _words(
    *(each.pattern for each in (MULTIPLIED, DISCOVERY_RATE, SIMULTANEOUS, SPHERICITY, RESAMPLED))
)
