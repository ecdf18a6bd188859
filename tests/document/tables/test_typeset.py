"""Tables in PDFs. Each is typeset from HTML, whose marked cells say what the PDF must give."""

import pytest

from tests.document.formats.making import column, pdf, put
from tests.document.tables.reporting import results, summaries
from tests.support import need_pango

PROSE = (
    "<p>" + "The seedlings were grown in the open and were measured at the end of each summer. " * 9 + "</p>"
)

BASELINE = """<table><caption>Table 1. Baseline characteristics of the patients</caption>
<thead><tr><th>Characteristic<th>Drug<br>(n = 51)<th>Usual care<br>(n = 45)<th>P value</thead>
<tr><td>Age, mean (SD)<td>59.1 (11.3)<td>57.2 (11.1)<td>.42
<tr><td>Time from the onset of symptoms<br>to admission, median (IQR)<td>6 (4–11)<td>4 (3–7)<td>.03
<tr><td>Stage, n (%)<td><td><td>.55
<tr><td style="padding-left: 1.5em">Early<td>14 (27.5)<td>10 (22.2)<td>
<tr><td style="padding-left: 1.5em">Late<td>37 (72.5)<td>35 (77.8)<td>
<tr><td>Smoker, n (%)<td>3 (5.9)<td>0<td>&lt;.001</table>"""

MEANS = """<table><caption>Table 2. Recall by age</caption>
<thead><tr><th><th colspan=2>Younger adults<th colspan=2>Older adults<th><th>
<tr><th>Measure<th>M<th>SD<th>M<th>SD<th>t(38)<th>p</thead>
<tr><td>Words<td>12.10<td>2.00<td>10.30<td>2.40<td>2.58<td>.014
<tr><td>Pictures<td>114.50<td>12.25<td>9.75<td>3.10<td>−0.50<td>.620</table>"""

MODELS = """<table><caption>Table 3. Wages</caption>
<thead><tr><th><th colspan=2>Men<th colspan=2>Women<tr><th><th>(1)<th>(2)<th>(3)<th>(4)</thead>
<tr><td>Schooling<td>0.692***<td><td>0.310*<td>−0.050<tr><td><td>(0.149)<td><td>(0.160)<td>(0.135)
<tr><td>Tenure<td><td>1.204**<td><td>0.871<tr><td><td><td>(0.512)<td><td>(0.700)
<tr><td>Observations<td>1,030<td>1,030<td>988<td>988<tr><td>R²<td>0.71<td>0.68<td>0.12<td>0.15
<tr><td>Firm effects<td>No<td>Yes<td>No<td>Yes</table>
<p>Note: Standard errors in parentheses. * p &lt; 0.1, ** p &lt; 0.05, *** p &lt; 0.01.</p>"""

TESTS = """<table><caption>Table 4. Mean effects of light</caption>
<thead><tr><th>Site<th>Gain<th>Test<th>Loss<th>Test</thead>
<tr><td>North<td>54 [18, 90]<td>F(1, 18) = 16.20,<br>p = .001<td>9 [2, 38]<td>t(18) = 0.81,<br>p = 0.43
<tr><td>South<td>69 [23, 115]<td>F(1, 23) = 12.75,<br>p = .002<td>14 [2, 43]<td>t(23) = 1.32,<br>p = 0.20
</table><p>Note: Values in brackets are 95% confidence intervals.</p>"""

CORRELATIONS = """<table><caption>Table 5. Correlations</caption>
<thead><tr><th>Variable<th>1<th>2<th>3</thead>
<tr><td>1. Trust<td>—<td><td><tr><td>2. Liking<td>.52<td>—<td><tr><td>3. Age<td>−.11<td>.04<td>—</table>"""

STYLES = {
    "centred": "td, th {text-align: center; vertical-align: top}",
    "flush left": "td, th {text-align: left; vertical-align: bottom} caption {text-align: left}",
    "flush right, wide": "td {text-align: right} table {width: 100%}",
    "two columns": "body {columns: 2; text-align: justify} .float {column-span: all} td {text-align: center}",
}


def typeset(write, body, style):
    need_pango()
    from weasyprint import HTML

    common = (
        "body {font: 9pt serif} td, th {padding: 1pt 7pt} td:first-child, th:first-child {text-align: left}"
    )
    page = f"<html><meta charset=utf-8><style>{style} {common}</style>{body}"
    return write("a.html", page), write("a.pdf", HTML(string=page).write_pdf())


@pytest.mark.parametrize("style", STYLES)
def test_a_pdf_gives_what_its_source_gives(write, style):
    tables = (BASELINE, MEANS, MODELS, TESTS, CORRELATIONS)
    body = "".join(f"{PROSE}<div class=float style='break-inside: avoid'>{table}</div>" for table in tables)
    source, printed = typeset(write, body, STYLES[style])
    assert summaries(printed) == summaries(source)
    assert len(summaries(source)) == 46
    assert {each.position.table.label for each in results(printed)} == {f"Table {k}" for k in range(1, 6)}


def test_a_table_goes_on_across_pages_under_its_repeated_head(write):
    rows = "".join(f"<tr><td>Site {k}<td>{k}.5<td>0.{k}" for k in range(11, 41))
    table = f"<table><caption>Table 1. Sites</caption><thead><tr><th>Site<th>M<th>SD</thead>{rows}</table>"
    source, printed = typeset(write, table, "@page {size: 12cm 9cm; margin: 1cm}")
    assert summaries(printed) == summaries(source)
    assert len({each.position.table for each in results(printed)}) == 1


def cells(x, y, rows, step=70):
    return "".join(
        put(x + step * j, y - 12 * i, text) for i, row in enumerate(rows) for j, text in enumerate(row)
    )


ROWS = [("Site", "M", "SD"), ("North", "4.1", "0.9"), ("South", "5.2", "1.1")]
READ = ["North |  | mean=4.1 sd=0.9", "South |  | mean=5.2 sd=1.1"]
LINES = ["seedlings were grown in the open and were measured"] * 6


def test_a_table_that_is_turned_on_its_page(write):
    page = f"q 0 1 -1 0 612 0 cm {put(72, 500, 'Table 1. Heights')}{cells(72, 480, ROWS)} Q"
    assert summaries(write("a.pdf", pdf(page))) == READ


def test_tables_that_stand_side_by_side_in_two_columns(write):
    page = "".join(
        column(x, 720, LINES) + put(x, 620, f"Table {k}. Heights") + cells(x, 600, ROWS)
        for k, x in ((1, 72), (2, 310))
    )
    path = write("a.pdf", pdf(page))
    assert summaries(path) == READ * 2
    assert [each.position.table.label for each in results(path)] == ["Table 1"] * 2 + ["Table 2"] * 2


def test_the_ticks_of_an_axis_are_no_results(write):
    page = column(72, 720, LINES) + cells(72, 600, [("0", "0.2", "0.4", "0.6", "0.8")])
    assert summaries(write("a.pdf", pdf(page))) == []
