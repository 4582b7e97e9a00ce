"""Many cases at once. A line of cases, which differ in one parameter only, may share its work.

A large job first takes the compiled path. What that leaves goes to Arb, where a sweep computes a
whole line. A case is known by its position in `cases`, and is "waiting" until it has
been put on a line.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import TypeVar

from flint import acb

from .. import compiled
from ..errors import KerrspError
from ..numbers.evidence import watching
from ..numbers.precision import held_digits, working
from ..numbers.value import Value
from .case import BASE_BITS, Case
from .interpolating import interpolated
from .quantity import Quantity
from .sweep import Analytic, Sweep

T = TypeVar("T")
#: Fewer cases than this on a line are computed one by one.
SHORTEST_LINE = 4
#: A ball from a sweep is accepted if it holds this many digits more than are printed.
SPARE_DIGITS = 1


def _lines(cases: Sequence[Case], waiting: Iterable[int], parameter: str) -> list[list[int]]:
    """Group the waiting cases' positions into lines along `parameter`, and drop the short lines."""
    lines: defaultdict[object, list[int]] = defaultdict(list)
    for position in waiting:
        values = cases[position].values
        if parameter in values:
            held_fixed = tuple((name, value) for name, value in values.items() if name != parameter)
            lines[held_fixed].append(position)
    return [line for line in lines.values() if len(line) >= SHORTEST_LINE]


def _run_sweep(
    sweep: Sweep | Analytic, cases: Sequence[Case], digits: int, prove: bool
) -> Sequence[acb | None]:
    """Compute a ball, or None, for each case of one line."""
    if isinstance(sweep, Analytic):
        return interpolated(sweep, cases, digits)
    function = sweep.function
    if prove and sweep.proved:
        function = sweep.proved
    points = [case.values[sweep.parameter] for case in cases]
    return function(cases[0].record(), points, digits)


def _along(
    sweep: Sweep | Analytic, cases: Sequence[Case], digits: int, prove: bool
) -> list[Value | None]:
    """Sweep one line of cases. Give None for a value that lacks digits or a demanded proof.

    If the sweep raises, all are None. The caller can then compute each case alone, and get that
    case's own value or error.
    """
    no_values: list[Value | None] = [None] * len(cases)
    with suppress(KerrspError), working(BASE_BITS), watching() as trail:
        balls = _run_sweep(sweep, cases, digits, prove)
        if prove and trail.estimated:
            return no_values
        values: list[Value | None] = []
        for case, ball in zip(cases, balls, strict=True):
            if ball is not None and held_digits(ball) >= digits + SPARE_DIGITS:
                values.append(case.value(ball, trail.evidence, digits))
            else:
                values.append(None)
        return values
    return no_values


def _longest_sweep(
    sweeps: Sequence[Sweep | Analytic], cases: Sequence[Case], waiting: Collection[int]
) -> tuple[Sweep | Analytic, list[list[int]]]:
    """Choose the sweep with the longest line of waiting cases. Return it, and all its lines.

    Of sweeps that tie, the first wins.
    """
    best_sweep = sweeps[0]
    best_lines: list[list[int]] = []
    best_length = 0
    for sweep in sweeps:
        lines = _lines(cases, waiting, sweep.parameter)
        length = max(map(len, lines), default=0)
        if length > best_length:
            best_sweep = sweep
            best_lines = lines
            best_length = length
        if length == len(waiting):  # this line holds every case, so no other sweep can beat it
            break
    return best_sweep, best_lines


def _sweeps(
    cases: Sequence[Case], prove: bool = False
) -> Iterator[tuple[Sweep | Analytic, list[int]]]:
    """Yield (sweep, positions) for disjoint lines of cases. Sweeps with longer lines go first."""
    # The positions are the keys of a dict, which serves as an ordered set.
    by_quantity: defaultdict[Quantity, dict[int, None]] = defaultdict(dict)
    for position, case in enumerate(cases):
        by_quantity[case.quantity][position] = None
    for quantity, waiting in by_quantity.items():
        first = cases[min(waiting)].values
        last = cases[max(waiting)].values
        untried = quantity.usable_sweeps(prove)
        # A parameter that differs between the first and last cases is the likeliest to give a line,
        # so its sweep goes first (False sorts before True).
        untried.sort(key=lambda sweep: first.get(sweep.parameter) == last.get(sweep.parameter))
        while untried and len(waiting) >= SHORTEST_LINE:
            sweep, lines = _longest_sweep(untried, cases, waiting)
            untried.remove(sweep)
            for line in lines:
                yield sweep, line
                for position in line:
                    del waiting[position]


def _each_swept(cases: Sequence[Case], digits: int, prove: bool = False) -> Iterator[Value | None]:
    """Yield each case's value from a sweep, or None. A line is computed when first needed."""
    line_starting_at = {min(line): (sweep, line) for sweep, line in _sweeps(cases, prove)}
    ready: dict[int, Value | None] = {}
    for position in range(len(cases)):
        if position in line_starting_at:
            sweep, line = line_starting_at.pop(position)
            values = _along(sweep, [cases[k] for k in line], digits, prove)
            ready.update(zip(line, values, strict=True))
        yield ready.pop(position, None)


def _filled(
    values: Sequence[Value | None],
    compute: Callable[[list[Case]], Iterator[T]],
    cases: Sequence[Case],
) -> Iterator[Value | T]:
    """Yield each value, or where that is None, what `compute` gives for its case."""
    lacking = [case for case, value in zip(cases, values, strict=True) if value is None]
    outcomes = compute(lacking)
    return (next(outcomes) if value is None else value for value in values)


def may_compile(quantity: Quantity, method: str | None, prove: bool | None) -> bool:
    """Tell whether the compiled path may stand in. It never does for a proof or a second route."""
    return not prove and quantity.route(method) is quantity.route(None)


def by_compiled_path(cases: Sequence[Case], digits: int, job: int = 0) -> list[Value | None]:
    """Give each case's value from the compiled path, or None.

    If the cases are only a part of a job, then `job` is the number of its cases.
    """
    values: list[Value | None] = [None] * len(cases)
    alike: defaultdict[tuple[Quantity, tuple[str, ...]], list[int]] = defaultdict(list)
    waiting = dict.fromkeys(range(len(cases)))
    if digits > compiled.MOST_DIGITS:  # it gives only starts, and a sweep needs none
        for _, line in _sweeps(cases):
            for position in line:
                del waiting[position]
    for position in waiting:
        alike[cases[position].quantity, tuple(cases[position].values)].append(position)
    for (quantity, names), positions in alike.items():
        is_of_use = digits <= compiled.MOST_DIGITS or quantity.start
        if is_of_use and compiled.serves(quantity.name, names, max(job, len(positions))):
            from .compiling import values_of

            found = values_of([cases[k] for k in positions], digits)
            for position, value in zip(positions, found, strict=True):
                values[position] = value
    return values


def swept(cases: Sequence[Case], digits: int) -> list[Value | None]:
    """Return each case's value from a sweep, or None if no sweep gives it."""
    return list(_each_swept(cases, digits))


def by_fast_paths(cases: Sequence[Case], digits: int) -> list[Value | None]:
    """Return each case's value from the compiled path or from a sweep, or else None."""
    values = by_compiled_path(cases, digits)
    return list(_filled(values, partial(_each_swept, digits=digits), cases))


def in_arb(
    cases: Sequence[Case], digits: int, method: str | None = None, prove: bool = False
) -> Iterator[Value | KerrspError]:
    """Yield each case's value, or its error, without the compiled path."""
    quantities = {case.quantity for case in cases}
    is_reference = all(quantity.route(method) is quantity.route(None) for quantity in quantities)
    swept_values: Iterable[Value | None] = [None] * len(cases)
    if is_reference:  # sweeps replace only the default route, and never another that was asked for
        swept_values = _each_swept(cases, digits, prove)
    for case, value in zip(cases, swept_values, strict=True):
        try:
            if value is None:
                value = case.evaluate(digits, method, prove)
            yield value
        except KerrspError as error:
            yield error


def attempt(
    cases: Sequence[Case], digits: int, method: str | None, prove: bool | None, job: int = 0
) -> Iterator[Value | KerrspError]:
    """Yield each case's value, or its error. `job` is as for `by_compiled_path`.

    Here `prove=None` means False, unlike for a single case. A value may still come out `enclosed`,
    if its route makes no estimate.
    """
    values: list[Value | None] = [None] * len(cases)
    if all(may_compile(quantity, method, prove) for quantity in {case.quantity for case in cases}):
        values = by_compiled_path(cases, digits, job)
    return _filled(values, partial(in_arb, digits=digits, method=method, prove=bool(prove)), cases)
