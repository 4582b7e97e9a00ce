"""A table of values, read as a stream of claims."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...errors import InputError
from ...numbers import numerals
from ...numbers.numerals import Numeral, shorten
from ...quantities.core.catalogue import quantities
from ..judging.verdicts import Claim
from . import cells, columns
from .columns import WORDS, Layout

_LABEL = re.compile(r"^\s*(?:columns?|cols|format|fields)\s*[:=]", re.IGNORECASE)


@dataclass(frozen=True)
class Line:
    """A row: its line in the file, and a claim for each value column."""

    number: int
    claims: list[Claim]


def _numeric(row: Sequence[str]) -> int:
    return sum(map(cells.is_number, row))


def _fitted(row: list[str], width: int) -> list[str]:
    """The row without empty cells beyond the table's width, at either end."""
    while len(row) > width and not row[-1]:
        row = row[:-1]
    while len(row) > width and not row[0]:
        row = row[1:]
    return row


class Table:
    """Opening one finds its header and its dialect. Each pass reads the file again."""

    def __init__(
        self, path: Path, fixed: Mapping[str, str], headings: Sequence[str] | None
    ) -> None:
        self.path, self.titles = path, list[int]()
        found, where = list(headings or ()), "--columns"
        for number, text, comment in cells.lines(path):
            if header := self._header(text):
                if not headings:
                    found, where = header, f"{path}, line {number}"
            elif not comment and (split := self._first_row(text, len(found))):
                if not found:
                    raise InputError(
                        f"{path}, line {number}: no header above it names the columns; "
                        "give --columns, such as a,omega_re,omega_im"
                    )
                self._split, self._first = split, number
                break
            elif not comment:
                self.titles = [*self.titles[:9], number]
        else:
            raise InputError(f"{path} has no rows of numbers")
        try:
            self.layout = Layout(found, fixed, strict=bool(headings))
        except InputError as error:
            raise InputError(f"{where}: {error}") from None
        self._headings = found

    @staticmethod
    def _header(text: str) -> list[str] | None:
        text = _LABEL.sub("", text)
        for split in cells.splitters(text):
            row = split(text)
            if not _numeric(row) and columns.is_header(row):
                while not row[-1]:
                    row.pop()
                return row
        return None

    @staticmethod
    def _first_row(text: str, width: int) -> cells.Splitter | None:
        """How to split this line, if it is data. A damaged row counts, so that it is reported."""

        def merit(split: cells.Splitter) -> tuple[float, bool]:
            row = split(text)
            filled = [cell for cell in row if cell]
            fits = len(_fitted(row, width)) == width
            return _numeric(filled) / max(1, len(filled)) + 0.3 * fits, fits

        best = max(cells.splitters(text), key=merit)
        row = [cell for cell in best(text) if cell]
        count, fits = _numeric(row), merit(best)[1]
        opens_with_number = bool(row) and cells.is_number(row[0])
        if count and (count == len(row) or (opens_with_number and (fits or 2 * count > len(row)))):
            return best
        return best if fits and 2 * count >= len(row) and count > 1 else None

    def _cells(self, text: str) -> list[str]:
        width = len(self.layout.columns)
        row = _fitted(self._split(text), width)
        if len(row) != width and not re.search("[,;|]", text):  # tabs and spaces mix freely
            others = (_fitted(split(text), width) for split in cells.splitters(text))
            row = next((other for other in others if len(other) == width), row)
        if len(row) != width:
            raise InputError(
                f"{len(row)} cells, where the columns are {width}: {', '.join(self._headings)}"
                + "; --columns takes skip for one to ignore" * (len(row) > width)
            )
        return row

    def _values(self, row: Sequence[str], marks: set[str]) -> dict[str, Any]:
        """The row's numbers and words by name. An empty cell is left out."""
        parts: dict[str, dict[str | None, Any]] = {}
        for column, heading, cell in zip(self.layout.columns, self._headings, row, strict=True):
            if column.name == "skip" or (column.name in WORDS and not cell):
                continue
            try:
                read = cell if column.name in WORDS else cells.number(cell) if cell else None
            except InputError as error:
                raise InputError(f"in the column {shorten(heading)}, {error}") from None
            if column.name not in WORDS:
                marks.update("," if cells.has_decimal_comma(cell) else "." if "." in cell else "")
            if column.part and isinstance(read, Numeral) and read.im:
                raise InputError(f"the column {shorten(heading)} holds the complex {shorten(cell)}")
            parts.setdefault(column.name, {})["im" if column.part == "im" else "re"] = read
        if len(marks) > 1:
            raise InputError(
                "decimal commas and decimal points are mixed, so the numbers are ambiguous"
            )
        found = {}
        for name, part in parts.items():
            if part["re"] is not None and part.get("im") is not None:
                found[name] = numerals.join(part["re"], part["im"])
            elif part.get("im") is not None or (
                part["re"] and "im" in part and name in self.layout.values
            ):
                raise InputError(f"only one part of {name} is filled in")
            elif part["re"] is not None:
                found[name] = part["re"]
        return found

    def _claims(self, found: dict[str, Any], index: int) -> Iterator[Claim]:
        fixed = {name: index if raw == "row" else raw for name, raw in self.layout.fixed.items()}
        given = fixed | {name: x for name, x in found.items() if name not in self.layout.values}
        for column in self.layout.values:
            entry = quantities()[self.layout.quantity(column, given)]
            names = (
                entry.required if "omega" in given and "omega" in entry.required else entry.accepted
            )
            values = {name: given[name] for name in names if name in given}
            missing = [name for name in entry.required if name not in values]
            if missing and not (missing == ["omega"] and {"l", "n"} <= set(values)):
                raise InputError(
                    f"{entry.name} needs {', '.join(missing)}; give a column, or name=value"
                )
            printed = {name: x for name, x in values.items() if isinstance(x, Numeral)}
            if unreadable := [name for name, x in printed.items() if not x.finite]:
                raise InputError(f"the parameter {unreadable[0]} is not a finite number")
            yield Claim(entry.name, values, found.get(column), cells=printed)

    def __iter__(self) -> Iterator[Line]:
        marks: set[str] = set()
        index = 0
        for number, text, comment in cells.lines(self.path):
            if comment or number < self._first:
                continue
            try:
                if not any(
                    _numeric(split(text)) for split in (self._split, *cells.splitters(text))
                ):
                    header = self._header(text)
                    if header and list(map(columns.recognise, header)) != list(
                        map(columns.recognise, self._headings)
                    ):
                        raise InputError("a second header names other columns; split the file here")
                    self.titles = sorted({*self.titles, number})[:10]
                    continue
                claims = list(self._claims(self._values(self._cells(text), marks), index))
            except InputError as error:
                raise InputError(f"{self.path}, line {number}: {error}") from None
            yield Line(number, claims)
            index += 1

    def notes(self) -> list[str]:
        """What the reader passed over or inferred."""
        about = {
            "Lines taken for titles": map(str, self.titles),
            "Columns not recognised, and ignored": self.layout.ignored,
            "Conventions declared by the header": self.layout.conventions,
        }
        return [
            f"{label}: {listed}." for label, items in about.items() if (listed := ", ".join(items))
        ]
