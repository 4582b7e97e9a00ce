"""Reports as text: for a terminal, a CI job page (Markdown), and CSV."""

import csv
import re
from collections import Counter
from collections.abc import Collection, Sequence
from pathlib import Path

from ..runs import files
from . import reading
from .model import Report, printable
from .reading import TableReading
from .rows import Row

GROUP_NAMES = {"validate": "suite", "audit": "quantity", "converge": "quantity, method"}
SHOWN = 10
CSV_FIELDS = "id group regime verdict digits required seconds value reference message".split()  # noqa: SIM905
CSV_PARAMETERS = ("s", "l", "m", "n", "branch", "a", "omega", "c", "r", "u", "j", "p", "k", "z")
_NUMBER = re.compile(r"[-+]?[\d.]+(e[-+]?\d+)?([-+][\d.]+(e[-+]?\d+)?i)?")


def number(x: float | None) -> str:
    """Format a count of digits to one decimal place, or None as a dash."""
    return "–" if x is None else f"{x:.1f}"


def duration(seconds: float | None) -> str:
    """Format a time in µs, ms or s, or None as a dash."""
    if seconds is None:
        return "–"
    if seconds < 1e-3:
        return f"{seconds * 1e6:.0f} µs"
    return f"{seconds * 1e3:.3g} ms" if seconds < 0.9995 else f"{seconds:.1f} s"


def table(report: Report, by_regime: bool) -> list[list[str]]:
    """Lay out a report's summary as rows of text, with the header first."""
    summary = report.summary
    cells = sorted(summary.cells.items(), key=lambda item: list(summary.groups).index(item[0][0]))
    keyed = cells if by_regime else [((name,), cell) for name, cell in summary.groups.items()]
    names = [GROUP_NAMES[report.kind], "regime"] if by_regime else [GROUP_NAMES[report.kind]]
    head = [*names, "cases", "failed", "worst digits", "needed", "median", "time each", "verdict"]
    return [head] + [
        [*key, str(c.cases), str(c.failed), *map(number, (c.worst, c.required, c.median))]
        + [duration(c.each), c.verdict]
        for key, c in keyed
    ]


def outcome(case: Row) -> str:
    """State a case's verdict, any ruling of the gate, and its digits."""
    words = case["verdict"] + (f", {case['gate']}" if "gate" in case else "")
    if case["digits"] is None:
        return words
    needed = "" if case["required"] is None else f" of {number(case['required'])}"
    return f"{words}, {number(case['digits'])}{needed} digits"


def notable(report: Report) -> list[Row]:
    """List the cases that a reader must see: failures, then any that a gate excused or fixed.

    Beyond the first few, a failure whose reference was not proved is left to the JSON report.
    """
    found = [case for case in report.summary.worst if case["ok"] is False or "gate" in case]
    return found[:SHOWN] + [case for case in found[SHOWN:] if case.get("evidence") != "converged"]


def opening(title: str, readings: Sequence[TableReading]) -> str:
    """Write the opening of a report: its title, and how its tables were read."""
    return printable("\n".join([title, *(line for x in readings for line in reading.lines(x))]))


def show_table(rows: Sequence[Sequence[str]], title: str = "", labels: int = 1) -> None:
    """Print a table on standard output. Cells are plain text, and are never cut short."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    grid = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 0, 0, 1))
    for k, name in enumerate(rows[0]):
        grid.add_column(Text(name), justify="left" if k < labels else "right")
    colours = {"pass": "green", "FAIL": "bold red", "INCOMPLETE": "bold yellow"}
    for line in rows[1:]:
        grid.add_row(*(Text(printable(cell), colours.get(cell, "")) for cell in line))
    if title:
        print(printable(title))
    Console(width=400, highlight=False, force_jupyter=False).print(grid)


def show(report: Report, told: Collection[str] = ()) -> None:
    """Print a report, the verdict last. Its opening and advice may have been `told` already."""
    by_regime = report.kind == "audit"
    first = [opening(report.title, report.reading), report.advice]
    if first := [text for text in first if text and text not in told]:
        print(printable("\n\n".join(first)), end="\n\n" if by_regime else "\n")
    show_table(table(report, by_regime), "", 2 if by_regime else 1)
    cases = notable(report)[:SHOWN]
    for case in [*cases, *report.summary.unjudged.values()]:
        lines = [f"{case['id']}: {outcome(case)}", *case["message"].splitlines()[:6]]
        lines += [case["reproduce"]] if case["ok"] is False else []
        print("\n" + printable("\n  ".join(lines)))
    shown = Counter[str](case["verdict"] for case in cases if case["ok"] is False)
    if more := report.summary.failures - shown:
        kinds = ", ".join(f"{count} {verdict}" for verdict, count in more.most_common())
        print(f"\n… and {more.total()} more failures ({kinds}); --out DIR saves every case")
    print()
    for line in (*report.notes, report.headline):
        print(printable(line))


def markdown_text(text: object) -> str:
    """Escape text so that Markdown shows it as it is, on one line."""
    return re.sub(r"[\\`*_\[\]<>|&~#!$@]|:(?=\S)", r"\\\g<0>", " ".join(printable(text).split()))


def markdown_table(rows: Sequence[Sequence[object]]) -> str:
    """Format rows as a Markdown table. The first row is the header."""
    lines = ["| " + " | ".join(map(markdown_text, line)) + " |" for line in rows]
    return "\n".join([lines[0], "|" + "---|" * len(rows[0]), *lines[1:]])


def _fenced(text: str) -> str:
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", text))])
    return f"{fence}\n{printable(text)}\n{fence}"


def markdown(report: Report) -> str:
    """Format a report's summary as Markdown, for a CI job page."""
    parts = [f"## {markdown_text(report.title)}", f"**{markdown_text(report.headline)}**"]
    parts += [_fenced("\n".join(reading.lines(x))) for x in report.reading]
    if report.advice:
        finding, _, command = report.advice.partition("\n")
        parts += [markdown_text(finding), _fenced(command.strip())]
    parts.append(markdown_table(table(report, report.kind == "audit")))
    for note in report.notes:
        finding, _, command = note.partition("\n")
        parts.append(f"Note. {markdown_text(finding)}")
        parts += [_fenced(command.strip())] if command else []
    # A study that passes still has findings to show.
    cases = (report.summary.worst if report.kind == "converge" else notable(report))[:SHOWN]
    if cases:
        parts.append("### Worst cases")
    for case in cases:
        about = "; ".join([outcome(case), *case["message"][:600].splitlines()])
        parts.append(f"**{markdown_text(case['id'])}** — {markdown_text(about)}")
        parts.append(_fenced(case["reproduce"]))
    used = ", ".join(f"{name} {version}" for name, version in report.versions.items())
    parts += [f"Made with {markdown_text(used)}, by", _fenced(report.command)]
    return "\n\n".join(parts) + "\n"


def csv_cell(value: object) -> object:
    """Put an apostrophe before text that a spreadsheet would take for a formula."""
    if not isinstance(value, str):
        return value
    is_formula = value.lstrip().startswith(tuple("=+-@")) and not _NUMBER.fullmatch(value)
    return f"'{printable(value)}" if is_formula else printable(value)


def write_csv(reports: Sequence[Report], path: Path) -> None:
    """Write every case as CSV, with a column for each common parameter."""
    with files.atomic(path) as stream:
        writer = csv.writer(stream, lineterminator="\n")
        writer.writerow(["report", *CSV_FIELDS, *CSV_PARAMETERS])
        for report in reports:
            for case in report.rows():
                given = case.get("parameters", {})
                cells = [report.title, *map(case.get, CSV_FIELDS), *map(given.get, CSV_PARAMETERS)]
                writer.writerow(map(csv_cell, cells))
