"""Plots of right digits against a parameter, and what all plots share.

A `line` is the name of one line of a `Profile`, and `positions` are the x values of all points.
"""

from __future__ import annotations

import base64
import io
import math
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..runs import files
from .model import printable
from .profiles import Profile

if TYPE_CHECKING:
    from matplotlib.figure import Figure

#: Most lines of a profile that have a colour and a name.
NAMED = 12
#: Inches. A profile spans both columns of a journal's page.
PROFILE_SIZE = (7.0, 4.4)
#: The characters that fit across a profile's legend.
LEGEND_WIDTH = 100
#: An axis is logarithmic if its values span more than this factor: in a profile, and in a study.
LOG_SPAN, STUDY_LOG_SPAN = 50, 12
#: A line with more points than this has no markers.
DENSE = 60
#: The most ticks of a spin axis that fit side by side.
MOST_SPIN_TICKS = 6
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
MARKERS, _DASHES = "os^Dv", ("-", "-.")
FAILED, _GREY, _PALE = "#c00000", "#7d868f", "#dfe3e8"


def blank(size: tuple[float, float]) -> tuple[Figure, Any]:
    """Make an empty figure, and its axes."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=size, layout="constrained")
    return figure, figure.subplots()


def plain(text: str, most: int = 48) -> str:
    """Shorten a user's text for a label, and keep matplotlib from reading it as markup."""
    if len(text) > most:
        text = text[: most - 1] + "…"
    # A legend omits a label that begins with "_", so each begins with a space.
    return " " + printable(text).replace("$", r"\$")


def logarithmic(axes: Any, positions: list[float]) -> None:
    """Give the horizontal axis a logarithmic scale with plain numbers."""
    from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

    axes.set_xscale("log")
    has_few_decades = max(positions) < 4 * LOG_SPAN * min(positions)  # under about 2.3 decades
    ticks_in_a_decade = (1, 2, 5) if has_few_decades else (1,)
    axes.xaxis.set_major_locator(LogLocator(subs=ticks_in_a_decade, numticks=8))
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axes.xaxis.set_minor_formatter(NullFormatter())


def _spin_ticks(spins: list[float], margin: float) -> dict[float, str]:
    """Choose round spins that lie well apart on an axis of artanh a, and give each one's label.

    The axis reaches `margin`, in artanh a, beyond the plotted `spins`.
    """
    low, high = math.atanh(min(spins)), math.atanh(max(spins))
    least_gap = (high - low) / MOST_SPIN_TICKS
    nines = [round(1 - 10.0**-k, k) for k in range(1, 9)]  # 0.9, 0.99, ...
    negative_nines = [-a for a in nines]
    ticks: list[float] = []
    for a in (0, *nines, *negative_nines, 0.5, -0.5):  # in order of preference
        place = math.atanh(a)
        is_clear = all(abs(place - math.atanh(tick)) > least_gap for tick in ticks)
        if is_clear and low - margin <= place <= high + margin:
            ticks.append(a)
    if len(ticks) > 3:
        return {a: f"{a:.8g}" for a in ticks}
    if len(ticks) < 3:  # too few round spins are in range, so mark its ends and its middle
        middle = math.tanh((low + high) / 2)
        ticks = [min(spins), float(f"{middle:.6g}"), max(spins)]
    # Three ticks leave room for long labels. Each further 9 in a = 0.99… adds about 1 to artanh a,
    # and needs one more figure.
    figures = 3 + int(high)
    return {a: f"{a:.8g}" if a in nines else f"{a:.{figures}g}" for a in ticks}


def spin_scale(axes: Any, spins: list[float], which: str = "x") -> None:
    """Scale the axis "x" or "y" as artanh a, which opens up the spins near ±1."""
    import numpy

    def artanh(a: Any) -> Any:
        """Compute artanh a, kept finite at and beyond ±1."""
        return numpy.arctanh(numpy.clip(a, -1 + 1e-15, 1 - 1e-15))

    getattr(axes, f"set_{which}scale")("function", functions=(artanh, numpy.tanh))
    low, high = artanh([min(spins), max(spins)])
    margin = 0.04 * (high - low) or 0.1  # 0.1 if there is only one spin
    axes.set(**{f"{which}lim": numpy.tanh([low - margin, high + margin])})
    ticks = _spin_ticks(spins, margin)
    getattr(axes, f"{which}axis").set_ticks(list(ticks), list(ticks.values()))


def _named(profile: Profile) -> list[str]:
    """Choose the lines that the legend names: the judged ones, or all if none was judged.

    If there are more than NAMED, take only a few: failing lines, then those with fewest digits.
    """

    def worst_first(line: str) -> tuple[bool, float]:
        """Make a key that sorts failing lines first, each by its fewest digits."""
        return line not in profile.failures, min(profile.series[line].values(), default=0)

    judged = [line for line in profile.series if line not in profile.unjudged]
    lines = judged or list(profile.series)
    colours_without_black = len(COLOURS) - 1
    most = NAMED if len(lines) <= NAMED else colours_without_black
    chosen = sorted(lines, key=worst_first)[:most]
    return [line for line in lines if line in chosen]


def _draw_line(profile: Profile, axes: Any, line: str, marker: str, **style: Any) -> None:
    """Draw one line's points, and join them if they lie on a curve.

    With more than DENSE points, `marker` is not used: a joined line has no markers, and unjoined
    points are small dots.
    """
    xs = sorted(profile.series[line])
    ys = [profile.series[line][x] for x in xs]
    if line in profile.scattered or len(xs) == 1:
        style["ls"] = ""
        if not marker or len(xs) > DENSE:
            marker = "."
    elif len(xs) > DENSE:
        marker = ""
    axes.plot(xs, ys, marker=marker, **style)


def _draw_lines(profile: Profile, axes: Any) -> None:
    """Draw the lines in three layers: unjudged ones pale, others grey, and named ones in colour."""
    named = _named(profile)
    rest = [line for line in profile.series if line not in named]
    unjudged = [line for line in rest if line in profile.unjudged]
    others = [line for line in rest if line not in profile.unjudged]
    for lines, words, colour in ((unjudged, "not judged", _PALE), (others, "others", _GREY)):
        for line in lines:
            label = f"{len(lines)} {words}" if line == lines[0] else None  # one label for all
            _draw_line(profile, axes, line, marker="", label=label, c=colour, lw=0.5, zorder=1)
    for k, line in enumerate(named):
        turn, colour_index = divmod(k, len(COLOURS))  # a colour's second line is dashed
        style = {"c": COLOURS[colour_index], "ls": _DASHES[turn], "mfc": "none", "lw": 0.9, "ms": 4}
        label = plain(line or profile.quantity, most=40)
        _draw_line(profile, axes, line, MARKERS[k % len(MARKERS)], label=label, **style)


def _draw_verdicts(profile: Profile, axes: Any) -> None:
    """Draw the required digits, and a cross at each failure.

    Where the cases at one x require different digits, a band spans from the least to the most.
    """
    if xs := sorted(profile.required):
        low, high = zip(*(profile.required[x] for x in xs), strict=True)
        requirement_varies = len({*low, *high}) > 1
        if profile.scattered and requirement_varies:  # the cases form no curve, so draw no band
            axes.plot(xs + xs, low + high, "_", c=FAILED, label="required")
        else:
            axes.fill_between(xs, low, high, color=FAILED, alpha=0.12, lw=0)
            axes.plot(xs, high, "--", c=FAILED, lw=1.1, label="required")
    failed = {point for points in profile.failures.values() for point in points.items()}
    if failed:
        xs_failed, digits = zip(*sorted(failed), strict=True)
        size = 7 if len(failed) <= DENSE else 3
        axes.plot(
            xs_failed, digits, "x", c=FAILED, label="failed", ms=size, zorder=5, clip_on=False
        )


def draw(profile: Profile, axes: Any) -> None:
    """Draw a profile on some axes. The names in it may be a user's, and stay plain text."""
    _draw_lines(profile, axes)
    _draw_verdicts(profile, axes)
    positions = [x for points in profile.series.values() for x in points]
    if profile.is_spin:
        spin_scale(axes, positions)
    elif min(positions) > 0 and max(positions) > LOG_SPAN * min(positions):
        logarithmic(axes, positions)
    else:
        is_whole_number = profile.parameter in ("n", "p", "l")  # an overtone, order or degree
        axes.locator_params(axis="x", nbins=6, integer=is_whole_number)
    digits = [y for points in profile.series.values() for y in points.values()]
    required = [high for _, high in profile.required.values()]
    top_with_margin = 1.08 * max(digits + required) + 0.5
    axes.set(xlabel=profile.label, ylabel="right digits", ylim=(0, top_with_margin))
    title = f"{profile.quantity} {profile.shared}".strip()
    axes.set_title(printable(title)[:70], parse_math=False, fontsize=10)
    axes.grid(alpha=0.3)


def of_profile(profile: Profile) -> Figure:
    """Draw a profile in a figure of its own."""
    figure, axes = blank(PROFILE_SIZE)
    draw(profile, axes)
    sample_width = 8  # the characters that a line's sample and its gap take in the legend
    entry_width = sample_width + max(map(len, _named(profile)))
    columns = max(2, min(5, LEGEND_WIDTH // entry_width))  # as many as fit, from 2 to 5
    figure.legend(fontsize=8.5, loc="outside lower center", ncols=columns, frameon=False)
    return figure


def _rendered(figure: Figure, kind: str, **options: Any) -> bytes:
    """Render a figure in the format `kind`, with searchable text and the same bytes every time."""
    from matplotlib import rc_context

    image = io.BytesIO()
    # A fixed salt makes the ids in an SVG repeatable. Font type 42 is TrueType.
    settings: Any = {"svg.fonttype": "none", "svg.hashsalt": "kerrsp", "pdf.fonttype": 42}
    with rc_context(settings), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # a user's name in a script that the font lacks
        figure.savefig(image, format=kind, **options)
    return image.getvalue()


def data_url(figure: Figure) -> str:
    """Encode a figure as an SVG data URL, for a page that loads nothing."""
    no_metadata = dict.fromkeys(("Date", "Creator", "Format", "Type"))  # None leaves each out
    svg = _rendered(figure, "svg", metadata=no_metadata)
    return "data:image/svg+xml;base64," + base64.b64encode(svg).decode()


def save(figure: Figure, path: Path) -> None:
    """Save a figure as PDF, PNG or SVG. It names kerrsp as its maker, and has no date."""
    by_suffix: dict[str, dict[str, Any]] = {
        ".pdf": {"metadata": {"Creator": "kerrsp", "CreationDate": None}},
        ".png": {"metadata": {"Software": "kerrsp"}, "dpi": 130},
        ".svg": {"metadata": {"Creator": "kerrsp", "Date": None}},
    }
    options = by_suffix[path.suffix]
    with files.atomic(path, binary=True) as stream:
        stream.write(_rendered(figure, path.suffix[1:], **options))
