"""The work of `kerrsp eval`. It needs no typer, which takes longer to load than a mode to prove."""

import inspect
import json
import re
import sys
from itertools import islice
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ..engine.grid import Grid

#: The cases of a grid that are held in memory, and can share their work.
AT_ONCE = 20_000
_SWITCHES = {
    "--json": ("as_json", True),
    "--prove": ("prove", True),
    "--no-prove": ("prove", False),
}
_VALUED = ("--digits", "--method")


def parse_plain(words: list[str]) -> dict[str, Any] | None:
    """The arguments of `show` for a well-formed eval. Help and every mistake are left to typer."""
    if words[:1] != ["eval"]:
        return None
    found: dict[str, Any] = {}
    plain, rest = [], iter(words[1:])
    for word in rest:
        if word in _SWITCHES:
            found.update([_SWITCHES[word]])
        elif word in _VALUED and (value := next(rest, None)) is not None:
            found[word.removeprefix("--")] = value
        elif word.startswith("-"):
            return None
        else:
            plain.append(word)
    return found | {"quantity": plain[0], "assignments": plain[1:]} if plain else None


def explanation(name: str) -> str:
    """A quantity's docstring, reworded for the command line."""
    from ..engine import catalogue

    entry = catalogue.quantity(name)
    text = inspect.cleandoc(entry.function.__doc__ or "").partition("\n\n>>>")[0]
    text = re.sub(
        r"(?m)^    (digits|method): ", r"    --\1: ", text.replace("Args:", "Parameters:")
    )
    text = re.sub(
        r"(?m)^    prove: .*", "    --prove, --no-prove: prove or fail; do not try.", text
    )
    usage = " ".join(f"{key}=…" for key in entry.required)
    example = (
        f"\n\nExample: kerrsp eval {name} {words[0]}"
        if (words := [*entry.standard, *entry.golden])
        else ""
    )
    return f"Usage: kerrsp eval {name} {usage} [OPTIONS]\n\n{text}{example}"


def _show_grid(
    grid: "Grid", digits: int, method: str | None, as_json: bool, prove: bool | None
) -> None:
    """A line for each case, with the parameters that vary."""
    from ..engine import bulk

    cases, evidence = grid.cases(), "enclosed"
    varied = [name for name, values in grid.axes.items() if len(values) > 1] + ["branch"]
    while some := list(islice(cases, AT_ONCE)):
        for value in bulk.evaluate(some, digits, method, prove):
            where = (f"{k}={x}" for k, x in value.parameters.items() if k in varied)
            print(json.dumps(value.to_json()) if as_json else " ".join([*where, str(value)]))
            evidence = evidence if value.evidence == "enclosed" else value.evidence
    if not as_json:
        print(f"{digits} digits, {evidence}", file=sys.stderr)


def show(
    quantity: str,
    assignments: list[str],
    digits: str = "64",
    method: str | None = None,
    as_json: bool = False,
    prove: bool | None = None,
) -> None:
    """Print a value on standard output, and its evidence on standard error."""
    from ..engine import catalogue
    from ..engine.case import Case
    from ..engine.grid import Grid
    from ..numbers import parameters

    given = parameters.assignments(assignments)
    grid = Grid.read(catalogue.quantity(quantity), given)
    if grid.count > 1:
        _show_grid(grid, parameters.digit_count(digits), method, as_json, prove)
        return
    case = Case(quantity, next(grid.points()))
    value = case.evaluate(digits, method, prove)
    if as_json:
        print(json.dumps(value.to_json()))
        return
    lines = [str(value)] if case.quantity.scalar or not value else list(map(str, value))
    if value.labels:
        lines = [f"{label} = {line}" for label, line in zip(value.labels, lines, strict=True)]
    print("\n".join(lines), flush=True)
    print(f"{value.digits} digits, {value.evidence}", file=sys.stderr)
