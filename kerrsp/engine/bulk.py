"""Many cases at once. A line of cases, which differ in one parameter only, may share its work."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress

from flint import acb

from ..errors import KerrspError
from ..numbers.evidence import watching
from ..numbers.precision import held_digits, working
from ..numbers.value import Value
from .case import Case
from .interpolating import interpolated
from .quantity import Quantity
from .sweep import Analytic, Sweep

#: Fewer cases than this on a line are computed one by one.
SHORTEST_LINE = 4
#: A ball from a sweep is accepted if it holds this many digits more than are printed.
SPARE_DIGITS = 1


def _lines(cases: Sequence[Case], waiting: Iterable[int], parameter: str) -> list[list[int]]:
    """Group the waiting cases' positions into lines along `parameter`, and drop the short lines."""
    lines: defaultdict[object, list[int]] = defaultdict(list)
    for position in waiting:
        if parameter in (values := cases[position].values):
            lines[*(item for item in values.items() if item[0] != parameter)].append(position)
    return [line for line in lines.values() if len(line) >= SHORTEST_LINE]


def _along(
    sweep: Sweep | Analytic, cases: Sequence[Case], digits: int, prove: bool
) -> list[Value | None]:
    """Sweep one line of cases. Give None for a value that lacks digits or a demanded proof."""
    with suppress(KerrspError), working(64), watching() as trail:  # each case then fails alone
        if isinstance(sweep, Analytic):
            balls: Sequence[acb | None] = interpolated(sweep, cases, digits)
        else:
            points = [case.values[sweep.parameter] for case in cases]
            function = sweep.proved if prove and sweep.proved else sweep.function
            balls = function(cases[0].record(), points, digits)
        if not (prove and trail.estimated):
            return [
                case.value(ball, trail.evidence, digits)
                if ball is not None and held_digits(ball) >= digits + SPARE_DIGITS
                else None
                for case, ball in zip(cases, balls, strict=True)
            ]
    return [None] * len(cases)


def _sweeps(
    cases: Sequence[Case], prove: bool = False
) -> Iterator[tuple[Sweep | Analytic, list[int]]]:
    """Yield disjoint lines of cases, each with its sweep. The sweep with the longest goes first."""
    by_quantity: defaultdict[Quantity, dict[int, None]] = defaultdict(dict)
    for position, case in enumerate(cases):
        by_quantity[case.quantity][position] = None
    for quantity, waiting in by_quantity.items():
        first, last = cases[next(iter(waiting))].values, cases[next(reversed(waiting))].values
        untried = sorted(
            quantity.usable_sweeps(prove),
            key=lambda x: first.get(x.parameter) == last.get(x.parameter),
        )
        while untried and len(waiting) >= SHORTEST_LINE:
            options = []
            for sweep in untried:
                lines = _lines(cases, waiting, sweep.parameter)
                options.append((max(map(len, lines), default=0), sweep, lines))
                if options[-1][0] == len(waiting):  # no other can be longer
                    break
            _, sweep, lines = max(options, key=lambda option: option[0])
            untried.remove(sweep)
            for line in lines:
                yield sweep, line
                for position in line:
                    del waiting[position]


def _each_swept(cases: Sequence[Case], digits: int, prove: bool = False) -> Iterator[Value | None]:
    """Yield each case's value from a sweep, or None. A line is computed when first needed."""
    lines = {min(line): (sweep, line) for sweep, line in _sweeps(cases, prove)}
    ready: dict[int, Value | None] = {}
    for position in range(len(cases)):
        if position in lines:
            sweep, line = lines.pop(position)
            values = _along(sweep, [cases[k] for k in line], digits, prove)
            ready.update(zip(line, values, strict=True))
        yield ready.pop(position, None)


def swept(cases: Sequence[Case], digits: int) -> list[Value | None]:
    """Return each case's value from a sweep, or None if no sweep gives it."""
    return list(_each_swept(cases, digits))


def attempt(
    cases: Sequence[Case], digits: int, method: str | None, prove: bool | None
) -> Iterator[Value | KerrspError]:
    """Yield each case's value, or its error. A proof is made only if asked for, or if free."""
    quantities = {case.quantity for case in cases}
    is_plain = all(x.route(method) is x.route(None) for x in quantities)
    found = _each_swept(cases, digits, bool(prove)) if is_plain else [None] * len(cases)
    for case, value in zip(cases, found, strict=True):
        try:
            yield case.evaluate(digits, method, bool(prove)) if value is None else value
        except KerrspError as error:
            yield error
