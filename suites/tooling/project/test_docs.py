"""Every example in the README and the docs runs, and prints what the page shows.

A `console` block is run and compared, a `pycon` block is a doctest, and a block with `file=NAME` is
saved first. `sh` blocks install the project or start tox, so they are only checked against tox.ini.
"""

import configparser
import doctest
import os
import re
import runpy
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
import yaml

from kerrsp.audit.guides.cases import golden_cases
from kerrsp.validation.run import suites

ROOT = Path(__file__).parents[3]
PAGES = [
    *sorted(ROOT.glob("*.md")),
    *sorted((ROOT / "docs").rglob("*.md")),
    ROOT / "reports" / "README.md",
    ROOT / "reports" / "benchmarks.md",
]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
LOOPBACK = {"host": "127.0.0.1", "dashboard_address": None}
#: Stand-ins for SLURM, which run the job on this machine.
SLURM = {
    "sbatch": 'cp "$1" job.sh; '
    'bash -c "set -m; bash job.sh >/dev/null 2>&1 & echo Submitted batch job \\$!"',
    "scancel": 'kill -- "-$1"',
}


def read(page):
    return page.read_text(encoding="utf-8")


@pytest.fixture
def shell(tmp_path):
    """Run a command as a reader would, in an empty folder."""
    (tools := tmp_path / ".tools").mkdir()
    for name, script in SLURM.items():
        (tools / name).write_text(f"#!/bin/bash\n{script}\n")
        (tools / name).chmod(0o755)
    environment = {key: value for key, value in os.environ.items() if not key.startswith("PYTEST_")}
    environment |= {
        "PATH": os.pathsep.join([str(tools), str(Path(sys.executable).parent), os.environ["PATH"]]),
        "PYTHONUNBUFFERED": "1",
        "DASK_JOBQUEUE__SLURM__SCHEDULER_OPTIONS": repr(LOOPBACK),
    }

    def run(command):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "encoding": "utf-8"}
        return subprocess.run(
            ["bash", "-c", command], cwd=tmp_path, env=environment, timeout=300, **pipes
        )

    return run


def run_console(shell, body):
    for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", body, re.MULTILINE):
        done = shell(command)
        statuses = (
            (1, 2)
            if shown.startswith("kerrsp: ")
            else (int("FAIL:" in shown or "INCOMPLETE:" in shown),)
        )
        assert done.returncode in statuses, f"{command}\n{done.stdout}"
        assert "Traceback" not in done.stdout
        printed = " ".join(done.stdout.split())
        pattern = ".*".join(re.escape(" ".join(part.split())) for part in shown.split("..."))
        assert re.fullmatch(pattern, printed), f"{command}\n{done.stdout}"


#: The examples of these pages take 10 to 30 s each, so plain tox leaves them to `tox -e tests`.
LONG = "leaver ringdown labels formats validation tabulate converge grids clouds fluxes search"
EXAMPLES = [
    pytest.param(page, marks=[pytest.mark.thorough] * (page.stem in LONG.split())) for page in PAGES
]


@pytest.mark.parametrize("page", EXAMPLES, ids=lambda page: str(page.relative_to(ROOT)))
def test_examples(page, shell, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names, tox = {}, configparser.ConfigParser()
    tox.read(ROOT / "tox.ini")
    for kind, file, body in re.findall(
        r"^```(\w+)(?: file=(\S+))?\n(.*?)^```", read(page), re.M | re.S
    ):
        if file:
            (tmp_path / file).write_text(body, encoding="utf-8")
        elif kind == "console":
            run_console(shell, body)
        elif kind == "pycon":
            test = doctest.DocTestParser().get_doctest(body, names, page.name, str(page), 0)
            assert doctest.DocTestRunner(optionflags=FLAGS).run(test, clear_globs=False).failed == 0
            names = test.globs
        elif kind == "yaml":
            (step,) = yaml.safe_load(body)
            assert shell("kerrsp audit {target} {arguments}".format(**step["with"])).returncode == 0
        elif kind == "sh":
            assert all(
                tox.has_section(f"testenv:{name}") for name in re.findall(r"tox -e (\w+)", body)
            )
        else:
            assert kind == "text"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", read(page)):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", read(target), re.MULTILINE)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_commands_hold_no_comment(page):
    """zsh takes a pasted # for an argument."""
    for kind, body in re.findall(r"^```(sh|console)\n(.*?)^```", read(page), re.M | re.S):
        commands = [x for x in body.splitlines() if kind == "sh" or x.startswith("$ ")]
        assert not [x for x in commands if re.search(r"(^|\s)#", x)]


def test_the_slim_install_asks_for_what_the_package_does():
    project = tomllib.loads(read(ROOT / "pyproject.toml"))["project"]
    slim = [x for x in read(ROOT / "requirements-slim.txt").splitlines() if x[0] != "#"]
    assert slim and set(slim) < set(project["dependencies"])


def test_pages_keep_up_with_the_code():
    table = runpy.run_path(str(Path(__file__).parents[1] / "quantity_table.py"))
    assert table["rewritten"]() == read(table["PAGE"])
    assert table["for_editors"]() == read(table["STUB"])
    assert all(f"`{name}`" in read(ROOT / "docs" / "validation.md") for name in suites())
    assert f"{len(golden_cases()):,} golden values" in read(ROOT / "README.md")
