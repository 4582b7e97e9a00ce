"""How a table was read: the part of a report that accounts for its rows, columns and words."""

import shlex
from typing import TypedDict


class ColumnReading(TypedDict):
    """How one column of a table was understood."""

    #: Counted from 1.
    number: int
    heading: str
    #: "parameter", "value", or "ignored" for a column that was not judged.
    role: str
    meaning: str
    unit: str
    requirement: str


class TableReading(TypedDict):
    """How one file was understood, or several files with the same columns."""

    files: list[str]
    #: The number of rows that were found, and the number that are audited.
    rows: int
    chosen: int
    columns: list[ColumnReading]
    #: The parameters that the command line or the files' names give.
    words: list[str]
    conventions: list[str]
    #: How many lines or arrays were neither header, row nor comment; and the first few of them.
    passed_over: int
    passed_over_first: list[str]
    #: The value of --columns that pins this reading.
    pin: str


def _column_line(column: ColumnReading) -> str:
    about = [column["meaning"]]
    about += [f"unit: {column['unit']}"] if column["unit"] else []
    about += [f"required: {column['requirement']}"] if column["requirement"] else []
    return "; ".join(about)


def lines(reading: TableReading) -> list[str]:
    """Describe how a table was read, as lines of text."""
    files, rows = reading["files"], reading["rows"]
    where = files[0] if len(files) == 1 else f"{len(files)} files, from {files[0]}"
    found = [f"Read {rows} {'row' if rows == 1 else 'rows'} of {where}"]
    if reading["chosen"] != rows:
        found[0] += f"; {reading['chosen']} chosen"
    if not reading["columns"]:
        return found
    width = max(len(column["heading"]) for column in reading["columns"])
    found += [
        f"{x['number']:4}  {x['heading']:{width}}  {_column_line(x)}" for x in reading["columns"]
    ]
    if reading["words"]:
        found.append(f"  Given: {' '.join(reading['words'])}")
    if reading["conventions"]:
        found.append(f"  Conventions: {', '.join(reading['conventions'])}")
    if count := reading["passed_over"]:
        first = reading["passed_over_first"]
        more = f"; and {count - len(first)} more" if count > len(first) else ""
        found.append(f"  Passed over: {'; '.join(first)}{more}")
    mark = "=" if reading["pin"].startswith("-") else " "
    return [*found, f"  To pin this reading: --columns{mark}{shlex.quote(reading['pin'])}"]
