"""Tables whose rows name their own cells: JSON, JSON Lines, and key=value lines."""

import re
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

from ...errors import InputError
from ...runs import files
from . import cells, sheet
from .sheet import Cells, Sheet

Record = tuple[int, dict[str, str]]
_KEY = r'"?([^\W\d][\w()/]*|-\w[\w()/]*)"?\s*(?:=|->)\s*'
_ASSIGNMENT = re.compile(rf"(?:^|(?<=[\s,;|{{]))(?:{_KEY})")
#: Objects whose keys need no prefix.
_WRAPPERS = ("parameters", "params", "inputs", "input", "args")


def _of_records(path: Path, records: Callable[[], Iterator[Record]]) -> Sheet:
    """A column for every key that any record has."""
    names: dict[str, None] = {}
    for _, record in records():
        names |= dict.fromkeys(record)
        if len(names) > sheet.MAX_COLUMNS:
            raise InputError(f"{path} has more than {sheet.MAX_COLUMNS} different keys")
    if not names:
        raise InputError(f"{path} has no rows of numbers")

    def rows() -> Iterator[Cells]:
        return ((number, [record.get(name, "") for name in names]) for number, record in records())

    return Sheet(list(names), len(names), rows, str(path))


def assignments(text: str) -> dict[str, str] | None:
    """The cells of a line such as `a=0.5 | omega=0.46-0.09i`, or of Mathematica's rules."""
    text = text.strip().removesuffix(",").strip("{}").removeprefix("<|").removesuffix("|>").strip()
    before, *parts = _ASSIGNMENT.split(text)
    if before.strip() or len(parts) < 4 or len(set(parts[::2])) < len(parts) // 2:
        return None
    return {key: value.strip(' \t,;|"') for key, value in zip(parts[::2], parts[1::2], strict=True)}


def key_value_lines(path: Path) -> Sheet:
    """A row on each line."""

    def records() -> Iterator[Record]:
        for number, text, comment in cells.lines(path):
            if not comment and (found := assignments(text)):
                yield number, found
            elif not comment and re.search(r"=|->", text):
                raise InputError(f"{path}, line {number}: expected key=value cells, each key once")

    return _of_records(path, records)


def _is_scalar(x: Any) -> bool:
    return not isinstance(x, (dict, list))


def _cell(x: Any) -> str:
    """A number, a pair [re, im] or {"re": …, "im": …}, or a word."""
    if isinstance(x, dict) and sorted(key[:2].lower() for key in x) == ["im", "re"]:
        x = [x[key] for key in sorted(x, key=str.lower, reverse=True)]
    if isinstance(x, list) and len(x) == 2 and all(isinstance(part, str) for part in x):
        return f"({x[0]},{x[1]})"
    return "" if x is None else str(x).strip()


def _flat(record: Mapping[str, Any], prefix: str = "") -> dict[str, str]:
    found: dict[str, str] = {}
    for key, value in record.items():
        if isinstance(value, dict):
            found |= _flat(value, prefix if key.lower() in _WRAPPERS else f"{prefix}{key}_")
        else:
            found[prefix + key] = _cell(value)
    return found


def json_lines(path: Path) -> Sheet:
    """An object, or a list, on each line. A first line that names a `format` is no row."""

    def records() -> Iterator[Record]:
        for number, line in files.read_json_lines(path, exact=True):
            if not isinstance(line, dict):
                raise InputError(f"{path}, line {number}: expected an object, as on the first line")
            if "format" not in line:
                yield number, _flat(line)

    def rows() -> Iterator[Cells]:
        for number, line in files.read_json_lines(path, exact=True):
            yield number, [*map(_cell, line if isinstance(line, list) else [line])]

    is_list = isinstance(next(files.read_json_lines(path))[1], list)
    return sheet.of_rows(path, rows) if is_list else _of_records(path, records)


def _tables(
    node: Any, name: str, shared: dict[str, str]
) -> Iterator[tuple[str, Any, dict[str, str]]]:
    """Each list of rows, with its path and the constants in the objects around it."""
    if isinstance(node, list) and node and not any(map(_is_scalar, node)):
        yield name, node, shared
    elif isinstance(node, dict):
        wrapped = {key: x for key, x in node.items() if key.lower() in _WRAPPERS}
        shared = shared | _flat({key: x for key, x in node.items() if _is_scalar(x)} | wrapped)
        lists = {key: x for key, x in node.items() if isinstance(x, list) and x}
        lengths = {len(x) for x in lists.values() if _is_scalar(x[0])}
        if len(lists) == 2 and (titles := lists.get("columns")) and "data" in lists:
            yield name, [titles, *lists["data"]], shared
        elif len(lengths) == 1 and len(lists) > 1 and {len(x) for x in lists.values()} == lengths:
            rows = zip(*lists.values(), strict=True)
            yield name, [dict(zip(lists, row, strict=True)) for row in rows], shared
        else:
            for key, child in node.items():
                yield from _tables(child, f"{name}/{key}".lstrip("/"), shared)


def json_document(path: Path, dataset: str | None) -> Sheet:
    """A list of objects or of lists, or an object of columns, at any depth."""
    document = files.parse_json(files.read_text(path), str(path), exact=True)
    tables = {name or "root": (rows, shared) for name, rows, shared in _tables(document, "", {})}
    if not tables and isinstance(document, dict):
        tables = {"root": ([document], {})}
    rows, shared = tables[sheet.choose(path, tables, dataset, "table")]
    if all(isinstance(row, dict) for row in rows):
        return _of_records(path, lambda: enumerate((shared | _flat(row) for row in rows), 1))
    if not all(isinstance(row, list) for row in rows):
        raise InputError(f"{path} mixes rows that are lists with rows that are objects")
    return sheet.of_rows(path, lambda: enumerate(([*map(_cell, row)] for row in rows), 1))
