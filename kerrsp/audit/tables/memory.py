"""Tables that are in memory: a dict of columns, an array, a list of rows or a data frame."""

import sys
from collections.abc import Mapping
from typing import Any

import numpy

from ...errors import InputError
from . import arrays
from .sheet import Hints, Sheet


def is_table(target: object) -> bool:
    """Tell whether an object holds data, and no code.

    A data frame, an xarray or a Series is known by its attributes, so that no library is imported.
    """
    is_frame = any(hasattr(type(target), x) for x in ("columns", "to_dataframe", "to_frame"))
    return is_frame or isinstance(target, (Mapping, list, tuple, numpy.ndarray))


def _array(column: Any) -> Any:
    """Make a numpy array of a column, without changing the type of its entries.

    So a string or a number of high precision is never rounded to a double.
    """
    if hasattr(column, "dtype") or hasattr(column, "to_pylist"):  # typed, as by numpy or pyarrow
        return numpy.asanyarray(column)
    if isinstance(column, (list, tuple, range)):
        if column and isinstance(column[0], (list, tuple, numpy.ndarray)):
            return numpy.array([_array(row) for row in column])
        return numpy.fromiter(column, object, len(column))
    if getattr(column, "shape", ()):  # another kind of array, such as one of kerrsp's values
        return _array([column[k] for k in range(len(column))])
    return numpy.fromiter([column], object).reshape(())  # a single value: an array with no axis


def _columns(table: Any) -> list[tuple[str, Any]]:
    """List the headings of a table, each with its column."""
    if hasattr(table, "to_dataframe"):  # xarray
        table = table.to_dataframe()
    elif hasattr(type(table), "to_frame"):  # a Series
        table = table.to_frame()
    if "pandas" in sys.modules and isinstance(table, sys.modules["pandas"].DataFrame):
        if any(table.index.names):  # a named index becomes columns
            table = table.reset_index(allow_duplicates=True)
        return [(str(name), column) for name, column in table.items()]
    if isinstance(table, Mapping):
        return [(str(name), column) for name, column in table.items()]
    if hasattr(table, "columns"):  # polars, astropy and pyarrow
        return [(name, table[name]) for name in getattr(table, "column_names", table.columns)]
    if isinstance(table, (list, tuple)) and table and all(isinstance(x, Mapping) for x in table):
        names = dict.fromkeys(name for row in table for name in row)
        return [(str(name), [row.get(name) for row in table]) for name in names]
    return [("", table)]  # an array or a list of rows, with no headings


def open_sheet(name: str, table: object, hints: Hints) -> Sheet:
    """Make a sheet of a table in memory. Its rows are counted from 1."""
    try:
        columns = [(heading, _array(column)) for heading, column in _columns(table)]
    except ValueError:
        raise InputError(f"{name} has rows of different lengths") from None
    if not any(array.ndim for _, array in columns):  # single numbers make one row
        columns = [(heading, array.reshape(1)) for heading, array in columns]
    if not columns:
        raise InputError(f"{name} has no rows of numbers")
    return arrays.of_columns(name, columns, hints)
