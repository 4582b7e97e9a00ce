"""Plain text tables: finding the header, the separator and the rows.

`text` is one line of the file, and a split is a function that cuts it into cells. A `width` is the
table's number of columns, or 0 if that is not yet known.
"""

import re
from collections import deque
from collections.abc import Iterator, Sequence
from pathlib import Path

from ...errors import InputError
from ...numbers.numerals import shorten
from . import cells, headings, patterns
from .sheet import Cells, Hints, PassedOver, Sheet, Title, is_incomplete_row, is_two_way

#: What may stand before the headings, as in `columns: a omega`.
_LABEL = re.compile(r"^\s*(?:columns?|cols|format|fields)\s*[:=]", re.IGNORECASE)
#: A mark that parts cells, and not the words of a sentence.
_DELIMITER = re.compile(r"\S[;\t,]\S|\|")
_A_ROW = "a row has all its cells on one line, mostly numbers, or else all as name=value"
#: Lines above the data that are remembered, for a header whose names are not known.
LOOK_BACK = 5
#: Splits of a line are ranked by their share of numbers. One that fits the header gains this.
FIT_BONUS = 0.4


def _count_numbers(row: Sequence[str]) -> int:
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
        if is_incomplete_row(cells.trimmed(row), width):  # a row of data that opens with n/a
            return None
        # Beside three or more known headings, one other may look like a number, such as a year.
        numbers_allowed = 1 if headings.count_named(row) > 2 else 0
        is_words = _count_numbers(row) <= numbers_allowed
        if (is_words and headings.is_header(row)) or is_two_way(cells.trimmed(row)):
            return cells.trimmed(row)
    return None


def _names_above(text: str) -> list[str]:
    """Split a line that may be a header of mostly unknown names; else return no names."""
    likeliest_split = cells.splitters(text)[0]
    row = cells.trimmed(likeliest_split(text))
    if _count_numbers(row):
        return []
    may_be_header = _DELIMITER.search(text) or headings.has_value(row)
    return row if may_be_header else []


def _split_of_first_row(text: str, width: int, is_below_header: bool) -> cells.Splitter | None:
    """Choose how to split a line that may be the first row, or return None if it is no row.

    The test is lenient, so that a damaged row is reported and not passed over. A line that opens
    with a number is a row if it has the table's width, or is mostly numbers. Any other line needs
    that width and two numbers, or only one number if it `is_below_header`.
    """

    def fits(split: cells.Splitter) -> bool:
        return len(_fitted(split(text), width)) == width

    def merit(split: cells.Splitter) -> tuple[float, bool]:
        """Rank a split by its share of numbers and its width. The right width breaks a tie."""
        filled = [cell for cell in split(text) if cell]
        share = _count_numbers(filled) / max(1, len(filled))
        return share + FIT_BONUS * fits(split), fits(split)

    best = max(cells.splitters(text), key=merit)
    row = [cell for cell in best(text) if cell]
    number_count = _count_numbers(row)
    if not number_count:
        return None
    if cells.is_number(row[0]) and (fits(best) or 2 * number_count > len(row)):
        return best
    fewest_numbers = 1 if is_below_header else 2
    return best if fits(best) and number_count >= fewest_numbers else None


def _hinted_header(text: str, hints: Hints) -> list[str] | None:
    """Split a line into headings, if it has all of those that --columns renames."""
    for split in cells.splitters(text) if hints.headings else ():
        row = cells.trimmed(split(_LABEL.sub("", text)))
        if set(hints.headings) <= set(row) and not _count_numbers(row):
            return row
    return None


def _hinted_split(text: str, hints: Hints) -> cells.Splitter | None:
    """Choose how to split a line, if it has numbers in the columns that --columns gives."""
    for split in cells.splitters(text) if hints.numbers else ():
        row = split(text)
        if len(row) >= max(hints.numbers):
            if all(cells.is_number(row[number - 1]) for number in hints.numbers):
                return split
    return None


def _words(text: str, width: int) -> list[str] | None:
    """Split a line into one word for each column, or return None if it is not such a line."""
    text = _LABEL.sub("", text)
    rows = (cells.trimmed(split(text)) for split in cells.splitters(text))
    return next((row for row in rows if len(row) == width and not _count_numbers(row)), None)


class _Reader:
    """The reader of one text file."""

    def __init__(self, path: Path, hints: Hints) -> None:
        """Find the header, the first row, and the way to split the rows."""
        self.path, self.hints = path, hints
        self.passed_over = PassedOver()
        self.titles: dict[int, Title] = {}
        self.headings: list[str] | None = None
        #: The header's line number, and the spaces before it.
        self.header_line = self.indent = 0
        #: Whether the header is surely one, so that a row of units does not take its place.
        self.is_sure = False
        #: The last lines above the data that are no known header.
        self.above: deque[tuple[int, str]] = deque(maxlen=LOOK_BACK)
        self.first, text, self.split = self._find_first_row()
        self.width = self._settle_header(text)

    @property
    def _expected_width(self) -> int:
        """Count the columns of the header so far, or else those that --columns names; 0 if none."""
        return len(self.headings) if self.headings else self.hints.width

    def _take_header(self, number: int, text: str, is_comment: bool) -> bool:
        """Tell whether a line is a header, and keep it unless an earlier one is surer.

        A header is sure if it names a value, or has the headings that --columns renames. A header
        that is not sure, such as a row of units, never replaces one that is.
        """
        hinted = _hinted_header(text, self.hints)
        header = hinted or _header(text, self._expected_width)
        is_sure = bool(hinted) or headings.has_value(header or [])
        if header and (is_sure or not self.is_sure):
            self.headings, self.header_line, self.is_sure = header, number, is_sure
            self.indent = 0 if is_comment else len(text) - len(text.lstrip(" "))
        return bool(header)

    def _as_first_row(self, text: str) -> cells.Splitter | None:
        """Choose how to split a line, if what stands above it and the options make it a row."""
        width = self._expected_width
        above = _names_above(self.above[-1][1]) if self.above else []
        # Below a sure header, one number is enough to make a row. It is also enough if --columns or
        # the line above leads us to expect a row, and more than spaces part the line's cells.
        is_expected = bool(self.hints.width) or headings.has_value(above)
        is_below_header = self.is_sure or (is_expected and bool(_DELIMITER.search(text)))
        split = _split_of_first_row(text, width or len(above), is_below_header)
        return split or _hinted_split(text, self.hints)

    def _find_first_row(self) -> tuple[int, str, cells.Splitter]:
        """Read down to the first row. Return its line number, its text and the way to split it."""
        suspect = ""  # for the refusal: the first line that has a digit, and is no row
        for number, text, is_comment in cells.lines(self.path):
            if patterns.is_title(text, self.hints.title) or not re.search(r"\w", text):
                continue
            is_header = self._take_header(number, text, is_comment)
            if not (is_header or is_comment):
                if split := self._as_first_row(text):
                    return number, text, split
                if not suspect and re.search(r"\d", text):
                    suspect = f". Line {number}, {shorten(text.strip())}, is no row: {_A_ROW}"
            if number != self.header_line:
                self.above.append((number, text))
        raise InputError(f"{self.path} has no rows of numbers{suspect}")

    def _settle_header(self, text: str) -> int:
        """Fit the header to the first row, whose line is `text`. Return the number of columns."""
        row = self.split(text)
        hinted_width = self.hints.width
        if len(_fitted(row, hinted_width)) != hinted_width:
            hinted_width = 0  # the names in --columns do not fit the row
        if self.headings is None:
            width = hinted_width or len(cells.trimmed(row))
            self.header_line = self.first
            # No known header was found. Take the last line above with a word for each column.
            for number, line in self.above:
                if words := _words(line, width):
                    self.headings, self.header_line = words, number
            return width
        lacks_one_heading = len(row) == len(self.headings) + 1
        if lacks_one_heading:
            first_cell_end = text.find(row[0]) + len(row[0])
            # If the first cell ends before the header's text begins, it is pandas' unnamed index.
            if 0 <= first_cell_end <= self.indent:
                self.headings = ["", *self.headings]
        if hinted_width and len(_fitted(row, len(self.headings))) != len(self.headings):
            self.headings = None  # the user's names fit the rows, and the header does not
            return hinted_width
        return len(self.headings)

    def _cells(self, text: str) -> list[str] | None:
        """Split a line into the cells of a row, or return None if it is no row."""
        if patterns.is_title(text, self.hints.title):
            return None
        row = self.split(text)
        if not any(map(cells.is_number, row)):
            # A line with no number under any split is text. If only another split finds a number,
            # the line is a damaged row, and is kept so that it is reported.
            if not any(_count_numbers(split(text)) for split in cells.splitters(text)):
                return None
        row = _fitted(row, self.width)
        # A file may mix tabs and spaces, so try the other splits on a line with no other separator.
        if len(row) != self.width and not re.search("[,;|]", text):
            others = (_fitted(split(text), self.width) for split in cells.splitters(text))
            return next((other for other in others if len(other) == self.width), row)
        return row

    def _is_repeated_header(self, number: int, text: str) -> bool:
        """Tell whether a line among the rows is the header again. Refuse any other header."""
        header, known = _header(text), self.headings
        if not (header and known):
            return False
        # Pandas' index has an empty heading, which this split of the header does not show.
        if header[0] and not known[0]:
            known = known[1:]
        if [*map(headings.read, header)] != [*map(headings.read, known)]:
            raise InputError(
                f"{self.path}, line {number}: a second header names other columns; "
                "split the file here"
            )
        return True

    def rows(self) -> Iterator[Cells]:
        """Yield the rows, and note each other line."""
        for number, text, is_comment in cells.lines(self.path):
            may_be_row = number >= self.first and not is_comment
            if may_be_row and (row := self._cells(text)) is not None:
                yield number, row
                continue
            is_header = may_be_row and self._is_repeated_header(number, text)
            self.titles[number] = Title(text.strip(), is_comment or is_header)
            if not is_comment and number != self.header_line:
                self.passed_over.add(number, text)


def open_sheet(path: Path, hints: Hints) -> Sheet:
    """Read a text table whose cells are parted by spaces, tabs, commas, semicolons or bars."""
    reader = _Reader(path, hints)
    where = f"{path}, line {reader.header_line}"
    passed_over, titles = reader.passed_over, reader.titles
    return Sheet(reader.headings, reader.width, reader.rows, where, passed_over, titles=titles)
