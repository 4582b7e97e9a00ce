"""Direct integration on the paper's spiral (Eqs. 34 to 41). Nothing here calls U.

With v = -log z and y = e^(-x0 v), the path is t = ξ/(1-ξ) = -x2 y / (1 - y). Logarithms are
continued along it in closed form. It gives the scalar product only if it does not wind round
t = -1.

The path comes in from t = ∞ at v = 0, and ends at t = 0 as v → ∞. On it 1 + t = (1 - w)/(1 - y),
with w = (1 + x2) y. The constants K0 and K2 set its shape.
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

#: A spiral that needs more panels than this turns too often to be worth integrating.
MAX_PANELS = 20_000
#: A panel covers at most this share of its distance to a singularity.
PANEL_REACH = 0.6
#: x0 of Eq. 38 divides by Im B0 and by Re B0 + 1, so no spiral is built if they are below these.
LEAST_IM_B0, LEAST_RE_B0_PLUS_ONE = 1e-3, 1e-9
#: The ranges in which log K0 and log K2 are sought.
LOG_BOUNDS = [(-2.0, 2.5), (-11.0, 4.0)]
#: The search starts from the best point of this grid in log K0 and log K2.
LOG_GRID = (-2, -1, 0, 1, 2.5), range(-10, 5)
#: The search gives this score to a path that winds, which is worse than any true one.
WINDING_SCORE = 1e9
_INSTEAD = "use Tricomi's U or the contour, which both work here"


def coordinates(b0: Any, b2: Any, k0: Any, k2: Any) -> tuple[Any, Any]:
    """Compute the spiral's x0 and x2 (Eqs. 38 and 40), in doubles or in balls.

    x0 makes t^(B0+1) fall as exp(-(1 + K0) v) at large v. x2 makes e^(B2 t) go as exp(-K2 / v) at
    small v.
    """
    shifted = b0.real + 1
    if shifted > 0:
        sign = 1
    elif shifted < 0:
        sign = -1
    else:
        sign = 0
    i = b0 * 0 + 1j  # the imaginary unit, with the type of B0
    x0 = i * (-1 + k0 * (sign - 1)) / b0.imag + k0 / abs(shifted)
    x2 = k2 * x0 / b2
    return x0, x2


def path(x0: complex, x2: complex, z: Any) -> Any:
    """Evaluate the spiral ξ(z) of Eq. 34, for a number or a numpy array."""
    y = z**x0
    return x2 * y / ((x2 + 1) * y - 1)


class Spiral:
    """The paper's spiral path of integration, for given K0 and K2."""

    def __init__(self, weight: contours.Weight, k0: float, k2: float) -> None:
        self.weight, self.k0, self.k2 = weight, k0, k2
        x0, x2 = map(acb.mid, coordinates(weight.b0, weight.b2, arb(k0), arb(k2)))
        self.x0, self.x2 = x0, x2
        # `log_scale` is log(-x2), where -x2 = K2 x0 / -B2. Whole turns are added to reach the sheet
        # on which the path meets infinity along `weight.direction()`.
        self.log_scale = (x0 * k2).log() - abs(weight.b2).log()
        principal_angle = (-weight.b2).arg()
        turns = round((weight.direction() + float(principal_angle.mid())) / (2 * math.pi))
        self.log_scale += acb(0, 2 * arb.pi() * turns - principal_angle)
        # |w| falls as v grows. Once |w| < 1, log(1 - w) is principal. Before that it is
        # log(-w) + log(1 - 1/w), with the log(-w) that is principal where the two forms meet.
        self.log_w = (1 + x2).log()  # at v = 0
        self.switch = (self.log_w.real / x0.real).mid()  # the v at which |w| = 1
        self.log_minus_w = acb(0)  # at v = 0; unused if |w| < 1 throughout
        if self.switch > 0:
            w_at_switch = (self.log_w - x0 * self.switch).exp()
            self.log_minus_w = (-w_at_switch).log() + x0 * self.switch

    def _log_numerator(self, v: acb) -> acb:
        """Continue log(1 - w) along the path, where 1 + t = (1 - w) / (1 - y)."""
        w = (self.log_w - self.x0 * v).exp()
        if v.real >= self.switch:
            return (1 - w).log()
        return self.log_minus_w - self.x0 * v + (1 - 1 / w).log()

    def winding(self) -> int:
        """Count the path's windings round t = -1. Only 0 gives the scalar product."""
        # At v = 0, 1 - w and -x2 are equal, so their continued logarithms differ by whole turns.
        log_difference = self._log_numerator(acb(0)) - self.log_scale
        return round(float(log_difference.imag.mid()) / (2 * math.pi))

    def _panel_length(self, v: float) -> float:
        """Choose a panel's length at v, from the singularities and the change of the weight."""
        x0, x2 = complex(self.x0), complex(self.x2)
        b0, b1, b2 = complex(self.weight.b0), complex(self.weight.b1), complex(self.weight.b2)
        # The integrand is singular where y = 1 or w = 1, on any sheet of their logarithms.
        gaps = x0 * v, x0 * v - complex(self.log_w)
        nearest = min(abs(complex(gap.real, math.remainder(gap.imag, math.tau))) for gap in gaps)
        y = cmath.exp(-x0 * v)
        t = -x2 * y / (1 - y)
        rise = b0 + 1  # the power of t
        fall = rise + b1 + 1  # the power of 1 / (1 + t)
        # |d log W / dv| is |d log t / dv| × |d log W / d log t|. The 1e-9 avoids dividing by 0.
        log_slope = abs(x0 / (1 - y)) * abs(rise - fall * t / (1 + t) + b2 * t)
        by_weight = contours.most_change_per_panel() / (log_slope + 1e-9)
        return min(PANEL_REACH * nearest / abs(x0), by_weight)

    def _edges(self) -> list[float]:
        """Choose panel edges in v, with no panel longer than its distance to a singularity."""
        # Each end of the path is dropped where the weight is below e^-depth. A bit is a factor of
        # e^0.7, and the margin allows for the power t^(-B1-2), which the estimates below ignore.
        depth = 0.7 * ctx.prec + 6 * abs(complex(self.weight.b1)) + 10
        # Near v = 0 the weight goes as exp(-K2 / v), as long as |x0 v| is small.
        start = min(self.k2 / depth, 0.1 / abs(complex(self.x0)))
        # Past v = `switch` it goes as t^(B0+1), which by the choice of x0 is exp(-(1 + K0) v).
        end = depth / (1 + self.k0) + max(0.0, float(self.switch))
        edges = [start]
        while edges[-1] < end:
            edges.append(edges[-1] + self._panel_length(edges[-1]))
            if len(edges) > MAX_PANELS:
                rise = complex(self.weight.b0) + 1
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
            """Evaluate each f W dξ/dv without e^B2, and with the sign that runs from t = 0 to ∞."""
            one_minus_y = -(-self.x0 * v).expm1()
            log_t = self.log_scale - self.x0 * v - one_minus_y.log()
            log_one_plus_t = self._log_numerator(v) - one_minus_y.log()
            t = log_t.exp()
            xi = (t / (1 + t)).mid()
            density = ((b0 + 1) * log_t - (b0 + b1 + 2) * log_one_plus_t + b2 * t).exp()
            effective_weight = density * self.x0 / one_minus_y  # d log t / dv = -x0 / (1 - y)
            return [effective_weight * value for value in functions(xi)]

        return quadrature.total(
            quadrature.panel(integrand, acb(start), acb(stop), points)
            for start, stop in pairwise(self._edges())
        )


def _weight(problem: Problem) -> contours.Weight:
    """Build a problem's weight, and refuse a problem for which no spiral exists."""
    weight = contours.weight_of(problem)
    b0 = complex(weight.b0)
    if problem.is_static:
        raise SingularError(f"at ω = 0, B2 = 0 and x2 of Eq. 40 is infinite; {_INSTEAD}")
    if abs(b0.imag) < LEAST_IM_B0:
        raise SingularError(
            f"no usable spiral exists: Im B0 = {b0.imag:.3g}, and x0 of Eq. 38 "
            f"diverges as it vanishes, which is where Re ω is at the superradiant "
            f"threshold, as at a*; {_INSTEAD}"
        )
    if abs(b0.real + 1) < LEAST_RE_B0_PLUS_ONE:
        raise SingularError(f"no spiral exists: Re B0 = -1 makes Re x0 vanish; {_INSTEAD}")
    return weight


def score(x0: complex, x2: complex) -> float:
    """Compute the score S of Eq. 41b, which is low for a path that keeps near 0 ≤ ξ ≤ 1."""
    import numpy

    z = numpy.exp(-numpy.geomspace(1e-7, 200, 2000))  # logarithmically dense at both 0 and 1
    xi = path(x0, x2, z)
    off_centre = abs(0.5 - abs(xi).mean())
    height = abs(xi.imag).max()
    overshoot = abs(xi.real.min())
    return float(off_centre + height + overshoot)


@lru_cache(maxsize=64)
def choose(problem: Problem) -> tuple[float, float]:
    """Find the K0 and K2 that minimise the score S (Eq. 41), among paths that do not wind."""
    require("the spiral", "scipy")
    from scipy.optimize import minimize

    with working(80):  # the score is in doubles, so a few more bits than theirs suffice
        weight = _weight(problem)

        def cost(logs: Any) -> float:
            """Score the spiral of a given (log K0, log K2)."""
            k0, k2 = map(math.exp, logs)
            trial = Spiral(weight, k0, k2)
            if trial.winding():
                return WINDING_SCORE
            return score(complex(trial.x0), complex(trial.x2))

        start = min(product(*LOG_GRID), key=cost)
        options = {"xatol": 1e-3, "fatol": 1e-5}  # the tolerances on the logarithms and the score
        best = minimize(cost, start, method="Nelder-Mead", bounds=LOG_BOUNDS, options=options)
    k0, k2 = map(math.exp, best.x)
    return round(k0, 4), float(f"{k2:.4e}")  # K2 may be tiny, so it keeps five figures


def build(problem: Problem, constants: tuple[float, float] | None = None) -> Spiral:
    """Build the spiral for given or optimal (K0, K2), and refuse one that winds round t = -1."""
    weight = _weight(problem)
    k0, k2 = constants or choose(problem)
    spiral = Spiral(weight, k0, k2)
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
    integrals = spiral.integrate(lambda xi: [xi, *functions(xi)], points)
    return contours.normalised(integrals)
