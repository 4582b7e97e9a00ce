"""The radial spectrum at a fixed frequency, and its eigenfunctions.

An eigenvalue A of L f = A f starts from a seed: a rough A, and the row of the matrix at which its
eigenvector peaks. The reference then proves it or only settles it, and the witness solves Leaver's
fraction. A `goal` is the digits at which one run aims, and a `size` fixes its truncation.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import TypeVar

from flint import acb

from ..engine import Quantity, Route, Value, declare, witness
from ..engine.parameter import Default, Parameter
from ..maths.heun import proofs
from ..maths.paper import spectrum
from ..maths.waves.eigenfunction import RadialSolution
from ..modes.named import ModePart
from ..modes.seeds.spectrum import search
from ..numbers.evidence import guessing, midpoint
from ..numbers.exact import Exact
from ..numbers.kinds import Integers, Numbers
from ..numbers.precision import GUARD, Balls, cached_by_precision, settle, working_digits
from ..problem.radial import Problem, RadialSeed, check_exists
from ..witness import series
from ..witness import spectrum as by_leaver
from ..witness.modes import LeaverCondition
from . import regimes
from .inputs import OPERATOR, RADIUS, XI, OperatorInputs, check_off_cut, check_radius
from .modes import SEPARATION

REFERENCE = "London and Gurevich, arXiv:2312.17680."

#: An eigenvalue is found to a multiple of this many digits, so that nearby precisions share it.
DIGIT_STEP = 16


@dataclass(frozen=True, kw_only=True)
class EigenvalueInputs(OperatorInputs):
    """The radial operator, and a guess that selects its nearest eigenvalue."""

    near: Exact | None = None

    def seed(self) -> RadialSeed:
        """Find roughly the eigenvalue nearest the guess, or nearest the named mode's A."""
        with guessing():
            near = self.near
            if near is None:
                assert self.named is not None
                near = ModePart(self.named.mode_at_spin, SEPARATION).rough()
            how_many = 1
            return search(self.problem.rough(), near, how_many)[0]


@dataclass(frozen=True, kw_only=True)
class SpectrumInputs(OperatorInputs):
    """The radial operator, and the number k of its eigenvalues of least modulus to find."""

    k: int

    def seeds(self) -> list[RadialSeed]:
        """Find roughly the k eigenvalues nearest 0."""
        with guessing():
            return search(self.problem.rough(), Exact(Fraction(0)), self.k)


@dataclass(frozen=True, kw_only=True)
class EigenfunctionAtXi(EigenvalueInputs):
    """A radial eigenfunction, and the point ξ at which it is wanted."""

    xi: Exact


@dataclass(frozen=True, kw_only=True)
class EigenfunctionAtRadius(EigenvalueInputs):
    """A radial eigenfunction, and the radius r at which it is wanted."""

    r: Fraction


E = TypeVar("E", bound=EigenvalueInputs)


def _settled(problem: Problem, seed: RadialSeed, digits: int) -> acb:
    """Refine a seed's eigenvalue to `digits`, with no proof."""
    return spectrum.settled_eigenvalue(problem, Exact.midpoint(seed.value), seed.row, digits)


@cached_by_precision
def _proved(problem: Problem, start: Exact, row: int) -> acb:
    """Prove the eigenvalue of the seed (start, row), to about the working precision."""

    def centre(accuracy: int) -> list[acb]:
        """Estimate A to within 2^-accuracy, as the list of the proof's one unknown."""
        places = accuracy * math.log10(2)
        digits_before_point = math.log10(1 + abs(complex(start)))
        digits = math.ceil(places + digits_before_point)
        return [spectrum.settled_eigenvalue(problem, start, row, digits)]

    return proofs.radial_eigenvalue(problem, centre)


def _proved_at(problem: Problem, seed: RadialSeed) -> acb:
    """Prove the eigenvalue beside a seed."""
    # Taking a midpoint would mark the result as unproved. Here it only gives the starting point of
    # a proof, and `guessing` says so.
    with guessing():
        start = Exact.midpoint(seed.value)
    return _proved(problem, start, seed.row)


def _proved_eigenvalue(x: EigenvalueInputs) -> acb:
    return _proved_at(x.problem, x.seed())


def _proved_spectrum(x: SpectrumInputs) -> list[acb]:
    return [_proved_at(x.problem, seed) for seed in x.seeds()]


def _eigenvalue_at_pinned_precision(x: EigenvalueInputs, goal: int, size: int | None) -> acb:
    return spectrum.eigenvalue(x.problem, x.seed(), goal, size)


def _eigenvalue(x: EigenvalueInputs, digits: int) -> acb:
    return _settled(x.problem, x.seed(), digits)


def _eigenvalue_by_leaver(x: EigenvalueInputs, goal: int, size: int | None = None) -> acb:
    return by_leaver.eigenvalue(x.problem, x.seed(), goal, size)


def _spectrum(x: SpectrumInputs, digits: int) -> list[acb]:
    return [_settled(x.problem, seed, digits) for seed in x.seeds()]


def _spectrum_by_leaver(x: SpectrumInputs, goal: int) -> list[acb]:
    return [by_leaver.eigenvalue(x.problem, seed, goal) for seed in x.seeds()]


def unproved_eigenfunction(x: EigenvalueInputs) -> RadialSolution:
    """Build the eigenfunction at the working precision, from a converged, unproved eigenvalue."""
    check_exists(x.problem)
    needed_digits = working_digits() - GUARD  # `_eigenvalue` gives GUARD more than it is asked for
    digits = DIGIT_STEP * math.ceil(needed_digits / DIGIT_STEP)
    eigenvalue = midpoint(_eigenvalue(x, digits))
    return RadialSolution(x.problem, eigenvalue, x.seed().row)


def of_eigenfunction(
    function: Callable[[RadialSolution, E], Balls], provable: bool = True, loss: int = 0
) -> Route[E]:
    """Build the route to function(eigenfunction, x), where x selects the eigenfunction.

    The route offers a proof only if `provable`. `function` is expected to lose `loss` bits.
    """

    def proved(x: E) -> Balls:
        check_exists(x.problem)
        eigenvalue = _proved_eigenvalue(x)
        eigenfunction = RadialSolution(x.problem, eigenvalue, x.seed().row)
        return function(eigenfunction, x)

    def unproved(x: E, digits: int) -> Balls:
        return settle(lambda goal: function(unproved_eigenfunction(x), x), digits)

    balls = proved if provable else None
    return Route(balls, driver=unproved, loss=lambda x: loss, takes_steps=True)


def _at_xi(f: RadialSolution, x: EigenfunctionAtXi) -> acb:
    return f.at(x.xi.ball())


def _at_xi_by_leaver(x: EigenfunctionAtXi, goal: int) -> acb:
    """Compute f(ξ) by the witness, which sums Leaver's series at its own eigenvalue."""
    return series.leaver_sum(x.problem, _eigenvalue_by_leaver(x, goal), x.xi.ball())


def _at_radius(f: RadialSolution, x: EigenfunctionAtRadius) -> acb:
    value, _slope = f.radial(x.r)
    return value


def _at_radius_by_leaver(x: EigenfunctionAtRadius, goal: int) -> acb:
    """Compute R(r) by the witness, which sums Leaver's series at its own eigenvalue."""
    return series.leaver_radial(x.problem, _eigenvalue_by_leaver(x, goal), x.r)


def _check_xi(x: EigenfunctionAtXi) -> None:
    check_off_cut("xi", x.xi)


def _check_radius(x: EigenfunctionAtRadius) -> None:
    check_radius(x, x.r)


NEAREST = Parameter(
    "near",
    "a guess for A, to take the nearest eigenvalue",
    "complex",
    high="1000000",
    default=Default(lambda values: None, "the A of the mode that l and n name", given=("n",)),
    ordinary="-10-10i..40+10i",
)
_quantity: partial[Quantity] = partial(Quantity, regime=regimes.of_operator)


@declare(
    _quantity(
        (*OPERATOR, NEAREST),
        EigenvalueInputs,
        {
            "canonical": Route(
                balls=_proved_eigenvalue,
                kernel=_eigenvalue_at_pinned_precision,
                driver=_eigenvalue,
                truncation="matrix size",
            ),
            "leaver": Route(
                kernel=_eigenvalue_by_leaver,
                truncation="depth",
                is_absolute=True,
                condition=LeaverCondition,
            ),
        },
    )
)
def radial_eigenvalue(
    *, s: Numbers, m: Numbers, a: Numbers, omega: Numbers | None = None,
    near: Numbers | None = None, l: Numbers | None = None, n: Integers | None = None,
    branch: Integers | None = None,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """The radial eigenvalue A nearest a guess.

    At a fixed ω, L f = A f has a solution that is ingoing at the horizon and outgoing at infinity
    only for a discrete set of A. At a mode, the angular A is one of them.

    >>> print(kerrsp.radial_eigenvalue(s=0, m=2, a=0, omega=2, near=100, digits=10))
    107.43530020+10.39569136i
    """


@declare(
    _quantity(
        (*OPERATOR, Parameter("k", "how many eigenvalues", "integer", "1", "50", ordinary="1..4")),
        SpectrumInputs,
        {
            "canonical": Route(_proved_spectrum, driver=_spectrum),
            "leaver": witness(_spectrum_by_leaver),
        },
        scalar=False,
    )
)
def radial_spectrum(
    *, s: Numbers, m: Numbers, a: Numbers, omega: Numbers | None = None, k: Integers,
    l: Numbers | None = None, n: Integers | None = None, branch: Integers | None = None,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """The k radial eigenvalues of least modulus.

    These are the eigenvalues of `radial_eigenvalue`, in order of |A|.

    >>> print(kerrsp.radial_spectrum(s=0, m=2, a=0, omega=2, k=2, digits=6))
    [107.4353+10.3957i, 105.9942+31.2216i]
    """


@declare(
    _quantity(
        (*OPERATOR, XI, NEAREST),
        EigenfunctionAtXi,
        {"taylor": of_eigenfunction(_at_xi), "leaver": witness(_at_xi_by_leaver)},
        check=_check_xi,
    )
)
def radial_eigenfunction(
    *, s: Numbers, m: Numbers, a: Numbers, omega: Numbers | None = None,
    near: Numbers | None = None, xi: Numbers, l: Numbers | None = None, n: Integers | None = None,
    branch: Integers | None = None,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """The radial eigenfunction f(ξ), with f(0) = 1.

    It solves L f = A f for the A of `radial_eigenvalue`, on the plane cut along ξ ≥ 1.

    >>> print(kerrsp.radial_eigenfunction(s=0, m=2, a=0, omega=2, near=100, xi=0.4, digits=8))
    0.53057590-1.07445126i
    """


@declare(
    _quantity(
        (*OPERATOR, NEAREST, RADIUS),
        EigenfunctionAtRadius,
        {"taylor": of_eigenfunction(_at_radius), "leaver": witness(_at_radius_by_leaver)},
        check=_check_radius,
    )
)
def radial_function(
    *, s: Numbers, m: Numbers, a: Numbers, omega: Numbers | None = None,
    near: Numbers | None = None, r: Numbers, l: Numbers | None = None, n: Integers | None = None,
    branch: Integers | None = None,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """The radial eigenfunction as a solution R(r) of Teukolsky's equation.

    R = μ f (Eq. 11), where f is `radial_eigenfunction` and μ holds the behaviour at both ends.

    >>> print(kerrsp.radial_function(s=0, m=2, a=0, omega=2, near=100, r=4, digits=8))
    0.568831720-0.278963868i
    """
