"""The modes, operators and axes that several figures share."""

from typing import Any

import numpy
from matplotlib.figure import Figure

from ...numbers.value import Value
from ...objects.operator import RadialOperator
from ...quantities.modes import omega

COLOURS = ("#000000", "#e69f00", "#cc3399", "#0072b2")


def frequency(n: int, a: str, l: float = 2) -> Value:
    """Compute ω of the gravitational mode (s = -2) with m = l and overtone n, to 40 digits."""
    return omega(s=-2, l=l, m=l, n=n, a=a, digits=40)


def operator(s: float, n: int, a: str, l: float = 2, digits: int = 16) -> RadialOperator:
    """Build the radial operator of spin weight s, at the gravitational mode's ω with m = l."""
    return RadialOperator(s=s, m=l, a=a, omega=frequency(n, a, l), digits=digits)


def caption(n: int, a: str, l: float = 2) -> str:
    """Format the gravitational mode's frequency for a title."""
    w = complex(frequency(n, a, l))
    return f"Mω = {w.real:.4f} − {-w.imag:.4f}i"


def array(value: Value) -> Any:
    """Convert a vector or matrix to a numpy array of complex doubles."""
    return numpy.array(value.to_mpmath(), dtype=complex)


def panels(
    rows: int, columns: int, size: tuple[float, float], title: str, **options: Any
) -> tuple[Figure, Any]:
    """Make a titled figure and its grid of axes."""
    figure = Figure(figsize=size)
    figure.suptitle(title)
    return figure, figure.subplots(rows, columns, **options)


def plane(axes: Any, box: tuple[float, float, float, float], name: str, points: int = 400) -> Any:
    """Label the axes as the complex plane of `name`, and limit them to `box`.

    `box` is (left, right, bottom, top). Return a square array of complex points over the box, with
    a row for each imaginary part.
    """
    left, right, bottom, top = box
    axes.set(xlim=(left, right), ylim=(bottom, top), xlabel=f"Re {name}", ylabel=f"Im {name}")
    axes.axhline(0, c="#777", ls=":", lw=0.8)
    axes.axvline(0, c="#777", ls=":", lw=0.8)
    real = numpy.linspace(left, right, points)
    imaginary = numpy.linspace(bottom, top, points)
    return real + 1j * imaginary[:, None]
