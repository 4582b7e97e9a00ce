"""A table with a plain real number in every cell, as .dat or .npz, for numpy and gnuplot."""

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


class NumericTable:
    """A table whose complex parameters are split, and whose entries are counted from 0."""

    def __init__(self, table: Output) -> None:
        self.table = table
        first = dict(zip(table.columns, next(iter(table.rows()), ()), strict=False))
        #: The polynomials and words, which are the same in every row.
        self.constants = {k: x for k, x in first.items() if table.kinds.get(k) in NO_NUMBERS}
        self._is_matrix = "entry" in first and any(" " in row[-3] for row in table.rows())
        self.columns = [name for column in table.columns for name in self._names(column)]

    def _names(self, column: str) -> list[str]:
        kind = self.table.kinds.get(column)
        if column == "entry" and self._is_matrix:
            return ["entry", "subentry"]
        if kind == "complex":
            return [f"{column}_re", f"{column}_im"]
        return [] if kind in NO_NUMBERS else [column]

    def _decimal(self, x: Fraction) -> str:
        if "/" not in (text := str(parameters.spell(x))):
            return text
        room = numerals.context(self.table.head.digits + SPARE_FIGURES)
        return numerals.text(room.divide(x.numerator, x.denominator))

    def _numbers(self, column: str, cell: str) -> list[str]:
        count, labels = len(self._names(column)), self.table.labels
        if column == "entry":
            return [str(labels.index(cell))] if cell in labels else cell.split() or ["0"] * count
        if not cell or not count:
            return ["nan"] * count
        if count == 1 and "/" not in cell:
            return [cell]
        x = parameters.exact(column, cell)
        return [self._decimal(x.re), self._decimal(x.im)][:count]

    def rows(self) -> Iterator[list[str]]:
        """Yield each row, as the text of plain real numbers."""
        for row in self.table.rows():
            cells = zip(self.table.columns, row, strict=True)
            yield [number for column, cell in cells for number in self._numbers(column, cell)]


def write_dat(table: Output, stream: IO[Any]) -> None:
    """Write numbers parted by spaces. Names go on the first line, for numpy, and above the rows."""
    plain = NumericTable(table)
    names = f"# {' '.join(plain.columns)}\n"
    stream.writelines([names, *table.comments("#"), "# nan: an empty cell\n"])
    stream.writelines([*(f"# {name}={x}\n" for name, x in plain.constants.items()), names])
    stream.writelines(" ".join(row) + "\n" for row in plain.rows())


def _double(name: str, cell: str) -> float:
    x = float(cell)
    if math.isinf(x) or (abs(x) < sys.float_info.min and Decimal(cell)):
        raise InputError(
            f"{name} = {numerals.shorten(cell)} is outside the range of doubles; write .dat or "
            ".csv. With --format dat the same command writes this file from the saved blocks"
        )
    return x


def write_npz(table: Output, stream: IO[Any]) -> None:
    """Write an array of doubles, or of integers, for each column."""
    import numpy

    plain = NumericTable(table)
    columns = {name: array("d") for name in plain.columns}
    for row in plain.rows():
        for (name, column), cell in zip(columns.items(), row, strict=True):
            column.append(_double(name, cell))
    arrays: dict[str, Any] = {name: numpy.array(x) for name, x in columns.items()}
    for name in arrays.keys() & {*table.integers, "entry", "subentry"}:
        if not numpy.isnan(arrays[name]).any():
            arrays[name] = arrays[name].astype(int)
    arrays |= {"format": FORMAT, "version": VERSION, "about": json.dumps(table.head._asdict())}
    arrays.update(plain.constants)
    numpy.savez(stream, **arrays)
