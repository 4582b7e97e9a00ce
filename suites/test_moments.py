"""Direct integration on the contour against Tricomi's U, with mpmath's U as a third witness."""

import mpmath as mp
import pytest

import kerrsp
from kerrsp.validation import paper

claim = pytest.mark.claim
FUNDAMENTAL = {"s": -2, "m": 2, "a": "0.7", "omega": "0.532600243551-0.080792873155i"}


def raw_moment(x, p):
    """Eq. 47c, in mpmath."""
    return mp.exp(x.B2) * mp.gamma(x.B0 + p + 1) * mp.hyperu(1 + x.B0 + p, -x.B1, -x.B2)


@claim("Eqs. 43, 47, 49", "printed", "the moments are Γ U, as direct integration confirms")
@pytest.mark.parametrize("p", [0, 7])
def test_contour_against_u(check, point, p):
    check.routes("moment", **point, p=p)


@claim("Eqs. 43, 47, 49", "printed", "the moments are Γ U, as direct integration confirms")
def test_u_against_mpmath(check, point):
    with mp.workdps(check.work + 20):
        x = paper.Radial(point)
        check.agree(check.value("moment", **point, p=4), raw_moment(x, 4) / raw_moment(x, 1))


def test_recurrence_against_u(check, point):
    table = kerrsp.RadialOperator(**point, digits=check.work).moments(61)
    for p in (0, 2, 60):
        check.agree(table[p], check.value("moment", **point, p=p))


@claim("Eqs. 45, 46, 48", "printed", "a scalar product is a sum over moments")
def test_scalar_product(check, point):
    check.routes("scalar_product", **point, f="1,-2,0.5i", g="3,0,1+1i,-1")


@claim("Eqs. 45, 46, 48", "printed", "a scalar product is a sum over moments")
@pytest.mark.regime("moderate spin")
def test_analytic_function(check):
    operator = kerrsp.RadialOperator(**FUNDAMENTAL, digits=check.work)
    table = operator.moments(check.work + 20).to_mpmath()
    series = sum(m / (mp.factorial(p) * 2**p) for p, m in enumerate(table))
    check.agree(operator.integrate(lambda xi: mp.exp(xi / 2)), series)


@pytest.mark.regime("moderate spin")
def test_pole_in_the_way_is_refused(check):
    operator = kerrsp.RadialOperator(**FUNDAMENTAL, digits=12)
    with check.refuses(kerrsp.SingularError, "singularity"):
        operator.integrate(lambda xi: 1 / (xi - 0.5 - 0.25j))


@pytest.mark.regime("high overtone")
def test_at_a_named_mode(check):
    check.routes("moment", s=2, l=2, m=2, n=6, a="0.7", p=3)


@claim("Eq. 44", "printed", "U in terms of Kummer's M")
def test_u_from_m(check):
    x, y, z = map(paper.number, ("0.7-0.2i", "2.3+1i", "-0.2-1.5i"))
    first = mp.gamma(1 - y) / mp.gamma(x - y + 1) * mp.hyp1f1(x, y, z)
    second = mp.gamma(y - 1) / mp.gamma(x) * z ** (1 - y) * mp.hyp1f1(x - y + 1, 2 - y, z)
    check.agree(check.value("tricomi_u", a="0.7-0.2i", b="2.3+1i", z="-0.2-1.5i"), first + second)


@claim("Eq. 67", "corrected", "U → Γ(1-y)/Γ(x-y+1) as z → 0 only for Re y < 1")
def test_u_at_small_argument(check):
    def both(y):
        limit = mp.gamma(1 - mp.mpf(y)) / mp.gamma(2.5 - mp.mpf(y))
        return limit, check.value("tricomi_u", a="1.5", b=y, z="1e-30")

    check.refuted(*both("4.3"))
    check.that(
        check.measure(*both("-4.3")) > min(29, check.digits), "the limit fails for y < 0 too"
    )


@claim("Eqs. 68, 69", "corrected", "large moments follow a Bessel K of 2√(-B2 p), not p^(-1-B1)")
@pytest.mark.regime("moderate spin")
def test_large_moments(check):
    with mp.workdps(30):
        x, misses = paper.Radial(FUNDAMENTAL), []
        for p in (100, 1000, 10000):
            exact = check.value("moment", **FUNDAMENTAL, p=p) * raw_moment(x, 1)
            u = 1 + x.B0 + p + x.B1 / 2
            bessel = 2 * mp.exp(x.B2 / 2) * (-x.B2 / u) ** ((1 + x.B1) / 2)
            misses.append(abs(bessel * mp.besselk(1 + x.B1, 2 * mp.sqrt(-x.B2 * u)) / exact - 1))
            check.refuted(mp.exp(x.B2) * p ** (-1 - x.B1) * mp.gamma(1 + x.B1), exact, within=0.5)
    check.that(
        misses[0] > 2.5 * misses[1] > 6 * misses[2] and misses[2] < 0.01, f"K misses {misses}"
    )


@claim("Eq. 70", "corrected", "the ratio of moments for s = 2 and s = -2 falls as p^-4, not p^-8")
@pytest.mark.regime("moderate spin")
def test_ratio_between_spin_weights(check):
    def ratio(p):
        up, down = (check.value("moment", **FUNDAMENTAL | {"s": s}, p=p) for s in (2, -2))
        return abs(up / down)

    power = mp.log(ratio(10000) / ratio(5000), 2)
    check.refuted(-8, power, within=0.5)
    check.that(abs(power + 4) < 0.05, f"the power is {power}")
