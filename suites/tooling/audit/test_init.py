"""`kerrsp init` writes a gate that works, and the action's steps run."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from kerrsp.audit.codes.adapter import Adapter
from kerrsp.quantities.catalogue import QUANTITIES

ROOT = Path(__file__).parents[3]
RIGHT = "return __import__('kerrsp').tricomi_u(a, b, z, digits=12)"


def connect(body):
    adapter = Path("kerrsp_adapter.py")
    text = adapter.read_text()
    adapter.write_text(text[: text.index("    raise NotImpl")] + f"    {body}\n")


def test_every_signature_is_right(cli):
    assert cli("init", *QUANTITIES).status == 0
    adapter = Adapter.load("kerrsp_adapter.py")
    assert adapter.functions == {name: x.required for name, x in QUANTITIES.items()}


def test_the_gate_passes_only_once_the_code_is_connected(cli, pytester):
    assert cli("init tricomi_u").status == 0
    assert pytester.runpytest().ret == 1
    connect(RIGHT)
    assert pytester.runpytest().ret == 0


def test_nothing_is_overwritten_or_hidden(cli, write):
    write("kerrsp_adapter.py", "mine")
    write("pyproject.toml", "[tool.pytest.ini_options]\n")
    done = cli("init omega")
    assert Path("kerrsp_adapter.py").read_text() == "mine" and "kept kerrsp_adapter.py" in done.out
    assert not Path("pytest.ini").exists() and 'kerrsp_adapter = ["kerrsp_adapter.py"]' in done.out
    assert "did you mean omega" in cli("init omga").err


@pytest.mark.parametrize(("body", "verdict"), [(RIGHT, "PASS"), ("return 1", "FAIL")])
def test_the_steps_of_the_action(cli, tmp_path, body, verdict):
    """Run each step but the install, which `tox -e slim` makes with the same two commands."""
    cli("init tricomi_u")
    connect(body)
    action = yaml.safe_load((ROOT / "action.yml").read_text())
    (job,) = yaml.safe_load(Path(".github/workflows/kerrsp.yml").read_text())["jobs"].values()
    inputs = {name: about.get("default") for name, about in action["inputs"].items()}
    inputs |= job["steps"][-1]["with"] | {"arguments": "--search 8 'z=1..5' a=1..2 b=1..2"}
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    statuses = []
    for step in action["runs"]["steps"][1:3]:
        given = {key: inputs[x.split(".")[1].split()[0]] for key, x in step["env"].items()}
        environment = os.environ | given | {"PATH": path, "GITHUB_STEP_SUMMARY": "job.md"}
        statuses.append(subprocess.run(["bash", "-ec", step["run"]], env=environment).returncode)
    assert statuses == [int(verdict == "FAIL"), 0]
    assert f"**{verdict}: " in Path("job.md").read_text()


@pytest.mark.skipif(not shutil.which("actionlint"), reason="actionlint is not installed")
def test_actionlint(cli):
    cli("init omega")
    Path("tools/kerrsp").mkdir(parents=True)
    shutil.copy(ROOT / "action.yml", "tools/kerrsp")
    shutil.copy(ROOT / ".github/workflows/tests.yml", ".github/workflows")
    Path(".git").mkdir()  # by which actionlint finds the repository, and so the action
    subprocess.run(["actionlint"], check=True)
