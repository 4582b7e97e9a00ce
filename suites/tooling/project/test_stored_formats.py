"""Files written by earlier releases still open. The samples in stored/ are never rewritten."""

import io
import json
import pickle
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import kerrsp

STORED = Path(__file__).parents[1] / "stored"


def test_run(cli):
    Path("run").mkdir()
    shutil.copy(STORED / "run-1.jsonl", "run/run.jsonl")
    study = "tricomi_u a=1.5 b=2 z=3,4 --method contour --precision 20 --truncation 4,8"
    done = cli(f"converge {study} --out run")
    assert "2 of 2 tasks are saved" in done.err
    saved = json.loads((STORED / "report-1.json").read_text())["cases"]
    assert all(x.items() <= y.items() for x, y in zip(saved, done.cases, strict=True))
    assert done.cases[0]["parameters"] == {"a": "1.5", "b": "2", "z": "3"}
    assert done.report["versions"] == {"kerrsp": "of an earlier release"}
    unfinished = "".join(Path("run/run.jsonl").read_text().splitlines(keepends=True)[:-1])
    Path("run/run.jsonl").write_text(unfinished)
    assert cli(f"converge {study} --out run").report["versions"]["kerrsp"] == kerrsp.__version__
    assert Path("run/run.earlier.jsonl").read_text() == unfinished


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


@pytest.mark.parametrize("place", ["cousins\nbound_state", "general\nheung", "modes\nomega"])
def test_a_pickled_function_of_an_earlier_release(place):
    name = place.split()[1]
    script = (
        f"import pickle; print(pickle.loads({f'ckerrsp.quantities.{place}{chr(10)}.'.encode()}))"
    )
    assert f"<function {name} " in subprocess.check_output(
        [sys.executable, "-c", script], text=True
    )


class OnlyPublic(pickle.Unpickler):
    def find_class(self, module, name):
        assert not module.startswith("kerrsp.")
        assert module != "kerrsp" or name in kerrsp.__all__
        return super().find_class(module, name)


def test_a_new_pickle_names_only_public_classes():
    saved = pickled("0.4.0")
    again = OnlyPublic(io.BytesIO(pickle.dumps(saved))).load()
    for name in ("value", "array", "plain", "modes", "signal", "bound", "ringdown_modes"):
        assert repr(again[name]) == repr(saved[name])
    assert again["array"][1].parameters == saved["array"][1].parameters
    assert again["operator"].moments(3) == saved["operator"].moments(3)
    assert again["eigenfunction"].eigenvalue() == saved["eigenfunction"].eigenvalue()
    for name in ("ringdown", "ringdown_of_function"):
        assert repr(again[name]) == repr(saved[name])
    assert again["ringdown"].amplitudes([(2, 0)]) == saved["ringdown"].amplitudes([(2, 0)])
    assert again["error"].allowed == saved["error"].allowed


def test_a_baseline_of_values_that_were_not_judged(cli):
    table = str(STORED.with_name("inputs") / "empty_cells.csv")
    done = cli("audit", table, "a=0.9", "r=10", "--baseline", str(STORED / "baseline-2.jsonl"))
    assert done.status == 0 and "12 as in the baseline" in done.out
