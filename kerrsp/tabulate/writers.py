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
_SUFFIXES = {".csv": "csv", ".jsonl": "jsonl", ".tex": "latex", ".h5": "hdf5", ".hdf5": "hdf5"}
_SUFFIXES |= {".dat": "dat", ".npz": "npz"}
#: The formats that are not text.
BINARY = ("hdf5", "npz")


def _csv(table: Output, stream: IO[Any]) -> None:
    stream.writelines(table.comments("#"))
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(table.columns)
    writer.writerows(table.rows())


def _json_lines(table: Output, stream: IO[Any]) -> None:
    stream.write(json.dumps({"format": FORMAT, "version": VERSION, **table.head._asdict()}) + "\n")
    integers = table.integers
    for row in table.rows():
        record = {
            name: None if not cell else int(cell) if name in integers else cell
            for name, cell in zip(table.columns, row, strict=True)
        }
        stream.write(json.dumps(record) + "\n")


def _typeset(cell: str) -> str:
    if re.fullmatch(r"[a-z]{4,}|", cell):  # a word, such as a slicing
        return cell
    return "$" + re.sub(r"e\+?(-?\d+)", r"\\times10^{\1}", cell) + "$"


def _latex(table: Output, stream: IO[Any]) -> None:
    stream.writelines(table.comments("%"))
    stream.write(f"\\begin{{tabular}}{{{'r' * len(table.columns)}}}\n")
    stream.write(" & ".join(table.columns).replace("_", r"\_") + " \\\\\n\\hline\n")
    for row in table.rows():
        cells = (
            x if name in ("entry", "f", "g") else _typeset(x)
            for name, x in zip(table.columns, row, strict=True)
        )
        stream.write(" & ".join(cells) + " \\\\\n")
    stream.write("\\end{tabular}\n")


def _hdf5(table: Output, stream: IO[Any]) -> None:
    """Write HDF5, with a dataset for each column."""
    import numpy

    count, widths = 0, [1] * len(table.columns)
    for row in table.rows():
        count, widths = count + 1, list(map(max, widths, map(len, row)))
    with library("h5py").File(stream, "w") as file:
        file.attrs.update(format=FORMAT, version=VERSION, about=json.dumps(table.head._asdict()))
        kinds = [
            "i4" if name in table.integers - {"branch"} else f"S{width}"
            for name, width in zip(table.columns, widths, strict=True)
        ]
        datasets = [
            file.create_dataset(name, (count,), kind)
            for name, kind in zip(table.columns, kinds, strict=True)
        ]
        rows = iter(table.rows())
        for start in range(0, count, CHUNK):
            columns = zip(*islice(rows, CHUNK), strict=True)
            for dataset, cells in zip(datasets, columns, strict=True):
                dataset[start : start + len(cells)] = numpy.array(cells).astype(dataset.dtype)


WRITERS = {"csv": _csv, "jsonl": _json_lines, "latex": _latex, "hdf5": _hdf5}
WRITERS |= {"dat": numeric.write_dat, "npz": numeric.write_npz}


def choose(name: str | None, path: Path | None) -> str:
    """Choose the named format, or else the suffix's, and check it before any work is done."""
    if name is None:
        name = _SUFFIXES.get(path.suffix.lower()) if path else "csv"
    if name is None:
        raise InputError(f"{path} must end in {', '.join(_SUFFIXES)}; or give --format")
    if name not in WRITERS:
        raise InputError(f"there is no format {name!r}; {suggest(name, WRITERS)}")
    if name == "hdf5":
        library("h5py")
    if name in BINARY and path is None:
        raise InputError(f"{name.upper()} needs a file: give --out")
    outputs.check_file(path, "table")
    return name
