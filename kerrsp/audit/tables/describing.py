"""The account of how a table was read, with the --columns text that pins that reading."""

from collections.abc import Sequence
from dataclasses import replace

from ...quantities import catalogue
from ...report.reading import ColumnReading, TableReading
from ..guides.index import OFFERED, guide_of, squashed
from . import headings
from .fields import Field
from .headings import Column, Target
from .layout import TEXT, Layout, RowPlan
from .table import Table

#: The most characters of a heading, and the most quantities of one column, that are shown.
WIDEST, MOST_NAMED = 30, 4
_PARTS = {"re": "the real part of ", "im": "the imaginary part of ", None: ""}


def _some(words: Sequence[str], joint: str) -> str:
    distinct = list(dict.fromkeys(words))
    return joint.join([*distinct[:MOST_NAMED], "…"] if len(distinct) > MOST_NAMED else distinct)


def _plans(layout: Layout, field: Field) -> list[RowPlan]:
    """List the row plans that read a field, as their value or as a parameter."""
    if field in layout.roles.values:
        return [x for key, x in layout.plans.items() if key[0] == layout.roles.values.index(field)]
    return [x for x in layout.plans.values() if field.name in x.parameters]


def _name(field: Field, undone: str | None) -> str:
    """Choose an unambiguous heading for a field, without the convention `undone`."""
    target = field.target
    if field.name or target is None:
        return field.name or "value"
    if target.entry:
        return f"{target.quantities[0]}_{target.entry}"
    if target.form:
        form = headings.UNAMBIGUOUS.get(target.form, target.form)
        return target.quantities[0] if form == "solution" else form
    if target.conventions and undone not in target.conventions:
        declaring = guide_of(target.quantities[0]).headings.declaring
        return declaring.get(target.conventions[0], target.conventions)[0]
    if len(target.quantities) == 1:
        return target.quantities[0]
    shared = ["A", *guide_of(target.quantities[-1]).headings.names]
    wanted = Target(target.quantities)
    return next(x for x in shared if headings.targets()[squashed(x)] == wanted)


def _said(layout: Layout, field: Field, position: int) -> Column:
    """Return a column with all its heading's factors, even any that a convention took over."""
    return field.columns[position].scaled_as(layout.columns[position] or Column())


def _guards(layout: Layout) -> dict[int, tuple[str, tuple[int, ...]]]:
    found = (x for plan in layout.plans.values() for x in layout.guards_of(plan))
    return {position: (x.name, x.values) for x, position in found}


def pin(layout: Layout, undone: str | None = None) -> str:
    """Write the --columns text that repeats this reading, less a heading's convention `undone`."""
    names = [layout.settings.get(k, "skip") for k in range(len(layout.names))]
    for position, (name, _) in _guards(layout).items():
        names[position] = headings.UNAMBIGUOUS.get(name, name)
    for field in layout.used():
        for position in field.columns:
            column = _said(layout, field, position)
            if undone in layout.dialect.by_heading and field.name == "omega":
                column = replace(field.columns[position], horizon=0, is_scaled=True)
            names[position] = column.written(_name(field, undone))
    if undone:  # it may now repeat another column, which can be judged only once
        names = [name if name not in names[:k] else "skip" for k, name in enumerate(names)]
    return ",".join(names)


def _unit(column: Column, plans: Sequence[RowPlan], name: str) -> str:
    """Describe a column's unit (M = 1 if it is a black hole's), and any factor in its heading."""
    quantities = [catalogue.quantity(plan.quantity) for plan in plans]
    is_label = any(
        name in x.accepted and x.accepted[name].kind.endswith("integer") for x in quantities
    )
    if is_label:
        return ""
    if name in ("theta", "phi"):
        return "radians"
    unit = "M = 1" if any(plan.assumed for plan in plans) else "a pure number"
    is_plain = (column.factor, column.pi, column.horizon, column.absolute) == (1, 0, 0, False)
    return unit if is_plain else f"{unit}, and the cells hold {column.written(name)}"


def _requirement(layout: Layout, field: Field, position: int) -> str:
    terms, index = layout.terms, layout.roles.values.index(field)
    part = list(field.columns).index(position) if len(field.columns) == 2 else None
    styles = [style.rule(part) for key, style in layout.styles.items() if key[0] == index]
    rule = f"{terms.require:g} digits, by --require" if terms.require else _some(styles, ", or ")
    rule = rule or "nothing, since it holds no number"
    return f"{rule}, or an error of {float(terms.absolute):g}" if terms.absolute else rule


def _of_field(layout: Layout, field: Field, position: int) -> tuple[str, str, str, str]:
    """Describe a column that is used: its role, meaning, unit and requirement."""
    plans, column = _plans(layout, field), _said(layout, field, position)
    part = _PARTS[column.part or ("re" if len(field.columns) == 2 else None)]
    if field not in layout.roles.values:
        name = field.name or ""
        meaning = f"the {name} of each row" if name in headings.WORDS else f"the parameter {name}"
        return "parameter", part + meaning, "" if name in TEXT else _unit(column, plans, name), ""
    name = _some([plan.quantity for plan in plans], " or ")
    if field.target and field.target.form not in (None, "solution"):
        name = f"{field.target.form} of {name}"
    if field.target and field.target.entry:
        name = f"{field.target.entry} of {name}"
    own = field.target.conventions if field.target else ()
    meaning = "".join([part, name, *(f", as {OFFERED[x]}" for x in own)])
    unit = _unit(column, plans, _name(field, None))
    return "value", meaning, unit, _requirement(layout, field, position)


def _why_ignored(layout: Layout, position: int) -> str:
    column = layout.columns[position]
    for field, why in layout.roles.unjudged.items():
        if position in field.columns:
            return why
    if column is None:
        return "its heading is not known"
    if column.name == "skip" or column.is_left_out:
        return "skipped"
    if any(
        headings.is_same(column, x.first) and (x.name or column.capital or not column.name)
        for x in layout.used()
    ):
        return "another column gives it"
    return "no value depends on it"


def _columns(layout: Layout) -> list[ColumnReading]:
    about = {k: _of_field(layout, field, k) for field in layout.used() for k in field.columns}
    for position, (name, values) in _guards(layout).items():
        plain = " or ".join(map(str, values)) or "empty"
        meaning = f"{name}: a row has no reference unless this is {plain}"
        if any(name in catalogue.quantity(x.quantity).accepted for x in layout.plans.values()):
            meaning = f"the parameter {name}"
        about.setdefault(position, ("parameter", meaning, "", ""))
    about |= {k: ("parameter", f"the {name}", "", "") for k, name in layout.settings.items()}
    found = []
    for k, heading in enumerate(layout.names):
        role, meaning, unit, rule = about.get(k) or ("ignored", "", "", "")
        meaning = meaning or f"not judged, and ignored: {_why_ignored(layout, k)}"
        heading = " ".join(heading.split())
        heading = heading if len(heading) <= WIDEST else heading[: WIDEST - 1] + "…"
        reading = ColumnReading(
            number=k + 1, heading=heading, role=role, meaning=meaning, unit=unit, requirement=rule
        )
        found.append(reading)
    return found


def readings(
    tables: Sequence[Table], names: Sequence[str], chosen: Sequence[int]
) -> list[TableReading]:
    """Describe how each table was read. Tables whose columns were read alike share one entry."""
    found: dict[str, TableReading] = {}
    for table, name, count in zip(tables, names, chosen, strict=True):
        layout, passed = table.layout, table.sheet.passed_over
        columns = _columns(layout) if table.count else []
        words = [f"{key}={raw}" for key, raw in table.words.items()]
        fresh = TableReading(
            files=[], rows=0, chosen=0, columns=columns, words=words,
            conventions=list(layout.dialect.names), passed_over=0, passed_over_first=[],
            pin=pin(layout),
        )  # fmt: skip
        entry = found.setdefault(str(columns), fresh)
        entry["files"].append(name)
        entry["rows"] += table.total
        entry["chosen"] += count
        entry["words"] = [
            word if word in words else f"{word.partition('=')[0]}=(by file)"
            for word in entry["words"]
        ]
        entry["passed_over"] += passed.count
        prefix = f"{name}, " if len(tables) > 1 else ""
        first = [prefix + x for x in passed.first]
        entry["passed_over_first"] = entry["passed_over_first"] or first
    return list(found.values())
