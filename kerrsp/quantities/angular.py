"""The angular problem: spin-weighted spheroidal eigenvalues and harmonics.

S(u) is the harmonic at u = cos θ, A is its eigenvalue, and Y_j is the spherical harmonic of degree
j. C_j is the mixing coefficient of S along Y_j. `order` is 0 for S and 1 for dS/du. The reference
is in balls, or by the Jacobi method in floating point; the witness `_spherical_…` expands in Y_j.
A `goal` is the digits at which one run aims, and a `size` fixes the size of its matrix.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial

from flint import acb, ctx

from ..engine import Case, Quantity, Record, Route, Value, declare, witness
from ..engine.labels import MODE
from ..engine.parameter import Parameter, StandIn, Substitute, Values
from ..engine.sweep import Analytic, Sweep
from ..errors import SingularError
from ..maths.heun import harmonics, paths, proofs
from ..maths.paper import angular
from ..modes.named import in_balls
from ..modes.seeds.angular import label_of, landmark, seed_of
from ..numbers.evidence import guessing, midpoint
from ..numbers.exact import Exact, Point
from ..numbers.kinds import Integers, Numbers
from ..numbers.precision import GUARD, bits, cached_by_precision, working, working_digits
from ..problem.angular import AngularSeed, Latitude, Spheroid
from ..witness import spherical
from ..witness.modes import LeaverCondition
from .variables import ALONG_MODE, IN_SPHEROIDICITY

REFERENCE = "Berti, Cardoso and Casals, arXiv:gr-qc/0511111; London, arXiv:2312.17678, Appendix B."

#: The estimate of A from which a proof starts is computed with this many spare bits, since |A| may
#: reach 2^14, and the last bits of the estimate are noise.
SPARE_BITS = 40
#: Mixing coefficients take a multiple of this many spare bits, so that several share one solution.
LOSS_STEP = 96
#: The bits that a harmonic is expected to lose to cancellation, for each unit of its degree l or j.
BITS_PER_DEGREE = 3
#: Reports call a spheroidicity large from this modulus on.
LARGE_C = 5


@dataclass(frozen=True, kw_only=True)
class SpheroidInputs(Record):
    """The inputs of the angular problem: (s, l, m) and the spheroidicity c."""

    s: float
    l: float
    m: float
    c: Point
    a: Fraction = Fraction(0)

    @property
    def problem(self) -> Spheroid:
        """Build the angular problem.

        At a named mode, its l is that of the eigenvalue which, followed from c = 0, reaches the
        mode's A. That may differ from the mode's own l.
        """
        problem = Spheroid(self.s, self.l, self.m, self.c)
        if not self.named:
            return problem
        mode = self.named
        if not self.may_estimate:  # `in_balls` gives ω and A to any digits that `label_of` asks for
            mode = in_balls(mode.mode_at_spin)
        l = label_of(replace(problem, c=mode.omega * self.a), mode.separation)
        return replace(problem, l=l)


@dataclass(frozen=True, kw_only=True)
class HarmonicInputs(SpheroidInputs):
    """The angular problem, and a point given by u = cos θ or by θ."""

    u: Fraction | None = None
    theta: Fraction | None = None

    @property
    def latitude(self) -> Latitude:
        return Latitude(self.u, self.theta)


@dataclass(frozen=True, kw_only=True)
class MixingInputs(SpheroidInputs):
    """The angular problem, and the spherical index j of a mixing coefficient."""

    j: float


def seeded(problem: Spheroid) -> tuple[Spheroid, AngularSeed]:
    """Pair a problem with its seed: a rough eigenpair, followed from c = 0 to fix the label l."""
    with guessing():
        return problem, seed_of(problem)


@cached_by_precision
def proved_eigenvalue(problem: Spheroid) -> acb:
    """Prove A to about the working precision, starting from an estimate by the Jacobi method."""

    def centre(accuracy: int) -> list[acb]:
        """Estimate A to `accuracy` bits, as the list of the proof's one unknown."""
        with working(accuracy + angular.lost_bits(problem.reach) + SPARE_BITS):
            return [angular.eigenvalue(*seeded(problem), working_digits())]

    return proofs.angular_eigenvalue(problem, centre)


@cached_by_precision
def estimated_eigenvalue(problem: Spheroid) -> acb:
    """Estimate A to about the working precision, by the Jacobi method and with no proof."""
    with working(ctx.prec + angular.lost_bits(problem.reach)):
        return midpoint(angular.eigenvalue(*seeded(problem), working_digits()))


@cached_by_precision
def _solution(problem: Spheroid, may_estimate: bool) -> harmonics.Harmonic:
    """Build the unnormalised harmonic, at an A that is proved unless `may_estimate`."""
    if may_estimate:
        return harmonics.Harmonic(problem, estimated_eigenvalue(problem))
    return harmonics.Harmonic(problem, proved_eigenvalue(problem))


@cached_by_precision
def _unit(problem: Spheroid, may_estimate: bool) -> acb:
    """Find the factor that scales the unnormalised harmonic to S, with ∫ S² du = 1.

    The sign of S is continued from c = 0. It is read at the `landmark`, where the seed is largest.
    """
    return _solution(problem, may_estimate).unit(landmark(*seeded(problem)))


@cached_by_precision
def _mixing_unit(problem: Spheroid, l: float, may_estimate: bool) -> acb:
    """Find the factor that scales the unnormalised harmonic to Σ C_j Y_j.

    That sum has Σ |C_j|² = 1, and C_l is real and positive. `l` is the degree that the user gave,
    which at a named mode may differ from `problem.l`.
    """
    overlap = _overlap(problem, l, may_estimate)
    length = _solution(problem, may_estimate).length()
    return abs(overlap) / (overlap * length)


@cached_by_precision
def _overlap(problem: Spheroid, j: float, may_estimate: bool) -> acb:
    """Integrate the unnormalised harmonic against the spherical harmonic Y_j."""
    return _solution(problem, may_estimate).overlap(j)


def unit_harmonic(problem: Spheroid, may_estimate: bool) -> tuple[harmonics.Harmonic, acb]:
    """Return the unnormalised harmonic, and the factor that scales it to S, with ∫ S² du = 1."""
    return _solution(problem, may_estimate), _unit(problem, may_estimate)


def harmonic_at(problem: Spheroid, where: Latitude, order: int, may_estimate: bool) -> acb:
    """Compute S(u) for order 0, or dS/du for order 1. A is proved unless `may_estimate`."""
    if harmonics.is_zero_at(problem, where.exact, order):
        return acb(0)
    unnormalised = _solution(problem, may_estimate).at(where.ball(), order)
    return unnormalised * _unit(problem, may_estimate)


def _in_latitude(parameter: str, order: int) -> Sweep:
    """Build the sweep of S or dS/du in u or θ. Two Taylor series serve all its points."""

    def sweep(x: HarmonicInputs, points: Sequence[Fraction], digits: int) -> list[acb | None]:
        problem = x.problem
        lost_with_l = int(BITS_PER_DEGREE * x.l)
        # GUARD here, and the loss in Taylor steps below, are each doubled as a margin.
        least_bits = bits(digits + 2 * GUARD) + _loss(x) + lost_with_l
        if parameter == "u":
            latitudes = [Latitude(u) for u in points]
        else:
            latitudes = [Latitude(None, theta) for theta in points]
        with working(least_bits + 2 * paths.lost_bits(least_bits)):
            solution, unit = unit_harmonic(problem, may_estimate=False)

            def at(where: Latitude) -> acb | None:
                """Evaluate the solution at one point, or give None if it must be solved alone."""
                value = solution.at(where.ball(), order) * unit
                if value.rel_accuracy_bits() > 0:
                    return value
                # The ball has no correct bit, as at a zero or at u = ±1. `harmonic_at` returns a
                # known zero exactly, and raises SingularError where dS/du is infinite.
                with suppress(SingularError):
                    return harmonic_at(problem, where, order, may_estimate=False)
                return None

            return [at(where) for where in latitudes]

    return Sweep(parameter, sweep)


def _harmonic_sweeps(order: int) -> list[Sweep | Analytic]:
    return [_in_latitude("u", order), _in_latitude("theta", order), IN_SPHEROIDICITY]


def _eigenvalue(x: SpheroidInputs) -> acb:
    return proved_eigenvalue(x.problem)


def _harmonic(x: HarmonicInputs) -> acb:
    return harmonic_at(x.problem, x.latitude, order=0, may_estimate=x.may_estimate)


def _harmonic_derivative(x: HarmonicInputs) -> acb:
    return harmonic_at(x.problem, x.latitude, order=1, may_estimate=x.may_estimate)


def _mixing(x: MixingInputs) -> acb:
    """Compute C_j, the part of S along the spherical harmonic Y_j."""
    problem = x.problem
    if problem.lacks(x.j):
        return acb(0)
    # S lacks a Y_j either by parity or because c = 0. Y_(l+2) has the parity of S, so it tests c.
    is_spherical = problem.lacks(problem.l + 2)
    if is_spherical:  # S is Y_l itself, and every j other than l has returned 0 above
        return acb(1)
    overlap = _overlap(problem, x.j, x.may_estimate)
    return overlap * _mixing_unit(problem, x.l, x.may_estimate)


def _mixing_products(x: MixingInputs) -> list[acb]:
    """Compute C_j C_l and C_l², which stay smooth where the rule C_l > 0 makes C_j jump."""
    c_l = _mixing(replace(x, j=x.l))
    c_j = _mixing(x)
    return [c_j * c_l, c_l * c_l]


def _mixing_from(x: MixingInputs, product: acb, square: acb) -> acb:
    """Recover C_j from the product C_j C_l and the square C_l², by the rule C_l > 0."""
    c_l = square.real.sqrt()
    if x.j == x.l:
        return acb(c_l)
    return product / c_l


def _mixing_sweep(along: Analytic) -> Analytic:
    """Adapt a sweep to C_j: it interpolates C_j C_l and C_l², and then recovers C_j."""
    products = Route(_mixing_products, takes_steps=True, loss=_mixing_loss)
    return along._replace(
        order_of_zero=_order_of_mixing, smoother_route=products, finish=_mixing_from
    )


def _order_of_mixing(values: Values) -> int:
    """Return |j - l|, the power of c with which C_j vanishes at c = 0."""
    return int(abs(values["j"] - values["l"]))


def _mixing_loss(x: MixingInputs) -> int:
    """Estimate the bits lost in C_j, rounded up to a multiple of LOSS_STEP.

    The integral of S Y_j cancels in two ways: within the polynomials of the degrees j and l, and
    because its result is as small as (c/j)^|j-l|.
    """
    modulus = abs(complex(x.c.rough())) or 1  # at c = 0 any scale will do
    # About log2(j/|c|). The factor 8 is a margin of 3 bits, and j + 1 is not 0 at j = 0.
    fall_per_index = max(0.0, math.log2(8 * (x.j + 1) / modulus))
    in_polynomials = BITS_PER_DEGREE * (x.j + x.l)
    in_fall = abs(x.j - x.l) * fall_per_index
    lost = _loss(x) + in_polynomials + in_fall
    return LOSS_STEP * math.ceil(lost / LOSS_STEP)


def _loss(x: SpheroidInputs) -> int:
    """Estimate the bits that the angular eigenvalue loses, from |c|."""
    return angular.lost_bits(abs(complex(x.c.rough())))


def _jacobi_eigenvalue(x: SpheroidInputs, goal: int, size: int | None) -> acb:
    return angular.eigenvalue(*seeded(x.problem), goal, size)


def _spherical_eigenvalue(x: SpheroidInputs, goal: int, size: int | None) -> acb:
    eigenvalue, _ = spherical.eigenpair(*seeded(x.problem), goal, size)
    return eigenvalue


def _jacobi_harmonic(x: HarmonicInputs, goal: int, size: int | None) -> acb:
    """Compute S(u) by the Jacobi method, in floating point, with the seed's sign at `landmark`."""
    if harmonics.is_zero_at(x.problem, x.latitude.exact):
        return acb(0)
    problem, seed = seeded(x.problem)
    return angular.harmonic(problem, seed, landmark(problem, seed), x.latitude.ball(), goal)


def _spherical_harmonic(x: HarmonicInputs, goal: int) -> acb:
    if x.problem.vanishes_at(x.latitude.exact):
        return acb(0)
    return spherical.harmonic(*seeded(x.problem), x.latitude.ball(), goal)


def _spherical_derivative(x: HarmonicInputs, goal: int) -> acb:
    if x.problem.vanishes_at(x.latitude.exact, order=1):
        return acb(0)
    return spherical.harmonic_derivative(*seeded(x.problem), x.latitude.ball(), goal)


def _spherical_mixing(x: MixingInputs, goal: int) -> acb:
    if x.problem.lacks(x.j):
        return acb(0)
    return spherical.mixing(*seeded(x.problem), x.l, x.j, goal)


def _regime(x: SpheroidInputs) -> str:
    if x.named:
        return "at a mode"
    c = x.c.rough()
    size = "large" if abs(complex(c)) >= LARGE_C else "small"
    kind = "complex" if c.im else "real"
    return f"{size} {kind} c"


def _is_real(x: SpheroidInputs) -> bool:
    """Tell whether c is real, as A, S and C_j then are. At a named mode it is not."""
    return not x.named and not x.c.rough().im


def to_unit_length(case: Case) -> acb:
    """Compute the factor that takes the harmonic S to Σ C_j Y_j, with the C_j of `mixing`."""
    x = case.record()
    may_estimate = False
    in_polynomials = int(2 * BITS_PER_DEGREE * x.l)  # as in `_mixing_loss`, at j = l
    lost = _loss(x) + in_polynomials + paths.lost_bits(ctx.prec)
    with working(ctx.prec + lost):
        return _mixing_unit(x.problem, x.l, may_estimate) / _unit(x.problem, may_estimate)


SPHEROIDICITY = Parameter(
    "c",
    "spheroidicity aω",
    "complex",
    high="100",
    substitutes=[Substitute(("a", "omega"), Exact.__mul__), Substitute(("gamma",))],
    stand_in=StandIn(("a", "n"), "to name a mode"),
    # Beyond this box, eigenvalues may cross in their real parts, by which many codes label them.
    ordinary="-15..15,-1.5-1.5i..1.5+1.5i",
)
COSINE = Parameter(
    "u",
    "cos θ",
    "real",
    "-1",
    "1",
    substitutes=[Substitute(("x",))],
    stand_in=StandIn(("theta",), "for the angle itself"),
)
#: The limits of θ let in a 0 or π that a table has rounded.
ANGLE = Parameter("theta", "the polar angle θ", "real", "-1e-6", "3.1416", ordinary="0..3.14159")
SPHERICAL_INDEX = Parameter(
    "j", "spherical index, at least |s| and |m|", "half-integer", "0", "100", ordinary="0..14"
)
SPHEROID = (*MODE, SPHEROIDICITY)

_angular: partial[Quantity] = partial(Quantity, regime=_regime, is_real=_is_real)
_of_harmonic = partial(_angular, parameters=(*SPHEROID, COSINE, ANGLE), record=HarmonicInputs)
_by_matrix = partial(Route, truncation="matrix size", loss=_loss, is_absolute=True)


@declare(
    _angular(
        SPHEROID,
        SpheroidInputs,
        {
            "jacobi": _by_matrix(_eigenvalue, kernel=_jacobi_eigenvalue),
            "spherical": _by_matrix(kernel=_spherical_eigenvalue, condition=LeaverCondition),
        },
        sweeps=[IN_SPHEROIDICITY, ALONG_MODE],
    )
)
def spheroidal_eigenvalue(
    s: Numbers, l: Numbers, m: Numbers, c: Numbers | None = None, *, n: Integers | None = None,
    a: Numbers | None = None, branch: Integers | None = None,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """The angular eigenvalue A.

    ((1-u²) S')' + [c²u² - 2csu + s + A - (m + su)²/(1-u²)] S = 0 has a solution that is regular
    at u = ±1. l names the curve A(c) that starts at l(l+1) - s(s+1), followed along the straight
    line from c = 0.

    >>> print(kerrsp.spheroidal_eigenvalue(-2, 2, 2, "0.4-0.1i", digits=10))
    2.8200164323+0.3281718701i
    """


@declare(
    _of_harmonic(
        routes={
            "jacobi": Route(
                _harmonic, kernel=_jacobi_harmonic, takes_steps=True, loss=_loss, is_absolute=True
            ),
            "spherical": witness(_spherical_harmonic, _loss, is_absolute=True),
        },
        sweeps=_harmonic_sweeps(order=0),
    )
)
def spheroidal_harmonic(
    s: Numbers, l: Numbers, m: Numbers, c: Numbers | None = None, u: Numbers | None = None, *,
    theta: Numbers | None = None, n: Integers | None = None, a: Numbers | None = None,
    branch: Integers | None = None,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """The harmonic S(u) at u = cos θ, with ∫ S² du = 1.

    It solves the equation of `spheroidal_eigenvalue`. The norm has no complex conjugate. At c = 0
    S is positive just below u = 1, and its sign is continued from there.

    >>> print(kerrsp.spheroidal_harmonic(-2, 2, 2, 0.4, 0.5, digits=10))
    0.84326238334
    """


@declare(
    _of_harmonic(
        routes={
            "jacobi": Route(_harmonic_derivative, takes_steps=True, loss=_loss),
            "spherical": witness(_spherical_derivative, _loss, is_absolute=True),
        },
        sweeps=_harmonic_sweeps(order=1),
    )
)
def spheroidal_harmonic_derivative(
    s: Numbers, l: Numbers, m: Numbers, c: Numbers | None = None, u: Numbers | None = None, *,
    theta: Numbers | None = None, n: Integers | None = None, a: Numbers | None = None,
    branch: Integers | None = None,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """The derivative dS/du of the harmonic.

    S is `spheroidal_harmonic`, and u = cos θ. So dS/dθ is -sin θ times this.

    >>> print(kerrsp.spheroidal_harmonic_derivative(-2, 2, 2, 0.4, 0.5, digits=10))
    1.3611134137
    """


@declare(
    _angular(
        (*SPHEROID, SPHERICAL_INDEX),
        MixingInputs,
        {
            "jacobi": Route(_mixing, takes_steps=True, loss=_mixing_loss),
            "spherical": witness(_spherical_mixing, _loss, is_absolute=True),
        },
        sweeps=[_mixing_sweep(IN_SPHEROIDICITY), _mixing_sweep(ALONG_MODE)],
    )
)
def mixing(
    s: Numbers, l: Numbers, m: Numbers, c: Numbers | None = None, j: Numbers | None = None, *,
    n: Integers | None = None, a: Numbers | None = None, branch: Integers | None = None,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """The spherical-spheroidal mixing coefficient C_j.

    S is proportional to Σ C_j Y_j, where Y_j is `spheroidal_harmonic` at c = 0. As in qnm,
    spheroidal and pybhpt, Σ |C_j|² = 1. C_l is real and positive.

    >>> print(kerrsp.mixing(-2, 2, 2, "0.37-0.057i", 3, digits=10))
    0.069700713710-0.010745325959i
    """
