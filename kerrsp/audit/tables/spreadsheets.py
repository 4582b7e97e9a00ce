"""Excel workbooks and Parquet files."""

import io
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy

from ...errors import InputError
from . import cells, sheet
from .arrays import MAX_ROWS, cell
from .sheet import Cells, Sheet


def xlsx(path: Path, dataset: str | None) -> Sheet:
    """Read one sheet of a workbook. A formula gives the value that was saved with it."""
    openpyxl, content = sheet.library("openpyxl"), path.read_bytes()
    # openpyxl gives either the saved results or the formulas, so the workbook is opened twice.
    results, formulas = (
        openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=only)
        for only in (True, False)
    )
    for page in (*results.worksheets, *formulas.worksheets):
        page.reset_dimensions()  # a sheet's own record of its size may be stale
    filled = [page.title for page in formulas.worksheets if any(map(any, page.values))]
    name = sheet.choose(path, filled, dataset, "sheet")

    def text(result: Any, formula: Any) -> str:
        """Write a cell, given in both its forms. Mark a formula that has no saved result."""
        # In openpyxl, the type "f" marks a formula. A saved result that is empty text also has the
        # value None, but it has the type "str".
        if result.value is None and formula.data_type == "f" and result.data_type != "str":
            return cells.UNSAVED + str(getattr(formula.value, "text", formula.value))
        return cell(result.value)

    def rows() -> Iterator[Cells]:
        both = zip(results[name].rows, formulas[name].rows, strict=True)
        for number, (row_results, row_formulas) in enumerate(both, 1):
            yield number, list(map(text, row_results, row_formulas))

    return sheet.of_rows(path, rows)


def parquet(path: Path, dataset: str | None) -> Sheet:
    """Read a Parquet file's columns, of floats, decimals or text."""
    file = sheet.library("pyarrow.parquet").ParquetFile(path)
    schema = file.schema_arrow
    if file.metadata.num_rows > MAX_ROWS:
        raise InputError(f"{path} is too large for a table: it has {file.metadata.num_rows} rows")

    def text(value: Any, kind: str) -> str:
        """Write a value as a cell. `kind` is its type in Arrow, where "float" has 32 bits."""
        if isinstance(value, dict) and (names := cells.complex_parts(value)):
            value = [value[name] for name in names]
        if isinstance(value, list) and len(value) == 2:
            # A pair is (re, im). Its parts have 32 bits if `kind` is such as list<item: float>.
            part_kind = "float" if re.search(r"\bfloat\b", kind) else ""
            return f"({text(value[0], part_kind)},{text(value[1], part_kind)})"
        if kind == "float" and value is not None:
            # Arrow gave a Python float. As a float32, `cell` writes only the digits it has.
            value = numpy.float32(value)
        return cell(value)

    def records() -> Iterator[tuple[Any, ...]]:
        for batch in file.iter_batches():
            columns = [column.to_pylist() for column in batch.columns]
            yield from zip(*columns, strict=True)

    def rows() -> Iterator[Cells]:
        kinds = [str(kind) for kind in schema.types]
        for number, record in enumerate(records(), 1):
            yield number, list(map(text, record, kinds))

    return Sheet(list(schema.names), len(schema.names), rows, str(path))
