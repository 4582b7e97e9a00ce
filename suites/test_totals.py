"""The total fluxes of bound orbits: published values, limits, and the rule that ends a sum."""

import random
from fractions import Fraction
from itertools import product

import mpmath as mp
import numpy as np
import pytest

import kerrsp
from kerrsp.maths.orbits import doubles, lines
from kerrsp.problem.orbit import Orbit
from kerrsp.quantities import orbit_sums, radiation

TOTALS = [
    f"total_{stem}flux_{side}"
    for side in ("infinity", "horizon")
    for stem in ("", "angular_", "carter_")
]


def orbit(words):
    return Orbit(*map(Fraction, words.split()))


def random_orbit(seed, most_e, is_inclined):
    dice = random.Random(seed)
    a, e = (Fraction(dice.randint(5, 95), 100) * y for y in (1, Fraction(most_e)))
    x = Fraction(dice.randint(-95, 95), 100) if is_inclined else Fraction(dice.choice([1, -1]))
    edge = float(kerrsp.separatrix(a=a, e=e, x=x, digits=4))
    return Orbit(a, Fraction(round(edge + dice.uniform(2, 12))), e, x)


@pytest.mark.regime("eccentric")
def test_peters_and_mathews(check):
    """Far out, the rates of Peters, Phys. Rev. 136, B1224 (1964), for a turned orbit."""
    e, x, p = mp.mpf("0.4"), mp.mpf("0.6"), mp.mpf(10) ** 9
    case = {"a": "0.9", "p": 10**9, "e": "0.4", "x": "0.6"}
    unit = 32 * (1 - e * e) ** 1.5 / 5
    energy = unit * (1 + 73 * e * e / 24 + 37 * e**4 / 96) / p**5
    momentum = unit * (1 + 7 * e * e / 8) / p**3.5
    due = energy, x * momentum, 2 * (1 - x * x) * mp.sqrt(p) * momentum
    for name, value in zip(TOTALS, due, strict=False):
        check.agree(check.rough(name, 7, **case), value, digits=7)


@pytest.mark.regime("scalar")
def test_the_monopole_and_dipole_of_a_distant_charge(check):
    """Far out, Larmor's formula for a scalar charge gives ⟨acceleration²⟩/3."""
    e, p = mp.mpf("0.4"), mp.mpf(10) ** 9
    larmor = (1 - e * e) ** 1.5 * (1 + e * e / 2) / (3 * p**4)
    total = check.rough("total_flux_infinity", 7, s=0, a="0.9", p=10**9, e="0.4", x="0.6")
    check.agree(total, larmor, digits=7)


@pytest.mark.regime("scalar")
@pytest.mark.parametrize("name", [x for x in TOTALS if "carter" not in x])
def test_a_scalar_circle_is_the_sum_of_its_modes(check, name):
    """Each mode is computed alone by the witness, with no rule for where to stop."""
    of_mode = getattr(kerrsp, name.removeprefix("total_"))
    labels = [(l, m) for l in range(1, 6) for m in range(l, 0, -2)]
    modes = [
        of_mode(s=0, l=l, m=m, a="0.6", r=300, digits=9, method="teukolsky") for l, m in labels
    ]
    check.agree(check.rough(name, 8, s=0, a="0.6", r=300), 2 * sum(modes), digits=8)


@pytest.mark.slow
@pytest.mark.regime("scalar")
def test_a_scalar_sum_ends_where_a_much_longer_one_does(check):
    path = orbit("0.7 12 0.1 -0.4")
    box = product(range(8), range(-7, 8), range(-10, 11), range(-7, 8))
    labels = [(l, m, k, n) for l, m, k, n in box if abs(m) <= l and (l + m + k) % 2 == 0]
    forward = [mode for mode in labels if mode[1:] > (0, 0, 0)]
    whole = 2 * doubles.fluxes(path, np.array(forward).T, 0)[0].sum(axis=1)
    for name, value in zip(TOTALS, whole, strict=True):
        check.agree(check.rough(name, 3, s=0, **vars(path)), value, digits=3)


@pytest.mark.regime("Schwarzschild")
@pytest.mark.parametrize(("r", "value"), [(10, "6.1516316785e-5"), (6, "9.4033935628e-4")])
def test_both_ends_of_a_circle(check, r, value):
    """Akcay et al., arXiv:1912.09461."""
    found = sum(check.rough(name, 11, a=0, r=r) for name in TOTALS[::3])
    check.agree(found, mp.mpf(value), digits=10)


@pytest.mark.slow
@pytest.mark.regime("eccentric")
def test_an_eccentric_orbit_in_the_strong_field(check):
    """The README of GeneralizedSasakiNakamura.jl, whose energy flux has 6.7 right digits.

    docs/orbits.md accounts for the difference.
    """
    printed = 7.457786958522503e-4, 6.759517407137998e-3, 0
    printed += -8.777498498324929e-6, -7.361786698869744e-5, 0
    for name, value in zip(TOTALS, printed, strict=True):
        found = check.rough(name, 5, a="0.9", p=6, e="0.7", x=1)
        check.agree(found, value, digits=5) if value else check.that(found == 0, "it is not 0")


@pytest.mark.slow
@pytest.mark.regime("generic")
def test_at_no_spin_the_whole_sum_is_a_turned_one(check):
    """A total at a = 0 comes from the equator. The sum over k knows nothing of that."""
    turned = orbit("0 30 0.1 -0.6")
    whole = orbit_sums.orbit_sum(turned, 6, "heun")
    for flux, name in enumerate(TOTALS):
        check.agree(check.rough(name, 6, **vars(turned)), float(whole.total(flux).real), digits=6)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("seed", "most_e", "is_inclined", "box"),
    [
        *((seed, "0.6", False, (11, 0, 70)) for seed in (1, 2, 3)),
        (4, 0, True, (10, 14, 0)),
        (5, "0.1", True, (7, 11, 8)),
    ],
)
def test_a_sum_ends_where_a_much_longer_one_does(check, seed, most_e, is_inclined, box):
    """The long sum takes every mode in a box, and has no rule."""
    path, (most_l, most_k, most_n) = random_orbit(seed, most_e, is_inclined), box
    ranges = (range(-x, x + 1) for x in (most_l, most_k, most_n))
    labels = [
        (l, *others)
        for others in product(*ranges)
        for l in range(max(2, abs(others[0])), most_l + 1)
        if others > (0, 0, 0)
    ]
    whole = 2 * doubles.fluxes(path, np.array(labels).T)[0].sum(axis=1)
    for name, value in zip(TOTALS, whole, strict=True):
        if is_inclined or "carter" not in name:
            check.agree(check.rough(name, 2, **vars(path)), value, digits=2)
            found = orbit_sums.total(path, radiation.FLUXES[TOTALS.index(name)], 2).real
            check.that(found.contains(value), f"{name} is outside its estimated error")


@pytest.mark.parametrize("side", ["below", "above"])
@pytest.mark.parametrize("ratio", [0.5, 0.99, 1, 1.1])
def test_what_lies_beyond_a_line_is_not_underestimated(check, ratio, side):
    """Each mode is `ratio` times the last, so a spectrum that does not fall has no finite rest."""
    line = lines.Harmonics(doubles.Path(orbit("0.9 6 0.7 1")), (2, 2, 0))
    some = range(50, 50 + 2 * line.block)
    values = np.tile(float(ratio) ** np.arange(len(some)), (6, 1))
    line.add(some, values if side == "above" else values[:, ::-1], 0 * values)
    true = ratio ** len(some) / (1 - ratio) if ratio < 1 else np.inf
    estimate = line.summary[3 if side == "above" else 2]
    check.that(all(estimate >= 0.999 * true), f"{estimate} is below the true rest, {true}")


@pytest.mark.parametrize(
    ("words", "modes"),
    [
        ("0.9 6 0.7 0.5", [(2, 2, 0, 9), (7, -3, 2, 30), (3, 1, 1, 70)]),
        ("0.35 11 0.48 1", [(30, 30, 0, 50), (50, 50, 0, 60)]),
        ("0.9 1e6 0.3 0.5", [(2, 2, -2, 0), (2, 1, 0, -1), (4, 3, 1, 2)]),
        ("0.99 1.2 0 1", [(2, 2, 0, 0), (40, 39, 0, 0)]),
        ("0 7.01 0.5 1", [(2, 2, 0, 3), (5, 4, 0, -9)]),
        ("-0.99999 7 0.1 -0.2", [(2, -2, 0, 0), (9, -2, 7, 1)]),
    ],
)
@pytest.mark.parametrize("s", [-2, 0])
def test_doubles_are_within_their_estimated_errors(check, words, modes, s):
    if s == 0:  # it has the modes of even parity, from l = 0
        modes = [(l + (l + m + k) % 2, m, k, n) for l, m, k, n in modes[:2]] + [(1, 1, 0, 0)]
    values, errors = doubles.fluxes(orbit(words), np.array(modes).T, s)
    for labels, found, error in zip(modes, values.T, errors.T, strict=True):
        sizes = np.where(error, error, 1).tolist()
        true = radiation.six_fluxes("heun", orbit(words), labels, sizes, 2, s)
        excess = abs(np.array([*map(float, true)]) - found) - error
        check.that(all(excess <= 0), f"the error of {labels} is more than its estimate")


@pytest.mark.slow
@pytest.mark.parametrize("words", ["0.9 3000 0.01 1", "0.9 3000 0 0.99"])
def test_totals_by_two_routes(check, words):
    for name in TOTALS:
        found, other = (
            check.rough(name, 2, **vars(orbit(words)), method=x) for x in ("heun", "teukolsky")
        )
        check.agree(found, other, digits=2) if found else check.that(other == 0, "it is not 0")


@pytest.mark.slow
@pytest.mark.regime("eccentric")
def test_digits_beyond_doubles(check):
    """The first terms in e² are known in closed form, so twenty digits need modes in balls."""
    e, p = mp.mpf(10) ** -6, mp.mpf(10) ** 10
    found, circle = (
        check.rough("total_flux_infinity", 20, a=0, p=10**10, e=y, x=1) for y in ("1e-6", 0)
    )
    check.agree((found / circle - 1) / e**2, mp.mpf(37) / 24, digits=7)
    check.agree(circle, 32 / p**5 / 5, digits=9)


@pytest.mark.parametrize(
    ("words", "limit"), [("0.9 6 0.7 0.5", "l ≤ 50"), ("0 20 0.95 1", r"\|n\| ≤ 2000")]
)
def test_too_many_digits_are_refused_before_the_sum(check, monkeypatch, words, limit):
    monkeypatch.setattr("kerrsp.maths.orbits.sums.spread", None)
    with check.refuses(kerrsp.AccuracyError, f"{limit} allows [1-9]"):
        check.rough(
            "total_carter_flux_horizon" if "0.5" in words else TOTALS[0], 30, **vars(orbit(words))
        )


@pytest.mark.slow
@pytest.mark.parametrize("words", ["0 3.5 0 1", "0.99 1.5 0 1", "0.5 3.2 0 1"])
def test_the_digits_that_are_allowed_can_be_had(check, words):
    with check.refuses(kerrsp.AccuracyError, "allows") as refusal:
        check.rough(TOTALS[0], 30, **vars(orbit(words)))
    digits = refusal.value.allowed
    found, fewer = (check.rough(TOTALS[0], x, **vars(orbit(words))) for x in (digits, digits - 2))
    check.agree(found, fewer, digits=digits - 2)


@pytest.mark.regime("polar")
def test_a_total_whose_terms_cancel_keeps_its_digits(check):
    """A polar orbit loses Lz only through the spin, and so in proportion to it."""
    one, two = (
        check.rough("total_angular_flux_infinity", 4, a=a, p=1000, e=0, x=0)
        for a in ("0.001", "0.002")
    )
    check.agree(two / one, 2, digits=3.6)
    check.that(check.rough("total_angular_flux_infinity", a=0, p=9, e=0, x=0) == 0, "it is not 0")


@pytest.mark.slow
@pytest.mark.thorough
def test_a_circle_beyond_the_range_of_doubles(check):
    found, fewer = (check.rough(TOTALS[1], digits, a="0.5", r=10**12) for digits in (101, 30))
    check.agree(found, fewer, digits=30)
