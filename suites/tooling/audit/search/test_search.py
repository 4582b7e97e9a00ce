"""A search finds planted faults, explains them, and is the same through every doorway."""

import json
import re
import runpy
import sys
from pathlib import Path
from random import Random

import pytest

import kerrsp

POWER = runpy.run_path(str(Path(__file__).parents[3] / "long" / "power.py"))
#: U(a, a + 1, z) = z^-a, so this code is right for 1 ≤ a ≤ 3 and b = a + 1 alone.
POWERS = """
DOMAIN = {"tricomi_u": ["a=1 b=2 z=1..100", "a=2 b=3 z=1..100"]}

def tricomi_u(a, b, z):
    assert b == a + 1 and 1 <= z <= 100
    return z**-a * (1 + 1e-6 * (a == 2 and z > 70))
"""


def found(results, word):
    return [case for case in results.cases if case.get("found") == word]


def check(code, **options):
    return kerrsp.check(code, isolate=False, **options)


@pytest.mark.parametrize("fault", ["tiny_c", "corner", "ridge"])
@pytest.mark.sampled(1)
def test_a_planted_fault_is_found(fault):
    assert check(POWER[fault](Random(1)), search=1000).result == "FAIL"


@pytest.mark.thorough
def test_a_slip_to_the_next_overtone_is_found_and_named():
    results = kerrsp.check(POWER["slip"](Random(1)), search=400)
    (simplest,) = found(results, "simplest")
    assert "overtone" in simplest["diagnosis"] and simplest["parameters"]["l"] == "2"


def test_a_group_is_shrunk_proved_and_described(tmp_path):
    code = POWER["angular"](lambda s, l, m, c: 1e-6 * (l >= 9 and c < -6))
    results = check(code, search=500, out=tmp_path)
    (simplest,) = found(results, "simplest")
    assert simplest["id"] == "spheroidal_eigenvalue s=0 l=9 m=0 c=-7"
    assert simplest["evidence"] == "enclosed"
    assert re.search(r"only for l ≥ 9 and c [<≤] -6[.,]", simplest["shared"])
    assert simplest["shared"] in repr(results)
    assert (tmp_path / "plots" / "spheroidal_eigenvalue-against-two.pdf").stat().st_size
    assert "only for l ≥ 9" in (tmp_path / "summary.md").read_text()
    assert check(code, case=simplest["id"]).result == "FAIL"


@pytest.mark.thorough
def test_separate_faults_are_separate_groups():
    def error(s, l, m, c):
        assert not (l == 12 and m == 12)
        return 1e-6 * (c > 12 or 0 < abs(c) < 1e-3)

    simplest = found(check(POWER["angular"](error), search=500), "simplest")
    assert sorted(case["verdict"] for case in simplest) == ["crashed", "short", "short"]
    sizes = sorted(abs(float(x["parameters"]["c"])) for x in simplest if x["verdict"] == "short")
    assert sizes[0] < 1e-3 and sizes[1] > 12


def test_a_pass_says_how_many_and_from_where(cli, write, in_process):
    write("solver.py", POWERS)
    done = cli("audit solver.py --search 60 z=0.5..50")
    assert done.status == 0
    assert "Searched 60 cases with the seed 0: 42 were drawn" in done.out
    assert "from a=1 b=2 z=1..50, or a=2 b=3 z=1..50" in done.out


def test_a_seed_gives_the_same_cases_for_any_workers(cli, write, no_pages):
    write("solver.py", POWERS)
    runs = [
        cli(f"audit solver.py --search 80 --seed {seed} --workers {workers} --out o").cases
        for seed, workers in [(3, 1), (3, 2), (4, 1)]
    ]
    first, second, other = ([(x["id"], x["digits"]) for x in cases] for cases in runs)
    assert first == second != other


def test_on_a_cluster(cli, write, no_pages):
    distributed = pytest.importorskip("distributed")
    write("solver.py", POWERS)
    settings = {"n_workers": 1, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(threads_per_worker=1, **settings) as cluster:
        there = cli(f"audit solver.py --search 30 --scheduler {cluster.scheduler_address} --out o")
    here = cli("audit solver.py --search 30 --out o")
    assert [x["id"] for x in there.cases] == [x["id"] for x in here.cases]


def test_a_baseline_holds_what_was_found(cli, write, in_process):
    write("solver.py", POWERS)
    assert cli("audit solver.py --search 80 --save-baseline b.jsonl").status == 0
    saved = [json.loads(line) for line in Path("b.jsonl").read_text().splitlines()[1:]]
    assert {"id": "tricomi_u a=2 b=3 z=100", "verdict": "short", "digits": 6.0} in saved
    assert cli("audit solver.py --baseline b.jsonl").status == 0
    assert cli("audit solver.py --search 80 --baseline b.jsonl").status == 0
    write("worse.py", POWERS.replace("1e-6", "1e-4"))
    assert "lost digits" in cli("audit worse.py --baseline b.jsonl").out


def test_in_pytest(pytester):
    pytester.makepyfile(solver=POWERS)
    failed = pytester.runpytest("--kerrsp-adapter=solver.py", "--kerrsp-search=60")
    failed.assert_outcomes(failed=1)
    failed.stdout.fnmatch_lines(["*the simplest of*only for z > 70*", "FAIL: *"])
    pytester.makeini(
        "[pytest]\nkerrsp_adapter = solver.py\nkerrsp_search = 20\nkerrsp_parameters = z=1..50"
    )
    passed = pytester.runpytest("kerrsp::solver.py::search")
    assert passed.ret == 0
    passed.stdout.fnmatch_lines(["Searched 20 cases*", "PASS: 20 cases*"])


def test_a_program_declares_its_domain(cli, write, in_process):
    lines = "QUANTITIES tricomi_u", "DOMAIN tricomi_u a=1 b=2 z=1..9", "ready"
    answers = "for x in sys.stdin: print(1 / float(x.split()[5]), flush=True)"
    write("p.py", f"import sys\nprint(*{lines}, sep='\\n', flush=True)\n{answers}")
    done = cli("audit", f"exec:{sys.executable} p.py", "--search", "20")
    assert done.status == 0 and "from a=1 b=2 z=1..9" in done.out


def test_no_audit_asks_outside_the_domain(cli, write, in_process):
    write("solver.py", POWERS)
    done = cli("audit solver.py a=1,3 b=2 z=4")
    assert done.status == 0 and "outside the DOMAIN: a=1 b=2 z=1..100 or" in done.out


def test_declined_cases_are_drawn_again():
    def tricomi_u(a, b, z):
        if z < 8:
            raise NotImplementedError
        return 1 / z

    words = {"a": 1, "b": 2, "z": "1..10", "search": 30}
    results = check(tricomi_u, **words)
    assert len(results.cases) == 30 and "the code declined" in repr(results)
    assert check(tricomi_u, strict=True, **words).result == "FAIL"
    assert not check(tricomi_u, **words | {"z": "1..7"}).passed


def test_a_convention_is_advised():
    def spheroidal_eigenvalue(s, l, m, c):
        return POWER["eigenvalue"](s, l, m, c) + c * c - 2 * m * c

    results = check(spheroidal_eigenvalue, search=40, c="1..5")
    assert "convention='lambda'" in repr(results)


@pytest.mark.parametrize(
    ("domain", "words", "message"),
    [
        ("[]", "", "must be a dict"),
        ("{'omega': ''}", "", "no such function"),
        ("{'tricomi_u': 'w=1'}", "", "has no parameter 'w'"),
        ("{'tricomi_u': 'z=1..1e9'}", "", "limited to"),
        ("{'tricomi_u [x]': ''}", "", "VARIANTS"),
        ("{'tricomi_u': 'z=1..2'}", "z=3..4", "do not meet its DOMAIN"),
        ("{}", "l=2", "is drawn with 'l'"),
        ("{}", "--seed -1", "seed must be"),
        ("{}", "--search 0", "search must be"),
    ],
)
def test_bad_input(cli, write, domain, words, message):
    write("solver.py", f"DOMAIN = {domain}\ndef tricomi_u(a, b, z): return 1")
    done = cli(f"audit solver.py --search 5 {words}")
    assert done.status == 2 and message in done.err


def test_a_table_cannot_be_searched(cli, write):
    write("t.csv", "a,b,z,tricomi_u\n1,2,4,0.25\n")
    assert "for a code" in cli("audit t.csv --search 5").err
    assert "goes with --search" in cli("audit scipy --seed 0").err


def test_a_search_asks_the_standard_cases_too():
    def tricomi_u(a, b, z):
        return kerrsp.tricomi_u(a, b, z, digits=12) * (z != 1000)

    results = check(tricomi_u, search=3, a="1..2", b="2..3", z="1..1000")
    assert results.result == "FAIL" and "Also asked" in repr(results)


def test_nothing_that_is_given_is_shut_out_in_silence(cli, write, in_process):
    write("solver.py", POWERS)
    assert "cuts z=0.5..50 short" in cli("audit solver.py --search 4 z=0.5..50").out
    assert "cuts" not in cli("audit solver.py --search 4 z=2..50").out
    assert "give both its ends" in cli("audit solver.py --search 4 z=5000..inf").err
    write("halves.py", 'DOMAIN = {"omega": "s=-2..2"}\ndef omega(s, l, m, n, a): return 0')
    assert "the DOMAIN has none" in cli("audit halves.py --covers half-integer").err


def test_a_code_that_fails_only_the_first_time_does_not_pass():
    asked = set()

    def tricomi_u(a, b, z):
        is_new = z not in asked
        asked.add(z)
        return (1 + 1e-3 * (is_new and z > 95)) / z

    results = check(tricomi_u, a=1, b=2, z="1..100", search=30)
    (simplest,) = found(results, "simplest")
    assert results.result == "FAIL" and simplest["ok"] is False
    assert "did not fail when asked again" in simplest["message"]
