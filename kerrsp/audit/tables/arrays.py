"""Binary files of arrays: .npy, .npz, .mat and HDF5. Nothing is ever unpickled."""

import posixpath
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy

from ...errors import InputError, require
from ...numbers.numerals import shorten
from . import cells, headings, native, sheet
from .sheet import Cells, Sheet

#: Rows that are read at a time, so that memory stays bounded.
CHUNK = 4096
#: More rows than this would take days to audit.
MAX_ROWS = 20_000_000
#: The digits that a short float claims: all that its arithmetic can be expected to leave.
SHORT_FLOATS = {"float32": 6, "float16": 2}


def cell(x: Any) -> str:
    """Write an array's entry as text, a number in the shortest form that holds all its digits."""
    if isinstance(x, numpy.void) and (parts := cells.complex_parts(x.dtype.names or ())):
        return f"({cell(x[parts[0]])},{cell(x[parts[1]])})"
    if isinstance(x, (complex, numpy.complexfloating)):
        return f"({cell(x.real)},{cell(x.imag)})"
    if isinstance(x, numpy.floating) and x.dtype.name in SHORT_FLOATS and numpy.isfinite(x):
        return f"{numpy.format_float_positional(x, trim='0')}`{SHORT_FLOATS[x.dtype.name]}"
    if isinstance(x, bytes):
        return x.decode(errors="replace").strip()
    return "" if x is None else str(x).strip()


def _fields(array: Any) -> tuple[str, ...]:
    names = array.dtype.names or ()
    return () if cells.complex_parts(names) else names


def _of_columns(where: str, columns: Mapping[str, Any], constants: Mapping[str, Any]) -> Sheet:
    """Make a sheet of equally long arrays. One with two axes or with fields is several columns."""
    length, names, named = len(next(iter(columns.values()))), list(constants), True
    for name, array in columns.items():
        count = array.shape[1] if array.ndim == 2 else 1
        if length > MAX_ROWS or count > sheet.MAX_COLUMNS:
            raise InputError(
                f"{where} is too large for a table: {name} has the shape {array.shape}"
            )
        named &= bool(name and array.ndim == 1 or _fields(array))
        names += _fields(array) or [name] * count
    fixed = [cell(value) for value in constants.values()] if named else []

    def rows() -> Iterator[Cells]:
        for start in range(0, length, CHUNK):
            chunks = [
                (x[start : start + CHUNK], x.ndim == 2 or _fields(x)) for x in columns.values()
            ]
            for k in range(len(chunks[0][0])):
                found = [y for x, several in chunks for y in (x[k] if several else [x[k]])]
                yield start + k + 1, fixed + [*map(cell, found)]

    width = len(names) if named else len(names) - len(constants)
    return Sheet(names if named else None, width, rows, where)


def _of_other_lengths(names: list[str], arrays: Mapping[str, Any]) -> list[str]:
    """List the arrays whose length differs from the one length of the arrays with known names."""
    known = {len(arrays[x]) for x in names if headings.count_named([posixpath.basename(x)])}
    return [name for name in names if len(known) == 1 and len(arrays[name]) not in known]


def of_arrays(path: Path, arrays: Mapping[str, Any], dataset: str | None) -> Sheet:
    """Make a sheet of one array of rows, or of the one-dimensional arrays of a group.

    A single number in the group or an enclosing one joins the table. So does a column of the same
    length in an enclosing group, such as a list of spins.
    """
    marks = [key for key in ("format", "version") if key in arrays and not arrays[key].ndim]
    head = {key: cell(arrays[key][()]) for key in marks}
    if head.get("format") == native.FORMAT:
        native.check_version(head.get("version", ""), path)
        arrays = {key: x for key, x in arrays.items() if key not in ("format", "version", "about")}
        return native.restored(of_arrays(path, arrays, dataset), {})
    columns = {name: x for name, x in arrays.items() if x.ndim == 1 and not _fields(x)}
    whole = {name: x for name, x in arrays.items() if x.ndim in (1, 2) and name not in columns}
    groups = dict.fromkeys(posixpath.dirname(name) for name in columns)
    inner = [g for g in groups if not any(x != g and x.startswith(g and g + "/") for x in groups)]
    wanted = [name.strip("/") for name in dataset.split(",")] if dataset else []
    if not (wanted and all(name in columns for name in wanted)):
        name = sheet.choose(path, [*whole, *(g or "root" for g in inner)], dataset, "dataset")
        group = "" if name == "root" and name not in groups else name
        wanted = [name] if name in whole else [x for x in columns if posixpath.dirname(x) == group]
    left_out = _of_other_lengths(wanted, arrays)
    chosen = {name: arrays[name] for name in wanted if name not in left_out}
    if len(lengths := {len(x) for x in chosen.values()}) > 1:
        shapes = sheet.listed([f"{name} ({len(x)})" for name, x in chosen.items()])
        raise InputError(f"{path}: the lengths of {shapes} differ; list some with --dataset A,B")
    home = posixpath.dirname(wanted[0]) + "/"

    def is_around(name: str) -> bool:
        return home.startswith(posixpath.dirname(name) + "/") or "/" not in name

    shared = {
        name: x
        for name, x in columns.items()
        if is_around(name) and posixpath.dirname(name) + "/" != home and len(x) in lengths
    }
    constants = {name: x[()] for name, x in arrays.items() if x.ndim == 0 and is_around(name)}
    tables = [shared | chosen if wanted[0] in columns else chosen, constants]
    by_base = [{posixpath.basename(name): x for name, x in found.items()} for found in tables]
    found = _of_columns(str(path), by_base[0], by_base[1])
    for name in left_out:
        found.passed_over.add_part(f"the array {shorten(name)}, of another length")
    return found


def npy(path: Path, dataset: str | None) -> Sheet:
    """Read a file that holds one array."""
    array = numpy.load(path, mmap_mode="r", allow_pickle=False)
    if array.ndim not in (1, 2):
        raise InputError(f"{path} holds an array of the shape {array.shape}, and no table")
    return _of_columns(str(path), {"": array}, {})


def npz(path: Path, dataset: str | None) -> Sheet:
    """Read a file of named arrays."""
    with numpy.load(path, allow_pickle=False) as saved:
        arrays = dict(saved)
    columns = {name: x for name, x in arrays.items() if x.ndim}
    is_flat = len({x.shape for x in columns.values()}) == 1 and headings.has_value([*columns])
    if is_flat and not dataset and any("/" in name for name in columns):  # as in a/M: no group
        return _of_columns(str(path), columns, {k: x[()] for k, x in arrays.items() if not x.ndim})
    return of_arrays(path, arrays, dataset)


def _variables(found: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in found.items():
        if isinstance(value, dict):
            yield from _variables(value, f"{prefix}{name}/")
        elif not name.startswith("__") and not isinstance(value, list):
            array = numpy.asarray(value)
            if not array.dtype.hasobject:
                yield prefix + name, array


def mat(path: Path, dataset: str | None) -> Sheet:
    """Read the variables and structures of a MATLAB file, up to version 7."""
    require("this file", "scipy")
    from scipy.io import loadmat

    return of_arrays(path, dict(_variables(loadmat(path, simplify_cells=True))), dataset)


def _matlab_variable(item: Any) -> Any:
    """Read a variable of MATLAB 7.3, which saves arrays transposed and text as integers."""
    if item.attrs.get("MATLAB_class") == b"char":
        return numpy.asarray("".join(map(chr, item[()].T.flat)))
    return numpy.squeeze(item[()].T)


def hdf5(path: Path, dataset: str | None, matlab: bool = False) -> Sheet:
    """Read the datasets of an HDF5 file, and the attributes that are single values."""
    h5py = sheet.library("h5py")
    file, arrays = h5py.File(path, "r"), {}

    def note(name: str, item: Any) -> None:
        if not isinstance(item, h5py.Dataset):
            for key, value in item.attrs.items():
                if numpy.ndim(value) == 0:
                    arrays[posixpath.join(name, key)] = numpy.asarray(value)
        elif not (item.shape is None or name.startswith("#") or item.external or item.is_virtual):
            if matlab and item.size > MAX_ROWS:
                raise InputError(f"{path} is too large for a table: {name} has {item.size} entries")
            arrays[name] = _matlab_variable(item) if matlab else item

    note("", file)
    file.visititems(note)
    return of_arrays(path, arrays, dataset)
