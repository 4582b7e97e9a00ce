"""pykerr's splines through tabulated gravitational modes."""

from importlib.metadata import version
from typing import Any

import pykerr.qnm

NAME = "pykerr"
VERSION = version(NAME)


def omega(s: int, l: int, m: int, n: int, a: float) -> Any:
    last = pykerr.qnm.MAX_SPIN
    if s != -2 or l > 7 or n > 7 or abs(a) > last:
        raise NotImplementedError(f"pykerr has s = -2, l ≤ 7, n ≤ 7 and |a| ≤ {last}")
    # pykerr takes a negative spin for a retrograde mode. It gives the mirror mode for m < 0, and
    # for m = 0 at a negative spin.
    return pykerr.qnm.qnmomega(-abs(a) if m * a < 0 else abs(a), l, abs(m), n)
