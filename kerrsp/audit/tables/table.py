"""A table of values, read as a stream of claims."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice, product
from pathlib import Path
from typing import NamedTuple

from ...engine import Values
from ...errors import InputError
from ...numbers import grids, parameters
from ...numbers.numerals import Numeral, shorten
from ...quantities import catalogue
from ..judge.claims import Claim, Terms, usable
from ..judge.requirement import ColumnSurvey
from ..judge.rounding import InputSurvey
from . import cells, formats, headings, selection
from .fields import CellKinds
from .layout import TEXT, Layout, examples
from .sheet import is_two_way, listed
from .where import RowTest

#: The rows that are looked at to tell what kind of cells each column holds.
ROWS_LOOKED_AT = 100
#: Capitals that a word of the command may use for the hole's parameters.
_WORDS = {"M": "mass", "Q": "charge"}


class Line(NamedTuple):
    """A row: where it is in the file, its cells, and the parameters that the command gives it."""

    number: int
    cells: list[str]
    fixed: Values
    #: How many rows came before it from the same line, as in a two-way table.
    offset: int = 0


@dataclass(frozen=True)
class TableOptions:
    """How the user says that a file is to be read."""

    columns: Sequence[str] = ()
    dataset: str | None = None
    where: Sequence[RowTest] = ()


def _values(name: str, raw: str) -> list[object]:
    """Expand a name=value word of the command into exact values, once for all rows."""
    if name in TEXT:
        return [raw]
    if name not in headings.parameter_names():
        hint = parameters.suggest(name, sorted(headings.parameter_names()))
        raise InputError(f"there is no parameter {shorten(name)}; {hint}")
    exact = (parameters.exact(name, x) for x in grids.expand(name, raw))
    return [x if x.integer() is None else x.integer() for x in exact]


class Table:
    """A table, which is read whole when it is opened, so that a fault in it shows at once."""

    def __init__(
        self, path: Path, words: Mapping[str, str], options: TableOptions, terms: Terms
    ) -> None:
        words = {_WORDS.get(name, name): raw for name, raw in words.items()}
        self.path, self.words, self.terms, self.where = path, words, terms, options.where
        in_order = not any("=" in name for name in options.columns)
        width = len(options.columns) if in_order else 0
        sheet = formats.open_sheet(path, options.dataset, width)
        held = headings.read(words.get("quantity", ""))
        is_part = held and held.part and is_two_way(sheet.headings or [])
        self.sheet = sheet = sheet.unfolded(words.pop("quantity") if is_part else "value")
        if not (options.columns or sheet.has_header):
            x, y = examples(words)
            raise InputError(
                f"{sheet.where}: no header above it names the {sheet.width - sheet.constants} "
                f"columns; give --columns, such as {x},{y}_re,{y}_im or {x}=1,{y}_re=4,{y}_im=5"
            )
        columns, renamed = selection.select(sheet, options.columns)
        self._counted = [name for name, raw in words.items() if raw == "row"]
        axes = {name: _values(name, raw) for name, raw in words.items() if raw != "row"}
        self._fixed = {name: values[0] for name, values in axes.items() if len(values) == 1}
        self._grid = self._rows_of({k: values for k, values in axes.items() if len(values) > 1})
        in_place = [""] * sheet.width
        if selection.is_in_order(sheet, options.columns):
            in_place[:width] = options.columns
        names = [x or y for x, y in zip(sheet.headings or in_place, in_place, strict=True)]
        kinds = CellKinds.of([row for _, row in islice(sheet.rows(), ROWS_LOOKED_AT)])
        try:
            self.layout = Layout(columns, names, words, terms, kinds, renamed)
        except InputError as error:
            raise InputError(f"{sheet.where}: {error}") from None
        #: The number of rows in the file, and the number that --where chooses.
        self.total = self.count = 0
        #: Why no row is within the domain, if none is.
        self.outside = ""
        #: The quantities that its rows hold, even those that --where leaves out.
        self.quantities: set[str] = set()
        self._survey()

    def _rows_of(self, axes: Mapping[str, list[object]]) -> list[Values] | None:
        """Give each row a point of the command's grids: side by side, or in every combination."""
        if not axes:
            return None
        count, lengths = sum(1 for _ in self.sheet.rows()), [len(x) for x in axes.values()]
        if set(lengths) != {count} and math.prod(lengths) != count:
            sizes = " and ".join(f"{name} has {len(x)} values" for name, x in axes.items())
            raise InputError(f"{self.path} has {count} rows, but {sizes}; --where chooses rows")
        side_by_side = set(lengths) == {count}
        rows = zip(*axes.values(), strict=True) if side_by_side else product(*axes.values())
        return [dict(zip(axes, values, strict=True)) for values in rows]

    def _tested(self, name: str, line: Line) -> object:
        """Return what --where tests under a name: a parameter, or else the cell so headed."""
        layout, field = self.layout, self.layout.roles.inputs.get(name)
        if name in line.fixed or (field and cells.is_number(field.text(line.cells))):
            return layout.parameter(name, line.cells, line.fixed)
        position = next(iter(field.columns)) if field else selection.position_of(name, self.sheet)
        if position is None:
            known = listed([*filter(None, layout.names), *line.fixed])
            raise InputError(f"--where names {shorten(name)}, which is none of {known}")
        return line.cells[position]

    def _is_chosen(self, line: Line) -> bool:
        if len(line.cells) != len(self.layout.names):  # `claims` reports that
            return True
        try:
            return all(test.holds(self._tested(test.name, line)) for test in self.where)
        except InputError as error:
            raise InputError(f"{self.path}, line {line.number}: {error}") from None

    def _lines(self) -> Iterator[Line]:
        line = Line(0, [], {})
        for index, (number, row) in enumerate(self.sheet.rows()):
            fixed: Values = self._fixed
            if self._grid or self._counted:
                counted = dict.fromkeys(self._counted, index)
                fixed = {**fixed, **counted, **(self._grid[index] if self._grid else {})}
            line = Line(number, row, fixed, line.offset + 1 if number == line.number else 0)
            yield line

    def __iter__(self) -> Iterator[Line]:
        """Read the chosen rows again."""
        return filter(self._is_chosen, self._lines())

    def claims(self, line: Line) -> list[Claim]:
        """List the claims of one row. An error names the file and line."""
        try:
            return list(self.layout.claims(line.cells, line.fixed))
        except InputError as error:
            raise InputError(f"{self.path}, line {line.number}: {error}") from None

    def _survey(self) -> None:
        """Count and check the rows, and learn how each column prints its numbers.

        Rows that --where leaves out still count for the printing, so --where changes no verdict.
        """
        surveys: defaultdict[tuple[int, str], ColumnSurvey] = defaultdict(ColumnSurvey)
        inputs: defaultdict[str, InputSurvey] = defaultdict(InputSurvey)
        marks: dict[int, dict[str, int]] = defaultdict(dict)
        aside, is_inside = copy(self.layout), False
        aside.plans = {}
        for line in self._lines():
            self.total += 1
            claims: list[Claim] = []
            if self._is_chosen(line):
                self.count += 1
                claims = self.claims(line)
                is_inside = is_inside or any(self._is_inside(x, line) for x in claims)
                for position, cell in enumerate(line.cells):
                    if "." in cell or cells.has_decimal_comma(cell):
                        marks[position].setdefault("." if "." in cell else ",", line.number)
            else:
                with suppress(InputError):
                    claims = [*aside.claims(line.cells, line.fixed)]
            for index, claim in enumerate(claims):
                if isinstance(claim.value, Numeral) and claim.value.finite:
                    surveys[index, claim.quantity].add(claim.value)
            for name, given in {k: x for claim in claims for k, x in claim.cells.items()}.items():
                inputs[name].add(given)
        if not self.total:
            raise InputError(f"{self.path} has no rows of numbers")
        self.quantities = {x.quantity for x in (*self.layout.plans.values(), *aside.plans.values())}
        self.outside = "" if is_inside else self.outside
        chosen = {plan.quantity for plan in self.layout.plans.values()}
        self.layout.styles = {key: x.style() for key, x in surveys.items() if key[1] in chosen}
        self.layout.input_styles = {name: x.style() for name, x in inputs.items()}
        self._check_marks(marks)
        self._check_words()
        self._check_spectrum()

    def _is_inside(self, claim: Claim, line: Line) -> bool:
        """Tell whether a claim is within the domain, and keep the first reason why one is not."""
        try:
            return bool(claim.unsupported or claim.case())
        except InputError as error:
            self.outside = self.outside or f"{self.path}, line {line.number}: {error}"
            return False

    def _check_marks(self, marks: Mapping[int, Mapping[str, int]]) -> None:
        """Refuse a mixture of decimal marks. `marks` has the first line of each, by column."""
        fields = [x for x in self.layout.used() if x.name not in TEXT]
        found = [marks.get(position, {}) for field in fields for position in field.columns]
        first = [min((x[mark] for x in found if mark in x), default=0) for mark in ".,"]
        if all(first):
            raise InputError(
                f"{self.path}, line {max(first)}: decimal commas and decimal points are "
                "mixed, so the numbers are ambiguous"
            )

    def _check_spectrum(self) -> None:
        """Ask whether a massive field's ω is bound, if it is not named and never exceeds μ."""
        layout, is_asked = self.layout, False
        plans = (x for x in layout.plans.values() if "quantity" not in x.words)
        is_guessed = any(x.quantity == "massive_omega" for x in plans) and any(
            x.target == headings.targets()["omega"] for x in layout.roles.values
        )
        for line in self._lines() if is_guessed else ():
            with suppress(InputError):
                for claim in layout.claims(line.cells, line.fixed):
                    if (
                        claim.quantity == "massive_omega"
                        and usable(claim.value)
                        and not claim.unsupported
                    ):
                        assert isinstance(claim.value, Numeral)
                        size = claim.value.re.copy_abs()
                        last_place = Fraction(10) ** int(size.as_tuple().exponent)
                        if Fraction(size) - last_place >= claim.case().values["mu"]:
                            return
                        is_asked = True
        if is_asked:
            raise InputError(
                f"{self.path}: no ω exceeds μ, so these may be bound states or quasinormal modes; "
                "say which, with quantity=bound_state or quantity=massive_omega"
            )

    def _check_words(self) -> None:
        """Refuse a word of the command that no value has a use for."""
        plans = list(self.layout.plans.values())
        used = {name for x in plans for name in (*x.parameters, *x.words)}
        used |= {assumption.name for x in plans for assumption in x.assumed}
        for name in self.words.keys() - used if plans else ():
            quantities = " or ".join(dict.fromkeys(x.quantity for x in plans))
            accepted = any(name in catalogue.quantity(x.quantity).accepted for x in plans)
            why = "takes no parameter" if not accepted else "has all that it needs without"
            raise InputError(
                f"{self.path}: {quantities} {why} {shorten(name)}; leave that word out"
            )
