"""The fits of ω in phenomxpy's IMRPhenomT. They state no accuracy, so they are only measured."""

import math
from importlib.metadata import version
from typing import Any

from phenomxpy.phenomt import fits

NAME = "phenomxpy"
VERSION = version(NAME)
VARIANTS = ["PhenomT"]
CLAIMED_ERRORS = {"PhenomT": None}

#: The modes whose ringdown and damping frequencies both have a fit.
DOMAIN = {"omega": ["s=-2 l=2 n=0", *(f"s=-2 l={l} m={-l},{l} n=0" for l in (3, 4, 5))]}


def omega(s: int, l: int, m: int, n: int, a: float, variant: str) -> Any:
    spin = -a if m < 0 else a  # a negative spin stands for the retrograde mode
    mode = 10 * l + abs(m)  # such as 21 for l = 2, |m| = 1
    f_ring = fits.IMRPhenomT_fringfit(spin, mode)
    f_damp = fits.IMRPhenomT_fdampfit(spin, mode)
    return 2 * math.pi * complex(f_ring, -f_damp)
