"""Fillers, which stand in a table's gaps, and the equivalents of ν, which can look like them."""

from decimal import Decimal
from fractions import Fraction

import pytest

import kerrsp
from kerrsp.audit.judge.claims import Claim
from kerrsp.audit.judge.conventions import Dialect
from kerrsp.audit.judge.requirement import ColumnSurvey
from kerrsp.audit.judge.verdicts import judge
from kerrsp.numbers.numerals import Numeral


@pytest.mark.parametrize("shift", [0, -5, 900])
def test_a_large_equivalent_of_nu_earns_no_digits(shift):
    wave = {"s": -2, "l": 2, "m": 2, "a": "0.7", "omega": "0.3"}
    right = Decimal(kerrsp.nu(**wave, digits=15).re) + shift
    for error, ok in (("1e-11", True), ("1e-9", False), ("0.1", False)):
        value = Numeral(right + Decimal(error))
        assert judge(Claim("nu", wave, Dialect(), 10, value=value), examine=False)["ok"] is ok


@pytest.mark.parametrize("text", ["1e30", "-9.999999e9", "9.9e2"])
@pytest.mark.parametrize(
    "terms", [{}, {"require": 2}, {"absolute": Fraction(1, 10**12), "require": 10}]
)
def test_a_huge_number_is_no_nu(text, terms):
    wave = {"s": -2, "l": 2, "m": 2, "a": "0.7", "omega": "0.3"}
    found = judge(
        Claim("nu", wave, Dialect(), value=Numeral(Decimal(text)), **terms), examine=False
    )
    assert found["ok"] is False


@pytest.mark.parametrize(
    "filler", ["-999", "-999.000", "99", "-9", "100", "-999.9", "99.99", "-9.999"]
)
@pytest.mark.parametrize("omega", ["0.001", "0.05", "0.2"])
def test_a_filler_is_no_nu_where_nu_is_nearly_whole(filler, omega):
    wave = {"s": -2, "l": 2, "m": 2, "a": "0.5", "omega": omega}
    found = judge(Claim("nu", wave, Dialect(), 2, value=Numeral(Decimal(filler))))
    assert (found["verdict"], "diagnosis" in found) == ("wrong", False)


@pytest.mark.parametrize(
    ("omega", "cell"),
    [("0.01", "6.000"), ("0.01", "-8.000"), ("0.1", "99.980")]
    + [("1e-9", f"{whole}.999999999999999998") for whole in (8, 21, 98)],
)
def test_an_equivalent_of_nu_that_is_no_filler_passes(omega, cell):
    wave = {"s": -2, "l": 2, "m": 2, "a": "0.5", "omega": omega}
    assert judge(Claim("nu", wave, Dialect(), value=Numeral(Decimal(cell))))["verdict"] == "pass"


@pytest.mark.parametrize(
    ("columns", "omega", "right", "wrong"),
    [
        ("nu_im", "0.5", ["0.319602", "-0.319602"], "-0.319802"),
        ("nu_re", "0.4", ["1.577174", "-2.577174"], "-2.577374"),
        ("2*nu", "0.4", ["3.154348", "-5.154348"], "1.577174"),
        ("|nu|", "0.5", ["1.533671", "2.520346", "0.593418"], "1.500000"),
        ("|nu|", "1", ["2.330383", "1.852211", "3.070942"], "1.783448"),
        ("|2*nu|", "0.5", ["3.067341", "1.186836"], "1.533671"),
        ("pi*nu", "0.4", ["4.9548", "-8.0964"], "1.5772"),
        ("nu_re,-nu_im", "0.5", ["1.500000 -0.319602", "-0.500000 0.319602"], "1.500000 0.319802"),
        ("nu_im,nu_re", "0.5", ["0.319602 1.500000", "-0.319602 4.500000"], "0.319602 1.400000"),
    ],
)
def test_an_equivalent_of_nu_passes_in_any_columns(
    cli, write, in_process, no_pages, columns, omega, right, wrong
):
    write("t.dat", "".join(f"{omega} {cells}\n" for cells in [*right, wrong]))
    done = cli(f"audit t.dat s=-2 l=2 m=2 a=0.6 --columns omega,{columns} --out out")
    assert [case["ok"] for case in done.cases] == [True] * len(right) + [False]


@pytest.mark.parametrize("filler", ["-999.000000", "-99", "999"])
@pytest.mark.parametrize("reading", ["omega,2*nu_re", "omega,nu_re --scale 2"])
def test_a_filler_is_no_multiple_of_nu(cli, write, in_process, no_pages, filler, reading):
    write("t.dat", f"0.1 3.961030\n1 5.000000\n1 {filler}\n")
    done = cli(f"audit t.dat s=-2 l=2 m=2 a=0.9 --columns {reading} --out out")
    assert [case["ok"] for case in done.cases] == [True, True, False]


def test_the_first_figures_of_a_large_nu_make_no_diagnosis():
    wave = {"s": -2, "l": 2, "m": 2, "a": "0.5", "omega": "0.1"}
    found = judge(Claim("nu", wave, Dialect(), 10, value=Numeral(Decimal("101.991"))))
    assert (found["ok"], "diagnosis" in found) == (False, False)


@pytest.mark.parametrize("shift", [0, 5, -900])
@pytest.mark.parametrize(("error", "ok"), [("0.005", True), ("0.015", False)])
def test_every_equivalent_of_nu_is_allowed_the_same_error(shift, error, ok):
    wave = {"s": -2, "l": 2, "m": 2, "a": "0.5", "omega": "0.3"}
    value = Numeral(Decimal(kerrsp.nu(**wave, digits=15).re) + shift + Decimal(error))
    found = judge(Claim("nu", wave, Dialect(), 10, Fraction(1, 100), value=value))
    assert (found["ok"], "diagnosis" in found) == (ok, False)


@pytest.mark.parametrize("filler", ["-999", "-999.0", "99.9", "-888", "1e30", "9.99e99"])
@pytest.mark.parametrize("cell", ["0", "1"])
def test_a_filler_excuses_no_other_cell(cli, write, in_process, no_pages, filler, cell):
    write("t.dat", f"a omega_re\n0.1 0.3870\n0.3 0.41953\n0.5 {cell}\n0.7 {filler}\n")
    done = cli("audit t.dat s=-2 l=2 m=2 n=0 --out out")
    assert [case["ok"] for case in done.cases] == [True, True, False, False]


@pytest.mark.parametrize(
    "fillers",
    ["-999", "1e30", "-100", "-888", "-888.0", "1e-30", "3.4e38 -3.4e38", "1e30 -1000 -32768"],
)
@pytest.mark.parametrize("right", ["", "0.1 -0.088706\n"])
@pytest.mark.parametrize("repeats", [1, 4])
def test_fillers_let_no_stub_pass(cli, write, in_process, no_pages, fillers, right, repeats):
    left_out = "".join(f"0.9 {filler}\n" for filler in fillers.split() * repeats)
    write("t.dat", f"a omega_im\n0.7 1\n0.4 0\n{right}{left_out}")
    done = cli("audit t.dat s=-2 l=2 m=2 n=0 --where a<0.8 --out out")
    assert [bool(case["ok"]) for case in done.cases] == [False, False] + [True] * bool(right)
    assert done.status == 1


@pytest.mark.parametrize("filler", ["-1000.0", "-8888.0"])
def test_a_filler_makes_no_other_cell_short(cli, write, in_process, no_pages, filler):
    write("t.dat", f"a omega_im\n0.1 -0.088706\n0.3 -0.0877\n0.7 {filler}\n")
    done = cli("audit t.dat s=-2 l=2 m=2 n=0 --out out")
    assert [case["ok"] for case in done.cases] == [True, True, False]


@pytest.mark.parametrize(("cell", "ok"), [("8", True), ("5", False)])
def test_a_column_may_be_rounded_to_whole_numbers(cli, write, in_process, no_pages, cell, ok):
    write("t.dat", f"z U\n0.003 333\n0.007 143\n0.12 {cell}\n")
    done = cli("audit t.dat a=1 b=2 --columns z,tricomi_u --out out")
    assert [case["ok"] for case in done.cases] == [True, True, ok]


def test_two_fillers_leave_a_lone_digit_to_the_cells_with_decimals(
    cli, write, in_process, no_pages
):
    write("t.dat", "a omega_re\n0.1 0.3870\n0.3 0.41953\n0.5 1\n0.7 -888\n0.8 -32768\n")
    done = cli("audit t.dat s=-2 l=2 m=2 n=0 --where a<0.6 --out out")
    assert [case["ok"] for case in done.cases] == [True, True, False]


@pytest.mark.parametrize(("z", "ok"), [("0.1001", True), ("0.101", False)])
def test_a_true_value_of_nines_is_held_to_its_last_place(cli, write, in_process, no_pages, z, ok):
    write("t.dat", f"z U\n{z} 9.99\n")
    done = cli("audit t.dat a=1 b=2 --columns z,tricomi_u --out out")
    assert done.cases[0]["ok"] is ok


LONG_FILLERS = [f"{1e30:.12f}", "9.969209968386869e+36", "1.7976931348623157e308", "9." + "9" * 15]


@pytest.mark.parametrize("filler", LONG_FILLERS)
@pytest.mark.parametrize(
    ("cells", "oks"),
    [
        ("0.373671684418 0.464123025999 0.532600243551", [True, False, True]),
        ("0.3737 0.46412 0.532600", [True, True, True]),
    ],
)
def test_a_long_filler_makes_no_column_of_doubles(
    cli, write, in_process, no_pages, filler, cells, oks
):
    rows = zip((0, 0.5, 0.7, 0.9), [*cells.split(), filler], strict=True)
    write("t.dat", "a omega_re\n" + "".join(f"{a} {cell}\n" for a, cell in rows))
    done = cli("audit t.dat s=-2 l=2 m=2 n=0 --out out")
    assert [case["ok"] for case in done.cases] == [*oks, False]


@pytest.mark.parametrize(
    ("cells", "doubles"),
    [
        ("1.2345678901234568e+30", True),
        ("0.25 1.2345678901234568e+30 7.654321098765432e+31", True),
        ("0.3333333333333333 1.2345678901234567891e+30 7.654321098765432e+31", False),
        ("0.33333333333333333333 0.3333333333333333", False),
    ],
)
def test_huge_data_tell_whether_a_column_holds_doubles(cells, doubles):
    survey = ColumnSurvey()
    for cell in cells.split():
        survey.add(Numeral(Decimal(cell)))
    assert survey.style().doubles is doubles


@pytest.mark.parametrize(
    ("rows", "oks"),
    [
        ("2 1 8.84e-14;2 2 3.0767e-10;8 2 1e-30;12 1 1e-30", [True, True, False, False]),
        ("2 1 8.84e-14;2 2 3.0767e-10;7 2 1e-29;8 8 1e-20", [True, True, None, None]),
        (f"6 6 {2.07e-17:.20f};5 3 {1.42e-18:.20f};9 9 {1e-20:.20f}", [True, True, None]),
    ],
)
def test_a_floor_does_not_pass_for_a_smaller_value(cli, write, in_process, no_pages, rows, oks):
    write("t.dat", rows.replace(";", "\n") + "\n")
    done = cli("audit t.dat a=0 r=100 --columns l,m,flux_infinity --out out")
    assert [case["ok"] for case in done.cases] == oks
