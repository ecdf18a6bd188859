"""The words under which programs and papers print the usual kinds of number.

Spaces, punctuation, letter case and the difference between η² and "eta squared" do not count, so
each spelling is listed once. The first word of each is the one that messages use. A method declares
words of its own beside its quantities.
"""

from __future__ import annotations

from typing import TypeAlias

Words: TypeAlias = tuple[str, ...]


def words(text: str) -> Words:
    """Words from a text that has semicolons between them."""
    return tuple(word.strip() for word in text.split(";"))


# Kinds of number, for ``Quantity.words``.
N = words(
    "n; nobs; obs; count; valid n; valid; cases; observations; number of obs; sample size; freq; frequency; "
    "no observations; number of observations; number of observations used; total sample size"
)
MEAN = words("mean; M; means; average; x̄; mean vector; sample mean; mean of x; mean of y")
MEDIAN = words("median; Mdn; 50%")
SD = words("SD; s; std; std dev; std deviation; standard deviation; st dev")
VARIANCE = words("variance; var; s²")
SE = words("SE; SEM; std error; std err; standard error; std error mean; SE mean; std error of mean")
MINIMUM = words("minimum; min")
MAXIMUM = words("maximum; max")
COVARIANCE = words("covariance; cov; S; Σ; covariance matrix; covariances")
CORRELATION = words("r; cor; corr; correlation; Pearson correlation; Pearson's r; correlation matrix")
INTERVAL = words("CI; confidence interval; conf interval; interval; confidence limits; CL; CL mean")
ESTIMATE = words("estimate; b; β; coef; coefficient; coefficients; parameter estimate")
DIFFERENCE = words("difference; diff; mean difference; meandiff; estimate; contrast; MD; Mdiff")
DF = words("df; dof; degrees of freedom; deg of freedom; ddof; parameter; Satterthwaite's degrees of freedom")
DF1 = words("df1; F(df1; num df; DFn; hypothesis df; hypoth df; ddof1; numerator df; df num")
DF2 = words(
    "df2; den df; DFd; error df; ddof2; denominator df; df den; df resid; df denom; "
    "df residuals; denom df; error degrees of freedom"
)
SS = words(
    "SS; sum sq; sum of squares; type I SS; type II SS; type III SS; type III sum of squares; "
    "type I sum of squares; type II sum of squares; partial SS; seq SS; anova SS; contrast SS; SSn"
)
MS = words("MS; mean sq; mean square; mean squares")
MSE = words("MSE; mean square error; mean squared error")
T = words("t; t value; t ratio; t stat; t statistic")
Z = words("z; z value; z ratio")
F = words("F; F value; F ratio; approx F; exact F; F statistic; F stat")
CHI2 = words("χ²; chi square; chisq; X squared; chi sq; approx chi square; Pearson chi square")
T2 = words("T²; T.2; Hotelling's T²; T square; Hotelling T²")
P_VALUE = words(
    "p; p value; pval; Pr(>F); Pr > F; Prob > F; Pr(>|t|); P>|t|; Pr > |t|; Pr(>Chisq); Pr > ChiSq; "
    "Prob > chi2; sig; sig (2-tailed); significance; sig of F; p-unc; prob; asymp sig; two-sided p; "
    "Prob (F-statistic); Pr(|T| > |t|); asymptotic significance (2-sided); approximate significance"
)
CRITICAL = words("critical value; critical; crit")
EIGENVALUE = words("eigenvalue; eigenvalues; λ; characteristic root; root")
EIGENVECTOR = words("eigenvector; eigenvectors; vectors; characteristic vector")
R_SQUARED = words("R²; R square; multiple R squared")
ADJUSTED_R_SQUARED = words("adjusted R²; adj R²; adj R sq; adjusted R square")
ETA_SQUARED = words("η²; eta sq; etasq")
PARTIAL_ETA_SQUARED = words("partial η²; ηp²; η²p; np2; pes; η² partial; partial eta sq; eta sq part")
GENERALISED_ETA_SQUARED = words("generalised η²; generalized η²; ηG²; η²G; ges; ng2")
OMEGA_SQUARED = words("ω²")
COHEN_D = words("d; Cohen's d; Cohen d")
PERCENT = words("percent; %; proportion; pct")
STATISTIC = words("statistic; value; test statistic; test stat; stat")
LOWER = words(
    "lower; lower bound; lower limit; LL; LB; lwr; conf.low; lower.CL; CI low; LLCI; LCL; 2.5%; 0.025"
)
UPPER = words(
    "upper; upper bound; upper limit; UL; UB; upr; conf.high; upper.CL; CI high; ULCI; UCL; 97.5%; 0.975"
)

KINDS = [value for name, value in dict(globals()).items() if name.isupper()]

# Titles under which a program repeats what it was given.
INPUTS = words("response transformation matrix; hypothesis matrix; right-hand-side vector")
# Words after which, and a colon, it repeats a name or a title that it was given.
ECHOES = words("data; call; model; term; multivariate tests; multivariate test; dependent variable")

# What tells apart numbers of one kind, for ``Quantity.under``.
ERROR = words("error; residuals; residual; within groups; within; resid")
MODEL = words("model; corrected model; regression; between groups")
TOTAL = words("total; corrected total; overall")
PILLAI = words("Pillai; Pillai's trace; Pillais; V; P")
WILKS = words("Wilks; Wilks' lambda; Λ; lambda; W")
HOTELLING_LAWLEY = words(
    "Hotelling-Lawley; Hotelling-Lawley trace; Hotelling's trace; Hotellings; Lawley-Hotelling; L"
)
ROY = words("Roy; Roy's largest root; Roy's greatest root; Roys; R")
BOX_M = words("Box's M; Box; Box's test")
LEVENE = words("Levene; Levene's test; Levene statistic")
