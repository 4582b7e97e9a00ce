"""The trapezoid rule for an even function of period 2π, with proved errors.

The function f(ψ) is analytic within `width` of the real axis. docs/orbits.md derives the bounds.
"""

import math
from collections.abc import Callable, Sequence

from flint import acb, arb, fmpq

from ..errors import AccuracyError
from ..numbers.precision import Unresolved, widen

#: A box reaches at most this far from its centre: a wide ball gives a loose bound.
LARGEST_BOX = 0.1
#: Nor does it reach more than this share of the strip's width.
BOX_SHARE = 1 / 16
#: Node counts are multiples of this, to suit the FFT.
NODE_STEP = 16
#: More nodes than this take minutes.
MOST_NODES = 40_000
_TOO_MANY = (
    f"the trapezoid rule would need more than {MOST_NODES} nodes, as it does very near the "
    "separatrix or at very many digits"
)


class Strip:
    """The strip |Im ψ| ≤ width about the real axis."""

    def __init__(self, width: float) -> None:
        self.width = arb(width)
        box_radius = min(LARGEST_BOX, BOX_SHARE * width)
        count = math.ceil(math.pi / box_radius)  # of the boxes in a period
        if count > MOST_NODES:
            raise AccuracyError(_TOO_MANY)
        #: Balls that cover the upper edge. An even function repeats its values on the lower edge.
        self.boxes: list[acb] = []
        for k in range(count):
            # The box's range of Re ψ / π, as a midpoint and a radius.
            interval = arb(fmpq(2 * k + 1, count), fmpq(1, count))
            self.boxes.append(acb(arb.pi() * interval, width))

    def count_for(self, fall: float) -> int:
        """Count the nodes per period at which a mean errs by about e^-fall times the bound on |f|.

        With N nodes, that error falls as e^(-width N).
        """
        if not fall < math.inf:
            raise AccuracyError(_TOO_MANY)
        least = fall / float(self.width)
        count = NODE_STEP * math.ceil(least / NODE_STEP)
        if count > MOST_NODES:
            raise AccuracyError(_TOO_MANY)
        return count

    def error(self, count: int) -> arb:
        """Bound the error of a mean over `count` nodes, if |f| ≤ 1 on the strip's edge."""
        return 2 / (self.width * count).expm1()  # see "A mean" in docs/orbits.md

    def bound(self, function: Callable[[acb], acb]) -> arb:
        """Bound a function's modulus in the whole strip."""
        return largest([function(box) for box in self.boxes])  # by the maximum principle

    def integrals(self, values: Sequence[acb], bound: arb) -> list[arb]:
        """Integrate a real f of mean 0 from 0 to each node, term by term in its Fourier series.

        `values` holds f at the `nodes` in (0, π), and `bound` bounds |f| in the strip.
        """
        half = len(values)
        whole_period = [*values, *reversed(values)]  # f is even
        integrated = []
        for index, coefficient in enumerate(acb.dft(whole_period)):
            k = index if index < half else index - 2 * half  # the term is exp(ikψ)
            # Leave out the mean, and the highest harmonic, which is 0 because f is even.
            if k in (0, -half):
                integrated.append(acb(0))
            else:
                integrated.append(coefficient / acb(0, k))
        at_nodes = acb.dft(integrated, inverse=True)[:half]
        # Interpolating f errs by at most 4 bound ρ^(1 - half) / (ρ - 1), and the integral by 2π
        # times that: see "The phase" in docs/orbits.md.
        rho = self.width.exp()
        error = 2 * arb.pi() * 4 * bound / (rho - 1) / rho ** (half - 1)
        return [widen(x, error).real for x in at_nodes]


def nodes(count: int) -> list[acb]:
    """Space `count` nodes evenly over a period, and list those in (0, π). None is 0, π/2 or π."""
    return [acb(arb.pi() * (2 * k + 1) / count) for k in range(count // 2)]


def largest(values: Sequence[acb]) -> arb:
    """Bound the largest modulus in a list of balls."""
    if not all(x.is_finite() for x in values):
        raise Unresolved("an integrand has no bound beside the orbit")
    return max(x.abs_upper() for x in values)
