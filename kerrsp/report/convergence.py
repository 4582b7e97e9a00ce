"""The figures of convergence studies, one for each swept setting, and their CSV.

A study is one row of a report: a case and a method, computed at several settings. A setting is a
precision and a truncation. It is a "point" if it gave digits, and a "gap" with a verdict if not.
An `axis` is the key of a setting that goes along a figure: "precision", "truncation" or "seconds".
A setting's "truncation" is a number. A study's "truncation" is the words for what that counts.
"""

from __future__ import annotations

import csv
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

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
#: The part of the rainbow that is used, since its two ends are nearly black.
RAINBOW_START, RAINBOW_SPAN = 0.04, 0.92
#: Most columns of the legend, and the room that a label's line and gap take, in characters.
LEGEND_COLUMNS, HANDLE_WIDTH = 5, 8
_DASHES = ("-", "--", ":", "-.")
_AXES = {"precision": "working precision (digits)", "seconds": "time (s)"}


class Trace(NamedTuple):
    """Right digits against one setting, for one case and method."""

    #: The words that name the curve's case and any fixed setting, such as "a=0.7".
    words: tuple[str, ...]
    method: str
    #: Each point's position on the axis, and its right digits.
    points: list[tuple[float, float]]
    #: The positions at which the code failed.
    failures: list[float]


def _order_of_effort(setting: Mapping[str, Any]) -> tuple[int, int]:
    """Give the key that sorts settings by precision, and then by truncation."""
    return setting["precision"] or 0, setting["truncation"] or 0


def settings(case: Row) -> list[Mapping[str, Any]]:
    """List a study's points and its gaps together, in the order of their settings."""
    both: list[Mapping[str, Any]] = [*case.get("points", ()), *case.get("gaps", ())]
    return sorted(both, key=_order_of_effort)


def studies(reports: Sequence[Report]) -> Iterator[Row]:
    """Yield each row that holds the settings of a study."""
    for report in reports:
        if report.kind != "converge":
            continue
        for case in report.rows():
            if settings(case):
                yield case


def write_csv(reports: Sequence[Report], path: Path) -> None:
    """Write a row for each setting of each study."""
    names: dict[str, None] = {}  # of all parameters, in the order in which they are met
    for case in studies(reports):
        names |= dict.fromkeys(case["parameters"])
    fields = ["precision", "truncation", "digits", "seconds", "verdict", "message"]
    with files.atomic(path) as stream:
        writer = csv.writer(stream, lineterminator="\n")
        writer.writerow(["quantity", "method", *names, *fields])
        for case in studies(reports):
            parameters = [case["parameters"].get(name) for name in names]
            for setting in settings(case):
                outcome = [setting.get(field) for field in fields]
                cells = [case["quantity"], case["variant"], *parameters, *outcome]
                writer.writerow(map(csv_cell, cells))


def _varies(case: Row, axis: str) -> bool:
    """Tell whether a study has more than one precision, truncation or time, as `axis` names."""
    return len({setting.get(axis) for setting in settings(case)}) > 1


def _trace(
    words: tuple[str, ...], method: str, own_settings: Sequence[Mapping[str, Any]], axis: str
) -> Trace:
    """Build a curve from its settings, each placed along `axis` as a point or as a failure.

    A setting that the code declines as "unsupported" is no failure, and is not drawn.
    """
    points = []
    failures = []
    for setting in own_settings:
        position = setting.get(axis)
        if not position:  # such as a gap, which has no time
            continue
        if setting.get("digits") is not None:
            points.append((position, setting["digits"]))
        is_gap = "verdict" in setting
        if is_gap and setting["verdict"] != "unsupported":
            failures.append(position)
    return Trace(words, method, points, failures)


def _curves(case: Row, axis: str, is_only_study: bool) -> Iterator[Trace]:
    """Yield a study's curves along `axis`.

    Along a curve, one of precision and truncation varies and the other is fixed at some level.
    Against time, the truncation varies if the study sweeps it. Only the highest level is drawn,
    unless the study has the figure to itself.
    """
    if axis == "truncation" or (axis == "seconds" and _varies(case, "truncation")):
        fixed = fixed_name = "precision"
    else:
        fixed = "truncation"
        fixed_name = case.get("truncation") or "truncation"  # what the truncation counts
    all_settings = settings(case)
    distinct_levels = {setting[fixed] for setting in all_settings}
    levels = sorted(distinct_levels, key=lambda level: level or 0)
    drawn_levels = levels if is_only_study else levels[-1:]
    for level in drawn_levels:
        words = [f"{name}={value}" for name, value in case["parameters"].items()]
        if len(levels) > 1:
            words.append(f"{fixed_name} {level}")
        at_level = [setting for setting in all_settings if setting[fixed] == level]
        curve = _trace(tuple(words), case["variant"], at_level, axis)
        if curve.points or curve.failures:
            yield curve


def _colours(count: int) -> Sequence[object]:
    """Give at least `count` colours: the usual ones if they are enough, or else a rainbow."""
    from matplotlib import colormaps

    if count <= len(plots.COLOURS):
        return plots.COLOURS
    colours = []
    for k in range(count):
        red, green, blue, _ = colormaps["turbo"](RAINBOW_START + RAINBOW_SPAN * k / count)
        colours.append((DARKER * red, DARKER * green, DARKER * blue))
    return colours


def _styles(curves: Sequence[Trace]) -> list[dict[str, Any]]:
    """Choose each curve's style: a colour and a marker for its case, and a dash for its method.

    If there is only one case, or the dashes run out, each curve gets its own colour and marker.
    """
    methods = list(dict.fromkeys(curve.method for curve in curves))
    # Curves with the same key share a colour and a marker.
    keys: list[object] = [curve.words for curve in curves]
    if len(set(keys)) == 1 or len(methods) > len(_DASHES):
        keys = [(curve.words, curve.method) for curve in curves]
    distinct_keys = list(dict.fromkeys(keys))
    colours = _colours(len(distinct_keys))
    styles = []
    for key, curve in zip(keys, curves, strict=True):
        key_number = distinct_keys.index(key)
        marker = plots.MARKERS[key_number % len(plots.MARKERS)]
        if len(curve.points) > plots.DENSE:
            marker = ""
        dash = _DASHES[methods.index(curve.method) % len(_DASHES)]
        styles.append({"c": colours[key_number], "marker": marker, "ls": dash})
    return styles


def _draw_named(curve: Trace, label: str, style: dict[str, Any], axes: Any) -> None:
    """Draw one curve, with a cross on the axis at each setting that failed."""
    points = curve.points
    if curve.failures:  # a NaN breaks the line, so that none crosses a failure
        breaks = [(x, math.nan) for x in curve.failures]
        points = sorted(points + breaks)
    xs, ys = zip(*points, strict=True)
    axes.plot(xs, ys, label=plots.plain(label), lw=1, ms=3.5, mfc="none", **style)
    for x in curve.failures:
        axes.plot(x, 0, "x", c=style["c"], ms=7, mew=1.5, clip_on=False, zorder=5)


def _draw_curves(curves: Sequence[Trace], axes: Any) -> list[str]:
    """Draw the curves, each labelled by what sets it apart. Return the words that all share.

    Only the first NAMED curves have a colour and a label. Any others are thin and grey.
    """
    shared = []
    for word in curves[0].words:
        if all(word in curve.words for curve in curves):
            shared.append(word)
    is_one_method = len({curve.method for curve in curves}) == 1
    named, others = curves[:NAMED], curves[NAMED:]
    for curve, style in zip(named, _styles(named), strict=True):
        words = [word for word in curve.words if word not in shared]
        if not words or not is_one_method:
            words.append(curve.method)
        _draw_named(curve, " ".join(words), style, axes)
    for k, curve in enumerate(others):
        label = f"{len(others)} others" if k == 0 else None  # one entry of the legend for all
        axes.plot(*zip(*curve.points, strict=True), c="#9aa3ab", lw=0.4, zorder=1, label=label)
    if any(curve.failures for curve in named):
        axes.plot([], [], "x", c="#000", label="failed")  # only for the legend
    if is_one_method:
        shared.append(f"[{curves[0].method}]")
    return shared


def _distinct(cases: Sequence[Row], key: Literal["target", "truncation"]) -> list[Any]:
    """List the studies' values of `key`, each once: target digits, or what a truncation counts."""
    values = [case.get(key) for case in cases]
    return [value for value in dict.fromkeys(values) if value]


def _add_legend(figure: Figure, axes: Any) -> None:
    """Put the legend below the plot in as many columns as fit, and make the figure tall enough."""
    _, labels = axes.get_legend_handles_labels()
    column_width = HANDLE_WIDTH + max(map(len, labels))
    columns = max(1, min(LEGEND_COLUMNS, plots.LEGEND_WIDTH // column_width))
    extra_rows = len(labels) // columns - 1  # the full rows after the first
    _, usual_height = plots.PROFILE_SIZE
    figure.set_figheight(usual_height + LEGEND_ROW * extra_rows)
    figure.legend(fontsize=8.5, loc="outside lower center", ncols=columns, frameon=False)


def _figure(quantity: str, cases: Sequence[Row], axis: str, label: str) -> Figure | None:
    """Draw the studies' right digits against `axis`, which is captioned `label`.

    Return None if there are fewer than two positions along the axis to draw.
    """
    curves: list[Trace] = []
    for case in cases:
        curves += _curves(case, axis, is_only_study=len(cases) == 1)
    positions = []
    for curve in curves:
        positions += [x for x, _ in curve.points]
        positions += curve.failures
    if len(set(positions)) < 2:
        return None
    figure, axes = plots.blank(plots.PROFILE_SIZE)
    shared_words = _draw_curves(curves, axes)
    for target in sorted(_distinct(cases, "target")):
        axes.axhline(target, c="#444", lw=1.2, dashes=(6, 3), label=f"target: {target:g} digits")
    low, high = min(positions), max(positions)
    if axis == "precision":  # the diagonal, on which every working digit is right
        axes.plot((low, high), (low, high), ":", c="#666", label="no loss")
    elif high > plots.STUDY_LOG_SPAN * low:
        plots.logarithmic(axes, positions)
    else:
        axes.locator_params(axis="x", integer=axis == "truncation")
    title = " ".join([quantity, *shared_words])
    axes.set_xlabel(plots.plain(label))
    axes.set_title(plots.plain(title, most=80), fontsize=10)
    axes.set(ylabel="right digits", ylim=(0, None))
    axes.grid(alpha=0.3)
    _add_legend(figure, axes)
    return figure


def figures(reports: Sequence[Report]) -> Iterator[tuple[str, str, Figure]]:
    """Yield (quantity, name of the axis, figure) for each axis along which a study varies."""
    by_quantity: defaultdict[str, list[Row]] = defaultdict(list)
    for case in islice(studies(reports), DRAWN):
        by_quantity[case["quantity"]].append(case)
    for quantity, cases in by_quantity.items():
        what_truncation_counts = ", or ".join(_distinct(cases, "truncation"))
        labels = {"truncation": what_truncation_counts or "truncation", **_AXES}
        for axis, label in labels.items():
            if not any(_varies(case, axis) for case in cases):
                continue
            figure = _figure(quantity, cases, axis, label)
            if figure:
                name = "time" if axis == "seconds" else axis
                yield quantity, name, figure
