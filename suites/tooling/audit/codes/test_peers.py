"""Every built-in adapter answers for each of its quantities, and accuses no one at a < 0.

A package that is not installed is skipped. Plain tox installs the small ones; `tox -e peers`, all.
"""

import tomllib
from importlib.util import find_spec
from pathlib import Path

import pytest

from kerrsp.audit.code_audit import AdapterSource
from kerrsp.audit.codes import peers
from kerrsp.audit.guides import cases
from kerrsp.audit.judge.gate import Gate
from kerrsp.audit.options import Options

_SEARCHED = Path(cases.__file__).with_name("searched.toml").read_text("utf-8")
SEARCHED = [cases.Group(**entry) for entry in tomllib.loads(_SEARCHED)["group"]]
MODES = "--quantity omega s=-2 l=2 m=-2,0,2 n=0 a=-0.6"
ORBITS = "a=-0.6 p=11 e=0.2 x=0.5,-0.5"
WAVES = "s=-2 l=2 m=-2,0,1 a=-0.6 omega=0.3"
#: Those that take no spin get the negative c or a that goes with one.
CASES = {
    "qnm": [f"--quantity separation {MODES}".replace("-2,0,2", "-1")],
    "spheroidal": ["--quantity spheroidal_eigenvalue s=-2 l=2 m=-2,0,2 a=-0.6 omega=0.5"],
    "pybhpt": [
        f"{WAVES} r=6",
        f"--quantity nu {WAVES}",
        ORBITS,
        f"l=2 m=-1,2 k=1 n=1 {ORBITS}",
        "--quantity source_amplitude_horizon s=2 l=2 m=2 k=1 n=1 a=0.6,-0.6 p=11 e=0.2 x=0.5",
        "--quantity total_flux_infinity a=-0.6 p=1000 e=0.01 x=1,-1",
    ],
    "kerrgeopy": [ORBITS, "--quantity separatrix a=-0.6 e=0.2 x=0.5,-0.5"],
    "pykerr": [MODES, MODES.replace("-0.6", "-0.6,-0.9999")],
    "lalsuite": [f"--quantity separation {MODES}"],
    "phenomxpy": [MODES],
    "superrad": ["l=1 m=-1,1 n=0 a=-0.9 mu=0.1,0.25,1"],
    "mpmath": ["a=-0.6 b=2.5 z=3"],
    "scipy": ["--quantity spheroidal_eigenvalue s=0 l=2 m=-2,0,2 a=-0.6 omega=0.5"],
}


def is_known_to_break(call):
    """A search found that some code fails there; or mpmath does, as reports/README.md says."""
    case = call.question.case
    name = case.quantity.name
    found = [x for group in SEARCHED if name in group.quantities for x in group.of(name)]
    return case in found or "b=-473.1" in call.name


def needs(name):
    if not find_spec(peers.MODULES.get(name, name)):
        pytest.skip(f"{name} is not installed")


@pytest.mark.parametrize("name", peers.NAMES)
def test_a_case_of_each_quantity(in_process, name):
    needs(name)
    source = AdapterSource(name, Options(require="0.3"), Gate())
    verdicts = {}
    for call in source.calls:
        quantity = call.question.case.quantity.name
        if verdicts.get(quantity, "unsupported") == "unsupported" and not is_known_to_break(call):
            verdicts[quantity] = call.run()[0]["verdict"]
    assert verdicts == dict.fromkeys(source.calls[0].question.adapter.functions, "pass")
    assert not source.settled


@pytest.mark.parametrize("name", peers.NAMES)
def test_a_negative_spin(cli, in_process, name):
    needs(name)
    for words in CASES[name]:
        done = cli(f"audit {name} {words} --require 2")
        assert done.status == 0, done.out + done.err


def test_lalsuite_is_asked_where_it_slips_to_a_lower_l(cli):
    needs("lalsuite")
    done = cli("audit lalsuite --quantity omega --out o")
    verdicts = {case["id"]: case["verdict"] for case in done.cases}
    assert verdicts["omega s=-2 l=5 m=-2 n=0 a=0.7 [Leaver]"] == "wrong"
