"""A table with a plain real number in every cell, as .dat or .npz, for numpy and gnuplot.

A vector or matrix has a row for each entry, which the column "entry" names: by a label, by an
index, or by two indices such as "2 3". Here a matrix's second index gets a column of its own,
"subentry". The "head" is what a file records beside its rows.
"""

import json
import math
import sys
from array import array
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from typing import IO, Any

from ..audit.tables.native import FORMAT, VERSION
from ..errors import InputError
from ..numbers import numerals, parameters
from .output import Output

#: The digits that rounding to a double always leaves.
DOUBLE_DIGITS = 15
#: A parameter such as 1/3 is printed with this many figures more than the values have.
SPARE_FIGURES = 20
#: These kinds of parameter have no column, and go in the head.
NO_NUMBERS = "polynomial", "word"


def _holds_matrices(table: Output) -> bool:
    """Tell whether any entry is named by two indices with a space between, such as "2 3"."""
    position = table.columns.index("entry")
    return any(" " in row[position] for row in table.rows())


class NumericTable:
    """A table whose complex parameters are split, and whose entries are counted from 0."""

    def __init__(self, table: Output) -> None:
        self.table = table
        first_row = next(iter(table.rows()), ())
        first_cells = dict(zip(table.columns, first_row, strict=False))
        #: The parameters that are polynomials or words, which are the same in every row.
        self.constants = {
            column: cell
            for column, cell in first_cells.items()
            if table.kinds.get(column) in NO_NUMBERS
        }
        self._is_matrix = "entry" in first_cells and _holds_matrices(table)
        self.columns: list[str] = []
        for column in table.columns:
            self.columns += self._names(column)

    def _names(self, column: str) -> list[str]:
        """Name the real columns, from none to two, that stand for one column of the table."""
        kind = self.table.kinds.get(column)
        if column == "entry" and self._is_matrix:
            return ["entry", "subentry"]
        if kind == "complex":
            return [f"{column}_re", f"{column}_im"]
        if kind in NO_NUMBERS:
            return []
        return [column]

    def _decimal(self, x: Fraction) -> str:
        """Write a fraction as a decimal, which is rounded only if it does not end."""
        text = str(parameters.spell(x))
        if "/" not in text:  # `spell` writes a fraction only if its decimal does not end
            return text
        context = numerals.context(self.table.head.digits + SPARE_FIGURES)
        return numerals.text(context.divide(x.numerator, x.denominator))

    def _indices(self, entry: str, count: int) -> list[str]:
        """Turn an entry's name into its `count` indices.

        The name is empty in the row of a value that could not be computed, and then gives zeros.
        """
        if entry in self.table.labels:
            return [str(self.table.labels.index(entry))]
        return entry.split() or ["0"] * count

    def _numbers(self, column: str, cell: str) -> list[str]:
        """Turn one cell into a real number for each of the columns that stand for it."""
        column_count = len(self._names(column))
        if column == "entry":
            return self._indices(cell, column_count)
        if column_count == 0:  # a polynomial or a word
            return []
        if not cell:
            return ["nan"] * column_count
        if column_count == 1 and "/" not in cell:  # the cell is a real decimal already
            return [cell]
        number = parameters.exact(column, cell)
        if column_count == 1:
            return [self._decimal(number.re)]
        return [self._decimal(number.re), self._decimal(number.im)]

    def rows(self) -> Iterator[list[str]]:
        """Yield each row, as the text of plain real numbers."""
        for row in self.table.rows():
            numbers = []
            for column, cell in zip(self.table.columns, row, strict=True):
                numbers += self._numbers(column, cell)
            yield numbers


def write_dat(table: Output, stream: IO[Any]) -> None:
    """Write rows of numbers parted by spaces, under the head as comments.

    The columns' names are written twice: on the first line, for numpy, and just above the rows.
    """
    plain = NumericTable(table)
    names = f"# {' '.join(plain.columns)}\n"
    stream.write(names)
    stream.writelines(table.comments("#"))
    stream.write("# nan: an empty cell\n")
    for name, constant in plain.constants.items():
        stream.write(f"# {name}={constant}\n")
    stream.write(names)
    stream.writelines(" ".join(row) + "\n" for row in plain.rows())


def _double(name: str, cell: str) -> float:
    """Round a cell to a double, and refuse one that overflows or underflows."""
    x = float(cell)
    underflows = abs(x) < sys.float_info.min and Decimal(cell) != 0
    if math.isinf(x) or underflows:
        raise InputError(
            f"{name} = {numerals.shorten(cell)} is outside the range of doubles; write .dat or "
            ".csv. With --format dat the same command writes this file from the saved blocks"
        )
    return x


def write_npz(table: Output, stream: IO[Any]) -> None:
    """Write an array of doubles, or of integers, for each column."""
    import numpy

    plain = NumericTable(table)
    columns = {name: array("d") for name in plain.columns}  # "d" packs doubles
    for row in plain.rows():
        for (name, column), cell in zip(columns.items(), row, strict=True):
            column.append(_double(name, cell))
    arrays: dict[str, Any] = {name: numpy.array(column) for name, column in columns.items()}
    integer_columns = arrays.keys() & {*table.integers, "entry", "subentry"}
    for name in integer_columns:
        if not numpy.isnan(arrays[name]).any():  # an integer cannot hold an empty cell's NaN
            arrays[name] = arrays[name].astype(int)
    arrays |= {"format": FORMAT, "version": VERSION, "about": json.dumps(table.head._asdict())}
    arrays.update(plain.constants)
    numpy.savez(stream, **arrays)
