"""Included and embedded files, character sets, JATS and what LaTeX's packages print."""

import io
import zipfile

import pytest

from reprokit import ReprokitError
from tests.document.formats.making import docx, outline, read, span_of, word_paragraph
from tests.document.tables.reporting import results, summaries


def test_included_files_are_read_in_place_and_keep_their_own_lines(write, tmp_path):
    (tmp_path / "parts").mkdir()
    write("parts/rows.tex", "% made by a script\nAge & \\best \\\\\n")
    write(
        "parts/results.tex",
        "% a\n% b\nt = 2.20 \\begin{tabular}{lr} & M \\\\ \\input parts/rows \\end{tabular}",
    )
    document = read(
        write("a.tex", "\\def\\best{41.5}\\def\\here{parts}\nSee \\include{\\here/results} the end.")
    )
    assert outline(document) == [
        ("paragraph", "See t = 2.20"),
        ("table", [["", "M"], ["Age", "41.5"]]),
        ("paragraph", "the end."),
    ]
    places = [str(document.place(span_of(document, text))) for text in ("2.20", "Age", "41.5", "the end")]
    assert places == ["parts/results.tex:3", "parts/rows.tex:2", "a.tex:1", "a.tex:2"]
    assert list(document.included.values()) == [tmp_path / "parts/results.tex", tmp_path / "parts/rows.tex"]
    assert not document.warnings


def test_only_the_files_of_includeonly_are_included(write):
    write("one.tex", "One")
    write("two.tex", "Two")
    assert read(write("a.tex", r"\includeonly{two}\include{one}\include{two}")).text.strip() == "Two"


@pytest.mark.parametrize("name", ["../outside", "link", ".private", "ABSOLUTE"])
def test_no_file_outside_the_folder_is_included(write, tmp_path, name):
    (tmp_path / "paper").mkdir()
    outside = write("outside.tex", "SECRET")
    write("paper/.private.tex", "SECRET")
    (tmp_path / "paper/link.tex").symlink_to(outside)
    document = read(write("paper/a.tex", rf"See \input{{{name.replace('ABSOLUTE', str(outside))}}}"))
    assert document.text.strip() == "See"
    assert "not read" in document.warnings[0]
    assert str(tmp_path) not in document.warnings[0]


def test_a_file_that_includes_itself_is_refused(write):
    with pytest.raises(ReprokitError, match=r"a\.tex: .*nested more than"):
        read(write("a.tex", r"a \input{a}"))


@pytest.mark.parametrize(
    ("source", "text"),
    [
        (r"\numrange{0.12}{3.45}", "0.12 to 3.45"),
        (r"\SIrange{310}{420}{\milli\second}", "310 to 420 ms"),
        (r"\qty{3.1 +- 0.4}{\kilo\gram}", "3.1 ± 0.4 kg"),
        (r"\num{1.23(4)}", "1.23 ± 0.04"),
        (r"\numlist{1;2}", "1, 2"),
        (r"$t = -\,2.20$", "t = -2.20"),
        (r"\let\old\emph \renewcommand{\emph}[1]{\old{#1}} \emph{p}", "p"),
        (r"\newenvironment{finding}[1]{#1: }{.} \begin{finding}{A}b\end{finding}", "A: b."),
    ],
)
def test_what_latex_prints(write, source, text):
    assert read(write("a.tex", source)).text.strip() == text


def test_a_number_that_is_split_at_its_point_is_whole(write):
    table = r"""\begin{tabular}{l*{2}{r@{.}l}r@{$\,\pm\,$}l}
    & \multicolumn{4}{c}{Mass} & \multicolumn{2}{c}{Age} \\
    North & 4&867 & -1&30 & 41 & 3 \\ South & 12& & &5 & & \end{tabular}"""
    document = read(write("a.tex", table))
    rows = [["", "Mass", "Age"], ["North", "4.867", "-1.30", "41 ± 3"], ["South", "12", ".5", ""]]
    assert outline(document) == [("table", rows)]
    assert document.blocks[0].cells[0][1].columns == 2


def test_a_long_table_has_its_head_once_and_its_notes_last(write):
    table = r"""\begin{longtable}{lr} \caption{Sites} \\ Site & Height \\ \endfirsthead
    Site & Height \\ \endhead
    \multicolumn{2}{l}{Note: SDs in parentheses.} \\ \endlastfoot North & 4.1 (0.9) \\ \end{longtable}"""
    assert summaries(write("a.tex", table)) == ["North | Height | mean=4.1 sd=0.9"]


@pytest.mark.parametrize(
    ("name", "source", "charset"),
    [
        ("a.html", '<meta charset="shift_jis"><p>χ 結果', "shift_jis"),
        (
            "a.html",
            '<meta http-equiv="Content-Type" content="text/html; charset=windows-1253"><p>χ α',
            "cp1253",
        ),
        (
            "a.xml",
            '<?xml version="1.0" encoding="ISO-8859-7"?><article><body><p>χ α</p></body></article>',
            "greek",
        ),
        ("a.tex", "\\usepackage[cp1251]{inputenc}\nх а", "cp1251"),
        ("a.html", '<meta charset="rot13"><p>χ α', "utf-8"),
    ],
)
def test_a_declared_character_set_is_used(write, name, source, charset):
    assert read(write(name, source.encode(charset))).text.strip() in source


def test_the_fences_of_mathml(write):
    formula = "<mi>F</mi><mfenced><mn>1</mn><mn>40</mn></mfenced><mo>,</mo>"
    formula += (
        "<mfenced open='[' close=']' separators=';'><mn>0.1</mn><mrow><mo>-</mo><mn>2</mn></mrow></mfenced>"
    )
    assert read(write("a.html", f"<math>{formula}</math>")).text.strip() == "F(1, 40),[0.1; -2]"


def with_chunk(content):
    saved = io.BytesIO(docx(word_paragraph("First.") + '<w:altChunk w:id="c"/>' + word_paragraph("Last.")))
    with zipfile.ZipFile(saved, "a") as archive:
        link = '<Relationship Id="c" Type="relationships/aFChunk" Target="chunk"/>'
        archive.writestr("word/_rels/document.xml.rels", f"<Relationships>{link}</Relationships>")
        archive.writestr("word/chunk", content)
    return saved.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        "<p>F = 1.20</p>",
        "F = 1.20",
        docx(word_paragraph("F = 1.20")),
        "MIME-Version: 1.0\nContent-Type: text/html\nContent-Transfer-Encoding: quoted-printable\n"
        "\n<p>F =3D 1.20",
    ],
    ids=["html", "text", "word", "mht"],
)
def test_a_file_that_is_embedded_in_word_is_read_in_place(write, content):
    document = read(write("a.docx", with_chunk(content)))
    assert [text for _, text in outline(document)] == ["First.", "F = 1.20", "Last."]
    assert document.place(span_of(document, "1.20")).line == 1


def test_embedded_rtf_is_a_warning(write):
    assert "embedded" in read(write("a.docx", with_chunk(r"{\rtf1 F = 1.20}"))).warnings[0]


JATS = r"""<?xml version="1.0"?>
<!DOCTYPE article PUBLIC "-//NLM//DTD JATS" "JATS-journalpublishing1.dtd" [<!ENTITY e "SECRET">]>
<article xmlns:mml="http://www.w3.org/1998/Math/MathML"><front>
<journal-meta><issn>1234-5678</issn></journal-meta>
<article-meta><title-group><article-title>Seedlings</article-title></title-group><volume>12</volume>
<abstract><p>They grew.</p></abstract></article-meta></front>
<body><sec><title>Results</title>
<p><italic>t</italic>(28) = &#x2212;2.20, <italic>p</italic> &lt; .05<xref ref-type="bibr">3</xref>,
<inline-formula><alternatives><inline-graphic/><mml:math><mml:msup><mml:mi>&#x3c7;</mml:mi><mml:mn>2</mml:mn>
</mml:msup></mml:math><tex-math><![CDATA[\chi^2]]></tex-math></alternatives></inline-formula> and
<inline-formula><tex-math>
<![CDATA[\documentclass{minimal}\begin{document}$$\eta_p^2<.1$$\end{document}]]></tex-math>
</inline-formula></p>
<table-wrap><label>Table 1</label><caption><title>Heights.</title></caption>
<alternatives><graphic/><table>
<thead><tr><th/><th>Shade<break/>(n = 15)</th></tr></thead>
<tbody>
<tr><td>Oak<xref ref-type="table-fn">a</xref></td><td>4.1 (0.9)</td></tr></tbody></table></alternatives>
<table-wrap-foot><fn><label>a</label><p>Mean (SD).</p></fn></table-wrap-foot></table-wrap></sec></body>
<back><ref-list><ref>SECRET 12.5</ref></ref-list></back><sub-article><p>SECRET</p></sub-article></article>"""


def test_jats(write):
    path = write("a.xml", JATS)
    document = read(path)
    assert outline(document)[:4] == [
        ("heading", "Seedlings"),
        ("paragraph", "They grew."),
        ("heading", "Results"),
        ("paragraph", "t(28) = −2.20, p < .05³, χ² and η_p²<.1"),
    ]
    assert "SECRET" not in document.text
    assert (document.format, document.warnings) == ("jats", [])
    assert document.place(span_of(document, "2.20")).line == 8
    assert summaries(path) == ["| Shade | n=15", "Oak | Shade | mean=4.1 sd=0.9"]
    table = results(path)[0].position.table
    assert (table.label, table.caption) == ("Table 1", "Heights.")


def test_the_dependency_file_names_an_included_file(write, cli, tmp_path):
    write("results.tex", "Scores rose, $t(28) = 2.20$, $p = .036$.")
    write("paper.tex", r"\input{results}")
    done = cli(
        "build", write("a.yaml", "reprokit: 1\ndocument: paper.tex"), "-o", tmp_path / "out", "--depfile"
    )
    assert done.exit_code == 0, done.stderr
    assert "results.tex" in (tmp_path / "out/a.d").read_text()
