"""Direct integration on the paper's spiral (Eqs. 34 to 41). Nothing here calls U.

With v = -log z and y = e^(-x0 v), the path is t = ξ/(1-ξ) = -x2 y / (1 - y). Logarithms are
continued along it in closed form. It gives the scalar product only if it does not wind round
t = -1.
"""

import cmath
import math
from functools import lru_cache
from itertools import pairwise, product
from typing import Any

from flint import acb, arb, ctx

from ..errors import SingularError, require
from ..numbers.precision import working
from ..numerics import quadrature
from ..problem.radial import Problem
from . import contours

MAX_PANELS = 20_000
_INSTEAD = "use Tricomi's U or the contour, which both work here"


def coordinates(b0: Any, b2: Any, k0: Any, k2: Any) -> tuple[Any, Any]:
    """Compute the spiral's parameters x0 and x2 (Eqs. 38 and 40)."""
    shifted = b0.real + 1
    sign = int(shifted > 0) - int(shifted < 0)
    x0 = (b0 * 0 + 1j) * (-1 + k0 * (sign - 1)) / b0.imag + k0 / abs(shifted)
    return x0, k2 * x0 / b2


def path(x0: complex, x2: complex, z: Any) -> Any:
    """Evaluate the spiral ξ(z) of Eq. 34, for a number or a numpy array."""
    y = z**x0
    return x2 * y / ((x2 + 1) * y - 1)


class Spiral:
    """The paper's spiral path of integration, for given K0 and K2."""

    def __init__(self, weight: contours.Weight, k0: float, k2: float) -> None:
        self.weight, self.k0, self.k2 = weight, k0, k2
        self.x0, self.x2 = (x.mid() for x in coordinates(weight.b0, weight.b2, arb(k0), arb(k2)))
        x0, x2 = self.x0, self.x2
        # log(-x2), on the sheet where the path leaves for infinity along the weight's direction
        self.log_scale = (x0 * k2).log() - abs(weight.b2).log()
        turns = round((weight.direction() + float((-weight.b2).arg().mid())) / (2 * math.pi))
        self.log_scale += acb(0, 2 * arb.pi() * turns - (-weight.b2).arg())
        # log(1 - w), w = (1 + x2) y, is principal for |w| < 1, and log(-w) + log(1 - 1/w) before.
        self.log_w = (1 + x2).log()
        self.switch = (self.log_w.real / x0.real).mid()
        self.log_minus_w = acb(0)
        if self.switch > 0:
            at = self.log_w - x0 * self.switch
            self.log_minus_w = (-at.exp()).log() + x0 * self.switch

    def _log_numerator(self, v: acb) -> acb:
        w = (self.log_w - self.x0 * v).exp()
        if v.real >= self.switch:
            return (1 - w).log()
        return self.log_minus_w - self.x0 * v + (1 - 1 / w).log()

    def winding(self) -> int:
        """Count the path's windings round t = -1. Only 0 gives the scalar product."""
        far = self._log_numerator(acb(0)) - self.log_scale
        return round(float(far.imag.mid()) / (2 * math.pi))

    def _edges(self) -> list[float]:
        """Choose panel edges in v, with no panel longer than its distance to a singularity."""
        x0, shift = complex(self.x0), complex(self.log_w)
        depth = 0.7 * ctx.prec + 6 * abs(complex(self.weight.b1)) + 10
        rise = complex(self.weight.b0) + 1
        edges = [min(self.k2 / depth, 0.1 / abs(x0))]
        end = depth / (1 + self.k0) + max(0.0, float(self.switch))
        fall = rise + complex(self.weight.b1) + 1
        while edges[-1] < end:
            v = edges[-1]
            gaps = (x0 * v - offset for offset in (0, shift))
            near = min(abs(complex(g.real, math.remainder(g.imag, 2 * math.pi))) for g in gaps)
            y = cmath.exp(-x0 * v)
            t = -complex(self.x2) * y / (1 - y)
            rate = abs(x0 / (1 - y)) * abs(rise - fall * t / (1 + t) + complex(self.weight.b2) * t)
            edges.append(v + min(0.6 * near / abs(x0), (8 + 0.2 * ctx.prec) / (rate + 1e-9)))
            if len(edges) > MAX_PANELS:
                raise SingularError(
                    f"the spiral turns too often to integrate: Im B0 = {rise.imag:.3g} and "
                    f"Re B0 = {rise.real - 1:.3g}, and none exists at a*, where Im B0 = 0; "
                    f"{_INSTEAD}"
                )
        return edges

    def integrate(self, functions: contours.Functions, points: int) -> list[acb]:
        """Compute ∫ f W dξ along the spiral, without the factor e^B2, whatever the winding."""
        b0, b1, b2 = self.weight.b0, self.weight.b1, self.weight.b2

        def integrand(v: acb) -> list[acb]:
            rest = -(-self.x0 * v).expm1()  # 1 - y
            log_t = self.log_scale - self.x0 * v - rest.log()
            log_shifted = self._log_numerator(v) - rest.log()
            t = log_t.exp()
            density = ((b0 + 1) * log_t - (b0 + b1 + 2) * log_shifted + b2 * t).exp()
            return [density * self.x0 / rest * x for x in functions((t / (1 + t)).mid())]

        return quadrature.total(
            quadrature.panel(integrand, acb(u), acb(v), points) for u, v in pairwise(self._edges())
        )


def _weight(problem: Problem) -> contours.Weight:
    weight = contours.weight_of(problem)
    if problem.is_static:
        raise SingularError(f"at ω = 0, B2 = 0 and x2 of Eq. 40 is infinite; {_INSTEAD}")
    if abs(complex(weight.b0).imag) < 1e-3:
        raise SingularError(
            f"no usable spiral exists: Im B0 = {complex(weight.b0).imag:.3g}, and x0 of Eq. 38 "
            f"diverges as it vanishes, which is where Re ω is at the superradiant "
            f"threshold, as at a*; {_INSTEAD}"
        )
    if abs(complex(weight.b0).real + 1) < 1e-9:
        raise SingularError(f"no spiral exists: Re B0 = -1 makes Re x0 vanish; {_INSTEAD}")
    return weight


def score(x0: complex, x2: complex) -> float:
    """Compute the score S of Eq. 41b, on a grid that is logarithmically dense at both ends."""
    import numpy

    z = numpy.exp(-numpy.geomspace(1e-7, 200, 2000))
    xi = path(x0, x2, z)
    return float(abs(0.5 - abs(xi).mean()) + abs(xi.imag).max() + abs(xi.real.min()))


@lru_cache(maxsize=64)
def choose(problem: Problem) -> tuple[float, float]:
    """Find the K0 and K2 that minimise the score S (Eq. 41), among paths that do not wind."""
    require("the spiral", "scipy")
    from scipy.optimize import minimize

    bounds = [(-2.0, 2.5), (-11.0, 4.0)]
    with working(80):
        weight = _weight(problem)

        def cost(logs: Any) -> float:
            spiral = Spiral(weight, math.exp(logs[0]), math.exp(logs[1]))
            return 1e9 if spiral.winding() else score(complex(spiral.x0), complex(spiral.x2))

        start = min(product((-2, -1, 0, 1, 2.5), range(-10, 5)), key=cost)
        options = {"xatol": 1e-3, "fatol": 1e-5}
        best = minimize(cost, start, method="Nelder-Mead", bounds=bounds, options=options).x
    return round(math.exp(best[0]), 4), float(f"{math.exp(best[1]):.4e}")


def build(problem: Problem, constants: tuple[float, float] | None = None) -> Spiral:
    """Build the spiral for given or optimal (K0, K2), and refuse one that winds round t = -1."""
    spiral = Spiral(_weight(problem), *(constants or choose(problem)))
    if spiral.winding():
        raise SingularError(
            f"the spiral with K0 = {spiral.k0:g}, K2 = {spiral.k2:g} winds round ξ = ∞ (winding "
            f"number {spiral.winding()}) and gives another integral; take a smaller K2, "
            f"or {_INSTEAD}"
        )
    return spiral


def integrate(
    problem: Problem,
    functions: contours.Functions,
    points: int,
    constants: tuple[float, float] | None = None,
) -> list[acb]:
    """Compute each ⟨f⟩ on the spiral, with ⟨ξ^1⟩ = 1 and `points` nodes in each panel."""
    spiral = build(problem, constants)
    return contours.normalised(spiral.integrate(lambda xi: [xi, *functions(xi)], points))
