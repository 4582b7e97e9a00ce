"""pykerr's splines through tabulated gravitational modes."""

from importlib.metadata import version
from typing import Any

import pykerr.qnm

NAME = "pykerr"
VERSION = version(NAME)


def omega(s: int, l: int, m: int, n: int, a: float) -> Any:
    if s != -2 or l > 7 or n > 7 or a > pykerr.qnm.MAX_SPIN:
        raise NotImplementedError(f"pykerr has s = -2, l ≤ 7, n ≤ 7, a ≤ {pykerr.qnm.MAX_SPIN}")
    # It reads m < 0 as the mirror mode, and takes a negative spin for the retrograde one.
    return pykerr.qnm.qnmomega(-a if m < 0 else a, l, abs(m), n)
