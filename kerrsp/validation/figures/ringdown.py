"""The picture of a waveform, and of what is left of it as overtones are taken away."""

import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy
from matplotlib import colormaps
from matplotlib.figure import Figure

from ...objects.ringdown import Ringdown
from ...objects.ringdown_modes import RingdownMode
from ...report import plots

#: The times that are drawn. By the last, the tail of ordinary data has mostly emerged.
LAST_TIME = 128
TIMES = f"0..{LAST_TIME}:0.25"
#: The digits of the waveform, and so the lowest level that the picture can show.
DIGITS = 10


def _draw_signal(axes: Any, times: Any, signal: Any, title: str) -> None:
    """Draw the real and imaginary parts of the whole signal."""
    axes.plot(times, signal.real, color="black", label="real part")
    axes.plot(times, signal.imag, color="#777", linestyle="--", label="imaginary part")
    axes.set(ylabel="signal along $Y_j$")
    axes.set_title(textwrap.shorten(title, 80), parse_math=False)
    axes.legend(frameon=False)


def _remainder_label(n: int, earlier: int) -> str:
    """Name what is left once overtone n has been taken away, after `earlier` lower overtones."""
    if earlier == n:  # none was skipped
        return f"less n ≤ {n}"
    if earlier:
        return f"less n = {n} too"
    return f"less n = {n}"


def draw(ring: Ringdown, modes: Sequence[RingdownMode], title: str, path: Path) -> None:
    """Save a picture of the signal, and of its remainder after the modes up to each overtone.

    The signal is the waveform's part along the spherical harmonic Y_j.
    """
    waveform = ring.waveform(TIMES, digits=DIGITS)
    signal = waveform.to_numpy()
    times = numpy.linspace(0, LAST_TIME, len(signal))
    figure = Figure(figsize=(7, 6), layout="constrained")
    above, below = figure.subplots(2, sharex=True, height_ratios=(1, 2.4))
    _draw_signal(above, times, signal, title)

    # Curves are cut off at the waveform's error, which is the same at all times. The fallback keeps
    # the floor above 0 for the logarithmic axis.
    floor = float(waveform[0].error) or 10.0**-DIGITS
    below.semilogy(times, numpy.maximum(abs(signal), floor), color="black", label="whole signal")
    overtones = sorted({mode.n for mode in modes})
    remainder = signal
    for index, n in enumerate(overtones):
        of_overtone = [mode for mode in modes if mode.n == n]
        remainder = remainder - ring.mode_sum(of_overtone, TIMES).to_numpy()
        # The last 15% of the colour map is left out: its yellow is faint on white.
        colour = colormaps["viridis"](0.85 * index / max(1, len(overtones) - 1))
        label = _remainder_label(n, earlier=index)
        below.semilogy(times, numpy.maximum(abs(remainder), floor), color=colour, label=label)
    degrees = ", ".join(dict.fromkeys(str(mode.l) for mode in modes))
    below.set(xlabel="time τ/M at null infinity", ylabel="modulus", xlim=(0, LAST_TIME))
    legend_columns = 1 + len(overtones) // 5  # at most five lines in a column
    below.legend(title=f"modes: l = {degrees}, and mirrors", frameon=False, ncols=legend_columns)
    plots.save(figure, path)
