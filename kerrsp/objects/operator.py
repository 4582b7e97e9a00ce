"""The radial operator, as an object. Every `Value` that it returns has the digits asked for."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from flint import acb

from ..engine.calling import public
from ..engine.route import Route
from ..errors import InputError
from ..maths.heun import confluent
from ..maths.paper import moments
from ..maths.paper.operator import Operator, natural_form
from ..naming import exported
from ..numbers import parameters
from ..numbers.kinds import Number, Numbers, Polynomial
from ..numbers.numerals import shorten
from ..numbers.precision import Balls, working
from ..numbers.value import Value
from ..problem.radial import Problem
from ..progress import with_clocks
from ..quantities import catalogue
from ..quantities.inputs import OperatorInputs
from ..quantities.moments import as_poly, cancellation
from ..quantities.userfunctions import integrate
from ..witness import spiral
from .eigenfunction import Eigenfunction, Integrand
from .perturbation import frequency_shift
from .polynomials import CanonicalPolynomials, HeunPolynomials
from .products import Product, factor
from .setting import HasSetting, Setting

#: The most moments, which run to ⟨ξ^10000⟩.
MOST_MOMENTS = 10_001
#: The spiral's constants are doubles, so this precision is enough to choose them.
SPIRAL_BITS = 80


def _by_name(vector: Value) -> dict[str, Value]:
    """Split a vector into its entries, keyed by their labels."""
    return dict(zip(vector.labels, vector, strict=True))


def _read_functions(raw: Any) -> list[Callable[[Any], Any]]:
    """Read one function of ξ, or a list of them, as a list."""
    functions = list(raw) if isinstance(raw, (list, tuple)) else [raw]
    if any(isinstance(function, Eigenfunction) for function in functions):
        raise InputError("an Eigenfunction is integrated by scalar_product(eigenfunction, [1])")
    if not functions or not all(map(callable, functions)):
        raise InputError("integrate needs a function of ξ, or a list of them")
    return functions


def _read_spiral_constants(
    K0: float | None, K2: float | None, method: str
) -> tuple[float, float] | None:
    """Read a user's own K0 and K2, or give None if the optimal ones are to be used."""
    if K0 is None and K2 is None:
        return None
    if K0 is None or K2 is None or method != "spiral":
        raise InputError("K0 and K2 go together, with method='spiral'")
    exact_K0 = parameters.real("K0", K0, "1e-9", "1e6")
    exact_K2 = parameters.real("K2", K2, "1e-9", "1e6")
    return float(exact_K0), float(exact_K2)


@exported
@with_clocks
class RadialOperator(HasSetting):
    """Teukolsky's radial operator in ξ (Eq. 15), with its scalar product (Eq. 26).

    A polynomial is a sequence of coefficients, constant term first. Scalar products are scaled so
    that ⟨ξ^1⟩ = 1.

    Args:
        s: spin weight, from -2 to 2.
        m: azimuthal index.
        a: spin, with M = 1.
        omega: frequency Mω; or leave it out, and name a mode by l and n.
        l: angular index of that mode.
        n: its overtone, counted from 0.
        branch: 0 or 1, for the n = 8 pair of |s| = l = 2.
        digits: right digits of every result, up to 2000.
        prove: True to prove or raise, False not to try. By default it proves what it can.

    Reference:
        London, arXiv:2312.17678.

    >>> print(kerrsp.RadialOperator(s=-2, m=2, a=0, omega=0.5, digits=3).constants()["B1"])
    -4-2i
    """

    @public
    def __init__(
        self,
        *,
        s: float,
        m: float,
        a: Number,
        omega: Number | None = None,
        l: float | None = None,
        n: int | None = None,
        branch: int | None = None,
        digits: int = 64,
        prove: bool | None = None,
    ) -> None:
        given = {"s": s, "m": m, "a": a, "omega": omega, "l": l, "n": n, "branch": branch}
        # The quantity `operator_constants` takes just these parameters, so its case checks them.
        case = catalogue.case_of("operator_constants", given)
        self._setting = Setting(case, parameters.digit_count(digits), prove)

    @property
    def digits(self) -> int:
        """Return the right digits of every result. They can also be set."""
        return self._setting.digits

    @digits.setter
    def digits(self, digits: int) -> None:
        self._setting.digits = parameters.digit_count(digits)

    def __repr__(self) -> str:
        given = self._setting.case.parameters.items()
        shown = ", ".join(f"{name}={value!r}" for name, value in given)
        return f"RadialOperator({shown}, digits={self.digits})"

    def constants(self) -> dict[str, Value]:
        """Compute C0 … C4 (Eq. 16) and B0 … B2 (Eq. 24), by name."""
        return _by_name(self._setting.compute("operator_constants"))

    def weight(self, xi: Numbers) -> Value:
        """Compute the weight W(ξ) (Eq. 25)."""
        return self._setting.compute("weight", xi=xi)

    def apply(self, f: Polynomial) -> Value:
        """Apply L to a polynomial f, and return the coefficients of L f."""
        coefficients = parameters.polynomial("f", f)

        def image(problem: Problem) -> list[acb]:
            result = Operator.of(problem).apply(as_poly(coefficients))
            count = len(coefficients) + 1  # L raises the degree by at most 1
            return [result[q] for q in range(count)]

        return self._setting.in_balls("apply", image)

    def moments(self, count: int) -> Value:
        """Compute the moments ⟨ξ^0⟩ … ⟨ξ^(count-1)⟩."""
        size = parameters.integer("count", count, 1, MOST_MOMENTS)
        loss = moments.lost_bits(size)
        return self._setting.in_balls(
            "moments", lambda problem: moments.moments(problem, size), loss
        )

    def scalar_product(self, f: Integrand, g: Integrand) -> Value:
        """Compute ⟨f|g⟩. Each is a polynomial, an `Eigenfunction` or a function of ξ.

        Two polynomials are proved, by Eq. 46. All else is integrated as by `integrate`.
        """
        left = factor("f", f)
        right = factor("g", g)
        if isinstance(left, tuple) and isinstance(right, tuple):  # two polynomials
            return self._setting.compute("scalar_product", f=left, g=right)
        product = Product(self._setting.case, [left, right], self.digits)
        return self._setting.settled("scalar_product", lambda goal: [product.value(goal)])[0]

    def integrate(
        self,
        function: Callable[[Any], Any] | Sequence[Callable[[Any], Any]],
        *,
        method: str = "contour",
        K0: float | None = None,
        K2: float | None = None,
    ) -> Value:
        """Integrate directly for ⟨f⟩ of an analytic function, or of each function in a list.

        The function gets an `mpmath.mpc`, with `mp.dps` raised during the call. `method` is
        "contour" or "spiral"; K0 and K2 replace the spiral's optimal constants. A singularity in
        the way of the path, and a spiral that winds or does not exist, raise `SingularError`.

        A function that falls faster than any exponential of r, as a Gaussian or a bump does, is
        integrated along the real axis in place of the contour, and need not be analytic.
        """
        functions = _read_functions(function)
        if method not in ("contour", "spiral"):
            raise InputError(f"method must be 'contour' or 'spiral', not {shorten(method)}")
        constants = _read_spiral_constants(K0, K2, method)

        def driver(x: OperatorInputs, digits: int) -> Balls:
            values = integrate(x.problem, functions, digits, method, constants)
            is_single = callable(function)  # and not a list of functions
            return values[0] if is_single else values

        return self._setting.run("integrate", Route(driver=driver))

    def frequency_shift(self, potential: Callable[[Any], Any]) -> Value:
        """Compute `kerrsp.frequency_shift` for the mode that the operator's l and n name."""
        case = self._setting.case
        if not case.mode_at_spin:
            raise InputError("frequency_shift needs a mode: give the operator l and n, not omega")
        if self._setting.prove:
            raise InputError("the integral of a user's function gives no proof")
        return frequency_shift(potential, **case.values, digits=self.digits)

    def spiral_constants(self) -> tuple[float, float]:
        """Find the K0 and K2 that minimise Eq. 41 among the spirals that do not wind."""
        with working(SPIRAL_BITS):
            problem = self._setting.case.record().problem
            return spiral.choose(problem.rough())

    def natural_form(self) -> Value:
        """Compute A0 … A6 of Eq. C4, the operator in r in natural general form."""

        def coefficients(problem: Problem) -> Balls:
            return natural_form(Operator.of(problem))

        loss = cancellation(self._setting.case.record())
        labels = [f"A{k}" for k in range(7)]
        return self._setting.in_balls("natural_form", coefficients, loss, labels)

    def heun_parameters(self, separation: Number) -> dict[str, Value]:
        """Compute the `heunc` parameters for which f(ξ) = (1-z)^(1-4iω) heunc(z), z = ξ/(ξ-1)."""
        exact = parameters.exact("separation", separation)

        def standard(problem: Problem) -> list[acb]:
            return confluent.standard_parameters(Operator.of(problem), exact.ball())

        loss = cancellation(self._setting.case.record())
        names = "q", "alpha", "gamma", "delta", "epsilon"
        return _by_name(self._setting.in_balls("heun_parameters", standard, loss, names))

    def heun(self, p: int) -> HeunPolynomials:
        """Return the confluent Heun polynomials of order p."""
        return HeunPolynomials(self, p)

    def canonical(self, size: int) -> CanonicalPolynomials:
        """Return the canonical polynomials u_0 … u_(size-1)."""
        return CanonicalPolynomials(self, size)

    def eigenvalues(self, k: int) -> Value:
        """Compute the k eigenvalues of least modulus."""
        return self._setting.compute("radial_spectrum", k=k)

    def eigenfunction(self, near: Number | None = None) -> Eigenfunction:
        """Return the eigenfunction whose eigenvalue is nearest `near`; by default, the mode's."""
        return Eigenfunction(self, near)
