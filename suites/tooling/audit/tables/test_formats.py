"""Every format of table gives the same verdicts, and a hostile file gets one line."""

import json
import subprocess
import sys

import h5py
import numpy as np
import openpyxl
import pyarrow
import pyarrow.parquet
import pytest
import scipy.io

import kerrsp

pytestmark = pytest.mark.usefixtures("in_process", "no_pages")
Q = "s=-2 l=2 m=2 n=0 --out out --workers 1"
NAMES = ["a", "omega_re", "omega_im"]
MODES = [complex(kerrsp.omega(s=-2, l=2, m=2, n=0, a=a, digits=18)) for a in (0.3, 0.5)]
#: The last row is wrong.
ROWS = [[a, w.real, w.imag] for a, w in zip((0.3, 0.5, 0.7), [*MODES, MODES[0]], strict=True)]
COLUMNS = dict(zip(NAMES, np.array(ROWS).T, strict=True))
RECORDS = [dict(zip(NAMES, row, strict=True)) for row in ROWS]


def hdf5(path):
    with h5py.File(path, "w") as file:
        file["spin"] = COLUMNS["a"]
        for group in ("220", "221"):
            file[f"{group}/omega"] = COLUMNS["omega_re"] + 1j * COLUMNS["omega_im"]


def matlab_hdf5(path):
    """MATLAB 7.3 saves HDF5 behind a header, with each array transposed and text as integers."""
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, column in COLUMNS.items():
            file[name] = column[None, :]
        file["author"] = [[ord(letter)] for letter in "me"]
        file["author"].attrs["MATLAB_class"] = np.bytes_("char")
    with path.open("r+b") as stream:
        stream.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")


def xlsx(path):
    book = openpyxl.Workbook()
    for sheet in (book.active, book.create_sheet("220")):
        for row in (NAMES, *ROWS):
            sheet.append(row)
    book.save(path)


def latex():
    rows = "".join(f"{a} & {x:.9f} & ${y:.9f}$ \\\\\n" for a, x, y in ROWS)
    header = "$a$ & $\\omega_R$ & $\\omega_I$ \\\\ \\hline"
    return f"\\begin{{tabular}}{{ccc}}\n{header}\n{rows}\\end{{tabular}}"


def as_text(source):
    return lambda path: path.write_text(source)


FILES = {
    "t.npy": (lambda path: np.save(path, ROWS), "--columns a,omega_re,omega_im"),
    "named.npy": (lambda path: np.save(path, np.rec.fromrecords(ROWS, names=NAMES)), ""),
    "t.npz": (lambda path: np.savez(path, **COLUMNS), ""),
    "t.mat": (lambda path: scipy.io.savemat(path, COLUMNS), ""),
    "new.mat": (matlab_hdf5, ""),
    "lists.jsonl": (as_text("\n".join(map(json.dumps, [NAMES, *ROWS]))), ""),
    "t.h5": (hdf5, "--dataset 220"),
    "t.xlsx": (xlsx, "--sheet 220"),
    "t.parquet": (lambda path: pyarrow.parquet.write_table(pyarrow.table(COLUMNS), path), ""),
    "t.json": (as_text(json.dumps({"modes": RECORDS}, indent=1)), ""),
    "columns.json": (as_text(json.dumps({k: list(x) for k, x in COLUMNS.items()})), ""),
    "t.jsonl": (as_text("\n".join(map(json.dumps, RECORDS))), ""),
    "t.tex": (as_text(latex()), ""),
    "t.txt": (as_text("".join(f"a={a}|omega_re={x}|omega_im={y}\n" for a, x, y in ROWS)), ""),
    "t.m": (
        as_text("".join(f"W[{a}`20] =\n  {x:.12f}`10. - {-y:.12f}`10.*I\n" for a, x, y in ROWS)),
        "--columns a,omega",
    ),
}


@pytest.mark.parametrize("name", FILES)
def test_format(cli, tmp_path, name):
    save, options = FILES[name]
    save(tmp_path / name)
    result = cli(f"audit {name} {Q} {options}")
    assert [case["verdict"] for case in result.cases or ()] == ["pass", "pass", "wrong"], result.err


@pytest.mark.parametrize("name", ["t.h5", "t.xlsx"])
def test_several_tables_are_listed(cli, tmp_path, name):
    FILES[name][0](tmp_path / name)
    result = cli(f"audit {name} {Q}")
    assert result.status == 2 and "220" in result.err and "--dataset" in result.err


def test_json_keeps_every_digit(cli, write):
    w = kerrsp.omega(s=-2, l=2, m=2, n=0, a=0.5, digits=40)
    write("t.json", f'[{{"a": 0.5, "omega_re": {w.re}, "omega_im": {w.im}}}]')
    assert cli(f"audit t.json {Q}").cases[0]["digits"] > 40


def test_standard_input():
    command = [sys.executable, "-m", "kerrsp", "audit", "-", *Q.split()[:4], "--workers", "1"]
    done = subprocess.run(
        command, input=f"a omega\n0.3 {MODES[0]:.9f}\n", text=True, capture_output=True
    )
    assert done.returncode == 0 and "PASS: 1 case" in done.stdout


class Trap:
    def __reduce__(self):
        return open, ("unpickled", "w")


@pytest.mark.parametrize("save", [np.save, np.savez])
def test_nothing_is_unpickled(cli, tmp_path, save):
    with (tmp_path / "t.np").open("wb") as stream:
        save(stream, np.array([Trap()], dtype=object))
    result = cli(f"audit t.np {Q}")
    assert result.status == 2 and "never unpickled" in result.err
    assert not (tmp_path / "unpickled").exists()


@pytest.mark.parametrize(
    "name", [x for x in FILES if x.endswith(("npz", "h5", "xlsx", "parquet", "mat"))]
)
def test_a_damaged_file_gets_one_line(cli, tmp_path, name):
    FILES[name][0](path := tmp_path / name)
    path.write_bytes(path.read_bytes()[:200])
    result = cli(f"audit {name} {Q}")
    assert result.status == 2 and result.err.count("\n") == 1


@pytest.mark.parametrize(
    ("name", "text", "command"),
    [
        ("t.json", "[" * 100_000 + "]" * 100_000, f"audit t.json {Q}"),
        ("t.m", "W[1] = " + "{" * 100_000 + "}" * 100_000, f"audit t.m {Q} --columns a,omega"),
        ("t.tex", "\\begin{tabular}{c}" + "{" * 100_000, f"audit t.tex {Q}"),
        ("t.txt", "1 " * 3_000_000, f"audit t.txt {Q}"),
        ("t.toml", "x = " + "[" * 100_000 + "]" * 100_000, "converge t.toml"),
        ("t.toml", "x = " + "[" * 100_000 + "]" * 100_000, "audit scipy --known t.toml"),
        ("t.toml", "#" * 5_000_000, "converge t.toml"),
    ],
    ids=lambda text: text[:14],
)
def test_deep_or_oversized_input_gets_one_line(cli, write, name, text, command):
    write(name, text)
    result = cli(command)
    assert result.status == 2 and result.err.count("\n") == 1 and len(result.err) < 600


def test_json_with_a_comment_is_called_invalid(cli, write):
    write("t.json", "// modes\n" + json.dumps(RECORDS, indent=1))
    assert "not valid JSON" in cli(f"audit t.json {Q}").err
