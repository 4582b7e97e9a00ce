"""Which heading each column of a sheet has, after the option --columns."""

from collections.abc import Sequence
from dataclasses import replace

from ...errors import InputError
from ...numbers.numerals import shorten
from ...numbers.parameters import suggest
from . import headings
from .headings import Column
from .layout import TEXT
from .sheet import Sheet, listed


def _named(name: str, heading: str, is_by_heading: bool) -> Column:
    """Read a name in --columns. Keep any factor in the file's heading; refuse an unclear one."""
    column, theirs = headings.read(name), headings.read(heading)
    if column is None and name in TEXT:
        column = Column(name, spelling=name)
    if column is None and headings.is_contextual(name):
        column = Column(spelling=name)
    if column is None:
        parts = [f"{n}_{part}" for n in ("omega", "A", "R", "dR", "value") for part in ("re", "im")]
        hint = suggest(name, [*parts, *sorted(headings.parameter_names()), "skip"])
        raise InputError(f"--columns: there is no column name {shorten(name)}; {hint}")
    column = replace(column, is_chosen=True)
    if column.name == "skip" or column.is_scaled or column.absolute:
        return column
    if theirs and (column.name == "omega" or not theirs.horizon):
        return column.scaled_as(theirs)
    if headings.has_arithmetic(heading) and (is_by_heading or headings.mentions(heading, column)):
        raise InputError(
            f"--columns: the sign or factor in the heading {shorten(heading)} is not understood. "
            f"Write it into the name, as in 2*{name}; 1*{name} takes the cells as they are"
        )
    return column


def position_of(theirs: str, sheet: Sheet) -> int | None:
    """Find the index of a column that the user names by its heading, or by its number from 1."""
    names = sheet.headings or []
    meaning = headings.read(theirs)
    for matches in (
        [name.strip() == theirs for name in names],
        [meaning is not None and headings.read(name) == meaning for name in names],
        [len(theirs) > 1 and name.strip().lower() == theirs.lower() for name in names],
    ):
        if sum(matches) == 1:
            return matches.index(True)
    return int(theirs) - 1 if theirs.isdecimal() and 1 <= int(theirs) <= sheet.width else None


def is_in_order(sheet: Sheet, option: Sequence[str]) -> bool:
    """Tell whether --columns names every column of the rows, one after the other."""
    is_whole = len(option) in (sheet.width, sheet.width - sheet.constants)
    return is_whole and not any("=" in item for item in option)


def select(sheet: Sheet, option: Sequence[str]) -> tuple[list[Column | None], list[str]]:
    """Read each heading, and give the columns with their new headings.

    Names in order replace the headings. NAME picks a column, and NAME=THEIRS renames one. If
    columns are only renamed, the other headings keep their meaning.
    """
    names = sheet.headings or [""] * sheet.width
    renamed = list(names)
    items = [[part.strip() for part in item.split("=", 1)] for item in option]
    found = [*map(headings.read, names)]
    if is_in_order(sheet, option):
        found[: len(items)] = (_named(x, y, False) for (x,), y in zip(items, names, strict=False))
        renamed[: len(items)] = (x for (x,) in items)
        return found, renamed
    if any(len(item) == 1 for item in items):
        found = [column and replace(column, is_left_out=True) for column in found]
    taken = set[int]()
    for item in items:
        ours, theirs = item[0], item[-1]
        if position_of(theirs, sheet) is None and position_of(ours, sheet) is not None:
            ours, theirs = theirs, ours
        _named(ours, "", False)
        if (position := position_of(theirs, sheet)) is None:
            have = listed(sheet.headings) if sheet.headings else "not named"
            raise InputError(
                f"{sheet.where}: {sheet.width} cells, and none is headed {shorten(theirs)} "
                f"(they are {have}); give all {sheet.width} names in order, with skip for one to "
                "ignore, or give NAME=HEADING or NAME=NUMBER"
            )
        if position in taken:
            raise InputError(f"--columns names column {position + 1} twice")
        taken.add(position)
        found[position] = _named(ours, names[position], not theirs.isdecimal())
        renamed[position] = ours
    return found, renamed
