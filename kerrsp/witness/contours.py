"""Direct integration on a keyhole contour. Nothing here calls U.

With t = ξ/(1-ξ), W dξ = e^B2 t^B0 (1+t)^(-B0-B1-2) e^(B2 t) dt. The integral runs in w = log t,
where the circle round t = 0 and the ray to infinity are both straight. Each is cut into panels,
and `points` is the number of Gauss-Legendre nodes in a panel.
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
#: A ray with more panels than this is taken never to end.
MAX_PANELS = 5000
#: If a ray has not ended when e^(B2 t) has fallen by e to this power, plus a margin that `_ray`
#: adds, then the function is taken to outgrow the weight.
MOST_FALL = 1000
#: A panel on the ray is at most this many times as long in w as the ray's clearance; see `_ray`.
PANEL_PER_CLEARANCE = 1.3
#: A panel on the circle spans at most this angle, so that there are four at least.
LONGEST_ARC = 1.6
#: The radii in t that are tried for the circle, until a user's function is analytic within one.
TRIAL_RADII = (1 / 4, 1 / 16, 1 / 256, 2.0**-16)
#: Quadrature and rounding may leave this many last digits of a loop that should vanish.
SLACK_DIGITS = 8


@dataclass(frozen=True)
class Weight:
    """The weight t^B0 (1+t)^(-B0-B1-2) e^(B2 t). `integer` is B0, if known to be an integer."""

    b0: acb
    b1: acb
    b2: acb
    integer: int | None = None
    #: For B2 > 0, take the limit from Im B2 < 0, which is above the cut in z = -B2 of U(a, b, z).
    #: Otherwise the limit is from Re ω > 0.
    above: bool = False
    #: The ray keeps within this angle of the real axis.
    steepest: float = math.pi

    def direction(self) -> float:
        """Return the argument of t along which e^(B2 t) decays fastest.

        For B2 > 0 both π and -π would serve, and `above` chooses between them.
        """
        if self.b2.imag.is_zero() and self.b2.real > 0:
            return -math.pi if self.above else math.pi
        return -float((-self.b2).arg().mid())

    def ray(self) -> float:
        """Choose the argument of t on the contour's ray, at least 45° away from t = -1."""
        best = self.direction() if self.b2 != 0 else 0.0
        # This angle, 3π/4 at most, is halfway between t = -1 at π and the angle |best| - π/2, at
        # which e^(B2 t) starts to decay.
        clear_of_minus_one = math.pi / 4 + abs(best) / 2
        angle = min(abs(best), clear_of_minus_one, self.steepest)
        return math.copysign(angle, best)


def _integrand(weight: Weight, functions: Functions) -> quadrature.Integrand:
    """Build f W dξ/dw for each function f, without the factor e^B2, as a function of w = log t."""
    rise = (weight.b0 + 1).mid()  # the power of t
    fall = (weight.b0 + weight.b1 + 2).mid()  # the power of 1 / (1 + t)
    b2 = weight.b2.mid()

    def integrand(w: acb) -> list[acb]:
        t = w.exp()
        one_plus_t = 1 + t
        density = (rise * w - fall * one_plus_t.log() + b2 * t).exp()
        xi = (t / one_plus_t).mid()
        return [density * value for value in functions(xi)]

    return integrand


def most_change_per_panel() -> float:
    """Return how far log W may change across a panel.

    The limit is a rule of thumb. It rises with the precision, since a panel then has more nodes.
    """
    return 8 + 0.2 * ctx.prec


def _panel_length(weight: Weight, w: complex, longest: float) -> float:
    """Choose a panel's length in w, up to `longest`, to suit how fast the weight changes at w."""
    t = cmath.exp(w)
    b0, b1, b2 = complex(weight.b0), complex(weight.b1), complex(weight.b2)
    log_slope = abs(b0 + 1 - (b0 + b1 + 2) * t / (1 + t) + b2 * t)  # |d log(W dξ/dw) / dw|
    return min(longest, most_change_per_panel() / (log_slope + 1))  # the slope may be 0


def _ray(weight: Weight, integrand: quadrature.Integrand, w: acb, points: int) -> list[acb]:
    """Integrate from w towards infinity, until e^(B2 t) dominates and a panel adds nothing."""
    b2 = complex(weight.b2)
    angle = complex(w).imag
    # The clearance is the angle to t = -1, or to where e^(B2 t) stops decaying.
    clearance = math.pi - abs(angle)
    if b2:
        clearance = min(clearance, math.pi / 2 - abs(angle - weight.direction()))
    # The weight goes as t^B0 near t = 0, and as t^(-B1-2) e^(B2 t) far out.
    near_power = abs(complex(weight.b0))
    far_power = abs(complex(weight.b1)) + 2
    # Give up once e^(B2 t) has fallen by this many e-folds: MOST_FALL, and 4 more for each bit of
    # precision and for each power of t.
    most_decay = MOST_FALL + 4 * (ctx.prec + (near_power + far_power))

    parts: list[list[acb]] = []
    peaks: list[float] = []  # for each function, log10 of its largest panel
    while len(parts) < MAX_PANELS:
        # The weight changes faster farther out, so its slope is read a little ahead of w.
        end = w + _panel_length(weight, complex(w) + 0.5, PANEL_PER_CLEARANCE * clearance)
        parts.append(quadrature.panel(integrand, w, end, points))
        sizes = [magnitude(part) for part in parts[-1]]
        peaks = list(map(max, peaks or sizes, sizes))
        w = end
        t = cmath.exp(complex(w))
        decay = -(b2 * t).real  # |e^(B2 t)| = e^-decay
        # The weight falls for good once the exponential's slope in w, which is `decay` too, is
        # twice the slope that the powers of t can have.
        is_falling = not b2 or decay > 2 * (far_power + near_power / abs(1 + t))
        adds_nothing = all(  # a bit is 0.3 digits
            size <= peak - 0.3 * ctx.prec for size, peak in zip(sizes, peaks, strict=True)
        )
        if is_falling and adds_nothing:
            return quadrature.total(parts)
        if decay > most_decay:
            raise SingularError(
                "along the contour, the function grows about as fast as the weight falls, or faster"
            )
    raise AccuracyError("the integrand does not decay along the contour")


def _circle(weight: Weight, integrand: quadrature.Integrand, w: acb, points: int) -> list[acb]:
    """Integrate once round t = 0, starting from w = log t."""
    # The panels are equal. Their length suits the point of the circle that is nearest to t = -1.
    nearest_minus_one = complex(complex(w).real, math.pi)
    count = math.ceil(2 * math.pi / _panel_length(weight, nearest_minus_one, LONGEST_ARC))
    turn = acb(0, 2 * arb.pi() / count)
    return quadrature.total(
        quadrature.panel(integrand, w + k * turn, w + (k + 1) * turn, points) for k in range(count)
    )


def _start(weight: Weight, radius: float) -> acb:
    """Choose the w = log t at which the ray leaves the circle |t| = `radius`."""
    return acb(math.log(radius), weight.ray())


def keyhole(weight: Weight, functions: Functions, points: int, radius: float = 0.25) -> list[acb]:
    """Compute ∫ f W dξ without the factor e^B2; at a pole B0 = -1, -2, …, its residue in B0.

    There is one integral for each f of `functions`. The circle's radius in t is `radius` at most.
    """
    # Apart from t^B0, log W varies round the circle by about radius × spread, and a wide variation
    # cancels digits. So shrink the circle: at a radius of 1/4, until that product is |B0| + 10.
    spread = abs(complex(weight.b0 + weight.b1)) + abs(complex(weight.b2))
    radius /= max(1.0, spread / (4 * abs(complex(weight.b0)) + 40))
    integrand = _integrand(weight, functions)
    w = _start(weight, radius)

    def integrand_in_t(t: acb) -> list[acb]:
        """Evaluate each f W dξ/dt, for the straight segment that starts at t = 0."""
        return [value / t for value in integrand(t.log())]

    if weight.integer is None:
        # A turn multiplies t^B0 by 1 + jump, so the circle gives jump × the integral from t = 0.
        jump = (2 * weight.b0).exp_pi_i() - 1
        near_origin = [loop / jump.mid() for loop in _circle(weight, integrand, w, points)]
    elif weight.integer < 0:  # t^B0 has a pole and no cut, so the circle gives the residue
        return [loop / acb(0, 2 * arb.pi()) for loop in _circle(weight, integrand, w, points)]
    else:  # analytic at t = 0, so no circle is needed
        near_origin = quadrature.panel(integrand_in_t, acb(0), w.exp(), points)
    return quadrature.total([near_origin, _ray(weight, integrand, w, points)])


def weight_of(problem: Problem) -> Weight:
    """Build a problem's weight, and refuse a problem whose moments cannot be normalised."""
    check_normalisable(problem)
    *_, b0, b1, b2 = constants(problem)
    return Weight(b0, b1, b2, problem.integer_b0())


def normalised(values: list[acb]) -> list[acb]:
    """Divide the later integrals by the first, which is ⟨ξ^1⟩ (Eq. 49), and drop that one."""
    first_moment = values[0].mid()
    if first_moment == 0:
        raise Unresolved("⟨ξ^1⟩ cannot be told from zero")
    return [value / first_moment for value in values[1:]]


def integrate(problem: Problem, functions: Functions, points: int) -> list[acb]:
    """Compute each ⟨f⟩ on the keyhole, with ⟨ξ^1⟩ = 1 and `points` nodes in each panel."""
    integrals = keyhole(weight_of(problem), lambda xi: [xi, *functions(xi)], points)
    return normalised(integrals)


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
    integer_a = a.integer()
    integer_b0 = None if integer_a is None else integer_a - 1
    # The integrand is itself a weight, so the function that multiplies it is 1.
    weight = Weight(b0=a.ball() - 1, b1=-b.ball(), b2=-z.ball(), integer=integer_b0, above=True)
    (integral,) = keyhole(weight, lambda xi: [acb(1)], points)
    if integer_a is not None and integer_a <= 0:  # divide by Γ's residue, (-1)^a / (-a)!
        return integral * (-1) ** -integer_a * acb(1 - integer_a).gamma()
    return integral * a.ball().rgamma()


def analytic_radius(function: Callable[[acb], acb], goal: int) -> float:
    """Find a radius for the keyhole's circle, within which a function of ξ has no singularity.

    The test is that the function's integral round t = 0 vanishes, to about `goal` digits.
    """
    probe = Weight(b0=acb(0), b1=acb(-2), b2=acb(-1))  # e^-t, which has no singularity of its own
    integrand = _integrand(probe, lambda xi: [function(xi)])
    for radius in TRIAL_RADII:
        w = acb(math.log(radius))
        on_circle = [integrand(w + acb(0, angle))[0] for angle in range(6)]  # a radian apart
        log_scale = max(map(magnitude, on_circle))
        # The test's circle is e^0.5 times as wide as the keyhole's, since a singularity just
        # outside the keyhole's circle would slow the quadrature on it.
        (loop,) = _circle(probe, integrand, w + 0.5, points=2 * goal + 10)
        if magnitude(loop) <= log_scale + SLACK_DIGITS - goal:
            return radius
    raise SingularError("the function is not analytic at ξ = 0, or is not computed accurately")
