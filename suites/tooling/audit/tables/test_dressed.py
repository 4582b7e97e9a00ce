"""A right table is dressed at random, and one row or none is spoiled. The verdict must be right."""

import csv
import json
import random
import re
from functools import cache
from pathlib import Path

import numpy
import pytest

import kerrsp

pytestmark = pytest.mark.usefixtures("in_process")
LABELS = {"s": -2, "l": 2, "m": 2, "n": 0}
SPINS = ["0.1", "0.3", "0.5", "0.6", "0.7", "0.9"]
#: Headings of each column, with the factor that they put on it.
HEADINGS = {
    "a": {"a": 1, "spin": 1, "a/M": 1, "J/M^2": 1, "χ": 1},
    "re": {"omega_re": 1, "Re(ω)": 1, "Re[M*omega]": 1, "OMEGA_RE": 1, "w_r": 1},
    "im": {"omega_im": 1, "Im(ω)": 1, "-Im(omega)": -1, "omega_i": 1, "10*omega_im": 10},
}
EXTRAS = ["r+", "1-a", "time/s", "|f|", "N", "residual", "note", "x", "gamma", "err(omega)", "E"]
EXTRAS += ["format", "version", "k", "omega_err", "2024", "value", "Q", "R", "B", "iter", "<b>"]
STYLES = ["{:.10f}", "{:.9e}", "{:.11g}", "{:+.9E}", "{!r}"]


@cache
def frequency(a):
    return complex(kerrsp.omega(**LABELS, a=a, digits=18))


def save_delimited(dice, columns, path):
    mark, encoding = dice.choice(",;\t "), dice.choice(["utf-8", "utf-8-sig", "utf-16"])
    with open(path, "w", encoding=encoding, newline="") as stream:
        stream.write(dice.choice(["", "Frequencies of my code\n", "# run 7\n\n"]))
        stream.write(dice.choice(["", "# "]))
        writer = csv.writer(stream, delimiter=mark, lineterminator=dice.choice(["\n", "\r\n"]))
        writer.writerows([columns, *zip(*columns.values(), strict=True)])


def save_json_lines(dice, columns, path):
    rows = (dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True))
    Path(path).write_text("".join(json.dumps(row) + "\n" for row in rows))


def save_json(dice, columns, path):
    Path(path).write_text(json.dumps(columns, indent=dice.choice([None, 1])))


def save_xlsx(dice, columns, path):
    book = pytest.importorskip("openpyxl").Workbook()
    for row in [list(columns), *zip(*columns.values(), strict=True)]:
        book.active.append(row)
    book.save(path)


def save_parquet(dice, columns, path):
    pytest.importorskip("pyarrow.parquet").write_table(
        pytest.importorskip("pyarrow").table(columns), path
    )


def save_npz(dice, columns, path):
    with open(path, "wb") as stream:
        numpy.savez(stream, **columns)


SAVERS = [*[save_delimited] * 5, save_json_lines, save_json, save_xlsx, save_parquet, save_npz]


def dressed(dice, spoiled):
    """The columns of a table, and the words that it needs."""
    style = dice.choice(STYLES)
    values = [frequency(a) * (1 + 1e-6 if a == spoiled else 1) for a in SPINS]
    columns = {dice.choice([*HEADINGS["a"]]): SPINS}
    for part, numbers in (("re", numpy.real(values)), ("im", numpy.imag(values))):
        heading, factor = dice.choice([*HEADINGS[part].items()])
        columns[heading] = [style.format(float(factor * x)) for x in numbers]
    words = []
    for name, label in LABELS.items():
        if dice.random() < 0.5:
            columns[name] = [str(label)] * len(SPINS)
        else:
            words.append(f"{name}={label}")
    for heading in dice.sample(EXTRAS, dice.randrange(4)):
        cell = dice.choice([lambda: f"{dice.random():.3e}", lambda: str(dice.randrange(9, 99))])
        is_named = heading in ("Q", "value")  # a number under these is a claim
        columns[heading] = ["ok" if heading == "note" or is_named else cell() for _ in SPINS]
    return dict(dice.sample([*columns.items()], len(columns))), words


def failed_spins(output):
    return re.findall(r"(?m)^omega .* a=([\d.]+): (?:short|wrong)", output)


@pytest.mark.parametrize("seed", range(150))
def test_the_verdict_is_right_however_a_table_is_dressed(cli, seed):
    dice = random.Random(seed)
    spoiled = dice.choice([None, dice.choice(SPINS)])
    columns, words = dressed(dice, spoiled)
    dice.choice(SAVERS)(dice, columns, "table")
    done = cli("audit table", *words)
    shown = done.out + done.err
    assert done.status == (1 if spoiled else 0), shown
    assert failed_spins(done.out) == ([spoiled] if spoiled else []), shown
    assert f" {len(SPINS)} cases (" in done.out and f"Read {len(SPINS)} rows" in done.out, shown
    assert all(f"  {heading}  " in done.out for heading in columns), shown
    pin = re.search(r"To pin this reading: --columns[ =]'?([^'\n]*)", done.out)[1]
    pinned = cli("audit table", *words, f"--columns={pin}")
    assert pinned.out.splitlines()[-1:] == done.out.splitlines()[-1:], pinned.out + pinned.err
