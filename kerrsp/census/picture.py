"""The picture of a rectangle and its modes."""

from fractions import Fraction
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from ..report import plots
from .finding import FoundMode, ModeList

MODE_COLOUR = "#0b5394"


def _ends(side: object) -> list[float]:
    """Read the two ends of a side that is written as 0.1..0.9."""
    return [float(Fraction(end)) for end in str(side).split("..")]


def _caption(mode: FoundMode) -> str:
    """Name a mode by its overtone number and any branch, or say that no curve from a = 0 has it."""
    caption = "no curve" if mode.n is None else f"n = {mode.n}"
    if mode.branch is not None:
        caption += f", branch {mode.branch}"
    return caption


def draw(modes: ModeList, path: Path) -> None:
    """Save the modes as points of the ω plane, each with its overtone number."""
    given = modes.parameters
    left, right = _ends(given["re"])
    bottom, top = _ends(given["im"])
    figure = Figure(figsize=(6, 5), layout="constrained")
    axes = figure.subplots()
    box = Rectangle((left, bottom), right - left, top - bottom, fc="#eef3f8", ec="#5b6b7b")
    axes.add_patch(box)
    for mode in modes:
        omega = complex(mode.omega)
        face = "white" if mode.n is None else MODE_COLOUR
        axes.plot(omega.real, omega.imag, "o", color=MODE_COLOUR, markerfacecolor=face)
        point = omega.real, omega.imag
        axes.annotate(_caption(mode), point, xytext=(7, -3), textcoords="offset points")
    labels = ", ".join(f"{name} = {given[name]}" for name in "slma")
    how = "proved" if modes.evidence == "enclosed" else "not proved"
    axes.autoscale_view()
    axes.set(xlabel="Re Mω", ylabel="Im Mω", title=f"{labels}: the count is {modes.count}, {how}")
    plots.save(figure, path)
