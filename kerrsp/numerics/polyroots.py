"""All roots of a polynomial: seeded in doubles, polished together, then enclosed.

`acb_poly.evaluate(points, "iter")` takes the points one at a time. That gives narrower balls than
FLINT's fast method for many points.
"""

from collections.abc import Sequence
from itertools import combinations

from flint import acb, acb_poly, arb, ctx

from ..numbers.evidence import guessing, midpoint
from ..numbers.precision import Unresolved, magnitude, widen, working

#: Doubles cannot give the repulsion of two points closer than this share of their size.
CROWDED = 1e-9
#: Aberth's iteration gets this many sweeps, and SWEEPS_PER_ROOT more for each root: from poor seeds
#: the roots settle a few at a time.
SWEEPS = 60
SWEEPS_PER_ROOT = 3
#: Seeds move by this share of their size, to part equal ones and break a symmetry that traps them.
NUDGE = 7e-15 + 3e-15j
#: The first, cheap sweeps run at this many bits, plus what evaluating the polynomial cancels.
ROUGH_BITS = 100
#: Evaluating the polynomial cancels about this many bits for each root.
BITS_PER_ROOT = 6
#: The cheap sweeps end when this many bits are right. From there the full precision takes few.
ROUGH_SETTLED = 30
#: Two sets of seeds are compared by the residual of only every third seed, to save time.
SAMPLE_STRIDE = 3
#: A residual counts as at least 10^this, so that one exact root does not decide.
LEAST_RESIDUAL = -99


def characteristic(diagonal: Sequence[acb], products: Sequence[acb]) -> acb_poly:
    """Compute the characteristic polynomial det(x - T) of a tridiagonal matrix T.

    `products[k]` is T[k, k-1] T[k-1, k]. `products[0]` has no effect.
    """
    # The leading minors obey p_k = (x - diagonal_k) p_(k-1) - product_k p_(k-2).
    previous = acb_poly([])
    minor = acb_poly([1])
    for entry, product in zip(diagonal, products, strict=True):
        times_x = minor.left_shift(1)
        previous, minor = minor, times_x - minor * entry - previous * product
    return minor


def _repulsion(points: list[acb], active: list[int]) -> list[acb]:
    """Sum 1/(x - y) over the other points y, for each point x whose index is in `active`.

    The sum is in doubles, unless x has a neighbour too close for them.
    """
    import numpy

    z = numpy.array([complex(x) for x in points])
    gaps = z[active, None] - z  # a row for each active point, and a column for each point
    gaps[range(len(active)), active] = numpy.inf  # no point repels itself
    nearest = abs(gaps).min(axis=1)
    crowded = ~(nearest > CROWDED * abs(z[active]))  # so written that NaN counts as crowded
    gaps[crowded] = numpy.inf  # these rows are summed in balls, and must not divide by 0 here
    in_doubles = (1 / gaps).sum(axis=1).tolist()
    repulsions = []
    for k, is_crowded, total in zip(active, crowded, in_doubles, strict=True):
        if is_crowded:
            x = points[k]
            terms = (1 / midpoint(x - y) for y in points if y is not x)
            repulsions.append(sum(terms, acb(0)))
        else:
            repulsions.append(acb(total))
    return repulsions


def _aberth(poly: acb_poly, points: list[acb], settled_bits: int) -> list[acb]:
    """Move `points` to the polynomial's roots by Aberth's iteration, in place, and return them.

    A point stops once its step is below 2^-settled_bits of its size, or rounding hides its value.
    """
    derivative = poly.derivative()
    tolerance = arb(2) ** -settled_bits
    active = list(range(len(points)))  # the indices of the points that still move
    for _ in range(SWEEPS + SWEEPS_PER_ROOT * len(points)):
        active_points = [points[k] for k in active]
        values = poly.evaluate(active_points, "iter")
        slopes = derivative.evaluate(active_points, "iter")
        repulsions = _repulsion(points, active)
        moving = []
        for k, value, slope, repulsion in zip(active, values, slopes, repulsions, strict=True):
            # This is Newton's step for the polynomial divided by Π (x - y), over the other points.
            step = midpoint(value / midpoint(slope - value * repulsion))
            if value.contains(0) or not step.is_finite():
                continue
            points[k] = midpoint(points[k] - step)
            if not abs(step) < abs(points[k]) * tolerance:
                moving.append(k)
        active = moving
        if not active:
            break
    return points


def _isolate(poly: acb_poly, seeds: Sequence[complex]) -> list[acb]:
    """Refine a seed for each of the n roots, and return disjoint balls that hold one root each.

    A ball's radius is n times Weierstrass' correction at its centre.
    """
    full_bits = ctx.prec
    count = len(seeds)
    with guessing():  # the points are only guesses, which the balls below prove or reject
        # Each seed gets a different nudge, so that equal seeds part.
        points = [acb(x) + (1 + abs(x)) * (1 + k / count) * NUDGE for k, x in enumerate(seeds)]
        with working(min(full_bits, ROUGH_BITS + BITS_PER_ROOT * count)):
            points = _aberth(poly, [midpoint(x) for x in points], ROUGH_SETTLED)
        points = _aberth(poly, points, full_bits // 2)  # the last step at least doubles the bits
    # Weierstrass' correction at x is poly(x) / (leading coefficient × Π (x - y)), over the other y.
    values = poly.evaluate(points, "iter")
    products = acb_poly.from_roots(points).derivative().evaluate(points, "iter")  # Π (x - y)
    scale = count / poly[count]
    balls = []
    for x, value, product in zip(points, values, products, strict=True):
        balls.append(widen(x, scale * value / product))
    overlaps = (later.overlaps(earlier) for earlier, later in combinations(balls, 2))
    if not all(ball.is_finite() for ball in balls) or any(overlaps):
        raise Unresolved("two roots or eigenvalues coincide as far as can be told; move ω slightly")
    return balls


def roots(poly: acb_poly) -> list[acb]:
    """Enclose all roots of a polynomial. They must be simple."""
    import numpy

    degree = poly.degree()
    if degree < 1:
        return []
    leading = poly[degree]
    if leading.contains(0) or not all(c.is_finite() for c in poly.coeffs()):
        raise Unresolved("the leading coefficient cannot be told from zero")
    # In units of the roots' geometric mean, the coefficients are likelier to fit in doubles.
    with guessing():  # the scale affects only the seeds
        product_of_roots = abs(midpoint(poly[0]) / midpoint(leading))
        scale = midpoint(product_of_roots ** (arb(1) / degree))
    scaled = [complex(c / leading * scale ** (k - degree)) for k, c in enumerate(poly.coeffs())]
    scaled_roots = numpy.roots(scaled[::-1])  # numpy takes the highest power first
    seeds = [complex(root) * float(scale) for root in scaled_roots]
    return _isolate(poly, seeds)


def _in_doubles(diagonal: Sequence[acb], products: Sequence[acb]) -> list[complex]:
    """Compute rough eigenvalues in doubles, of a matrix given as in `characteristic`."""
    import numpy

    off = numpy.sqrt([complex(x) for x in products[1:]])  # the symmetric form's off-diagonal
    dense = numpy.diag([complex(x) for x in diagonal]) + numpy.diag(off, 1) + numpy.diag(off, -1)
    if not numpy.isfinite(dense).all():
        raise Unresolved("the matrix is not finite at this precision")
    return [complex(x) for x in numpy.linalg.eigvals(dense)]


def _must_be_real(ball: acb, balls: Sequence[acb]) -> bool:
    """Tell whether a root of a real polynomial is real, given balls that hold one root each.

    The root's conjugate is a root too. If no other ball can hold the conjugate, the two are equal.
    """
    conjugate = ball.conjugate()
    others = (other for other in balls if other is not ball)
    return ball.overlaps(conjugate) and not any(other.overlaps(conjugate) for other in others)


def eigenvalues(
    diagonal: Sequence[acb],
    products: Sequence[acb],
    real: bool = False,
    similar: tuple[Sequence[acb], Sequence[acb]] | None = None,
) -> list[acb]:
    """Enclose the eigenvalues of a tridiagonal matrix, given as in `characteristic`.

    If the matrix is `real`, real eigenvalues get Im exactly 0. `similar` is its diagonal and
    products in another basis, which only offer a second set of seeds.
    """
    poly = characteristic(diagonal, products)

    def misfit(seeds: list[complex]) -> float:
        """Sum log10 of the polynomial's modulus over a sample of the seeds. Less is better."""
        residuals = poly.evaluate(seeds[::SAMPLE_STRIDE], "iter")
        return sum(max(LEAST_RESIDUAL, magnitude(y)) for y in residuals)

    seed_sets = [_in_doubles(diagonal, products)]
    if similar:
        seed_sets.append(_in_doubles(*similar))
    balls = _isolate(poly, min(seed_sets, key=misfit))
    if not real:
        return balls
    return [acb(ball.real) if _must_be_real(ball, balls) else ball for ball in balls]
