"""kerrgeopy's constants and frequencies of a bound orbit, and its separatrix.

An orbit has semi-latus rectum p, eccentricity e, and x = cos(inclination), so x = 0 is polar.
"""

from importlib.metadata import version
from typing import Any

import kerrgeopy

NAME = "kerrgeopy"
VERSION = version(NAME)
#: Its docstrings allow |a| < 1, 0 ≤ e < 1 and any x, but for the frequencies at x = 0.
DOMAIN = dict.fromkeys(
    ["orbit_constants", "orbit_frequencies", "mino_frequencies", "separatrix"],
    "a=-0.99999999..0.99999999 e=0..1 x=-1..1",
)


def _sense(a: float) -> int:
    """Give -1 if the orbit must be mirrored, and otherwise 1.

    kerrgeopy takes only a ≥ 0. Mirroring, φ → -φ, changes the signs of a, x, Lz, Ω_φ and Υ_φ.
    """
    return -1 if a < 0 else 1


def _check_stable(a: float, p: float, e: float, x: float) -> None:
    if not kerrgeopy.is_stable(abs(a), p, e, _sense(a) * x):
        raise NotImplementedError("kerrgeopy has stable orbits only")


def orbit_constants(a: float, p: float, e: float, x: float) -> Any:
    """Return E, Lz and Q."""
    _check_stable(a, p, e, x)
    sense = _sense(a)
    energy, momentum, carter = kerrgeopy.constants_of_motion(abs(a), p, e, sense * x)
    return [energy, sense * momentum, carter]


def orbit_frequencies(a: float, p: float, e: float, x: float) -> Any:
    """Return Ω_r, Ω_θ and Ω_φ."""
    if not x:
        raise NotImplementedError("kerrgeopy gives no frequencies of a polar orbit")
    _check_stable(a, p, e, x)
    sense = _sense(a)
    radial, polar, azimuthal = kerrgeopy.fundamental_frequencies(abs(a), p, e, sense * x)
    return [radial, polar, sense * azimuthal]


def mino_frequencies(a: float, p: float, e: float, x: float) -> Any:
    """Return Υ_r, Υ_θ, Υ_φ and Γ."""
    if not x:
        raise NotImplementedError("kerrgeopy gives no frequencies of a polar orbit")
    _check_stable(a, p, e, x)
    sense = _sense(a)
    radial, polar, azimuthal, gamma = kerrgeopy.mino_frequencies(abs(a), p, e, sense * x)
    return [radial, polar, sense * azimuthal, gamma]


def separatrix(a: float, e: float, x: float) -> Any:
    return kerrgeopy.separatrix(abs(a), e, _sense(a) * x)
