"""Composite Gauss-Legendre quadrature along straight segments, for vector integrands."""

import math
from collections.abc import Callable, Iterable
from functools import lru_cache

from flint import acb, arb, ctx

from ..numbers.evidence import midpoint
from ..numbers.precision import working

Integrand = Callable[[acb], list[acb]]
#: The precision of a rule is rounded up to a multiple of this, so that its cache is of more use.
PRECISION_STEP = 64


@lru_cache(maxsize=32)
def _rule(points: int, precision: int) -> list[tuple[arb, arb]]:
    """List each (node, weight) of the Gauss-Legendre rule on [-1, 1], to `precision` bits."""
    with working(precision):
        right = []
        for k in range((points + 1) // 2):
            node, weight = arb.legendre_p_root(points, k, weight=True)
            right.append((midpoint(node), midpoint(weight)))
        # The rule is symmetric. An odd one has a node at 0, which is not repeated.
        left = [(-node, weight) for node, weight in right[: points // 2]]
        return right + left


def panel(integrand: Integrand, start: acb, end: acb, points: int) -> list[acb]:
    """Integrate along one straight segment, by the Gauss-Legendre rule with `points` nodes."""
    centre = (start + end) / 2
    half_length = (end - start) / 2
    precision = PRECISION_STEP * math.ceil(ctx.prec / PRECISION_STEP)
    rows = []
    for node, weight in _rule(points, precision):
        values = integrand(midpoint(centre + half_length * node))
        rows.append([value * weight for value in values])
    return [midpoint(weighted_sum * half_length) for weighted_sum in total(rows)]


def total(parts: Iterable[list[acb]]) -> list[acb]:
    """Add vectors entry by entry, such as the integrals over several panels."""
    return [sum(column, acb(0)) for column in zip(*parts, strict=True)]
