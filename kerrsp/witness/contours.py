"""Direct integration on a keyhole contour. Nothing here calls U.

With t = ξ/(1-ξ), W dξ = e^B2 t^B0 (1+t)^(-B0-B1-2) e^(B2 t) dt. The integral runs in w = log t,
where the circle round t = 0 and the ray to infinity are both straight.
"""

import cmath
import math
from collections.abc import Callable
from dataclasses import dataclass

from flint import acb, arb, ctx

from ..errors import AccuracyError, SingularError
from ..numbers.exact import Exact
from ..numbers.precision import Unresolved, cached_by_precision, magnitude
from ..numerics import quadrature
from ..problem.radial import Problem, check_normalisable
from .constants import constants

#: The functions of ξ to integrate, evaluated together.
Functions = Callable[[acb], list[acb]]
MAX_PANELS = 5000
#: Once the weight has fallen by e to this power, and then some, a function is taken to outgrow it.
MOST_FALL = 1000


@dataclass(frozen=True)
class Weight:
    """The weight t^B0 (1+t)^(-B0-B1-2) e^(B2 t). `integer` is B0, if known to be an integer."""

    b0: acb
    b1: acb
    b2: acb
    integer: int | None = None
    above: bool = False  # for B2 > 0: take the limit from Im B2 < 0, not from Re ω > 0
    #: The ray keeps within this angle of the real axis.
    steepest: float = math.pi

    def direction(self) -> float:
        """Return the argument of t along which e^(B2 t) decays fastest."""
        if self.b2.imag.is_zero() and self.b2.real > 0:
            return -math.pi if self.above else math.pi
        return -float((-self.b2).arg().mid())

    def ray(self) -> float:
        """Choose the argument of t on the contour's ray, at least 45° away from t = -1."""
        best = self.direction() if self.b2 != 0 else 0.0
        return math.copysign(min(abs(best), math.pi / 4 + abs(best) / 2, self.steepest), best)


def _integrand(weight: Weight, functions: Functions) -> quadrature.Integrand:
    rise, fall, b2 = (weight.b0 + 1).mid(), (weight.b0 + weight.b1 + 2).mid(), weight.b2.mid()

    def integrand(w: acb) -> list[acb]:
        t = w.exp()
        shifted = 1 + t
        density = (rise * w - fall * shifted.log() + b2 * t).exp()
        return [density * value for value in functions((t / shifted).mid())]

    return integrand


def _length(weight: Weight, w: complex, longest: float) -> float:
    """Choose a panel length short enough for the oscillation and growth of the weight at w."""
    t, b0, b1 = cmath.exp(w), complex(weight.b0), complex(weight.b1)
    rate = abs(b0 + 1 - (b0 + b1 + 2) * t / (1 + t) + complex(weight.b2) * t)
    return min(longest, (8 + 0.2 * ctx.prec) / (rate + 1))


def _ray(weight: Weight, integrand: quadrature.Integrand, w: acb, points: int) -> list[acb]:
    """Integrate from w towards infinity, until e^(B2 t) dominates and a panel adds nothing."""
    parts: list[list[acb]] = []
    peaks: list[float] = []
    b2, angle = complex(weight.b2), complex(w).imag
    room = min(math.pi - abs(angle), math.pi / 2 - abs(angle - weight.direction()) if b2 else 9)
    growth = abs(complex(weight.b0)), abs(complex(weight.b1)) + 2
    while len(parts) < MAX_PANELS:
        end = w + _length(weight, complex(w) + 0.5, 1.3 * room)
        parts.append(quadrature.panel(integrand, w, end, points))
        sizes = [magnitude(x) for x in parts[-1]]
        peaks = list(map(max, peaks or sizes, sizes))
        w, t = end, cmath.exp(complex(end))
        falling = not b2 or -(b2 * t).real > 2 * (growth[1] + growth[0] / abs(1 + t))
        if falling and all(x <= top - 0.3 * ctx.prec for x, top in zip(sizes, peaks, strict=True)):
            return quadrature.total(parts)
        if -(b2 * t).real > MOST_FALL + 4 * (ctx.prec + sum(growth)):
            raise SingularError(
                "along the contour, the function grows about as fast as the weight falls, or faster"
            )
    raise AccuracyError("the integrand does not decay along the contour")


def _circle(weight: Weight, integrand: quadrature.Integrand, w: acb, points: int) -> list[acb]:
    """Integrate once round t = 0, starting from w = log t."""
    count = math.ceil(2 * math.pi / _length(weight, complex(complex(w).real, math.pi), 1.6))
    turn = acb(0, 2 * arb.pi() / count)
    return quadrature.total(
        quadrature.panel(integrand, w + k * turn, w + (k + 1) * turn, points) for k in range(count)
    )


def _start(weight: Weight, radius: float) -> acb:
    """Choose the w where circle and ray meet."""
    return acb(math.log(radius), weight.ray())


def keyhole(weight: Weight, functions: Functions, points: int, radius: float = 0.25) -> list[acb]:
    """Compute ∫ f W dξ without the factor e^B2; at a pole B0 = -1, -2, …, its residue in B0."""
    # A smaller circle keeps the weight's range on it, and so the cancellation, moderate.
    spread = abs(complex(weight.b0 + weight.b1)) + abs(complex(weight.b2))
    radius /= max(1.0, spread / (4 * abs(complex(weight.b0)) + 40))
    integrand, w = _integrand(weight, functions), _start(weight, radius)
    if weight.integer is None:
        turn = (2 * weight.b0).exp_pi_i() - 1
        near = [x / turn.mid() for x in _circle(weight, integrand, w, points)]
    elif weight.integer < 0:
        return [x / acb(0, 2 * arb.pi()) for x in _circle(weight, integrand, w, points)]
    else:  # analytic at t = 0, so no circle is needed
        end = w.exp()
        near = quadrature.panel(lambda t: [x / t for x in integrand(t.log())], acb(0), end, points)
    return quadrature.total([near, _ray(weight, integrand, w, points)])


def weight_of(problem: Problem) -> Weight:
    """Build a problem's weight, and refuse a problem whose moments cannot be normalised."""
    check_normalisable(problem)
    b0, b1, b2 = constants(problem)[5:]
    return Weight(b0, b1, b2, problem.integer_b0())


def normalised(values: list[acb]) -> list[acb]:
    """Divide the later integrals by the first, which is ⟨ξ^1⟩ (Eq. 49)."""
    if values[0].mid() == 0:
        raise Unresolved("⟨ξ^1⟩ cannot be told from zero")
    return [x / values[0].mid() for x in values[1:]]


def integrate(problem: Problem, functions: Functions, points: int) -> list[acb]:
    """Compute each ⟨f⟩ on the keyhole, with ⟨ξ^1⟩ = 1 and `points` nodes in each panel."""
    return normalised(keyhole(weight_of(problem), lambda xi: [xi, *functions(xi)], points))


@cached_by_precision
def moments(problem: Problem, count: int, points: int) -> list[acb]:
    """Compute the moments ⟨ξ^p⟩ for p < count, by integrating on the keyhole."""

    def powers(xi: acb) -> list[acb]:
        values = [acb(1)]
        for _ in range(count - 1):
            values.append(values[-1] * xi)
        return values

    return integrate(problem, powers, points)


def tricomi(a: Exact, b: Exact, z: Exact, points: int) -> acb:
    """Compute U from Γ(a) U = ∫ t^(a-1) (1+t)^(b-a-1) e^(-zt) dt, continued by the keyhole."""
    if not z:
        raise SingularError("the integral for U needs z ≠ 0")
    order = a.integer()
    weight = Weight(a.ball() - 1, -b.ball(), -z.ball(), None if order is None else order - 1, True)
    integral = keyhole(weight, lambda xi: [acb(1)], points)[0]
    if order is not None and order <= 0:  # the ratio of two residues
        return integral * (-1) ** -order * acb(1 - order).gamma()
    return integral * a.ball().rgamma()


def analytic_radius(function: Callable[[acb], acb], goal: int) -> float:
    """Find a radius for the keyhole's circle, within which a function of ξ has no singularity."""
    integrand = _integrand(probe := Weight(acb(0), acb(-2), acb(-1)), lambda xi: [function(xi)])
    for radius in (1 / 4, 1 / 16, 1 / 256, 2.0**-16):
        w = acb(math.log(radius))
        scale = max(magnitude(integrand(w + acb(0, k))[0]) for k in range(6))
        # The loop is a little wider: a singularity just outside would slow the quadrature.
        loop = _circle(probe, integrand, w + 0.5, 2 * goal + 10)[0]
        if magnitude(loop) <= scale + 8 - goal:
            return radius
    raise SingularError("the function is not analytic at ξ = 0, or is not computed accurately")
