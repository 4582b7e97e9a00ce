"""The mode (s, l, m, n) at a spin a: solved by either route, and handed on as ω and A."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from flint import acb, ctx

from ..errors import SingularError, TrackingError
from ..maths.heun import proofs
from ..maths.paper.modes import CanonicalCondition
from ..numbers.evidence import guessing, note_estimate
from ..numbers.exact import ROUGH_DIGITS, Exact, Point, rational
from ..numbers.precision import GUARD, bits, cached_by_precision, held_digits, magnitude, working
from ..numerics.contraction import Solver
from ..problem import labels
from ..problem.condition import Condition
from ..problem.labels import Mode
from .seeds import curves, following, nearby

#: The solver's estimated radius is this many decimal places beyond the digits asked for.
SURPLUS = 6
#: Up to QUICK_DIGITS a quicker solver is tried. Its result is kept if its estimated radius leaves
#: QUICK_SURPLUS digits more than were asked for.
QUICK_DIGITS, QUICK_SURPLUS = 16, 2
#: A mode is proved at a multiple of this many bits, so that nearby precisions share the work.
PRECISION_STEP = 32
#: The root may lie this many tracking tolerances from its seed.
MOST_DRIFT = 100
#: A proof's centre is solved to at least this many digits.
FEWEST_DIGITS = 8
#: The parts of a solved mode: the places of ω and of A in the pair.
OMEGA, SEPARATION = 0, 1


@dataclass(frozen=True)
class ModeAtSpin:
    """A mode's label (s, l, m, n) and a spin a ≥ 0."""

    mode: Mode
    a: Fraction

    @classmethod
    def of(cls, mode: Mode, a: Fraction) -> ModeAtSpin:
        """Take a spin of either sign to a ≥ 0, since the mode at (m, a) is the mode at (-m, -a)."""
        return cls(mode.at_spin(a), abs(a))

    def seed(self) -> following.Node:
        """Find ω and A to about six digits, by following the mode's curve from a = 0."""
        if self.a == 0 and self.mode.n == labels.special_overtone(self.mode.s, self.mode.l):
            raise SingularError(
                f"at a = 0 the place of n = {self.mode.n} is taken by the algebraically special "
                f"frequency {-self.mode.n / 4:g}i, which is no ordinary mode; a quantity that "
                "takes omega can be given that value"
            )
        return curves.seed(self.mode, float(self.a))


@dataclass(frozen=True)
class ModeNearGuess(ModeAtSpin):
    """The mode beside a guess for ω with Re ω ≥ 0.

    Here n is no label. It is the overtone that is about as damped, and only guides the solver.
    """

    guess: complex

    def seed(self) -> following.Node:
        """Find ω and A roughly, by searching beside the guess."""
        return nearby.seed(self.mode, float(self.a), self.guess)


def _check_on_curve(mode_at_spin: ModeAtSpin, seed: following.Node, omega: acb) -> None:
    """Refuse a root that has strayed from its seed, or that has crossed the imaginary axis."""
    mode, a = mode_at_spin.mode, mode_at_spin.a
    log_drift = magnitude(complex(omega) - seed.omega)
    most_drift = MOST_DRIFT * following.TOLERANCE * math.cos(seed.t)  # cos t = √(1 - a²)
    if log_drift > math.log10(most_drift):
        raise TrackingError(f"the root for {mode} at a = {float(a)} left the curve that it names")
    if not omega.real > 0:
        raise TrackingError(f"the curve {mode} meets the imaginary axis before a = {float(a)}")


@lru_cache(maxsize=256)
def _solve(mode_at_spin: ModeAtSpin, digits: int, condition: type[Condition]) -> tuple[acb, acb]:
    """Refine the seed to ω and A with `digits`, by the route of `condition`."""
    seed = mode_at_spin.seed()
    equation = condition(mode_at_spin.mode, mode_at_spin.a, acb(seed.separation))
    omega, separation = equation.refine(acb(seed.omega), digits)
    _check_on_curve(mode_at_spin, seed, omega)
    return omega, separation


@lru_cache(maxsize=256)
def _solve_quickly(mode_at_spin: ModeAtSpin) -> tuple[acb, acb] | None:
    """Refine the seed to ω and A with about the digits of a double. Give None for a hard root."""
    seed = mode_at_spin.seed()
    equation = CanonicalCondition(mode_at_spin.mode, mode_at_spin.a, acb(seed.separation))
    solution = equation.refine_quickly(acb(seed.omega))
    if solution is not None:
        _check_on_curve(mode_at_spin, seed, solution[OMEGA])
    return solution


def solve_part(
    mode_at_spin: ModeAtSpin, part: int, digits: int, condition: type[Condition]
) -> tuple[acb, acb]:
    """Solve for ω and A, unproved. Only ω (part 0) or only A (part 1) need hold the digits."""
    note_estimate()
    if digits <= QUICK_DIGITS and condition is CanonicalCondition:
        solution = _solve_quickly(mode_at_spin)
        if solution is not None and held_digits(solution[part]) >= digits + QUICK_SURPLUS:
            return solution
    return solve(mode_at_spin, digits, condition)


def solve(
    mode_at_spin: ModeAtSpin, digits: int, condition: type[Condition] = CanonicalCondition
) -> tuple[acb, acb]:
    """Solve for ω and A, given (s, l, m, n, a). The radii are estimates."""
    note_estimate()
    return _solve(mode_at_spin, digits, condition)


def pinned(
    mode_at_spin: ModeAtSpin, goal: int, condition: type[Condition], size: int | None
) -> tuple[acb, acb]:
    """Solve for ω and A as well as the working precision and the radial truncation `size` allow.

    This is for a convergence study, which pins the precision, so no bits are added for what the
    recurrence loses. `goal` is the decimal places aimed at.
    """
    mode, a = mode_at_spin.mode, mode_at_spin.a
    seed = mode_at_spin.seed()
    equation = condition(mode, a, acb(seed.separation), pinned=True, size=size)
    return equation.best(acb(seed.omega), goal)


def solver_for(mode_at_spin: ModeAtSpin) -> Solver:
    """Wrap `solve` for a proof, as a function from bits of accuracy to (ω, A).

    That pair is the centre of the ball in which the proof seeks the mode.
    """

    def centre(accuracy_bits: int) -> tuple[acb, acb]:
        digits = math.ceil(accuracy_bits * math.log10(2)) - SURPLUS  # `solve` adds these back
        return solve(mode_at_spin, max(FEWEST_DIGITS, digits))

    return centre


@cached_by_precision
def _prove(mode_at_spin: ModeAtSpin) -> tuple[acb, acb]:
    """Prove ω and A at exactly the working precision. The seed and the solver only guide it."""
    with guessing():
        rough_omega = mode_at_spin.seed().omega
    solver = solver_for(mode_at_spin)
    return proofs.quasinormal_mode(mode_at_spin.mode, mode_at_spin.a, rough_omega, solver)


def prove(mode_at_spin: ModeAtSpin) -> tuple[acb, acb]:
    """Prove ω and A, to about the working precision."""
    with working(PRECISION_STEP * math.ceil(ctx.prec / PRECISION_STEP)):
        return _prove(mode_at_spin)


@dataclass(frozen=True)
class ModePart:
    """ω (part 0) or A (part 1) of a mode, times a factor, to be proved at any precision."""

    mode_at_spin: ModeAtSpin
    part: int
    factor: Fraction = Fraction(1)
    is_conjugate: bool = False

    @property
    def exact(self) -> Exact | None:
        """Give the exact value, which is known only if the factor makes it 0."""
        return None if self.factor else Exact(self.factor)

    def ball(self) -> acb:
        """Enclose the value, to about the working precision."""
        if not self.factor:
            return acb(0)
        value = prove(self.mode_at_spin)[self.part] * rational(self.factor)
        return value.conjugate() if self.is_conjugate else value

    def rough(self, digits: int = ROUGH_DIGITS) -> Exact:
        """Estimate the value to some digits, with no proof."""
        with guessing():  # a rough value only guides its caller, and so spoils no proof
            mode = solved(self.mode_at_spin, digits)
        point = mode.omega if self.part == OMEGA else mode.separation
        value = point.rough() * self.factor
        return value.conjugate() if self.is_conjugate else value

    def __mul__(self, factor: Fraction) -> ModePart:
        return replace(self, factor=self.factor * factor)


class NamedMode(NamedTuple):
    """A mode's ω and A, which stand in for a frequency that the user would otherwise give."""

    omega: Point
    separation: Point
    mode_at_spin: ModeAtSpin


def in_balls(mode_at_spin: ModeAtSpin, is_mirrored: bool = False) -> NamedMode:
    """Return a mode, or its mirror, whose ω and A are proved at the precision of each use."""
    sign = -1 if is_mirrored else 1  # the mirror has -ω̄ and Ā
    omega = ModePart(mode_at_spin, OMEGA, Fraction(sign), is_conjugate=is_mirrored)
    separation = ModePart(mode_at_spin, SEPARATION, is_conjugate=is_mirrored)
    return NamedMode(omega, separation, mode_at_spin)


def solved(
    mode_at_spin: ModeAtSpin,
    digits: int,
    condition: type[Condition] = CanonicalCondition,
    nudge: bool = False,
) -> NamedMode:
    """Solve for ω and A to `digits`, and round them to exact numbers. `nudge` is as in `cut`."""
    return cut(mode_at_spin, solve(mode_at_spin, digits, condition), digits, nudge)


def cut(
    mode_at_spin: ModeAtSpin, balls: Sequence[acb], digits: int, nudge: bool = False
) -> NamedMode:
    """Round the `balls` (ω, A) to exact binary numbers, a little beyond `digits`.

    `nudge` moves each by about 10^-digits of its size, to show what that error does to a result.
    """
    shift = Fraction(1, 2 ** bits(digits)) if nudge else Fraction(0)
    factor = Exact(1 + shift, shift)  # 1 + shift (1 + i)
    with working(bits(digits + GUARD)):  # a unary + rounds to this precision
        omega, separation = (Exact.midpoint(+ball) * factor for ball in balls)
    return NamedMode(omega, separation, mode_at_spin)
