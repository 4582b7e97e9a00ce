"""Sums over modes: total fluxes and Hawking's rate; and the greybody factors in that."""

from fractions import Fraction

import mpmath as mp
import pytest
from flint import arb

import kerrsp
from kerrsp.numbers.precision import working
from kerrsp.numerics.shells import ModeSum


@pytest.mark.parametrize("a", ["0", "0.9", "-0.5"])
def test_the_total_flux_follows_the_post_newtonian_series(check, a):
    """Tagoshi, Shibata, Tanaka and Sasaki, arXiv:gr-qc/9603028, to v⁵ with v = r^(-1/2)."""
    q, v = mp.mpf(a), mp.mpf(10) ** -3
    series = 1 - mp.mpf(1247) / 336 * v**2 + (4 * mp.pi - 73 * q / 12) * v**3
    series += (33 * q * q / 16 - mp.mpf(44711) / 9072) * v**4
    series += (3749 * q / 336 - 8191 * mp.pi / 672) * v**5
    found = check.rough("total_flux_infinity", 17, a=a, r=10**6)
    check.agree(found, 32 * v**10 / 5 * series, digits=15)


def test_the_total_horizon_flux_far_out(check):
    """Poisson and Sasaki, arXiv:gr-qc/9412027; Tagoshi, Mano and Takasugi, arXiv:gr-qc/9711072."""
    v, q = mp.mpf(10) ** -5, mp.mpf("0.9")
    still, turning = (check.rough("total_flux_horizon", 12, a=a, r=10**10) for a in (0, "0.9"))
    check.agree(still, 32 * v**18 / 5, digits=9)
    check.agree(turning, -8 * v**15 / 5 * (q + 3 * q**3), digits=9)


@pytest.mark.parametrize("side", ["infinity", "horizon"])
def test_a_total_is_the_sum_of_every_mode(check, side):
    circle = {"a": "0.9", "r": 30}
    modes = [(l, m) for l in range(2, 11) for m in range(1, l + 1)]
    plain = sum(2 * check.rough(f"flux_{side}", 11, l=l, m=m, **circle) for l, m in modes)
    check.agree(check.rough(f"total_flux_{side}", 9, **circle), plain, digits=9)


def geometric(rate):
    def term(l, m, digits):
        return arb(rate) ** int(l) / 2 ** int(l - m)

    return ModeSum(term, Fraction(0), lambda l: [l - k for k in range(int(l) + 1)])


@pytest.mark.parametrize(("rate", "digits"), [("0.01", 30), ("0.3", 15), ("0.75", 2)])
def test_the_tail_of_a_known_sum_is_within_its_radius(check, rate, digits):
    found = geometric(rate).total(digits).real
    with working(200):
        true = 1 / ((1 - arb(rate)) * (1 - arb(rate) / 2))
        check.that(abs(found.mid() / true - 1) < arb(10) ** -(digits + 1), "it lacks digits")
        check.that(found.rad() > 0 and found.overlaps(true), "its radius is too small")


@pytest.mark.parametrize("rate", ["0.3", "0.75"])
def test_a_slow_sum_says_how_many_digits_it_allows(check, rate):
    with check.refuses(kerrsp.AccuracyError, "l ≤ 50 allows") as refusal:
        geometric(rate).total(40)
    allowed = refusal.value.allowed
    check.that(0 < -50 * mp.log10(rate) - allowed < 5, f"{allowed} is not about right")
    geometric(rate).total(allowed)


def test_a_hopeless_sum_is_refused_early(check):
    slow, asked = geometric("0.75"), set()

    def term(l, m, digits):
        asked.add(l)
        return slow.term(l, m, digits)

    with check.refuses(kerrsp.AccuracyError, "l ≤ 50 allows"):
        slow._replace(term=term).total(40)
    check.that(len(asked) < 15, f"it took {len(asked)} values of l")


def test_beside_the_light_ring(check):
    with check.refuses(kerrsp.AccuracyError, "l ≤ 50 allows 0 digits"):
        check.rough("total_flux_infinity", a=0, r="3.001")


@pytest.mark.parametrize("s", ["0", "0.5", "-1", "-1.5", "2"])
def test_greybody_factors_by_two_routes(check, s):
    l = abs(Fraction(s)) + 1
    case = {"s": s, "l": l, "m": l, "a": "0.9", "omega": "0.25"}
    found, other = (check.rough("greybody", 16, **case, method=x) for x in ("heun", "teukolsky"))
    check.agree(found, other, digits=15)
    check.that((0 < found.real < 1) == (l.denominator == 2), "only bosons are superradiant")


@pytest.mark.regime("Schwarzschild")
def test_the_second_route_does_not_lose_a_tiny_factor(check):
    case = {"s": 0, "l": 14, "m": 0, "a": 0, "omega": "0.1"}
    check.agree(*(check.rough("greybody", 2, **case, method=x) for x in ("heun", "teukolsky")), 2)


@pytest.mark.regime("Schwarzschild")
@pytest.mark.parametrize(
    ("s", "factor"), [("0", 16), ("0.5", 1), ("1", Fraction(64, 9)), ("2", Fraction(256, 225))]
)
def test_greybody_factors_at_low_frequency(check, s, factor):
    """Page, Phys. Rev. D 13, 198 (1976), for l = s at a = 0."""
    power = {"0": 2, "0.5": 2, "1": 4, "2": 6}[s]
    found = check.rough("greybody", 14, s=s, l=s, m=s, a=0, omega="1e-15")
    check.agree(found, mp.mpmathify(factor) * mp.mpf(10) ** (-15 * power), digits=13)


@pytest.mark.regime("Schwarzschild")
@pytest.mark.parametrize(
    ("s", "power", "digits"),
    [("0", 7.4387e-5, 4.5), ("0.5", 4.09e-5, 2.8), ("1", 1.6819e-5, 4.5), ("2", 1.9184e-6, 4.5)],
)
def test_hawkings_power(check, s, power, digits):
    """These are regression values: we have no published source for their digits.

    The rule is Gauss's, on 0 < ω < 1.
    """
    nodes, weights = mp.gauss_quadrature(40, "legendre01")
    rates = (check.rough("hawking_rate", 6, s=s, a=0, omega=mp.nstr(x, 12)) for x in nodes)
    found = sum(w * x * rate for x, w, rate in zip(nodes, weights, rates, strict=True))
    check.agree(found, power, digits=digits)


@pytest.mark.parametrize(("s", "a"), [("1", "0.9"), ("-0.5", "-0.7")])
def test_hawkings_rate_is_the_sum_of_its_formula(check, s, a):
    least, omega, delta = abs(Fraction(s)), mp.mpf("0.1"), mp.sqrt(1 - mp.mpf(a) ** 2)
    total = 0
    for l, m in (
        (least + j, k - least - j) for j in range(5) for k in range(int(2 * (least + j)) + 1)
    ):
        k = omega - mp.mpmathify(m) * mp.mpf(a) / (2 + 2 * delta)
        thermal = mp.exp(4 * mp.pi * k * (1 + delta) / delta) + (1 if least % 1 else -1)
        total += check.rough("greybody", 12, s=s, l=l, m=m, a=a, omega="0.1") / thermal
    found = check.rough("hawking_rate", 10, s=s, a=a, omega="0.1")
    check.agree(found, total / (2 * mp.pi), digits=10)


@pytest.mark.parametrize(("s", "omega"), [("0", "0.02"), ("0.5", "0.0001")])
def test_hawkings_rate_by_two_routes(check, s, omega):
    case = {"s": s, "a": "0.8", "omega": omega}
    check.agree(
        *(check.rough("hawking_rate", 3, **case, method=x) for x in ("heun", "teukolsky")), 3
    )


def test_hawkings_rate_at_a_threshold(check):
    """At a = 0.6, ω = 1/6 is the threshold of m = 1, where a term is 0/0."""
    at, beside = (
        check.rough("hawking_rate", 12, s=0, a="0.6", omega=Fraction(1, 6) + shift)
        for shift in (0, Fraction(1, 10**15))
    )
    check.agree(at, beside, digits=12)


def test_hawkings_rate_is_refused_at_once_beyond_the_last_mode(check, monkeypatch):
    monkeypatch.setattr(ModeSum, "total", None)
    with check.refuses(kerrsp.AccuracyError, "l ≤ 50 allows 0 digits"):
        kerrsp.hawking_rate(s=1, a=0.9, omega=26, digits=6)
