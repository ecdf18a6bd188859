import io
import shutil

import numpy as np
import pypdf
import pypdfium2
import pytest

from reprokit._audit.finding import Finding, Unchecked
from reprokit._core.errors import Place
from reprokit._report.marked import marked_copy
from tests.document.formats.making import column, pdf, put, read, span_of
from tests.support import need

LINES = ["a = 1.11", "b = 2.22", "c = 3.33", "d = 4.44", "e = 5.55", "f = 6.66"]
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
    return marked_copy(document, [*findings, *unchecked])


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
    assert labels == ["Differs", "Rounding", "Agrees", "Known erratum", "Consistent", "Not checked"]
    assert "Printed 1.11; the data give 9.8765. The divisor is n." in highlights[0]["/Contents"]
    for i, each in enumerate(highlights):
        left, bottom, right, top = each["/Rect"]
        # The number is the fifth to eighth character of a line in 10-point Courier, 6 points each.
        assert (left, right) == pytest.approx((124, 148), abs=0.3)
        assert bottom < 700 - 30 * i < top
        assert "/AP" in each
    (summary,) = annotations(content, 0, "/Text")
    assert "Differs (heavy frame): 1" in summary["/Contents"]
    assert "Not checked (corners): 1" in summary["/Contents"]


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


def test_the_kinds_differ_in_black_and_white(write):
    document = read(write("paper.pdf", pdf("3 Tr\n" + column(100, 700, LINES, step=30, font="mono"))))
    copy = pypdfium2.PdfDocument(marked(document)[1])
    dark = np.array(copy[0].render(scale=4).to_pil().convert("L")) < 170
    copy.close()
    # The text itself is invisible, so that only the marks are dark.
    shapes = [dark[4 * (78 + 30 * i) : 4 * (100 + 30 * i), 4 * 118 : 4 * 154] for i in range(6)]
    assert all((a != b).sum() > 50 for i, a in enumerate(shapes) for b in shapes[:i])


@pytest.fixture
def page(write):
    from playwright.sync_api import sync_playwright

    path = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    need(path, "Chromium is not installed")
    source = (
        f"`{SCRIPT}` a = 1.11\n\n| b | c |\n|-|-|\n| 2.22 | 3.33 |\n\n```\n{' ' * 200}4.44 5.55 6.66\n```"
    )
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
    assert seen == ["1.11", "2.22", "4.44", "1.11"]
    page.check("input[value=unchecked]")
    page.keyboard.press("p")
    assert (page.inner_text("main .current"), page.inner_text("#position")) == ("6.66", "4 of 4")
    page.click("main .agrees")
    assert "the data give 9.8765" in page.inner_text("#findings .current")

    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
