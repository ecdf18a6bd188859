"""The expected text is what each format's own program shows."""

import json

import pytest

from tests.document.formats.making import docx, outline, read, run, span_of, word_paragraph, word_run

MANUSCRIPT = r"""
# Results

The groups differed, *F*(2, 33) = 4.10, *p* < .05, $\eta_p^2 = .20$, with R^2^ = .31 and
$T^2 = 1.5 \times 10^{-7}$.

| Term  |    F |
|-------|-----:|
| group | 4.10 |

$$S = \begin{bmatrix} 2.5 & -1 \\ -1 & \frac{1}{2} \end{bmatrix}$$

```
       Df Pillai
group   2  0.401
```
"""


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("a.md", ["-t", "markdown+pipe_tables-simple_tables"]),
        ("grid.md", ["-t", "markdown+grid_tables-simple_tables-multiline_tables-pipe_tables"]),
        ("a.docx", []),
        ("a.tex", []),
        ("a.html", ["--mathjax"]),
        ("mathml.html", ["--mathml"]),
        ("a.ipynb", ["-t", "ipynb+superscript"]),
    ],
)
def test_one_manuscript_reads_alike_in_every_format(tmp_path, name, options):
    run("pandoc", "-f", "markdown", "-o", tmp_path / name, *options, text=MANUSCRIPT)
    blocks = outline(read(tmp_path / name))
    # Word and MathML leave the spaces in a formula to the renderer, and set a true minus.
    assert repr(blocks[:-1]).replace(" ", "").replace("−", "-") == repr(
        [
            ("heading", "Results"),
            (
                "paragraph",
                "The groups differed, F(2, 33) = 4.10, p < .05, η_p² = .20, with R² = .31 and "
                "T² = 1.5 × 10⁻⁷.",
            ),
            ("table", [["Term", "F"], ["group", "4.10"]]),
            ("paragraph", "S ="),
            ("matrix", [["2.5", "-1"], ["-1", "1/2"]]),
        ]
    ).replace(" ", "")
    assert blocks[-1][0] == "lines"
    head, row = blocks[-1][1].split("\n")
    assert (head.index("Df") + 1, len(head)) == (row.index("2"), len(row))


@pytest.mark.parametrize(
    ("source", "text"),
    [
        (r"$t = - 2.3$, $a - 2$, $r = -\frac12$", "t = -2.3, a - 2, r = -1/2"),
        (r"$\frac{n - 1}{p}3$ and $2\frac{1}{4}$", "(n - 1)/p 3 and 2 1/4"),
        (r"$F_{2, 33}$, $x^2 3$, $x^{2}3$, $\chi^2_{(4)}$, $A^T$", "F_(2, 33), x² 3, x² 3, χ_(4)², A^T"),
        (r"$\bar{x}_\text{max} \leq 1{,}200$", "x\u0304_max ≤ 1,200"),
        ("95\\% CI % a comment 3.5\n1.2--3.4", "95% CI 1.2–3.4"),
        (r"\newcommand{\p}[2][<]{$p #1 #2$}\def\n{42}\p{.05}, \p[=]{.2}, \n", "p < .05, p = .2, 42"),
        (r"\num{1.5e-3} and \SI{3.2}{\percent}", "1.5e-3 and 3.2 %"),
        (r"a\hspace{0.25cm}b\label{t:1.5}\cite[p.~3]{k2.1} \textcolor{red}{1.5}", "a b 1.5"),
        (r"$1\unknown2$ \verb|$x_1$| $a$$b^2$", "1 2 $x_1$ a b²"),
        (r"It\footnote{$p = .04$} held.", "It held.\n\np = .04"),
    ],
)
def test_latex_text(write, source, text):
    assert read(write("a.tex", source)).text.strip() == text


MERGED = {
    "a.tex": r"""\begin{tabular}{lrr}\toprule \multirow{2}{*}{Term} & \multicolumn{2}{c}{Test} \\
        \cmidrule(lr){2-3} & F & p \\[2pt] \midrule a & 4.1 & .03 \\ \bottomrule\end{tabular}""",
    "a.html": """<table><thead><tr><td rowspan=2>Term<td colspan=2>Test<tr><td>F<td>p
        <tbody><tr><td>a<td>4.1<td>.03</table>""",
    "a.docx": docx(
        "<w:tbl>{}</w:tbl>".format(
            "".join(
                f"<w:tr><w:trPr>{'<w:tblHeader/>' if i < 2 else ''}</w:trPr>"
                + "".join(
                    f"<w:tc><w:tcPr>{merge}</w:tcPr>{word_paragraph(text)}</w:tc>" for text, merge in row
                )
                + "</w:tr>"
                for i, row in enumerate(
                    [
                        [("Term", '<w:vMerge w:val="restart"/>'), ("Test", '<w:gridSpan w:val="2"/>')],
                        [("", "<w:vMerge/>"), ("F", ""), ("p", "")],
                        [("a", ""), ("4.1", ""), (".03", "")],
                    ]
                )
            )
        )
    ),
}


@pytest.mark.parametrize("name", MERGED)
def test_merged_cells_reach_as_in_html(write, name):
    document = read(write(name, MERGED[name]))
    (block,) = document.blocks
    assert [[(document[c.span], c.columns, c.rows, c.header) for c in row] for row in block.cells] == [
        [("Term", 1, 2, True), ("Test", 2, 1, True)],
        [("F", 1, 1, True), ("p", 1, 1, True)],
        [("a", 1, 1, False), ("4.1", 1, 1, False), (".03", 1, 1, False)],
    ]


def test_an_array_is_a_matrix_unless_it_aligns_equations(write):
    source = r"\[S = \left[\begin{array}{rr} 1 & 2 \end{array}\right]"
    source += r"\begin{array}{ll} a & = 1 \\ b & = 2\end{array}\]"
    assert outline(read(write("a.tex", source))) == [
        ("paragraph", "S ="),
        ("matrix", [["1", "2"]]),
        ("paragraph", "a = 1"),
        ("paragraph", "b = 2"),
    ]


@pytest.mark.parametrize(
    ("source", "blocks"),
    [
        ("It cost $5 and $6.", [("paragraph", "It cost $5 and $6.")]),
        (r"*p* \< .05, CI \[1.2, 3.4\]", [("paragraph", "p < .05, CI [1.2, 3.4]")]),
        ("$a_1 * b_2 * |c|$ and `x$y_1$z`", [("paragraph", "a_1 * b_2 * |c| and x$y_1$z")]),
        ("*η<sub>p</sub><sup>2</sup>* = .07", [("paragraph", "η_p² = .07")]),
        ("---\nfontsize: 10.5pt\n---\n```{r}\nx$a <- y$b\n```", [("code", "x$a <- y$b")]),
        ("```r\nmean(x)\n#> [1] 2.5\n```", [("lines", "mean(x)\n   [1] 2.5")]),
        ("| | |\n|-|-|\n| $|r|$ | .5 |", [("table", [["|r|", ".5"]])]),
        ("<table>\n<tr><td>\n\n*a*\n\n</td><td>1.5</td></tr></table>", [("table", [["a", "1.5"]])]),
        ("  a     F\n  --- ---\n  b   1.5", [("lines", "  a     F\n  --- ---\n  b   1.5")]),
    ],
)
def test_markdown(write, source, blocks):
    assert outline(read(write("a.md", source.encode()))) == blocks


def test_html_shows_only_what_a_browser_shows(write):
    page = """<!doctype html><title>1.1</title><style>p { margin: 1.2em }</style><script>x = "<p>1.3"</script>
        <!-- 1.4 --><![if !vml]><p>p &lt; .05 &amp; t = &minus;2<del>.5</del><svg><text>1.6</text></svg>
        <table><tr><td><pre>a  1\nb  2</pre><td>beside</table>"""
    assert outline(read(write("page.txt", page.encode()))) == [
        ("paragraph", "p < .05 & t = −2"),
        ("lines", "a  1\nb  2"),
        ("paragraph", "beside"),
    ]


def test_word_is_read_with_its_changes_accepted(write):
    greek, raised = '<w:rFonts w:ascii="Symbol"/>', '<w:vertAlign w:val="superscript"/>'
    box = f"<w:txbxContent>{word_paragraph('In a box')}</w:txbxContent>"
    body = (
        f"<w:p>{word_run('c', greek)}"
        f"{word_run('2', raised)}{word_run(' = 4.')}"
        f"<w:del>{word_run('99')}</w:del><w:ins>{word_run('10')}</w:ins>{word_run('7', '<w:vanish/>')}"
        f"<w:r><mc:AlternateContent><mc:Choice><w:drawing>{box}</w:drawing></mc:Choice>"
        f"<mc:Fallback><w:pict>{box}</w:pict></mc:Fallback></mc:AlternateContent></w:r></w:p>"
    )
    document = read(
        write("a.docx", docx(body, footnotes=f"<w:footnote>{word_paragraph('A note')}</w:footnote>"))
    )
    assert [text for _, text in outline(document)] == ["χ² = 4.10", "In a box", "A note"]


@pytest.mark.parametrize("font", ["Courier New", "Calibri"])
def test_output_pasted_into_word_is_one_block(write, font):
    lines = ["          Df Sum Sq F value", "group      1   12.5   2.143", "Residuals  6   35.0"]
    body = "".join(word_paragraph(line, f'<w:rFonts w:ascii="{font}"/>') for line in lines)
    document = read(write("a.docx", docx(word_paragraph("Output:") + body)))
    assert outline(document) == [("paragraph", "Output:"), ("lines", "\n".join(lines))]
    assert document.place(span_of(document, "2.143")).line == 3


def notebook(*outputs):
    cell = {"cell_type": "code", "source": ["fit(\n", '"η")'], "outputs": outputs}
    return json.dumps({"cells": [cell], "nbformat": 4}, indent=1).encode()


def test_a_notebook_gives_each_output_once(write):
    outputs = [{"text": ["F = "]}, {"text": "\x1b[1m4.1\x1b[0m\n"}, {"data": {"image/png": "AAAA"}}]
    outputs.append({"data": {"text/plain": "a 1.5", "text/html": "<table><tr><td>a<td>1.5</table>"}})
    document = read(write("a.json", notebook(*outputs)))
    assert outline(document) == [("code", 'fit(\n"η")'), ("lines", "F = 4.1"), ("table", [["a", "1.5"]])]
    assert document.warnings[0].startswith("1 picture was not read")


def test_smcl_is_laid_out_as_statas_viewer_does(write):
    log = "{smcl}\n{txt}{ralign 6:y} {c |}{col 12}{res:-1.5}{...}\n"
    log += "{space 2}{lalign 4:a}b\n{hline 7}{c +}{dup 3:-}"
    assert outline(read(write("a.log", log))) == [("lines", "     y |   -1.5  a   b\n-------+---")]


def test_tabs_part_a_tables_cells_or_else_align(write):
    document = read(write("a.txt", b"\tF\tp\na\t4.1\t.03\n\n\tOne Sample t-test\nt\t2"))
    assert outline(document) == [
        ("table", [["", "F", "p"], ["a", "4.1", ".03"]]),
        ("lines", "        One Sample t-test\nt       2"),
    ]


def test_signs_in_text_from_a_pdf_are_mended_only_where_the_true_ones_are_absent(write):
    assert read(write("a.txt", "t(9) ¼ \u2afa2.5, p b .05")).text.strip() == "t(9) = −2.5, p < .05"
    text = "p = .2, p < .05, a ¼ 2-inch nail, p b .05"
    assert read(write("b.txt", text)).text.strip() == text


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_encodings(write, encoding):
    assert read(write("a.txt", "R² = 0.5 ± 0.1\r\nµ".encode(encoding))).text.strip() == "R² = 0.5 ± 0.1\nμ"


@pytest.mark.parametrize(
    ("name", "source"),
    [
        ("a.txt", "one\r\n\ttwo\r\n   F = 4.125"),
        ("a.md", "> one $a\nb$\n> **F** &amp; [x](y) = 4.125"),
        ("b.md", "| a | b |\n|-|-|\n| 4.12 | $4.125$ |"),
        ("a.tex", "\\newcommand{\\f}[1]{F = #1}\n% 1\nSo $\\f{4.125}$"),
        ("a.html", "<p>one\n&lt;<b>F</b>&nbsp;= 4.125"),
        ("a.smcl", "{smcl}\n{txt}F{col 9}{res}4.125"),
        ("a.ipynb", notebook({"text": ["η\n", 'F "=" 4.125']}).decode()),
    ],
)
def test_a_place_is_the_line_and_column_in_the_file(write, name, source):
    document = read(write(name, source.encode()))
    place = document.place(span_of(document, "4.125"))
    assert source.splitlines()[place.line - 1][place.column - 1 :].startswith("4.125")
