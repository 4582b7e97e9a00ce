"""Modes are projected out of a simulation's slices, within their stated errors."""

import numpy as np
import pytest

import kerrsp
from kerrsp.validation.simulation import simulated

claim = pytest.mark.claim
DATA = {"s": -2, "m": 2, "a": "0.7", "j": 2, "f": [1], "slicing": "minimal"}
OVERTONES = [(2, n) for n in range(4)]


def assert_projected(check, data, arguments, modes, digits):
    """Each amplitude must be within its error of the enclosed one, and have its digits."""
    found = kerrsp.Snapshot(**arguments).amplitudes(modes)
    truth = kerrsp.Ringdown(**data, digits=14).amplitudes(modes).to_numpy()
    for amplitude, right, due in zip(found, truth, digits, strict=True):
        check.that(abs(amplitude - right) <= amplitude.error, f"{amplitude} is not {right}")
        check.agree(complex(amplitude), complex(right), due)


@claim("Discussion", "derived", "a mode's amplitude can be projected out of a simulation's slice")
def test_one_slice(check):
    assert_projected(check, DATA, simulated(**DATA, time=[5], reach=4), OVERTONES[:1], [7.9])


def at_shares_of_rho(shares):
    """The slice τ = 5, at these shares of the way from null infinity to the horizon in 1/r."""
    inner_over_outer = (1 - 0.51**0.5) / (1 + 0.51**0.5)
    return simulated(**DATA, time=[5], xi=(1 - shares) / (1 - inner_over_outer * shares), size=30)


def test_overtones_from_one_slice(check):
    arguments = at_shares_of_rho(np.sin(np.linspace(0, np.pi / 2, 36)) ** 2)
    assert_projected(check, DATA, arguments, OVERTONES, [7.9, 6.2, 4.5, 2.4])


def test_even_points(check):
    arguments = at_shares_of_rho(np.linspace(0, 1, 201))
    assert_projected(check, DATA, arguments, OVERTONES, [7.4, 5.7, 4, 2.4])


def test_a_run_without_the_time_derivative(check):
    arguments = simulated(**DATA, time=np.arange(25)) | {"dpsi": None}
    assert_projected(check, DATA, arguments, OVERTONES[:3], [6, 4, 2])


@pytest.mark.parametrize("slicing", ["paper", "minimal"])
@pytest.mark.parametrize(
    ("s", "m", "a", "j"), [(2, -1, "-0.4", 3), (0, 0, "0.9", 0), (-0.5, 0.5, "0.5", 0.5)]
)
def test_other_fields(check, slicing, s, m, a, j):
    data = {"s": s, "m": m, "a": a, "j": j, "f": [1, -1], "g": [0.5], "slicing": slicing}
    modes = [(j, 0), (j, 0, True), (j + 2, 0)]
    assert_projected(check, data, simulated(**data, time=[3]), modes, [5, 5, 5])


def test_a_mode_with_no_digit_gets_no_number(check):
    (late,) = kerrsp.Snapshot(**simulated(**DATA, time=[20])).amplitudes([(2, 3)])
    check.that(np.isnan(late) and str(late) == "no digit", f"it gives {late}")
