"""The in and up solutions: two routes, their normalisation, and their Wronskian."""

from fractions import Fraction

import mpmath as mp
import pytest

from kerrsp.validation import paper

NAMES = ("radial_in", "radial_in_derivative", "radial_up", "radial_up_derivative")


def wave(regime, **changes):
    case = {"s": -2, "l": 2, "m": 2, "a": "0.7", "omega": "0.5"} | changes
    return pytest.param(case, id=regime, marks=pytest.mark.regime(regime))


WAVES = pytest.mark.parametrize(
    "case",
    [
        wave("moderate spin"),
        wave("Schwarzschild", a=0, s=0, omega="0.02"),
        wave("near-extremal", a="0.999", s=2, omega="0.9-0.05i"),
        wave("high overtone", omega="0.4-3i"),
        wave("retrograde", omega="-0.6", s=1),
        wave("m = 0", m=0, s=-1, omega="-0.5i"),
    ],
)


def wronskian_terms(check, case, r):
    """They cancel by exp(2 |Im ω| r), hence the spare digits."""
    inner, inner_slope, outer, outer_slope = (
        check.value(name, 8 + 4 * r, **case, r=r) for name in NAMES
    )
    scale = (r * r - 2 * r + mp.mpf(case["a"]) ** 2) ** (case["s"] + 1)
    return scale * inner * outer_slope, -scale * outer * inner_slope


@WAVES
def test_two_routes(check, case):
    check.routes("radial_in", **case, r=6)
    check.routes("radial_up_derivative", **case, r=6)


@WAVES
def test_wronskian_is_constant(check, case):
    check.agree(*(sum(wronskian_terms(check, case, r)) for r in (3, 8)))


def test_wronskian_vanishes_at_a_mode(check, mode):
    case = {key: mode[key] for key in "slma"} | {"omega": check.value("omega", 25, **mode)}
    check.vanishes(*wronskian_terms(check, case, 4))


@pytest.mark.parametrize("s", [-2, 0, 1])
def test_unit_transmission_at_the_horizon(check, s):
    case = {"s": s, "l": 2, "m": 2, "a": "0.6", "omega": "0.5-0.1i"}
    x, gap = paper.Radial(case), mp.mpf(10) ** -(check.work + 3)
    tortoise = x.outer + (x.outer * mp.log(gap / 2) - x.inner * mp.log(x.delta)) / x.delta
    k = x.omega - x.m * x.a / (2 * x.outer)
    found = check.value("radial_in", **case, r=Fraction(9, 5) + Fraction(1, 10 ** (check.work + 3)))
    check.agree(found, (2 * x.delta * gap) ** -s * mp.exp(-1j * k * tortoise))


@pytest.mark.parametrize("s", [-2, 0, 1])
def test_unit_transmission_at_infinity(check, s):
    """The ratio to the outgoing wave differs from 1 like 1/r."""
    case = {"s": s, "l": 2, "m": 2, "a": "0.6", "omega": "0.5"}
    x = paper.Radial(case)

    def excess(r):
        logs = x.outer * mp.log((r - x.outer) / 2) - x.inner * mp.log((r - x.inner) / 2)
        outgoing = mp.mpf(r) ** (-2 * s - 1) * mp.exp(1j * x.omega * (r + logs / x.delta))
        return r * (check.value("radial_up", **case, r=r) / outgoing - 1)

    check.that(abs(excess(20_000) - excess(40_000)) < 0.01, "the ratio does not tend to 1")
