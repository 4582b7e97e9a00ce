"""Two corners of the limits that are too slow for `validate`. `tox -e corners` has the rest."""

import pytest

import kerrsp
from kerrsp.numbers.numerals import agreement
from kerrsp.numbers.value import data
from kerrsp.quantities.catalogue import parse_case


@pytest.mark.parametrize(("l", "m", "c"), [(3, 2, "45i"), (0, 0, "-60"), (3, 2, 100)])
def test_sign_where_the_pole_is_exponentially_small(l, m, c):
    """A real problem keeps its nodes, so S is positive beside u = 1 whatever c is."""
    u = "0.3" if str(c).endswith("i") else "0.9999"
    for method, prove in (("jacobi", True), ("jacobi", False), ("spherical", False)):
        value = kerrsp.spheroidal_harmonic(0, l, m, c, u, digits=6, method=method, prove=prove)
        assert float(value) > 0, method


def test_mixing_at_a_mode_of_high_l():
    mode = {"s": -2, "l": 32, "m": 32, "n": 0, "a": "0.99", "j": 32, "digits": 12}
    assert abs(kerrsp.mixing(**mode) - kerrsp.mixing(**mode, method="spherical")) < 2e-12


@pytest.mark.parametrize(
    "words",
    ["s=2 l=3 m=-1 n=4 a=0.7", "s=0 l=0 m=0 n=1 a=0", "s=-1 l=2 m=1 n=7 a=-0.3"]
    + ["s=-2 l=2 m=2 n=5 a=0.897", "s=-2 l=2 m=2 n=3 a=0.999999", "s=1 l=20 m=5 n=0 a=0.9"]
    + ["s=-2 l=2 m=0 n=20 a=0.1", "s=-2 l=2 m=-2 n=8 a=0.01"],
)
def test_the_excitation_factor_from_the_matrix_is_the_proved_one(words):
    case = parse_case(f"excitation_factor {words}")
    quick, proved = case.evaluate(10, prove=False), case.evaluate(13, prove=True)
    assert quick.evidence == "converged" and agreement(data(quick), data(proved), 12) >= 10
