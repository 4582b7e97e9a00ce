"""The choice of a file's reader, by its content and never by its name alone."""

import re
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path

from ...errors import InputError
from ...runs import files
from . import delimited, native, records, typeset
from .sheet import Cells, Hints, Sheet

#: A compressed file is refused if it unpacks to more than this.
MAX_UNPACKED = 2**30
#: The lines, and characters of each, that tell the format of a text.
HEAD_LINES, HEAD_WIDTH = 200, 100_000
Opener = Callable[[Path, str | None], Sheet]


def _binary(path: Path, hints: Hints) -> Opener | None:
    """Choose the reader of a binary file by its first bytes, or return None for a text."""
    try:
        with path.open("rb") as stream:
            head = stream.read(16)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    # The marks of .npy, zip, Parquet, HDF5 and .mat files, in that order.
    if not head.startswith((b"\x93NUMPY", b"PK\x03\x04", b"PAR1", b"\x89HDF", b"MATLAB ")):
        return None
    from . import arrays, spreadsheets  # these load numpy, which the readers of text do not need

    if head.startswith(b"PK"):  # a zip archive: a workbook, or an .npz
        if not zipfile.is_zipfile(path):
            return None
        with zipfile.ZipFile(path) as archive:
            if sum(item.file_size for item in archive.infolist()) > MAX_UNPACKED:
                raise InputError(f"{path} is too large: it unpacks to over {MAX_UNPACKED >> 30} GB")
            names = archive.namelist()
        if "xl/workbook.xml" in names:
            return spreadsheets.xlsx
        is_npz = all(name.endswith(".npy") for name in names)
        return partial(arrays.npz, hints=hints) if is_npz else None
    openers: dict[bytes, Opener] = {
        b"\x93NUMPY": partial(arrays.npy, hints=hints),
        b"PAR1": spreadsheets.parquet,
        b"\x89HDF": partial(arrays.hdf5, hints=hints),
        # From version 7.3 on, a .mat file is HDF5.
        b"MATLAB 7.3": partial(arrays.hdf5, hints=hints, matlab=True),
        b"MATLAB 5": partial(arrays.mat, hints=hints),
    }
    return next((opener for mark, opener in openers.items() if head.startswith(mark)), None)


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    """Turn the many errors that libraries raise for a damaged file into an InputError."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        if re.search("pickle|Python objects", str(error)):
            raise InputError(f"{path} holds Python objects, which are never unpickled") from None
        raise InputError(f"{path} cannot be read: {type(error).__name__}: {error}") from None


def _is_json(text: str) -> bool:
    """Tell whether a text is a whole JSON object or list."""
    try:
        return isinstance(files.parse_json(text, ""), (dict, list))
    except InputError:
        return False


def _text(path: Path, dataset: str | None, hints: Hints) -> Sheet:
    """Open a text file, whose first lines tell its format.

    The formats are tried in this order: kerrsp's own table of numbers, JSON, LaTeX, Mathematica,
    key=value lines, and cells between separators.
    """
    raw = islice(files.read_lines(path, limit=HEAD_WIDTH), HEAD_LINES)
    lines = [line for line in map(str.strip, raw) if line]
    head = "\n".join(lines)
    if ours := re.search(rf"(?m)^[#%] {native.FORMAT}, version (\d+)$", head):
        native.check_version(ours[1], path)
        # Only kerrsp's table of plain numbers has a comment `# nan: …`. The lines of `# name=value`
        # just below that comment give the parameters that have no column.
        if (numeric := re.search(r"(?m)^# nan: .*$((?:\n# \w+=\S+)*)", head)) and not dataset:
            constants = dict(re.findall(r"(\w+)=(\S+)", numeric[1]))
            return native.restored(delimited.open_sheet(path, Hints()), constants)
    # JSON opens as [[, [{ or [", or as {"key":, or with a line that is a list of numbers.
    opens_as_json = re.match(r'\[\s*[\[{"]|\{\s*"[^"]*"\s*:|\[[-\d\s.,eE+]*\]$', head, re.MULTILINE)
    if opens_as_json:
        if len(lines) > 1 and _is_json(lines[0]):
            return records.json_lines(path)
        return records.json_document(path, dataset)
    # A later line such as "key": … shows JSON with other text before it. The JSON reader then
    # refuses the file, and names the fault.
    if re.search(r'(?m)^(?:\{\s*)?"[^"]*"\s*:\s', head):
        return records.json_document(path, dataset)
    is_tex = path.suffix.lower() == ".tex" or "\\documentclass" in head
    tex_row = r"(?m)^[^#%].*&.*\\\\"  # as in 0.5 & 0.46 \\
    if is_tex or typeset.BEGIN.search(head) or re.search(tex_row, head):
        return typeset.latex(path, dataset)
    if typeset.DEFINITION.search(head):
        return typeset.mathematica(path, dataset)
    if dataset:
        raise InputError(f"{path} holds one table, so --dataset does not apply")
    # The likely rows have a digit, and do not open with the mark of a comment.
    data = [line for line in lines if line[0] not in "#%!/" and re.search(r"\d", line)]
    is_mostly_key_value = 2 * sum(map(records.is_key_value_row, data)) > len(data)
    if is_mostly_key_value:
        return records.key_value_lines(path)
    return delimited.open_sheet(path, hints)


def open_sheet(path: Path, dataset: str | None, hints: Hints) -> Sheet:
    """Open the table in a file."""
    opener = _binary(path, hints)
    if opener is None:
        return _text(path, dataset, hints)
    with _explained(path):
        sheet = opener(path, dataset)

    def rows() -> Iterator[Cells]:
        with _explained(path):
            yield from sheet.rows()

    return replace(sheet, rows=rows)
