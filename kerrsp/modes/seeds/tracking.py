"""Following a quasinormal mode in spin.

The parameter is t = arcsin a, in which the curves stay smooth as a → 1. Overtones are spaced on the
scale √(1 - a²).
"""

import math

from flint import acb, arb

from ...maths.paper import angular, canonical
from ...maths.paper.operator import Operator
from ...numbers.precision import Float, Unresolved, bits, rounder, working
from ...numerics import roots, tridiagonal
from ...problem.labels import Mode
from ...witness import leaver
from .following import BLOCK, PREDICTOR, SEARCH_RADIUS, TOLERANCE, Curve, Node, interpolate

#: Digits of the arithmetic, in the order tried; 0 stands for doubles.
LEVELS = (0, 24, 40)
#: Doubles leave this many digits of a residual; Arb leaves all but LOST_DIGITS of its level.
DOUBLE_DIGITS, LOST_DIGITS = 13, 8
#: Places to which a root is found, in doubles and in Arb: far below TOLERANCE, for the predictor.
DOUBLE_PLACES, ARB_PLACES = 9, 12
#: From a prediction the secant method takes about four steps. Many more mean a wrong basin.
SECANT_STEPS = 14
#: The longest step, as a share of the way to a = 1 and to a = 0.
SHARE_UP, SHARE_DOWN = 0.2, 0.5
#: Below this √(1 - a²) each node costs more than the last, so blocks are short.
NEAR_END, SHORT_BLOCK = 0.03, 3
#: A mode is at rest if √(1 - a²) is below RESTING_SCALE, and ω moved by less than RESTING_DRIFT of
#: Im ω while that fell by the factor RESTING_SPAN. A mode of the stream moves by a third.
RESTING_SCALE, RESTING_DRIFT, RESTING_SPAN = 0.4, 0.03, 1.5
#: It may then be missed by this share of its distance from the stream and the axis, up to a limit.
RESTING_SHARE, RESTING_LIMIT = 0.01, 0.1
#: A node is past the imaginary axis if Re ω is below minus this, which is the noise of doubles.
AXIS_NOISE = 1e-9


def correct(mode: Mode, guess: Node, level: int, reach: float, row: int | None = None) -> Node:
    """Find the mode within `reach` of a guess.

    Leaver's fraction serves in doubles, and for a rough guess with its inversion `row`. It loses
    digits like 1 / √(1 - a²) for damped modes, so the canonical matrix serves otherwise.
    """
    digits = level - LOST_DIGITS if level else DOUBLE_DIGITS
    places = ARB_PLACES if level else DOUBLE_PLACES
    with working(bits(digits + LOST_DIGITS) + (canonical.lost_bits(mode.n) if level else 0)):
        try:
            if level:
                spin = acb(arb(guess.t).sin().mid())
                return _root_near(mode, guess, spin, digits, places, reach, row)
            return _root_near(mode, guess, complex(math.sin(guess.t)), digits, places, reach, row)
        except (ZeroDivisionError, OverflowError):
            raise Unresolved("doubles overflowed") from None


def _root_near(
    mode: Mode, guess: Node, spin: Float, digits: int, places: int, reach: float, row: int | None
) -> Node:
    """Do the work of `correct`, in the arithmetic of `spin`."""
    mid, row_is_given = rounder(spin), row is not None
    separation = mid(0 * spin + guess.separation)

    def residual(omega: Float) -> Float:
        nonlocal separation, row
        if not abs(complex(omega) - guess.omega) <= reach:
            raise Unresolved("the root is not where it was predicted")
        c = mid(omega * spin)
        separation = angular.eigenvalue_near(mode.s, mode.l, mode.m, c, separation, digits + 1)
        if isinstance(omega, acb) and not row_is_given:
            op = Operator(mode.s, mode.m, spin.real, omega)
            peak = mode.n if row is None else row
            band = canonical.band(op, separation, digits, peak, continued=True)
        else:
            series = leaver.Recurrence(mode.s, mode.m, spin, omega, separation, continued=True)
            depth, tail = series.plan(
                digits + mode.n / 5
            )  # the fraction amplifies an overtone's tail
            band = series.band(2 * mode.n + 9 if row is None else row + 1, depth, tail)
        if row is None:
            row = tridiagonal.best_row(*band)
        return tridiagonal.inversion(*band, row)

    scale, start = math.cos(guess.t), mid(0 * spin + guess.omega)
    omega = roots.secant(
        residual, start, TOLERANCE * scale, places - math.log10(scale), SECANT_STEPS
    )
    return Node(guess.t, complex(omega), complex(separation))


class SpinCurve(Curve):
    """The curve of a quasinormal mode in t = arcsin a."""

    levels = LEVELS

    def __init__(self, mode: Mode, start: Node, step: float) -> None:
        super().__init__(mode, start, step)
        self.mode = mode

    def correct(self, guess: Node, level: int, reach: float) -> Node:
        return correct(self.mode, guess, level, reach)

    def scale(self, node: Node) -> float:
        return math.cos(node.t)

    def where(self, node: Node) -> str:
        return f"a = {math.sin(node.t):.6g}, ω = {node.omega:.6g}"

    def room(self, t: float) -> float:
        return SHARE_UP * (math.pi / 2 - t) if self.sign > 0 else SHARE_DOWN * t

    def block(self) -> int:
        return SHORT_BLOCK if math.cos(self.nodes[-1].t) < NEAR_END else BLOCK

    def slack(self) -> float:
        """Return a wider tolerance for a damped mode that has come to rest near a = 1, or else 0.

        The zero-damped modes stream past it along Re ω = m Ω, and each shakes it a little. Those
        wiggles, of which there are thousands, need not be resolved once they are far smaller than
        its distance from that line.
        """
        t, omega = self.nodes[-1][:2]
        scale = math.cos(t)
        if scale > RESTING_SCALE:
            return 0.0
        earlier = next(x for x in reversed(self.nodes) if math.cos(x.t) > RESTING_SPAN * scale)
        if abs(omega - earlier.omega) > RESTING_DRIFT * abs(omega.imag):
            return 0.0
        stream = self.mode.m * math.tan(t / 2) / 2
        return RESTING_SHARE * min(abs(omega.real - stream), omega.real, RESTING_LIMIT)

    def watch(self, last: Node, node: Node) -> None:
        if node.t > 1 and self.slack() > SEARCH_RADIUS * TOLERANCE:  # it is far from the axis
            return
        between = (
            interpolate(self.nodes[-PREDICTOR:], last.t + (node.t - last.t) * k / 4)
            for k in (1, 2, 3)
        )
        if node.omega.real < -AXIS_NOISE or any(x.omega.real < -TOLERANCE for x in between):
            share = last.omega.real / max(
                last.omega.real - node.omega.real, last.omega.real, 1e-300
            )
            hit = interpolate(self.nodes[-PREDICTOR:], last.t + share * (node.t - last.t))
            self.end = (
                f"meets the imaginary axis near a = {math.sin(hit.t):.4g}, "
                f"ω = {hit.omega.imag:.4g}i, and is not followed past it. Where it re-emerges, "
                "omega and separation reach it with near="
            )
