"""All roots of a polynomial: seeded in doubles, polished together, then enclosed."""

from collections.abc import Sequence

from flint import acb, acb_poly, arb, ctx

from ..numbers.evidence import guessing, midpoint
from ..numbers.precision import Unresolved, magnitude, widen, working

#: Doubles cannot give the repulsion of two points closer than this share of their size.
CROWDED = 1e-9
#: Aberth's iteration gets this many sweeps, and SWEEPS_PER_ROOT more for each root: from poor seeds
#: the roots settle a few at a time.
SWEEPS, SWEEPS_PER_ROOT = 60, 3
#: Seeds move by this share of their size, to part equal ones and break a symmetry that traps them.
NUDGE = 7e-15 + 3e-15j
#: The first, cheap sweeps run at ROUGH_BITS plus what evaluating the polynomial cancels for each
#: root, until ROUGH_SETTLED bits are right. From there the full precision takes few sweeps.
ROUGH_BITS, BITS_PER_ROOT, ROUGH_SETTLED = 100, 6, 30
#: Two sets of seeds are compared by the residual of every third seed. A residual counts as at least
#: 10^-99, so that one exact root does not decide.
SAMPLE_STRIDE, LEAST_RESIDUAL = 3, -99


def characteristic(diagonal: Sequence[acb], products: Sequence[acb]) -> acb_poly:
    """Compute the characteristic polynomial det(x - T) of a tridiagonal matrix T."""
    old, now = acb_poly([]), acb_poly([1])
    for entry, product in zip(diagonal, products, strict=True):
        old, now = now, now.left_shift(1) - now * entry - old * product
    return now


def _repulsion(points: list[acb], active: list[int]) -> list[acb]:
    """Sum 1/(x - y) over the other points y, for each active x: in doubles, unless crowded."""
    import numpy

    z = numpy.array([complex(x) for x in points])
    gaps = z[active, None] - z
    gaps[range(len(active)), active] = numpy.inf
    crowded = ~(abs(gaps).min(axis=1) > CROWDED * abs(z[active]))
    gaps[crowded] = numpy.inf
    return [
        sum((1 / midpoint(points[k] - x) for x in points if x is not points[k]), acb(0))
        if close
        else acb(total)
        for k, close, total in zip(active, crowded, (1 / gaps).sum(axis=1).tolist(), strict=True)
    ]


def _aberth(poly: acb_poly, points: list[acb], settled: int) -> list[acb]:
    """Run Aberth's iteration until each step is below 2^-settled of its root, or is rounding."""
    slope, tolerance = poly.derivative(), arb(2) ** -settled
    active = list(range(len(points)))
    for _ in range(SWEEPS + SWEEPS_PER_ROOT * len(points)):
        xs, moving = [points[k] for k in active], []
        values, slopes = poly.evaluate(xs, "iter"), slope.evaluate(xs, "iter")
        for k, p, dp, pull in zip(active, values, slopes, _repulsion(points, active), strict=True):
            step = midpoint(p / midpoint(dp - p * pull))
            if p.contains(0) or not step.is_finite():
                continue
            points[k] = midpoint(points[k] - step)
            if not abs(step) < abs(points[k]) * tolerance:
                moving.append(k)
        active = moving
        if not active:
            break
    return points


def _isolate(poly: acb_poly, seeds: Sequence[complex]) -> list[acb]:
    """Enclose one root in each of n disjoint discs of radius n |Weierstrass' correction|."""
    full, count = ctx.prec, len(seeds)
    with guessing():
        points = [acb(x) + (1 + abs(x)) * (1 + k / count) * NUDGE for k, x in enumerate(seeds)]
        with working(min(full, ROUGH_BITS + BITS_PER_ROOT * count)):
            points = _aberth(poly, [midpoint(x) for x in points], ROUGH_SETTLED)
        points = _aberth(poly, points, full // 2)
    spread = acb_poly.from_roots(points).derivative().evaluate(points, "iter")
    scale = count / poly[count]
    values = poly.evaluate(points, "iter")
    balls = [widen(x, scale * p / q) for x, p, q in zip(points, values, spread, strict=True)]
    overlaps = (x.overlaps(y) for k, x in enumerate(balls) for y in balls[:k])
    if not all(x.is_finite() for x in balls) or any(overlaps):
        raise Unresolved("two roots or eigenvalues coincide as far as can be told; move ω slightly")
    return balls


def roots(poly: acb_poly) -> list[acb]:
    """Enclose all roots of a polynomial. They must be simple."""
    import numpy

    count = poly.degree()
    if count < 1:
        return []
    if poly[count].contains(0) or not all(x.is_finite() for x in poly.coeffs()):
        raise Unresolved("the leading coefficient cannot be told from zero")
    with guessing():
        scale = midpoint(abs(midpoint(poly[0]) / midpoint(poly[count])) ** (arb(1) / count))
    scaled = [complex(x / poly[count] * scale ** (k - count)) for k, x in enumerate(poly.coeffs())]
    return _isolate(poly, [complex(x) * float(scale) for x in numpy.roots(scaled[::-1])])


def _in_doubles(diagonal: Sequence[acb], products: Sequence[acb]) -> list[complex]:
    import numpy

    off = numpy.sqrt([complex(x) for x in products[1:]])
    dense = numpy.diag([complex(x) for x in diagonal]) + numpy.diag(off, 1) + numpy.diag(off, -1)
    if not numpy.isfinite(dense).all():
        raise Unresolved("the matrix is not finite at this precision")
    return [complex(x) for x in numpy.linalg.eigvals(dense)]


def eigenvalues(
    diagonal: Sequence[acb],
    products: Sequence[acb],
    real: bool = False,
    similar: tuple[Sequence[acb], Sequence[acb]] | None = None,
) -> list[acb]:
    """Enclose a tridiagonal matrix's eigenvalues. If it is `real`, real ones get Im exactly 0.

    `similar` is the matrix in another basis, which only offers a second set of seeds.
    """
    poly = characteristic(diagonal, products)

    def misfit(seeds: list[complex]) -> float:
        residuals = poly.evaluate(seeds[::SAMPLE_STRIDE], "iter")
        return sum(max(LEAST_RESIDUAL, magnitude(y)) for y in residuals)

    forms = [(diagonal, products), *([similar] if similar else [])]
    balls = _isolate(poly, min((_in_doubles(*form) for form in forms), key=misfit))
    if not real:
        return balls
    # A root's conjugate is a root. If no other ball can hold the conjugate, the root is real.
    return [
        acb(x.real) if all((y is x) == y.overlaps(x.conjugate()) for y in balls) else x
        for x in balls
    ]
