"""Files written by earlier releases still open. The samples in stored/ are never rewritten."""

import json
import pickle
import shutil
from pathlib import Path

import pytest

import kerrsp

STORED = Path(__file__).with_name("stored")


def test_run(cli):
    Path("run").mkdir()
    shutil.copy(STORED / "run-1.jsonl", "run/run.jsonl")
    study = "tricomi_u a=1.5 b=2 z=3,4 --method contour --precision 20 --truncation 4,8"
    done = cli(f"converge {study} --out run")
    assert "2 of 2 tasks are saved" in done.err
    assert done.cases == json.loads((STORED / "report-1.json").read_text())["cases"]
    assert done.report["versions"] == {"kerrsp": "0.1.0 or 0.2.0"}
    lines = Path("run/run.jsonl").read_text().splitlines(keepends=True)
    Path("run/run.jsonl").write_text("".join(lines[:-1]))
    for _ in range(2):
        releases = cli(f"converge {study} --out run").report["versions"]["kerrsp"]
        assert releases == f"0.1.0 or 0.2.0, and {kerrsp.__version__}"


def test_run_of_an_adapter_is_kept_and_computed_again(cli, write):
    Path("run").mkdir()
    shutil.copy(STORED / "run-of-adapter-1.jsonl", "run/run.jsonl")
    done = cli("converge tricomi_u a=1 b=2 z=4 --precision 20,30 --adapter mpmath --out run")
    assert done.status == 0 and done.cases[0]["kerrsp"] == kerrsp.__version__
    kept = Path("run/run.earlier.jsonl").read_bytes()
    assert kept == (STORED / "run-of-adapter-1.jsonl").read_bytes()


def test_report(cli):
    assert cli("report", str(STORED / "report-1.json")).status == 0
    assert "PASS: 2 cases" in Path("report.html").read_text(encoding="utf-8")


def test_golden(cli, tmp_path):
    shutil.copy(STORED / "golden-1.jsonl", tmp_path / "weight.jsonl")
    assert cli("golden check --dir .").out.startswith("13 golden values are as they were written")


def test_baseline_and_known_failures(cli, write):
    adapter = "def tricomi_u(a, b, z):\n    return 1 / z + {}\n"
    command = "audit mine.py a=1 b=2 z=4 --workers 1"
    write("mine.py", adapter.format("1e-6"))
    assert (
        "1 as in the baseline" in cli(command, "--baseline", str(STORED / "baseline-1.jsonl")).out
    )
    assert "1 known failure" in cli(command, "--known", str(STORED / "known-1.toml")).out
    write("mine.py", adapter.format("1e-4"))
    assert cli(command, "--baseline", str(STORED / "baseline-1.jsonl")).status == 1


def test_study(cli):
    assert "PASS: 2 cases" in cli("converge --workers 1", str(STORED / "study-1.toml")).out


def test_table(cli):
    assert "PASS: 2 cases" in cli("audit --workers 1", str(STORED / "table-1.csv")).out


def test_golden_export(cli):
    assert "PASS: 3 cases" in cli("audit --workers 1", str(STORED / "golden-export-1.csv")).out
    assert cli("golden export weight --out .").status == 0
    head = Path("weight.csv").read_text().splitlines()[:4]
    assert head == (STORED / "golden-export-1.csv").read_text().splitlines()
    Path("weight.csv").write_text("my own results\n")
    assert "is not overwritten" in cli("golden export --out .").err


def pickled(release):
    return pickle.loads((STORED / f"objects-{release}.pickle").read_bytes())


@pytest.mark.parametrize("release", ["0.3.0", "0.4.0"])
def test_pickles(release):
    saved = pickled(release)
    omega = saved["function"](s=-2, l=2, m=2, n=0, a=0.7, digits=12)
    assert saved["value"] == saved["array"][1:][0] == omega and saved["array"].shape == (2,)
    assert saved["plain"] == saved["plain_array"][1] == 2 * omega
    assert saved["labelled"]["Q"].digits == 12 and saved["modes"].evidence == "enclosed"
    assert saved["operator"].moments(2)[1] == saved["eigenfunction"].f(0) == 1
    assert saved["heun"].gram().shape == saved["canonical"].matrix().shape == (3, 3)
    assert isinstance(saved["error"], kerrsp.AccuracyError)


def test_pickles_of_ringdown():
    saved = pickled("0.4.0")
    assert str(saved["ringdown"].amplitudes(saved["ringdown_modes"])[0]) == "0.0876596+0.0817660i"
    assert str(saved["ringdown_of_function"].amplitudes([(2, 0)])[0]) == "0.0957596-0.0828581i"
    assert float(saved["signal"].error) == 3e-6 and saved["slice"] == [saved["value"]]
    assert saved["bound"] == kerrsp.bound_state(l=1, m=1, n=0, a=0.9, mu=0.1, digits=8)


def test_a_baseline_of_values_that_were_not_judged(cli):
    table = str(STORED.with_name("inputs") / "empty_cells.csv")
    done = cli("audit", table, "a=0.9", "r=10", "--baseline", str(STORED / "baseline-2.jsonl"))
    assert done.status == 0 and "12 as in the baseline" in done.out
