"""Direct integration of a user's own functions: along the paper's contour, or the real axis.

Both paths run in t = ξ/(1-ξ) = (r - r+)/(r+ - r-), under the weight W. The contour goes round t = 0
and out along a ray, so a function must be analytic there. A `kernel` is a known factor of the
integrand, and a `goal` is the digits at which one quadrature aims.
"""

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
#: Bits beyond the digits that are sought, which absorb the rounding in a sum over many points.
SPARE_BITS = 24
#: A function is probed at this precision, so that a result with only a double's bits stands out.
PROBE_BITS, DOUBLE_BITS = 200, 53
#: Landmarks are sought at this precision, since they need only a few digits.
LANDMARK_BITS = 80
#: A function's swelling is the digits by which it is larger on the contour than on the real axis.
#: Beyond SWELLING, it varies so fast that its quadrature aims at SWOLLEN_POINTS times the digits,
#: and so takes more points.
SWELLING, SWOLLEN_POINTS = 4, 4
#: Beyond this swelling, its integral does not settle within seconds.
MOST_SWELLING = 40
#: A function in doubles is integrated twice, as if for these digits, to see what rounding does.
DOUBLE_GOALS = 20, 30
#: Two roundings may cancel by luck, so their difference is taken this many times.
ROUNDING_SAFETY = 10
#: Even if the two agree exactly, a result from doubles has this relative error.
DOUBLE_ERROR = 1e-15
#: Landmarks are sought between points this far apart in log(r - r+), up to this r - r+. Farther
#: out, a function such as exp(-exp(r)) would take too long.
LANDMARK_STEP, FARTHEST_LANDMARK = 1 / 8, 1e5
#: The order of a pole at the horizon is read at this t, where a double still resolves r - r+.
NEAR_HORIZON = 1e-8


def path_bits(digits: int) -> int:
    """Give the precision at which a path is chosen, for a result of so many digits."""
    return bits(digits + TEST_DIGITS) + SPARE_BITS


def refinement_cap(digits: int) -> int:
    """Give the goal, in digits, at which to give up on an integral that does not settle.

    It is a generous limit on the work, and has no part in the accuracy of a result.
    """
    return 2 * digits + 160


def _ball(result: Any) -> acb:
    """Convert whatever number a user's function returned into a ball."""
    import mpmath

    if isinstance(result, (acb, arb, mpmath.mpf, mpmath.mpc, float, int)):
        return acb(result)
    try:
        if getattr(result, "shape", None) == () and hasattr(result, "item"):  # a numpy scalar
            result = result.item()
        number = result.to_mpmath() if isinstance(result, Value) else mpmath.mpmathify(result)
        return acb(mpmath.mpc(number))
    except (TypeError, ValueError):
        kind = type(result).__name__
        raise InputError(f"the function must return a number, not {kind}") from None


def _called(function: Callable[[Any], Any], x: Any, variable: str) -> acb:
    """Call a user's function at x at the working precision, and return a ball with no radius.

    A result that is not finite is refused. `variable` is the name of x in that message.
    """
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
            value = acb("nan")  # refused below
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

    def call(point: acb) -> acb:
        return _called(function, mpmath.mp.make_mpc(point._mpc_), variable)

    with working(PROBE_BITS):
        # Probe at two arbitrary points near 0, whose irrational parts fill all PROBE_BITS. There,
        # only a constant or a function that works in doubles returns short mantissas.
        points = [midpoint(acb(1, k) * arb.pi() / 22) for k in (1, -2)]
        first, second = [call(point) for point in points]
        varies = first != second
        has_short_mantissas = max(first.bits(), second.bits()) <= DOUBLE_BITS
        if varies and has_short_mantissas:
            raise InputError(IN_DOUBLES)
    return call


def _swelling(weight: contours.Weight, function: realaxis.Function) -> float:
    """Count the digits by which a function is larger on the contour's ray than on the real axis."""

    def largest(angle: float) -> float:
        """Find the largest log10 |function| on the ray arg t = angle, for -2 ≤ log |t| ≤ 3."""
        points = [acb(k / 8, angle).exp() for k in range(-16, 25)]  # in steps of 1/8
        return max(magnitude(function(t)) for t in points)

    return largest(weight.ray()) - largest(0)


class UserFunction:
    """A user's function of r or of ξ, as a function of t = ξ/(1-ξ).

    `variable` is "r" or "ξ", and a is the hole's spin. The function may have a pole at the horizon,
    up to the order `most_pole`.
    """

    def __init__(
        self, function: Callable[[Any], Any], variable: str, a: Fraction, most_pole: int = 0
    ) -> None:
        self.function = function
        self.variable = variable
        self.a = a
        #: The kinds of number to call it with on the real axis. One that it refuses is dropped.
        self._kinds = ["mpc", "mpf", "float"] if variable == "ξ" else ["mpf", "float"]
        #: The order k of its pole. The function is multiplied by ξ^k, and W is divided by ξ^k.
        self._pole = 0
        if most_pole:
            self._pole = min(most_pole, self._order_of_pole())

    def _order_of_pole(self) -> int:
        """Measure the order of the function's pole at the horizon, or give 0 if it has none.

        With a pole of order k, the function grows by the factor 10^k when t is divided by 10.
        """
        with working(PROBE_BITS):
            nearer = magnitude(self.on_axis(acb(NEAR_HORIZON / 10)))
            near = magnitude(self.on_axis(acb(NEAR_HORIZON)))
        growth = nearer - near
        if not math.isfinite(growth):  # the function is 0 there
            return 0
        return max(0, round(growth))

    @cached_property
    def survey(self) -> realaxis.Survey:
        """Prepare the function's survey: its samples along the real axis.

        The samples include the function's landmarks, where it may have a narrow feature.
        """
        import mpmath

        recorder = Recorder()
        horizon_gap = 2 * math.sqrt(1 - self.a**2)  # r+ - r-, so that r - r+ is this times t

        @cache
        def signs_at(t: float) -> Signs:
            argument = mpmath.mp.make_mpf(self._argument(acb(t)).real._mpf_)
            return recorder.signs(self.function, argument)

        grid = realaxis.geometric_grid(horizon_gap, LANDMARK_STEP, FARTHEST_LANDMARK)
        with (
            working(LANDMARK_BITS),
            mpmath.workprec(LANDMARK_BITS),
            warnings.catch_warnings(action="ignore"),
        ):
            return realaxis.Survey(self.on_axis, horizon_gap, landmarks(signs_at, grid))

    def _argument(self, t: acb) -> acb:
        """Convert t into the function's own variable: ξ = t/(1+t), or r = r+ + (r+ - r-) t."""
        if self.variable == "ξ":
            return midpoint(t / (1 + t))
        delta = arb(rational(1 - self.a**2)).sqrt()  # r± = 1 ± δ
        return midpoint(1 + delta * (1 + 2 * t))

    def on_axis(self, t: acb) -> acb:
        """Evaluate the function at a real t, times the power of ξ that cancels its pole."""
        if not self._pole:
            return self._at_real(t)
        # A function with a pole subtracts r+ from r, which cancels a digit for each leading zero.
        leading_zeros = max(0, -magnitude(t))
        with working(ctx.prec + bits(leading_zeros)):
            return midpoint(self._at_real(t) * (t / (1 + t)) ** self._pole)

    def _at_real(self, t: acb) -> acb:
        """Evaluate the function at a real t, with the first of `_kinds` that it accepts."""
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
            # A comparison, or numpy, refused this kind.
            except (TypeError, AttributeError, IndexError) as error:
                if len(self._kinds) == 1:
                    why = f"the function must take one number {self.variable}, and no array"
                    raise InputError(f"{why}; it raised {error!r}") from error
                self._kinds.pop(0)

    @property
    def is_in_doubles(self) -> bool:
        """Tell whether the function's values show the rounding of doubles, or it takes only floats.

        The second test is for a function that is constant in pieces, which shows no rounding.
        """
        return self.survey.is_rounded or self._kinds == ["float"]

    def _off_axis(self) -> realaxis.Function:
        """Build the function of a complex t, times the power of ξ that cancels its pole.

        A function that works in doubles is refused.
        """
        call = wrap(self.function, self.variable)

        def regular(t: acb) -> acb:
            return midpoint(call(self._argument(t)) * (t / (1 + t)) ** self._pole)

        return regular

    def _on_contour(self, weight: contours.Weight, digits: int) -> Integrals:
        """Build the function's `Integrals` on the contour, after testing it there to `digits`.

        The function is refused if it is not analytic, is far larger on the contour than on the real
        axis, or works in doubles.
        """
        try:
            regular = self._off_axis()
            swelling = _swelling(weight, regular)
            if swelling > MOST_SWELLING:
                raise SingularError(
                    f"the function is 1e{swelling:.0f} times as large on the contour as on the "
                    "real axis, as a narrow Gaussian is, and cannot be integrated there even if "
                    "it is analytic"
                )
            # Test that it is analytic: on a disc about the horizon, and from the axis to the ray.
            radius = contours.analytic_radius(lambda xi: regular(xi / (1 - xi)), digits)
            cauchy.check_sector(weight, regular, radius, self.survey, digits)
        except (TypeError, AttributeError) as error:  # the function refused a complex argument
            raise InputError(f"{NOT_COMPLEX}. {NO_PATH}") from error
        except (SingularError, InputError) as error:
            if self.is_in_doubles:  # then its rounding is what to report, whichever test failed
                raise InputError(f"{IN_DOUBLES}. {NO_PATH}") from error
            raise type(error)(f"{error}. {NO_PATH}") from error
        points_factor = SWOLLEN_POINTS if swelling > SWELLING else 1

        def integrals(weight: contours.Weight, kernels: Kernels, goal: int) -> list[acb]:
            def integrands(xi: acb) -> list[acb]:
                t = midpoint(xi / (1 - xi))
                value = regular(t)
                return [value * kernel for kernel in kernels(t)]

            return contours.keyhole(
                self._with_pole(weight), integrands, points_factor * goal, radius
            )

        return integrals

    def _with_pole(self, weight: contours.Weight) -> contours.Weight:
        """Divide a weight by the power of ξ that cancels the function's pole, by lowering B0."""
        integer = None if weight.integer is None else weight.integer - self._pole
        return replace(weight, b0=weight.b0 - self._pole, integer=integer)

    def path(self, weight: contours.Weight, digits: int, may_be_real: bool = True) -> Integrals:
        """Choose a path for a result of `digits`, and return the function's `Integrals` on it.

        The path is the real axis if it `may_be_real` and the integrand dies out there, and else the
        contour. A rough `weight` will do for the choice, since each integration is handed its own.
        """
        digits += TEST_DIGITS
        with working(bits(digits) + SPARE_BITS):
            # The survey gives an end of the real axis only if the integrand dies out there.
            takes_real_axis = may_be_real and self.survey.end(self._with_pole(weight), digits)
            if not takes_real_axis:
                return self._on_contour(weight, digits)

        def integrals(weight: contours.Weight, kernels: Kernels, goal: int) -> list[acb]:
            weight = self._with_pole(weight)
            end = self.survey.end(weight, goal)
            if not end:
                raise SingularError(f"the function falls too slowly for {goal} digits")
            # A function in doubles can give only DOUBLE_DIGITS. The goal still sets the number of
            # points, so that runs with two goals round differently and `settled` can compare them.
            attainable_digits = DOUBLE_DIGITS if self.is_in_doubles else goal
            return realaxis.integrate(weight, self.survey, kernels, end, attainable_digits, goal)

        return integrals

    def exact_path(
        self, weight: contours.Weight, digits: int, may_be_real: bool = True
    ) -> Integrals:
        """Choose the path as `path` does, and refuse a function that works in doubles."""
        integrals = self.path(weight, digits, may_be_real)
        if self.is_in_doubles:
            raise InputError(IN_DOUBLES)
        return integrals


def settled(compute: Callable[[int], acb], functions: Iterable[UserFunction], digits: int) -> acb:
    """Refine compute(goal), an integral of some user's functions, until it holds `digits`.

    Refining does not help if one of the functions works in doubles. Then the difference of two runs
    estimates the rounding, and `digits` is refused if the rounding leaves fewer.
    """
    if not any(function.is_in_doubles for function in functions):
        return settle(compute, digits, cap=refinement_cap(digits))
    coarse_goal, fine_goal = DOUBLE_GOALS
    with working(bits(fine_goal) + SPARE_BITS):
        coarse = compute(coarse_goal)
        fine = compute(fine_goal)
        rounding = ROUNDING_SAFETY * abs(midpoint(fine) - midpoint(coarse))
        result = widen(fine, rounding + abs(fine) * DOUBLE_ERROR)
        allowed = math.floor(max(0, held_digits(result) - 1))  # one digit is kept as a margin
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


def _along_contour(
    problem: Problem, functions: Sequence[Callable[[Any], Any]], digits: int, may_be_real: bool
) -> list[acb]:
    """Integrate for ⟨f⟩ of each function f, along the contour.

    If `may_be_real`, a function that falls fast enough takes the real axis instead.
    """
    with working(path_bits(digits)):
        rough_weight = contours.weight_of(problem)
    paths = []
    for function in functions:
        user_function = UserFunction(function, "ξ", problem.a)
        paths.append(user_function.exact_path(rough_weight, digits, may_be_real))

    def means(goal: int) -> list[acb]:
        weight = contours.weight_of(problem)
        integrals = []
        for path in paths:
            (integral,) = path(weight, lambda t: [acb(1)], goal)
            integrals.append(integral)
        return contours.normalised([first_moment(weight, goal), *integrals])

    return settle(means, digits, cap=refinement_cap(digits))


def _along_spiral(
    problem: Problem,
    functions: Sequence[Callable[[Any], Any]],
    digits: int,
    constants: tuple[float, float] | None,
) -> list[acb]:
    """Integrate for ⟨f⟩ of each function on the spiral, whose K0 and K2 may be given."""
    wrapped = [wrap(function) for function in functions]

    def values(xi: acb) -> list[acb]:
        return [function(xi) for function in wrapped]

    def means(goal: int) -> list[acb]:
        return spiral.integrate(problem, values, goal, constants)

    return settle(means, digits, cap=refinement_cap(digits))


def integrate(
    problem: Problem,
    functions: Sequence[Callable[[Any], Any]],
    digits: int,
    path: str,
    constants: tuple[float, float] | None,
) -> list[acb]:
    """Integrate for ⟨f⟩ of each function, along the "contour" or the "spiral".

    `constants` are the spiral's K0 and K2, or None for the optimal ones.
    """
    by_contour = _along_contour(problem, functions, digits, may_be_real=path == "contour")
    if path == "contour":
        return by_contour
    # The spiral sweeps a region in which the functions have not been tested for singularities. So
    # its result is accepted only if it agrees with the contour's.
    by_spiral = _along_spiral(problem, functions, digits, constants)
    with working(bits(digits + TEST_DIGITS)):
        log_gap = max(magnitude(x - y) for x, y in zip(by_spiral, by_contour, strict=True))
        log_size = max(map(magnitude, by_contour))
        if log_gap > log_size - digits:
            raise SingularError(
                "the spiral passes beyond a singularity of the function; use the contour"
            )
    return by_spiral
