"""The list of a rectangle's modes: as many as were counted, with overtone numbers where known.

`sheet` holds the s, l, m, a ≥ 0 and rectangle of a search, and gives A(aω) throughout it. A
rectangle in Re ω < 0 is searched as its mirror image at -m, and its modes are then mirrored back.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

from flint import acb

from ..engine import Case, Value, Values
from ..engine.labels import OVERTONE, as_index
from ..errors import AccuracyError
from ..maths.counts import counting
from ..maths.counts.riemann_sheet import AngularSheet
from ..modes import named
from ..modes.seeds.following import Node
from ..modes.seeds.nearby import overtone_like
from ..numbers.evidence import Evidence, guessing, note_estimate, watching
from ..numbers.precision import GUARD, bits, enclose, working
from ..problem.labels import Mode, is_pair
from ..problem.rectangle import Rectangle
from ..progress import progress
from ..quantities import catalogue
from ..quantities.modes import mirrored
from . import winding
from .refusing import OBSTACLES, ModeSearch, is_mirrored, seen_from

#: No more curves are followed once this many overtones in a row end below the rectangle. A curve
#: that the solver loses is taken to end as damped as it starts at a = 0, near Im ω = -n/4.
PATIENCE = 3
#: Modes are solved to at least this many digits, to tell them from the edge and from each other.
LEAST_DIGITS = 20
#: A followed curve belongs to the rectangle's l if its A agrees with the sheet's to within this.
SAME_SEPARATION = 1e-8
#: Curves are followed to this many digits, and modes are located at this many bits.
CURVE_DIGITS, LOCATING_BITS = 8, 100
#: A mode's n, ω, A and branch.
Entry = tuple[int | None, Value, Value, int | None]


class _Solved(NamedTuple):
    """A mode, the balls of its ω and A, and the evidence for them."""

    mode_at_spin: named.ModeAtSpin
    balls: list[acb]
    evidence: Evidence

    @property
    def omega(self) -> complex:
        return complex(self.balls[0])

    def mirror_image(self) -> "_Solved":
        """Replace ω by -conj(ω), and A by conj(A)."""
        return self._replace(balls=[mirrored(ball, part) for part, ball in enumerate(self.balls)])


@dataclass(frozen=True)
class _Located(named.ModeAtSpin):
    """A mode that the winding found, and that no curve from a = 0 reached.

    Its n is not a label, but only the n of a Schwarzschild mode that is about as damped.
    """

    omega: complex
    separation: complex

    def seed(self) -> Node:
        """Start the solver at the ω and A that were located, with θ = arcsin a."""
        return Node(math.asin(self.a), self.omega, self.separation)


@contextmanager
def _round_the_edge(label: str, rectangle: Rectangle) -> Iterator[Callable[[float], None]]:
    """Show the percentage of a rectangle's perimeter that has been covered, as a progress bar.

    Yield the function to call with the length of each step along the edge.
    """
    perimeter = 2 * float(rectangle.diagonal.re + rectangle.diagonal.im)
    with progress(label, 100) as advance:
        yield lambda length: advance(100 * length / perimeter)


def _on_curves(sheet: AngularSheet, notes: list[str]) -> dict[named.ModeAtSpin, complex]:
    """Follow the overtones' curves from a = 0, and map each that ends in the rectangle to its ω.

    A curve that ends there with the A of another l is left out, and gets a line in `notes`.
    """
    s, l, m = sheet.s, sheet.l, sheet.m
    bottom = sheet.rectangle.bottom
    frequencies: dict[named.ModeAtSpin, complex] = {}
    misses = 0  # the overtones in a row that end below the rectangle
    for n in range(int(OVERTONE.high) + 1):
        if misses == PATIENCE:
            break
        misses += 1  # reset below, if a curve of this n ends above the rectangle's bottom
        branches = (0, 1) if is_pair(s, l, m, n) else (None,)
        for branch in branches:
            mode_at_spin = named.ModeAtSpin(Mode(s, l, m, n, branch), sheet.a)
            try:
                omega, separation = named.solve(mode_at_spin, CURVE_DIGITS)
            except AccuracyError:
                # The solver lost the curve, so use its Im ω at a = 0, which is about -n/4.
                if -n / 4 > bottom:
                    misses = 0
                continue
            if complex(omega).imag > bottom:
                misses = 0
            if not sheet.rectangle.holds(omega):
                continue
            sheet_separation = sheet.rough(omega)
            if abs(sheet_separation - separation) < SAME_SEPARATION:
                frequencies[mode_at_spin] = complex(omega)
            else:
                notes.append(
                    f"The curve n = {n} also ends in the rectangle, and is not counted: it has "
                    "gone round a branch point of A, and so belongs to another l here."
                )
    return frequencies


def _located(
    sheet: AngularSheet, counted: winding.Winding, notes: list[str]
) -> list[named.ModeAtSpin]:
    """Locate the modes that were counted: first on the overtones' curves, and then by winding.

    The results are only starting points, which `_solve` refines and may prove. `notes` gains any
    remarks for the user.
    """
    with guessing(), working(LOCATING_BITS):
        on_curves = _on_curves(sheet, notes)
        modes = list(on_curves)
        for omega in winding.missing(sheet, sheet.rectangle, counted, list(on_curves.values())):
            mode = Mode(sheet.s, sheet.l, sheet.m, overtone_like(omega))
            separation = complex(sheet.rough(acb(omega)))
            modes.append(_Located(mode, sheet.a, omega, separation))
        return modes


def _solve(mode_at_spin: named.ModeAtSpin, digits: int, prove: bool) -> _Solved:
    """Solve for a mode's ω and A, with or without a proof."""
    with watching() as trail:
        if prove:
            balls = enclose(lambda: list(named.prove(mode_at_spin)), digits, costly=True)
        else:
            balls = list(named.solve(mode_at_spin, digits))
    return _Solved(mode_at_spin, balls, trail.evidence)


def check_complete(sheet: AngularSheet, count: int, modes: list[list[acb]]) -> None:
    """Refuse a list of (ω, A) that is not `count` distinct modes of the sheet, in its rectangle."""
    for omega, separation in modes:
        if not (sheet.rectangle.holds(omega) and sheet.holds(omega, separation)):
            raise AccuracyError("a mode that was found is not in the rectangle, or has another l")
    frequencies = [omega for omega, _ in modes]
    if any(one.overlaps(other) for one, other in combinations(frequencies, 2)):
        raise AccuracyError("two of the modes that were found cannot be told apart")
    if len(modes) != count:
        raise AccuracyError(f"the rectangle's count is {count}, but {len(modes)} modes were found")


def _entry(values: Values, solved: _Solved, digits: int) -> Entry:
    """Return a mode's n, ω, A and branch. `values` holds the s, l, m and a of the search.

    ω and A carry parameters that would compute them again: n, or else a guess `near` the mode.
    """
    n = branch = None
    if not isinstance(solved.mode_at_spin, _Located):
        n = solved.mode_at_spin.mode.n
        branch = solved.mode_at_spin.mode.branch
    if n is not None and solved.omega.real > 0:  # as a parameter, n cannot name a mirror mode
        inputs = {**values, "n": n, "branch": branch}
    else:
        inputs = {**values, "near": f"{solved.omega:.10f}"}

    def value_of(name: str, ball: acb) -> Value:
        return Case(catalogue.quantity(name), dict(inputs)).value(ball, solved.evidence, digits)

    omega, separation = solved.balls
    return n, value_of("omega", omega), value_of("separation", separation), branch


def _count(
    search: ModeSearch, rectangle: Rectangle, prove: bool
) -> tuple[AngularSheet, winding.Winding]:
    """Count a rectangle's modes by winding, and again with a proof if asked.

    Return the sheet of A and the count, or refuse a rectangle that has an obstacle.
    """
    try:
        with _round_the_edge("winding", rectangle) as done:
            sheet, count = search.survey(rectangle, done)
        if prove:
            with _round_the_edge("proving the count", rectangle) as done, seen_from(rectangle):
                count = count._replace(modes=counting.count(sheet, done))
        else:
            note_estimate()  # the winding alone proves nothing, so the count is only `converged`
    except OBSTACLES as error:
        raise search.refusal(rectangle, error) from None
    return sheet, count


def census(
    values: Values, rectangle: Rectangle, digits: int, prove: bool
) -> tuple[list[Entry], list[str]]:
    """Count and solve a rectangle's modes, for the s, l, m and a in `values`.

    Return an entry for each mode, the least damped first, and notes for the user.
    """
    s, l, m = (as_index(values[name]) for name in "slm")
    sheet, count = _count(ModeSearch(s, l, m, values["a"]), rectangle, prove)

    notes: list[str] = []
    modes = []
    with progress("solving the modes", count.modes) as advance:
        for mode_at_spin in _located(sheet, count, notes):
            modes.append(_solve(mode_at_spin, max(digits, LEAST_DIGITS), prove))
            advance()
    with working(bits(LEAST_DIGITS + GUARD)):
        check_complete(sheet, count.modes, [mode.balls for mode in modes])

    modes.sort(key=lambda mode: -mode.omega.imag)
    if is_mirrored(rectangle):
        modes = [mode.mirror_image() for mode in modes]
    entries = [_entry(values, mode, digits) for mode in modes]
    if any(n is not None for n, *_ in entries):
        whose = "those of the mirror modes at -m, and are " if is_mirrored(rectangle) else ""
        notes.append(
            f"The overtone numbers are {whose}from following curves; kerrsp certify proves one."
        )
    return entries, notes
