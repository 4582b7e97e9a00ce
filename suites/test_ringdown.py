"""Modes are orthogonal under the paper's product, so their amplitudes follow by projection."""

from functools import cache

import mpmath as mp
import numpy as np
import pytest
from scipy.linalg import expm

import kerrsp
from kerrsp.validation.samples import MODES

claim = pytest.mark.claim
DATA = {"s": -2, "m": 2, "a": "0.7", "j": 2}
SLICINGS = pytest.mark.parametrize("slicing", ["paper", "minimal"])


def xi_in_rho(coefficients):
    """Rewrite a polynomial in ξ as one in 1/r. At a = 0, ξ = 1 - 2/r."""
    return list(np.polynomial.Polynomial(coefficients)(np.polynomial.Polynomial([1, -2])).coef)


@claim("Abstract", "derived", "at a = 0, both slicings give the same amplitudes and waveform")
@pytest.mark.regime("Schwarzschild")
@pytest.mark.parametrize(("s", "l", "m"), [(-2, 2, 2), (-1, 2, 0), (0, 1, -1), (1.5, 1.5, 0.5)])
def test_slicings_agree_without_spin(check, s, l, m):
    f, g, labels = [1, 0.5, -2], [0.25, 1], {"s": s, "m": m, "a": 0, "j": l}
    paper = labels | {"f": f, "g": g}
    minimal = labels | {"f": xi_in_rho(f), "g": xi_in_rho(g), "slicing": "minimal"}
    check.agree(*(check.value("ringdown_amplitude", **x, l=l, n=1) for x in (paper, minimal)))
    check.agree(*(kerrsp.ringdown_waveform(**x, time=[0, 7, 20]) for x in (paper, minimal)), 9.5)


@claim("Abstract", "derived", "distinct modes are orthogonal, across n, l and mirror modes")
@pytest.mark.parametrize(
    ("labels", "modes"),
    [
        (DATA, [(2, 0), (3, 0, True)]),
        (DATA, [(2, 0), (2, 1), (2, 2), (3, 0), (2, 0, True), (2, 1, True)]),
        ({"s": 0, "m": 1, "a": "-0.5", "j": 1}, [(1, 0), (3, 0), (3, 1, True)]),
        ({"s": 1.5, "m": 0.5, "a": "0.3", "j": 1.5}, [(1.5, 0), (2.5, 1), (1.5, 0, True)]),
    ],
    ids=["a pair", "six modes", "scalar", "s = 3/2"],
)
def test_modes_are_orthogonal(check, labels, modes):
    """The rows are divided by norms that come from a Wronskian, so the diagonal is a check too."""
    found = kerrsp.Ringdown(**labels, f=[1], digits=check.work).products(modes)
    check.agree(found, np.eye(len(modes)).tolist())


@claim("Abstract", "derived", "a mixture of modes gives back its coefficients, by projection")
@pytest.mark.slow
def test_mixture_gives_back_its_coefficients(check):
    """The data are each mode's Taylor series, cut at 200 terms, in each spherical harmonic."""
    labels, mixture = {"s": -2, "m": 2, "a": "0.4"}, {(2, 0): 1, (2, 1): -3 + 2j, (3, 0): 0.5j}
    asked, found = [*mixture, (2, 2)], 0
    for j in range(2, 9):
        f = g = np.zeros(200, object)
        for (l, n), c in mixture.items():
            series, omega, parts = unit_mode(labels["a"], l, n)
            f, g = f + c * parts[j - 2] * series, g - 1j * omega * c * parts[j - 2] * series
        ring = kerrsp.Ringdown(**labels, j=j, f=f, g=g, digits=12)
        found += np.array(ring.amplitudes(asked).to_mpmath())
    check.agree(list(found), [mixture.get(x, 0) for x in asked], digits=7)


@cache
def unit_mode(a, l, n):
    """Give a mode's series, scaled to 1 at null infinity, its ω, and its parts along each Y_j."""
    mode = {"s": -2, "l": l, "m": 2, "n": n, "a": a, "prove": False}
    f = kerrsp.RadialOperator(**mode, digits=24).eigenfunction()
    series = np.array(f.series(200).to_mpmath()) / f.f("0.999999999999").to_mpmath()
    parts = kerrsp.mixing(**mode, j=range(2, 10), digits=12).to_numpy()
    return series, kerrsp.omega(**mode, digits=20).to_mpmath(), parts / np.sqrt(parts @ parts)


@claim("Abstract", "derived", "the sum of modes meets the waveform late, down to its tail only")
@pytest.mark.slow
@SLICINGS
def test_sum_of_modes_meets_the_waveform(check, slicing):
    ring = kerrsp.Ringdown(**DATA, f=[1], slicing=slicing, digits=12)
    times, modes = [0, 30, 128, 256], ring.modes("2..3", range(3)) + ring.modes(4, 0)
    left = abs(ring.waveform(times, digits=12).to_numpy() - ring.mode_sum(modes, times).to_numpy())
    check.that(left[0] > 1e-2, "the modes give the prompt part too")
    check.that(left[1] < 1e-5 and left[2] < 1e-8, f"the modes miss the waveform by {left}")
    power = np.log2(left[2] / left[3])  # it tends to about 5, and a mode would give 15
    check.that(4 < power < 5.5, f"what is left falls as the power {power}")


def test_two_routes_to_an_amplitude(check, mode):
    """The contour is slow, so it is held to 16 digits here. The golden values hold it to 64."""
    data = {"j": mode["l"] + 2 * bool(mode["a"] != "0"), "f": "1,2i", "g": "0.5,0,1"}
    given = mode | data | {"slicing": "paper" if mode["s"] % 2 else "minimal"}
    routes = (
        check.rough("ringdown_amplitude", 16, **given, method=x) for x in ("euler", "contour")
    )
    check.agree(*routes, digits=15)


@pytest.mark.parametrize("regime", ["moderate spin", "retrograde", "s = 1"])
def test_mirror_mode_is_the_conjugate_at_the_opposite_m(check, regime):
    x = MODES[regime]
    omega, labels = check.rough("omega", **x), {key: x[key] for key in "sla"} | {"j": x["l"] + 1}
    own = check.value("ringdown_amplitude", **labels, m=x["m"], n=x["n"], f="1,2i")
    mirror = check.value("ringdown_amplitude", **labels, m=-x["m"], near=-mp.conj(omega), f="1,-2i")
    check.agree(mirror, -mp.conj(own))  # Y_j and S differ in parity


def by_the_manual(s, m, a, j, f, g, time, points=36, harmonics=10):
    """Evolve the equation of docs/ringdown.md, with angular matrices from a quadrature."""
    degrees = max(abs(s), abs(m)) + np.arange(harmonics)
    nodes, weights = np.polynomial.legendre.leggauss(40)
    y = kerrsp.spheroidal_harmonic(s, degrees[:, None], m, 0, nodes, digits=16).to_numpy()
    u, u2, one = (y * weights * nodes) @ y.T, (y * weights * nodes**2) @ y.T, np.eye(harmonics)
    rho = np.sin(np.linspace(0, np.pi / 2, points)) ** 2 / (1 + np.sqrt(1 - a * a))
    sides = (-1.0) ** np.arange(points) * np.r_[0.5, np.ones(points - 2), 0.5]
    d = sides / sides[:, None] / (rho[:, None] - rho + np.eye(points))
    d -= np.diag(d.sum(axis=1))
    x, k, aa, eye = rho[:, None], np.kron, a * a, np.eye(points)
    second = k(8 * (2 - aa * x) * (1 + 2 * x) * eye, one) - aa * k(eye, one - u2)
    first = -2 * (1 - (8 - aa) * x**2 + 4 * aa * x**3) * d
    first = (
        first
        + (2j * a * m * (1 + 4 * x) - 4 * s + (16 + 8 * s - 2 * aa) * x - 12 * aa * x**2) * eye
    )
    first = k(first, one) + 2j * a * s * k(eye, u)
    rest = -(1 - 2 * x + aa * x**2) * x**2 * d @ d + 2 * x * (1 + s + 1j * a * m - aa * x) * eye
    rest += 2 * x * (-1 - s + (s + 3 + 1j * a * m) * x - 2 * aa * x**2) * d
    rest = k(rest, one) + k(eye, np.diag((degrees - s) * (degrees + s + 1)))
    lower = -np.linalg.solve(second, np.hstack([rest, first]))
    step = expm(np.vstack([np.hstack([0 * rest, k(eye, one)]), lower]))
    state = k(np.ravel([np.polynomial.Polynomial(p)(rho) for p in (f, g)]), degrees == j)
    for _ in range(time):
        state = step @ state
    return degrees, state[:harmonics]


@pytest.mark.parametrize(
    ("s", "m", "a", "j"), [(-2, 2, 0.7, 2), (-1, -1, 0.9, 2), (0.5, 1.5, 0.4, 1.5)]
)
def test_waveform_solves_the_equation_of_the_manual(check, s, m, a, j):
    data = {"s": s, "m": m, "a": a, "j": j, "f": [1, -2j], "g": [0, 0, 3], "time": 8}
    degrees, signal = by_the_manual(**data)
    check.agree(kerrsp.ringdown_waveform(**data, slicing="minimal", l=degrees), list(signal), 8)


@pytest.mark.parametrize(("s", "slicing"), [(-1.5, "minimal"), (0, "paper"), (2, "paper")])
def test_two_routes_to_a_waveform(check, s, slicing):
    given = {"s": s, "m": -abs(s), "a": 0.5, "j": abs(s) + 1, "f": [1, 2], "g": ["1i"], "digits": 8}
    given |= {"slicing": slicing, "time": [2, 5], "l": [[abs(s) + 1], [abs(s) + 3]]}
    routes = (kerrsp.ringdown_waveform(**given, method=x) for x in ("laguerre", "collocation"))
    check.agree(*routes, digits=7.5)


def bump(r):
    return (1 - (r - 5) ** 2 / 4) ** 6 if abs(r - 5) < 2 else 0


@pytest.mark.parametrize(
    ("a", "data"),
    [
        (0.3, {"f": lambda r: mp.exp(-((r - 3) ** 2) / 2), "g": [0, 0, 1], "slicing": "minimal"}),
        (0, {"f": bump, "g": lambda r: 1j * bump(r)}),
    ],
    ids=["a Gaussian at the horizon", "a bump"],
)
@pytest.mark.sampled(1)
def test_modes_of_a_pulse_meet_its_waveform(check, a, data):
    ring = kerrsp.Ringdown(**DATA | {"a": a}, **data, digits=6)
    modes = ring.modes(2, range(3)) + (ring.modes(3, 0) if a else [])
    check.agree(ring.mode_sum(modes, [60, 70]), ring.waveform([60, 70]), digits=3.5)


@SLICINGS
@pytest.mark.sampled(1)
def test_a_function_of_r_has_the_amplitudes_of_its_polynomial(check, slicing):
    a, delta = mp.mpf("0.6"), mp.mpf("0.8")

    def variable(r):
        return 1 / r if slicing == "minimal" else (r - 1 - delta) / (r - 1 + delta)

    labels, modes = DATA | {"a": a, "slicing": slicing, "digits": 20}, [(2, 1), (3, 0, True)]
    functions = kerrsp.Ringdown(**labels, f=lambda r: 1 + variable(r) ** 2, g=variable)
    polynomials = kerrsp.Ringdown(**labels, f=[1, 0, 1], g=[0, 1])
    check.agree(functions.amplitudes(modes), polynomials.amplitudes(modes), digits=19.5)
    check.agree(functions.waveform([0, 9]), polynomials.waveform([0, 9]), digits=9.5)


@pytest.mark.slow
@pytest.mark.parametrize(
    "data",
    [
        {"s": 0, "m": 0, "a": 0.9, "j": 0, "f": [0], "g": [0, 1]},
        {"s": 0, "m": 0, "a": 0, "j": 0, "f": [0], "g": [1]},
        {"s": 1, "m": 1, "a": 0.5, "j": 1, "f": [1]},
    ],
    ids=str,
)
@pytest.mark.sampled(1)
def test_a_strong_tail_costs_no_digits(check, data):
    found = kerrsp.ringdown_waveform(**data, slicing="minimal", time=20, digits=11)
    other = kerrsp.ringdown_waveform(
        **data, slicing="minimal", time=20, digits=7, method="collocation"
    )
    check.that(abs(complex(found) - complex(other)) < 1e-6, f"{found} is not {other}")
