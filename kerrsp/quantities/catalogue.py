"""The catalogue: every family's quantities, by name."""

from importlib import import_module

from ..engine import Case, Quantity, Values
from ..engine.quantity import DECLARED
from ..errors import InputError
from ..numbers.numerals import shorten
from ..numbers.parameters import assignments, suggest

#: The files of this folder that declare quantities, in the order in which they are listed.
FAMILIES = (
    "modes", "observed", "angular", "moments", "heun", "canonical", "spectrum", "radial", "waves",
    "orbits", "fluxes", "totals", "hawking", "norms", "ringdown", "other_spectra", "master",
    "special", "general_heun",
)  # fmt: skip


def _declared() -> dict[str, Quantity]:
    """Import every family, and collect the quantities by name, in the order of FAMILIES."""
    quantities = {}
    for family in FAMILIES:
        module = import_module(f"{__package__}.{family}")
        for quantity in DECLARED.values():
            if quantity.family == module.__name__:
                quantities[quantity.name] = quantity
    return quantities


QUANTITIES = _declared()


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
    name, *words = line.split() or [""]  # an empty line is refused as an unknown name
    return case_of(name, assignments(words))
