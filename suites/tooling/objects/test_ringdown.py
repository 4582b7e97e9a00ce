"""`Ringdown`, `kerrsp ringdown`, audits of a waveform, and products of a user's functions."""

import cmath
import json
import math
import pickle
from pathlib import Path

import mpmath as mp
import numpy as np
import pytest

import kerrsp
from kerrsp import AccuracyError, InputError, SingularError
from kerrsp.errors import TooManyDigits

pytestmark = pytest.mark.usefixtures("in_process")
DATA = {"s": -2, "m": 2, "a": 0, "j": 2}
WORDS = "s=-2 m=2 a=0 j=2 f=[1] slicing=minimal"
MODE = {"s": -2, "l": 2, "m": 2, "n": 0, "a": 0.7}


def close(x, y, digits):
    return abs(x - y) <= abs(y) * 10.0**-digits


def test_the_published_check_values():
    given = MODE | {"j": 2, "f": [1], "digits": 24}
    paper, minimal = (kerrsp.ringdown_amplitude(**given, slicing=x) for x in ("paper", "minimal"))
    assert (paper.re[:24], paper.evidence) == ("0.0876595683853081098655", "enclosed")
    assert minimal.im[:24] == "0.1126961863396156854724"


def test_a_symmetry_gives_an_exact_zero():
    assert str(kerrsp.ringdown_amplitude(**DATA, l=3, n=0, f=[1])) == "0"
    assert str(kerrsp.ringdown_amplitude(s=0, m=0, a=0.5, j=1, l=2, n=0, f=[1])) == "0"
    assert str(kerrsp.ringdown_waveform(**DATA, l=3, f=[1], time=5)) == "0"
    with pytest.raises(SingularError):
        kerrsp.ringdown_amplitude(**DATA, l=2, n=8, f=[0])


@pytest.mark.parametrize("a", ["1e-30", "0.9999"])
def test_an_amplitude_at_the_ends_of_spin(a):
    given = MODE | {"a": a, "j": 2, "f": [1, 2, 3], "slicing": "minimal", "digits": 8}
    first, second = (kerrsp.ringdown_amplitude(**given, method=x) for x in ("euler", "contour"))
    assert first.evidence == "enclosed" and close(first, second, 7.5)


def test_a_waveform_counts_its_digits_against_its_size():
    late = kerrsp.ringdown_waveform(**DATA, f=[3], time=120, digits=6)
    assert (str(late), float(late.error), late.to_json()["size"]) == ("0.000022", 3e-6, "3.0")
    assert pickle.loads(pickle.dumps(late)).error == late.error
    with pytest.raises(AccuracyError, match="in doubles, so it has at most 12 digits"):
        kerrsp.ringdown_waveform(**DATA, f=[1], time=1, digits=13)


def test_a_fast_ringing_is_not_lost():
    ring = kerrsp.Ringdown(s=0, m=0, a=0, j=20, f=[1])
    assert close(ring.waveform(100), ring.mode_sum(ring.modes(n=[0, 1]), 100), 4)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"j": 1}, "j must be at least"),
        ({"j": 2.5}, "all integers or all half"),
        ({"slicing": "null"}, "paper or minimal"),
        ({"f": [1] * 202}, "201 coefficients"),
        ({"time": -1}, "0 ≤ time ≤ 1000"),
        ({"a": 0.9999}, "0.999"),
    ],
)
def test_bad_data_are_refused(change, cause):
    with pytest.raises(InputError, match=cause):
        kerrsp.ringdown_waveform(**DATA | {"f": [1], "time": 1} | change)


def amplitude(f, digits=10, n=1, s=-2):
    return kerrsp.Ringdown(**DATA | {"s": s}, f=f, digits=digits).amplitudes([(2, n)])[0]


def test_data_may_be_written_with_numpy_or_math():
    exact = amplitude(lambda r: mp.exp(-((r - 6) ** 2)), 20)
    for exp in (np.exp, math.exp):
        assert close(amplitude(lambda r, exp=exp: exp(-((r - 6) ** 2))), exact, 10)
    with pytest.raises(AccuracyError, match="computed in doubles"):
        amplitude(lambda r: np.exp(-((r - 6) ** 2)), 16)


@pytest.mark.parametrize(
    ("f", "s", "n", "least"),
    [
        (lambda r, x: x.exp(-((r - 5) ** 2)) / r, -2, 0, 12),
        (lambda r, x: x.tanh(2 * r - 12) - x.tanh(2 * r - 18), -2, 2, 6),
        (lambda r, x: x.erf(r - 6) - x.erf(r - 9), 2, 3, 5),
        (lambda r, x: (1 - x.tanh((r - 7) / 3)) / r, -2, 0, 3),
        (lambda r, x: x.exp(-((r - 3) ** 2)), 2, 3, 2),
    ],
)
@pytest.mark.sampled(1)
def test_data_in_doubles_have_the_digits_that_they_are_allowed(f, s, n, least):
    with pytest.raises(TooManyDigits, match="computed in doubles") as refusal:
        amplitude(lambda r: f(r, math), 16, n, s)
    assert (digits := refusal.value.allowed) >= least
    exact = amplitude(lambda r: f(r, mp), digits + 2, n, s)
    assert close(amplitude(lambda r: f(r, math), digits, n, s), exact, digits)


def test_a_tail_that_cancels_to_zero_is_not_lost():
    cancelling = amplitude(lambda r: 1 - mp.tanh(2 * r - 12), 18, 2)
    assert close(cancelling, amplitude(lambda r: 2 / (1 + mp.exp(4 * r - 24)), 18, 2), 17.5)


def test_a_plain_number_is_a_constant_polynomial():
    assert (
        amplitude(2)
        == amplitude([2])
        == kerrsp.ringdown_amplitude(**DATA, l=2, n=1, f=2, digits=10)
    )
    ring = kerrsp.Ringdown(**DATA, f=0, g=np.float64(1.5))
    assert ring.waveform(5) == kerrsp.ringdown_waveform(**DATA, f=0, g=[1.5], time=5)


def test_a_mirror_flag_is_a_bool():
    ring = kerrsp.Ringdown(**DATA, f=1)
    assert ring.frequencies([(2, 0, np.True_)])[0].real < 0
    for mode in ((2, 2, 0), (2, 2, 1), (2, 2, 3)):
        with pytest.raises(InputError, match=r"a mode is \(l, n\), since m is"):
            ring.frequencies([mode])


def test_pieces_of_data_add_up():
    def hat(left, right):
        return lambda r: max(0, 1 - abs(r - mp.mpf("5.3"))) if left <= r < right else 0

    assert close(amplitude(hat(0, 5)) + amplitude(hat(5, 9)), amplitude(hat(0, 9)), 9)


@pytest.mark.parametrize(
    ("f", "error", "cause"),
    [
        (lambda r: mp.exp(-((r - 9) ** 2)) + 1 / r, SingularError, "part by part"),
        (lambda r: mp.exp(-((r - 9) ** 2)) / (r * r - 80), SingularError, "singular or rough"),
        (lambda r: np.exp(-r / 5), InputError, "write it with mpmath, and not with numpy"),
        (lambda r: cmath.exp(-r / 5) / r, InputError, "works in them"),
        (lambda r: 1 / math.cosh(r - 5) ** 2, SingularError, "overflows.*write it with mpmath"),
        (
            lambda r: math.exp(-r * r - math.log(r / 2 - 1) ** 2),
            SingularError,
            "no value at r = 2: ",
        ),
        (lambda r: mp.exp(-2500 * (1 / r - 0.25) ** 2), SingularError, "as large on the contour"),
        (lambda r: 0, InputError, "0 at every r"),
        (lambda r: "1 m", InputError, "must return a number"),
    ],
)
def test_data_without_an_amplitude_are_refused(f, error, cause):
    with pytest.raises(error, match=cause):
        amplitude(f)


def bump(centre, width, x=mp):
    return lambda r: x.exp(-1 / (1 - ((r - centre) / width) ** 2)) if abs(r - centre) < width else 0


def pulse(r):
    return mp.exp(-((r - 6) ** 2))


def shift(potential, digits=8):
    return kerrsp.frequency_shift(potential, **MODE, digits=digits)


def integral(function):
    operator = kerrsp.RadialOperator(**MODE | {"a": 0}, digits=8)
    return operator.integrate(lambda xi: function(2 / (1 - xi)))


FAR_OUT = {
    "poles": lambda r: mp.sech(r - 200) ** 2,
    "faint poles": lambda r: 1e-30 * mp.sech(r - 300) ** 2,
    "poles beyond the survey": lambda r: mp.sech(r - 20000) ** 2,
    "poles with no landmark": lambda r: mp.sech(mp.mpc(r) - 200) ** 2,
    "a Lorentzian": lambda r: 1 / (1 + (r - 300) ** 2),
    "a Gaussian": lambda r: mp.exp(-((r - 200) ** 2)),
    "a wide Gaussian": lambda r: mp.exp(-(((r - 200) / 300) ** 2)),
    "a narrow bump": bump(50.1, 1e-3),
    "a bump with no landmark": lambda r: bump(50.1, 0.1)(mp.mpc(r)),
}


@pytest.mark.parametrize("name", FAR_OUT)
@pytest.mark.sampled(2)
def test_a_far_feature_is_not_lost_beside_an_analytic_function(name):
    with pytest.raises(SingularError, match="part by part"):
        amplitude(lambda r: 1 / r + FAR_OUT[name](r), 4, 0)


@pytest.mark.parametrize("compute", [shift, integral])
@pytest.mark.sampled(1)
def test_no_doorway_loses_a_far_feature(compute):
    with pytest.raises(SingularError, match="part by part"):
        compute(lambda r: 1 / r + FAR_OUT["a narrow bump"](r))


@pytest.mark.parametrize("compute", [lambda f: amplitude(f, 8, 0), shift, integral])
@pytest.mark.sampled(1)
def test_a_narrow_bump_counts(compute):
    narrow = bump(50.1, 1e-3)
    assert close(compute(lambda r: pulse(r) + narrow(r)), compute(pulse) + compute(narrow), 7)


@pytest.mark.parametrize(
    "narrow",
    [
        lambda r: (r - 7.1) * 1e8 * mp.exp(-(((r - 7.1) / 1e-4) ** 2)),
        lambda r: 1e4 if 7.1 < r < 7.1001 else 0,
        lambda r: 1e6 * bump(2.01, 1e-5)(r),
        lambda r: np.exp(-(((np.float64(20.1) - r) / 1e-3) ** 2)),
        lambda r: bump(20.1, 0.02, math)(float(r)),
    ],
    ids=["odd", "box", "at the horizon", "numpy", "no landmark"],
)
@pytest.mark.sampled(1)
def test_a_narrow_feature_adds_to_a_wide_one(narrow):
    wide, alone = amplitude(pulse, 8, 0), amplitude(narrow, 4, 0)
    both = amplitude(lambda r: math.exp(-((float(r) - 6) ** 2)) + narrow(r), 6, 0)
    assert abs(both - wide - alone) < 1e-3 * abs(alone) + 1e-6 * abs(wide) < abs(alone) / 10


@pytest.mark.thorough
def test_an_analytic_function_may_change_sign_or_oscillate():
    series = kerrsp.Ringdown(**DATA, f=[1, -30], slicing="minimal").amplitudes([(2, 3)])[0]
    assert close(amplitude(lambda r: 1 - 30 / r, 10, 3), series, 9.5)
    waves = [amplitude(lambda r, k=k: mp.expj(k * r / 10) / r**2, 6, 0) for k in (1, -1)]
    assert close(2 * amplitude(lambda r: mp.cos(r / 10) / r**2, 6, 0), sum(waves), 5.5)


@pytest.mark.thorough
def test_a_potential_may_be_a_pulse_in_doubles_or_with_a_pole():
    def delta(r):
        return r * r - 2 * r + mp.mpf("0.49")

    assert close(shift(lambda r: np.exp(-((r - 6) ** 2))), shift(pulse), 7.5)
    with pytest.raises(TooManyDigits, match="computed in doubles"):
        shift(lambda r: np.exp(-((r - 6) ** 2)), 20)
    # The first falls fast enough for the real axis, and the other two take the contour.
    falling = shift(lambda r: mp.exp(-r / 2) / delta(r))
    rest = shift(lambda r: (1 - mp.exp(-r / 2)) / delta(r))
    assert close(falling + rest, shift(lambda r: 1 / delta(r)), 7)


@pytest.mark.parametrize("kind", [np.polynomial.Polynomial, np.polynomial.Chebyshev, np.poly1d])
def test_a_polynomial_object_is_refused(kind):
    with pytest.raises(InputError, match="whose variable may be r, 1/r or ξ"):
        kerrsp.Ringdown(**DATA, f=1, g=kind([1, 2, 3]))
    with pytest.raises(InputError, match="give a list of the coefficients"):
        kerrsp.ringdown_amplitude(**DATA, l=2, n=0, f=kind([1, 2, 3]))


def test_a_ringdown_pickles_after_use():
    ring = kerrsp.Ringdown(**DATA, f=pulse, g=[1], digits=4)
    before = ring.amplitudes([(2, 0)])
    assert pickle.loads(pickle.dumps(ring)).amplitudes([(2, 0)]) == before


def test_data_that_an_evolution_cannot_see_are_refused():
    with pytest.raises(AccuracyError, match="too narrow or too far"):
        kerrsp.Ringdown(**DATA, f=lambda r: 1 / r + bump(50.1, 1e-3)(r)).waveform(5)
    with pytest.raises(AccuracyError, match="too narrow or too far"):
        kerrsp.Ringdown(**DATA, f=lambda r: mp.exp(-((r - 100) ** 2))).waveform(5)


def test_modes_are_listed_and_checked():
    ring = kerrsp.Ringdown(**DATA | {"a": 0.5}, f=[1])
    assert [x[:3] for x in ring.modes()] == [(l, 0, x) for l in (2, 3) for x in (False, True)]
    assert [x.branch for x in ring.modes(2, 8)] == [0, 1, None]
    assert ring.frequencies([(2, 0, True)])[0].real < 0
    for modes, cause in (([2], "a mode is"), ([(1, 0)], "at least"), ([(2, 0)] * 2, "twice")):
        with pytest.raises(InputError, match=cause):
            ring.mode_sum(modes, 1)


def test_the_command_lists_and_draws(cli):
    done = cli(f"ringdown {WORDS} n=0,8 --digits 6 --json --plot r.png")
    own, mirror = map(json.loads, done.out.splitlines())
    assert (own["mirror"], mirror["mirror"], own["evidence"]) == (False, True, "enclosed")
    assert own["value"]["re"] == mirror["value"]["re"] and mirror["omega"]["re"][0] == "-"
    assert done.status == 1 and done.err.count("algebraically special") == 2
    assert Path("r.png").stat().st_size > 20_000
    assert "needs f" in cli("ringdown s=-2 m=2 a=0 j=2").err
    assert "did you mean slicing" in cli(f"ringdown {WORDS} slice=paper").err


def signal_table(heading, cell, times=range(0, 128, 8)):
    values = kerrsp.ringdown_waveform(**DATA, f=[1], slicing="minimal", time=times, digits=12)
    rows = (f"{t},{cell(float(x), t)}" for t, x in zip(times, values, strict=True))
    Path("t.csv").write_text("\n".join([heading, *rows]))


@pytest.mark.parametrize("heading", ["t,psi", "tau,waveform", "time,Re(psi4)", "u,signal"])
@pytest.mark.parametrize("form", ["{!r}", "{:.8f}", "{:.6e}"])
def test_a_table_of_a_signal_is_judged_against_its_size(cli, heading, form):
    signal_table(heading, lambda x, t: form.format(x + 1e-11 / 3))
    assert "PASS: 16 cases (16 pass)" in cli(f"audit t.csv {WORDS}").out
    signal_table(heading, lambda x, t: form.format(x + 1e-11 / 3 + 3e-6 * (t == 120)))
    assert "(15 pass, 1 short)" in cli(f"audit t.csv {WORDS}").out


def test_a_table_is_not_passed_beyond_the_reference(cli):
    signal_table("t,psi", lambda x, t: repr(x + 1e-14 / 3))
    assert "(16 no reference)" in cli(f"audit t.csv {WORDS} --require 14").out


def test_a_signal_of_other_data_is_diagnosed(cli):
    signal_table("t,psi", lambda x, t: repr(-2 * x + 1e-14 / 3), range(1, 20, 3))
    assert "--scale" in cli(f"audit t.csv {WORDS}").out


def test_one_part_of_a_signal_is_diagnosed_and_no_proof_is_offered(cli):
    times, words = range(1, 41), "s=-2 m=2 a=0.7 j=2 f=1"
    values = kerrsp.ringdown_waveform(**DATA | {"a": 0.7}, f=1, time=times)
    rows = (f"{t},{complex(x).real:.8f}" for t, x in zip(times, values, strict=True))
    Path("t.csv").write_text("\n".join(["t,psi", *rows]))
    done = cli(f"audit t.csv {words}")
    assert done.status == 1 and "it is the real part alone" in done.out
    assert "--prove" not in done.out and "right is -0.206130117378+0.098297697698i" in done.out


@pytest.mark.parametrize("heading", ["", "t,re_psi_22"])
def test_a_hint_about_columns_suits_a_signal(cli, heading):
    signal_table(heading, lambda x, t: repr(x))
    hint = cli(f"audit t.csv {WORDS}").err
    assert "psi_re" in hint and "omega" not in hint


def test_a_study_stops_at_the_reference_without_blame(cli, no_pages):
    right = float(kerrsp.ringdown_waveform(**DATA, f=[1], slicing="minimal", time=8, digits=12))
    for floor, verdict in ((0, "pass"), (1e-6, "plateau")):
        rows = (f"{n},8,{right + floor + 3.0**-n!r}" for n in range(4, 60, 6))
        Path("t.csv").write_text("\n".join(["resolution,t,psi", *rows]))
        assert f"(1 {verdict})" in cli(f"converge t.csv {WORDS}").out


def test_finite_differences_are_no_plateau(cli, no_pages):
    right = float(kerrsp.ringdown_waveform(**DATA, f=[1], slicing="minimal", time=8, digits=12))
    rows = (f"{n},8,{right + n**-2 / 3!r}" for n in range(100, 501, 100))
    Path("t.csv").write_text("\n".join(["resolution,t,psi", *rows]))
    done = cli(f"converge t.csv {WORDS}")
    assert done.status == 0 and "the error falls as (resolution)^-" in done.out


def test_a_mode_needs_no_guess_and_a_guess_no_label():
    near = kerrsp.separation(**MODE, digits=6)
    for function, where in (
        (kerrsp.radial_function, {"r": 4}),
        (kerrsp.radial_eigenfunction, {"xi": 0.5}),
    ):
        assert function(**MODE, **where, digits=12) == function(
            **MODE, **where, near=near, digits=12
        )
    with pytest.raises(InputError, match="needs near"):
        kerrsp.RadialOperator(s=0, m=0, a=0, omega=1).eigenfunction()
    for function, sign in ((kerrsp.mode_norm, -1), (kerrsp.excitation_factor, 1)):
        own, labels = function(**MODE, digits=12), {"s": -2, "l": 2, "a": 0.7, "digits": 12}
        assert function(**labels, m=2, near="0.5-0.1i") == own
        for method in (None, "contour"):
            mirror = function(**labels, m=-2, near="-0.5-0.1i", method=method)
            assert close(mirror, sign * own.conjugate(), 11)


@pytest.fixture
def operator():
    return kerrsp.RadialOperator(**MODE, digits=12)


def test_eigenfunctions_are_orthogonal_only_at_one_frequency(operator):
    own, other = operator.eigenfunction(), operator.eigenfunction(operator.eigenvalues(2)[1])
    assert close(operator.scalar_product(own, own), own.norm_squared(), 11)
    zero = own.project(other)
    assert str(zero) == "0" and zero.error < 1e-12 and str(own.project(own)) == "1.000000000000"
    for omega in ({"l": 2, "n": 1}, {"omega": "-0.6-0.1i"}):
        foreign = kerrsp.RadialOperator(s=-2, m=2, a=0.7, **omega, digits=30).eigenfunction(3)
        assert close(own.project(foreign), own.project(foreign.series(400)), 9)


def test_a_function_has_the_products_of_its_series(operator):
    series = [1 / mp.factorial(k) for k in range(18)]
    own, basis = operator.eigenfunction(), operator.canonical(4)
    assert close(own.project(mp.exp), own.project(series), 11)
    assert close(
        operator.scalar_product(mp.exp, [0, 1]), operator.scalar_product(series, [0, 1]), 11
    )
    assert all(map(close, basis.expand(mp.exp), basis.expand(series), [11] * 4))
    unit = basis.expand(basis.coefficients(2))
    assert close(unit[2], 1, 11) and abs(unit[0]) < 1e-11 and str(unit[3]) == "0"


def test_integrate_names_the_cause_of_a_refusal(operator):
    with pytest.raises(InputError, match="scalar_product"):
        operator.integrate(operator.eigenfunction())
    overtone = kerrsp.RadialOperator(**MODE | {"n": 3}, digits=12)
    with pytest.raises(SingularError, match="as large on the contour as on the real axis"):
        overtone.integrate(lambda xi: mp.exp(-2500 * (xi - 0.5) ** 2))


@pytest.mark.thorough
def test_a_function_that_swells_on_the_contour_has_the_integral_of_its_series():
    overtone = kerrsp.RadialOperator(**MODE | {"n": 3}, digits=12)
    with mp.workdps(120):
        series = [mp.exp(-25), 100 * mp.exp(-25)]
        for k in range(1, 700):
            series.append((100 * series[k] - 200 * series[k - 1]) / (k + 1))
    integral = overtone.integrate(lambda xi: mp.exp(-100 * (xi - 0.5) ** 2))
    assert close(integral, overtone.scalar_product(series, [1]), 11.5)


def test_a_gaussian_in_r_is_integrated_on_the_real_axis():
    operator = kerrsp.RadialOperator(s=0, m=0, a=0, omega="0.5-0.1i", digits=20)

    def gaussian(xi):
        return mp.exp(-((2 / (1 - xi) - 20) ** 2))

    with mp.workdps(30):
        b0, b1, b2 = (operator.constants()[f"B{k}"].to_mpmath() for k in range(3))
        plain = mp.quad(
            lambda xi: gaussian(xi) * xi**b0 * (1 - xi) ** b1 * mp.exp(b2 / (1 - xi)),
            [1 - mp.mpf(2) / r for r in range(10, 31, 2)],
        )
        unit = mp.exp(b2) * mp.gamma(2 + b0) * mp.hyperu(2 + b0, -b1, -b2)
        assert close(operator.integrate(gaussian), plain / unit, 18)
        with pytest.raises(SingularError, match="as large on the contour"):
            operator.integrate(lambda xi: gaussian(xi) + xi)
