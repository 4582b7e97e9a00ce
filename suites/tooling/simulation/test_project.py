"""`Snapshot` and `kerrsp project`: layouts, refusals, and the audit with no reference."""

import json
import pickle
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from numpy.polynomial.chebyshev import chebfit, chebval
from scipy.linalg import expm

import kerrsp
from kerrsp.objects.sampled import spherical_harmonics
from kerrsp.problem.slices import Slices
from kerrsp.simulation.drift import Conservation
from kerrsp.validation.simulation import simulated
from kerrsp.witness.ringdown import generator

DATA = {"s": -2, "m": 2, "a": "0.7", "j": 2, "f": [1], "slicing": "minimal"}
WORDS = "s=-2 m=2 a=0.7 l=2"
SMALL = {"size": 24, "reach": 4}


@cache
def run(potential=0, a="0.7"):
    return simulated(**DATA | {"a": a}, time=np.arange(0, 13, 2), potential=potential, **SMALL)


@cache
def truth():
    return complex(kerrsp.ringdown_amplitude(**DATA, l=2, n=0, digits=14))


def table(arguments, without=()):
    axes = ["time", "rho", "u" if "u" in arguments else "j"]
    grids = np.meshgrid(*(arguments[x] for x in axes), indexing="ij")
    columns = dict(zip(axes, grids, strict=True))
    for name in {"psi", "dpsi"} - set(without):
        columns |= {f"{name}_re": arguments[name].real, f"{name}_im": arguments[name].imag}
    return {name: column.ravel() for name, column in columns.items()}


def save(columns, name="run.csv"):
    rows = np.transpose(list(columns.values()))
    np.savetxt(name, rows, delimiter=",", header=",".join(columns), comments="")


def fundamental(**arguments):
    return kerrsp.Snapshot(**arguments).amplitudes([(2, 0)])[0]


def test_every_layout_gives_one_amplitude():
    given = run()
    one = {"time": 4, "psi": given["psi"][2], "dpsi": given["dpsi"][2]}
    expected = fundamental(**given | one)
    assert abs(expected - truth()) < expected.error < 1e-5
    turned = {"psi": one["psi"].T, "dpsi": one["dpsi"].T}
    rho, j = np.meshgrid(given["rho"], given["j"], indexing="ij")
    flat = {"rho": rho.ravel(), "j": j.ravel(), "psi": one["psi"].ravel()}
    for changes in (turned, {"rho": rho, "j": j}, flat | {"dpsi": one["dpsi"].ravel()}):
        assert fundamental(**given | one | changes) == expected
    assert pickle.loads(pickle.dumps(expected)).error == expected.error


def test_angles():
    given, u = run(), np.linspace(-1, 1, 41)
    harmonics = spherical_harmonics(Slices(-2, 2, 0, 2, True), given["j"], u)
    fields = {name: given[name][1:] @ harmonics.T for name in ("psi", "dpsi")}
    found = fundamental(**given | fields | {"j": None, "u": u, "time": given["time"][1:]})
    assert abs(found - truth()) < found.error < 1e-6


def test_missing_harmonics_count_in_the_error():
    given = run()
    only_first = {name: given[name][2, :, 0] for name in ("psi", "dpsi")}
    found = fundamental(**given | only_first | {"time": 4, "j": 2})
    assert 1e-5 < abs(found - truth()) < found.error


def test_a_late_term_is_not_cut_off():
    rho = np.sin(np.linspace(0, np.pi / 2, 30)) ** 2 / 2
    series = np.polynomial.Chebyshev([1, *[0] * 9, 1e-3], domain=[0, 0.5])
    f = [str(x) for x in series.convert(kind=np.polynomial.Polynomial).coef]
    right = complex(kerrsp.ringdown_amplitude(**DATA | {"a": 0, "f": f}, l=2, n=0, digits=14))
    found = fundamental(s=-2, m=2, a=0, time=0, rho=rho, j=2, psi=series(rho), dpsi=0 * rho)
    assert abs(found - right) < 1e-9


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"rho": lambda x: 0.9 * x}, "do not reach the horizon"),
        ({"rho": lambda x: 0.02 + 0.97 * x}, "do not reach null infinity"),
        ({"rho": lambda x: 2 * x}, "other units"),
        ({"psi": lambda x: x[:, 1:]}, "its axes must be time"),
        ({"psi": lambda x: x * np.nan}, "finite"),
        ({"j": lambda x: [2, 2, 3, 4, 5]}, "given twice"),
        ({"j": lambda x: [1, 2, 3, 4, 5]}, "at least"),
        ({"j": lambda x: None}, "either"),
    ],
)
def test_refusals(changes, message):
    given = run()
    with pytest.raises(kerrsp.InputError, match=message):
        kerrsp.Snapshot(**given | {name: change(given[name]) for name, change in changes.items()})


def test_the_command(cli):
    save(table(run()) | {"energy": table(run())["time"]})
    done = cli(f"project run.csv {WORDS} n=0 --json")
    first, mirror = json.loads(done.out)["amplitudes"]
    assert (first["l"], first["n"], first["mirror"], mirror["mirror"]) == (2, 0, False, True)
    assert abs(complex(*first["value"].values()) - truth()) < max(first["error"], 1e-14)
    assert done.status == 0 and "not used: energy" in done.err
    series = cli(f"project run.csv {WORDS} n=0 --series").out.splitlines()
    assert len(series) == 1 + 2 * 7 and "PASS" not in series[-1]


def test_arrays_in_a_file(cli):
    given = run()
    np.savez("run.npz", **{name: given[name] for name in ("time", "rho", "j", "psi", "dpsi")})
    save(table(given))
    assert cli(f"project run.npz {WORDS} n=0").out == cli(f"project run.csv {WORDS} n=0").out != ""


def test_a_bad_file(cli):
    save({name: column[:-1] for name, column in table(run()).items()})
    assert "psi is missing at time = 12" in cli(f"project run.csv {WORDS}").err
    save({name: x[:120] for name, x in table(run(), without=["dpsi"]).items()})
    assert "at least 5 slices" in cli(f"project run.csv {WORDS}").err
    save(table(run()) | {"a": 0.5 + 0 * table(run())["j"]})
    assert "the file has a = 0.5" in cli(f"project run.csv {WORDS}").err


def test_a_right_code_passes(cli):
    save(table(run()))
    done = cli(f"project run.csv {WORDS} n=0 --require 4 --plot drift.png")
    assert done.status == 0 and "PASS: 2 of 2 modes" in done.out and Path("drift.png").exists()
    out = cli(f"project run.csv {WORDS} n=0 --require 14").out
    assert "INCOMPLETE" in out and "Save dpsi" not in out
    save(table(run(), without=["dpsi"]))
    assert "Save dpsi" in cli(f"project run.csv {WORDS} n=0 --require 14").out


@pytest.mark.parametrize("fault", [{"potential": 1e-3}, {"a": "0.707"}])
def test_a_wrong_term_and_a_wrong_spin_are_caught(cli, fault):
    save(table(run(**fault)))
    done = cli(f"project run.csv {WORDS} n=0 --require 3")
    assert done.status == 1 and "FAIL" in done.out and "2M" not in done.out
    assert "from its value at τ = 0, it has drifted" in done.out


def test_a_time_in_units_of_2m(cli):
    given = run()
    save(table(given | {"time": given["time"] / 2, "dpsi": 2 * given["dpsi"]}))
    done = cli(f"project run.csv {WORDS} n=0 --require 4")
    assert done.status == 1 and "units of 2M" in done.out


@pytest.mark.parametrize("place", [6, 15])
def test_a_faint_pulse_is_not_taken_for_noise(place):
    def pulse(r):
        return np.exp(-(((r - place) / 2) ** 2))

    hole = {"s": -2, "m": 2, "a": 0, "j": 2}
    (of_pulse,), (of_rest,) = (
        kerrsp.Ringdown(**hole, f=f, slicing="minimal", digits=digits).amplitudes([(2, 0)])
        for f, digits in ((pulse, 4), ([0, 1], 14))
    )
    grids = [
        np.linspace(0, 0.5, 201),
        np.linspace(0, 0.5, 801),
        np.sin(np.linspace(0, 1, 90) * np.pi / 2) ** 2 / 2,
    ]
    for rho in grids:
        psi = rho + 1e-9 * pulse(1 / np.maximum(rho, 1e-9))
        found = fundamental(**hole, time=0, rho=rho, psi=psi, dpsi=0 * rho)
        # Taken for noise, these pulses would exceed the error 10 to 10,000 times.
        assert abs(found - complex(of_rest) - 1e-9 * complex(of_pulse)) < found.error < 0.01


@pytest.mark.parametrize(("points", "place", "width"), [(41, 20, 2), (31, 20, 4), (31, 15, 2)])
def test_a_pulse_beside_null_infinity_on_a_coarse_grid(points, place, width):
    rho = np.linspace(0, 0.5, points)
    psi = rho + 1e-6 * np.exp(-(((1 / np.maximum(rho, 1e-9) - place) / width) ** 2))
    found = fundamental(s=-2, m=2, a=0, j=2, time=0, rho=rho, psi=psi, dpsi=0 * rho)
    assert found.error > 1e-3  # the pulse excites at least that


EVEN = np.linspace(0, 0.5, 101)
CHEBYSHEV = np.sin(np.linspace(0, np.pi / 2, 24)) ** 2 / 2


def with_pulse(rho, height, place, width, **changes):
    """A pulse on a smooth field that needs many polynomials."""
    pulse = height * np.exp(-(((1 / np.maximum(rho, 1e-9) - place) / width) ** 2))
    given = {"s": -2, "m": 2, "a": 0, "j": 2, "time": 0, "rho": rho, "dpsi": 0 * rho}
    return given | {"psi": 1 / (1 + rho) + pulse} | changes


@pytest.mark.parametrize(
    ("rho", "height", "place", "width"),
    [
        (EVEN, 1, 75, 3),
        (EVEN, 1e-5, 60, 5),
        (EVEN[::5], 1, 6.2, 0.15),
        (np.arange(0.5, 80) / 160, 1e-5, 48, 2),
        (CHEBYSHEV, 1, 60, 5),
    ],
)
def test_a_pulse_on_a_few_points_leaves_no_digit(rho, height, place, width):
    assert fundamental(**with_pulse(rho, 0, place, width)).digits > 1
    given = with_pulse(rho, height, place, width)
    in_rate = given | {"psi": 1 / (1 + rho), "dpsi": given["psi"], "time": 3}
    run_of_five = {"time": range(5), "psi": np.tile(given["psi"], (5, 1)), "dpsi": None}
    for arguments in (given, in_rate, given | run_of_five):
        assert fundamental(**arguments).error == np.inf


def test_a_pulse_counts_for_the_degrees_that_its_harmonic_excites():
    given = with_pulse(EVEN, 1e-5, 60, 5)
    both = np.transpose([EVEN, given["psi"]])
    given |= {"j": [2, 3], "psi": both, "dpsi": 0 * both}
    quiet, loud = kerrsp.Snapshot(**given).amplitudes([(2, 0), (3, 0)])
    assert quiet.digits > 10 and not loud.digits
    assert not fundamental(**given | {"a": 0.1}).digits


@pytest.mark.parametrize(
    ("rho", "place", "width"),
    [(CHEBYSHEV, 15, 4), (EVEN, 15, 4), (EVEN, 20, 3), (np.linspace(0, 0.5, 401), 30, 6)],
)
def test_a_shorter_sum_does_not_hide_a_pulse_under_the_smooth_field(rho, place, width):
    given = with_pulse(rho, 1e-8, place, width)
    (overtone,) = kerrsp.Snapshot(**given).amplitudes([(2, 1)])
    assert overtone.error > 1  # the pulse excites at least 2.7


@pytest.mark.parametrize("count", [8, 13, 24, 36, 60, 201])
def test_a_smooth_field_holds_no_spike(count):
    for rho in (np.linspace(0, 0.5, count), np.sin(np.linspace(0, np.pi / 2, count)) ** 2 / 2):
        steep = [1 / (1 + k * x) for k in (1, 3, 10) for x in (rho, 0.5 - rho)]
        psi = np.array([1 + 0 * rho, np.exp(5j * rho), *steep])
        given = with_pulse(rho, 0, 1, 1, time=range(len(psi)), psi=psi, dpsi=0 * psi)
        assert np.isfinite(kerrsp.Snapshot(**given).series((2, 0)).error).all()


def test_a_right_code_on_too_few_points_does_not_fail():
    """A broad pulse passes r = 5, where twelve polynomials do not converge on it."""
    hole = Slices(-2, 2, 0, 2, True)
    points, d_tau = generator(hole, 100, [2])
    rho = (1 - np.array([complex(x).real for x in points])) / 2
    pulse = np.exp(-(((1 / np.maximum(rho, 1e-9) - 10) / 2) ** 2))
    states, step = [np.r_[pulse, 0 * rho]], expm(2 * d_tau)
    for _ in range(25):
        states.append(step @ states[-1])
    series = chebfit(4 * rho - 1, np.reshape(states, (-1, 100)).T, 99)
    saved = np.linspace(0, 0.5, 41)
    psi, dpsi = chebval(4 * saved - 1, series).reshape(26, 2, 41).swapaxes(0, 1)
    given = {"time": 2 * np.arange(26), "rho": saved, "psi": psi, "dpsi": dpsi}
    snapshot = kerrsp.Snapshot(s=-2, m=2, a=0, j=2, **given)
    (mode, _) = snapshot.modes(l=2)
    assert Conservation({mode: snapshot.series(mode)}, 2).result == "PASS"


@pytest.mark.parametrize("points", [slice(None), slice(10, 11)], ids=["everywhere", "at one point"])
def test_a_run_that_blows_up_does_not_pass(cli, points):
    given = run()
    zigzag = np.zeros((len(given["rho"]), 1))
    zigzag[points, 0] = ((-1.0) ** np.arange(len(zigzag)))[points]
    growth = 1e-22 * np.exp(4.5 * given["time"])[:, None, None]
    save(table(given | {"psi": given["psi"] + growth * zigzag}))
    done = cli(f"project run.csv {WORDS} n=0 --require 4")
    assert done.status == 1 and "unstable?" in done.out and "INCOMPLETE" in done.out


def test_a_slice_of_zeros_hides_no_amplitude_and_is_a_drift(cli):
    given = run()
    later = (given["time"] > 0)[:, None, None]
    zeroed = given | {name: given[name] * later for name in ("psi", "dpsi")}
    assert abs(fundamental(**zeroed) - truth()) < 1e-5
    save(table(zeroed))
    assert "drifted by 1.0e+00 at τ = 0" in cli(f"project run.csv {WORDS} n=0 --require 3").out


def test_half_a_complex_column_and_degrees_are_refused(cli):
    columns = table(run())
    save({name: x for name, x in columns.items() if name != "dpsi_im"})
    assert "no imaginary one" in cli(f"project run.csv {WORDS}").err
    save({name.replace("j", "theta"): x * (1 + 19 * (name == "j")) for name, x in columns.items()})
    assert "radians" in cli(f"project run.csv {WORDS}").err


def test_a_spike_among_ghost_points_is_no_pulse():
    rho = np.arange(-8, 101) / 200
    psi = rho + 1e-9 * (rho == -0.01)
    found = fundamental(s=-2, m=2, a=0, j=2, time=0, rho=rho, psi=psi, dpsi=0 * rho)
    assert abs(found - (0.0957595799 - 0.0828580832j)) < 1e-7
