"""Convergence plots. They hold numbers and our own labels only."""

from __future__ import annotations

import base64
import io
from typing import Any

from .model import Row

#: Most curves in one panel.
CURVES = 6
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")


def _panel(points: list[Row], x: str, series: str, label: str) -> str:
    from matplotlib import rc_context
    from matplotlib.figure import Figure
    from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

    figure = Figure(figsize=(4.2, 3.4))
    figure.subplots_adjust(0.15, 0.15, 0.97, 0.84)
    axes: Any = figure.subplots()
    keys = sorted({point[series] for point in points}, key=lambda key: key or 0)
    for key, colour in zip(keys[::-1][:: -(-len(keys) // CURVES)], _COLOURS, strict=False):
        curve = [p for p in points if p[series] == key]
        name = f"{series} {key}" if key is not None else "measured"
        axes.plot(
            [p[x] for p in curve], [p["digits"] for p in curve], "o-", ms=4, c=colour, label=name
        )
    span = [p[x] for p in points]
    if x == "precision":
        ends = min(span), max(span)
        axes.plot(ends, ends, ":", c="#666", label="no loss")
    elif min(span) > 0 and max(span) > 8 * min(span):
        axes.set_xscale("log")
        axes.xaxis.set_major_locator(
            LogLocator(subs=(1, 3) if max(span) < 300 * min(span) else (1,))
        )
        axes.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
        axes.xaxis.set_minor_formatter(NullFormatter())
    axes.set(xlabel=label, ylabel="right digits", ylim=(0, None))
    axes.grid(alpha=0.3)
    figure.legend(fontsize=7.5, loc="upper center", ncols=3, frameon=False, columnspacing=1)
    image = io.BytesIO()
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "kerrsp"}):
        figure.savefig(
            image, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type"))
        )
    return "data:image/svg+xml;base64," + base64.b64encode(image.getvalue()).decode()


def panels(case: Row) -> list[tuple[str, str]]:
    """(description, data URL) of digits against each swept setting, and against time."""
    points = [p for p in case["points"] if None not in (p["digits"], p["seconds"], p["precision"])]
    if not points:
        return []
    truncated = len({p["truncation"] for p in points} - {None}) > 1
    wanted = [("truncation", "precision", "truncation")] if truncated else []
    if len({p["precision"] for p in points}) > 1 or not truncated:
        wanted.append(("precision", "truncation", "working precision (digits)"))
    wanted.append(("seconds", "precision" if truncated else "truncation", "time (s)"))
    return [
        (f"right digits against {label}", _panel(points, x, by, label)) for x, by, label in wanted
    ]
