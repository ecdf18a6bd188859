"""Plots, tags and fonts in the PDF."""

import io
from dataclasses import replace

import numpy as np
import pypdf
import pypdfium2
import pytest

from reprokit._pipeline.execute import Settings, execute
from reprokit._report.figures import size_in_points, to_svg
from reprokit._report.html import Look
from reprokit._report.outputs import write_outputs
from reprokit._report.pdf import plot_url, to_pdf
from reprokit._report.scripts import missing_glyphs_warning
from reprokit._report.vector import to_drawing
from reprokit.plugin import Figure
from tests.support import REPORTS, need_pango

X = np.linspace(0, 6, 30)
PLOTS = {
    "lines": lambda axes: (
        axes.plot(X, np.sin(X), "--", X, np.cos(X), "o:", linewidth=3),
        axes.set_xlim(1, 5),
    ),
    "shades": lambda axes: (axes.fill_between(X, X, alpha=0.4), axes.scatter(X, X[::-1], 90, alpha=0.5)),
    "hatching": lambda axes: axes.bar([1, 2], [2, 3], color="#ffffff", edgecolor="#0000ff", hatch="//"),
    "arrows": lambda axes: axes.annotate(
        "", (0.9, 0.9), (0.1, 0.1), arrowprops={"connectionstyle": "arc3,rad=.5"}
    ),
}


@pytest.fixture(autouse=True)
def pango():
    need_pango()


def page(body):
    style = "@page { size: 234pt 200pt; margin: 0 } body { margin: 0 } img, svg { display: block }"
    return f"<style>{style}</style>{body}"


def pixels(pdf):
    with pypdfium2.PdfDocument(pdf.content) as document:
        return document[0].render(scale=2).to_numpy().astype(int)


def placed(figure):
    html = page(f'<img src="{plot_url(1, *size_in_points(figure))}" alt="a plot">')
    return to_pdf(html, {}, {1: to_drawing(to_svg(figure))})


@pytest.mark.parametrize("name", PLOTS)
def test_a_plot_looks_as_weasyprint_itself_draws_its_svg(name):
    figure = Figure(name, "", "", lambda axes: (PLOTS[name](axes), axes.set(xticks=[], yticks=[])))
    ours, theirs = pixels(placed(figure)), pixels(to_pdf(page(to_svg(figure)), {}))
    inked = (theirs < 200).any(axis=2).sum()
    assert inked > 2000
    # Readers snap a pattern's tiles to whole pixels, and plain lines they do not.
    if name == "hatching":
        assert (255 - ours).sum() == pytest.approx((255 - theirs).sum(), rel=0.1)
    else:
        assert (np.abs(ours - theirs) > 60).any(axis=2).sum() < 0.01 * inked


def test_a_plots_text_stays_text_in_its_place():
    figure = Figure(
        "f", "", "", lambda axes: axes.set(xlabel="across (μ₀)", ylabel="upward", xticks=[], yticks=[])
    )
    with pypdfium2.PdfDocument(placed(figure).content) as document:
        text = document[0].get_textpage()
        boxes = {}
        for word in ("across", "upward"):
            start, count = text.search(word).get_next()
            boxes[word] = np.array([text.get_charbox(i) for i in (start, start + count - 1)])
    # The axes' labels are centred on their sides, and the upright one reads from the bottom.
    assert 90 < boxes["across"][0, 0] < boxes["across"][1, 0] < 130
    assert boxes["across"][:, 3].max() < 25
    assert 85 < boxes["upward"][0, 1] < boxes["upward"][1, 1] < 125
    assert boxes["upward"][:, 2].max() < 20


def test_the_pdf_is_tagged_with_the_alternative_of_every_plot_even_a_bitmap(tmp_path):
    outcome = execute(REPORTS / "perspiration.yaml", Settings())
    figures = [
        Figure("lines", "", "Two <waves>", PLOTS["lines"]),
        Figure("bitmap", "", "A bitmap", lambda axes: axes.imshow(np.eye(3))),
    ]
    assert to_drawing(to_svg(figures[1])) is None
    name, computed = next(iter(outcome.analyses.items()))
    computed = replace(
        computed, method=replace(computed.method, section=lambda view: [*figures, view.matrix("cov")])
    )
    (path,) = write_outputs(
        replace(outcome, analyses={name: computed}, findings=[]), tmp_path, {"pdf"}, Look()
    )
    reader = pypdf.PdfReader(io.BytesIO(path.read_bytes()))
    root, elements = reader.trailer["/Root"], []

    def gather(element):
        elements.append(element)
        for child in (each.get_object() for each in element.get("/K", [])):
            if isinstance(child, dict):
                gather(child)

    gather(root["/StructTreeRoot"])
    assert root["/MarkInfo"]["/Marked"]
    assert root["/Lang"] == "en"
    assert {"/H1", "/H2", "/Table", "/TH", "/TD"} <= {each.get("/S") for each in elements}
    assert [each["/Alt"] for each in elements if each.get("/S") == "/Figure"] == ["Two <waves>", "A bitmap"]
    assert len(reader.pages[0].images) == 1


def test_a_line_never_ends_inside_a_number():
    sentences = " ".join(f"{'i' * length} p = .025," for length in range(30))
    text = (
        pypdf.PdfReader(io.BytesIO(to_pdf(f"<p style='width:9em'>{sentences}", {}).content))
        .pages[0]
        .extract_text()
    )
    assert text.count(".025") == 30


def test_text_that_no_font_covers_is_warned_of(cli, write, tmp_path):
    # U+40000 is unassigned, so that no machine has a font for it.
    text = "reprokit: 1\ntitle: {}\ndata: {{d: {{summary: {{n: 5, mean: [1], cov: [[1]]}}}}}}\n"
    for title, warned in (("Plain μ", False), ("A \U00040000", True)):
        spec = write("s.yaml", text.format(title) + "analyses: {a: {method: one-sample}}")
        done = cli("build", spec, "-o", tmp_path, "--to", "pdf")
        assert (done.exit_code, "no font on this machine covers" in done.stderr) == (0, warned)


@pytest.mark.parametrize(
    ("characters", "script", "package"),
    [
        ("漢字。", "the Han script (漢 字)", "fonts-noto-cjk"),
        ("क", "Devanagari", "fonts-noto-core"),
        ("🦊", "emoji", "emoji"),
    ],
)
def test_the_warning_names_the_script_and_a_package(characters, script, package):
    warning = missing_glyphs_warning(characters)
    assert script in warning
    assert f"{package} (Debian, Ubuntu)" in warning
