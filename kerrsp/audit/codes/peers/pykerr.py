"""pykerr's splines through tabulated gravitational modes."""

from importlib.metadata import version
from typing import Any

import pykerr.qnm

NAME = "pykerr"
VERSION = version(NAME)


def omega(s: int, l: int, m: int, n: int, a: float) -> Any:
    last_spin = pykerr.qnm.MAX_SPIN
    if s != -2 or l > 7 or n > 7 or abs(a) > last_spin:
        raise NotImplementedError(f"pykerr has s = -2, l ≤ 7, n ≤ 7 and |a| ≤ {last_spin}")
    # pykerr would give the mirror mode, with Re ω < 0, for m < 0 or for m = 0 at a negative spin.
    # So pass |m|, and make the spin negative only for a retrograde mode.
    is_retrograde = m * a < 0
    spin = -abs(a) if is_retrograde else abs(a)
    return pykerr.qnm.qnmomega(spin, l, abs(m), n)
