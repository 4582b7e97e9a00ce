"""The angular problem, and the Jacobi limits of both problems."""

import mpmath as mp
import pytest

import kerrsp
from kerrsp.validation import paper

claim = pytest.mark.claim
LABELS = [(-2, 2, 2), (-2, 5, -3), (-1, 2, 0), (0, 0, 0), (0, 3, 1), (1, 4, 4), (2, 3, -1)]
labels = pytest.mark.parametrize(("s", "l", "m"), LABELS)
spin_weights = pytest.mark.parametrize(
    "s", [pytest.param(s, marks=pytest.mark.regime(f"s = {s}")) for s in (0, 1, 2)]
)


def slope_at_zero(check, s, l, m):
    def eigenvalue(c, digits):
        return kerrsp.spheroidal_eigenvalue(s=s, l=l, m=m, c=c, digits=digits)

    return check.derivatives(eigenvalue, "0")


@claim("Eq. B16", "corrected", "A0 = +(l-s)(l+s+1)")
@pytest.mark.parametrize(("s", "l", "m"), [x for x in LABELS if x[0] != x[1]])
def test_closed_form_is_the_limit(check, s, l, m):
    places = min(check.work + 5, 300)
    nearby = check.value("spheroidal_eigenvalue", s=s, l=l, m=m, c=f"1e-{places}")
    check.refuted(-(l - s) * (l + s + 1), nearby)
    check.agree((l - s) * (l + s + 1), nearby, digits=min(check.digits, 295))
    check.agree(check.value("spheroidal_eigenvalue", s=s, l=l, m=m, c=0), (l - s) * (l + s + 1))


@labels
def test_approach_to_the_limit(check, s, l, m):
    """Perturbation theory to second order in c."""

    def h(j):
        return (
            mp.mpf(2 * (j * j - m * m) * (j * j - s * s) ** 2) / (2 * (4 * j * j - 1) * j**3)
            if j
            else 0
        )

    _, first, second = slope_at_zero(check, s, l, m)
    expected = -2 * m * s * s / mp.mpf(l * (l + 1) or 1), 2 * (2 * h(l + 1) - 2 * h(l) - 1)
    check.agree([first, second], list(expected))


@claim("Eqs. B10–B14, B17", "printed", "at c = 0 the solutions are Jacobi polynomials times η")
@labels
def test_jacobi_polynomials(check, s, l, m):
    alpha, beta, n, u = abs(m + s), abs(m - s), l - max(abs(m), abs(s)), mp.mpf("0.3")
    norm = 2 ** (alpha + beta + 1) * mp.gamma(n + alpha + 1) * mp.gamma(n + beta + 1)
    norm /= (2 * n + alpha + beta + 1) * mp.factorial(n) * mp.gamma(n + alpha + beta + 1)
    shape = mp.sqrt((1 - u) ** alpha * (1 + u) ** beta / norm) * mp.jacobi(n, alpha, beta, u)
    check.agree(check.value("spheroidal_harmonic", s=s, l=l, m=m, c=0, u="0.3"), shape)


@claim("Eqs. B19, B26–B31", "printed", "the tridiagonal Jacobi matrix gives A and S")
@labels
@pytest.mark.parametrize("c", ["0.4-0.1i", "-1.5-3i", "10"])
def test_against_spherical_harmonics(check, s, l, m, c):
    check.routes("spheroidal_eigenvalue", s=s, l=l, m=m, c=c)
    check.routes("spheroidal_harmonic", s=s, l=l, m=m, c=c, u="-0.35")


@claim("Eqs. B1–B6", "printed", "S = η g solves the angular equation")
@pytest.mark.parametrize(("s", "l", "m"), LABELS[1::2])
def test_angular_equation(check, s, l, m):
    case = {"s": s, "l": l, "m": m, "c": "1.2-0.7i"}
    values = check.derivatives(
        lambda u, d: kerrsp.spheroidal_harmonic(**case, u=u, digits=d), "0.3"
    )
    terms = paper.angular(s, m, paper.number(case["c"]), mp.mpf("0.3"), values)
    check.vanishes(*terms, check.value("spheroidal_eigenvalue", **case) * values[0])


def test_l_keeps_its_order_for_real_c(check):
    """Neighbours here differ by about e^(-2c), far less than they move in one step."""
    values = [check.value("spheroidal_eigenvalue", s=-1, l=l, m=1, c=18).real for l in range(1, 6)]
    check.that(values == sorted(set(values)), f"l does not order the eigenvalues: {values}")


def test_l_follows_the_straight_line(check):
    """Lines that pass either side of the branch point near 2.6017 + 1.8248i swap l = 0 and 2."""

    def value(l, turn):
        c = (2.60167 + 1.82477j) * (1.5 + turn)
        return complex(kerrsp.spheroidal_eigenvalue(s=0, l=l, m=0, c=c, digits=10))

    check.that(abs(value(0, 1e-4j) - value(2, -1e-4j)) < 0.02, "the curves do not swap")
    check.that(abs(value(0, 1e-4j) - value(0, -1e-4j)) > 1, "the line passes no branch point")


@claim("Eq. 60b", "printed", "as ω → 0 the moments tend to the Beta function, for s ≥ 0")
@spin_weights
def test_moments_tend_to_beta(check, s):
    point = {"s": s, "m": 2, "a": "0.6"}
    x, places = paper.Radial(point | {"omega": 0}), min(check.work + 6, 300)
    beta = [mp.beta(1 + x.B0 + p, 1 + x.B1) for p in range(6)]
    for omega, digits in ((0, None), (f"1e-{places}-1e-{places}i", min(check.digits, 290))):
        found = kerrsp.RadialOperator(**point, omega=omega, digits=check.work).moments(6)
        check.agree(found, [b / beta[1] for b in beta], digits)


@claim(
    "Eq. 60b", "corrected", "for s < 0 the moments all tend to 1 as ω → 0, not to the Beta function"
)
@pytest.mark.regime("s = -1")
def test_moments_for_negative_s(check):
    point, places = {"s": -1, "m": 2, "a": "0.6"}, min(check.work + 6, 300)
    x = paper.Radial(point | {"omega": 0})
    found = check.value("moment", **point, omega=f"1e-{places}", p=3)
    check.refuted(mp.rf(2 + x.B0, 2) / mp.rf(3 + x.B0 + x.B1, 2), found)
    check.agree(1, found, digits=min(check.digits, 290))


@spin_weights
def test_polynomials_without_b2(check, s):
    """y = (1-ξ)^j times a Jacobi polynomial; the general solver must approach the same λ."""
    point, p, xi = {"s": s, "m": 1, "a": "0.5"}, 5, mp.mpf("0.3")
    x, places = paper.Radial(point | {"omega": 0}), min(check.work + 6, 300)
    heun = kerrsp.RadialOperator(**point, omega=0, digits=check.work + 8).heun(p)
    for j in range(p + 1):
        jacobi = [mp.jacobi(p - j, x.B0, x.B1 + 2 * j + 1, z) for z in (1 - 2 * xi, 1)]
        found = paper.evaluate(heun.coefficients(j).to_mpmath(), xi)
        check.agree(found, (1 - xi) ** j * jacobi[0] / jacobi[1])
    small = kerrsp.RadialOperator(**point, omega=f"1e-{places}", digits=check.work).heun(p)
    nearby = sorted(small.eigenvalues().to_mpmath(), key=lambda value: value.real)
    check.agree(nearby, heun.eigenvalues(), digits=min(check.digits, 290))
