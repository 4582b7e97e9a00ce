"""Binary files of arrays: .npy, .npz, .mat and HDF5. Nothing is ever unpickled.

`where` names the table in messages. A file's arrays are named by paths, as in n0/l2m2, whose
folders are groups. A constant is an array with no axis, and holds for every row.
"""

import math
import posixpath
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy

from ...errors import InputError, require
from ...numbers.numerals import shorten
from . import cells, headings, native, sheet
from .sheet import Cells, Hints, Sheet

#: Rows that are read at a time, so that memory stays bounded.
CHUNK = 4096
#: More rows than this would take days to audit.
MAX_ROWS = 20_000_000
#: The digits that a short float is held to, since its arithmetic can hardly keep more.
SHORT_FLOATS = {"float32": 6, "float16": 2}
#: Arrays with their names, which may repeat.
Named = Sequence[tuple[str, Any]]


def cell(x: Any) -> str:
    """Write an array's entry as text, a number in the shortest form that holds all its digits.

    A complex number becomes (re,im), also if it is a record of two fields, which is a `numpy.void`.
    A missing entry becomes the empty text.
    """
    if isinstance(x, numpy.void) and (parts := cells.complex_parts(x.dtype.names or ())):
        return f"({cell(x[parts[0]])},{cell(x[parts[1]])})"
    if isinstance(x, (complex, numpy.complexfloating)):
        return f"({cell(x.real)},{cell(x.imag)})"
    if isinstance(x, numpy.floating) and x.dtype.name in SHORT_FLOATS and numpy.isfinite(x):
        # The mark `N is Mathematica's, and says that only N digits are claimed.
        return f"{numpy.format_float_positional(x, trim='0')}`{SHORT_FLOATS[x.dtype.name]}"
    if hasattr(x, "_mpc_"):  # mpmath's complex number
        return f"({cell(x.real)},{cell(x.imag)})"
    if hasattr(x, "_mpf_"):  # mpmath's real: to the working precision, or its own if higher
        # `bc` counts the mantissa's bits. The last digit that they give is dropped, as a margin.
        own_digits = int(x.bc * math.log10(2)) - 1
        return str(x.context.nstr(x, max(own_digits, x.context.dps)))
    if isinstance(x, bytes):
        return x.decode(errors="replace").strip()
    return "" if x is None or x is numpy.ma.masked else str(x).strip()


def _fields(array: Any) -> tuple[str, ...]:
    """List a record array's fields; none for a plain array, or for a complex number's two parts."""
    names = array.dtype.names or ()
    return () if cells.complex_parts(names) else names


def _sheet(where: str, columns: Named, constants: Named) -> Sheet:
    """Make a sheet of equally long arrays.

    An array with two axes, or with fields, gives several columns. The sheet gets headings, and the
    constants, only if every column has a name of its own.
    """
    length = len(columns[0][1])
    names: list[str] = []
    are_all_named = True
    for name, array in columns:
        width = array.shape[1] if array.ndim == 2 else 1
        if length > MAX_ROWS or width > sheet.MAX_COLUMNS:
            raise InputError(
                f"{where} is too large for a table: {name} has the shape {array.shape}"
            )
        are_all_named &= bool(_fields(array) or (name and array.ndim == 1))
        names += _fields(array) or [name] * width

    def rows() -> Iterator[Cells]:
        for start in range(0, length, CHUNK):
            chunks = [array[start : start + CHUNK] for _, array in columns]
            for number, entries in enumerate(zip(*chunks, strict=True), start + 1):
                row: list[str] = []
                for chunk, entry in zip(chunks, entries, strict=True):
                    is_several_cells = chunk.ndim == 2 or _fields(chunk)
                    row += map(cell, entry) if is_several_cells else [cell(entry)]
                yield number, row

    table = Sheet(names if are_all_named else None, len(names), rows, where)
    return table.with_constants({name: cell(x[()]) for name, x in constants if are_all_named})


def _of_one_array(where: str, array: Any, constants: Named, hints: Hints) -> Sheet:
    """Make a sheet of an array whose last axis holds the columns.

    Every entry is a row instead, if the array has fields or one axis, or if --columns names only
    one column. The axes that count rows are flattened into one, and the sheet's `axes` keeps their
    lengths.
    """
    if array.size > MAX_ROWS * sheet.MAX_COLUMNS or not array.ndim:
        raise InputError(f"{where} holds an array of the shape {array.shape}, and no table")
    is_entry_a_row = bool(_fields(array)) or hints.width == 1 or array.ndim == 1
    row_axes = array.shape if is_entry_a_row else array.shape[:-1]
    if len(row_axes) > 1:
        array = numpy.asanyarray(array).reshape(math.prod(row_axes), *array.shape[len(row_axes) :])
    table = _sheet(where, [("", array)], constants)
    return replace(table, axes=tuple(length for length in row_axes if length > 1))


def _spread(where: str, name: str, array: Any, shape: tuple[int, ...]) -> Any:
    """Broadcast an array to a grid's `shape`, and flatten it into a column.

    An array with one axis is laid along the grid's only axis of the same length.
    """
    if array.ndim == 1:
        if shape.count(len(array)) != 1:
            raise InputError(
                f"{where}: {name} has {len(array)} values, which fit no single axis of the shape "
                f"{shape}; give it that shape, as numpy.meshgrid does"
            )
        array = numpy.reshape(array, [n if n == len(array) else 1 for n in shape])
    try:
        return numpy.broadcast_to(array, shape).ravel()
    except ValueError:
        raise InputError(f"{where}: {name} has the shape {array.shape}, and not {shape}") from None


def of_columns(where: str, named: Named, hints: Hints) -> Sheet:
    """Make a sheet of named arrays, which may have several axes. A single number is a constant."""
    constants = [(name, x) for name, x in named if not x.ndim]
    columns = [(name, x) for name, x in named if x.ndim]
    name, largest = max(columns, key=lambda column: (column[1].ndim, column[1].size))
    if len(columns) == 1:
        # A lone array is either a whole table with columns along its last axis, or a grid of one
        # value. It is a grid if it is named as a value, unless --columns names several columns.
        is_one_value = name and headings.has_value([name]) and hints.width < 2
        may_be_whole_table = not name or largest.ndim > 1 or _fields(largest)
        if may_be_whole_table and not is_one_value:
            return _of_one_array(where, largest, constants, hints)
    if largest.ndim > 1:
        if largest.size > MAX_ROWS:
            raise InputError(f"{where} is too large for a table: {name} has {largest.size} entries")
        columns = [(name, _spread(where, name, x, largest.shape)) for name, x in columns]
    if len({len(x) for _, x in columns}) > 1:
        lengths = sheet.listed([f"{name} ({len(x)})" for name, x in columns])
        raise InputError(f"{where}: the lengths of {lengths} differ; list some with --dataset A,B")
    axes = tuple(length for length in largest.shape if length > 1)
    return replace(_sheet(where, columns, constants), axes=axes)


def _is_known(name: str) -> bool:
    """Tell whether the last part of an array's path is a known heading."""
    return bool(headings.count_named([posixpath.basename(name)]))


def _of_other_lengths(names: list[str], arrays: Mapping[str, Any]) -> list[str]:
    """List the arrays that are too long or too short to be columns of the table.

    The table's length is that of the arrays whose names are known headings. List none if those
    arrays differ in length, or if any array has several axes.
    """
    known_lengths = {len(arrays[name]) for name in names if _is_known(name)}
    if len(known_lengths) != 1 or any(arrays[name].ndim > 1 for name in names):
        return []
    return [name for name in names if len(arrays[name]) not in known_lengths]


def _is_column(name: str, arrays: Mapping[str, Any]) -> bool:
    """Tell whether an array is one column of its group, and not a table of its own.

    An array with several axes is a column if it is named as a parameter or a value, and each of its
    axes, unless of length 1, is as long as an axis of another such array in the group.
    """
    array = arrays[name]
    if _fields(array):
        return False
    if array.ndim < 2:
        return array.ndim == 1
    group = posixpath.dirname(name)
    others = [x for x in arrays if x != name and posixpath.dirname(x) == group and _is_known(x)]
    lengths = {length for other in others for length in arrays[other].shape}
    are_axes_given = set(array.shape) <= (lengths | {1})
    return _is_known(name) and are_axes_given


def _wanted(path: Path, arrays: Mapping[str, Any], dataset: str | None) -> list[str]:
    """Name the arrays of the table that --dataset chooses: some columns, a group, or one array."""
    columns = [name for name in arrays if _is_column(name, arrays)]
    listed = [name.strip("/") for name in dataset.split(",")] if dataset else []
    if listed and set(listed) <= set(columns):
        return listed
    # The tables on offer are each array that is no column, and the columns of each innermost group.
    tables = {name: [name] for name, x in arrays.items() if x.ndim and name not in columns}
    groups = dict.fromkeys(map(posixpath.dirname, columns))
    for group in groups:
        prefix = f"{group}/" if group else ""
        has_subgroup = any(other != group and other.startswith(prefix) for other in groups)
        if not has_subgroup:
            tables[group or "root"] = [x for x in columns if posixpath.dirname(x) == group]
    return tables[sheet.choose(path, tables, dataset, "dataset")]


def of_arrays(path: Path, arrays: Mapping[str, Any], dataset: str | None, hints: Hints) -> Sheet:
    """Make a sheet of one array of rows, or of the columns in a group.

    A single number in the group or an enclosing one joins the table. So does a column of the same
    length in an enclosing group, such as a list of spins.
    """
    marks = [key for key in ("format", "version") if key in arrays and not arrays[key].ndim]
    head = {key: cell(arrays[key][()]) for key in marks}
    # If kerrsp wrote the file, read it again without the entries that only describe it.
    if head.get("format") == native.FORMAT:
        native.check_version(head.get("version", ""), path)
        arrays = {key: x for key, x in arrays.items() if key not in ("format", "version", "about")}
        return native.restored(of_arrays(path, arrays, dataset, hints), constants={})
    wanted = _wanted(path, arrays, dataset)
    left_out = _of_other_lengths(wanted, arrays)
    chosen = [name for name in wanted if name not in left_out]
    table_group = posixpath.dirname(wanted[0]) + "/"
    joining = []
    for name, array in arrays.items():
        group = posixpath.dirname(name) + "/"
        encloses_table = group == "/" or table_group.startswith(group)
        if not encloses_table:
            continue
        is_outer_column = array.ndim == 1 and group != table_group and _is_column(chosen[0], arrays)
        if not array.ndim or (is_outer_column and len(array) in arrays[chosen[0]].shape):
            joining.append(name)
    by_heading = {posixpath.basename(name): arrays[name] for name in joining + chosen}
    table = of_columns(str(path), list(by_heading.items()), hints)
    for name in left_out:
        table.passed_over.add_part(f"the array {shorten(name)}, of another length")
    return table


def npy(path: Path, dataset: str | None, hints: Hints) -> Sheet:
    """Read a file that holds one array."""
    array = numpy.load(path, mmap_mode="r", allow_pickle=False)
    return _of_one_array(str(path), array, [], hints)


def npz(path: Path, dataset: str | None, hints: Hints) -> Sheet:
    """Read a file of named arrays."""
    with numpy.load(path, allow_pickle=False) as saved:
        arrays = dict(saved)
    columns = {name: x for name, x in arrays.items() if x.ndim}
    shapes = {column.shape for column in columns.values()}
    # A slash in a name usually marks a group. But if all the arrays have one shape, and one is
    # named as a value, they are a single table, and the slash is part of a heading such as a/M.
    is_one_table = len(shapes) == 1 and headings.has_value(list(columns))
    if is_one_table and not dataset and any("/" in name for name in columns):
        return of_columns(str(path), list(arrays.items()), hints)
    return of_arrays(path, arrays, dataset, hints)


def _variables(structure: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Yield the arrays in a MATLAB structure, at any depth, each with its path.

    Pass over scipy's own entries, such as __header__, and over lists and arrays of objects, such as
    cell arrays.
    """
    for name, value in structure.items():
        if isinstance(value, dict):
            yield from _variables(value, f"{prefix}{name}/")
        elif not name.startswith("__") and not isinstance(value, list):
            array = numpy.asarray(value)
            if not array.dtype.hasobject:
                yield prefix + name, array


def mat(path: Path, dataset: str | None, hints: Hints) -> Sheet:
    """Read the variables and structures of a MATLAB file, up to version 7."""
    require("this file", "scipy")
    from scipy.io import loadmat

    return of_arrays(path, dict(_variables(loadmat(path, simplify_cells=True))), dataset, hints)


def _matlab_variable(item: Any) -> Any:
    """Read a variable of MATLAB 7.3, which saves arrays transposed and text as integers.

    `item` is a dataset of h5py.
    """
    if item.attrs.get("MATLAB_class") == b"char":
        return numpy.asarray("".join(map(chr, item[()].T.flat)))
    return numpy.squeeze(item[()].T)


def hdf5(path: Path, dataset: str | None, hints: Hints, matlab: bool = False) -> Sheet:
    """Read the datasets of an HDF5 file, and the attributes that are single values.

    `matlab` says that it is a .mat file of version 7.3.
    """
    h5py = sheet.library("h5py")
    file = h5py.File(path, "r")
    arrays = {}

    def note(name: str, item: Any) -> None:
        """Add a dataset to `arrays`, or a group's single-valued attributes."""
        if not isinstance(item, h5py.Dataset):
            for key, value in item.attrs.items():
                if numpy.ndim(value) == 0:
                    arrays[posixpath.join(name, key)] = numpy.asarray(value)
            return
        # Pass over an empty dataset, MATLAB's own #refs#, and data that lie in other files.
        if item.shape is None or name.startswith("#") or item.external or item.is_virtual:
            return
        if matlab and item.size > MAX_ROWS:
            raise InputError(f"{path} is too large for a table: {name} has {item.size} entries")
        arrays[name] = _matlab_variable(item) if matlab else item

    note("", file)
    file.visititems(note)
    return of_arrays(path, arrays, dataset, hints)
