"""pykerr's splines through tabulated gravitational modes."""

from importlib.metadata import version
from typing import Any

import pykerr.qnm

NAME = "pykerr"
VERSION = version(NAME)
#: As its README states.
DOMAIN = {"omega": f"s=-2 l=2..7 n=0..7 a=-{pykerr.qnm.MAX_SPIN}..{pykerr.qnm.MAX_SPIN}"}


def omega(s: int, l: int, m: int, n: int, a: float) -> Any:
    # pykerr would give the mirror mode, with Re ω < 0, for m < 0 or for m = 0 at a negative spin.
    # So pass |m|, and make the spin negative only for a retrograde mode.
    is_retrograde = m * a < 0
    spin = -abs(a) if is_retrograde else abs(a)
    return pykerr.qnm.qnmomega(spin, l, abs(m), n)
