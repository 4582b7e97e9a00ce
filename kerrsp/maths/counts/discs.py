"""Gershgorin's discs: one eigenvalue A of the angular problem, isolated for all c of a disc.

The operator is D + 2sc U - c² U² in spherical harmonics, where U is cos θ. docs/labels.md has the
argument. Doubles choose the basis and the eigenvalue, and balls then judge them.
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
#: This many last rows keep the spherical basis. The first two of them lose no entry to truncation.
PLAIN_ROWS = 4
#: `follow` steps by at most this in c, and at least this share of its way.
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
        return bool(abs(c - self.c) <= self.reach)

    def holds(self, c: acb, eigenvalue: acb) -> bool:
        """Tell whether a ball known to hold an eigenvalue at c must hold the disc's own."""
        return self.covers(c) and bool(abs(eigenvalue - self.value) < self.clear)

    def joins(self, other: "Disc") -> bool:
        """Tell whether two discs hold one and the same eigenvalue at every c that both cover."""
        gap = abs(self.value - other.value)
        return bool(
            abs(self.c - other.c) > self.reach + other.reach
            or gap + self.radius < other.clear
            or gap + other.radius < self.clear
        )


def at_zero(s: float, l: float) -> Disc:
    """Return the disc of the eigenvalue l at c = 0, where eigenvalues are at least 2 apart."""
    return Disc(acb(0), arb(0), acb((l - s) * (l + s + 1)), arb(0), arb(1))


@lru_cache(maxsize=16)
def _matrices(s: float, m: float, size: int) -> list[acb_mat]:
    """Build the leading size × size blocks of D, U and U²."""
    least, cosine, diagonal = max(abs(s), abs(m)), acb_mat(size + 1, size + 1), acb_mat(size, size)
    with working(BITS):
        for k in range(size + 1):
            j = least + k
            cosine[k, k] = arb(-m * s) / (j * (j + 1)) if j else 0
            if k:
                coupling = arb((j * j - m * m) * (j * j - s * s)) / (j * j * (4 * j * j - 1))
                cosine[k, k - 1] = cosine[k - 1, k] = coupling.sqrt()
            if k < size:
                diagonal[k, k] = (j - s) * (j + s + 1)
        whole = cosine, cosine * cosine
    return [diagonal, *(acb_mat([row[:size] for row in x.tolist()[:size]]) for x in whole)]


@lru_cache(maxsize=16)
def _doubles(s: float, m: float, size: int) -> list[Any]:
    return [numpy.array(x.tolist(), complex) for x in _matrices(s, m, size)]


def _size(s: float, m: float, value: complex, c: float) -> int:
    """Choose a size beyond which the diagonal dominates, and is far from the eigenvalue `value`."""
    top = math.sqrt(abs(value) + s * s + 4 * c * (2 * abs(s) + c)) + 6
    return 4 * math.ceil(max(1, top - max(abs(s), abs(m))) / 4) + PLAIN_ROWS


def _in_doubles(s: float, m: float, c: complex, size: int) -> Any:
    diagonal, cosine, square = _doubles(s, m, size)
    return (diagonal + 2 * s * c * cosine - c * c * square)[:-PLAIN_ROWS, :-PLAIN_ROWS]


def follow(s: float, m: float, start: complex, value: complex, end: complex) -> complex:
    """Follow an eigenvalue in doubles, from c = `start` to c = `end`. This proves nothing."""
    done, step = 0.0, 1.0
    while done < 1:
        step = min(step, LONGEST_STEP / max(abs(end - start), LONGEST_STEP), 1 - done)
        c = start + (end - start) * (done + step)
        found = numpy.linalg.eigvals(_in_doubles(s, m, c, _size(s, m, value, abs(c))))
        nearest, second = sorted(found, key=lambda x: abs(x - value))[:2]
        if CLEARANCE * abs(nearest - value) < abs(second - value) or step < LEAST_SHARE:
            value, done, step = complex(nearest), done + step, 2 * step
        else:
            step /= 2
    return value


def isolate(s: float, m: float, c: acb, reach: arb, guess: complex) -> Disc | None:
    """Prove a disc for the eigenvalue nearest a guess. Return None if others come too close."""
    size = _size(s, m, guess, abs(complex(c)) + float(reach))
    basis: Any
    values, vectors = numpy.linalg.eig(_in_doubles(s, m, complex(c), size))
    chosen, basis = int(abs(values - guess).argmin()), numpy.identity(size, complex)
    basis[: len(values), : len(values)] = vectors
    with working(BITS):
        change = acb_mat(basis.tolist())
        back = change.inv(nonstop=True)
        diagonal, cosine, square = (back * x * change for x in _matrices(s, m, size))
        here = (diagonal + cosine * (2 * s * c) - square * (c * c)).tolist()
        slope, bend = (cosine * (2 * s) - square * (2 * c)).tolist(), square.tolist()
        radii = [
            sum(abs(x) for j, x in enumerate(here[k]) if j != k)
            + reach * (sum(map(abs, slope[k])) + reach * sum(map(abs, bend[k])))
            for k in range(size - 2)
        ]
        value, far, j = here[chosen][chosen], abs(c) + reach, max(abs(s), abs(m)) + size - 2
        # A later row has five entries, of an operator whose norm is at most 2|sc| + |c|².
        clear = (j - s) * (j + s + 1) - arb(5).sqrt() * far * (2 * abs(s) + far) - abs(value)
        for k, radius in enumerate(radii):
            clear = clear if k == chosen else clear.min(abs(here[k][k] - value) - radius)
        if not clear > CLEARANCE * radii[chosen] * fmpq(101, 100):
            return None
        return Disc(c, reach, value, radii[chosen].upper(), clear.lower())
