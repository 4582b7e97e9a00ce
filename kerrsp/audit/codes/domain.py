"""An adapter's DOMAIN: the ranges within which its code may be asked."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from ...engine import Case, Quantity, Values
from ...engine.ranges import Listed
from ...engine.region import Ranges, are_within, in_words, read_ranges
from ...errors import InputError
from ...numbers.numerals import shorten
from ...numbers.parameters import assignments, suggest
from ...quantities import catalogue

_EXAMPLE = 'a dict such as {"omega": "s=-2 l=2..4 n=0..3 a=0..0.99"}'


def _parts(quantity: Quantity, declared: object) -> list[Ranges]:
    """Read one quantity's entry: a line of name=range words, or a list of such lines."""
    lines = [declared] if isinstance(declared, str) else declared
    if not (isinstance(lines, list) and lines and all(isinstance(line, str) for line in lines)):
        raise InputError(f"it must be text or a list of texts, in {_EXAMPLE}")
    return [read_ranges(quantity, assignments(line.split())) for line in lines]


@dataclass(frozen=True)
class Domain:
    """For each quantity, a union of parts. A part limits only the parameters that it names."""

    #: The parts by quantity and variant. The variant "" stands for any that has no entry.
    declared: Mapping[tuple[str, str], Sequence[Ranges]]

    @classmethod
    def read(
        cls, entries: object, functions: Collection[str], variants: Collection[str]
    ) -> "Domain":
        """Read a DOMAIN, whose keys are as "omega" or "omega [Leaver]"."""
        if not isinstance(entries, dict):
            raise InputError(f"the adapter's DOMAIN must be {_EXAMPLE}")
        declared = {}
        for key, entry in entries.items():
            name, _, variant = (word.strip() for word in key.removesuffix("]").partition("["))
            try:
                if name not in functions:
                    raise InputError(f"it has no such function; {suggest(name, functions)}")
                if variant and variant not in variants:
                    raise InputError("VARIANTS does not list that variant")
                declared[name, variant] = _parts(catalogue.quantity(name), entry)
            except InputError as error:
                raise InputError(f"the adapter's DOMAIN for {shorten(key)}: {error}") from None
        return cls(declared)

    def parts(self, quantity: Quantity, variant: str | None) -> Sequence[Ranges]:
        """List a function's parts. One that declares none has a single part, with no limits."""
        for key in (quantity.name, variant or ""), (quantity.name, ""):
            if key in self.declared:
                return self.declared[key]
        return [{}]

    def holds(self, quantity: Quantity, variant: str | None, values: Values) -> bool:
        """Tell whether a case's values lie in some part."""
        return any(are_within(values, part, quantity) for part in self.parts(quantity, variant))

    def check_has_halves(self) -> None:
        """Refuse a DOMAIN that limits every function's s to integers."""
        limits = [part.get("s") for parts in self.declared.values() for part in parts]
        if limits and all(isinstance(x, Listed) and not x.names_a_half for x in limits):
            raise InputError(
                "half-integers are to be covered, but the DOMAIN has none; write s=-2..2:1/2"
            )

    def refusal(self, case: Case, variant: str | None) -> str:
        """Say that a case is outside the domain, or return "" if it is inside."""
        if self.holds(case.quantity, variant, case.values):
            return ""
        parts = " or ".join(map(in_words, self.parts(case.quantity, variant)))
        return f"it is outside the DOMAIN: {parts}"
