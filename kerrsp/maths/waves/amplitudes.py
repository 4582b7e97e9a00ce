"""Amplitudes, amplification, ν, and the residue at a mode: short formulas on the Heun solver.

W[f, g] = Δ^(s+1) (f g' - g f') is constant. Δ^-s times a solution at (-s, -m, -ω) solves the
equation at (s, m, ω). This turns "up" into "down", the wave that comes down from infinity, and "in"
into "out", the wave that comes out of the horizon. At infinity, R_in is an incident wave of the
amplitude B_inc plus a reflected one. A is the separation constant.

t = (r - r+)/(r+ - r-), δ = √(1 - a²), and k = ω - ma/(2r+) is the wavenumber at the horizon.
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


def incidence_from(op: Operator, t: acb, in_state: State, up_state: State) -> acb:
    """Compute B_inc = W[in, up] / (2iω), from (R, dR/dr) of R_in and of R_up at one t."""
    R_in, dR_in = in_state
    R_up, dR_up = up_state
    Delta = 4 * op.delta**2 * t * (1 + t)
    wronskian = Delta ** (op.s + 1) * (R_in * dR_up - R_up * dR_in)
    return wronskian / (2 * I * op.omega)


def wronskian_with_reversed(op: Operator, t: acb, ours: State, other: State) -> acb:
    """Compute W[f, Δ^-s g], where f is a solution at (s, m, ω) and g at (-s, -m, -ω)."""
    f, df = ours
    g, dg = other
    delta = op.delta
    Delta = 4 * delta**2 * t * (1 + t)
    dDelta = 2 * delta * (1 + 2 * t)  # dΔ/dr
    return Delta * (f * dg - g * df) - op.s * dDelta * f * g


def horizon_wronskian(op: Operator) -> acb:
    """Return the Wronskian of the two waves at the horizon, W[in, out] = 4ikr+ + 2sδ."""
    return -2 * op.delta * op.B0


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
            op = self.op
            t = radial.distance(op, r)
            in_state = radial.ingoing(op, self.separation, t)
            up_state = radial.outgoing(op, self.separation, t, self.direction)
            self._states[r] = in_state, up_state, incidence_from(op, t, in_state, up_state)
        return self._states[r]

    def along(self, radii: Sequence[acb], is_ingoing: bool) -> tuple[list[State], acb]:
        """Enclose (R, dR/dr) at rising radii for R_in or for R_up, and also B_inc."""
        op, separation = self.op, self.separation
        distances = [(r - 1 - op.delta) / (2 * op.delta) for r in radii]
        # R_in is carried outwards and R_up inwards. The other solution meets it where it ends.
        if is_ingoing:
            states = radial.along(op, separation, distances, is_ingoing=True)
            t = distances[-1]
            up_state = radial.outgoing(op, separation, t, self.direction)
            return states, incidence_from(op, t, states[-1], up_state)
        states = radial.along(op, separation, distances[::-1], is_ingoing=False)
        states.reverse()
        t = distances[0]
        in_state = radial.ingoing(op, separation, t)
        return states, incidence_from(op, t, in_state, states[0])

    def _matching_point(self) -> acb:
        """Choose a t at which two solutions are cheap to reach. Any t gives the same Wronskian."""
        return acb(max(1.0, paths.turning_radius(self.equation)))

    def _reversed_operator(self) -> Operator:
        """Build the operator at (-s, -m, -ω). Its separation constant is A + 2s."""
        problem = self.problem
        omega = problem.omega * Fraction(-1)
        return Operator.of(replace(problem, s=-problem.s, m=-problem.m, omega=omega))

    def in_incidence(self) -> acb:
        """Enclose B_inc = W[in, up] / (2iω), the incident amplitude of R_in."""
        return self.wronskian / (2 * I * self.op.omega)

    def in_reflection(self) -> acb:
        """Enclose B_ref = -W[in, down] / (2iω), the reflected amplitude of R_in."""
        op = self.op
        t = self._matching_point()
        # "Down" is the outgoing wave of -ω, so this angle is direction(-ω). It is written with the
        # conjugate so that, if -ω lies on the branch cut, the limit is still taken from Re ω > 0.
        angle = -confluent.direction(op.omega.conjugate())
        down = radial.outgoing(self._reversed_operator(), self.separation + 2 * op.s, t, angle)
        in_state = radial.ingoing(op, self.separation, t)
        return wronskian_with_reversed(op, t, in_state, down) * I / (2 * op.omega)

    def up_incidence(self) -> acb:
        """Enclose C_inc = W[in, up] / W[in, out], the incident amplitude of R_up."""
        return self.wronskian / horizon_wronskian(self.op)

    def up_reflection(self) -> acb:
        """Enclose C_ref = W[up, out] / W[in, out], the reflected amplitude of R_up."""
        op = self.op
        t = self._matching_point()
        out = radial.ingoing(self._reversed_operator(), self.separation + 2 * op.s, t)
        up = radial.outgoing(op, self.separation, t, self.direction)
        return wronskian_with_reversed(op, t, up, out) / horizon_wronskian(self.op)

    def cosine(self) -> acb:
        """Enclose cos 2π(ν - l) from the monodromy. It is cos 2πν if l is an integer."""
        trace = confluent.monodromy_trace(self.equation)  # 2 cos 2π(ν - l) × e^(-4πω)
        return trace * (4 * arb.pi() * self.op.omega).exp() / 2

    def incidence_slope(self) -> acb:
        """Enclose ∂B_inc/∂ω at a mode, where B_inc vanishes. A = A(aω) moves with ω."""
        slope = wronskian_slope(self.op, self.separation)
        return self._scale() * slope / (2 * I * self.op.omega)


def wronskian_slope(op: Operator, separation: acb) -> acb:
    """Enclose d/dω of the Heun equation's Wronskian at a mode. A = A(aω) moves with ω."""
    s, m, a, omega = op.s, op.m, op.a, op.omega
    drift = acb(0)  # dA/dω
    if a != 0:
        drift = a * harmonics.eigenvalue_slope(s, m, a * omega, separation)
    direction = confluent.direction(omega)

    def wronskian(shift: acb) -> acb:
        """Enclose the Wronskian at ω + shift, with A moved along its tangent."""
        moved = Operator(s, m, a, omega + shift)
        eq = confluent.standard_form(moved, separation + drift * shift)
        return confluent.wronskian(eq, direction)

    return derivative.at_zero(wronskian)


def _is_fermion(op: Operator) -> bool:
    return op.s % 1 != 0


def absorption(op: Operator) -> acb:
    """Compute |B_inc|² times the share of R_in's incident energy that enters the horizon.

    The formula holds for real ω and s ≤ 0.
    """
    # A fermion has no superradiant threshold, and so no factor k.
    factor = 1 if _is_fermion(op) else radial.horizon_wavenumber(op)
    return absorption_over_wavenumber(op) * factor


def absorption_over_wavenumber(op: Operator) -> acb:
    """Compute `absorption` without the factor k that makes it vanish at a boson's threshold."""
    k = radial.horizon_wavenumber(op)
    r_plus = 1 + op.delta
    # The result is the product over j of ((2 r+ k)² + (jδ)²)/ω², times 2 r+/ω for a boson.
    absorbed = acb(1) if _is_fermion(op) else 2 * r_plus / op.omega
    for step in range(math.ceil(-op.s)):
        j = -op.s - step  # |s|, |s| - 1, … down to 1 or 1/2
        absorbed *= ((2 * r_plus * k) ** 2 + (j * op.delta) ** 2) / op.omega**2
    return absorbed


def amplification(op: Operator, incidence: acb) -> acb:
    """Compute the amplification factor Z from B_inc, as minus the share of energy absorbed.

    That equals the share reflected less 1, but takes no subtraction that could cancel digits.
    """
    return acb((-absorption(op) / abs(incidence) ** 2).real)


def emission(op: Operator, incidence: acb) -> acb:
    """Compute Hawking's rate in a mode from B_inc: Γ / (2π (e^(2πk/κ) ± 1)).

    Γ is the greybody factor, and κ the surface gravity. For a boson, Γ and the thermal factor both
    vanish at k = 0, so each is divided by k.
    """
    inverse_temperature = 4 * arb.pi() * (1 + op.delta) / op.delta  # 2π/κ
    exponent = inverse_temperature * radial.horizon_wavenumber(op)
    if _is_fermion(op):
        thermal = exponent.exp() + 1
    else:
        # Bose's factor over k. (exp(x) - 1)/x is Kummer's M(1, 2, x), which is regular at 0.
        thermal = inverse_temperature * exponent.hypgeom_1f1(1, 2)
    return absorption_over_wavenumber(op) / (2 * arb.pi() * thermal * abs(incidence) ** 2)


def nu(l: float, cosine: acb, is_real: bool) -> acb:
    """Compute ν = l - arccos(cosine)/2π. `is_real` says that `cosine` is known to be real.

    On the branch cuts of arccos, where `cosine` is real and beyond ±1, the result has Im ν ≥ 0.
    """
    two_pi = 2 * arb.pi()
    if not is_real:
        is_large_off_axis = not cosine.imag.contains(0) and abs(cosine) > 2
        if not is_large_off_axis:
            return l - cosine.acos() / two_pi
        # Arb's arccos cancels for a large argument, and would widen the ball by the argument's
        # square. So use arccos x = -i arccosh x above the real axis, and +i arccosh x below it.
        signed_i = I if cosine.imag > 0 else -I
        return l + signed_i * cosine.acosh() / two_pi
    x = cosine.real
    if abs(x) < 1:
        return acb(l - x.acos() / two_pi)
    if not abs(x) > 1:  # the ball may hold ±1
        raise Unresolved("2ν cannot be told from an integer")
    # On the cuts, arccos x has the real part 0 for x > 1, and π for x < -1.
    real_part = l if x > 0 else l - 0.5
    return acb(real_part, abs(x).acosh() / two_pi)
