"""Mixing coefficients, and the derivative of a harmonic."""

from fractions import Fraction

import mpmath as mp
import pytest

import kerrsp

SPHEROIDS = pytest.mark.parametrize(
    "labels",
    [
        {"s": -2, "l": 3, "m": 2, "c": "0.37-0.057i"},
        {"s": 0, "l": 2, "m": -1, "c": "2"},
        {"s": 1, "l": 2, "m": 0, "c": "-1.5i"},
    ],
    ids=lambda labels: f"s={labels['s']}",
)


@SPHEROIDS
def test_two_routes(check, labels):
    check.routes("mixing", **labels, j=4)
    check.routes("spheroidal_harmonic_derivative", **labels, u="-0.3")


@SPHEROIDS
def test_coefficients_sum_to_the_harmonic(check, labels):
    """They fall below 1e-12 within 20 terms."""
    degrees = range(max(abs(labels["s"]), abs(labels["m"])), 20)
    found = {j: check.rough("mixing", 13, **labels, j=j) for j in degrees}
    check.agree(sum(abs(x) ** 2 for x in found.values()), 1, digits=11)
    check.agree(found[labels["l"]], abs(found[labels["l"]]), digits=12)
    total = sum(
        x * check.rough("spheroidal_harmonic", 13, **labels | {"l": j, "c": 0}, u="0.4")
        for j, x in found.items()
    )
    harmonic = check.value("spheroidal_harmonic", **labels, u="0.4")
    check.agree(total**2 / sum(x * x for x in found.values()), harmonic**2, digits=11)


@SPHEROIDS
def test_derivative_against_differences(check, labels):
    def harmonic(u, digits):
        return kerrsp.spheroidal_harmonic(**labels, u=u, digits=digits)

    slope = check.derivatives(harmonic, "0.3")[1]
    check.agree(check.value("spheroidal_harmonic_derivative", **labels, u="0.3"), slope)


@pytest.mark.parametrize("l", range(7))
def test_zeros_are_those_of_legendre(check, l):
    """A value is declared to be exactly 0 by symmetry alone, so this is checked from outside."""
    for u in (0, 1, Fraction(1, 2)):
        expected = mp.sqrt(l + 0.5) * mp.legendre(l, mp.mpmathify(u))
        check.agree([check.value("spheroidal_harmonic", s=0, l=l, m=0, c=0, u=u), 1], [expected, 1])
    is_zero = check.value("spheroidal_harmonic", s=0, l=l, m=0, c="0.5", u=0) == 0
    check.that(is_zero == l % 2, "the parity is wrong")


@pytest.mark.parametrize(("s", "l", "m"), [(-2, 2, 1), (1, 2, 0), (0, 2, 1), (-1, 2, 2), (2, 2, 2)])
def test_slopes_of_spherical_harmonics(check, s, l, m):
    """Some of these are exactly 0, and are declared so without a computation."""
    for u in ("-0.5", "0", "0.5"):
        slope = check.derivatives(
            lambda u, digits: kerrsp.spheroidal_harmonic(s, l, m, 0, u, digits=digits), u
        )[1]
        found = check.value("spheroidal_harmonic_derivative", s=s, l=l, m=m, c=0, u=u)
        check.agree([found, 1], [slope, 1])


def test_sign_where_the_pole_is_exponentially_small(check):
    """The lowest prolate harmonic has no node, and is e^-78 at the pole that defines its sign."""
    value = kerrsp.spheroidal_harmonic(0, 0, 0, "78i", 0, digits=6)
    check.that(float(value) > 0, f"it is {value}")
