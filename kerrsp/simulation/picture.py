"""The picture of some modes' time series, and of their drift."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from ..objects.ringdown_modes import RingdownMode, label
from ..objects.snapshot import Amplitudes
from ..report import plots
from .drift import drifts


def draw(series: Mapping[RingdownMode, Amplitudes], require: float | None, path: Path) -> None:
    """Save each mode's modulus against time, above its drift and the projection's own error."""
    figure = Figure(figsize=(7.5, 6), layout="constrained")
    above, below = figure.subplots(2, sharex=True)
    heard = {mode: points for mode, points in drifts(series).items() if points}
    # A mode and its mirror share a colour.
    pairs = list(dict.fromkeys(mode._replace(mirror=False) for mode in heard))
    for mode, points in heard.items():
        turn, colour = divmod(pairs.index(mode._replace(mirror=False)), len(plots.COLOURS))
        style = {"color": plots.COLOURS[colour], "linewidth": 1, "markersize": 3.5}
        style |= {"marker": plots.MARKERS[turn % len(plots.MARKERS)]}
        if mode.mirror:
            style |= {"linestyle": "--", "markerfacecolor": "none"}
        amplitudes = series[mode]
        times = [amplitude.time for amplitude in amplitudes]
        above.semilogy(times, abs(amplitudes.to_numpy()), label=label(mode), **style)
        time, drift, error, _ = np.array(points).T
        below.semilogy(time, np.where(drift > 0, drift, np.nan), **style)
        below.semilogy(time, error, color=style["color"], linestyle=":", linewidth=0.8)
    if require:
        below.axhline(10**-require, color=plots.FAILED, linestyle="--")
    above.set(ylabel="|amplitude|, referred to τ = 0")
    below.set(xlabel="time τ/M", ylabel="relative drift, and error (dotted)")
    if heard:
        figure.legend(loc="outside right upper", fontsize=8, frameon=False)
    plots.save(figure, path)
