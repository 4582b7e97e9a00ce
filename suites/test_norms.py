"""The scalar product at a mode: its norm, its excitation factor, and its shift."""

import mpmath as mp
import pytest

import kerrsp
from kerrsp.errors import SingularError
from kerrsp.validation import paper
from kerrsp.validation.samples import MODES

#: The contour is slow, so it is held to these digits here. The golden values hold it to 64.
DIGITS = 16


def at(*regimes):
    return pytest.mark.parametrize(
        "labels", [pytest.param(MODES[x], id=x, marks=pytest.mark.regime(x)) for x in regimes]
    )


@at("moderate spin", "retrograde", "s = 1")
def test_contour_and_wronskian_agree(check, labels):
    for name in ("mode_norm", "excitation_factor"):
        routes = (check.rough(name, DIGITS, **labels, method=x) for x in ("wronskian", "contour"))
        check.agree(*routes, digits=DIGITS - 1)


def leaver_fraction(labels, omega, separation, depth=1500):
    """From the paper's constants: L f = A f for a power series in ξ."""
    x = paper.Radial({**labels, "omega": omega})
    ratio = 1
    for q in range(depth, -1, -1):
        diagonal = x.C0 + x.C1 - separation - q * (x.C3 + 2 * x.C4 + 2 * (q - 1))
        total = diagonal + (q + 1) * (x.B0 + 1 + q) * ratio
        ratio = -((q - 1) * (x.C4 + q - 2) - x.C1) / total
    return total


@at("moderate spin", "s = -1")
def test_shift_against_a_finite_perturbation(check, labels):
    """V + ε is the radial equation with A - ε, whose mode is solved for directly."""
    shift = kerrsp.frequency_shift(lambda r: 1, **labels, digits=12)
    with mp.workdps(36):
        omega, epsilon = +check.value("omega", 20, **labels), mp.mpf(10) ** -14

        def condition(w):
            angular = {key: labels[key] for key in "slm"} | {"c": w * mp.mpf(labels["a"])}
            separation = check.rough("spheroidal_eigenvalue", 34, **angular)
            return leaver_fraction(labels, w, separation - epsilon)

        moved = mp.findroot(condition, (omega, omega + epsilon), tol=1e-58)
    check.agree(shift, (moved - omega) / epsilon, digits=11)


@pytest.mark.regime("Schwarzschild")
def test_shift_by_the_slope_of_the_potential(check):
    """δV = ∂V/∂ω only relabels ω, so δω = -1. It grows like r² and has a pole at the horizon."""
    labels = MODES["Schwarzschild"]
    omega = check.value("omega", 60, **labels)

    def slope(r):
        return (2 * r**4 * omega + 4j * (r - 1) * r**2) / (r * r - 2 * r) - 8j * r

    check.agree(kerrsp.frequency_shift(slope, **labels, digits=12), -1, digits=12)


def test_a_singular_potential_is_refused(check):
    with check.refuses(SingularError, "singularity"):
        kerrsp.frequency_shift(lambda r: 1 / (r - 4 - 1j), **MODES["moderate spin"], digits=8)
