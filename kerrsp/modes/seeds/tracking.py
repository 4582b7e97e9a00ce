"""Following a quasinormal mode in spin.

The parameter is t = arcsin a, in which the curves stay smooth as a → 1. Overtones are spaced on the
scale √(1 - a²). Near a = 1 the zero-damped modes form "the stream", along Re ω = m Ω_H.
"""

import math
from collections.abc import Callable

from flint import acb, arb

from ...maths.paper import angular, canonical
from ...maths.paper.operator import Operator
from ...numbers.precision import Float, Unresolved, bits, rounder, working
from ...numerics import roots, tridiagonal
from ...problem.labels import Mode
from ...witness import leaver
from .following import BLOCK, PREDICTOR, SEARCH_RADIUS, TOLERANCE, Curve, Node, interpolate

#: The level that stands for doubles. Any other is the digits of Arb's arithmetic.
DOUBLES = 0
#: The levels, in the order tried.
LEVELS = (DOUBLES, 24, 40)
#: A residual is computed to DOUBLE_DIGITS in doubles, and in Arb to its level less LOST_DIGITS.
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
#: A prediction may miss a resting mode by RESTING_SHARE of the mode's distance from the stream or
#: the imaginary axis. That distance counts up to RESTING_LIMIT.
RESTING_SHARE, RESTING_LIMIT = 0.01, 0.1
#: A node is past the imaginary axis if Re ω is below minus this, which is the noise of doubles.
AXIS_NOISE = 1e-9


def threshold(m: float, t: float) -> float:
    """Compute the superradiant threshold m Ω_H at the spin a = sin t."""
    return m * math.tan(t / 2) / 2


def root_near(
    function: Callable[[Float], Float], guess: Float, reach: float, nudge: float, places: float
) -> Float:
    """Find a root to `places` decimal places, by secant steps that start with one of `nudge`.

    Raise `Unresolved` if they stray beyond `reach` of the guess.
    """

    def guarded(x: Float) -> Float:
        if not abs(complex(x - guess)) <= reach:
            raise Unresolved("the root is not where it was predicted")
        return function(x)

    return roots.secant(guarded, guess, nudge, places, SECANT_STEPS)


def correct(mode: Mode, guess: Node, level: int, reach: float, row: int | None = None) -> Node:
    """Find the mode within `reach` of a guess, in the arithmetic of `level`: one of LEVELS.

    In doubles, the radial condition is Leaver's fraction. For a damped mode that fraction loses
    digits like 1 / √(1 - a²), so Arb takes the canonical matrix instead. But if `row` is given, as
    it is for a rough guess, then both take Leaver's fraction, inverted at that row.
    """
    try:
        if level == DOUBLES:
            with working(bits(DOUBLE_DIGITS + LOST_DIGITS)):
                a = complex(math.sin(guess.t))  # the spin's type selects the arithmetic
                return _mode_near(mode, guess, a, DOUBLE_DIGITS, DOUBLE_PLACES, reach, row)
        with working(bits(level) + canonical.lost_bits(mode.n)):
            spin = acb(arb(guess.t).sin().mid())
            return _mode_near(mode, guess, spin, level - LOST_DIGITS, ARB_PLACES, reach, row)
    except (ZeroDivisionError, OverflowError):
        raise Unresolved("doubles overflowed") from None


def _mode_near(
    mode: Mode, guess: Node, spin: Float, digits: int, places: int, reach: float, row: int | None
) -> Node:
    """Find the mode near a guess, in the arithmetic of `spin`: doubles, or Arb.

    The residual is computed to `digits`, and ω is found to `places`, in units of √(1 - a²).
    `reach` and `row` are as in `correct`.
    """
    mid = rounder(spin)
    row_is_given = row is not None
    # Adding 0 × spin gives a number the type of the spin.
    start = mid(0 * spin + guess.omega)
    separation = mid(0 * spin + guess.separation)

    def residual(omega: Float) -> Float:
        """Move A to A(aω), and evaluate the radial fraction. The first call chooses `row`."""
        nonlocal separation, row
        c = mid(omega * spin)
        separation = angular.eigenvalue_near(mode.s, mode.l, mode.m, c, separation, digits + 1)
        if isinstance(omega, acb) and not row_is_given:
            op = Operator(mode.s, mode.m, spin.real, omega)
            peak = mode.n if row is None else row  # overtone n peaks near row n
            band = canonical.band(op, separation, digits, peak, continued=True)
        else:
            series = leaver.Recurrence(mode.s, mode.m, spin, omega, separation, continued=True)
            # For a high overtone the fraction amplifies the error of its tail, so add a margin.
            tail_digits = digits + mode.n / 5
            depth, tail = series.plan(tail_digits)
            # Until `row` is chosen, offer the rows up to n and a wide margin beyond.
            rows = 2 * mode.n + 9 if row is None else row + 1
            band = series.band(rows, depth, tail)
        if row is None:
            row = tridiagonal.best_row(*band)
        return tridiagonal.inversion(*band, row)

    scale = math.cos(guess.t)
    nudge = TOLERANCE * scale
    omega = root_near(residual, start, reach, nudge, places - math.log10(scale))
    return Node(guess.t, complex(omega), complex(separation))


class SpinCurve(Curve):
    """The curve of a quasinormal mode in t = arcsin a."""

    levels = LEVELS

    def __init__(self, mode: Mode, start: Node, step: float) -> None:
        super().__init__(mode, start, step)
        self.mode = mode

    def correct(self, guess: Node, level: int, reach: float) -> Node:
        """Find this curve's mode within `reach` of a guess."""
        return correct(self.mode, guess, level, reach)

    def scale(self, node: Node) -> float:
        """Return √(1 - a²), which sets the spacing of overtones."""
        return math.cos(node.t)

    def where(self, node: Node) -> str:
        """Name a node's spin and ω, for a message."""
        return f"a = {math.sin(node.t):.6g}, ω = {node.omega:.6g}"

    def room(self, t: float) -> float:
        """Return the longest step from t that stays well short of a = 1, or of a = 0."""
        if self.sign > 0:
            return SHARE_UP * (math.pi / 2 - t)
        return SHARE_DOWN * t

    def block(self) -> int:
        """Return the number of nodes in the next block, which is short near a = 1."""
        return SHORT_BLOCK if self.scale(self.nodes[-1]) < NEAR_END else BLOCK

    def slack(self) -> float:
        """Return a wider tolerance for a damped mode that has come to rest near a = 1, or else 0.

        The zero-damped modes stream past the resting mode along Re ω = m Ω_H, and each shakes it a
        little. Those wiggles, of which there are thousands, need not be resolved once they are far
        smaller than the resting mode's distance from that line.
        """
        last = self.nodes[-1]
        omega = last.omega
        scale = self.scale(last)
        if scale > RESTING_SCALE:
            return 0.0
        # The mode is at rest if ω has hardly moved since √(1 - a²) was RESTING_SPAN times larger.
        earlier_scale = RESTING_SPAN * scale
        earlier = next(node for node in reversed(self.nodes) if math.cos(node.t) > earlier_scale)
        if abs(omega - earlier.omega) > RESTING_DRIFT * abs(omega.imag):
            return 0.0
        stream = threshold(self.mode.m, last.t)
        return RESTING_SHARE * min(abs(omega.real - stream), omega.real, RESTING_LIMIT)

    def watch(self, last: Node, node: Node) -> None:
        """End the curve if it has crossed the imaginary axis, even if it came back in one step."""
        # At a high spin (t > 1 is a > 0.84), a wide slack means that the mode rests far from the
        # axis, so there is nothing to test.
        if node.t > 1 and self.slack() > SEARCH_RADIUS * TOLERANCE:
            return
        behind = self.nodes[-PREDICTOR:]
        step = node.t - last.t
        quarters = [interpolate(behind, last.t + step * k / 4) for k in (1, 2, 3)]
        dips_across = any(point.omega.real < -TOLERANCE for point in quarters)
        if node.omega.real < -AXIS_NOISE or dips_across:
            # Place the crossing by linear interpolation, and no later than the new node. The
            # 1e-300 avoids dividing by 0.
            fall = last.omega.real - node.omega.real
            share = last.omega.real / max(fall, last.omega.real, 1e-300)
            crossing = interpolate(behind, last.t + share * step)
            self.end = (
                f"meets the imaginary axis near a = {math.sin(crossing.t):.4g}, "
                f"ω = {crossing.omega.imag:.4g}i, and is not followed past it. Where it "
                "re-emerges, omega and separation reach it with near="
            )
