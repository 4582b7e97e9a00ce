"""Half-integer spin weights: both routes, symmetries, and a published mode."""

import mpmath as mp
import pytest

import kerrsp

pytestmark = pytest.mark.regime("moderate spin")
DIRAC = {"s": "-1/2", "l": "3/2", "m": "1/2"}
GRAVITINO = {"s": "1.5", "l": "2.5", "m": "-1.5"}


@pytest.mark.regime("Schwarzschild")
def test_diracs_fundamental(check):
    """Jing, arXiv:gr-qc/0502023, has 2Mω = 0.365926 - 0.193965i."""
    found = check.rough("omega", s="-1/2", l="1/2", m="1/2", n=0, a=0)
    check.agree(2 * found, 0.365926 - 0.193965j, digits=5.5)


@pytest.mark.parametrize("labels", [DIRAC, GRAVITINO], ids=["Dirac", "gravitino"])
def test_two_routes(check, labels):
    check.routes("omega", **labels, n=1, a="0.7")
    check.routes("spheroidal_harmonic", **labels, c="1.5-0.5i", u="0.3")
    check.routes("radial_up", **labels, a="0.7", omega="0.5", r=3)
    check.routes(
        "heun_eigenvalue", s=labels["s"], m=labels["m"], a="0.7", omega="0.5-0.1i", p=3, k=1
    )


@pytest.mark.parametrize("s", ["0.5", "1.5"])
def test_both_signs_of_s_have_one_spectrum(check, s):
    mode = {"l": "1.5", "m": "1.5", "n": 0, "a": "0.6"}
    check.agree(check.value("omega", s=s, **mode), check.value("omega", s=f"-{s}", **mode))
    gap = check.value("separation", s=f"-{s}", **mode) - check.value("separation", s=s, **mode)
    check.agree(gap, 2 * mp.mpf(s), digits=check.digits - 1)


def test_the_reflected_flux_of_a_dirac_field(check):
    """Γ = 1 - λ |B_ref/B_inc|² / 4ω², where the reference takes Γ from the horizon's side."""
    wave, c = DIRAC | {"a": "0.8", "omega": "0.5"}, mp.mpf("0.4")
    lam = check.value("spheroidal_eigenvalue", 4, **DIRAC, c="0.4") + c * c - c
    ratio = check.value("in_reflection", 4, **wave) / check.value("in_incidence", 4, **wave)
    check.agree(check.value("greybody", **wave), 1 - lam * abs(ratio) ** 2)


@pytest.mark.parametrize("changes", [{"l": 1}, {"m": 0}, {"s": -1}])
def test_a_mixture_is_refused(check, changes):
    with check.refuses(kerrsp.InputError, "all integers or all half-integers"):
        check.value("omega", **DIRAC | changes, n=0, a=0)


@pytest.mark.regime("high overtone")
def test_the_gravitinos_ladder_runs_into_the_axis(check):
    labels = {"s": "-3/2", "l": "3/2", "m": "3/2", "a": 0}
    for n, right in ((18, 0.01042162 - 4.49832064j), (19, 0.00269620 - 4.74954988j)):
        check.agree(kerrsp.omega(**labels, n=n, digits=10, prove=True), right, digits=8.5)
    with check.refuses(kerrsp.TrackingError, "end at n = 19"):
        kerrsp.omega(**labels, n=20)
