import io
import random
from contextlib import suppress

import pypdf
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reprokit._core.errors import DocumentError
from reprokit._document.formats import limits
from tests.document.formats.making import column, docx, pdf, picture, put, read, word_paragraph

ARTICLE = pdf(column(72, 700, ["The groups differed in their ratings,", "F(1, 60) = 7.81, p = .007."]))


def encrypted(password):
    writer, saved = pypdf.PdfWriter(clone_from=io.BytesIO(ARTICLE)), io.BytesIO()
    writer.encrypt(password, "owner", algorithm="RC4-128")
    writer.write(saved)
    return saved.getvalue()


@pytest.mark.parametrize(
    ("name", "make", "message"),
    [
        ("scan.pdf", lambda: pdf(picture()), "no text: it is a scan"),
        ("locked.pdf", lambda: encrypted("secret"), "encrypted"),
        ("cut.pdf", lambda: ARTICLE[:200], "damaged"),
        ("login.pdf", lambda: b"<html>Please log in</html>", "not what its ending .pdf says"),
        ("long.pdf", lambda: pdf(*[""] * 1001), "1,001 pages are more than the 1,000"),
        ("packed.pdf", lambda: pdf(" " * 50_000_001), "unpacks to more than 50 MB"),
        ("cut.docx", lambda: docx(word_paragraph("a"))[:-30], "damaged"),
        ("packed.docx", lambda: docx(" " * 50_000_001), "unpacks to more than 50 MB"),
        ("entity.docx", lambda: docx("&e;", '<!DOCTYPE d [<!ENTITY e "text">]>'), "declares XML entities"),
        ("deep.docx", lambda: docx("<w:sdt>" * 200 + "</w:sdt>" * 200), "nested more than 100"),
        ("pictures.docx", lambda: docx("<w:p><w:r><w:drawing/></w:r></w:p>"), "only pictures"),
        ("locked.docx", lambda: b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "encrypted"),
        ("old.doc", lambda: b"\xd0\xcf\x11\xe0", "old .doc format"),
        ("a.rtf", lambda: b"{\\rtf1 a}", "RTF cannot be read"),
        ("a.png", lambda: b"\x89PNG\r\n", "is a picture"),
        ("a.bin", lambda: bytes(range(16)) * 9, "not text"),
        ("empty.txt", lambda: b" \n", "no text"),
        ("long.txt", lambda: b"a" * 5_000_001, "more than 5,000,000 characters"),
        ("cut.ipynb", lambda: b'{"cells": [{"cell', "notebook is damaged"),
        ("deep.ipynb", lambda: b"[" * 100_000, "notebook is damaged"),
        ("deep.html", lambda: b"<table><td>" * 200, "nested more than 100"),
        ("wide.html", lambda: b"<table>" + b"<tr><td colspan=9999>a" * 300, "more than 2,000,000 cells"),
        ("deep.tex", lambda: b"$" + b"x^{" * 200, "nested more than 100"),
        ("loop.tex", lambda: rb"\def\a{\a\a}\a", "expand without end"),
    ],
)
def test_a_refusal_names_the_file_and_the_cause(write, name, make, message):
    with pytest.raises(DocumentError, match=f"^{name}: .*{message}"):
        read(write(name, make()))


def test_a_missing_file_a_folder_and_a_large_file_are_refused(tmp_path):
    with (tmp_path / "large.pdf").open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    for name, message in {
        "absent.pdf": "no such file",
        ".": "not a file",
        "large.pdf": "than 100 MB",
    }.items():
        with pytest.raises(DocumentError, match=message):
            read(tmp_path / name)


def test_pages_must_be_a_pdfs_own(write):
    with pytest.raises(DocumentError, match="no page 2: the last is page 1"):
        read(write("a.pdf", ARTICLE), [1, 2])
    with pytest.raises(DocumentError, match="only a PDF has pages"):
        read(write("a.md", "text"), [1])


def test_a_pdf_that_opens_without_a_password_is_read(write):
    assert "7.81" in read(write("a.pdf", encrypted(""))).text


def test_what_could_not_be_read_is_a_warning(write):
    document = read(write("a.tex", r"See \input{table.tex}"))
    assert document.text.strip() == "See"
    assert "(table.tex)" in document.warnings[0]
    assert "cut short" in read(write("a.pdf", ARTICLE[:-8])).warnings[0]
    assert "never closed" in read(write("a.html", "a <!--" + "b" * 300)).warnings[0]


def assert_sound(document):
    """Blocks are in order, cells lie within their block, and every span has a place."""
    end = 0
    for block in document.blocks:
        assert end <= block.span[0] <= block.span[1] <= len(document.text)
        end = block.span[1]
        assert all(block.span[0] <= c.span[0] <= c.span[1] <= end for row in block.cells for c in row)
        place = document.place(block.span)
        assert (place.page or place.line) >= 1
        document.boxes(block.span)
    document.text.encode()


TEX = r"""$ $$ \[ \] \( { } [ ] ^ _ & \\ % #1 ~ - \frac \sqrt \bar \left \right \text \def
    \newcommand \a \verb|
    \begin \end \begin{array} \end{array} \begin{tabular} \end{tabular} \begin{verbatim} \begin{align}
    \multicolumn{2} \multirow{3} \midrule \caption \footnote \input \cmidrule( \num \CodeAfter
    \iffalse \ifx \ifnum \else \fi \let \newif \newenvironment \import \begin{table} \end{table}
    \item \begin{tabular}{r@{.}l*{2}{c}} \begin{talltblr} \end{talltblr}
    \SetCell[c=2] \endhead \begin{document}"""
HTML = """<table> </table> <tr> <td> </td> <th> <thead> </thead> <caption> <pre> </pre> <sup> </sup>
    <sub> <p> </p> <br> <script> </script> <svg> </svg> <math> <msup> </msup> <mfrac> <mrow>
    </mrow> <mi> </mi> <mtable> <mtr> <mtd> </mtable>
    <msqrt> <mfenced> </mfenced> <s> <style> </style> <li>
    <!-- --> <![ < > &amp; &#x &#0; &#55296; & \\( \\) $"""
PIECES = {
    "tex": TEX,
    "html": HTML,
    "md": f"{TEX} {HTML} ``` ~~~ ` | |-|-| +--+--+ +==+ --- > * ** # ![a](b) \ue000 \\ :::"
    " ~~ {-- --} [//]: {.hidden}",
    "xml": f"""{HTML} <![CDATA[ ]]> <!DOCTYPE <table-wrap> </table-wrap> <label> <alternatives> <graphic/>
        <xref> </xref> <tex-math> </tex-math> <row> <entry> <sec> <title> </title> <table-wrap-foot>""",
    "smcl": '{ } : {col {ralign {hline} {c {dup {...} {center: 9 99 " {res}',
    "txt": "## #> - p ¼ b Table ² \x1b[ \x01 words,and,more,words,in,a,row",
}


@pytest.mark.parametrize("suffix", PIECES)
@settings(max_examples=150)
@given(data=st.data())
def test_any_soup_of_markup_is_read_or_refused(tmp_path, suffix, data):
    pieces = [*PIECES[suffix].split(), "a", "1.5", " ", "    ", "\n", "\n\n", "\t", "\r", "\f"]
    path = tmp_path / f"soup.{suffix}"
    path.write_bytes("".join(data.draw(st.lists(st.sampled_from(pieces), min_size=8, max_size=60))).encode())
    with suppress(DocumentError):
        assert_sound(read(path))


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.pdf", ARTICLE),
        ("a.docx", docx(word_paragraph("F = 7.81"))),
        (
            "a.ipynb",
            b'{"cells": [{"cell_type": "code", "source": "", "outputs": [{"text": ["\\u03b7 1"]}]}]}',
        ),
    ],
    ids=["pdf", "docx", "ipynb"],
)
def test_a_file_with_damaged_bytes_is_read_or_refused(write, name, content):
    rng = random.Random(1)
    for _ in range(150):
        damaged = bytearray(content)
        for _ in range(rng.randint(1, 3)):
            damaged[rng.randrange(len(damaged))] = rng.randrange(256)
        with suppress(DocumentError):
            assert_sound(read(write(name, bytes(damaged))))


@settings(max_examples=100)
@given(
    st.lists(
        st.tuples(
            st.integers(-50, 650),
            st.integers(680, 720),
            st.sampled_from(
                ["1", "2.5", "-", " ", "a b", "f ", "\x02", "some words that make a line of prose"]
            ),
            st.sampled_from([0, 0.01, 6, 10, -10, 900]),
            st.sampled_from(["roman", "mono", "signs"]),
        ),
        max_size=30,
    )
)
def test_text_scattered_anyhow_is_read_or_refused(tmp_path, words):
    path = tmp_path / "scattered.pdf"
    path.write_bytes(pdf("".join(put(x, y, text, size=size, font=font) for x, y, text, size, font in words)))
    with suppress(DocumentError):
        assert_sound(read(path))
