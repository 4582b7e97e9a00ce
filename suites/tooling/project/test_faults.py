"""The long sensitivity run stays runnable: each fault still applies to the source."""

import runpy
import tomllib
from pathlib import Path

import pytest

import kerrsp

FOLDER = Path(__file__).parents[2] / "sensitivity"
FAULTS = runpy.run_path(str(FOLDER / "planted.py"))["FAULTS"]


@pytest.mark.parametrize(("kind", "name", "file", "old", "new"), FAULTS, ids=[f[1] for f in FAULTS])
def test_fault_applies(kind, name, file, old, new):
    source = (Path(kerrsp.__file__).parent / file).read_text(encoding="utf-8")
    assert source.count(old) == 1
    compile(source.replace(old, new), file, "exec")


def test_each_labelled_survivor_is_a_mutation_that_can_be_drawn(monkeypatch):
    monkeypatch.syspath_prepend(FOLDER)
    mutate = runpy.run_path(str(FOLDER / "mutate.py"))
    drawn = {x.name for folders in mutate["DRAWN"] for x in mutate["mutations"](folders)}
    assert tomllib.loads((FOLDER / "survivors.toml").read_text(encoding="utf-8")).keys() <= drawn
