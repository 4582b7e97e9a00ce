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
    #: The value of --columns that would make a later audit read the columns in the same way.
    pin: str


def _column_line(column: ColumnReading) -> str:
    """Describe a column: its meaning, and any unit and requirement."""
    about = [column["meaning"]]
    if column["unit"]:
        about.append(f"unit: {column['unit']}")
    if column["requirement"]:
        about.append(f"required: {column['requirement']}")
    return "; ".join(about)


def _first_line(reading: TableReading) -> str:
    """Say how many rows were read and from where, and how many were chosen if not all."""
    files, rows = reading["files"], reading["rows"]
    where = files[0] if len(files) == 1 else f"{len(files)} files, from {files[0]}"
    noun = "row" if rows == 1 else "rows"
    line = f"Read {rows} {noun} of {where}"
    if reading["chosen"] != rows:
        line += f"; {reading['chosen']} chosen"
    return line


def lines(reading: TableReading) -> list[str]:
    """Describe how a table was read, as lines of text."""
    text = [_first_line(reading)]
    if not reading["columns"]:
        return text
    width = max(len(column["heading"]) for column in reading["columns"])
    for column in reading["columns"]:
        text.append(f"{column['number']:4}  {column['heading']:{width}}  {_column_line(column)}")
    if reading["words"]:
        text.append(f"  Given: {' '.join(reading['words'])}")
    if reading["conventions"]:
        text.append(f"  Conventions: {', '.join(reading['conventions'])}")
    if reading["passed_over"]:
        shown = reading["passed_over_first"]
        unshown = reading["passed_over"] - len(shown)
        more = f"; and {unshown} more" if unshown > 0 else ""
        text.append(f"  Passed over: {'; '.join(shown)}{more}")
    # After a space, a value that begins with "-" would look like another option.
    separator = "=" if reading["pin"].startswith("-") else " "
    text.append(f"  To pin this reading: --columns{separator}{shlex.quote(reading['pin'])}")
    return text
