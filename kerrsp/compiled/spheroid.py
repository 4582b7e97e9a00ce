"""The angular problem in spherical harmonics, compiled: its eigenpairs, and their following.

With u = cos θ as a tridiagonal matrix, the angular matrix is l(l+1) - s - (cu - s)². It is
symmetric, with five bands. A `vector` holds a harmonic's coefficients, from the lowest l up, with
Σ v² = 1. See Cook and Zalutskiy, arXiv:1410.7698.
"""

import math
from typing import Any, TypeAlias

from ..modes.seeds.angular import AIMED_TURN, FIRST_STEP, MOST_GROWTH, MOST_SHRINKAGE, MOST_TURN
from ..problem.angular import position, rows_needed
from .jit import formula, kernel
from .wide import ROUNDING, Number, conjugate, double, inverse, load, size, sqrt, store, wide
from .wides import Array

Vector: TypeAlias = list[Number]
formula(position)
formula(rows_needed)

#: Rayleigh quotient iteration triples the digits at each step, so this many mean failure.
MOST_ITERATIONS = 10
#: Two eigenvalues can be e^(-2 |Re c|) apart. Doubles tell them apart up to the first |Re c| here,
#: and wide numbers up to the second. Beyond that, Arb follows the curve.
DOUBLES_REACH, WIDE_REACH = 7.0, 20.0
#: A step of the following needs its vector to this many places.
TURN_PLACES = 6.0
#: An eigenvalue is told from its neighbour once it moves by less than this share of their gap.
GAP_SHARE = 1e-4
#: At c = 0 the vector gets this part two rows on. With none, a pivot would be exactly 0.
ADMIXTURE = 1e-3
#: An eigenpair's residual may be this many times the error that was aimed at, and its rounding.
RESIDUAL_MARGIN = 1e4
#: A step below this share of the line passes near a branch point, which is left to Arb.
LEAST_STEP = 1e-6


@formula
def cosine(s: float, m: float, rows: int, zero: Number) -> tuple[Vector, Vector]:
    """Tabulate the matrix of u: its diagonal d, and the entries e beside it."""
    d = [zero] * (rows + 1)
    e = [zero] * (rows + 1)
    for k in range(rows + 1):
        l = max(abs(m), abs(s)) + k
        j = l + 1
        if l > 0:
            d[k] = (zero - m * s) / (l * j)
        e[k] = sqrt((zero + (j * j - m * m) * (j * j - s * s)) / ((4 * j * j - 1) * j * j))
    return d, e


@formula
def bands(s: float, m: float, c: Number, u: Any) -> tuple[Vector, Vector, Vector]:
    """Compute the entries (k, k), (k, k+1) and (k, k+2) of each row k. `u` is from `cosine`."""
    d, e = u
    rows = len(d) - 1
    diagonal = [c] * rows
    near = [c] * rows
    far = [c] * rows
    # cu - s has the diagonal `middle`, with `before` and `after` on either side.
    before = 0 * c
    middle = c * d[0] - s
    after = c * e[0]
    for k in range(rows):
        l = max(abs(m), abs(s)) + k
        next_middle = c * d[k + 1] - s
        next_after = c * e[k + 1]
        diagonal[k] = (l * (l + 1) - s) - (before * before + middle * middle + after * after)
        near[k] = -after * (middle + next_middle)
        far[k] = -after * next_after
        before, middle, after = after, next_middle, next_after
    return diagonal, near, far


@formula
def _solve(matrix: Any, shift: Number, vector: Vector) -> Vector:
    """Solve (M - shift) x = vector by LDLᵀ. p and q are the entries of L below its diagonal."""
    diagonal, near, far = matrix
    rows = len(vector)
    zero = 0 * shift
    x = [zero] * (rows + 2)
    p = [zero] * rows
    q = [zero] * rows
    # What the rows so far take from this row and from the next, and from this row's `near`.
    off_pivot = off_next_pivot = off_near = zero
    for k in range(rows):
        pivot = diagonal[k] - shift - off_pivot
        if size(pivot) == 0:  # the shift is an exact eigenvalue; a tiny pivot gives its vector
            pivot = zero + 1e-40
        over_pivot = inverse(pivot)
        beside = near[k] - off_near
        p[k] = beside * over_pivot
        q[k] = far[k] * over_pivot
        off_pivot = off_next_pivot + p[k] * beside
        off_next_pivot = q[k] * far[k]
        off_near = p[k] * far[k]
        right_side = vector[k] + x[k]
        x[k + 1] -= p[k] * right_side
        x[k + 2] -= q[k] * right_side
        x[k] = right_side * over_pivot
    x[rows] = x[rows + 1] = zero
    for k in range(rows - 1, -1, -1):
        x[k] -= p[k] * x[k + 1] + q[k] * x[k + 2]
    return x


@formula
def _turn(old: Vector, new: Vector) -> float:
    """Measure how far a vector has moved, as a share of its length."""
    change = length = 0.0
    for k in range(len(old)):
        moved = double(new[k] - old[k])
        entry = double(old[k])
        change += moved.real**2 + moved.imag**2
        length += entry.real**2 + entry.imag**2
    return math.sqrt(change / length)


@formula
def iterate(matrix: Any, shift: Number, vector: Vector) -> tuple[Number, Vector]:
    """Take one step of inverse iteration. Return the new Rayleigh quotient and the new vector."""
    x = _solve(matrix, shift, vector)
    square = overlap = 0 * shift
    for k in range(len(vector)):
        square += x[k] * x[k]
        overlap += x[k] * vector[k]
    scale = inverse(sqrt(square))
    if double(overlap * scale).real < 0:  # keep the new vector beside the old
        scale = -scale
    new = [scale] * len(vector)
    for k in range(len(vector)):
        new[k] = x[k] * scale
    return shift + overlap * scale * scale, new


@formula
def _image(matrix: Any, vector: Vector) -> Vector:
    """Multiply a vector by the matrix."""
    diagonal, near, far = matrix
    rows = len(vector)
    image = [vector[0]] * rows
    for k in range(rows):
        image[k] = diagonal[k] * vector[k]
        if k >= 1:
            image[k] += near[k - 1] * vector[k - 1]
            image[k - 1] += near[k - 1] * vector[k]
        if k >= 2:
            image[k] += far[k - 2] * vector[k - 2]
            image[k - 2] += far[k - 2] * vector[k]
    return image


@formula
def refine(matrix: Any, vector: Vector, places: float, gap: float) -> tuple[Number, Vector]:
    """Refine a vector to `places` by Rayleigh quotient iteration. A is NaN if that fails.

    Another eigenvalue may be as near as `gap`. Until A moves by far less, the two vectors mix.
    """
    image = _image(matrix, vector)
    value = square = 0 * vector[0]
    for k in range(len(vector)):
        value += image[k] * vector[k]
        square += vector[k] * vector[k]
    value *= inverse(square)
    for _ in range(MOST_ITERATIONS):
        shift, old = value, vector
        value, vector = iterate(matrix, shift, old)
        # The error that is left is the cube of the vector's turn.
        if _turn(old, vector) ** 3 < 10.0**-places and size(value - shift) < GAP_SHARE * gap:
            return value, vector
    return value * math.nan, vector


@formula
def least_gap(c: Number) -> float:
    """Estimate how near two eigenvalues can be, at worst."""
    return math.exp(-2 * abs(double(c).real))


@formula
def widened(vector: Vector, rows: int) -> Vector:
    """Convert a vector of doubles to wide numbers, and cut it or pad it to `rows`."""
    new = [wide(0)] * rows
    for k in range(min(rows, len(vector))):
        new[k] = wide(vector[k])
    return new


@formula
def _follow(
    s: float, m: float, c: Number, vector: Vector, done: float, end: float, stretch: float
) -> Vector:
    """Follow a vector along the line from 0 to c, from the share `done` of it to `end`.

    Steps are set by the vector's turn, as in `seeds.angular`. The vector is NaN if they fail.
    """
    u = cosine(s, m, len(vector), 0 * c)
    step = FIRST_STEP / max(abs(double(c)), FIRST_STEP) / stretch
    while done < end:
        if step < LEAST_STEP:
            return [c * math.nan] * len(vector)
        trial = min(end, done + step)
        value, new = refine(bands(s, m, c * trial, u), vector, TURN_PLACES, least_gap(c * trial))
        turn = _turn(vector, new) * stretch if size(value) < math.inf else 1.0
        if turn < MOST_TURN:
            done = trial
            vector = new
        step *= min(MOST_GROWTH, max(MOST_SHRINKAGE, AIMED_TURN / (turn + 1e-9)))
    return vector


@formula
def _eigenpair(
    s: float, l: float, m: float, c: Number, rows: int, places: float, stretch: float
) -> tuple[Number, Vector]:
    """Find the eigenpair that l names: follow it from c = 0, and refine it in `rows` rows."""
    real_part = abs(c.hi.real)
    if real_part > WIDE_REACH:
        return wide(math.nan), [wide(math.nan)] * rows
    # In doubles, the matrix need only place A as well as they can.
    spherical = [0j] * min(rows, rows_needed(s, l, m, abs(c.hi), 16.0))
    spherical[position(s, l, m)] = 1 + 0j
    spherical[position(s, l, m) + 2] = ADMIXTURE + 0j
    in_doubles = min(1.0, DOUBLES_REACH / real_part)
    vector = widened(_follow(s, m, c.hi, spherical, 0.0, in_doubles, stretch), rows)
    if in_doubles < 1:
        vector = _follow(s, m, c, vector, in_doubles, 1.0, stretch)
    matrix = bands(s, m, c, cosine(s, m, rows, wide(0)))
    value, refined = refine(matrix, vector, places, least_gap(c))
    # The elimination has no pivoting, so make sure that this is an eigenpair, and the one followed.
    image = _image(matrix, refined)
    residual = 0.0
    for k in range(rows):
        residual += size(image[k] - value * refined[k])
    is_pair = residual < RESIDUAL_MARGIN * (10.0**-places + ROUNDING * (1 + size(value)))
    if not (is_pair and _turn(vector, refined) < AIMED_TURN):
        return wide(math.nan), [wide(math.nan)] * rows
    return value, refined


@formula
def _core(vector: Vector, u: Any, height: Number) -> tuple[Number, Number, float]:
    """Sum the harmonics' polynomials, of which the first is 1, and their slopes, at u = `height`.

    Also return the size of the terms. `u` holds the results of `cosine`, and each 1/e.
    """
    d, e, over_e = u
    total = total_slope = below = below_slope = slope = wide(0)
    value = wide(1)
    terms = 0.0
    for k in range(len(vector)):
        total += vector[k] * value
        total_slope += vector[k] * slope
        terms += size(vector[k]) * (size(value) + size(slope))
        # e_l Y_(l+1) = (u - d_l) Y_l - e_(l-1) Y_(l-1), whose last term is `below`.
        above = ((height - d[k]) * value - below) * over_e[k]
        above_slope = ((height - d[k]) * slope + value - below_slope) * over_e[k]
        below, below_slope = e[k] * value, e[k] * slope
        value, slope = above, above_slope
    return total, total_slope, terms


@formula
def _mixing(vector: Vector, at_l: int, at_j: int) -> Number:
    """Compute C_j, for Σ |C|² = 1 with C_l real and positive."""
    length = wide(0)
    for entry in vector:
        length += entry * conjugate(entry)
    turned = conjugate(vector[at_l])
    return vector[at_j] * turned / sqrt(length * turned * vector[at_l])


#: What `solutions` computes beside A: nothing, the core and its slope at u, or C_j.
EIGENVALUE, HARMONIC, MIXING = range(3)


@kernel
def solutions(
    wanted: int, labels: Array, c: Array, heights: Array, places: float, stretch: float, out: Array
) -> None:
    """Solve each row's problem. Neighbours with the same (s, l, m, j) and c share the solution.

    out[0] gets A. out[1] and out[2] get the core and its slope, or out[1] gets C_j.
    """
    value = wide(0)
    vector = [value]
    u = (vector, vector, vector)
    for row in range(len(labels)):
        s, l, m, j = labels[row, 0], labels[row, 1], labels[row, 2], labels[row, 3]
        here = load(c, row)
        is_repeated = row > 0 and size(here - load(c, row - 1)) == 0
        for k in range(4):
            is_repeated = is_repeated and labels[row, k] == labels[row - 1, k]
        if not is_repeated:
            # A vector has half the digits of its eigenvalue, and two A may be e^(-2 |Re c|) apart.
            digits = (places if wanted == EIGENVALUE else 2 * places) + abs(here.hi.real)
            rows = rows_needed(s, max(l, j), m, abs(here.hi), digits * stretch)
            value, vector = _eigenpair(s, l, m, here, rows, places, stretch)
            if wanted == HARMONIC:
                d, e = cosine(s, m, rows, wide(0))
                u = d, e, [inverse(entry) for entry in e]
        store(out[0], row, value, ROUNDING * (1 + l + abs(here.hi)) ** 2)
        if wanted == HARMONIC:
            core, slope, terms = _core(vector, u, load(heights, row))
            store(out[1], row, core, ROUNDING * terms)
            store(out[2], row, slope, ROUNDING * terms)
        if wanted == MIXING:
            store(out[1], row, _mixing(vector, position(s, l, m), position(s, j, m)), 0.0)
