"""What the columns of a table mean."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from ...errors import InputError
from ...numbers.numerals import shorten
from ...numbers.parameters import suggest
from ...quantities.core.catalogue import quantities

PARAMETERS = {name for entry in quantities().values() for name in entry.accepted} - {"f", "g"}
#: Columns whose cells are words.
WORDS = ("quantity", "solution")
_SCALARS = [name for name, entry in quantities().items() if entry.scalar]
_ALIASES = {
    "omega": "w momega omegam mw freq frequency",
    "2M-omega": "2momega 2mw",
    "spin": "a/m chi",
    "l": "ell",
    "n": "overtone",
    "A": "alm alms separationconstant",
    "lambda": "",
    "dR": "r' dr/dr rprime rp",
    "value": "",
    "skip": "ignore",
}
_NAMES = {
    word: name
    for name, more in _ALIASES.items()
    for word in (name.lower().replace("-", ""), *more.split())
} | {name.replace("_", ""): name for name in (*PARAMETERS, *WORDS, *_SCALARS)}
_AFFIXES = [
    (re.compile(r"(re|im)(?:al|ag)?(.+)"), 1, 2),
    (re.compile(r"(.+?)(re|im)(?:al|ag)?"), 2, 1),
]
_SHORT = re.compile(r"(2?m?omega|2?m?w|a|alm|lambda)([ri])")


@dataclass(frozen=True)
class Column:
    """A name, and which part of a complex number the column holds, if only one."""

    name: str
    part: str | None = None


def recognise(heading: str) -> Column | None:
    """The column that a heading names, in any letter case and most spellings."""
    text = (
        heading.lower()
        .replace("ω", "omega")
        .replace("λ", "lambda")
        .replace("χ", "chi")
        .replace("ℓ", "l")
    )
    text = re.sub(r"[\s_()\[\]{}.*$\\\"#-]", "", text)
    if not text:
        return Column("skip")
    if text in _NAMES:
        return Column(_NAMES[text])
    for pattern, part, name in _AFFIXES:
        if (found := pattern.fullmatch(text)) and found[name] in _NAMES:
            return Column(_NAMES[found[name]], found[part])
    if (found := _SHORT.fullmatch(text)) and found[1] in _NAMES:
        return Column(_NAMES[found[1]], "re" if found[2] == "r" else "im")
    return None


def is_header(headings: Sequence[str]) -> bool:
    """Whether most of these cells name columns."""
    known = [recognise(heading) for heading in headings if heading]
    named = [column for column in known if column and column.name != "skip"]
    if len(known) == 1:
        return bool(named) and named[0].name in (*_SCALARS, "value")
    return len(named) > 1 and (2 * len(named) > len(known) or any(column.part for column in named))


class Layout:
    """The columns of one table, with the parameters that the command line fixes."""

    def __init__(self, headings: Sequence[str], fixed: Mapping[str, str], strict: bool) -> None:
        self.fixed, self.ignored = dict(fixed), list[str]()
        found = []
        for heading in headings:
            column = recognise(heading)
            if column is None and strict:
                names = [
                    f"{n}{p}" for n in ("omega", "A", "R", "dR", "value") for p in ("_re", "_im")
                ]
                hint = suggest(heading, [*names, *sorted(PARAMETERS), "skip"])
                raise InputError(f"there is no column name {shorten(heading)}; {hint}")
            self.ignored += [heading] if column is None else []
            found.append(column or Column("skip"))
        self.columns = self._disambiguate(found, headings)
        present = {column.name for column in self.columns}
        #: Conventions that the headings declare.
        self.conventions = tuple(sorted(present & {"lambda", "2M-omega"}))
        renamed = {"lambda": "A", "2M-omega": "omega", "spin": "a"}
        self.columns = [replace(c, name=renamed.get(c.name, c.name)) for c in self.columns]
        self.names = list(dict.fromkeys(c.name for c in self.columns if c.name != "skip"))
        others = [name for name in self.names if name not in PARAMETERS and name not in WORDS]
        gives_omega = "omega" in self.names and all(name in ("A", "separation") for name in others)
        #: The columns that hold values to check.
        self.values = ["omega"] * gives_omega + others
        self._check()

    def _disambiguate(self, found: list[Column], headings: Sequence[str]) -> list[Column]:
        """Tell the spin a from the constant A, and the radius r from the solution R."""
        if any(column.name in ("value", "tricomi_u") for column in found):
            return found
        for low, high, synonym in (("a", "A", "spin"), ("r", "R", "")):
            bare = [k for k, column in enumerate(found) if column == Column(low)]
            elsewhere = (
                low in self.fixed
                or Column(synonym) in found
                or (low == "a" and any(c.name == "c" for c in found))
            )
            for k, column in enumerate(found):
                capital = high in headings[k] and (len(bare) > 1 or elsewhere)
                if column.name == low and (column.part or capital):
                    found[k] = replace(column, name=high)
        return found

    def _check(self) -> None:
        for name in self.names:
            parts = sorted(c.part or "whole" for c in self.columns if c.name == name)
            allowed = [["whole"], ["im", "re"], ["im", "whole"]] + [["re"]] * (
                name not in self.values
            )
            if parts not in allowed:
                problem = "has more than one column" if len(parts) > 1 else "needs both _re and _im"
                raise InputError(f"{name} {problem}; name the columns with --columns")
            if name in self.fixed:
                raise InputError(f"{name} is both a column and given on the command line")
        if not self.values:
            raise InputError("no column holds a value to check, such as omega_re and omega_im")
        for name in self.fixed:
            if name not in PARAMETERS and name not in WORDS:
                raise InputError(
                    f"there is no parameter {shorten(name)}; {suggest(name, sorted(PARAMETERS))}"
                )

    def quantity(self, value: str, given: Mapping[str, object]) -> str:
        """The quantity in a value column, for a row with these parameters and words."""
        if value == "A":
            return "spheroidal_eigenvalue" if "c" in given else "separation"
        if value in ("R", "dR"):
            side = {"0": "in", "1": "up"}.get(word := str(given.get("solution")).lower(), word)
            if side not in ("in", "up"):
                raise InputError(
                    "R needs solution=in or solution=up, or such a column (0 is in, 1 is up)"
                )
            return f"radial_{side}{'_derivative' * (value == 'dR')}"
        name = str(given.get("quantity", "")).lower() if value == "value" else value
        if name not in _SCALARS:
            if not name:
                raise InputError("a value column needs quantity=NAME, or a quantity column")
            raise InputError(
                f"a table cannot hold the quantity {shorten(name)}; {suggest(name, _SCALARS)}"
            )
        return name
