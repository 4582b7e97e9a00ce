"""The Heun and the canonical polynomials of one operator."""

from __future__ import annotations

from collections.abc import Callable

from flint import acb, ctx

from ..errors import InputError
from ..maths.paper import canonical, heun_polynomials, moments
from ..naming import exported
from ..numbers import parameters
from ..numbers.exact import Exact
from ..numbers.precision import Balls, working
from ..numbers.value import Value
from ..problem.radial import Problem
from ..progress import with_clocks
from ..quantities.canonical import expansion
from ..quantities.inputs import ORDER
from ..quantities.moments import as_poly
from .eigenfunction import Integrand
from .products import Factor, Product, factor, record_of
from .setting import HasSetting

MAX_ORDER = int(ORDER.high)


@exported
@with_clocks
class HeunPolynomials(HasSetting):
    """The multiplex y_p0 … y_pp, ordered by Im λ (Eq. 84) and, where that ties, by Re λ.

    `RadialOperator.heun(p)` makes it, for p up to 200. Each method returns a `Value`.

    Reference:
        London, arXiv:2312.17678.
    """

    def __init__(self, operator: HasSetting, p: int) -> None:
        self._setting = operator._setting
        self.p: int = parameters.integer("p", p, 0, MAX_ORDER)

    def _run(
        self,
        name: str,
        function: Callable[[heun_polynomials.Multiplex], Balls],
        other_order: int = 0,
    ) -> Value:
        """Compute function(multiplex) in balls, as a `Value` called `name`.

        If the function also builds the multiplex of `other_order`, the working precision allows for
        the bits that the higher of the two orders loses.
        """

        def of_problem(problem: Problem) -> Balls:
            return function(heun_polynomials.Multiplex(problem, self.p))

        loss = heun_polynomials.lost_bits(max(self.p, other_order))
        return self._setting.in_balls(name, of_problem, loss)

    def matrix(self) -> Value:
        """Compute the tridiagonal matrix whose eigenvectors are the polynomials (Eq. 81)."""
        return self._setting.compute("heun_matrix", p=self.p)

    def eigenvalues(self) -> Value:
        """Compute the eigenvalues λ_p0 … λ_pp."""
        return self._run("heun_eigenvalues", lambda multiplex: multiplex.eigenvalues)

    def coefficients(self, k: int) -> Value:
        """Compute the coefficients of y_pk, with a_0 = 1."""
        return self._setting.compute("heun_coefficients", p=self.p, k=k)

    def norm(self, k: int) -> Value:
        """Compute the norm η_pk of y_pk (Eq. 92)."""
        return self._setting.compute("heun_norm", p=self.p, k=k)

    def roots(self, k: int) -> Value:
        """Compute the roots of y_pk."""
        return self._setting.compute("heun_roots", p=self.p, k=k)

    def gram(self) -> Value:
        """Compute the Gram matrix ⟨y_pj|y_pk⟩ of the normalised polynomials."""
        return self._setting.compute("heun_gram", p=self.p)

    def xi_matrix(self) -> Value:
        """Compute the matrix ⟨y_pj|ξ|y_pk⟩ of the normalised polynomials."""
        return self._setting.compute("heun_xi", p=self.p)

    def eigenvalue_formula(self, k: int, other_p: int = 0, other_k: int = 0) -> Value:
        """Compute λ_pk from scalar products with a polynomial of another order (Eqs. 95, 99)."""
        k = parameters.integer("k", k, 0, self.p)
        other_p = parameters.integer("other_p", other_p, 0, MAX_ORDER)
        other_k = parameters.integer("other_k", other_k, 0, other_p)
        if other_p == self.p:
            raise InputError("the eigenvalue formula needs two different orders")

        def eigenvalue(multiplex: heun_polynomials.Multiplex) -> Balls:
            other = heun_polynomials.Multiplex(multiplex.problem, other_p)
            return multiplex.formula(k, other, other_k)

        return self._run("heun_eigenvalue", eigenvalue, other_p)


@exported
@with_clocks
class CanonicalPolynomials(HasSetting):
    """The orthonormal polynomials of the scalar product, in which L is tridiagonal (Eq. 103).

    `RadialOperator.canonical(size)` makes up to 201 of them. Each method returns a `Value`.

    Reference:
        London, arXiv:2312.17678; London and Gurevich, arXiv:2312.17680.
    """

    def __init__(self, operator: HasSetting, size: int) -> None:
        self._setting = operator._setting
        self.size: int = parameters.integer("size", size, 1, MAX_ORDER + 1)

    def _run(self, name: str, function: Callable[[canonical.Basis], Balls]) -> Value:
        """Compute function(basis) in balls, where the basis is u_0 … u_(size-1)."""

        def of_problem(problem: Problem) -> Balls:
            return function(canonical.Basis(problem, self.size))

        return self._setting.in_balls(name, of_problem, heun_polynomials.lost_bits(self.size))

    def _at_order(self, quantity: str, p: int) -> Value:
        """Compute a quantity of the catalogue at an order p, which must be below the size."""
        p = parameters.integer("p", p, 0, self.size - 1)
        return self._setting.compute(quantity, p=p)

    def coefficients(self, p: int) -> Value:
        """Compute the coefficients of u_p."""
        return self._at_order("canonical_coefficients", p)

    def expansion(self, p: int, order: int | None = None) -> Value:
        """Compute the c_k in u_p = Σ c_k y_(order,k), for any order ≥ p. Eq. 103b has order p."""
        p = parameters.integer("p", p, 0, self.size - 1)
        if order is None:
            order = p
        heun_order = parameters.integer("order", order, p, MAX_ORDER)
        loss = heun_polynomials.lost_bits(heun_order)
        return self._setting.in_balls(
            "canonical_expansion", lambda problem: expansion(problem, p, heun_order), loss
        )

    def sigma(self, p: int) -> Value:
        """Compute the recurrence coefficients σ_p0 … σ_p7 (Eqs. 103d, 113, 115)."""
        return self._at_order("canonical_sigma", p)

    def recurrence(self) -> Value:
        """Compute rows (a_p, b_p): ξ u_p = a_p u_(p-1) + b_p u_p + a_(p+1) u_(p+1), a_0 = 1/u_0."""
        return self._run("canonical_recurrence", lambda u: list(zip(u.a, u.b, strict=True)))

    def matrix(self) -> Value:
        """Compute the matrix ⟨u_j|L u_k⟩ from its three diagonals."""
        return self._run("canonical_matrix", lambda u: u.matrix())

    def expand(self, f: Integrand) -> Value:
        """Compute each c_k = ⟨u_k|f⟩ in f = Σ c_k u_k. f is as for `scalar_product`."""
        integrand = factor("f", f)
        if isinstance(integrand, tuple):  # a polynomial
            return self._expand_polynomial(integrand)
        return self._expand_by_quadrature(integrand)

    def _expand_polynomial(self, coefficients: tuple[Exact, ...]) -> Value:
        """Compute each ⟨u_k|f⟩ of a polynomial f in balls, from the moments."""
        terms = len(coefficients)

        def products(problem: Problem) -> list[acb]:
            basis = canonical.Basis(problem, self.size)
            moment_table = moments.moments(problem, 2 * terms)  # u_k f has under 2 × terms terms
            f = as_poly(coefficients)
            lower = [moments.product(u, f, moment_table) for u in basis.polynomials()[:terms]]
            # Each later u_k is orthogonal to every polynomial of lower degree, and so to f.
            return lower + [acb(0)] * (self.size - len(lower))

        loss = heun_polynomials.lost_bits(self.size) + moments.lost_bits(2 * terms)
        return self._setting.in_balls("expand", products, loss)

    def _expand_by_quadrature(self, f: Factor) -> Value:
        """Integrate for each ⟨u_k|f⟩, where f is an eigenfunction or a user's function."""
        loss = heun_polynomials.lost_bits(self.size)
        product = Product(self._setting.case, [f], self._setting.digits)

        def integrals(goal: int) -> list[acb]:
            with working(ctx.prec + loss):
                basis = canonical.Basis(record_of(self._setting.case).problem, self.size)
            return product.with_each(basis.values, goal)

        return self._setting.settled("expand", integrals)
