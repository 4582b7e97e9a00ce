"""The planted faults, from faults/. Each replaces one `text` of a `file` in kerrsp/."""

import tomllib
from pathlib import Path
from typing import NamedTuple


class Fault(NamedTuple):
    kind: str
    name: str
    file: str
    text: str
    planted: str


FAULTS = []
for path in sorted(Path(__file__).with_name("faults").glob("*.toml")):
    FAULTS += [Fault(**entry) for entry in tomllib.loads(path.read_text("utf-8"))["fault"]]
FAULTS.sort(key=lambda fault: fault.kind)
