"""The paper's spiral against Tricomi's U: 12 digits in each regime, and all of them in one."""

import mpmath as mp
import pytest
from flint import acb, arb

import kerrsp
from kerrsp.numbers.precision import working
from kerrsp.quantities.catalogue import case_of
from kerrsp.validation import paper
from kerrsp.witness import contours, spiral

claim = pytest.mark.claim
QUICK = {"s": 2, "m": 2, "a": "0", "omega": "0.37-0.09i"}
FIGURE_1 = [("0.7", 0.8530, 23.4621), ("0.99", 0.7105, 1.4010e-4), ("0.999", 0.1585, 2.5088e-4)]


def problem(point):
    return case_of("operator_constants", point).record().problem


def at_mode(n, a):
    return {"s": -2, "m": 2, "a": a, "omega": kerrsp.omega(s=-2, l=2, m=2, n=n, a=a, digits=12)}


@claim("Eqs. 33–35, 41", "printed", "the optimal spiral gives the scalar product")
def test_optimal_spiral(check, mode):
    """Near a* the spiral turns thousands of times, so two regimes are taken further from it."""
    mode = mode | ({"m": -1} if mode["n"] > 5 or mode["a"] == "0.999" else {})
    point = {key: mode[key] for key in "sma"} | {"omega": kerrsp.omega(**mode, digits=12)}
    found = kerrsp.moment(**point, p=3, method="spiral", digits=12)
    check.agree(found, check.value("moment", **point, p=3), digits=12)


@pytest.mark.regime("Schwarzschild")
def test_full_precision_without_normalising(check):
    """A constant factor in W_eff would cancel from normalised moments; here it cannot."""
    x = paper.Radial(QUICK)
    with working(4 * check.work + 40):
        integral = spiral.build(problem(QUICK)).integrate(lambda xi: [acb(1)], check.work + 12)[0]
    check.agree(integral, mp.gamma(1 + x.B0) * mp.hyperu(1 + x.B0, -x.B1, -x.B2))


@claim("Fig. 1", "printed", "the three quoted (K0, K2) give spirals that do not wind")
@pytest.mark.parametrize(("a", "k0", "k2"), FIGURE_1)
def test_constants_of_the_figure(check, a, k0, k2):
    point = at_mode(3, a)
    with working(110):
        found = spiral.integrate(problem(point), lambda xi: [acb(1)], 22, (k0, k2))[0]
        weight = contours.weight_of(problem(point))
        paths = (spiral.Spiral(weight, *ks) for ks in (spiral.choose(problem(point)), (k0, k2)))
        ours, theirs = (spiral.score(complex(path.x0), complex(path.x2)) for path in paths)
    check.agree(found, check.value("moment", **point, p=0), digits=12)
    check.that(ours <= theirs, f"the minimisation ends at S = {ours}, above the figure's {theirs}")


@claim("Eq. 39b", "corrected", "not every K2 > 0 serves: the spiral must not wind round ξ = ∞")
@pytest.mark.regime("moderate spin")
def test_winding(check):
    point = at_mode(0, "0.7")
    operator = kerrsp.RadialOperator(**point, digits=12)
    with check.refuses(kerrsp.SingularError, "winds"):
        operator.integrate(lambda xi: xi * xi, method="spiral", K0=0.5, K2=10)
    with working(120):
        path = spiral.Spiral(contours.weight_of(problem(point)), 0.5, 10)
        first, second = path.integrate(lambda xi: [xi, xi * xi], 24)
    right = check.value("moment", **point, p=2)
    check.refuted(second / first, right, within=1)
    check.agree(operator.integrate(lambda xi: xi * xi, method="spiral"), right, digits=12)


@claim("Eqs. 37–40, 52, 58", "printed", "x0 and x2 make W_eff vanish at both ends")
def test_coordinates(check, point):
    x = paper.Radial(point)
    x0, x2 = map(mp.mpc, spiral.coordinates(acb(x.B0), acb(x.B2), arb(0.75), arb(2.5)))
    check.agree(-1 + (1 + x.B0.real) * x0.real - x.B0.imag * x0.imag, 0.75)
    check.that(x0.real > 0, "Re x0 is not positive")
    gap = mp.mpf(10) ** -(check.work + 5)
    check.agree(gap * x.B2 * x2 / mp.expm1(x0 * mp.log1p(-gap)), -2.5)


@claim("Eqs. 36b, 50", "corrected", "W_eff lacks the factor x0 (-x2)^(1+B0) exp(B2 (1+x2))")
def test_effective_weight(check):
    x, x0, x2, z = paper.Radial(QUICK), mp.mpc(0.75, 0.125), mp.mpf(-0.5), mp.mpf("0.6")
    xi, slope = mp.diffs(lambda v: spiral.path(x0, x2, v), z, 1)
    right, y = check.value("weight", 5, **QUICK, xi=xi) * slope, z**x0
    printed = mp.exp(x.B2 * x2 / (y - 1)) * z ** (x0 * (x.B0 + 1) - 1) * (1 - y) ** x.B1
    printed *= (1 - (x2 + 1) * y) ** (-x.B0 - x.B1 - 2)
    check.refuted(printed, right)
    check.agree(printed * x0 * (-x2) ** (1 + x.B0) * mp.exp(x.B2 * (1 + x2)), right)
