"""Amplitudes, amplification, ν, and the residue at a mode: short formulas on the Heun solver.

W[f, g] = Δ^(s+1) (f g' - g f') is constant. Δ^-s times a solution at (-s, -m, -ω) solves the
equation at (s, m, ω). This turns "up" into "down", the wave that comes down from infinity, and "in"
into "out", the wave that comes out of the horizon.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property

from flint import acb, arb

from ...numbers.precision import Unresolved
from ...numerics import derivative
from ...problem.radial import Problem
from ..heun import confluent, harmonics, paths
from ..heun.series import State
from ..paper.operator import I, Operator
from . import radial


class Scattering:
    """The solutions and amplitudes of one radial equation, at the working precision."""

    def __init__(self, problem: Problem, separation: acb) -> None:
        self.problem, self.separation = problem, separation
        self.op = Operator.of(problem)
        self.equation = confluent.standard_form(self.op, separation)
        self.direction = confluent.direction(self.op.omega)
        self._states: dict[Fraction, tuple[State, State, acb]] = {}

    def _scale(self) -> acb:
        """Compute the ratio of W[in, up] to the Wronskian of the Heun equation."""
        op = self.op
        constants = radial.ingoing_constant(op) * radial.outgoing_constant(op)
        return -((2 * op.delta) ** (2 * op.s + 1)) * constants

    @cached_property
    def wronskian(self) -> acb:
        """Enclose the Wronskian W[in, up]."""
        return self._scale() * confluent.wronskian(self.equation, self.direction)

    def at(self, r: Fraction) -> tuple[State, State, acb]:
        """Enclose (R, dR/dr) at r for R_in and for R_up, and B_inc from their Wronskian."""
        if r not in self._states:
            op, t = self.op, radial.distance(self.op, r)
            inner = radial.ingoing(op, self.separation, t)
            outer = radial.outgoing(op, self.separation, t, self.direction)
            self._states[r] = inner, outer, self._incidence_from(t, inner, outer)
        return self._states[r]

    def _incidence_from(self, t: acb, inner: State, outer: State) -> acb:
        big = 4 * self.op.delta**2 * t * (1 + t)
        wronskian = big ** (self.op.s + 1) * (inner[0] * outer[1] - outer[0] * inner[1])
        return wronskian / (2 * I * self.op.omega)

    def along(self, radii: Sequence[acb], is_ingoing: bool) -> tuple[list[State], acb]:
        """Enclose (R, dR/dr) at rising radii for R_in or for R_up, and also B_inc."""
        op, separation = self.op, self.separation
        distances = [(r - 1 - op.delta) / (2 * op.delta) for r in radii]
        if is_ingoing:
            found, t = radial.along(op, separation, distances, True), distances[-1]
            outer = radial.outgoing(op, separation, t, self.direction)
            return found, self._incidence_from(t, found[-1], outer)
        found, t = radial.along(op, separation, distances[::-1], False)[::-1], distances[0]
        return found, self._incidence_from(t, radial.ingoing(op, separation, t), found[0])

    def _meeting(self) -> tuple[acb, Operator]:
        """Choose the t at which solutions are matched, and build the operator at (-s, -m, -ω)."""
        x = self.problem
        reversed_ = replace(x, s=-x.s, m=-x.m, omega=x.omega * Fraction(-1))
        return acb(max(1.0, paths.turning_radius(self.equation))), Operator.of(reversed_)

    def _with_reversed(self, t: acb, ours: State, other: State) -> acb:
        """Compute W[f, Δ^-s g], where f is a solution at (s, m, ω) and g at (-s, -m, -ω)."""
        delta = self.op.delta
        big, slope = 4 * delta**2 * t * (1 + t), 2 * delta * (1 + 2 * t)
        cross = ours[0] * other[1] - other[0] * ours[1]
        return big * cross - self.op.s * slope * ours[0] * other[0]

    def in_incidence(self) -> acb:
        """Enclose B_inc = W[in, up] / (2iω), the incident amplitude of R_in."""
        return self.wronskian / (2 * I * self.op.omega)

    def in_reflection(self) -> acb:
        """Enclose B_ref = -W[in, down] / (2iω), the reflected amplitude of R_in."""
        (t, other), op = self._meeting(), self.op
        angle = -confluent.direction(op.omega.conjugate())  # on the cut too, ω comes from Re ω > 0
        down = radial.outgoing(other, self.separation + 2 * op.s, t, angle)
        inner = radial.ingoing(op, self.separation, t)
        return self._with_reversed(t, inner, down) * I / (2 * op.omega)

    def _at_horizon(self) -> acb:
        """Return the Wronskian of the two waves at the horizon, W[in, out] = 4ikr+ + 2sδ."""
        return -2 * self.op.delta * self.op.B0

    def up_incidence(self) -> acb:
        """Enclose C_inc = W[in, up] / W[in, out], the incident amplitude of R_up."""
        return self.wronskian / self._at_horizon()

    def up_reflection(self) -> acb:
        """Enclose C_ref = W[up, out] / W[in, out], the reflected amplitude of R_up."""
        (t, other), op = self._meeting(), self.op
        out = radial.ingoing(other, self.separation + 2 * op.s, t)
        up = radial.outgoing(op, self.separation, t, self.direction)
        return self._with_reversed(t, up, out) / self._at_horizon()

    def cosine(self) -> acb:
        """Enclose cos 2π(ν - l) from the monodromy. It is cos 2πν if l is an integer."""
        return confluent.monodromy_trace(self.equation) * (4 * arb.pi() * self.op.omega).exp() / 2

    def incidence_slope(self) -> acb:
        """Enclose ∂B_inc/∂ω at a mode, where B_inc vanishes. A = A(aω) moves with ω."""
        slope = wronskian_slope(self.op, self.separation)
        return self._scale() * slope / (2 * I * self.op.omega)


def wronskian_slope(op: Operator, separation: acb) -> acb:
    """Enclose d/dω of the Heun equation's Wronskian at a mode. A = A(aω) moves with ω."""
    s, m, a, omega = op.s, op.m, op.a, op.omega
    drift = a * harmonics.eigenvalue_slope(s, m, a * omega, separation) if a != 0 else acb(0)
    direction = confluent.direction(omega)

    def wronskian(shift: acb) -> acb:
        moved = Operator(s, m, a, omega + shift)
        eq = confluent.standard_form(moved, separation + drift * shift)
        return confluent.wronskian(eq, direction)

    return derivative.at_zero(wronskian)


def absorption(op: Operator) -> acb:
    """Compute the energy that R_in takes into the horizon at unit B_inc, for real ω and s ≤ 0."""
    return absorption_over_wavenumber(op) * (1 if op.s % 1 else radial.horizon_wavenumber(op))


def absorption_over_wavenumber(op: Operator) -> acb:
    """Compute `absorption` without the factor k that makes it vanish at a boson's threshold."""
    k, horizon = radial.horizon_wavenumber(op), 1 + op.delta
    found = acb(1) if op.s % 1 else 2 * horizon / op.omega
    for j in (-op.s - step for step in range(math.ceil(-op.s))):
        found *= ((2 * horizon * k) ** 2 + (j * op.delta) ** 2) / op.omega**2
    return found


def amplification(op: Operator, incidence: acb) -> acb:
    """Compute the amplification factor Z from B_inc by energy conservation: no digits cancel."""
    return acb((-absorption(op) / abs(incidence) ** 2).real)


def emission(op: Operator, incidence: acb) -> acb:
    """Compute Hawking's rate in a mode from B_inc. A boson's Γ and e^(2πk/κ) - 1 share a zero."""
    cold = 4 * arb.pi() * (1 + op.delta) / op.delta  # 2π/κ
    exponent = cold * radial.horizon_wavenumber(op)
    # (exp(x) - 1)/x is Kummer's M(1, 2, x), which has no singularity at 0.
    thermal = exponent.exp() + 1 if op.s % 1 else cold * exponent.hypgeom_1f1(1, 2)
    return absorption_over_wavenumber(op) / (2 * arb.pi() * thermal * abs(incidence) ** 2)


def nu(l: float, cosine: acb, is_real: bool) -> acb:
    """Compute ν = l - arccos(cosine)/2π, with Im ν ≥ 0 on the cuts. `is_real` if `cosine` is."""
    two_pi = 2 * arb.pi()
    if not is_real:
        if cosine.imag.contains(0) or not abs(cosine) > 2:
            return l - cosine.acos() / two_pi
        # Arb's arccos cancels for a large argument, and would widen the ball by its square.
        return l + (I if cosine.imag > 0 else -I) * cosine.acosh() / two_pi
    x = cosine.real
    if abs(x) < 1:
        return acb(l - x.acos() / two_pi)
    if not abs(x) > 1:
        raise Unresolved("2ν cannot be told from an integer")
    return acb(l if x > 0 else l - 0.5, abs(x).acosh() / two_pi)
