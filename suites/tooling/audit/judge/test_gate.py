"""pytest and the command are one audit, and a solver with any planted fault fails its gate."""

import json
import shlex
from pathlib import Path

import pytest

from kerrsp.audit.codes import process

pytestmark = pytest.mark.usefixtures("in_process", "no_pages")
#: U(1, 2, z) = 1/z. U has no value at z = 0.
CODE = """
DIGITS = 10

def tricomi_u(a, b, z):
    if (a, b) != (1, 2) or z in {declined}:
        raise NotImplementedError
    return (1 + {errors}.get(z, 0)) / (z or 1)
{more}
"""
OTHER = "def heunc(q, alpha, gamma, delta, epsilon, z): raise NotImplementedError"
WORKS = "def heunc(q, alpha, gamma, delta, epsilon, z): return 1 if z == 0 else NotImplemented"
AT_ZERO = "--case='heunc q=1 alpha=1 gamma=2 delta=3 epsilon=1 z=0'"
GRID = "--parameters='a=1 b=2 z=3,4'"
WITH_ZERO = "--parameters='a=1 b=2 z=0,3,4'"
KNOWN = '[[known]]\ncase = "tricomi_u z={}"\nreason = "why"\n'


def code(errors=None, declined=(), more=""):
    Path("mine.py").write_text(CODE.format(errors=errors or {}, declined=declined, more=more))
    process.shut_down()


@pytest.fixture
def both(cli, pytester, tmp_path, monkeypatch):
    """Run an audit both ways, check that they agree, and return the command's result."""
    monkeypatch.chdir(tmp_path)

    def run(options=""):
        flags = shlex.split(options)
        words = [x for flag in flags for x in _for_the_command(flag)]
        done = cli("audit mine.py --out by-command", *words)
        plugin = [flag.replace("--", "--kerrsp-", 1) for flag in flags]
        result = pytester.runpytest("--kerrsp-adapter=mine.py", "--kerrsp-out=by-pytest", *plugin)
        report = json.loads(Path("by-pytest/report.json").read_text())
        assert result.ret == done.status, result.stdout.str()
        assert _essence(report) == _essence(done.report)
        assert done.out.splitlines()[-1] in result.outlines
        assert all(note.splitlines()[0] in result.outlines for note in report["notes"])
        return done

    return run


def _for_the_command(flag):
    name, _, words = flag.partition("=")
    return words.split() if name == "--parameters" else [flag]


def _essence(report):
    cases = [{k: x for k, x in case.items() if k != "seconds"} for case in report["cases"]]
    notes = [note.splitlines()[0] for note in report["notes"]]
    return report["result"], cases, notes, report["advice"].partition("\n")[0]


def rulings(done):
    return {case["gate"] for case in done.cases if "gate" in case}


@pytest.mark.parametrize(
    ("before", "after", "ruling", "status"),
    [
        ({}, {}, None, 0),
        ({}, {"errors": {3: 1e-6}}, "new failure", 1),
        ({}, {"declined": (3,)}, "new failure", 1),
        ({}, {"errors": {3: 1e-12}}, "lost digits", 1),
        ({"errors": {3: 1e-6}}, {"errors": {3: 1e-4}}, "lost digits", 1),
        ({"errors": {3: 1e-6}}, {"errors": {3: 1e-6}}, "as in the baseline", 0),
        ({"errors": {3: 1e-6}}, {}, "fixed", 0),
        ({"errors": {3: 1e-6}}, {"declined": (3,)}, "new failure", 1),
        ({"errors": {3: 1}}, {"declined": (3,)}, "not comparable", 0),
    ],
)
def test_a_baseline_from_a_users_own_grid(both, before, after, ruling, status):
    code(**before)
    saved = both(f"{GRID} --save-baseline=b")
    assert (saved.status, "FAIL" in saved.out) == (0, False)
    assert rulings(saved) == ({"saved"} if before else set())
    code(**after)
    done = both("--baseline=b")
    assert (rulings(done), done.status) == ({ruling} - {None}, status)


@pytest.mark.parametrize(
    ("state", "options", "ruling", "result"),
    [
        ({"errors": {3: 1e-6}}, GRID, None, "FAIL"),
        ({"errors": {3: 1e-6}}, f"{GRID} --require=5", None, "PASS"),
        ({"errors": {3: 1e-6}}, f"{GRID} --absolute=1e-6", None, "PASS"),
        ({"errors": {3: 1, 4: 1}}, GRID, None, "FAIL"),
        ({"errors": {3: 1, 4: 1}}, f"{GRID} --scale=2", None, "PASS"),
        ({}, f"{GRID} --convention=swapped", None, "FAIL"),
        ({"errors": {3: 1e-6}}, f"{GRID} --known=3.toml", "known failure", "PASS"),
        ({}, f"{GRID} --known=3.toml", "fixed", "PASS"),
        ({"declined": (3,)}, GRID, None, "PASS"),
        ({"declined": (3,)}, f"{GRID} --strict", "not judged", "FAIL"),
        ({"declined": (3, 4)}, GRID, None, "FAIL"),
        ({}, WITH_ZERO, None, "INCOMPLETE"),
        ({}, f"{WITH_ZERO} --allow=no-reference", "allowed", "PASS"),
        ({}, f"{WITH_ZERO} --allow=empty", None, "INCOMPLETE"),
        ({}, f"{WITH_ZERO} --known=0.toml", "known failure", "PASS"),
        ({}, f"{WITH_ZERO} --save-baseline=b", "saved", "SAVED"),
        ({"more": WORKS}, AT_ZERO, None, "PASS"),
        ({"more": OTHER}, "--quantity=heunc", None, "FAIL"),
    ],
)
def test_every_option(both, state, options, ruling, result):
    code(**state)
    for z in (0, 3):
        Path(f"{z}.toml").write_text(KNOWN.format(z))
    done = both(options)
    assert (rulings(done), done.report["result"]) == ({ruling} - {None}, result)
    assert done.status == (result in ("FAIL", "INCOMPLETE"))


@pytest.mark.parametrize("options", ["", "--parameters=z=0,3"])
def test_a_function_that_has_gone_fails(both, options):
    code(more=WORKS)
    assert both(f"{AT_ZERO} --case='tricomi_u a=1 b=2 z=3' --save-baseline=b").status == 0
    assert both(f"--baseline=b {options}").status == 0
    code()
    assert both(f"--baseline=b {options}").report["verdicts"]["missing"] == 1


@pytest.mark.parametrize(
    ("words", "is_run"),
    [
        ("test_own.py --kerrsp-adapter=mine.py", True),
        ("test_own.py::test_own --kerrsp-adapter=mine.py", True),
        ("test_own.py --kerrsp-require=8 -o kerrsp_adapter=mine.py", True),
        ("-o kerrsp_adapter=mine.py -o testpaths=test_own.py", True),
        ("test_own.py -o kerrsp_adapter=mine.py", False),
    ],
)
def test_an_audit_that_an_option_asks_for_is_run(pytester, words, is_run):
    code({3: 1})
    pytester.makepyfile(test_own="def test_own(): assert 1 + 1 == 2")
    pytester.makeini("[pytest]\nkerrsp_parameters = a=1 b=2 z=3,4")
    pytester.runpytest(*words.split()).assert_outcomes(passed=1 + is_run, failed=int(is_run))


def test_pytest_does_not_pass_without_the_audit_that_was_asked_for(pytester):
    code()
    pytester.makepyfile(test_own="def test_own(): assert 1 + 1 == 2")
    result = pytester.runpytest("--kerrsp-adapter=mine.py", "-k", "own")
    assert result.ret == 1 and "no case of mine.py was run" in result.stdout.str()
    assert pytester.runpytest("--kerrsp-require=8").ret == pytest.ExitCode.USAGE_ERROR
    part = ["--kerrsp-adapter=mine.py", "--kerrsp-parameters=a=1 b=2 z=3,4"]
    part.append("kerrsp::mine.py::tricomi_u[a=1,b=2,z=3]")
    assert pytester.runpytest(*part).ret == 0
    assert pytester.runpytest(*part, "--kerrsp-save-baseline=b").ret == 1
    assert not Path("b").exists()


#: A small solver, right for the fundamental modes at |a| ≤ 0.7, with a place for each fault.
SOLVER = """
import kerrsp
DIGITS, CONVENTIONS = 8, ["negative-m-mirror"]
FAULT = {fault!r}

def omega(s, l, m, n, a):
    if (s, n) != (-2, 0) or l > 4 or abs(a) not in (0.5, 0.69):
        raise NotImplementedError
    a = abs(a) if FAULT == "abs(a)" else a
    value = complex(kerrsp.omega(s=s, l=l, m=abs(m), n=n, a=a, digits=12, prove=False))
    value *= 1.01 if FAULT == f"({{l}},{{m}},0)" else 1
    return -value.conjugate() if m < 0 else value

def greybody(s, l, m, a, omega):
    value = kerrsp.greybody(s=s, l=l, m=m, a=a, omega=omega, digits=12)
    return 7 if FAULT == "greybody" else value

def in_incidence(s, l, m, a, omega):
    if abs(omega) > 0.6:
        raise NotImplementedError
    omega = omega.conjugate() if FAULT == "quadrant" and omega.real < 0 < omega.imag else omega
    return kerrsp.in_incidence(s=s, l=l, m=m, a=a, omega=omega, digits=12)

if FAULT == "gone":
    del greybody
if FAULT == "misspelt":
    def seperation(s, l, m, n, a): return 7
"""
FAULTS = ["abs(a)", "(3,3,0)", "(4,4,0)", "greybody", "quadrant", "gone", "misspelt"]


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.sampled(4)
def test_a_planted_fault_fails_the_gate(cli, both, fault):
    Path("mine.py").write_text(SOLVER.format(fault=None))
    assert cli("audit mine.py --save-baseline b").out.splitlines()[-1].startswith("PASS")
    Path("mine.py").write_text(SOLVER.format(fault=fault))
    process.shut_down()
    assert both("--baseline=b").status == 1


def test_a_convention_does_not_pass_for_a_retrograde_mode(cli):
    Path("mine.py").write_text(SOLVER.format(fault=None))
    done = cli("audit mine.py s=-2 l=2 m=-2,2 n=0 a=-0.5,0.5 --out o")
    regimes = [case["regime"] for case in done.cases]
    assert regimes == ["retrograde", "moderate spin"] * 2


def test_a_function_that_gets_no_case_is_named(cli):
    code(more="def seperation(s, l, m, n, a): 0\ndef omega(s, l, m, a, near): 0\ndef omegas(x): 0")
    done = cli("audit mine.py --case", "tricomi_u a=1 b=2 z=3", "--save-baseline", "b")
    assert done.status == 0
    done = cli("audit mine.py --baseline b --out o")
    ignored = {x["id"]: x["message"] for x in done.cases if x["verdict"] == "ignored"}
    assert done.report["result"] == "INCOMPLETE" and len(ignored) == 2
    assert "call it separation" in ignored["function seperation"]
    assert "s, l, m, n, a" in ignored["function omega"]


def test_saving_a_selection_keeps_the_other_cases(cli, write, in_process):
    write("u.py", "def tricomi_u(a, b, z): return 1 / z")
    assert cli("audit u.py a=1 b=2 z=3,4,5 --save-baseline b").status == 0
    assert "still holds 2 cases" in cli("audit u.py a=1 b=2 z=3 --save-baseline b").out
    write("u.py", "def tricomi_u(a, b, z): return 1 / z + (z == 5)")
    process.shut_down()
    assert "z=5: wrong, new failure" in cli("audit u.py a=1 b=2 --baseline b").out


def test_a_short_case_may_not_be_declined_later(cli, write, in_process):
    write("u.py", "def tricomi_u(a, b, z): return 1 / z + 1e-9 * (z == 5)")
    assert "1 short" in cli("audit u.py a=1 b=2 z=4,5 --save-baseline b").out
    write("u.py", "def tricomi_u(a, b, z): return 1 / z if z < 5 else NotImplemented")
    process.shut_down()
    assert cli("audit u.py a=1 b=2 z=4,5 --baseline b").status == 1


def test_a_row_may_not_vanish_from_a_gated_table(cli, write):
    one_row = "s,l,m,n,a,omega_re,omega_im\n-2,2,2,0,0,0.37367168,-0.08896232\n"
    write("modes.csv", one_row + "-2,2,2,0,0.7,0.53260024,-0.08079287\n")
    assert cli("audit modes.csv --save-baseline base.jsonl").status == 0
    write("modes.csv", one_row)
    done = cli("audit modes.csv --baseline base.jsonl --out out")
    assert (done.status, [case["verdict"] for case in done.cases]) == (1, ["pass", "missing"])
