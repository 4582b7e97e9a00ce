"""The role of each column: a parameter, a value to judge, or something else that is ignored."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations

from ...engine import Values
from ...errors import InputError
from ...quantities import catalogue
from ..guides.index import GUIDES, squashed
from ..judge.conventions import Dialect
from . import needs
from .fields import CellKinds, Field, gather
from .headings import Column
from .needs import Needs

Columns = Mapping[int, Column]


@dataclass
class Roles:
    """The fields that may give parameters, and the fields of values that are judged."""

    inputs: dict[str, Field]
    values: list[Field]
    #: Why each other field that looks like a value is not judged.
    unjudged: dict[Field, str] = field(default_factory=dict)
    #: Parameters that the values may only assume, and never take, as n is beside a flux.
    assumed_only: frozenset[str] = frozenset()
    #: Those `unjudged` fields that plainly are values, and only lack a parameter.
    lacking: dict[Field, str] = field(default_factory=dict)


def _letter_readings(columns: Columns, fixed: Values) -> Iterator[Columns]:
    """Yield the ways to tell a from A and r from R, the plainest first.

    A capital is a value. It can stand for the small letter only if nothing else gives that letter.
    """
    letters = {k: x for k, x in columns.items() if x.target and len(x.name or "") == 1}
    plain = {x.name for x in letters.values() if not x.capital and not x.part} | set(fixed)
    has_re = {x.name for x in letters.values() if x.part == "re"}
    by_row = any(x.name == "value" for x in columns.values())

    def is_value(x: Column) -> bool:
        beside_whole = bool(x.part) and x.name in plain and x.name in has_re
        return (x.capital and (x.name in plain or not by_row)) or (beside_whole and not by_row)

    def kind(x: Column) -> tuple[str | None, bool, bool]:
        return x.name, x.capital, bool(x.part)

    doubtful = (x for x in letters.values() if x.name not in plain and (x.capital or x.part))
    kinds = list(dict.fromkeys(map(kind, doubtful)))
    for flipped in (some for n in range(len(kinds) + 1) for some in combinations(kinds, n)):
        reading = dict(columns)
        for k, x in letters.items():
            is_target = is_value(x) != (kind(x) in flipped)
            reading[k] = replace(x, name=None) if is_target else replace(x, target=None)
        yield reading


def _is_plain(value: Field) -> bool:
    """Tell whether a heading must mean a quantity, as `value` or a lone R need not."""
    return bool(value.first.part) or (value.target is not None and len(value.title) > 1)


class _RoleFinder:
    """The search for each field's role, under one reading of the letters a, A, r and R."""

    def __init__(
        self, fields: Sequence[Field], fixed: Values, dialect: Dialect, kinds: CellKinds
    ) -> None:
        self.fixed, self.dialect, self.kinds = fixed, dialect, kinds
        self.inputs = {x.name: x for x in fields if x.name and x.name != "value"}
        self.candidates = [x for x in fields if x.name in (None, "value")]
        self.names = {*fixed, *self.inputs}

    def _needs(self, value: Field, names: set[str]) -> Needs:
        """Find the parameters that a value takes. With a `quantity` column, each row decides."""
        if value.target is None and "quantity" in self.inputs:
            return Needs("value", [], [])
        words = {"solution": "in"} if "solution" in self.inputs else {}
        try:
            given = {**dict.fromkeys(names), **self.fixed, **words}
            target, _ = needs.resolved(value.target, given)
        except InputError:
            if ("solution" if value.target else "quantity") in self.fixed:
                raise
            if value.target is None:
                return Needs("a value column", [], ["quantity=NAME or a quantity column"])
            return Needs(value.title, [], ["solution=in or solution=up, or such a column"])
        return needs.of_target(target, self.dialect, names)

    def _is_something_else(self, value: Field, found: Needs) -> str:
        """Say why a column that is headed as a value is unlikely to be one, or return ""."""
        column, guide = value.first, GUIDES.get(found.quantity)
        if column.is_chosen or not (guide and value.target):
            return ""
        is_form = value.target.form in guide.headings.forms
        if column.absolute and is_form:
            return "with its bars it looks like a residual"
        if not any(k in self.kinds.numeric for k in value.columns):
            return "it holds no numbers"
        if is_form and not any(k in self.kinds.nonzero for k in value.columns):
            return "it holds only zeros"
        is_real = not (column.part or column.absolute or self.kinds.is_complex(value))
        is_named_in_full = column.spelling == squashed(found.quantity)
        if guide.headings.is_complex and is_real and not is_named_in_full:
            return f"it is real, and {found.quantity} is not; --columns can name its real part"
        return ""

    def _is_of_modes(self, complete: list[Needs]) -> bool:
        """Tell whether ω is a mode's frequency, to be judged, and not a parameter."""
        omega = self.inputs["omega"]
        if not complete:
            return True
        if self._needs(omega, self.names - {"omega"}).missing or complete[0].quantity == "value":
            return False
        at_modes = ("n" in catalogue.quantity(x.quantity).required for x in complete)
        return self.kinds.is_complex(omega) or all(at_modes)

    def roles(self) -> Roles:
        first = [self._needs(x, self.names) for x in self.candidates]
        complete = [x for x in first if not x.missing]
        guides = [GUIDES[x.quantity] for x in complete if x.quantity != "value"]
        assumed_only = frozenset(x.name for guide in guides for x in guide.physics.assumed) & {"n"}
        self.names -= assumed_only
        values = list(self.candidates)
        if "omega" in self.inputs and self._is_of_modes(complete):
            values.append(self.inputs.pop("omega"))
            self.names -= {"omega"} - set(self.fixed)
        values.sort(key=lambda x: min(x.columns))
        found = {x: self._needs(x, self.names) for x in values}
        unjudged = {x: y.complaint for x, y in found.items() if y.missing}
        doubts = {x: why for x, y in found.items() if (why := self._is_something_else(x, y))}
        lacking = {x: why for x, why in unjudged.items() if x not in doubts and _is_plain(x)}
        if any(x not in unjudged and x not in doubts for x in found):
            unjudged |= doubts
        judged = [x for x in found if x not in unjudged]
        return Roles(self.inputs, judged, unjudged, assumed_only, lacking)


def assign(
    columns: Columns, headings: Sequence[str], fixed: Values, dialect: Dialect, kinds: CellKinds
) -> Roles:
    """Give each column its role. If no reading lets a value be judged, `values` is empty."""
    tried = []
    for reading in _letter_readings(columns, fixed):
        # A capital such as N is not the parameter n, if the command gives that.
        usable = ((k, x) for k, x in reading.items() if not (x.capital and x.name in fixed))
        tried.append(_RoleFinder(gather(usable, headings), fixed, dialect, kinds).roles())
        if tried[-1].values:
            return tried[-1]
    return tried[0]
