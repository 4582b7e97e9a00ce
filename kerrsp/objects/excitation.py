"""The amplitudes of data that are a user's functions, and the products between modes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial

from flint import acb, ctx

from ..maths.waves import orthogonality
from ..numbers.precision import bits, working
from ..quantities.ringdown import AmplitudeInputs, amplitude, excited, on_contour
from ..witness import norms
from ..witness.ringdown import Projector
from .userfunctions import TEST_DIGITS, Integrals, UserFunction, settled


def _projector(x: AmplitudeInputs, goal: int) -> Projector:
    problem, separation, means = on_contour(x, x.solved(norms.profile_digits(ctx.prec)), goal)
    return Projector(x.slices, problem, separation, means[0])


def _kernel(projector: Projector, name: str, t: acb) -> list[acb]:
    return [projector.kernels(t)["fg".index(name)]]


def _by_quadrature(x: AmplitudeInputs, paths: Mapping[str, Integrals], goal: int) -> acb:
    """Add the amplitude of the functions to that of x's own polynomials.

    The radius is an estimate of what the functions' rounding does.
    """
    mode, projector = x.solved(norms.profile_digits(ctx.prec)), _projector(x, goal)
    found = (
        path(projector.weight, partial(_kernel, projector, name), goal)[0]
        for name, path in paths.items()
    )
    return sum(found, acb(0)) * excited(x, mode).residue + amplitude(x, mode)


def of_functions(x: AmplitudeInputs, functions: Mapping[str, UserFunction], digits: int) -> acb:
    """Compute an amplitude, where functions of r stand in for f or g, which x holds as 0."""
    if x.is_forbidden:
        return amplitude(x)
    with working(bits(digits + TEST_DIGITS) + 24):
        weight = _projector(x, digits).weight
    paths = {name: function.path(weight, digits) for name, function in functions.items()}
    return settled(partial(_by_quadrature, x, paths), functions.values(), digits)


def products(modes: Sequence[AmplitudeInputs], goal: int) -> list[list[acb]]:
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
