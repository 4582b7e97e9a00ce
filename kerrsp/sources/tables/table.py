"""A table of values, read as a stream of claims."""

import math
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from ...errors import InputError
from ...judging.claims import DEFAULT_DIGITS, Claim, Terms
from ...numbers import grids, numerals, parameters
from ...numbers.numerals import Numeral
from . import cells, formats, headings, selection
from .columns import Field, Lacking, Layout
from .sheet import listed

#: A column with this many figures is taken for doubles, if a double would print each of its cells.
DOUBLE_FIGURES = 15


class Line(NamedTuple):
    """A row: where it is in the file, its cells, and the parameters that the command gives it."""

    number: int
    cells: list[str]
    fixed: Mapping[str, Any]


def _is_double(x: Decimal) -> bool:
    """Whether the nearest double gives this text, with as many figures or with as few as it can."""
    double = float(x)
    figures = len(x.as_tuple().digits)
    return math.isfinite(double) and x in (
        numerals.context(figures).plus(Decimal(double)),
        Decimal(repr(double)),
        Decimal(f"{double:.16e}"),
    )


class _Doubles:
    """Tells whether a field holds doubles."""

    def __init__(self) -> None:
        self.long = self.refuted = False

    def add(self, value: Any) -> None:
        if self.refuted or not isinstance(value, Numeral) or not value.finite:
            return
        for part in (value.re, value.im):
            if len(part.normalize(numerals.context(10**5)).as_tuple().digits) >= DOUBLE_FIGURES:
                self.long = True
                self.refuted |= (value.claim or 0) > DOUBLE_FIGURES + 1 or not _is_double(part)


def _exact(name: str, raw: Any) -> Any:
    """Read a fixed parameter once, and not for each row."""
    if name in headings.WORDS:
        return raw
    value = parameters.exact(name, raw)
    return value if value.integer() is None else value.integer()


class Table:
    """Opening one reads it once, so that a fault in it shows at once. Each pass reads it again."""

    def __init__(
        self,
        path: Path,
        fixed: Mapping[str, str],
        columns: Sequence[str] | None,
        terms: Terms,
        dataset: str | None = None,
    ) -> None:
        self.path, self.terms = path, terms
        in_order = columns and not any("=" in name for name in columns)
        self.sheet = sheet = formats.open_sheet(
            path, dataset, len(columns or ()) if in_order else 0
        )
        if not (columns or sheet.headings):
            raise InputError(
                f"{sheet.where}: no header above it names the {sheet.width} columns; give "
                "--columns, such as a,omega_re,omega_im or a=1,omega_re=4,omega_im=5"
            )
        names = selection.select(sheet, columns) if columns else sheet.headings or []
        self._counted = [name for name, raw in fixed.items() if raw == "row"]
        axes = {
            name: [_exact(name, x) for x in grids.expand(name, raw)]
            for name, raw in fixed.items()
            if raw != "row"
        }
        self._fixed = {name: values[0] for name, values in axes.items() if len(values) == 1}
        self._grid = self._rows_of({k: values for k, values in axes.items() if len(values) > 1})
        try:
            self.layout = Layout(names, fixed)
        except InputError as error:
            raise InputError(f"{sheet.where}: {error}{self._how_to_name(names)}") from None
        self.count = self._survey()

    def _how_to_name(self, names: Sequence[str]) -> str:
        unknown = [name for name in names if headings.read(name) is None]
        if not unknown:
            return "; name the columns with --columns"
        example = ",".join(f"NAME={name}" for name in unknown[:6])
        return (
            f". These headings were not understood: {listed(unknown)}. Say what they hold with "
            f"--columns {example!r}, where NAME is such as a, omega_re, omega_im, value or skip"
        )

    def _rows_of(self, axes: Mapping[str, list[Any]]) -> list[dict[str, Any]] | None:
        """Grids give a value to each row: side by side, or else in every combination."""
        if not axes:
            return None
        count, lengths = sum(1 for _ in self.sheet.rows()), [len(x) for x in axes.values()]
        if set(lengths) != {count} and math.prod(lengths) != count:
            sizes = " and ".join(f"{name} has {len(x)} values" for name, x in axes.items())
            raise InputError(f"{self.path} has {count} rows, but {sizes}")
        rows = (
            zip(*axes.values(), strict=True) if set(lengths) == {count} else product(*axes.values())
        )
        return [dict(zip(axes, values, strict=True)) for values in rows]

    def __iter__(self) -> Iterator[Line]:
        for index, (number, row) in enumerate(self.sheet.rows()):
            fixed = self._fixed
            if self._grid or self._counted:
                fixed = (
                    fixed
                    | dict.fromkeys(self._counted, index)
                    | (self._grid[index] if self._grid else {})
                )
            yield Line(number, row, fixed)

    def claims(self, line: Line) -> list[Claim]:
        """What one row claims."""
        try:
            return list(self.layout.claims(line.cells, line.fixed, self.terms))
        except InputError as error:
            unnamed = isinstance(error, Lacking) and self.layout.ignored
            hint = self._how_to_name(self.layout.names) if unnamed else ""
            raise InputError(f"{self.path}, line {line.number}: {error}{hint}") from None

    def _survey(self) -> int:
        """Count the rows, check each, and find the fields that hold doubles."""
        values: list[Field] = [this for this in self.layout.fields if this.is_value]
        numeric = [
            k for x in self.layout.fields if x.name not in self.layout.words for k in x.columns
        ]
        doubles = [_Doubles() for _ in values]
        count, marks, valid, refusal = 0, set[bool](), False, ""
        for line in self:
            count += 1
            for claim, found in zip(self.claims(line), doubles, strict=True):
                found.add(claim.value)
                try:
                    valid = valid or bool(claim.case())
                except InputError as error:
                    refusal = refusal or f"{self.path}, line {line.number}: {error}"
            for cell in (line.cells[position] for position in numeric):
                if "." in cell or cells.has_decimal_comma(cell):
                    marks.add("." in cell)
            if len(marks) > 1:
                raise InputError(
                    f"{self.path}, line {line.number}: decimal commas and decimal points are "
                    "mixed, so the numbers are ambiguous"
                )
        if not count:
            raise InputError(f"{self.path} has no rows of numbers")
        if not valid:
            raise InputError(
                f"{refusal}; no row is within the domain. If a column is scaled, say so, as in "
                "--columns '10000*a=spin'"
            )
        for this, found in zip(values, doubles, strict=True):
            this.most_digits = DEFAULT_DIGITS if found.long and not found.refuted else math.inf
        return count

    def notes(self) -> list[str]:
        """What the reader passed over or inferred."""
        layout = self.layout
        declared = [
            c for x in layout.fields if x.target and x.is_value for c in x.target.conventions
        ]
        about = {
            "Lines taken for titles": map(str, self.sheet.titles),
            "Columns not recognised, and ignored (--columns can name them)": layout.ignored,
            "Conventions declared by the header": [*layout.conventions, *declared],
        }
        notes = [f"{label}: {found}." for label, x in about.items() if (found := listed([*x]))]
        doubles = [this.name for this in layout.fields if this.most_digits < math.inf]
        if doubles and not self.terms.require:
            notes.append(
                f"The values of {listed(doubles)} are doubles, whose last digits claim nothing. "
                f"As for a code that states no accuracy, {DEFAULT_DIGITS} digits are required; "
                "--require N changes that."
            )
        return notes
