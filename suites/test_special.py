"""Tricomi's U and the confluent Heun function: two routes, identities and reductions."""

import mpmath as mp
import pytest

import kerrsp
from kerrsp.validation import paper

EQUATION = {"q": "1-2i", "alpha": "0.5+1i", "gamma": "2.5-1i", "delta": "-0.5", "epsilon": "1.5i"}
ARGUMENTS = pytest.mark.parametrize(
    ("a", "b", "z"),
    [
        ("1", "-473.1", "156"),
        ("0.5+1i", "3", "-2"),
        ("2.25", "-1.5", "-30"),
        ("2.5", "-3", "1e-10"),
        ("-3", "0.4", "-2+1i"),
        ("-11-0.4i", "14+1.7i", "-7.2-1.2i"),
    ],
)
POINTS = pytest.mark.parametrize("z", ["0.3", "0.95", "-4", "1.5+0.8i", "2-1.5i"])


@ARGUMENTS
def test_u_against_its_integral(check, a, b, z):
    check.routes("tricomi_u", a=a, b=b, z=z)


@ARGUMENTS
def test_kummer_transformation(check, a, b, z):
    x, y, w = map(paper.number, (a, b, z))
    other = check.value("tricomi_u", a=x - y + 1, b=2 - y, z=z)
    check.agree(check.value("tricomi_u", a=a, b=b, z=z), w ** (1 - y) * other)


@POINTS
def test_heunc_against_the_conformal_series(check, z):
    check.routes("heunc", **EQUATION, z=z)


@pytest.mark.parametrize("z", ["0.3", "-50", "3+1e-20i", "3-1e-20i", "1+1e-9i"])
def test_heunc_reduces_to_gauss(check, z):
    """With α = ε = 0 it is 2F1, which has the same cut."""
    found = check.value("heunc", q="-0.375", alpha=0, gamma="1.25", delta="1.5", epsilon=0, z=z)
    check.agree(found, mp.hyp2f1(0.25, 1.5, 1.25, paper.number(z)))


@POINTS
def test_heunc_reduces_to_kummer(check, z):
    """With δ = 0 and q = α it is 1F1."""
    found = check.value("heunc", q="1.5", alpha="1.5", gamma="-2.5", delta=0, epsilon="-3", z=z)
    check.agree(found, mp.hyp1f1(-0.5, -2.5, 3 * paper.number(z)))


def test_heunc_solves_its_equation(check):
    y, dy, ddy = check.derivatives(lambda z, d: kerrsp.heunc(**EQUATION, z=z, digits=d), "-1.5")
    (q, alpha, gamma, delta, epsilon), z = map(paper.number, EQUATION.values()), mp.mpf("-1.5")
    check.vanishes(
        ddy, (gamma / z + delta / (z - 1) + epsilon) * dy, (alpha * z - q) / (z * z - z) * y
    )


@POINTS
def test_heunc_derivative(check, z):
    check.routes("heunc_derivative", **EQUATION, z=z)


def test_heunc_derivative_against_differences(check):
    slope = check.derivatives(lambda z, n: kerrsp.heunc(**EQUATION, z=z, digits=n), "-1.5")[1]
    check.agree(check.value("heunc_derivative", **EQUATION, z="-1.5"), slope)
