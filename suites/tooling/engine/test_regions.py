"""Cases are drawn within their ranges, at the hard places too, and for users' own tests."""

from fractions import Fraction
from random import Random

import pytest
from hypothesis import find, given, settings
from hypothesis.strategies import data

import kerrsp
from kerrsp.engine.region import Region, are_within, form_with, read_ranges
from kerrsp.numbers.parameters import assignments
from kerrsp.quantities.catalogue import QUANTITIES, case_of
from kerrsp.strategies import cases

SEEDED = settings(max_examples=15, derandomize=True, database=None, deadline=None)


def drawn(name, words="", count=1500):
    quantity = QUANTITIES[name]
    ranges = read_ranges(quantity, assignments(words.split()))
    region = Region.of(quantity, form_with(quantity, ranges), ranges)
    random = Random(0)
    found = [region.draw(random) for _ in range(count)]
    found += filter(None, [region.beside(case, random) for case in found[:50]])
    assert all(are_within(case.values, region.ranges, quantity) for case in found)
    return [case.values for case in found]


@pytest.mark.parametrize("name", QUANTITIES)
def test_every_quantity_has_a_strategy_of_valid_parameters(name):
    assert drawn(name, count=20)

    @SEEDED
    @given(data())
    def valid(source):
        parameters = source.draw(cases(name))
        assert case_of(name, parameters).values.keys() == parameters.keys()

    valid()


def test_the_hard_places_are_favoured():
    values = drawn("radial_in", "s=-2 a=0..0.99 omega=-2..2")

    def share(test):
        return sum(map(test, values)) / len(values)

    def threshold(x):
        return x["m"] * x["a"] / (2 + 2 * (1 - x["a"] ** 2) ** 0.5)

    assert share(lambda x: x["a"] == Fraction(99, 100)) > 0.01
    assert share(lambda x: 0.985 < x["a"] < 0.99) > 0.03
    assert share(lambda x: 0 < abs(x["omega"].re) < 1e-4) > 0.02
    assert share(lambda x: x["m"] and abs(x["omega"].re - threshold(x)) < 1e-4) > 0.02
    assert share(lambda x: x["l"] == abs(x["m"]) == 12) > 0.04
    assert share(lambda x: x["r"] - 1 - (1 - x["a"] ** 2) ** 0.5 < 0.02) > 0.03
    assert not share(lambda x: x["omega"].im or not x["omega"])


def test_kinds_of_range():
    assert {x["a"] for x in drawn("separatrix", "a=0..0.5:0.25,0.9")} == {
        0,
        0.25,
        0.5,
        Fraction("0.9"),
    }
    assert {x["l"] for x in drawn("omega", "l=1.5..2.5", 50)} == {1.5, 2.5}
    assert max(x["l"] for x in drawn("omega", "l=2..inf", 200)) == 12
    assert max(x["m"] for x in drawn("omega", "l=30", 50)) == 30
    assert {x["branch"] for x in drawn("omega", "s=-2 l=2 m=2 n=8 a=0.5", 20)} == {0, 1}
    assert "r" not in drawn("flux_infinity", "e=0.1..0.2", 1)[0]
    assert "omega" not in drawn("moment", "n=0..2", 1)[0]
    assert all(x["c"].re == 0 for x in drawn("spheroidal_eigenvalue", "c=-3i..3i", 50))


def test_a_strategy_takes_ranges_and_shrinks():
    strategy = cases(kerrsp.omega, s=-2, l="2..9", n=[0, 3], a="0..0.99")
    least = find(strategy, lambda x: x["l"] >= 4, settings=settings(SEEDED, max_examples=200))
    assert least == {"s": -2, "l": 4, "m": 0, "n": 0, "a": 0}


@pytest.mark.parametrize(
    "ranges", [{"w": 1}, {"a": "0..2"}, {"l": 1, "s": 2}, {"n": 1, "near": 0.5}, {"l": "-l..l"}]
)
def test_a_bad_range_is_refused_at_once(ranges):
    with pytest.raises(kerrsp.InputError):
        cases("omega", **ranges)
