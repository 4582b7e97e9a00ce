"""The second routes to ringdown: quadrature for an amplitude, and collocation for the waveform.

Both work in ξ, with the constants of Leaver's recurrence. In the minimal gauge the pencil is
z^κ P(ω) z^-κ, with κ = 1 - 4iω and z = r/(r - r-). On the paper's slices z = 1.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from typing import Any

from flint import acb, acb_poly, arb

from ..numbers.exact import Exact
from ..numbers.precision import working
from ..problem.angular import AngularSeed, Spheroid, position, rows_needed
from ..problem.radial import Problem
from ..problem.slices import Slices
from . import contours, spherical
from .constants import constants
from .norms import PatchedSolution
from .series import Teukolsky
from .waves import MATCH

I = acb(0, 1)
XI = acb_poly([0, 1])
#: The coefficient of ∂ξ² in L.
SECOND = XI * (1 - XI) ** 2


class Pencil:
    """The radial part of the pencil, SECOND ∂² + (first ∂)/z + zeroth/z², by powers of ω."""

    def __init__(self, slices: Slices) -> None:
        delta = slices.delta()
        self.z = z = (
            acb_poly([1 + delta, delta - 1]) * (1 / (2 * delta))
            if slices.is_minimal
            else acb_poly([1])
        )
        self.variable = (1 - XI) * (1 / (2 * delta)) if slices.is_minimal else XI

        def at(omega: int) -> tuple[acb_poly, acb_poly]:
            problem = Problem(slices.s, slices.m, slices.a, Exact(Fraction(omega)))
            c0, c1, c2, c3, c4 = constants(problem)[:5]
            drift, kappa = acb_poly([c2, c3, c4])(1 - XI), 1 - 4 * I * omega
            zeroth = acb_poly([c0, c1])(1 - XI) * z * z - drift * z * (kappa * z[1])
            zeroth += SECOND * (kappa * (kappa + 1) * z[1] ** 2)
            return drift * z - SECOND * (2 * kappa * z[1]), zeroth

        self.first, self.zeroth = (
            [middle, (above - below) * 0.5, (above + below) * 0.5 - middle]
            for below, middle, above in zip(at(-1), at(0), at(1), strict=True)
        )

    def datum(self, coefficients: Sequence[Exact]) -> Callable[[acb], acb]:
        """Turn a polynomial of the data, which is in ξ or in 1/r, into a function of ξ."""
        polynomial = acb_poly([x.ball() for x in coefficients])
        return lambda xi: polynomial((self.variable(xi) / self.z(xi)).mid())


def angular_means(problem: Spheroid, seed: AngularSeed, j: float, digits: int) -> list[list[acb]]:
    """Compute ∫ S u^k Y_j du, and then ∫ S u^k S du, each for k = 0, 1 and 2."""
    s, m = problem.s, problem.m
    rows = rows_needed(s, max(problem.l, j + 2), m, problem.reach, 2 * digits)
    vector = spherical.eigenpair(problem, seed, 2 * digits, rows)[1]
    images, matrix = [[*vector, *[acb(0)] * rows][:rows]], spherical.Matrix(s, m, rows)
    for _ in range(2):
        x, e = [acb(0), *images[-1], acb(0)], [arb(0), *matrix.e]
        images.append(
            [e[k] * x[k] + matrix.d[k] * x[k + 1] + e[k + 1] * x[k + 2] for k in range(rows)]
        )
    with_itself = [sum(map(acb.__mul__, x, images[0]), acb(0)) for x in images]
    return [[x[position(s, j, m)] for x in images], with_itself]


class Projector:
    """The kernels that take initial data to a mode's amplitude, under `weight`, without a norm."""

    def __init__(self, slices: Slices, problem: Problem, separation: acb, means: list[acb]) -> None:
        """Prepare a mode that is known to `profile_bits`. `means` holds ∫ S u^k Y_j du."""
        self.pencil, self.profile = Pencil(slices), PatchedSolution(problem, separation)
        self.omega, self.own = problem.omega.ball(), contours.weight_of(problem)
        # The kernels are multiplied by ξ, which removes the pole of W'/W at the horizon.
        self.weight = replace(self.own, b0=self.own.b0 - 1)
        a, square = slices.spin(), self.pencil.z**2
        self._first = self.pencil.first[1] * means[0]
        self._inertia = self.pencil.zeroth[2] * means[0] + square * (a * a * means[2])
        self._linear = self.pencil.zeroth[1] * means[0] - square * (2 * a * slices.s * means[1])

    def kernels(self, t: acb) -> tuple[acb, acb]:
        """Evaluate the kernels of f and of g. The derivative of f is moved over by parts."""
        xi, (value, slope) = (t / (1 + t)).mid(), self.profile.state(t)
        z, dz, kappa = self.pencil.z(xi), self.pencil.z[1], 1 - 4 * I * self.omega
        w, outer = self.own, 1 + t
        growth = w.b0 + xi * (outer * (w.b2 * outer - w.b1) - (kappa + 1) * dz / z)
        moved = self._first(xi) * (growth * value + xi * slope * outer**2)
        moved += xi * value * self._first.derivative()(xi)
        inertia, left = xi * value * self._inertia(xi) / z, z ** (-kappa - 1)
        of_f = xi * value * self._linear(xi) / z + self.omega * inertia - moved
        return left * of_f, left * I * inertia


def residue(
    slices: Slices, problem: Problem, separation: acb, means: list[acb], points: int
) -> acb:
    """Compute f(1) / ⟨F|P'(ω) F⟩ by quadrature. `means` holds ∫ S u^k S du."""
    pencil, profile = (
        Pencil(replace(slices, is_minimal=False)),
        PatchedSolution(problem, separation),
    )
    a, omega, delta = slices.spin(), problem.omega.ball(), slices.delta()
    zeroth = pencil.zeroth[1] + pencil.zeroth[2] * (2 * omega)
    zeroth += 2 * a * (a * omega * means[2] - slices.s * means[1])

    def integrand(xi: acb) -> list[acb]:
        value, slope = profile.state(xi / (1 - xi))
        return [value * (zeroth(xi) * value + pencil.first[1](xi) * slope / (1 - xi) ** 2)]

    (norm,) = contours.keyhole(contours.weight_of(problem), integrand, points)
    eq = Teukolsky(slices.s, slices.m, a, omega, separation)
    phase = (2 * omega - slices.m * a / (2 + 2 * delta)) * (1 + delta + 2 * delta.log())
    reflection = eq.ingoing(MATCH)[0] / eq.outgoing(MATCH)[0]
    return reflection * (I * phase).exp() / (2 * delta * norm)


def _generator(slices: Slices, size: int, degrees: Sequence[float]) -> tuple[list[acb], Any]:
    """Collocate the pencil at Chebyshev points, the last at ξ = 1. Return them, and d/dτ."""
    import numpy as np

    xi = np.sin(np.linspace(0, np.pi / 2, size)) ** 2
    weights = (-1.0) ** np.arange(size) * np.r_[0.5, np.ones(size - 2), 0.5]
    slope = weights / weights[:, None] / (xi[:, None] - xi + np.eye(size))
    slope -= np.diag(slope.sum(axis=1))
    pencil, points = Pencil(slices), [*map(acb, xi)]

    def at(polynomial: acb_poly, power: int) -> Any:
        return np.diag([complex(polynomial(x) / pencil.z(x) ** power) for x in points])

    radial = [at(p, 1) @ slope + at(q, 2) for p, q in zip(pencil.first, pencil.zeroth, strict=True)]
    radial[0] = radial[0] + at(SECOND, 0) @ slope @ slope
    chosen = [position(slices.s, l, slices.m) for l in degrees]
    matrix, block = spherical.Matrix(slices.s, slices.m, chosen[-1] + 1), np.ix_(chosen, chosen)
    beside = np.diag([*map(float, matrix.e[:-1])], 1)
    u, a = np.diag([*map(float, matrix.d)]) + beside + beside.T, float(slices.a)
    angular = -np.diag(matrix.base), -2 * a * slices.s * u, a * a * u @ u
    static, linear, inertia = (
        np.kron(x, np.eye(len(chosen))) + np.kron(np.eye(size), y[block])
        for x, y in zip(radial, angular, strict=True)
    )
    lower = np.linalg.solve(inertia, np.hstack([static, 1j * linear]))
    return points, np.vstack([np.hstack([0 * static, np.eye(len(static))]), lower])


@lru_cache(maxsize=8)
def _propagator(slices: Slices, size: int, reach: int, step: float) -> tuple[list[acb], Any]:
    from scipy.linalg import expm

    points, generator = _generator(slices, size, slices.degrees(reach))
    return points, expm(generator * step)


def waveform(
    slices: Slices, data: Sequence[Sequence[Exact]], time: float, size: int, reach: int
) -> dict[float, complex]:
    """Evolve the polynomials f and g by a matrix exponential, and give the signal for each l."""
    import numpy as np

    degrees, steps = slices.degrees(reach), math.ceil(time)
    with working(128):
        points, propagator = _propagator(slices, size, reach, time / (steps or 1))
        values = [[complex(Pencil(slices).datum(x)(xi)) for xi in points] for x in data]
    state = np.kron(np.ravel(values), np.array(degrees) == slices.j)
    for _ in range(steps):
        state = propagator @ state
    return dict(zip(degrees, state.reshape(2, size, -1)[0, -1], strict=True))
