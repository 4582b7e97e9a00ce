"""What our own tables need beyond the reader of their format."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path

from ...runs import files
from .sheet import Cells, Sheet

FORMAT, VERSION = "kerrsp-table", 1


def check_version(text: str, path: Path) -> None:
    """Refuse a table that a later release wrote."""
    head = {"format": FORMAT, "version": int(text) if text.isdecimal() else text}
    files.check_format(head, FORMAT, VERSION, path)


def restored(sheet: Sheet, constants: Mapping[str, str]) -> Sheet:
    """Restore the empty cells and the constant columns of a table that kerrsp wrote.

    Some of kerrsp's formats hold only numbers. They write nan for an empty cell. A parameter that
    is a word or a polynomial gets no column, and is written once at the top of the file.
    `constants` gives those parameters, by name.
    """

    def rows() -> Iterator[Cells]:
        for number, row in sheet.rows():
            yield number, ["" if cell == "nan" else cell for cell in row]

    return replace(sheet, rows=rows).with_constants(constants)
