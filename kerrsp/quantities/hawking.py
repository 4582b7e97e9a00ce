"""Greybody factors, and Hawking's rate of emission."""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction

from flint import acb, arb, ctx

from ..engine import Case, Quantity, Record, Route, Value, declare, quantity_of, witness
from ..engine.accuracy import BY_STEPS
from ..engine.labels import SPIN, SPIN_WEIGHT
from ..engine.quantity import always
from ..errors import InputError
from ..maths.paper.operator import Operator
from ..maths.waves import amplitudes as formulas
from ..numbers.exact import Exact
from ..numbers.kinds import Numbers
from ..numbers.precision import working
from ..numerics.shells import LAST, ModeSum, too_slow
from ..witness import waves as witness_waves
from . import regimes, waves
from .inputs import FREQUENCY
from .radial import WaveInputs, loss
from .variables import IN_FREQUENCY, IN_SPIN

REFERENCE = "Page, doi:10.1103/PhysRevD.13.198."

#: At any spin, a wave whose impact parameter l/ω is below this passes the potential barrier and is
#: absorbed. So a sum over l must reach at least l = LEAST_IMPACT × ω.
LEAST_IMPACT = 2


def _greybody(x: WaveInputs) -> acb:
    """Compute Γ = -Z by the reference, where Z is the amplification factor."""
    return -waves.amplification_by_reference(x)


def _greybody_by_witness(x: WaveInputs, goal: int) -> acb:
    return -waves.amplification_by_witness(x, goal)


def _greybody_from(x: WaveInputs, incidence: acb) -> acb:
    """Compute Γ from B_inc."""
    return -waves.amplification_from(x, incidence)


@declare(
    replace(
        quantity_of(waves.amplification),
        routes={
            "heun": Route(_greybody, loss=loss, takes_steps=True),
            "teukolsky": witness(_greybody_by_witness, loss),
        },
        sweeps=waves.through_incidence(_greybody_from),
    )
)
def greybody(
    *, s: Numbers, l: Numbers, m: Numbers, a: Numbers, omega: Numbers,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """The greybody factor Γ: the share of an incident wave that the black hole absorbs.

    It is minus `amplification`, and is the same for s and -s. For a fermion, 0 < Γ < 1. It comes
    from the flux into the horizon, so a small Γ keeps its digits.

    >>> print(kerrsp.greybody(s=0.5, l=0.5, m=0.5, a=0.7, omega=0.1, digits=8))
    0.0121668140
    """


@dataclass(frozen=True, kw_only=True)
class EmissionInputs(Record):
    """The inputs of Hawking's rate: the spin weight, the spin and the frequency."""

    s: float
    a: Fraction
    omega: Exact


def _emitted(x: WaveInputs) -> acb:
    """Compute one mode's rate of emission by the reference."""
    return formulas.emission(Operator.of(x.problem), waves.incidence(x))


def _emitted_by_witness(x: WaveInputs, goal: int) -> acb:
    """Compute one mode's rate of emission by the witness.

    At the superradiant threshold, Γ and the thermal denominator both vanish. There ω is moved by
    one part in 2^precision. Both then lose about that many bits, so the precision is doubled.
    """
    if not waves.is_at_threshold(x):
        return witness_waves.emission(x.by_witness())
    off_threshold = replace(x, omega=x.omega * (1 + Fraction(1, 2**ctx.prec)))
    with working(2 * ctx.prec):
        return witness_waves.emission(off_threshold.by_witness())


def _summed(of_mode: Route[WaveInputs]) -> Route[EmissionInputs]:
    """Build the route to Hawking's rate, which sums the route `of_mode` over all l and m."""

    def driver(x: EmissionInputs, digits: int) -> acb:
        if x.omega.re * LEAST_IMPACT > LAST:  # modes beyond l = LAST, where sums stop, would matter
            allowed_digits = 0
            raise too_slow(digits, allowed_digits)
        least_l = abs(Fraction(x.s))
        s = -least_l  # Γ is the same for s and -s
        sense = -1 if x.a < 0 else 1  # the sign of a prograde m

        def term(l: Fraction, m: Fraction, digits: int) -> arb:
            """Compute the rate of the mode (l, m), or at a = 0 of all the modes with this l."""
            # A route is run by a `Case`. One mode's rate is not a quantity of its own, so borrow a
            # case of `greybody`, which has the same parameters.
            case = Case(quantity_of(greybody), {"s": s, "l": l, "m": m, "a": x.a, "omega": x.omega})
            rate, _ = case.run(of_mode, digits, prove=False)
            assert isinstance(rate, acb)
            multiplicity = 1 if x.a else int(2 * l + 1)
            return rate.real * multiplicity

        def orders(l: Fraction) -> list[Fraction]:
            """List the m to sum at l, with the most prograde first."""
            if not x.a:  # every m gives the same, so one is computed and counted 2l + 1 times
                return [least_l]  # m = |s| exists at every l
            return [sense * (l - step) for step in range(int(2 * l + 1))]

        return ModeSum(term, least_l, orders).total(digits)

    return Route(driver=driver)


def _check_positive(x: EmissionInputs) -> None:
    if x.omega.im or x.omega.re <= 0:
        raise InputError("hawking_rate needs a real omega above 0")


@declare(
    Quantity(
        (
            SPIN_WEIGHT,
            SPIN,
            replace(FREQUENCY, meaning="frequency Mω, real and above 0", ordinary="0.001..1.5"),
        ),
        EmissionInputs,
        {
            "heun": _summed(Route(_emitted, loss=loss, takes_steps=True)),
            "teukolsky": _summed(witness(_emitted_by_witness, loss)),
        },
        check=_check_positive,
        regime=lambda x: regimes.of_black_hole(x.a, m=1, damped=False),
        is_real=always,
        sweeps=[IN_FREQUENCY, IN_SPIN],
        pace=BY_STEPS,
    )
)
def hawking_rate(
    *, s: Numbers, a: Numbers, omega: Numbers,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """Hawking's rate of emission d²N/dt dω, for one polarisation of a massless field.

    It is Σ Γ / (2π (exp(2πk/κ) ∓ 1)) over all l and m, with Γ from `greybody`, k = ω - ma/(2r+) and
    κ = √(1 - a²)/(2r+). The upper sign is for bosons. The tail is estimated, so it is `converged`.

    >>> print(kerrsp.hawking_rate(s=1, a=0.9, omega=0.25, digits=6))
    0.002257981
    """
