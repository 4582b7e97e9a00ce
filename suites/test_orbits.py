"""Bound orbits and what they radiate: two routes, limits, symmetries and the trapezoid bounds."""

import random
from fractions import Fraction

import mpmath as mp
import pytest
from flint import acb, acb_mat, arb

import kerrsp
from kerrsp.maths.orbits import geodesic, source
from kerrsp.numbers.precision import working
from kerrsp.numerics import periodic
from kerrsp.quantities.angular import unit_harmonic
from kerrsp.quantities.catalogue import case_of
from kerrsp.quantities.waves import scattering

SIDES = ("infinity", "horizon")


def orbit(regime, a, p, e, x):
    case = {"a": a, "p": p, "e": e, "x": x}
    return pytest.param(case, id=f"{regime} {a} {x}", marks=pytest.mark.regime(regime))


ORBITS = [
    orbit("generic", "0.9", 6, "0.7", "0.6"),
    orbit("generic", "-0.5", 11, "0.2", "-0.3"),
    orbit("eccentric", "0.99", "2.5", "0.25", 1),
    orbit("spherical", "0.7", 9, 0, "-0.8"),
    orbit("polar", "0.9", 10, "0.1", 0),
    orbit("circular", 0, 10, 0, -1),
]


@pytest.mark.parametrize("case", ORBITS)
def test_constants_and_frequencies_by_two_routes(check, case):
    check.routes("orbit_constants", **case)
    check.routes("orbit_frequencies", **case)
    check.routes("mino_frequencies", **case)
    check.routes("separatrix", **{key: case[key] for key in "aex"})


@pytest.mark.parametrize("case", ORBITS)
def test_the_constants_give_the_turning_points(check, case):
    """Carter's two potentials, as textbooks have them."""
    energy, momentum, carter = check.value("orbit_constants", 6, **case)
    a, p, e, x = (mp.mpf(case[key]) for key in "apex")
    for r in (p / (1 + e), p / (1 - e)):
        along = energy * (r * r + a * a) - a * momentum
        check.agree(
            along**2, (r * r - 2 * r + a * a) * (r * r + (momentum - a * energy) ** 2 + carter)
        )
    top = 1 - x * x
    check.agree(carter * x * x, top * (a * a * (1 - energy**2) * x * x + momentum**2))


def test_the_separatrix_of_schwarzschild_is_at_six_plus_two_e(check):
    case = {"a": 0, "e": "0.25", "x": "0.5"}
    check.agree(check.value("separatrix", **case), 6.5)
    for name in ("orbit_constants", "orbit_frequencies"):
        with check.refuses(kerrsp.InputError, "separatrix.* p = 6.5$"):
            check.value(name, **case, p="6.5")
        check.rough(name, **case, p="6.500000000000000000001")


@pytest.mark.parametrize(
    ("e", "value"), [("0.5", "4.34225968111274824"), (0, "3.732855947091837307")]
)
def test_the_separatrix_that_the_toolkit_gives(check, e, value):
    """The tests of its package KerrGeodesics."""
    check.agree(check.rough("separatrix", 20, a="0.9", e=e, x="0.5"), mp.mpf(value), digits=17)


@pytest.mark.regime("circular")
def test_an_unstable_circle(check):
    """At a = 0 the formulas are those of textbooks. Ω_r is 0 at r = 6, and imaginary inside."""
    for r in map(mp.mpf, (6, 5, 3.5)):
        root = mp.sqrt(1 - 3 / r)
        check.agree(
            check.value("orbit_constants", a=0, r=r), [(1 - 2 / r) / root, r**0.5 / root, 0]
        )
        due = [x / r / mp.sqrt(r) for x in (mp.sqrt(1 - 6 / r), 1, 1)]
        check.agree(check.value("orbit_frequencies", a=0, r=r), due)


@pytest.mark.regime("generic")
def test_the_amplitude_of_spin_two_that_is_published(check):
    """The README of GeneralizedSasakiNakamura.jl."""
    mode = {"s": 2, "l": 2, "m": 2, "k": 0, "n": 0, "a": "0.9", "p": 6, "e": "0.7", "x": 0.5**0.5}
    found = check.rough("source_amplitude_horizon", 12, **mode)
    check.agree(found, 0.006089946888798024 - 0.0014130019665199167j, digits=9)


@pytest.mark.regime("scalar")
def test_the_scalar_fluxes_that_pybhpt_gives(check):
    mode = {"s": 0, "l": 2, "m": 2, "k": 0, "n": 0, "a": 0, "p": 10, "e": "0.2", "x": 1}
    for side, value in zip(SIDES, (1.7982257486895564e-6, 4.248241337217443e-10), strict=True):
        check.agree(check.rough(f"flux_{side}", 13, **mode), value, digits=10)


@pytest.mark.regime("generic")
@pytest.mark.parametrize("side", SIDES)
@pytest.mark.parametrize(("s", "m", "k"), [(2, 1, 1), (2, -2, 0), (0, -1, 2)])
def test_other_sources_by_two_routes(check, side, s, m, k):
    """For s = 2, only the reference uses the Teukolsky-Starobinsky identities."""
    mode = {"s": s, "l": 3, "m": m, "k": k, "n": 1, "a": "0.7", "p": 12, "e": "0.05", "x": "0.8"}
    name = f"source_amplitude_{side}"
    check.agree(*(check.rough(name, 4, **mode, method=x) for x in ("heun", "teukolsky")), digits=4)


@pytest.mark.parametrize("case", ORBITS[1:5])
def test_amplitudes_by_two_routes(check, case):
    """The golden values hold both routes to 64 digits."""
    mode = {"l": 3, "m": -2, "k": int(abs(mp.mpf(case["x"])) < 1), "n": -int(bool(case["e"]))}
    for name in ("source_amplitude_infinity", "carter_flux_horizon"):
        found, other = (
            check.rough(name, 6, **case, **mode, method=how) for how in ("heun", "teukolsky")
        )
        check.agree(found, other, digits=6)


@pytest.mark.regime("generic")
def test_the_mode_that_pybhpt_gives(check):
    """pybhpt 0.9.11, to about 12 digits. It fixes the Toolkit's phase."""
    mode = {"l": 2, "m": 2, "k": 0, "n": 0, "a": "0.9", "p": 6, "e": "0.7", "x": 0.5**0.5}
    printed = {
        "source_amplitude": (
            2.3429507956756e-4 - 6.558414440995e-5j,
            2.514245910610e-4 + 7.873190501655e-5j,
        ),
        "flux": (1.091733011300e-6, -2.84381487843e-9),
        "angular_flux": (3.324033375479e-5, -8.65865140262e-8),
        "carter_flux": (5.890504443030e-5, -1.53439568128e-7),
    }
    for stem, values in printed.items():
        for side, value in zip(SIDES, values, strict=True):
            check.agree(check.rough(f"{stem}_{side}", 13, **mode), value, digits=10)


@pytest.mark.regime("generic")
@pytest.mark.parametrize("side", SIDES)
def test_a_nearly_circular_orbit_gives_the_circle(check, side):
    name, mode = f"source_amplitude_{side}", {"l": 3, "m": 2, "a": "0.9"}
    near = check.rough(name, 22, **mode, k=0, n=0, p=5, e="1e-10", x=1 - Fraction(1, 10**20))
    check.agree(near, check.rough(name, 22, **mode, r=5), digits=18)


@pytest.mark.regime("spherical")
def test_at_no_spin_an_inclined_circle_radiates_as_a_flat_one(check):
    """The modes with m + k = 2 share one frequency, and are the mode m = 2 turned."""
    flat = check.rough("flux_infinity", 20, l=2, m=2, a=0, r=10)
    modes = [
        {"l": 2, "m": m, "k": 2 - m, "n": 0, "a": 0, "p": 10, "e": 0, "x": "0.6"}
        for m in range(-2, 3)
    ]
    energy, momentum, carter = (
        sum(check.rough(f"{stem}flux_infinity", 20, **x) for x in modes)
        for stem in ("", "angular_", "carter_")
    )
    total, rate = mp.sqrt(mp.mpf(100) / 7), flat * mp.mpf(10) ** 1.5  # L, and its flux
    check.agree(energy, flat, digits=19)
    check.agree(momentum, rate * 3 / 5, digits=19)
    check.agree(carter, 2 * total * rate * 16 / 25, digits=19)


@pytest.mark.regime("eccentric")
def test_peters_and_mathews(check):
    """Far out, the harmonic j = m + n has g(j, e) times the power of a circle of that period."""
    e, p, j = mp.mpf("0.3"), mp.mpf(10) ** 10, 3
    b = [mp.besselj(j + k, j * e) for k in range(-2, 3)]
    g = (b[0] - 2 * e * b[1] + 2 * b[2] / j + 2 * e * b[3] - b[4]) ** 2
    g += (1 - e * e) * (b[0] - 2 * b[2] + b[4]) ** 2 + 4 * b[2] ** 2 / (3 * j * j)
    case = {"l": 2, "k": 0, "a": "0.5", "p": 10**10, "e": "0.3", "x": 1}
    found = sum(2 * check.rough("flux_infinity", **case, m=m, n=j - m) for m in (-2, 0, 2))
    check.agree(found, j**4 * g / 5 * ((1 - e * e) / p) ** 5, digits=7)


@pytest.mark.regime("generic")
def test_the_mode_of_opposite_frequency(check):
    case = {"l": 3, "a": "0.6", "p": 9, "e": "0.2", "x": "0.7"}
    one, other = (
        check.rough("source_amplitude_infinity", 14, **case, m=2 * sign, k=sign, n=-sign)
        for sign in (1, -1)
    )
    check.agree(other, (-1) ** (3 + 1) * one.conjugate(), digits=13)


@pytest.mark.regime("eccentric")
def test_a_tiny_mode_keeps_its_relative_digits(check):
    """At small e, an amplitude goes as e^n."""
    case = {"l": 2, "m": 2, "k": 0, "n": 6, "a": "0.5", "p": 10, "x": 1}
    one, two = (check.rough("source_amplitude_infinity", 12, **case, e=e) for e in ("1e-7", "2e-7"))
    check.that(abs(one) < 1e-40, "the mode is not tiny")
    check.agree(two / one, 64, digits=11)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("flux_infinity", {"m": 0, "k": 0, "n": 0}),
        ("flux_horizon", {"m": 1, "k": -1, "n": 0, "a": 0}),
        ("angular_flux_infinity", {"m": 0}),
        ("carter_flux_horizon", {"k": 0, "x": 1}),
        ("source_amplitude_infinity", {"e": 0}),
        ("source_amplitude_horizon", {"x": -1}),
        ("flux_infinity", {"a": 0, "m": 2}),
    ],
)
def test_what_is_exactly_zero(check, name, words):
    mode = {"l": 2, "m": 1, "k": 1, "n": 1, "a": "0.5", "p": 12, "e": "0.2", "x": "0.5"} | words
    check.that(check.value(name, **mode) == 0, "it is not 0")


@pytest.mark.regime("spherical")
def test_a_zero_of_wigners_function(check):
    """d²₁₁ vanishes at cos ι = 1/2, and the amplitude changes sign there."""
    mode = {"l": 2, "m": 1, "k": 0, "n": 0, "a": 0, "p": 10, "e": 0}
    below, at, above = (
        check.rough("source_amplitude_infinity", **mode, x=x)
        for x in ("0.4999999999", "0.5", "0.5000000001")
    )
    check.that(at == 0, "it is not 0")
    check.agree(below, -above, digits=7)


@pytest.mark.regime("scalar")
@pytest.mark.parametrize("side", SIDES)
def test_scalar_fluxes_by_two_routes(check, side):
    case = {"s": 0, "l": 3, "m": -1, "a": "0.9", "r": 4}
    for name in (f"flux_{side}", f"source_amplitude_{side}"):
        found, other = (check.rough(name, 16, **case, method=how) for how in ("heun", "teukolsky"))
        check.agree(found, other, digits=15)


@pytest.mark.regime("scalar")
def test_the_scalar_dipole(check):
    """Larmor's formula for a scalar charge is q² a²/3, with the acceleration r^-2."""
    found = 2 * check.rough("flux_infinity", 12, s=0, l=1, m=1, a=0, r=10**12)
    check.agree(found, mp.mpf(10) ** -48 / 3, digits=10)


@pytest.mark.parametrize("count", [8, 16, 32])
def test_the_trapezoid_bounds_hold(check, count):
    """1/(cosh 1 - cos ψ) has the mean 1/sinh 1, and an integral in closed form."""
    with working(200):
        strip, nodes, top = periodic.Strip(0.9), periodic.nodes(count), arb(1).cosh()

        def function(psi):
            return 1 / (top - psi.cos()) - 1 / arb(1).sinh()

        values, bound = [*map(function, nodes)], strip.bound(function)
        check.that(bound > abs(function(acb(0, 0.9))), "the bound on the edge is too small")
        error = abs(sum(values) / len(values))
        check.that(error < bound * strip.error(count), "the mean's bound is too small")
        for psi, found in zip(nodes, strip.integrals(values, bound), strict=True):
            true = (2 * ((psi / 2).tan() / arb(0.5).tanh()).atan() - psi) / arb(1).sinh()
            check.that(found.overlaps(true.real), "an integral is not enclosed")


def test_a_phase_is_bounded_on_the_strip(check):
    """The phase with the derivative 1 + cos ψ / 4 is ψ + sin ψ / 4."""
    with working(100):
        strip = periodic.Strip(0.1)
        _, _, ball = source._phases(strip, lambda psi: 1 + psi.cos() / 4, 1)
        edges = [acb(k / 2, side * strip.width) for k in range(-7, 8) for side in (1, -1)]
        values = [(acb(0, 1) * (psi + psi.sin() / 4)).exp() for psi in edges]
        check.that(all(map(ball.contains, values)), "the ball misses a value on the edge")


def _legs(words):
    x = case_of("source_amplitude_infinity", words).record()
    path, wave = geodesic.geodesic(x.orbit), scattering(x.wave)
    found = source.Source(path, wave, x.k, x.n)
    return found, found.radial(True)[0], found.polar(unit_harmonic(x.wave.spheroid, False)[0])


MODE = {"l": 3, "m": 2, "k": 1, "n": 2, "a": "0.9", "p": 6, "e": "0.5", "x": "0.4"}


@pytest.mark.regime("generic")
def test_too_few_nodes_widen_the_amplitude(check, monkeypatch):
    """The phases stay exact, so only the bound on the double sum can hold the true value."""
    with working(300):
        found, radial, polar = _legs(MODE)
        true = found.mean(radial, polar)
        for leg in (radial, polar):
            for row in leg.rows:
                inside = (abs(x) < abs(y).upper() for x, y in zip(row, leg.bounds, strict=True))
                check.that(all(inside), "a bound is below its function")
        monkeypatch.setattr(periodic.Strip, "count_for", lambda *_: 48)
        found, radial, polar = _legs(MODE)
        rough = found.mean(radial, polar)
        check.that(rough.overlaps(true), "the ball does not hold the true value")
        error = found._error(radial, polar).upper()
        check.that(rough.rad() >= error > abs(rough.mid() - true), "the sum has no bound")


@pytest.mark.regime("spherical")
@pytest.mark.parametrize(("m", "x"), [(1, "0.05"), (-3, "0.05"), (2, "-0.05"), (-1, "-0.05")])
def test_the_poles_inside_the_polar_strip_are_removable(check, m, x):
    """They lie 0.05 from the real axis. If they were poles, these nodes would give two digits."""
    mode = {"l": 3, "m": m, "k": 1, "n": 0, "a": "0.9", "p": 8, "e": 0, "x": x}
    few, more = (check.rough("source_amplitude_infinity", digits, **mode) for digits in (12, 30))
    check.agree(few, more, digits=12)


@pytest.mark.regime("generic")
def test_the_radial_solution_stays_within_gronwalls_bound(check):
    dice = random.Random(1)
    with working(200):
        found = _legs(MODE)[0]
        start = found.wave.at(Fraction(6))[0]
        for _ in range(6):
            r = Fraction(dice.randint(25, 400), 10)
            balls = found._grown(acb(6), start, acb(arb(r.numerator) / r.denominator))
            for ball, true in zip(balls, found.wave.at(r)[0], strict=True):
                check.that(abs(true) < ball.real.upper(), f"it is not bounded at r = {r}")


@pytest.mark.parametrize("terms", [2, 9, 200])
def test_the_series_of_the_kernels_hold_their_sums(check, terms):
    radii, shifts = [acb(1.25), acb(4)], [acb(0, 0.75), acb(0, -0.125), acb(0, 0.5)]
    rows = [[acb(1), acb(k, -2)] for k in range(3)]
    with working(200):
        found = source._by_series(radii, shifts, rows, arb(1.25), terms)
        for r, sums in zip(radii, found, strict=True):
            kernels = [[(r - x) / (r + x), 1 / (r + x), (r - x) / (r + x) ** 2] for x in shifts]
            exact = acb_mat(kernels).transpose() * acb_mat(rows)
            check.that(acb_mat(sums).overlaps(exact), f"they do not hold {exact}")
            check.that(terms < 200 or max(x.rad() for x in sums[2]) < 1e-38, "they are wide")
