"""The self-contained HTML page, and the set of files that `--out` writes."""

import re
import sys
from collections.abc import Sequence
from importlib.util import find_spec
from itertools import islice
from pathlib import Path
from typing import Any

from ..errors import require
from ..runs import files, outputs
from . import convergence, junit, plots, profiles, reading, text
from .model import Cell, Report, Summary, printable
from .rows import left_open

#: Most convergence studies whose findings one page lists; the worst come first.
LISTED = 24
#: The passing cases that are listed, as those with fewest digits to spare.
LEAST_DIGITS = 5
#: A group joins a map only if it brings fewer new regimes than this.
NEW_REGIMES = 5
#: The verdict on several reports is the first of these that any has.
RESULTS = ("FAIL", "INCOMPLETE", "SAVED", "PASS", "MEASURED")
NO_PLOTS = "The report has no plots, since they need matplotlib; run: pip install matplotlib"


def _shade(cell: Cell, top: float) -> str:
    """Style a cell of the map: red if a case failed, else blue, which deepens with more digits."""
    if not cell.judged:
        return "background:#eee;color:#555"
    share = min(1.0, (cell.worst or 0) / top)
    if cell.failed:
        light = 42 + 46 * min(1.0, (cell.worst or 0) / (cell.required or top))
        return f"background:hsl(8,75%,{light:.0f}%);color:{'#fff' if light < 55 else '#000'}"
    light = 93 - 55 * share
    return f"background:hsl(207,60%,{light:.0f}%);color:{'#fff' if light < 50 else '#000'}"


def _picture(figure: Any, description: str, name: str, folder: Path | None) -> dict[str, str]:
    """Embed a figure for the page. Also save it as PDF, if there is a folder."""
    pdf = f"plots/{re.sub(r'[^A-Za-z0-9_]+', '-', name)[:80].strip('-')}.pdf"
    if folder:
        plots.save(figure, folder / pdf)
    source = plots.data_url(figure)
    return {"description": description, "source": source, "pdf": pdf if folder else ""}


def _profiles(reports: Sequence[Report], folder: Path | None) -> list[dict[str, str]]:
    pictures = []
    for profile in profiles.gather(reports):
        description = f"right digits of {profile.quantity} against {profile.label}"
        name = f"{profile.quantity}-against-{profile.parameter}"
        pictures.append(_picture(plots.of_profile(profile), description, name, folder))
    return pictures


def _studies(reports: Sequence[Report], folder: Path | None) -> list[dict[str, str]]:
    return [
        _picture(figure, f"right digits of {name} against {axis}", f"{name}-against-{axis}", folder)
        for name, axis, figure in convergence.figures(reports)
    ]


def _maps(summary: Summary) -> list[tuple[dict[str, None], list[str]]]:
    """Sort the groups into maps, each with its regimes, so that no map is mostly empty."""
    maps: list[tuple[dict[str, None], list[str]]] = []
    for group in summary.groups:
        own = dict.fromkeys(regime for name, regime in summary.cells if name == group)
        for regimes, groups in maps:
            if len(own.keys() - regimes.keys()) < min(NEW_REGIMES, len(own)):
                regimes.update(own)
                groups.append(group)
                break
        else:
            maps.append((own, [group]))
    return maps


def _section(report: Report) -> dict[str, Any]:
    """Gather what the page shows of one report."""
    summary = report.summary
    top = max([1.0, *(cell.worst or 0 for cell in summary.cells.values())])
    notable = text.notable(report)
    failing = [case for case in notable if case["ok"] is False]
    left = [case for case in summary.unjudged.values() if left_open(case)]
    others = [case for case in notable if case["ok"] is not False] or summary.worst[:LEAST_DIGITS]
    others += [case for case in summary.unjudged.values() if not left_open(case)]
    return {
        "report": report,
        "reading": [line for x in report.reading for line in reading.lines(x)],
        "table": text.table(report, by_regime=False),
        "maps": _maps(summary),
        "shades": {key: _shade(cell, top) for key, cell in summary.cells.items()},
        "studies": [case for case in summary.worst if case.get("points")][:LISTED],
        "failing": failing,
        "left_open": left,
        "others": [case for case in others if case["ok"] is not False],
        "shown": text.SHOWN,
    }


def html(reports: Sequence[Report], folder: Path | None = None, is_whole: bool = True) -> str:
    """Render one page for one or more reports, or only its body, as for a notebook's cell.

    It loads nothing, and all text in it is escaped.
    """
    require("report.html", "jinja2")
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(number=text.number, outcome=text.outcome)
    page = environment.get_template("page.html.jinja")
    passed = all(report.passed for report in reports)
    word = min((report.result for report in reports), key=RESULTS.index)
    can_plot = find_spec("matplotlib") is not None
    has_many = next(islice(convergence.studies(reports), convergence.DRAWN, None), None)
    return printable(
        page.render(
            sections=[*map(_section, reports)],
            passed=passed,
            is_whole=is_whole,
            word=word,
            profiles=_profiles(reports, folder) if can_plot else [],
            curves=_studies(reports, folder) if can_plot else [],
            drawn=convergence.DRAWN if has_many else None,
            plots_note="" if can_plot else NO_PLOTS,
        )
    )


def write_pages(reports: Sequence[Report], folder: Path) -> None:
    """Write report.html and summary.md, with each plot as PDF and the cases as CSV."""
    outputs.remove_plots(folder)
    text.write_csv(reports, folder / "cases.csv")
    if any(report.kind == "converge" for report in reports):
        convergence.write_csv(reports, folder / "points.csv")
    if not find_spec("matplotlib"):
        print(NO_PLOTS, file=sys.stderr)
    with files.atomic(folder / "report.html") as stream:
        stream.write(html(reports, folder))
    with files.atomic(folder / "summary.md") as stream:
        stream.write("\n".join(map(text.markdown, reports)))


def write_all(report: Report, folder: Path) -> None:
    """Write report.json and junit.xml, and then all that `write_pages` writes."""
    report.write_json(folder / "report.json")
    junit.write(report, folder / "junit.xml")
    write_pages([report], folder)
