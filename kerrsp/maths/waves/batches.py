"""Radial solutions and harmonics of many real frequencies at once, in doubles.

The series are those of `heun.series`, without their bounds. Each result comes with an estimate of
its rounding, so that a caller can go back to balls where that matters.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, TypeAlias

import numpy as np
from flint import arb
from numpy.typing import NDArray

from ...numbers.precision import working
from ...problem.angular import exponents
from ..heun.confluent import standard_form
from ..heun.series import Equation, step_coefficients
from ..paper.angular import jacobi_recurrence
from ..paper.operator import Operator

Array: TypeAlias = NDArray[Any]

ROUNDING = 2.0**-52
#: A step goes this share of the way to the nearest singular point.
REACH = 0.35
#: Over a step, a solution may turn by this phase, or grow by e to twice this power.
SWING = 4.0
#: A series that has not ended after this many terms counts as lost.
MOST_TERMS = 160
#: The asymptotic series starts at |εt| of this, and more for a large l or ω.
FAR = 45
#: A harmonic is expanded in this many spherical ones on each side of l, and two more for each |c|.
SPHERICAL_REACH = 11


@dataclass
class Solution:
    """y and dy/dz for each equation, over exp(`logarithm`), and their relative error."""

    value: Array
    slope: Array
    logarithm: Array
    error: Array


def _ended(terms: list[Array], size: Array) -> bool:
    return bool(np.all(abs(terms[-1]) + abs(terms[-2]) + abs(terms[-3]) <= ROUNDING * size / 8))


def _summed(terms: list[Array], unit: Any, start: Solution | None = None) -> Solution:
    """Add up terms t_n, whose derivative is Σ n t_n / unit. Rescale the sum, and add its error."""
    table = np.array(terms)
    value, slope = table.sum(axis=0), np.arange(len(table)) @ table
    size = abs(value) + abs(slope) / 4
    error = (ROUNDING * abs(table).sum(axis=0) + len(table) * abs(table[-1])) / size
    logarithm, error = np.log(size), error + (start.error if start else 0)
    return Solution(
        value / size, slope / (size * unit), logarithm + (start.logarithm if start else 0), error
    )


def _step_length(eq: Any, z: Any) -> Array:
    rate = abs(eq.gamma / z + eq.delta / (z - 1) + eq.epsilon)
    rate += np.sqrt(abs((eq.alpha * z - eq.q) / (z * (z - 1)))) / 2
    return np.asarray(np.minimum(REACH * abs(z), SWING / rate))


def _taylor(eq: Any, z: Any, h: Any, start: Solution) -> list[Array]:
    """List the terms of the Taylor series at z, for the step h."""
    p1, p2, q0, q1, q2, r0, r1 = step_coefficients(eq, z, h)
    terms = [0 * start.value, start.value, h * start.slope]
    size = abs(terms[1]) + abs(terms[2])
    for n in range(MOST_TERMS):
        first, second = (p1 * n + q0) * (n + 1), (p2 * (n - 1) + q1) * n + r0
        top: Any = first * terms[-1] + second * terms[-2] + (q2 * (n - 1) + r1) * terms[-3]
        terms.append(top * (1 / ((n + 1) * (n + 2))))
        if n > 16 and n % 4 == 0 and _ended(terms, size):
            break
    return terms[1:]


def _at_horizon(eq: Any, most: float) -> tuple[float, Solution]:
    """Sum the solution with y(0) = 1, at a z < 0 that suits every equation."""
    rate = (
        abs(eq.epsilon)
        + abs(eq.alpha) ** 0.5
        + (abs(eq.delta) + abs(eq.q) / 8) / (abs(eq.gamma) / 8 + 1)
    )
    z, drift = -min(REACH, most, SWING / rate.max()), eq.gamma + eq.delta - eq.epsilon - 1
    terms = [0 * eq.q, 1 + 0 * eq.q]
    for n in range(MOST_TERMS):
        top = (n * (drift + n) - eq.q) * terms[-1] + (eq.alpha + eq.epsilon * (n - 1)) * z * terms[
            -2
        ]
        terms.append(top * z / ((n + 1) * (eq.gamma + n)))
        if n > 8 and n % 4 == 0 and _ended(terms, abs(terms[1])):
            break
    return z, _summed(terms[1:], z)


def _from_infinity(eq: Any, end: float) -> Solution:
    """Bring the solution that tends to (-z)^(-α/ε) to z = `end`, along a line where it grows."""
    p, drift = eq.alpha / eq.epsilon, eq.gamma + eq.delta - eq.epsilon
    height = (FAR + abs(eq.q) ** 0.5 + 4 * abs(p)) / abs(eq.epsilon)
    z = end + 1j * np.sign(eq.epsilon.imag) * height
    terms, size = [0 * z, 1 + 0 * z], abs(z / z)
    for n in range(2 * FAR):
        k = p + n
        top = (k * (k + 1 - drift) - eq.q) * terms[-1] - (k - 1) * (k - eq.gamma) / z * terms[-2]
        terms.append(top / (z * eq.epsilon * (n + 1)))
        if n % 4 == 3 and _ended(terms, size := np.maximum(size, abs(terms[-4]))):
            break
    found = _summed(terms[1:], -z)
    found.slope -= p / z * found.value
    found.logarithm += (-p * np.log(-z)).real
    while (left := np.flatnonzero(z.imag)).size:
        some: Any = Equation(*(x[left] for x in vars(eq).values() if x is not None))
        start = Solution(*(x[left] for x in vars(found).values()))
        h = -1j * np.sign(z[left].imag) * np.minimum(abs(z[left].imag), _step_length(some, z[left]))
        after = _summed(_taylor(some, z[left], h, start), h, start)
        for whole, part in zip(vars(found).values(), vars(after).values(), strict=True):
            whole[left] = part
        z[left] += h
    return found


def _along(eq: Any, z: float, start: Solution, points: Array) -> Solution:
    """Carry a solution from z through some points of z < 0, which are in the order of the walk.

    The result has a row for each point, and all rows share the scale of the last step.
    """
    values, slopes, scales, heading = [], [], [], math.copysign(1, points[-1] - z or -1)
    while points.size:
        h = heading * float(np.nanmin(_step_length(eq, z)))
        terms = _taylor(eq, z, h, start)
        count = np.count_nonzero((points - z) / h <= 1)
        powers = np.vander((points[:count] - z) / h, len(terms), increasing=True)
        values.append(powers @ (table := np.array(terms)))
        slopes.append((powers[:, :-1] * np.arange(1, len(terms)) / h) @ table[1:])
        scales += [start.logarithm] * count
        z, start, points = z + h, _summed(terms, h, start), points[count:]
    factors = np.exp(np.array(scales) - scales[-1])
    return Solution(
        np.vstack(values) * factors, np.vstack(slopes) * factors, scales[-1], start.error
    )


def radial(a: float, m: Array, omega: Array, separation: Array, radii: Array) -> list[Solution]:
    """Compute R_in and R_up for s = -2, and dR/dr, at rising radii. Each lacks a constant phase."""
    delta = math.sqrt((1 - a) * (1 + a))
    inputs: Any = -2, m, a, omega, delta
    op: Any = Operator(*inputs)
    eq, t = standard_form(op, separation), (radii - 1 - delta) / (2 * delta)  # type: ignore[arg-type]
    inner = _along(eq, *_at_horizon(eq, t[0] / 2), -t)
    outer = _along(eq, -t[-1] * (1 + 1e-9), _from_infinity(eq, -t[-1] * (1 + 1e-9)), -t[::-1])
    outer.value, outer.slope = outer.value[::-1], outer.slope[::-1]
    rho, t = op.B0 / 2 + 1, t[:, None]
    power = op.B1 / 2 + 6 - rho
    factor = np.exp(rho * np.log(t) + power * np.log1p(t) + op.B2 * t / 2)
    rate = rho / t + power / (1 + t) + op.B2 / 2
    for found, order in ((inner, 4), (outer, 3)):  # as in `radial.dress`
        found.slope = factor * (rate * found.value - found.slope) / (2 * delta)
        found.value = factor * found.value
        found.logarithm = found.logarithm + order * math.log(2 * delta)
    return [inner, outer]


@lru_cache(maxsize=256)
def _cosine(m: int, size: int) -> tuple[Array, Array, float]:
    """Build u in the harmonics of s = -2, as its two diagonals; and the first one's polynomial."""
    with working(64):
        rows = [jacobi_recurrence(n, *exponents(-2, m))[3:] for n in range(size + 1)]
        below, middle, above, norms = np.array([[float(arb(x)) for x in row] for row in rows]).T
    return middle[:-1], np.sqrt(below[1:] * above[:-1]), norms[0] ** -0.5


def angular(l: int, m: int, c: Array, heights: Array) -> tuple[Array, Array, Array]:
    """Compute A for s = -2, and at some u the harmonic over its powers of 1 ± u, and its slope."""
    own, reach = l - max(2, abs(m)), SPHERICAL_REACH + 2 * math.ceil(abs(c).max())
    first, size = max(0, own - reach), own + reach + 1
    middle, beside, constant = _cosine(m, 32 * (size // 32 + 1) + 1)
    u = np.diag(middle) + np.diag(beside[:-1], 1) + np.diag(beside[:-1], -1)
    degrees, block = l - own + np.arange(first, size), np.s_[first:size, first:size]
    column = c[:, None, None]
    matrix = np.diag((degrees + 2.0) * (degrees - 1)) - column * (
        4 * u[block] + column * (u @ u)[block]
    )
    separations, vectors = np.linalg.eigh(matrix)
    values, slopes = [0 * heights, constant + 0 * heights], [0 * heights] * 2
    for n in range(size - 1):
        shifted, back = heights - middle[n], beside[n - 1]
        slopes.append((shifted * slopes[-1] + values[-1] - back * slopes[-2]) / beside[n])
        values.append((shifted * values[-1] - back * values[-2]) / beside[n])
    vector = vectors[:, :, own - first].T
    cores = (np.array(x[first + 1 :]).T @ vector for x in (values, slopes))
    return separations[:, own - first], next(cores), next(cores)
