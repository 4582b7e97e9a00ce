"""Scalar products of polynomials, eigenfunctions and a user's functions, by direct integration."""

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
from ..numbers.precision import bits, working
from ..quantities.moments import as_poly
from ..quantities.spectrum import unproved_eigenfunction
from ..witness import contours, norms
from ..witness.realaxis import Function, Kernels
from .userfunctions import TEST_DIGITS, UserFunction, first_moment

#: A polynomial, a user's function of ξ, or the case of an eigenfunction's eigenvalue.
Factor = tuple[Exact, ...] | Callable[[Any], Any] | Case


def factor(name: str, raw: Any) -> Factor:
    """Read an argument that may be a polynomial, a function or an `Eigenfunction`."""
    if isinstance(case := getattr(raw, "_case", None), Case):
        return case
    return raw if callable(raw) else parameters.polynomial(name, raw)


def record_of(case: Case) -> Any:
    """Build a case's record, with a named mode solved beyond the working precision."""
    digits = norms.profile_digits(ctx.prec)
    return case.record(named.solved(case.mode_at_spin, digits) if case.mode_at_spin else None)


def _eigenfunction(case: Case, weight: contours.Weight) -> Function:
    """Prepare an eigenfunction so exactly that its error does not outgrow the weight's fall."""
    heading, own = cmath.exp(1j * weight.ray()), contours.weight_of(record_of(case).problem)
    growth, fall = ((complex(x.b2) * heading).real for x in (own, weight))
    with working(math.ceil(ctx.prec * max(1, growth / fall if fall else 1))):
        x = record_of(case)
        with working(norms.profile_bits(ctx.prec)):
            value = unproved_eigenfunction(x).value
        return norms.PatchedSolution(x.problem, value)


class Product:
    """The product of some factors, under the weight of one operator."""

    def __init__(self, operator: Case, factors: Sequence[Factor], digits: int) -> None:
        self.operator, self.factors = operator, factors
        self._path = None
        if functions := [x for x in factors if callable(x)]:
            a = operator.values["a"]
            user = UserFunction(lambda xi: math.prod(f(xi) for f in functions), "ξ", a)
            with working(bits(digits + TEST_DIGITS) + 24):
                self._path = user.exact_path(self._weight(), digits)

    def _weight(self) -> contours.Weight:
        """Give the weight. Its ray stops at 90° for an eigenfunction whose Re ω is opposite."""
        weight = contours.weight_of(record_of(self.operator).problem)
        others = (record_of(x).problem.omega.rough() for x in self.factors if isinstance(x, Case))
        is_opposed = any(x.re * weight.direction() < 0 for x in others)
        return replace(weight, steepest=math.pi / 2) if is_opposed else weight

    def with_each(self, others: Kernels, goal: int) -> list[acb]:
        """Integrate for its scalar product with each of some functions of ξ."""
        weight = self._weight()
        polynomials = [as_poly(x) for x in self.factors if isinstance(x, tuple)]
        eigenfunctions = [_eigenfunction(x, weight) for x in self.factors if isinstance(x, Case)]

        def kernels(t: acb) -> list[acb]:
            xi = midpoint(t / (1 + t))
            shared = math.prod([*(p(xi) for p in polynomials), *(f(t) for f in eigenfunctions)])
            return [x * shared for x in others(xi)]

        if self._path:
            found = self._path(weight, kernels, goal)
        else:
            found = contours.keyhole(weight, lambda xi: kernels(midpoint(xi / (1 - xi))), goal)
        return contours.normalised([first_moment(weight, goal), *found])

    def value(self, goal: int) -> acb:
        """Integrate for the scalar product of its factors."""
        return self.with_each(lambda xi: [acb(1)], goal)[0]
