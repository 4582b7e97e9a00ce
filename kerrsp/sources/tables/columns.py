"""What the columns of a table mean together, and the claims that one row makes."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

from ...engine import Values
from ...engine.quantity import Quantity
from ...errors import InputError
from ...judging.claims import Claim, Terms
from ...judging.conventions import Dialect
from ...judging.views import Part, View
from ...numbers import numerals, parameters
from ...numbers.exact import Exact
from ...numbers.numerals import NAN, Numeral, shorten
from ...numbers.parameters import suggest
from ...quantities import catalogue
from . import cells, headings
from .headings import WORDS, Column, Target
from .sheet import listed

#: Cells that say that a value is missing. Any other word in its place is a failure to compute it.
_MISSING = re.compile(r"-*|–|—|n/?a|none|null|\\[lc]?dots|\.\.\.", re.IGNORECASE)
#: Parameters that are real for a black hole, so that parts such as A_re belong to a value.
_REAL = ("a", "r", "s")
_RATIO = re.compile(r"[+-]?\d+/\d+")


class Lacking(InputError):
    """No column or word gives a parameter that a value needs."""


@dataclass
class Field:
    """The one or two columns that hold a number or a word, by their positions."""

    name: str
    columns: dict[int, Column] = field(default_factory=dict)
    target: Target | None = None
    #: Whether it is judged, and whether other values take it as a parameter.
    is_value: bool = False
    is_input: bool = False
    most_digits: float = math.inf

    @property
    def view(self) -> View:
        """Nothing, if its cells are the value but for a sign."""
        form = self.target.form if self.target and self.target.form != "solution" else None
        columns = sorted(self.columns.values(), key=lambda c: c.part == "im")
        paired = len(columns) == 2
        parts = tuple(
            Part(form or c.part or ("re" if paired else None), abs(c.factor), c.pi, c.absolute)
            for c in columns
        )
        return () if parts in ((Part(),), (Part("re"), Part("im"))) else parts


def _entries(column: Column) -> list[Quantity]:
    names = column.target.quantities if column.target else ()
    return [catalogue.quantity(name) for name in names if name in catalogue.GUIDES]


def _polynomials(names: Sequence[str]) -> set[str]:
    """The columns of polynomials. A lone f is a frequency, so all of a quantity's must be there."""
    quantities = catalogue.QUANTITIES.values()
    groups = ({x.name for x in q.parameters if x.kind == "polynomial"} for q in quantities)
    return {name for group in groups if group <= set(names) for name in group}


def _resolve_letters(columns: list[Column], fixed: Values) -> list[Column]:
    """Tell a from A, r from R and m from M. A capital is the small letter, if that is lacking."""
    letters = [c for c in columns if len(c.name or "") == 1 and (c.target or c.name == "m")]
    others = [c for c in columns if c not in letters and c.target]
    others = [c for c in others if c.name != "omega"] or others
    others += [c for c in letters if c.part and c.capital]
    entries = [entry for column in others for entry in _entries(column)]
    anything = any(c.name == "value" for c in columns)  # its quantity may differ from row to row

    def resolved(column: Column) -> Column:
        name = column.name or ""
        has_twin = name in fixed or any(
            c.name == name and not c.part for c in columns if c is not column
        )
        if name == "m":
            return replace(column, name="mass") if column.capital and has_twin else column
        if column.part and name in _REAL:
            is_value = all("s" in entry.accepted for entry in entries)
        else:
            is_lacking = not has_twin and any(name in entry.accepted for entry in entries)
            is_value = column.capital and (bool(column.part) or not is_lacking)
        return (
            replace(column, name=None)
            if is_value and not anything
            else replace(column, target=None)
        )

    return [resolved(column) if column in letters else column for column in columns]


def _is_of_modes(target: Target | None) -> bool:
    return any("n" in entry.required for entry in _entries(Column(target=target)))


def _only_quantity(given: Values) -> str:
    """The quantity that has exactly these parameters, if there is just one."""
    plain = (x.quantity for x in catalogue.GUIDES.values() if not x.derivative_of)
    names = [x.name for x in plain if set(x.required) == set(given)]
    if len(names) != 1:
        raise InputError("a value column needs quantity=NAME, or a quantity column")
    return names[0]


def _gather(quantity: str, dialect: Dialect, given: frozenset[str]) -> tuple[list[str], list[str]]:
    """The parameters to take from a row, and those that it lacks."""
    entry, taken, missing = catalogue.quantity(quantity), list[str](), list[str]()
    for name in dialect.signature(quantity):
        ways = [(name,), entry.stand_ins[name].by] if name in entry.stand_ins else [(name,)]
        if name in entry.accepted:
            ways += [x.sources for x in entry.accepted[name].substitutes]
        if way := next((way for way in ways if given.issuperset(way)), None):
            taken += way
        else:
            missing.append(name)
    if "n" in taken and "branch" in given:
        taken.append("branch")
    return list(dict.fromkeys(taken)), missing


class Layout:
    """The columns of one table, with the names of the parameters that the command line gives."""

    def __init__(self, names: Sequence[str], fixed: Values) -> None:
        self.names, found = list(names), [headings.read(name) for name in names]
        #: Its columns of text. A polynomial is a list of coefficients.
        self.words = {*WORDS, *_polynomials(names)}
        found = [Column(x) if x in self.words else c for x, c in zip(names, found, strict=True)]
        self.ignored = [name for name, column in zip(names, found, strict=True) if column is None]
        for name in filter(headings.hides_arithmetic, self.ignored):
            raise InputError(f"the sign or factor in the heading {shorten(name)} is not understood")
        columns = _resolve_letters([column or Column("skip") for column in found], fixed)
        #: Conventions that the headings declare for every value.
        self.conventions: tuple[str, ...] = ()
        frequencies = [c for c in columns if c.name == "omega"]
        if frequencies and all(abs(c.factor) == 2 and not c.pi for c in frequencies):
            self.conventions += ("2M-omega",)
            columns = [replace(c, factor=c.factor / 2) if c in frequencies else c for c in columns]
        fields: dict[object, Field] = {}
        for position, column in enumerate(columns):
            if column.name != "skip":
                name = column.name or re.sub(r"(?i)_(re|im)$", "", names[position])
                this = fields.setdefault(
                    column.name or column.target, Field(name, {}, column.target)
                )
                this.columns[position] = column
        self.fields = list(fields.values())
        self._assign_roles(frozenset(fixed))
        self._plans: dict[object, tuple[str, Dialect, list[str]]] = {}

    def _assign_roles(self, fixed: frozenset[str]) -> None:
        for this in self.fields:
            this.is_input = next(iter(this.columns.values())).name not in (None, "value")
            this.is_value = not this.is_input
        given = fixed | {this.name for this in self.fields if this.is_input}
        for guide in catalogue.GUIDES.values():
            signed = [c for c in guide.conventions if c.signature]
            self.conventions += tuple(
                c.name
                for c in signed
                if set((c.signature or "").split()) - set(guide.quantity.accepted) <= given
                and c.name not in self.conventions
            )
        # A column that is both a parameter and a quantity, ω, is judged in a table of modes.
        values = [this for this in self.fields if this.is_value]
        of_modes = not values or ("n" in given and any(_is_of_modes(x.target) for x in values))
        for this in self.fields:
            if this.is_input and this.target and of_modes:
                this.is_value = True
                this.is_input = not this.view and all(
                    c.part != "im" or len(this.columns) == 2 for c in this.columns.values()
                )
            self._check(this, fixed)
        if not any(this.is_value for this in self.fields):
            raise InputError("no column holds a value to check, such as omega_re and omega_im")
        for name in fixed - headings.parameter_names() - set(WORDS):
            hint = suggest(name, sorted(headings.parameter_names()))
            raise InputError(f"there is no parameter {shorten(name)}; {hint}")

    def _check(self, this: Field, fixed: frozenset[str]) -> None:
        parts = sorted(c.part or "whole" for c in this.columns.values())
        if len(parts) > 1 and parts not in (["im", "re"], ["im", "whole"]):
            raise InputError(f"{this.name} has more than one column")
        if not this.is_value:
            if parts == ["im"]:
                raise InputError(f"{this.name} needs both _re and _im")
            if any(c.pi or c.absolute for c in this.columns.values()):
                raise InputError(
                    f"the heading of the parameter {this.name} has a factor π, or bars"
                )
        if this.is_input and this.name in fixed:
            raise InputError(f"{this.name} is both a column and given on the command line")

    def _cell(self, this: Field, position: int, text: str) -> Numeral | Exact | None:
        column, heading = this.columns[position], shorten(self.names[position])
        try:
            read = cells.number(text)
        except InputError as error:
            if _MISSING.fullmatch(text):
                return None
            if this.is_value and not re.search(r"\d", text):
                return numerals.NAN
            if not this.is_value and _RATIO.fullmatch(text):
                return parameters.exact(this.name, text) * (1 / column.factor)
            raise InputError(f"in the column {heading}, {error}") from None
        if read.im and (column.part or len(this.columns) > 1):
            raise InputError(f"the column {heading} holds the complex {shorten(text)}")
        if not this.is_value and not read.finite:
            raise InputError(f"the parameter {this.name} is not a finite number")
        if not this.is_value and abs(column.factor) != 1:
            return parameters.exact(this.name, read) * (1 / column.factor)
        if column.factor < 0:
            return replace(read, re=read.re.copy_negate(), im=read.im.copy_negate())
        return read

    def read(self, this: Field, row: Sequence[str]) -> Any:
        """A field's number or word in one row, or None if it is empty."""
        if this.name in self.words:
            return row[next(iter(this.columns))] or None
        order = sorted(this.columns, key=lambda position: this.columns[position].part == "im")
        real, *rest = (self._cell(this, position, row[position]) for position in order)
        if not rest or (rest[0] is None and (real is None or not this.is_value)):
            return real
        if real is None or rest[0] is None:
            raise InputError(f"only one part of {this.name} is filled in")
        if isinstance(real, Numeral) and isinstance(rest[0], Numeral):
            return numerals.join(real, rest[0])
        return Exact(*(parameters.exact(this.name, part).re for part in (real, rest[0])))

    def _target(self, this: Field, given: Values) -> Target:
        if this.target is None:
            name = str(given.get("quantity") or _only_quantity(given))
            column = headings.read(name)
            if column is None or column.target is None:
                known = catalogue.QUANTITIES
                raise InputError(
                    f"a table cannot hold the quantity {shorten(name)}; {suggest(name, known)}"
                )
            target = column.target
        else:
            target = this.target
        if target.form != "solution":
            return target
        side = {"0": "in", "1": "up"}.get(word := str(given.get("solution")).lower(), word)
        found = headings.solution(target.quantities[0], side)
        if found is None:
            raise InputError(
                "R needs solution=in or solution=up, or such a column (0 is in, 1 is up)"
            )
        return found

    def _plan(self, this: Field, given: Values, dialect: Dialect) -> tuple[str, Dialect, list[str]]:
        """The quantity that a field holds in this row, its dialect, and its parameters."""
        target = self._target(this, given)
        view = replace(this, target=target).view
        dialect = replace(dialect.plus(*self.conventions, *target.conventions), view=view)
        # Labels name a mode exactly, and a printed ω beside them does not.
        judged = [x for x in self.fields if x.is_value and (x is this or "n" in given)]
        names = frozenset(given) - {x.name for x in judged if x.is_input}
        options = [(q, *_gather(q, dialect, names)) for q in target.quantities]
        # The fewest missing; then one that takes its parameters as they are given.
        quantity, taken, missing = min(
            options, key=lambda x: (len(x[2]), x[1] != dialect.signature(x[0]) and "c" in names)
        )
        if missing:
            raise Lacking(f"{quantity} needs {', '.join(missing)}; give a column, or name=value")
        return quantity, dialect, taken

    def claims(self, row: Sequence[str], fixed: Values, terms: Terms) -> Iterator[Claim]:
        """A claim for each field of values."""
        if len(row) != len(self.names):
            raise InputError(
                f"{len(row)} cells, where the columns are {len(self.names)}: {listed(self.names)}"
            )
        found = [(this, self.read(this, row)) for this in self.fields]
        inputs = {this.name: x for this, x in found if this.is_input and x is not None}
        if parameters.exact("M", inputs.pop("mass", 1)) != Exact(Fraction(1)):
            raise InputError(
                "the mass M is not 1. Skip that column if the values are for M = 1; for M = 1/2, "
                "also give --convention 2M-omega,2M-spin"
            )
        given = {**fixed, **inputs}
        shape = (*given, given.get("quantity"), given.get("solution"))
        for index, (this, value) in enumerate(found):
            if this.is_value:
                if (index, shape) not in self._plans:
                    self._plans[index, shape] = self._plan(this, given, terms.dialect)
                quantity, dialect, names = self._plans[index, shape]
                if not catalogue.quantity(quantity).scalar:
                    if "entry" not in given:
                        raise InputError(
                            f"{quantity} is a list of numbers, and needs an entry column"
                        )
                    dialect = replace(dialect, entry=given["entry"])
                values = {name: given[name] for name in names}
                printed = {
                    k: x for k, x in values.items() if k in inputs and isinstance(x, Numeral)
                }
                claim = Claim(quantity, values, dialect, terms.require, this.most_digits)
                yield replace(claim, value=value or NAN, is_empty=value is None, cells=printed)
