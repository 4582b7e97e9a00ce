"""Fields: the one or two columns that hold each parameter or value of a table."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from ...errors import InputError
from ...numbers import numerals, parameters
from ...numbers.exact import Exact
from ...numbers.numerals import Numeral, shorten
from ..judge.views import Part, View
from . import cells
from .headings import Column, Target

#: Cells that say that a value is missing. Any other word in its place is a failure to compute it.
MISSING = re.compile(r"-*|–|—|n/?a|none|null|\\[lc]?dots|\.\.\.", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Field:
    """A parameter `name` or a `target`, with its columns by position, the real part first."""

    name: str | None
    target: Target | None
    columns: Mapping[int, Column]
    #: The headings of its columns, for messages.
    headings: Mapping[int, str]
    #: Why the field cannot be read, which matters only if the field turns out to be needed.
    problem: str = ""

    @property
    def first(self) -> Column:
        """Return the column of the field's real part, or its only column."""
        return next(iter(self.columns.values()))

    @property
    def title(self) -> str:
        """Name the field for a message."""
        return self.name or re.sub(r"(?i)_(re|im)$", "", next(iter(self.headings.values())))

    def view(self, target: Target) -> View:
        """Say what the field's columns print of a value; () if all of it, but for a sign."""
        form = target.form if target.form != "solution" else None
        unnamed = "re" if len(self.columns) == 2 else None
        parts = tuple(
            Part(form or c.part or unnamed, abs(c.factor), c.pi, c.absolute)
            for c in self.columns.values()
        )
        return () if parts in ((Part(),), (Part("re"), Part("im"))) else parts

    def text(self, row: Sequence[str]) -> str:
        """Return the field's first cell in a row, or "" if all its cells mean "missing"."""
        if all(MISSING.fullmatch(row[position]) for position in self.columns):
            return ""
        return row[next(iter(self.columns))] or "?"

    def _cell(self, position: int, text: str, is_value: bool) -> Numeral | Exact | None:
        column, heading = self.columns[position], shorten(self.headings[position])
        try:
            read = cells.number(text)
        except InputError as error:
            if MISSING.fullmatch(text):
                return None
            if is_value and not re.search(r"\d|^=", text):
                return numerals.NAN
            if not is_value and cells.RATIO.fullmatch(text):
                return parameters.exact(self.title, text) * (1 / column.factor)
            raise InputError(f"in the column {heading}, {error}") from None
        if read.im and (column.part or len(self.columns) > 1):
            raise InputError(f"the column {heading} holds the complex {shorten(text)}")
        if not is_value and not read.finite:
            raise InputError(f"the parameter {self.title} is not a finite number")
        if not is_value and abs(column.factor) != 1:
            return parameters.exact(self.title, read) * (1 / column.factor)
        if column.factor < 0:
            return replace(read, re=read.re.copy_negate(), im=read.im.copy_negate())
        return read

    def read(self, row: Sequence[str], is_value: bool) -> Numeral | Exact | None:
        """Read the field's number in a row, or None. Divide a parameter by its heading's factor."""
        real, *rest = (self._cell(position, row[position], is_value) for position in self.columns)
        if not rest or (rest[0] is None and (real is None or not is_value)):
            return real
        if real is None or rest[0] is None:
            raise InputError(f"only one part of {self.title} is filled in")
        if isinstance(real, Numeral) and isinstance(rest[0], Numeral):
            return numerals.join(real, rest[0])
        return Exact(*(parameters.exact(self.title, part).re for part in (real, rest[0])))


def _rank(column: Column) -> tuple[bool, ...]:
    """Rank a column among rivals for one number. The lowest wins, as the most plainly named."""
    is_exact = not column.name or (column.spelling == column.name and not column.capital)
    is_modulus = column.absolute and not column.part
    return not column.is_chosen, is_modulus, not is_exact, column.is_scaled, not column.part


def _field(rivals: Mapping[int, Column], headings: Sequence[str]) -> Field:
    """Make a field of the best column for each part of one number, from among rival columns."""
    best, problem = {}, ""
    for is_imaginary in (False, True):
        ranks = {k: _rank(x) for k, x in rivals.items() if (x.part == "im") == is_imaginary}
        if winners := [k for k in ranks if ranks[k] == min(ranks.values())]:
            best[winners[0]] = rivals[winners[0]]
        if len(winners) > 1:
            numbers = " and ".join(str(k + 1) for k in winners)
            problem = f"{headings[winners[0]]} has more than one column: {numbers}"
    (position, first), *others = best.items()
    if others and not first.part and (first.absolute or others[0][1].spelling != first.spelling):
        best = {position: first}  # such as omega beside w_i
    return Field(first.name, first.target, best, {k: headings[k] for k in best}, problem)


def gather(columns: Iterable[tuple[int, Column]], headings: Sequence[str]) -> list[Field]:
    """Group columns into fields. A column is left out if another gives its number better."""
    rivals: dict[object, dict[int, Column]] = {}
    for position, column in columns:
        rivals.setdefault(column.name or column.target, {})[position] = column
    return [_field(group, headings) for group in rivals.values()]


@dataclass(frozen=True)
class CellKinds:
    """What the first rows of a table show of its columns, by position."""

    numeric: Collection[int]
    #: The columns that have a nonzero cell, and the columns that have a cell with Im ≠ 0.
    nonzero: Collection[int]
    imaginary: Collection[int]
    #: The columns with a cell whose real part is above 1.
    above_one: Collection[int]
    rows: Sequence[Sequence[str]]

    @classmethod
    def of(cls, rows: Sequence[Sequence[str]]) -> "CellKinds":
        """Classify the columns by the cells of some rows."""
        texts = [cell for row in rows for cell in enumerate(row)]
        found = [(k, cells.number(text)) for k, text in texts if cells.is_readable(text)]
        numeric = {k for k, text in texts if cells.is_number(text)}
        nonzero = {k for k, x in found if x.re or x.im}
        above_one = {k for k, x in found if x.finite and x.re > 1}
        return cls(numeric, nonzero, {k for k, x in found if x.im}, above_one, rows)

    def is_complex(self, field: Field) -> bool:
        """Tell whether a field has an imaginary part that is not always 0."""
        return any(
            k in (self.nonzero if x.part == "im" else self.imaginary)
            for k, x in field.columns.items()
        )
