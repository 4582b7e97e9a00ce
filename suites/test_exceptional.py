"""Exceptional cases: each gives the right value, or an error that names the cause."""

import mpmath as mp
import pytest

import kerrsp
from kerrsp.validation import paper

claim = pytest.mark.claim
SPECIAL = {"s": -2, "m": 0, "a": 0, "omega": "-2i"}


def beside(check, point, shift=1):
    """The same point a hair to the side Re ω > 0, and the digits that its values share."""
    places = min(check.work + 12, 300)
    omega = paper.number(point["omega"]) + shift * mp.mpf(10) ** -places
    return point | {"omega": omega}, min(check.digits, places - 15)


def is_limit(check, quantity, point, **more):
    nearby, digits = beside(check, point)
    check.agree(
        check.value(quantity, **point, **more), check.value(quantity, **nearby, **more), digits
    )


@claim("Eq. 59", "printed", "at ω = 0, W has a pole at ξ = 1 if Re B1 < 0, and the spiral fails")
def test_zero_frequency(check):
    point = {"m": 2, "a": "0.5", "omega": 0}
    with check.refuses(kerrsp.SingularError, "pole at ξ = 1.*heun_eigenvalue"):
        kerrsp.moment(**point, s=-2, p=2)
    with check.refuses(kerrsp.SingularError, "ω = 0.*contour"):
        kerrsp.moment(**point, s=2, p=2, method="spiral")
    with check.refuses(kerrsp.SingularError, "no discrete spectrum"):
        kerrsp.radial_eigenvalue(**point, s=2, near=0)
    with check.refuses(kerrsp.SingularError, "no wave"):
        kerrsp.in_incidence(**point, s=2, l=2)
    check.routes("moment", **point, s=2, p=4)
    check.routes("radial_in", **point, s=-2, l=2, r=3)


@pytest.mark.parametrize(("m", "a"), [(0, "0"), (2, "0.7")])
def test_imaginary_frequency(check, m, a):
    """U is on its cut. The value is the limit from Re ω > 0, and differs from the other side."""
    point = {"s": -2, "m": m, "a": a, "omega": "-0.3i"}
    check.routes("moment", **point, p=3)
    is_limit(check, "moment", point, p=3)
    is_limit(check, "radial_up", point, l=2, r=3)
    check.routes("radial_eigenvalue", **point, near=1)
    other = check.value("moment", **beside(check, point, -1)[0], p=3)
    check.that(check.measure(other, check.value("moment", **point, p=3)) < 6, "there is no cut")


@claim("Eqs. 61b, 62b", "corrected", "the moments are finite when 1 + B1 is a negative integer")
def test_integer_b1(check):
    point = {"s": -2, "m": 2, "a": "0.7", "omega": "-0.25i"}
    x = paper.Radial(point)
    check.agree(1 + x.B1, -4)
    check.routes("moment", **point, p=3)
    approximation = (
        mp.gamma(1 + x.B0) * mp.gamma(1 + x.B1 + mp.mpf("1e-30")) / mp.gamma(2 + x.B0 + x.B1)
    )
    check.refuted(
        approximation, mp.gamma(1 + x.B0) * check.value("tricomi_u", a=1 + x.B0, b=5, z=-x.B2)
    )


@claim("Eq. 61a", "corrected", "Γ has a pole at 1 + B0 + p = 0 too")
def test_pole_at_zero(check):
    point = {"s": 0, "m": 0, "a": 0, "omega": "-0.25i"}
    check.agree(check.value("operator_constants", **point)[5], -1)
    with check.refuses(kerrsp.SingularError, r"pole of Γ.*⟨ξ\^1⟩ vanishes"):
        kerrsp.moment(**point, p=0)
    near, nearer = (
        check.value("moment", **point | {"omega": f"1e-{k}-0.25i"}, p=0) for k in (20, 40)
    )
    check.refuted(near, nearer, within=0.1)
    check.that(abs(abs(nearer / near) / 1e20 - 1) < 1e-10, "it is not a simple pole")


@claim("Eq. 62a", "corrected", "poles of Γ need m a = 0, not a = 0")
@pytest.mark.regime("m = 0")
def test_pole_at_nonzero_spin(check):
    point = {"s": -2, "m": 0, "a": "0.6", "omega": "-2i"}
    check.agree(check.value("operator_constants", **point)[5], -7)
    check.refuted(0, mp.mpf(point["a"]))
    with check.refuses(kerrsp.SingularError, "pole in ω"):
        kerrsp.radial_in(**point, l=2, r=3)
    check.routes("moment", **point, p=3)
    is_limit(check, "moment", point, p=3)
    check.that(not kerrsp.moment(**point, p=7), "a moment past the poles does not vanish")


def test_whole_b0(check):
    """The keyhole's factor exp(2πi B0) - 1 vanishes, but the integral converges as it is."""
    check.routes("moment", s=-2, m=0, a=0, omega="0.5i", p=3)


@claim(
    "Sec. on Heun polynomials",
    "printed",
    "at the algebraically special ω they solve the full equation",
)
@pytest.mark.regime("Schwarzschild")
@pytest.mark.parametrize(("s", "p"), [(-2, 7), (2, 7)])
def test_algebraically_special(check, s, p):
    point, value = SPECIAL | {"s": s}, (2 - s) * (3 + s)
    x = paper.Radial(point)
    check.agree(x.mu(p), x.C1)
    heun = kerrsp.RadialOperator(**point, digits=check.work + 8).heun(p)
    shifted = [abs(x.C0 + x.C1 + each - value) for each in heun.eigenvalues().to_mpmath()]
    k = shifted.index(min(shifted))
    y = heun.coefficients(k).to_mpmath()
    check.agree([*x.full(y), *y], [*(value * c for c in y), 0, *y])


@pytest.mark.regime("Schwarzschild")
def test_algebraically_special_is_no_mode(check):
    with check.refuses(kerrsp.SingularError, "algebraically special.*omega"):
        kerrsp.omega(s=-2, l=2, m=-2, n=8, a=0)
    with check.refuses(kerrsp.SingularError, "norm of u_6 vanishes.*heun_eigenvalue"):
        kerrsp.canonical_coefficients(**SPECIAL, p=6)
    check.agree(check.value("radial_eigenvalue", **SPECIAL, near=4), 4)


def test_vanishing_norm(check):
    """Past the pole the matrix splits, and the lower block's polynomials meet only zero moments."""
    point = {"s": 0, "m": 0, "a": "0.6", "omega": "0/1-2/3i"}
    heun, x = (
        kerrsp.RadialOperator(**point, digits=check.work + 8).heun(4),
        paper.Radial(point | {"omega": -2j / mp.mpf(3)}),
    )
    lower = []
    for k, value in enumerate(heun.eigenvalues().to_mpmath()):
        y = heun.coefficients(k).to_mpmath()
        check.agree(x.differential(y), paper.times([value, x.mu(4)], y))
        lower += [k] * (y[0] == 0)
    check.that(len(lower) == 2, f"the lower block has the polynomials {lower}")
    with check.refuses(kerrsp.SingularError, "norm.*vanishes.*heun_coefficients"):
        heun.norm(lower[0])


@pytest.mark.regime("m = 0")
def test_equal_imaginary_parts(check):
    """A real matrix: its real eigenvalues tie in Im λ, and are ordered by Re λ."""
    point = {"s": 2, "m": 0, "a": "0.5", "omega": "0.3i"}
    values = kerrsp.RadialOperator(**point, digits=check.work).heun(5).eigenvalues().to_mpmath()
    check.that(sum(x.imag == 0 for x in values) > 1, "no two eigenvalues tie")
    check.that(values == sorted(values, key=lambda x: (x.imag, x.real)), "they are out of order")
    for k in (0, 3):
        check.routes("heun_eigenvalue", **point, p=5, k=k)


def test_coinciding_eigenvalues(check):
    """At ω = 0 and s = -2, λ + μ_p = j (j - 3) takes the values 0 and -2 twice each."""
    point = {"s": -2, "m": 1, "a": "0.5", "omega": 0}
    heun, x = kerrsp.RadialOperator(**point, digits=check.work + 8).heun(4), paper.Radial(point)
    values = heun.eigenvalues().to_mpmath()
    check.agree([value + x.mu(4) for value in values], [-2, -2, 0, 0, 4])
    y = heun.coefficients(0).to_mpmath()
    check.agree(x.differential(y), paper.times([values[0], x.mu(4)], y))
    with check.refuses(kerrsp.AccuracyError, "heun_eigenvalue"):
        heun.gram()


def test_zero_of_the_first_moment(check):
    """At ω = 0 and m = 0, B0 = -s. For s = 1, ⟨ξ^1⟩ / ⟨ξ^0⟩ vanishes."""
    with check.refuses(kerrsp.AccuracyError, r"⟨ξ\^1⟩"):
        kerrsp.moment(s=1, m=0, a="0.5", omega=0, p=2)


def test_canonical_polynomials_at_integer_c4(check):
    """The fast recurrence would divide by zero, so Chebyshev's algorithm takes over."""
    point = {"s": -2, "m": 0, "a": "0.6", "omega": "0/1-6/17i"}
    check.agree(check.value("operator_constants", **point)[4], -2)
    u = [check.value("canonical_coefficients", 15, **point, p=p) for p in range(4)]
    table = [check.value("moment", 15, **point, p=p, method="contour") for p in range(7)]
    check.agree([[paper.bracket(f, g, table) for g in u] for f in u], mp.eye(4).tolist())
