"""The runner: the same results everywhere, and resuming after every kind of stop."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from kerrsp import InputError
from kerrsp.runs import runner
from kerrsp.runs.journal import Journal

STUDY = "converge tricomi_u a=1.5 b=0.25 z=1..150 --method contour --precision 16,32"


def results(report):
    def untimed(x):
        return x | {"seconds": 0}

    return [untimed(case) | {"points": [*map(untimed, case["points"])]} for case in report["cases"]]


def saved(folder):
    path = Path(folder, "run.jsonl")
    return path.read_bytes().splitlines(keepends=True)[1:] if path.exists() else []


def start(line):
    command = [sys.executable, "-m", "kerrsp", *line.split()]
    return subprocess.Popen(
        command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, start_new_session=True
    )


def wait_for(condition):
    for _ in range(6000):
        if condition():
            return
        time.sleep(0.01)
    pytest.fail("it never happened")


def group_is_gone(process):
    states = subprocess.run(
        ["ps", "-o", "stat=", "-g", str(process.pid)], capture_output=True, text=True
    )
    return all(state.startswith("Z") for state in states.stdout.split())


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    folder = tmp_path_factory.mktemp("alone")
    assert start(f"{STUDY} --workers 1 --out {folder}").wait() == 0
    return results(json.loads((folder / "report.json").read_text()))


@pytest.mark.parametrize("stop", ["Ctrl-C", "kill -9"])
def test_resume(cli, no_pages, expected, stop):
    process = start(f"{STUDY} --workers 2 --out run")
    wait_for(lambda: len(saved("run")) > 10)
    os.killpg(process.pid, signal.SIGINT) if stop == "Ctrl-C" else process.kill()
    assert process.wait() == (130 if stop == "Ctrl-C" else -9)
    wait_for(lambda: group_is_gone(process))
    before = saved("run")
    assert len(before) < 150
    with open("run/run.jsonl", "ab") as stream:
        stream.write(b'[149,{"id":"torn')
    assert results(cli(f"{STUDY} --out run").report) == expected
    after = saved("run")
    assert (after[: len(before)], len(after)) == (before, 150)


def test_other_settings_are_refused(cli):
    small = "converge tricomi_u a=1 b=2 --out run"
    assert cli(f"{small} z=3").status == 0
    before = saved("run")
    for change in ("z=4", "z=3 --precision 20,40", "z=3 --method contour"):
        done = cli(f"{small} {change}")
        assert (done.status, "other settings" in done.err) == (2, True)
    assert "already saved" in cli(f"{small} z=3.0").out
    assert saved("run") == before
    assert cli(f"{small} z=4 --restart").status == 0


def test_damaged_result_is_reported(cli):
    command = "converge tricomi_u a=1 b=2 z=3 --out run"
    cli(command)
    path = Path("run/run.jsonl")
    path.write_text(path.read_text().replace('"verdict"', '"verdigt"'))
    assert "line 2: Object missing required field `verdict`" in cli(command).err


def test_default_folder_resumes(cli):
    assert "resuming" not in cli("converge tricomi_u a=1 b=2 z=3").err
    assert "resuming" in cli("converge tricomi_u a=1 b=2 z=3").err


@pytest.mark.thorough
def test_table_audit_resumes(cli, write):
    write("t.dat", "z tricomi_u\n" + "".join(f"{z} {1 / z:.9e}\n" for z in range(1, 6001)))
    command = "audit t.dat a=1 b=2 --out run"
    process = start(command)
    wait_for(lambda: len(saved("run")) > 10)
    process.kill()
    process.wait()
    done = cli(command)
    assert ("resuming" in done.err, done.report["verdicts"]) == (True, {"pass": 6000})


def test_a_task_that_kills_its_worker_fails_alone(tmp_path):
    tasks = ["[1]", "__import__('os')._exit(1)", "1 / 0", *(f"[{k}]" for k in range(20))]
    job = runner.Job("", eval, tasks, len(tasks), lambda _, why: [why])
    with runner.finished(job, runner.Pool(2)) as journal:
        found = [result[0] for result in journal]
    assert found == [1, runner.LOST, "ZeroDivisionError('division by zero')", *range(20)]


def test_two_runs_cannot_share_a_journal(tmp_path):
    with Journal(tmp_path / "run.jsonl", {}, 1), pytest.raises(InputError, match="another run"):
        Journal(tmp_path / "run.jsonl", {}, 1, restart=True)


def test_another_file_is_not_taken_for_a_journal(write):
    path = write("run.jsonl", "my notes")
    with pytest.raises(InputError):
        Journal(path, {}, 1)
    assert path.read_text() == "my notes"


@pytest.mark.thorough
def test_cluster_with_a_lost_worker(cli, expected):
    """A real scheduler and two worker processes, on loopback."""
    from distributed import LocalCluster

    settings = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    with LocalCluster(n_workers=2, threads_per_worker=1, **settings) as cluster:
        process = start(f"{STUDY} --scheduler {cluster.scheduler_address} --out run")
        wait_for(lambda: len(saved("run")) > 5)
        os.kill(next(iter(cluster.workers.values())).pid, signal.SIGKILL)
        assert process.wait(120) == 0
    assert results(json.loads(Path("run/report.json").read_text())) == expected
    assert len(saved("run")) == 150
