"""Following a root along a real parameter t, with step control.

Nodes do not depend on the t that is asked for, so a cached curve answers as a fresh one does.

Each step predicts a node from the last few, and corrects it to the root. A curve's "levels" are the
arithmetics that it may use, from coarse to fine. It moves to a finer one when a block of steps
fails, and tries the coarser one again after a wait. The nodes that predict the next are its
"predictors", and a "miss" is the distance from a prediction to its root.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

from ...errors import TrackingError
from ...numbers.precision import Unresolved

#: A step is accepted only if the root lies this close to its prediction, in units of the curve's
#: `scale`.
TOLERANCE = 1e-6
#: Nodes are kept in blocks, each confirmed at its end by finer arithmetic.
BLOCK = 8
#: Past this many, a curve is looping and would take minutes more.
MAX_NODES = 5000
#: Nodes that predict the next. More would amplify their noise.
PREDICTOR = 6
#: Fewer nodes may predict a curve whose small wiggles are not resolved: many would amplify them.
CALM_PREDICTOR = 3
#: A moves up to this many times as far as ω.
SEPARATION_SCALE = 50
#: With fewer than three nodes a prediction is crude, so each missing node multiplies the tolerance
#: by this.
START_ALLOWANCE = 30
#: The root is sought within this many tolerances, so that a miss still measures the step.
SEARCH_RADIUS = 100
#: The longest and the shortest step in t.
LONGEST_STEP, SHORTEST_STEP = 0.05, 1e-11
#: The next step aims at this share of the longest that would pass, and changes within these limits.
SAFETY, MOST_GROWTH, MOST_SHRINKAGE = 0.8, 2.0, 0.3
#: How many ever shorter steps are tried at each level, before its rounding is blamed. The last
#: level tries the most, since no finer one follows.
ATTEMPTS = (4, 9, 20)
#: Finer arithmetic must agree to this share of the tolerance: the predictor amplifies noise.
CONFIRMATION = 0.002
#: After each failure, coarser arithmetic waits this many times as long for its next turn.
PATIENCE = 3


class Node(NamedTuple):
    """A point of a curve. `omega` is the unknown, which for a massive field stands in for ω."""

    t: float
    omega: complex
    separation: complex
    #: How far the curve may be from the interpolation that ends at this node.
    error: float = 0.0
    #: How many earlier nodes that interpolation uses.
    order: int = PREDICTOR - 1


def distance(first: Node, second: Node) -> float:
    """Measure the distance between two nodes: in ω, or in A, which moves faster."""
    in_omega = abs(first.omega - second.omega)
    in_separation = abs(first.separation - second.separation)
    return max(in_omega, in_separation / SEPARATION_SCALE)


def interpolate(nodes: Sequence[Node], t: float) -> Node:
    """Evaluate the polynomial through some nodes at t, by Lagrange's formula."""
    weights = []
    for node in nodes:
        factors = ((t - other.t) / (node.t - other.t) for other in nodes if other is not node)
        weights.append(math.prod(factors))
    omega = sum(weight * node.omega for weight, node in zip(weights, nodes, strict=True))
    separation = sum(weight * node.separation for weight, node in zip(weights, nodes, strict=True))
    return Node(t, omega, separation)


class Curve(ABC):
    """The nodes of one curve in one direction, extended on demand."""

    #: Digits of the arithmetic, in the order tried.
    levels: tuple[int, int, int]

    def __init__(self, name: object, start: Node, step: float) -> None:
        """Begin at `start`. The first `step` in t gives the direction. `name` is for messages."""
        self.name = name
        self.nodes = [start]
        self.step = step
        self.sign = math.copysign(1, step)
        #: The place in `levels` of the arithmetic in use.
        self.level = 0
        #: The blocks that remain until coarser arithmetic is tried again.
        self.wait = 0
        #: The value that `wait` takes after the next failure.
        self.patience = PATIENCE
        #: Why the curve goes no farther, once that is known.
        self.end: str | None = None

    @abstractmethod
    def correct(self, guess: Node, level: int, reach: float) -> Node:
        """Find the root within `reach` of a guess, with `level` digits, or raise `Unresolved`."""

    @abstractmethod
    def scale(self, node: Node) -> float:
        """Return the unit of the tolerance at a node: about the distance to other roots."""

    @abstractmethod
    def where(self, node: Node) -> str:
        """Name a node's place, for a message."""

    @abstractmethod
    def watch(self, last: Node, node: Node) -> None:
        """Set `end` to the reason, if the curve ends between its last two nodes."""

    def room(self, t: float) -> float:
        """Return the longest step from t that stays inside the domain."""
        return math.inf

    def slack(self) -> float:
        """Return a wider tolerance, if the curve's wiggles need not be resolved, or else 0."""
        return 0.0

    def block(self) -> int:
        """Return the number of nodes to add before the next confirmation."""
        return BLOCK

    def _best_predictor(self) -> int:
        """Choose CALM_PREDICTOR or PREDICTOR nodes, whichever better predict the last node."""
        last = self.nodes[-1]

        def miss(node_count: int) -> float:
            """Measure how far the `node_count` nodes before the last one mispredict it."""
            prediction = interpolate(self.nodes[-node_count - 1 : -1], last.t)
            return distance(prediction, last)

        return min(CALM_PREDICTOR, PREDICTOR, key=miss)

    def _advance(self) -> bool:
        """Add one node, shortening the step until the root is within tolerance of its prediction.

        Return False if the arithmetic in use finds no such step.
        """
        last = self.nodes[-1]
        missing_nodes = max(0, 3 - len(self.nodes))
        tolerance = TOLERANCE * self.scale(last) * START_ALLOWANCE**missing_nodes
        slack = self.slack()
        predictors = self.nodes[-PREDICTOR:]
        if slack > tolerance:  # the curve's wiggles are stepped over
            tolerance = slack
            predictors = self.nodes[-self._best_predictor() :]
        for _ in range(ATTEMPTS[self.level]):
            step = self.sign * min(abs(self.step), LONGEST_STEP, self.room(last.t))
            if abs(step) < SHORTEST_STEP:
                break
            guess = interpolate(predictors, last.t + step)
            try:
                node = self.correct(guess, self.levels[self.level], SEARCH_RADIUS * tolerance)
                miss = distance(node, guess) / tolerance  # up to 1 is accepted
            except Unresolved:
                miss = SEARCH_RADIUS  # the root is at least this many tolerances away
            # A prediction from k nodes misses by the k-th power of the step. The miss may be 0.
            factor = SAFETY / (miss + 1e-9) ** (1 / len(predictors))
            self.step = step * min(MOST_GROWTH, max(MOST_SHRINKAGE, factor))
            if miss <= 1:
                self.nodes.append(node._replace(error=tolerance, order=len(predictors)))
                self.watch(last, node)
                return True
        return False

    def _confirmed(self) -> bool:
        """Tell whether finer arithmetic finds the last node too, well within the tolerance."""
        node = self.nodes[-1]
        tolerance = TOLERANCE * self.scale(node)
        finer_level = self.levels[self.level + 1]
        try:
            # The search is twice as wide as a step's, as a margin.
            finer = self.correct(node, finer_level, 2 * SEARCH_RADIUS * tolerance)
        except Unresolved:
            return False
        return distance(finer, node) < CONFIRMATION * tolerance

    def _add_block(self) -> bool:
        """Add a block of nodes, or fewer if the curve ends. Return False if a step fails."""
        for _ in range(self.block()):
            if self.end:
                break
            if not self._advance():
                return False
        return True

    def _take_back(self, node_count: int, step: float) -> None:
        """Go back to the first `node_count` nodes, and to the step that followed them."""
        del self.nodes[node_count:]
        self.step = step
        self.end = None

    def _extend(self) -> None:
        """Add a block of nodes, or take it back and move to finer arithmetic."""
        count_before = len(self.nodes)
        step_before = self.step
        if count_before > MAX_NODES:
            self.end = f"loops ever faster, and is not followed past {self.where(self.nodes[-1])}"
            return
        try:
            is_added = self._add_block()
            if self.level + 1 == len(self.levels):  # there is no finer arithmetic to turn to
                if not is_added:
                    self.end = f"cannot be followed past {self.where(self.nodes[-1])}"
                return
            if is_added and self._confirmed():
                self.wait -= 1
                if self.level > 0 and self.wait == 0:  # give coarser arithmetic another turn
                    self.level -= 1
                return
        except BaseException:  # an interrupt must not leave unconfirmed nodes in the cache
            self._take_back(count_before, step_before)
            raise
        # The block failed, or was not confirmed.
        self._take_back(count_before, step_before)
        self.level += 1
        self.wait = self.patience
        self.patience *= PATIENCE

    def at(self, t: float) -> Node:
        """Extend the curve as far as t, and interpolate there. Raise if it ends before t."""
        while self.end is None and (self.nodes[-1].t - t) * self.sign < 0:
            self._extend()
        for k, node in enumerate(self.nodes):
            if (node.t - t) * self.sign >= 0:  # the first node at t or beyond it
                first = max(0, k - node.order)
                point = interpolate(self.nodes[first : k + 1], t)
                return point._replace(error=node.error)
        raise TrackingError(f"the curve {self.name} {self.end}")
