"""The catalogue: every family's quantities, by name."""

from types import ModuleType

from ..engine import Case, Quantity, Values
from ..engine.quantity import DECLARED
from ..errors import InputError
from ..numbers.numerals import shorten
from ..numbers.parameters import assignments, suggest
from . import (
    angular,
    canonical,
    fluxes,
    general_heun,
    hawking,
    heun,
    master,
    modes,
    moments,
    norms,
    orbits,
    other_spectra,
    radial,
    ringdown,
    special,
    spectrum,
    totals,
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
    orbits,
    fluxes,
    totals,
    hawking,
    norms,
    ringdown,
    other_spectra,
    master,
    special,
    general_heun,
]


def _in_order(families: list[ModuleType]) -> dict[str, Quantity]:
    quantities = {}
    for family in families:
        for function, quantity in DECLARED.items():
            if function.__module__ == family.__name__:
                quantities[quantity.name] = quantity
    return quantities


QUANTITIES = _in_order(FAMILIES)


def quantity(name: str) -> Quantity:
    """Look up a quantity by name, and refuse an unknown name."""
    if name not in QUANTITIES:
        raise InputError(f"there is no quantity {shorten(name)}; {suggest(name, QUANTITIES)}")
    return QUANTITIES[name]


def case_of(name: str, given: Values) -> Case:
    """Build a case from a quantity's name and its parameters."""
    return Case(quantity(name), given)


def parse_case(line: str) -> Case:
    """Parse a case from its printed form, such as `omega s=-2 l=2 m=2 n=0 a=0.7`."""
    name, *words = line.split() or [""]
    return case_of(name, assignments(words))
