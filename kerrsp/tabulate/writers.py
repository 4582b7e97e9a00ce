"""The formats of a table. In CSV, JSON Lines, LaTeX and HDF5, numbers stay text."""

import csv
import json
import re
from itertools import islice
from pathlib import Path
from typing import IO, Any

from ..audit.tables.native import FORMAT, VERSION
from ..audit.tables.sheet import library
from ..errors import InputError
from ..numbers.parameters import suggest
from ..runs import outputs
from . import numeric
from .output import Output

#: Rows that HDF5 is handed at a time.
CHUNK = 4096
_SUFFIXES = {
    ".csv": "csv",
    ".jsonl": "jsonl",
    ".tex": "latex",
    ".h5": "hdf5",
    ".hdf5": "hdf5",
    ".dat": "dat",
    ".npz": "npz",
}
#: LaTeX gets these columns as they are, and not as mathematics: the name of a vector's entry, and
#: the lists of coefficients of the polynomials f and g.
_VERBATIM_COLUMNS = ("entry", "f", "g")
#: The formats that are not text.
BINARY = ("hdf5", "npz")


def _csv(table: Output, stream: IO[Any]) -> None:
    """Write CSV, under the head as comments."""
    stream.writelines(table.comments("#"))
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(table.columns)
    writer.writerows(table.rows())


def _json_lines(table: Output, stream: IO[Any]) -> None:
    """Write the head as the first JSON object, and then an object for each row."""
    head = {"format": FORMAT, "version": VERSION, **table.head._asdict()}
    stream.write(json.dumps(head) + "\n")
    integers = table.integers
    for row in table.rows():
        record: dict[str, int | str | None] = {}
        for name, cell in zip(table.columns, row, strict=True):
            if not cell:
                record[name] = None
            elif name in integers:
                record[name] = int(cell)
            else:
                record[name] = cell
        stream.write(json.dumps(record) + "\n")


def _typeset(cell: str) -> str:
    """Set a number as LaTeX's mathematics, with any exponent as a power of ten."""
    # No number is four or more letters, so such a cell is a word, as in slicing=minimal.
    is_word = re.fullmatch(r"[a-z]{4,}", cell)
    if is_word or not cell:
        return cell
    number = re.sub(r"e\+?(-?\d+)", r"\\times10^{\1}", cell)
    return f"${number}$"


def _latex(table: Output, stream: IO[Any]) -> None:
    """Write a `tabular`, under the head as comments."""
    stream.writelines(table.comments("%"))
    alignment = "r" * len(table.columns)
    stream.write("\\begin{tabular}{" + alignment + "}\n")
    headings = " & ".join(table.columns).replace("_", r"\_")
    stream.write(headings + " \\\\\n\\hline\n")
    for row in table.rows():
        cells = []
        for name, cell in zip(table.columns, row, strict=True):
            cells.append(cell if name in _VERBATIM_COLUMNS else _typeset(cell))
        stream.write(" & ".join(cells) + " \\\\\n")
    stream.write("\\end{tabular}\n")


def _hdf5(table: Output, stream: IO[Any]) -> None:
    """Write HDF5, with a dataset for each column."""
    import numpy

    # A dataset's length and the width of its text are fixed beforehand, so the rows are read twice.
    count = 0
    widths = [1] * len(table.columns)
    for row in table.rows():
        count += 1
        widths = [max(width, len(cell)) for width, cell in zip(widths, row, strict=True)]
    # "branch" is stored as text, since its cell is empty for every mode but the n = 8 pair.
    integers = table.integers - {"branch"}
    with library("h5py").File(stream, "w") as file:
        file.attrs.update(format=FORMAT, version=VERSION, about=json.dumps(table.head._asdict()))
        datasets = []
        for name, width in zip(table.columns, widths, strict=True):
            dtype = "i4" if name in integers else f"S{width}"  # 32-bit integers, or text
            datasets.append(file.create_dataset(name, (count,), dtype))
        rows = iter(table.rows())
        for start in range(0, count, CHUNK):
            columns = zip(*islice(rows, CHUNK), strict=True)  # the next rows, transposed
            for dataset, cells in zip(datasets, columns, strict=True):
                dataset[start : start + len(cells)] = numpy.array(cells).astype(dataset.dtype)


WRITERS = {
    "csv": _csv,
    "jsonl": _json_lines,
    "latex": _latex,
    "hdf5": _hdf5,
    "dat": numeric.write_dat,
    "npz": numeric.write_npz,
}


def choose(name: str | None, path: Path | None) -> str:
    """Choose the named format, or else the suffix's, and check it before any work is done."""
    if name is None:
        name = _SUFFIXES.get(path.suffix.lower()) if path else "csv"
    if name is None:
        raise InputError(f"{path} must end in {', '.join(_SUFFIXES)}; or give --format")
    if name not in WRITERS:
        raise InputError(f"there is no format {name!r}; {suggest(name, WRITERS)}")
    if name == "hdf5":
        library("h5py")  # this raises if h5py is not installed
    if name in BINARY and path is None:
        raise InputError(f"{name.upper()} needs a file: give --out")
    outputs.check_file(path, "table")
    return name
