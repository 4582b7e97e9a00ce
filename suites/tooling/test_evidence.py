"""`enclosed` follows from how a value was computed, and `prove` does what it says."""

import ast
from pathlib import Path

import pytest

import kerrsp
from kerrsp.maths.heun import proofs
from kerrsp.maths.paper import canonical
from kerrsp.numbers.evidence import midpoint
from kerrsp.numerics.contraction import Unproved

PACKAGE = Path(kerrsp.__file__).parent
MODE = {"s": -2, "l": 2, "m": 2, "n": 0}
POINT = {"s": -2, "m": 2, "a": 0.7, "omega": 0.5 - 0.1j}
#: The folders whose results may be called enclosed.
PROVING = ("numerics", "problem", "maths", "engine", "quantities", "objects")
#: The only files there that may set estimates aside. Each use was read against docs/proofs.md.
GUESSING = {
    "numerics/chebyshev.py": 1,
    "numerics/contraction.py": 2,
    "modes/chain.py": 1,
    "maths/orbits/geodesic.py": 1,
    "numerics/polyroots.py": 2,
    "quantities/angular.py": 1,
    "engine/bulk.py": 1,
    "engine/driving.py": 3,
    "modes/named.py": 2,
    "quantities/modes.py": 2,
    "quantities/spectrum.py": 3,
}


def nodes():
    for path in (path for folder in PROVING for path in (PACKAGE / folder).rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            yield path.relative_to(PACKAGE).as_posix(), node


def test_no_radius_is_dropped_but_by_midpoint():
    unwatched = ("mid", "mid_rad_10exp", "man_exp", "chop")
    assert not [
        (file, node.lineno) for file, node in nodes() if getattr(node, "attr", "") in unwatched
    ]


def test_estimates_are_set_aside_only_where_a_proof_follows():
    found = {}
    for file, node in nodes():
        if isinstance(node, ast.Name) and node.id in ("guessing", "watching"):
            found[file] = found.get(file, 0) + 1
    assert found == GUESSING


def test_a_midpoint_costs_the_proof(monkeypatch):
    right = kerrsp.canonical_sigma(**POINT, p=4)
    monkeypatch.setattr(canonical, "_with_radius", midpoint)
    found = kerrsp.canonical_sigma(**POINT, p=4)
    assert (right.evidence, found.evidence, found) == ("enclosed", "converged", right)
    with pytest.raises(kerrsp.AccuracyError, match="no proof"):
        kerrsp.canonical_sigma(**POINT, p=4, prove=True)


def test_a_failed_proof_leaves_a_converged_value(monkeypatch):
    def fail(*_):
        raise Unproved("no proof was found")

    monkeypatch.setattr(proofs, "quasinormal_mode", fail)
    case = MODE | {"a": 0.4321, "digits": 12}
    assert kerrsp.omega(**case).evidence == kerrsp.moment(**case, p=2).evidence == "converged"
    with pytest.raises(kerrsp.AccuracyError, match="no proof"):
        kerrsp.omega(**case, prove=True)


def test_prove(cli):
    def evidence(**more):
        return kerrsp.omega(**MODE, digits=12, **more).evidence

    assert evidence(a=0.5) == evidence(a=[0.5, 0.6], prove=True) == "enclosed"
    assert evidence(a=0.5, prove=False) == evidence(a=[0.5, 0.6]) == "converged"
    assert evidence(a=0.5, method="leaver") == "converged"
    command = "eval omega s=-2 l=2 m=2 n=0 a=0.5"
    assert cli(f"{command} --no-prove").err == cli(f"{command} --digits=64 --no-prove").err
    assert "converged" in cli(f"{command} --no-prove").err
    assert cli(f"{command} --prove --method leaver").status == 2


def test_objects_say_what_they_prove():
    radial = kerrsp.RadialOperator(**MODE, a=0.5, digits=12)
    f = radial.eigenfunction(3)
    proved = radial.moments(3), radial.heun(2).eigenvalues(), f.series(5), f.R(4)
    assert {value.evidence for value in proved} == {"enclosed"}
    assert radial.integrate(lambda xi: xi**2).evidence == f.norm_squared().evidence == "converged"
