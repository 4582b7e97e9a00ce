"""The operator in ξ is Teukolsky's, and its weight makes it symmetric."""

import mpmath as mp
import pytest

import kerrsp
from kerrsp.validation import paper

claim = pytest.mark.claim
F, G = [2, -1, 3j, 1], [1, 4, 0, -2j, 1]


@claim("Eqs. 10–16", "printed", "μ⁻¹ L_r μ is the operator in ξ, with C0…C4")
def test_similarity_transformation(check, point):
    radial, r = paper.Radial(point), mp.mpf("3.3")
    image = kerrsp.RadialOperator(**point, digits=check.work + 5).apply(F).to_mpmath()

    def dressed(f, x):
        return radial.scaling(radial.xi(x)) * paper.evaluate(f, radial.xi(x))

    terms = radial.teukolsky(r, list(mp.diffs(lambda x: dressed(F, x), r, 2)))
    check.agree(dressed(image, r), sum(terms))


@claim("Eqs. 16, 24", "printed", "the constants agree with those in Leaver's recurrence")
def test_constants_against_leaver(check, point):
    check.routes("operator_constants", **point)


@claim("Eqs. 20–25", "printed", "W solves (W p2)' = p1 W")
def test_weight_equation(check, point):
    radial, xi = paper.Radial(point), mp.mpf("0.3")
    w, slope, _ = check.derivatives(lambda x, d: kerrsp.weight(**point, xi=x, digits=d), "0.3")
    p1, p2, dp2 = (
        paper.evaluate(f, xi) for f in (radial.p1, radial.p2, paper.derivative(radial.p2))
    )
    check.vanishes(slope * p2, w * dp2, -p1 * w)
    check.routes("weight", **point, xi="0.4-0.7i")


@claim("Eqs. 30, 31", "printed", "W = μ² W0")
def test_weight_from_scaling(check, point):
    radial, xi = paper.Radial(point), mp.mpf("0.6")
    bare = xi**radial.s * (1 - xi) ** (-2 * (radial.s + 1))
    check.agree(check.value("weight", **point, xi="0.6"), radial.scaling(xi) ** 2 * bare)


@claim("Eqs. 29, 53", "printed", "B0 and Re B2 in terms of ω and τ")
def test_constants_in_physical_terms(check, point):
    b0, _, b2 = check.value("operator_constants", **point)[5:]
    x = paper.Radial(point)
    tau, w = -1 / x.omega.imag, x.omega.real
    turning = (x.a * x.m - 2 * w) / x.delta - 2 * w
    check.agree(b0, -(2 * (x.delta + 1) / (tau * x.delta) + x.s) + 1j * turning)
    check.agree([b2.real, b2], [4 * x.delta / tau, b2])


@claim("Eqs. 18, 19, 85, 86", "printed", "L and D are symmetric under the scalar product")
def test_self_adjoint(check, point):
    radial = paper.Radial(point)
    moments = kerrsp.RadialOperator(**point, digits=check.work + 15).moments(10).to_mpmath()
    for operator in (radial.full, radial.differential):
        check.agree(paper.bracket(F, operator(G), moments), paper.bracket(operator(F), G, moments))


@claim("Eq. 32", "corrected", "|W| does not make L symmetric, as W does")
def test_modulus_of_weight(check):
    """Here the integrals converge on 0 < ξ < 1 itself, so no choice of path is involved."""
    point = {"s": 0, "m": 1, "a": "0.5", "omega": "0.3+0.6i"}
    radial = paper.Radial(point)
    left, right = paper.times(F, radial.full(G)), paper.times(radial.full(F), G)

    def integral(f, modify):
        with mp.workdps(15):
            return mp.quad(lambda x: paper.evaluate(f, x) * modify(radial.weight(x)), [0, 0.5, 1])

    check.refuted(integral(left, abs), integral(right, abs))
    check.that(check.measure(integral(left, mp.mpc), integral(right, mp.mpc)) > 10, "W fails too")
    products = (check.value("scalar_product", **point, f=[1], g=f) for f in (left, right))
    check.agree(*products)
