"""The recipe in CONTRIBUTING.md works, and a user's type checker sees the public functions."""

import os
import re
import shutil
import subprocess
import sys
from collections import Counter
from dataclasses import replace
from pathlib import Path

import pytest

import kerrsp
from kerrsp.audit.guides.guide import Headings
from kerrsp.audit.guides.index import GUIDES, check_headings
from kerrsp.quantities.catalogue import QUANTITIES

PACKAGE = Path(kerrsp.__file__).parent
RECIPE = Path(__file__).parents[3] / "CONTRIBUTING.md"


def copy_of_kerrsp(folder):
    """Returns what runs Python on the copy."""
    shutil.copytree(PACKAGE, folder / "kerrsp", ignore=shutil.ignore_patterns("__pycache__"))

    def python(line, *more):
        command = [sys.executable, *line.split(), *more]
        environment = os.environ | {"PYTHONPATH": str(folder)}
        return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)

    return python


@pytest.mark.thorough
def test_a_toy_quantity(tmp_path, write):
    python = copy_of_kerrsp(tmp_path)
    blocks = re.findall(r"^```\w+ add=(\S+)\n(.*?)^```", RECIPE.read_text("utf-8"), re.M | re.S)
    assert len(blocks) == 4
    for name, source in blocks:
        write(name, source)
    listing = tmp_path / "kerrsp" / "quantities" / "catalogue.py"
    text = listing.read_text("utf-8").replace("FAMILIES = (", 'FAMILIES = ("horizon",')
    listing.write_text(text, "utf-8")
    write("mine.py", "def horizon_velocity(a): return (1 - (1 - a * a) ** 0.5) / (2 * a)")
    write("t.csv", "a,horizon_velocity\n0.6,0.16666667\n0.8,0.25000000\n")
    expected = {
        "eval horizon_velocity a=0.8 --digits 3": "0.2500\n3 digits, enclosed",
        "golden update horizon_velocity --dir store": "2 added",
        "audit mine.py": "PASS: 2 cases",
        "audit t.csv": "PASS: 2 cases",
        "converge horizon_velocity a=0.1,0.7": "PASS: 2 cases",
    }
    for command, words in expected.items():
        done = python(f"-m kerrsp {command}")
        assert (done.returncode, words in done.stdout + done.stderr) == (0, True), done
    assert python("-c", "import kerrsp; print(kerrsp.horizon_velocity(a=[0]))").stdout == "[0]\n"


def test_a_wrong_exponent_in_the_reference_is_not_admitted(tmp_path):
    python = copy_of_kerrsp(tmp_path)
    path = tmp_path / "kerrsp" / "maths" / "paper" / "operator.py"
    path.write_text(path.read_text("utf-8").replace("B1 = 2 * s", "B1 = 1 + 2 * s"), "utf-8")
    case = "moment s=-2 m=2 a=0.7 omega=0.5-0.1i p=3"
    done = python("-c", f"from kerrsp.validation.golden import admit; admit({case!r})")
    assert "agree to only 0." in done.stderr


@pytest.mark.thorough
def test_types_in_a_script(tmp_path, write):
    python = copy_of_kerrsp(tmp_path)
    names = ", ".join(f"kerrsp.{name}" for name in QUANTITIES)
    write(
        "script.py",
        f"""
        import numpy, kerrsp
        every = {names}, kerrsp.RadialOperator, kerrsp.InputError
        w: kerrsp.Value = kerrsp.omega(s=-2, l=2, m=2, n=range(2), a=numpy.array([0.1, 0.2]))
        size = abs(0.7 * w[0]) + kerrsp.tricomi_u(1, "2", w[1]).imag
        kerrsp.omega(s=-2, l=2, m=2, overtone=0, a=0.7)
        kerrsp.moment(s=-2, m=2, a=0.7, omega=1, p=0.5)
        kerrsp.omgea
        text: int = w.re
        """,
    )
    done = python("-m mypy --follow-imports=silent --cache-dir", os.devnull, "script.py")
    assert re.findall(r"script.py:(\d+): error", done.stdout) == ["5", "6", "7", "8"], done


def test_one_heading_has_one_meaning():
    guides = [*GUIDES.values(), replace(GUIDES["weight"], headings=Headings(["b_inc"]))]
    with pytest.raises(ValueError, match="both in_incidence and weight"):
        check_headings(guides)


def test_one_name_names_one_class():
    paths = (x for x in PACKAGE.rglob("*.py") if PACKAGE / "suites" not in x.parents)
    source = "".join(path.read_text("utf-8") for path in paths)
    names = Counter(re.findall(r"^class (\w+)", source, re.MULTILINE))
    assert [name for name, count in names.items() if count > 1] == []
