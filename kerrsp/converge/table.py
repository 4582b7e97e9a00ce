"""A study of a user's table of truncation against value."""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping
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
from ..runs import files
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
    """Find the positions of the columns for the truncation, and for any precision and method."""
    layout, names = table.layout, ("truncation", "precision", "method")
    fields = [x for name, x in layout.roles.inputs.items() if name in names]
    for field in (x for x in fields if x.problem):
        raise InputError(f"{table.path}: {field.problem}; choose one with --truncation HEADING")
    found = {str(x.name): next(iter(x.columns)) for x in fields}
    taken = {position for field in layout.used() for position in field.columns}
    if "N" in layout.names and layout.names.index("N") not in taken:
        found.setdefault("truncation", layout.names.index("N"))
    if "truncation" not in found:
        raise InputError(
            f"{table.path} has no column for the truncation; name it with --truncation HEADING"
        )
    return found


def _whole(name: str, position: int, line: Line, table: Table) -> int:
    try:
        return parameters.integer(name, cells.number(line.cells[position]), 1, MOST_TRUNCATION)
    except InputError as error:
        raise InputError(f"{table.path}, line {line.number}: {error}") from None


def _curves(
    table: Table, settings: Mapping[str, int], methods: Collection[str]
) -> dict[tuple[str, str], Entries]:
    """Gather the values by case and method. Keep only `methods`, if any are named."""
    found: defaultdict[tuple[str, str], Entries] = defaultdict(dict)
    for line in table:
        method = line.cells[settings["method"]] if "method" in settings else ""
        whole = {x: _whole(x, k, line, table) for x, k in settings.items() if x != "method"}
        effort = whole.get("precision"), whole["truncation"]
        for claim in table.claims(line):
            curve = found[name := claim.row("pass", True)["id"], method]
            if effort in curve:
                raise InputError(
                    f"{table.path}: lines {curve[effort].line} and {line.number} both give {name} "
                    f"at the truncation {effort[1]}; head the column that tells them apart "
                    "`method`, or choose rows with --where"
                )
            curve[effort] = Entry(line.number, claim)
    for method in sorted(set(methods) - {method for _, method in found}):
        raise InputError(f"{table.path} has no row of the method {numerals.shorten(method)}")
    return {key: x for key, x in found.items() if key[1] in methods or not methods}


def _studied(blank: Row, curve: Entries, target: float | None, unit: str) -> Row:
    """Measure each value of a curve, and analyse them. The table's figures are its precision."""
    figures = max(numerals.most_figures(x.claim.value) for x in curve.values())
    figures = DOUBLE_DIGITS if figures == DOUBLE_DIGITS + 1 else figures
    trials, gaps, claimed, reach = [], [], None, math.inf
    for (precision, size), (line, claim) in sorted(curve.items()):
        effort = Effort(precision=precision or figures, truncation=size)
        if claim.unsupported:
            raise InputError(claim.why_unsupported)
        if not numerals.all_finite(claim.value):
            gaps.append(Gap(**effort, verdict="wrong", message=f"{NOT_FINITE}, in line {line}"))
        else:
            found, reach = measuring.measure_within_reach(claim)
            trials.append(Trial(**effort, digits=numerals.tenths(found.digits), seconds=None))
            claimed = min(found.required, figures - 1)
    if len({x["precision"] for x in trials}) > 1 and trials[-1]["digits"] < (claimed or 0):
        claimed = None  # the rise in precision then tells whether this is a plateau
    return concluded(blank, trials, gaps, target, unit, claimed=claimed, reach=reach)


def study(
    table: Table, methods: Collection[str], target: float | None, gate: Gate, command: str
) -> Report:
    """Study each case and method of a table."""
    if table.count > MOST_ROWS:
        raise InputError(f"a study of a table is limited to {MOST_ROWS} rows")
    if table.terms.dialect.frees_scale:
        raise InputError("a study of a table cannot fix a free normalisation")
    settings, name, rows = _settings(table), table.path.name, list[Row]()
    table.layout.settings = {position: key for key, position in settings.items()}
    unit = table.layout.names[settings["truncation"]] or "truncation"
    for (_, method), curve in _curves(table, settings, methods).items():
        first = next(iter(curve.values())).claim.row("pass", True)
        subject = Subject.of(first)
        subject = subject._replace(variant=f"{subject.variant} {method or name}".strip())
        blank = of_study(subject, first["regime"], "pass", True, "")
        blank["reproduce"] = command
        filled = {effort: x for effort, x in curve.items() if not x.claim.is_empty}
        for effort in sorted(curve.keys() - filled.keys()):
            line = curve[effort].line
            why = f"line {line}: its value is left empty"
            rows.append(
                {**blank, "verdict": "unsupported", "ok": None, "message": why, "line": line}
            )
        if not filled:
            continue
        try:
            rows.append(_studied(blank, filled, target, unit))
        except KerrspError as error:
            rows.append({**blank, "verdict": "no reference", "ok": False, "message": str(error)})
    used = {name: f"sha256:{files.fingerprint(table.path)[:12]}"} | versions()
    reading = describing.readings([table], [name], [table.count])
    title = f"Convergence of {name}"
    rows = [*map(gate.apply, rows)]
    notes = gate.notes(rows, True, command)
    return Report("converge", title, command, used, lambda: rows, notes, "", reading)
