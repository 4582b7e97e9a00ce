"""A sheet: rows of cells as text, whatever format they came in."""

import importlib
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from types import ModuleType

from ...errors import InputError
from ...numbers.numerals import shorten
from . import cells

#: Its line in a text file, or its position from 1 in another; and its cells.
Cells = tuple[int, list[str]]
#: Most names in a message.
LISTED = 40
#: Most columns. A wider array is likelier to be a table on its side.
MAX_COLUMNS = 2000


@dataclass
class Sheet:
    """`rows` reads the file again each time."""

    headings: list[str] | None
    width: int
    rows: Callable[[], Iterator[Cells]]
    #: Where the headings are, or should have been.
    where: str
    #: Lines that were passed over as titles.
    titles: list[int] = field(default_factory=list)


def listed(names: Collection[str]) -> str:
    """Users' names, for a message."""
    shown = [shorten(name, 60)[1:-1] for name in list(names)[:LISTED]]
    return ", ".join([*shown, f"… ({len(names)} in all)"] if len(names) > LISTED else shown)


def choose(path: Path, names: Collection[str], wanted: str | None, kind: str) -> str:
    """The only table of a file, or the one that --dataset names."""
    if not names:
        raise InputError(f"{path} has no rows of numbers")
    if wanted is None and len(names) == 1:
        return next(iter(names))
    if wanted is not None and (name := wanted.strip("/")) in names:
        return name
    problem = f"holds several {kind}s" if wanted is None else f"has no {kind} {shorten(wanted)}"
    raise InputError(f"{path} {problem}; choose one with --dataset NAME, from: {listed(names)}")


def library(name: str, package: str) -> ModuleType:
    """A reader of the `formats` extra."""
    try:
        return importlib.import_module(name)
    except ImportError:
        raise InputError(f"this file needs {package}; run: pip install {package}") from None


def of_rows(path: Path, rows: Callable[[], Iterator[Cells]]) -> Sheet:
    """A sheet from rows that are already cut into cells. The last row of words heads the data."""
    above: list[Cells] = []
    for number, row in rows():
        filled = [cell for cell in row if cell]
        if (
            filled
            and 2 * sum(map(cells.is_number, filled)) >= len(filled)
            or (len(filled) > 1 and cells.is_number(filled[0]))
        ):
            break
        if filled:
            above.append((number, row))
    else:
        raise InputError(f"{path} has no rows of numbers")
    line, headings = above[-1] if above else (number, None)
    width = len(cells.trimmed(headings or row))
    width = max(width, len(cells.trimmed(row)))

    def data() -> Iterator[Cells]:
        for position, found in rows():
            if position >= number and any(map(cells.is_number, found)):
                yield (
                    position,
                    (cells.trimmed(found) + [""] * width)[: max(width, len(cells.trimmed(found)))],
                )

    padded = None if headings is None else (headings + [""] * width)[:width]
    return Sheet(padded, width, data, f"{path}, line {line}", [k for k, _ in above[:-1]][:10])
