"""The work of `kerrsp eval`."""

import json
import sys
from collections import Counter
from contextlib import AbstractContextManager, nullcontext
from itertools import islice
from typing import TYPE_CHECKING

from ..errors import InputError
from ..progress import clock

if TYPE_CHECKING:
    from ..engine import Case, Value
    from ..engine.grid import Grid

#: How many cases of a grid are held in memory at once, and so can share their work.
AT_ONCE = 20_000


def explanation(name: str) -> str:
    """Write the help text for one quantity."""
    from ..audit.guides.cases import audit_cases
    from ..quantities import catalogue

    quantity = catalogue.quantity(name)
    options = {
        "--digits": f"right digits; {quantity.usual_digits} by default.",
        "--method": f"{', '.join(quantity.routes)}; the first is the default.",
        "--prove, --no-prove": "prove or fail; do not try.",
    }
    # A parameter that has a default is shown in brackets.
    words = [
        f"[{key}=…]" if quantity.may_lack(key, ()) else f"{key}=…" for key in quantity.required
    ]
    parts = [
        f"Usage: kerrsp eval {name} {' '.join(words)} [OPTIONS]",
        quantity.definition,
        f"Parameters:\n{quantity.describe(options)}",
    ]
    if cases := audit_cases([name]):
        parts.append(f"Example: kerrsp eval {cases[0]}")
    return "\n\n".join(parts)


def _show_tally(grid: "Grid", counts: Counter[str], digits: int, as_json: bool) -> None:
    """Print a grid's notes, its counts if some points have no value, and its weakest evidence.

    `counts` has the number of points by outcome: a value's evidence, or why there is no value.
    """
    lines = list(grid.notes)
    with_value = counts["enclosed"] + counts["converged"]
    if with_value < grid.count:
        tally = ", ".join(f"{count} {outcome}" for outcome, count in counts.items())
        lines.append(f"{grid.count} points: {tally}")
    if with_value and not as_json:
        evidence = "converged" if counts["converged"] else "enclosed"
        lines.append(f"{digits} digits, {evidence}")
    for line in lines:
        print(line, file=sys.stderr)


def _show_grid(
    grid: "Grid", digits: int, method: str | None, as_json: bool, prove: bool | None
) -> int:
    """Print each point's value, or on standard error why it has none. Give the exit status."""
    from ..engine import Case, Value, bulk
    from ..engine.grid import case_at
    from ..numbers.parameters import spell

    (quantity,) = grid.quantities
    quantity.route(method).check_prove(prove)
    grid.check_not_empty()
    # Each line of output names only the parameters that do not have one value over the whole grid.
    varied = [name for name in grid.names if len(grid.axes.get(name, ())) != 1]
    counts = Counter[str]()
    points = grid.points()
    while batch := list(islice(points, AT_ONCE)):
        cases = [case_at(quantity, point) for point in batch]
        valid = [case for case in cases if isinstance(case, Case)]
        outcomes = bulk.attempt(valid, digits, method, prove)  # lazy: a value or an error for each
        for point, case in zip(batch, cases, strict=True):
            where = " ".join(f"{name}={spell(point[name])}" for name in varied if name in point)
            if not isinstance(case, Case):  # a Refusal: the point is no case of this quantity
                counts[case.kind] += 1
                print(f"{where}: {case.kind}: {case.reason}", file=sys.stderr)
                continue
            with clock(f"{quantity.name} {where}"):
                value = next(outcomes)
            if isinstance(value, Value):
                counts[value.evidence] += 1
                print(json.dumps(value.to_json()) if as_json else f"{where} {value}", flush=True)
            else:
                counts["failed"] += 1
                print(f"{where}: failed: {value}", file=sys.stderr)
    _show_tally(grid, counts, digits, as_json)
    return 1 if counts["failed"] else 0


def _shared(
    grid: "Grid", settings: dict[str, object], workers: int | None, scheduler: str | None
) -> AbstractContextManager[None]:
    """Give the context in which to evaluate: for a sum over an orbit's modes, one with workers.

    `settings` identify the sum, so that it can resume. Refuse workers for any other quantity.
    """
    quantity = grid.quantities[0]
    is_sum_over_modes = quantity.pace.step != 0  # only such sums have the pace accuracy.BY_STEPS
    is_of_orbit = "p" in quantity.accepted  # an orbit's semi-latus rectum
    if is_sum_over_modes and is_of_orbit:
        from ..runs import long_sums, runner

        return long_sums.shared(runner.Pool(workers, scheduler), settings)
    if workers or scheduler:
        raise InputError("eval shares out only an orbit's totals; kerrsp table shares out any grid")
    return nullcontext()


def _lines(case: "Case", value: "Value") -> list[str]:
    """Format a value with a line for each entry, after its label if it has one."""
    if case.quantity.scalar or not value:  # one number, or a list with no entries
        lines = [str(value)]
    else:
        lines = [str(entry) for entry in value]
    if value.labels:
        return [f"{label} = {line}" for label, line in zip(value.labels, lines, strict=True)]
    return lines


def show(
    quantity: str,
    assignments: list[str],
    digits: str | None = None,
    method: str | None = None,
    as_json: bool = False,
    prove: bool | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> int:
    """Print a value on standard output and its evidence on standard error. Give the exit status."""
    from ..engine import Case
    from ..engine.grid import Grid
    from ..numbers import parameters
    from ..quantities import catalogue

    chosen = catalogue.quantity(quantity)
    grid = Grid([chosen], parameters.assignments(assignments))
    if digits is None:
        digits = str(chosen.usual_digits)
    # A long sum that was stopped resumes only if these are the same.
    settings: dict[str, object] = {
        "quantity": quantity,
        "grid": sorted(assignments),
        "digits": digits,
        "method": method,
    }
    with _shared(grid, settings, workers, scheduler):
        if grid.combinations > 1:
            return _show_grid(grid, parameters.digit_count(digits), method, as_json, prove)
        point = {name: values[0] for name, values in grid.axes.items()}
        case = Case(chosen, point)
        with clock(quantity):
            value = case.evaluate(digits, method, prove)
    if as_json:
        print(json.dumps(value.to_json()))
        return 0
    print("\n".join(_lines(case, value)), flush=True)
    print(*grid.notes, f"{value.digits} digits, {value.evidence}", sep="\n", file=sys.stderr)
    return 0
