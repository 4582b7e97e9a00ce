"""`kerrsp.check` and `kerrsp.study` are the commands, for things that are in memory."""

import json
import os
import subprocess
import sys
import threading
import time
import types
from pathlib import Path

import mpmath
import numpy
import pandas
import pytest

import kerrsp

MODE = {"s": -2, "l": 2, "m": 2, "n": 0}
#: U(1, 2, z) = 1/z.
POINTS = {"a": 1, "b": 2, "z": [3, 5, 7]}
COLUMNS = {"a": [0.5, 0.7], "omega_re": [0.464123, 0.532601], "omega_im": [-0.085639, -0.080893]}


def verdicts(report):
    return [case["verdict"] for case in report.cases]


def tricomi_u(a, b, z):
    return 1 / z


@pytest.mark.parametrize(
    "table",
    [
        COLUMNS,
        {name: numpy.array(column) for name, column in COLUMNS.items()},
        pandas.DataFrame(COLUMNS),
        pandas.DataFrame(COLUMNS).set_index("a"),
        pandas.DataFrame(COLUMNS).to_records(index=False),
        pandas.DataFrame(COLUMNS).to_dict("records"),
        {"a": ["0.5", "0.7"], "omega": [0.464123 - 0.085639j, mpmath.mpc(0.532601, -0.080893)]},
    ],
    ids=lambda table: type(table).__name__,
)
def test_a_table_in_memory_has_the_verdicts_of_its_file(cli, no_pages, table):
    pandas.DataFrame(COLUMNS).to_csv("t.csv", index=False)
    saved = cli("audit t.csv s=-2 l=2 m=2 n=0 --out o").cases
    report = kerrsp.check(table, **MODE)
    assert verdicts(report) == ["pass", "short"] and not report and not report.passed
    for ours, theirs in zip(report.cases, saved, strict=True):
        assert all(ours[key] == theirs[key] for key in ("id", "digits", "required", "reference"))
    assert verdicts(eval(report.cases[1]["reproduce"])) == ["short"]


def test_a_file_has_the_cases_of_the_command(cli, no_pages):
    pandas.DataFrame(COLUMNS).rename(columns={"a": "rot"}).to_csv("t.csv", index=False)
    saved = cli("audit t.csv s=-2 l=2 m=2 n=0 --columns a=rot --require 3.5 --out o").cases
    assert kerrsp.check(Path("t.csv"), **MODE, columns={"a": "rot"}, require=3.5).cases == saved


def test_no_digit_of_a_long_number_is_lost():
    with mpmath.workdps(40):
        table = {"z": [3, 7], "tricomi_u": [1 / mpmath.mpf(3), 1 / mpmath.mpf(7) + 1e-30]}
    assert verdicts(kerrsp.check(table, a=1, b=2)) == ["pass", "short"]
    ours = kerrsp.omega(**MODE, a=[0.1, 0.2], digits=30)
    assert kerrsp.check({"a": [0.1, 0.2], "omega": ours}, **MODE, require=29).passed


@pytest.mark.parametrize(
    ("value", "result"),
    [
        (0.532600 - 0.080793j, "PASS"),
        (0.532700 - 0.080793j, "INCOMPLETE"),
        (0.532600 - 0.080900j, "INCOMPLETE"),
    ],
)
def test_a_float_gains_nothing_by_losing_its_zeros(value, result):
    table = {"a": [0.5, 0.7, 0.9], "omega": [0.464123 - 0.085639j, value, 0.671614 - 0.064869j]}
    assert kerrsp.check(table, **MODE).result == result


def test_rows_with_no_headings_and_a_named_quantity():
    rows = numpy.array([[3, 1 / 3], [7, 1 / 7]])
    assert kerrsp.check(rows, a=1, b=2, columns="z,value", quantity="tricomi_u").passed


def module():
    code = types.ModuleType("solver")
    code.tricomi_u, code.DIGITS = tricomi_u, 14
    return code


@pytest.mark.parametrize(
    ("code", "options"),
    [
        (tricomi_u, {}),
        (lambda a, b, z: 1 / z, {"quantity": "tricomi_u"}),
        ({"tricomi_u": lambda a, b, z: 1 / z, "DIGITS": 14}, {}),
        ([tricomi_u], {"isolate": False}),
        (module(), {"workers": 1}),
    ],
)
def test_code_in_memory(code, options):
    assert verdicts(kerrsp.check(code, **POINTS, **options)) == ["pass"] * 3


def test_a_closure_that_no_pickle_could_hold_crashes_and_hangs_for_one_case_each():
    lock, errors = threading.Lock(), {7: 1e-6}

    def tricomi_u(a, b, z):
        with lock:
            print("working")
            if z == 3:
                os.abort()
            time.sleep(60 if z == 5 else 0)
            return 1 / z + errors.get(z, 0)

    report = kerrsp.check(tricomi_u, a=1, b=2, z=[3, 5, 7, 9], timeout=1)
    assert verdicts(report) == ["crashed", "timed out", "short", "pass"]
    errors.clear()
    assert eval(report.cases[2]["reproduce"]).passed


def test_a_call_that_reproduces_names_the_users_own_variable():
    def make(error):
        def tricomi_u(a, b, z):
            return 1 / z + error

        return tricomi_u

    rough = make(1e-6)
    series = pandas.Series([0.3333, 0.2600], pandas.Index([3, 4], name="z"), name="tricomi_u")
    of_code = kerrsp.check(rough, **POINTS).cases[0]["reproduce"]
    of_table = kerrsp.check(series, a=1, b=2).cases[1]["reproduce"]
    assert not eval(of_code).passed and not eval(of_table).passed
    assert of_code.startswith("kerrsp.check(rough,") and of_table.startswith("kerrsp.check(series,")


def test_the_advice_is_a_call_that_passes():
    def omega(s, l, m, n, a):
        return 2 * complex(kerrsp.omega(s=s, l=l, m=m, n=n, a=a, digits=16))

    (advice,) = (x for x in str(kerrsp.check(omega, **MODE, a=[0, 0.5])).splitlines() if "2M-" in x)
    assert eval(advice).passed


def test_a_report_is_saved_shown_and_gated(tmp_path, cli):
    def code(a, b, z):
        raise ValueError("<b>no</b>") if z == 3 else NotImplementedError

    report = kerrsp.check(code, quantity="tricomi_u", **POINTS)
    report.save("o")
    report.save("o")
    assert json.loads(Path("o/report.json").read_text())["cases"] == report.cases
    assert str(report).endswith("2 not judged") and report.result == "FAIL"
    page = report._repr_html_()
    assert "&lt;b&gt;no" in page and "<html" not in page and "\nbody {" not in page
    assert list(report.to_pandas()["z"]) == [3, 5, 7] and len(pandas.DataFrame(report.cases)) == 3
    assert kerrsp.check(tricomi_u, **POINTS, save_baseline="b").passed
    worse = kerrsp.check({"tricomi_u": lambda a, b, z: 1 / z + 1e-12}, a=1, b=2, z=3, baseline="b")
    assert [case["gate"] for case in worse.cases] == ["lost digits"]


@pytest.mark.parametrize(
    ("target", "options", "words"),
    [
        (COLUMNS, MODE | {"requires": 3}, "did you mean require"),
        (COLUMNS | {"a": [0.5]}, MODE, "the lengths of"),
        (COLUMNS, {}, "omega needs s, l, m, n"),
        ({}, MODE, "no rows"),
        ([[1, 2], [3]], MODE, "different lengths"),
        (lambda a, b, z: 1, {}, "not named after a quantity"),
        (tricomi_u, {"scheduler": "nowhere"}, "cannot reach code in memory"),
        (tricomi_u, {"columns": "a"}, "are for tables"),
        (7, {}, "has no function"),
        ({"tricomi_u": tricomi_u, "seperation": tricomi_u}, POINTS, "did you mean separation"),
        ({"tricomi_u": tricomi_u, "A": tricomi_u}, POINTS, "'A' is no quantity"),
        ([tricomi_u, tricomi_u], POINTS, "two of the functions have one name"),
    ],
)
def test_bad_input_is_refused(target, options, words):
    with pytest.raises(kerrsp.InputError, match=words):
        kerrsp.check(target, **options)


def test_a_study_is_the_command(cli, no_pages):
    saved = cli("converge tricomi_u a=0.5 b=1.25 z=2 --precision 16,32 --out o").cases
    report = kerrsp.study("tricomi_u", a=0.5, b=1.25, z=2, precision=[16, 32])
    digits = [[x["digits"] for x in cases[0]["points"]] for cases in (report.cases, saved)]
    assert report.passed and digits[0] == digits[1] and not Path("kerrsp-runs").exists()
    assert "short of precision" in str(report) and report.cases[0]["message"] in str(report)


def test_a_study_of_a_function_and_of_a_table():
    def tricomi_u(a, b, z, truncation):
        return (1 + 0.5**truncation) / z

    sizes = [4, 8, 16, 32]
    of_code = kerrsp.study(tricomi_u, a=1, b=2, z=3, truncation=sizes)
    table = {"N": sizes, "tricomi_u": [tricomi_u(1, 2, 3, size) for size in sizes]}
    of_table = kerrsp.study(table, a=1, b=2, z=3)
    for report in (of_code, of_table, eval(of_code.cases[0]["reproduce"])):
        assert [x["digits"] for x in report.cases[0]["points"]] == [1.2, 2.4, 4.8, 9.6]


def test_a_script_needs_no_guard_and_is_run_once(tmp_path):
    (tmp_path / "script.py").write_text(
        "import kerrsp\nprint('start')\n"
        "print(kerrsp.check({'tricomi_u': lambda a, b, z: 1 / z}, a=1, b=2, z=[3, 5]).result)"
    )
    done = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True)
    assert done.stdout.split() == [b"start", b"PASS"], done.stderr
