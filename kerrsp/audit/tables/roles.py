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
    #: The inputs that are also values, and so are surely rounded.
    computed: frozenset[str] = frozenset()


def _is_letter(column: Column) -> bool:
    """Tell whether a heading is one letter that may be a parameter or a value, as a and A are."""
    return bool(column.target) and len(column.name or "") == 1


def _is_marked(letter: Column) -> bool:
    """Tell whether a letter is a capital, or has Re or Im."""
    return letter.capital or bool(letter.part)


def _letter_readings(columns: Columns, fixed: Values) -> Iterator[Columns]:
    """Yield the ways to tell a from A and r from R, the plainest first.

    A capital is a value. It can stand for the small letter only if nothing else gives that letter.
    """
    letters = {position: x for position, x in columns.items() if _is_letter(x)}
    plain = {x.name for x in letters.values() if not _is_marked(x)} | set(fixed)
    has_re = {x.name for x in letters.values() if x.part == "re"}
    has_value_column = any(x.name == "value" for x in columns.values())

    def is_value(x: Column) -> bool:
        if x.capital:
            return x.name in plain or not has_value_column
        is_beside_whole = bool(x.part) and x.name in plain and x.name in has_re
        return is_beside_whole and not has_value_column

    def kind(x: Column) -> tuple[str | None, bool, bool]:
        return x.name, x.capital, bool(x.part)

    doubtful = (x for x in letters.values() if x.name not in plain and _is_marked(x))
    kinds = list(dict.fromkeys(map(kind, doubtful)))
    for count in range(len(kinds) + 1):
        for flipped in combinations(kinds, count):
            reading = dict(columns)
            for position, column in letters.items():
                if is_value(column) != (kind(column) in flipped):
                    reading[position] = replace(column, name=None)
                else:
                    reading[position] = replace(column, target=None)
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
        self.candidates = [x for x in fields if x.name in (None, "value")]
        self.frequencies = [x for x in fields if x.name == "omega"]
        self.inputs: dict[str, Field] = {}
        for candidate in fields:
            if candidate.name and candidate.name != "value":
                self.inputs.setdefault(candidate.name, candidate)
        self.names = {*fixed, *self.inputs}

    def _needs(self, value: Field, names: set[str]) -> Needs:
        """Find the parameters that a value takes. With a `quantity` column, each row decides."""
        if value.target is None and "quantity" in self.inputs:
            return Needs("value", [], [])
        given = {**dict.fromkeys(names), **self.fixed}
        if "solution" in self.inputs:
            given["solution"] = "in"
        try:
            target, _ = needs.resolved(value.target, given)
        except InputError:
            word = "solution" if value.target else "quantity"
            if word in self.fixed:
                raise
            if value.target is None:
                return Needs("a value column", [], ["quantity=NAME or a quantity column"])
            return Needs(value.title, [], ["solution=in or solution=up, or such a column"])
        return needs.of_target(target, self.dialect, names)

    def _is_something_else(self, value: Field, quantity: str) -> str:
        """Say why a column that is headed as a value is unlikely to be one, or return ""."""
        column = value.first
        guide = GUIDES.get(quantity)
        if column.is_chosen or not (guide and value.target):
            return ""
        is_form = value.target.form in guide.headings.forms
        if column.absolute and is_form:
            return "with its bars it looks like a residual"
        if not self.kinds.has_number(value):
            return "it holds no numbers"
        if is_form and not self.kinds.has_nonzero(value):
            return "it holds only zeros"
        is_short = not (column.part or column.absolute or column.spelling == squashed(quantity))
        if guide.headings.is_complex and is_short and not self.kinds.is_complex(value):
            return f"it is real, and {quantity} is not; --columns can name its real part"
        return ""

    def _is_of_modes(self, complete: list[Needs]) -> bool:
        """Tell whether ω is a mode's frequency, to be judged, and not a parameter."""
        omega = self.inputs["omega"]
        if not complete:
            return True
        if self._needs(omega, self.names - {"omega"}).missing or complete[0].quantity == "value":
            return False
        if all("n" in catalogue.quantity(x.quantity).required for x in complete):
            return True
        return self.kinds.is_complex(omega)

    def _frequency_of_others(self, values: list[Field]) -> Field | None:
        """Find a value that is also the ω at which the others are, as a total transmission's is."""
        if "omega" in self.names:
            return None
        for value in values:
            guide = GUIDES.get(self._needs(value, self.names).quantity)
            is_whole = len(value.columns) == 2 or not value.first.part
            if guide and guide.headings.gives_omega and is_whole:
                return replace(value, name="omega")
        return None

    def roles(self) -> Roles:
        """Sort the fields into inputs, values that are judged, and values that cannot be."""
        first_needs = [self._needs(x, self.names) for x in self.candidates]
        complete = [x for x in first_needs if not x.missing]
        guides = [GUIDES[x.quantity] for x in complete if x.quantity != "value"]
        assumed = {x.name for guide in guides for x in guide.physics.assumed}
        roles = Roles(self.inputs, [], assumed_only=frozenset(assumed & {"n"}))
        self.names -= roles.assumed_only

        values = list(self.candidates)
        if "omega" in self.inputs and self._is_of_modes(complete):
            values += self.frequencies
            del self.inputs["omega"]
            self.names -= {"omega"} - set(self.fixed)
        values.sort(key=lambda x: min(x.columns))
        if frequency := self._frequency_of_others(values):
            self.inputs["omega"] = frequency
            roles.computed = frozenset(["omega"])
            roles.assumed_only |= {"n"}
            self.names = (self.names | {"omega"}) - {"n"}

        doubts = {}
        for value in values:
            needed = self._needs(value, self.names)
            if doubt := self._is_something_else(value, needed.quantity):
                doubts[value] = doubt
            if needed.missing:
                roles.unjudged[value] = needed.complaint
                if not doubt and _is_plain(value):
                    roles.lacking[value] = needed.complaint
        if any(x not in roles.unjudged and x not in doubts for x in values):
            roles.unjudged |= doubts
        roles.values = [x for x in values if x not in roles.unjudged]
        return roles


def assign(
    columns: Columns, headings: Sequence[str], fixed: Values, dialect: Dialect, kinds: CellKinds
) -> Roles:
    """Give each column its role. If no reading lets a value be judged, `values` is empty."""
    tried = []
    for reading in _letter_readings(columns, fixed):
        # A capital such as N is not the parameter n, if the command gives that.
        usable = {k: x for k, x in reading.items() if not (x.capital and x.name in fixed)}
        roles = _RoleFinder(gather(usable, headings), fixed, dialect, kinds).roles()
        if roles.values:
            return roles
        tried.append(roles)
    return tried[0]
