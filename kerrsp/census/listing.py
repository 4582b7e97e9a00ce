"""The list of a rectangle's modes: as many as were counted, with overtone numbers where known."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import combinations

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

#: No more curves are followed once this many in a row end below the rectangle. One that is lost is
#: taken to end as damped as it starts, near Im ω = -n/4.
PATIENCE = 3
#: Modes are told from the edge and from each other at this many digits, even if fewer are printed.
LEAST_DIGITS = 20
#: A followed curve belongs to the rectangle's l if its A agrees with the sheet's to within this.
SAME_SEPARATION = 1e-8
Entry = tuple[int | None, Value, Value, int | None]


@dataclass(frozen=True)
class _Located(named.ModeAtSpin):
    """A mode that the winding found and no curve reached. Its n only measures the damping."""

    omega: complex
    separation: complex

    def seed(self) -> Node:
        return Node(math.asin(self.a), self.omega, self.separation)


@contextmanager
def _round_the_edge(label: str, rectangle: Rectangle) -> Iterator[Callable[[float], None]]:
    """Show a progress bar for the rectangle's perimeter, and yield what advances it by a length."""
    perimeter = 2 * float(rectangle.diagonal.re + rectangle.diagonal.im)
    with progress(label, 100) as advance:
        yield lambda length: advance(100 * length / perimeter)


def _on_curves(sheet: AngularSheet, notes: list[str]) -> dict[named.ModeAtSpin, complex]:
    """Follow the overtones' curves from a = 0, and return each that ends in the rectangle."""
    s, l, m, found, misses = sheet.s, sheet.l, sheet.m, dict[named.ModeAtSpin, complex](), 0
    for n in range(int(OVERTONE.high) + 1):
        if misses == PATIENCE:
            break
        misses += 1
        for branch in (0, 1) if is_pair(s, l, m, n) else (None,):
            mode_at_spin = named.ModeAtSpin(Mode(s, l, m, n, branch), sheet.a)
            try:
                omega, separation = named.solve(mode_at_spin, 8)
            except AccuracyError:
                misses = 0 if -n / 4 > sheet.rectangle.bottom else misses
                continue
            misses = 0 if complex(omega).imag > sheet.rectangle.bottom else misses
            if not sheet.rectangle.holds(omega):
                continue
            if abs(sheet.rough(omega) - separation) < SAME_SEPARATION:
                found[mode_at_spin] = complex(omega)
            else:
                notes.append(
                    f"The curve n = {n} also ends in the rectangle, and is not counted: it has "
                    "gone round a branch point of A, and so belongs to another l here."
                )
    return found


def _located(
    sheet: AngularSheet, around: winding.Winding, notes: list[str]
) -> list[named.ModeAtSpin]:
    with guessing(), working(100):
        known = _on_curves(sheet, notes)
        found = [*known]
        for omega in winding.missing(sheet, sheet.rectangle, around, [*known.values()]):
            mode = Mode(sheet.s, sheet.l, sheet.m, overtone_like(omega))
            found.append(_Located(mode, sheet.a, omega, complex(sheet.rough(acb(omega)))))
        return found


def _solved(mode_at_spin: named.ModeAtSpin, digits: int, prove: bool) -> tuple[list[acb], Evidence]:
    with watching() as trail:
        if prove:
            found = enclose(lambda: [*named.prove(mode_at_spin)], digits, costly=True)
        else:
            found = [*named.solve(mode_at_spin, digits)]
    return found, trail.evidence


def check_complete(sheet: AngularSheet, count: int, modes: list[list[acb]]) -> None:
    """Refuse a list that is not of `count` distinct modes of the sheet, inside its rectangle."""
    if not all(sheet.rectangle.holds(x[0]) and sheet.holds(*x) for x in modes):
        raise AccuracyError("a mode that was found is not in the rectangle, or has another l")
    if any(x[0].overlaps(y[0]) for x, y in combinations(modes, 2)):
        raise AccuracyError("two of the modes that were found cannot be told apart")
    if len(modes) != count:
        raise AccuracyError(f"the rectangle's count is {count}, but {len(modes)} modes were found")


def _entry(
    values: Values,
    mode_at_spin: named.ModeAtSpin,
    balls: list[acb],
    evidence: Evidence,
    digits: int,
) -> Entry:
    """Return a mode's n, ω, A and branch. ω and A carry parameters that would compute them."""
    mode = mode_at_spin.mode
    n, branch = (None, None) if isinstance(mode_at_spin, _Located) else (mode.n, mode.branch)
    omega = complex(balls[0])
    is_named = n is not None and omega.real > 0
    name = {"n": n, "branch": branch} if is_named else {"near": f"{omega:.10f}"}
    parts = [
        Case(quantity, {**values, **name}).value(ball, evidence, digits)
        for quantity, ball in zip(
            (catalogue.quantity("omega"), catalogue.quantity("separation")), balls, strict=True
        )
    ]
    return n, parts[0], parts[1], branch


def census(
    values: Values, rectangle: Rectangle, digits: int, prove: bool
) -> tuple[list[Entry], list[str]]:
    """Count and solve a rectangle's modes. Return them least damped first, with notes."""
    s, l, m = (as_index(values[name]) for name in "slm")
    search, notes = ModeSearch(s, l, m, values["a"]), list[str]()
    try:
        with _round_the_edge("winding", rectangle) as done:
            sheet, around = search.survey(rectangle, done)
        if prove:
            with _round_the_edge("proving the count", rectangle) as done, seen_from(rectangle):
                around = around._replace(modes=counting.count(sheet, done))
        else:
            note_estimate()
    except OBSTACLES as error:
        raise search.refusal(rectangle, error) from None
    modes = []
    with progress("solving the modes", around.modes) as advance:
        for mode_at_spin in _located(sheet, around, notes):
            modes.append((mode_at_spin, *_solved(mode_at_spin, max(digits, LEAST_DIGITS), prove)))
            advance()
    with working(bits(LEAST_DIGITS + GUARD)):
        check_complete(sheet, around.modes, [balls for _, balls, _ in modes])
    entries = []
    for mode_at_spin, balls, evidence in sorted(modes, key=lambda x: -complex(x[1][0]).imag):
        if is_mirrored(rectangle):
            balls = [mirrored(ball, part) for part, ball in enumerate(balls)]
        entries.append(_entry(values, mode_at_spin, balls, evidence, digits))
    if any(n is not None for n, *_ in entries):
        of = "those of the mirror modes at -m, and are " if is_mirrored(rectangle) else ""
        notes.append(
            f"The overtone numbers are {of}from following curves; kerrsp certify proves one."
        )
    return entries, notes
