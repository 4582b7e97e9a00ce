"""Fits, and the cases and convention that the adapters of LALSuite and SciPy need."""

import pytest

from kerrsp.audit.codes import peers
from kerrsp.audit.guides import cases

pytestmark = pytest.mark.usefixtures("in_process", "no_pages")

#: U(1, 2, z) = 1/z, off by a bias.
FIT = """
    VARIANTS, CLAIMED_ERRORS = ["x"], {claims}

    def tricomi_u(a, b, z, variant):
        if z == 8: return float("nan")
        if z == 9: raise ValueError
        if z == 10: return [0.1]
        return 1 / z + {bias}
"""
CASE = "audit fit.py a=1 b=2 --out out z="


@pytest.mark.parametrize("z", ["0.01", "1000"])
@pytest.mark.parametrize("claim", [5, 1e-2, 1e-12])
def test_a_fit_is_held_to_its_claim_and_to_no_digits(cli, write, z, claim):
    for factor, status in ((0.7, 0), (1.3, 1)):
        write(f"fit{status}.py", FIT.format(claims={"x": claim}, bias=factor * claim))
        assert cli(CASE.replace("fit", f"fit{status}") + z).status == status


def test_a_fit_without_a_claim_is_measured(cli, write):
    write("fit.py", FIT.format(claims={"x": None}, bias=0.025))
    done = cli(CASE + "4")
    assert (done.status, done.cases[0]["verdict"], done.cases[0]["digits"]) == (0, "measured", 1)
    assert "MEASURED: 1 case" in done.out
    assert "PASS" not in done.out
    failed = cli(CASE + "8..10")
    assert [case["verdict"] for case in failed.cases] == ["wrong", "crashed", "wrong"]
    assert [words for words in ("of 10.0 digits", "not be proved") if words in failed.out] == []
    assert cli(CASE + "4 --require 2").status == cli(CASE + "4 --absolute 0.01").status == 1


def test_a_measured_fit_is_gated(cli, write):
    write("fit.py", FIT.format(claims={"x": None}, bias=1e-6))
    write("worse.py", FIT.format(claims={"x": None}, bias=5e-6))
    assert cli(CASE + "4 --save-baseline base").status == 0
    assert "gate" not in cli(CASE + "4 --baseline base").cases[0]
    done = cli(CASE.replace("fit", "worse") + "4 --baseline base")
    assert (done.status, done.cases[0]["gate"]) == (1, "lost digits")


@pytest.mark.parametrize(
    ("source", "words"),
    [
        (FIT.format(claims=0.1, bias=0), "must be a dict"),
        (FIT.format(claims={"x": -1}, bias=0), "CLAIMED_ERRORS['x'] must be real"),
        (FIT.format(claims={"y": 0.1}, bias=0), "has y, so VARIANTS must list it"),
        (FIT.format(claims={"x": 0.1}, bias=0).replace(", variant", ""), "takes a variant"),
    ],
)
def test_a_bad_claim_is_refused(cli, write, source, words):
    write("fit.py", source)
    done = cli(CASE + "4")
    assert (done.status, words in done.err) == (2, True)


@pytest.mark.parametrize("labels", ["s=-2 l=2,3 m=2", "s=1 l=2,3 m=-2"])
def test_real_at_equator_against_a_quadrature(cli, write, labels):
    write(
        "normed.py",
        """
        import numpy as np, kerrsp
        CONVENTIONS, DIGITS = ["real-at-equator"], 12

        def spheroidal_harmonic(s, l, m, c, u):
            nodes, weights = np.polynomial.legendre.leggauss(24)
            places = [u, 0, -0.999, *nodes]
            found = kerrsp.spheroidal_harmonic(s=s, l=l, m=m, c=c, u=places, digits=16)
            here, middle, edge, *rest = map(complex, found)
            unit = abs(middle) / middle / np.sqrt(weights @ np.abs(rest) ** 2)
            return here * unit * np.sign((edge * unit).real) * (-1) ** (l - max(m, s))
        """,
    )
    assert cli(f"audit normed.py {labels} c=0.75-0.25i u=-0.5,0.75").status == 0


def test_a_harmonic_that_vanishes_at_the_equator_has_no_reference(cli, write):
    write("exact.py", "def spheroidal_harmonic(s, l, m, c, u): return 1.5**0.5 * u")
    done = cli("audit exact.py s=0 l=1 m=0 c=0 u=0.6 --convention real-at-equator --out out")
    assert done.report["verdicts"] == {"no reference": 1}


@pytest.mark.parametrize("size", ["1e-15", "1e-400", "1e400"])
def test_no_free_normalisation_helps_to_meet_a_claim(cli, write, size):
    write("tiny.py", f"def radial_in(s, l, m, a, omega, r): return {size!r}")
    words = "s=-2 l=2 m=2 a=0.7 omega=0.3 r=10 --convention free-normalisation --absolute 1e-9"
    assert "(1 wrong)" in cli(f"audit tiny.py {words}").out


def test_help_names_every_built_in_adapter_and_kind_of_case(cli):
    text = "".join(cli("audit --help").out.split())
    assert [word for word in (*peers.NAMES, *cases.kinds()) if word not in text] == []


def test_scipy_has_oblate_and_prolate_eigenvalues(cli):
    done = cli("audit scipy s=0 l=7 m=-3,3 c=-10,10i,1+1i --out out")
    assert done.report["verdicts"] == {"pass": 4, "unsupported": 2}


def test_missing_lalsuite_gets_the_install_command(cli, write, monkeypatch, tmp_path):
    write("lal.py", "raise ModuleNotFoundError('absent', name='lal')")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    assert "pip install lalsuite" in cli("audit lalsuite").err


def test_a_program_is_not_asked_for_a_harmonic_at_a_mode(cli, write):
    script = (
        "#!/bin/sh\necho QUANTITIES spheroidal_harmonic; echo ready; while read x; do echo 1; done"
    )
    write("code", script).chmod(0o755)
    done = cli("audit ./code --covers ringdown n=0 a=0.69 --out out")
    assert done.report["verdicts"] == {"unsupported": 4}
