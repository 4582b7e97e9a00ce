"""Every quantity's guide, and every convention, by name."""

from collections.abc import Iterable

from ...quantities import catalogue
from . import (
    angular,
    fluxes,
    hawking,
    master,
    modes,
    norms,
    operator,
    orbits,
    other_spectra,
    radial,
    ringdown,
    special,
    totals,
    waves,
)
from .guide import AuditGuide

FAMILIES = [
    modes,
    angular,
    operator,
    radial,
    waves,
    orbits,
    fluxes,
    totals,
    hawking,
    norms,
    ringdown,
    other_spectra,
    master,
    special,
]


def squashed(heading: str) -> str:
    """Strip a heading of case, spaces and underscores, in which tables vary."""
    return "".join(heading.replace("_", " ").lower().split())


def check_headings(guides: Iterable[AuditGuide]) -> None:
    """Refuse a heading that would mean two quantities, unless the later names the other as twin.

    Twins give the same number from different parameters, by which a table tells them apart.
    """
    owners: dict[str, str] = {}
    for guide in guides:
        for heading in (guide.name, *guide.headings.every_name):
            owner = owners.setdefault(squashed(heading), guide.name)
            if owner not in (guide.name, guide.headings.twin):
                raise ValueError(f"the heading {heading} means both {owner} and {guide.name}")


#: A quantity that no family describes has no conventions, and no headings but its name.
GUIDES = {name: AuditGuide(name) for name in catalogue.QUANTITIES}
for family in FAMILIES:
    GUIDES.update((guide.name, guide) for guide in family.GUIDES)
check_headings(GUIDES.values())

#: Every convention that acts on some quantity, and the meaning of each that is listed for users.
_ACTING = [convention for guide in GUIDES.values() for convention in guide.conventions]
CONVENTIONS = {convention.name: convention for convention in _ACTING}
OFFERED = {convention.name: convention.meaning for convention in _ACTING if convention.is_offered}


def guide_of(name: str) -> AuditGuide:
    """Look up a quantity's guide, and refuse an unknown name."""
    return GUIDES[catalogue.quantity(name).name]
