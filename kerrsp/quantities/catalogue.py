"""The catalogue: every family's quantities, with their guides."""

from collections.abc import Iterable

from ..engine import AuditGuide, Case, Quantity, Values
from ..errors import InputError
from ..numbers.numerals import shorten
from ..numbers.parameters import assignments, suggest
from . import (
    angular_guides,
    canonical,
    cousins,
    fluxes,
    general,
    hawking,
    heun,
    master,
    modes,
    moments,
    norms,
    orbits,
    radial,
    ringdown,
    special,
    spectrum,
    totals,
    waves,
)

FAMILIES = [
    modes,
    angular_guides,
    moments,
    heun,
    canonical,
    spectrum,
    radial,
    waves,
    orbits,
    fluxes,
    totals,
    hawking,
    norms,
    ringdown,
    cousins,
    master,
    special,
    general,
]


def squashed(heading: str) -> str:
    """Strip a heading of case, spaces and underscores, in which tables vary."""
    return "".join(heading.replace("_", " ").lower().split())


def collect(guides: Iterable[AuditGuide]) -> dict[str, AuditGuide]:
    """Index the guides by quantity, and refuse a heading that would mean two quantities."""
    found, owners = {}, dict[str, Quantity]()
    for guide in guides:
        own = guide.quantity
        declaring = (x for names in guide.headings.declaring.values() for x in names)
        for heading in (own.name, *guide.headings.names, *declaring, *guide.headings.forms):
            owner = owners.setdefault(squashed(heading), own)
            if owner is not own and owner is not guide.headings.twin:
                raise ValueError(f"the heading {heading} means both {owner.name} and {own.name}")
        found[own.name] = guide
    return found


GUIDES = collect(guide for family in FAMILIES for guide in family.GUIDES)
QUANTITIES = {name: guide.quantity for name, guide in GUIDES.items()}
#: Every convention that acts on some quantity, and the meaning of each that is listed for users.
CONVENTIONS = {c.name: c for guide in GUIDES.values() for c in guide.conventions}
OFFERED = {name: c.meaning for name, c in CONVENTIONS.items() if c.is_offered}


def guide(name: str) -> AuditGuide:
    """Look up a quantity's audit guide, and refuse an unknown name."""
    if name not in GUIDES:
        raise InputError(f"there is no quantity {shorten(name)}; {suggest(name, GUIDES)}")
    return GUIDES[name]


def quantity(name: str) -> Quantity:
    """Look up a quantity by name."""
    return guide(name).quantity


def case_of(name: str, given: Values) -> Case:
    """Build a case from a quantity's name and its parameters."""
    return Case(quantity(name), given)


def parse_case(line: str) -> Case:
    """Parse a case from its printed form, such as `omega s=-2 l=2 m=2 n=0 a=0.7`."""
    name, *words = line.split() or [""]
    return case_of(name, assignments(words))
