"""A PASS means that the whole table was read, and a FAIL that it is really wrong."""

import json
import re
import zipfile
from pathlib import Path

import numpy
import pytest

pytestmark = pytest.mark.usefixtures("in_process")
Q = "s=-2 l=2 m=2 n=0"
HEAD, RIGHT = "a,omega_re,omega_im", "0.5,0.4641230260,-0.0856388350"
DOUBLES = f"{HEAD}\n0.1,0.3870175383664542,-0.08870569902764222\n"
FLUX = "Edot_inf\n2 2 0.9 10 2.22730006e-05"
PHASED = "s l m c theta spheroidal_harmonic\n-2 2 1 0.5 0.3 0.1708438038+0.1438997508i"
Z = "0.6,0.18,1.47271147e-4\n0.6,0.36,-1.56648257e-3"
#: The text of a table, the words of its audit, the exit status, and what the output says.
TABLES = {
    "a starting guess": (DOUBLES + "0.9,0.7,-0.1", Q, 1, "no precision, 1.1 of 10.0 digits"),
    "a short cell among fixed places": (
        f"{HEAD}\n{RIGHT}\n0.7,0.5326002436,-0.0807928732\n0.9,0.67,-0.06",
        Q, 1, "(2 pass, 1 no precision)",
    ),
    "a ragged column": (
        f"{HEAD}\n{RIGHT}\n0.7,0.5326002,-0.0807929\n0.9,0.6716,-0.0649",
        Q, 0, "typically 7 figures",
    ),
    "a key named format": (
        '{"a": 0.7, "omega": "0.53260024-0.08079287j"}\n'
        '{"a": 0.9, "omega": "0.91234567-0.01234567j", "format": "double"}',
        Q, 1, "(1 pass, 1 wrong)",
    ),
    "a damping rate": ("a f gamma\n0.5 0.07386747 0.99999999", Q, 0, "gamma  not judged"),
    "s on the command line": (f"l m a r {FLUX}", "s=0", 1, "for gravitational waves"),
    "the s that is assumed": (f"l m a r {FLUX}", "s=-2", 0, "(1 pass)"),
    "s in a column": ("s l m a r Edot_inf\n0 2 2 0.9 8 7.56355863e-06", "", 0, "(1 pass)"),
    "k and n": ("l m k n r Edot_inf\n2 2 1 3 10 2.22730006e-05", "a=0.9", 1, "for k=1 n=3"),
    "k and n of 0": ("l m k n r Edot_inf\n2 2 0 0 10 2.22730006e-05", "a=0.9", 0, "(1 pass)"),
    "an inclination": ("a p x l m Edot_inf\n0.9 8 0.5 2 2 2.63623416e-05", "", 1, "for x=0.5"),
    "an eccentricity": ("a p e l m Edot_inf\n0.9 8 0.1 2 2 2.63623416e-05", "", 1, "for e=0.1"),
    "another mass": (f"M,{HEAD}\n10,{RIGHT}", Q, 1, "for mass=10"),
    "a word with no use": (f"{HEAD}\n{RIGHT}", f"{Q} r=3", 2, "takes no parameter 'r'"),
    "a residual": (f"{HEAD},|f|\n{RIGHT},3.2e-14", Q, 0, "looks like a residual"),
    "a threshold": (
        "a omega Z\n0.6 0.1 0.0001472711472823\n0.6 0.16666666666666666 0\n"
        "0.6 0.2 -0.001566482570801",
        "s=0 l=1 m=1", 1, "(2 pass, 1 input-limited)",
    ),
    "a printed zero": (
        "r,Edot_inf\n10,0.0000222730\n1250,0.0000000000", "l=2 m=2 a=0.9", 1, "1 too small"
    ),
    "a false zero": (
        "r,Edot_inf\n10,0.0000222730\n20,0.0000000000", "l=2 m=2 a=0.9", 1, "(1 pass, 1 wrong)"
    ),
    "an absolute error": (
        "r,Edot_inf\n10,2.22730e-5\n1250,3.00000e-13", "l=2 m=2 a=0.9 --absolute 1e-12",
        0, "or an error of 1e-12",
    ),
    "past an absolute error": (
        "r,Edot_inf\n1250,3.00000e-12", "l=2 m=2 a=0.9 --absolute 1e-12", 1, "(1 wrong)"
    ),
    "the horizon's radius": (f"# J/M^2, omega*rp, Z\n{Z}", "s=0 l=1 m=1", 0, "(2 pass)"),
    "arithmetic that is renamed": (
        f"# rot, omega*rp, Z\n{Z}", "s=0 l=1 m=1 --columns a=rot,omega=omega*rp", 0, "(2 pass)"
    ),
    "arithmetic that is not known": (
        f"1-a,omega_re,omega_im\n{RIGHT}", f"{Q} --columns a=1-a", 2, "is not understood"
    ),
    "a phase": (PHASED, "--convention toolkit", 1, "with φ = 0.7 modulo"),
    "a declared phase": (PHASED, "phi=0.7 --convention toolkit", 0, "(1 pass)"),
    "garbage": ("a b z tricomi_u\n1 -473.1 156 -1.12058697578989e+44", "", 1, "wrong, 0.0 of 10.0"),
    "A headed lambda": ("c lambda\n0.5 2.475702761", "s=-2 l=2 m=2", 1, "it is A, and not λ"),
    "a sum without labels": ("r Edot_inf\n100 6.23820340667e-10", "a=0", 0, "total_flux_infinity"),
    "a sum": ("r Edot_inf\n100 6.23820340667e-10", "a=0 l=2 m=2", 1, "it is the sum over modes"),
    "an empty cell": (
        f"{HEAD},note\n,0.38701,-0.08870,slow\n{RIGHT},ok", Q, 2, "line 2: the cell of a is empty"
    ),
    "odd headings": (f"{HEAD},r+,1-a,time/s\n{RIGHT},1.866,0.5,3", Q, 0, "r+, 1-a, time/s."),
    "a depth": (f"n,{HEAD},N\n0,{RIGHT},300", "s=-2 l=2 m=2", 0, "not judged: N."),
    "pandas' JSON": (
        '{"a":{"0":0.0,"1":0.3},"omega_re":{"0":0.373671684418042,"1":0.419526681763852}}',
        Q, 0, "(2 pass)",
    ),
    "tagged rows": ("row|a=1|b=2|z=3|value=0.3333333333", "quantity=tricomi_u", 0, "(1 pass)"),
    "blocks": ("ORBIT l=2 m=2 a=0.9 r=10\n  Edot_inf 2.22730006e-05", "", 2, "Line 2, 'Edot"),
    "some rows": (DOUBLES + "0.9,0.7,-0.1", f"{Q} --where a<0.5", 0, "2 rows of t; 1 chosen"),
    "rows by a word": (f"{HEAD},by\n{RIGHT},me\n0.9,1,1,you", f"{Q} --where by=me", 0, "(1 pass)"),
    "no row": (DOUBLES, f"{Q} --where a>0.5", 2, "chooses none of the 1 rows"),
    "a small part that is off": (
        f"{HEAD}\n0.99,8.709e-01,-2.934e-02", Q, 1, "imaginary part is off"
    ),
    "a small part that is right": (f"{HEAD}\n0.99,8.709e-01,-2.939e-02", Q, 0, "(1 pass)"),
    "a small part of a rounded spin": (
        f"{HEAD}\n0.5,4.641e-01,-8.564e-02\n0.999995,9.968e-01,-7.700e-04", Q, 1, "1 input-limited"
    ),
    "noise for a part that is 0": (
        "a b z tricomi_u_re tricomi_u_im\n1 2 3 3.333e-01 1.234e-08", "", 0, "(1 pass)"
    ),
    "a short row among long ones": (DOUBLES + "0.9,0.6716,-0.0649", Q, 1, "with --require N"),
    "a short row that is chosen": (DOUBLES + "0.9,0.7,-0.1", f"{Q} --where a>0.5", 1, "1 no prec"),
    "a damaged row that is not chosen": (
        DOUBLES + "0.9,1.2.3,1", f"{Q} --where a<0.5", 0, "(1 pass)"
    ),
    "a damaged cell that is tested": (DOUBLES + "0.7O,1,1", f"{Q} --where a=0.1,0.7", 2, "0.7O"),
    "the word none": (
        f"{HEAD},by\n{RIGHT},me\n0.9,1,1,none", f"{Q} --where by=me,none", 1, "1 pass, 1"
    ),
    "a word among numbers": (
        f"{HEAD},by\n{RIGHT},me\n0.9,1,1,7", f"{Q} --where by=me", 0, "(1 pass)"
    ),
    "NaN in a test": (
        f"{HEAD},err\n{RIGHT},1e-9\n0.9,1,1,nan", f"{Q} --where err<1e-6", 0, "(1 pass)"
    ),
    "A is not the spin": (f"{HEAD}\n{RIGHT}", f"{Q} --where A<3", 2, "--where names 'A'"),
    "a scaled spin that is tested": (
        f"{HEAD}\n5,0.4641230260,-0.0856388350", f"{Q} --columns 10*a=a --where a<0.9",
        0, "(1 pass)",
    ),
    "columns in two options": (
        f"x,y,omega_im\n{RIGHT}", f"{Q} --columns a=x --columns omega_re=y",
        0, "a,omega_re,omega_im",
    ),
    "nested columns": (
        '{"a": [0.5], "omega_re": [0.464123], "A": {"re": [9.99999], "im": [0.11111]}}',
        Q, 1, "(1 pass, 1 wrong)",
    ),
    "a table beside columns": (
        '{"a": [0.5], "omega_re": [0.464123], "more": {"rows": [{"a": 0.7, "omega_re": 9.9}]}}',
        Q, 2, "holds several tables",
    ),
    "a list that is in no table": (
        '{"rows": [{"a": 0.5, "omega_re": 0.464123}], "tried": [1, 2, 3]}', Q, 0, "the list 'tried'"
    ),
    "a constant beside lists": (
        '{"s": 0, "rows": [["r", "Edot_inf"], [10, 2.22730006e-05]]}',
        "l=2 m=2 a=0.9", 1, "for gravitational waves",
    ),
    "a constant beside unnamed lists": (
        '{"n": 1, "rows": [[0.5, 0.464123]]}', f"{Q} --columns a,omega_re", 2, "n is both a column"
    ),
    "the tortoise coordinate": ("r* Edot_inf\n10 2.22730006e-05", "l=2 m=2 a=0.9", 2, "needs r"),
    "a starred spin": (f"a*,omega_re,omega_im\n{RIGHT}", Q, 0, "(1 pass)"),
    "a factor of omega alone": (
        "a,2M omega,tau\n0.5,0.928246052-0.171277670i,11.676945", Q, 0, "(2 pass)"
    ),
    "a unit in brackets": (
        "a,Re(omega),Im(omega) [1e-2]\n0.5,0.4641,-8.564", Q, 2, "not understood"
    ),
    "a logarithm": (
        "r,log10(F)\n10,-4.652", "l=2 m=2 a=0.9 --columns Edot_inf=log10(F)", 2, "not understood"
    ),
    "a charge of 0": (f"{HEAD},Q\n{RIGHT},0", Q, 0, "(1 pass)"),
    "the mass as a word": (f"{HEAD}\n{RIGHT}", f"{Q} M=1", 0, "(1 pass)"),
    "another mass as a word": (f"{HEAD}\n{RIGHT}", f"{Q} M=2", 1, "for mass=2"),
    "no such column": (DOUBLES, f"{Q} --where b>0.5", 2, "--where names 'b'"),
}  # fmt: skip


@pytest.mark.parametrize("name", TABLES)
def test_small_tables(cli, write, name):
    text, words, status, said = TABLES[name]
    write("t", text)
    done = cli(f"audit t {words}")
    assert done.status == status and said in done.out + done.err, done.out + done.err


def workbook(*rows):
    book = pytest.importorskip("openpyxl").Workbook()
    for row in rows:
        book.active.append(row)
    book.save("t.xlsx")


def test_a_sheet_is_read_past_its_stated_size(cli):
    workbook(HEAD.split(","), RIGHT.split(","), [0.7, 1, -1])
    with zipfile.ZipFile("t.xlsx") as old, zipfile.ZipFile("stale.xlsx", "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b'ref="A1:C3"', b'ref="A1:C2"'))
    assert "(1 pass, 1 wrong)" in cli(f"audit stale.xlsx {Q}").out


def test_a_formula_without_a_result_is_named(cli):
    workbook(HEAD.split(","), RIGHT.split(","), [0.7, "=1+1", "=2+2"])
    done = cli(f"audit t.xlsx {Q}")
    assert done.status == 2 and "the formula '=1+1' has no saved result" in done.err


def test_a_row_of_units_is_passed_over_and_said_to_be(cli):
    workbook(HEAD.split(","), ["M", "1/M", "1/M"], RIGHT.split(","))
    done = cli(f"audit t.xlsx {Q}")
    assert done.status == 0 and "Passed over: line 2, 'M 1/M 1/M'" in done.out


def test_the_x_of_a_struct_is_its_real_part(cli):
    table = pytest.importorskip("pyarrow").table(
        {"a": [0.5], "omega": [{"y": -0.085638835, "x": 0.464123026}]}
    )
    pytest.importorskip("pyarrow.parquet").write_table(table, "t.parquet")
    assert cli(f"audit t.parquet {Q}").status == 0


def test_a_text_variable_of_matlab_is_ignored(cli):
    from scipy.io import savemat

    omega = numpy.array([0.464123026 - 0.085638835j, 0.532600244 - 0.080792873j])
    savemat("t.mat", {"a": [0.5, 0.7], "omega": omega, "note": "second run"})
    done = cli(f"audit t.mat {Q}")
    assert done.status == 0 and "not judged: note" in done.out


def test_one_file_outside_the_domain_stops_no_other(cli, write):
    for l in (0, 1):
        write(f"l{l}m1.dat", "a omega Z\n0.6 0.1 1.47271147e-4")
    done = cli("audit l{l}m{m}.dat s=0")
    assert done.status == 1 and "(1 no reference, 1 pass)" in done.out and "l0m1.dat" in done.out


def test_the_values_of_a_row_share_one_cause(cli, write):
    write("t", "a omega A\n0.3 0.341332926-0.089184550i 4.265931475-0.067366415i")
    assert cli(f"audit t {Q}").out.count("it is the value for m = -2") == 2


def test_the_reading_is_in_every_report_and_a_dry_run_computes_nothing(cli, write):
    write("t", f"{HEAD},<b>\n0.5,1.0000,1.0000,3")
    dry, done = cli(f"audit t {Q} --dry-run"), cli(f"audit t {Q} --out o")
    assert dry.status == 0 and done.out.startswith(dry.out) and "cases" not in dry.out
    (reading,) = done.report["reading"]
    assert [x["role"] for x in reading["columns"]] == ["parameter", "value", "value", "ignored"]
    assert (reading["rows"], reading["pin"]) == (1, "a,omega_re,omega_im,skip")
    assert reading["columns"][1]["requirement"] in Path("o/summary.md").read_text()
    page = Path("o/report.html").read_text()
    assert "&lt;b&gt;" in page and "--columns a,omega_re,omega_im,skip" in page


def test_a_long_wrong_table_is_advised_first_and_says_how_much_is_proved(cli):
    cli("table spheroidal_eigenvalue s=-2 l=2 m=2 c=0.02..1.2:0.02 --digits 10 --out t.csv")
    text = Path("t.csv").read_text()
    Path("t.csv").write_text(text.replace("spheroidal_eigenvalue_", "lambda_"))
    done = cli("audit t.csv --out o")
    assert done.out.index("explained by A, and not λ") < done.out.index("worst digits")
    proved = [case["id"] for case in done.cases if case["evidence"] == "enclosed"]
    assert f"proved for {len(proved)} of the 60 failed" in done.out and len(proved) < 60
    assert set(re.findall(r"(?m)^(spheroidal_eigenvalue s.*): wrong", done.out)) <= set(proved)
    assert "proved for every failed value" in cli("audit t.csv --prove").out
    advised = re.search(r"To declare that, run\n +kerrsp (.*) --out o (.*)", done.out)
    assert cli(advised[1], advised[2]).status == 0
    assert json.loads(Path("o/report.json").read_text())["advice"]
