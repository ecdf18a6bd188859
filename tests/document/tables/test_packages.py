"""Tables in the layouts that packages write them in, with made-up numbers."""

from tests.document.formats.making import docx, word_run
from tests.document.tables.reporting import results, summaries

STARGAZER = r"""
\begin{table}[!htbp] \centering \caption{Wages} \label{w}
\begin{tabular}{@{\extracolsep{5pt}}lD{.}{.}{-3} D{.}{.}{-3} }
\\[-1.8ex]\hline \hline \\[-1.8ex]
 & \multicolumn{2}{c}{\textit{Dependent variable:}} \\ \cline{2-3}
\\[-1.8ex] & \multicolumn{2}{c}{mean wage} \\
\\[-1.8ex] & \multicolumn{1}{c}{(1)} & \multicolumn{1}{c}{(2)}\\ \hline \\[-1.8ex]
 school & 0.692^{***} & $-$0.050 \\
  & (0.149) & (0.135) \\
  & & \\
 Constant & 11.011 & 14.376^{*} \\
  & (11.704) & (7.620) \\
\hline \\[-1.8ex]
Firm FE & No & Yes \\
Observations & \multicolumn{1}{c}{1,030} & \multicolumn{1}{c}{1,030} \\
R$^{2}$ & 0.715 & 0.681 \\
F Statistic & 12.063$^{***}$ (df = 5; 24) & \\
\hline \hline \\[-1.8ex]
\textit{Note:}  & \multicolumn{2}{r}{$^{*}$p$<$0.1; $^{**}$p$<$0.05; $^{***}$p$<$0.01} \\
\end{tabular} \end{table}
"""

STARGAZER_TEXT = """
Wages
===============================================
                      Dependent variable:
                  -----------------------------
                            mean wage
                       (1)            (2)
-----------------------------------------------
school               0.692***        -0.050
                     (0.149)        (0.135)

Constant              11.011        14.376*
                     (11.704)       (7.620)

-----------------------------------------------
Observations          1,030          1,030
R2                    0.715          0.681
===============================================
Note:               *p<0.1; **p<0.05; ***p<0.01
"""

ESTTAB = r"""
\begin{table}\def\sym#1{\ifmmode^{#1}\else\(^{#1}\)\fi}
\begin{tabular}{l*{2}{cc}}\hline\hline
            &\multicolumn{2}{c}{(1)}&\multicolumn{2}{c}{(2)}\\
            &\multicolumn{2}{c}{price}&\multicolumn{2}{c}{price}\\ \hline
\multicolumn{5}{l}{Panel A: Domestic} \\
weight      &       1.747\sym{**} &      (2.72)&       3.465\sym{***}&      (5.49)\\
\multicolumn{5}{l}{Panel B: Foreign} \\
weight      &       0.500         &      (0.70)&                     &            \\
\_cons      &      1946.1         &      (0.54)&     -5853.7         &     (-1.73)\\ \hline
\(N\)       &          74         &            &          74         &            \\ \hline\hline
\multicolumn{5}{l}{\footnotesize \textit{t} statistics in parentheses}\\
\multicolumn{5}{l}{\footnotesize \sym{*} \(p<0.05\), \sym{**} \(p<0.01\), \sym{***} \(p<0.001\)}\\
\end{tabular}\caption{Prices}\end{table}
"""

MODELSUMMARY = r"""
\begin{table}\begin{talltblr}[caption={Odds ratios}, note{}={+ p \num{< 0.1}, * p \num{< 0.05}},]
{colspec={Q[]Q[]Q[]}, hline{4}={1-3}{solid}}
\toprule & \SetCell[c=2]{c} Logit & \\ & (1) & (2) \\ \midrule
age & \num{1.20}* & \num{1.10}+ \\
& [\num{1.02}, \num{1.41}] & [\num{0.99}, \num{1.22}] \\
Num.Obs. & \num{86} & \num{86} \\ AIC & \num{101.2} & \num{99.0} \\ \bottomrule
\end{talltblr}\end{table}
"""

TABLEONE = """
                         Stratified by trt
                          1                 2                 p      test
  n                           158               154
  time (mean (SD))        2015.62 (1094.12) 1996.86 (1155.93)  0.883
  status (%)                                                   0.894
     0                         83 (52.5)         85 (55.2)
     1                         10 ( 6.3)          9 ( 5.8)
  bili (median [IQR])        1.40 [0.80, 3.20] 1.30 [0.72, 3.60]  0.842 nonnorm
"""

GTSUMMARY = """<html><table><caption>Table 1. Patients</caption>
<thead><tr><th>Characteristic<th><b>Drug A</b><br>N = 98<sup>1</sup><th>p-value<sup>2</sup></thead>
<tr><td>Age<td>46 (37, 60)<td>0.7
<tr><td>&nbsp;&nbsp;&nbsp;&nbsp;Unknown<td>7<td>
<tr><td>Grade<td><td>0.9
<tr><td style="text-indent: 10px">I<td>35 (36%)<td>
<tr><td>Response<td>28 (29%)<td>0.5
<tfoot><tr><td colspan=3><sup>1</sup> Median (Q1, Q3); n (%)
<tr><td colspan=3><sup>2</sup> Wilcoxon rank sum test</tfoot></table>"""

SCHOOL = [
    "school | (1) < mean wage < Dependent variable | b=0.692 se=0.149 p=***",
    "school | (2) < mean wage < Dependent variable | b=-0.050 se=0.135",
]


def test_stargazer(write):
    path = write("a.tex", STARGAZER)
    found, table = summaries(path), results(path)[0].position.table
    assert found[:2] == SCHOOL
    assert [each.rpartition("| ")[2] for each in found[4:]] == [
        "n=1,030", "n=1,030", "r2=0.715", "r2=0.681", "f=12.063 df1=5 df2=24 p=***",
    ]  # fmt: skip
    assert (table.label, table.caption) == ("Table 1", "Wages")
    assert [(each.row_labels, each.column, each.text) for each in table.words] == [
        (("Firm FE",), 0, "No"),
        (("Firm FE",), 1, "Yes"),
    ]


def test_stargazer_as_text(write):
    found = summaries(write("a.txt", STARGAZER_TEXT))
    assert [each.replace(" < mean wage < Dependent variable", "") for each in SCHOOL] == [
        each.replace(" < Dependent variable: mean wage", "") for each in found[:2]
    ]
    assert found[-1].endswith("r2=0.681")


def test_esttab_with_t_beside_and_panels(write):
    assert summaries(write("a.tex", ESTTAB)) == [
        "weight < Panel A: Domestic | price < (1) | b=1.747 t=2.72 p=**",
        "weight < Panel A: Domestic | price < (2) | b=3.465 t=5.49 p=***",
        "weight < Panel B: Foreign | price < (1) | b=0.500 t=0.70",
        "_cons < Panel B: Foreign | price < (1) | b=1946.1 t=0.54",
        "_cons < Panel B: Foreign | price < (2) | b=-5853.7 t=-1.73",
        "| price < (1) | n=74",
        "| price < (2) | n=74",
    ]


def test_modelsummary_with_intervals(write):
    assert summaries(write("a.tex", MODELSUMMARY))[:3] == [
        "age | (1) < Logit | or=1.20 lower=1.02 upper=1.41 p=*",
        "age | (2) < Logit | or=1.10 lower=0.99 upper=1.22 p=+",
        "| (1) < Logit | n=86",
    ]


def test_tableone_as_the_console_prints_it(write):
    found = results(write("a.txt", TABLEONE))
    assert [
        (each.position.row_labels, [n.kind for n in each.numbers])
        for each in found
        if each.position.column == 1
    ] == [
        ((), ["n"]),
        (("time",), ["mean", "sd"]),
        (("0", "status (%)"), ["count", "percent"]),
        (("1", "status (%)"), ["count", "percent"]),
        (("bili",), ["median", "q1", "q3"]),
    ]
    assert [each.position.row_labels for each in found if each.first("p")] == [
        ("time",),
        ("status (%)",),
        ("bili",),
    ]


def test_gtsummary(write):
    assert summaries(write("a.html", GTSUMMARY)) == [
        "| Drug A | n=98",
        "Age | Drug A | median=46 q1=37 q3=60",
        "Age |  | p=0.7",
        "Unknown < Age | Drug A | None=7",
        "Grade |  | p=0.9",
        "I < Grade | Drug A | count=35 percent=36%",
        "Response | Drug A | count=28 percent=29%",
        "Response |  | p=0.5",
    ]


def test_word_with_indented_levels_and_the_caption_in_two_paragraphs(write):
    def paragraph(text, indent=0):
        return f'<w:p><w:pPr><w:ind w:left="{indent}"/></w:pPr>{word_run(text)}</w:p>'

    rows = [
        ("", "Control", 0),
        ("Reading", "4.1 (0.9)", 0),
        ("Aloud", "3.0 (1.2)", 284),
        ("Sums", "5.5 (1.0)", 0),
    ]
    cells = (
        f"<w:tr><w:tc>{paragraph(a, indent)}</w:tc><w:tc>{paragraph(b)}</w:tc></w:tr>"
        for a, b, indent in rows
    )
    body = (
        paragraph("Table 3")
        + paragraph("Means (and Standard Deviations)")
        + f"<w:tbl>{''.join(cells)}</w:tbl>"
    )
    assert summaries(write("a.docx", docx(body))) == [
        "Reading | Control | mean=4.1 sd=0.9",
        "Aloud < Reading | Control | mean=3.0 sd=1.2",
        "Sums | Control | mean=5.5 sd=1.0",
    ]
