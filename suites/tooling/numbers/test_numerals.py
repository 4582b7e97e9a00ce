"""Reading numbers, and measuring their agreement."""

from decimal import Decimal, localcontext
from fractions import Fraction

import mpmath
import numpy
import pytest
from hypothesis import given, seed, settings
from hypothesis import strategies as st

from kerrsp import InputError
from kerrsp.numbers import parameters
from kerrsp.numbers.exact import Exact
from kerrsp.numbers.numerals import agreement, parse


@pytest.mark.parametrize(
    ("text", "re", "im"),
    [
        ("-.8896231569E-01", "-0.08896231569", "0"),
        ("0.1D+03", "100", "0"),
        ("0.15-100", "0.15e-100", "0"),
        ("1.25`32.*^-9", "1.25e-9", "0"),
        ("1.5`", "1.5", "0"),
        ("2.5*10^-3", "0.0025", "0"),
        ("0.5-0.1j", "0.5", "-0.1"),
        ("(0.5+0.1j)", "0.5", "0.1"),
        ("0.5 − 0.1i", "0.5", "-0.1"),
        ("0.5`20 + 3.`20*^-1*I", "0.5", "0.3"),
        ("0.5 - 0.1 I", "0.5", "-0.1"),
        ("0.5 + -0.1im", "0.5", "-0.1"),
        ("( 0.5, -1.0D-1 )", "0.5", "-0.1"),
        ("Complex[1, 2]", "1", "2"),
        ("1e-3j", "0", "0.001"),
        ("-I", "0", "-1"),
        ("0." + "3" * 5000, "0." + "3" * 5000, "0"),
    ],
    ids=lambda x: x[:20],
)
def test_forms(text, re, im):
    found = parse(text)
    assert (found.re, found.im) == (Decimal(re), Decimal(im))


@pytest.mark.parametrize(
    "text",
    [
        "",
        "1 2",
        "0.1 -200",
        "1.2.3",
        "1+2",
        "0x10",
        "1_000",
        "１",
        "2**3",
        "__import__('os')",
        "1e",
        "i1i",
    ],
)
def test_not_numbers(text):
    with pytest.raises(InputError, match="not a number"):
        parse(text)


@pytest.mark.parametrize(
    "text", ["NaN", "-inf", "(nan+nanj)", "1+NaN*I", "Indeterminate", "******"]
)
def test_nan_has_no_right_digits(text):
    assert agreement(parse(text), parse("1"), 99) == 0
    assert agreement(parse("1"), parse(text), 99) == 0


def test_agreement():
    with localcontext(prec=3):  # the caller's context must not matter
        assert agreement(parse("1." + "0" * 59 + "1"), parse("1"), 99) == pytest.approx(60)
    assert agreement(parse("1.001e-900"), parse("1e-900"), 99) == pytest.approx(3)
    assert agreement(parse("1e-20"), parse("0"), 99) == pytest.approx(20)
    assert agreement(
        [parse("100"), parse("0.01")], [parse("100"), parse("0")], 99
    ) == pytest.approx(4)
    assert agreement([parse("1")], [parse("1"), parse("1")], 99) == 0
    assert agreement(parse("2"), parse("2"), 99) == 99


@pytest.mark.parametrize(
    "raw", [0.7, "0.7", "7/10", Decimal("0.70"), Fraction(7, 10), numpy.float64(0.7), 0.7 + 0j]
)
def test_seven_tenths(raw):
    assert parameters.exact("a", raw) == Exact(Fraction(7, 10))


def test_mpmath_numbers_are_exact():
    assert parameters.exact("a", mpmath.mpc(0.7, -2)) == Exact(Fraction(0.7), Fraction(-2))


@seed(1)
@settings(database=None, max_examples=200, deadline=None)
@given(
    *[
        st.fractions(-(10**6), 10**6, max_denominator=10**9)
        | st.decimals(-9, 9, places=30).map(Fraction)
    ]
    * 2
)
def test_spelling_reads_back(re, im):
    assert parameters.exact("z", parameters.spell(Exact(re, im))) == Exact(re, im)
