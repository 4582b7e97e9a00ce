"""The fits of ω in phenomxpy's IMRPhenomT. They state no accuracy, so they are only measured."""

import math
from importlib.metadata import version
from typing import Any

from phenomxpy.phenomt import fits

NAME = "phenomxpy"
VERSION = version(NAME)
VARIANTS = ["PhenomT"]
CLAIMED_ERRORS = {"PhenomT": None}

#: The modes that have a fit, each as the digits l and |m|.
_FITTED = "20 21 22 33 44 55"


def omega(s: int, l: int, m: int, n: int, a: float, variant: str) -> Any:
    if s != -2 or n != 0 or f"{l}{abs(m)}" not in _FITTED.split():
        raise NotImplementedError(f"its fits of a whole ω have s = -2, n = 0 and lm = {_FITTED}")
    spin = -a if m < 0 else a  # a negative spin stands for the retrograde mode
    mode = 10 * l + abs(m)  # such as 21 for l = 2, |m| = 1
    f_ring = fits.IMRPhenomT_fringfit(spin, mode)
    f_damp = fits.IMRPhenomT_fdampfit(spin, mode)
    return 2 * math.pi * complex(f_ring, -f_damp)
