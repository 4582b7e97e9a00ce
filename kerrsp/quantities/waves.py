"""Scattering: the asymptotic amplitudes, the amplification factor, and ν.

B_inc and B_ref are the incident and the reflected amplitude of the ingoing solution, at infinity.
C_inc and C_ref are those of the outgoing solution, at the horizon. Z is the amplification factor,
and ν the renormalised angular momentum of Mano, Suzuki and Takasugi (MST).
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from flint import acb

from ..engine import Analytic, Quantity, Route, Value, declare, witness
from ..engine.labels import AZIMUTHAL, DEGREE, SPIN, SPIN_WEIGHT
from ..engine.quantity import always
from ..errors import InputError
from ..maths.paper.operator import Operator
from ..maths.waves import amplitudes
from ..maths.waves.amplitudes import Scattering
from ..numbers.evidence import midpoint
from ..numbers.kinds import Integers, Numbers
from ..numbers.precision import cached_by_precision, enclose
from ..problem.radial import check_amplitude
from ..witness import waves as witness_waves
from . import regimes
from .inputs import FREQUENCY, OPERATOR
from .radial import WaveInputs, loss
from .variables import ALONG_MODE, BETWEEN_POLES, IN_FREQUENCY, IN_SPIN

REFERENCE = "Sasaki and Tagoshi, arXiv:gr-qc/0306120; Teukolsky and Press, doi:10.1086/153180."

#: The digits of ν with which the MST fraction starts.
SEED_DIGITS = 12


@cached_by_precision
def scattering(x: WaveInputs) -> Scattering:
    """Set up the reference's scattering problem, cached at the working precision."""
    return Scattering(x.problem, x.separation())


def _amplitude(
    formula: Callable[[Scattering], acb], at_horizon: bool, reflected: bool
) -> Quantity[WaveInputs]:
    """Define the quantity for an incident or reflected amplitude, at infinity or the horizon.

    `formula` is the method of `Scattering` by which the reference computes it.
    """

    def vanishes(x: WaveInputs) -> bool:
        """Tell whether the amplitude is exactly 0, as an incident one is at a named mode.

        An amplitude that is undefined at x is refused.
        """
        check_amplitude(x.problem, at_horizon, reflected)
        if x.named is None or reflected:
            return False
        # The answer is True. ω is computed only to raise an error if the named mode does not exist.
        return x.omega.ball().is_finite()

    def reference(x: WaveInputs) -> acb:
        if vanishes(x):
            return acb(0)
        return formula(scattering(x))

    def by_witness(x: WaveInputs, goal: int) -> acb:
        if vanishes(x):
            return acb(0)
        return witness_waves.amplitude(x.by_witness(), at_horizon, reflected)

    routes = {
        "heun": Route(reference, loss=loss, takes_steps=True),
        "teukolsky": witness(by_witness, loss),
    }
    return _of_wave(OPERATOR, routes=routes, sweeps=BETWEEN_POLES)


def is_at_threshold(x: WaveInputs) -> bool:
    """Tell whether a boson is exactly at the superradiant threshold, ω = ma/(2r+)."""
    # The weight's exponent at the horizon is B0 = -s - i(ω - ma/(2r+))/κ, with κ the surface
    # gravity. `integer_b0` gives None unless B0 is an integer, so a fermion never passes.
    return x.problem.integer_b0() == -x.s


def amplification_by_reference(x: WaveInputs) -> acb:
    """Compute the amplification factor Z by the reference, in balls."""
    if is_at_threshold(x):
        return acb(0)
    return amplification_from(x, incidence(x))


def incidence(x: WaveInputs) -> acb:
    """Compute B_inc at spin weight -|s|. Sweeps interpolate B_inc, as Z has poles at its zeros."""
    return scattering(replace(x, s=-abs(x.s))).in_incidence()


def amplification_from(x: WaveInputs, b_inc: acb) -> acb:
    """Compute the amplification factor Z from B_inc at spin weight -|s|."""
    problem = replace(x.problem, s=-abs(x.s))
    return amplitudes.amplification(Operator.of(problem), b_inc)


def amplification_by_witness(x: WaveInputs, goal: int) -> acb:
    """Compute the amplification factor Z by the witness."""
    if is_at_threshold(x):
        return acb(0)
    return witness_waves.amplification(replace(x, s=-abs(x.s)).by_witness())


def _check_real(x: WaveInputs) -> None:
    if x.omega.rough().im or x.problem.is_static:
        raise InputError("a ratio of energies needs a real omega that is not 0")


def _versine(x: WaveInputs) -> acb:
    """Compute the versine 1 - cos 2π(ν - l), which sweeps interpolate in place of ν.

    It stays analytic where ν turns complex. As ω → 0 it is small, so its digits resolve ν - l.
    """
    return 1 - scattering(x).cosine()


def _nu_from(x: WaveInputs, versine: acb) -> acb:
    """Compute ν from the versine 1 - cos 2π(ν - l)."""
    omega = x.omega.exact
    has_real_omega = omega is not None and not omega.im
    # `is_real` means that the equation's coefficients are real: ω is imaginary, and am = 0.
    cosine_is_real = has_real_omega or x.problem.is_real
    return amplitudes.nu(x.l, 1 - versine, cosine_is_real)


def _nu(x: WaveInputs) -> acb:
    """Compute ν by the reference, from cos 2π(ν - l). At ω = 0, ν = l."""
    if x.problem.is_static:
        return acb(x.l)
    return _nu_from(x, _versine(x))


def _through(
    smoother: Route[WaveInputs], finish: Callable[[WaveInputs, acb], acb], in_spin: Analytic
) -> list[Analytic]:
    """Build the sweeps in ω and in a of a quantity that is not smooth enough to interpolate.

    They interpolate the number that the route `smoother` gives, and finish(x, number) then gives
    the quantity. They are copies of IN_FREQUENCY and of the sweep `in_spin`, with those two added.
    """
    return [
        along._replace(smoother_route=smoother, finish=finish) for along in (IN_FREQUENCY, in_spin)
    ]


def through_incidence(finish: Callable[[WaveInputs, acb], acb]) -> list[Analytic]:
    """Build the sweeps of a quantity that follows from B_inc, by interpolating B_inc."""
    return _through(Route(incidence, loss=loss, takes_steps=True), finish, IN_SPIN)


def _nu_loss(x: WaveInputs) -> int:
    """Estimate the bits that ν loses: those of A, and more at a small or at a large |ω|."""
    modulus = abs(complex(x.omega.rough())) or 1  # at ω = 0 any scale will do
    at_small_omega = -4 * math.log2(modulus)  # 1 - cos 2π(ν - l) cancels down to O(ω⁴)
    # The cosine comes from matching Heun solutions at z = 1/2, where they become nearly dependent
    # as |ω| grows. The allowance for that is 24 bits per unit of |ω|, up to |ω| = 2.
    at_larger_omega = min(24 * modulus, 48)
    return loss(x) + int(max(at_small_omega, at_larger_omega))


def _nu_by_mst(x: WaveInputs, goal: int) -> acb:
    """Compute ν by the witness: a root of the MST fraction, from the reference's seed."""
    if x.problem.is_static:
        return acb(x.l)
    lost_bits = _nu_loss(x)
    seed_digits = SEED_DIGITS + lost_bits // 6  # half the lost digits, at about 3 bits each
    seed = enclose(partial(_nu, x), seed_digits, lost_bits, costly=True)
    return witness_waves.nu(x.by_witness(), midpoint(seed), goal)


_of_wave = partial(Quantity, record=WaveInputs, regime=regimes.of_wave)


@declare(_amplitude(Scattering.in_incidence, at_horizon=False, reflected=False))
def in_incidence(
    *, s: Numbers, l: Numbers, m: Numbers, a: Numbers, omega: Numbers | None = None,
    n: Integers | None = None, branch: Integers | None = None,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """The amplitude B_inc of the wave that comes from infinity, in the ingoing solution.

    `radial_in` tends to B_inc r^-1 exp(-iωr*) + B_ref r^(-2s-1) exp(iωr*). At a mode it is 0.

    >>> print(kerrsp.in_incidence(s=-2, l=2, m=2, a=0.9, omega=0.5, digits=10))
    9.3650561468+1.8746098582i
    """


@declare(_amplitude(Scattering.in_reflection, at_horizon=False, reflected=True))
def in_reflection(
    *, s: Numbers, l: Numbers, m: Numbers, a: Numbers, omega: Numbers | None = None,
    n: Integers | None = None, branch: Integers | None = None,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """The amplitude B_ref of the wave that goes back to infinity, in the ingoing solution.

    `radial_in` tends to B_inc r^-1 exp(-iωr*) + B_ref r^(-2s-1) exp(iωr*).

    >>> print(kerrsp.in_reflection(s=-2, l=2, m=2, a=0.9, omega=0.5, digits=10))
    -0.02750610557-0.68298487690i
    """


@declare(_amplitude(Scattering.up_incidence, at_horizon=True, reflected=False))
def up_incidence(
    *, s: Numbers, l: Numbers, m: Numbers, a: Numbers, omega: Numbers | None = None,
    n: Integers | None = None, branch: Integers | None = None,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """The amplitude C_inc of the wave that leaves the horizon, in the outgoing solution.

    There `radial_up` tends to C_inc exp(ikr*) + C_ref Δ^-s exp(-ikr*). At a mode it is 0.

    >>> print(kerrsp.up_incidence(s=-2, l=2, m=2, a=0.9, omega=0.5, digits=10))
    -0.9946851924-4.9557849343i
    """


@declare(_amplitude(Scattering.up_reflection, at_horizon=True, reflected=True))
def up_reflection(
    *, s: Numbers, l: Numbers, m: Numbers, a: Numbers, omega: Numbers | None = None,
    n: Integers | None = None, branch: Integers | None = None,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """The amplitude C_ref of the wave that falls back into the horizon, in the outgoing solution.

    There `radial_up` tends to C_inc exp(ikr*) + C_ref Δ^-s exp(-ikr*).

    >>> print(kerrsp.up_reflection(s=-2, l=2, m=2, a=0.9, omega=0.5, digits=10))
    -1.659628401+41.209072518i
    """


_REAL_FREQUENCY = replace(
    FREQUENCY, meaning="frequency Mω, not 0 and with no imaginary part", ordinary="-3..3"
)


@declare(
    _of_wave(
        (SPIN_WEIGHT, DEGREE, AZIMUTHAL, SPIN, _REAL_FREQUENCY),
        routes={
            "heun": Route(amplification_by_reference, loss=loss, takes_steps=True),
            "teukolsky": witness(amplification_by_witness, loss),
        },
        check=_check_real,
        is_real=always,
        sweeps=through_incidence(amplification_from),
    )
)
def amplification(
    *, s: Numbers, l: Numbers, m: Numbers, a: Numbers, omega: Numbers,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """The amplification factor Z: reflected over incident energy, less 1.

    It is positive for superradiant waves, with 0 < ω < ma/(2r+), and is the same for s and -s.

    >>> print(kerrsp.amplification(s=-2, l=2, m=2, a=0.99, omega=0.8, digits=8))
    0.481687510
    """


@declare(
    _of_wave(
        OPERATOR,
        routes={
            "monodromy": Route(_nu, loss=_nu_loss, takes_steps=True),
            "mst": witness(_nu_by_mst, _nu_loss, is_absolute=True),
        },
        sweeps=_through(Route(_versine, loss=_nu_loss, takes_steps=True), _nu_from, ALONG_MODE),
    )
)
def nu(
    *, s: Numbers, l: Numbers, m: Numbers, a: Numbers, omega: Numbers | None = None,
    n: Integers | None = None, branch: Integers | None = None,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """The renormalised angular momentum ν.

    ν + n and -ν - 1 are equivalent to it. This is l - arccos(cos 2πν)/2π, with the principal
    arccos and Im ν ≥ 0 on its cuts; for a half-integer l, -cos 2πν takes the place of cos 2πν. It
    tends to l as ω → 0.

    >>> print(kerrsp.nu(s=-2, l=2, m=2, a=0.9, omega=0.5, digits=10))
    1.5000000000+0.4907074702i
    """
