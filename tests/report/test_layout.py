"""What readers see, in Chromium and on the page."""

import re
import shutil

import pytest

from reprokit._report import pdf
from reprokit._report.html import Look
from reprokit._report.outputs import write_outputs
from tests.support import need, need_pango


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    path = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    need(path, "Chromium is not installed")
    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=path, args=["--disable-gpu", "--disable-quic"])
        yield launched
        launched.close()


@pytest.mark.parametrize("width", [360, 1280])
def test_no_error_request_or_overflow_in_a_browser(browser, report, width):
    page = browser.new_page(viewport={"width": width, "height": 800})
    faults, requests = [], []
    page.on("console", lambda message: faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("request", lambda request: requests.append(request.url))
    page.goto(report.as_uri())
    page.evaluate("document.querySelectorAll('details').forEach(folded => folded.open = true)")
    page.evaluate("document.fonts.ready")
    assert faults == []
    assert [url for url in requests if not url.startswith("data:")] == [report.as_uri()]
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert page.evaluate("[...document.fonts].some(font => font.status == 'loaded')")
    if width > 1000:
        assert (
            page.evaluate(
                "[...document.querySelectorAll('.scroll')].filter(e => e.scrollWidth > e.clientWidth "
                "+ 1).length"
            )
            == 0
        )
    page.close()


def test_decimal_marks_line_up_in_a_browser(browser, report):
    page = browser.new_page()
    page.goto(report.as_uri())
    page.evaluate("document.fonts.ready")
    spreads = page.evaluate(
        """[...document.querySelectorAll('.table table')].flatMap(table => {
          const columns = {};
          for (const span of table.querySelectorAll('td.value')) {
            const at = span.textContent.indexOf('.'), range = new Range();
            if (at < 0) continue;
            range.setStart(span.firstChild, at);
            range.setEnd(span.firstChild, at + 1);
            (columns[span.cellIndex] ??= []).push(range.getBoundingClientRect().left);
          }
          return Object.values(columns).map(xs => Math.max(...xs) - Math.min(...xs));
        })"""
    )
    assert max(spreads, default=0) < 2
    assert spreads or report.stem == "document"
    page.close()


@pytest.mark.parametrize("outcome", ["four-companies", "document"], indirect=True)
def test_axe_finds_no_fault_of_access_on_a_screen_where_tables_scroll(browser, report):
    from axe_playwright_python.sync_playwright import Axe

    page = browser.new_page(viewport={"width": 360, "height": 800})
    page.goto(report.as_uri())
    page.evaluate("document.querySelectorAll('details').forEach(folded => folded.open = true)")
    # Judging each cell's contrast takes most of axe's time, and all reports share their colours.
    contrast = {"color-contrast": {"enabled": report.stem == "document"}}
    violations = Axe().run(page, options={"rules": contrast}).response["violations"]
    assert [(each["id"], each["nodes"][0]["html"]) for each in violations] == []
    page.close()


def test_nothing_crosses_the_margins_of_a_page(outcome, monkeypatch, tmp_path):
    need_pango()
    pages = []

    def keep_pages(html, *rest):
        pages.extend(pdf.lay_out(html)[0].pages)
        return pdf.Pdf(b"", "")

    monkeypatch.setattr(pdf, "to_pdf", keep_pages)
    write_outputs(outcome, tmp_path, {"pdf"}, Look())
    assert pages
    for page in pages:
        box = page._page_box
        right, bottom = box.content_box_x() + box.width, box.content_box_y() + box.height
        for child in box.children[0].descendants():
            if type(child).__name__ == "TextBox":
                assert child.position_x + child.width <= right + 1, child.text
                assert child.position_y + child.height <= bottom + 4, child.text


def test_ids_are_unique_and_every_plot_has_a_text_alternative(report):
    html = report.read_text(encoding="utf-8")
    ids = re.findall(r' id="([^"]+)"', html)
    assert len(ids) == len(set(ids))
    assert set(re.findall(r'(?:href="#|url\(#)([^")]+)', html)) <= set(ids)
    assert len(re.findall(r'role="img" aria-label="[^"]{20,}"><svg', html)) == html.count("<svg")
    assert "<image" not in html
