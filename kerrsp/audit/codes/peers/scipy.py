"""SciPy's `hyperu`, and its oblate and prolate eigenvalues `obl_cv` and `pro_cv`."""

from typing import Any

import scipy.special

NAME = "scipy"
VERSION = scipy.__version__


def tricomi_u(a: complex, b: complex, z: complex) -> Any:
    if a.imag or b.imag or z.imag or z.real < 0:
        raise NotImplementedError("scipy.special.hyperu is real, for z ≥ 0")
    return scipy.special.hyperu(a, b, z)


def spheroidal_eigenvalue(s: int, l: int, m: int, c: complex) -> Any:
    if s != 0 or (c.real != 0 and c.imag != 0):
        raise NotImplementedError("SciPy has s = 0, with c real (oblate) or imaginary (prolate)")
    eigenvalue = scipy.special.pro_cv if c.imag else scipy.special.obl_cv
    return eigenvalue(abs(m), l, abs(c))
