"""Following a mode in spin, with step control.

The parameter is t = arcsin a, in which the curves stay smooth as a → 1. Nodes do not depend on the
spin that is asked for, so a cached curve gives the same answer as a fresh one.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from flint import acb, arb

from ...errors import TrackingError
from ...maths.paper import angular, canonical
from ...maths.paper.operator import Operator
from ...numbers.precision import Float, Unresolved, bits, rounder, working
from ...numerics import roots, tridiagonal
from ...problem.labels import Mode
from ...witness import leaver

#: A step is accepted only if the root lies this close to its prediction, in units of √(1 - a²),
#: the scale on which overtones are spaced.
TOLERANCE = 1e-6
#: Digits of the arithmetic, in the order tried; 0 stands for doubles.
LEVELS = (0, 24, 40)
#: Nodes are kept in blocks, each confirmed at its end by the next level.
BLOCK = 8
#: Past this many, a curve is looping beside the imaginary axis and would take minutes more.
MAX_NODES = 5000
#: Nodes that predict the next. More would amplify their noise.
PREDICTOR = 6
#: The same among unresolved wiggles, which a high order would amplify.
CALM_PREDICTOR = 3
#: Doubles leave this many digits of a residual; Arb leaves all but LOST_DIGITS of its level.
DOUBLE_DIGITS, LOST_DIGITS = 13, 8
#: Places to which a root is found, in doubles and in Arb: far below TOLERANCE, for the predictor.
DOUBLE_PLACES, ARB_PLACES = 9, 12
#: From a prediction the secant method takes about four steps. Many more mean a wrong basin.
SECANT_STEPS = 14
#: A moves up to this many times as far as ω.
SEPARATION_SCALE = 50
#: With fewer than three nodes the predictor is crude, and each missing one allows this factor.
START_ALLOWANCE = 30
#: The root is sought within this many tolerances, so that a miss still measures the step.
SEARCH_RADIUS = 100
#: Steps in t: the longest, the shortest, and the share of the way to a = 1 and to a = 0.
LONGEST_STEP, SHORTEST_STEP, SHARE_UP, SHARE_DOWN = 0.05, 1e-11, 0.2, 0.5
#: The next step aims at this share of the longest that would pass, and changes within these limits.
SAFETY, MOST_GROWTH, MOST_SHRINKAGE = 0.8, 2.0, 0.3
#: Shorter steps tried at each level, before noise is blamed. The last level has no other resort.
ATTEMPTS = (4, 9, 20)
#: Finer arithmetic must agree to this share of the tolerance: the predictor amplifies noise.
CONFIRMATION = 0.002
#: Below this √(1 - a²) each node costs more than the last, so blocks are short.
NEAR_END, SHORT_BLOCK = 0.03, 3
#: After each failure, coarser arithmetic waits this many times as long for its next turn.
PATIENCE = 3
#: A mode is at rest if √(1 - a²) is below RESTING_SCALE, and ω moved by less than RESTING_DRIFT of
#: Im ω while that fell by the factor RESTING_SPAN. A mode of the stream moves by a third.
RESTING_SCALE, RESTING_DRIFT, RESTING_SPAN = 0.4, 0.03, 1.5
#: It may then be missed by this share of its distance from the stream and the axis, up to a limit.
RESTING_SHARE, RESTING_LIMIT = 0.01, 0.1
#: A node is past the imaginary axis if Re ω is below minus this, which is the noise of doubles.
AXIS_NOISE = 1e-9


class Node(NamedTuple):
    """A point of a curve."""

    t: float
    omega: complex
    separation: complex
    #: How far the curve may be from the interpolation that ends at this node.
    error: float = 0.0
    #: How many earlier nodes that interpolation uses.
    order: int = PREDICTOR - 1


def correct(mode: Mode, guess: Node, level: int, reach: float, row: int | None = None) -> Node:
    """The mode within `reach` of a guess.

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
    """The work of `correct`, in the arithmetic of `spin`."""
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


def distance(x: Node, y: Node) -> float:
    """The distance between two nodes: in ω, or in A, which moves faster."""
    return max(abs(x.omega - y.omega), abs(x.separation - y.separation) / SEPARATION_SCALE)


def interpolate(nodes: Sequence[Node], t: float) -> Node:
    """The polynomial through some nodes, at t."""
    weights = [math.prod((t - y.t) / (x.t - y.t) for y in nodes if y is not x) for x in nodes]
    omega = sum(w * x.omega for w, x in zip(weights, nodes, strict=True))
    return Node(t, omega, sum(w * x.separation for w, x in zip(weights, nodes, strict=True)))


class Curve:
    """The nodes of one curve in one direction, extended on demand."""

    def __init__(self, mode: Mode, start: Node, step: float) -> None:
        self.mode, self.nodes, self.step = mode, [start], step
        self.sign = math.copysign(1, step)
        self.level = 0
        #: Blocks until coarser arithmetic is tried again, and how many after its next failure.
        self.wait, self.patience = 0, PATIENCE
        self.end: str | None = None

    def _slack(self) -> float:
        """A wider tolerance for a damped mode that has come to rest near a = 1, or else 0.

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

    def _advance(self) -> bool:
        """Add a node. False means that this arithmetic cannot."""
        last = self.nodes[-1]
        scale = math.cos(last.t)
        tolerance = TOLERANCE * scale * START_ALLOWANCE ** max(0, 3 - len(self.nodes))
        slack = self._slack()
        behind = self.nodes[-PREDICTOR:]
        if slack > tolerance:
            misses = {
                k: distance(interpolate(self.nodes[-k - 1 : -1], last.t), last)
                for k in (CALM_PREDICTOR, PREDICTOR)
            }
            behind = self.nodes[-min(misses, key=misses.__getitem__) :]
        tolerance = max(tolerance, slack)
        room = SHARE_UP * (math.pi / 2 - last.t) if self.sign > 0 else SHARE_DOWN * last.t
        for _ in range(ATTEMPTS[self.level]):
            step = self.sign * min(abs(self.step), LONGEST_STEP, room)
            if abs(step) < SHORTEST_STEP:
                break
            guess = interpolate(behind, last.t + step)
            try:
                node = correct(self.mode, guess, LEVELS[self.level], SEARCH_RADIUS * tolerance)
                miss = distance(node, guess) / tolerance
            except Unresolved:
                miss = SEARCH_RADIUS
            factor = SAFETY / (miss + 1e-9) ** (1 / len(behind))
            self.step = step * min(MOST_GROWTH, max(MOST_SHRINKAGE, factor))
            if miss <= 1:
                self.nodes.append(node._replace(error=tolerance, order=len(behind)))
                self._watch_axis(last, node)
                return True
        return False

    def _confirmed(self) -> bool:
        """Whether finer arithmetic finds the last node too, well within the noise that would
        throw the predictor off."""
        node = self.nodes[-1]
        tolerance = TOLERANCE * math.cos(node.t)
        try:
            finer = correct(self.mode, node, LEVELS[self.level + 1], 2 * SEARCH_RADIUS * tolerance)
        except Unresolved:
            return False
        return distance(finer, node) < CONFIRMATION * tolerance

    def _extend(self) -> None:
        """Add a block of nodes, or take it back and move to finer arithmetic."""
        kept, step = len(self.nodes), self.step
        if kept > MAX_NODES:
            self.end = (
                "loops ever faster beside the imaginary axis, and is not followed past "
                f"a = {math.sin(self.nodes[-1].t):.6g}"
            )
            return
        near_end = math.cos(self.nodes[-1].t) < NEAR_END
        try:
            done = all(
                self.end or self._advance() for _ in range(SHORT_BLOCK if near_end else BLOCK)
            )
            if self.level + 1 == len(LEVELS):
                if not done:
                    t, omega = self.nodes[-1][:2]
                    self.end = f"cannot be followed past a = {math.sin(t):.6g}, ω = {omega:.6g}"
                return
            if done and self._confirmed():
                self.wait -= 1
                self.level -= self.level > 0 and self.wait == 0
                return
        except BaseException:  # an interrupt must not leave unconfirmed nodes in the cache
            del self.nodes[kept:]
            self.step, self.end = step, None
            raise
        del self.nodes[kept:]
        self.step, self.end, self.level = step, None, self.level + 1
        self.wait, self.patience = self.patience, PATIENCE * self.patience

    def _watch_axis(self, last: Node, node: Node) -> None:
        if (
            node.t > 1 and self._slack() > SEARCH_RADIUS * TOLERANCE
        ):  # which puts it far from the axis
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

    def at(self, t: float) -> Node:
        """The curve at t, by interpolation."""
        while self.end is None and (self.nodes[-1].t - t) * self.sign < 0:
            self._extend()
        for k, node in enumerate(self.nodes):
            if (node.t - t) * self.sign >= 0:
                found = interpolate(self.nodes[max(0, k - node.order) : k + 1], t)
                return found._replace(error=node.error)
        raise TrackingError(f"the curve {self.mode} {self.end}")
