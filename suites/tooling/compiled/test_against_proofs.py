"""The compiled path gives the digits of proofs, or leaves the value to Arb."""

import random
from fractions import Fraction

import numpy as np
import pytest

from kerrsp import compiled
from kerrsp.compiled import agreement, modes
from kerrsp.compiled.wides import Wides
from kerrsp.engine import bulk, ranges
from kerrsp.engine.region import Region
from kerrsp.errors import KerrspError
from kerrsp.quantities import catalogue

pytestmark = pytest.mark.usefixtures("numba")
WAVE = "s=-2 l=2 m=2 a=0.9"
POINTS = np.linspace(1, 1.9, 210)


@pytest.fixture(scope="module")
def numba():
    """Compile everything beforehand, so that no test's time includes that."""
    assert compiled.is_installed()
    compiled_values([catalogue.parse_case("radial_in s=0 l=0 m=0 a=0.1 omega=1 r=3")], 5)
    compiled_values([catalogue.parse_case("omega s=0 l=1 m=0 n=0 a=0.1")], 5)


def compiled_values(cases, digits):
    return bulk.by_compiled_path(cases, digits, job=compiled.LARGE_JOB)


def agree_with_proofs(check, cases, values, digits):
    for case, value in zip(cases, values, strict=True):
        if value is not None:
            check.agree(value, case.evaluate(digits + 3, prove=True), digits=digits)
            check.that(value.evidence == "converged", "a compiled value claims a proof")


def drawn(name, count, seed, **given):
    """Draw cases as a search does, with its favour for hard places."""
    quantity = catalogue.quantity(name)
    form = {*quantity.required, "s", *given} - {"k"}
    if "n" in given and "n" not in quantity.required:
        form = form - {"c", "omega"} | {"a"}
    if "theta" in given:
        form.remove("u")
    limits = {key: ranges.read(quantity.accepted[key], text) for key, text in given.items()}
    region = Region.of(quantity, form, limits, has_halves=True)
    dice = random.Random(seed)
    return [region.draw(dice) for _ in range(count)]


@pytest.mark.parametrize(
    "function",
    [
        lambda cut, a, **_: a + 10.0 ** (5 - cut.places),  # its truncation shows
        lambda cut, a, **_: (a - Wides.of_floats(POINTS)) * 1e28 + 1,  # it is ill-conditioned
        lambda cut, a, **_: (a * 0 + 1e40 + 0.1) - 1e40 + 1,  # both runs lose the same digits
    ],
)
def test_a_value_whose_digits_are_not_sure_is_refused(check, monkeypatch, function):
    monkeypatch.setattr(modes, "omega", function)
    values = agreement.values("omega", {"a": Wides.of_floats(POINTS)}, 24)
    check.that(np.isnan(values.hi).all(), "a value was accepted")


@pytest.mark.parametrize(("digits", "least_share"), [(15, 0.3), (24, 0.15)])
@pytest.mark.parametrize("name", compiled.MODULE_OF)
def test_scattered_cases(check, name, digits, least_share):
    is_mode = name in ("omega", "separation")
    cases = drawn(name, 30, f"{name} {digits}", **({"a": "-0.99..0.99"} if is_mode else {}))
    served = [x for x in zip(cases, compiled_values(cases, digits), strict=True) if x[1]]
    check.that(len(served) >= least_share * len(cases), "the compiled path served too few")
    agree_with_proofs(check, *zip(*served[:4], strict=True), digits)


@pytest.mark.parametrize(
    ("name", "given"),
    [
        ("spheroidal_eigenvalue", {"n": "0..2", "a": "-0.9..0.9", "l": "2..4"}),
        ("spheroidal_harmonic", {"n": "0..2", "a": "-0.9..0.9", "l": "2..4"}),
        ("spheroidal_harmonic_derivative", {"theta": "0..3.14"}),
        ("mixing", {"n": "0..2", "a": "-0.9..0.9", "l": "2..4"}),
        ("radial_up", {"n": "0..2", "a": "-0.9..0.9", "l": "2..4", "r": "2..30"}),
        ("nu", {"n": "0..2", "a": "-0.9..0.9", "l": "2..4"}),
    ],
)
def test_modes_and_angles_that_stand_in(check, name, given):
    cases = drawn(name, 12, name, **given)
    served = [x for x in zip(cases, compiled_values(cases, 14), strict=True) if x[1]]
    check.that(len(served) >= 3, "the compiled path served too few")
    agree_with_proofs(check, *zip(*served[:3], strict=True), 14)


@pytest.mark.parametrize(
    "words",
    [
        "omega s=-2 l=2 m=2 n=5 a=0.9",  # just past the avoided crossing with n = 6
        "omega s=-2 l=2 m=2 n=6 a=0.99",
        "separation s=2 l=2 m=-2 n=0 a=-0.99999",
        "omega s=-2 l=2 m=-1 n=12 a=0.3",
        "omega s=-2 l=50 m=50 n=0 a=0.99",
        "omega s=0.5 l=0.5 m=-0.5 n=1 a=1e-12",
        "spheroidal_eigenvalue s=-2 l=4 m=0 c=19",  # one of a pair that is 1e-11 apart
        "spheroidal_harmonic s=-2 l=5 m=0 c=19 u=0.9",
        "spheroidal_eigenvalue s=0 l=0 m=0 c=1.8+2.7i",  # either side of a branch point
        "spheroidal_eigenvalue s=0 l=0 m=0 c=1.9+2.7i",
        "spheroidal_eigenvalue s=2 l=2 m=0 c=0.1",  # the first pivot is 0 at c = 0
        "spheroidal_harmonic s=0 l=50 m=3 c=5 u=0.3",
        "spheroidal_harmonic s=-2 l=2 m=2 c=1.5 u=1",
        "mixing s=-2 l=2 m=2 c=0.3 j=14",
        f"radial_in {WAVE} omega=1.5 r=1e6",
        f"radial_in {WAVE} omega=0.3 r=1.43589",
        f"radial_up {WAVE} omega=0.01-0.6i r=3",  # beside the cut
        f"radial_up_derivative {WAVE} omega=-0.01-0.6i r=3",
        "radial_up s=-2 l=2 m=2 a=0.999999 omega=0.9 r=1.01",
        "in_incidence s=0 l=30 m=1 a=0.5 omega=0.2",
        f"nu {WAVE} omega=0.001",
        f"nu {WAVE} omega=0.5",  # on each cut of the arccos
        f"nu {WAVE} omega=1.5",
        "nu s=-0.5 l=1.5 m=1.5 a=-0.998525 omega=0.9999992635",
        "flux_horizon l=2 m=2 a=0.9 r=1.6",
        "flux_infinity s=2 l=3 m=-2 a=0 r=1e5",
    ],
)
def test_hard_cases_are_served(check, words):
    cases = [catalogue.parse_case(words)]
    values = compiled_values(cases, 12)
    check.that(values[0] is not None, "it was left to Arb")
    agree_with_proofs(check, cases, values, 12)


@pytest.mark.parametrize(
    "words",
    [
        "omega s=-2 l=2 m=-2 n=8 a=0.1",
        "omega s=-2 l=2 m=0 n=9 a=0.5",  # its curve has met the imaginary axis
        "omega s=-2 l=2 m=2 n=0 a=0.99999999",
        "separation s=-2 l=2 m=2 n=0 a=0",
        "spheroidal_eigenvalue s=-2 l=4 m=0 c=100",
        "spheroidal_eigenvalue s=0 l=0 m=0 c=1e-19",  # A is below the rounding of its terms
        "spheroidal_harmonic s=0 l=3 m=0 c=1 u=0",
        "spheroidal_harmonic s=-2 l=2 m=2 c=1.5 u=-1",
        "spheroidal_harmonic s=-2 l=2 m=2 c=19 u=-0.9",  # its terms cancel
        "mixing s=0 l=2 m=0 c=1 j=3",
        f"radial_in {WAVE} omega=0 r=3",
        f"radial_up {WAVE} omega=-0.3i r=3",
        f"radial_in {WAVE} omega=1-1i r=1000",  # beyond the range of doubles
        "radial_in s=2 l=2 m=2 a=0.8 omega=0.5 r=3",  # a pole
        "amplification s=0 l=2 m=2 a=0.8 omega=0.5",
        "in_incidence s=-2 l=2 m=2 a=0.5 n=0",
        f"nu {WAVE} omega=1e-12",
        "flux_infinity l=2 m=0 a=0.9 r=6",
        "flux_infinity s=0 l=2 m=1 a=0.9 r=6",
        "source_amplitude_infinity s=2 l=2 m=2 a=0.9 r=6",
    ],
)
def test_exact_singular_and_lost_cases_are_left_to_arb(check, words):
    (value,) = compiled_values([catalogue.parse_case(words)], 20)
    check.that(value is None, f"it gave {value}")


@pytest.mark.parametrize(
    ("words", "parameter", "low", "high"),
    [
        ("omega s=-2 l=2 m=2 n=5", "a", "0.85", "0.95"),
        ("separation s=2 l=2 m=2 n=6", "a", "0.85", "0.95"),
        ("omega s=-2 l=2 m=2 n=1", "a", "0.99", "0.99999"),
        ("mixing s=-2 l=2 m=2 n=0 j=5", "a", "-0.5", "0.9"),
        ("mixing s=-2 l=9 m=3 j=8", "c", "9.5", "12"),  # C_l passes through 0 twice
        ("spheroidal_eigenvalue s=-2 l=2 m=2", "c", "0.5", "2"),  # A passes through 0
        ("spheroidal_harmonic s=0 l=5 m=0 c=3", "u", "-1", "1"),
        (f"radial_in {WAVE} omega=0.5", "r", "2", "900"),
        (f"radial_up {WAVE} omega=0.5-0.1i", "r", "2", "90"),
        (f"nu {WAVE}", "omega", "0.3", "0.6"),  # ν turns complex
        (f"in_reflection {WAVE}", "omega", "-0.2", "0.2"),
        ("amplification s=-2 l=2 m=2 a=0.9999", "omega", "0.9", "1.05"),  # a narrow peak
        ("flux_horizon l=2 m=2 a=0.9", "r", "1.6", "30"),  # it passes through 0
    ],
)
def test_dense_lines(check, words, parameter, low, high):
    name, *fixed = words.split()
    labels = dict(word.split("=") for word in fixed)
    step = (Fraction(high) - Fraction(low)) / 599
    points = [Fraction(low) + k * step for k in range(600)]
    cases = [catalogue.case_of(name, labels | {parameter: x}) for x in points]
    served = [x for x in zip(cases, compiled_values(cases, 16), strict=True) if x[1]]
    check.that(len(served) > 580, "the compiled path served too few")
    smallest = min(served, key=lambda pair: abs(complex(pair[1])))
    agree_with_proofs(check, *zip(smallest, *served[3::270], strict=True), 16)


@pytest.mark.parametrize(
    "words", ["omega s=-1 l=4 m=-4 n=27 a=0.995411", "separation s=0 l=29 m=8 n=3 a=0.99997044"]
)
def test_a_guess_is_no_root_where_the_fraction_is_noise(check, words):
    cases = [catalogue.parse_case(words)]
    (value,) = bulk.attempt(cases, 12, None, False, job=compiled.LARGE_JOB)
    check.agree(value, cases[0].evaluate(15, "canonical", prove=False), digits=12)


def test_a_weak_pole_is_not_stepped_over(check):
    labels = {"s": 2, "l": 2, "m": 2, "a": "0.8", "r": "1.600000000001"}
    points = [Fraction(1, 2) + Fraction(1, 10**15) + Fraction(k, 5000) for k in range(-283, 317)]
    cases = [catalogue.case_of("radial_in", labels | {"omega": x}) for x in points]
    values = compiled_values(cases, 12)
    check.that(values[283] is not None, "it was left to Arb")
    agree_with_proofs(check, cases[283:284], values[283:284], 12)  # it ends no piece


@pytest.mark.parametrize("name", ["omega", "separation"])
def test_more_digits_start_from_the_compiled_mode(check, name):
    cases = drawn(name, 8, 1, a="-0.9..0.9", n="0..3", l="2..6")
    served = [x for x in zip(cases, compiled_values(cases, 64), strict=True) if x[1]]
    check.that(len(served) >= 6, "the compiled path served too few")
    agree_with_proofs(check, *zip(*served[:3], strict=True), 64)


@pytest.mark.thorough
@pytest.mark.parametrize("name", compiled.MODULE_OF)
def test_the_whole_domain(check, name):
    """Each parameter ranges to its limits, but for the dearest modes."""
    whole = {"l": "0..50", "a": "-0.99999999..0.99999999", "c": "-100..100,-30-30i..30+30i"}
    whole |= {"omega": "-100..100", "r": "1..1e12", "j": "0..100", "n": "0..20"}
    if name in ("omega", "separation"):
        whole["a"] = "-0.999..0.999"
    quantity = catalogue.quantity(name)
    limits = {key: text for key, text in whole.items() if key in quantity.required}
    if "flux" in name or "source" in name:
        limits = {"l": "0..50", "r": "1.1..1e6"}
    cases = drawn(name, 60, name, **limits)
    served = [x for x in zip(cases, compiled_values(cases, 13), strict=True) if x[1]]
    check.that(len(served) >= 3, "the compiled path served too few")
    for case, value in served[:6]:
        try:
            check.agree(value, case.evaluate(16), digits=13)
        except KerrspError as error:
            check.that(False, f"{case} has a value that Arb refuses: {error}")
