"""The figures of convergence studies, one for each swept setting, and their CSV."""

from __future__ import annotations

import csv
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from ..runs import files
from . import plots
from .model import Report
from .rows import Row
from .text import csv_cell

if TYPE_CHECKING:
    from matplotlib.figure import Figure

#: Most studies that are drawn, and most curves that have a colour and a name.
DRAWN, NAMED = 1000, 24
#: The height of a row of the legend, in inches.
LEGEND_ROW = 0.19
#: The rainbow's yellows and greens are darkened by this factor, to show on white paper.
DARKER = 0.85
_DASHES = ("-", "--", ":", "-.")
_AXES = {"precision": "working precision (digits)", "seconds": "time (s)"}


class Trace(NamedTuple):
    """Right digits against one setting, for one case and method."""

    #: The words that name the curve's case and any fixed setting; and its method.
    words: tuple[str, ...]
    method: str
    points: list[tuple[float, float]]
    #: The settings at which the code failed.
    failures: list[float]


def settings(case: Row) -> list[Mapping[str, Any]]:
    """List a study's points and its gaps together, in the order of their settings."""
    both: list[Mapping[str, Any]] = [*case.get("points", ()), *case.get("gaps", ())]
    return sorted(both, key=lambda x: (x["precision"] or 0, x["truncation"] or 0))


def studies(reports: Sequence[Report]) -> Iterator[Row]:
    """Yield each row that holds the settings of a study."""
    rows = (case for report in reports if report.kind == "converge" for case in report.rows())
    return filter(settings, rows)


def write_csv(reports: Sequence[Report], path: Path) -> None:
    """Write a row for each setting of each study."""
    names = list(dict.fromkeys(key for case in studies(reports) for key in case["parameters"]))
    fields = ["precision", "truncation", "digits", "seconds", "verdict", "message"]
    with files.atomic(path) as stream:
        writer = csv.writer(stream, lineterminator="\n")
        writer.writerow(["quantity", "method", *names, *fields])
        for case in studies(reports):
            about = [case["quantity"], case["variant"], *map(case["parameters"].get, names)]
            writer.writerows(map(csv_cell, [*about, *map(x.get, fields)]) for x in settings(case))


def _curves(case: Row, axis: str, is_alone: bool) -> Iterator[Trace]:
    """Yield a study's curve along `axis` at the highest other setting; at each, if `is_alone`."""
    found = settings(case)
    is_truncated = len({x["truncation"] for x in found}) > 1
    is_along_truncation = axis == "truncation" or (axis == "seconds" and is_truncated)
    other = "precision" if is_along_truncation else "truncation"
    levels = sorted({x[other] for x in found}, key=lambda level: level or 0)
    name = "precision" if other == "precision" else case.get("truncation") or other
    words = [f"{key}={x}" for key, x in case["parameters"].items()]
    for level in levels if is_alone else levels[-1:]:
        own = [x for x in found if x[other] == level and x.get(axis)]
        fixed = [f"{name} {level}"] if len(levels) > 1 else []
        points = [(x[axis], x["digits"]) for x in own if x.get("digits") is not None]
        failed = [x[axis] for x in own if x.get("verdict", "unsupported") != "unsupported"]
        if points or failed:
            yield Trace((*words, *fixed), case["variant"], points, failed)


def _styles(curves: Sequence[Trace]) -> list[dict[str, Any]]:
    """Give each case a colour and a marker, and each method a dash. A lone case varies all."""
    from matplotlib import colormaps

    methods = list(dict.fromkeys(x.method for x in curves))
    keys: list[object] = [x.words for x in curves]
    if len(set(keys)) == 1 or len(methods) > len(_DASHES):
        keys = [(x.words, x.method) for x in curves]
    cases = list(dict.fromkeys(keys))
    colours: Sequence[object] = plots.COLOURS
    if len(cases) > len(colours):
        shades = (colormaps["turbo"](0.04 + 0.92 * k / len(cases))[:3] for k in range(len(cases)))
        colours = [tuple(DARKER * x for x in shade) for shade in shades]
    return [
        {
            "c": colours[cases.index(key)],
            "marker": plots.MARKERS[cases.index(key) % len(plots.MARKERS)],
            "ls": _DASHES[methods.index(curve.method) % len(_DASHES)],
        }
        for key, curve in zip(keys, curves, strict=True)
    ]


def _draw_curves(curves: Sequence[Trace], axes: Any) -> list[str]:
    """Draw and label the curves, and give the words that all of them share."""
    shared = [word for word in curves[0].words if all(word in x.words for x in curves)]
    is_one_method = len({x.method for x in curves}) == 1
    named, others = curves[:NAMED], curves[NAMED:]
    for curve, style in zip(named, _styles(named), strict=True):
        words = [word for word in curve.words if word not in shared]
        label = " ".join(words if words and is_one_method else [*words, curve.method])
        style["marker"] = style["marker"] if len(curve.points) <= plots.DENSE else ""
        broken = [(x, math.nan) for x in curve.failures]  # no line crosses a failure
        xs, ys = zip(*(sorted([*curve.points, *broken]) if broken else curve.points), strict=True)
        axes.plot(xs, ys, label=plots.plain(label), lw=1, ms=3.5, mfc="none", **style)
        for x in curve.failures:
            axes.plot(x, 0, "x", c=style["c"], ms=7, mew=1.5, clip_on=False, zorder=5)
    for k, curve in enumerate(others):
        about = None if k else f"{len(others)} others"
        axes.plot(*zip(*curve.points, strict=True), c="#9aa3ab", lw=0.4, zorder=1, label=about)
    if any(curve.failures for curve in named):
        axes.plot([], [], "x", c="#000", label="failed")
    return [*shared, f"[{curves[0].method}]"] if is_one_method else shared


def _figure(quantity: str, cases: Sequence[Row], axis: str, label: str) -> Figure | None:
    curves = [x for case in cases for x in _curves(case, axis, len(cases) == 1)]
    span = [x for curve in curves for x in (*(x for x, _ in curve.points), *curve.failures)]
    if len(set(span)) < 2:
        return None
    figure, axes = plots.blank(plots.PROFILE_SIZE)
    title = " ".join([quantity, *_draw_curves(curves, axes)])
    for target in sorted({x for case in cases if (x := case.get("target"))}):
        axes.axhline(target, c="#444", lw=1.2, dashes=(6, 3), label=f"target: {target:g} digits")
    if axis == "precision":
        axes.plot(*[(min(span), max(span))] * 2, ":", c="#666", label="no loss")
    elif max(span) > plots.STUDY_LOG_SPAN * min(span):
        plots.logarithmic(axes, span)
    else:
        axes.locator_params(axis="x", integer=axis == "truncation")
    axes.set_xlabel(plots.plain(label))
    axes.set_title(plots.plain(title, 80), fontsize=10)
    axes.set(ylabel="right digits", ylim=(0, None))
    axes.grid(alpha=0.3)
    labels = axes.get_legend_handles_labels()[1]
    columns = max(1, min(5, plots.LEGEND_WIDTH // (8 + max(map(len, labels)))))
    figure.set_figheight(plots.PROFILE_SIZE[1] + LEGEND_ROW * (len(labels) // columns - 1))
    figure.legend(fontsize=8.5, loc="outside lower center", ncols=columns, frameon=False)
    return figure


def figures(reports: Sequence[Report]) -> Iterator[tuple[str, str, Figure]]:
    """Yield each quantity's figures: its name, the setting on the axis, and the figure."""
    by_quantity: defaultdict[str, list[Row]] = defaultdict(list)
    for _, case in zip(range(DRAWN), studies(reports), strict=False):
        by_quantity[case["quantity"]].append(case)
    for quantity, cases in by_quantity.items():
        units = ", or ".join(dict.fromkeys(x for case in cases if (x := case.get("truncation"))))
        for axis, label in {"truncation": units or "truncation", **_AXES}.items():
            is_swept = any(len({x.get(axis) for x in settings(case)}) > 1 for case in cases)
            if is_swept and (figure := _figure(quantity, cases, axis, label)):
                yield quantity, "time" if axis == "seconds" else axis, figure
