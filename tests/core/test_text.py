import pytest

from reprokit._core.text import find_name, number, percent, probability, unknown


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (9.738773, "9.7388"),
        (-0.0, "0"),
        (-1.5e-7, "−1.5 × 10⁻⁷"),
        (12264995.8, "12264996"),
        (2.5e12, "2.5 × 10¹²"),
    ],
)
def test_number(value, text):
    assert number(value) == text


@pytest.mark.parametrize(
    ("p", "log10", "text"),
    [
        (0.0649283, None, "0.06493"),
        (0.0, -10541.599, "2.5 × 10⁻¹⁰⁵⁴²"),
        (0.0, -400.0001, "1.0 × 10⁻⁴⁰⁰"),
        (0.0, None, "< 10⁻³⁰⁰"),
    ],
)
def test_a_p_value_is_never_zero(p, log10, text):
    assert probability(p, log10) == text


@pytest.mark.parametrize(
    ("wanted", "names", "found"),
    [
        (" rate ", ["rate"], "rate"),
        ("e\u0301", ["é"], "é"),
        ("na", ["Na"], "Na"),
        ("na", ["Na", "NA"], None),
        ("NA", ["Na", "NA"], "NA"),
    ],
)
def test_names_match_only_where_one_fits(wanted, names, found):
    assert find_name(wanted, names) == found


def test_an_unknown_name_gets_the_nearest():
    assert "Did you mean 'sodium'?" in unknown("column", "Sodum", ["rate", "sodium"])


@pytest.mark.parametrize(
    ("level", "text"), [(0.95, "95%"), (1 - 0.0027, "99.73%"), (1 - 1e-9, "99.9999999%")]
)
def test_a_confidence_level_is_not_rounded_to_certainty(level, text):
    assert percent(level) == text
