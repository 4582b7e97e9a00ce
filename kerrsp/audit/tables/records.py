"""Tables whose rows name their own cells: JSON, JSON Lines, and key=value lines.

A record is a row's line or position, with its cells by key. A node is any value of a JSON document.
Files are parsed with `exact`, so that their numbers are still text.
"""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from ...errors import InputError
from ...numbers.numerals import shorten
from ...runs import files
from . import cells, native, sheet
from .sheet import Cells, PassedOver, Sheet, Title

Record = tuple[int, dict[str, str]]
_KEY = r'"?([^\W\d][\w()/]*|-\w[\w()/]*)"?\s*(?:=|->)\s*'
_ASSIGNMENT = re.compile(rf"(?:^|(?<=[\s,;|{{]))(?:{_KEY})")
#: The JSON objects whose members keep their own names, with no prefix.
_WRAPPERS = ("parameters", "params", "inputs", "input", "args")


def _of_records(
    path: Path, records: Callable[[], Iterator[Record]], passed_over: PassedOver | None = None
) -> Sheet:
    """Make a sheet with a column for every key that any record has."""
    names: dict[str, None] = {}
    for _, record in records():
        names |= dict.fromkeys(record)
        if len(names) > sheet.MAX_COLUMNS:
            raise InputError(f"{path} has more than {sheet.MAX_COLUMNS} different keys")
    if not names:
        raise InputError(f"{path} has no rows of numbers")

    def rows() -> Iterator[Cells]:
        return ((number, [record.get(name, "") for name in names]) for number, record in records())

    return Sheet(list(names), len(names), rows, str(path), passed_over or PassedOver())


def assignments(text: str) -> dict[str, str] | None:
    """Split a line such as `a=0.5 | omega=0.46-0.09i`, or Mathematica's rules, into named cells.

    Return None unless it has two or more keys, all different, after at most one opening word.
    """
    # Strip what encloses a Mathematica list {…} or association <|…|>, and any comma after it.
    text = text.strip().removesuffix(",").strip("{}").removeprefix("<|").removesuffix("|>").strip()
    before, *parts = _ASSIGNMENT.split(text)
    tag = before.strip(" \t,;|:")  # a word that opens each row
    keys, values = parts[::2], parts[1::2]
    is_word_or_empty = re.fullmatch(r"(?:[^\W\d]\w*)?", tag)
    if not is_word_or_empty or len(keys) < 2:
        return None
    if len(set(keys)) < len(keys):
        return None
    record = {"(first word)": tag} if tag else {}
    for key, value in zip(keys, values, strict=True):
        record[key] = value.strip(' \t,;|"')
    return record


def is_key_value_row(text: str) -> bool:
    """Tell whether a line has only named cells, and is no row of numbers after a label."""
    record = assignments(text)
    if record is None:
        return False
    last = list(record.values())[-1]
    if cells.is_number(last):
        return True
    # In `l=4 n=0  0.5 0.46`, the last key takes the rest of the line, which is several numbers.
    return all(sum(map(cells.is_number, split(last))) < 2 for split in cells.splitters(last))


def key_value_lines(path: Path) -> Sheet:
    """Read a table whose rows are lines of key=value cells."""
    passed_over, titles = PassedOver(), dict[int, Title]()

    def records() -> Iterator[Record]:
        for number, text, is_comment in cells.lines(path):
            if is_comment:
                titles[number] = Title(text.strip(), is_comment)
            elif record := assignments(text):
                yield number, record
            elif re.search(r"=|->|\d\.\d", text):  # with a key or a decimal, it is a damaged row
                raise InputError(f"{path}, line {number}: expected key=value cells, each key once")
            else:
                titles[number] = Title(text.strip())
                passed_over.add(number, text)

    return replace(_of_records(path, records, passed_over), titles=titles)


def _is_scalar(x: Any) -> bool:
    return not isinstance(x, (dict, list))


def _is_cell(x: Any) -> bool:
    """Tell whether a JSON value is one cell: a number, a word or a complex number's two parts.

    `_cell` writes a complex number, and no other list or object, as (re,im).
    """
    return _is_scalar(x) or (len(x) == 2 and _cell(x).startswith("("))


def _cell(x: Any) -> str:
    """Write a JSON number, word, pair [re, im] or {"re": …, "im": …} as the text of a cell."""
    if isinstance(x, dict) and (parts := cells.complex_parts(x)):
        x = [x[key] for key in parts]
    if isinstance(x, list) and len(x) == 2 and all(isinstance(part, str) for part in x):
        return f"({x[0]},{x[1]})"
    return "" if x is None else str(x).strip()


def _flat(record: Mapping[str, Any], prefix: str = "") -> dict[str, str]:
    """Make one row of a JSON object and of the objects in it, whose keys become prefixes."""
    row: dict[str, str] = {}
    for key, value in record.items():
        if isinstance(value, dict) and not cells.complex_parts(value):
            row |= _flat(value, _prefixed(prefix, key))
        else:
            row[prefix + key] = _cell(value)
    return row


def _prefixed(prefix: str, key: str) -> str:
    """Give the prefix for the members of the object under `key`. A wrapper adds nothing."""
    return prefix if key.lower() in _WRAPPERS else f"{prefix}{key}_"


def _is_head(path: Path, first: object, following: list[object]) -> bool:
    """Tell whether the first line of a JSON Lines file describes the file, and is no row.

    A head has the key "format". A row may have that key too, but then shares other keys with the
    second line. `following` holds the second line, or nothing if the file has only one.
    """
    if not isinstance(first, dict) or "format" not in first:
        return False
    if first["format"] == native.FORMAT:
        files.check_format(first, native.FORMAT, native.VERSION, path)
        return True
    if not following or not isinstance(following[0], dict):
        return False
    shared_keys = following[0].keys() & first.keys()
    return shared_keys <= {"format"}


def json_lines(path: Path) -> Sheet:
    """Read a table with an object or list on each line. The first may be a head with a `format`."""
    (start, first), *following = islice(files.read_json_lines(path), 2)
    passed_over = PassedOver()
    has_head = _is_head(path, first, [line for _, line in following])
    # Another program's head is reported as a line that was passed over.
    if has_head and first["format"] != native.FORMAT:
        passed_over.add(start, str(first))

    def records() -> Iterator[Record]:
        for number, line in files.read_json_lines(path, exact=True):
            if not isinstance(line, dict):
                raise InputError(f"{path}, line {number}: expected an object, as on the first line")
            if number != start or not has_head:
                yield number, _flat(line)

    def rows() -> Iterator[Cells]:
        for number, line in files.read_json_lines(path, exact=True):
            yield number, [*map(_cell, line if isinstance(line, list) else [line])]

    if isinstance(first, list):
        return sheet.of_rows(path, rows)
    return _of_records(path, records, passed_over)


def _indexed(node: Mapping[str, Any]) -> list[dict[str, Any]]:
    """List the rows of a data frame that pandas wrote as an object of objects.

    That is {column: {index: cell}} or {index: {column: cell}}, with numbers as indices. Any other
    object has no rows.
    """
    inner = [x for x in node.values() if isinstance(x, dict) and all(map(_is_cell, x.values()))]
    if len(inner) < len(node):
        return []
    inner_keys = dict.fromkeys(key for column in inner for key in column)
    is_by_column = all(map(cells.is_readable, inner_keys))
    if is_by_column:
        return [{"index": k} | {name: x.get(k) for name, x in node.items()} for k in inner_keys]
    is_by_row = all(map(cells.is_readable, node))
    return [{"index": k} | row for k, row in node.items()] if is_by_row else []


class _Table(NamedTuple):
    """A list of rows, with its path and the constants in the objects around it."""

    name: str
    rows: list[Any]
    constants: dict[str, str]


def _members(node: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Yield the members of an object and of the objects in it, named as `_flat` names them."""
    for key, value in node.items():
        if isinstance(value, dict):
            yield from _members(value, _prefixed(prefix, key))
        else:
            yield prefix + key, value


def _is_rows(node: Any) -> bool:
    """Tell whether a node is a list of rows: it is not empty, and holds only lists or objects."""
    return isinstance(node, list) and bool(node) and not any(map(_is_scalar, node))


def _columns(node: Mapping[str, Any]) -> dict[str, list[Any]]:
    """Map headings to an object's lists, if those are the columns of a table; else return {}.

    The object's own lists must be equally long, and at least one must hold numbers or words, and
    not lists or objects. A list of cells of that length in a nested object joins them. A table
    needs two columns.
    """
    lists = [x for x in node.values() if isinstance(x, list) and x]
    lengths = {len(x) for x in lists if _is_scalar(x[0])}
    are_equally_long = len(lengths) == 1 and {len(x) for x in lists} == lengths
    if not are_equally_long:
        return {}
    columns = {}
    for key, member in _members(node):
        if isinstance(member, list) and len(member) in lengths:
            if key in node or _is_cell(member[0]):
                columns[key] = member
    return columns if len(columns) > 1 else {}


def _own_rows(node: Mapping[str, Any]) -> tuple[list[Any], list[Any]]:
    """Return the rows that a JSON object holds itself, and the members that they are made of."""
    lists = {key: x for key, x in node.items() if isinstance(x, list) and x}
    if indexed := _indexed(node):
        return indexed, [*node.values()]
    if (lists.keys() - {"index"}) == {"columns", "data"}:  # pandas' orient="split"
        return [lists["columns"], *lists["data"]], [*lists.values()]
    if "schema" in node and "data" in lists:  # pandas' orient="table"
        return lists["data"], [node["schema"], lists["data"]]
    columns = _columns(node)
    rows = zip(*columns.values(), strict=True)
    return [dict(zip(columns, row, strict=True)) for row in rows], [*columns.values()]


def _without(node: Mapping[str, Any], used: list[Any]) -> dict[str, Any]:
    """Copy a JSON object without the members in `used`, at any depth."""
    kept = {key: x for key, x in node.items() if not any(x is y for y in used)}
    return {key: _without(x, used) if isinstance(x, dict) else x for key, x in kept.items()}


def _tables(node: Any, name: str, shared: dict[str, str], others: list[str]) -> list[_Table]:
    """Find each table at or below a JSON node. Add the paths of all other lists to `others`.

    `name` is the node's path, and `shared` holds the constants of the objects around it.
    """
    if _is_rows(node):
        return [_Table(name, node, shared)]
    if not isinstance(node, dict):
        if isinstance(node, list) and node:
            others.append(name)
        return []
    rows, used = _own_rows(node)
    rest = _without(node, used)
    constants = {key: x for key, x in rest.items() if _holds_only_constants(x)}
    shared = shared | {key: _cell(x) for key, x in _members(constants) if _is_scalar(x)}
    # So far, only single values are constants. In a wrapper such as "parameters", a pair [re, im]
    # is a constant too, and `_flat` reads it as one cell.
    wrappers = {key: x for key, x in node.items() if key.lower() in _WRAPPERS and key in constants}
    shared |= _flat(wrappers)
    tables = [_Table(name, rows, shared)] if rows else []
    for key, child in rest.items():
        tables += _tables(child, f"{name}/{key}".lstrip("/"), shared, others)
    return tables


def _holds_only_constants(node: Any) -> bool:
    """Tell whether a node is a single value, or an object with no table in it."""
    if _is_scalar(node):
        return True
    return isinstance(node, dict) and not _tables(node, name="", shared={}, others=[])


def json_document(path: Path, dataset: str | None) -> Sheet:
    """Read a table at any depth of a JSON file: a list of rows, or an object of columns."""
    document = files.parse_json(files.read_text(path), str(path), exact=True)
    other_lists: list[str] = []
    tables = {
        x.name or "root": x for x in _tables(document, name="", shared={}, others=other_lists)
    }
    if not tables and isinstance(document, dict):  # the whole document is then one row
        tables["root"] = _Table("", [document], {})
        other_lists.clear()
    _, rows, shared = tables[sheet.choose(path, tables, dataset, "table")]

    def records() -> Iterator[Record]:
        for number, row in enumerate(rows, 1):
            yield number, shared | _flat(row)

    def lists() -> Iterator[Cells]:
        for number, row in enumerate(rows, 1):
            yield number, [*map(_cell, row)]

    if all(isinstance(row, dict) for row in rows):
        table = _of_records(path, records)
    elif all(isinstance(row, list) for row in rows):
        table = sheet.of_rows(path, lists).with_constants(shared)
    else:
        raise InputError(f"{path} mixes rows that are lists with rows that are objects")
    for name in other_lists:
        table.passed_over.add_part(f"the list {shorten(name)}")
    return table
