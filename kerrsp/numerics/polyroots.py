"""All roots of a polynomial: seeded in doubles, polished together, then enclosed."""

from __future__ import annotations

from collections.abc import Sequence

from flint import acb, acb_poly, arb, ctx

from ..numbers.precision import Unresolved, magnitude, widen, working


def characteristic(diagonal: Sequence[acb], products: Sequence[acb]) -> acb_poly:
    """det(x - T) for a tridiagonal T."""
    old, now = acb_poly([]), acb_poly([1])
    for entry, product in zip(diagonal, products, strict=True):
        old, now = now, now.left_shift(1) - now * entry - old * product
    return now


def _repulsion(points: list[acb], active: list[int]) -> list[acb]:
    """Σ 1/(x - others) for some of the points. Doubles serve, unless two nearly coincide."""
    import numpy

    z = numpy.array([complex(x) for x in points])
    gaps = z[active, None] - z
    gaps[range(len(active)), active] = numpy.inf
    crowded = ~(abs(gaps).min(axis=1) > 1e-9 * abs(z[active]))
    gaps[crowded] = numpy.inf
    return [
        sum(1 / (points[k] - x).mid() for x in points if x is not points[k])
        if close
        else acb(total)
        for k, close, total in zip(active, crowded, (1 / gaps).sum(axis=1).tolist(), strict=True)
    ]


def _aberth(poly: acb_poly, points: list[acb], settled: int) -> list[acb]:
    """Aberth's iteration, until each step is below 2^-settled of its root or lost in rounding."""
    slope, tolerance = poly.derivative(), arb(2) ** -settled
    active = list(range(len(points)))
    for _ in range(60 + 3 * len(points)):
        xs, moving = [points[k] for k in active], []
        values, slopes = poly.evaluate(xs, "iter"), slope.evaluate(xs, "iter")
        for k, p, dp, pull in zip(active, values, slopes, _repulsion(points, active), strict=True):
            step = (p / (dp - p * pull).mid()).mid()
            if p.contains(0) or not step.is_finite():
                continue
            points[k] = (points[k] - step).mid()
            if not abs(step) < abs(points[k]) * tolerance:
                moving.append(k)
        active = moving
        if not active:
            break
    return points


def _isolate(poly: acb_poly, seeds: Sequence[complex]) -> list[acb]:
    """Discs of radius n |W_i|, for Weierstrass' corrections W_i, hold one root each if disjoint."""
    full, count = ctx.prec, len(seeds)
    # The nudge parts equal seeds and breaks a symmetry that would trap the iteration.
    points = [
        acb(x) + (1 + abs(x)) * (1 + k / count) * (7e-15 + 3e-15j) for k, x in enumerate(seeds)
    ]
    with working(min(full, 100 + 6 * count)):
        points = _aberth(poly, [x.mid() for x in points], 30)
    points = _aberth(poly, points, full // 2)
    spread = acb_poly.from_roots(points).derivative().evaluate(points, "iter")
    scale = count / poly[count]
    values = poly.evaluate(points, "iter")
    balls = [widen(x, scale * p / q) for x, p, q in zip(points, values, spread, strict=True)]
    if not all(x.is_finite() for x in balls) or any(
        x.overlaps(y) for k, x in enumerate(balls) for y in balls[:k]
    ):
        raise Unresolved("two roots or eigenvalues coincide as far as can be told; move ω slightly")
    return balls


def roots(poly: acb_poly) -> list[acb]:
    """Enclosures of the roots, which must be simple."""
    import numpy

    count = poly.degree()
    if count < 1:
        return []
    if poly[count].contains(0) or not all(x.is_finite() for x in poly.coeffs()):
        raise Unresolved("the leading coefficient cannot be told from zero")
    scale = (abs(poly[0].mid() / poly[count].mid()) ** (arb(1) / count)).mid()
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
    """Enclosures of a tridiagonal matrix's eigenvalues. Real ones of a real matrix are marked so.

    `similar` is the same operator in another basis. It only offers a second set of seeds.
    """
    poly = characteristic(diagonal, products)
    seeds = min(
        (_in_doubles(*form) for form in [(diagonal, products), *([similar] if similar else [])]),
        key=lambda xs: sum(max(-99, magnitude(y)) for y in poly.evaluate(xs[::3], "iter")),
    )
    balls = _isolate(poly, seeds)
    if not real:
        return balls
    # A root's conjugate is a root. If only its own ball can hold that, the root is real.
    return [
        acb(x.real) if all((y is x) == y.overlaps(x.conjugate()) for y in balls) else x
        for x in balls
    ]
