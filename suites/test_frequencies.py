"""Quasinormal modes: Leaver's fraction against the canonical matrix, symmetries and labels."""

from itertools import pairwise

import mpmath as mp
import pytest

import kerrsp

claim = pytest.mark.claim
QUADRUPOLE = {"s": -2, "l": 2, "m": 2}


def hard(regime, **changes):
    name = " ".join(f"{key}={value}" for key, value in changes.items())
    return pytest.param(QUADRUPOLE | changes, id=name, marks=pytest.mark.regime(regime))


def rough(**changes):
    return complex(kerrsp.omega(**QUADRUPOLE | changes, digits=10, prove=False))


@claim("Eq. 9", "printed", "the angular and radial problems share the eigenvalue A at a mode")
def test_two_routes(check, mode):
    check.routes("omega", **mode)
    check.routes("separation", **mode)


@pytest.mark.parametrize(
    "case",
    [
        hard("near-extremal", n=0, a="0.9999"),
        hard("high overtone", n=5, a="0.9"),
        hard("high overtone", n=6, a="0.9"),
        hard("high overtone", n=8, branch=0, a="0.7"),
        hard("high overtone", n=8, branch=1, a="0.7"),
        hard("Schwarzschild", n=20, a="0"),
        hard("retrograde", m=-2, n=8, a="0.1"),
        hard("moderate spin", l=12, m=7, n=10, a="0.4"),
    ],
)
def test_two_routes_on_hard_ground(check, case):
    check.routes("omega", **case)
    check.routes("separation", **case)


@claim("Eq. 70", "printed", "ω is the same for s and -s, and A(-s) = A(s) + 2s")
def test_sign_of_s(check, mode):
    flipped = mode | {"s": -mode["s"]}
    check.agree(check.value("omega", **flipped), check.value("omega", **mode))
    here, there = (check.value("separation", **x) for x in (mode, flipped))
    check.vanishes(here, 2 * mode["s"], -there)


def test_mirror(check, mode):
    """At -m and -conj ω both problems have the eigenvalue conj A."""
    omega, value = (check.value(name, 25, **mode) for name in ("omega", "separation"))
    s, m, a, omega = mode["s"], -mode["m"], mode["a"], -mp.conj(omega)
    angular = check.value("spheroidal_eigenvalue", s=s, l=mode["l"], m=m, c=mp.mpf(a) * omega)
    check.agree(angular, mp.conj(value))
    radial = check.value("radial_eigenvalue", s=s, m=m, a=a, omega=omega, near=complex(angular))
    check.agree(radial, mp.conj(value))


@pytest.mark.regime("Schwarzschild")
def test_overtones_at_large_l(check):
    """The eikonal limit: Im ω → -(n + 1/2) / √27."""
    for n in range(4):
        index = -rough(s=0, l=12, n=n, a=0).imag * 27**0.5 - 0.5
        check.that(abs(index - n) < 0.05, f"n = {n} has the damping of overtone {index:.2f}")


@pytest.mark.regime("Schwarzschild")
def test_ladder_has_no_gap(check):
    """Only n = 8 is missing, where the algebraically special frequency stands."""
    ladder = [rough(n=n, a=0).imag if n != 8 else -2 for n in range(21)]
    check.that(all(0.18 < x - y < 0.31 for x, y in pairwise(ladder)), f"uneven: {ladder}")


@pytest.mark.regime("near-extremal")
@pytest.mark.parametrize(("n", "place"), [(0, 0), (1, 1), (2, 2), (6, 5)])
def test_zero_damped_overtones(check, n, place):
    """Im ω → -(place + 1/2) κ. The curve n = 5 stays damped, so n = 6 takes its place."""
    delta = (1 - 0.999**2) ** 0.5
    index = -rough(n=n, a="0.999").imag / (delta / (2 + 2 * delta)) - 0.5
    check.that(abs(index + 0.5 - 0.98 * (place + 0.5)) < 0.1, f"it is the overtone {index:.2f}")


@pytest.mark.regime("high overtone")
def test_repulsion(check):
    """Through a = 0.9, n = 5 turns back to lower frequency while n = 6 goes on."""
    five, six = ([rough(n=n, a=a) for a in ("0.88", "0.92", "0.95")] for n in (5, 6))
    check.that(five[2].real < five[0].real < 0.56, f"n = 5 goes through {five}")
    check.that(six[0].real < six[1].real < six[2].real, f"n = 6 goes through {six}")


@pytest.mark.regime("high overtone")
def test_pair_lies_between_its_neighbours(check):
    labels = [{"n": 7}, {"n": 8, "branch": 0}, {"n": 8, "branch": 1}, {"n": 9}]
    ladder = [rough(**label, a="0.7").imag for label in labels]
    check.that(all(0.15 < x - y < 0.25 for x, y in pairwise(ladder)), f"uneven: {ladder}")


@pytest.mark.parametrize(
    "case", [hard("m = 0", m=0, n=9, a="0.5"), hard("high overtone", n=8, branch=1, a="0.004")]
)
def test_curve_that_meets_the_axis(check, case):
    with check.refuses(kerrsp.TrackingError, "imaginary axis"):
        kerrsp.omega(**case, digits=check.work)


def test_few_digits_by_the_quick_solver(check, mode):
    for name in ("omega", "separation"):
        check.agree(check.rough(name, 16, **mode), check.value(name, **mode), digits=16)
