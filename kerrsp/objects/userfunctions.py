"""Direct integration of a user's own analytic functions."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from flint import acb, arb, ctx

from ..errors import InputError, SingularError
from ..numbers.evidence import midpoint
from ..numbers.precision import bits, magnitude, settle, working
from ..numbers.value import Value
from ..problem.radial import Problem
from ..witness import contours, spiral


def _ball(result: Any) -> acb:
    import mpmath

    if isinstance(result, (acb, arb)):
        return acb(result)
    try:
        number = result.to_mpmath() if isinstance(result, Value) else mpmath.mpmathify(result)
        return acb(mpmath.mpc(number))
    except (TypeError, ValueError):
        kind = type(result).__name__
        raise InputError(f"the function must return a number, not {kind}") from None


def wrap(function: Callable[[Any], Any], variable: str = "ξ") -> Callable[[acb], acb]:
    """Wrap a user's mpmath function to take and return balls. Refuse one that works in doubles."""
    import mpmath

    def raw(xi: acb) -> Any:
        with mpmath.workprec(ctx.prec):
            return function(mpmath.mpc(xi))

    def call(xi: acb) -> acb:
        with mpmath.workprec(ctx.prec):
            try:
                value = _ball(raw(xi))
            except ZeroDivisionError:
                value = acb("nan")
        if not value.is_finite():
            raise SingularError(f"the function is not finite at {variable} = {complex(xi):.6g}")
        return midpoint(value)

    with working(200):
        points = [midpoint(acb(1, k) / 7) for k in (1, -2)]
        values = [call(xi) for xi in points]
        if values[0] != values[1] and all(value.bits() <= 53 for value in values):
            raise InputError(
                "the function returns doubles, which cannot carry the requested digits; "
                "write it with mpmath or with plain arithmetic on its argument"
            )
    return call


def integrate(
    problem: Problem,
    functions: Sequence[Callable[[Any], Any]],
    digits: int,
    path: str,
    constants: tuple[float, float] | None,
) -> list[acb]:
    """Integrate for ⟨f⟩ of each function, along the "contour" or the "spiral"."""
    wrapped = [wrap(function) for function in functions]

    def together(xi: acb) -> list[acb]:
        return [function(xi) for function in wrapped]

    with working(bits(digits + 20) + 24):
        radius = min(contours.analytic_radius(problem, f, digits + 20) for f in wrapped)
    cap = 2 * digits + 160
    around = settle(
        lambda goal: contours.integrate(problem, together, goal, radius), digits, cap=cap
    )
    if path == "contour":
        return around
    # The spiral sweeps a region that Cauchy's test has not covered, so the contour vouches for it.
    along = settle(
        lambda goal: spiral.integrate(problem, together, goal, constants), digits, cap=cap
    )
    with working(bits(digits + 20)):
        gap = max(magnitude(x - y) for x, y in zip(along, around, strict=True))
        if gap > max(map(magnitude, around)) - digits:
            raise SingularError(
                "the spiral passes beyond a singularity of the function; use the contour"
            )
    return along
