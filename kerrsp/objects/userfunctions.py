"""Direct integration of a user's own functions: along the paper's contour, or the real axis."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache, cached_property
from typing import Any

from flint import acb, arb, ctx

from ..errors import InputError, KerrspError, SingularError, TooManyDigits
from ..numbers.evidence import midpoint
from ..numbers.exact import rational
from ..numbers.precision import bits, held_digits, magnitude, settle, widen, working
from ..numbers.value import Value
from ..problem.radial import Problem
from ..witness import cauchy, contours, realaxis, spiral
from ..witness.realaxis import Kernels
from .landmarks import Recorder, Signs, landmarks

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
#: Beyond this many, its integral does not settle within seconds.
MOST_SWELLING = 40
#: A function in doubles is integrated twice, as if for these digits, to see what rounding does.
DOUBLE_GOALS = 20, 30
#: Two roundings may cancel by luck, so their difference is taken this many times.
ROUNDING_SAFETY = 10
#: Landmarks are sought between points this far apart in log(r - r+), up to this r - r+. Farther
#: out, a function such as exp(-exp(r)) would take too long.
LANDMARK_STEP, FARTHEST_LANDMARK = 1 / 8, 1e5
#: The order of a pole at the horizon is read at this t, where a double still resolves r - r+.
BESIDE = 1e-8


def _ball(result: Any) -> acb:
    import mpmath

    if isinstance(result, (acb, arb, mpmath.mpf, mpmath.mpc, float, int)):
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
        points = [midpoint(acb(1, k) * arb.pi() / 22) for k in (1, -2)]
        values = [call(xi) for xi in points]
        if values[0] != values[1] and all(value.bits() <= 53 for value in values):
            raise InputError(IN_DOUBLES)
    return call


def _swelling(weight: contours.Weight, function: realaxis.Function) -> float:
    """Count the digits by which a function is larger on the contour's ray than on the real axis."""

    def largest(angle: float) -> float:
        return max(magnitude(function(acb(k / 8, angle).exp())) for k in range(-16, 25))

    return largest(weight.ray()) - largest(0)


class UserFunction:
    """A user's function of r or of ξ, as a function of t = ξ/(1-ξ).

    It may have a pole at the horizon, up to the order `most_pole`.
    """

    def __init__(
        self, function: Callable[[Any], Any], variable: str, a: Fraction, most_pole: int = 0
    ) -> None:
        self.function, self.variable, self.a = function, variable, a
        self._kinds = ["mpc", "mpf", "float"] if variable == "ξ" else ["mpf", "float"]
        #: The order of its pole. Its values are multiplied by ξ to this power, and W is divided.
        self._pole = 0
        if most_pole:
            self._pole = min(most_pole, self._order_of_pole())

    def _order_of_pole(self) -> int:
        with working(200):
            nearer, near = (magnitude(self.on_axis(acb(t))) for t in (BESIDE / 10, BESIDE))
        return max(0, round(nearer - near)) if math.isfinite(nearer - near) else 0

    @cached_property
    def survey(self) -> realaxis.Survey:
        """Find its landmarks, and prepare to survey it along the real axis."""
        import mpmath

        recorder, unit = Recorder(), 2 * math.sqrt(1 - self.a**2)

        @cache
        def signs_at(t: float) -> Signs:
            argument = mpmath.mp.make_mpf(self._argument(acb(t)).real._mpf_)
            return recorder.signs(self.function, argument)

        grid = realaxis.geometric_grid(unit, LANDMARK_STEP, FARTHEST_LANDMARK)
        with working(80), mpmath.workprec(80), warnings.catch_warnings(action="ignore"):
            return realaxis.Survey(self.on_axis, unit, landmarks(signs_at, grid))

    def _argument(self, t: acb) -> acb:
        if self.variable == "ξ":
            return midpoint(t / (1 + t))
        return midpoint(1 + arb(rational(1 - self.a**2)).sqrt() * (1 + 2 * t))

    def on_axis(self, t: acb) -> acb:
        """Call it at a real t, and take out its pole."""
        if not self._pole:
            return self._at_real(t)
        with working(ctx.prec + bits(max(0, -magnitude(t)))):  # r - r+ must keep its digits
            return midpoint(self._at_real(t) * (t / (1 + t)) ** self._pole)

    def _at_real(self, t: acb) -> acb:
        """Call it with the first kind of number that it takes."""
        import mpmath

        x = mpmath.mp.make_mpf(self._argument(t).real._mpf_)
        while True:
            try:
                argument = x
                if self._kinds[0] == "float":
                    argument = float(x)
                elif self._kinds[0] == "mpc":
                    argument = mpmath.mp.make_mpc((x._mpf_, mpmath.libmp.fzero))
                return _called(self.function, argument, self.variable)
            except (TypeError, AttributeError):  # as a comparison and numpy's functions raise
                if len(self._kinds) == 1:
                    raise
                self._kinds.pop(0)

    @property
    def is_in_doubles(self) -> bool:
        """Tell whether it takes only doubles, or has their noise. Constant steps count as exact."""
        return self.survey.is_rounded or self._kinds == ["float"]

    def _off_axis(self) -> realaxis.Function:
        """Make the function of a complex t, without its pole. Refuse one that works in doubles."""
        call = wrap(self.function, self.variable)

        def regular(t: acb) -> acb:
            return midpoint(call(self._argument(t)) * (t / (1 + t)) ** self._pole)

        return regular

    def _on_contour(self, weight: contours.Weight, digits: int) -> Integrals:
        try:
            call = self._off_axis()
            swelling = _swelling(weight, call)
            if swelling > MOST_SWELLING:
                raise SingularError(
                    f"the function is 1e{swelling:.0f} times as large on the contour as on the "
                    "real axis, as a narrow Gaussian is, and cannot be integrated there even if "
                    "it is analytic"
                )
            radius = contours.analytic_radius(lambda xi: call(xi / (1 - xi)), digits)
            cauchy.check_sector(weight, call, radius, self.survey, digits)
        except (TypeError, AttributeError) as error:
            raise InputError(f"{NOT_COMPLEX}. {NO_PATH}") from error
        except (SingularError, InputError) as error:
            if self.is_in_doubles:
                raise InputError(f"{IN_DOUBLES}. {NO_PATH}") from error
            raise type(error)(f"{error}. {NO_PATH}") from error
        effort = SWOLLEN_POINTS if swelling > SWELLING else 1

        def integrals(weight: contours.Weight, kernels: Kernels, goal: int) -> list[acb]:
            def integrands(xi: acb) -> list[acb]:
                t = midpoint(xi / (1 - xi))
                value = call(t)
                return [value * x for x in kernels(t)]

            return contours.keyhole(self._with_pole(weight), integrands, effort * goal, radius)

        return integrals

    def _with_pole(self, weight: contours.Weight) -> contours.Weight:
        """Move the function's pole into a weight."""
        integer = None if weight.integer is None else weight.integer - self._pole
        return replace(weight, b0=weight.b0 - self._pole, integer=integer)

    def path(self, weight: contours.Weight, digits: int, may_be_real: bool = True) -> Integrals:
        """Choose the real axis if the function falls fast enough there, and else the contour."""
        digits += TEST_DIGITS
        with working(bits(digits) + 24):
            if not (may_be_real and self.survey.end(self._with_pole(weight), digits)):
                return self._on_contour(weight, digits)

        def integrals(weight: contours.Weight, kernels: Kernels, goal: int) -> list[acb]:
            weight = self._with_pole(weight)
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


def settled(compute: Callable[[int], acb], functions: Iterable[UserFunction], digits: int) -> acb:
    """Refine compute(goal), an integral of some functions, as far as any doubles in them allow."""
    if not any(function.is_in_doubles for function in functions):
        return settle(compute, digits, cap=2 * digits + 160)
    with working(bits(DOUBLE_GOALS[-1]) + 24):
        before, now = map(compute, DOUBLE_GOALS)
        rounding = ROUNDING_SAFETY * abs(midpoint(now) - midpoint(before))
        result = widen(now, rounding + abs(now) * 1e-15)
        allowed = math.floor(max(0, held_digits(result) - 1))
    if allowed < digits:
        raise TooManyDigits(
            f"the function is computed in doubles, which give this result only {allowed} digits; "
            "ask for fewer, or write the function with mpmath",
            allowed,
        )
    return result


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
