"""Fields: the one or two columns that hold each parameter or value of a table."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property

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
        """Describe what the columns print of the value `target`: each one's part and factors.

        Return () if they print the whole complex value with no factor. A heading's sign is left
        out, since `_cell` has already undone it.
        """
        parts = []
        for column in self.columns.values():
            kind = column.part
            # A form is a real function of the value, such as τ; but "solution" only marks R or dR.
            if target.form not in (None, "solution"):
                kind = target.form
            elif kind is None and len(self.columns) == 2:
                kind = "re"  # as omega is, beside omega_im
            parts.append(Part(kind, abs(column.factor), column.pi, column.absolute))
        is_whole = parts in ([Part()], [Part("re"), Part("im")])
        return () if is_whole else tuple(parts)

    def text(self, row: Sequence[str]) -> str:
        """Return the field's first cell in a row, or "" if all its cells mean "missing".

        Return "?" if only the first is empty, so that the field still counts as filled in.
        """
        if all(MISSING.fullmatch(row[position]) for position in self.columns):
            return ""
        return row[next(iter(self.columns))] or "?"

    def _cell(self, position: int, text: str, is_value: bool) -> Numeral | Exact | None:
        """Read one cell, and undo its heading's sign, and any factor on a parameter.

        Return None for a missing cell, and NaN for a word in place of a value. A value is not
        divided by its factor, since it is judged by its printed figures. `view` reports that factor
        instead.
        """
        column = self.columns[position]
        heading = shorten(self.headings[position])
        try:
            number = cells.number(text if is_value else cells.unmarked(text))
        except InputError as error:
            if MISSING.fullmatch(text):
                return None
            # A word has no digit, and does not open with =, as a spreadsheet's formula does.
            if is_value and not re.search(r"\d|^=", text):
                return numerals.NAN
            if not is_value and cells.RATIO.fullmatch(text):
                return parameters.exact(self.title, text) * (1 / column.factor)
            raise InputError(f"in the column {heading}, {error}") from None
        if number.im and (column.part or len(self.columns) > 1):
            raise InputError(f"the column {heading} holds the complex {shorten(text)}")
        if not is_value and not number.finite:
            raise InputError(f"the parameter {self.title} is not a finite number")
        if not is_value and abs(column.factor) != 1:
            return parameters.exact(self.title, number) * (1 / column.factor)
        if column.factor < 0:
            return replace(number, re=number.re.copy_negate(), im=number.im.copy_negate())
        return number

    @cached_property
    def _signs(self) -> dict[int, bool]:
        """Tell, by position, whether a column is negated. Give none if a column has a factor."""
        if any(abs(column.factor) != 1 for column in self.columns.values()):
            return {}
        return {position: column.factor < 0 for position, column in self.columns.items()}

    def plain(self, row: Sequence[str]) -> Numeral | None:
        """Read the field's number as `read` does, if its cells are plain decimals; or give None."""
        parts = []
        for position, is_negated in self._signs.items():
            if not cells.DECIMAL.fullmatch(row[position]):
                return None
            part = Decimal(row[position])
            parts.append(part.copy_negate() if is_negated else part)
        return Numeral(*parts) if parts else None  # type: ignore[arg-type]

    def read(self, row: Sequence[str], is_value: bool) -> Numeral | Exact | None:
        """Read the field's number in a row, as a value or a parameter. None if it is missing."""
        parts = [self._cell(position, row[position], is_value) for position in self.columns]
        if len(parts) == 1:
            return parts[0]
        real, imaginary = parts
        if is_value and None in parts:
            return None
        if imaginary is None:  # a parameter may be real in some rows
            return real
        if real is None:
            raise InputError(f"only one part of {self.title} is filled in")
        if isinstance(real, Numeral) and isinstance(imaginary, Numeral):
            return numerals.join(real, imaginary)
        return Exact(
            parameters.exact(self.title, real).re, parameters.exact(self.title, imaginary).re
        )


def _rank(column: Column) -> tuple[bool, ...]:
    """Rank a column among rivals for one number. The lowest rank wins.

    A column that --columns chose comes first. Next in weight are having no modulus bars, being
    spelt just as the parameter is, having no factor, and naming a part.
    """
    is_exact = not column.name or (column.spelling == column.name and not column.capital)
    is_modulus = column.absolute and not column.part
    # False sorts first, so each entry is a drawback, and the gravest comes first.
    return not column.is_chosen, is_modulus, not is_exact, column.is_scaled, not column.part


def _best_field(rivals: Mapping[int, Column], headings: Sequence[str]) -> Field:
    """Make a field of the best column for each part of one number, from among rival columns.

    `rivals` and `headings` go by position. A tie is kept as the field's `problem`.
    """
    best, problem = {}, ""
    for is_imaginary in (False, True):
        ranks = {k: _rank(x) for k, x in rivals.items() if (x.part == "im") == is_imaginary}
        winners = [k for k in ranks if ranks[k] == min(ranks.values())]
        if winners:
            best[winners[0]] = rivals[winners[0]]
        if len(winners) > 1:
            numbers = " and ".join(str(k + 1) for k in winners)
            problem = f"{headings[winners[0]]} has more than one column: {numbers}"
    # `best` has at most two columns, and the imaginary part comes last.
    (position, first), *others = best.items()
    if others and not first.part:
        # A column with no Re is the real part only if it is spelt like the imaginary one.
        _, imaginary = others[0]
        if first.absolute or imaginary.spelling != first.spelling:
            best = {position: first}  # it stands alone, as omega does beside w_i
    return Field(first.name, first.target, best, {k: headings[k] for k in best}, problem)


def _is_namesake(column: Column, best: Column) -> bool:
    """Tell whether a lone letter, such as w beside omega, only happens to name the same thing.

    `best` is the column that was preferred to `column`. A namesake is dropped, whereas a second
    column with the same heading makes a field of its own.
    """
    is_letter = len(column.spelling) == 1 and not (column.part or column.is_chosen)
    return is_letter and (column.spelling, column.capital) != (best.spelling, best.capital)


def gather(columns: Mapping[int, Column], headings: Sequence[str]) -> list[Field]:
    """Group columns into fields. Of several fields for one number, the best named comes first."""
    groups: dict[object, dict[int, Column]] = {}
    for position, column in columns.items():
        groups.setdefault(column.name or column.target, {})[position] = column
    fields = []
    for rivals in groups.values():
        while rivals:
            best = _best_field(rivals, headings)
            fields.append(best)
            rest = {k: x for k, x in rivals.items() if k not in best.columns}
            rivals = {k: x for k, x in rest.items() if not _is_namesake(x, best.first)}
    return fields


@dataclass(frozen=True)
class CellKinds:
    """What kind of cells a table's fields hold, in any of its rows."""

    rows: Callable[[], Iterator[tuple[int, list[str]]]]

    def _cells(self, field: Field) -> Iterator[tuple[Column, str]]:
        """Yield each cell of a field that is meant as a number, with its column."""
        for _, row in self.rows():
            for position, column in field.columns.items():
                if position < len(row) and cells.is_number(row[position]):
                    yield column, row[position]

    def _numbers(self, field: Field) -> Iterator[tuple[Column, Numeral]]:
        """Yield each number of a field that can be read, with its column."""
        for column, text in self._cells(field):
            if cells.is_readable(text):
                yield column, cells.number(text)

    def has_number(self, field: Field) -> bool:
        """Tell whether some cell of a field is meant as a number."""
        return next(self._cells(field), None) is not None

    def has_nonzero(self, field: Field) -> bool:
        """Tell whether some cell of a field is a number other than 0."""
        return any(x.re or x.im for _, x in self._numbers(field))

    def is_blank(self, position: int) -> bool:
        """Tell whether a column holds nothing but words, empty cells and zeros."""
        alone = Field(name=None, target=None, columns={position: Column()}, headings={})
        return not self.has_nonzero(alone)

    def is_complex(self, field: Field) -> bool:
        """Tell whether a field has an imaginary part that is not always 0."""
        # A column of imaginary parts holds them as real numbers.
        return any(x.re if column.part == "im" else x.im for column, x in self._numbers(field))
