"""The amplitudes of data that are a user's functions, and the products between modes."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from functools import partial

from flint import acb, ctx

from ..errors import TooManyDigits
from ..maths.waves import orthogonality
from ..numbers.evidence import midpoint
from ..numbers.precision import bits, held_digits, settle, widen, working
from ..quantities.ringdown import OfAmplitude, amplitude, excited, on_contour
from ..witness import norms
from ..witness.ringdown import Projector
from .userfunctions import Integrals, UserFunction

#: Data in doubles are integrated twice, as if for these digits, to see what their rounding does.
DOUBLE_GOALS = 20, 30
#: Two roundings may cancel by luck, so their difference is taken this many times.
ROUNDING_SAFETY = 10


def _projector(x: OfAmplitude, goal: int) -> Projector:
    problem, separation, means = on_contour(x, x.solved(norms.profile_digits(ctx.prec)), goal)
    return Projector(x.slices, problem, separation, means[0])


def _kernel(projector: Projector, name: str, t: acb) -> list[acb]:
    return [projector.kernels(t)["fg".index(name)]]


def _by_quadrature(x: OfAmplitude, paths: Mapping[str, Integrals], goal: int) -> acb:
    """Add the amplitude of the functions to that of x's own polynomials.

    The radius is an estimate of what the functions' rounding does.
    """
    mode, projector = x.solved(norms.profile_digits(ctx.prec)), _projector(x, goal)
    found = (
        path(projector.weight, partial(_kernel, projector, name), goal)[0]
        for name, path in paths.items()
    )
    return sum(found, acb(0)) * excited(x, mode).residue + amplitude(x, mode)


def of_functions(x: OfAmplitude, functions: Mapping[str, UserFunction], digits: int) -> acb:
    """Compute an amplitude, where functions of r stand in for f or g, which x holds as 0."""
    if x.is_forbidden:
        return amplitude(x)
    with working(bits(digits + DOUBLE_GOALS[0]) + 24):
        weight = _projector(x, digits).weight
    paths = {name: function.path(weight, digits) for name, function in functions.items()}
    if not any(function.is_in_doubles for function in functions.values()):
        return settle(partial(_by_quadrature, x, paths), digits, cap=2 * digits + 100)
    with working(bits(DOUBLE_GOALS[-1]) + 24):
        before, now = (_by_quadrature(x, paths, goal) for goal in DOUBLE_GOALS)
        found = widen(
            now, ROUNDING_SAFETY * abs(midpoint(now) - midpoint(before)) + abs(now) * 1e-15
        )
        if (allowed := math.floor(max(0, held_digits(found) - 1))) < digits:
            raise TooManyDigits(
                f"the data are computed in doubles, which give this amplitude only {allowed} "
                "digits; ask for fewer, or write the function with mpmath",
                allowed,
            )
    return found


def products(modes: Sequence[OfAmplitude], goal: int) -> list[list[acb]]:
    """Compute the amplitude of each mode (a row), when the data are each mode (a column)."""
    found = [excited(x, x.solved(goal + 8)) for x in modes]
    slices, a = modes[0].slices, modes[0].slices.spin()
    radial = orthogonality.radial_products(slices, [(x.op, x.separation) for x in found], goal)
    at_infinity = [orthogonality.at_infinity(x.op, x.separation) for x in found]

    def entry(row: int, column: int) -> acb:
        p, q = found[row], found[column]
        plain, linear, inertia = (matrix[row, column] for matrix in radial)
        one, u, u_squared = (p.harmonic.product(q.harmonic, k) * p.unit * q.unit for k in range(3))
        product = linear * one - 2 * a * slices.s * plain * u
        product += (p.op.omega + q.op.omega) * (inertia * one + a * a * plain * u_squared)
        return product * p.residue / at_infinity[column]

    return [[entry(row, column) for column in range(len(modes))] for row in range(len(modes))]
