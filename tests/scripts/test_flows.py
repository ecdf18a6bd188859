"""The steps that code proposes give the rows and columns that the code gives.

Each script ends in a regression, whose coefficients are compared with R's. R runs the R scripts themselves.
For the other languages it runs an R script that does what the program's manual says.
"""

import numpy as np
import pytest

from tests.scripts.support import air, coefficients, computed, on_air

R_SCRIPTS = {
    "assignments": """d$z <- log(d$Wind); d$z[d$Ozone > 100] <- NA; d[d$Temp > 90, "Temp"] <- 90
        lm(Temp ~ z, d)""",
    "rows": """e <- d[d$name != "May" & !is.na(d$Ozone), ]; e <- e[-which(e$Solar > 300), ]
        e <- e[-c(1, 5), ]; lm(Temp ~ Wind, data = e)""",
    "complete": "e <- na.omit(subset(d, Day > 3, select = -c(Ozone, name))); lm(Temp ~ ., e[, -1])",
    "complete cases": 'lm(Temp ~ Wind, d[complete.cases(d[, c("Ozone", "Solar")]), ], subset = Day < 20)',
    "within": """e <- within(transform(d, a = Wind / 2), {b <- a^2; b[Day == 1] <- 0})
        with(e, lm(Temp ~ b + I(a - Day) + scale(Solar)))""",
    "several columns": """d[, c("Wind", "Day")] <- 40 - d[, c("Wind", "Day")]
        d$s <- rowMeans(d[, 1:3], na.rm = TRUE); d$u <- apply(d[, 5:6], 1, sum); lm(Temp ~ s + u, d)""",
    "attached": "attach(d); m <- lm(Temp ~ Wind, subset = Day > 9); detach(d); m",
    "names": 'names(d)[3] <- "w"; names(d)[names(d) == "Temp"] <- "heat"; lm(d$heat ~ d[["w"]])',
    "factors": """d$f <- factor(d$Month, levels = 9:5, labels = c("s", "a", "l", "n", "m"))
        lm(Temp ~ f, d)""",
    "codes": 'd$k <- as.numeric(relevel(factor(d$name), ref = "May")); lm(Temp ~ k, d)',
    "texts": 'd$j <- grepl("^Ju|ember", d$name); d$k <- cut(d$Day, c(0, 10, Inf)); lm(Temp ~ j + k, d)',
    "aggregate": "lm(Temp ~ Ozone, aggregate(cbind(Temp, Ozone) ~ Day, d, mean))",
    "held formulas": """others <- c("Wind", "Day"); limit <- 3
        fit <- function(y, rows = d) lm(as.formula(paste(y, "~", paste(others, collapse = "+"))), rows)
        for (y in c("Solar", "Temp")) m <- fit(y, d[d$Day > limit, ])
        m""",
    "numbers only": 'd$k <- ifelse(d$Day > 9, "b", "a"); lm(Temp ~ ., select(d, where(is.numeric)))',
    "update": "m <- lm(Temp ~ Wind * Day, d); update(m, . ~ . - Wind:Day + Solar)",
    "groups": """d %>% group_by(Month) %>% filter(abs(Wind - mean(Wind)) < sd(Wind), Day > 1) %>%
        group_by(Day) %>% summarise(m = median(Temp), k = n()) -> e
        lm(m ~ k, e)""",
    "cases": """d |> rename(heat = Temp) |>
        mutate(k = case_when(Ozone > 50 ~ 2, Wind < 9 ~ 1, TRUE ~ 0), s = if_else(Solar > 99, 1, 0),
               r = recode(name, May = 1, June = 4, July = 2, August = 8, September = 3)) |>
        lm(heat ~ k + s + r, data = _)""",
    "across": """e <- d %>% mutate(across(c(Wind, Day), ~ 50 - .x), s = rowSums(across(Wind:Month))) %>%
        drop_na(Ozone); lm(Day ~ s, e)""",
    "longer": 'lm(v ~ what, pivot_longer(d, c(Temp, Wind), names_to = "what", values_to = "v"))',
    "wider": """e <- d %>% select(Day, name, Temp) %>% pivot_wider(names_from = name, values_from = Temp)
        lm(June ~ May, e)""",
    "data.table": """e <- as.data.table(d); e[, m := mean(Wind), by = Month]; e[Day < 5, m := 0]
        lm(y ~ m, e[Temp > 60, .(y = mean(Temp), m = max(m)), by = .(Day)])""",
}

OTHER_SCRIPTS = {
    "a missing value is high in Stata": (
        "stata",
        "use d\nkeep if ozone > 30\ngen low = solar < 100\ngen other = solar != 190\nreg temp low other",
        """e <- d[is.na(d$Ozone) | d$Ozone > 30, ]
        lm(Temp ~ I(!is.na(Solar) & Solar < 100) + I(is.na(Solar) | Solar != 190), e)""",
    ),
    "Stata's generate": (
        "stata",
        """gen z = ln(ozone) if !mi(solar)\nreplace z = 0 if z == .\negen s = rowmean(ozone-wind)
        bysort month: egen m = mean(wind)\nrecode day (1/9 = 0) (10 11 = 5 "mid") (else = 1), gen(r)
        qui regress temp z s m r if solar < .""",
        """d$z <- ifelse(is.na(d$Ozone), 0, log(d$Ozone)); d$s <- rowMeans(d[1:3], na.rm = TRUE)
        d$r <- ifelse(d$Day <= 9, 0, ifelse(d$Day <= 11, 5, 1))
        lm(Temp ~ z + s + ave(Wind, Month) + r, d, !is.na(Solar))""",
    ),
    "Stata's encode and macros": (
        "stata",
        """encode name, gen(k)\nglobal more c.wind##c.wind\npreserve\ndrop if day > 3\nrestore
        drop if inlist(k, 1, 2)\nlocal y1 solar\nlocal y2 temp
        forvalues i = 1/2 {\n  eststo m`i': reg `y`i'' ib4.k /// the base is May\n  $more\n}""",
        """e <- d[!d$name %in% c("August", "July"), ]
        lm(Temp ~ relevel(factor(name), "May") + Wind + I(Wind^2), e)""",
    ),
    "Stata's reshape": (
        "stata",
        """rename (wind temp) (v1 v2)\nreshape long v, i(month day) j(k)
        collapse (mean) v, by(k day)\nreg v k day""",
        """e <- with(d, data.frame(v = c(Wind, Temp), k = rep(1:2, each = 153), Day))
        lm(v ~ k + Day, aggregate(v ~ k + Day, e, mean))""",
    ),
    "SPSS's transformations": (
        "spss",
        """COMPUTE s = MEAN.3(ozone TO temp).\nRECODE day (LO THRU 9=0) (10, 11=5) (ELSE=COPY) INTO r.
        IF (ozone GT 50 AND name = 'July') r = 99.\nCOMPUTE filter_$ = (solar ~= 190).\nFILTER BY filter_$.
        TEMPORARY.\nSELECT IF day < 9.\nDESCRIPTIVES day.\nREGRESSION /DEPENDENT s\n /METHOD=ENTER r.""",
        """d$s <- ifelse(rowSums(!is.na(d[1:4])) >= 3, rowMeans(d[1:4], na.rm = TRUE), NA)
        d$r <- ifelse(d$Day <= 9, 0, ifelse(d$Day <= 11, 5, d$Day))
        d$r[which(d$Ozone > 50 & d$name == "July")] <- 99; lm(s ~ r, subset(d, Solar != 190))""",
    ),
    "a branch sees the values from before it, and none is taken on a missing one": (
        "spss",
        """DO IF (ozone < 20).\nCOMPUTE ozone = 30.\nCOMPUTE wind = 0.\nELSE IF (ozone < 40).
        COMPUTE wind = 1.\nELSE.\nCOMPUTE wind = 5.\nEND IF.\nREGRESSION /DEPENDENT temp /ENTER wind.""",
        "lm(Temp ~ ifelse(is.na(Ozone), Wind, ifelse(Ozone < 20, 0, ifelse(Ozone < 40, 1, 5))), d)",
    ),
    "a missing value is low in SAS": (
        "sas",
        """data e; set d(where=(day > 2)); * it's a comment; if solar < 50 then delete;
        if name not in ('May' 'June'); s = mean(of ozone--wind);
        if 20 < ozone <= 60 then k = 1; else if ozone > 60 then do; k = 2; s = s + 1; end; else k = 0; run;
        %let terms = s k; proc reg; model temp = &terms / stb; where wind between 5 and 15; run;""",
        """e <- subset(d, Day > 2 & Solar >= 50 & Month > 6 & Wind >= 5 & Wind <= 15)
        e$k <- ifelse(is.na(e$Ozone), 0, (e$Ozone > 20) + (e$Ozone > 60))
        lm(Temp ~ I(rowMeans(e[1:3], na.rm = TRUE) + (k == 2)) + k, e)""",
    ),
    "pandas": (
        "python",
        """d = pd.read_csv("d.csv").rename(columns={"Temp": "heat", "Day": "day"})
d = d[(d.Wind > 5) & ~d['Solar'].isna()]\nd.loc[d.name == 'May', 'Wind'] = 1
d['s'] = d[['Ozone', 'Solar']].mean(axis=1)
model = smf.ols('heat ~ s + np.log(Wind)', data=d.query("day < 20 and s > 50")).fit()""",
        """e <- subset(d, Wind > 5 & !is.na(Solar)); e$Wind[e$name == "May"] <- 1
        e$s <- rowMeans(e[1:2], na.rm = TRUE); lm(Temp ~ s + log(Wind), subset(e, Day < 20 & s > 50))""",
    ),
}


def in_r(r, script, value="unname(coef({}))"):
    packages = (
        "for (p in c('data.table', 'dplyr', 'tidyr')) suppressMessages(library(p, character.only = TRUE))"
    )
    lines = "\n".join(line.strip() for line in script.splitlines())
    return r(f"{packages}; d <- as.data.frame(d); {value.format(f'{{{lines}}}')}", d=air())


@pytest.mark.parametrize("script", R_SCRIPTS.values(), ids=R_SCRIPTS)
def test_an_r_script_gives_what_r_gives(r, script):
    np.testing.assert_allclose(coefficients(script, "r"), in_r(r, script), rtol=1e-8)


@pytest.mark.parametrize(("language", "script", "same"), OTHER_SCRIPTS.values(), ids=OTHER_SCRIPTS)
def test_another_language_gives_what_its_equivalent_in_r_gives(r, language, script, same):
    np.testing.assert_allclose(coefficients(script, language), in_r(r, same), rtol=1e-8)


@pytest.mark.parametrize(
    "script",
    [
        't.test(d$Temp[d$name == "May"], d$Temp[d$name == "July"], var.equal = TRUE)',
        "a <- subset(d, Ozone > 40); b <- d[which(d$Ozone <= 40), ]; t.test(a$Wind, b$Wind)",
        "t.test(d$Wind, d$Day)",
        "t.test(d$Wind, d$Day, paired = TRUE, mu = -5)",
        "t.test(log(d$Ozone), mu = 3)",
    ],
)
def test_the_samples_of_a_t_test(r, script):
    expected = in_r(r, script, "unname(({})$statistic)")
    np.testing.assert_allclose(np.ravel(computed(on_air(script, "r"))["t"]), expected, rtol=1e-8)


def test_repeated_measures_in_long_data_are_widened(r):
    script = "e <- subset(d, Day <= 30 & Month > 6); aov(Temp ~ name + Error(factor(Day) / name), e)"
    call = on_air(script, "r")
    assert (call.unit, call.within) == ("Day", ("name",))
    result = computed(call.widened({"name": ["July", "August", "September"]}))
    expected = in_r(r, script, "summary({})[[2]][[1]][1, 'F value']")
    np.testing.assert_allclose(result["name.averaged.f"], expected, rtol=1e-8)
