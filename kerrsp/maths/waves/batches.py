"""Radial solutions and harmonics of many real frequencies at once, in doubles.

The series are those of `heun.series`, without their bounds. Each result comes with an estimate of
its rounding, so that a caller can go back to balls where that matters. A series is held as its
terms t_n, which include their powers of the variable.

`eq` is a confluent Heun equation whose parameters are arrays, with an entry for each frequency. Its
variable is z = -t, where t = (r - r+)/(r+ - r-).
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

#: The relative spacing of doubles.
ROUNDING = 2.0**-52
#: A step goes this share of the way to the nearest singular point.
REACH = 0.35
#: Over a step, a solution may turn by this phase, or grow by e to twice this power.
SWING = 4.0
#: A series stops here even if it has not converged. Its last term then shows in its error.
MOST_TERMS = 160
#: A series is not tested for convergence until n passes this: in a step, and at the horizon.
UNTESTED_IN_STEP, UNTESTED_AT_HORIZON = 16, 8
#: The asymptotic series is summed where |εz| is at least this, and further out for a large l or ω.
FAR = 45
#: A harmonic is expanded in this many spherical ones on each side of l, and two more for each |c|.
SPHERICAL_REACH = 11
#: A series is tested for convergence once in this many terms.
STRIDE = 4
#: The matrix of u is built in multiples of this size, so that its cache serves many l.
SIZE_UNIT = 32


@dataclass
class Solution:
    """y and dy/dz for each equation, both divided by exp(`logarithm`), and their relative error."""

    value: Array
    slope: Array
    logarithm: Array
    error: Array


def _has_converged(terms: list[Array], size: Array) -> bool:
    """Tell whether the last three terms of every series are lost in the rounding of `size`."""
    last_three = abs(terms[-1]) + abs(terms[-2]) + abs(terms[-3])
    return bool(np.all(last_three <= ROUNDING * size / 8))  # the 8 is a margin


def _summed(terms: list[Array], unit: Any, start: Solution | None = None) -> Solution:
    """Add up the terms t_n of y, where y' = Σ n t_n / unit, as a `Solution` of size about 1.

    If the series continues the solution `start`, the result inherits its scale and its error.
    """
    table = np.array(terms)
    value = table.sum(axis=0)
    slope = np.arange(len(table)) @ table
    # The value alone may pass through 0, so a share of the slope counts towards the size.
    size = abs(value) + abs(slope) / 4
    rounding = ROUNDING * abs(table).sum(axis=0)
    truncation = len(table) * abs(table[-1])  # as if the last term came as many times again
    error = (rounding + truncation) / size
    logarithm = np.log(size)
    if start is not None:
        error = error + start.error
        logarithm = logarithm + start.logarithm
    return Solution(value / size, slope / (size * unit), logarithm, error)


def _step_length(eq: Any, z: Any) -> Array:
    """Choose the length of each equation's step from z, within both REACH and SWING."""
    # For y'' + P y' + Q y = 0, take |P| + √|Q| / 2 as a rough |y'/y|.
    rate = abs(eq.gamma / z + eq.delta / (z - 1) + eq.epsilon)
    rate += np.sqrt(abs((eq.alpha * z - eq.q) / (z * (z - 1)))) / 2
    to_singular_point = abs(z)  # as Re z < 0, the singular point 0 is nearer than 1
    return np.asarray(np.minimum(REACH * to_singular_point, SWING / rate))


def _taylor(eq: Any, z: Any, h: Any, start: Solution) -> list[Array]:
    """List the terms t_0, t_1, … of the Taylor series from `start` at z, for the step h.

    The recurrence is that of `series.about`.
    """
    p1, p2, q0, q1, q2, r0, r1 = step_coefficients(eq, z, h)
    terms = [0 * start.value, start.value, h * start.slope]  # t_-1, t_0 and t_1
    size = abs(terms[1]) + abs(terms[2])
    for n in range(MOST_TERMS):
        first = (p1 * n + q0) * (n + 1)
        second = (p2 * (n - 1) + q1) * n + r0
        third = q2 * (n - 1) + r1
        top: Any = first * terms[-1] + second * terms[-2] + third * terms[-3]
        terms.append(top * (1 / ((n + 1) * (n + 2))))
        if n > UNTESTED_IN_STEP and n % STRIDE == 0 and _has_converged(terms, size):
            break
    return terms[1:]


def _at_horizon(eq: Any, furthest: float) -> tuple[float, Solution]:
    """Choose a z in [-furthest, 0) that suits every equation, and sum y there, for y(0) = 1.

    Return that z and the solution at it. The recurrence is that of `series.at_origin`.
    """
    # `rate` is a rough |y'/y| near 0, whose weights only affect the choice of z. The recurrence
    # divides by γ + n, so a large γ lowers the part that comes from δ and q.
    from_delta_and_q = (abs(eq.delta) + abs(eq.q) / 8) / (abs(eq.gamma) / 8 + 1)
    rate = abs(eq.epsilon) + abs(eq.alpha) ** 0.5 + from_delta_and_q
    z = -min(REACH, furthest, SWING / rate.max())
    drift = eq.gamma + eq.delta - eq.epsilon - 1
    terms = [0 * eq.q, 1 + 0 * eq.q]  # t_-1 and t_0, for each equation
    for n in range(MOST_TERMS):
        first = n * (drift + n) - eq.q
        second = (eq.alpha + eq.epsilon * (n - 1)) * z
        top = first * terms[-1] + second * terms[-2]
        terms.append(top * z / ((n + 1) * (eq.gamma + n)))
        if n > UNTESTED_AT_HORIZON and n % STRIDE == 0 and _has_converged(terms, abs(terms[1])):
            break
    return z, _summed(terms[1:], z)


def _asymptotic(eq: Any, z: Array) -> Solution:
    """Sum the series at infinity of the solution that tends to (-z)^(-α/ε), at a far z.

    The recurrence is that of `series.at_infinity`.
    """
    p = eq.alpha / eq.epsilon
    drift = eq.gamma + eq.delta - eq.epsilon
    terms = [0 * z, 1 + 0 * z]  # t_-1 and t_0, for each equation
    size = abs(z / z)  # the largest term sampled so far, which starts at 1 for each equation
    most_terms = 2 * FAR  # the series diverges in the end, so it must be cut off
    for n in range(most_terms):
        k = p + n
        top = (k * (k + 1 - drift) - eq.q) * terms[-1] - (k - 1) * (k - eq.gamma) / z * terms[-2]
        terms.append(top / (z * eq.epsilon * (n + 1)))
        if (n + 1) % STRIDE == 0:
            size = np.maximum(size, abs(terms[-STRIDE]))
            if _has_converged(terms, size):
                break
    solution = _summed(terms[1:], unit=-z)  # t_n goes as z^-n
    # y is (-z)^-p times the series. Put in that factor's derivative and modulus, but not its phase.
    solution.slope -= p / z * solution.value
    solution.logarithm += (-p * np.log(-z)).real
    return solution


def _from_infinity(eq: Any, end: float) -> Solution:
    """Bring the solution that tends to (-z)^(-α/ε) to z = `end`, along a line where it grows."""
    p = eq.alpha / eq.epsilon
    # Start above or below `end`, on the side where e^(εz) decays. The asymptotic series needs a
    # large |εz| there, and the terms in q and p are margins for a large l and a large ω.
    height = (FAR + abs(eq.q) ** 0.5 + 4 * abs(p)) / abs(eq.epsilon)
    z = end + 1j * np.sign(eq.epsilon.imag) * height
    solution = _asymptotic(eq, z)
    parameters = eq.q, eq.alpha, eq.gamma, eq.delta, eq.epsilon
    # Each equation steps straight to the real axis at its own pace, and drops out on arrival.
    while z.imag.any():
        active = np.flatnonzero(z.imag)
        here = z[active]
        active_eq: Any = Equation(*(parameter[active] for parameter in parameters))
        before = Solution(*(field[active] for field in vars(solution).values()))
        length = np.minimum(abs(here.imag), _step_length(active_eq, here))
        h = -1j * np.sign(here.imag) * length
        after = _summed(_taylor(active_eq, here, h, before), h, before)
        solution.value[active] = after.value
        solution.slope[active] = after.slope
        solution.logarithm[active] = after.logarithm
        solution.error[active] = after.error
        z[active] += h
    return solution


def _along(eq: Any, z: float, start: Solution, points: Array) -> Solution:
    """Carry the solution `start` from z through some points on z < 0, given nearest first.

    The result has a row for each point. All rows are rescaled to the `logarithm` of the last one.
    """
    heading = 1.0 if points[-1] > z else -1.0
    values, slopes, logarithms = [], [], []
    while points.size:
        # All equations take the shortest of their steps. One that has failed with NaN has no say.
        h = heading * float(np.nanmin(_step_length(eq, z)))
        terms = _taylor(eq, z, h, start)
        table = np.array(terms)
        # One series serves all the points that its step passes.
        passed = np.count_nonzero((points - z) / h <= 1)
        # Row i holds the powers of the share of the step at which point i lies.
        powers = np.vander((points[:passed] - z) / h, len(terms), increasing=True)
        values.append(powers @ table)
        slopes.append((powers[:, :-1] * np.arange(1, len(terms)) / h) @ table[1:])
        logarithms += [start.logarithm] * passed
        z = z + h
        start = _summed(terms, h, start)
        points = points[passed:]
    factors = np.exp(np.array(logarithms) - logarithms[-1])
    return Solution(
        np.vstack(values) * factors, np.vstack(slopes) * factors, logarithms[-1], start.error
    )


def radial(
    s: int, a: float, m: Array, omega: Array, separation: Array, radii: Array
) -> list[Solution]:
    """Compute R_in and R_up, and dR/dr, with a row for each of the rising radii.

    Each has a column for each frequency, and is right only up to a phase that does not depend on r.
    """
    delta = math.sqrt((1 - a) * (1 + a))
    inputs: Any = s, m, a, omega, delta  # the formulas for balls serve for arrays too
    op: Any = Operator(*inputs)
    eq = standard_form(op, separation)  # type: ignore[arg-type]
    t = (radii - 1 - delta) / (2 * delta)

    # Carry Heun's y outwards for R_in, from at most halfway to the first radius. For R_up, carry it
    # inwards from just beyond the last radius, so that `_along` has a direction even for one point.
    z_near, at_near = _at_horizon(eq, furthest=t[0] / 2)
    inner = _along(eq, z_near, at_near, -t)
    z_far = -t[-1] * (1 + 1e-9)
    outer = _along(eq, z_far, _from_infinity(eq, z_far), -t[::-1])
    outer.value = outer.value[::-1]
    outer.slope = outer.slope[::-1]

    # Turn y into R, as `radial.dress` does.
    t = t[:, None]
    rho = op.B0 / 2 - s / 2
    power = op.B1 / 2 - 3 * s - rho
    factor = np.exp(rho * np.log(t) + power * np.log1p(t) + op.B2 * t / 2)
    rate = rho / t + power / (1 + t) + op.B2 / 2  # d ln(factor) / dt
    # `radial.ingoing_constant` and `outgoing_constant` have the modulus (2δ)^order.
    for solution, order in ((inner, -2 * s), (outer, -2 * s - 1)):
        solution.slope = factor * (rate * solution.value - solution.slope) / (2 * delta)
        solution.value = factor * solution.value
        solution.logarithm = solution.logarithm + order * math.log(2 * delta)
    return [inner, outer]


@lru_cache(maxsize=256)
def _cosine(s: int, m: int, size: int) -> tuple[Array, Array, float]:
    """Build the matrix of u = cos θ in the first `size` normalised spherical harmonics.

    Each harmonic is a Jacobi polynomial P_n times powers of 1 ± u. Return the matrix's diagonal,
    its off-diagonal, and the constant that P_0 becomes when it is normalised.
    """
    alpha, beta = exponents(s, m)
    rows = []
    with working(64):  # bits enough for doubles
        for n in range(size + 1):
            _, _, _, b3, b4, b5, b6 = jacobi_recurrence(n, alpha, beta)
            rows.append([float(arb(b)) for b in (b3, b4, b5, b6)])
    # u P_n = below P_(n-1) + middle P_n + above P_(n+1). Normalising the P_n makes the matrix
    # symmetric, with the geometric means of `below` and `above` beside its diagonal.
    below, middle, above, squared_norms = np.array(rows).T
    return middle[:-1], np.sqrt(below[1:] * above[:-1]), squared_norms[0] ** -0.5


def angular(s: int, l: int, m: int, c: Array, heights: Array) -> tuple[Array, Array, Array]:
    """Compute, for each c = aω, the eigenvalue A, the harmonic's core, and d(core)/du.

    The core is the spheroidal harmonic divided by its powers of 1 ± u, where u = cos θ. The core
    and its slope have a row for each u in `heights`, and a column for each c.
    """
    # Keep the spherical harmonics from `first` up to `size`, among which l has the index `own`.
    own = l - max(abs(s), abs(m))
    reach = SPHERICAL_REACH + 2 * math.ceil(abs(c).max())
    first = max(0, own - reach)
    size = own + reach + 1
    block = np.s_[first:size, first:size]
    degrees = l - own + np.arange(first, size)

    # For each c, diagonalise (l - s)(l + s + 1) + 2sc u - c² u². The matrix of u is larger than
    # `size`, since its square passes through the harmonic after the last.
    cached_size = SIZE_UNIT * (size // SIZE_UNIT + 1) + 1
    middle, beside, constant = _cosine(s, m, cached_size)
    u = np.diag(middle) + np.diag(beside[:-1], 1) + np.diag(beside[:-1], -1)
    spherical = np.diag((degrees - float(s)) * (degrees + s + 1))
    each_c = c[:, None, None]
    matrix = spherical - each_c * (-2 * s * u[block] + each_c * (u @ u)[block])
    separations, vectors = np.linalg.eigh(matrix)
    # `eigh` sorts the eigenvalues, and A rises with l, so l keeps its place in the block.
    vector = vectors[:, :, own - first].T  # a column for each c

    # Evaluate the spherical harmonics' polynomials by their recurrence, from the index -1.
    values = [0 * heights, constant + 0 * heights]
    slopes = [0 * heights, 0 * heights]
    for n in range(size - 1):
        shifted = heights - middle[n]
        back = beside[n - 1]  # at n = 0 it multiplies only zeros
        slopes.append((shifted * slopes[-1] + values[-1] - back * slopes[-2]) / beside[n])
        values.append((shifted * values[-1] - back * values[-2]) / beside[n])
    harmonic = np.array(values[first + 1 :]).T @ vector  # values[0] has the index -1
    slope = np.array(slopes[first + 1 :]).T @ vector
    return separations[:, own - first], harmonic, slope
