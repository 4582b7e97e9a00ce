"""The parameters of a row that have no column of their own: in a title, or packed in a cell."""

import re
from bisect import bisect
from collections import deque
from collections.abc import Collection, Mapping, Sequence

from ...errors import InputError
from ...numbers.numerals import shorten
from . import patterns
from .patterns import Labels, Pattern
from .sheet import Sheet, Title


class CellLabels:
    """The labels that some columns pack into their cells, as in 220 or `axial l=4 n=0`."""

    def __init__(self, sheet: Sheet, packed: Mapping[int, Pattern], unknown: Sequence[int]) -> None:
        """Find the columns whose cells hold labels.

        `packed` maps positions to the patterns of --columns. `unknown` lists the positions with no
        known heading. Such a column holds labels if its first cell has an equation, such as l=4.
        """
        #: By position: a column's pattern, or None if its cells hold equations.
        self.columns: dict[int, Pattern | None] = dict(packed)
        self.names = [name for pattern in packed.values() for name in pattern.names]
        _, first_row = next(sheet.rows(), (0, []))
        for position in unknown:
            if position < len(first_row):
                if labels := patterns.equated_labels(first_row[position]):
                    self.columns[position] = None
                    self.names += labels

    def of(self, row: Sequence[str]) -> Labels:
        """Read a row's labels, and refuse a cell that does not fit its pattern."""
        labels: Labels = {}
        for position, pattern in self.columns.items():
            cell = row[position]
            if pattern is None:
                labels |= patterns.equated_labels(cell)
            elif (fields := pattern.match(cell)) is None:
                raise InputError(f"the cell {shorten(cell)} does not fit {pattern.text}")
            else:
                labels |= fields
        return labels


class TitleLabels:
    """The labels that titles give to the rows below them, until another title sets them anew.

    With no pattern, only those parameters count that some title between the rows sets.
    """

    def __init__(self, sheet: Sheet, pattern: Pattern | None, in_columns: Collection[str]) -> None:
        """Read the titles. `pattern` is --title's; `in_columns` names what the columns give."""
        self._pattern, self._in_columns = pattern, in_columns
        #: The lines of the titles, and the labels that hold from each.
        self._lines: list[int] = []
        self._labels: list[Labels] = []
        self.names: list[str] = []
        #: The lines of text below the first row that may stand for a row, and give no label.
        self.stray: dict[int, str] = {}
        #: Whether any title stands between two rows.
        self.has_blocks = False
        if sheet.titles is not None:
            self._read(sheet)
        if pattern and pattern.names and not self.names:
            raise InputError(f"{sheet.where}: no title fits --title {shorten(pattern.text)}")

    def _set_by(self, title: Title) -> Labels:
        """Read the labels that one title sets: by the pattern, or else by its equations."""
        if self._pattern:
            return self._pattern.search(title.text) or {}
        labels = patterns.equated_labels(title.text)
        return {name: text for name, text in labels.items() if name not in self._in_columns}

    def _read(self, sheet: Sheet) -> None:
        """Find the names that titles set, the labels below each title, and any stray lines.

        A title above the first row is often the file's preamble. So without a pattern it adds no
        name, though it does give values to the names that titles between the rows set.
        """
        row_lines = (number for number, _ in sheet.rows())
        first_row = next(row_lines, 0)
        # The deque reads every remaining row, and keeps only the last line number.
        last_row = max([first_row, *deque(row_lines, maxlen=1)])
        # The sheet collects its titles while its rows are read, so they are complete only now.
        titles = sheet.titles or {}
        self._lines = [line for line in titles if line < last_row]
        self.has_blocks = any(line > first_row for line in self._lines)
        for line in self._lines:
            if line > first_row and self._pattern:
                self._pattern.check_title(titles[line].text)
            if line > first_row or self._pattern:
                self.names += [x for x in self._set_by(titles[line]) if x not in self.names]

        labels: Labels = {}
        for line in self._lines:
            given = self._set_by(titles[line])
            labels = labels | {name: given[name] for name in self.names if name in given}
            self._labels.append(labels)

        # Text below the first row is stray if it may stand for a row, unless it repeats text from
        # above the first row, or is understood as the title of some rows.
        texts_above = {title.text for line, title in titles.items() if line < first_row}
        for line, title in titles.items():
            is_understood = title.text in texts_above or (line < last_row and self._is_title(title))
            if line > first_row and not is_understood and _may_be_row(title, sheet.width):
                self.stray[line] = title.text

    def _is_title(self, title: Title) -> bool:
        """Tell whether a line is understood as a title: it fits the pattern, or sets a label."""
        if self._pattern:
            return self._pattern.search(title.text) is not None
        return bool(self._set_by(title))

    def block_of(self, line: int) -> int:
        """Count the titles above a line, so that the rows of one block share a number."""
        return bisect(self._lines, line)

    def of(self, line: int) -> Labels:
        """Give the labels that hold at a line."""
        block = self.block_of(line)
        return self._labels[block - 1] if block else {}


def _may_be_row(title: Title, width: int) -> bool:
    """Tell whether a line of text may be a failed row, such as `failed at a=0.4`.

    It may if it is no comment, and has a digit, or a word for each of the `width` columns.
    """
    if title.is_comment:
        return False
    words = re.findall(r"[^\W_][\w/]*", title.text)
    return bool(re.search(r"\d", title.text)) or len(words) == width
