"""Labels: the curve ω(a) that starts at the n-th Schwarzschild mode, followed with step control.

The parameter is t = arcsin a, in which the curves stay smooth as a → 1. Nodes do not depend on the
spin that is asked for, so a cached curve gives the same answer as a fresh one.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import product
from typing import NamedTuple

from flint import acb, arb

from ..errors import InputError, TrackingError
from . import angular, canonical, leaver, tridiagonal
from .operator import Operator
from .precision import Number, Unresolved, bits, rounder, working

#: A step is accepted only if the root lies this close to its prediction, in units of √(1 - a²),
#: the scale on which overtones are spaced.
TOLERANCE = 1e-6
#: Digits of the arithmetic, in the order tried; 0 stands for doubles.
LEVELS = (0, 24, 40)
#: Nodes are kept in blocks, each confirmed at its end by the next level.
BLOCK = 8
MAX_NODES = 5000


@dataclass(frozen=True)
class Mode:
    """The label of a quasinormal curve."""

    s: int
    l: int
    m: int
    n: int
    branch: int | None = None

    def __str__(self) -> str:
        branch = "" if self.branch is None else f", branch {self.branch}"
        return f"(s, l, m, n) = ({self.s}, {self.l}, {self.m}, {self.n}){branch}"


class Node(NamedTuple):
    """A point of a curve."""

    t: float
    omega: complex
    separation: complex
    #: How far the curve may be from the interpolation that ends at this node.
    error: float = 0.0
    #: How many earlier nodes that interpolation uses.
    order: int = 5


def special_overtone(s: int, l: int) -> int | None:
    """The n whose place is taken by the algebraically special frequency -i n / 4."""
    return (l - 1) * l * (l + 1) * (l + 2) // 3 if abs(s) == 2 else None


def is_pair(s: int, l: int, m: int, n: int) -> bool:
    """Whether n names two curves, told apart by `branch`."""
    return l == 2 and n == special_overtone(s, l) and m > 0


def check_branch(mode: Mode) -> None:
    """Require `branch` where n names a pair, and refuse a second branch elsewhere."""
    if is_pair(mode.s, mode.l, mode.m, mode.n):
        if mode.branch is None:
            raise InputError(
                f"{mode} names a pair of curves: give branch=0 (the less damped) or branch=1"
            )
    elif mode.branch:
        raise InputError("branch=1 exists only for |s| = 2, l = 2, m > 0, n = 8")


def _correct(mode: Mode, guess: Node, level: int, reach: float, row: int | None = None) -> Node:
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


def _distance(x: Node, y: Node) -> float:
    return max(abs(x.omega - y.omega), abs(x.separation - y.separation) / 50)


def interpolate(nodes: Sequence[Node], t: float) -> Node:
    """The polynomial through some nodes, at t."""
    weights = [math.prod((t - y.t) / (x.t - y.t) for y in nodes if y is not x) for x in nodes]
    omega = sum(w * x.omega for w, x in zip(weights, nodes, strict=True))
    return Node(t, omega, sum(w * x.separation for w, x in zip(weights, nodes, strict=True)))


@cache
def schwarzschild(s: int, l: int, n: int) -> complex:
    """The n-th mode at a = 0 for s ≤ 0, climbing from the eikonal estimate of the fundamental."""
    if n == special_overtone(s, l):
        return -0.25j * n
    below = [schwarzschild(s, l, k) for k in range(n)]
    half = l + 0.5
    if n == 0:
        guess = (half + (7 / 216 - s * s / 3) / half - 0.5j) / math.sqrt(27)
    elif n == 1:
        guess = complex(below[0].real * (1 - 0.4 / (half * half + 1)), 3.1 * below[0].imag)
    else:
        guess = 2 * below[-1] - below[-2]
        if min(below[-1].real, below[-2].real) < 0.05 or guess.real < 0.02:
            guess = complex(max(0.04, abs(guess.real)), below[-1].imag - 0.255)
        if n - 1 == special_overtone(s, l):
            guess -= 0.03j
    node = Node(0.0, guess, (l - s) * (l + s + 1))
    for level, row in product(LEVELS, (n, n + 1, n // 2, n + 4)):
        try:
            omega = _correct(Mode(s, l, 0, n), node, level, 0.12, row).omega
        except Unresolved:
            continue
        # Overtones are between 0.17 and 0.31 apart, so a skipped or repeated one shows here.
        if omega.real > 0 and (n == 0 or 0.15 < below[-1].imag - omega.imag < 0.33):
            return omega
    raise TrackingError(f"the Schwarzschild overtone n = {n} of |s| = {-s}, l = {l} was not found")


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
                k: _distance(interpolate(self.nodes[-k - 1 : -1], last.t), last) for k in (3, 6)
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
                node = _correct(self.mode, guess, LEVELS[self.level], 100 * tolerance)
                miss = _distance(node, guess) / tolerance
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
            finer = _correct(self.mode, node, LEVELS[self.level + 1], 1e5 * tolerance)
        except Unresolved:
            return False
        return _distance(finer, node) < tolerance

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


def _special_start(mode: Mode) -> Node:
    """A point of an n = 8 curve, found by searching beside -2i at a small spin.

    For m ≤ 0 one curve leaves -2i. For m > 0 two emerge from the imaginary axis at small spins.
    """
    t = 0.02 / mode.m if mode.m > 0 else 0.002 if mode.m else 0.06
    found: list[Node] = []
    for offset in (0.02 + 0.07j, 0.02 + 0.03j, 0.02, 0.02 - 0.03j, 0.05):
        guess = Node(t, offset - 2j, (2 - mode.s) * (3 + mode.s))
        try:
            node = _correct(mode, guess, LEVELS[1], 0.1, mode.n)
        except Unresolved:
            continue
        if node.omega.real > 1e-9 and all(abs(node.omega - x.omega) > 1e-7 for x in found):
            found.append(node)
    if len(found) != (2 if mode.m > 0 else 1):
        raise TrackingError(f"the curve {mode} has no start with Re ω > 0 beside -2i")
    return sorted(found, key=lambda node: -node.omega.imag)[mode.branch or 0]


@lru_cache(maxsize=512)
def _curves(mode: Mode) -> tuple[Curve, Curve]:
    """The curve upwards and downwards in spin from its starting node."""
    if mode.n != special_overtone(mode.s, mode.l):
        omega = schwarzschild(-abs(mode.s), mode.l, mode.n)
        start = Node(0.0, omega, (mode.l - mode.s) * (mode.l + mode.s + 1))
    elif mode.l == 2:
        start = _special_start(mode)
    else:
        raise TrackingError(
            f"the curve {mode} starts at an algebraically special frequency, "
            "and such curves are followed only for l = 2"
        )
    step = 1e-4 / (1 + abs(mode.m)) / (10 if start.t else 1)
    return Curve(mode, start, step), Curve(mode, start, -step)


def knots(mode: Mode, a: float) -> list[float]:
    """The t of each node, from where the curve begins, up to the spin a."""
    seed(mode, a)
    up, down = _curves(mode)
    nodes = up.nodes
    if is_pair(mode.s, mode.l, mode.m, mode.n):
        with suppress(TrackingError):  # it begins on the imaginary axis
            down.at(0.0)
        nodes = nodes + down.nodes
    last = math.asin(a)
    return sorted({last, *(node.t for node in nodes if node.t < last)})


def rough(mode: Mode, t: float) -> Node:
    """The curve at t, by interpolation alone."""
    up, down = _curves(mode)
    return (up if t >= up.nodes[0].t else down).at(t)


def seed(mode: Mode, a: float) -> Node:
    """The mode at spin a, to about six digits."""
    with working(64):  # its lock also guards the cached curves
        t = math.asin(a)
        node = rough(mode, t)
        if node.error <= TOLERANCE * math.cos(t) * 2:
            return node
        try:
            found = _correct(mode, node, LEVELS[1], 100 * node.error)
            if _distance(found, node) < 5 * node.error:
                return found
        except Unresolved:
            pass
        raise TrackingError(f"the root for {mode} at a = {a} left the curve that it names")
