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

    kerrsp's formats that hold only numbers write nan for an empty cell, and put a parameter that is
    no number in the file's head. `constants` gives those, by name.
    """

    def rows() -> Iterator[Cells]:
        for number, row in sheet.rows():
            yield number, ["" if cell == "nan" else cell for cell in row]

    return replace(sheet, rows=rows).with_constants(constants)
