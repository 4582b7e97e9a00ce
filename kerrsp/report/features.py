"""The real numbers by which a search sorts its cases: each parameter, its modulus, Re and Im."""

import math
from collections.abc import Sequence

import numpy
from numpy.typing import NDArray

from .profiles import number
from .rows import Row

Column = NDArray[numpy.float64]


def of(rows: Sequence[Row]) -> dict[str, Column]:
    """Tabulate the features that vary among some rows, by names such as "l", "|c|" and "Im c".

    A row that lacks a parameter has NaN there. A modulus is given only if it says something new.
    """
    names = {name: None for row in rows for name in row["parameters"] if name != "branch"}
    columns = {}
    for name in names:
        numbers = [number(row["parameters"].get(name, "")) for row in rows]
        values = numpy.array([math.nan if x is None else x for x in numbers], dtype=complex)
        is_complex = bool(values.imag.any())
        if is_complex:
            columns[f"Re {name}"] = values.real
            columns[f"Im {name}"] = numpy.where(numpy.isnan(values), math.nan, values.imag)
        else:
            columns[name] = values.real
        if is_complex or ((values.real < 0).any() and (values.real > 0).any()):
            columns[f"|{name}|"] = abs(values)
    if "l" in columns and "m" in columns:
        columns["l - |m|"] = columns["l"] - abs(columns["m"])
    return {name: x for name, x in columns.items() if len(set(x[~numpy.isnan(x)])) > 1}
