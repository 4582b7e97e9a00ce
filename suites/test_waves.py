"""Amplitudes, amplification, ν and fluxes: two routes, zeros, conservation and symmetry."""

from fractions import Fraction

import mpmath as mp
import pytest

import kerrsp
from kerrsp.maths.heun import paths
from kerrsp.validation import paper

AMPLITUDES = ("in_incidence", "in_reflection", "up_incidence", "up_reflection")


def wave(regime, **changes):
    case = {"s": -2, "l": 2, "m": 2, "a": "0.7", "omega": "0.5"} | changes
    return pytest.param(case, id=regime, marks=pytest.mark.regime(regime))


REAL = [
    wave("moderate spin"),
    wave("Schwarzschild", a=0, s=0, omega="0.1"),
    wave("retrograde", omega="-0.6", s=-1),
]
COMPLEX = [
    wave("near-extremal", a="0.999", s=2, omega="0.9-0.05i"),
    wave("high overtone", omega="0.4-3i", s=1),
]


@pytest.mark.parametrize("case", [REAL[0], COMPLEX[0]])
def test_amplitudes_by_two_routes(check, case):
    check.routes("in_reflection", **case)
    check.routes("up_incidence", **case)


@pytest.mark.parametrize("case", REAL + COMPLEX)
def test_nu_by_two_routes(check, case):
    check.routes("nu", **case)


def test_incidence_vanishes_at_a_mode(check, mode):
    """The frequency is given as a number, so nothing tells the amplitude that it is a mode."""
    case, omega = {key: mode[key] for key in "slma"}, check.value("omega", 10, **mode)
    nearby = check.value("in_incidence", **case, omega=mp.nstr(omega + 0.01, 5).strip("()"))
    with mp.workdps(check.work + 10):
        at_mode = check.rough("in_incidence", **case, omega=+omega)
    check.agree([at_mode, nearby], [0, nearby])
    check.that(check.value("in_incidence", **mode) == 0, "it is not 0 at the named mode")


@pytest.mark.parametrize("case", REAL)
def test_energy_is_conserved(check, case):
    """The reference takes Z from the horizon's side. Here it comes from the reflected wave."""
    s, m, a, omega = case["s"], case["m"], mp.mpf(case["a"]), mp.mpf(case["omega"])
    c = a * omega
    labels = {key: case[key] for key in "slm"}
    exact_c = Fraction(case["a"]) * Fraction(case["omega"])
    lam = check.value("spheroidal_eigenvalue", 6, **labels, c=exact_c) + c * (c - 2 * m)
    starobinsky = {
        0: 1,
        -1: lam**2 + 4 * c * (m - c),
        -2: (lam * (lam + 2)) ** 2
        + 8 * lam * c * (6 * (c + m) - 5 * lam * (c - m))
        + 144 * omega**2 * (1 + (a * (c - m)) ** 2),
    }[s]
    incident, reflected = (check.value(name, 6, **case) for name in AMPLITUDES[:2])
    ratio = starobinsky * (2 * omega) ** (4 * s) * abs(reflected / incident) ** 2
    check.agree(check.value("amplification", **case), ratio - 1)


@pytest.mark.parametrize("s", [-2, -1, 0, 2])
def test_amplification_changes_sign_at_the_threshold(check, s):
    """At a = 0.6, ma/(2r+) is 1/3."""
    below, at, above = (
        check.rough("amplification", s=s, l=2, m=2, a="0.6", omega=Fraction(1, 3) + shift).real
        for shift in (Fraction(-1, 10**20), 0, Fraction(1, 10**20))
    )
    check.that(below > 0 and at == 0 and above < 0, "the sign does not change there")
    check.agree(below, -above, digits=7)


@pytest.mark.parametrize("case", [REAL[0], *COMPLEX])
def test_mirror_symmetry(check, case):
    mirror = case | {"m": -case["m"], "omega": "-" + case["omega"]}
    for name in AMPLITUDES:
        check.agree(check.value(name, **case), check.value(name, **mirror).conjugate())


@pytest.mark.parametrize("case", [REAL[0], COMPLEX[0]])
def test_up_is_a_sum_of_the_waves_at_the_horizon(check, case):
    """C_ref/C_inc = -(B_ref at -s, conjugated)/B_inc, up to the two constant Wronskians."""
    x, s = paper.Radial(case), case["s"]
    k = x.omega - x.m * x.a / (2 * x.outer)
    horizon = 4j * k * x.outer + 2 * s * x.delta
    other = case | {"s": -s, "omega": case["omega"].replace("-", "+")}
    expected = 2j * x.omega * check.value("in_reflection", **other).conjugate() / horizon
    check.agree(check.value("up_reflection", **case), -expected)


def test_nu_at_low_frequency(check):
    """Mano, Suzuki and Takasugi: ν = 2 - 107ε²/210 + O(ε⁴) at a = 0, with ε = 2ω."""
    nu = check.value("nu", 20, s=-2, l=2, m=2, a=0, omega="5e-9")
    check.agree((2 - nu) * mp.mpf(10) ** 16, mp.mpf(107) / 210, digits=14)


@pytest.mark.regime("moderate spin")
@pytest.mark.parametrize("name", ["flux_infinity", "flux_horizon"])
def test_fluxes_by_two_routes(check, name):
    """The second route works at twice the precision, so the golden values hold all its digits."""
    case = {"l": 3, "m": 2, "a": "0.9", "r": 5}
    found, other = (check.rough(name, 16, **case, method=how) for how in ("heun", "teukolsky"))
    check.agree(found, other, digits=15)


@pytest.mark.regime("Schwarzschild")
def test_flux_tends_to_the_quadrupole_formula(check):
    """Tagoshi and Sasaki: the (2,2) mode has 16/5 r^-5 (1 - 107/(21r) + 4π r^-3/2 + …)."""
    r = mp.mpf(10) ** 6
    expected = 16 / (5 * r**5) * (1 - 107 / (21 * r) + 4 * mp.pi / r**1.5)
    check.agree(check.value("flux_infinity", l=2, m=2, a=0, r=10**6), expected, digits=11)


@pytest.mark.parametrize(
    ("s", "l", "m", "a"), [(-2, 2, 2, "0.7"), (1, 3, -1, "0.99"), (0, 1, 0, 0)]
)
def test_static_up_solution(check, s, l, m, a):
    case = {"s": s, "l": l, "m": m, "a": a, "omega": 0}
    check.routes("radial_up", **case, r=3)
    check.routes("radial_up_derivative", **case, r=3)
    far = check.value("radial_up", **case, r=10**6)
    check.agree(far, mp.mpf(10) ** (-6 * (l + s + 1)), digits=5)


def test_nu_where_it_leaves_the_real_axis(check):
    """Here cos 2πν passes through -1, and ν becomes 3/2 plus an imaginary part."""
    for omega, is_real in (("0.35", True), ("0.37", False)):
        case = {"s": -2, "l": 2, "m": 2, "a": 0, "omega": omega}
        check.routes("nu", **case)
        check.that((check.value("nu", **case).imag == 0) == is_real, "ν is of the other kind")


@pytest.mark.parametrize("omega", ["0.01", "0.5", "-1.2", "0.4-0.7i", "0.2001"])
def test_the_monodromy_by_connection_is_that_of_a_loop(check, monkeypatch, omega):
    wave = {"s": -2, "l": 3, "m": 1, "a": "0.6", "omega": omega}
    connected = check.value("nu", **wave)
    monkeypatch.setattr(paths, "MOST_CONNECTED", 0)
    check.agree(connected, kerrsp.nu(**wave, digits=check.digits + 1))
