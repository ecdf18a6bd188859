"""The name on the data line."""

import linecache
from functools import partial

import reprokit.r
from reprokit.r import HotellingsT2, T2_test
from reprokit.r import T2_test as renamed
from tests.support import A, B


def test_repeats_the_arguments_as_written():
    tables = {"größe": A}
    assert T2_test(tables["größe"], B[:5] + 1).data_name == 'tables["größe"] and B[:5] + 1'
    assert HotellingsT2(Y=A[1:], X=B[1:]).data_name == "B[1:] and A[1:]"
    assert reprokit.r.T2_test(A * 2).data_name == "A * 2"
    assert renamed(A * 3).data_name == "A * 3"


def test_tells_apart_calls_on_one_line():
    assert ["é", T2_test(A + 1).data_name, T2_test(A + 2).data_name] == ["é", "A + 1", "A + 2"]


def test_a_call_over_several_lines():
    test = T2_test(
        A[
            1:,  # all but the first
            :,
        ],
        mu=1,
    )
    assert test.data_name == "A[1:, :]"


def test_data_name_overrides():
    assert "\ndata:  sweat\n" in str(HotellingsT2(A, B, data_name="sweat"))


def test_an_indirect_call_does_not_borrow_the_text_of_another():
    assert next(map(T2_test, [A + 1])).data_name == "x"
    assert partial(HotellingsT2, A + 1)(B + 1).data_name == "X and Y"
    assert T2_test(*[A + 1], *[B + 1]).data_name == "x and y"


def test_without_source_a_variable_is_found_by_identity():
    assert eval("f(rows)", {"f": T2_test, "rows": A, "_": A}).data_name == "rows"
    assert eval("f(rows)", {"f": T2_test, "rows": A, "alias": A}).data_name == "x"
    assert eval("f(rows + 1)", {"f": T2_test, "rows": A}).data_name == "x"


def test_a_file_edited_since_it_was_loaded(write):
    path = write("edited.py", "f(two)\n")
    assert eval(compile("f(one)", path, "eval"), {"f": T2_test, "one": A, "two": B}).data_name == "one"
    assert linecache.getline(str(path), 1) == "f(two)\n"
