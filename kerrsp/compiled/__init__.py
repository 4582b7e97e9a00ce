"""The compiled path: unproved values for large jobs, in doubles and double-doubles.

This file says which jobs it serves, and loads nothing. `agreement` is the way in. No proof, golden
value or second route rests on this folder.
"""

from collections.abc import Iterable
from functools import cache

#: A job of fewer values is left to Arb, which ends it in about the time that numba takes to load.
LARGE_JOB = 200
#: Double-doubles hold 32 digits. The rest go on rounding, and on the margin between two runs.
MOST_DIGITS = 24

#: The quantities of each module, which has a function of each name.
_BY_MODULE = {
    "modes": ["omega", "separation"],
    "angular": [
        "spheroidal_eigenvalue",
        "spheroidal_harmonic",
        "spheroidal_harmonic_derivative",
        "mixing",
    ],
    "waves": [
        "radial_in",
        "radial_in_derivative",
        "radial_up",
        "radial_up_derivative",
        "in_incidence",
        "in_reflection",
        "up_incidence",
        "up_reflection",
        "amplification",
        "nu",
    ],
    "fluxes": [
        "flux_infinity",
        "flux_horizon",
        "angular_flux_infinity",
        "angular_flux_horizon",
        "source_amplitude_infinity",
        "source_amplitude_horizon",
    ],
}
MODULE_OF = {name: module for module, names in _BY_MODULE.items() for name in names}
#: The parameters that it takes. A job with any other, such as an orbit's p, is left to Arb.
PARAMETERS = {"s", "l", "m", "n", "j", "a", "omega", "c", "u", "theta", "r"}


@cache
def is_installed() -> bool:
    """Load numba, and tell whether it can compile. The slim install has none."""
    try:
        from numba import config
    except ImportError:
        return False
    return not config.DISABLE_JIT


def serves(quantity: str, names: Iterable[str], count: int) -> bool:
    """Tell whether a job takes the compiled path: `count` values, with parameters of some names."""
    is_covered = quantity in MODULE_OF and PARAMETERS.issuperset(names)
    return is_covered and count >= LARGE_JOB and is_installed()
