"""When kerrsp itself fails, it says so: nothing passes, and no other code is blamed."""

import os
import subprocess
import sys

import pytest

pytestmark = pytest.mark.usefixtures("in_process", "no_pages")


def fault(*_, **__):
    raise RuntimeError("a fault of ours")


@pytest.mark.parametrize(
    ("command", "broken"),
    [
        ("audit mine.py a=1 b=2 z=4", "kerrsp.audit.code_audit.Call.run"),
        ("audit mine.csv quantity=tricomi_u", "kerrsp.audit.table_audit.Portion.run"),
        ("converge tricomi_u a=1 b=2 z=4", "kerrsp.converge.study.Study.run"),
    ],
)
def test_a_lost_task_is_an_error(cli, write, monkeypatch, command, broken):
    write("mine.py", "def tricomi_u(a, b, z): return 1 / z")
    write("mine.csv", "a,b,z,value\n1,2,4,0.250000\n")
    monkeypatch.setattr(broken, fault)
    done = cli(f"{command} --out out")
    assert (done.status, done.report["verdicts"]) == (1, {"error": 1})
    assert "a fault of ours" in done.cases[0]["message"]


def test_a_lost_part_of_a_proof_leaves_no_certificate(cli, monkeypatch, tmp_path):
    monkeypatch.setattr("kerrsp.census.certifying._work", fault)
    done = cli("certify s=-2 l=2 m=2 n=0 a=0..0.1 --out proof.json")
    assert (done.status, "a fault of ours" in done.err) == (1, True)
    assert not (tmp_path / "proof.json").exists()


def test_a_closed_pipe_ends_quietly():
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "kerrsp", "list"]
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (1, b"")
