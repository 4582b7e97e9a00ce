"""Plain text tables: finding the header, the separator and the rows."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from ...errors import InputError
from . import cells, headings
from .sheet import Cells, Sheet

_LABEL = re.compile(r"^\s*(?:columns?|cols|format|fields)\s*[:=]", re.IGNORECASE)
#: Lines above the data that are remembered, for a header whose names are not known.
LOOK_BACK = 5
#: A split with as many cells as the header may have this much smaller a share of numbers.
FIT_BONUS = 0.4


def _numeric(row: Sequence[str]) -> int:
    return sum(map(cells.is_number, row))


def _fitted(row: list[str], width: int) -> list[str]:
    """The row without empty cells beyond the table's width, at either end."""
    while len(row) > width and not row[-1]:
        row = row[:-1]
    while len(row) > width and not row[0]:
        row = row[1:]
    return row


def _header(text: str) -> list[str] | None:
    """The cells of a line, if most of them name columns."""
    text = _LABEL.sub("", text)
    for split in cells.splitters(text):
        row = split(text)
        if not _numeric(row) and headings.is_header(row):
            return cells.trimmed(row)
    return None


def _first_row(text: str, width: int) -> cells.Splitter | None:
    """How to split this line, if it is data. A damaged row counts, so that it is reported."""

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
    return best if fits and 2 * count >= len(row) and count > 1 else None


def _words(text: str, width: int) -> list[str] | None:
    """The cells of a line, if they are as many words as there are columns."""
    text = _LABEL.sub("", text)
    rows = (cells.trimmed(split(text)) for split in cells.splitters(text))
    return next((row for row in rows if len(row) == width and not _numeric(row)), None)


class _Reader:
    """`width` is the number of columns that the user named in order, or 0."""

    def __init__(self, path: Path, width: int) -> None:
        self.path, self.titles = path, list[int]()
        self.headings: list[str] | None = None
        above: list[tuple[int, str]] = []
        for number, text, comment in cells.lines(path):
            if header := _header(text):
                self.headings, self.header_line = header, number
            elif not comment and (split := _first_row(text, len(self.headings or []) or width)):
                break
            else:
                above = [*above[1 - LOOK_BACK :], (number, text)]
                self.titles = [*self.titles[:9], number] if not comment else self.titles
        else:
            raise InputError(f"{path} has no rows of numbers")
        self.split, self.first = split, number
        row = split(text)
        self.width = width if width and len(_fitted(row, width)) == width else 0
        if self.headings is None:
            self.header_line, self.width = number, self.width or len(cells.trimmed(row))
            for line, words in ((k, _words(x, self.width)) for k, x in above):
                if words:
                    self.headings, self.header_line = words, line
            self.titles = [line for line in self.titles if line != self.header_line]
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
            if comment or number < self.first:
                continue
            row = self.split(text)
            if any(map(cells.is_number, row)) or any(
                _numeric(x(text)) for x in cells.splitters(text)
            ):
                yield number, self._cells(text, row)
                continue
            header, known = _header(text), self.headings
            if header and known and [*map(headings.read, header)] != [*map(headings.read, known)]:
                raise InputError(
                    f"{self.path}, line {number}: a second header names other columns; "
                    "split the file here"
                )
            self.titles[:] = sorted({*self.titles, number})[:10]


def open_sheet(path: Path, width: int) -> Sheet:
    """A table of text, parted by spaces or marks."""
    reader = _Reader(path, width)
    where = f"{path}, line {reader.header_line}"
    return Sheet(reader.headings, reader.width, reader.rows, where, reader.titles)
