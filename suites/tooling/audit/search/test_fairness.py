"""A search blames no code for an ill-conditioned point, and excuses nothing else."""

import math
from fractions import Fraction
from types import SimpleNamespace

import pytest

import kerrsp
from kerrsp.audit.search.plan import Plan
from kerrsp.numbers.exact import Exact
from kerrsp.numbers.precision import mapped
from kerrsp.numbers.value import data
from kerrsp.quantities.catalogue import QUANTITIES, case_of

#: Those of which one case takes over 0.1 s.
SLOW = (
    "critical",
    "total_",
    "radial_e",
    "radial_s",
    "radial_f",
    "ringdown",
    "hawk",
    "mode_",
    "mass",
    "bou",
    "gro",
)


def binary(x):
    """The exact value of an argument, as a code in doubles has it."""
    if isinstance(x, list):
        return [binary(item) for item in x]
    if isinstance(x, (int, str)):
        return x
    return Exact(Fraction(x.real), Fraction(x.imag))


@pytest.fixture(autouse=True)
def only_drawn_cases(monkeypatch):
    monkeypatch.setattr(Plan, "standard_cases", lambda self: [])


def right(name, digits=20, **given):
    case = case_of(name, {key: binary(x) for key, x in given.items()})
    value = data(case.evaluate(digits, prove=False))
    return mapped(lambda x: complex(float(x.re), float(x.im)), value)


def search(name, function, count=1, **options):
    code = SimpleNamespace(**{name: function})
    return kerrsp.check(code, search=count, isolate=False, **options)


def rounded_code(name):
    """A code that gives the right value at its binary inputs, rounded to doubles."""
    quantity = QUANTITIES[name]
    is_dear = quantity.pace.step or quantity.most_digits < 20
    require = 4 if is_dear else 15

    def function(variant=None, digits=None, **given):
        return right(name, 7 if is_dear else 20, **given)

    return function, require


@pytest.mark.parametrize(
    "name", [pytest.param(x, marks=[pytest.mark.thorough] * x.startswith(SLOW)) for x in QUANTITIES]
)
def test_a_correctly_rounded_code_passes(name):
    function, require = rounded_code(name)
    results = search(name, function, count=3, require=require)
    assert results.result == "PASS", results


@pytest.mark.thorough
@pytest.mark.parametrize("name", [x for x in QUANTITIES if not x.startswith(SLOW)])
def test_so_does_one_whose_inputs_are_off_by_a_rounding(name):
    function, _ = rounded_code(name)

    def stable(variant=None, digits=None, **given):
        moved = {k: x * (1 - 2**-53) for k, x in given.items() if isinstance(x, (float, complex))}
        return function(**given | moved)

    results = search(name, stable, count=25, require=13, seed=1)
    assert results.result == "PASS", results


def verdict(name, function, **point):
    (case,) = [x for x in search(name, function, **point).cases if "found" in x]
    return case["verdict"], case["message"]


def off(name, absolute=0.0, relative=0.0):
    def function(variant=None, digits=None, **given):
        return right(name, **given) * (1 + relative) + absolute

    return function


def test_beside_a_zero():
    # U(-1, b, z) = z - b
    point = {"a": -1, "b": 2, "z": "2.00000001"}
    word, why = verdict("tricomi_u", off("tricomi_u", absolute=1e-14), **point)
    assert word == "ill-conditioned" and "beside a zero" in why
    assert verdict("tricomi_u", off("tricomi_u", absolute=1e-10), **point)[0] == "wrong"


def test_a_small_value_that_is_beside_no_zero_needs_its_digits():
    point = {"s": 0, "l": 2, "m": 0, "a": 0, "omega": "1e-5"}
    assert verdict("greybody", off("greybody", relative=1e-8), **point)[0] == "short"


def test_the_rounding_of_an_input():
    def separatrix(a, e, x):
        return right("separatrix", a=a * (1 - 2**-52), e=e, x=x)

    point = {"a": "0.99999999", "e": 0, "x": 1, "require": 13}
    word, why = verdict("separatrix", separatrix, **point)
    assert word == "ill-conditioned" and "rounding" in why
    assert verdict("separatrix", off("separatrix", relative=1e-9), **point)[0] == "short"


@pytest.mark.parametrize("name", ["flux_infinity", "flux_horizon", "source_amplitude_infinity"])
def test_a_faint_mode(name):
    faint = {"s": -2, "l": 12, "m": 1, "a": 0.5, "r": 100}
    assert verdict(name, off(name, relative=-1), **faint)[0] == "ill-conditioned"
    assert verdict(name, off(name, absolute=1e-3), **faint)[0] == "wrong"
    assert verdict(name, off(name, relative=1e-8), **faint | {"l": 2, "m": 2})[0] == "short"


def test_a_small_coefficient_of_a_harmonic():
    point = {"s": -2, "l": 2, "m": 2, "c": "0.01", "j": 8}
    assert verdict("mixing", off("mixing", absolute=1e-15), **point)[0] == "ill-conditioned"
    assert verdict("mixing", off("mixing", absolute=1e-9), **point)[0] == "wrong"


def test_a_value_beyond_doubles():
    def overflowing(a, b, z):
        return math.exp(1000)

    assert verdict("tricomi_u", overflowing, a=1, b=500, z=1)[0] == "ill-conditioned"
    assert verdict("tricomi_u", overflowing, a=1, b=5, z=1)[0] == "crashed"


def test_a_search_that_judges_nothing_does_not_pass():
    results = search("tricomi_u", off("tricomi_u", absolute=1e-14), a=-1, b=2, z="2.00000001")
    assert not results.passed
