"""The picture of a rectangle and its modes."""

from fractions import Fraction
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from ..report import plots
from .finding import ModeList


def draw(found: ModeList, path: Path) -> None:
    """Save the modes as points of the ω plane, each with its overtone number."""
    given = found.parameters
    (left, right), (bottom, top) = (
        [float(Fraction(x)) for x in str(given[k]).split("..")] for k in ("re", "im")
    )
    figure = Figure(figsize=(6, 5), layout="constrained")
    axes = figure.subplots()
    axes.add_patch(
        Rectangle((left, bottom), right - left, top - bottom, fc="#eef3f8", ec="#5b6b7b")
    )
    for mode in found:
        point = complex(mode.omega)
        face = "white" if mode.n is None else "#0b5394"
        axes.plot(point.real, point.imag, "o", color="#0b5394", markerfacecolor=face)
        name = "no curve" if mode.n is None else f"n = {mode.n}"
        name += "" if mode.branch is None else f", branch {mode.branch}"
        axes.annotate(name, (point.real, point.imag), xytext=(7, -3), textcoords="offset points")
    labels = ", ".join(f"{name} = {given[name]}" for name in "slma")
    how = "proved" if found.evidence == "enclosed" else "not proved"
    axes.autoscale_view()
    axes.set(xlabel="Re Mω", ylabel="Im Mω", title=f"{labels}: the count is {found.count}, {how}")
    plots.save(figure, path)
