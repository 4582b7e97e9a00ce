"""What a command may overwrite: only a file of the same kind that kerrsp wrote, and no input.

Each command checks its outputs before any work. A file is known by its content, in any release.
"""

import mmap
import re
from collections.abc import Iterable
from pathlib import Path

from ..errors import InputError, require
from . import files

_TABLE = (
    rb"\A(.*\n)?[#%] kerrsp-table, ",  # CSV, LaTeX and .dat
    rb'\A\{"format": "kerrsp-table"',
    rb"\APK(?s:.*)" + re.escape("kerrsp-table".encode("utf-32-le")),  # .npz
)
#: A pattern that each kind of our files holds.
MARKS = {
    "baseline": rb"\A.{0,200}kerrsp-baseline",
    "certificate": rb'\A\{"format": "kerrsp-certificate"',
    "export": rb"\A.*,format,version\r?\n.*,kerrsp-golden-export,",
    "golden file": rb'\A.{0,200}"kerrsp-golden"',
    "journal": rb'\A.{0,200}"kerrsp-run"',
    "ledger": rb"\A# Ledger of the paper's claims\s(?s:.*)`kerrsp ledger` writes",
    "picture": rb"Software\0kerrsp|/Creator \(kerrsp\)|<dc:title>kerrsp</dc:title>",
    "table": b"|".join(_TABLE),
    "report.json": rb'\A\{\s*"format": "kerrsp-report"',
    "junit.xml": rb'\A.*\n<testsuites><testsuite name=.* failures="\d+" errors="0" skipped=',
    "report.html": rb"img-src data:; style-src 'unsafe-inline'\">\s*<title>[A-Z]+: ",
    "summary.md": rb"\A## .*\s+\*\*[A-Z]+: (?s:.*)\nMade with .*\s+`+\s+kerrsp[ .].*\s+`+\s*\Z",
    "cases.csv": rb"\Areport,id,group,regime,verdict,.*,k,z\r?\n",
    "points.csv": rb"\Aquantity,method,.*digits,seconds,verdict,message\r?\n",
    "plot": rb"\A%PDF(?s:(?!.*/CreationDate).*)Matplotlib",  # ours have no date
}
#: The files that `kerrsp report` writes, and those that `--out DIR` does.
PAGES = ("report.html", "summary.md", "cases.csv", "points.csv")
PLOTS = "plots/*-against-*.pdf"
REPORT = ("report.json", "junit.xml", *PAGES)


def _is_our_hdf5(path: Path) -> bool:
    """Tell whether an HDF5 file is just a table that kerrsp wrote.

    Our tables have no groups, so a file with groups holds a user's own data too.
    """
    require(str(path), "h5py")
    import h5py

    with h5py.File(path, "r") as file:
        is_flat = all(isinstance(item, h5py.Dataset) for item in file.values())
        return is_flat and file.attrs.get("format") == "kerrsp-table"


def _has_mark(path: Path, kind: str) -> bool:
    """Tell whether a file's content shows it to be one of this kind that kerrsp wrote."""
    with path.open("rb") as stream:
        if kind == "table" and stream.read(4) == b"\x89HDF":  # how every HDF5 file begins
            return _is_our_hdf5(path)
    # mmap lets the pattern search the file without reading it into memory. Length 0 maps it all.
    with path.open("rb") as stream, mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ) as data:
        return re.search(MARKS[kind], data) is not None


def _check(path: Path, kind: str, inputs: Iterable[Path] = ()) -> None:
    """Refuse to write a file of this kind over an input, or over any other kind of file."""
    if path.is_dir():
        raise InputError(f"{path} is a folder, and a file name is needed")
    has_nothing_to_lose = not path.exists() or files.is_stream(path) or path.stat().st_size == 0
    if has_nothing_to_lose:
        return
    advice = "so it is not overwritten; write elsewhere, or move it away"
    if any(x.exists() and path.samefile(x) for x in inputs):
        raise InputError(f"{path} is an input of this command, {advice}")
    if not _has_mark(path, kind):
        raise InputError(f"{path} is no {kind} that kerrsp wrote, {advice}")


def check_file(path: Path | None, kind: str) -> None:
    """Refuse an output path that could not be written, or whose file must not be overwritten.

    `kind` is a key of MARKS. Only a file of that kind that kerrsp wrote may be overwritten.
    """
    if path:
        _check(path, kind)
        if not files.is_stream(path):
            files.check_folder(path.parent)


def check_report(
    folder: Path | None, inputs: Iterable[Path] = (), is_study: bool = False, is_whole: bool = True
) -> None:
    """Refuse a folder in which a report would overwrite a file that kerrsp did not write.

    None of the command's `inputs` may be overwritten either. Only a study writes points.csv. Unless
    `is_whole`, only the `PAGES` are written, without report.json and junit.xml.
    """
    if not folder:
        return
    sources = list(inputs)
    names = REPORT if is_whole else PAGES
    for name in names:
        if is_study or name != "points.csv":
            _check(folder / name, kind=name, inputs=sources)
    for path in folder.glob(PLOTS):
        _check(path, "plot")
    if (folder / "plots").is_file():
        raise InputError(f"{folder / 'plots'} is a file, and the report's plots need that name")
    files.check_folder(folder)


def remove_plots(folder: Path) -> None:
    """Remove the plots of an earlier report, once `check_report` has found them to be ours."""
    for path in folder.glob(PLOTS):
        path.unlink()


def set_aside_report(folder: Path, suffix: str) -> None:
    """Rename an earlier report.json, with `suffix` before .json, and remove its other files."""
    if (saved := folder / "report.json").exists():
        saved.rename(saved.with_suffix(f"{suffix}.json"))
    for name in REPORT:
        (folder / name).unlink(missing_ok=True)
    remove_plots(folder)
