"""spheroidal's eigenvalue, by both of its methods."""

from importlib.metadata import version
from typing import Any

import spheroidal

NAME = "spheroidal"
VERSION = version(NAME)
CONVENTIONS = ["lambda"]
VARIANTS = ["spectral", "leaver"]


def spheroidal_eigenvalue(s: int, l: int, m: int, c: complex, variant: str) -> Any:
    return spheroidal.eigenvalue(s, l, m, c, method=variant)
