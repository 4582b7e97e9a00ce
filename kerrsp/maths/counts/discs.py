"""Gershgorin's discs: one eigenvalue A of the angular problem, isolated for all c of a disc.

The operator is D + 2sc U - c² U² in spherical harmonics, where U is cos θ. docs/labels.md has the
argument. Doubles choose the basis and the eigenvalue, and balls then judge them.

D is diagonal, and holds the eigenvalues (j - s)(j + s + 1) at c = 0.
"""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy
from flint import acb, acb_mat, arb, fmpq

from ...numbers.precision import working

#: The bits of precision of the discs. An eigenvector matrix of doubles can be ill conditioned.
BITS = 100
#: The other eigenvalues keep this many radii away, so that any two overlapping discs can be joined.
CLEARANCE = 3
#: This many last rows keep the spherical basis. U² reaches two rows from its diagonal, so the first
#: two of these rows lose no entry to truncation.
PLAIN_ROWS = 4
#: `follow` steps by at most LONGEST_STEP in c, and halves no step below LEAST_SHARE of its way.
LONGEST_STEP, LEAST_SHARE = 0.1, 1e-6


class Disc(NamedTuple):
    """A disc of `radius` about `value` that holds a simple eigenvalue, for c within `reach` of `c`.

    No other eigenvalue lies within `clear` of `value`, so the one inside is analytic in c.
    """

    c: acb
    reach: arb
    value: acb
    radius: arb
    clear: arb

    def covers(self, c: acb) -> bool:
        """Tell whether the disc is proved for every point of the ball c."""
        return bool(abs(c - self.c) <= self.reach)

    def holds(self, c: acb, eigenvalue: acb) -> bool:
        """Tell whether a ball known to hold an eigenvalue at c must hold the disc's own."""
        return self.covers(c) and bool(abs(eigenvalue - self.value) < self.clear)

    def joins(self, other: "Disc") -> bool:
        """Tell whether two discs hold one and the same eigenvalue at every c that both cover."""
        if abs(self.c - other.c) > self.reach + other.reach:  # they share no c
            return True
        # It is enough that one disc lies where the other allows no second eigenvalue.
        gap = abs(self.value - other.value)
        return bool(gap + self.radius < other.clear or gap + other.radius < self.clear)


def at_zero(s: float, l: float) -> Disc:
    """Return the disc of the eigenvalue l at c = 0, where eigenvalues are at least 2 apart."""
    value = acb((l - s) * (l + s + 1))
    return Disc(c=acb(0), reach=arb(0), value=value, radius=arb(0), clear=arb(1))


def _leading_block(matrix: acb_mat, size: int) -> acb_mat:
    """Take the first `size` rows and columns of a matrix."""
    return acb_mat([row[:size] for row in matrix.tolist()[:size]])


@lru_cache(maxsize=16)
def _matrices(s: float, m: float, size: int) -> list[acb_mat]:
    """Build the leading size × size blocks of D, U and U²."""
    l_min = max(abs(s), abs(m))
    diagonal = acb_mat(size, size)
    cosine = acb_mat(size + 1, size + 1)  # with one more row, the block of U² lacks no term
    with working(BITS):
        for k in range(size + 1):
            j = l_min + k
            # The diagonal entry is ⟨j|cos θ|j⟩. Beside it stands ⟨j|cos θ|j - 1⟩ = √coupling.
            cosine[k, k] = arb(-m * s) / (j * (j + 1)) if j else 0
            if k > 0:
                coupling = arb((j * j - m * m) * (j * j - s * s)) / (j * j * (4 * j * j - 1))
                cosine[k, k - 1] = cosine[k - 1, k] = coupling.sqrt()
            if k < size:
                diagonal[k, k] = (j - s) * (j + s + 1)
        square = cosine * cosine
    return [diagonal, _leading_block(cosine, size), _leading_block(square, size)]


@lru_cache(maxsize=16)
def _doubles(s: float, m: float, size: int) -> list[Any]:
    """Round D, U and U² to doubles."""
    return [numpy.array(matrix.tolist(), complex) for matrix in _matrices(s, m, size)]


def _size(s: float, m: float, value: complex, abs_c: float) -> int:
    """Choose a size beyond which the diagonal dominates, and is far from the eigenvalue `value`."""
    # The diagonal grows as l², and 2sc U - c² U² has a norm of at most |c| (2|s| + |c|).
    # The factor 4 on that norm and the 6 further degrees are margins.
    l_max = math.sqrt(abs(value) + s * s + 4 * abs_c * (2 * abs(s) + abs_c)) + 6
    l_min = max(abs(s), abs(m))
    rows = max(1, l_max - l_min)
    return 4 * math.ceil(rows / 4) + PLAIN_ROWS  # a multiple of 4, so that the caches serve often


def _in_doubles(s: float, m: float, c: complex, size: int) -> Any:
    """Build the angular operator at c in doubles, without its PLAIN_ROWS last rows and columns."""
    diagonal, cosine, square = _doubles(s, m, size)
    return (diagonal + 2 * s * c * cosine - c * c * square)[:-PLAIN_ROWS, :-PLAIN_ROWS]


def follow(s: float, m: float, start: complex, value: complex, end: complex) -> complex:
    """Follow an eigenvalue in doubles, from its `value` at c = `start` to c = `end`, unproved."""
    done, step = 0.0, 1.0  # as shares of the way
    longest = LONGEST_STEP / max(abs(end - start), LONGEST_STEP)
    while done < 1:
        step = min(step, longest, 1 - done)
        c = start + (end - start) * (done + step)
        size = _size(s, m, value, abs(c))
        eigenvalues = numpy.linalg.eigvals(_in_doubles(s, m, c, size))
        nearest, second = sorted(eigenvalues, key=lambda x: abs(x - value))[:2]
        # Accept the step if one eigenvalue is much nearer to the last value than any other is.
        is_unambiguous = CLEARANCE * abs(nearest - value) < abs(second - value)
        if is_unambiguous or step < LEAST_SHARE:
            value = complex(nearest)
            done += step
            step *= 2
        else:
            step /= 2
    return value


def _gershgorin(
    s: float, m: float, c: acb, reach: arb, basis: acb_mat
) -> tuple[list[acb], list[arb]]:
    """Enclose the centres and radii of Gershgorin's discs in a basis, for all c within `reach`.

    The last two rows are left out, since truncation takes entries from them.
    """
    size = basis.nrows()
    inverse = basis.inv(nonstop=True)
    diagonal, cosine, square = (inverse * matrix * basis for matrix in _matrices(s, m, size))
    # At c + x the operator is here + x slope - x² bend.
    here = (diagonal + cosine * (2 * s * c) - square * (c * c)).tolist()
    slope = (cosine * (2 * s) - square * (2 * c)).tolist()
    bend = square.tolist()
    centres, radii = [], []
    for k in range(size - 2):
        off_diagonal = sum(abs(entry) for j, entry in enumerate(here[k]) if j != k)
        # The whole row changes by at most this for |x| ≤ reach, which widens its disc.
        movement = reach * (sum(map(abs, slope[k])) + reach * sum(map(abs, bend[k])))
        centres.append(here[k][k])
        radii.append(off_diagonal + movement)
    return centres, radii


def isolate(s: float, m: float, c: acb, reach: arb, guess: complex) -> Disc | None:
    """Prove a disc for the eigenvalue nearest a guess, for all c within `reach`.

    Return None if other eigenvalues come too close.
    """
    size = _size(s, m, guess, abs(complex(c)) + float(reach))
    # In a basis of rough eigenvectors the leading block is nearly diagonal, so its discs are small.
    values, vectors = numpy.linalg.eig(_in_doubles(s, m, complex(c), size))
    basis: Any = numpy.identity(size, complex)
    basis[: len(values), : len(values)] = vectors
    chosen = int(abs(values - guess).argmin())
    with working(BITS):
        centres, radii = _gershgorin(s, m, c, reach, acb_mat(basis.tolist()))
        value = centres[chosen]
        # `clear` bounds the distance from `value` to all other discs. Start with the rows beyond
        # those of `_gershgorin`, whose degrees start at j. Each such row has five entries of
        # 2sc U - c² U², so its radius is at most √5 times that operator's norm, 2|sc| + |c|².
        j = max(abs(s), abs(m)) + size - 2
        largest_c = abs(c) + reach
        later_radius = arb(5).sqrt() * largest_c * (2 * abs(s) + largest_c)
        clear = (j - s) * (j + s + 1) - later_radius - abs(value)
        # Then lower that distance to the nearest other disc of the leading rows.
        for k, radius in enumerate(radii):
            if k != chosen:
                clear = clear.min(abs(centres[k] - value) - radius)
        if not clear > CLEARANCE * radii[chosen] * fmpq(101, 100):  # 1% is spare, for rounding
            return None
        return Disc(c, reach, value, radii[chosen].upper(), clear.lower())
