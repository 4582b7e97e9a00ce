"""The objects behind the quantities. Every method returns values under the accuracy contract."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

from flint import acb

from ..errors import InputError
from ..maths import angular, canonical, confluent, heun, moments
from ..maths.operator import natural_form
from ..numbers import parameters
from ..numbers.numerals import shorten
from ..numbers.precision import working
from ..numbers.value import Value
from ..quantities import routes
from ..quantities.catalogue import READERS, Case
from ..quantities.route import Inputs, Method
from ..quantities.routes import as_poly, enclosed
from ..witness import spiral
from . import userfunctions


class RadialOperator:
    """Teukolsky's radial operator in ξ (Eq. 15), with its scalar product (Eq. 26).

    Give s, m, a and either omega, or l and n to name a mode. A polynomial is a sequence of
    coefficients, constant term first. Scalar products are scaled so that ⟨ξ^1⟩ = 1.
    """

    def __init__(self, *, digits: int = 64, **given: Any) -> None:
        self._case = Case("operator_constants", given)
        self.digits = parameters.digit_count(digits)

    def __repr__(self) -> str:
        shown = ", ".join(f"{name}={value!r}" for name, value in self._case.parameters.items())
        return f"RadialOperator({shown}, digits={self.digits})"

    def _quantity(self, name: str, **more: Any) -> Value:
        return Case(name, {**self._case.inputs.values, **more}).evaluate(self.digits)

    def _run(self, name: str, method: Method) -> Value:
        return self._case.apply(method, self.digits, name)

    def constants(self) -> dict[str, Value]:
        """C0 … C4 (Eq. 16) and B0 … B2 (Eq. 24), by name."""
        return dict(zip(routes.CONSTANT_NAMES, self._quantity("operator_constants"), strict=True))

    def weight(self, xi: Any) -> Value:
        """W(ξ), Eq. 25."""
        return self._quantity("weight", xi=xi)

    def apply(self, f: Sequence[Any]) -> Value:
        """The coefficients of L f."""
        exact = parameters.polynomial("f", f)

        def image(x: Inputs) -> list[acb]:
            result = x.problem.operator().apply(as_poly(exact))
            return [result[q] for q in range(len(exact) + 1)]

        return self._run("apply", enclosed(image))

    def moments(self, count: int) -> Value:
        """⟨ξ^0⟩ … ⟨ξ^(count-1)⟩."""
        size = parameters.integer(1, 10_001)("count", count)
        return self._run(
            "moments", enclosed(lambda x: moments.moments(x.problem, size), lambda _: 2 * size)
        )

    def scalar_product(self, f: Sequence[Any], g: Sequence[Any]) -> Value:
        """⟨f|g⟩ of two polynomials, Eq. 46."""
        return self._quantity("scalar_product", f=f, g=g)

    def integrate(
        self,
        function: Callable[[Any], Any] | Sequence[Callable[[Any], Any]],
        *,
        method: str = "contour",
        K0: float | None = None,
        K2: float | None = None,
    ) -> Value:
        """⟨f⟩ of an analytic function, or the vector for a list of them, by direct integration.

        The function gets an `mpmath.mpc`, with `mp.dps` raised during the call. `method` is
        "contour" or "spiral"; K0 and K2 replace the spiral's optimal constants. A singularity in
        the way of the path, and a spiral that winds or does not exist, raise `SingularError`.
        """
        functions: list[Any] = list(function) if isinstance(function, (list, tuple)) else [function]
        if not functions or not all(map(callable, functions)):
            raise InputError("integrate needs a function of ξ, or a list of them")
        if method not in ("contour", "spiral"):
            raise InputError(f"method must be 'contour' or 'spiral', not {shorten(method)}")
        constants = None
        if K0 is not None or K2 is not None:
            if K0 is None or K2 is None or method != "spiral":
                raise InputError("K0 and K2 go together, with method='spiral'")
            read = parameters.real("1e-9", "1e6")
            constants = float(read("K0", K0)), float(read("K2", K2))

        def driver(x: Inputs, digits: int) -> Any:
            values = userfunctions.integrate(x.problem, functions, digits, method, constants)
            return values[0] if callable(function) else values

        return self._run("integrate", Method(None, driver=driver))

    def spiral_constants(self) -> tuple[float, float]:
        """The K0 and K2 that minimise Eq. 41 among the spirals that do not wind."""
        inputs = self._case.inputs
        with working(80):
            return spiral.choose((inputs.at_mode(20) if self._case.names_mode else inputs).problem)

    def natural_form(self) -> Value:
        """A0 … A6 of Eq. C4, the operator in r in natural general form."""
        return self._run("natural_form", enclosed(lambda x: natural_form(x.problem.operator())))

    def heun_parameters(self, separation: Any) -> dict[str, Value]:
        """The parameters of `heunc` for which f(ξ) = (1-z)^(1-4iω) heunc(z), z = ξ/(ξ-1)."""
        exact = parameters.exact("separation", separation)
        method = enclosed(
            lambda x: confluent.standard_parameters(x.problem.operator(), exact.ball())
        )
        names = "q", "alpha", "gamma", "delta", "epsilon"
        return dict(zip(names, self._run("heun_parameters", method), strict=True))

    def heun(self, p: int) -> HeunPolynomials:
        """The confluent Heun polynomials of order p."""
        return HeunPolynomials(self, p)

    def canonical(self, size: int) -> CanonicalPolynomials:
        """The canonical polynomials u_0 … u_(size-1)."""
        return CanonicalPolynomials(self, size)

    def eigenvalues(self, k: int) -> Value:
        """The k eigenvalues of least modulus."""
        return self._quantity("radial_spectrum", k=k)

    def eigenfunction(self, near: Any) -> Eigenfunction:
        """The eigenfunction whose eigenvalue is nearest `near`."""
        return Eigenfunction(self, near)


class HeunPolynomials:
    """The multiplex y_p0 … y_pp, ordered by Im λ (Eq. 84) and, where that ties, by Re λ."""

    def __init__(self, operator: RadialOperator, p: int) -> None:
        self._operator = operator
        self.p: int = READERS["p"]("p", p)

    def _run(self, name: str, function: Callable[[heun.Multiplex], Any], order: int = 0) -> Value:
        loss = heun.lost_bits(max(self.p, order))
        return self._operator._run(
            name, enclosed(lambda x: function(heun.Multiplex(x.problem, self.p)), lambda _: loss)
        )

    def matrix(self) -> Value:
        """The tridiagonal matrix, Eq. 81."""
        return self._operator._quantity("heun_matrix", p=self.p)

    def eigenvalues(self) -> Value:
        """λ_p0 … λ_pp."""
        return self._run("heun_eigenvalues", lambda y: y.eigenvalues)

    def coefficients(self, k: int) -> Value:
        """The coefficients of y_pk, with a_0 = 1."""
        return self._operator._quantity("heun_coefficients", p=self.p, k=k)

    def norm(self, k: int) -> Value:
        """η_pk, Eq. 92."""
        return self._operator._quantity("heun_norm", p=self.p, k=k)

    def roots(self, k: int) -> Value:
        """The roots of y_pk."""
        return self._operator._quantity("heun_roots", p=self.p, k=k)

    def gram(self) -> Value:
        """⟨y_pj|y_pk⟩ of the normalised polynomials."""
        return self._operator._quantity("heun_gram", p=self.p)

    def xi_matrix(self) -> Value:
        """⟨y_pj|ξ|y_pk⟩ of the normalised polynomials."""
        return self._operator._quantity("heun_xi", p=self.p)

    def eigenvalue_formula(self, k: int, other_p: int = 0, other_k: int = 0) -> Value:
        """λ_pk from scalar products with a polynomial of another order: Eqs. 95 and 99."""
        k, other_p = parameters.integer(0, self.p)("k", k), READERS["p"]("other_p", other_p)
        other_k = parameters.integer(0, other_p)("other_k", other_k)
        if other_p == self.p:
            raise InputError("the eigenvalue formula needs two different orders")
        return self._run(
            "heun_eigenvalue",
            lambda y: y.formula(k, heun.Multiplex(y.problem, other_p), other_k),
            other_p,
        )


class CanonicalPolynomials:
    """The orthonormal polynomials of the scalar product, in which L is tridiagonal (Eq. 103)."""

    def __init__(self, operator: RadialOperator, size: int) -> None:
        self._operator = operator
        self.size: int = parameters.integer(1, 201)("size", size)

    def _run(self, name: str, function: Callable[[canonical.Basis], Any]) -> Value:
        loss = heun.lost_bits(self.size)
        return self._operator._run(
            name,
            enclosed(lambda x: function(canonical.Basis(x.problem, self.size)), lambda _: loss),
        )

    def _order(self, name: str, p: int) -> Value:
        return self._operator._quantity(name, p=parameters.integer(0, self.size - 1)("p", p))

    def coefficients(self, p: int) -> Value:
        """The coefficients of u_p."""
        return self._order("canonical_coefficients", p)

    def expansion(self, p: int, order: int | None = None) -> Value:
        """The c_k in u_p = Σ c_k y_(order,k), for any order ≥ p. Eq. 103b has order p."""
        p = parameters.integer(0, self.size - 1)("p", p)
        top = parameters.integer(p, 200)("order", p if order is None else order)
        method = enclosed(
            lambda x: routes.expansion(x.problem, p, top), lambda _: heun.lost_bits(top)
        )
        return self._operator._run("canonical_expansion", method)

    def sigma(self, p: int) -> Value:
        """σ_p0 … σ_p7 of Eqs. 103d, 113 and 115."""
        return self._order("canonical_sigma", p)

    def recurrence(self) -> Value:
        """Rows (a_p, b_p) of ξ u_p = a_p u_(p-1) + b_p u_p + a_(p+1) u_(p+1), with a_0 = 1/u_0."""
        return self._run("canonical_recurrence", lambda u: list(zip(u.a, u.b, strict=True)))

    def matrix(self) -> Value:
        """⟨u_j|L u_k⟩, built from its three diagonals."""
        return self._run("canonical_matrix", lambda u: u.matrix())


class Eigenfunction:
    """A solution of L f = A f that meets both boundary conditions, with f(0) = 1."""

    def __init__(self, operator: RadialOperator, near: Any) -> None:
        self._operator, self._near = operator, READERS["near"]("near", near)

    def _run(self, name: str, function: Callable[[Any, Inputs], Any]) -> Value:
        case = Case("radial_eigenvalue", {**self._operator._case.inputs.values, "near": self._near})
        return case.apply(routes.eigenfunction(function), self._operator.digits, name)

    def eigenvalue(self) -> Value:
        """A."""
        return self._operator._quantity("radial_eigenvalue", near=self._near)

    def f(self, xi: Any) -> Value:
        """f(ξ), on the plane cut along ξ ≥ 1."""
        return self._operator._quantity("radial_eigenfunction", near=self._near, xi=xi)

    def R(self, r: Any) -> Value:
        """R(r) = μ f, Eq. 11."""
        return self._operator._quantity("radial_function", near=self._near, r=r)

    def series(self, count: int) -> Value:
        """The first Taylor coefficients of f at ξ = 0."""
        size = parameters.integer(1, 5001)("count", count)
        return self._run("series", lambda f, _: f.series(size))

    def norm_squared(self) -> Value:
        """⟨f|f⟩."""
        return self._run("norm_squared", lambda f, _: f.pairings(1)[1])

    def project(self, g: Sequence[Any]) -> Value:
        """⟨f|g⟩ / ⟨f|f⟩: the coefficient of f in a polynomial or truncated power series g."""
        exact = parameters.polynomial("g", g)
        return self._run("project", lambda f, _: f.project(as_poly(exact)))


def jacobi_recurrence(*, n: int, alpha: int, beta: int) -> list[Fraction]:
    """b0 … b6 of Eq. B23, corrected and exact: recurrences and norm of the Jacobi polynomials."""
    read = parameters.integer(0, 1000)
    found = angular.jacobi_recurrence(read("n", n), read("alpha", alpha), read("beta", beta))
    return [Fraction(int(b.p), int(b.q)) for b in found]
