"""Audit every built-in peer, and publish one report. Usage: peers.py FOLDER

A peer's failures are findings, not failures of this script. It fails only if an audit cannot run.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

from kerrsp.audit.peers import NAMES
from kerrsp.report import model, page


def main(folder):
    reports = []
    with tempfile.TemporaryDirectory() as scratch:
        for name in NAMES:
            command = [sys.executable, "-m", "kerrsp", "audit", name, "--out", name]
            if subprocess.run(command, cwd=scratch).returncode not in (0, 1):
                sys.exit(f"the audit of {name} could not run")
            reports.append(model.load(Path(scratch, name, "report.json")))
    page.write_pages(reports, Path(folder))
    for name, report in zip(NAMES, reports, strict=True):
        report.write_json(Path(folder, f"{name}.json"))


if __name__ == "__main__":
    main(*sys.argv[1:])
