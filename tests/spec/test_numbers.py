from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reprokit import SpecError
from reprokit._spec.numbers import parse_printed


@pytest.mark.parametrize(
    ("text", "relation", "value", "unit"),
    [
        (".564", "=", "0.564", "0.001"),
        ("-.710", "=", "-0.71", "0.001"),
        ("4.", "=", "4", "1"),
        ("010", "=", "10", "1"),
        ("+3.0", "=", "3", "0.1"),
        ("0,88", "=", "0.88", "0.01"),
        ("0,521", "=", "0.521", "0.001"),
        ("2.327", "=", "2.327", "0.001"),
        ("2·327", "=", "2.327", "0.001"),
        ("367,884.7", "=", "367884.7", "0.1"),
        ("367.884,7", "=", "367884.7", "0.1"),
        ("1,399,053", "=", "1399053", "1"),
        ("1 399 053,1", "=", "1399053.1", "0.1"),
        ("1\u202f399", "=", "1399", "1"),
        ("1’399.5", "=", "1399.5", "0.1"),
        ("0.064 928 3", "=", "0.0649283", "1e-7"),
        ("0.0000", "=", "0", "0.0001"),
        ("−1.809", "=", "-1.809", "0.001"),
        ("– 5.64", "=", "-5.64", "0.01"),
        ("6.05%", "=", "0.0605", "0.0001"),
        ("1.983e-07", "=", "1.983e-7", "1e-10"),
        ("5.1e-7", "=", "5.1e-7", "1e-8"),
        ("-0.358E-01", "=", "-0.0358", "0.0001"),
        ("1.5D+03", "=", "1500", "100"),
        ("1.014 × 10^3", "=", "1014", "1"),
        ("1.226x10**7", "=", "12260000", "1e4"),
        (r"1.2 \times 10^{-3}", "=", "0.0012", "0.0001"),
        ("5.1 × 10⁻⁷", "=", "5.1e-7", "1e-8"),
        ("5.1·10⁻⁷", "=", "5.1e-7", "1e-8"),
        ("5·1 × 10−7", "=", "5.1e-7", "1e-8"),
        ("2.5e-10542", "=", "2.5e-10542", "1e-10543"),
        ("<.0001", "<", "0.0001", "0.0001"),
        ("< 2.22e-16", "<", "2.22e-16", "1e-18"),
        ("< 10⁻⁵", "<", "1e-5", "1e-5"),
        ("≤ 0,05", "<=", "0.05", "0.01"),
        (">= .999", ">=", "0.999", "0.001"),
    ],
)
def test_forms_met_in_publications(text, relation, value, unit):
    printed = parse_printed(text)
    assert (printed.relation, printed.value, printed.unit) == (relation, Decimal(value), Decimal(unit))


@pytest.mark.parametrize(
    "text",
    ["", ".", "-", "NA", "nan", "Inf", "1.2.3", "1,23,4", "12 34", "1e", "--1", "0x1F", "1_000", "1/0", "٣",
     "1/2/3", "1.5/2", "3.2 ± 0.1", "5.1 × 107", "<<1", "1e1234567", "1" * 101],
)  # fmt: skip
def test_an_unreadable_number_is_an_error(text):
    with pytest.raises(SpecError, match="cannot be read as a number"):
        parse_printed(text)


def test_the_spec_settles_an_ambiguous_comma():
    with pytest.raises(SpecError, match=r"2\.327 with a decimal comma and 2327 with.*'decimal: comma'"):
        parse_printed("2,327")
    assert parse_printed("2,327", "comma").value == Decimal("2.327")
    assert parse_printed("2,327", "point").value == 2327


def test_a_point_is_ambiguous_only_among_decimal_commas():
    with pytest.raises(SpecError, match="Write 2,327 for the fraction, or 2327"):
        parse_printed("2.327", "comma")
    assert parse_printed("2.32", "comma").value == Decimal("2.32")


def test_padding_adds_precision_and_never_removes_it():
    assert str(parse_printed("4").padded(3).value) == "4.000"
    assert str(parse_printed("4.12345").padded(3).value) == "4.12345"


@settings(max_examples=300)
@given(
    st.integers(-(10**15), 10**15), st.integers(0, 12), st.sampled_from(["f", ",f", "e", "E"]), st.booleans()
)
def test_what_python_formats_is_read_back_with_its_precision(digits, decimals, form, comma):
    value = Decimal(digits).scaleb(-decimals)
    text = format(value, form)
    if comma:
        text = text.translate(str.maketrans(",.", " ,"))
    assert parse_printed(text, "comma" if comma else "point").value.as_tuple() == value.as_tuple()


@settings(max_examples=500)
@given(st.text("0123456789.,·' eE+-−×x^*<>=%⁻⁷(){}", max_size=12), st.sampled_from([None, "point", "comma"]))
def test_any_text_is_refused_or_read_with_its_own_digits(text, mark):
    try:
        printed = parse_printed(text, mark)
    except SpecError:
        return
    digits = "".join(map(str, printed.value.as_tuple().digits))
    assert "".join(filter(str.isdigit, text)).lstrip("0").startswith(digits.lstrip("0"))


@pytest.mark.parametrize(("text", "mark"), [("-163,391", None), ("-163.391", "comma")])
def test_the_readings_of_an_ambiguous_number_keep_its_sign(text, mark):
    with pytest.raises(SpecError, match=" -163391 "):
        parse_printed(text, mark)


@pytest.mark.parametrize(
    ("text", "value"),
    [("49/3", 49 / 3), ("−1 / 8", -0.125), ("16 1/3", 49 / 3), ("-2 1⁄2", -2.5), ("0/5", 0)],
)
def test_fractions(text, value):
    printed = parse_printed(text)
    assert float(printed.value) == value
    assert printed.unit <= Decimal("1e-10")
