"""SciPy's `hyperu`."""

from typing import Any

import scipy.special

NAME = "scipy"
VERSION = scipy.__version__


def tricomi_u(a: complex, b: complex, z: complex) -> Any:
    if a.imag or b.imag or z.imag or z.real < 0:
        raise NotImplementedError("scipy.special.hyperu is real, for z ≥ 0")
    return scipy.special.hyperu(a, b, z)
