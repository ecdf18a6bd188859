import io
import shutil

import numpy as np
import pypdf
import pypdfium2
import pytest
from pypdf.generic import ArrayObject, DictionaryObject, NameObject

from reprokit._audit.finding import Finding, Query, Unchecked
from reprokit._core.errors import Place
from reprokit._report.marked import marked_copies
from tests.document.formats.making import column, pdf, put, read, span_of
from tests.support import need

LINES = ["a = 1.11", "b = 2.22", "c = 3.33", "d = 4.44", "e = 5.55", "f = 6.66", "g = 7.07"]
SCRIPT = "<script>document.title = 'ran'</script>"


def marked(document, explanation="The divisor is n."):
    def finding(printed, verdict, place=None, **more):
        place = place or document.place(span_of(document, printed))
        return Finding("groups", "f", printed, 9.8765, "9.8765", verdict, place, **more)

    findings = [
        finding("2.22", "rounding"),
        finding("1.11", "differs", explanation=explanation),
        finding("3.33", "agrees"),
        finding("4.44", "differs", known=True, erratum="A misprint"),
        finding("5.55", "agrees", basis="statistic"),
        finding("7.77", "differs", Place("other.pdf", span=(0, 1))),
    ]
    unchecked = [Unchecked("6.66", document.place(span_of(document, "6.66")), "no analysis has it", "")]
    query = Query(
        "groups", "n", "7.07", 7.5, "7.500", document.place(span_of(document, "7.07")), "Other rows?"
    )
    return next(iter(marked_copies(document, [*findings, query, *unchecked], "FAIL.").items()))


@pytest.fixture
def article(write):
    return read(write("paper.pdf", pdf(put(72, 700, "Title"), column(100, 700, LINES, step=30, font="mono"))))


def annotations(content, page, subtype):
    found = (each.get_object() for each in pypdf.PdfReader(io.BytesIO(content)).pages[page]["/Annots"])
    return [each for each in found if each["/Subtype"] == subtype]


def test_each_number_of_a_pdf_gets_a_highlight_with_its_note(article):
    suffix, content = marked(article)
    highlights = annotations(content, 1, "/Highlight")
    assert suffix == ".marked.pdf"
    labels = [each["/Contents"].split(".")[0] for each in highlights]
    assert labels == ["Differs", "Rounding", "Agrees", "Known erratum", "Consistent", "Not checked", "Query"]
    assert "Printed 1.11; the data give 9.8765. The divisor is n." in highlights[0]["/Contents"]
    for i, each in enumerate(highlights):
        left, bottom, right, top = each["/Rect"]
        # The number is the fifth to eighth character of a line in 10-point Courier, 6 points each.
        assert (left, right) == pytest.approx((124, 148), abs=0.3)
        assert bottom < 700 - 30 * i < top
        assert "/AP" in each
    (summary,) = annotations(content, 0, "/Text")
    assert "Differs (heavy frame): 1" in summary["/Contents"]
    assert "Query (thin frame): 1" in summary["/Contents"]


def test_a_marked_pdf_keeps_its_text_and_its_bytes_repeat(article, write):
    content = marked(article)[1]
    assert read(write("again.pdf", content)).text == article.text
    assert marked(article)[1] == content


def test_an_encrypted_pdf_still_opens_when_marked(article, write):
    writer, saved = pypdf.PdfWriter(clone_from=io.BytesIO(article.content)), io.BytesIO()
    writer.encrypt("", "owner", algorithm="RC4-128")
    writer.write(saved)
    content = marked(read(write("locked.pdf", saved.getvalue())))[1]
    assert annotations(content, 1, "/Highlight")[0]["/Contents"].startswith("Differs")


def test_errors_and_queries_stand_out_in_black_and_white(write):
    document = read(write("paper.pdf", pdf("3 Tr\n" + column(100, 700, LINES, step=30, font="mono"))))
    copy = pypdfium2.PdfDocument(marked(document)[1])
    dark = np.array(copy[0].render(scale=4).to_pil().convert("L")) < 170
    copy.close()
    # The text itself is invisible, so that only the marks are dark.
    ink = [dark[4 * (78 + 30 * i) : 4 * (100 + 30 * i), 4 * 118 : 4 * 154].sum() for i in range(7)]
    error, rounding, agrees, known, consistent, unchecked, query = ink
    assert error > query > 2 * max(rounding, known, consistent)
    assert (agrees, unchecked) == (0, 0)


@pytest.mark.parametrize(
    ("matrix", "rotate", "axis", "side"),
    [
        ("1 0 0 1 0 0", 0, 1, 1),
        ("0 1 -1 0 720 0", 0, 0, 2),
        ("0 1 -1 0 720 0", 90, 0, 2),
        ("-1 0 0 -1 612 792", 180, 1, 3),
        ("0 -1 1 0 -200 792", 270, 0, 0),
    ],
)
def test_a_line_is_below_turned_text_and_the_note_is_on_the_page(write, matrix, rotate, axis, side):
    content = pdf(f"{matrix} cm\n" + column(100, 700, LINES, step=30, font="mono"), rotate=rotate)
    copy = marked(read(write("paper.pdf", content)))[1]
    box = next(
        each["/Rect"] for each in annotations(copy, 0, "/Highlight") if "Consistent" in each["/Contents"]
    )
    (line,) = annotations(copy, 0, "/Ink")[3]["/InkList"]
    assert line[axis::2] == pytest.approx([box[side]] * 2, abs=0.01)
    left, _, _, top = annotations(copy, 0, "/Text")[0]["/Rect"]
    assert min(left, top, 612 - left, 792 - top) >= (18 if rotate else 8)


def test_a_signed_pdf_keeps_every_signed_byte(article, write):
    writer, saved = pypdf.PdfWriter(clone_from=io.BytesIO(article.content)), io.BytesIO()
    field = DictionaryObject({NameObject("/FT"): NameObject("/Sig")})
    writer.root_object[NameObject("/AcroForm")] = DictionaryObject(
        {NameObject("/Fields"): ArrayObject([field])}
    )
    writer.write(saved)
    content = marked(read(write("signed.pdf", saved.getvalue())))[1]
    assert content.startswith(saved.getvalue())
    assert "are not signed" in annotations(content, 0, "/Text")[0]["/Contents"]
    assert len(annotations(content, 1, "/Highlight")) == len(LINES)


@pytest.fixture
def page(write):
    from playwright.sync_api import sync_playwright

    path = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    need(path, "Chromium is not installed")
    source = f"`{SCRIPT}` a = 1.11\n\n| b | c |\n|-|-|\n| 2.22 | 3.33 |\n\n"
    source += f"```\n{' ' * 200}4.44 5.55 6.66 7.07\n```"
    suffix, content = marked(read(write("paper.md", source)), SCRIPT)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=["--disable-gpu"])
        opened, faults = browser.new_page(), []
        address = write(f"paper{suffix}", content).as_uri()
        opened.on("console", lambda message: faults.append(message.text))
        opened.on("pageerror", lambda error: faults.append(str(error)))
        opened.on("request", lambda request: request.url == address or faults.append(request.url))
        opened.goto(address)
        yield opened
        browser.close()
    assert not faults


def test_the_page_keeps_text_as_text_and_steps_through_the_findings(page):
    assert page.title() == "paper.md, marked"
    assert SCRIPT in page.inner_text("main")
    assert SCRIPT in page.inner_text("#f0")
    assert "Not checked: 1" in page.inner_text("#legend")
    assert page.locator("td .mark").all_inner_texts() == ["2.22", "3.33"]

    seen = []
    for _ in range(4):
        page.click("#next")
        seen.append(page.inner_text("main .current"))
    assert seen == ["1.11", "7.07", "1.11", "7.07"]
    page.check("input[value=unchecked]")
    page.keyboard.press("p")
    assert (page.inner_text("main .current"), page.inner_text("#position")) == ("6.66", "2 of 3")
    page.click("main .agrees")
    assert "the data give 9.8765" in page.inner_text("#findings .current")

    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
