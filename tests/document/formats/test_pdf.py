"""The expected text of each page is the text that the test put on it."""

import re

import pytest

from tests.document.formats.making import column, outline, pdf, picture, put, read, run, span_of
from tests.support import need_pango

LEFT = [
    "Participants in the first group rated the task as harder",
    "than did those in the second group, and the difference",
    "held when their age was taken into account as well as",
    "when it was left out of the model altogether, F(1, 60) =",
]
RIGHT = [
    "7.81, p = .007. The same pattern was seen in the ratings",
    "that they gave a week later, although by then some of",
    "them had forgotten the order in which they had done",
    "the tasks, and others had left the study for good.",
]
OUTPUT = [
    "           Df  Pillai approx F num Df den Df  Pr(>F)",
    "fertilizer  1 0.80154   10.097      2      5 0.01755 *",
    "Residuals   6",
]


@pytest.fixture
def made(write):
    return lambda *pages, **options: read(write("made.pdf", pdf(*pages, **options)))


def cells(line):
    return re.split(r" {2,}", line.strip())


def table(y):
    rows = [["Source of the variation in scores", "df", "F", "p"], ["Group", "1", "17.81", ".007"]]
    rows.append(["Group by time of the day", "12", "0.40", ".955"])
    places = (72, 260, 380, 480)
    drawn = (
        put(x, y - 12 * i, cell) for i, row in enumerate(rows) for x, cell in zip(places, row, strict=True)
    )
    return rows, "".join(drawn)


def test_two_columns_are_read_in_turn_whatever_order_they_are_drawn_in(made):
    by_rows = "".join(put(320, 700 - 12 * i, RIGHT[i]) + put(72, 700 - 12 * i, LEFT[i]) for i in range(4))
    assert outline(made(by_rows)) == [("lines", "\n".join(LEFT)), ("lines", "\n".join(RIGHT))]


def test_a_wide_table_is_not_cut_at_the_gutter(made):
    rows, drawn = table(740)
    blocks = outline(made(drawn + column(72, 680, LEFT) + column(320, 680, RIGHT)))
    assert [cells(line) for line in blocks[0][1].split("\n")] == rows
    assert [text for _, text in blocks[1:]] == ["\n".join(LEFT), "\n".join(RIGHT)]


def test_a_long_table_across_the_gutter_does_not_move_it(made):
    figures = column(72, 760, ["Term"] * 20) + column(295, 760, ["0.25 (0.07)"] * 20)
    blocks = outline(made(figures + column(90, 400, LEFT) + column(320, 400, RIGHT)))
    assert [text for _, text in blocks[1:]] == ["\n".join(LEFT), "\n".join(RIGHT)]


def test_long_labels_stay_with_their_rows(made):
    labels = [line.capitalize() for line in LEFT]
    items = column(72, 700, labels) + column(400, 700, [".51", ".62", ".73", ".84"])
    document = made(column(72, 700, LEFT) + column(320, 700, RIGHT), items)
    assert cells(document[document.blocks[-1].span].split("\n")[1]) == [labels[1], ".62"]


def test_a_tables_columns_line_up_under_their_headers(made):
    head, first, second = made(table(700)[1]).text.strip().split("\n")
    assert head.index("F") == first.index("17.81") == second.index("0.40")


def test_a_result_that_a_table_interrupts_is_kept_whole(made):
    first = column(72, 100, RIGHT) + column(320, 100, LEFT)
    second = put(72, 760, "Table 1. Tests") + table(740)[1] + column(72, 680, RIGHT) + column(320, 680, LEFT)
    document = made(first, second)
    assert "F(1, 60) =\n7.81, p = .007" in document.text
    start = document.text.index("=\n7.81")
    assert [document.place((i, i + 1)).page for i in (start, start + 2)] == [1, 2]


def test_a_sentence_that_a_table_interrupts_is_kept_whole(made):
    first = column(72, 100, RIGHT) + column(320, 100, LEFT[:3])
    rest = [RIGHT[1], "them had forgotten the order of the tasks for a reason:", RIGHT[3]]
    second = put(72, 760, "Table 1. Tests") + table(740)[1] + column(72, 680, rest) + column(320, 680, LEFT)
    assert "\n".join([LEFT[2], *rest]) in made(first, second).text


def test_monospaced_output_keeps_its_alignment_and_loses_knitrs_marks(made):
    document = made(column(72, 700, [f"## {line}" for line in OUTPUT], font="mono"))
    assert outline(document) == [("lines", "\n".join(f"   {line}" for line in OUTPUT))]


@pytest.mark.parametrize("rotate", [0, 90])
def test_a_landscape_table_is_read_upright(made, rotate):
    document = made("0 1 -1 0 612 0 cm\n" + column(72, 500, OUTPUT, font="mono"), rotate=rotate)
    assert outline(document) == [("lines", "\n".join(OUTPUT))]


def test_superscripts_and_subscripts_come_from_the_boxes(made):
    def up(text):
        return text, "roman", 7, 4

    def down(text):
        return text, "roman", 7, -2

    eta = ("h", "symbol", 10, 0)
    line = put(
        72, 700, "T", up("2"), " = 9, ", eta, up("2"), down("p"), " = .1, F", down("2, 33"), " = 10", up("-7")
    )
    assert made(line).text.strip() == "T² = 9, η_p² = .1, F_(2, 33) = 10⁻⁷"


def test_misfiled_signs_are_told_by_their_shape(made):
    def sign(code):
        return chr(code), "signs", 10, 0

    parts = ["t(5) ", sign(2), " ", sign(1), "2.5, p ", sign(3), " .05, N ", sign(4), " 5 ", sign(5)]
    document = made(put(72, 700, *parts, " b, p ", sign(6), " .1, r ", sign(7), ".3"))
    assert document.text.strip() == "t(5) = −2.5, p < .05, N > 5 × b, p ≤ .1, r \ufffd.3"


def test_broken_words_are_joined_and_compounds_keep_their_hyphen(made):
    lines = ["The self-report showed a signif-", "icant effect on each self-", "report that we took."]
    text = " ".join(made(column(72, 700, lines)).text.split())
    assert text == "The self-report showed a significant effect on each self-report that we took."


def test_text_that_is_clipped_away_or_off_the_page_is_left_out(made):
    row = put(72, 700, "shown") + put(400, 700, ".258")
    clipped = f"q 50 600 300 150 re W n {row} Q\n"
    assert made(clipped + put(72, -40, ".999")).text.split() == ["shown"]
    assert made(clipped + row).text.split() == ["shown", ".258"]


def test_overprinted_bold_type_is_read_once(made):
    assert (
        made("".join(put(72 + shift, 700, "F = 11.25") for shift in (0, 0.3, 0.6))).text.strip()
        == "F = 11.25"
    )


def test_running_heads_page_numbers_and_watermarks_are_left_out(made):
    watermark = "q 0.7 0.7 -0.7 0.7 150 550 cm " + put(0, 0, "Preprint 2.5", size=40) + "Q\n"
    bodies = [LEFT, RIGHT, LEFT[::-1]]
    pages = [
        put(72, 760, "Journal of Tests") + column(72, 700, body) + put(300, 40, str(411 + i)) + watermark
        for i, body in enumerate(bodies)
    ]
    assert [text for _, text in outline(made(*pages))] == ["\n".join(body) for body in bodies]


def test_a_title_that_counts_with_the_pages_is_kept(made):
    pages = [
        put(72, 760, f"Dependent Variable: y{i}") + column(72, 700, OUTPUT, font="mono") for i in (1, 2, 3)
    ]
    assert re.findall(r"y\d", made(*pages).text) == ["y1", "y2", "y3"]


def test_a_title_that_recurs_over_output_is_kept(made):
    page = put(72, 760, "Dependent Variable: yield") + column(72, 700, OUTPUT, font="mono")
    assert made(page, page, page).text.count("yield") == 3


def test_a_manuscripts_line_numbers_and_double_spacing_are_left_out(made):
    numbers = column(40, 700, [str(n) for n in range(98, 106)], step=24)
    document = made(numbers + column(72, 700, LEFT + RIGHT, step=24))
    assert outline(document) == [("lines", "\n".join(LEFT + RIGHT))]


def test_line_numbers_in_small_type_close_to_the_lines_are_left_out(made):
    lines = (
        put(58, 700 - 24 * k, str(101 + k), size=5) + put(72, 700 - 24 * k, e)
        for k, e in enumerate(LEFT + RIGHT)
    )
    assert outline(made("".join(lines))) == [("lines", "\n".join(LEFT + RIGHT))]


def test_a_number_has_its_page_and_its_box(made):
    document = made(put(72, 700, "nothing"), put(100, 500, "p = .0175", font="mono"))
    span = span_of(document, ".0175")
    (box,) = document.boxes(span)
    assert (str(document.place(span)), document.place(span).span) == ("made.pdf:p2", span)
    # Each character of 10-point Courier is 6 points wide.
    assert (box.page, box.left, box.right) == (2, pytest.approx(124, abs=0.3), pytest.approx(154, abs=0.3))
    assert 495 < box.bottom < 500 < 506 < box.top < 512


def test_chosen_pages_keep_their_numbers(write):
    document = read(write("made.pdf", pdf(*(put(72, 700, word) for word in ("one", "two", "three")))), [3])
    assert (document.text.strip(), document.place((0, 5)).page) == ("three", 3)


def test_pictures_and_scanned_pages_are_reported(made):
    assert made(column(72, 700, LEFT) + picture() + picture(y=50), picture()).warnings == [
        "Page 2 has a picture and no text, and could not be read.",
        "2 pictures were not read. Results that are only in pictures are not checked.",
    ]


@pytest.mark.parametrize("through_text", [False, True])
def test_a_justified_article_is_read_word_for_word(tmp_path, through_text):
    need_pango()
    import weasyprint

    sentences = [
        f"In trial {n} the groups differed in the ratings that they gave, F(1, {n + 20}) = {n}.25, p = .0{n}."
        for n in range(11, 99)
    ]
    style = """@page { size: A4; @top-left { content: 'Ratings' } @bottom-right { content: counter(page) } }
        body { columns: 2; column-gap: 2em; text-align: justify; font: 13pt serif }"""
    path = tmp_path / "article.pdf"
    weasyprint.HTML(string=f"<style>{style}</style>{' '.join(sentences)}").write_pdf(path)
    if through_text:
        run("pdftotext", "-layout", path)
        path = path.with_suffix(".txt")
    assert read(path).text.split() == " ".join(sentences).split()


def test_pspps_table_keeps_its_cells(write, tmp_path):
    syntax = "DATA LIST FREE /g y.\nBEGIN DATA\n1 1 1 2 1 3 2 5 2 6 2 7\nEND DATA.\nONEWAY y BY g.\n"
    run("pspp", write("anova.sps", syntax), "-o", tmp_path / "anova.pdf")
    line = next(line for line in read(tmp_path / "anova.pdf").text.split("\n") if "Between Groups" in line)
    # Means of 2 and 6 in groups of three give a sum of squares of 24, over a mean square error of 1.
    assert line.split()[-5:] == ["24.00", "1", "24.00", "24.00", ".008"]
