"""Prose in text that was taken out of a PDF without its layout. The text is made up."""

import pytest

from reprokit._document.reading import read_results
from tests.document.formats.making import read

FILLER = """The seedlings were watered twice a week and kept under glass
until the last of the frosts had passed in that year.
"""
START = "The plants of the two gardens were then cut and weighed, and\n"


def claims(write, text):
    results = read_results(read(write("copy.txt", text))).results
    return [(each.study, " ".join(f"{n.kind}={n.number.text}" for n in each.numbers)) for each in results]


@pytest.mark.parametrize("scripts", ["ηp\n2\n", "η\n2\np ", "η2\np ", "η\np\n2 "])
def test_scripts_on_lines_of_their_own_return_to_their_letter(write, scripts):
    text = f"{START}the gardens differed, F(1, 18) = 5.34, p = .033, {scripts}= .23, as we expected.\n"
    assert claims(write, text) == [("", "df1=1 df2=18 f=5.34 p=.033 partial_eta2=.23")]


def test_line_numbers_on_lines_of_their_own_are_left_out(write):
    lines = [
        *FILLER.splitlines(),
        *FILLER.splitlines(),
        f"{START.strip()} t(18) =",
        "2.31, p = .033, as in all the earlier years.",
    ]
    page = "".join(f"{101 + k}\n\n{line}\n\n" for k, line in enumerate(lines))
    assert claims(write, f"{page}\f{FILLER}") == [("", "df=18 t=2.31 p=.033")]


def test_the_notes_at_the_end_are_of_no_one_study(write):
    result = "those of the upper garden were the heavier ones, t(18) = 2.31, p = .033.\n"
    text = f"Study 1\n{START}{result}\nAcknowledgments\n{FILLER}\nNotes\n{START}{result}"
    assert [study for study, _ in claims(write, text)] == ["1", ""]


def test_a_result_is_joined_across_a_paragraph_that_overtook_it(write):
    cut = f"Study 1\n{START}those of the upper garden were the heavier ones, t(18) =\n"
    rest = "2.31, p = .033, as we had expected from the earlier years\nof both the gardens.\n"
    assert claims(write, f"{cut}\nStudy 2\n{FILLER}\n{rest}") == [("1", "df=18 t=2.31 p=.033")]


def test_a_heading_after_the_end_of_a_column_is_no_part_of_its_sentence(write):
    cut = f"Study 1\n{START}those of the upper garden were heavier than the other ones,\n"
    assert claims(write, f"{cut}\nStudy 2\n{FILLER}They grew, t(18) = 2.31.\n") == [("2", "df=18 t=2.31")]


def test_running_heads_and_page_numbers_are_left_out_between_columns(write):
    texts = [
        FILLER.replace("the ", f"{word} ").replace("The", word) for word in ("a", "our", "its", "no", "my")
    ]
    pages = [f"Growth of Seedlings\n\n{411 + k}\n{texts[k]}" for k in range(3)]
    pages.append(f"{texts[3]}\nGrowth of Seedlings\n\n414\n{texts[4]}")
    assert read(write("copy.txt", "\f".join(pages))).text.split() == "".join(texts).split()


def test_a_line_that_starts_with_a_bound_is_no_command(write):
    text = f"{START}the gardens did not differ in the first year (p\n> .25), but in the next, t(18) = 2.31.\n"
    assert claims(write, text) == [("", "p=> .25"), ("", "df=18 t=2.31")]
