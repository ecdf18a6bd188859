"""Rows that each program wrote for R's mtcars, warpbreaks or sleepstudy, cut to nine digits."""

import io
import json
from textwrap import dedent

import numpy as np
import pandas as pd
import pytest

import reprokit
from reprokit import ReprokitError, stats
from tests.support import need_r

TABLES = {
    "broom glm": """
        term,estimate,std.error,statistic,p.value,conf.low,conf.high
        wt,-7.85934264,3.0549775,-2.5726352,0.0100927527,-16.0288634,-3.28530265
    """,
    "broom aov": """
        term,df,sumsq,meansq,statistic,p.value
        wt,1,118.20395,118.20395,18.080056,0.00021304346
        Residuals,28,183.058648,6.53780885,NA,NA
    """,
    "broom.mixed": """
        effect,group,term,estimate,std.error,statistic,df,p.value,conf.low,conf.high
        fixed,NA,Days,10.467286,1.54578964,6.77148149,16.9999837,3.26382447e-06,7.20595465,13.7286173
        ran_pars,Subject,sd__Days,5.92213766,NA,NA,NA,NA,NA,NA
    """,
    "parameters": """
        Parameter,Coefficient,SE,CI,CI_low,CI_high,z,df_error,p
        wt,-7.85934264,3.0549775,0.95,-16.0288634,-3.28530265,-2.5726352,Inf,0.0100927527
    """,
    "emmeans": """
        contrast,wool,estimate,SE,df,t.ratio,p.value
        L - M,A,20.5555556,5.15729935,48,3.98572085,0.000657274459
        L - M,B,-0.555555556,5.15729935,48,-0.107722185,0.993623772
    """,
    "pingouin t": """
        ,T,dof,alternative,p_val,CI95,cohen_d,power,BF10
        T_test,-3.76712315,18.3322516,two-sided,0.00137363833,[-11.28  -3.21],1.4779471,0.977863668,40.198
    """,
    "pingouin tukey": """
        ,A,B,mean_A,mean_B,diff,se,T,p_tukey,hedges
        0,4,6,26.6636364,19.7428571,6.92077922,1.55834818,4.44109942,0.00034237205,1.79364252
    """,
    "statsmodels": """
        ,Coef.,Std.Err.,t,P>|t|,[0.025,0.975]
        C(cyl)[T.6],-4.2555824,1.38607285,-3.0702444,0.0047178339,-7.09482392,-1.41634088
    """,
    "statsmodels anova": """
        ,df,sum_sq,mean_sq,F,PR(>F)
        wt,1.0,118.20395,118.20395,18.080056,0.00021304346
        Residual,28.0,183.058648,6.53780885,,
    """,
    "summary": """
        ,Estimate,Std. Error,z value,Pr(>|z|)
        wt,-7.85934264,3.0549775,-2.5726352,0.0100927527
    """,
}


@pytest.fixture
def spec(write):
    def write_spec(table, **keys):
        write("table.csv", table.rstrip(" "))
        analyses = {"a": {"method": "imported", **keys}}
        return write(
            "spec.yaml",
            json.dumps({"reprokit": 1, "data": {"d": {"file": "table.csv"}}, "analyses": analyses}),
        )

    return write_spec


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        (
            "broom glm",
            {"wt.estimate": -7.859, "wt.se": 3.055, "wt.z": -2.573, "wt.interval": [-16.03, -3.286]},
        ),
        ("broom aov", {"wt.f": 18.08, "wt.df1": 1, "wt.df2": 28, "Residuals.df": 28, "Residuals.ms": 6.538}),
        ("broom.mixed", {"Days.t": 6.771, "Days.df": 17, "sd__Days.estimate": 5.922}),
        ("parameters", {"wt.estimate": -7.859, "wt.z": -2.573, "wt.p_value": 0.01009}),
        ("emmeans", {"L - M, A.t": 3.986, "L - M, B.estimate": -0.5556}),
        ("pingouin t", {"T_test.df": 18.33, "T_test.interval": [-11.28, -3.21], "T_test.other.BF10": 40.2}),
        ("pingouin tukey", {"4 − 6.difference": 6.921, "4 − 6.other.mean_A": 26.66, "4 − 6.g": 1.793}),
        ("statsmodels", {"C(cyl)[T.6].t": -3.07, "C(cyl)[T.6].interval": [-7.095, -1.416]}),
        ("statsmodels anova", {"wt.ss": 118.2, "wt.f": 18.08, "wt.df2": 28}),
        ("summary", {"wt.se": 3.055, "wt.p_value": 0.01009}),
    ],
)
def test_each_programs_cells_get_their_names(spec, table, expected):
    result = reprokit.run(spec(TABLES[table]))["a"]
    for name, value in expected.items():
        assert result[name] == pytest.approx(value, rel=1e-3), name
    assert np.isfinite(result.to_frame()["value"]).all()
    assert not result.warnings
    assert "not recomputed" in repr(result)


def test_an_index_of_names_names_the_rows():
    rows = pd.read_csv(io.StringIO(dedent(TABLES["statsmodels anova"])), index_col=0)
    assert stats.imported(rows)["Residual.ss"] == rows.loc["Residual", "sum_sq"]


def test_findings_say_that_they_rest_on_an_import(spec):
    printed = {"wt.estimate": "-7.86", "wt.p_value": ".02"}
    audit = reprokit.run(spec(TABLES["broom glm"], printed=printed)).audit
    assert [(each.verdict, each.basis) for each in audit] == [
        ("agrees", "imported"),
        ("differs", "imported"),
    ]


def test_verify_checks_nothing_and_says_why(spec, cli):
    need_r()
    done = cli("verify", spec(TABLES["broom glm"], program="glm"), "--json")
    checks = [each for each in json.loads(done.stdout)["verification"]["checks"] if each["analysis"] == "a"]
    assert {(each["status"], each["note"]) for each in checks} == {
        ("not checked", "Imported from glm, not recomputed.")
    }
    assert done.exit_code == 3


def table(text):
    return pd.read_csv(io.StringIO(text))


def test_a_statistic_whose_p_value_fits_no_distribution_keeps_only_its_own_name():
    result = stats.imported(table("term,statistic,df,p.value\nx,2.5,10,0.5"))
    assert set(result.values) == {"x.statistic", "x.df", "x.p_value"}


def test_bounds_and_rounded_numbers_are_flagged():
    result = stats.imported(table("term,b,se,p\n_cons,1.25,0.11,<.001\nx,0.52,0.31,.094\ny,3.1,0.2,0.000"))
    assert [name for name in result.values if name.endswith("p_value")] == ["x.p_value"]
    assert result["cons.estimate"] == 1.25
    assert "'<.001' (p of cons) and '0.000' (p of y)" in result.warnings[0]
    assert "seem to be rounded" in result.warnings[1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,height\nx,1.5\ny,1.7\n", "none of the columns name and height is known as a result"),
        ("term,estimate\nx,1.5\nx,1.7\n", "rows 1 and 2 of the table are all named 'x'"),
        ("term,estimate,p\nx,1.5,3\n", "column 'p' is taken for p-values, but has 3 in row 1"),
    ],
)
def test_what_is_no_table_of_results_is_refused(spec, text, message):
    with pytest.raises(ReprokitError, match=f"spec.yaml:1: {message}"):
        reprokit.run(spec(text))
