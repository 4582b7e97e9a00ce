"""Figs. 1 and 2: the spiral among the contours of the weight."""

from typing import Any

import numpy
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ...witness import spiral
from .common import caption, operator, panels, plane

#: The spins of Fig. 1, with the paper's K0 and K2.
SETTINGS = {"0.7": (0.8530, 23.4621), "0.99": (0.7105, 1.4010e-4), "0.999": (0.1585, 2.5088e-4)}
LEVELS = (-50, -5, -0.5, 0.5, 5, 50)
_REAL, _IMAGINARY = "#35c4e8", "#f5a623"
_BACKGROUND = "#14141c"


class _Scene:
    """The weight, with exponents b0, b1, b2, and the spiral ξ(z), set by x0, x2, at one spin."""

    def __init__(self, a: str) -> None:
        """Set up the paper's example, the mode (s, l, m, n) = (-2, 2, 2, 3), at the spin a."""
        constants = operator(s=-2, n=3, a=a).constants()
        self.b0, self.b1, self.b2 = (complex(constants[name]) for name in ("B0", "B1", "B2"))
        self.x0, self.x2 = spiral.coordinates(self.b0, self.b2, *SETTINGS[a])
        # The points crowd towards both ends of 0 < z < 1. exp(-700) is near the least double.
        z = numpy.exp(-numpy.geomspace(1e-8, 700, 60_000))
        self.path = spiral.path(self.x0, self.x2, z)

    def weight(self, xi: Any) -> Any:
        """Compute the weight W(ξ), Eq. 25."""
        return xi**self.b0 * (1 - xi) ** self.b1 * numpy.exp(self.b2 / (1 - xi))

    def effective(self, z: Any) -> Any:
        """Compute the effective weight W(ξ(z)) dξ/dz of Eq. 36b, on the straight path in z.

        A constant factor is left out, as it is in the paper.
        """
        y = z**self.x0
        end_factors = numpy.exp(self.b2 * self.x2 / (y - 1)) * z ** (self.x0 * (self.b0 + 1) - 1)
        return (
            end_factors * (1 - y) ** self.b1 * (1 - (self.x2 + 1) * y) ** (-self.b0 - self.b1 - 2)
        )


def _draw(
    axes: Any, box: tuple[float, float, float, float], name: str, weight: Any, path: Any
) -> None:
    """Draw a path over the contours of a weight's real and imaginary parts.

    `box` is the (left, right, bottom, top) shown of the plane of the variable `name`. `weight` is a
    function of that variable, and `path` an array of its values.
    """
    axes.set_facecolor(_BACKGROUND)
    grid = plane(axes, box, name)
    with numpy.errstate(all="ignore"):  # the weight overflows near its singular points
        values = numpy.nan_to_num(weight(grid), posinf=1e300, neginf=-1e300)
    # The weight spans many orders of magnitude, with both signs, so its arcsinh is drawn.
    levels = numpy.arcsinh(LEVELS)
    for part, colour in ((values.real, _REAL), (values.imag, _IMAGINARY)):
        heights = numpy.arcsinh(part)
        lines = axes.contour(grid.real, grid.imag, heights, levels, colors=colour, linewidths=0.5)
        lines.set_alpha(0.8)
    axes.plot(path.real, path.imag, c="white", lw=1.5)


def _legend(figure: Figure) -> None:
    """Put the key to the path and the contours below a figure."""
    names = {
        "integration path": "white",
        "real part of the weight": _REAL,
        "imaginary part": _IMAGINARY,
    }
    legend = figure.legend(
        [Line2D([], [], c=colour) for colour in names.values()],
        list(names),
        loc="outside lower center",
        ncols=3,
        facecolor=_BACKGROUND,
        framealpha=1,
        labelcolor="white",
        title="contours at ±0.5, ±5 and ±50; negative ones dashed",
    )
    legend.get_title().set_color("white")


def spirals() -> Figure:
    """Draw Fig. 1: the spiral path over the contours of the weight, at three spins."""
    title = "Fig. 1. Spirals for the mode (s, l, m, n) = (−2, 2, 2, 3)"
    figure, row = panels(1, 3, (12, 4.9), title)
    for axes, (a, (k0, k2)) in zip(row, SETTINGS.items(), strict=True):
        scene = _Scene(a)
        # The box holds the interval 0 ≤ ξ ≤ 1 and the whole path, with a margin.
        height = max(0.7, 1.15 * abs(scene.path.imag).max())
        left = min(-0.3, 1.15 * scene.path.real.min())
        right = max(1.3, 1.1 * scene.path.real.max())
        _draw(axes, (left, right, -height, height), "ξ", scene.weight, scene.path)
        axes.set_title(f"a = {a}, {caption(3, a)}\nK0 = {k0}, K2 = {k2:g}")
    _legend(figure)
    return figure


def horizon() -> Figure:
    """Draw Fig. 2: the spiral near the horizon, and the straight path that it is in z."""
    title = "Fig. 2. The spiral for (−2, 2, 2, 3) at a = 0.99"
    figure, (near, straight) = panels(1, 2, (10, 5), title)
    scene = _Scene("0.99")
    # Near the horizon ξ ≈ -x2 z^x0, so |x2| is the spiral's scale. The 6 only frames the picture.
    half_width = 6 * abs(scene.x2)
    _draw(near, (-half_width, half_width, -half_width, half_width), "ξ", scene.weight, scene.path)
    near.ticklabel_format(scilimits=(-2, 2))
    near.set_title("At the horizon it crosses the cut of W(ξ) again and again")
    _draw(straight, (-0.2, 1.2, -0.5, 0.5), "z", scene.effective, numpy.array([0j, 1]))
    straight.set_title("In z it is straight, under the effective weight")
    _legend(figure)
    return figure
