"""Files written by earlier releases still open. The samples in stored/ are never rewritten."""

import json
import shutil
from pathlib import Path

from kerrsp.validation import golden

STORED = Path(__file__).with_name("stored")


def test_run(cli):
    Path("run").mkdir()
    shutil.copy(STORED / "run-1.jsonl", "run/run.jsonl")
    study = "tricomi_u a=1.5 b=2 z=3,4 --method contour --precision 20 --truncation 4,8"
    done = cli(f"converge {study} --out run")
    assert "2 of 2 tasks are saved" in done.err
    assert done.cases == json.loads((STORED / "report-1.json").read_text())["cases"]


def test_report(cli):
    assert cli("report", str(STORED / "report-1.json")).status == 0
    assert "PASS: 2 cases" in Path("report.html").read_text(encoding="utf-8")


def test_golden(tmp_path):
    shutil.copy(STORED / "golden-1.jsonl", tmp_path / "weight.jsonl")
    assert len(golden.load(tmp_path, "weight")) == 13
