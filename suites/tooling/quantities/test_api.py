"""The Python interface and its accuracy contract."""

import inspect
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import flint
import mpmath
import pytest

import kerrsp
from kerrsp.errors import AccuracyError
from kerrsp.numbers.precision import enclose, settle
from kerrsp.quantities.catalogue import QUANTITIES

MODE = {"s": -2, "l": 2, "m": 2, "n": 0, "a": 0.7}
POINT = {"s": -2, "m": 2, "a": 0.7, "omega": 0.5 - 0.1j}
OTHER_NAMES = """AccuracyError CanonicalPolynomials Eigenfunction HeunPolynomials InputError
KerrspError RadialOperator Ringdown SingularError TrackingError Value find_modes frequency_shift
jacobi_recurrence Array Complex FoundMode MissingPackage ModeList Real RingdownMode TooManyDigits"""
OTHER_NAMES += " check study Results Snapshot Amplitude Amplitudes"


def test_public_names():
    assert set(kerrsp.__all__) == {*QUANTITIES, *OTHER_NAMES.split()}
    assert "near" in inspect.signature(kerrsp.radial_eigenvalue).parameters
    assert pickle.loads(pickle.dumps(kerrsp.omega)) is kerrsp.omega


def test_each_public_function_says_what_it_returns_and_cites_a_source():
    for name in filter(str.islower, kerrsp.__all__):
        text = getattr(kerrsp, name).__doc__
        assert "Args:\n" in text and "Returns:\n" in text, name
        assert ("Reference:\n" in text) == (name not in ("check", "study")), name


def test_import_loads_no_mathematics():
    script = "import sys, kerrsp, kerrsp.cli, kerrsp.pytest_plugin; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    # An old typer imports the bare package rich, only to see whether it is there.
    assert not {"flint", "numpy", "mpmath", "rich.console", "scipy", "matplotlib"} & set(loaded)


def test_value_conversions():
    value = kerrsp.omega(**MODE, digits=40)
    assert complex(value) == 0.532600243551018 - 0.08079287315500766j
    assert (value.digits, value.evidence) == (40, "enclosed")
    with mpmath.workdps(60):
        exact = mpmath.mpc(value.re, value.im)
        assert abs(mpmath.mpmathify(value) - exact) < 1e-44
    assert abs(value.to_mpmath() - exact) < 1e-44  # outside the block too
    assert pickle.loads(pickle.dumps(value)) == value
    with pytest.raises(OverflowError):
        complex(kerrsp.tricomi_u(a=1000, b=1, z=1))


def test_vectors_and_evidence():
    gram = kerrsp.heun_gram(**POINT, p=2)
    assert (len(gram), complex(gram[1][1]), complex(gram[0][2]), gram.evidence) == (
        3,
        1,
        0,
        "enclosed",
    )
    assert kerrsp.heun_gram(**MODE, p=2).evidence == "enclosed"
    assert kerrsp.heun_gram(**MODE, p=2, prove=False).evidence == "converged"
    assert list(kerrsp.critical_spin(s=-2, l=2, m=-2, n=0)) == []


@pytest.mark.parametrize("digits", [1, 2, 15, 300])
def test_printed_text_keeps_the_contract(digits):
    with mpmath.workdps(400):
        for z in ("9.9999", "1.00001", "1e-7", "-3+1e-40i"):
            value = kerrsp.tricomi_u(a=1, b=2, z=z, digits=digits)  # U(1, 2, z) = 1/z
            right = 1 / mpmath.mpmathify(z.replace("i", "j"))
            assert (
                abs(mpmath.mpc(value.re, value.im) - right) <= abs(right) / mpmath.mpf(10) ** digits
            )


@pytest.mark.thorough
def test_a_thousand_digits():
    values = [kerrsp.omega(**MODE | {"a": 0}, digits=d).to_mpmath() for d in (1000, 1010)]
    with mpmath.workdps(1020):
        assert 0 < abs(values[0] / values[1] - 1) < mpmath.mpf(10) ** -1000


def test_tiny_values_keep_their_relative_accuracy():
    value = kerrsp.spheroidal_eigenvalue(s=0, l=0, m=0, c="1e-100", digits=20)
    assert value.re == "-3.33333333333333333333e-201"
    assert kerrsp.separation(**MODE | {"s": 2, "a": "1e-30"}, digits=10).re.endswith("e-31")


def test_global_precision_is_neither_changed_nor_used(monkeypatch):
    def values():
        operator = kerrsp.RadialOperator(**POINT, digits=20)
        return operator.integrate(mpmath.exp), kerrsp.omega(**MODE | {"a": 0.123}, digits=digits)

    digits = 30
    expected = values()
    monkeypatch.setattr(flint.ctx, "prec", 3)
    monkeypatch.setattr(mpmath.mp, "dps", 2)
    kerrsp.modes.named._solve.cache_clear()
    assert values() == expected
    assert (flint.ctx.prec, mpmath.mp.dps) == (3, 2)


def test_threads():
    def compute(digits):
        return kerrsp.heun_norm(**POINT, p=8, k=3, digits=digits)

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(compute, range(10, 200, 10))) == list(map(compute, range(10, 200, 10)))


def test_loops_never_return_from_their_cap():
    with pytest.raises(AccuracyError, match="not reached"):
        enclose(lambda: flint.acb(flint.arb(1, 1e-5)), 20)
    with pytest.raises(AccuracyError, match="not reached"):
        settle(lambda goal: flint.acb(1 + 1 / goal), 20)
    with pytest.raises(AccuracyError, match="told from zero"):
        enclose(lambda: flint.acb.pi().sin(), 20)


@pytest.mark.parametrize(
    ("function", "error", "words"),
    [
        (lambda xi: complex(xi) ** 2, kerrsp.InputError, "doubles"),
        (lambda xi: None, kerrsp.InputError, "must return a number"),
        (mpmath.sqrt, kerrsp.SingularError, "not analytic at ξ = 0"),
        (mpmath.conj, kerrsp.SingularError, "not analytic"),
    ],
)
def test_functions_that_cannot_be_integrated(function, error, words):
    with pytest.raises(error, match=words):
        kerrsp.RadialOperator(**POINT, digits=12).integrate(function)


def test_pole_near_the_horizon_shrinks_the_circle():
    """(ξ + 0.01) / (ξ + 0.01) = 1, integrated as two parts."""
    operator = kerrsp.RadialOperator(**POINT, digits=20)
    parts = operator.integrate([lambda xi: xi / (100 * xi + 1), lambda xi: 1 / (100 * xi + 1)])
    assert 100 * complex(parts[0]) + complex(parts[1]) == pytest.approx(
        complex(operator.moments(1)[0]), rel=1e-13
    )


def test_eigenfunction_object():
    operator = kerrsp.RadialOperator(**POINT | {"omega": 2 - 0.2j}, digits=25)
    first, second = (operator.eigenfunction(value) for value in operator.eigenvalues(2))
    assert complex(first.f(0)) == 1
    series = second.series(500)
    assert complex(second.project(series)) == pytest.approx(1, abs=1e-12)
    assert abs(complex(first.project(series))) < 1e-12
    square = complex(operator.scalar_product(series, series))
    assert complex(second.norm_squared()) == pytest.approx(square, rel=1e-10)


def test_masks_and_labels_act_as_in_numpy():
    curve = kerrsp.omega(s=-2, l=2, m=2, n=0, a=[0.1, 0.2, 0.3], digits=10)
    assert list(curve[curve != curve[1]]) == [curve[0], curve[2]]
    assert list(curve[curve[1] == curve]) == [curve[1]]
    with pytest.raises(TypeError, match="mask"):
        curve[curve == curve]
    constants = kerrsp.operator_constants(s=-2, m=2, a=[0.1, 0.2], omega=0.5, digits=10)
    label = constants[0].labels[1]
    assert constants[0, label] == constants[:, label][0] == constants[..., label][0]
    assert constants[0, label] == constants[0][1]


def test_eps_follows_the_callers_precision():
    value = kerrsp.omega(s=-2, l=2, m=2, n=0, a=0.1).real
    with mpmath.workdps(15):
        assert 1e-17 < value * mpmath.eps < 1e-15


def test_an_operator_agrees_with_the_functions():
    operator = kerrsp.RadialOperator(**MODE, digits=30)
    operator.digits = 8
    assert (operator.digits, eval(repr(operator), vars(kerrsp)).digits) == (8, 8)
    assert operator.weight("0.25") == kerrsp.weight(**MODE, xi="0.25", digits=8)
    shift = kerrsp.frequency_shift(lambda r: 1 / r, **MODE, digits=8)
    assert operator.frequency_shift(lambda r: 1 / r) == shift
    found = operator.eigenfunction(near=3).eigenvalue()
    assert complex(found) == pytest.approx(complex(kerrsp.separation(**MODE)), rel=1e-8)
    K0, K2 = operator.spiral_constants()
    on_spiral = operator.integrate(lambda xi: xi, method="spiral", K0=K0, K2=K2)
    assert complex(on_spiral) == pytest.approx(1, rel=1e-8)
    with pytest.raises(kerrsp.InputError, match="needs a mode"):
        kerrsp.RadialOperator(**POINT).frequency_shift(lambda r: 1 / r)
    with pytest.raises(kerrsp.InputError, match="no proof"):
        kerrsp.RadialOperator(**MODE, prove=True).frequency_shift(lambda r: 1 / r)


def test_results_work_as_python_objects():
    quarter, third = (kerrsp.tricomi_u(a=1, b=2, z=z) for z in (4, 3))
    assert (round(third, 2), {quarter: "found"}[0.25]) == (0.33, "found")
    doubled = 2 * kerrsp.tricomi_u(a=1, b=2, z=[4, 8])
    assert (doubled.shape, doubled.ndim, len(doubled)) == ((2,), 1, 2)
    assert list(doubled) == list(doubled.to_numpy()) == [0.5, 0.25]
    modes = kerrsp.find_modes(s=-2, l=2, m=2, a=0, re=(0.3, 0.4), im=(-0.1, -0.05), prove=False)
    assert (len(modes), modes[0].n) == (1, 0)
    assert set(kerrsp.__all__) < set(dir(kerrsp))
