"""pybhpt's radial solutions and angular eigenvalue.

Its MST method is undocumented and is not the default, so it is shown for comparison only.
"""

from functools import partial
from importlib.metadata import version
from typing import Any

import numpy
from pybhpt.radial import RadialTeukolsky
from pybhpt.swsh import swsh_eigenvalue

NAME = "pybhpt"
VERSION = version(NAME)
CONVENTIONS = ["lambda"]
VARIANTS = ["AUTO"]
COMPARISONS = ["MST"]


def spheroidal_eigenvalue(s: int, l: int, m: int, c: complex) -> Any:
    return swsh_eigenvalue(s, l, m, c)


def _radial(
    side: str, read: Any, s: int, l: int, m: int, a: float, omega: complex, r: float, variant: str
) -> Any:
    if omega.imag:
        raise NotImplementedError("pybhpt takes real ω only; it drops Im ω from a numpy complex")
    solver = RadialTeukolsky(s, l, m, a, omega, numpy.array([r]))
    solver.solve(variant, side)
    return read(solver, side, 0)


radial_in = partial(_radial, "In", RadialTeukolsky.radialsolution)
radial_up = partial(_radial, "Up", RadialTeukolsky.radialsolution)
radial_in_derivative = partial(_radial, "In", RadialTeukolsky.radialderivative)
radial_up_derivative = partial(_radial, "Up", RadialTeukolsky.radialderivative)
