import numpy as np
import pandas as pd
import pytest
import yaml
from numpy.testing import assert_allclose

import reprokit
from reprokit._declare.blocks import Figure, Paragraph, Table
from reprokit._methods.linear.missing_plot import METHOD
from tests.support import FIXTURES, REPORTS

REPORT = REPORTS / "missing-observation.yaml"


def spec(**keys):
    analysis = {"method": "missing-plot", "formula": "cbind(Y1, Y2) ~ Loc + Var", "test": "Var", **keys}
    data = {"barley": {"file": "barley.csv"}}
    return yaml.safe_dump({"reprokit": 1, "data": data, "analyses": {"a": analysis}}, sort_keys=False)


@pytest.fixture
def run(write):
    write("barley.csv", (FIXTURES / "barley-missing.csv").read_bytes())
    return lambda **keys: reprokit.run(write("spec.yaml", spec(**keys)))


@pytest.fixture(scope="module")
def report():
    return reprokit.run(REPORT)


def test_the_report_agrees_and_its_simulation_confirms_the_levels(report):
    assert {finding.verdict for finding in report.audit} == {"agrees"}
    for result in report.analyses.values():
        blocks = list(METHOD.section(METHOD.view(result)))
        assert any(isinstance(block, Paragraph) and "confirms" in block.text for block in blocks)
        check = next(block for block in blocks if isinstance(block, Table) and block.name == "fill-check")
        assert [row[3].startswith("<") for row in check.rows[1:]] == [True, False]


def test_the_reports_reference_values_are_those_of_r(r):
    r.library("car")
    analyses = yaml.safe_load(REPORT.read_text(encoding="utf-8"))["analyses"]
    for name, tested in {"all-coefficients": range(1, 11), "varieties": range(7, 11)}.items():
        theirs = r(
            """m <- lm(cbind(Y1, Y2) ~ Loc + Var, d); x <- model.matrix(~ Loc + Var, d)
            d[8, 3:4] <- predict(m, d[8, ]); l <- diag(10)[tested, ]
            t <- linearHypothesis(m, l); biased <- linearHypothesis(update(m, data = d), l)$SSPH
            v <- function(x) l %*% solve(crossprod(x), t(l))
            w <- Re(eigen(solve(v(x), v(x[-8, ])))$values); scale <- sum(w^2) / sum(w); f <- sum(w) / scale
            # Hotelling's (1951) distribution of the trace with two responses.
            tail <- function(u, q, e = 19) {
              z <- u / (2 + u)
              1 - pbeta(z, q - 1, e) + sqrt(pi) * gamma((q + e - 1) / 2) / gamma(q / 2) / gamma(e / 2) *
                ((1 - z) / (1 + z))^((e - 1) / 2) * pbeta(z^2, (q - 1) / 2, (e + 1) / 2)
            }
            point <- function(q) uniroot(function(u) tail(u, q) - 0.05, c(0.1, 10), tol = 1e-13)$root
            list(filled = as.matrix(d[8, 3:4]), leverage = hat(x)[8], df_error = t$df.residual, e = t$SSPE,
                 h = t$SSPH, h_biased = biased, t0_squared = sum(diag(solve(t$SSPE, t$SSPH))),
                 t0_squared_biased = sum(diag(solve(t$SSPE, biased))), a1 = sum(w), a2 = sum(w^2),
                 df_adjusted = f, naive.critical = point(t$df), adjusted.critical = scale * point(f),
                 naive.level = tail(point(t$df) / scale, f))""",
            d=pd.read_csv(FIXTURES / "barley-missing.csv"),
            tested=list(tested),
        )
        for quantity, value in analyses[name]["printed"].items():
            if quantity != "where":
                assert_allclose(theirs[quantity], value, rtol=0, atol=5e-8, err_msg=quantity)


@pytest.mark.parametrize(
    ("printed", "cause"),
    [
        ({"adjusted.critical": "1.078582"}, "naive_test"),
        ({"t0_squared": "1.344769"}, "naive_test"),
        ({"filled[1, 1]": "99.4867"}, "fill"),
    ],
)
def test_the_audit_names_the_likely_mistakes(run, printed, cause):
    (finding,) = run(printed=printed).audit
    assert (finding.verdict, finding.cause) == ("differs", cause)


@pytest.mark.parametrize(
    "keys",
    [
        {"criterion": "wilks", "draws": 2000},
        {"criterion": "pillai", "draws": 0},
        {"test": [[0, 0, 0, 0, 0, 0, "1/2", "1/2", 0, -1]], "draws": 1},
        {"test": ["VarP", {"VarS": 1, "VarT": -1}]},
        {"test": "(Intercept)"},
    ],
)
def test_every_quantity_is_declared_and_the_section_is_drawn(run, keys):
    from matplotlib.figure import Figure as Canvas

    view = METHOD.view(run(**keys).analyses["a"])
    assert all(view.quantity(name).description for name in view.result.values)
    (figure,) = (block for block in METHOD.section(view) if isinstance(block, Figure))
    axes = Canvas().subplots()
    figure.draw(axes)
    levels = axes.lines[0].get_ydata()
    assert levels[0] == pytest.approx(0.05)
    assert (np.diff(levels) > -1e-9).all()


def test_a_partly_missing_row_is_refused_at_its_spec(cli, write):
    write("barley.csv", (FIXTURES / "barley-missing.csv").read_text().replace("W,V,,", "W,V,150.7,"))
    outcome = cli("run", write("spec.yaml", spec()))
    assert outcome.exit_code == 2
    assert "spec.yaml:" in outcome.stderr
    assert "row 8" in outcome.stderr
    assert "method em" in outcome.stderr
