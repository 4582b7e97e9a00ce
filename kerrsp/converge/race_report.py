"""The table of a race, and its diagram of error against time."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..report import plots
from ..report.text import duration, number
from .race import Lap, Race

#: Inches, for each panel with its legend.
PANEL = (5.6, 5.4)
ERROR = "median relative error, with a whisker to the worst"


def table(race: Race) -> list[list[str]]:
    """List a row for each lap, under a header."""
    rows = [["code", "setting", "median digits", "fewest", "warm call", "first call"]]
    for lap in race.laps:
        times = duration(lap.seconds), duration(lap.first_seconds)
        rows.append([lap.code, lap.setting, number(lap.digits), number(lap.fewest), *times])
    return rows


def _panel(race: Race, axes: Any) -> None:
    """Draw each code's median error, with a whisker up to its worst."""
    by_code: dict[str, list[Lap]] = {}
    for lap in race.laps:
        by_code.setdefault(lap.code, []).append(lap)
    for k, (code, laps) in enumerate(by_code.items()):
        laps.sort(key=lambda lap: lap.digits)
        times = [lap.seconds for lap in laps]
        errors = [10**-lap.digits for lap in laps]
        colour = plots.COLOURS[k % len(plots.COLOURS)]
        marker = plots.MARKERS[k % len(plots.MARKERS)]
        axes.plot(times, errors, marker=marker, color=colour, linewidth=1, label=plots.plain(code))
        axes.vlines(times, errors, [10**-lap.fewest for lap in laps], color=colour, linewidth=0.6)
    axes.set(xscale="log", yscale="log", xlabel="seconds for one value", ylabel=ERROR)
    axes.set_title(f"{race.title}\n{race.region}", fontsize=9.5, parse_math=False)
    axes.grid(alpha=0.25)
    axes.legend(
        loc="upper center", bbox_to_anchor=(0.5, -0.14), ncols=2, fontsize=8.5, frameon=False
    )


def draw(races: Sequence[Race], path: Path) -> None:
    """Save a diagram with a panel for each race, two to a row."""
    from matplotlib.figure import Figure

    columns = min(2, len(races))
    rows = math.ceil(len(races) / columns)
    figure = Figure(figsize=(PANEL[0] * columns, PANEL[1] * rows), layout="constrained")
    for place, race in enumerate(races, 1):
        _panel(race, figure.add_subplot(rows, columns, place))
    plots.save(figure, path)
