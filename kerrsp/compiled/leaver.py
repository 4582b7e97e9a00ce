"""A quasinormal mode beside a guess, compiled: Leaver's fraction, with Nollert's tail.

The coefficients are those of Leaver, doi:10.1098/rspa.1985.0119, in his units 2M = 1. A `mode` is
(s, l, m, n). The fraction is the ratio a_n / a_(n-1) of the recurrence's minimal solution.
"""

import math
from typing import Any

from ..problem.angular import rows_needed
from . import spheroid
from .jit import formula
from .spheroid import Vector
from .wide import Number, double, inverse, size, sqrt, wide

#: A deeper fraction is left to Arb, whose canonical matrix is then the faster.
MOST_DEPTH = 40_000
#: No mode has a larger |aω|, so such a guess is wild.
MOST_SPHEROIDICITY = 100
#: Terms added to the estimated depth, which is only asymptotic.
SPARE_DEPTH = 20
#: The order of the tail is this many times the places, and LEAST_ORDER more. Its cost grows as the
#: square of its order, and the depth makes up for a low one.
ORDER_PER_PLACE, LEAST_ORDER = 0.85, 5
#: From a prediction the secant method takes about three steps. Many more mean noise.
SECANT_STEPS = 7
#: A root in doubles has converged if the product of its last two steps is below 10^-DOUBLE_PLACES.
#: So its noise is below 3e-8.
DOUBLE_PLACES = 15.0
#: The secant method's first step, as a share of √(1 - a²): far above the noise, and in doubles
#: about the error of a prediction.
DOUBLE_NUDGE, WIDE_NUDGE = 1e-6, 1e-13
#: At a root, the residual is below this share of the largest on the way there.
FALL = 0.02
#: A second run starts this far off, so that it agrees with the first only if both find the root.
SET_OFF = 1e-10
#: The secant method leaves at most this many times the product of its last two steps.
CURVATURE = 100.0


@formula
def _recurrence(s: float, m: float, spin: Number, omega: Number, separation: Number) -> Any:
    """Compute the lower terms of α_n = n² + …, β_n = -2n² + … and γ_n = n² + …, and `rate`.

    The minimal solution has a_n / a_(n-1) ≈ 1 - rate / √n.
    """
    a = spin * 0.5
    w = omega * 2
    b = sqrt((1 - spin) * (1 + spin))
    iw = w * 1j
    q = (omega - a * m) * inverse(b)
    iq = q * 1j
    c0 = 1 - s - iw - 2 * iq
    c1 = 2 * iw * (2 + b) + 4 * iq - 4
    c2 = s + 3 - 3 * iw - 2 * iq
    in_q = 4 * w * q + 2 * iq
    c3 = w * w * (4 + 2 * b - a * a) - 2 * m * a * w - (s + 1) + (2 + b) * iw - separation + in_q
    c4 = s + 1 - 2 * w * w - (2 * s + 3) * iw - in_q
    rate = sqrt(b * w) * (1 - 1j)
    return c0 + 1, c0, c1 + 2, c3, c2 - 3, c4 - c2 + 2, rate


@formula
def _tail(recurrence: Any, order: int) -> Vector:
    """Compute Nollert's u_k in r_n = a_n / a_(n-1) ~ Σ u_k n^(-k/2).

    The equation α_n r_(n+1) r_n + β_n r_n + γ_n = 0, over n², gives u_k at the order n^(-(k+1)/2).
    """
    a1, a0, b1, b0, _, g0, rate = recurrence
    zero = 0 * rate
    u = [zero] * (order + 1)
    shifted = [zero] * (order + 2)  # the series of r_(n+1), from the u_k known so far
    product = [zero] * (order + 2)  # that of r_(n+1) r_n, likewise
    half_over_rate = inverse(2 * rate)
    for k in range(order + 1):
        j = k + 1
        for i in range(k):
            product[j] += u[i] * shifted[j - i]
        if k == 0:
            u[k] = zero + 1
        elif k == 1:
            u[k] = -rate
        else:
            known = product[j] + a1 * product[j - 2] + b1 * u[j - 2]
            if j >= 4:  # the constant terms of α_n, β_n and γ_n enter at n^-2
                known += a0 * product[j - 4] + b0 * u[j - 4]
            if j == 4:
                known += g0
            u[k] = known * half_over_rate
        # Add u_k (n + 1)^(-k/2) to r_(n+1), by the binomial series, and u_k to the products.
        term = u[k]
        for i in range(k, order + 2, 2):
            shifted[i] += term
            term = term * -i / (i - k + 2)
        product[k] += u[k] * min(k + 1, 2)
        if k > 0:
            product[j] -= rate * u[k] * min(k, 2)
    return u


@formula
def _depth(tail: Vector, places: float) -> float:
    """Choose the n at which the tail's error, damped by the fraction below it, is 10^-places."""
    order = len(tail) - 1
    last_terms = size(tail[order]) + size(tail[order - 1]) + 1e-300
    # The series becomes asymptotic where those terms fall to 1. Damping counts from 4 times that n.
    onset = last_terms ** (2 / order)
    damping = -2 * double(tail[1]).real / math.log(10)  # in digits, for each unit of √n
    depth = onset + 1
    while depth < MOST_DEPTH:
        damped = damping * max(0.0, math.sqrt(depth) - 2 * math.sqrt(onset))
        if order / 2 * math.log10(depth / onset) + damped > places:
            break
        depth *= 1.1
    return depth + SPARE_DEPTH


@formula
def _inversions(recurrence: Any, tail: Vector, depth: int, rows: int) -> Vector:
    """Evaluate the fraction, inverted at each of the first `rows`. Each vanishes at a mode."""
    a1, a0, b1, b0, g1, g0, rate = recurrence
    zero = 0 * rate
    inverse_root = inverse(sqrt(zero + depth))
    ratio = zero
    for k in range(len(tail) - 1, -1, -1):
        ratio = ratio * inverse_root + tail[k]

    inversions = [zero] * rows
    for n in range(depth - 1, -1, -1):
        from_below = (b1 - 2 * n) * n + b0 + ((a1 + n) * n + a0) * ratio  # β_n + α_n r_(n+1)
        ratio = -((g1 + n) * n + g0) * inverse(from_below)
        if n < rows:
            inversions[n] = from_below
    pivot = b0
    for n in range(1, rows):
        alpha_before = (a1 + (n - 1)) * (n - 1) + a0
        from_above = alpha_before * ((g1 + n) * n + g0) * inverse(pivot)
        inversions[n] -= from_above
        pivot = (b1 - 2 * n) * n + b0 - from_above
    return inversions


@formula
def _secant(
    mode: Any, a: Number, omega: Number, vector: Vector, nudge: float, places: float, stretch: float
) -> tuple[Number, Number, Vector]:
    """Find (ω, A) and the angular vector from guesses, in the arithmetic of a. ω is NaN on failure.

    The truncations and the inversion are chosen at the guess, and then kept.
    """
    s, _, m, n = mode
    scale = math.sqrt(1 - double(a).real ** 2)  # about the distance to other roots
    order = int((ORDER_PER_PLACE * places + LEAST_ORDER) * math.sqrt(stretch))
    u = spheroid.cosine(s, m, len(vector), 0 * a)
    depth = 0
    curvature = CURVATURE if places > DOUBLE_PLACES else 1.0  # a start needs no such margin
    largest = 0.0  # of the residuals
    rows = int(2 * n) + 9  # overtone n peaks near the row n
    last_residual = last_separation = 0 * a
    step = last_residual + nudge * scale
    for _ in range(SECANT_STEPS):
        matrix = spheroid.bands(s, m, a * omega, u)
        separation, vector = spheroid.refine(matrix, vector, places / 2, math.inf)
        recurrence = _recurrence(s, m, a, omega, separation)
        tail = _tail(recurrence, order)
        if depth == 0:
            needed = _depth(tail, places + n / 5)  # a high overtone amplifies the tail's error
            if not needed < MOST_DEPTH:
                break
            depth = int(needed * stretch) + rows
            inversions = _inversions(recurrence, tail, depth, rows)
            best = 0
            for row in range(rows):
                if size(inversions[row]) < size(inversions[best]):
                    best = row
            rows = best + 1
            residual = inversions[best]
        else:
            residual = _inversions(recurrence, tail, depth, rows)[rows - 1]
            largest = max(largest, size(residual), size(last_residual))
            share = residual * inverse(last_residual - residual)  # of the last step, for the next
            last_step = size(step)
            step *= share
            # Where the residual is noise, steps are short too. But only a root makes it fall.
            has_fallen = min(size(residual), size(last_residual)) < FALL * largest
            if has_fallen and size(step) * last_step < 10.0**-places * scale**2 / curvature:
                return omega + step, separation + (separation - last_separation) * share, vector
        omega += step
        last_residual, last_separation = residual, separation
    return a * math.nan, a * math.nan, vector


@formula
def mode_near(
    mode: Any, a: Number, omega: complex, separation: complex, places: float, stretch: float
) -> tuple[Number, Number]:
    """Find (ω, A) beside a guess: in doubles, and then in wide numbers if they are needed."""
    s, l, m, _ = mode
    c = a.hi * omega
    if not abs(c) < MOST_SPHEROIDICITY:
        return wide(math.nan), wide(math.nan)
    rows = rows_needed(s, l, m, abs(c), DOUBLE_PLACES)
    matrix = spheroid.bands(s, m, c, spheroid.cosine(s, m, rows, 0j))
    vector = [1 / (k + 1) + 0j for k in range(rows)]  # it has a part along every eigenvector
    for _ in range(2):
        _, vector = spheroid.iterate(matrix, separation, vector)
    root, separation, at_root = _secant(
        mode, a.hi, omega, vector, DOUBLE_NUDGE, DOUBLE_PLACES, stretch
    )
    nudge = DOUBLE_NUDGE
    if size(root) < math.inf:
        if places <= DOUBLE_PLACES:
            return wide(root), wide(separation)
        omega, vector, nudge = root, at_root, WIDE_NUDGE
    if stretch > 1:
        omega += SET_OFF * 1j
        nudge = max(nudge, SET_OFF)
    start = spheroid.widened(vector, rows_needed(s, l, m, abs(c), places * stretch))
    return _secant(mode, a, wide(omega), start, nudge, places, stretch)[:2]
