"""Exit status 0 means that every value of a table was judged, or that the user accepted it."""

import json
import re
import shlex
import shutil
from pathlib import Path

import pytest

import kerrsp

pytestmark = pytest.mark.usefixtures("in_process")
INPUTS = Path(__file__).parents[2] / "inputs"
MODE = "s=-2 l=2 m=2 n=0"
SIGNAL = "s=-2 m=2 a=0.7 j=2 f=[1] slicing=minimal"
RIGHT = "0.7,0.5326002436,-0.0807928732\n"
#: For each reason: a table in which other values pass, and the words that it needs.
TABLES = {
    "empty": ((INPUTS / "empty_cells.csv").read_text(), "a=0.9 r=10"),
    "input-limited": ("z,tricomi_u\n3,0.333333\n3.142,0.318310\n", "a=1 b=2"),
    "no-reference": (f"a,omega_re,omega_im\n{RIGHT}1,1.0000000000,-0.0000000001\n", MODE),
    "no-precision": ("z,tricomi_u\n0.25,4\n0.252,4\n", "a=1 b=2"),
    "too-small": ("z,tricomi_u\n3,0.3333\n4,0.2500\n1e6,0.0000\n", "a=1 b=2"),
    "ignored": (f"a,omega_re,omega_im,mixing_re\n{RIGHT[:-1]},0.99\n", MODE),
}


@pytest.mark.parametrize("reason", TABLES)
def test_a_value_that_is_not_judged(cli, no_pages, reason):
    text, words = TABLES[reason]
    Path("t").write_text(text)
    done = cli(f"audit t {words} --out o")
    assert (done.status, done.report["result"], done.report["passed"]) == (1, "INCOMPLETE", False)
    assert done.out.splitlines()[-1].startswith("INCOMPLETE: ")
    assert 'failures="1"' in Path("o/junit.xml").read_text()
    (accepting,) = re.findall(r"^  kerrsp (audit .* --(?:allow|inputs) .*)", done.out, re.MULTILINE)
    assert accepting.endswith("--inputs rounded" if reason == "input-limited" else reason)
    assert cli("", *shlex.split(accepting)).status == 0
    assert cli(f"audit t {words} --save-baseline b").out.splitlines()[-1].startswith("SAVED: ")
    assert cli(f"audit t {words} --baseline b").status == 0


def test_the_pages_say_so(cli):
    Path("t").write_text(TABLES["empty"][0])
    cli("audit t a=0.9 r=10 --out o")
    cli("report o o --out both")
    for page in ("o/report.html", "o/summary.md", "both/report.html"):
        text = Path(page).read_text()
        assert "INCOMPLETE: " in text and "--allow empty" in text and "PASS" not in text


@pytest.mark.parametrize("options", ["", "--allow empty"])
def test_a_baseline_accepts_no_newly_empty_cell(cli, options):
    text, words = TABLES["empty"]
    Path("t").write_text(text)
    cli(f"audit t {words} --save-baseline b")
    Path("t").write_text(re.sub(r"3,3,.*", "3,3,,", text))
    assert "FAIL: 2 of" in cli(f"audit t {words} --baseline b {options}").out


def test_both_readings_of_a_rounded_input_are_given(cli):
    text, words = TABLES["input-limited"]
    Path("t").write_text(text)
    out = cli(f"audit t {words}").out
    assert "if z is rounded" in out and "if z is exact, it has only 3.8 right digits" in out


@pytest.mark.thorough
def test_both_readings_of_a_rounded_spin_are_given(cli):
    out = cli("audit", str(INPUTS / "exact_spin.dat"), *MODE.split()).out
    assert "if a is rounded" in out and "if a is exact, it has only 3.1 right digits" in out


@pytest.mark.parametrize(("word", "result"), [("rounded", "PASS: 2"), ("exact", "FAIL: 1 of 2")])
def test_one_option_settles_whether_inputs_are_exact(cli, word, result):
    text, words = TABLES["input-limited"]
    Path("t").write_text(text)
    assert result in cli(f"audit t {words} --inputs {word}").out


def test_rounded_inputs_excuse_only_what_they_can_cause(cli):
    Path("t").write_text("r Edot_inf\n2.7183 5.97122012e-03\n3.1416 3.49147438e-03\n")
    assert "(1 pass, 1 short)" in cli("audit t l=2 m=2 a=0.9 --inputs rounded").out


@pytest.mark.parametrize("options", ["", "--require 6"])
def test_a_tail_is_not_passed_for_being_small(cli, options):
    shutil.copy(INPUTS / "invented_tail.csv", "invented")
    Path("zeros").write_text("t,psi_re,psi_im\n200,0.000000,0.000000\n300,0.000000,0.000000\n")
    for name in ("invented", "zeros"):
        done = cli(f"audit {name} {SIGNAL} {options}")
        assert done.status == 1 and "(2 too small)" in done.out
        assert "count against the signal's peak" in done.out
    Path("right").write_text("t,psi_re,psi_im\n200,5.78e-9,8.65e-9\n")
    assert cli(f"audit right {SIGNAL} {options}").status == 0


def test_a_rightly_rounded_figure_is_not_too_small(cli):
    Path("t").write_text("z,tricomi_u\n3,0.333\n4,0.250\n1200,0.001\n")
    assert cli("audit t a=1 b=2").status == 0


@pytest.mark.parametrize("cell", ["n/a", "N/A", "-", "failed"])
@pytest.mark.parametrize("width", [2, 3])
def test_a_first_row_is_read_as_any_other(cli, cell, width):
    rows = [["a", "omega_re", "omega_im"], [cell, "0.9999999999", "-0.08"], RIGHT[:-1].split(",")]
    errors = []
    for order in ((0, 1, 2), (0, 2, 1)):
        Path("t.csv").write_text("".join(",".join(rows[k][:width]) + "\n" for k in order))
        done = cli(f"audit t.csv {MODE}")
        assert done.status == 2
        errors.append(re.sub(r"line \d", "", done.err))
    assert errors[0] == errors[1]


def harmonics(places):
    values = kerrsp.spheroidal_harmonic(s=-2, l=3, m=2, c=0.5, u=places, digits=12)
    rows = [{"u": u, "S": f"{-3 * float(x):.10f}"} for u, x in zip(places, values, strict=True)]
    Path("t.json").write_text(json.dumps(rows))
    return "audit t.json s=-2 l=3 m=2 c=0.5 --convention free-normalisation"


def test_the_largest_value_fixes_a_harmonics_normalisation(cli, no_pages):
    done = cli(harmonics([-0.9999, -0.5, 1, 0.25]) + " --out o")
    assert [case["verdict"] for case in done.cases] == ["pass", "pass", "anchor", "pass"]
    assert done.cases[1]["required"] > 8


def test_a_lone_value_with_a_free_normalisation_is_not_judged(cli):
    assert "INCOMPLETE: no case was checked (1 no reference)" in cli(harmonics([0.5])).out


def test_a_code_may_normalise_its_harmonics_freely(cli, write):
    write(
        "mine.py",
        """
        import kerrsp
        def spheroidal_harmonic(s, l, m, c, u):
            return (l + 1j) * kerrsp.spheroidal_harmonic(s=s, l=l, m=m, c=c, u=u, digits=14)
        def spheroidal_harmonic_derivative(s, l, m, c, u):
            return kerrsp.spheroidal_harmonic_derivative(s=s, l=l, m=m, c=c, u=u, digits=14)
        """,
    )
    done = cli("audit mine.py s=0 l=1 m=0 c=0.5 u=0.25,1 --convention free-normalisation")
    assert "(2 pass, 2 wrong)" in done.out


def test_a_convention_acts_or_is_refused(cli, write):
    Path("t").write_text(f"a,omega_re,omega_im\n{RIGHT}")
    write("mine.py", "def omega(s, l, m, n, a): return 1")
    write("own.py", "CONVENTIONS = ['toolkit']\ndef omega(s, l, m, n, a): return 1")
    for words in (f"t {MODE} --convention toolkit", "mine.py --convention toolkit", "own.py"):
        done = cli(f"audit {words}")
        assert done.status == 2 and "toolkit does not act on omega" in done.err
