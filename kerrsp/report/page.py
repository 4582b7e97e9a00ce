"""The self-contained HTML page, and the set of files that `--out` writes.

A "map" is a coloured table of the worst digits, by group (a quantity or a suite) and by regime.
"""

import re
import sys
from collections.abc import Sequence
from importlib.util import find_spec
from itertools import islice
from pathlib import Path
from typing import Any

from ..errors import require
from ..runs import files, outputs
from . import convergence, junit, maps, plots, profiles, reading, text
from .model import Cell, Report, Summary, printable
from .rows import left_open

#: Most convergence studies whose findings one page lists; the worst come first.
LISTED = 24
#: The passing cases that are listed, as those with fewest digits to spare.
LEAST_DIGITS = 5
#: A group joins a map only if it brings fewer new regimes than this.
NEW_REGIMES = 5
#: A plot's file name is cut to this length, since it holds a user's names.
LONGEST_STEM = 80
#: The verdict on several reports is the first of these that any has.
RESULTS = ("FAIL", "INCOMPLETE", "SAVED", "PASS", "MEASURED")
NO_PLOTS = "The report has no plots, since they need matplotlib; run: pip install matplotlib"


def _shade(cell: Cell, best_digits: float) -> str:
    """Give the CSS of a map's cell: red if a case failed, grey if none was judged, or else blue.

    Red pales as the cell's worst digits approach those required. Blue deepens as they approach
    `best_digits`, the highest of any cell. The numbers are HSL colours, with lightness in per cent.
    """
    if not cell.judged:
        return "background:#eee;color:#555"
    digits = cell.worst or 0
    if cell.failed:
        share_of_required = min(1.0, digits / (cell.required or best_digits))
        lightness = 42 + 46 * share_of_required
        hue_and_saturation = "8,75%"  # red
        is_dark = lightness < 55
    else:
        share_of_best = min(1.0, digits / best_digits)
        lightness = 93 - 55 * share_of_best
        hue_and_saturation = "207,60%"  # blue
        is_dark = lightness < 50
    ink = "#fff" if is_dark else "#000"
    return f"background:hsl({hue_and_saturation},{lightness:.0f}%);color:{ink}"


def _picture(figure: Any, description: str, name: str, folder: Path | None) -> dict[str, str]:
    """Give what the page needs to embed a figure. If there is a folder, also save `name`.pdf."""
    pdf = ""
    if folder:
        stem = re.sub(r"[^A-Za-z0-9_]+", "-", name)[:LONGEST_STEM].strip("-")
        pdf = f"plots/{stem}.pdf"
        plots.save(figure, folder / pdf)
    return {"description": description, "source": plots.data_url(figure), "pdf": pdf}


def _profiles(reports: Sequence[Report], folder: Path | None) -> list[dict[str, str]]:
    """Draw the right digits of each audited quantity against its parameters."""
    pictures = []
    for profile in profiles.gather(reports):
        description = f"right digits of {profile.quantity} against {profile.label}"
        name = f"{profile.quantity}-against-{profile.parameter}"
        pictures.append(_picture(plots.of_profile(profile), description, name, folder))
    return pictures


def _searches(reports: Sequence[Report], folder: Path | None) -> list[dict[str, str]]:
    """Draw the map of each function that was searched."""
    pictures = []
    for name, figure in maps.figures(reports):
        pictures.append(
            _picture(figure, f"map of the right digits of {name}", f"{name}-against-two", folder)
        )
    return pictures


def _studies(reports: Sequence[Report], folder: Path | None) -> list[dict[str, str]]:
    """Draw the right digits of each study against its precision, truncation or time."""
    pictures = []
    for name, axis, figure in convergence.figures(reports):
        description = f"right digits of {name} against {axis}"
        pictures.append(_picture(figure, description, f"{name}-against-{axis}", folder))
    return pictures


def _maps(summary: Summary) -> list[tuple[dict[str, None], list[str]]]:
    """Sort the groups into maps, so that no map is mostly empty. Return (regimes, groups) of each.

    A group joins the first map that has one of its regimes and lacks fewer than NEW_REGIMES of
    them, or else starts a map. The regimes are a dict's keys, which serve as an ordered set.
    """
    maps: list[tuple[dict[str, None], list[str]]] = []
    for group in summary.groups:
        own = dict.fromkeys(summary.regimes_of(group))
        for regimes, groups in maps:
            new = own.keys() - regimes.keys()
            shares_a_regime = len(new) < len(own)
            if shares_a_regime and len(new) < NEW_REGIMES:
                regimes.update(own)
                groups.append(group)
                break
        else:
            maps.append((own, [group]))
    return maps


def _section(report: Report) -> dict[str, Any]:
    """Gather what the page shows of one report."""
    summary = report.summary
    worst_digits = [cell.worst or 0 for cell in summary.cells.values()]
    best_digits = max([1.0, *worst_digits])  # at least 1, since `_shade` divides by it
    shades = {key: _shade(cell, best_digits) for key, cell in summary.cells.items()}
    reading_lines = [line for x in report.reading for line in reading.lines(x)]
    studies = [case for case in summary.worst if case.get("points")]  # of convergence

    notable = text.notable(report)
    failing = [case for case in notable if case["ok"] is False]
    open_cases = [case for case in summary.unjudged.values() if left_open(case)]
    # The page also lists some cases that did not fail: those on which a baseline or a list of known
    # failures ruled, or else the passes with fewest digits to spare. After them comes an example
    # of each verdict that is not judged and yet does not leave the run INCOMPLETE.
    others = [case for case in notable if case["ok"] is not False]
    if not others:
        others = [case for case in summary.worst[:LEAST_DIGITS] if case["ok"] is not False]
    others += [case for case in summary.unjudged.values() if not left_open(case)]
    return {
        "report": report,
        "reading": reading_lines,
        "table": text.table(report, by_regime=False),
        "maps": _maps(summary),
        "shades": shades,
        "studies": studies[:LISTED],
        "failing": failing,
        "left_open": open_cases,
        "others": others,
        "shown": text.SHOWN,
    }


def html(reports: Sequence[Report], folder: Path | None = None, is_whole: bool = True) -> str:
    """Render one or more reports as a page that needs no other file. All text in it is escaped.

    With a `folder`, each plot is also saved there as PDF. Unless `is_whole`, only the page's body
    is rendered, as for a notebook's cell.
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
    overall_result = min((report.result for report in reports), key=RESULTS.index)
    # Only the first DRAWN studies are drawn, and the page says so if there are more.
    undrawn = islice(convergence.studies(reports), convergence.DRAWN, None)
    has_undrawn = next(undrawn, None) is not None
    if find_spec("matplotlib"):
        profile_pictures = _profiles(reports, folder)
        study_pictures = _studies(reports, folder)
        search_pictures = _searches(reports, folder)
        plots_note = ""
    else:
        profile_pictures, study_pictures, search_pictures = [], [], []
        plots_note = NO_PLOTS
    rendered = page.render(
        sections=[_section(report) for report in reports],
        passed=passed,
        is_whole=is_whole,
        word=overall_result,
        profiles=profile_pictures,
        searches=search_pictures,
        curves=study_pictures,
        drawn=convergence.DRAWN if has_undrawn else None,
        plots_note=plots_note,
    )
    return printable(rendered)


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
