"""A region: a range for each parameter of a quantity, from which valid cases are drawn.

A "form" is one set of parameters that names a case, such as an orbit's r, or its p, e and x.
"""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from random import Random
from typing import Any

from ..errors import InputError
from . import ranges
from .case import Case
from .labels import INDICES, OVERTONE, check_degree, leaves_branch_open
from .parameter import Values
from .quantity import Quantity
from .ranges import ORIGIN, Boxes, Listed, Range

#: The share of the cases that are drawn evenly. In the rest, each parameter is hard with the
#: chance HARD_PARAMETER, so that most of them have some hard parameters and some ordinary ones.
EVEN_CASES, HARD_PARAMETER = 0.3, 0.5
#: A region in which this many draws in a row name no case is taken to have none.
MOST_TRIES = 2000
#: The share of the hard cases that are moved towards a limit such as the horizon or the separatrix.
TO_EDGE = 0.25
#: Such a case stops 10^-k of its way short of the limit, for k in this span. Nearer to the
#: separatrix, one reference value would take minutes.
DECADES_FROM_EDGE = 1, 3
#: The halvings that find such a limit: enough to place it ten times more finely than that.
HALVINGS = 14
#: Every spin weight, for a code that takes half-integers.
EVERY_SPIN_WEIGHT = "-2..2:1/2"
#: The ordinary range of m where no l bounds it.
M_WITHOUT_L = "-6..6"

#: Ranges by the name of their parameter.
Ranges = Mapping[str, Range]


def read_ranges(quantity: Quantity, words: Mapping[str, str]) -> dict[str, Range]:
    """Read name=range words, and refuse a name that is no parameter of the quantity."""
    return {name: ranges.read(quantity.parameter(name), text) for name, text in words.items()}


def in_words(limits: Ranges) -> str:
    """Write ranges as name=range words."""
    return " ".join(f"{name}={limit}" for name, limit in limits.items())


def form_with(quantity: Quantity, names: Collection[str]) -> list[str]:
    """List the parameters of the form that some names select. It may lack some of the names."""
    selected = set(names)
    for replaced, stand_in in quantity.stand_ins.items():
        own_names = set(stand_in.by) - set(quantity.required)
        if replaced not in names and own_names & selected:
            selected.add(stand_in.by[-1])
    needed = quantity.needed(selected)
    form = []
    for name, parameter in quantity.accepted.items():
        if name in names and (name in needed or parameter.is_optional):
            form.append(name)
        elif name in needed:
            # Beside a stand-in, a default follows from it, as e = 0 does from a circle's r.
            follows = quantity.may_lack(name, needed) and quantity.defaults[name].given
            if not follows:
                form.append(name)
    return form


def are_within(values: Values, limits: Ranges, quantity: Quantity) -> bool:
    """Tell whether a case's values have every parameter that is limited, each within its range.

    A case need not have an optional parameter.
    """
    for name, limit in limits.items():
        if name not in values:
            if not quantity.accepted[name].is_optional:
                return False
        elif values[name] not in limit:
            return False
    return True


def _fitting(name: str, labels: Listed, earlier: Values) -> Listed:
    """Keep those values of s, l, m or j that can go with the earlier labels."""
    fitting = []
    for value in labels.values:
        try:
            check_degree({**earlier, name: value})
        except InputError:
            continue
        fitting.append(value)
    if not fitting:
        check_degree({**earlier, name: labels.values[0]})  # raises the reason
    return Listed(tuple(fitting))


@dataclass(frozen=True)
class Region:
    """The cases of one form of a quantity that lie within some ranges."""

    quantity: Quantity
    #: A range for each parameter of the form, in the quantity's order.
    ranges: Ranges

    @classmethod
    def of(
        cls, quantity: Quantity, form: Collection[str], given: Ranges, has_halves: bool = False
    ) -> "Region":
        """Build a form's region from the `given` ranges, with the ordinary ones for the rest.

        `has_halves` adds the half-integers to the ordinary range of s. So does a label that is
        given a half-integer.
        """
        for name in given.keys() & set(INDICES):
            labels = given[name]
            if isinstance(labels, Listed) and labels.names_a_half:
                has_halves = True
        chosen = {}
        for name, parameter in quantity.accepted.items():
            if name not in form:
                continue
            if name in given:
                chosen[name] = given[name].cut or given[name]
            elif name == "s" and has_halves and parameter.kind == "half-integer":
                chosen[name] = ranges.read(parameter, EVERY_SPIN_WEIGHT)
            elif name == "m" and "l" not in chosen:
                chosen[name] = ranges.read(parameter, M_WITHOUT_L)
            else:
                chosen[name] = ranges.ordinary(parameter)
        return cls(quantity, chosen)

    @classmethod
    def from_words(cls, quantity: Quantity, words: Mapping[str, str]) -> "Region":
        """Build the region that name=range words select. Refuse names of two different forms."""
        given = read_ranges(quantity, words)
        form = form_with(quantity, given)
        if unused := given.keys() - set(form):
            raise InputError(f"{min(unused)} cannot go with {', '.join(form)} in {quantity.name}")
        return cls.of(quantity, form, given)

    def __str__(self) -> str:
        return in_words(self.ranges)

    def _case(self, values: Values, random: Random | None = None) -> Case:
        """Build a case. Of the n = 8 pair, take branch 0 unless `random` is there to choose."""
        values = {name: values[name] for name in self.ranges}
        for name, limit in self.ranges.items():
            if self.quantity.accepted[name].is_scale and not values[name]:
                if not (isinstance(limit, Boxes) and ORIGIN in limit.boxes):
                    raise InputError(f"{name} = 0 is drawn only if it is listed")
        if self.quantity.accepted.get("n") is OVERTONE and leaves_branch_open(values):
            values["branch"] = random.randrange(2) if random else 0
        return Case(self.quantity, values)

    def _changed(self, case: Case, changes: Values, random: Random | None = None) -> Case | None:
        """Change some parameters, or return None if that gives no case. m = ±l follows l."""
        values = {**case.values, **changes}
        if "l" in changes and "m" in values and abs(case.values["m"]) == case.values["l"] > 0:
            followed = values["l"] if values["m"] > 0 else -values["l"]
            if followed in self.ranges["m"]:
                values["m"] = followed
        try:
            return self._case(values, random)
        except InputError:
            return None

    def _values(self, random: Random, hardness: float) -> Values:
        """Draw each parameter in turn. It is hard with the chance `hardness`."""
        values: dict[str, Any] = {}
        for name, limit in self.ranges.items():
            parameter = self.quantity.accepted[name]
            if name in INDICES and isinstance(limit, Listed):
                limit = _fitting(name, limit, values)
            is_hard = random.random() > 1 - hardness
            places = parameter.hard_places(values) if is_hard else ()
            values[name] = parameter.read(limit.draw(random, is_hard, places))
        return values

    def _near_edge(self, case: Case, random: Random) -> Case:
        """Move a real parameter down to near where cases stop, if they do within its range."""
        reals = [name for name in self.ranges if self.quantity.accepted[name].kind == "real"]
        for name in random.sample(reals, len(reals)):
            limit = self.ranges[name]
            assert isinstance(limit, Boxes)
            start = valid = case.values[name]
            invalid = next(box.re.low for box in limit.boxes if box.re.holds(start))
            if self._changed(case, {name: invalid}):
                continue
            for _ in range(HALVINGS):
                middle = (valid + invalid) / 2
                if self._changed(case, {name: middle}):
                    valid = middle
                else:
                    invalid = middle
            way = min(start - valid, 1)
            near = valid + way * Fraction(10 ** -random.uniform(*DECADES_FROM_EDGE))
            near = ranges.shortened(near, 2 * ranges.FIGURES)
            if near in limit:
                return self._changed(case, {name: near}) or case
        return case

    def attempt(self, random: Random, is_even: bool = False) -> Case:
        """Draw once. Raise `InputError` if the values name no case. `is_even` favours no place."""
        is_even = is_even or random.random() < EVEN_CASES
        case = self._case(self._values(random, 0 if is_even else HARD_PARAMETER), random)
        if not is_even and self.quantity.check and random.random() > 1 - TO_EDGE:
            return self._near_edge(case, random)
        return case

    def draw(self, random: Random, is_even: bool = False) -> Case:
        """Draw a valid case. Raise `InputError` if the region seems to have none."""
        for _ in range(MOST_TRIES):
            try:
                return self.attempt(random, is_even)
            except InputError as error:
                reason = error
        raise InputError(f"found no case of {self.quantity.name} in {self}; for example, {reason}")

    def beside(self, case: Case, random: Random) -> Case | None:
        """Step from a case in one parameter or two, or return None if that gives no case.

        A number is three times as likely to move as a label, since it has more places to go.
        """
        names = []
        for name, limit in self.ranges.items():
            if not isinstance(limit, Listed):
                names += 3 * [name]
            elif len(limit.values) > 1:
                names.append(name)
        if not names:
            return None
        changes = {}
        for name in random.choices(names, k=random.choice((1, 1, 2))):
            moved = self.ranges[name].beside(random, case.values[name])
            changes[name] = self.quantity.accepted[name].read(moved)
        return self._changed(case, changes, random)

    def simpler(self, case: Case, name: str) -> Iterator[Case]:
        """Yield the cases that have a simpler value of one parameter, simplest first."""
        for value in self.ranges[name].simpler(case.values[name]):
            if changed := self._changed(case, {name: value}):
                yield changed
