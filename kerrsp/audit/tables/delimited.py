"""Plain text tables: finding the header, the separator and the rows."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from ...errors import InputError
from ...numbers.numerals import shorten
from . import cells, headings
from .sheet import Cells, PassedOver, Sheet, is_incomplete_row, is_two_way

_LABEL = re.compile(r"^\s*(?:columns?|cols|format|fields)\s*[:=]", re.IGNORECASE)
_A_ROW = "a row has all its cells on one line, mostly numbers, or else all as name=value"
#: Lines above the data that are remembered, for a header whose names are not known.
LOOK_BACK = 5
#: Splits of a line are ranked by their share of numbers. One that fits the header gains this.
FIT_BONUS = 0.4


def _numeric(row: Sequence[str]) -> int:
    return sum(map(cells.is_number, row))


def _fitted(row: list[str], width: int) -> list[str]:
    """Drop empty cells from either end of a row, until it is no wider than the table."""
    while len(row) > width and not row[-1]:
        row = row[:-1]
    while len(row) > width and not row[0]:
        row = row[1:]
    return row


def _header(text: str, width: int = 0) -> list[str] | None:
    """Split a line into headings, or return None if it names no columns. `width` may be known."""
    text = _LABEL.sub("", text)
    for split in cells.splitters(text):
        row = split(text)
        if is_incomplete_row(cells.trimmed(row), width):
            return None
        # One heading may look like a number, such as a year.
        is_words = _numeric(row) <= (1 if headings.count_named(row) > 2 else 0)
        if (is_words and headings.is_header(row)) or is_two_way(cells.trimmed(row)):
            return cells.trimmed(row)
    return None


def _width_above(text: str) -> int:
    """Count the cells of a line that may be a header of mostly unknown names; else return 0."""
    rows = (cells.trimmed(split(text)) for split in cells.splitters(text)[:1])
    return next((len(row) for row in rows if headings.has_value(row) and not _numeric(row)), 0)


def _first_row(text: str, width: int, is_below_header: bool) -> cells.Splitter | None:
    """Choose how to split a line, if it is data. A damaged row counts, so that it is reported."""

    def merit(split: cells.Splitter) -> tuple[float, bool]:
        row = split(text)
        filled = [cell for cell in row if cell]
        fits = len(_fitted(row, width)) == width
        return _numeric(filled) / max(1, len(filled)) + (FIT_BONUS if fits else 0), fits

    best = max(cells.splitters(text), key=merit)
    row = [cell for cell in best(text) if cell]
    count, fits = _numeric(row), merit(best)[1]
    opens_with_number = bool(row) and cells.is_number(row[0])
    if count and (count == len(row) or (opens_with_number and (fits or 2 * count > len(row)))):
        return best
    least = 1 if is_below_header else 2
    return best if fits and count >= least else None


def _words(text: str, width: int) -> list[str] | None:
    """Split a line into one word for each column, or return None if it is not such a line."""
    text = _LABEL.sub("", text)
    rows = (cells.trimmed(split(text)) for split in cells.splitters(text))
    return next((row for row in rows if len(row) == width and not _numeric(row)), None)


class _Reader:
    """The reader of one text file. `width` is the number of columns that the user named, or 0."""

    def __init__(self, path: Path, width: int) -> None:
        self.path, self.passed_over = path, PassedOver()
        self.headings: list[str] | None = None
        above: list[tuple[int, str]] = []
        suspect, indent = "", 0
        for number, text, comment in cells.lines(path):
            named = len(self.headings or []) or width
            header = _header(text, named)
            expected = named or (_width_above(above[-1][1]) if above else 0)
            # A row of units, such as M and 1/M, does not take the place of the header above it.
            has_values = headings.has_value(self.headings or [])
            if header and (headings.has_value(header) or not has_values):
                self.headings, self.header_line = header, number
                indent = 0 if comment else len(text) - len(text.lstrip(" "))
            elif not (header or comment) and (split := _first_row(text, expected, has_values)):
                break
            else:
                above = [*above[1 - LOOK_BACK :], (number, text)]
                if not (suspect or comment) and re.search(r"\d", text):
                    suspect = f". Line {number}, {shorten(text.strip())}, is no row: {_A_ROW}"
        else:
            raise InputError(f"{path} has no rows of numbers{suspect}")
        self.split, self.first = split, number
        row = split(text)
        is_one_short = self.headings and len(row) == len(self.headings) + 1
        if self.headings and is_one_short and 0 <= text.find(row[0]) + len(row[0]) <= indent:
            self.headings = ["", *self.headings]  # no heading stands above it: pandas' index
        self.width = width if width and len(_fitted(row, width)) == width else 0
        if self.headings is None:
            self.header_line, self.width = number, self.width or len(cells.trimmed(row))
            for line, words in ((k, _words(x, self.width)) for k, x in above):
                if words:
                    self.headings, self.header_line = words, line
        elif not self.width or len(_fitted(row, len(self.headings))) == len(self.headings):
            self.width = len(self.headings)
        else:  # the user's names fit the rows, and the header does not
            self.headings = None

    def _cells(self, text: str, row: list[str]) -> list[str]:
        row = _fitted(row, self.width)
        if len(row) != self.width and not re.search("[,;|]", text):  # tabs and spaces mix freely
            others = (_fitted(split(text), self.width) for split in cells.splitters(text))
            return next((other for other in others if len(other) == self.width), row)
        return row

    def rows(self) -> Iterator[Cells]:
        for number, text, comment in cells.lines(self.path):
            if comment or (number == self.header_line and number != self.first):
                continue
            if number < self.first:
                self.passed_over.add(number, text)
                continue
            row = self.split(text)
            if any(map(cells.is_number, row)) or any(
                _numeric(x(text)) for x in cells.splitters(text)
            ):
                yield number, self._cells(text, row)
                continue
            header, known = _header(text), self.headings
            known = known and known[not known[0] and bool(header and header[0]) :]
            if header and known and [*map(headings.read, header)] != [*map(headings.read, known)]:
                raise InputError(
                    f"{self.path}, line {number}: a second header names other columns; "
                    "split the file here"
                )
            self.passed_over.add(number, text)


def open_sheet(path: Path, width: int) -> Sheet:
    """Read a text table whose cells are parted by spaces, tabs, commas, semicolons or bars."""
    reader = _Reader(path, width)
    where = f"{path}, line {reader.header_line}"
    return Sheet(reader.headings, reader.width, reader.rows, where, reader.passed_over)
