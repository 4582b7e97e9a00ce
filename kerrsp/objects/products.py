"""Scalar products of polynomials, eigenfunctions and a user's functions, by direct integration.

The contour runs in t = ξ/(1-ξ): round t = 0, and out along a ray on which the weight's e^(B2 t)
falls. A `goal` is the digits at which one quadrature aims.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from flint import acb, ctx

from ..engine import Case
from ..modes import named
from ..numbers import parameters
from ..numbers.evidence import midpoint
from ..numbers.exact import Exact
from ..numbers.precision import working
from ..quantities.moments import as_poly
from ..quantities.spectrum import unproved_eigenfunction
from ..quantities.userfunctions import UserFunction, first_moment, path_bits
from ..witness import contours, norms
from ..witness.realaxis import Function, Kernels

#: A polynomial, a user's function of ξ, or the case of an eigenfunction's eigenvalue.
Factor = tuple[Exact, ...] | Callable[[Any], Any] | Case


def factor(name: str, raw: Any) -> Factor:
    """Read the argument `name` as a `Factor`: a polynomial, a function or an `Eigenfunction`."""
    case = getattr(raw, "_case", None)  # an `Eigenfunction` has one
    if isinstance(case, Case):
        return case
    if callable(raw):
        return raw
    return parameters.polynomial(name, raw)


def record_of(case: Case) -> Any:
    """Build a case's typed inputs, with any named mode solved beyond the working precision."""
    if not case.mode_at_spin:
        return case.record(None)
    mode = named.solved(case.mode_at_spin, norms.profile_digits(ctx.prec))
    return case.record(mode)


def _eigenfunction(case: Case, weight: contours.Weight) -> Function:
    """Build the eigenfunction of `case` as a function of t, to be integrated under `weight`.

    Its precision is raised, so that its error does not outgrow the weight's fall along the ray.
    """
    heading = cmath.exp(1j * weight.ray())  # t/|t| on the ray
    own_weight = contours.weight_of(record_of(case).problem)
    # Along the ray, an error in the eigenfunction grows as e^(-B2 t), with the B2 of its own
    # operator. The weight falls as e^(B2 t), with another B2 if the operators differ. The precision
    # is multiplied by the ratio of the two rates, if that is above 1.
    growth = (complex(own_weight.b2) * heading).real
    fall = (complex(weight.b2) * heading).real
    precision_factor = max(1, growth / fall) if fall else 1
    with working(math.ceil(ctx.prec * precision_factor)):
        inputs = record_of(case)
        with working(norms.profile_bits(ctx.prec)):
            eigenvalue = unproved_eigenfunction(inputs).value
        return norms.PatchedSolution(inputs.problem, eigenvalue)


class Product:
    """The product of some factors, under the weight of one operator."""

    def __init__(self, operator: Case, factors: Sequence[Factor], digits: int) -> None:
        self.operator = operator
        self._polynomials = [f for f in factors if isinstance(f, tuple)]
        self._eigenfunctions = [f for f in factors if isinstance(f, Case)]
        functions = [f for f in factors if callable(f)]
        #: The `Integrals` of the product of the user's functions, or None if no factor is one.
        self._path = None
        if functions:

            def product(xi: Any) -> Any:
                return math.prod(function(xi) for function in functions)

            user_function = UserFunction(product, "ξ", operator.values["a"])
            with working(path_bits(digits)):
                self._path = user_function.exact_path(self._weight(), digits)

    def _weight(self) -> contours.Weight:
        """Give the operator's weight, with a ray that suits the eigenfunctions too.

        The angle between the ray and the real axis has the sign of the operator's Re ω. An
        eigenfunction whose Re ω has the other sign would need a ray on the other side, so the angle
        is then limited to 90°.
        """
        weight = contours.weight_of(record_of(self.operator).problem)
        for case in self._eigenfunctions:
            omega = record_of(case).problem.omega.rough()
            if omega.re * weight.direction() < 0:
                return replace(weight, steepest=math.pi / 2)
        return weight

    def with_each(self, others: Kernels, goal: int) -> list[acb]:
        """Integrate for ⟨product|g⟩, for each g whose value is in the list others(ξ)."""
        weight = self._weight()
        polynomials = [as_poly(coefficients) for coefficients in self._polynomials]
        eigenfunctions = [_eigenfunction(case, weight) for case in self._eigenfunctions]

        def kernels(t: acb) -> list[acb]:
            """Multiply each g by every factor but the user's functions, which `_path` puts in."""
            xi = midpoint(t / (1 + t))
            factors = [polynomial(xi) for polynomial in polynomials]
            factors += [eigenfunction(t) for eigenfunction in eigenfunctions]
            product = math.prod(factors)
            return [other * product for other in others(xi)]

        if self._path:
            integrals = self._path(weight, kernels, goal)
        else:
            integrals = contours.keyhole(weight, lambda xi: kernels(midpoint(xi / (1 - xi))), goal)
        return contours.normalised([first_moment(weight, goal), *integrals])

    def value(self, goal: int) -> acb:
        """Integrate for ⟨product⟩. With two factors f and g, that is ⟨f|g⟩."""
        (integral,) = self.with_each(lambda xi: [acb(1)], goal)
        return integral
