"""The trapezoid rule for an even function of period 2π, with proved errors.

The function is analytic within `width` of the real axis. docs/orbits.md derives the bounds.
"""

import math
from collections.abc import Callable, Sequence

from flint import acb, arb, fmpq

from ..errors import AccuracyError
from ..numbers.precision import Unresolved, widen

#: A box reaches at most this far, and this share of the strip's width, from its centre.
LARGEST_BOX, BOX_SHARE = 0.1, 1 / 16
#: Node counts are multiples of NODE_STEP, to suit the FFT. More than MOST_NODES take minutes.
NODE_STEP, MOST_NODES = 16, 40_000
_TOO_MANY = (
    f"the trapezoid rule would need more than {MOST_NODES} nodes, as it does very near the "
    "separatrix or at very many digits"
)


class Strip:
    """The strip |Im ψ| ≤ width about the real axis."""

    def __init__(self, width: float) -> None:
        self.width = arb(width)
        count = math.ceil(math.pi / min(LARGEST_BOX, BOX_SHARE * width))
        if count > MOST_NODES:
            raise AccuracyError(_TOO_MANY)
        #: Balls that cover the upper edge. An even function repeats its values on the lower edge.
        self.boxes = [
            acb(arb.pi() * arb(fmpq(2 * k + 1, count), fmpq(1, count)), width) for k in range(count)
        ]

    def count_for(self, fall: float) -> int:
        """Count the nodes per period that make the error e^-fall of the bound on the edge."""
        least = fall / float(self.width)
        count = NODE_STEP * math.ceil(least / NODE_STEP) if fall < math.inf else math.inf
        if count > MOST_NODES:
            raise AccuracyError(_TOO_MANY)
        return int(count)

    def error(self, count: int) -> arb:
        """Bound the error of a mean over `count` nodes, if |f| ≤ 1 on the strip's edge."""
        return 2 / (self.width * count).expm1()

    def bound(self, function: Callable[[acb], acb]) -> arb:
        """Bound a function's modulus in the whole strip."""
        return largest([*map(function, self.boxes)])

    def integrals(self, values: Sequence[acb], bound: arb) -> list[arb]:
        """Integrate a real f of mean 0 from 0 to each node, given f at the nodes and a bound."""
        half, rho = len(values), self.width.exp()
        spectrum = acb.dft([*values, *reversed(values)])
        waves = (k if k < half else k - 2 * half for k in range(2 * half))
        divided = [
            x / acb(0, k) if k % half else acb(0) for x, k in zip(spectrum, waves, strict=True)
        ]
        error = 2 * arb.pi() * 4 * bound / (rho - 1) / rho ** (half - 1)
        return [widen(x, error).real for x in acb.dft(divided, inverse=True)[:half]]


def nodes(count: int) -> list[acb]:
    """List the nodes in (0, π), of `count` evenly spaced ones in a period. None is 0, π/2 or π."""
    return [acb(arb.pi() * (2 * k + 1) / count) for k in range(count // 2)]


def largest(values: Sequence[acb]) -> arb:
    """Bound the largest modulus in a list of balls."""
    if not all(x.is_finite() for x in values):
        raise Unresolved("an integrand has no bound beside the orbit")
    return max(x.abs_upper() for x in values)
