"""A study of a user's table of truncation against value.

A curve holds the values of one case and method. Its `unit` is the heading of the truncation, and
its `blank` is its row for the report, with no findings yet. `target_digits` is the accuracy for
which the user wants to know the setting, if any.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import NamedTuple

from ..audit.judge import measuring
from ..audit.judge.claims import Claim
from ..audit.judge.gate import Gate
from ..audit.tables import cells, describing
from ..audit.tables.table import Line, Table
from ..errors import InputError, KerrspError
from ..numbers import numerals, parameters
from ..report.model import Report, versions
from ..report.rows import Effort, Gap, Row, Subject, Trial
from .analysis import NOT_FINITE, concluded, of_study
from .plan import DOUBLE_DIGITS

#: The largest truncation of a table, and the most rows, which are all held in memory.
MOST_TRUNCATION, MOST_ROWS = 10**12, 200_000


class Entry(NamedTuple):
    """One value of a table, with its line."""

    line: int
    claim: Claim


#: The values of one case and method, by (precision or None, truncation).
Entries = dict[tuple[int | None, int], Entry]


def _settings(table: Table) -> dict[str, int]:
    """Map "truncation", and any "precision" and "method", to the positions of their columns."""
    layout = table.layout
    positions = {}
    for name, field in layout.roles.inputs.items():
        if name not in ("truncation", "precision", "method"):
            continue
        if field.problem:
            raise InputError(f"{table.name}: {field.problem}; choose one with --truncation HEADING")
        positions[str(field.name)] = next(iter(field.columns))  # the field's first column
    taken: set[int] = set()  # the positions of the columns that already have a meaning
    for field in layout.used():
        taken.update(field.columns)
    # A column headed N is the truncation, unless it already has a meaning, such as the overtone.
    if "N" in layout.names and layout.names.index("N") not in taken:
        positions.setdefault("truncation", layout.names.index("N"))
    if "truncation" not in positions:
        raise InputError(
            f"{table.name} has no column for the truncation; name it with --truncation HEADING"
        )
    return positions


def _read_setting(name: str, position: int, line: Line, table: Table) -> int:
    """Read a line's precision or truncation, which must be a positive integer."""
    try:
        return parameters.integer(name, cells.number(line.cells[position]), 1, MOST_TRUNCATION)
    except InputError as error:
        raise InputError(f"{table.name}, line {line.number}: {error}") from None


def _curves(
    table: Table, settings: Mapping[str, int], methods: Collection[str]
) -> dict[tuple[str, str], Entries]:
    """Gather a table's values into curves, by (case's id, method).

    `settings` are the positions that `_settings` finds. Keep only `methods`, if any are named.
    """
    curves: defaultdict[tuple[str, str], Entries] = defaultdict(dict)
    for line in table:
        method = ""
        numbers = {}
        for name, position in settings.items():
            if name == "method":
                method = line.cells[position]
            else:
                numbers[name] = _read_setting(name, position, line, table)
        truncation = numbers["truncation"]
        effort = numbers.get("precision"), truncation
        for claim in table.claims(line):
            case = claim.row("pass", ok=True)["id"]  # its id, in which the verdict plays no part
            curve = curves[case, method]
            if effort in curve:
                raise InputError(
                    f"{table.name}: lines {curve[effort].line} and {line.number} both give {case} "
                    f"at the truncation {truncation}; head the column that tells them apart "
                    "`method`, or choose rows with --where"
                )
            curve[effort] = Entry(line.number, claim)
    if not methods:
        return dict(curves)
    absent = set(methods) - {method for _, method in curves}
    if absent:
        raise InputError(f"{table.name} has no row of the method {numerals.shorten(min(absent))}")
    return {(case, method): curve for (case, method), curve in curves.items() if method in methods}


def _studied(blank: Row, curve: Entries, target_digits: float | None, unit: str) -> Row:
    """Measure each value of a curve, and fill in its row with the analysis.

    With no column for the precision, the most figures that a value prints stand for it.
    """
    figures = max(numerals.most_figures(entry.claim.value) for entry in curve.values())
    if figures == DOUBLE_DIGITS + 1:  # a double that is printed in full
        figures = DOUBLE_DIGITS
    trials = []
    gaps = []
    claimed = None  # the digits that the last finite value is held to
    reach = math.inf
    for (precision, truncation), (line, claim) in sorted(curve.items()):
        effort = Effort(precision=precision or figures, truncation=truncation)
        if claim.unsupported:
            raise InputError(claim.why_unsupported)
        if not numerals.all_finite(claim.value):
            gaps.append(Gap(**effort, verdict="wrong", message=f"{NOT_FINITE}, in line {line}"))
        else:
            measure, reach = measuring.measure_within_reach(claim)
            trials.append(Trial(**effort, digits=numerals.tenths(measure.digits), seconds=None))
            claimed = min(measure.required, figures - 1)  # the last figure is not relied on
    precisions = {trial["precision"] for trial in trials}
    # The analysis takes `claimed` digits to mean a fixed precision. If the curve ends below them
    # but has several precisions, drop them, so that the gain from precision decides on a plateau.
    if len(precisions) > 1 and trials[-1]["digits"] < (claimed or 0):
        claimed = None
    return concluded(blank, trials, gaps, target_digits, unit, claimed=claimed, reach=reach)


def _blank_row(curve: Entries, method: str, command: str) -> Row:
    """Make the row that names a curve's case and method, with no findings yet."""
    first_entry = next(iter(curve.values()))
    first_row = first_entry.claim.row("pass", ok=True)  # each "pass" here is only a placeholder
    subject = Subject.of(first_row)
    subject = subject._replace(variant=f"{subject.variant} {method}".strip())
    blank = of_study(subject, first_row["regime"], "pass", ok=True, message="")
    blank["reproduce"] = command
    return blank


def _rows_of_curve(blank: Row, curve: Entries, target_digits: float | None, unit: str) -> list[Row]:
    """Give a row for each value of a curve that is left empty, and one that studies the rest."""
    rows: list[Row] = []
    filled = {effort: entry for effort, entry in curve.items() if not entry.claim.is_empty}
    for effort in sorted(curve.keys() - filled.keys()):
        line = curve[effort].line
        why = f"line {line}: its value is left empty"
        rows.append({**blank, "verdict": "unsupported", "ok": None, "message": why, "line": line})
    if filled:
        try:
            rows.append(_studied(blank, filled, target_digits, unit))
        except KerrspError as error:
            rows.append({**blank, "verdict": "no reference", "ok": False, "message": str(error)})
    return rows


def study(
    table: Table, methods: Collection[str], target_digits: float | None, gate: Gate, command: str
) -> Report:
    """Study each case of a table, for the `methods` that are named or else for all.

    `gate` accepts the empty cells that the user allows, and `command` repeats the study.
    """
    if table.count > MOST_ROWS:
        raise InputError(f"a study of a table is limited to {MOST_ROWS} rows")
    if table.terms.dialect.frees_scale:
        raise InputError("a study of a table cannot fix a free normalisation")
    name = Path(table.name).name
    settings = _settings(table)
    # Tell the layout which columns hold the settings, so that the report can name them.
    table.layout.settings = {position: key for key, position in settings.items()}
    unit = table.layout.names[settings["truncation"]] or "truncation"
    rows: list[Row] = []
    for (_, method), curve in _curves(table, settings, methods).items():
        blank = _blank_row(curve, method or name, command)  # with no method, the file names a curve
        rows += _rows_of_curve(blank, curve, target_digits, unit)
    used_versions = {name: f"sha256:{table.digest[:12]}"} | versions()
    # The report says how the table's columns were read.
    reading = describing.readings([table], [name], [table.count])
    title = f"Convergence of {name}"
    rows = [gate.apply(row) for row in rows]
    report = Report("converge", title, command, used_versions, lambda: rows, reading=reading)
    report.notes += gate.notes(report, complete=True)
    return report
