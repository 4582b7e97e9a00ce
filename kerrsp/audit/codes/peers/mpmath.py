"""mpmath's `hyperu`."""

from typing import Any

import mpmath

NAME = "mpmath"
VERSION = mpmath.__version__
DIGITS = 64
INPUTS = "mpmath"


def tricomi_u(a: Any, b: Any, z: Any, digits: int) -> Any:
    with mpmath.workdps(digits):
        return mpmath.hyperu(a, b, z)
