"""The picture of a waveform, and of what is left of it as overtones are taken away."""

import textwrap
from collections.abc import Sequence
from pathlib import Path

import numpy
from matplotlib import colormaps
from matplotlib.figure import Figure

from ...objects.ringdown import Ringdown, RingdownMode
from ...report import plots

#: The times that are drawn. By the last, the tail of ordinary data has mostly emerged.
TIMES = "0..128:0.25"
#: The digits of the waveform, and so the lowest level that the picture can show.
DIGITS = 10


def draw(ring: Ringdown, modes: Sequence[RingdownMode], title: str, path: Path) -> None:
    """Save the signal along Y_j, and its remainder after the modes up to each overtone."""
    signal, times = ring.waveform(TIMES, digits=DIGITS), numpy.linspace(0, 128, 513)
    left = signal.to_numpy()
    figure = Figure(figsize=(7, 6), layout="constrained")
    above, below = figure.subplots(2, sharex=True, height_ratios=(1, 2.4))
    above.plot(times, left.real, color="black", label="real part")
    above.plot(times, left.imag, color="#777", linestyle="--", label="imaginary part")
    above.set(ylabel="signal along $Y_j$")
    above.set_title(textwrap.shorten(title, 80), parse_math=False)
    above.legend(frameon=False)
    floor = float(signal[0].error) or 10.0**-DIGITS
    below.semilogy(times, numpy.maximum(abs(left), floor), color="black", label="whole signal")
    overtones = sorted({mode.n for mode in modes})
    for k, n in enumerate(overtones):
        left = left - ring.mode_sum([x for x in modes if x.n == n], TIMES).to_numpy()
        label = f"less n ≤ {n}" if k == n else f"less n = {n}" + " too" * bool(k)
        colour = colormaps["viridis"](0.85 * k / max(1, len(overtones) - 1))
        below.semilogy(times, numpy.maximum(abs(left), floor), color=colour, label=label)
    degrees = ", ".join(dict.fromkeys(str(mode.l) for mode in modes))
    below.set(xlabel="time τ/M at null infinity", ylabel="modulus", xlim=(0, 128))
    below.legend(
        title=f"modes: l = {degrees}, and mirrors", frameon=False, ncols=1 + len(overtones) // 5
    )
    plots.save(figure, path)
