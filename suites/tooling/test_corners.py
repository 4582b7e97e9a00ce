"""Two corners of the limits that are too slow for `validate`. `tox -e corners` has the rest."""

import pytest

import kerrsp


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
