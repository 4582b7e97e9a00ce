"""A sheet: rows of cells as text, whatever format they came in."""

import importlib
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

from ...errors import InputError, require
from ...numbers.numerals import shorten
from . import cells, headings
from .patterns import Pattern

#: A row: its line in a text file, or its position from 1 in any other file; and its cells.
Cells = tuple[int, list[str]]
#: The most names that a message lists.
LISTED = 40
#: Of the lines that are passed over, this many are quoted.
PASSED_SHOWN = 5
#: Most columns. A wider array is likelier to be a table on its side.
MAX_COLUMNS = 2000


class Hints(NamedTuple):
    """What the options tell a reader about where the table is."""

    #: How many columns --columns names in order, or 0.
    width: int = 0
    #: The file's headings that --columns renames, and the columns that it gives by number.
    headings: Sequence[str] = ()
    numbers: Sequence[int] = ()
    title: Pattern | None = None


class Title(NamedTuple):
    """A line that is no row, such as a comment or the title of a block of rows."""

    text: str
    is_comment: bool = False


class NoSuchTable(InputError):
    """The error for a --dataset that names none of a file's tables."""

    def __init__(self, message: str, names: Collection[str]) -> None:
        super().__init__(message)
        self.names = names


@dataclass
class PassedOver:
    """The count of the lines that are neither header, row nor comment, and the first few."""

    count: int = 0
    first: list[str] = field(default_factory=list)
    _last: int = 0

    def add(self, number: int, text: str) -> None:
        """Note a line that is passed over. It counts once, however often the file is read."""
        if number > self._last:
            self._last = number
            self.add_part(f"line {number}, {shorten(' '.join(text.split()))}")

    def add_part(self, description: str) -> None:
        """Note a part of a file that is passed over, such as an array or a list."""
        self.count += 1
        if len(self.first) < PASSED_SHOWN:
            self.first.append(description)


@dataclass
class Sheet:
    """The table in a file. `rows` reads the file again each time."""

    headings: list[str] | None
    width: int
    rows: Callable[[], Iterator[Cells]]
    #: The file and line of the headings, or where they should have been, for messages.
    where: str
    passed_over: PassedOver = field(default_factory=PassedOver)
    #: How many of its last columns the file gives only once, for all rows.
    constants: int = 0
    #: For a format that has lines: its titles by line, which are all here once `rows` has ended.
    titles: dict[int, Title] | None = None
    #: For an array with an entry for each row: its shape.
    axes: tuple[int, ...] = ()

    @property
    def has_header(self) -> bool:
        """Tell whether the file names the columns of its rows."""
        if self.headings is None:
            return False
        if not self.constants:
            return True
        # The constants always have names, so only the headings before them count.
        return any(self.headings[: -self.constants])

    def with_constants(self, given: Mapping[str, str]) -> "Sheet":
        """Add a column for each constant that the sheet's own headings do not name."""
        headings = self.headings or [""] * self.width
        extra = {name: text for name, text in given.items() if name not in headings}
        if not extra:
            return self

        def rows() -> Iterator[Cells]:
            for number, row in self.rows():
                yield number, [*row, *extra.values()]

        wider = [*headings, *extra]
        return replace(self, headings=wider, width=len(wider), rows=rows, constants=len(extra))

    def unfolded(self, heading: str) -> "Sheet":
        """Give a two-way table a row for each of its values. Any other sheet stays as it is.

        The new columns are the parameter down the side, the one along the top, and `heading`.
        """
        top = self.headings or []
        names = is_two_way(top) and headings.two_way(top)
        if not names:
            return self

        def rows() -> Iterator[Cells]:
            for number, row in self.rows():
                if len(row) != len(top) or is_two_way(row):
                    raise InputError(
                        f"{self.where}: line {number} is no row of {len(top)} cells for this header"
                    )
                for across, value in zip(top[1:], row[1:], strict=True):
                    yield number, [row[0], across, value]

        return replace(self, headings=[*names, heading], width=3, rows=rows, constants=0)


def is_two_way(row: list[str]) -> bool:
    """Tell whether a row heads a two-way table: a corner such as a/omega, and then numbers."""
    return len(row) > 1 and all(map(cells.is_number, row[1:])) and bool(headings.two_way(row))


def is_incomplete_row(row: list[str], width: int) -> bool:
    """Tell whether a row has `width` cells, and is numbers after a first cell n/a, for "missing".

    Such a row would otherwise pass for the header of a two-way table of n against a.
    """
    return is_two_way(row) and len(row) == width and row[0].lower() == "n/a"


def listed(names: Collection[str]) -> str:
    """Join a user's names for a message, cutting long names and long lists."""
    shown = [shorten(name, 60)[1:-1] for name in list(names)[:LISTED]]  # without their quotes
    return ", ".join([*shown, f"… ({len(names)} in all)"] if len(names) > LISTED else shown)


def choose(path: Path, names: Collection[str], wanted: str | None, kind: str) -> str:
    """Choose the only table of a file, or the one that --dataset names.

    `names` are those of its tables, and `kind` is the format's word for one, such as "sheet".
    """
    if not names:
        raise InputError(f"{path} has no rows of numbers")
    if wanted is None and len(names) == 1:
        return next(iter(names))
    if wanted is not None and (name := wanted.strip("/")) in names:
        return name
    problem = f"holds several {kind}s" if wanted is None else f"has no {kind} {shorten(wanted)}"
    raise NoSuchTable(
        f"{path} {problem}; choose one with --dataset NAME, or several with a pattern such as "
        f"--dataset 'l{{l}}m{{m}}', from: {listed(names)}",
        names,
    )


def library(name: str) -> ModuleType:
    """Import a reader of the `formats` extra, or say how to install it."""
    require("this file", name.partition(".")[0])
    return importlib.import_module(name)


def _is_data(row: list[str], header: list[str]) -> bool:
    """Tell whether a row is data, and no text, given the header so far.

    A row with no number is text. Otherwise any one of these makes it data: a number stands under a
    value's heading; the row is as wide as the header; half of its cells are numbers; or it opens
    with a number.
    """
    filled = [cell for cell in row if cell]
    number_count = sum(map(cells.is_number, filled))
    if not number_count:
        return False
    for name, cell in zip(header, row, strict=False):
        if headings.has_value([name]) and cells.is_number(cell):
            return True
    is_as_wide = len(filled) == len(cells.trimmed(header))
    return is_as_wide or 2 * number_count >= len(filled) or cells.is_number(filled[0])


def _top(path: Path, rows: Iterator[Cells]) -> tuple[Cells | None, Cells]:
    """Find any header, and the first row of data.

    The header is usually the last row above the data. But a row that names no value, such as one of
    units, does not replace a row that names one; and a single cell, which is a title, does not
    replace several.
    """
    header: Cells | None = None
    names: list[str] = []
    for number, row in rows:
        # A row that opens with a missing cell, such as n/a, is data and no two-way header.
        if header and is_incomplete_row(cells.trimmed(row), len(cells.trimmed(names))):
            return header, (number, row)
        names_value = headings.is_header(row) and headings.has_value(row)
        # A row that names a value, and has three or more known headings, is the header even if it
        # also holds a number, unless a header was found before.
        is_first_header = names_value and headings.count_named(row) > 2 and not header
        is_header_despite_numbers = is_first_header or is_two_way(cells.trimmed(row))
        if not is_header_despite_numbers and _is_data(row, names):
            return header, (number, row)
        is_title = len(cells.trimmed(row)) == 1 and len(cells.trimmed(names)) > 1
        may_replace_header = names_value or not headings.has_value(names)
        if any(row) and not is_title and may_replace_header:
            header, names = (number, row), row
    raise InputError(f"{path} has no rows of numbers")


def of_rows(path: Path, rows: Callable[[], Iterator[Cells]]) -> Sheet:
    """Make a sheet from rows that are already cut into cells."""
    header, (first_line, first_row) = _top(path, rows())
    header_line, names = header or (first_line, [])
    width = max(len(cells.trimmed(names)), len(cells.trimmed(first_row)))
    passed_over, titles = PassedOver(), dict[int, Title]()

    def data() -> Iterator[Cells]:
        """Yield the rows of numbers, padded to the width, and note each other row."""
        for number, row in rows():
            row = cells.trimmed(row)
            if number >= first_line and any(map(cells.is_number, row)):
                yield number, row + [""] * (width - len(row))
            elif row:
                titles[number] = Title(" ".join(row))
                if number != header_line:
                    passed_over.add(number, " ".join(row))

    padded = (names + [""] * width)[:width] if header else None
    return Sheet(padded, width, data, f"{path}, line {header_line}", passed_over, titles=titles)
