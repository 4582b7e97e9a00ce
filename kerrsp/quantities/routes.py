"""The methods of each quantity. The first is the reference; the second is independent of it."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from typing import Any

from flint import acb, acb_poly, arb, ctx

from ..errors import SingularError
from ..maths import angular, canonical, confluent, critical, heun, modes, moments, radial, spectrum
from ..maths.operator import Problem
from ..numbers.exact import Exact, rational
from ..numbers.precision import enclose, settle
from ..witness import constants, contours, polynomials, series, spherical, spiral
from .route import Inputs, Kernel, Method

Methods = dict[str, Method]
_SIZES = {"canonical": "matrix size", "leaver": "depth"}
POINTS = "points per panel"


def enclosed(
    function: Callable[[Inputs], Any], loss: Callable[[Inputs], int] = lambda _: 0
) -> Method:
    """A method without a truncation, whose balls are rigorous."""
    return Method(lambda x, goal, size: function(x), enclosed=True, loss=loss)


def _second(
    function: Callable[[Inputs, int], Any], loss: Callable[[Inputs], int] = lambda _: 0
) -> Method:
    return Method(lambda x, goal, size: function(x, goal), loss=loss, route="leaver")


def as_poly(coefficients: tuple[Exact, ...]) -> acb_poly:
    """A polynomial at the working precision."""
    return acb_poly([c.ball() for c in coefficients])


def mode(part: int) -> Methods:
    """ω (part 0) or A (part 1)."""

    def method(route: str) -> Method:
        return Method(
            lambda x, goal, size: modes.pinned(x.mode, x.a, goal, route, size)[part],
            truncation=_SIZES[route],
            driver=lambda x, digits: modes.solve(x.mode, x.a, digits, route)[part],
        )

    return {route: method(route) for route in _SIZES}


def _unpinned(driver: Callable[[Inputs, int], Any]) -> Method:
    return Method(None, driver=driver)


CRITICAL_SPIN = {
    "threshold": _unpinned(lambda x, digits: critical.spins(x.mode, digits)),
    "squared": _unpinned(lambda x, d: critical.spins(x.mode, d, "leaver", critical.squared_form)),
}


def _angular(kernel: Kernel, truncation: str | None = None) -> Method:
    return Method(kernel, truncation=truncation, loss=lambda x: angular.lost_bits(x.c), places=True)


SPHEROIDAL_EIGENVALUE = {
    "jacobi": _angular(
        lambda x, goal, size: angular.eigenvalue(x.s, x.l, x.m, x.c, goal, size), "matrix size"
    ),
    "spherical": _angular(
        lambda x, goal, size: spherical.eigenpair(x.s, x.l, x.m, x.c, goal, size)[0], "matrix size"
    ),
}
SPHEROIDAL_HARMONIC = {
    "jacobi": _angular(lambda x, goal, _: angular.harmonic(x.s, x.l, x.m, x.c, x.u, goal)),
    "spherical": _angular(
        lambda x, goal, _: spherical.harmonic(x.s, x.l, x.m, x.c, arb(rational(x.u)), goal)
    ),
}

CONSTANT_NAMES = ("C0", "C1", "C2", "C3", "C4", "B0", "B1", "B2")
CONSTANTS = {
    "formula": enclosed(lambda x: [getattr(x.problem.operator(), name) for name in CONSTANT_NAMES]),
    "leaver": _second(lambda x, _: constants.constants(x.problem)),
}
WEIGHT = {
    "formula": enclosed(lambda x: x.problem.operator().weight(x.xi.ball())),
    "leaver": _second(lambda x, _: constants.weight(x.problem, x.xi.ball())),
}


def _direct(integrand: Callable[[Inputs], Callable[[acb], acb]]) -> Methods:
    """Direct integration of one function of ξ, on either path."""

    def method(path: Any) -> Method:
        def kernel(x: Inputs, goal: int, size: int | None) -> acb:
            function = integrand(x)
            return path.integrate(x.problem, lambda xi: [function(xi)], size or goal)[0]

        return Method(kernel, truncation=POINTS, route="leaver")

    return {"contour": method(contours), "spiral": method(spiral)}


MOMENT = {
    "tricomi": enclosed(lambda x: moments.moment(x.problem, x.p)),
    **_direct(lambda x: lambda xi: xi**x.p),
    "recurrence": enclosed(lambda x: moments.moments(x.problem, x.p + 1)[x.p], lambda x: 2 * x.p),
}


def _scalar_product(x: Inputs) -> acb:
    table = moments.moments(x.problem, len(x.f) + len(x.g))
    return moments.product(as_poly(x.f), as_poly(x.g), table)


SCALAR_PRODUCT = {
    "tricomi": enclosed(_scalar_product, lambda x: 2 * len(x.f + x.g)),
    **_direct(lambda x: as_poly(x.f) * as_poly(x.g)),
}


def heun_loss(x: Inputs) -> int:
    """Bits lost at order p."""
    return heun.lost_bits(x.p)


def _heun(
    ours: Callable[[heun.Multiplex, Inputs], Any],
    dense: Callable[[Inputs, Callable[[], list[acb]]], Any],
) -> Methods:
    """The reference, and dense linear algebra on moments from the contour."""
    return {
        "tridiagonal": enclosed(lambda x: ours(heun.Multiplex(x.problem, x.p), x), heun_loss),
        "dense": _second(
            lambda x, goal: dense(x, lambda: constants.moments(x.problem, 2 * x.p + 4, _digits())),
            heun_loss,
        ),
    }


def _digits() -> int:
    """The working precision in digits."""
    return ctx.prec * 3 // 10


def _dense_norm(x: Inputs, table: Callable[[], list[acb]]) -> acb:
    y = polynomials.multiplex(x.problem, x.p)[x.k][1]
    return polynomials.root(polynomials.pair(y, y, table()))


def _paper_gram(x: Inputs, goal: int, size: int | None) -> list[list[acb]]:
    """The paper's recipe: each moment rounded to the working precision, then the QR algorithm."""
    table = enclose(lambda: moments.moments(x.problem, 2 * x.p + 1), goal + 8, 4 * x.p)
    return polynomials.gram(x.problem, x.p, [(+value).mid() for value in table], 0)


def _formula(x: Inputs) -> acb:
    if x.p == 0:
        raise SingularError("Eq. 99 needs p > 0")
    return heun.Multiplex(x.problem, x.p).formula(x.k, heun.Multiplex(x.problem, 0), 0)


HEUN_MATRIX = _heun(
    lambda y, x: heun.matrix(y.op, x.p).tolist(), lambda x, _: polynomials.matrix(x.problem, x.p)
)
HEUN_EIGENVALUE = {
    **_heun(
        lambda y, x: y.eigenvalues[x.k], lambda x, _: polynomials.multiplex(x.problem, x.p)[x.k][0]
    ),
    "formula": enclosed(_formula, heun_loss),
}
HEUN_COEFFICIENTS = _heun(
    lambda y, x: y.coefficients(x.k),
    lambda x, _: polynomials.multiplex(x.problem, x.p)[x.k][1].coeffs(),
)
HEUN_NORM = _heun(lambda y, x: y.norm(x.k), _dense_norm)
HEUN_ROOTS = _heun(lambda y, x: y.roots(x.k), lambda x, _: polynomials.roots(x.problem, x.p, x.k))
HEUN_GRAM = {
    **_heun(lambda y, x: y.gram(), lambda x, table: polynomials.gram(x.problem, x.p, table(), 0)),
    "paper": Method(_paper_gram, loss=heun_loss),
}
HEUN_XI = _heun(
    lambda y, x: y.gram(1), lambda x, table: polynomials.gram(x.problem, x.p, table(), 1)
)


def _canonical(
    ours: Callable[[Inputs], Any], second: Callable[[Inputs, list[acb]], Any]
) -> Methods:
    return {
        "recurrence": enclosed(ours, heun_loss),
        "gram-schmidt": _second(
            lambda x, _: second(x, constants.moments(x.problem, 2 * x.p + 4, _digits())), heun_loss
        ),
    }


def _u(problem: Problem, p: int) -> acb_poly:
    return canonical.Basis(problem, p + 1).polynomials()[p]


def expansion(problem: Problem, p: int, order: int) -> list[acb]:
    """u_p in the multiplex of some order."""
    return heun.Multiplex(problem, order).expand(_u(problem, p))


CANONICAL_COEFFICIENTS = _canonical(
    lambda x: _u(x.problem, x.p).coeffs(),
    lambda x, table: polynomials.orthonormal(x.p + 1, table)[x.p].coeffs(),
)
CANONICAL_SIGMA = _canonical(
    lambda x: canonical.Basis(x.problem, x.p + 2).sigma(x.p),
    lambda x, table: polynomials.sigma(x.problem, x.p, table),
)
CANONICAL_EXPANSION = _canonical(
    lambda x: expansion(x.problem, x.p, x.p),
    lambda x, table: polynomials.expansion(x.problem, x.p, table),
)

ORIGIN = Exact(Fraction(0))


def _nearest(x: Inputs, goal: int, route: str, size: int | None = None) -> acb:
    return spectrum.refine(x.problem, spectrum.search(x.problem, x.near, 1)[0], goal, route, size)


RADIAL_EIGENVALUE = {
    "canonical": Method(
        lambda x, goal, size: _nearest(x, goal, "canonical", size),
        truncation="matrix size",
        driver=lambda x, digits: spectrum.eigenvalue(x.problem, x.near, 1, 0, digits),
    ),
    "leaver": Method(
        lambda x, goal, size: _nearest(x, goal, "leaver", size),
        truncation="depth",
        route="leaver",
        places=True,
    ),
}
RADIAL_SPECTRUM = {
    "canonical": _unpinned(
        lambda x, digits: [
            spectrum.eigenvalue(x.problem, ORIGIN, x.k, j, digits) for j in range(x.k)
        ]
    ),
    "leaver": _second(
        lambda x, goal: [
            spectrum.refine(x.problem, seed, goal, "leaver")
            for seed in spectrum.search(x.problem, ORIGIN, x.k)
        ]
    ),
}


def eigenfunction(function: Callable[[spectrum.Eigenfunction, Inputs], Any]) -> Method:
    """A method of the eigenfunction whose eigenvalue is nearest `near`."""

    def kernel(x: Inputs, goal: int, size: int | None) -> Any:
        return function(spectrum.Eigenfunction(x.problem, x.near), x)

    def driver(x: Inputs, digits: int) -> Any:
        return settle(lambda goal: kernel(x, goal, None), digits)

    return _unpinned(driver)


RADIAL_EIGENFUNCTION = {
    "taylor": eigenfunction(lambda f, x: f.at(x.xi.ball())),
    "leaver": _second(
        lambda x, goal: series.leaver_sum(x.problem, _nearest(x, goal, "leaver"), x.xi.ball())
    ),
}
RADIAL_FUNCTION = {
    "taylor": eigenfunction(lambda f, x: f.radial(x.r)[0]),
    "leaver": _second(
        lambda x, goal: series.leaver_radial(x.problem, _nearest(x, goal, "leaver"), x.r)
    ),
}


def homogeneous(name: str, order: int) -> Methods:
    """The `ingoing` or `outgoing` solution, or its derivative."""

    def separation(x: Inputs, jacobi: bool) -> acb:
        if "separation" in x.values:
            return x.separation.ball()
        arguments = x.s, x.l, x.m, x.omega * x.a, _digits()
        return angular.eigenvalue(*arguments) if jacobi else spherical.eigenpair(*arguments)[0]

    def loss(x: Inputs) -> int:
        return angular.lost_bits(x.omega * x.a)

    def second(x: Inputs, goal: int) -> acb:
        radial.check_exists(x.problem, name)
        return getattr(series.Teukolsky(x.problem, separation(x, False)), name)(x.r)[order]

    def ours(x: Inputs, goal: int, size: int | None) -> acb:
        return getattr(radial, name)(x.problem, separation(x, True), x.r)[order]

    return {"heun": Method(ours, loss=loss), "teukolsky": _second(second, loss)}


def _integral_for_u(x: Inputs, goal: int, size: int | None) -> acb:
    """Γ(a) U = ∫ t^(a-1) (1+t)^(b-a-1) e^(-zt) dt, continued by the keyhole."""
    if not x.z:
        raise SingularError("the integral for U needs z ≠ 0")
    a, order = x.a.ball(), x.a.integer()
    weight = contours.Weight(
        a - 1, -x.b.ball(), -x.z.ball(), None if order is None else order - 1, True
    )
    integral = contours.keyhole(weight, lambda xi: [acb(1)], size or goal)[0]
    if order is not None and order <= 0:  # the ratio of two residues
        return integral * (-1) ** -order * acb(1 - order).gamma()
    return integral * a.rgamma()


TRICOMI_U = {
    "series": enclosed(lambda x: moments.tricomi(x.a, x.b, x.z)),
    "contour": Method(_integral_for_u, truncation=POINTS),
}


def _heunc_parameters(x: Inputs) -> list[acb]:
    return [v.ball().mid() for v in (x.q, x.alpha, x.gamma, x.delta, x.epsilon)]


HEUNC = {
    "taylor": Method(
        lambda x, *_: confluent.Equation(*_heunc_parameters(x)).regular(x.z.ball().mid())[0]
    ),
    "conformal": _second(lambda x, _: series.heunc(_heunc_parameters(x), x.z.ball())),
}
