"""Headings whose meaning depends on the table around them: E, Q, Lambda, mu and tau."""

import math
import re
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace

from ...engine import Values
from ...errors import InputError
from ...quantities import catalogue
from ..guides import physics
from ..guides.index import GUIDES
from . import cells, headings
from .fields import CellKinds
from .headings import Column

Columns = Sequence[Column | None]

#: Q is a row's own quality factor if it is within this share of Re ω/(-2 Im ω).
SAME_QUALITY = 0.1


def _with_entries(columns: Columns, names: Sequence[str], given: Collection[str]) -> Columns:
    """Read E or Omega_r as an entry of a vector, in a table that names an orbit and no mode."""

    def entry(column: Column | None, name: str, quantity: str) -> Column | None:
        found = headings.as_entry(name, quantity)
        if found is None or (column and column.is_left_out):
            return column
        return replace(found, is_chosen=bool(column and column.is_chosen))

    for quantity, guide in GUIDES.items():
        others = (x for x in names if x != "Q")  # beside a circle, a Q alone is a charge
        is_circle = {"a", "r"} <= {*given} and any(headings.as_entry(x, quantity) for x in others)
        is_given = set(guide.quantity.required) <= {*given} or is_circle
        if guide.headings.entries and is_given and not {"l", "m"} & {*given}:
            columns = [entry(*pair, quantity) for pair in zip(columns, names, strict=True)]
    return columns


def _rates(row: Sequence[str], columns: Columns, kinds: CellKinds) -> dict[str, float]:
    """Read |Re ω| and |Im ω| from a row, as far as its columns ω, f and τ give them."""
    found: dict[str, float] = {}
    for k, column in enumerate(columns):
        with suppress(InputError, IndexError, ZeroDivisionError):
            form = column and column.target and column.target.form
            if column and (column.name == "omega" or form in ("f", "tau")):
                cell, unit = cells.number(row[k]), float(column.factor) * math.pi**column.pi
                size = abs(float(cell.re) / unit)
                if form:
                    found |= {"re": 2 * math.pi * size} if form == "f" else {"im": 1 / size}
                else:
                    found[column.part or "re"] = size
                    found |= {"im": abs(float(cell.im) / unit)} if k in kinds.imaginary else {}
    return found


def _is_quality_factor(position: int, columns: Columns, kinds: CellKinds, is_mode: bool) -> bool:
    """Tell whether most cells of a column are Re ω/(-2 Im ω), or supply a mode's missing part."""
    fitting = 0
    for row in kinds.rows:
        rates = _rates(row, columns, kinds)
        with suppress(InputError, IndexError, ZeroDivisionError):
            if not (quality := float(cells.number(row[position]).re)):
                return False
            if len(rates) == 2:
                fitting += abs(2 * quality * rates["im"] / rates["re"] - 1) < SAME_QUALITY
            else:
                fitting += is_mode and bool(rates)
    return 2 * fitting >= len(kinds.rows)


def _is_holes(position: int, columns: Columns, kinds: CellKinds, is_mode: bool) -> bool:
    """Tell whether Q or Lambda can be the black hole's: real, at most 1, and beside a value."""

    def is_value(x: Column) -> bool:
        is_target = bool(x.target) and (not x.name or x.capital or x.name == "f")
        return is_target or x.name == "value" or (x.name == "omega" and is_mode)

    column, others = columns[position], (x for k, x in enumerate(columns) if x and k != position)
    if not column or column.part or position not in kinds.numeric:
        return False
    is_small = position not in kinds.imaginary and position not in kinds.above_one
    return is_small and any(map(is_value, others))


def _physics(
    position: int, name: str, columns: Columns, given: Collection[str], kinds: CellKinds
) -> Column | None:
    """Read a column as the field's mass, the charge or Λ, if the table suggests so."""
    column = columns[position]
    if column and column.name == physics.FIELD_MASS.name and column.target:
        rivals = [x for x in columns if x and x.target == column.target and not x.name]
        is_mixing = column.part or ("j" in given and not rivals)
        return replace(column, name=None) if is_mixing else replace(column, target=None)
    if not (column and _is_holes(position, columns, kinds, "n" in given)):
        return column
    if re.search("Lambda|Λ", name) and column.spelling == "lambda":
        seen = [row[position] for row in kinds.rows if position < len(row)]
        if "c" in given and len(set(seen)) == len(seen) > 1:  # it varies with c, as λ does
            return column
        return Column(physics.COSMOLOGICAL.name, spelling=physics.COSMOLOGICAL.name)
    is_carter = {"p", "x"} <= {*given} or any(x and x.target and x.target.entry for x in columns)
    is_q = column.spelling == "q" and column.capital and not is_carter
    if is_q and not _is_quality_factor(position, columns, kinds, "n" in given):
        return Column(physics.CHARGE.name, spelling=physics.CHARGE.name)
    return column


def _has_initial_data(columns: Columns, fixed: Values) -> bool:
    """Tell whether a table is of a ringdown: by its slicing, or by the quantity that it names."""
    said = [x for x in (*columns, headings.read(str(fixed.get("quantity", "")))) if x]
    targets = (x.target for x in said if x.target and not (x.name or x.target.form))
    names = {*fixed, *(x.name for x in said)}
    names |= {
        key for x in targets for name in x.quantities for key in catalogue.quantity(name).accepted
    }
    return "slicing" in names


def _of_ringdown(column: Column | None, name: str, has_time: bool) -> Column | None:
    """Read f and g as the data's polynomials, mu as the field's mass, and tau or u as the time."""
    if name in ("f", "g") and not (column and (column.is_chosen or column.is_left_out)):
        return Column(name, spelling=name)
    if column and column.spelling in ("tau", "u") and not has_time:
        return replace(column, name="time", target=None)
    return replace(column, target=None) if column and column.name == "mu" else column


def settle(columns: Columns, names: Sequence[str], fixed: Values, kinds: CellKinds) -> Columns:
    """Decide what such headings mean here. `names` are the headings, after --columns."""
    if _has_initial_data(columns, fixed):
        has_time = any(x and x.spelling == "time" for x in columns)
        columns = [_of_ringdown(x, name, has_time) for x, name in zip(columns, names, strict=True)]
    given = {*fixed, *(x.name for x in columns if x and x.name and not x.capital)}
    columns = _with_entries(columns, names, given)
    return [_physics(k, name, columns, given, kinds) for k, name in enumerate(names)]
