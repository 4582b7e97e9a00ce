"""Which heading each column of a sheet has, after the option --columns."""

from collections.abc import Sequence
from dataclasses import replace

from ...errors import InputError
from ...numbers.numerals import shorten
from ...numbers.parameters import suggest
from . import headings
from .sheet import Sheet, listed


def _check_known(name: str) -> None:
    if headings.read(name) is None:
        parts = [f"{n}_{part}" for n in ("omega", "A", "R", "dR", "value") for part in ("re", "im")]
        hint = suggest(name, [*parts, *sorted(headings.parameter_names()), "skip"])
        raise InputError(f"--columns: there is no column name {shorten(name)}; {hint}")


def _position(theirs: str, sheet: Sheet) -> int | None:
    """The position of a column that is named by its heading, or counted from 1."""
    names = sheet.headings or []
    meaning = headings.read(theirs)
    for matches in (
        [name.strip() == theirs for name in names],
        [meaning is not None and headings.read(name) == meaning for name in names],
        [name.strip().lower() == theirs.lower() for name in names],
    ):
        if sum(matches) == 1:
            return matches.index(True)
    return int(theirs) - 1 if theirs.isdecimal() and 1 <= int(theirs) <= sheet.width else None


def _same_column(x: str, y: str) -> bool:
    first, second = headings.read(x), headings.read(y)
    if first is None or second is None:
        return False
    return first == replace(second, factor=first.factor, pi=first.pi)


def select(sheet: Sheet, option: Sequence[str]) -> list[str]:
    """Names in order replace the header. Else NAME picks a column, and NAME=THEIRS renames one.

    If columns are only renamed, the other headings keep their meaning.
    """
    items = [[part.strip() for part in item.split("=", 1)] for item in option]
    if len(items) == sheet.width and all(len(item) == 1 for item in items):
        for (name,) in items:
            _check_known(name)
        return [name for (name,) in items]
    chosen: dict[int, str] = {}
    for item in items:
        ours, theirs = item[0], item[-1]
        if _position(theirs, sheet) is None and _position(ours, sheet) is not None:
            ours, theirs = theirs, ours
        _check_known(ours)
        if (position := _position(theirs, sheet)) is None:
            have = listed(sheet.headings) if sheet.headings else "not named"
            raise InputError(
                f"{sheet.where}: {sheet.width} cells, and none is headed {shorten(theirs)} "
                f"(they are {have}); give all {sheet.width} names in order, with skip for one to "
                "ignore, or give NAME=HEADING or NAME=NUMBER"
            )
        chosen[position] = ours
    others = sheet.headings if all(len(item) == 2 for item in items) else None
    kept = [
        "skip" if any(_same_column(name, ours) for ours in chosen.values()) else name
        for name in others or ["skip"] * sheet.width
    ]
    return [chosen.get(position, name) for position, name in enumerate(kept)]
