"""The catalogue: every family's quantities, with their guides and cases."""

from collections.abc import Collection, Iterable

from ..engine import AuditGuide, Case, Quantity, Values
from ..errors import InputError
from ..numbers.numerals import shorten
from ..numbers.parameters import assignments, suggest
from . import (
    angular_guides,
    canonical,
    fluxes,
    hawking,
    heun,
    modes,
    moments,
    norms,
    orbits,
    radial,
    special,
    spectrum,
    totals,
    waves,
)
from .fermions import with_fermions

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
        for heading in (own.name, *guide.headings.names, *guide.headings.forms):
            owner = owners.setdefault(squashed(heading), own)
            if owner is not own and owner is not guide.headings.twin:
                raise ValueError(f"the heading {heading} means both {owner.name} and {own.name}")
        found[own.name] = guide
    return found


GUIDES = collect(with_fermions(guide) for family in FAMILIES for guide in family.GUIDES)
QUANTITIES = {name: guide.quantity for name, guide in GUIDES.items()}
#: Every convention that acts on some quantity, and the meanings of those that are listed.
CONVENTIONS = {c.name: c for guide in GUIDES.values() for c in guide.conventions}
OFFERED = {name: c.meaning for name, c in CONVENTIONS.items() if c.is_offered}
#: The kinds of case that go only to a code that covers them.
KINDS = sorted({kind for guide in GUIDES.values() for kind in guide.cases.covered})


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


def check_covers(words: Iterable[str]) -> tuple[str, ...]:
    """Refuse a word that names neither a kind of case nor a quantity."""
    found = tuple(dict.fromkeys(word for item in words for word in item.split(",")))
    for word in found:
        if word not in KINDS and word not in GUIDES:
            hint = suggest(word, [*KINDS, *GUIDES])
            raise InputError(f"there is no kind of case {shorten(word)} to cover; {hint}")
    return found


def cases_of(name: str, is_named: bool, covers: Collection[str] = ()) -> list[Case]:
    """A quantity's standard cases, and those of each kind in `covers`.

    If it was named, there or by the user, it also gets the cases that are kept for request.
    """
    x = guide(name)
    lines = [*x.cases.standard, *(x.cases.on_request if is_named or name in covers else ())]
    lines += [line for kind in covers for line in x.cases.covered.get(kind, ())]
    return list(dict.fromkeys(x.read(lines)))


def audit_cases(named: Iterable[str] = (), covers: Collection[str] = ()) -> list[Case]:
    """Those cases for the quantities that are named, or else for all."""
    asked = {guide(name).quantity.name for name in named}
    chosen = (name for name in GUIDES if name in asked or not asked)
    return [case for name in chosen for case in cases_of(name, bool(asked), covers)]


def golden_cases() -> list[Case]:
    """The cases that have golden values: the standard ones, and more of every quantity."""
    found = []
    for x in GUIDES.values():
        covered = (line for lines in x.cases.covered.values() for line in lines)
        found += x.read([*x.cases.standard, *x.cases.golden, *covered])
    return list(dict.fromkeys(found))
