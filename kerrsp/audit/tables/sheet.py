"""A sheet: rows of cells as text, whatever format they came in."""

import importlib
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from types import ModuleType

from ...errors import InputError, require
from ...numbers.numerals import shorten
from . import cells, headings

#: A row: its line in a text file, or its position from 1 in any other file; and its cells.
Cells = tuple[int, list[str]]
#: The most names that a message lists.
LISTED = 40
#: Of the lines that are passed over, this many are quoted.
PASSED_SHOWN = 5
#: Most columns. A wider array is likelier to be a table on its side.
MAX_COLUMNS = 2000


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
        self.first += [description] if len(self.first) < PASSED_SHOWN else []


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

    @property
    def has_header(self) -> bool:
        """Tell whether the file names the columns of its rows."""
        return self.headings is not None and (
            not self.constants or any(self.headings[: -self.constants])
        )

    def with_constants(self, given: Mapping[str, str]) -> "Sheet":
        """Add a column for each constant that the sheet's own headings do not name."""
        headings = self.headings or [""] * self.width
        extra = {name: text for name, text in given.items() if name not in headings}
        if not extra:
            return self

        def rows() -> Iterator[Cells]:
            return ((number, [*row, *extra.values()]) for number, row in self.rows())

        width = self.width + len(extra)
        return Sheet([*headings, *extra], width, rows, self.where, self.passed_over, len(extra))

    def unfolded(self, heading: str) -> "Sheet":
        """Give a two-way table a row for each of its values. Any other sheet stays as it is."""
        top = self.headings or []
        if not (is_two_way(top) and (names := headings.two_way(top))):
            return self

        def rows() -> Iterator[Cells]:
            for number, row in self.rows():
                if len(row) != len(top) or is_two_way(row):
                    raise InputError(
                        f"{self.where}: line {number} is no row of {len(top)} cells for this header"
                    )
                for across, value in zip(top[1:], row[1:], strict=True):
                    yield number, [row[0], across, value]

        return Sheet([*names, heading], 3, rows, self.where, self.passed_over)


def is_two_way(row: list[str]) -> bool:
    """Tell whether a row heads a two-way table: a corner such as a/omega, and then numbers."""
    return len(row) > 1 and all(map(cells.is_number, row[1:])) and bool(headings.two_way(row))


def is_incomplete_row(row: list[str], width: int) -> bool:
    """Tell whether a row of a known width opens with n/a, and is no two-way header."""
    return is_two_way(row) and len(row) == width and row[0].lower() == "n/a"


def listed(names: Collection[str]) -> str:
    """Join a user's names for a message, cutting long names and long lists."""
    shown = [shorten(name, 60)[1:-1] for name in list(names)[:LISTED]]
    return ", ".join([*shown, f"… ({len(names)} in all)"] if len(names) > LISTED else shown)


def choose(path: Path, names: Collection[str], wanted: str | None, kind: str) -> str:
    """Choose the only table of a file, or the one that --dataset names."""
    if not names:
        raise InputError(f"{path} has no rows of numbers")
    if wanted is None and len(names) == 1:
        return next(iter(names))
    if wanted is not None and (name := wanted.strip("/")) in names:
        return name
    problem = f"holds several {kind}s" if wanted is None else f"has no {kind} {shorten(wanted)}"
    raise InputError(f"{path} {problem}; choose one with --dataset NAME, from: {listed(names)}")


def library(name: str) -> ModuleType:
    """Import a reader of the `formats` extra, or say how to install it."""
    require("this file", name.partition(".")[0])
    return importlib.import_module(name)


def _is_data(row: list[str], header: list[str] | None) -> bool:
    """Tell whether a row is data: numbers fill half of it, open it, or stand under a value."""
    filled = [cell for cell in row if cell]
    count = sum(map(cells.is_number, filled))
    if header and any(
        headings.has_value([name]) and cells.is_number(cell)
        for name, cell in zip(header, row, strict=False)
    ):
        return True
    return bool(count) and (2 * count >= len(filled) or cells.is_number(filled[0]))


def of_rows(path: Path, rows: Callable[[], Iterator[Cells]]) -> Sheet:
    """Make a sheet from rows that are already cut into cells.

    The last row of words above the data is the header, unless it only gives units.
    """
    header: Cells | None = None
    for number, row in rows():
        is_named = headings.is_header(row) and headings.has_value(row)
        is_first_header = is_named and headings.count_named(row) > 2 and not header
        is_header = is_first_header or is_two_way(cells.trimmed(row))
        if header and is_incomplete_row(cells.trimmed(row), len(cells.trimmed(header[1]))):
            break
        if not is_header and _is_data(row, header[1] if header else None):
            break
        if any(row) and not (header and headings.has_value(header[1]) and not is_named):
            header = number, row
    else:
        raise InputError(f"{path} has no rows of numbers")
    line, names = header or (number, None)
    width, passed_over = max(len(cells.trimmed(x or [])) for x in (names, row)), PassedOver()

    def data() -> Iterator[Cells]:
        for position, found in rows():
            found = cells.trimmed(found)
            if position >= number and any(map(cells.is_number, found)):
                yield position, found + [""] * (width - len(found))
            elif found and position != line:
                passed_over.add(position, " ".join(found))

    padded = None if names is None else (names + [""] * width)[:width]
    return Sheet(padded, width, data, f"{path}, line {line}", passed_over)
