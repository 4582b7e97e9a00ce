"""spheroidal's eigenvalues, harmonics and mixing coefficients, by both of its methods."""

import math
from importlib.metadata import version
from typing import Any

import spheroidal

NAME = "spheroidal"
VERSION = version(NAME)
CONVENTIONS = ["lambda", "toolkit", "d-theta"]
VARIANTS = ["spectral", "leaver"]
TRUNCATION = "num_terms"
COVERS = ["half-integer"]
#: Its docs allow integer and half-integer s, and any c. For complex c the harmonics of the method
#: "leaver" have a phase of their own.
DOMAIN = {
    "spheroidal_eigenvalue": "s=-2..2:1/2",
    "spheroidal_harmonic [leaver]": "s=-2..2:1/2 c=-inf..inf",
    "spheroidal_harmonic_derivative [leaver]": "s=-2..2:1/2 c=-inf..inf",
}


def spheroidal_eigenvalue(
    s: float, l: float, m: float, c: complex, variant: str, truncation: int | None = None
) -> Any:
    return spheroidal.eigenvalue(s, l, m, c, method=variant, num_terms=truncation)


#: Terms of the spherical expansion beyond l and j; its documentation leaves the number to the user.
SPARE_TERMS = 40


def _spheroidicity(c: complex) -> complex:
    """Return c, as a float if it is real, since the package picks its algorithm by the type."""
    return c if c.imag else c.real


def spheroidal_harmonic(s: float, l: float, m: float, c: complex, u: float, variant: str) -> Any:
    harmonic = spheroidal.harmonic(s, l, m, _spheroidicity(c), method=variant)
    return harmonic(math.acos(u), 0)  # at θ = arccos u and φ = 0


def spheroidal_harmonic_derivative(
    s: float, l: float, m: float, c: complex, u: float, variant: str
) -> Any:
    slope = spheroidal.harmonic_deriv(s, l, m, _spheroidicity(c), method=variant)
    return slope(math.acos(u), 0)  # at θ = arccos u and φ = 0


def mixing(s: float, l: float, m: float, c: complex, j: float) -> Any:
    """Expand a harmonic by the spectral method, which alone has mixing coefficients."""
    terms = int(max(l, j)) + SPARE_TERMS
    coefficients = spheroidal.mixing_coefficients(s, l, m, _spheroidicity(c), terms)
    l_min = max(abs(s), abs(m))
    return coefficients[int(j - l_min)]
