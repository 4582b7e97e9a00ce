"""Scattering: the asymptotic amplitudes, the amplification factor, and ν."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from flint import acb

from ..engine import conventions
from ..engine.calling import compute, public
from ..engine.case import Case
from ..engine.conventions import KERR, Lookalike
from ..engine.quantity import Quantity
from ..engine.route import Route, witness
from ..errors import InputError
from ..maths import waves
from ..numbers.evidence import midpoint
from ..numbers.kinds import Integers, Numbers
from ..numbers.precision import enclose
from ..numbers.value import Value
from ..problem.radial import check_amplitude
from ..witness import waves as second
from . import regimes
from .radial import WAVES, OfWave, loss
from .regimes import AT_MODES

__all__ = ["in_incidence", "in_reflection", "up_incidence", "up_reflection", "amplification", "nu"]

#: The digits of ν with which the MST fraction starts.
SEED_DIGITS = 12


@public
def in_incidence(
    *,
    s: Integers,
    l: Integers,
    m: Integers,
    a: Numbers,
    omega: Numbers | None = None,
    n: Integers | None = None,
    branch: Integers | None = None,
    digits: int = 64,
    method: str | None = None,
    prove: bool | None = None,
) -> Value:
    """The amplitude B_inc of the wave that comes from infinity, in the ingoing solution.

    `radial_in` tends to B_inc r^-1 exp(-iωr*) + B_ref r^(-2s-1) exp(iωr*). At a mode it is 0.

    Args:
        s: spin weight, from -2 to 2.
        l: angular index, at least |s| and |m|.
        m: azimuthal index; m < 0 is retrograde.
        a: spin, with M = 1.
        omega: frequency Mω; or leave it out, and name a mode by l and n.
        n: overtone, counted from 0.
        branch: 0 or 1, for the n = 8 pair of |s| = l = 2.
        digits: right digits, up to 2000.
        method: "heun" or "teukolsky"; the first is the default.
        prove: True to prove or raise, False not to try. By default a single value is proved.

    >>> print(kerrsp.in_incidence(s=-2, l=2, m=2, a=0.9, omega=0.5, digits=10))
    9.3650561468+1.8746098582i
    """
    return compute("in_incidence", locals())


@public
def in_reflection(
    *,
    s: Integers,
    l: Integers,
    m: Integers,
    a: Numbers,
    omega: Numbers | None = None,
    n: Integers | None = None,
    branch: Integers | None = None,
    digits: int = 64,
    method: str | None = None,
    prove: bool | None = None,
) -> Value:
    """The amplitude B_ref of the wave that goes back to infinity, in the ingoing solution.

    `radial_in` tends to B_inc r^-1 exp(-iωr*) + B_ref r^(-2s-1) exp(iωr*).

    Args:
        s: spin weight, from -2 to 2.
        l: angular index, at least |s| and |m|.
        m: azimuthal index; m < 0 is retrograde.
        a: spin, with M = 1.
        omega: frequency Mω; or leave it out, and name a mode by l and n.
        n: overtone, counted from 0.
        branch: 0 or 1, for the n = 8 pair of |s| = l = 2.
        digits: right digits, up to 2000.
        method: "heun" or "teukolsky"; the first is the default.
        prove: True to prove or raise, False not to try. By default a single value is proved.

    >>> print(kerrsp.in_reflection(s=-2, l=2, m=2, a=0.9, omega=0.5, digits=10))
    -0.02750610557-0.68298487690i
    """
    return compute("in_reflection", locals())


@public
def up_incidence(
    *,
    s: Integers,
    l: Integers,
    m: Integers,
    a: Numbers,
    omega: Numbers | None = None,
    n: Integers | None = None,
    branch: Integers | None = None,
    digits: int = 64,
    method: str | None = None,
    prove: bool | None = None,
) -> Value:
    """The amplitude C_inc of the wave that leaves the horizon, in the outgoing solution.

    There `radial_up` tends to C_inc exp(ikr*) + C_ref Δ^-s exp(-ikr*). At a mode it is 0.

    Args:
        s: spin weight, from -2 to 2.
        l: angular index, at least |s| and |m|.
        m: azimuthal index; m < 0 is retrograde.
        a: spin, with M = 1.
        omega: frequency Mω; or leave it out, and name a mode by l and n.
        n: overtone, counted from 0.
        branch: 0 or 1, for the n = 8 pair of |s| = l = 2.
        digits: right digits, up to 2000.
        method: "heun" or "teukolsky"; the first is the default.
        prove: True to prove or raise, False not to try. By default a single value is proved.

    >>> print(kerrsp.up_incidence(s=-2, l=2, m=2, a=0.9, omega=0.5, digits=10))
    -0.9946851924-4.9557849343i
    """
    return compute("up_incidence", locals())


@public
def up_reflection(
    *,
    s: Integers,
    l: Integers,
    m: Integers,
    a: Numbers,
    omega: Numbers | None = None,
    n: Integers | None = None,
    branch: Integers | None = None,
    digits: int = 64,
    method: str | None = None,
    prove: bool | None = None,
) -> Value:
    """The amplitude C_ref of the wave that falls back into the horizon, in the outgoing solution.

    There `radial_up` tends to C_inc exp(ikr*) + C_ref Δ^-s exp(-ikr*).

    Args:
        s: spin weight, from -2 to 2.
        l: angular index, at least |s| and |m|.
        m: azimuthal index; m < 0 is retrograde.
        a: spin, with M = 1.
        omega: frequency Mω; or leave it out, and name a mode by l and n.
        n: overtone, counted from 0.
        branch: 0 or 1, for the n = 8 pair of |s| = l = 2.
        digits: right digits, up to 2000.
        method: "heun" or "teukolsky"; the first is the default.
        prove: True to prove or raise, False not to try. By default a single value is proved.

    >>> print(kerrsp.up_reflection(s=-2, l=2, m=2, a=0.9, omega=0.5, digits=10))
    -1.659628401+41.209072518i
    """
    return compute("up_reflection", locals())


@public
def amplification(
    *,
    s: Integers,
    l: Integers,
    m: Integers,
    a: Numbers,
    omega: Numbers,
    digits: int = 64,
    method: str | None = None,
    prove: bool | None = None,
) -> Value:
    """The amplification factor Z: reflected over incident energy, less 1.

    It is positive for superradiant waves, with 0 < ω < ma/(2r+), and is the same for s and -s.

    Args:
        s: spin weight, from -2 to 2.
        l: angular index, at least |s| and |m|.
        m: azimuthal index; m < 0 is retrograde.
        a: spin, with M = 1.
        omega: frequency Mω, real and not 0.
        digits: right digits, up to 2000.
        method: "heun" or "teukolsky"; the first is the default.
        prove: True to prove or raise, False not to try. By default a single value is proved.

    >>> print(kerrsp.amplification(s=-2, l=2, m=2, a=0.99, omega=0.8, digits=8))
    0.481687510
    """
    return compute("amplification", locals())


@public
def nu(
    *,
    s: Integers,
    l: Integers,
    m: Integers,
    a: Numbers,
    omega: Numbers | None = None,
    n: Integers | None = None,
    branch: Integers | None = None,
    digits: int = 64,
    method: str | None = None,
    prove: bool | None = None,
) -> Value:
    """The renormalised angular momentum ν.

    ν + n and -ν - 1 are equivalent to it. This is l - arccos(cos 2πν)/2π, with the principal
    arccos and Im ν ≥ 0 on its cuts. It tends to l as ω → 0.

    Args:
        s: spin weight, from -2 to 2.
        l: angular index, at least |s| and |m|.
        m: azimuthal index; m < 0 is retrograde.
        a: spin, with M = 1.
        omega: frequency Mω; or leave it out, and name a mode by l and n.
        n: overtone, counted from 0.
        branch: 0 or 1, for the n = 8 pair of |s| = l = 2.
        digits: right digits, up to 2000.
        method: "monodromy" or "mst"; the first is the default.
        prove: True to prove or raise, False not to try. By default a single value is proved.

    >>> print(kerrsp.nu(s=-2, l=2, m=2, a=0.9, omega=0.5, digits=10))
    1.5000000000+0.4907074702i
    """
    return compute("nu", locals())


def scattering(x: OfWave) -> waves.Scattering:
    """The reference, at the working precision."""
    return waves.Scattering(x.problem, x.separation())


def _amplitude(
    function: Callable[..., Value],
    formula: Callable[[waves.Scattering], acb],
    columns: str,
    at_horizon: bool,
    reflected: bool,
) -> Quantity[OfWave]:
    def vanishes(x: OfWave) -> bool:
        check_amplitude(x.problem, at_horizon, reflected)
        return x.named is not None and not reflected and x.omega.ball().is_finite()

    def reference(x: OfWave) -> acb:
        return acb(0) if vanishes(x) else formula(scattering(x))

    def in_r(x: OfWave, goal: int) -> acb:
        return acb(0) if vanishes(x) else second.amplitude(x.by_witness(), at_horizon, reflected)

    def lookalikes(case: Case) -> Iterator[Lookalike]:
        others = (name for name in _AMPLITUDES if name != function.__name__)
        yield from (Lookalike(f"the amplitude {name}", {}, name) for name in others)
        yield from conventions.neighbours(case)

    return Quantity(
        function,
        "s l m a omega",
        OfWave,
        {"heun": Route(reference, loss=loss, takes_steps=True), "teukolsky": witness(in_r, loss)},
        regime=regimes.of_wave,
        standard=_STANDARD,
        golden=["s=-2 l=2 m=2 a=0.999 omega=0.9-0.05i", *AT_MODES[1:4] * reflected],
        conventions=KERR,
        columns=columns.split(),
        lookalikes=lookalikes,
    )


def _at_threshold(x: OfWave) -> bool:
    return x.problem.integer_b0() == -x.s


def _amplification(x: OfWave) -> acb:
    return acb(0) if _at_threshold(x) else scattering(replace(x, s=-abs(x.s))).amplification()


def _amplification_in_r(x: OfWave, goal: int) -> acb:
    if _at_threshold(x):
        return acb(0)
    return second.amplification(replace(x, s=-abs(x.s)).by_witness())


def _check_real(x: OfWave) -> None:
    if x.omega.rough().im or x.problem.is_static:
        raise InputError(
            "amplification is a ratio of energies, and needs a real omega that is not 0"
        )


def _nu(x: OfWave) -> acb:
    if x.problem.is_static:
        return acb(x.l)
    omega = x.omega.exact
    return scattering(x).nu(x.l, x.problem.is_real or (omega is not None and not omega.im))


def _nu_loss(x: OfWave) -> int:
    """At small ω, cos 2πν is 1 - O(ω⁴)."""
    return loss(x) + max(0, int(-4 * math.log2(abs(complex(x.omega.rough())) or 1)))


def _nu_by_mst(x: OfWave, goal: int) -> acb:
    if x.problem.is_static:
        return acb(x.l)
    seed = enclose(partial(_nu, x), SEED_DIGITS + _nu_loss(x) // 6, _nu_loss(x), costly=True)
    return second.nu(x.by_witness(), midpoint(seed), goal)


def _nearest_nu(ours: acb, theirs: acb) -> acb:
    """Of ν + n and -ν - 1 + n."""
    shifted = [x + midpoint((theirs - x).real + 0.5).floor() for x in (ours, -ours)]
    return min(shifted, key=lambda x: abs(complex(theirs - x)))


_AMPLITUDES = ("in_incidence", "in_reflection", "up_incidence", "up_reflection")
_STANDARD = [*WAVES, "s=-2 l=2 m=2 a=0.9 omega=2"]
_REAL = [words for words in _STANDARD if not words.endswith("i")]

QUANTITIES = [
    _amplitude(in_incidence, waves.Scattering.in_incidence, "B_inc B_in", False, False),
    _amplitude(in_reflection, waves.Scattering.in_reflection, "B_ref B_out", False, True),
    _amplitude(up_incidence, waves.Scattering.up_incidence, "C_inc C_up", True, False),
    _amplitude(up_reflection, waves.Scattering.up_reflection, "C_ref", True, True),
    Quantity(
        amplification,
        "s l m a omega",
        OfWave,
        {
            "heun": Route(_amplification, loss=loss, takes_steps=True),
            "teukolsky": witness(_amplification_in_r, loss),
        },
        check=_check_real,
        regime=regimes.of_wave,
        standard=[*_REAL, "s=-2 l=2 m=2 a=0.99 omega=0.8", "s=-1 l=1 m=1 a=0.99 omega=0.4"],
        conventions=(conventions.TWO_M_OMEGA, conventions.TWO_M_SPIN),
        columns=("Z", "Zslm", "amplification factor"),
    ),
    Quantity(
        nu,
        "s l m a omega",
        OfWave,
        {
            "monodromy": Route(_nu, loss=_nu_loss, takes_steps=True),
            "mst": witness(_nu_by_mst, _nu_loss, places=True),
        },
        regime=regimes.of_wave,
        standard=_STANDARD,
        golden=AT_MODES[:5],
        conventions=(conventions.CONJUGATE, conventions.TWO_M_OMEGA, *conventions.LABELLING),
        equivalent=_nearest_nu,
    ),
]
