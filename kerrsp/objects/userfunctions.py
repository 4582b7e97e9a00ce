"""Direct integration of a user's own functions: along the paper's contour, or the real axis."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

from flint import acb, arb, ctx

from ..errors import InputError, KerrspError, SingularError
from ..numbers.evidence import midpoint
from ..numbers.exact import rational
from ..numbers.precision import bits, magnitude, settle, working
from ..numbers.value import Value
from ..problem.radial import Problem
from ..witness import contours, realaxis, spiral
from ..witness.realaxis import Kernels

IN_DOUBLES = (
    "the function returns doubles or works in them, which cannot carry the requested digits; "
    "write it with mpmath or with plain arithmetic on its argument"
)
NO_PATH = (
    "The real axis cannot serve in place of the contour, unless the function falls there faster "
    "than exp(2 Im ω r). A sum of both kinds can be integrated part by part"
)
NOT_COMPLEX = (
    "the contour needs a function that takes an mpmath.mpc; write it with mpmath, "
    "and not with numpy, math or comparisons"
)
#: integrals(weight, kernels, goal) gives ∫ kernel × function × W dξ without e^B2, for each kernel.
Integrals = Callable[[contours.Weight, Kernels, int], list[acb]]
#: A function that works in doubles is trusted to this many digits of its largest value.
DOUBLE_DIGITS = 14.5
#: A function is tested for its path with this many digits more than the result has.
TEST_DIGITS = 20
#: A function that is this many digits larger on the contour than on the real axis varies so fast
#: there that it gets this many times the points.
SWELLING, SWOLLEN_POINTS = 4, 4


def _ball(result: Any) -> acb:
    import mpmath

    if isinstance(result, (acb, arb)):
        return acb(result)
    try:
        result = (
            result.item()
            if getattr(result, "shape", None) == () and hasattr(result, "item")
            else result
        )
        number = result.to_mpmath() if isinstance(result, Value) else mpmath.mpmathify(result)
        return acb(mpmath.mpc(number))
    except (TypeError, ValueError):
        kind = type(result).__name__
        raise InputError(f"the function must return a number, not {kind}") from None


def _called(function: Callable[[Any], Any], x: Any, variable: str) -> acb:
    """Call a user's function at the working precision, and refuse a result that is not finite."""
    import mpmath

    def refusal(fault: str, advice: str = "") -> SingularError:
        where = complex(x) if x.imag else float(x.real)
        return SingularError(f"the function {fault} at {variable} = {where:.6g}{advice}")

    with mpmath.workprec(ctx.prec):
        try:
            value = _ball(function(x))
        except KerrspError:
            raise
        except ZeroDivisionError:
            value = acb("nan")
        except OverflowError as error:
            raise refusal("overflows a double", "; write it with mpmath") from error
        except ValueError as error:
            raise refusal("has no value", f": {error}") from error
    if not value.is_finite():
        raise refusal("is not finite")
    return midpoint(value)


def wrap(function: Callable[[Any], Any], variable: str = "ξ") -> Callable[[acb], acb]:
    """Wrap a user's mpmath function to take and return balls. Refuse one that works in doubles."""
    import mpmath

    def call(xi: acb) -> acb:
        return _called(function, mpmath.mp.make_mpc(xi._mpc_), variable)

    with working(200):
        points = [midpoint(acb(1, k) / 7) for k in (1, -2)]
        values = [call(xi) for xi in points]
        if values[0] != values[1] and all(value.bits() <= 53 for value in values):
            raise InputError(IN_DOUBLES)
    return call


class UserFunction:
    """A user's function of r or of ξ, as a function of t = ξ/(1-ξ)."""

    def __init__(self, function: Callable[[Any], Any], variable: str, a: Fraction) -> None:
        self.function, self.variable, self.a = function, variable, a
        self.survey = realaxis.Survey(self.on_axis, 2 * math.sqrt(1 - a * a))
        self._kinds = [*["mpc"] * (variable == "ξ"), "mpf", "float"]

    def _argument(self, t: acb) -> acb:
        if self.variable == "ξ":
            return midpoint(t / (1 + t))
        return midpoint(1 + arb(rational(1 - self.a**2)).sqrt() * (1 + 2 * t))

    def on_axis(self, t: acb) -> acb:
        """Call it at a real t, with the first kind of number that it takes."""
        import mpmath

        x = mpmath.mp.make_mpf(self._argument(t).real._mpf_)
        while True:
            try:
                with mpmath.workprec(ctx.prec):
                    argument = getattr(mpmath, self._kinds[0], float)(x)
                return _called(self.function, argument, self.variable)
            except (TypeError, AttributeError):  # as a comparison and numpy's functions raise
                if len(self._kinds) == 1:
                    raise
                self._kinds.pop(0)

    @property
    def is_in_doubles(self) -> bool:
        """Tell whether it takes only doubles, or has their noise. Constant steps count as exact."""
        return self.survey.is_rounded or self._kinds == ["float"]

    def _swelling(self, weight: contours.Weight, call: Callable[[acb], acb]) -> float:
        """Count the digits by which it is larger on the contour's ray than on the real axis."""
        along, straight = (
            max(magnitude(call(self._argument(acb(k / 8, angle).exp()))) for k in range(-16, 25))
            for angle in (weight.ray(), 0)
        )
        return along - straight

    def _on_contour(self, weight: contours.Weight, digits: int) -> Integrals:
        swelling = 0.0
        try:
            call = wrap(self.function, self.variable)
            swelling = self._swelling(weight, call)
            radius = contours.analytic_radius(
                weight, lambda xi: call(self._argument(xi / (1 - xi))), digits
            )
        except (TypeError, AttributeError) as error:
            raise InputError(f"{NOT_COMPLEX}. {NO_PATH}") from error
        except (SingularError, InputError) as error:
            if self.is_in_doubles:
                raise InputError(f"{IN_DOUBLES}. {NO_PATH}") from error
            why = str(error)
            if 2 * SWELLING < swelling < math.inf:  # beyond what the test of analyticity allows
                why = (
                    f"the function is 1e{swelling:.0f} times as large on the contour as on the "
                    "real axis, as a narrow Gaussian is, and cannot be integrated there even if "
                    "it is analytic"
                )
            raise type(error)(f"{why}. {NO_PATH}") from error
        effort = SWOLLEN_POINTS if swelling > SWELLING else 1

        def integrals(weight: contours.Weight, kernels: Kernels, goal: int) -> list[acb]:
            def integrands(xi: acb) -> list[acb]:
                value = call(self._argument(t := midpoint(xi / (1 - xi))))
                return [value * x for x in kernels(t)]

            return contours.keyhole(weight, integrands, effort * goal, radius)

        return integrals

    def path(self, weight: contours.Weight, digits: int, may_be_real: bool = True) -> Integrals:
        """Choose the real axis if the function falls fast enough there, and else the contour."""
        digits += TEST_DIGITS
        with working(bits(digits) + 24):
            if not (may_be_real and self.survey.end(weight, digits)):
                return self._on_contour(weight, digits)

        def integrals(weight: contours.Weight, kernels: Kernels, goal: int) -> list[acb]:
            if not (end := self.survey.end(weight, goal)):
                raise SingularError(f"the function falls too slowly for {goal} digits")
            if self.is_in_doubles:  # more points still show what rounding does
                return realaxis.integrate(weight, self.survey, kernels, end, DOUBLE_DIGITS, goal)
            return realaxis.integrate(weight, self.survey, kernels, end, goal, goal)

        return integrals

    def exact_path(
        self, weight: contours.Weight, digits: int, may_be_real: bool = True
    ) -> Integrals:
        """Choose the path as `path` does, and refuse a function that works in doubles."""
        found = self.path(weight, digits, may_be_real)
        if self.is_in_doubles:
            raise InputError(IN_DOUBLES)
        return found


def first_moment(weight: contours.Weight, goal: int) -> acb:
    """Integrate for ⟨ξ^1⟩, by which every scalar product is divided."""
    return contours.keyhole(weight, lambda xi: [xi], goal)[0]


def integrate(
    problem: Problem,
    functions: Sequence[Callable[[Any], Any]],
    digits: int,
    path: str,
    constants: tuple[float, float] | None,
) -> list[acb]:
    """Integrate for ⟨f⟩ of each function, along the "contour" or the "spiral"."""
    with working(bits(digits + TEST_DIGITS) + 24):
        rough = contours.weight_of(problem)
    users = (UserFunction(function, "ξ", problem.a) for function in functions)
    paths = [x.exact_path(rough, digits, path == "contour") for x in users]

    def each(goal: int) -> list[acb]:
        weight = contours.weight_of(problem)
        found = [x(weight, lambda t: [acb(1)], goal)[0] for x in paths]
        return contours.normalised([first_moment(weight, goal), *found])

    around = settle(each, digits, cap=(cap := 2 * digits + 160))
    if path == "contour":
        return around
    wrapped = [wrap(function) for function in functions]

    def together(xi: acb) -> list[acb]:
        return [function(xi) for function in wrapped]

    # The spiral sweeps a region that Cauchy's test has not covered, so the contour vouches for it.
    along = settle(
        lambda goal: spiral.integrate(problem, together, goal, constants), digits, cap=cap
    )
    with working(bits(digits + TEST_DIGITS)):
        gap = max(magnitude(x - y) for x, y in zip(along, around, strict=True))
        if gap > max(map(magnitude, around)) - digits:
            raise SingularError(
                "the spiral passes beyond a singularity of the function; use the contour"
            )
    return along
