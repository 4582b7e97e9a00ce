"""A radial eigenfunction of one operator."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeAlias

from flint import acb

from ..engine.case import Case
from ..maths.waves.eigenfunction import RadialSolution
from ..naming import exported
from ..numbers import parameters
from ..numbers.kinds import Number, Numbers, Polynomial
from ..numbers.precision import Balls
from ..numbers.value import Value
from ..progress import with_clocks
from ..quantities import catalogue
from ..quantities.moments import as_poly
from ..quantities.spectrum import NEAREST, EigenvalueInputs, of_eigenfunction
from .products import Product, factor
from .setting import HasSetting

#: In balls each Taylor coefficient loses up to BITS_PER_TERM bits. So a series of more than
#: PROVED_TERMS terms is proved only on request.
BITS_PER_TERM, PROVED_TERMS = 2, 200
#: The longest series, which runs to ξ^5000.
MOST_TERMS = 5001


@exported
@with_clocks
class Eigenfunction(HasSetting):
    """A solution of L f = A f that meets both boundary conditions, with f(0) = 1.

    `RadialOperator.eigenfunction(near)` makes it. Each method returns a `Value`.

    Reference:
        London and Gurevich, arXiv:2312.17680.
    """

    def __init__(self, operator: HasSetting, near: Number | None = None) -> None:
        self._setting = operator._setting
        self._near = None
        names = list(self._setting.case.values)
        if near is not None:
            self._near = parameters.spell(NEAREST.read(near))
            names.append("near")
        # Refuse now an eigenfunction that neither `near` nor a named mode selects.
        catalogue.quantity("radial_eigenvalue").check_names(names)

    @property
    def _case(self) -> Case:
        """Give the case of its eigenvalue, which identifies the eigenfunction."""
        given = {**self._setting.case.values, "near": self._near}
        return catalogue.case_of("radial_eigenvalue", given)

    def _run(
        self,
        name: str,
        function: Callable[[RadialSolution, EigenvalueInputs], Balls],
        provable: bool = False,
        loss: int = 0,
    ) -> Value:
        """Compute function(f, inputs) of this eigenfunction f, as a `Value` called `name`.

        A proof is tried only if it is `provable`, and is expected to lose `loss` bits.
        """
        setting = replace(self._setting, case=self._case)
        return setting.run(name, of_eigenfunction(function, provable, loss))

    def eigenvalue(self) -> Value:
        """Compute the eigenvalue A."""
        return self._setting.compute("radial_eigenvalue", near=self._near)

    def f(self, xi: Numbers) -> Value:
        """Compute f(ξ), on the plane cut along ξ ≥ 1."""
        return self._setting.compute("radial_eigenfunction", near=self._near, xi=xi)

    def R(self, r: Numbers) -> Value:
        """Compute Teukolsky's radial function R(r) = μ f (Eq. 11)."""
        return self._setting.compute("radial_function", near=self._near, r=r)

    def series(self, count: int) -> Value:
        """Compute the first `count` Taylor coefficients of f at ξ = 0."""
        size = parameters.integer("count", count, 1, MOST_TERMS)
        provable = size <= PROVED_TERMS or bool(self._setting.prove)
        return self._run("series", lambda f, _: f.series(size), provable, BITS_PER_TERM * size)

    def norm_squared(self) -> Value:
        """Compute ⟨f|f⟩."""

        def with_itself(f: RadialSolution, _: EigenvalueInputs) -> Balls:
            _with_one, norm_squared = f.pairings(1)  # [⟨1|f⟩], and ⟨f|f⟩
            return norm_squared

        return self._run("norm_squared", with_itself)

    def project(self, g: Integrand) -> Value:
        """Compute ⟨f|g⟩ / ⟨f|f⟩, for a polynomial, an `Eigenfunction` or a function g of ξ."""
        other = factor("g", g)
        if isinstance(other, tuple):  # a polynomial
            return self._run("project", lambda f, _: f.project(as_poly(other)))
        # The eigenvalue's case holds the operator's parameters. As a factor, it stands for f.
        case = self._case
        setting = replace(self._setting, case=case)
        overlap = Product(operator=case, factors=[case, other], digits=setting.digits)
        norm_squared = Product(operator=case, factors=[case, case], digits=setting.digits)

        def ratio(goal: int) -> list[acb]:
            return [overlap.value(goal) / norm_squared.value(goal)]

        return setting.settled("project", ratio)[0]


#: What a scalar product takes.
Integrand: TypeAlias = Polynomial | Eigenfunction | Callable[[Any], Any]
