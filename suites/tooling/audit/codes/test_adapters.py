"""Adapters: isolation, gating and the pytest plugin. Every audited code here is our own mock."""

import json
import pickle
from pathlib import Path

import pytest

from kerrsp.audit.codes import peers

#: U(1, 2, z) = 1/z, with a fault at each of some z.
MOCK = """
    import ctypes, os, sys, time, mpmath
    NAME, VERSION, DIGITS = "mock", "1.2", 12

    def tricomi_u(a, b, z):
        print("noise", flush=True)
        if z == 2: ctypes.string_at(0)
        if z == 3: time.sleep(600)
        if z == 4: raise ValueError("<b>boom</b>")
        if z == 5: raise NotImplementedError("not for me")
        if z == 6: mpmath.mp.dps = 3
        if z == 7: return mpmath.mpf(1) / 7
        if z == 8: return float("nan")
        if z == 9: return (1 + 2e-8) / 9
        if z == 10: sys.exit(0)
        if z == 11: return None
        if z == 12: return input()
        return (1 + float(os.environ.get("BIAS", 0))) / z
"""


def cases(*zs):
    return [word for z in zs for word in ("--case", f"tricomi_u a=1 b=2 z={z}")]


def test_each_fault_costs_one_case(cli, write):
    write("mock.py", MOCK)
    done = cli("audit mock.py --timeout 1 --workers 1 --out out", *cases(*range(1, 14)))
    assert [case["verdict"] for case in done.cases] == [
        *("pass", "crashed", "timed out", "crashed", "unsupported", "pass", "pass"),
        *("wrong", "short", "crashed", "crashed", "crashed", "pass"),
    ]
    assert "Segmentation fault" in done.cases[1]["message"]
    assert (done.status, done.report["versions"]["mock"], done.cases[8]["digits"]) == (
        1,
        "1.2",
        7.6,
    )
    assert "noise" not in done.out.splitlines()


def test_module_and_object(cli, write):
    write("mine.py", "class Code:\n    def tricomi_u(self, a, b, z): return 1 / z\n")
    for spec in ("mine:Code", "mine.py:Code"):
        assert cli(f"audit {spec} a=1 b=2 z=3").status == 0


def test_rounding_of_inputs_is_not_blamed(cli, write):
    """U(-1, b, z) = z - b, which is exact for the doubles that the code receives."""
    write("mine.py", "DIGITS = 14\ndef tricomi_u(a, b, z): return z - b\n")
    done = cli("audit mine.py a=-1 b=0.1 z=0.1000000001 --out out")
    assert done.status == 0
    assert "rounded to binary" in done.cases[0]["message"]


def test_case_that_we_cannot_compute_is_not_blamed(cli, write):
    write("mine.py", "def tricomi_u(a, b, z): return 1 / z\n")
    done = cli("audit mine.py --out out", *cases(0, 1))
    assert (done.status, done.report["verdicts"]) == (1, {"no reference": 1, "pass": 1})
    assert [case["ok"] for case in done.cases] == [None, True]


def test_high_precision_inputs_and_conventions(cli, write):
    write(
        "mine.py",
        """
        import kerrsp
        DIGITS, INPUTS, CONVENTIONS = 40, "mpmath", ["n-from-1", "2M-spin"]

        def omega(s, l, m, n, a, digits):
            return kerrsp.omega(s=s, l=l, m=m, n=n - 1, a=2 * a, digits=digits + 1).to_mpmath()
        """,
    )
    done = cli("audit mine.py l=3 m=2 a=0.7,0.99 --out out")
    assert (done.status, len(done.cases), done.cases[0]["required"]) == (0, 2, 40)


def test_free_normalisation(cli, write):
    write(
        "mine.py",
        """
        import kerrsp
        def radial_up(**case): return case["omega"] * complex(kerrsp.radial_up(**case, digits=16))
        """,
    )
    assert "constant normalisation" in cli("audit mine.py l=3").out
    assert cli("audit mine.py l=3 --convention free-normalisation").status == 0


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("def omgea(): pass", "no function named after a quantity"),
        ("def omega(:", "SyntaxError"),
        ("import no_such_module", "no_such_module"),
        ("import os; os._exit(3)", "exit status 3"),
        ("CONVENTIONS = ['lamda']\ndef omega(): pass", "did you mean lambda"),
    ],
)
def test_broken_adapter(cli, write, source, words):
    write("mine.py", source)
    done = cli("audit mine.py")
    assert (done.status, done.err.count("\n")) == (2, 1)
    assert words in done.err


def test_missing_peer_gets_the_install_command(cli, write, monkeypatch, tmp_path):
    write("pykerr.py", "raise ModuleNotFoundError('absent', name='pykerr')")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    assert "pip install pykerr" in cli("audit pykerr").err


@pytest.mark.parametrize("name", ["mpmath", "scipy"])
def test_built_in_adapter_on_an_easy_case(cli, name):
    assert name in peers.NAMES
    assert cli(f"audit {name} a=0.5 b=1.5 z=2").status == 0


@pytest.mark.thorough
def test_baseline(cli, write, monkeypatch):
    write("mock.py", MOCK)
    gated = "audit mock.py --workers 1 --out out --baseline base.jsonl"
    assert cli("audit mock.py --save-baseline base.jsonl", *cases(1, 9)).status == 0
    assert cli(gated, *cases(1, 9)).status == 0
    assert cli(gated, *cases(1, 8)).cases[1]["gate"] == "new failure"
    monkeypatch.setenv("BIAS", "1e-13")
    done = cli(gated, *cases(1))
    assert (done.status, done.cases[0]["verdict"], done.cases[0]["gate"]) == (
        1,
        "pass",
        "lost digits",
    )
    write("mock.py", "def tricomi_u(a, b, z): return 1 / z")
    assert cli(gated, *cases(9)).cases[0]["gate"] == "fixed"
    assert "tricomi_u a=1 b=2 z=9" in [case["id"] for case in cli(gated).cases]
    assert cli("audit mock.py --save-baseline mock.py").status == 2


def test_stored_baseline_opens(cli, write):
    write("mock.py", MOCK)
    head = {"format": "kerrsp-baseline", "version": 1, "title": "Audit of mock 1.2"}
    line = '\n{"id": "tricomi_u a=1 b=2 z=9", "verdict": "short", "digits": 7.6}'
    write("base.jsonl", json.dumps(head) + line)
    assert cli("audit mock.py --baseline base.jsonl", *cases(9)).status == 0
    write("base.jsonl", json.dumps(head | {"version": 3}) + line)
    assert "upgrade" in cli("audit mock.py --baseline base.jsonl").err


def test_known_failures(cli, write):
    write("mock.py", MOCK)
    write(
        "known.toml",
        """
        version = 1
        [[known]]
        case = "tricomi_u z=9.0"
        reason = "series cut short"
        [[known]]
        case = "tricomi_u z=1"
        reason = "was broken"
        """,
    )
    done = cli("audit mock.py --known known.toml --out out", *cases(9, 1))
    assert (done.status, [case["gate"] for case in done.cases]) == (0, ["known failure", "fixed"])
    assert "was broken" in done.out
    assert cli("audit mock.py --known known.toml", *cases(9, 8)).status == 1
    write("known.toml", '[[known]]\ncase = "tricomi_u z=9"\nreason = "série"\n', "cp1252")
    assert "known: série" in cli("audit mock.py --known known.toml", *cases(9)).out
    write("known.toml", '[[known]]\ncase = "tricomi_u z=9"\n')
    assert "reason" in cli("audit mock.py --known known.toml").err


def test_a_known_failure_needs_every_one_of_its_words(cli, write):
    write("mock.py", MOCK)
    for words, status in ("a=1 z=9", 0), ("a=1 z=8", 1), ("a=2 z=9", 1):
        write("known.toml", f'[[known]]\ncase = "tricomi_u {words}"\nreason = "why"\n')
        assert cli("audit mock.py --known known.toml", *cases(9)).status == status


def test_pytest_plugin(pytester):
    pytester.makepyfile(
        mine="""
        import kerrsp
        def tricomi_u(a, b, z):
            if z.imag: raise NotImplementedError
            return 0 if z in (156, 1000) else kerrsp.tricomi_u(a=a, b=b, z=z, digits=16)
        """,
        test_own="def test_own(): assert 1 + 1 == 2",
    )
    known = '[[known]]\ncase = "tricomi_u z={}"\nreason = "why"\n'
    Path("known.toml").write_text(known.format(156) + known.format(10))
    pytester.runpytest_subprocess().assert_outcomes(passed=1)
    pytester.makeini("[pytest]\nkerrsp_adapter = mine.py\nkerrsp_known = known.toml")
    result = pytester.runpytest_subprocess()
    result.assert_outcomes(passed=20, failed=1, xfailed=1, skipped=4)
    result.stdout.fnmatch_lines(["*kerrsp audit*--case*z=1000*", "*fixed*z=10"])
    pytester.runpytest_subprocess("-k", "473", "-n2").assert_outcomes(xfailed=1)


def test_qnm_is_judged_as_it_recommends(cli, monkeypatch, tmp_path):
    monkeypatch.setenv("QNMCACHEDIR", str(tmp_path))
    Path("data").mkdir()
    Path("data/s-2_l2_m2_n1.pickle").write_bytes(pickle.dumps("a cache that must not be read"))
    done = cli("audit qnm s=-2 l=2 m=2 n=1 a=0.999 --quantity omega --workers 1 --out out")
    recommended, bare = done.cases
    assert (done.status, recommended["verdict"], bare["verdict"]) == (0, "pass", "comparison")
    assert recommended["digits"] > 9
    assert bare["id"].endswith("[defaults]")


@pytest.mark.parametrize(("least", "verdict"), [("r >= 10", "pass"), ("r == 16", "unsupported")])
def test_a_free_normalisation_is_fixed_where_the_code_answers(cli, write, least, verdict):
    write(
        "far.py",
        f"""
        import kerrsp
        CONVENTIONS = ["free-normalisation"]

        def radial_in(s, l, m, a, omega, r):
            if not {least}:
                raise NotImplementedError
            return 3 * complex(kerrsp.radial_in(s=s, l=l, m=m, a=a, omega=omega, r=r, digits=16))
        """,
    )
    assert f"(1 {verdict})" in cli("audit far.py s=-2 l=2 m=2 a=0.5 omega=0.5 r=16").out


def test_zero_is_no_fault_at_the_double_nearest_a_zero(cli, write):
    write("zero.py", "def spheroidal_harmonic(s, l, m, c, theta): return 0.0")
    command = "audit zero.py s=-2 l=2 m=2 c=0.5 theta="
    assert "(1 input-limited)" in cli(command + "3.141592653589793").out
    assert "(1 wrong)" in cli(command + "3.14159").out


def test_each_named_quantity_takes_the_words_that_it_needs(cli, write):
    write(
        "two.py",
        "def spheroidal_eigenvalue(s, l, m, c): return 1\n"
        "def spheroidal_harmonic(s, l, m, c, u): return 7",
    )
    named = "--quantity spheroidal_eigenvalue --quantity spheroidal_harmonic"
    assert "2 of 2 cases" in cli(f"audit two.py s=-2 l=2 m=2 c=0.5 u=0.1 {named}").out


def test_each_kind_of_failure_is_shown_before_the_rest_are_folded(cli, write):
    write(
        "mine.py",
        """
        def tricomi_u(a, b, z):
            return {2: 0.5000001, 3: 7.0}[z]
        """,
    )
    done = cli("audit mine.py a=1 b=2 z=2..40 --workers 1")
    assert all(x in done.out for x in ("z=2: short", "z=3: wrong", "z=4: crashed"))
    assert "29 more failures (29 crashed)" in done.out
