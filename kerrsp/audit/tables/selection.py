"""Which heading each column of a sheet has, after the option --columns.

`ours` is a name that --columns gives to a column, and `theirs` is the file's own heading or the
column's number. A packed column holds several labels in each cell, as in 220.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from ...errors import InputError
from ...numbers.numerals import shorten
from ...numbers.parameters import suggest
from . import headings, patterns
from .headings import TEXT, Column
from .patterns import Pattern
from .sheet import Hints, Sheet, listed

#: The name for a column whose cells hold equations, such as `axial l=4 n=0`.
EQUATIONS = "labels"


class Item(NamedTuple):
    """One item of --columns: our name or pattern, and any heading or number of the file's."""

    ours: str
    theirs: str | None = None


class Chosen(NamedTuple):
    """What each column is taken for, its heading after --columns, and any pattern for its cells."""

    columns: list[Column | None]
    renamed: list[str]
    packed: dict[int, Pattern]


def _is_packed(name: str) -> bool:
    """Tell whether a name is a pattern for cells, and no typeset heading such as \\omega_{r}."""
    fields = patterns.FIELD.findall(name)
    if headings.parameter_names().isdisjoint(fields):
        return False
    is_typeset = re.search(r"\\|[_^]\{", name) and headings.read(name)
    return not is_typeset


def _item(text: str) -> Item:
    """Read one item of --columns: NAME, or NAME=THEIRS."""
    if _is_packed(text):  # the pattern may itself hold equations, as l={l} does
        pattern, _, last = text.rpartition("=")
        if pattern and not _is_packed(last):
            return Item(pattern.strip(), last.strip())
        return Item(text.strip())
    ours, is_renamed, theirs = text.partition("=")
    return Item(ours.strip(), theirs.strip() if is_renamed else None)


def parse(options: Iterable[str]) -> list[Item]:
    """Split --columns at its commas, except those between two fields, as in ({l},{m})."""
    text = ",".join(options)
    if not text:
        return []
    return [_item(part) for part in re.split(r"(?<!\}),|,(?!\s*\{)", text)]


def hints(items: Sequence[Item], title: Pattern | None) -> Hints:
    """Collect what the options tell a reader about where the table is."""
    theirs = [item.theirs for item in items if item.theirs is not None]
    numbers = [int(name) for name in theirs if name.isdecimal()]
    names = [name for name in theirs if not name.isdecimal()]
    width = 0 if theirs else len(items)
    return Hints(width=width, headings=names, numbers=numbers, title=title)


def _named(name: str, heading: str, is_by_heading: bool) -> Column | None:
    """Read a name in --columns, for the column that the file heads with `heading`.

    The column keeps any factor in that heading, unless `name` has its own. A factor that is not
    understood is refused if the heading names the same thing as `name`, or if the user picked the
    column by that heading (`is_by_heading`). Return None for a column of equations.
    """
    if name == EQUATIONS:
        return None
    # A packed column gets no role of its own, since its labels are read by its pattern.
    column = headings.read("skip" if _is_packed(name) else name)
    if column is None and name in TEXT:
        column = Column(name, spelling=name)
    # A name such as Lz gets its meaning later, from the other columns.
    if column is None and headings.is_contextual(name):
        column = Column(spelling=name)
    if column is None:
        parts = [f"{n}_{part}" for n in ("omega", "A", "R", "dR", "value") for part in ("re", "im")]
        hint = suggest(name, [*parts, *sorted(headings.parameter_names()), "skip"])
        raise InputError(f"--columns: there is no column name {shorten(name)}; {hint}")
    column = replace(column, is_chosen=True)
    if column.name == "skip" or column.is_scaled or column.absolute:
        return column
    as_headed = headings.read(heading)
    # The factor r+ can carry over only to ω.
    if as_headed and (column.name == "omega" or not as_headed.horizon):
        return column.scaled_as(as_headed)
    if headings.has_arithmetic(heading) and (is_by_heading or headings.mentions(heading, column)):
        raise InputError(
            f"--columns: the sign or factor in the heading {shorten(heading)} is not understood. "
            f"Write it into the name, as in 2*{name}; 1*{name} takes the cells as they are"
        )
    return column


def position_of(theirs: str, sheet: Sheet) -> int | None:
    """Find the index of a column that the user names by its heading, or by its number from 1.

    A heading is matched by its exact text, then by its meaning, then in any letter case. The last
    is not tried for one letter, since a and A differ. Return None if no single column fits.
    """
    names = [name.strip() for name in sheet.headings or []]
    meaning = headings.read(theirs)
    exactly = [name == theirs for name in names]
    by_meaning = [meaning is not None and headings.read(name) == meaning for name in names]
    in_any_case = [len(theirs) > 1 and name.lower() == theirs.lower() for name in names]
    for matches in (exactly, by_meaning, in_any_case):
        if sum(matches) == 1:
            return matches.index(True)
    if theirs.isdecimal() and 1 <= int(theirs) <= sheet.width:
        return int(theirs) - 1
    return None


def is_in_order(sheet: Sheet, items: Sequence[Item]) -> bool:
    """Tell whether --columns names every column of the rows, one after the other.

    The constants, which a file gives only once for all rows, may be left unnamed.
    """
    is_whole = len(items) in (sheet.width, sheet.width - sheet.constants)
    return is_whole and all(item.theirs is None for item in items)


def _located(item: Item, sheet: Sheet) -> tuple[str, int, bool]:
    """Find an item's column. Give our name, its position, and whether a heading named it."""
    ours = item.ours
    theirs = ours if item.theirs is None else item.theirs
    if position_of(theirs, sheet) is None and position_of(ours, sheet) is not None:
        ours, theirs = theirs, ours  # the user wrote THEIRS=NAME
    # This call only refuses an unknown name, which is a likelier mistake than an unknown heading.
    _named(ours, heading="", is_by_heading=False)
    position = position_of(theirs, sheet)
    if position is None:
        have = listed(sheet.headings) if sheet.headings else "not named"
        raise InputError(
            f"{sheet.where}: {sheet.width} cells, and none is headed {shorten(theirs)} "
            f"(they are {have}); give all {sheet.width} names in order, with skip for one to "
            "ignore, or give NAME=HEADING or NAME=NUMBER"
        )
    return ours, position, not theirs.isdecimal()


def select(sheet: Sheet, items: Sequence[Item]) -> Chosen:
    """Read each heading, and apply --columns.

    Names in order replace the headings. NAME picks a column, and NAME=THEIRS renames one. If
    columns are only renamed, the other headings keep their meaning.
    """
    names = sheet.headings or [""] * sheet.width
    selection = Chosen([*map(headings.read, names)], list(names), {})
    if is_in_order(sheet, items):
        # Each is (our name, position, whether a heading named the column), as from `_located`.
        located = [(item.ours, position, False) for position, item in enumerate(items)]
    else:
        located = [_located(item, sheet) for item in items]
        # A bare NAME picks columns, so all are first left out. The loop below restores those named.
        if any(item.theirs is None for item in items):
            for position, column in enumerate(selection.columns):
                selection.columns[position] = replace(column or Column(), is_left_out=True)
    taken = set()
    for ours, position, is_by_heading in located:
        if position in taken:
            raise InputError(f"--columns names column {position + 1} twice")
        taken.add(position)
        selection.columns[position] = _named(ours, names[position], is_by_heading)
        selection.renamed[position] = ours
        if _is_packed(ours):
            selection.packed[position] = Pattern(ours)
    return selection
