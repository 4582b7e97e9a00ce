"""SciPy's `hyperu`, and its oblate and prolate eigenvalues `obl_cv` and `pro_cv`."""

from typing import Any

import scipy.special

NAME = "scipy"
VERSION = scipy.__version__
#: Its manual's hyperu is real, with a cut at z < 0. A real c is oblate; an imaginary one, prolate.
DOMAIN = {
    "tricomi_u": "a=-inf..inf b=-inf..inf z=0..inf",
    "spheroidal_eigenvalue": "s=0 c=-100..100,-100i..100i",
}


def tricomi_u(a: float, b: float, z: float) -> Any:
    return scipy.special.hyperu(a, b, z)


def spheroidal_eigenvalue(s: int, l: int, m: int, c: complex) -> Any:
    eigenvalue = scipy.special.pro_cv if c.imag else scipy.special.obl_cv
    return eigenvalue(abs(m), l, abs(c))
