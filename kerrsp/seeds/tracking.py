"""Following a mode in spin, with step control.

The parameter is t = arcsin a, in which the curves stay smooth as a → 1. Nodes do not depend on the
spin that is asked for, so a cached curve gives the same answer as a fresh one.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from flint import acb, arb

from ..errors import TrackingError
from ..maths import angular, canonical
from ..maths.operator import Operator
from ..numbers.precision import Number, Unresolved, bits, rounder, working
from ..numerics import tridiagonal
from ..problem.labels import Mode
from ..witness import leaver

#: A step is accepted only if the root lies this close to its prediction, in units of √(1 - a²),
#: the scale on which overtones are spaced.
TOLERANCE = 1e-6
#: Digits of the arithmetic, in the order tried; 0 stands for doubles.
LEVELS = (0, 24, 40)
#: Nodes are kept in blocks, each confirmed at its end by the next level.
BLOCK = 8
MAX_NODES = 5000


class Node(NamedTuple):
    """A point of a curve."""

    t: float
    omega: complex
    separation: complex
    #: How far the curve may be from the interpolation that ends at this node.
    error: float = 0.0
    #: How many earlier nodes that interpolation uses.
    order: int = 5


def correct(mode: Mode, guess: Node, level: int, reach: float, row: int | None = None) -> Node:
    """The mode within `reach` of a guess.

    Leaver's fraction serves in doubles, and for a rough guess with its inversion `row`. It loses
    digits like 1 / √(1 - a²) for damped modes, so the canonical matrix serves otherwise.
    """
    fraction = row is not None or not level
    digits = level - 8 if level else 13
    with working(bits(digits + 8) + (canonical.lost_bits(mode.n) if level else 0)):
        a = math.sin(guess.t)
        spin = arb(guess.t).sin().mid()
        start: Number = acb(guess.omega) if level else guess.omega
        mid = rounder(start)
        separation = mid(0 * start + guess.separation)

        def residual(omega: Number) -> Number:
            nonlocal separation, row
            if not abs(complex(omega) - guess.omega) <= reach:
                raise Unresolved("the root is not where it was predicted")
            c = mid(omega * (spin if level else a))
            separation = angular.eigenvalue_near(mode.s, mode.l, mode.m, c, separation, digits + 1)
            if fraction:
                series = leaver.Recurrence(
                    mode.s, mode.m, spin if level else a, omega, separation, True
                )
                plan = series.plan(digits + mode.n / 5)
                band = series.band(2 * mode.n + 9 if row is None else row + 1, *plan)
            else:
                op = Operator(mode.s, mode.m, spin, omega)
                band = canonical.band(
                    op, separation, digits, mode.n if row is None else row, continued=True
                )
            if row is None:
                row = tridiagonal.best_row(*band)
            return tridiagonal.inversion(*band, row)

        scale = math.cos(guess.t)
        try:
            omega = tridiagonal.secant(
                residual, start, 1e-6 * scale, (12 if level else 9) - math.log10(scale), 14
            )
        except (ZeroDivisionError, OverflowError):
            raise Unresolved("doubles overflowed") from None
        return Node(guess.t, complex(omega), complex(separation))


def distance(x: Node, y: Node) -> float:
    """In ω, or in A, which moves faster."""
    return max(abs(x.omega - y.omega), abs(x.separation - y.separation) / 50)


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
        self.wait, self.patience = 0, 3
        self.end: str | None = None

    def _slack(self) -> float:
        """A wider tolerance for a damped mode that has come to rest near a = 1, or else 0.

        The zero-damped modes stream past it along Re ω = m Ω, and each shakes it a little. Those
        wiggles, of which there are thousands, need not be resolved once they are far smaller than
        its distance from that line. A mode of the stream moves by a third of Im ω in the same time.
        """
        t, omega = self.nodes[-1][:2]
        scale = math.cos(t)
        if scale > 0.4:
            return 0.0
        earlier = next(x for x in reversed(self.nodes) if math.cos(x.t) > 1.5 * scale)
        if abs(omega - earlier.omega) > 0.03 * abs(omega.imag):
            return 0.0
        return 0.01 * min(abs(omega.real - self.mode.m * math.tan(t / 2) / 2), omega.real, 0.1)

    def _advance(self) -> bool:
        """Add a node. False means that this arithmetic cannot."""
        last, top = self.nodes[-1], self.level + 1 == len(LEVELS)
        scale = math.cos(last.t)
        tolerance = TOLERANCE * scale * 30 ** max(0, 3 - len(self.nodes))
        slack = self._slack()
        behind = self.nodes[-6:]
        if slack > tolerance:  # a predictor of low order does not amplify unresolved wiggles
            misses = {
                k: distance(interpolate(self.nodes[-k - 1 : -1], last.t), last) for k in (3, 6)
            }
            behind = self.nodes[-min(misses, key=misses.__getitem__) :]
        tolerance = max(tolerance, slack)
        room = 0.2 * (math.pi / 2 - last.t) if self.sign > 0 else 0.5 * last.t
        for _ in range(20 if top else 9 if self.level else 4):
            step = self.sign * min(abs(self.step), 0.05, room)
            if abs(step) < 1e-11:
                break
            guess = interpolate(behind, last.t + step)
            try:
                node = correct(self.mode, guess, LEVELS[self.level], 100 * tolerance)
                miss = distance(node, guess) / tolerance
            except Unresolved:
                miss = 100.0
            factor = 0.8 / (miss + 1e-9) ** (1 / len(behind))
            self.step = step * min(2.0, max(0.3, factor))
            if miss <= 1:
                self.nodes.append(node._replace(error=tolerance, order=len(behind)))
                self._watch_axis(last, node)
                return True
        return False

    def _confirmed(self) -> bool:
        """Whether finer arithmetic finds the last node too, well within the noise that would
        throw the predictor off."""
        node = self.nodes[-1]
        tolerance = 0.002 * TOLERANCE * math.cos(node.t)
        try:
            finer = correct(self.mode, node, LEVELS[self.level + 1], 1e5 * tolerance)
        except Unresolved:
            return False
        return distance(finer, node) < tolerance

    def _extend(self) -> None:
        """Add a block of nodes, or take it back and move to finer arithmetic."""
        kept, step = len(self.nodes), self.step
        if kept > MAX_NODES:
            self.end = (
                "loops ever faster beside the imaginary axis, and is not followed past "
                f"a = {math.sin(self.nodes[-1].t):.6g}"
            )
            return
        near_end = math.cos(self.nodes[-1].t) < 0.03  # where each further node costs more
        try:
            done = all(self.end or self._advance() for _ in range(3 if near_end else BLOCK))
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
        self.wait, self.patience = self.patience, 3 * self.patience

    def _watch_axis(self, last: Node, node: Node) -> None:
        if node.t > 1 and self._slack() > 100 * TOLERANCE:  # which puts it far from the axis
            return
        between = (
            interpolate(self.nodes[-6:], last.t + (node.t - last.t) * k / 4) for k in (1, 2, 3)
        )
        if node.omega.real < -1e-9 or any(x.omega.real < -TOLERANCE for x in between):
            share = last.omega.real / max(
                last.omega.real - node.omega.real, last.omega.real, 1e-300
            )
            hit = interpolate(self.nodes[-6:], last.t + share * (node.t - last.t))
            self.end = (
                f"meets the imaginary axis near a = {math.sin(hit.t):.4g}, "
                f"ω = {hit.omega.imag:.4g}i, and is not followed past it"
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
