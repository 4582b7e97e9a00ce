"""Solving for a massive mode, a bound state or a total-transmission mode, and following each.

Each is a root in one "unknown" x: ω for total transmission, and for a massive field the variable
that `Massive` defines. A `Node` holds x as its `omega`. A "level" is the digits of the arithmetic,
a "reach" is how far a root may lie from its guess, and "places" are a root's decimal places.
c is the spheroidicity of the angular problem, whose eigenvalue A is called `separation`.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache

from flint import acb, ctx

from ..errors import TrackingError
from ..maths.heun import paths
from ..maths.paper import angular
from ..maths.waves import other_spectra
from ..numbers.evidence import guessing, midpoint, note_estimate
from ..numbers.exact import Exact
from ..numbers.precision import Unresolved, bits, cached_by_precision, working
from ..numerics import roots
from ..problem.condition import SEED_SHIFT
from ..problem.labels import Mode, special_rate
from ..problem.other_spectra import Massive, OtherMode, Transmission
from ..witness import spherical
from ..witness.other_spectra import DolanFraction, cubic_determinant, rows_needed
from .seeds import angular as angular_seeds
from .seeds import curves
from .seeds.following import SEARCH_RADIUS, TOLERANCE, Curve, Node, interpolate
from .seeds.tracking import ARB_PLACES, DOUBLE_DIGITS, root_near

#: Digits of the arithmetic with which a curve is followed, in the order tried.
LEVELS = (14, 24, 80)
#: The first level takes Dolan's fraction in doubles, if it has at most this many rows.
QUICK_ROWS = 4000
#: A node may need the slow Heun solver, so a curve in μ has this many times the usual tolerance.
LOOSENESS = 100
#: Up to μ = this × √(2l + 1), a bound state's unknown is within 0.03 of hydrogen's l + n + 1.
HYDROGEN = 0.07
#: A bound state's unknown may lie HYDROGEN_REACH from hydrogen's. A user's guess may lie
#: GUESS_REACH × max(1, |ω|) from its mode.
HYDROGEN_REACH, GUESS_REACH = 0.2, 0.1
#: The first step in μ. The first step in a moves c by about as much.
FIRST_STEP = 1e-3
#: The angular problem is solved up to this |c|.
MOST_SPHEROIDICITY = 100
#: The secant method's first step is the reach of its search over this, so that it gives a slope.
REACH_PER_NUDGE = 1e4
#: A root beside a user's guess is first found to this many places, and then sharpened.
GUESS_PLACES = 8
#: A study's secant method may take this many steps, since a truncation can move the root far.
PINNED_STEPS = 60


@dataclass
class Residual:
    """A function of the unknown that vanishes at a mode, at the A that goes with the unknown."""

    problem: OtherMode
    separation: acb
    #: radial(problem, x, A, digits) vanishes at a mode.
    radial: Callable[..., acb]
    #: angular_eigenvalue(s, l, m, c, guess, digits) gives the A beside a guess.
    angular_eigenvalue: Callable[..., acb]

    def follow(self, x: acb, goal: float) -> acb:
        """Move `separation` to the angular eigenvalue at x, to `goal` digits, and return it."""
        s, l, m = self.problem.s, self.problem.l, self.problem.m
        abs_c = abs(complex(midpoint(self.problem.spheroidicity(x))))
        if abs_c > MOST_SPHEROIDICITY:
            raise Unresolved(f"|c| is limited to {MOST_SPHEROIDICITY}")
        with working(ctx.prec + angular.lost_bits(abs_c)):
            c = midpoint(self.problem.spheroidicity(x))  # again, with the added bits
            # Two A can lie within exp(-2|c|), so |c| more digits are needed to tell them apart.
            self.separation = self.angular_eigenvalue(s, l, m, c, self.separation, goal + abs_c)
        return self.separation

    def __call__(self, x: acb, goal: int) -> acb:
        """Evaluate the radial condition at the unknown x, to about `goal` digits."""
        separation = self.follow(x, goal)
        return midpoint(self.radial(self.problem, x, separation, goal))


def _by_reference(problem: OtherMode, x: acb, separation: acb, goal: int) -> acb:
    """Evaluate the reference's radial condition at the unknown x and at A. `goal` is unused.

    Bits are added for what the Heun solver loses, with a margin that rises with l.
    """
    with working(ctx.prec + paths.lost_bits(ctx.prec) + 2 * problem.l):
        return other_spectra.radial(problem, x, separation)


def residual(
    problem: OtherMode, seed: Node, is_witness: bool, depth: int | None = None
) -> Residual:
    """Build the reference's or the witness's condition, with A starting at the seed's.

    The witness for a massive field is Dolan's fraction, which ends at `depth` if that is given.
    """
    if not is_witness:
        return Residual(problem, acb(seed.separation), _by_reference, angular.eigenvalue_near)
    radial = DolanFraction(depth) if isinstance(problem, Massive) else cubic_determinant
    return Residual(problem, acb(seed.separation), radial, spherical.eigenvalue_near)


def _in_doubles(field: Massive, guess: Node, reach: float, places: float) -> Node:
    """Find the root within `reach` of a guess, by Dolan's fraction in doubles."""
    fraction = DolanFraction()
    separation = guess.separation

    def condition(x: complex) -> complex:
        """Move A to its value at x, and evaluate the fraction there."""
        nonlocal separation
        c = field.spheroidicity(x)
        s, l, m = field.s, field.l, field.m
        separation = angular.eigenvalue_near(s, l, m, c, separation, DOUBLE_DIGITS + 1)
        return fraction(field, x, separation, DOUBLE_DIGITS)

    try:
        root = root_near(condition, complex(guess.omega), reach, reach / REACH_PER_NUDGE, places)
    except ArithmeticError:
        raise Unresolved("doubles overflowed") from None
    return Node(guess.t, root, separation)


def _corrected(problem: OtherMode, guess: Node, level: int, reach: float, places: float) -> Node:
    """Find the root within `reach` of a guess, to `places`, by the reference at `level` digits."""
    with working(bits(level + 4)):  # four digits are a margin for rounding
        condition = residual(problem, guess, is_witness=False)
        nudge = reach / REACH_PER_NUDGE
        root = root_near(lambda x: condition(x, level), acb(guess.omega), reach, nudge, places)
        separation = condition.follow(root, level)
        return Node(guess.t, complex(root), complex(separation))


def _at_first_level_that_serves(
    problem: OtherMode, guess: Node, reach: float, places: float, failure: str
) -> Node:
    """Try `_corrected` at each level in turn. If none serves, raise with the message `failure`."""
    for level in LEVELS:
        with suppress(Unresolved):
            return _corrected(problem, guess, level, reach, places)
    raise TrackingError(failure)


def _places(scale: float) -> float:
    """Give the decimal places at which a node's secant steps end, for a curve of this `scale`.

    The last step is LOOSENESS times below the curve's tolerance, which is TOLERANCE × scale. The
    node's error is far below that last step.
    """
    return -math.log10(TOLERANCE * scale / LOOSENESS)


class MassiveCurve(Curve):
    """The curve of a massive scalar's mode or bound state, in t = μ."""

    levels = LEVELS

    def __init__(self, field: Massive, start: Node) -> None:
        super().__init__(field, start, FIRST_STEP)
        self.field = field

    def _at(self, node: Node) -> Massive:
        """Give the field with a node's mass."""
        return replace(self.field, mu=Fraction(node.t))

    def _omega(self, node: Node) -> complex:
        """Compute the true ω at a node, whose `omega` holds the unknown."""
        return self._at(node).omega(node.omega)

    def correct(self, guess: Node, level: int, reach: float) -> Node:
        """Find the root near a guess: at the first level in doubles, if the fraction is short."""
        field = self._at(guess)
        places = _places(self.scale(guess))
        if level == LEVELS[0] and rows_needed(field, guess.omega) < QUICK_ROWS:
            return _in_doubles(field, guess, reach, places)
        return _corrected(field, guess, level, reach, places)

    def scale(self, node: Node) -> float:
        """Return the unit of the tolerance: LOOSENESS times about the distance to other roots.

        The unknowns of bound states are about 1 apart. Overtones are spaced on the scale √(1 - a²).
        For a small unknown q, the unit shrinks with |q|.
        """
        if self.field.is_bound:
            return LOOSENESS
        return LOOSENESS * min(math.sqrt(1 - self.field.a**2), abs(node.omega))

    def where(self, node: Node) -> str:
        """Name a node's μ and ω, for a message."""
        omega = self._omega(node)
        return f"μ = {node.t:.5g}, ω = {omega.real:.5g}{omega.imag:+.5g}i"

    def inside(self, node: Node) -> float:
        """Compute a number that is positive on the curve, and negative once ω is past an axis."""
        omega = self._omega(node)
        if self.field.is_bound:  # a bound state may grow, so Im ω has either sign
            return omega.real
        return min(omega.real, -omega.imag)

    def watch(self, last: Node, node: Node) -> None:
        """End the curve if ω has reached an axis, and bisect for the μ at which it did."""
        if self.inside(node) < 0:
            behind = self.nodes[-node.order - 1 :]  # the node, and those that predicted it
            low, high = last.t, node.t
            while high - low > TOLERANCE * high:
                middle = interpolate(behind, (low + high) / 2)
                if self.inside(middle) > 0:
                    low = middle.t
                else:
                    high = middle.t
            omega = self._omega(interpolate(behind, high))
            # Name the smaller of the two numbers in `inside`, which is the one that has reached 0.
            part = "Re" if omega.real < -omega.imag else "Im"
            self.end = f"ends near μ = {high:.4g}, where {part} ω reaches 0"


class TransmissionCurve(Curve):
    """The curve of a total-transmission mode in t = a, from the algebraically special frequency."""

    levels = LEVELS

    def __init__(self, problem: Transmission) -> None:
        """Start at a = 0, where ω = -i × `special_rate`, and A is the spherical one for s = -2."""
        rate = special_rate(problem.l)
        separation = (problem.l + 2) * (problem.l - 1)
        start = Node(0.0, -1j * rate, separation)
        super().__init__(problem, start, FIRST_STEP / rate)  # so that c = aω moves by FIRST_STEP
        self.problem = problem

    def correct(self, guess: Node, level: int, reach: float) -> Node:
        """Find the root within `reach` of a guess, at the guess's spin."""
        problem = replace(self.problem, a=Fraction(guess.t))
        return _corrected(problem, guess, level, reach, _places(self.scale(guess)))

    def scale(self, node: Node) -> float:
        """Return the unit of the tolerance, which is |ω|."""
        return abs(node.omega)

    def where(self, node: Node) -> str:
        """Name a node's spin and ω, for a message that says why the curve stops there."""
        if self.problem.m:  # only a curve of m = 0 runs along the imaginary axis, and meets another
            return f"a = {node.t:.5g}, ω = {node.omega.real:.5g}{node.omega.imag:+.5g}i"
        place = f"a = {node.t:.5g}, ω = {node.omega.imag:.5g}i"
        return f"{place}, where it meets another curve; near= reaches the modes beyond"

    def watch(self, last: Node, node: Node) -> None:
        """End a curve of m = 0 before it leaves the imaginary axis, where it meets another."""
        if self.problem.m == 0 and abs(node.omega.real) > TOLERANCE * abs(node.omega):
            del self.nodes[-1]
            self.end = f"cannot be followed past {self.where(last)}"


def _hydrogenic(field: Massive) -> Node:
    """Find a bound state at a small μ, beside the level of hydrogen."""
    l = field.l
    mu = float(field.mu)
    unknown = l + field.n + 1 - 6 * mu * mu / (2 * l + 1)  # the principal number, to order μ²
    guess = Node(t=mu, omega=unknown, separation=l * (l + 1))
    failure = f"the start of the curve {field} was not found"
    return _at_first_level_that_serves(field, guess, HYDROGEN_REACH, ARB_PLACES, failure)


_transmission_curve = lru_cache(maxsize=128)(TransmissionCurve)


@lru_cache(maxsize=128)
def _massive_curve(start: Massive) -> MassiveCurve:
    """Begin a curve in μ at the field `start`.

    For a quasinormal mode, that field has μ = 0. For a bound state, it has the largest μ at which
    the level of hydrogen is still a good guess.
    """
    if start.is_bound:
        return MassiveCurve(start, _hydrogenic(start))
    massless = curves.seed(Mode(start.s, start.l, start.m, start.n), float(start.a))
    q = 1j * massless.omega  # the unknown, at μ = 0
    guess = Node(0.0, q, massless.separation, error=massless.error)
    return MassiveCurve(start, _sharpened(start, guess))


def _sharpened(problem: OtherMode, node: Node) -> Node:
    """Refine a rough point of a curve to the root, and refuse a root far from that point."""
    reach = SEARCH_RADIUS * max(node.error, TOLERANCE)
    places = ARB_PLACES - math.log10(max(1, abs(node.omega)))  # for |x| > 1, the error is relative
    failure = f"the root left the curve {problem}"
    return _at_first_level_that_serves(problem, node, reach, places, failure)


def _beside_guess(mode: Transmission, guess: complex) -> Node:
    """Find the total-transmission mode near a guess for ω, with the A that l names."""

    def separation(omega: acb) -> acb:
        """Follow the A that l names from c = 0 to c = aω."""
        c = Exact.midpoint(mode.spheroidicity(omega))
        if abs(complex(c)) > MOST_SPHEROIDICITY:
            raise TrackingError(f"|aω| is limited to {MOST_SPHEROIDICITY}")
        return angular_seeds.follow(mode.s, mode.l, mode.m, c).value

    def condition(omega: acb) -> acb:
        return midpoint(other_spectra.radial(mode, omega, separation(omega)))

    reach = GUESS_REACH * max(1, abs(guess))
    _, middle_level, _ = LEVELS
    with suppress(Unresolved), working(bits(middle_level)):
        root = root_near(condition, acb(guess), reach, reach / REACH_PER_NUDGE, GUESS_PLACES)
        rough = Node(float(mode.a), complex(root), complex(separation(root)))
        return _sharpened(mode, rough)
    raise TrackingError(f"no mode {mode} was found within {reach:.3g} of the guess")


def _massive_seed(field: Massive) -> Node:
    """Find a massive scalar's mode or bound state, by following its curve in μ."""
    first_mu = Fraction(0)
    if field.is_bound:
        first_mu = Fraction(HYDROGEN * math.sqrt(2 * field.l + 1))
        if field.mu <= first_mu:
            return _hydrogenic(field)
    curve = _massive_curve(replace(field, mu=first_mu))
    node = curve.at(float(field.mu))
    # The curve keeps the node that crossed an axis, so `at` can answer a little past the end.
    is_past_end = curve.end and curve.inside(node) < 0
    if is_past_end:
        raise TrackingError(f"the curve {field} {curve.end}")
    return _sharpened(field, node)


@lru_cache(maxsize=256)
def seed(problem: OtherMode, guess: complex | None = None) -> Node:
    """Find the unknown and A to about twelve digits, on a curve or beside a guess, for a ≥ 0."""
    with working(64):  # `working` holds a lock, which keeps other threads off the cached curves
        if isinstance(problem, Massive):
            return _massive_seed(problem)
        if guess is not None:
            return _beside_guess(problem, guess)
        curve = _transmission_curve(replace(problem, a=Fraction(0)))
        return _sharpened(problem, curve.at(float(problem.a)))


def solve(
    problem: OtherMode, start: Node, places: int, is_witness: bool = False
) -> tuple[acb, acb]:
    """Solve for the unknown and A from a seed, to some decimal places, with an estimated radius."""
    note_estimate()
    condition = residual(problem, start, is_witness)
    root = roots.polish(condition, acb(start.omega), places)
    if abs(complex(root) - start.omega) > TOLERANCE:
        raise TrackingError(f"the root left the curve {problem}")
    # As margins, A is solved to 10 places more than the root, and the arithmetic has another 10.
    with working(bits(places + 20)):
        separation = condition.follow(midpoint(root), places + 10)
    return root, separation


def pinned(problem: OtherMode, start: Node, goal: int, is_witness: bool, depth: int | None) -> acb:
    """Solve for the unknown as well as the working precision and a fraction's `depth` allow.

    This is for a convergence study. `start` is a seed, and `goal` the decimal places aimed at. The
    search starts SEED_SHIFT from the seed, so that the seed's last digits cannot survive.
    """
    condition = residual(problem, start, is_witness, depth)
    shifted = acb(start.omega + SEED_SHIFT)
    return roots.secant(
        lambda x: condition(x, goal), shifted, SEED_SHIFT, goal, PINNED_STEPS, floor=True
    )


@cached_by_precision
def prove(problem: OtherMode, guess: complex | None = None) -> acb:
    """Prove the unknown, to about as many binary places as the working precision."""
    with guessing():  # the seed only tells the proof where to look
        start = seed(problem, guess)
        abs_c = abs(problem.spheroidicity(start.omega))

    def centre(accuracy_bits: int) -> tuple[acb, acb]:
        """Solve for the unknown and A, as the centre of the ball in which the proof seeks them."""
        return solve(problem, start, math.ceil(accuracy_bits * math.log10(2)))

    return other_spectra.prove(problem, centre, abs_c)
