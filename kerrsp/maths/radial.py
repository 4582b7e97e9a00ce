"""The homogeneous solutions of Teukolsky's radial equation, at unit transmission."""

from __future__ import annotations

import math
from fractions import Fraction

from flint import acb, arb

from ..numbers.exact import rational
from ..numbers.precision import Unresolved
from ..problem.radial import Problem, check_exists
from .confluent import algebraic, regular, standard_form
from .operator import I, Operator
from .series import State


def direction(omega: acb) -> float:
    """The argument of t along which an outgoing wave decays fastest; on the cut, from Re ω > 0."""
    if omega.real.is_zero() and omega.imag < 0:
        return math.pi
    return -float((-I * omega).arg())


def distance(op: Operator, r: Fraction) -> acb:
    """t = (r - r+) / (r+ - r-), free of cancellation near the horizon."""
    x = arb(rational(r - 1))
    t = (x - op.delta) / (2 * op.delta)
    if not t > 0:
        raise Unresolved("r cannot be told from the horizon")
    return acb(t)


def dress(op: Operator, t: acb, state: State, constant: acb) -> State:
    """R and dR/dr from y(-t), with R = constant t^ρ (1+t)^(…) e^(B2 t / 2) y."""
    rho = (op.B0 - op.s) / 2
    outer = op.B1 / 2 - 3 * op.s - rho  # -2s - 2iω - ρ
    factor = constant * t**rho * (1 + t) ** outer * (op.B2 * t / 2).exp()
    slope = (rho / t + outer / (1 + t) + op.B2 / 2) * state[0] - state[1]
    return factor * state[0], factor * slope / (2 * op.delta)


def ingoing(problem: Problem, separation: acb, r: Fraction) -> State:
    """R → Δ^-s e^(-ikr*) at the horizon, and its derivative."""
    check_exists(problem, "ingoing")
    op = Operator.of(problem)
    t, horizon = distance(op, r), 1 + op.delta
    k = op.omega - op.m * op.a / (2 * horizon)
    constant = (2 * op.delta) ** (-2 * op.s) * (-I * k * (horizon + 2 * op.delta.log())).exp()
    return dress(op, t, regular(standard_form(op, separation), -t), constant)


def outgoing(problem: Problem, separation: acb, r: Fraction) -> State:
    """R → r^(-2s-1) e^(iωr*) at infinity, and its derivative."""
    check_exists(problem, "outgoing")
    op = Operator.of(problem)
    t, phase = distance(op, r), I * op.omega * (1 + op.delta + 2 * op.delta.log())
    state = algebraic(standard_form(op, separation), -t, direction(op.omega))
    return dress(op, t, state, (2 * op.delta) ** (-2 * op.s - 1) * phase.exp())
