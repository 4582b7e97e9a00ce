"""The catalogue: every family's quantities, with their guides and cases."""

from collections.abc import Iterable

from ..engine import AuditGuide, Case, Quantity, Values
from ..errors import InputError
from ..numbers.numerals import shorten
from ..numbers.parameters import assignments, suggest
from . import (
    angular,
    canonical,
    fluxes,
    heun,
    modes,
    moments,
    norms,
    radial,
    special,
    spectrum,
    waves,
)

FAMILIES = [
    modes,
    angular,
    moments,
    heun,
    canonical,
    spectrum,
    radial,
    waves,
    fluxes,
    norms,
    special,
]


def squashed(heading: str) -> str:
    """A heading without the letter case, spaces and underscores that tables vary in."""
    return "".join(heading.replace("_", " ").lower().split())


def collect(guides: Iterable[AuditGuide]) -> dict[str, AuditGuide]:
    """The guides by name. A heading with two meanings is a fault of the catalogue."""
    found, owners = {}, dict[str, Quantity]()
    for guide in guides:
        own = guide.quantity
        for heading in (own.name, *guide.headings, *guide.forms):
            owner = owners.setdefault(squashed(heading), own)
            if owner is not own and owner is not guide.twin:
                raise ValueError(f"the heading {heading} means both {owner.name} and {own.name}")
        found[own.name] = guide
    return found


GUIDES = collect(guide for family in FAMILIES for guide in family.GUIDES)
QUANTITIES = {name: guide.quantity for name, guide in GUIDES.items()}
#: Every convention that acts on some quantity, and the meanings of those that are listed.
CONVENTIONS = {c.name: c for guide in GUIDES.values() for c in guide.conventions}
OFFERED = {name: c.meaning for name, c in CONVENTIONS.items() if c.is_offered}


def guide(name: str) -> AuditGuide:
    """A quantity's guide."""
    if name not in GUIDES:
        raise InputError(f"there is no quantity {shorten(name)}; {suggest(name, GUIDES)}")
    return GUIDES[name]


def quantity(name: str) -> Quantity:
    """A quantity by name."""
    return guide(name).quantity


def case_of(name: str, given: Values) -> Case:
    """A case of the quantity with this name."""
    return Case(quantity(name), given)


def parse_case(line: str) -> Case:
    """The case that `str` printed."""
    name, *words = line.split() or [""]
    return case_of(name, assignments(words))


def audit_cases(named: Iterable[str] = ()) -> list[Case]:
    """The standard cases; or those of some quantities, with the cases that are kept for request."""
    asked = {guide(name).quantity for name in named}
    return [
        case
        for x in GUIDES.values()
        if x.quantity in asked or not asked
        for case in x.cases([*x.standard, *x.on_request] if asked else x.standard)
    ]


def golden_cases() -> list[Case]:
    """The cases that have golden values: the standard ones, and more of every quantity."""
    cases = (case for x in GUIDES.values() for case in x.cases([*x.standard, *x.golden]))
    return list(dict.fromkeys(cases))
