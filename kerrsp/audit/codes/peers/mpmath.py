"""mpmath's `hyperu`."""

from typing import Any

import mpmath

NAME = "mpmath"
VERSION = mpmath.__version__
DIGITS = 64
INPUTS = "mpmath"
#: Its manual allows any complex a, b and z.
DOMAIN = {"tricomi_u": ""}
#: mpmath does not promise the last digit of its working precision.
GUARD_DIGITS = 1


def tricomi_u(a: Any, b: Any, z: Any, digits: int) -> Any:
    with mpmath.workdps(digits + GUARD_DIGITS):
        return mpmath.hyperu(a, b, z)
