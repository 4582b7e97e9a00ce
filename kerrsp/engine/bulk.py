"""Many cases at once. Those that differ in one parameter alone may share their work."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress

from ..errors import KerrspError
from ..numbers.evidence import watching
from ..numbers.precision import held_digits, working
from ..numbers.value import Value
from .case import Case

#: Fewer cases than this on a line are computed one by one.
SHORTEST_LINE = 4
#: A swept ball is taken if it holds this many digits more than are printed.
SPARE_DIGITS = 2


def _lines(cases: Sequence[Case]) -> Iterator[list[int]]:
    """The positions of cases that differ only in the parameter that their quantity can sweep."""
    lines: defaultdict[object, list[int]] = defaultdict(list)
    for position, case in enumerate(cases):
        if sweep := case.quantity.sweep:
            others = (item for item in case.values.items() if item[0] != sweep.parameter)
            lines[case.quantity.name, *others].append(position)
    return (line for line in lines.values() if len(line) >= SHORTEST_LINE)


def swept(cases: Sequence[Case], digits: int) -> list[Value | None]:
    """The values that a fast path gives, and None for the others."""
    found: list[Value | None] = [None] * len(cases)
    for line in _lines(cases):
        entry = cases[line[0]].quantity
        assert entry.sweep is not None
        points = [cases[position].values[entry.sweep.parameter] for position in line]
        with suppress(KerrspError), working(64), watching() as trail:  # each case will say why
            balls = entry.sweep.function(cases[line[0]].record(), points, digits)
            for position, ball in zip(line, balls, strict=True):
                if ball is not None and held_digits(ball) >= digits + SPARE_DIGITS:
                    found[position] = cases[position].value(ball, trail.evidence, digits)
    return found


def attempt(
    cases: Sequence[Case], digits: int, method: str | None, prove: bool | None
) -> Iterator[Value | KerrspError]:
    """Yield each case's value, or its error. A proof is made only if asked for, or if free."""
    is_plain = not prove and all(
        case.quantity.route(method) is case.quantity.route(None) for case in cases
    )
    for case, value in zip(
        cases, swept(cases, digits) if is_plain else [None] * len(cases), strict=True
    ):
        try:
            yield case.evaluate(digits, method, bool(prove)) if value is None else value
        except KerrspError as error:
            yield error
