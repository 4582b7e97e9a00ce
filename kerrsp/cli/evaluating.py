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
    usage = " ".join(
        f"[{key}=…]" if quantity.may_lack(key, ()) else f"{key}=…" for key in quantity.required
    )
    parts = [f"Usage: kerrsp eval {name} {usage} [OPTIONS]", quantity.definition]
    parts += [f"Parameters:\n{quantity.describe(options)}"]
    return "\n\n".join(parts + [f"Example: kerrsp eval {case}" for case in audit_cases([name])[:1]])


def _show_grid(
    grid: "Grid", digits: int, method: str | None, as_json: bool, prove: bool | None
) -> int:
    """Print a line for each point: its value, or on standard error why it has none."""
    from ..engine import Case, Value, bulk
    from ..engine.grid import case_at
    from ..numbers.parameters import spell

    (quantity,), points, counts = grid.quantities, grid.points(), Counter[str]()
    quantity.route(method).check_prove(prove)
    grid.check_not_empty()
    varied = [name for name in grid.names if len(grid.axes.get(name, ())) != 1]
    while some := [(point, case_at(quantity, point)) for point in islice(points, AT_ONCE)]:
        outcomes = bulk.attempt([x for _, x in some if isinstance(x, Case)], digits, method, prove)
        for point, case in some:
            where = " ".join(f"{name}={spell(point[name])}" for name in varied if name in point)
            if not isinstance(case, Case):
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
    lines = list(grid.notes)
    if counts["enclosed"] + counts["converged"] < grid.count:
        lines.append(f"{grid.count} points: {', '.join(f'{n} {x}' for x, n in counts.items())}")
    if not as_json:
        lines.append(f"{digits} digits, {'converged' if counts['converged'] else 'enclosed'}")
    sys.stderr.writelines(f"{line}\n" for line in lines)
    return 1 if counts["failed"] else 0


def _shared(
    grid: "Grid", settings: dict[str, object], workers: int | None, scheduler: str | None
) -> AbstractContextManager[None]:
    """Share out a sum over an orbit's modes. Refuse workers for a quantity that cannot use them."""
    quantity = grid.quantities[0]
    if quantity.pace.step and "p" in quantity.accepted:
        from ..runs import long_sums, runner

        return long_sums.shared(runner.Pool(workers, scheduler), settings)
    if workers or scheduler:
        raise InputError("eval shares out only an orbit's totals; kerrsp table shares out any grid")
    return nullcontext()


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

    grid = Grid([catalogue.quantity(quantity)], parameters.assignments(assignments))
    digits = str(grid.quantities[0].usual_digits) if digits is None else digits
    settings: dict[str, object] = {"quantity": quantity, "grid": sorted(assignments)}
    settings |= {"digits": digits, "method": method}
    with _shared(grid, settings, workers, scheduler):
        if grid.combinations > 1:
            return _show_grid(grid, parameters.digit_count(digits), method, as_json, prove)
        case = Case(grid.quantities[0], {name: values[0] for name, values in grid.axes.items()})
        with clock(quantity):
            value = case.evaluate(digits, method, prove)
    if as_json:
        print(json.dumps(value.to_json()))
        return 0
    lines = [str(value)] if case.quantity.scalar or not value else list(map(str, value))
    if value.labels:
        lines = [f"{label} = {line}" for label, line in zip(value.labels, lines, strict=True)]
    print("\n".join(lines), flush=True)
    print(*grid.notes, f"{value.digits} digits, {value.evidence}", sep="\n", file=sys.stderr)
    return 0
