"""Quasinormal modes: the frequency, the separation constant and the critical spins.

A solver gives the pair (ω, A), and a `part` is an index into it. A mode's curve is ω(a) at fixed
labels. At a critical spin a*, the gap between Re ω and the superradiant threshold changes sign.
The mirror of a mode (m, ω, A) is the mode (-m, -conj(ω), conj(A)).
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial

from flint import acb, arb, ctx

from ..engine import Quantity, Record, Route, Sweep, Value, declare
from ..engine.labels import CURVE, MODE
from ..engine.parameter import Parameter
from ..engine.quantity import always
from ..engine.sweep import Start
from ..errors import TrackingError
from ..maths.heun import proofs
from ..maths.paper.critical import threshold_gap
from ..maths.paper.modes import CanonicalCondition
from ..modes import curve, named
from ..modes.named import NamedMode
from ..modes.seeds.critical import crossings
from ..modes.seeds.nearby import overtone_like
from ..numbers.evidence import guessing, midpoint
from ..numbers.exact import Exact, fraction, rational
from ..numbers.kinds import Integers, Numbers
from ..numbers.precision import Unresolved, bits, working, working_digits
from ..numerics import roots
from ..numerics.contraction import Unproved, isolate
from ..problem.condition import Condition
from ..problem.labels import Mode
from ..witness.modes import LeaverCondition, squared_form
from . import regimes
from .inputs import CurveInputs

REFERENCE = "Leaver, doi:10.1098/rspa.1985.0119; London, arXiv:2312.17678."

#: a* is proved at this many bits or more: the proof of a curve needs a narrow interval.
LEAST_SPIN_BITS = 240
#: The modes at the ends of the interval get this many more bits, to resolve a slowly changing gap.
END_BITS = 24
#: The secant method brings a rough a* to this many places, before it is polished.
CLOSE_PLACES = 12
#: That method computes the gap to CLOSE_GOAL places, at a working precision of CLOSE_DIGITS.
CLOSE_GOAL = 24
CLOSE_DIGITS = 30
#: The secant method takes its second point this far from its first.
FIRST_STEP = 1e-9

#: The values of `part`: the places of ω and A in a solved pair.
OMEGA = 0
SEPARATION = 1


@dataclass(frozen=True, kw_only=True)
class ModeInputs(Record):
    """The inputs of a mode at a spin, which is named by n or by a guess for ω."""

    s: float
    l: float
    m: float
    a: Fraction
    n: int | None = None
    branch: int | None = None
    near: Exact | None = None
    #: Whether n names the mirror of the mode at -m. No parameter sets it, but `Ringdown` does.
    mirror: bool = False

    @property
    def is_mirrored(self) -> bool:
        """Tell whether the mode has Re ω < 0, so that its mirror at -m is solved instead."""
        return self.mirror or (self.near is not None and self.near.re < 0)

    @property
    def mode_at_spin(self) -> named.ModeAtSpin:
        """Name the mode that is solved: the one with Re ω ≥ 0, at a spin a ≥ 0."""
        m = -self.m if self.is_mirrored else self.m
        if self.near is None:
            assert self.n is not None
            return named.ModeAtSpin.of(Mode(self.s, self.l, m, self.n, self.branch), self.a)
        guess = complex(abs(self.near.re), self.near.im)
        mode = Mode(self.s, self.l, m, overtone_like(guess))  # this n only measures the damping
        return named.ModeNearGuess(mode.at_spin(self.a), abs(self.a), guess)

    def in_balls(self) -> NamedMode:
        """Return the mode, with ω and A that are proved when they are used."""
        return named.in_balls(self.mode_at_spin, self.is_mirrored)

    def solved(self, digits: int, condition: type[Condition] = CanonicalCondition) -> NamedMode:
        """Solve for ω and A to `digits` with no proof, and round them to exact numbers."""
        pair = named.solve(self.mode_at_spin, digits, condition)
        parts = [self.part(pair, OMEGA), self.part(pair, SEPARATION)]
        return named.cut(self.mode_at_spin, parts, digits)

    def part(self, pair: Sequence[acb], part: int) -> acb:
        """Pick ω (part 0) or A (part 1) from the solved pair, and mirror it if Re ω < 0."""
        if self.is_mirrored:
            return mirrored(pair[part], part)
        return pair[part]


def mirrored(ball: acb, part: int) -> acb:
    """Return the mirror mode's -conj(ω) for part 0, or its conj(A) for part 1."""
    sign = -1 if part == OMEGA else 1
    # Work with all the ball's bits, so that changing signs rounds nothing. python-flint's own
    # neg(exact=True) cannot be used for this, as it leaves the sign unchanged.
    with working(ctx.prec + ball.bits()):
        return ball.conjugate() * sign


def _mode_routes(part: int) -> dict[str, Route[ModeInputs]]:
    """Build the canonical and the Leaver route to ω (part 0) or A (part 1)."""

    def proved(x: ModeInputs) -> acb:
        return x.part(named.prove(x.mode_at_spin), part)

    def route(condition: type[Condition]) -> Route[ModeInputs]:
        def at_pinned_precision(x: ModeInputs, goal: int, size: int | None) -> acb:
            pair = named.pinned(x.mode_at_spin, goal, condition, size)
            return x.part(pair, part)

        def to_digits(x: ModeInputs, digits: int) -> acb:
            pair = named.solve_part(x.mode_at_spin, part, digits, condition)
            return x.part(pair, part)

        return Route(kernel=at_pinned_precision, driver=to_digits, truncation=condition.truncation)

    reference = replace(route(CanonicalCondition), balls=proved)
    return {"canonical": reference, "leaver": route(LeaverCondition)}


def _in_spin(part: int) -> Sweep:
    """Build the sweep of ω (part 0) or A (part 1) along a mode's curve."""

    def sweep(
        prove: bool, x: ModeInputs, spins: Sequence[Fraction], digits: int
    ) -> list[acb | None]:
        """Give a ball for each spin, or None where that spin must be solved alone."""
        if x.n is None:  # a guess names no curve
            return [None] * len(spins)
        mode = Mode(x.s, x.l, x.m, x.n, x.branch)
        pairs = curve.along(mode, spins, digits, prove)
        balls: list[acb | None] = []
        for a, pair in zip(spins, pairs, strict=True):
            if not pair or a == 0:  # solved alone, A at a = 0 prints as the exact integer it is
                balls.append(None)
            else:
                balls.append(pair[part])
        return balls

    return Sweep("a", partial(sweep, False), proved=partial(sweep, True))


def _from_start(part: int) -> Start:
    """Build the step from a compiled ω and A to more digits of ω (part 0) or A (part 1)."""

    def finish(x: ModeInputs, omega: acb, separation: acb, known: int, digits: int) -> acb | None:
        pair = curve.corrected(x.mode_at_spin, omega, separation, known, digits)
        return pair[part] if pair else None

    return Start(("omega", "separation"), finish)


def _critical_spins(
    x: CurveInputs, digits: int, condition: type[Condition], form: Callable[[float, arb, arb], arb]
) -> list[acb]:
    """Find the critical spins a* of a mode's curve to `digits`, in increasing order.

    form(m, a, Re ω) is any real function that vanishes at a*. `condition` solves for ω at each a.
    """

    def gap(a: acb, goal: int) -> acb:
        """Solve for the mode at the spin a, and evaluate `form` there to about `goal` places."""
        mode_at_spin = named.ModeAtSpin(x.mode, fraction(a.real))
        # `solve` gives several places more than it is asked for, so ask for 8 fewer than the goal,
        # but never for fewer than 8.
        mode_digits = max(8, goal - 8)
        frequency, _ = named.solve(mode_at_spin, mode_digits, condition)
        return acb(form(x.m, a.real, midpoint(frequency.real)))

    spins = []
    with working(bits(CLOSE_DIGITS)):
        for start, uncertainty in crossings(x.mode):  # a rough a*, and how far off it may be
            close = roots.secant(
                partial(gap, goal=CLOSE_GOAL), acb(start), FIRST_STEP, CLOSE_PLACES
            )
            if not abs(close - start) < uncertainty:
                raise TrackingError(f"the crossing of {x.mode} near a = {start:.6g} was lost")
            spin = roots.polish(gap, close, digits + 2)  # two decimal places are a margin
            spins.append(acb(spin.real))
    return spins


def _spins_at_threshold(x: CurveInputs, digits: int) -> list[acb]:
    """Find each a* by the reference, as a root of Re ω - ma/(2r+), with no proof."""
    return _critical_spins(x, digits, CanonicalCondition, threshold_gap)


def _prove_crossing(mode: Mode, a: Fraction, width: Fraction) -> None:
    """Prove that a continuous curve of modes crosses the threshold within `width` of a.

    One proof covers the whole interval of spin, and so gives a continuous curve. The gap then has
    opposite signs at its two ends. Raise `Unresolved` if either step fails.
    """
    mode_at_spin = named.ModeAtSpin(mode, a)
    with guessing():  # the seed's ω only chooses the ray along which the outgoing wave decays
        equations = proofs.mode_equations(mode, a, mode_at_spin.seed().omega, width)
    # `isolate` takes difference quotients, whose step shrinks as it allows for more lost bits. The
    # step must stay far longer than `width`, so the loss is capped at a third of the precision.
    try:
        proved_curve = isolate(equations, named.solver_for(mode_at_spin), most_loss=ctx.prec // 3)
    except Unproved as error:
        raise Unresolved(str(error)) from None

    def gap_at(end: Fraction) -> arb:
        """Enclose Re ω - ma/(2r+) at an end of the interval, for the mode on the proved curve."""
        pair = named.prove(named.ModeAtSpin(mode, end))
        is_on_curve = proved_curve.is_at(pair) and proved_curve.balls()[OMEGA].real > 0
        if not is_on_curve:
            raise Unresolved("the modes at the ends of an interval of spin are not on one curve")
        return threshold_gap(mode.m, arb(rational(end)), pair[OMEGA].real)

    with working(ctx.prec + END_BITS):
        gap_before = gap_at(a - width)
        gap_after = gap_at(a + width)
    if not gap_before * gap_after < 0:
        raise Unresolved("Re ω does not cross the threshold at the spin that was found")


def _proved_spins(x: CurveInputs) -> list[acb]:
    """Enclose each a*: find it with no proof, and then prove a crossing within 2^-precision."""
    with working(max(ctx.prec, LEAST_SPIN_BITS)):
        width = Fraction(1, 2**ctx.prec)
        with guessing():
            spins = [fraction(a.real) for a in _spins_at_threshold(x, working_digits())]
        for a in spins:
            _prove_crossing(x.mode, a, width)
        with working(ctx.prec + END_BITS):  # so that rounding a adds little to the radius `width`
            return [acb(arb(rational(a), rational(width))) for a in spins]


def _spins_by_squared_form(x: CurveInputs, digits: int) -> list[acb]:
    """Find each a* by the witness, as a root of Eq. 56, with ω from Leaver's fraction."""
    return _critical_spins(x, digits, LeaverCondition, squared_form)


def regime(x: ModeInputs) -> str:
    """Name the part of the domain in which a mode lies."""
    overtone = x.mode_at_spin.mode.n
    return regimes.of_black_hole(x.a, x.m, damped=overtone >= regimes.HIGH_OVERTONE)


def _curve_regime(x: CurveInputs) -> str:
    """Name the regime of a whole curve, as that of its mode at a moderate spin."""
    return regimes.of_black_hole(Fraction(1, 2), x.m, damped=x.n >= regimes.HIGH_OVERTONE)


GUESS = Parameter(
    "near",
    "a guess for ω, whose real part may be negative. The mode within 0.1 of it is taken",
    "complex",
    high="20",
    ordinary="-1-1i..1",
)
_of_mode = partial(
    Quantity, parameters=(*MODE, GUESS), record=ModeInputs, regime=regime, is_dearest_last=True
)


@declare(_of_mode(routes=_mode_routes(OMEGA), sweeps=[_in_spin(OMEGA)], start=_from_start(OMEGA)))
def omega(
    *, s: Numbers, l: Numbers, m: Numbers, n: Integers | None = None, a: Numbers,
    branch: Integers | None = None, near: Numbers | None = None,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """The quasinormal frequency Mω.

    At ω, Teukolsky's equation has a solution that is ingoing at the horizon and outgoing at
    infinity. Fields go as exp(-iωt + imφ), so Im ω < 0. n names the curve ω(a) that starts at the
    n-th Schwarzschild mode with Re ω > 0.

    >>> print(kerrsp.omega(s=-2, l=2, m=2, n=0, a=0.7, digits=10))
    0.53260024355-0.08079287316i
    """


@declare(
    _of_mode(
        routes=_mode_routes(SEPARATION),
        sweeps=[_in_spin(SEPARATION)],
        start=_from_start(SEPARATION),
    )
)
def separation(
    *, s: Numbers, l: Numbers, m: Numbers, n: Integers | None = None, a: Numbers,
    branch: Integers | None = None, near: Numbers | None = None,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """The mode's separation constant A.

    It is the eigenvalue that the angular and the radial problem share at the mode's frequency.
    At a = 0 it is l(l+1) - s(s+1). The other usual constant is λ = A + c² - 2mc, with c = aω.

    >>> print(kerrsp.separation(s=-2, l=2, m=2, n=0, a=0.7, digits=10))
    2.9031669819+0.1831582527i
    """


@declare(
    Quantity(
        CURVE,
        CurveInputs,
        {
            "threshold": Route(_proved_spins, driver=_spins_at_threshold),
            "squared": Route(driver=_spins_by_squared_form),
        },
        regime=_curve_regime,
        is_real=always,
        scalar=False,
    )
)
def critical_spin(
    *, s: Numbers, l: Numbers, m: Numbers, n: Integers, branch: Integers | None = None,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """The spins a* up to 0.9999 at which Re ω = ma/(2r+).

    There the mode crosses the superradiant threshold, Im B0 = 0, and the paper's spiral ceases to
    exist (Eq. 54). The list may be empty.

    >>> print(kerrsp.critical_spin(s=-2, l=2, m=2, n=0, digits=10))
    [0.99757483365]
    """
