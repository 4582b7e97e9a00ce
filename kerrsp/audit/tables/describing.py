"""The account of how a table was read, with the --columns text that pins that reading."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from ...quantities import catalogue
from ...report.reading import ColumnReading, TableReading
from ..guides.guide import UNITS
from ..guides.index import OFFERED, guide_of, squashed
from . import headings
from .fields import Field
from .headings import TEXT, Column, Target
from .layout import Layout, RowPlan
from .selection import EQUATIONS
from .table import Table

#: The most characters of a heading, and the most quantities of one column, that are shown.
WIDEST, MOST_NAMED = 30, 4
_PARTS = {"re": "the real part of ", "im": "the imaginary part of ", None: ""}


def _some(words: Sequence[str], joint: str) -> str:
    """Join the distinct words, with … for any beyond MOST_NAMED."""
    distinct = list(dict.fromkeys(words))
    if len(distinct) > MOST_NAMED:
        distinct[MOST_NAMED:] = ["…"]
    return joint.join(distinct)


def _plans(layout: Layout, field: Field) -> list[RowPlan]:
    """List the row plans that read a field, as their value or as a parameter."""
    if field in layout.roles.values:
        index = layout.roles.values.index(field)  # a plan's key starts with this
        return [plan for key, plan in layout.plans.items() if key[0] == index]
    return [x for x in layout.plans.values() if field.name in x.parameters]


def _name(field: Field, undone: str | None) -> str:
    """Choose a heading for a field that --columns would read in only one way.

    The heading does not declare the convention `undone`, if one is given. A form is a function of
    the value, as τ is of ω, except that the form "solution" marks a column R or dR.
    """
    target = field.target
    if field.name or target is None:
        return field.name or "value"
    if target.entry:
        return f"{target.quantities[0]}_{target.entry}"
    if target.form:
        form = headings.UNAMBIGUOUS.get(target.form, target.form)
        return target.quantities[0] if form == "solution" else form
    if target.conventions and undone not in target.conventions:
        # Take the first heading that declares the convention, or else the convention's name.
        declaring = guide_of(target.quantities[0]).headings.declaring
        return declaring.get(target.conventions[0], target.conventions)[0]
    if len(target.quantities) == 1:
        return target.quantities[0]
    # Several quantities share the column, as the separation constant and the angular eigenvalue
    # share A. Find a heading that means just those quantities.
    shared = ["A", *guide_of(target.quantities[-1]).headings.names]
    wanted = Target(target.quantities)
    return next(x for x in shared if headings.targets()[squashed(x)] == wanted)


def _as_headed(layout: Layout, field: Field, position: int) -> Column:
    """Return a field's column with all the factors that its heading has.

    The field's own column may lack one: the 2 of 2Mω is taken out of it, and becomes a convention.
    """
    return field.columns[position].scaled_as(layout.columns[position] or Column())


def _guards(layout: Layout) -> dict[int, tuple[str, tuple[int, ...]]]:
    """Map the position of each guard to its parameter's name and the values assumed for it.

    A guard is a column, such as a charge, that must hold the value that kerrsp assumes.
    """
    guards = {}
    for plan in layout.plans.values():
        for assumption, position in layout.guards_of(plan):
            guards[position] = assumption.name, assumption.values
    return guards


def pin(table: Table, undone: str | None = None) -> str:
    """Write the --columns text that repeats this reading.

    `undone` names a convention that a heading declared, and that the text is to leave out.
    """
    layout = table.layout
    # A column is skipped unless it holds a study's setting, or one of the loops below names it.
    names = [layout.settings.get(k, "skip") for k in range(len(layout.names))]
    for position, pattern in table.in_cells.columns.items():
        names[position] = pattern.text if pattern else EQUATIONS
    for position, (name, _) in _guards(layout).items():
        names[position] = headings.UNAMBIGUOUS.get(name, name)
    for field in layout.used():
        for position in field.columns:
            column = _as_headed(layout, field, position)
            if undone in layout.dialect.by_heading and field.name == "omega":
                # Write ω without its factor 2 or r+. `is_scaled` writes an explicit 1*, which
                # overrides the factor in the file's own heading.
                column = replace(field.columns[position], horizon=0, is_scaled=True)
            names[position] = column.written(_name(field, undone))
    return ",".join(names)


def _unit(column: Column, plans: Sequence[RowPlan], name: str) -> str:
    """Describe a column's unit (M = 1 if it is a black hole's), and any factor in its heading.

    `name` is the parameter or value that it holds, and `plans` are those that read it. An integer
    label has no unit, and gives "".
    """
    quantities = [catalogue.quantity(plan.quantity) for plan in plans]
    is_label = any(
        name in x.accepted and x.accepted[name].kind.endswith("integer") for x in quantities
    )
    if is_label:
        return ""
    # Every quantity of a black hole assumes something, such as no charge. A quantity that assumes
    # nothing is a special function, and has no unit.
    unit = "M = 1" if any(plan.assumed for plan in plans) else "a pure number"
    unit = UNITS.get(name, unit)
    is_plain = (column.factor, column.pi, column.horizon, column.absolute) == (1, 0, 0, False)
    return unit if is_plain else f"{unit}, and the cells hold {column.written(name)}"


def _requirement(layout: Layout, field: Field) -> str:
    """Say what is required of a field's values."""
    terms = layout.terms
    index = layout.roles.values.index(field)
    rules = [style.rule for (k, _), style in layout.styles.items() if k == index]
    rule = _some(rules, ", or ") or "nothing, since it holds no number"
    if terms.require:
        rule = f"{terms.require:g} digits, by --require"
    if terms.absolute:
        rule += f", or an error of {float(terms.absolute):g}"
    return rule


class _About(NamedTuple):
    """What the report says of one column."""

    role: str
    meaning: str
    unit: str = ""
    requirement: str = ""


def _of_field(layout: Layout, field: Field, position: int) -> _About:
    """Describe a column that is used."""
    plans = _plans(layout, field)
    column = _as_headed(layout, field, position)
    # Of a field's two columns, one that names no part holds the real part.
    part = _PARTS[column.part or ("re" if len(field.columns) == 2 else None)]
    if field not in layout.roles.values:
        name = field.name or ""
        meaning = f"the {name} of each row" if name in headings.WORDS else f"the parameter {name}"
        unit = "" if name in TEXT else _unit(column, plans, name)
        return _About("parameter", part + meaning, unit)
    meaning = _some([plan.quantity for plan in plans], " or ")
    target = field.target or Target(())
    # A form is a function of the value, such as τ; but "solution" only marks a column R or dR.
    if target.form not in (None, "solution"):
        meaning = f"{target.form} of {meaning}"
    if target.entry:
        meaning = f"{target.entry} of {meaning}"
    for convention in target.conventions:
        meaning += f", as {OFFERED[convention]}"
    unit = _unit(column, plans, _name(field, undone=None))
    return _About("value", part + meaning, unit, _requirement(layout, field))


def _why_ignored(layout: Layout, position: int) -> str:
    """Say why the column at a position has no role."""
    column = layout.columns[position]
    for field, why in layout.roles.unjudged.items():
        if position in field.columns:
            return why
    if column is None:
        return "its heading is not known"
    if column.name == "skip" or column.is_left_out:
        return "skipped"
    # A small letter such as a is a parameter, and so is no duplicate of a value such as A.
    may_be_value = column.capital or not column.name
    for used in layout.used():
        if headings.is_same(column, used.first) and (used.name or may_be_value):
            return "another column gives it"
    return "no value depends on it"


def _columns(table: Table) -> list[ColumnReading]:
    """Describe every column of a table."""
    layout = table.layout
    about = {}  # by position; each loop below overrides those before it
    for position, (name, values) in _guards(layout).items():
        allowed = " or ".join(map(str, values)) or "empty"
        meaning = f"{name}: a row has no reference unless this is {allowed}"
        for plan in layout.plans.values():
            # Any value may do if a quantity takes the parameter, or a convention has its name.
            guide = guide_of(plan.quantity)
            if name in guide.quantity.accepted or any(x.name == name for x in guide.conventions):
                meaning = f"the parameter {name}"
        about[position] = _About("parameter", meaning)
    for field in layout.used():
        about |= {position: _of_field(layout, field, position) for position in field.columns}
    for position, name in layout.settings.items():
        about[position] = _About("parameter", f"the {name}")
    for position, pattern in table.in_cells.columns.items():
        names = pattern.names if pattern else table.in_cells.names
        about[position] = _About("parameter", f"the labels {', '.join(names)}")

    readings = []
    for position, heading in enumerate(layout.names):
        ignored = _About("ignored", f"not judged, and ignored: {_why_ignored(layout, position)}")
        role, meaning, unit, rule = about.get(position, ignored)
        heading = " ".join(heading.split())
        if len(heading) > WIDEST:
            heading = heading[: WIDEST - 1] + "…"
        reading = ColumnReading(
            number=position + 1, heading=heading, role=role, meaning=meaning, unit=unit,
            requirement=rule,
        )  # fmt: skip
        readings.append(reading)
    return readings


def readings(
    tables: Sequence[Table], names: Sequence[str], chosen: Sequence[int]
) -> list[TableReading]:
    """Describe how each table was read. Tables whose columns were read alike share one entry.

    `names` and `chosen` give each table's name, and the number of its rows that are audited.
    """
    entries: dict[str, TableReading] = {}
    for table, name, count in zip(tables, names, chosen, strict=True):
        columns = _columns(table) if table.count else []
        words = [f"{key}={raw}" for key, raw in table.words.items()]
        words += [f"{key}=(by title)" for key in table.in_titles.names]
        fresh = TableReading(
            files=[], rows=0, chosen=0, columns=columns, words=words,
            conventions=list(table.layout.dialect.names), passed_over=0, passed_over_first=[],
            pin=pin(table),
        )  # fmt: skip
        entry = entries.setdefault(str(columns), fresh)  # an earlier table's, if it was read alike
        entry["files"].append(name)
        entry["rows"] += table.total
        entry["chosen"] += count
        # A word that differs between the tables came from their names.
        for k, word in enumerate(entry["words"]):
            if word not in words:
                entry["words"][k] = f"{word.partition('=')[0]}=(by name)"
        passed = table.sheet.passed_over
        entry["passed_over"] += passed.count
        if not entry["passed_over_first"]:
            prefix = f"{name}, " if len(tables) > 1 else ""
            entry["passed_over_first"] = [prefix + line for line in passed.first]
    return list(entries.values())
