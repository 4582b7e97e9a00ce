"""Reports as text: for a terminal, a CI job page (Markdown), and CSV.

A "gate" is a baseline or a list of known failures. A row has that key if a gate has ruled on it.
"""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from contextlib import redirect_stdout
from pathlib import Path

from ..runs import files
from . import reading
from .model import Cell, Report, printable
from .reading import TableReading
from .rows import Row

GROUP_NAMES = {"validate": "suite", "audit": "quantity", "converge": "quantity, method"}
#: The cases that a terminal or a job page lists, and how much of each one's message: one screen.
SHOWN, SHOWN_LINES, SHOWN_CHARACTERS = 10, 6, 600
CSV_FIELDS = "id group regime verdict digits required seconds value reference message".split()  # noqa: SIM905
CSV_PARAMETERS = ("s", "l", "m", "n", "branch", "a", "omega", "c", "r", "u", "j", "p", "k", "z")
#: A real or complex number, whose leading sign does not make it a formula.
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
    if seconds < 0.9995:  # more would be rounded to 1e+03 ms
        return f"{seconds * 1e3:.3g} ms"
    return f"{seconds:.1f} s"


def _statistics(cell: Cell) -> list[str]:
    """Format the counts, digits, time and verdict of one line of the summary."""
    digits = [number(cell.worst), number(cell.required), number(cell.median)]
    return [str(cell.cases), str(cell.failed), *digits, duration(cell.each), cell.verdict]


def table(report: Report, by_regime: bool) -> list[list[str]]:
    """Lay out a report's summary as rows of text, with the header first."""
    summary = report.summary
    labels = [GROUP_NAMES[report.kind]]
    if by_regime:
        labels.append("regime")
    rows = [
        [*labels, "cases", "failed", "worst digits", "needed", "median", "time each", "verdict"]
    ]
    for group, whole_group in summary.groups.items():
        if by_regime:
            for regime, cell in summary.regimes_of(group).items():
                rows.append([group, regime, *_statistics(cell)])
        else:
            rows.append([group, *_statistics(whole_group)])
    return rows


def outcome(case: Row) -> str:
    """State a case's verdict, any ruling of the gate, and its digits."""
    words: str = case["verdict"]
    if "gate" in case:
        words += f", {case['gate']}"
    if case["digits"] is None:
        return words
    needed = "" if case["required"] is None else f" of {number(case['required'])}"
    return f"{words}, {number(case['digits'])}{needed} digits"


def notable(report: Report) -> list[Row]:
    """List the cases that a reader must see: failures, then any that a gate excused or fixed.

    After the first SHOWN, a case is left out if its reference value is not proved. A search that
    fails shows only the cases that stand for its groups.
    """
    if report.summary.of_groups:
        return sorted(report.summary.of_groups, key=lambda case: case["found"] != "simplest")
    cases = [case for case in report.summary.worst if case["ok"] is False or "gate" in case]
    proved_others = [case for case in cases[SHOWN:] if case.get("evidence") != "converged"]
    return cases[:SHOWN] + proved_others


def opening(title: str, readings: Sequence[TableReading]) -> str:
    """Write the opening of a report: its title, and how its tables were read."""
    lines = [title]
    for table_reading in readings:
        lines += reading.lines(table_reading)
    return printable("\n".join(lines))


def show_table(rows: Sequence[Sequence[str]], title: str = "", labels: int = 1) -> None:
    """Print a table on standard output. Cells are plain text, and are never cut short.

    The first row is the header. The first `labels` columns are set left, and the others right.
    """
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
    ample_width = 400  # rich would cut or wrap cells to fit a narrower console
    Console(width=ample_width, highlight=False, force_jupyter=False).print(grid)


def _show_case(case: Row) -> None:
    """Print a case's outcome and the start of its message, and for a failure its command."""
    lines = [f"{case['id']}: {outcome(case)}"]
    lines += case.get("shared", "").splitlines()
    lines += case["message"].splitlines()[:SHOWN_LINES]
    if case["ok"] is False:
        lines.append(case["reproduce"])
    print("\n" + printable("\n  ".join(lines)))


def show(report: Report, told: Collection[str] = ()) -> None:
    """Print a report, with its verdict last.

    The opening and the advice are skipped if they are in `told`, the text that was printed already.
    """
    by_regime = report.kind == "audit"
    paragraphs = [opening(report.title, report.reading), report.advice]
    untold = [text for text in paragraphs if text and text not in told]
    if untold:
        print(printable("\n\n".join(untold)), end="\n\n" if by_regime else "\n")
    show_table(table(report, by_regime), labels=2 if by_regime else 1)
    cases = notable(report)[:SHOWN]
    for case in [*cases, *report.summary.unjudged.values()]:
        _show_case(case)
    shown_failures = Counter[str](case["verdict"] for case in cases if case["ok"] is False)
    if more := report.summary.failures - shown_failures:  # the failures not shown, by verdict
        kinds = ", ".join(f"{count} {verdict}" for verdict, count in more.most_common())
        print(f"\n… and {more.total()} more failures ({kinds}); --out DIR saves every case")
    print()
    for line in (*report.notes, report.headline):
        print(printable(line))


def as_text(report: Report, first: Callable[[Report], Collection[str]] = lambda _: ()) -> str:
    """Give what `show` prints. first(report) may print something before it, and gives `told`."""
    from rich.text import Text

    with redirect_stdout(io.StringIO()) as printed:
        show(report, first(report))
    # In a notebook, rich adds terminal colour codes even to captured output, so strip them.
    return Text.from_ansi(printed.getvalue()).plain.rstrip()


def markdown_text(text: object) -> str:
    """Escape text so that Markdown shows it as it is, on one line."""
    one_line = " ".join(printable(text).split())
    # A colon is escaped too unless a space follows, since it could make a link or an emoji.
    markup = r"[\\`*_\[\]<>|&~#!$@]|:(?=\S)"
    return re.sub(markup, r"\\\g<0>", one_line)  # a backslash before each match


def markdown_table(rows: Sequence[Sequence[object]]) -> str:
    """Format rows as a Markdown table. The first row is the header."""
    header, *body = ("| " + " | ".join(map(markdown_text, row)) + " |" for row in rows)
    rule = "|" + "---|" * len(rows[0])
    return "\n".join([header, rule, *body])


def _fenced(text: str) -> str:
    """Put text in a Markdown code block, whose fence is longer than any backticks in it."""
    longest_run = max(map(len, re.findall("`+", text)), default=0)
    fence = "`" * max(3, longest_run + 1)
    return f"{fence}\n{printable(text)}\n{fence}"


def markdown(report: Report) -> str:
    """Format a report's summary as Markdown, for a CI job page."""
    parts = [f"## {markdown_text(report.title)}", f"**{markdown_text(report.headline)}**"]
    parts += [_fenced("\n".join(reading.lines(x))) for x in report.reading]
    if report.advice:  # a finding, with a command on the next line; a note may have one too
        finding, _, command = report.advice.partition("\n")
        parts += [markdown_text(finding), _fenced(command.strip())]
    parts.append(markdown_table(table(report, by_regime=report.kind == "audit")))
    for note in report.notes:
        finding, _, command = note.partition("\n")
        parts.append(f"Note. {markdown_text(finding)}")
        if command:
            parts.append(_fenced(command.strip()))
    # A convergence study has findings to show even if it passes.
    cases = report.summary.worst if report.kind == "converge" else notable(report)
    if cases:
        parts.append("### Worst cases")
    for case in cases[:SHOWN]:
        message = case["message"][:SHOWN_CHARACTERS]
        about = "; ".join(
            [outcome(case), *case.get("shared", "").splitlines(), *message.splitlines()]
        )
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
                cells: list[object] = [report.title]
                cells += [case.get(name) for name in CSV_FIELDS]
                cells += [given.get(name) for name in CSV_PARAMETERS]
                writer.writerow(map(csv_cell, cells))
