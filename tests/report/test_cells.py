import pytest

from reprokit._report.cells import Typed, format_column
from reprokit.plugin import PValue


@pytest.mark.parametrize(
    ("cells", "texts"),
    [
        ([4.64, 45.4, 9.965], ["4.640", "45.400", "9.965"]),
        ([200.46246, -4.53159], ["200.462", "−4.532"]),
        ([1.0, -1e-17], ["1", "0"]),
        ([1e10 + 4.64, 1e10 + 5.7], ["10000000004.64", "10000000005.70"]),
        ([1e-9, 5.0, -123456789.0], ["1 × 10⁻⁹", "5", "−1.2346 × 10⁸"]),
        ([None, float("nan"), float("inf"), True, 3], ["", "", "∞", "yes", "3"]),
        ([PValue(0.0, -500.0)], ["1.0 × 10⁻⁵⁰⁰"]),
    ],
)
def test_a_column_shares_its_decimals(cells, texts):
    assert [cell.text for cell in format_column(cells)] == texts


@pytest.mark.parametrize(
    ("text", "tail"), [("367,884.7", ".7"), ("0,88", ",88"), ("<.0001", ".0001"), ("17", "")]
)
def test_printed_numbers_align_on_their_own_mark(text, tail):
    assert format_column([Typed(text)])[0].tail == tail
