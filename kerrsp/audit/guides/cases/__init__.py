"""The cases that an audit asks, and those that have golden values, from the TOML files here.

Some groups of cases form a named kind, such as "half-integer". A code covers a kind if it asks to
be audited on those cases, by the list COVERS in its adapter or by the option --covers.
"""

import tomllib
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Literal

from ....engine import Case
from ....engine.grid import Grid
from ....errors import InputError
from ....numbers.numerals import shorten
from ....numbers.parameters import assignments, suggest
from ....quantities import catalogue


@dataclass(frozen=True)
class Group:
    """Some cases of some quantities: one [[group]] of a file."""

    quantities: list[str]
    #: A line of name=value words for each case, or for each grid of them.
    cases: str
    #: The name by which COVERS knows the group, if any.
    kind: str = ""
    audit: Literal["always", "on request", "never"] = "always"
    golden: bool = False

    def of(self, name: str) -> list[Case]:
        """List the group's cases of the quantity `name`."""
        cases = []
        for line in self.cases.strip().splitlines():
            grid = Grid([catalogue.quantity(name)], assignments(line.split()))
            cases += [catalogue.case_of(name, point) for point in grid.points()]
        return cases

    def is_asked(self, covers: Collection[str]) -> bool:
        """Tell whether an audit asks the group's cases of a code that covers these kinds."""
        return self.audit == "always" or (self.audit == "on request" and self.kind in covers)


@cache
def _all_groups() -> list[Group]:
    """Read the groups of every TOML file in this folder."""
    every = []
    for path in sorted(Path(__file__).parent.glob("*.toml")):
        document = tomllib.loads(path.read_text("utf-8"))
        every += [Group(**entry) for entry in document["group"]]
    return every


def groups(name: str) -> list[Group]:
    """List the groups that have cases of a quantity."""
    return [group for group in _all_groups() if name in group.quantities]


def kinds() -> list[str]:
    """List the names of the kinds of case."""
    return sorted({group.kind for group in _all_groups() if group.kind})


def check_covers(words: Iterable[str]) -> tuple[str, ...]:
    """Read the kinds of case that a code asks for, by its adapter's list COVERS or by --covers.

    Split each item at commas, and drop repeats. Refuse a word that names neither a kind of case
    nor a quantity.
    """
    given = []
    for item in words:
        given += item.split(",")
    covers = tuple(dict.fromkeys(given))
    for word in covers:
        if word not in kinds() and word not in catalogue.QUANTITIES:
            hint = suggest(word, [*kinds(), *catalogue.QUANTITIES])
            raise InputError(f"there is no kind of case {shorten(word)} to cover; {hint}")
    return covers


def audit_cases(names: Iterable[str] = (), covers: Collection[str] = ()) -> list[Case]:
    """List the standard cases of some quantities, or of all, with the kinds in `covers`."""
    chosen = {catalogue.quantity(name).name for name in names}
    cases = []
    for name in catalogue.QUANTITIES:
        if chosen and name not in chosen:
            continue
        for group in groups(name):
            if group.is_asked(covers):
                cases += group.of(name)
    return list(dict.fromkeys(cases))


def golden_cases() -> list[Case]:
    """List every case that has a golden value."""
    cases = []
    for name in catalogue.QUANTITIES:
        for group in groups(name):
            if group.golden:
                cases += group.of(name)
    return list(dict.fromkeys(cases))
