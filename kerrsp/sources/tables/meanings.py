"""Headings whose meaning depends on the table around them: E, Q, Lambda and mu."""

import re
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace

from ...engine import physics
from ...errors import InputError
from ...quantities import catalogue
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

    for quantity, guide in catalogue.GUIDES.items():
        if guide.headings.entries and set(guide.quantity.required) <= {*given} and "l" not in given:
            columns = [entry(*pair, quantity) for pair in zip(columns, names, strict=True)]
    return columns


def _form(column: Column | None) -> str | None:
    return column.target.form if column and column.target else None


def _is_quality_factor(position: int, columns: Columns, kinds: CellKinds, has_n: bool) -> bool:
    """Tell whether a column gives the damping of a frequency, and agrees with any that does too."""
    omega = {x.part: k for k, x in enumerate(columns) if x and x.name == "omega"}
    forms = {_form(x): k for k, x in enumerate(columns)}
    is_whole = omega.get(None) in kinds.imaginary
    if not (is_whole or {"re", "im"} <= omega.keys()):
        return has_n and bool(omega.keys() - {"im"} or "f" in forms)
    agreeing = 0
    for row in kinds.rows:
        with suppress(InputError, IndexError, ZeroDivisionError):
            first = cells.number(row[omega[None if is_whole else "re"]])
            damping = first.im if is_whole else cells.number(row[omega["im"]]).re
            ratio = 2 * float(cells.number(row[position]).re) * float(damping) / float(first.re)
            agreeing += abs(abs(ratio) - 1) < SAME_QUALITY
    return 2 * agreeing >= len(kinds.rows)


def _is_holes(position: int, columns: Columns, kinds: CellKinds) -> bool:
    """Tell whether Q or Lambda can belong to the hole: it is real, at most 1, and not alone."""
    column, others = columns[position], (x for k, x in enumerate(columns) if k != position)
    if not column or column.part or position not in kinds.numeric:
        return False
    is_small = position not in kinds.imaginary and position not in kinds.above_one
    return is_small and any(x and (x.target or x.name in ("omega", "value")) for x in others)


def _physics(
    position: int, name: str, columns: Columns, given: Collection[str], kinds: CellKinds
) -> Column | None:
    """Read one column as a parameter of the physics, or leave it as it is."""
    column = columns[position]
    if column and column.name == physics.FIELD_MASS.name and column.target:
        rivals = [x for x in columns if x and x.target == column.target and not x.name]
        is_mixing = column.part or ("j" in given and not rivals)
        return replace(column, name=None) if is_mixing else replace(column, target=None)
    if not (column and _is_holes(position, columns, kinds)):
        return column
    if re.search("Lambda|Λ", name) and column.spelling == "lambda":
        return Column(physics.COSMOLOGICAL.name, spelling=physics.COSMOLOGICAL.name)
    is_carter = {"p", "x"} <= {*given}
    is_q = column.spelling == "q" and column.capital and not is_carter
    if is_q and not _is_quality_factor(position, columns, kinds, "n" in given):
        return Column(physics.CHARGE.name, spelling=physics.CHARGE.name)
    return column


def settle(
    columns: Columns, names: Sequence[str], fixed: Collection[str], kinds: CellKinds
) -> Columns:
    """Give each such column its meaning. `names` are the headings, after --columns."""
    given = {*fixed, *(x.name for x in columns if x and x.name and not x.capital)}
    columns = _with_entries(columns, names, given)
    return [_physics(k, name, columns, given, kinds) for k, name in enumerate(names)]
