"""The role of each column: a parameter, a value to judge, or something else that is ignored.

`fixed` holds the parameters that have no column. A letter is a heading such as a or R, which may be
a parameter or a value. A reading decides that for each letter: it clears the column's `name` to
make a value, or its `target` to make a parameter.
"""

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

    In the plainest reading, a capital is a value, and a small letter is a parameter. A letter is
    doubtful if it is a capital or has Re or Im, and nothing else gives that parameter. The later
    readings reverse the choice for doubtful letters.
    """
    letters = {position: x for position, x in columns.items() if _is_letter(x)}
    given_plainly = {x.name for x in letters.values() if not _is_marked(x)} | set(fixed)
    has_re = {x.name for x in letters.values() if x.part == "re"}
    has_value_column = any(x.name == "value" for x in columns.values())

    def is_value(x: Column) -> bool:
        """Tell whether the plainest reading takes a letter for a value."""
        if x.capital:
            # Beside a column `value`, a capital is the parameter, unless that is given already.
            return x.name in given_plainly or not has_value_column
        # Beside a plain a, a_re and its a_im are the value A. A lone a_im is part of the parameter.
        is_beside_whole = bool(x.part) and x.name in given_plainly and x.name in has_re
        return is_beside_whole and not has_value_column

    def kind(x: Column) -> tuple[str | None, bool, bool]:
        """Give the key that the columns of one number share, such as A_re and A_im."""
        return x.name, x.capital, bool(x.part)

    doubtful = (x for x in letters.values() if x.name not in given_plainly and _is_marked(x))
    doubtful_kinds = list(dict.fromkeys(map(kind, doubtful)))
    # Reverse the plainest reading for no doubtful kind, then for each one, each two, and so on.
    for count in range(len(doubtful_kinds) + 1):
        for flipped in combinations(doubtful_kinds, count):
            reading = dict(columns)
            for position, column in letters.items():
                is_flipped = kind(column) in flipped
                if is_value(column) != is_flipped:
                    reading[position] = replace(column, name=None)
                else:
                    reading[position] = replace(column, target=None)
            yield reading


def _is_surely_value(value: Field) -> bool:
    """Tell whether a heading must mean a quantity, as `value` or a lone R need not."""
    return bool(value.first.part) or (value.target is not None and len(value.title) > 1)


class _RoleFinder:
    """The search for each field's role, under one reading of the letters a, A, r and R."""

    def __init__(
        self, fields: Sequence[Field], fixed: Values, dialect: Dialect, kinds: CellKinds
    ) -> None:
        self.fixed, self.dialect, self.kinds = fixed, dialect, kinds
        #: The fields that are headed as values.
        self.candidates = [x for x in fields if x.name in (None, "value")]
        self.frequencies = [x for x in fields if x.name == "omega"]
        self.inputs: dict[str, Field] = {}
        for candidate in fields:
            if candidate.name and candidate.name != "value":
                self.inputs.setdefault(candidate.name, candidate)
        #: The parameters that a value can take.
        self.names = {*fixed, *self.inputs}

    def _needs(self, value: Field, names: set[str]) -> Needs:
        """Find which of `names` a value takes, and what it lacks.

        With a `quantity` column each row decides, so the quantity is just "value", and lacks
        nothing.
        """
        if value.target is None and "quantity" in self.inputs:
            return Needs("value", [], [])
        given = {**dict.fromkeys(names), **self.fixed}
        if "solution" in self.inputs:
            # Each row says "in" or "up". Both take the same parameters, so either will do here.
            given["solution"] = "in"
        try:
            target, _ = needs.resolved(value.target, given)
        except InputError:
            word = "solution" if value.target else "quantity"
            if word in self.fixed:  # the word is not missing, so the user gave it a wrong value
                raise
            if value.target is None:
                return Needs("a value column", [], ["quantity=NAME or a quantity column"])
            return Needs(value.title, [], ["solution=in or solution=up, or such a column"])
        return needs.of_target(target, self.dialect, names)

    def _doubt_about(self, value: Field, quantity: str) -> str:
        """Say why a column that is headed as a value is unlikely to be one, or return ""."""
        column = value.first
        guide = GUIDES.get(quantity)
        if column.is_chosen or not (guide and value.target):
            return ""
        # A form is a real function of the value, such as f, τ or Q of ω.
        is_form = value.target.form in guide.headings.forms
        if column.absolute and is_form:
            return "with its bars it looks like a residual"
        if not self.kinds.has_number(value):
            return "it holds no numbers"
        if is_form and not self.kinds.has_nonzero(value):
            return "it holds only zeros"
        # A bare alias is a heading other than the quantity's own name, with no part and no bars.
        is_bare_alias = not (
            column.part or column.absolute or column.spelling == squashed(quantity)
        )
        if guide.headings.is_complex and is_bare_alias and not self.kinds.is_complex(value):
            return f"it is real, and {quantity} is not; --columns can name its real part"
        return ""

    def _is_of_modes(self, complete: list[Needs]) -> bool:
        """Tell whether ω is a mode's frequency, to be judged, and not a parameter.

        `complete` holds the needs of the other values that lack no parameter.
        """
        omega = self.inputs["omega"]
        if not complete:  # nothing else could be judged
            return True
        lacks_mode_labels = self._needs(omega, self.names - {"omega"}).missing
        is_decided_by_row = complete[0].quantity == "value"
        if lacks_mode_labels or is_decided_by_row:
            return False
        # If the other values all belong to an overtone n, they need no ω as input. Otherwise a real
        # ω is taken for their parameter, and a complex one for a mode's frequency.
        if all("n" in catalogue.quantity(x.quantity).required for x in complete):
            return True
        return self.kinds.is_complex(omega)

    def _frequency_of_others(self, values: list[Field]) -> Field | None:
        """Find a value that also serves the other values as their parameter ω.

        A total-transmission frequency does so for an A beside it. Both of its parts must be given.
        """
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
        # A value of a circular orbit assumes that the radial harmonic n is 0. Beside such a value,
        # n is no overtone, so no value may take it as a parameter.
        roles = Roles(self.inputs, values=[], assumed_only=frozenset(assumed & {"n"}))
        self.names -= roles.assumed_only

        values = list(self.candidates)
        if "omega" in self.inputs and self._is_of_modes(complete):
            values += self.frequencies
            del self.inputs["omega"]
            if "omega" not in self.fixed:
                self.names.discard("omega")
        values.sort(key=lambda x: min(x.columns))  # from left to right
        if frequency := self._frequency_of_others(values):
            self.inputs["omega"] = frequency
            roles.computed = frozenset(["omega"])
            # The other values are at this ω, and so must not take n as a quasinormal overtone.
            roles.assumed_only |= {"n"}
            self.names = (self.names | {"omega"}) - {"n"}

        doubts = {}
        for value in values:
            needed = self._needs(value, self.names)
            if doubt := self._doubt_about(value, needed.quantity):
                doubts[value] = doubt
            if needed.missing:
                roles.unjudged[value] = needed.complaint
                if not doubt and _is_surely_value(value):
                    roles.lacking[value] = needed.complaint
        # A doubtful value is dropped only if some sure one is left to judge.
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
        # Drop a capital such as N if the command gives n, since it is then not that parameter.
        usable = {k: x for k, x in reading.items() if not (x.capital and x.name in fixed)}
        roles = _RoleFinder(gather(usable, headings), fixed, dialect, kinds).roles()
        if roles.values:
            return roles
        tried.append(roles)
    return tried[0]  # the plainest reading, whose `unjudged` says what is lacking
