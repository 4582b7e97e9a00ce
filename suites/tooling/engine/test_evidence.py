"""`enclosed` follows from how a value was computed, and `prove` does what it says."""

import ast
from pathlib import Path

import pytest

import kerrsp
from kerrsp.maths.heun import majorants, proofs
from kerrsp.maths.paper import canonical
from kerrsp.numbers.evidence import midpoint
from kerrsp.numerics.contraction import Unproved

PACKAGE = Path(kerrsp.__file__).parent
MODE = {"s": -2, "l": 2, "m": 2, "n": 0}
POINT = {"s": -2, "m": 2, "a": 0.7, "omega": 0.5 - 0.1j}
#: The folders whose results may be called enclosed.
PROVING = ("numerics", "problem", "maths", "modes", "engine", "quantities", "objects")
PROVING += ("census", "certify")
#: The only files there that may set estimates aside. Each use was read against docs/proofs.md.
GUESSING = {
    "numerics/chebyshev.py": 1,
    "numerics/contraction.py": 3,
    "census/finding.py": 1,
    "census/listing.py": 2,
    "census/refusing.py": 1,
    "modes/chain.py": 1,
    "maths/orbits/geodesic.py": 1,
    "numerics/polyroots.py": 2,
    "quantities/angular.py": 1,
    "engine/bulk.py": 1,
    "engine/refining.py": 3,
    "modes/other_spectra.py": 1,
    "modes/named.py": 2,
    "objects/ringdown.py": 2,
    "objects/setting.py": 1,
    "quantities/modes.py": 2,
    "quantities/spectrum.py": 3,
}


def nodes():
    for path in (path for folder in PROVING for path in (PACKAGE / folder).rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            yield path.relative_to(PACKAGE).as_posix(), node


NODES = [*nodes()]


def test_no_radius_is_dropped_but_by_midpoint():
    unwatched = ("mid", "mid_rad_10exp", "man_exp", "chop")
    found = {file for file, node in NODES if getattr(node, "attr", "") in unwatched}
    # Seeds are only guesses, and a certificate's file holds exact coefficients. A sum sends
    # whole balls between processes.
    exact = {"census/certificate.py", "maths/orbits/sums.py"}
    assert {x for x in found if not x.startswith("modes/seeds/")} == exact


def test_nothing_that_proves_writes_its_own_evidence():
    """The word may be compared with, and is never assigned or passed on."""
    compared = {id(x) for _, node in NODES if isinstance(node, ast.Compare) for x in ast.walk(node)}
    words = [(file, node) for file, node in NODES if getattr(node, "value", None) == "enclosed"]
    assert words and not [(file, x.lineno) for file, x in words if id(x) not in compared]


def test_a_majorant_that_drops_its_radius_costs_a_count_and_a_curve(cli, monkeypatch, in_process):
    radial = majorants.radial
    monkeypatch.setattr(majorants, "radial", lambda *x: midpoint(radial(*x)))
    rectangle = {"s": -2, "l": 2, "m": 2, "a": 0.1, "re": "0.3..0.45", "im": "-0.1..-0.05"}
    found = kerrsp.find_modes(**rectangle, digits=8)
    assert (found.count, found.evidence) == (1, "converged")
    with pytest.raises(kerrsp.AccuracyError, match="no proof"):
        kerrsp.find_modes(**rectangle, digits=8, prove=True)
    done = cli("certify s=-2 l=2 m=2 n=0 a=0..0.05")
    assert done.status == 1 and "an estimate entered" in done.err


def test_estimates_are_set_aside_only_where_a_proof_follows():
    found = {}
    for file, node in NODES:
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
