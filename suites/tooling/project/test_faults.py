"""The long sensitivity run stays runnable: each fault still applies to the source."""

import runpy
from pathlib import Path

import pytest

import kerrsp

FAULTS = runpy.run_path(str(Path(__file__).parents[2] / "sensitivity" / "planted.py"))["FAULTS"]


@pytest.mark.parametrize(("kind", "name", "file", "old", "new"), FAULTS, ids=[f[1] for f in FAULTS])
def test_fault_applies(kind, name, file, old, new):
    source = (Path(kerrsp.__file__).parent / file).read_text(encoding="utf-8")
    assert source.count(old) == 1
    compile(source.replace(old, new), file, "exec")
