"""The radial spectrum at a fixed frequency, and its eigenfunctions."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeVar

from flint import acb

from ..engine.calling import compute, public
from ..engine.conventions import KERR
from ..engine.quantity import Quantity
from ..engine.records import OfOperator, check_off_cut, check_radius
from ..engine.route import Route, witness
from ..maths import proofs, spectrum
from ..numbers import parameters
from ..numbers.evidence import guessing, midpoint
from ..numbers.exact import Exact
from ..numbers.kinds import Integers, Numbers
from ..numbers.precision import GUARD, Balls, remembered, settle, working_digits
from ..numbers.value import Value
from ..problem.radial import Problem, RadialSeed, check_exists
from ..seeds.spectrum import search
from ..witness import series
from ..witness import spectrum as by_leaver
from ..witness.modes import LeaverCondition
from . import regimes
from .regimes import OPERATORS

__all__ = ["radial_eigenvalue", "radial_spectrum", "radial_eigenfunction", "radial_function"]

#: An eigenvalue is found to a multiple of this many digits, so that nearby precisions share it.
DIGIT_STEP = 16


@public
def radial_eigenvalue(
    *,
    s: Integers,
    m: Integers,
    a: Numbers,
    omega: Numbers | None = None,
    near: Numbers,
    l: Integers | None = None,
    n: Integers | None = None,
    branch: Integers | None = None,
    digits: int = 64,
    method: str | None = None,
    prove: bool | None = None,
) -> Value:
    """The radial eigenvalue A nearest a guess.

    At a fixed ω, L f = A f has a solution that is ingoing at the horizon and outgoing at infinity
    only for a discrete set of A. At a mode, the angular A is one of them.

    Args:
        s: spin weight, from -2 to 2.
        m: azimuthal index; m < 0 is retrograde.
        a: spin, with M = 1.
        omega: frequency Mω; or leave it out, and name a mode by l and n.
        near: a guess for A; the nearest eigenvalue is taken.
        l: angular index, at least |s| and |m|.
        n: overtone, counted from 0.
        branch: 0 or 1, for the n = 8 pair of |s| = l = 2.
        digits: right digits, up to 2000.
        method: "canonical" or "leaver"; the first is the default.
        prove: True to prove or raise, False not to try. By default a single value is proved.

    >>> print(kerrsp.radial_eigenvalue(s=0, m=2, a=0, omega=2, near=100, digits=10))
    107.43530020+10.39569136i
    """
    return compute("radial_eigenvalue", locals())


@public
def radial_spectrum(
    *,
    s: Integers,
    m: Integers,
    a: Numbers,
    omega: Numbers | None = None,
    k: Integers,
    l: Integers | None = None,
    n: Integers | None = None,
    branch: Integers | None = None,
    digits: int = 64,
    method: str | None = None,
    prove: bool | None = None,
) -> Value:
    """The k radial eigenvalues of least modulus.

    These are the eigenvalues of `radial_eigenvalue`, in order of |A|.

    Args:
        s: spin weight, from -2 to 2.
        m: azimuthal index; m < 0 is retrograde.
        a: spin, with M = 1.
        omega: frequency Mω; or leave it out, and name a mode by l and n.
        k: how many, up to 50.
        l: angular index, at least |s| and |m|.
        n: overtone, counted from 0.
        branch: 0 or 1, for the n = 8 pair of |s| = l = 2.
        digits: right digits, up to 2000.
        method: "canonical" or "leaver"; the first is the default.
        prove: True to prove or raise, False not to try. By default a single value is proved.

    >>> print(kerrsp.radial_spectrum(s=0, m=2, a=0, omega=2, k=2, digits=6))
    [107.4353+10.3957i, 105.9942+31.2216i]
    """
    return compute("radial_spectrum", locals())


@public
def radial_eigenfunction(
    *,
    s: Integers,
    m: Integers,
    a: Numbers,
    omega: Numbers | None = None,
    near: Numbers,
    xi: Numbers,
    l: Integers | None = None,
    n: Integers | None = None,
    branch: Integers | None = None,
    digits: int = 64,
    method: str | None = None,
    prove: bool | None = None,
) -> Value:
    """The radial eigenfunction f(ξ), with f(0) = 1.

    It solves L f = A f for the A of `radial_eigenvalue`, on the plane cut along ξ ≥ 1.

    Args:
        s: spin weight, from -2 to 2.
        m: azimuthal index; m < 0 is retrograde.
        a: spin, with M = 1.
        omega: frequency Mω; or leave it out, and name a mode by l and n.
        near: a guess for A; the nearest eigenvalue is taken.
        xi: ξ = (r - r+)/(r - r-).
        l: angular index, at least |s| and |m|.
        n: overtone, counted from 0.
        branch: 0 or 1, for the n = 8 pair of |s| = l = 2.
        digits: right digits, up to 2000.
        method: "taylor" or "leaver"; the first is the default.
        prove: True to prove or raise, False not to try. By default a single value is proved.

    >>> print(kerrsp.radial_eigenfunction(s=0, m=2, a=0, omega=2, near=100, xi=0.4, digits=8))
    0.53057590-1.07445126i
    """
    return compute("radial_eigenfunction", locals())


@public
def radial_function(
    *,
    s: Integers,
    m: Integers,
    a: Numbers,
    omega: Numbers | None = None,
    near: Numbers,
    r: Numbers,
    l: Integers | None = None,
    n: Integers | None = None,
    branch: Integers | None = None,
    digits: int = 64,
    method: str | None = None,
    prove: bool | None = None,
) -> Value:
    """The radial eigenfunction as a solution R(r) of Teukolsky's equation.

    R = μ f (Eq. 11), where f is `radial_eigenfunction` and μ holds the behaviour at both ends.

    Args:
        s: spin weight, from -2 to 2.
        m: azimuthal index; m < 0 is retrograde.
        a: spin, with M = 1.
        omega: frequency Mω; or leave it out, and name a mode by l and n.
        near: a guess for A; the nearest eigenvalue is taken.
        r: Boyer-Lindquist radius, outside the horizon.
        l: angular index, at least |s| and |m|.
        n: overtone, counted from 0.
        branch: 0 or 1, for the n = 8 pair of |s| = l = 2.
        digits: right digits, up to 2000.
        method: "taylor" or "leaver"; the first is the default.
        prove: True to prove or raise, False not to try. By default a single value is proved.

    >>> print(kerrsp.radial_function(s=0, m=2, a=0, omega=2, near=100, r=4, digits=8))
    0.568831720-0.278963868i
    """
    return compute("radial_function", locals())


@dataclass(frozen=True, kw_only=True)
class OfEigenvalue(OfOperator):
    """The eigenvalue nearest a point."""

    near: Exact

    def seed(self) -> RadialSeed:
        with guessing():
            return search(self.problem.rough(), self.near, 1)[0]


@dataclass(frozen=True, kw_only=True)
class OfSpectrum(OfOperator):
    """The eigenvalues of least modulus."""

    k: int

    def seeds(self) -> list[RadialSeed]:
        with guessing():
            return search(self.problem.rough(), Exact(Fraction(0)), self.k)


@dataclass(frozen=True, kw_only=True)
class AtXi(OfEigenvalue):
    """A point of the eigenfunction."""

    xi: Exact


@dataclass(frozen=True, kw_only=True)
class AtRadius(OfEigenvalue):
    """A point of the eigenfunction."""

    r: Fraction


E = TypeVar("E", bound=OfEigenvalue)


def _settled(problem: Problem, seed: RadialSeed, digits: int) -> acb:
    return spectrum.settled_eigenvalue(problem, Exact.midpoint(seed.value), seed.row, digits)


@remembered
def _proved(problem: Problem, start: Exact, row: int) -> acb:
    def centre(accuracy: int) -> list[acb]:
        digits = math.ceil(accuracy * math.log10(2) + math.log10(1 + abs(complex(start))))
        return [spectrum.settled_eigenvalue(problem, start, row, digits)]

    return proofs.radial_eigenvalue(problem, centre)


def _proved_at(problem: Problem, seed: RadialSeed) -> acb:
    with guessing():
        start = Exact.midpoint(seed.value)
    return _proved(problem, start, seed.row)


def _proved_eigenvalue(x: OfEigenvalue) -> acb:
    return _proved_at(x.problem, x.seed())


def _proved_spectrum(x: OfSpectrum) -> list[acb]:
    return [_proved_at(x.problem, seed) for seed in x.seeds()]


def _eigenvalue_at_pinned_precision(x: OfEigenvalue, goal: int, size: int | None) -> acb:
    return spectrum.eigenvalue(x.problem, x.seed(), goal, size)


def _eigenvalue(x: OfEigenvalue, digits: int) -> acb:
    return _settled(x.problem, x.seed(), digits)


def _eigenvalue_by_leaver(x: OfEigenvalue, goal: int, size: int | None = None) -> acb:
    return by_leaver.eigenvalue(x.problem, x.seed(), goal, size)


def _spectrum(x: OfSpectrum, digits: int) -> list[acb]:
    return [_settled(x.problem, seed, digits) for seed in x.seeds()]


def _spectrum_by_leaver(x: OfSpectrum, goal: int) -> list[acb]:
    return [by_leaver.eigenvalue(x.problem, seed, goal) for seed in x.seeds()]


def unproved_eigenfunction(x: OfEigenvalue) -> spectrum.Eigenfunction:
    """The eigenfunction at the working precision, from an eigenvalue that has only settled."""
    check_exists(x.problem)
    digits = DIGIT_STEP * math.ceil((working_digits() - GUARD) / DIGIT_STEP)
    return spectrum.Eigenfunction(x.problem, midpoint(_eigenvalue(x, digits)), x.seed().row)


def of_eigenfunction(
    function: Callable[[spectrum.Eigenfunction, E], Balls], provable: bool = True, loss: int = 0
) -> Route[E]:
    """The route to something that follows from the eigenfunction, and loses this many bits."""

    def proved(x: E) -> Balls:
        check_exists(x.problem)
        return function(spectrum.Eigenfunction(x.problem, _proved_eigenvalue(x), x.seed().row), x)

    def unproved(x: E, digits: int) -> Balls:
        return settle(lambda goal: function(unproved_eigenfunction(x), x), digits)

    return Route(
        proved if provable else None, driver=unproved, loss=lambda x: loss, takes_steps=True
    )


def _at_xi(f: spectrum.Eigenfunction, x: AtXi) -> acb:
    return f.at(x.xi.ball())


def _at_xi_by_leaver(x: AtXi, goal: int) -> acb:
    return series.leaver_sum(x.problem, _eigenvalue_by_leaver(x, goal), x.xi.ball())


def _at_radius(f: spectrum.Eigenfunction, x: AtRadius) -> acb:
    return f.radial(x.r)[0]


def _at_radius_by_leaver(x: AtRadius, goal: int) -> acb:
    return series.leaver_radial(x.problem, _eigenvalue_by_leaver(x, goal), x.r)


def _check_xi(x: AtXi) -> None:
    check_off_cut("xi", x.xi)


def _check_radius(x: AtRadius) -> None:
    check_radius(x, x.r)


QUANTITIES = [
    Quantity(
        radial_eigenvalue,
        "s m a omega near",
        OfEigenvalue,
        {
            "canonical": Route(
                _proved_eigenvalue,
                kernel=_eigenvalue_at_pinned_precision,
                driver=_eigenvalue,
                truncation="matrix size",
            ),
            "leaver": Route(
                kernel=_eigenvalue_by_leaver,
                truncation="depth",
                places=True,
                condition=LeaverCondition,
            ),
        },
        regime=regimes.of_operator,
        golden=[f"{where} near=3" for where in OPERATORS],
        conventions=KERR,
    ),
    Quantity(
        radial_spectrum,
        "s m a omega k",
        OfSpectrum,
        {
            "canonical": Route(_proved_spectrum, driver=_spectrum),
            "leaver": witness(_spectrum_by_leaver),
        },
        readers={"k": parameters.integer(1, 50)},
        regime=regimes.of_operator,
        scalar=False,
        golden=[f"{where} k=3" for where in OPERATORS[:3]],
        conventions=KERR,
    ),
    Quantity(
        radial_eigenfunction,
        "s m a omega near xi",
        AtXi,
        {"taylor": of_eigenfunction(_at_xi), "leaver": witness(_at_xi_by_leaver)},
        check=_check_xi,
        regime=regimes.of_operator,
        golden=[f"{where} near=3 xi=0.4" for where in OPERATORS],
        conventions=KERR,
    ),
    Quantity(
        radial_function,
        "s m a omega near r",
        AtRadius,
        {"taylor": of_eigenfunction(_at_radius), "leaver": witness(_at_radius_by_leaver)},
        check=_check_radius,
        regime=regimes.of_operator,
        golden=[f"{where} near=3 r=4" for where in OPERATORS],
        conventions=KERR,
    ),
]
