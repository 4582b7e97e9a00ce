"""The catalogue: every family's quantities, with their guides and cases."""

from collections.abc import Collection, Iterable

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


GUIDES = collect(with_fermions(guide) for family in FAMILIES for guide in family.GUIDES)
QUANTITIES = {name: guide.quantity for name, guide in GUIDES.items()}
#: Every convention that acts on some quantity, and the meaning of each that is listed for users.
CONVENTIONS = {c.name: c for guide in GUIDES.values() for c in guide.conventions}
OFFERED = {name: c.meaning for name, c in CONVENTIONS.items() if c.is_offered}
#: The kinds of case that go only to a code that covers them.
KINDS = sorted({kind for guide in GUIDES.values() for kind in guide.cases.covered})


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


def check_covers(words: Iterable[str]) -> tuple[str, ...]:
    """Split a code's COVERS into words, and refuse any that names no kind of case or quantity."""
    found = tuple(dict.fromkeys(word for item in words for word in item.split(",")))
    for word in found:
        if word not in KINDS and word not in GUIDES:
            hint = suggest(word, [*KINDS, *GUIDES])
            raise InputError(f"there is no kind of case {shorten(word)} to cover; {hint}")
    return found


def cases_of(name: str, is_named: bool, covers: Collection[str] = ()) -> list[Case]:
    """List a quantity's standard cases, and its cases of each kind in `covers`.

    Add its `on_request` cases if the user named the quantity, or `covers` does.
    """
    x = guide(name)
    lines = [*x.cases.standard, *(x.cases.on_request if is_named or name in covers else ())]
    lines += [line for kind in covers for line in x.cases.covered.get(kind, ())]
    return list(dict.fromkeys(x.read(lines)))


def audit_cases(named: Iterable[str] = (), covers: Collection[str] = ()) -> list[Case]:
    """List the cases of an audit of the named quantities, or of all if none is named."""
    asked = {guide(name).quantity.name for name in named}
    chosen = (name for name in GUIDES if name in asked or not asked)
    return [case for name in chosen for case in cases_of(name, bool(asked), covers)]


def golden_cases() -> list[Case]:
    """List every case that has a golden value: the standard, covered and further golden ones.

    The covered cases of an orbit's total have none, since 64 digits of each would take days.
    """
    found = []
    for x in GUIDES.values():
        covered = (line for lines in x.cases.covered.values() for line in lines)
        is_total = x.quantity.is_sum and "p" in x.quantity.accepted
        found += x.read([*x.cases.standard, *x.cases.golden, *(() if is_total else covered)])
    return list(dict.fromkeys(found))
