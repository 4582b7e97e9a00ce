"""A table of a simulation's samples, as the arguments of a `Snapshot`."""

from collections.abc import Mapping, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..audit.tables import fields, formats, opening, selection
from ..audit.tables.fields import Field
from ..audit.tables.sheet import Cells, Sheet, listed
from ..errors import InputError
from ..numbers import parameters
from ..numbers.numerals import Numeral, shorten
from ..quantities.angular import ANGLE
from ..runs import files

#: The columns that give each sample's place, and those of its values.
PLACES, VALUES = ("time", "rho", "j", "u", "theta"), ("psi", "dpsi")
#: The columns that must be the same in every row.
CONSTANTS = "s", "m", "a"


class Samples(NamedTuple):
    """The arguments of a `Snapshot`, and a note on each part of the file that was not used."""

    arguments: dict[str, Any]
    notes: list[str]


def _name(field: Field) -> str | None:
    """Name a field as `Snapshot` does. An audit knows psi as a waveform, and τ as a form of ω."""
    if field.target and field.target.form == "tau":
        return "time"
    if field.target and "ringdown_waveform" in field.target.quantities:
        return "psi"
    return field.name


def _by_name(sheet: Sheet, columns: Sequence[str]) -> dict[str, Field]:
    """Find the fields that a projection uses, after the option --columns."""
    chosen = selection.select(sheet, selection.parse(columns))
    known = {k: x for k, x in enumerate(chosen.columns) if x and not x.is_left_out}
    found: dict[str, Field] = {}
    for field in fields.gather(known, chosen.renamed):
        name = _name(field)
        if name not in (*PLACES, *VALUES, *CONSTANTS) or field.first.capital:
            continue
        if field.problem or name in found:
            why = field.problem or f"two columns give {name}"
            raise InputError(f"{sheet.where}: {why}; choose with --columns")
        if any(x.absolute or x.pi or x.horizon for x in field.columns.values()):
            raise InputError(f"{sheet.where}: {name} is needed whole, with at most a plain factor")
        if field.first.part == "im":
            raise InputError(f"{sheet.where}: {name} has an imaginary part, and no real one")
        if name in VALUES and len(field.columns) == 1 and field.first.part == "re":
            raise InputError(
                f"{sheet.where}: {name} has a real part, and no imaginary one; "
                f"if it is real, call the column {name}"
            )
        found[name] = field
    return found


def _number(field: Field, where: str, row: list[str]) -> complex:
    """Read a field's number in one row, in any of the forms that an audit reads."""
    try:
        number = field.read(row, is_value=False)
    except InputError as error:
        raise InputError(f"{where}: {error}") from None
    if number is None:
        raise InputError(f"{where}: {next(iter(field.headings.values()))} is missing")
    if isinstance(number, Numeral):
        return complex(float(number.re), float(number.im))
    return complex(number)


def _numbers(field: Field, name: str, rows: Sequence[Cells]) -> Any:
    """Read a field in every row."""
    if all(column.factor == 1 for column in field.columns.values()):
        with suppress(ValueError):  # plain decimals, which most files hold, are read at once
            parts = [np.array([row[k] for _, row in rows], dtype=float) for k in field.columns]
            numbers = parts[0] + 1j * parts[-1] if len(parts) == 2 else parts[0]
            if np.isfinite(numbers).all():
                return numbers
    return np.array([_number(field, f"{name}, line {line}", row) for line, row in rows])


def _constant(name: str, column: Any, given: Mapping[str, str]) -> object:
    """Take a parameter from a column. It must have one value, which agrees with the command's."""
    values = set(np.real(column).tolist())
    if len(values) > 1:
        raise InputError(f"the file has several values of {name}; give each its own file")
    (value,) = values
    if name in given and complex(parameters.exact(name, given[name])) != value:
        raise InputError(f"the file has {name} = {value:g}, and the command {shorten(given[name])}")
    return given.get(name, value)


def _cosine(theta: Any, has_u: bool) -> Any:
    """Convert θ to u = cos θ."""
    if has_u:
        raise InputError("both u and theta give the angle; choose with --columns")
    if abs(theta).max() > float(ANGLE.high):
        raise InputError(f"theta is in radians, from 0 to π, and not {abs(theta).max():g}")
    return np.cos(theta)


def _arguments(
    sheet: Sheet, name: str, used: Mapping[str, Field], given: Mapping[str, str]
) -> dict[str, Any]:
    """Read the used fields, and join them with the command's words."""
    rows = list(sheet.rows())
    for line, row in rows:
        if len(row) != sheet.width:
            raise InputError(f"{name}, line {line}: {len(row)} cells, and not {sheet.width}")
    arguments: dict[str, Any] = dict(given)
    for key in given.keys() & set(PLACES):
        if key in used:
            raise InputError(f"{key} is both a column and given on the command line")
        arguments[key] = complex(parameters.exact(key, given[key]))
    for key, field in used.items():
        column = _numbers(field, name, rows)
        arguments[key] = _constant(key, column, given) if key in CONSTANTS else column
    if "theta" in arguments:
        arguments["u"] = _cosine(arguments.pop("theta"), has_u="u" in arguments)
    if missing := [key for key in CONSTANTS if key not in arguments]:
        raise InputError(f"project needs {', '.join(missing)}, as in s=-2 m=2 a=0.7")
    lacking = [key for key in ("time", "rho", "psi") if key not in arguments]
    if lacking or not arguments.keys() & {"j", "u"}:
        have = listed(sheet.headings) if sheet.headings else "not named"
        raise InputError(
            f"{sheet.where}: there is no column {(lacking or ['j or u'])[0]} (they are {have}). "
            "Name the columns with --columns, or give one value, as in time=0 or j=2"
        )
    return arguments


def read(
    target: str, given: Mapping[str, str], columns: Sequence[str], dataset: str | None
) -> Samples:
    """Read a file or a stream as an audit does. `given` holds the command's name=value words."""
    with ExitStack() as stack:
        path = Path(target)
        if target == "-" or files.is_stream(path):
            path = stack.enter_context(opening.spooled(target))
        sheet = formats.open_sheet(path, dataset, selection.hints(selection.parse(columns), None))
        used = _by_name(sheet, columns)
        arguments = _arguments(sheet, str(path), used, given)
    positions = {k for field in used.values() for k in field.columns}
    unused = [x for k, x in enumerate(sheet.headings or []) if k not in positions]
    notes = [f"Columns that are not used: {listed(unused)}."] if unused else []
    if sheet.passed_over.count:
        notes.append(f"Passed over: {'; '.join(sheet.passed_over.first)}.")
    return Samples(arguments, notes)
