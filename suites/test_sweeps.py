"""The fast paths through many spins or radii give the digits of single values."""

from fractions import Fraction
from itertools import pairwise

import pytest
from flint import acb, arb

import kerrsp
from kerrsp.engine import bulk
from kerrsp.numbers.precision import working
from kerrsp.numerics import interpolation
from kerrsp.quantities.catalogue import case_of


def agrees_with_single_values(check, name, fixed, key, points, digits, stride):
    cases = [case_of(name, fixed | {key: x}) for x in points]
    found = bulk.swept(cases, digits)
    check.that(sum(x is None for x in found) < len(found) / 10, "the fast path was not taken")
    for case, value in list(zip(cases, found, strict=True))[1::stride]:
        if value is not None:
            check.agree(value, case.evaluate(digits + 3, prove=False), digits=digits)
    return found


@pytest.mark.parametrize(
    ("n", "first", "last", "digits"),
    [
        pytest.param(0, -300, 400, 24, marks=pytest.mark.regime("moderate spin")),
        # Here the curves n = 5 and 6 repel each other.
        pytest.param(5, 850, 950, 8, marks=pytest.mark.regime("high overtone")),
    ],
)
def test_modes_along_a_curve(check, n, first, last, digits):
    spins = [Fraction(first, 1000) + Fraction((last - first) * k, 10**6) for k in range(1001)]
    for name in ("omega", "separation"):
        labels = {"s": 2, "l": 2, "m": 2, "n": n}
        found = agrees_with_single_values(check, name, labels, "a", spins, digits, 79)
        check.that(found[7].evidence == "converged", "an interpolated value claims a proof")


@pytest.mark.regime("high overtone")
@pytest.mark.parametrize("name", ["omega", "separation"])
def test_a_sparse_curve_whose_rows_are_all_nodes(check, name):
    """No polynomial converges on so few rows, so the digits come from corrective steps."""
    labels, spins = {"s": -2, "l": 3, "m": -1, "n": 4}, [Fraction(k, 25) for k in range(1, 15)]
    agrees_with_single_values(check, name, labels, "a", spins, check.digits, 4)


@pytest.mark.slow
@pytest.mark.parametrize(("j", "digits"), [(8, 4), (9, 4), (10, 12)])
def test_mixing_where_its_sign_jumps(check, j, digits):
    """C_l passes through 0 twice in this range, and the rule C_l > 0 turns C_j over between."""
    labels, points = {"s": -2, "l": 9, "m": 3, "j": j}, [Fraction(k, 50) for k in range(475, 601)]
    cases = [case_of("mixing", labels | {"c": c}) for c in points]
    found = [*bulk.attempt(cases, digits, None, False)]
    singles = [case.evaluate(digits + 3, "spherical") for case in cases[::3]]
    for value, single in zip(found[::3], singles, strict=True):
        check.agree(value, single, digits=digits)
    turns = sum(float(x) * float(y) < 0 for x, y in pairwise(singles))
    check.that(j == 9 or turns >= 2, "the range holds no jump")


@pytest.mark.parametrize("gap", ["1", "1e-3", "1e-9"])
def test_interpolation_beside_a_singularity(check, gap):
    """√(x² + gap²) turns a corner, as two curves that repel do."""
    calls = []

    def x(k):
        return arb(k - 1300) / 2000

    def function(k, guess=None):
        calls.append(k)
        return [acb(x(k) ** 2 + arb(gap) ** 2).sqrt()]

    found = interpolation.interpolate(3000, x, function, 20)
    check.that(len(calls) < 700, f"it took {len(calls)} values")
    wrong = [k for k, y in enumerate(found) if y and not y[0].overlaps(function(k)[0])]
    check.that(not wrong and found.count(None) < 30, f"it fails at {wrong[:5]}")


@pytest.mark.parametrize("is_power", [False, True])
def test_small_values_keep_their_digits(check, is_power):
    """exp(-20x)/(2 + x) falls by nine orders of magnitude, further than one fit serves."""
    calls = []

    def x(k):
        return acb(k) / 2000

    def function(k):
        calls.append(k)
        return [(-20 * x(k)).exp() / (2 + x(k))]

    found = interpolation.relative(2000, x, function, lambda k: None, 15, is_power)
    check.that(len(calls) < 300 and None not in found, "the fast path was not taken")
    found = [y for (y,) in found]
    with working(200):
        wrong = [k for k, y in enumerate(found) if not abs(y.mid() / function(k)[0] - 1) < 1e-15]
    check.that(not wrong, f"it lacks digits at {wrong[:5]}")
    check.that(all(y.rad() < 1e-14 * abs(y) for y in found), "a radius is too large to be of use")


@pytest.mark.parametrize("name", ["radial_in_derivative", "radial_up"])
@pytest.mark.parametrize("omega", ["0.5", "0.4-1i"])
def test_solutions_at_many_radii(check, name, omega):
    radii = [*(Fraction(172 + k * k, 100) for k in range(60)), 900, 10**7]
    wave = {"s": -2, "l": 2, "m": 2, "a": "0.7", "omega": omega}
    found = agrees_with_single_values(check, name, wave, "r", radii, check.digits, 15)
    check.that(found[7].evidence == "enclosed", "the sweep lost its proof")


@pytest.mark.parametrize("omega", ["1.5", "-0.7-0.2i"])
def test_far_radii(check, omega):
    """The amplitudes against the second route's walk, and then through the Wronskian."""
    wave = {"s": -2, "l": 2, "m": 2, "a": "0.7", "omega": omega}
    routes = (check.rough("radial_in", 10, **wave, r=250, method=x) for x in ("heun", "teukolsky"))
    check.agree(*routes, digits=9)
    if omega == "1.5":
        r, digits = 10**10, check.work + 50
        inner, inner_slope, outer, outer_slope = (
            getattr(kerrsp, f"radial_{name}")(**wave, r=r, digits=digits)
            for name in ("in", "in_derivative", "up", "up_derivative")
        )
        wronskian = (inner * outer_slope - outer * inner_slope) * 100 / (100 * r * (r - 2) + 49)
        check.agree(wronskian, 3j * check.value("in_incidence", **wave))
