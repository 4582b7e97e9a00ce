"""The map of a search: right digits over the two parameters that matter most."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import TYPE_CHECKING, Any

import numpy

from . import features, plots
from .features import Column
from .model import Report, printable
from .rows import Row

if TYPE_CHECKING:
    from matplotlib.figure import Figure

#: To see how much two parameters matter, each is cut into this many bins of equal count.
BINS = 6
#: A map needs this many cases.
FEWEST_CASES = 10
#: Most maps of one page. Those with the worst cases come first.
MOST_MAPS = 24
#: An axis is logarithmic if over a fifth of its values are under 1% of the largest.
TINY, CROWDED = 0.01, 0.2
#: Beyond this, spins are spread out as artanh a.
HIGH_SPIN = 0.95
#: Inches: one column of a journal's page and a half.
SIZE = (6.0, 4.2)


def _bins(column: Column) -> Any:
    """Number each value's bin."""
    edges = numpy.nanquantile(column, numpy.arange(1, BINS) / BINS)
    return numpy.digitize(column, edges, right=True)


def _unexplained(digits: Column, first: Column, second: Column) -> float:
    """Estimate the variance of the digits that is left within the cells of two features' bins."""
    cells = _bins(first) * BINS + _bins(second)
    _, cell_of, counts = numpy.unique(cells, return_inverse=True, return_counts=True)
    means = numpy.bincount(cell_of, digits) / counts
    degrees_of_freedom = max(1, len(digits) - len(counts))
    return float(((digits - means[cell_of]) ** 2).sum() / degrees_of_freedom)


def _parameter(feature: str) -> str:
    """Name the parameter that a feature is of. Re c and Im c count as two."""
    return feature.strip("|")


def _axes_of(table: dict[str, Column], digits: Column) -> tuple[str, ...]:
    """Choose the two features that explain most of the digits, with the finer one first."""
    common = [name for name, column in table.items() if not numpy.isnan(column).any()]
    pairs = [(x, y) for x, y in combinations(common, 2) if _parameter(x) != _parameter(y)]
    if not pairs:
        return tuple(common[:1])
    best = min(pairs, key=lambda pair: _unexplained(digits, table[pair[0]], table[pair[1]]))
    return tuple(sorted(best, key=lambda name: -len(set(table[name]))))


def _scale(axes: Any, which: str, name: str, column: Column, is_spin: bool) -> None:
    """Label and scale the axis "x" or "y" so that the crowded places are spread out."""
    from matplotlib.ticker import MaxNLocator

    axis = getattr(axes, f"{which}axis")
    axis.set_label_text(name.replace("omega", "Mω"))
    sizes = abs(column[column != 0])
    if numpy.all(2 * column % 1 == 0):  # a label
        axis.set_major_locator(MaxNLocator(integer=True))
    elif is_spin and sizes.max() > HIGH_SPIN:
        plots.spin_scale(axes, list(column), which)
    elif numpy.mean(sizes < TINY * sizes.max()) > CROWDED:
        if column.min() > 0:
            axes.set(**{f"{which}scale": "log"})
        else:  # the part around 0 is linear
            least = 10 ** numpy.floor(numpy.log10(numpy.quantile(sizes, 0.1)))
            getattr(axes, f"set_{which}scale")("symlog", linthresh=least)
            axis.get_major_locator().set_params(numticks=8)


def _figure(title: str, rows: Sequence[Row]) -> Figure | None:
    """Draw one function's cases, with the worst on top. Give None if no parameter varies."""
    rows = sorted(rows, key=lambda row: -(row["digits"] or 0))
    digits = numpy.array([row["digits"] or 0 for row in rows])
    table = features.of(rows)
    names = _axes_of(table, digits)
    if not names:
        return None
    figure, axes = plots.blank(SIZE)
    x = table[names[0]]
    y = table[names[1]] if len(names) > 1 else digits
    dots = axes.scatter(x, y, c=digits, s=16, cmap="viridis", linewidths=0)
    scale = figure.colorbar(dots, label="right digits")
    failed = numpy.array([row["verdict"] not in ("pass", "measured") for row in rows])
    simplest = numpy.array([row["found"] == "simplest" for row in rows])
    if failed.any():
        ring = {"facecolors": "none", "edgecolors": plots.FAILED}
        axes.scatter(x[failed], y[failed], s=26, linewidths=0.6, label="failed", **ring)
        star = {"marker": "*", "facecolors": "white", "edgecolors": "black"}
        axes.scatter(x[simplest], y[simplest], s=130, label="simplest of its group", **star)
        figure.legend(fontsize=8.5, loc="outside lower center", ncols=2, frameon=False)
    required = {row["required"] for row in rows if row["required"]}
    if len(required) == 1:
        scale.ax.axhline(required.pop(), color=plots.FAILED)
    for which, name in zip("xy", names, strict=False):
        is_of_tricomi = "z" in rows[0]["parameters"]  # the a of U(a, b, z) is no spin
        is_spin = _parameter(name) == "a" and not is_of_tricomi
        _scale(axes, which, name, table[name], is_spin)
    if len(names) == 1:
        axes.set_ylabel("right digits")
    axes.set_title(printable(f"{title}: {len(rows)} cases")[:70], parse_math=False, fontsize=10)
    return figure


def figures(reports: Sequence[Report]) -> Iterator[tuple[str, Figure]]:
    """Yield a name and a map for each function that was searched."""
    by_function: dict[str, list[Row]] = {}
    for report in reports:
        source = f" of {report.title.removeprefix('Search of ')}" if len(reports) > 1 else ""
        for row in report.rows():
            if "found" in row and row["ok"] is not None:
                by_function.setdefault(row["group"] + source, []).append(row)
    names = [name for name, rows in by_function.items() if len(rows) >= FEWEST_CASES]
    names.sort(key=lambda name: min(row["digits"] or 0 for row in by_function[name]))
    for name in names[:MOST_MAPS]:
        if figure := _figure(name, by_function[name]):
            yield name, figure
