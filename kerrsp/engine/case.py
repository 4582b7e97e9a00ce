"""A case: a quantity with exact, checked parameters."""

from dataclasses import fields
from fractions import Fraction
from functools import cache, cached_property, lru_cache
from typing import Any

from ..modes.named import ModeAtSpin, NamedMode, in_balls
from ..numbers import parameters
from ..numbers.evidence import Evidence
from ..numbers.exact import Exact
from ..numbers.numerals import Numerals
from ..numbers.precision import Balls, working
from ..numbers.value import Value
from .labels import INDICES, OVERTONE, as_index, check_degree, mode_of, needs_branch
from .parameter import Values
from .quantity import Quantity
from .refining import drive
from .route import Route

#: The working precision outside a route, fixed so that nothing depends on the caller's.
BASE_BITS = 64
#: The cases of a grid share their parameters' names, so the check of the names is cached.
_check_names = lru_cache(maxsize=256)(Quantity.check_names)


@cache
def _field_names(record: Any) -> list[str]:
    """List the fields of a `Record` class."""
    return [field.name for field in fields(record)]


def spelt(values: Values) -> dict[str, int | str]:
    """Spell exact parameters as integers and exact strings."""
    return {name: parameters.spell(value) for name, value in values.items()}


def _with_defaults(quantity: Quantity, given: Values, is_read: bool) -> dict[str, Any]:
    """Return the given parameters in the quantity's order, with the defaults of the rest.

    Each given one is read into an exact value, unless `is_read` says that it is exact already.
    """
    values: dict[str, Any] = {}
    for parameter in quantity.parameters:
        name = parameter.name
        if name in given:
            values[name] = given[name] if is_read else parameter.read(given[name])
        elif parameter.default:
            default = parameter.default.value(values)
            if default is not None:  # None means that the quantity's record finds the value itself
                values[name] = default
    return values


class Case:
    """One point of a quantity. `values` holds integers, fractions and exact complex numbers."""

    def __init__(self, quantity: Quantity, given: Values, is_read: bool = False) -> None:
        """Read and check the parameters. One that is None counts as not given.

        Set `is_read` if all are exact values from `Parameter.read`, which need no second reading.
        """
        if not is_read:
            given = {name: raw for name, raw in given.items() if raw is not None}
        _check_names(quantity, tuple(given))
        if not is_read:
            given = quantity.substituted(given)
        self.quantity = quantity
        self.values = _with_defaults(quantity, given, is_read)
        check_degree(self.values)
        #: The mode that stands in for omega or c, if any.
        self.mode_at_spin: ModeAtSpin | None = None
        #: Whether n is given and is an overtone. Other quantities use n for something else.
        self.names_a_mode = "n" in given and quantity.accepted["n"] is OVERTONE
        if self.names_a_mode:
            if not needs_branch(self.values):  # "branch" only tells the n = 8 pair's curves apart
                self.values.pop("branch", None)
            if "n" not in quantity.required:  # then n was given to name a mode in place of ω or c
                self.mode_at_spin = ModeAtSpin.of(mode_of(self.values), self.values["a"])
        #: Whether the value is known to be real.
        self.is_real = False
        if quantity.check or quantity.is_real:
            record = self.record()
            if quantity.check:
                quantity.check(record)
            if quantity.is_real:
                self.is_real = quantity.is_real(record)

    @cached_property
    def parameters(self) -> dict[str, int | str]:
        """Spell the parameters as integers and exact strings."""
        return spelt(self.values)

    @property
    def regime(self) -> str:
        """Name the part of the domain in which the case lies, such as "near-extremal"."""
        if self.quantity.regime is None:
            return "general"
        return self.quantity.regime(self.record())

    @property
    def width(self) -> int:
        """Count the bits of the parameters' longest denominator.

        A run needs about this precision to see the last digit of every number, coefficients too.
        """
        numbers: list[object] = []
        for value in self.values.values():
            numbers += value if isinstance(value, tuple) else [value]
        parts: list[object] = []
        for number in numbers:
            parts += [number.re, number.im] if isinstance(number, Exact) else [number]
        lengths = [part.denominator.bit_length() for part in parts if type(part) is Fraction]
        return max(lengths, default=0)

    def record(self, mode: NamedMode | None = None) -> Any:
        """Build a route's inputs, as the quantity's `Record`.

        If a named mode stands in for ω or c = aω, they come from `mode`. Without `mode`, they are
        enclosed with a proof when the route asks for them.
        """
        values = dict(self.values)
        has_half_integers = Fraction in (type(values.get("s")), type(values.get("m")))
        if has_half_integers:  # the mathematics takes these as doubles, and not as fractions
            values |= {name: as_index(values[name]) for name in INDICES if name in values}
        if self.mode_at_spin:
            mode = mode or in_balls(self.mode_at_spin)
            values["named"] = mode
            values["omega"] = mode.omega
            values["c"] = mode.omega * values["a"]
        record_type: Any = self.quantity.record
        wanted = {name: values[name] for name in _field_names(record_type) if name in values}
        return record_type(**wanted)

    def changed(self, **changes: object) -> "Case":
        """Return a copy of the case with some parameters changed. None removes a parameter."""
        return Case(self.quantity, {**self.values, **changes})

    @cached_property
    def _words(self) -> str:
        """Write the case as a line, such as `omega s=-2 l=2 m=2 n=0 a=0.7`."""
        assignments = [f"{name}={value}" for name, value in self.parameters.items()]
        return " ".join([self.quantity.name, *assignments])

    def __str__(self) -> str:
        return self._words

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Case) and str(self) == str(other) and self.values == other.values

    def __hash__(self) -> int:
        return hash(str(self))

    def __reduce__(self) -> tuple[object, ...]:
        return Case, (self.quantity, self.values)

    def run(self, route: Route, digits: int, prove: bool | None) -> tuple[Balls, Evidence]:
        """Drive a route at the case's parameters, and return the balls and their evidence."""
        with working(BASE_BITS):
            return drive(route, self, digits, prove)

    def value(self, balls: Balls, evidence: Evidence, digits: int) -> Value:
        """Round balls to the case's `Value`. Raise if they do not support `digits` digits."""
        text = self.quantity.error_measure.printed(balls, digits, self.record)
        return self.value_of(text, evidence, digits)

    def value_of(self, text: Numerals, evidence: Evidence, digits: int) -> Value:
        """Wrap numerals that have `digits` right digits as the case's `Value`."""
        name, labels = self.quantity.name, self.quantity.labels
        return Value(name, self.parameters, text, digits, evidence, labels, self.is_real)

    def evaluate(
        self, digits: object = 64, method: str | None = None, prove: bool | None = None
    ) -> Value:
        """Compute the value to `digits`, or raise an error that says why it cannot be done."""
        count = parameters.digit_count(digits)
        route = self.quantity.route(method)
        balls, evidence = self.run(route, count, prove)
        return self.value(balls, evidence, count)
