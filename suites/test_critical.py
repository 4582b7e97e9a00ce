"""The critical spins a*, where the spiral ceases to exist."""

import math
from fractions import Fraction
from functools import cache
from itertools import groupby, pairwise

import mpmath as mp
import pytest
from flint import acb, arb

import kerrsp
from kerrsp.census import checking
from kerrsp.census.certificate import Certificate
from kerrsp.maths.counts import pieces
from kerrsp.modes import chain, named
from kerrsp.numbers.exact import rational
from kerrsp.numbers.precision import widen, working
from kerrsp.numerics import chebyshev
from kerrsp.numerics.contraction import isolate
from kerrsp.problem.labels import Mode

claim = pytest.mark.claim
FUNDAMENTAL = {"s": -2, "l": 2, "m": 2, "n": 0}
MODES = [
    pytest.param(FUNDAMENTAL, id="2,2,0", marks=pytest.mark.regime("near-extremal")),
    pytest.param(FUNDAMENTAL | {"n": 5}, id="2,2,5", marks=pytest.mark.regime("high overtone")),
]


def squared_form(m, omega):
    """Eq. 54b."""
    return 4 * m * omega.real / (m * m + 4 * omega.real**2)


@claim("Eqs. 54–56", "printed", "at a*, Im B0 = 0 and a = 4mω / (m² + 4ω²)")
@pytest.mark.parametrize("label", MODES)
def test_both_conditions(check, label):
    (a,) = (x.real for x in check.value("critical_spin", 4, **label))
    omega = check.value("omega", 4, **label, a=a, method="leaver")
    check.agree(omega.real, label["m"] * a / (2 + 2 * mp.sqrt(1 - a * a)))
    check.agree(squared_form(label["m"], omega), a)


@pytest.mark.regime("high overtone")
def test_root_by_both_routes(check):
    check.routes("critical_spin", **FUNDAMENTAL | {"n": 5})


@claim(
    "Eq. 57", "corrected", "a* = 0.99757483364518… for (2,2,0); at 0.996632 Eq. 56 misses by 3.1e-5"
)
@pytest.mark.regime("near-extremal")
def test_quoted_spin(check):
    (a,) = (x.real for x in check.value("critical_spin", 4, **FUNDAMENTAL))
    check.refuted(mp.mpf("0.996632"), a, within=4)
    miss = squared_form(2, check.value("omega", **FUNDAMENTAL, a="0.996632")) - mp.mpf("0.996632")
    check.that(3.05e-5 < abs(miss) < 3.15e-5, f"Eq. 56 misses by {miss}")
    check.that(mp.nstr(a, 14) == "0.99757483364518", f"a* is {a}")
    check.agree(squared_form(2, check.value("omega", **FUNDAMENTAL, a=a)), a)


@claim("Eq. 51", "printed", "no spiral exists at a*, while U holds there")
@pytest.mark.parametrize("label", MODES)
def test_spiral_refuses(check, label):
    (a,) = kerrsp.critical_spin(**label, digits=check.work + 4)
    omega = kerrsp.omega(**label, a=a, digits=check.work)
    point = {"s": label["s"], "m": label["m"], "a": a, "omega": omega, "p": 3}
    with check.refuses(kerrsp.SingularError, r"a\*.*contour"):
        kerrsp.moment(**point, method="spiral", digits=12)
    check.routes("moment", **point)


@pytest.mark.regime("high overtone")
@pytest.mark.slow
def test_root_where_a_curve_leaves_the_axis(check):
    """The n = 8 curves start with Re ω = 0, below the threshold, and cross it at once."""
    label = FUNDAMENTAL | {"n": 8, "branch": 0}
    a = kerrsp.critical_spin(**label, digits=16)[0]
    check.that(0.0035 < float(a) < 0.006, f"the first root is {a}")
    omega = kerrsp.omega(**label, a=a, digits=16, method="leaver").to_mpmath()
    check.that(check.measure(squared_form(2, omega), a) > 14, "Eq. 56 does not hold there")


@pytest.mark.parametrize(("l", "m"), [(3, 3), (2, 1), (2, -2)])
def test_modes_without_one(check, l, m):
    label = {"s": -2, "l": l, "m": m, "n": 0}
    check.that(len(kerrsp.critical_spin(**label, digits=check.work)) == 0, "a root was found")
    for a in (0.5, 0.9, 0.99):
        threshold = m * a / (2 + 2 * (1 - a * a) ** 0.5)
        check.that(complex(kerrsp.omega(**label, a=a, digits=8)).real > threshold, f"below at {a}")


#: Values of θ = arcsin a. The short span from 1.5 holds a*.
ENDS = [Fraction(k, 256) for k in (0, 96, 192, 288, 345, 374, 384, 385, 391)]
SPANS = list(pairwise(ENDS))
#: Its piece is proved to these bits, which is far within `Root.alone`.
CROSSING_PLACES = 115


@cache
def piece(k):
    is_crossed = SPANS[k][0] == 1.5
    return chain.piece(Mode(**FUNDAMENTAL), SPANS[k], CROSSING_PLACES * is_crossed)


def threshold(theta):
    """m a / (2 r+), for m = 2."""
    return (theta / 2).tan()


def crossing():
    """The one root (θ, Im ω, A, conj A) of the mode's equations and of their conjugates."""

    def equations(x):
        theta, y, own, other = x
        found = pieces.wronskians(-2, 2, theta, [threshold(theta) + 1j * y, own], 1.6)
        theta, y, other = (z.conjugate() for z in (theta, y, other))
        mirror = pieces.wronskians(-2, 2, theta, [threshold(theta) + 1j * y, other], 1.6)
        return found + [z.conjugate() for z in mirror]

    def centre(accuracy):
        (a,) = kerrsp.critical_spin(**FUNDAMENTAL, digits=50, prove=False)
        omega, value = named.solve(named.ModeAtSpin(Mode(**FUNDAMENTAL), Fraction(a.re)), 50)
        return [acb(arb(a.re).asin()), acb(omega.imag), value, value.conjugate()]

    with working(CROSSING_PLACES):
        return isolate(equations, lambda accuracy: [x.mid() for x in centre(accuracy)])


@claim("Eq. 57", "derived", "on the whole curve (2,2,0) up to a = 0.999, a* is the only such spin")
@pytest.mark.regime("near-extremal")
@pytest.mark.parametrize("k", range(len(SPANS)))
@pytest.mark.slow
@pytest.mark.sampled(2)
def test_no_other_crossing(check, k):
    """On each proved piece, Re ω is off the threshold, or else the mode is where one root is."""
    found = piece(k)
    check.that(math.sin(ENDS[-1]) > 0.999, "the pieces end too soon")
    if k:
        check.that(found.continues(piece(k - 1)), "the pieces do not join")
    else:
        start = Certificate(
            Mode(**FUNDAMENTAL), Fraction(0), (Fraction("-0.16"), Fraction(0)), [found]
        )
        checking.check_chain(start)
        checking.counts(start.mode, start.strip)[0].prove()
    root = crossing() if found.radius_bits >= CROSSING_PLACES else None
    first, last = (arb(rational(x)) for x in SPANS[k])

    def side(middle, half):
        theta = (first + last + (last - first) * arb(middle, half)) / 2
        omega, value = (widen(x.over(middle, half).ball(), found.radius) for x in found.curves)
        if not (gap := omega.real - threshold(theta)).contains(0):
            return "above" if gap > 0 else "below"
        is_root = root and root.is_at([acb(theta), acb(omega.imag), value, value.conjugate()])
        return "a*" if is_root else None

    sides = [name for name, _ in groupby(chebyshev.covering(side))]
    expected = ["above", "a*", "below"] if root else ["above" if last <= 1.5 else "below"]
    check.that(sides == expected, f"the curve lies {sides}")
