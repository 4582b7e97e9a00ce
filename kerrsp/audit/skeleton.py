"""The files of a new gate: an adapter's skeleton, the settings for pytest, and a workflow."""

import os
from collections.abc import Iterator, Sequence
from pathlib import Path

from ..engine import Quantity
from ..engine.region import Region
from ..quantities import catalogue
from ..runs import files

ADAPTER = Path("kerrsp_adapter.py")
WORKFLOW = Path(".github/workflows/kerrsp.yml")
#: The files in which pytest looks for its settings, each with their section. It reads only one, so
#: a new pytest.ini would hide those that another holds.
SETTINGS = {
    "pytest.toml": "[pytest]",
    ".pytest.toml": "[pytest]",
    "pytest.ini": "[pytest]",
    ".pytest.ini": "[pytest]",
    "pyproject.toml": "[tool.pytest",
    "tox.ini": "[pytest]",
    "setup.cfg": "[tool:pytest]",
}
#: The type in which each kind of parameter reaches an adapter.
TYPES = {
    "integer": "int",
    "half-integer": "int",
    "real": "float",
    "complex": "complex",
    "polynomial": "list",
    "word": "str",
}

_HEAD = '''"""The adapter through which kerrsp audits this code. Try it: kerrsp audit {file}"""

NAME = "my code"
#: The right digits that the code claims.
DIGITS = 10
#: The ranges in which the code may be asked. To narrow or widen one, take its # off. A standard
#: case outside it is then not asked. These are the ordinary ones, from which a search draws.
DOMAIN: dict[str, str] = {{
{domain}}}
'''
_FUNCTION = '''

def {name}({arguments}):
    """{summary}

    `kerrsp eval {name} --help` gives the definition.
    """
    # Return your code's value. Keep NotImplementedError for a case that it does not cover.
    raise NotImplementedError("{name} is not yet connected to the code")
'''
_WORKFLOW = """name: kerrsp

on: [push, pull_request]

permissions:
  contents: read

jobs:
  audit:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v5
        with:
          submodules: true
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      # Install your own code here, as with: - run: pip install .
      - uses: ./tools/kerrsp
        with:
          target: {file}
"""


def _function(quantity: Quantity) -> str:
    """Write the skeleton of one quantity's function."""
    arguments = [f"{name}: {TYPES[quantity.accepted[name].kind]}" for name in quantity.required]
    summary = quantity.definition.splitlines()[0]
    return _FUNCTION.format(name=quantity.name, arguments=", ".join(arguments), summary=summary)


def _domain(quantity: Quantity) -> str:
    """Write one quantity's line of DOMAIN. A polynomial has no range to narrow."""
    numbers = [name for name in quantity.required if quantity.accepted[name].kind != "polynomial"]
    return f'    # "{quantity.name}": "{Region.of(quantity, numbers, given={})}",\n'


def _create(path: Path, text: str) -> str:
    """Write a file unless it exists, and say which it was."""
    if os.path.lexists(path):
        return f"kept {path}, which exists"
    files.make_folder(path.parent)
    with files.atomic(path) as stream:
        stream.write(text)
    return f"wrote {path}"


def _settings() -> str:
    """Write pytest.ini; or, if pytest has settings already, say what to add to them."""
    for name, section in SETTINGS.items():
        text = files.read_text(Path(name)) if Path(name).is_file() else None
        if text is not None and (section in text or "pytest." in name):
            if "kerrsp_adapter" in text:
                return f"kept {name}, which names an adapter"
            value = f'["{ADAPTER}"]' if name.endswith(".toml") else ADAPTER
            return f"kept {name}; add this to its settings for pytest:\n  kerrsp_adapter = {value}"
    return _create(Path("pytest.ini"), f"[pytest]\nkerrsp_adapter = {ADAPTER}\n")


def write(names: Sequence[str]) -> Iterator[str]:
    """Write a gate for some quantities in the working folder, and yield a line for each file."""
    quantities = [catalogue.quantity(name) for name in dict.fromkeys(names)]
    head = _HEAD.format(file=ADAPTER, domain="".join(map(_domain, quantities)))
    settings = _settings()  # first, since a file that cannot be read stops the command
    yield _create(ADAPTER, head + "".join(map(_function, quantities)))
    yield settings
    yield _create(WORKFLOW, _WORKFLOW.format(file=ADAPTER))
