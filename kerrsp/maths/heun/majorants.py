"""Crude bounds on the radial and angular Wronskians, for parameter balls too wide for the solver.

The bounds hold at every point of the balls, and may be a million million times too large.
docs/labels.md derives each.

The radial Wronskian is that of the regular solution u and the algebraic one v, on a ray from 0 at
an `angle` or `direction` to the negative axis. The ray is z = s e, where s ≥ 0 and e is its unit
heading.
"""

from functools import lru_cache
from typing import NamedTuple

from flint import acb, arb

from ...numerics.contraction import Unproved
from . import confluent, series
from .series import Equation

#: The two radial solutions meet at this |z|.
MEETING = 0.25
#: The ray keeps within this angle of the negative axis, and so 0.8 away from z = 1.
WIDEST_ANGLE = 2.1
#: Each step along the ray is GROWTH times as long as the last, so MOST_STEPS reach |z| = 10^9.
GROWTH, MOST_STEPS = 1.15, 160
#: `regular` stops adding terms when the ratio θ of `series.origin_ratio` is below this.
MOST_RATIO = 0.8
#: `algebraic` starts where its contraction factor κ is below this, so |w| ≤ 1/(1 - κ) < 2 there.
MOST_CONTRACTION = 0.5


class Unbounded(Unproved):
    """A failure to find a bound on balls of parameters. Narrower balls may have one."""


def entire_wronskian(eq: Equation, direction: float) -> acb:
    """Enclose the radial Wronskian divided by Γ(γ), which has no poles. `radial` bounds it."""
    return confluent.wronskian(eq, direction) * eq.gamma.rgamma()


def reciprocal_gamma(x: acb) -> arb:
    """Bound |1/Γ(x)| by √cosh(π Im x) / Γ(Re x) (DLMF 5.6.7), for Re x ≥ 2, where Γ rises."""
    numerator = (arb.pi() * x.imag.abs_upper()).cosh().sqrt()
    return (numerator / x.real.lower().gamma()).upper()


def regular(eq: Equation, z: float) -> tuple[arb, arb]:
    """Bound |y| and |y'| on the disc of radius z < 0.8 about 0, where y(0) = 1/Γ(γ).

    This is the recurrence of `series.at_origin`, with each coefficient replaced by its modulus.
    """
    if not eq.gamma.real > -series.MAX_TERMS:  # the sum below takes at least -Re γ terms
        raise Unbounded("γ is too large")
    # 1/Γ(γ) = γ (γ + 1) … (γ + shift - 1) / Γ(γ + shift), and `reciprocal_gamma` bounds the last.
    shift = 0
    while not eq.gamma.real + shift >= 2:
        shift += 1
    drift = eq.gamma + eq.delta - eq.epsilon - 1
    previous, current = arb(0), arb(1)  # bounds on |t_(n-1)| and |t_n|
    total = arb(1)  # Σ |t_n|
    slope = arb(0)  # Σ n |t_n|
    for n in range(series.MAX_TERMS):
        # (n + 1)(n + γ) t_(n+1) = z (first t_n + second z t_(n-1))
        first = n * (drift + n) - eq.q
        second = eq.alpha + eq.epsilon * (n - 1)
        new = (first.abs_upper() * current + second.abs_upper() * z * previous) * z / (n + 1)
        if n < shift:  # n + γ may be 0: multiply the earlier terms by it, and do not divide
            factor = (eq.gamma + n).abs_upper()
            current *= factor
            total *= factor
            slope *= factor
        else:
            new /= (eq.gamma + n).abs_lower()
        previous, current = current, new
        total += new
        slope += (n + 1) * new
        if n >= shift and n % series.STRIDE == 0:
            ratio = series.origin_ratio(eq, acb(z), n + 1)
            if ratio < MOST_RATIO:
                largest = max(previous.upper(), current.upper())
                tail, slope_tail = series.tails(largest, last=n + 1, span=2, ratio=ratio)
                scale = reciprocal_gamma(eq.gamma + shift)
                return (total + tail) * scale, (slope + slope_tail) * scale / z
    raise Unbounded("the series at z = 0 has no bound")


class _Step(NamedTuple):
    """A stretch of the ray z = s e, from s = `near` outwards, with balls for functions on it."""

    near: arb
    length: arb
    over_s: arb  # 1/s
    over_other: acb  # e / (z - 1)
    square: arb  # a bound on 1 / |z - 1|²


@lru_cache(maxsize=16)
def _ray(angle: float) -> tuple[acb, list[_Step]]:
    """Return the unit heading e of the ray at `angle` to the negative axis, and its stretches."""
    heading = -acb(0, angle).exp()
    steps = []
    for k in range(MOST_STEPS):
        near = arb(MEETING * GROWTH**k)
        far = arb(MEETING * GROWTH ** (k + 1))
        s = near.union(far)
        gap = s - heading.conjugate()  # (z - 1) / e
        square = 1 / gap.abs_lower() ** 2
        steps.append(_Step(near, far - near, 1 / s, 1 / gap, square.upper()))
    return heading, steps


def algebraic(eq: Equation, angle: float) -> tuple[arb, arb]:
    """Bound |w| and |w'| at |z| = MEETING, where y = (1-z)^(-α/ε) w and w → 1 along the ray.

    w obeys w'' + P w' + Q w = 0, with P = ε + γ/z + residue/(z - 1) and
    Q = (outer + inner/z) / (z - 1)². See "The crude bound" in docs/labels.md.
    """
    heading, steps = _ray(angle)
    p = eq.alpha / eq.epsilon
    residue = eq.delta - 2 * p
    inner = eq.q + p * eq.gamma
    outer = p * (p + 1 - eq.delta) - inner
    inner_size = inner.abs_upper()
    outer_size = outer.abs_upper()
    residue_sizes = eq.gamma.abs_upper() + residue.abs_upper()
    decay = (eq.epsilon * heading).real  # negative if e^(εz) decays along the ray

    # Go outwards, until the integral equation for w is a contraction on the rest of the ray.
    for last, step in enumerate(steps):  # noqa: B007
        gap = step.near - 1  # at most |z - 1|, from here on
        damping = (-decay - residue_sizes / gap).lower()  # at most -Re(P e)
        contraction = (outer_size + inner_size / step.near) / (damping * gap)  # κ
        if gap > 0 and damping > 0 and contraction < MOST_CONTRACTION:
            break
    else:
        raise Unbounded("the wave does not decay along the ray")
    # `value` and `slope` bound |w| and |w'|, at first where that search ended.
    value = (1 / (1 - contraction)).upper()
    slope = (value * contraction / gap).upper()

    # Come back inwards. On each step, `growth` bounds Re(P e), `coupling` bounds |Q|, and
    # rate² ≥ growth × rate + coupling. By Gronwall's inequality, max(|w|, |w'| / rate) then grows
    # by at most e^(rate × length).
    for step in reversed(steps[:last]):
        growth = (decay + eq.gamma.real * step.over_s + (residue * step.over_other).real).upper()
        coupling = (outer_size + inner_size / step.near) * step.square
        rate = ((growth + (growth * growth + 4 * coupling).sqrt()) / 2).upper()
        value = (value.max(slope / rate) * (rate * step.length).exp()).upper()
        slope = value * rate
    return value, slope


def radial(eq: Equation, direction: float) -> arb:
    """Bound |`entire_wronskian`|. Wherever a bound is found, the Wronskian is analytic."""
    angle = max(-WIDEST_ANGLE, min(WIDEST_ANGLE, direction))
    # These are bounds on the moduli of each solution and its slope, where the two meet.
    w, dw = algebraic(eq, angle)
    u, du = regular(eq, MEETING)
    heading, _ = _ray(angle)
    z = heading * MEETING
    p = eq.alpha / eq.epsilon
    # The second solution is v = (1-z)^-p w. That power goes into the exponent.
    dv = dw + (p / (1 - z)).abs_upper() * w
    exponent = eq.gamma * (-z).log() + (eq.delta - p) * (1 - z).log() + eq.epsilon * z
    bound = (u * dv + du * w) * exponent.real.upper().exp()
    if not bound.is_finite():
        raise Unbounded("the Wronskian has no finite bound")
    return bound.upper()


def angular(eq: Equation) -> arb:
    """Bound |`harmonics.wronskian`|, given the angular equation in Heun's form."""
    # Bound the solution from each pole, and its slope, at the equator z = 1/2.
    u, du = regular(eq, 0.5)
    v, dv = regular(eq.reflected(), 0.5)
    # `regular` takes y = 1/Γ(γ) at one pole and 1/Γ(δ) at the other. The Wronskian has y = 1.
    return ((u * dv + du * v) * eq.gamma.real.gamma() * eq.delta.real.gamma()).upper()
