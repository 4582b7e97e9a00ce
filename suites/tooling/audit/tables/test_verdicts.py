"""Verdicts, diagnoses and conventions, on tables."""

import csv
import shlex
from pathlib import Path

import pytest

import kerrsp
from kerrsp.quantities.catalogue import QUANTITIES

pytestmark = pytest.mark.usefixtures("in_process")
MODE = {"s": -2, "l": 2, "m": 2, "n": 1, "a": "0.6"}
WORDS = " ".join(f"{name}={value}" for name, value in MODE.items())
FUNDAMENTAL = "s=-2 l=2 m=2 n=0 --out out --workers 1"


def omega(**changes):
    return complex(kerrsp.omega(**MODE | changes, digits=16))


def separation(**changes):
    return complex(kerrsp.separation(**MODE | changes, digits=16))


def text(z, places=10):
    return f"{z.real:.{places}f}{z.imag:+.{places}f}i"


def test_verdicts(cli, write):
    write(
        "t.dat",
        """
        a omega_re omega_im
        0.7 0.5326002436 -0.0807928732
        0.7 0.5326002936 -0.0807928732
        0.7 0.5826002436 -0.0807928732
        0.7 NaN NaN
        1.0 1.0000000000 0.0000000000
        0.7 0.5326002436 0
        0.7 1 0
        """,
    )
    done = cli(f"audit t.dat {FUNDAMENTAL}")
    assert done.status == 1
    assert [case["verdict"] for case in done.cases] == [
        "pass",
        "short",
        "wrong",
        "wrong",
        "no reference",
        "wrong",
        "no precision",
    ]
    assert done.cases[1]["digits"] == 7.0
    again = cli("", *shlex.split(done.cases[1]["reproduce"])[1:])
    assert (again.status, "1 of 1 case" in again.out) == (1, True)
    assert cli(f"audit t.dat {FUNDAMENTAL} --line 2 --line 3 --require 6.9").status == 0


def test_nothing_checked_is_a_failure(cli, write):
    write("t.csv", "a,omega\n0.7,\n")
    assert cli(f"audit t.csv {FUNDAMENTAL}").status == 1
    write("t.csv", "a,omega\n1.5,0.5\n")
    assert cli(f"audit t.csv {FUNDAMENTAL}").status == 2


@pytest.mark.parametrize(
    ("column", "value", "words", "convention"),
    [
        ("omega", lambda: omega(n=3), "the n = 3 overtone", None),
        ("omega", lambda: omega(n=0), "counted from 1", "n-from-1"),
        ("omega", lambda: omega(l=3), "l = 3", None),
        ("omega", lambda: omega(m=-2), "m = -2", None),
        ("omega", lambda: -omega(m=-2).conjugate(), "the mirror mode", "mirror"),
        ("omega", lambda: -omega().conjugate(), "its mirror", None),
        ("omega", lambda: omega().conjugate(), "conjugate", "conjugate"),
        ("omega", lambda: 2 * omega(), "2Mω", "2M-omega"),
        ("omega", lambda: 2 * omega(n=0), "n = 0 overtone", "2M-omega,n-from-1"),
        ("A", lambda: separation() + 0.6 * omega() * (0.6 * omega() - 4), "λ = A", "lambda"),
        ("A", lambda: separation(s=2), "other sign of s", "flip-s"),
    ],
)
def test_diagnosis_explains_and_only_an_option_excuses(
    no_pages, cli, write, column, value, words, convention
):
    write("t.csv", f"{column}_re,{column}_im\n{value().real:.10f},{value().imag:.10f}\n")
    done = cli(f"audit t.csv {WORDS} --out out")
    assert (done.status, done.cases[0]["verdict"]) == (1, "wrong")
    assert words in done.cases[0]["diagnosis"]
    if convention:
        assert cli(f"audit t.csv {WORDS} --convention {convention}").status == 0


def test_no_diagnosis_is_invented(cli, write):
    write("t.csv", "omega\n0.4123456789-0.3123456789i\n")
    assert "diagnosis" not in cli(f"audit t.csv {WORDS} --out out").cases[0]


def test_constant_normalisation(cli, write):
    lines = ["omega r R"]
    for w, factor in ((0.3, 2j), (0.5, 7)):
        for r in (3, 4, 5):
            value = factor * complex(
                kerrsp.radial_in(s=-2, l=2, m=2, a=0.7, omega=w, r=r, digits=16)
            )
            lines.append(f"{w} {r} {text(value)}")
    write("t.dat", "\n".join(lines))
    command = "audit t.dat s=-2 l=2 m=2 a=0.7 solution=in --out out"
    assert all("constant normalisation" in case["diagnosis"] for case in cli(command).cases)
    done = cli(f"{command} --convention free-normalisation")
    assert (done.status, done.report["verdicts"]) == (0, {"anchor": 2, "pass": 4})
    assert cli(f"{command} --scale 7").report["verdicts"] == {"wrong": 3, "pass": 3}


def test_rounded_input_is_not_blamed(cli, write):
    third = omega(n=0, a="1/3")
    rows = [
        ("0.333333", third),
        ("0.333", third),
        ("0.333333", third + 1e-7j),
        ("0.3", third),
        ("0.333000000", third),
    ]
    write("t.dat", "a omega\n" + "\n".join(f"{a} {text(value)}" for a, value in rows))
    verdicts = [case["verdict"] for case in cli(f"audit t.dat {FUNDAMENTAL}").cases]
    assert verdicts == ["input-limited", "input-limited", "short", "wrong", "short"]


def test_pair_without_a_branch(cli, write):
    write("t.dat", "a omega\n0.7 0.4252594212-1.4851455102i\n0.7 0.4238608063-1.6862636622i\n")
    command = "audit t.dat s=-2 l=2 m=2 n=8 --out out"
    assert [case["message"][-8:] for case in cli(command).cases] == ["branch 0", "branch 1"]
    assert "n = 8 overtone, branch 1" in cli(f"{command} branch=0").cases[1]["diagnosis"]


def test_row_index_as_overtone(cli, write):
    write("t.dat", "\n".join(text(omega(n=n, a=0)) for n in range(3)))
    assert cli("audit t.dat s=-2 l=2 m=2 a=0 n=row --columns omega").status == 0


@pytest.mark.thorough
def test_exported_cases_come_back(cli, no_pages):
    assert cli("cases --out cases.csv").status == 0
    with open("cases.csv", newline="") as stream:
        rows = list(csv.DictReader(stream))
    wanted = {row["quantity"]: row for row in reversed(rows)}
    for name, row in wanted.items():
        given = {k.removesuffix("_re"): v for k, v in row.items() if v and not k.endswith("_im")}
        for key in given.keys() & {k[:-3] for k, v in row.items() if v and k.endswith("_im")}:
            given[key] += f"+{row[key + '_im']}i"
        entry, quantity = given.pop("entry", "").split(), QUANTITIES[given.pop("quantity")]
        value = quantity.function(**given, digits=6 if quantity.pace.step else 10)
        for index in entry:
            value = value[int(index) if index.isdecimal() else index]
        row.update(value_re=value.re, value_im=value.im, quantity=name)
    with open("cases.csv", "w", newline="") as stream:
        writer = csv.DictWriter(stream, rows[0])
        writer.writeheader()
        writer.writerows(rows)
    done = cli("audit cases.csv --allow empty --require 5 --out out")
    assert done.report["verdicts"] == {"pass": len(wanted), "unsupported": len(rows) - len(wanted)}
    filled = Path("cases.csv").read_bytes()
    assert cli("cases --out cases.csv").status == 2
    assert Path("cases.csv").read_bytes() == filled
