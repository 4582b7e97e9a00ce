"""mpmath's `hyperu`."""

from typing import Any

import mpmath

NAME = "mpmath"
VERSION = mpmath.__version__
DIGITS = 64
INPUTS = "mpmath"
#: Its manual allows any complex a, b and z.
DOMAIN = {"tricomi_u": ""}


def tricomi_u(a: Any, b: Any, z: Any, digits: int) -> Any:
    with mpmath.workdps(digits):
        return mpmath.hyperu(a, b, z)
