"""A table of values, read as a stream of claims.

The words are the command's name=value arguments. A row's `fixed` parameters are those that come
from no column of their own: from the words, a title or a packed cell.
"""

import hashlib
import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from copy import copy
from dataclasses import dataclass
from functools import lru_cache
from itertools import product
from pathlib import Path
from typing import NamedTuple

from ...engine import Values
from ...errors import InputError, MissingPackage
from ...numbers import grids, parameters
from ...numbers.numerals import Numeral, Numerals, shorten
from ...quantities import catalogue
from ...runs import files
from ..judge.claims import Claim, Terms
from ..judge.requirement import ColumnSurvey
from ..judge.rounding import looks_rounded
from . import cells, headings, meanings, selection
from .fields import CellKinds
from .headings import TEXT
from .labels import CellLabels, TitleLabels
from .layout import Layout, examples
from .likeness import Likeness
from .patterns import Pattern
from .sheet import Hints, Sheet, is_two_way, listed
from .where import RowTest

#: Capitals that a word of the command may use for the hole's parameters.
_WORDS = {"M": "mass", "Q": "charge"}
#: The end of each message that refuses a file's layout.
IN_PYTHON = "Any layout can be loaded in Python, and given to kerrsp.check as a dict of columns"


class Line(NamedTuple):
    """A row: where it is in the file, its cells, and the parameters that it has besides those."""

    number: int
    cells: list[str]
    fixed: Values
    #: How many rows came before it from the same line, as in a two-way table.
    offset: int = 0


class Origin(NamedTuple):
    """Where a table is: its name for messages, the function that opens it, and any file."""

    name: str
    open: Callable[[Hints], Sheet]
    path: Path | None = None


@dataclass(frozen=True)
class TableOptions:
    """How the user says that a file is to be read."""

    columns: Sequence[selection.Item] = ()
    dataset: str | None = None
    where: Sequence[RowTest] = ()
    title: Pattern | None = None


@lru_cache(maxsize=1024)  # the rows of a block share their labels
def _values(name: str, raw: str) -> list[object]:
    """Expand the value of a name=value word, which may be a list or range, into exact numbers.

    A whole number becomes an int. A parameter that is text stays as it is.
    """
    if name in TEXT:
        return [raw]
    if name not in headings.parameter_names():
        hint = parameters.suggest(name, sorted(headings.parameter_names()))
        raise InputError(f"there is no parameter {shorten(name)}; {hint}")
    exact = (parameters.exact(name, x) for x in grids.expand(name, raw))
    return [x if x.integer() is None else x.integer() for x in exact]


class _Printing:
    """A tally of how a table prints its values and its inputs."""

    def __init__(self) -> None:
        #: By a value's index in its row, and its quantity.
        self.surveys: defaultdict[tuple[int, str], ColumnSurvey] = defaultdict(ColumnSurvey)
        #: The inputs that look rounded.
        self.rounded: set[str] = set()

    def add(self, claims: Sequence[Claim], values: Sequence[Numerals], inputs: Values) -> None:
        """Count a row's values and inputs. `claims` are its own, or its models."""
        for index, (claim, value) in enumerate(zip(claims, values, strict=True)):
            if isinstance(value, Numeral) and value.finite:
                self.surveys[index, claim.quantity].add(value)
            for name, cell in inputs.items():
                if name not in self.rounded and name in claim.cells and looks_rounded(cell):
                    self.rounded.add(name)


class Table:
    """A table, which is read whole when it is opened, so that a fault in it shows at once."""

    def __init__(
        self, origin: Origin, words: Mapping[str, str], options: TableOptions, terms: Terms
    ) -> None:
        """Open the sheet, give each column its role, and check every row."""
        self.name, self.path = origin.name, origin.path
        self.terms, self.where = terms, options.where
        self.words = {_WORDS.get(name, name): raw for name, raw in words.items()}
        #: The parameters that are the row's index, as with n=row.
        self._counted = [name for name, raw in self.words.items() if raw == "row"]
        axes = {name: _values(name, raw) for name, raw in self.words.items() if raw != "row"}
        #: The number of rows in the file, and the number that --where chooses.
        self.total = self.count = 0
        #: Why no row is within the domain, if none is.
        self.outside = ""
        #: The quantities that its rows hold, even those that --where leaves out.
        self.quantities: set[str] = set()

        with self._offering_python():
            self.sheet = self._opened(origin, options)
            # A two-way table may have used up the word `quantity`.
            axes = {name: values for name, values in axes.items() if name in self.words}
            self._fixed = {name: values[0] for name, values in axes.items() if len(values) == 1}
            self._grid = self._grid_points({k: x for k, x in axes.items() if len(x) > 1})
            self.layout = self._laid_out(options)
            self._survey()
            if options.title is None:
                self._check_blocks()
        self._check_words()
        self._check_spectrum()

    @contextmanager
    def _offering_python(self) -> Iterator[None]:
        """Add to any refusal of a file the hint that kerrsp.check takes any layout.

        The hint is of no use for a table that is already in memory, or for a missing package.
        """
        try:
            yield
        except InputError as error:
            if self.path is None or isinstance(error, MissingPackage):
                raise
            raise InputError(f"{error}. {IN_PYTHON}") from None

    @contextmanager
    def _at_line(self, number: int) -> Iterator[None]:
        """Name the table and the line in any refusal."""
        try:
            yield
        except InputError as error:
            raise InputError(f"{self.name}, line {number}: {error}") from None

    def _opened(self, origin: Origin, options: TableOptions) -> Sheet:
        """Open the sheet, and unfold a two-way table.

        A word such as quantity=omega_re then becomes the heading of its values, and is used up.
        """
        sheet = origin.open(selection.hints(options.columns, options.title))
        named = headings.read(self.words.get("quantity", ""))
        if named and named.part and is_two_way(sheet.headings or []):
            sheet = sheet.unfolded(self.words.pop("quantity"))
        else:
            sheet = sheet.unfolded("value")
        if not (options.columns or sheet.has_header):
            parameter, value = examples(self.words)
            raise InputError(
                f"{sheet.where}: no header above it names the {sheet.width - sheet.constants} "
                f"columns; give --columns, such as {parameter},{value}_re,{value}_im "
                f"or {parameter}=1,{value}_re=4,{value}_im=5"
            )
        return sheet

    def _laid_out(self, options: TableOptions) -> Layout:
        """Find the labels that have no column of their own, and give each column its role."""
        sheet = self.sheet
        columns, renamed, packed = selection.select(sheet, options.columns)
        unknown = [k for k, column in enumerate(columns) if column is None]
        self.in_cells = CellLabels(sheet, packed, unknown)
        in_columns = {column.name for column in columns if column and column.name}
        self.in_titles = TitleLabels(sheet, options.title, {*in_columns, *self.in_cells.names})

        names = list(sheet.headings or [""] * sheet.width)
        if selection.is_in_order(sheet, options.columns):
            # A column with no heading is known by its name in --columns.
            names = [name or new for name, new in zip(names, renamed, strict=True)]
        # The layout needs only the names of these labels, since each row has its own values.
        labels = dict.fromkeys([*self.in_cells.names, *self.in_titles.names], "")
        kinds = CellKinds(sheet.rows)
        try:
            return Layout(columns, names, labels | self.words, self.terms, kinds, renamed)
        except InputError as error:
            raise InputError(f"{sheet.where}: {error}") from None

    @property
    def digest(self) -> str:
        """Compute a hash of the file, or of the cells if there is no file."""
        if self.path:
            return files.fingerprint(self.path)
        digest = hashlib.sha256(repr(self.sheet.headings).encode())
        for _, row in self.sheet.rows():
            digest.update(repr(row).encode())
        return digest.hexdigest()

    def _grid_points(self, axes: Mapping[str, list[object]]) -> list[Values] | None:
        """Give each row its values of the words that are grids, such as a=0..0.9:0.1.

        `axes` holds the values of each such word. If each has a value for every row, they are read
        side by side. Otherwise the rows are all their combinations, with the last word varying
        fastest. Return None if there is no such word.
        """
        if not axes:
            return None
        row_count = sum(1 for _ in self.sheet.rows())
        lengths = [len(values) for values in axes.values()]
        sizes = " and ".join(f"{name} has {len(values)} values" for name, values in axes.items())
        if set(lengths) == {row_count}:
            points = list(zip(*axes.values(), strict=True))
        elif math.prod(lengths) != row_count:
            raise InputError(f"{self.name} has {row_count} rows, but {sizes}; --where chooses rows")
        elif len(self.sheet.axes) > 1 and lengths != list(self.sheet.axes):
            raise InputError(
                f"{self.name} has the shape {self.sheet.axes}, but {sizes}; "
                "give a grid for each axis, in the order of the axes"
            )
        else:
            points = list(product(*axes.values()))
        return [dict(zip(axes, point, strict=True)) for point in points]

    def _tested(self, name: str, line: Line) -> object:
        """Return what --where tests under a name: a parameter, or else the cell so headed."""
        layout = self.layout
        field = layout.roles.inputs.get(name)
        if name in line.fixed or (field and cells.is_number(field.text(line.cells))):
            return layout.parameter(name, line.cells, line.fixed)
        position = next(iter(field.columns)) if field else selection.position_of(name, self.sheet)
        if position is None:
            known = listed([*filter(None, layout.names), *line.fixed])
            raise InputError(f"--where names {shorten(name)}, which is none of {known}")
        return line.cells[position]

    def _is_chosen(self, line: Line) -> bool:
        """Tell whether --where keeps a row. One of a wrong length stays, for `claims` to refuse."""
        if not self.where or len(line.cells) != len(self.layout.names):
            return True
        with self._at_line(line.number):
            return all(test.holds(self._tested(test.name, line)) for test in self.where)

    def _with_labels(self, fixed: Values, line_number: int, row: list[str]) -> Values:
        """Add the labels that a row's titles and packed cells give to the command's words."""
        labels = self.in_titles.of(line_number)
        if len(row) == len(self.layout.names):
            labels = labels | self.in_cells.of(row)
        fixed = dict(fixed)
        for name, text in labels.items():
            (value,) = _values(name, text)
            if fixed.setdefault(name, value) == value:
                continue
            why = f"the table sets {name} = {text} here, and the command gives another {name}"
            if name in self.in_titles.names:
                why += ". Leave that word out; or give --title '*' if the titles set nothing"
            raise InputError(why)
        return fixed

    def _lines(self) -> Iterator[Line]:
        """Yield every row, chosen or not, with its fixed parameters."""
        line = Line(0, [], {})  # the previous row, for the offset
        for index, (number, row) in enumerate(self.sheet.rows()):
            fixed: Values = self._fixed
            if self._counted:
                fixed = {**fixed, **dict.fromkeys(self._counted, index)}
            if self._grid:
                fixed = {**fixed, **self._grid[index]}
            if self.in_cells.names or self.in_titles.names:
                with self._at_line(number):
                    fixed = self._with_labels(fixed, number, row)
            offset = line.offset + 1 if number == line.number else 0
            line = Line(number, row, fixed, offset)
            yield line

    def __iter__(self) -> Iterator[Line]:
        """Read the chosen rows again."""
        return filter(self._is_chosen, self._lines())

    def claims(self, line: Line) -> list[Claim]:
        """List the claims of one row. An error names the file and line."""
        with self._at_line(line.number):
            return list(self.layout.claims(line.cells, line.fixed))

    def _survey(self) -> None:
        """Count and check the rows, and learn how each column prints its numbers.

        Rows that --where leaves out still count for the printing, so --where changes no verdict.
        """
        layout = self.layout
        printing = _Printing()
        marks = cells.DecimalMarks()
        # Rows that --where leaves out are read by a copy of the layout, so that `layout.plans`
        # holds only the plans of the chosen rows.
        aside = copy(layout)
        aside.plans = {}
        likeness = Likeness(layout)
        is_any_inside = False
        for line in self._lines():
            self.total += 1
            claims: list[Claim] = []
            if self._is_chosen(line):
                self.count += 1
                marks.add(line.number, line.cells)
                like = likeness.like(line.cells, line.fixed) if is_any_inside else None
                if like:
                    printing.add(*like)
                    continue
                claims = self.claims(line)
                likeness.remember(line.cells, line.fixed, claims)
                is_any_inside = is_any_inside or any(self._is_inside(x, line) for x in claims)
            else:
                with suppress(InputError):
                    claims = list(aside.claims(line.cells, line.fixed))
            printed = {name: cell for claim in claims for name, cell in claim.cells.items()}
            printing.add(claims, [claim.value for claim in claims], printed)
        if not self.total:
            raise InputError(f"{self.name} has no rows of numbers")

        if is_any_inside:
            self.outside = ""
        chosen_quantities = {plan.quantity for plan in layout.plans.values()}
        self.quantities = chosen_quantities | {plan.quantity for plan in aside.plans.values()}
        # A column `quantity` marks a list of cases, as from `kerrsp cases`. Its inputs count as
        # exact, however they look, unless --inputs rounded is given.
        if "quantity" not in layout.roles.inputs or self.terms.inputs == "rounded":
            layout.rounded = printing.rounded
        for (index, quantity), survey in printing.surveys.items():
            if quantity in chosen_quantities:
                layout.styles[index, quantity] = survey.style()
        self._check_marks(marks)

    def _check_marks(self, marks: cells.DecimalMarks) -> None:
        """Refuse a mixture of decimal marks in the columns that are used."""
        numeric = [
            k for field in self.layout.used() if field.name not in TEXT for k in field.columns
        ]
        if number := marks.first_mixed(numeric):
            raise InputError(
                f"{self.name}, line {number}: decimal commas and decimal points are "
                "mixed, so the numbers are ambiguous"
            )

    def _is_inside(self, claim: Claim, line: Line) -> bool:
        """Tell whether a claim is within the domain, and keep the first reason why one is not.

        `claim.case()` raises outside the domain. A claim of other physics, such as a charged hole,
        counts as inside, since it gets a verdict of its own.
        """
        try:
            return bool(claim.unsupported or claim.case())
        except InputError as error:
            self.outside = self.outside or f"{self.name}, line {line.number}: {error}"
            return False

    def _check_blocks(self) -> None:
        """Refuse two blocks of rows that start with the same case, but give it different values.

        A block is the rows below one title. The titles must then set a label that was not
        understood.
        """
        if not self.in_titles.has_blocks:
            return
        block = None
        # By case: the line and the cells of the first block that starts with it.
        openings: dict[str, tuple[int, list[str]]] = {}
        for line in self:
            if self.in_titles.block_of(line.number) == block:
                continue
            block = self.in_titles.block_of(line.number)
            case = self.claims(line)[0].row("pass", True)["id"]  # any verdict gives the same id
            earlier, earlier_cells = openings.setdefault(case, (line.number, line.cells))
            if self.layout.differ_only_in_values(earlier_cells, line.cells):
                raise InputError(
                    f"{self.name}: the blocks at lines {earlier} and {line.number} both start with "
                    f"{case}. If their titles hold labels, give their pattern, as in "
                    "--title 'Mode {l}{m}{n}'. If not, give --title '*'"
                )

    def _check_spectrum(self) -> None:
        """Refuse a massive field's frequencies if they may be bound states or quasinormal modes.

        That is so if the table does not name its quantity, and no |Re ω| exceeds the field's mass
        μ.
        """
        if not meanings.assumes_unbound(self.layout.roles.values, self.layout.unnamed_quantities):
            return
        answers = set()  # of `may_be_bound`: True, False, or None for another kind of value
        for line in self._lines():
            with suppress(InputError):
                claims = self.layout.claims(line.cells, line.fixed)
                answers |= set(map(meanings.may_be_bound, claims))
            if False in answers:  # one ω exceeds μ, so these are quasinormal modes
                return
        if True in answers:
            raise InputError(f"{self.name}: {meanings.BOUND_OR_NOT}")

    def _check_words(self) -> None:
        """Refuse a word of the command that no value has a use for."""
        plans = list(self.layout.plans.values())
        if not plans:  # --where chose no row
            return
        used: set[str] = set()
        for plan in plans:
            used.update(plan.parameters, plan.words, (x.name for x in plan.assumed))
        for name in sorted(self.words.keys() - used):
            quantities = " or ".join(dict.fromkeys(plan.quantity for plan in plans))
            why = "takes no parameter"
            if any(name in catalogue.quantity(plan.quantity).accepted for plan in plans):
                why = "has all that it needs without"
            raise InputError(
                f"{self.name}: {quantities} {why} {shorten(name)}; leave that word out"
            )
