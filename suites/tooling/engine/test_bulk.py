"""Every sweep of the catalogue, briefly. `tox -e sweeps` does the same on long grids."""

import io
import random
import runpy
import sys
from pathlib import Path

import pytest
from flint import acb, arb

import kerrsp
from kerrsp.engine import bulk, interpolating
from kerrsp.numerics import interpolation
from kerrsp.quantities import catalogue

long = runpy.run_path(str(Path(__file__).parents[2] / "long" / "sweeps.py"))
DIGITS, POINTS = 5, 60


def pairs():
    """Each quantity with each of its sweeps. All but the first of a family's are thorough."""
    seen = set()
    for name, parameter in long["PAIRS"]:
        family = catalogue.quantity(name).family, parameter
        yield pytest.param(name, parameter, marks=pytest.mark.thorough if family in seen else ())
        seen.add(family)


@pytest.mark.parametrize(("name", "parameter"), [*pairs()])
def test_a_sweep_gives_the_proved_digits(name, parameter):
    dice = random.Random(1)
    line = long["drawn"](name, parameter, dice, 0.02)
    share, wrong = long["compare"](line, POINTS, DIGITS, 2, 0)
    assert share > 0.8 and not wrong, line


@pytest.mark.parametrize(
    "name",
    ["the superradiant threshold", "ν turning complex", "Z at low frequency", "a zero of A"]
    + ["a pole at the threshold", "nodes of S", "beside the cut of z"],
)
def test_hard_lines(name):
    share, wrong = long["compare"](long["HARD"][name], 150, DIGITS, 5, 0)
    assert share > 0.5 and not wrong


def test_no_piece_is_interpolated_where_a_label_may_jump():
    cases = long["cases_on"](long["HARD"]["a branch point of A"], POINTS, random.Random(0))
    assert bulk.swept(cases, DIGITS) == [None] * len(cases)


def test_nodes_that_are_smoothly_wrong_are_caught(monkeypatch):
    node = interpolating._Nodes.compute
    monkeypatch.setattr(
        interpolating._Nodes, "compute", lambda *x: [y * (1 + 1e-4) for y in node(*x)]
    )
    assert not long["compare"](long["HARD"]["a zero of A"], POINTS, DIGITS, 12, 0)[1]


@pytest.mark.parametrize("is_power", [False, True])
def test_small_values_keep_their_digits(is_power):
    def x(k):
        return acb(arb(k) / 500)

    def function(k):
        return (30 * x(k)).exp() * (x(k) - arb("0.7000001"))

    found = interpolation.relative(1000, x, lambda k: [function(k)], lambda k: None, 12, is_power)
    found = [y and y[0] for y in found]
    assert found.count(None) < 40
    assert all(abs(y / function(k) - 1) < 1e-8 for k, y in enumerate(found) if y is not None)
    assert all(y.rel_accuracy_bits() > 37 for y in found if y is not None)


def test_the_longest_line_is_taken_and_series_stay_enclosed():
    spins, radii = [[0.1], [0.2], [0.3], [0.4]], "3..12"
    found = kerrsp.radial_in(s=-2, l=2, m=2, a=spins, omega=0.5, r=radii, digits=8)
    cases = [catalogue.case_of("radial_in", x.parameters) for row in found for x in row]
    assert [sweep.parameter for sweep, _ in bulk._sweeps(cases)] == ["r"] * 4
    harmonic = kerrsp.spheroidal_harmonic(-2, 2, 2, 0.5, "-1..1:0.1", digits=8)
    heun = kerrsp.heunc(1, 2, 0.5, 1, 3, "-1..0.9:0.1", digits=8)
    assert found.evidence == harmonic.evidence == heun.evidence == "enclosed"
    assert (harmonic[0], heun[10]) == (0, 1)


@pytest.mark.parametrize(("is_terminal", "count"), [(True, 200), (True, 20), (False, 200)])
def test_a_long_array_has_a_bar_in_a_terminal(monkeypatch, is_terminal, count):
    screen = io.StringIO()
    screen.isatty = lambda: is_terminal
    monkeypatch.setattr(sys, "stderr", screen)
    monkeypatch.setenv("TERM", "xterm")
    kerrsp.tricomi_u(1, 2, range(1, count + 1), digits=5)
    assert ("/200" in screen.getvalue()) == (is_terminal and count == 200)


@pytest.mark.parametrize("name", ["radial_in", "radial_in_derivative"])
@pytest.mark.parametrize(
    ("fixed", "parameter", "pole"),
    [
        ({"s": 0, "a": "0.8", "r": "1.605"}, "omega", 0.5 - 1.5j),
        ({"s": 2, "a": "0.8", "r": "1.600000000001"}, "omega", 0.5),
        ({"s": 2, "omega": "0.5", "r": "1.6001"}, "a", 0.8),
    ],
)
def test_a_weak_pole_is_not_stepped_over(name, fixed, parameter, pole):
    points = [pole + 2e-16 + k / 2000 for k in range(99)]
    points += [pole - k / 2000 for k in range(1, 99) if parameter == "omega"]
    cases = [catalogue.case_of(name, fixed | {"l": 2, "m": 2, parameter: x}) for x in points]
    on_it = cases[0].changed(**{parameter: pole})
    found = bulk.swept([*cases, on_it], 6)
    assert found[0] is None and found[-1] is None
    assert found.count(None) < len(found) / 2
    nearest, value = next(pair for pair in zip(cases, found, strict=False) if pair[1])
    assert abs(complex(value) / complex(nearest.evaluate(9, prove=True)) - 1) < 1e-6
