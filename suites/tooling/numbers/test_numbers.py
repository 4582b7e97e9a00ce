"""A value as a number, and arrays of parameters."""

import doctest
import inspect
import operator
import pickle
from decimal import Decimal
from fractions import Fraction

import flint
import mpmath as mp
import numpy as np
import pytest
from flint import acb

import kerrsp
from kerrsp.numbers.precision import working
from kerrsp.numerics import tridiagonal
from kerrsp.quantities.catalogue import QUANTITIES

LABEL = {"s": -2, "l": 2, "m": 2}
POINT = {"s": -2, "m": 2, "a": 0.7, "omega": 0.5 - 0.1j}


@pytest.fixture(scope="module")
def w():
    return kerrsp.omega(**LABEL, n=0, a=0.7)


def keeps_its_digits(found, right):
    """`right` computes it from plain mpmath numbers."""
    assert isinstance(found, (mp.mpf, mp.mpc))
    assert not hasattr(found, "evidence")
    with mp.workdps(100):
        assert abs(mp.mpc(found) / right() - 1) < 1e-64


OTHERS = [
    3,
    0.5,
    2j,
    Fraction(1, 4),
    Decimal("1.5"),
    mp.mpf(2),
    mp.mpc(1, 2),
    np.float64(2),
    np.int64(3),
]


@pytest.mark.parametrize("other", OTHERS, ids=repr)
@pytest.mark.parametrize("name", ["add", "sub", "mul", "truediv", "pow"])
def test_arithmetic_keeps_every_digit(w, name, other):
    function, x, y = getattr(operator, name), w.to_mpmath(), mp.mpc(complex(other))
    keeps_its_digits(function(w, other), lambda: function(x, y))
    if not (name == "pow" and isinstance(other, Fraction)):  # which makes a float of itself first
        keeps_its_digits(function(other, w), lambda: function(y, x))


def test_parts_and_chains(w):
    x = w.to_mpmath()
    keeps_its_digits(np.imag(w), lambda: x.imag)
    keeps_its_digits(abs(w), lambda: abs(x))
    keeps_its_digits(-w.conjugate(), lambda: -x.conjugate())
    keeps_its_digits(mp.mpf(3) * (2 * w + 1) / w.real, lambda: 3 * (2 * x + 1) / x.real)
    keeps_its_digits(mp.mpc(0, 1) * w.imag, lambda: 1j * x.imag)
    assert mp.mp.dps == 15
    assert w.real > 0.5 > w.imag
    assert (w.re[:6], float(w.real), mp.exp(w)) == ("0.5326", 0.532600243551018, mp.exp(x))
    assert pickle.loads(pickle.dumps(2 * w)) == 2 * w


def test_a_float_means_its_shortest_decimal(w):
    value = kerrsp.spheroidal_eigenvalue(**LABEL, c=0.7 * w, digits=60)
    assert value == kerrsp.separation(**LABEL, n=0, a=0.7, digits=60)


def test_formats(w):
    for spec in (".6f", ".3e", "+.2f", ">30.4f", ".5g"):
        assert format(w, spec) == format(2 * w / 2, spec) == format(complex(w), spec)
    assert f"{w.imag:.30f}" == "-0.080792873155007660158881157439"
    assert f"{kerrsp.tricomi_u(1, 2, 3, digits=3):.9f}" == "0.3333"  # no zeros are invented
    assert f"{w}" == str(w)


def test_numpy(w):
    gram = kerrsp.heun_xi(**POINT, p=2)
    array = np.asarray(gram)
    assert (array.dtype, array.shape, gram.shape) == (complex, (3, 3), (3, 3))
    assert gram[0, 1] == gram[0][1]
    assert np.array_equal(gram[:, 1], array[:, 1])
    assert np.allclose(np.imag(2 * gram), 2 * array.imag)
    assert np.allclose(gram @ gram, array @ array)
    assert np.array([w, w]).dtype == complex
    assert np.exp(-1j * w * np.arange(3.0))[2] == pytest.approx(np.exp(-2j * complex(w)))
    with pytest.raises(TypeError, match="complex"):
        np.asarray(w, dtype=float)


def test_parameters_broadcast():
    grid = kerrsp.omega(**LABEL, n=range(2), a=np.array([[0.1], [0.3], [0.7]]), digits=12)
    assert grid.shape == (3, 2)
    assert grid[2, 1] == kerrsp.omega(**LABEL, n=1, a=0.7, digits=12)
    assert grid[2, 1].parameters == LABEL | {"n": 1, "a": "0.7"}
    assert kerrsp.heun_coefficients(**POINT, p=2, k=[0, 1]).shape == (2, 3)
    assert kerrsp.tricomi_u(1, 2, [2, 4]) == [0.5, 0.25]
    assert kerrsp.tricomi_u(1, 2, []).shape == (0,)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"n": [0, 1], "a": [0.1, 0.2, 0.3]}, "do not broadcast"),
        ({"n": 0, "a": [[0.1], [0.2, 0.3]]}, "differ in length"),
        ({"n": 0, "a": [0.1, 2]}, "a must be"),
        ({"n": range(10**9), "a": 0}, "limit"),
        ({"n": 0}, "needs a"),
        ({"n": 0, "aa": 0}, "did you mean a"),
    ],
)
def test_bad_arguments(arguments, words):
    with pytest.raises(kerrsp.InputError, match=words):
        kerrsp.omega(**LABEL, **arguments)


def test_objects_pickle():
    radial = kerrsp.RadialOperator(**POINT, digits=10)
    for thing in (radial.heun(2), radial.canonical(2)):
        assert pickle.loads(pickle.dumps(thing)).matrix() == thing.matrix()
    assert pickle.loads(pickle.dumps(radial)).constants() == radial.constants()
    assert pickle.loads(pickle.dumps(radial.eigenfunction(3))).f(0) == 1


def test_entries_are_labelled(cli):
    constants = kerrsp.operator_constants(**POINT)
    assert constants["B2"] == constants[7] == constants["C2"]
    assert "\nC1 = " in cli("eval operator_constants s=-2 m=2 a=0 omega=1").out


@pytest.mark.parametrize("name", [*QUANTITIES, "RadialOperator", "jacobi_recurrence"])
def test_docstring(name):
    function = getattr(kerrsp, name)
    for parameter in QUANTITIES[name].accepted if name in QUANTITIES else ():
        assert f"\n    {parameter}: " in inspect.getdoc(function)
    test = doctest.DocTestParser().get_doctest(function.__doc__, {"kerrsp": kerrsp}, name, None, 0)
    result = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(test)
    assert result.attempted > result.failed == 0


def test_help(cli):
    assert "Usage: kerrsp audit" in cli("audit -h").out
    assert "--digits" in cli("eval -h").out
    done = cli("eval heunc --help")
    assert (done.status, "gamma: γ, which must not" in done.out) == (0, True)


@pytest.fixture(scope="module")
def curve():
    return kerrsp.omega(**LABEL, n=0, a="0..0.9:0.01", digits=12)


@pytest.mark.parametrize(
    "index",
    [
        [3, 0, -1],
        np.array([[1, 2], [3, 4]]),
        np.arange(91) % 7 == 0,
        [],
        np.int64(4),
        ...,
        (None, slice(2)),
        slice(1, None),
        slice(None, None, -7),
        slice(0),
    ],
    ids=str,
)
def test_indexing_follows_numpy(curve, index):
    found, right = curve[index], curve.to_numpy()[index]
    assert (found.shape, found.ndim, found.size) == (right.shape, right.ndim, right.size)
    assert np.array_equal(found.to_numpy(), right) and found.digits == 12
    assert np.array_equal(np.asarray((curve * 1)[index]), right)


def test_masks_keep_their_parameters(curve):
    assert curve[curve.real > 0.66].parameters["a"] == ["0.89", "0.9"]
    gram = kerrsp.heun_gram(**POINT, p=2, digits=5)
    assert gram[abs(gram) > 0.5] == gram[[0, 1, 2], [0, 1, 2]] == [1, 1, 1]
    assert gram.tolist()[1][1].digits == 5
    constants = kerrsp.operator_constants(**POINT)
    assert constants[["B2", "C0"]] == [constants[7], constants[0]]
    with pytest.raises(IndexError):
        curve[[True, False]]


def test_slices_and_masks_keep_their_shape_and_labels(curve):
    steps = curve[1:] - curve[:-1]
    assert np.allclose(np.asarray(steps), np.diff(curve.to_numpy()), rtol=1e-12, atol=0)
    assert curve[1:3] == [curve[1], curve[2]] and curve[1:3].parameters["a"] == ["0.01", "0.02"]
    sums = [curve[0] + curve[5], curve[1] + curve[5]]
    for total in (curve[:2] + [curve[5]], [curve[5]] + curve[:2], curve[[0, 1]] + [curve[5]]):
        assert list(total) == sums
    orbits = kerrsp.orbit_constants(a=[0.5, 0.6], p=10, e=0.1, x=0.5, digits=8)
    for none in (orbits[np.zeros(2, bool)], orbits[[]], orbits[:0]):
        assert none.shape == none.to_numpy().shape == np.asarray(2 * none).shape == (0, 3)
    assert orbits[[1]].parameters["a"] == ["0.6"] and orbits[[1]][0, "Q"] == orbits[1, 2]
    assert orbits[0][1:].labels == orbits[:, 1:][1].labels == ("Lz", "Q")


def test_a_ball_keeps_its_radius(curve):
    ball, right = flint.arb("0.7 +/- 0.01"), kerrsp.omega(**LABEL, n=0, a=0, digits=40)
    for found in (curve[0] * ball, ball * curve[0], (curve * ball)[0], (curve[:1] * [ball])[0]):
        assert all(found.contains(flint.acb(right.re, right.im) * x) for x in (0.691, 0.709))
    with pytest.raises(TypeError, match="no bound on its error"):
        curve[0].real + ball
    narrow = flint.arb(0, 1e-50)  # the value's own error counts too
    assert 1e-13 < (curve[0] + narrow).real.rad() < 1e-12
    assert isinstance(curve[0] * flint.arb(2), mp.mpc)


def test_comparisons(curve, w):
    flux = kerrsp.flux_infinity(l=2, m=2, a=0, r=10, digits=20)
    assert mp.mpf(0) < flux <= mp.mpf(1) and mp.pi > flux and not mp.mpf(2) < flux.real
    assert (w != w, w != 1, mp.mpf(1) != flux, w != "text") == (False, True, True, True)
    assert (curve != curve[0].to_mpmath()).tolist() == [False] + [True] * 90
    assert (curve.real != curve.real).sum() == 0


def test_to_numpy_is_real_for_a_real_quantity():
    wave = LABEL | {"a": 0.5, "omega": [0.1, 0.2], "digits": 8}
    real = kerrsp.amplification(**wave), kerrsp.spheroidal_eigenvalue(-2, 2, 2, [1, 2], digits=8)
    assert {x.to_numpy().dtype.kind for x in (*real, real[0][1], real[0][[]])} == {"f"}
    assert kerrsp.nu(**wave).to_numpy().dtype == complex  # though these two values are real


def test_a_long_repr_is_elided(curve):
    assert len(repr(curve)) < 400 and "shape (91,)" in repr(curve) and len(repr(curve.real)) < 400
    assert str(curve).count(",") == 90


@pytest.mark.parametrize(
    "ball",
    [flint.arb("0.7 +/- 0.01"), flint.acb(1, flint.arb(0, 1e-80)), mp.iv.mpf([0.6, 0.7])],
    ids=str,
)
def test_a_ball_is_no_parameter(ball):
    for given in (ball, [1, ball]):
        with pytest.raises(kerrsp.InputError, match="interval"):
            kerrsp.tricomi_u(1, 2, given)
    assert kerrsp.tricomi_u(1, 2, flint.arb(0.5)) == 2


def test_a_constant_has_every_digit(w):
    keeps_its_digits(+kerrsp.tricomi_u(1, 2, mp.pi), lambda: 1 / mp.pi)
    keeps_its_digits(mp.pi * w, lambda: mp.pi * w.to_mpmath())
    keeps_its_digits(w.real / mp.e, lambda: w.to_mpmath().real / mp.e)
    keeps_its_digits(mp.pi * w.real, lambda: mp.pi * w.to_mpmath().real)


@pytest.mark.parametrize("kind", [complex, acb])
def test_an_exact_eigenvalue_is_no_division_by_zero(kind):
    diagonal, products = [kind(2), kind(2)], [kind(0), kind(1)]
    with working(100):
        assert complex(tridiagonal.eigenvalue(diagonal, products, kind(3), 12)) == 3


@pytest.mark.parametrize("kind", [flint.arb, flint.acb])
def test_a_ball_on_the_left_keeps_the_error_of_a_value(kind):
    ball = kind(flint.arb(3, 1e-14))
    assert (ball * kerrsp.tricomi_u(1, 2, 3, digits=5)).contains(1)
