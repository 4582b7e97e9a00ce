"""Excel workbooks and Parquet files."""

import io
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy

from ...errors import InputError
from . import sheet
from .arrays import MAX_ROWS, cell
from .sheet import Cells, Sheet


def xlsx(path: Path, dataset: str | None) -> Sheet:
    """One sheet. A formula gives the value that was saved with it; long numbers must be text."""
    openpyxl = sheet.library("openpyxl", "openpyxl")
    book = openpyxl.load_workbook(io.BytesIO(path.read_bytes()), read_only=True, data_only=True)
    filled = [page.title for page in book.worksheets if any(map(any, page.values))]
    page = book[sheet.choose(path, filled, dataset, "sheet")]

    def rows() -> Iterator[Cells]:
        return enumerate(([*map(cell, row)] for row in page.values), 1)

    return sheet.of_rows(path, rows)


def parquet(path: Path, dataset: str | None) -> Sheet:
    """Read a Parquet file's columns, of floats, decimals or text."""
    file = sheet.library("pyarrow.parquet", "pyarrow").ParquetFile(path)
    schema = file.schema_arrow
    if file.metadata.num_rows > MAX_ROWS:
        raise InputError(f"{path} is too large for a table: it has {file.metadata.num_rows} rows")

    def text(value: Any, kind: Any) -> str:
        if isinstance(value, (dict, list)) and len(value) == 2:
            parts = (
                [value[key] for key in sorted(value)[::-1]] if isinstance(value, dict) else value
            )
            return f"({cell(parts[0])},{cell(parts[1])})"
        return cell(numpy.float32(value) if value is not None and kind == "float" else value)

    def rows() -> Iterator[Cells]:
        batches = (
            zip(*(x.to_pylist() for x in b.columns), strict=True) for b in file.iter_batches()
        )
        kinds = [str(kind) for kind in schema.types]
        for number, row in enumerate((row for batch in batches for row in batch), 1):
            yield number, [*map(text, row, kinds)]

    return Sheet(list(schema.names), len(schema.names), rows, str(path))
