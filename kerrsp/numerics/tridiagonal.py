"""Tridiagonal matrices, given as a diagonal and the products of facing off-diagonal entries.

`products[k]` is T[k, k-1] T[k-1, k]; `products[0]` is zero. `shifted` is the diagonal less a trial
eigenvalue. A row's "fold" is what Gaussian elimination of the rows on one side subtracts from its
diagonal entry. All of this is floating point, in doubles or on the midpoints of balls.
"""

from collections.abc import Sequence

from flint import acb, ctx

from ..numbers.precision import Float, Unresolved, magnitude, rounder

#: Newton's method doubles the digits, so this many steps mean that it is not converging.
NEWTON_STEPS = 40


def _tiny(like: Float) -> Float:
    """Return a tiny number, to stand in for a pivot that is exactly zero."""
    return acb(2) ** (-4 * ctx.prec) if isinstance(like, acb) else 1e-100


def _folds(shifted: Sequence[Float], couplings: Sequence[Float]) -> list[Float]:
    """Compute, for each diagonal entry, what eliminating all earlier rows subtracts from it.

    `couplings[k]` is the product that joins rows k and k + 1.
    """
    mid = rounder(shifted[0])
    fold = 0 * shifted[0]  # a double or a ball, as the entries are
    folds = [fold]
    for entry, coupling in zip(shifted, couplings, strict=False):  # the last row has no coupling
        pivot = mid(entry - fold)
        fold = coupling / (pivot if pivot != 0 else _tiny(pivot))
        folds.append(fold)
    return folds


def _both_folds(
    shifted: Sequence[Float], products: Sequence[Float]
) -> tuple[list[Float], list[Float]]:
    """Compute what the rows above, and the rows below, subtract from each diagonal entry."""
    couplings = products[1:]
    above = _folds(shifted, couplings)
    from_last_row = _folds(shifted[::-1], couplings[::-1])
    return above, from_last_row[::-1]


def inversion(shifted: Sequence[Float], products: Sequence[Float], row: int) -> Float:
    """Evaluate the continued fraction inverted at `row`, which vanishes with the determinant.

    It is that row's diagonal entry, less its folds from above and from below.
    """
    # Each of the two fractions runs from one end of the matrix to `row`.
    above = _folds(shifted[: row + 1], products[1 : row + 1])[-1]
    below = _folds(shifted[row:][::-1], products[row + 1 :][::-1])[-1]
    mid = rounder(above)
    return mid(shifted[row] - above - below)


def best_row(shifted: Sequence[Float], products: Sequence[Float], rows: int | None = None) -> int:
    """Choose the row at which to invert the continued fraction: where the eigenvector peaks.

    That is the row where |`inversion`| is least, and a root finder converges there from the poorest
    guess. If `rows` is given, only the first so many rows are candidates.
    """
    above, below = _both_folds(shifted, products)
    count = min(rows, len(shifted)) if rows else len(shifted)
    return min(range(count), key=lambda k: magnitude(shifted[k] - above[k] - below[k]))


def null_vector(
    shifted: Sequence[Float], lower: Sequence[Float], upper: Sequence[Float]
) -> list[Float]:
    """Solve lower[k] v[k-1] + shifted[k] v[k] + upper[k] v[k+1] = 0 outwards from the peak.

    The peak is at `best_row`, where v is exactly 1.
    """
    mid = rounder(shifted[0])
    size = len(shifted)
    zero = 0 * shifted[0]  # a double or a ball, as the entries are
    products = [zero] + [lower[k] * upper[k - 1] for k in range(1, size)]
    above, below = _both_folds(shifted, products)
    peak = min(range(size), key=lambda k: magnitude(shifted[k] - above[k] - below[k]))
    vector = [zero + 1] * size
    # Once the rows beyond it are eliminated, each row links v[k] only to its neighbour on the
    # side of the peak.
    for k in range(peak - 1, -1, -1):
        vector[k] = mid(-upper[k] * vector[k + 1] / mid(shifted[k] - above[k]))
    for k in range(peak + 1, size):
        vector[k] = mid(-lower[k] * vector[k - 1] / mid(shifted[k] - below[k]))
    return vector


def eigenvalue(
    diagonal: Sequence[Float], products: Sequence[Float], guess: Float, digits: float
) -> Float:
    """Find the eigenvalue beside a close guess, by Newton's method on the determinant.

    The iteration ends at a step below 10^-digits.
    """
    mid = rounder(guess)
    x = guess
    for _ in range(NEWTON_STEPS):
        # The determinant is the product of the pivots, so their logarithmic derivatives add.
        zero = 0 * x
        inverse = zero  # 1 / pivot
        slope = zero  # d log(pivot) / dx
        total = zero  # d log(determinant) / dx
        for entry, product in zip(diagonal, products, strict=True):
            fold = product * inverse
            pivot = mid(entry - x - fold)
            inverse = 1 / (pivot if pivot != 0 else _tiny(x))
            # d pivot / dx is -1 - d fold / dx, and d fold / dx is -fold × the previous row's slope.
            slope = mid((fold * slope - 1) * inverse)
            total += slope
        step = mid(1 / mid(total))
        x = mid(x - step)
        if magnitude(step) < -digits:
            return x
    raise Unresolved("Newton's method for an eigenvalue did not settle")
