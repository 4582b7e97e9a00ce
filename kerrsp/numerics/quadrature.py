"""Composite Gauss-Legendre quadrature along straight segments, for vector integrands."""

from collections.abc import Callable, Iterable
from functools import lru_cache

from flint import acb, arb, ctx

from ..numbers.evidence import midpoint
from ..numbers.precision import working

Integrand = Callable[[acb], list[acb]]


@lru_cache(maxsize=32)
def _rule(points: int, precision: int) -> list[tuple[arb, arb]]:
    with working(precision):
        half = [arb.legendre_p_root(points, k, weight=True) for k in range((points + 1) // 2)]
        half = [(midpoint(x), midpoint(w)) for x, w in half]
        return half + [(-x, w) for x, w in half[: points // 2]]


def panel(integrand: Integrand, start: acb, end: acb, points: int) -> list[acb]:
    """Integrate along one straight segment, by the Gauss-Legendre rule with `points` nodes."""
    centre, half = (start + end) / 2, (end - start) / 2
    rule = _rule(points, -(-ctx.prec // 64) * 64)
    rows = [[value * w for value in integrand(midpoint(centre + half * x))] for x, w in rule]
    return [midpoint(sum(column, acb(0)) * half) for column in zip(*rows, strict=True)]


def total(parts: Iterable[list[acb]]) -> list[acb]:
    """Add the integrals over several panels, entry by entry."""
    return [sum(column, acb(0)) for column in zip(*parts, strict=True)]
