"""The like rows of a long table that plainly pass, judged together and with no claim for each.

Each gets the verdict and the digits that `verdicts.judge` would give. Any other row is left to it.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from ..engine import Case, Value, bulk
from ..errors import KerrspError
from ..numbers import numerals
from ..numbers.numerals import Numeral
from ..numbers.value import data
from ..report.rows import Row, Subject
from .guides.index import guide_of
from .judge import measuring
from .judge.claims import SPARE, Claim, usable
from .tables.layout import Layout
from .tables.likeness import Likeness
from .tables.table import Line


def _is_direct(model: Claim) -> bool:
    """Tell whether claims like this one are compared with their own case's value, as it stands."""
    name = model.quantity
    if model.unsupported or not model.recipe.sweeps or model.recipe.pace.step:
        return False
    alternatives = guide_of(name).alternatives
    if alternatives.ambiguity or alternatives.equivalent:
        return False
    dialect = model.reading
    if dialect.acting_on(name) or dialect.entry or not dialect.keeps_values(name):
        return False
    return len(model.choices) == 1 and model.parameters.keys() <= model.case().values.keys()


class _Cell(NamedTuple):
    """A value of a table, with its case and the `cap` that its claim would have."""

    column: "_Column"
    case: Case
    value: Numeral
    cap: int

    def passing(self, reference: Value | None) -> Row | None:
        """Make the value's row if it has its digits, with no doubt about it; or return None."""
        column, case, value, cap = self
        expected = None if reference is None else data(reference)
        if not (isinstance(expected, Numeral) and usable(expected)):
            return None
        if expected.size or expected.has_own_parts:  # its error is not counted against its modulus
            return None
        log_size = numerals.log_modulus(expected.re, expected.im)
        digits = min(cap, log_size - numerals.log_error(value, expected))
        model = column.model
        required = model.require or measuring.as_printed(value, expected, model.style, cap).digits
        if not digits >= required >= measuring.WRONG_BELOW:
            return None
        subject = Subject(model.quantity, case.parameters, column.variant)
        row = subject.row(case.regime, "pass", True)
        row["value"] = str(value)
        row["digits"] = numerals.tenths(digits)
        row["required"] = required
        row["reference"] = str(expected)
        return row


class _Column:
    """The values that are like one model."""

    def __init__(self, model: Claim) -> None:
        self.model = model
        self.variant = model.row("pass", True)["variant"]
        self._quantity = model.recipe
        self._exact = {name: model.case().values[name] for name in model.parameters}
        #: A claim's cap, by the figures of its value.
        self._caps: dict[int, int] = {}

    def cell(self, value: Numeral, inputs: dict[str, Numeral]) -> _Cell:
        """Find the case of a value at some running inputs. Raise if there is none."""
        exact = dict(self._exact)
        for name in exact.keys() & inputs.keys():
            exact[name] = self._quantity.accepted[name].read(inputs[name])
        figures = value.figures
        if figures not in self._caps:
            self._caps[figures] = replace(self.model, value=value).cap
        return _Cell(self, Case(self._quantity, exact, is_read=True), value, self._caps[figures])


def _cells(layout: Layout, lines: Sequence[Line]) -> dict[int, list[_Cell]]:
    """List the cells of each line that can be judged in bulk, by the line's position."""
    likeness = Likeness(layout)
    columns: dict[int, list[_Column]] = {}  # by the id of a list of models
    by_line = {}
    for position, line in enumerate(lines):
        with suppress(KerrspError):  # as a row outside the domain raises
            like = likeness.like(line.cells, line.fixed)
            if like is None and likeness.is_plain(line.cells):
                models = list(layout.claims(line.cells, line.fixed))
                is_direct = all(map(_is_direct, models))
                columns[id(models)] = [*map(_Column, models)] if is_direct else []
                likeness.remember(line.cells, line.fixed, models)
                like = likeness.like(line.cells, line.fixed)
            if like and columns[id(like.models)]:
                pairs = zip(columns[id(like.models)], like.values, strict=True)
                by_line[position] = [column.cell(value, like.inputs) for column, value in pairs]
    return by_line


def judge(
    layout: Layout, lines: Sequence[Line]
) -> tuple[dict[int, list[Row]], dict[Case, Value | None]]:
    """Give the rows of each line whose values all pass, by the line's position.

    Also give the references that were computed for the other lines.
    """
    by_line = _cells(layout, lines)
    every_cell = [cell for cells in by_line.values() for cell in cells]
    digits = max((cell.cap for cell in every_cell), default=0) + SPARE
    references = iter(bulk.by_fast_paths([cell.case for cell in every_cell], digits))
    passed = {}
    known: dict[Case, Value | None] = {}
    for position, cells in by_line.items():
        pairs = [(cell, next(references)) for cell in cells]
        rows = [row for cell, reference in pairs if (row := cell.passing(reference))]
        if len(rows) == len(cells):
            passed[position] = rows
        else:
            known.update((cell.case, reference) for cell, reference in pairs)
    return passed, known
