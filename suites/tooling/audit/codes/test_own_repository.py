"""A solver in a repository of its own is gated, by pytest and by the command.

`tox -e slim` runs this file with only the packages of requirements-slim.txt.
"""

import os
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest

SOLVER = "import mpmath\n\ndef u(a, b, z):\n    return mpmath.hyperu(a, b, z) * (1 + {})\n"
ADAPTER = """
from my_solver import u

def tricomi_u(a, b, z):
    if abs(b) > 10:
        raise NotImplementedError
    return u(a, b, z)
"""


@pytest.fixture
def run(tmp_path):
    environment = {k: x for k, x in os.environ.items() if not k.startswith(("PYTEST", "PYTHONP"))}

    def command(line, folder="."):
        name, *words = line.split()
        program = [Path(sys.executable).with_name(name), *words]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "encoding": "utf-8"}
        done = subprocess.run(program, cwd=tmp_path / folder, env=environment, **pipes)
        assert "Traceback" not in done.stdout, done.stdout
        return done

    return command


def repository(root, home, error=0):
    for name, text in {
        "pyproject.toml": '[tool.pytest.ini_options]\nkerrsp_adapter = ["tests/adapter.py"]\n'
        + (f'pythonpath = ["{home}"]\n' if home != "." else ""),
        f"{home}/my_solver/__init__.py": SOLVER.format(error),
        "tests/adapter.py": ADAPTER,
    }.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text)


@pytest.mark.parametrize("home", [".", "src", "lib/python"])
def test_an_adapter_imports_its_own_package(run, tmp_path, home):
    for error, status in ((0, 0), (1e-6, 1)):
        repository(tmp_path, home, error)
        for line in ("pytest -q", "kerrsp audit tests/adapter.py --workers 1"):
            done = run(line)
            assert done.returncode == status, done.stdout
            assert ("short" if status else "pass") in done.stdout
    assert run("kerrsp audit adapter.py a=1 b=3 z=4 --require 5", "tests").returncode == 0


@pytest.mark.skipif(bool(find_spec("matplotlib")), reason="it is for tox -e slim")
def test_whatever_needs_a_missing_package_says_which(run, tmp_path):
    repository(tmp_path, ".")
    (tmp_path / "t.mat").write_bytes(b"MATLAB 5.0 MAT-file")
    mode = "s=-2 l=2 m=2 n=0 a=0.7"
    for line, status, package in [
        ("audit tests/adapter.py --out audit", 0, "matplotlib"),
        (f"converge omega {mode} --precision 16,24", 0, "matplotlib"),
        ("report audit --out both", 0, "matplotlib"),
        ("figures", 2, "matplotlib"),
        ("modes s=-2 l=2 m=2 a=0 re=0.3..0.4 im=-0.1..-0.05 --plot m.png", 2, "matplotlib"),
        ("validate", 2, "hypothesis qnm scipy"),
        ("ledger", 2, "hypothesis qnm scipy"),
        ("bench", 2, "gmpy2"),
        ("audit qnm", 2, "qnm"),
        (f"audit t.mat {mode}", 2, "scipy"),
        (f"table omega {mode} --out t.h5", 2, "h5py"),
        (f"eval moment {mode} p=2 --method spiral --digits 8", 2, "scipy"),
        (f"table omega {mode} --scheduler 127.0.0.1:1", 2, '"dask'),
    ]:
        done = run(f"kerrsp {line}")
        assert done.returncode == status and f"pip install {package}" in done.stdout, done.stdout
    assert {"junit.xml", "summary.md", "report.html"} <= set(os.listdir(tmp_path / "audit"))
    assert run("kerrsp golden export --out golden").returncode == 0
    assert run("kerrsp table omega s=-2 l=2 m=2 n=0 a=0..0.5:0.005 --digits 8").returncode == 0
