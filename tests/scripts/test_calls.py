"""The method and options of each kind of call. The defaults are those of each program's manual."""

import pytest

from reprokit._methods._registry import find_method
from tests.scripts.support import proposed

LINE = {"formula": "y ~ x"}
COX = {"formula": "Surv(time, dead) ~ x"}
LOGIT = {"formula": "dead ~ x", "family": "binomial"}
GROUPS = {"variables": ["y"], "group": "g"}
PAIRS = {"first": ["q1"], "second": ["q2"]}
ITEMS = ["q1", "q2", "q3"]
COUNTS = {"rows": "g", "columns": "dead", "correct": False}
WITHIN = {"formula": "cbind(q1, q2, q3) ~ g", "within": {"w": ITEMS}, "type": 3}

# fmt: off
CALLS = [
    ("r", "aov(y ~ g * factor(t), d)", "anova", {"formula": "y ~ g * factor(t)", "type": 1}),
    ("r", 'm <- lm(y ~ x, d); car::Anova(m, type = "III")', "anova", LINE | {"type": 3}),
    ("r", "lm(y ~ Body.Mass, d, weights = q1)",
     "regression", {"formula": "y ~ `Body Mass`", "weights": "q1"}),
    ("r", "d <- clean_names(d); lm(y ~ body_mass, d)", "regression", {"formula": "y ~ `Body Mass`"}),
    ("r", "m <- lm(y ~ x, d); coeftest(m, vcovHC)", "regression", LINE | {"vcov": "hc3"}),
    ("r", 'm <- lm(y ~ x, d); coeftest(m, vcovHC(m, "HC1"))', "regression", LINE | {"vcov": "hc1"}),
    ("r", "m <- lm(y ~ x, d); coeftest(m, vcov = vcovCL, cluster = ~id)",
     "regression", LINE | {"cluster": "id"}),
    ("r", "lm_robust(y ~ x, d)", "regression", LINE | {"vcov": "hc2"}),
    ("r", "feols(y ~ x | id + t, d, ~g)", "regression", LINE | {"absorb": ["id", "t"], "cluster": "g"}),
    ("r", "felm(y ~ x | id | 0 | g, d)", "regression", LINE | {"absorb": ["id"], "cluster": "g"}),
    ("r", 'linearHypothesis(lm(y ~ x + q1, d), "x = -2 * q1")', "regression",
     {"formula": "y ~ x + q1", "hypotheses": {"linearHypothesis": {"coefficients": [[0, 1, 2]]}}}),
    ("r", "glm(dead ~ x, binomial, d)", "glm", LOGIT),
    ("r", "glm(y ~ x, data = d)", "regression", LINE),
    ("r", "MASS::glm.nb(y ~ x + offset(time), d)",
     "glm", LINE | {"family": "negative-binomial", "offset": "time"}),
    ("r", 's <- Surv(d$time, event = d$dead); coxph(s ~ x, ties = "breslow")',
     "survival", COX | {"ties": "breslow"}),
    ("r", "survdiff(Surv(time, dead) ~ g + strata(t), d)",
     "survival", {"formula": "Surv(time, dead) ~ g + strata(t)"}),
    ("r", "lmer(y ~ x + (x || id), d, REML = F)", "mixed", {"formula": "y ~ x + (x || id)", "reml": False}),
    ("r", 'glmer(y ~ (1 | id), d, family = "poisson")',
     "mixed", {"formula": "y ~ (1 | id)", "family": "poisson"}),
    ("r", "Y <- as.matrix(d[, 4:6]); Manova(lm(Y ~ d$g), idata = i, idesign = ~w, type = 3)",
     "manova", WITHIN),
    ("r", "ezANOVA(d, .(y), id, .(cond), between = g)", "anova", {"formula": "y ~ g", "variables": ["y"]}),
    ("r", "wilcox.test(y ~ g, d, exact = FALSE)", "rank-test", GROUPS | {"exact": False}),
    ("r", "kruskal.test(d$y, d$g)", "rank-test", GROUPS),
    ("r", 'with(d, cor.test(x, y, method = "spearman"))',
     "correlation", {"variables": ["x", "y"], "kind": "spearman"}),
    ("r", "k <- xtabs(~ g + dead, d); chisq.test(k, correct = FALSE)", "cross-table", COUNTS),
    ("r", 'prcomp(select(d, starts_with("q")), scale. = TRUE)', "pca", {"variables": ITEMS, "scale": True}),
    ("r", "lda(g ~ y, d)", "discriminant", GROUPS),
    ("r", "HotellingsT2(d[, 4:6], mu = c(1, 2, 3))", "one-sample", {"variables": ITEMS, "mu0": [1, 2, 3]}),
    ("r", "tbl_summary(d, by = g, include = q1:q3)", "describe", {"variables": ITEMS, "by": ["g"]}),
    ("python", 'smf.logit("dead ~ x", d).fit(cov_type="cluster", cov_kwds={"groups": d["id"]})', "glm",
     LOGIT | {"cluster": "id"}),
    ("python", "d = pd.read_csv('d.csv')\nt, p = stats.ttest_rel(d.q1, d.q2)", "t-test", PAIRS),
    ("stata", "regr y x [aw = q1], r", "regression", LINE | {"vcov": "hc1", "weights": "q1"}),
    ("stata", "xtset id t\nxtreg y x, fe vce(robust)",
     "regression", LINE | {"absorb": ["id"], "cluster": "id"}),
    ("stata", "reghdfe y i.t##i.(g dead) t x, a(id) vce(cl id)", "regression",
     {"formula": "y ~ factor(t) * g + factor(t) * factor(dead) + x", "absorb": ["id"], "cluster": "id"}),
    ("stata", "#delimit ;\nlogit dead /* the outcome */\n x, or;", "glm", LOGIT),
    ("stata", "stset time, failure(dead)\nstcox x", "survival", COX | {"ties": "breslow"}),
    ("stata", "mixed y x || id: x", "mixed", {"formula": "y ~ x + (1 + x | id)", "reml": False}),
    ("stata", "manova q1-q3 = t c.x", "manova", {"formula": "cbind(q1, q2, q3) ~ factor(t) + x", "type": 3}),
    ("stata", "ttest y, by(g)", "t-test", GROUPS | {"variance": "pooled"}),
    ("stata", "ttest q1 == q2", "t-test", PAIRS),
    ("stata", "tab g dea, chi2", "cross-table", COUNTS),
    ("stata", "reg y x q1\ntest x q1", "regression",
     {"formula": "y ~ x + q1", "hypotheses": {"test": {"coefficients": [[0, 1, 0], [0, 0, 1]]}}}),
    ("spss", "GLM q1 TO q3 BY g\n /WSFACTOR=w 3 Polynomial\n /DESIGN=g.", "manova", WITHIN),
    ("spss", "unianova y by g t with x /method=sstype(2).",
     "anova", {"formula": "y ~ x + g * factor(t)", "type": 2}),
    ("spss", "T-TEST PAIRS=q1 WITH q2 (PAIRED).", "t-test", PAIRS),
    ("spss", "T-TEST /TESTVAL=4 /VARIABLES=y.", "t-test", {"variables": ["y"], "mu0": [4]}),
    ("spss", "LOGISTIC REGRESSION VARIABLES dead /METHOD=ENTER x /ENTER t x*t /CONTRAST (t)=Indicator.",
     "glm",
     LOGIT | {"formula": "dead ~ x + factor(t) + x:factor(t)", "levels": {"t": ["2"]}}),
    ("spss", "CROSSTABS /TABLES=g BY dead /STATISTICS=CHISQ.", "cross-table", COUNTS),
    ("spss", "NPAR TESTS /M-W= y BY g(1 2).", "rank-test", GROUPS),
    ("spss", "FACTOR /VARIABLES q1 q2 q3 /CRITERIA FACTORS(2) /ROTATION VARIMAX.", "pca",
     {"variables": ITEMS, "scale": True, "components": 2, "rotation": "varimax"}),
    ("sas", "proc glm; class g; model q1-q3 = g / nouni; repeated w 3; run;", "manova", WITHIN),
    ("sas", "PROC LOGISTIC DATA=d; MODEL dead(event='1') = x; RUN;", "glm", LOGIT),
    ("sas", "proc phreg; model time*dead(0) = x; run;", "survival",
     {"formula": "Surv(time, `!(dead %in% c(0))`) ~ x", "ties": "breslow"}),
    ("sas", "proc mixed; model y = x; random intercept / subject=id; run;", "mixed",
     {"formula": "y ~ x + (1 | id)", "reml": True}),
    ("sas", "proc ttest; paired q1*q2; run;", "t-test", PAIRS),
    ("sas", "proc freq; tables g*dead / chisq; run;", "cross-table", COUNTS),
    ("sas", "proc means; class g; var q:; run;", "describe", {"variables": ITEMS, "by": ["g"]}),
]
# fmt: on


@pytest.mark.parametrize(("language", "code", "method", "options"), CALLS, ids=[each[1] for each in CALLS])
def test_a_call_is_proposed_with_its_options(language, code, method, options):
    assert (method, options) in proposed(code, language)


@pytest.mark.parametrize(
    ("language", "code", "name"),
    [
        ("r", "m <- mgcv::gam(y ~ s(x), data = d)", "gam"),
        ("r", 'glm(dead ~ x, binomial("probit"), d)', "glm (probit)"),
        ("r", "glm(y ~ x, family = Gamma, data = d)", "glm (Gamma)"),
        ("r", "feols(y ~ x | id | q1 ~ q2, d)", "feols with instruments"),
        ("stata", "ivregress 2sls y (x = q1)", "ivregress"),
        ("stata", "xtreg y x", "xtreg, re"),
        ("spss", "RELIABILITY /VARIABLES=q1 q2.", "RELIABILITY"),
        ("sas", "proc glimmix; model y = x; run;", "PROC GLIMMIX"),
    ],
)
def test_a_model_that_we_lack_is_named_and_not_taken_for_another(language, code, name):
    assert proposed(code, language) == [(name, {})]


@pytest.mark.parametrize(
    ("effects", "as_written"), [("id t", ["y ~ factor(id) + factor(t)"]), ("g / id|g t", [])]
)
def test_statas_repeated_anova_is_also_proposed_as_written_unless_it_nests(effects, as_written):
    """Stata's table has the units as a term, which a model within subjects lacks."""
    within, *others = (options for _, options in proposed(f"anova y {effects}, repeated(t)", "stata"))
    assert within["variables"] == ["y"]
    assert [each["formula"] for each in others] == as_written


def test_a_spec_takes_the_options():
    for _, _, method, options in CALLS:
        own = {key: value for key, value in options.items() if key != "variables"}
        find_method(method).options.model_validate(own)
