"""Three series for Heun's equations, each with a proved bound on its tail.

    y'' + (γ/z + δ/(z-1) + ε/(1-z/a)) y' + (αz - q) / (z(z-1)(1-z/a)) y = 0

The confluent equation has a = ∞, and only it has the series at infinity.

Every parameter and point may be a ball. A term t_n includes its power of the variable. The bounds
are derived in docs/proofs.md. Each rests on a ratio θ < 1: every later term is at most θ times the
largest of the few before it. Where a series stops decides how wide a ball is, never whether it is
right.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

from flint import acb, acb_mat, acb_poly, arb, ctx

from ...errors import AccuracyError
from ...numbers.precision import Unresolved, widen

State = tuple[acb, acb]  # y and y'
#: A series is tested for its end every this many terms.
STRIDE = 6
#: A series goes on until its ratio θ is below this, which keeps 1/(1-θ) small.
MOST_RATIO = 0.95
#: More terms than this would take minutes.
MAX_TERMS = 1_000_000


@dataclass(frozen=True)
class Equation:
    """The five parameters of a confluent Heun equation, and 1/a if the equation is general."""

    q: acb
    alpha: acb
    gamma: acb
    delta: acb
    epsilon: acb
    inverse_a: acb | None = None

    @classmethod
    def general(cls, a: acb, q: acb, alpha: acb, beta: acb, gamma: acb, delta: acb) -> Equation:
        """Build the general Heun equation from its usual parameters (DLMF 31.2.1)."""
        epsilon = alpha + beta + 1 - gamma - delta
        # Writing z - a as -a (1 - z/a) divides the usual q, αβ and ε by -a.
        return cls(-q / a, -alpha * beta / a, gamma, delta, -epsilon / a, 1 / a)

    def second(self) -> Equation:
        """Return the equation for z^(γ-1) y, which swaps the two solutions at z = 0."""
        power = 1 - self.gamma
        q = self.q + power * (self.epsilon - self.delta)
        alpha = self.alpha + power * self.epsilon
        if self.inverse_a is not None:
            alpha -= power * self.inverse_a * self.delta
        return Equation(q, alpha, 1 + power, self.delta, self.epsilon, self.inverse_a)

    def exchanged(self) -> Equation:
        """Return the equation for e^(εz) y, which swaps the two solutions at infinity."""
        gamma, delta, epsilon = self.gamma, self.delta, self.epsilon
        q = self.q - epsilon * gamma
        alpha = self.alpha - epsilon * (gamma + delta)
        return Equation(q, alpha, gamma, delta, -epsilon)

    def reflected(self) -> Equation:
        """Rewrite the equation in the variable 1 - z."""
        return Equation(self.q - self.alpha, -self.alpha, self.delta, self.gamma, -self.epsilon)


class Sum(NamedTuple):
    """A series: its terms up to t_N as a polynomial, and bounds on Σ |t_n| and Σ n |t_n| beyond."""

    terms: acb_poly
    tail: arb
    slope_tail: arb

    def at(self, sign: int) -> State:
        """Enclose Σ t_n sign^n and Σ n t_n sign^(n-1), tails included. `sign` is 1 or -1."""
        value = self.terms(sign)
        slope = self.terms.derivative()(sign)
        return widen(value, self.tail), widen(slope, self.slope_tail)


def exhausted(last: Sequence[acb]) -> bool:
    """Tell whether each of a series' `last` terms may be below 2^-precision, so that it can end.

    That includes a term whose ball holds 0 because the parameters are wide balls.
    """
    tiny = arb((1, -ctx.prec))  # 2^-precision
    if not last[-1].is_finite():
        raise Unresolved("a series for the Heun equation meets a pole, as far as can be told")
    return all(term.abs_lower() < tiny for term in last)


def tails(largest: arb, last: int, span: int, ratio: arb) -> tuple[arb, arb]:
    """Bound Σ |t_n| and Σ n |t_n| over n > last, by the lemma in docs/proofs.md.

    Each such term must be at most `ratio` times the largest of the `span` terms before it.
    `largest` bounds the `span` terms that end with t_last.
    """
    tail = span * largest * ratio / (1 - ratio)
    return tail, tail * (last + span / (1 - ratio))


def _bounded(terms: list[acb], span: int, ratio: arb) -> Sum:
    """Bound the tails, if each further term is at most `ratio` × the largest of `span` before."""
    largest = max(term.abs_upper() for term in terms[-span:])
    tail, slope_tail = tails(largest, len(terms) - 1, span, ratio)
    return Sum(acb_poly(terms), tail, slope_tail)


def origin_ratio(eq: Equation, z: acb, n: int) -> arb:
    """Compute θ for the series at 0: beyond t_n, each term ≤ θ × the larger of the two before."""
    shifted = eq.gamma + n
    # gap ≤ |γ + k| for every k ≥ n. While Re(γ + k) may yet pass 0, only Im γ is sure to remain.
    gap = shifted.abs_lower() if shifted.real >= 0 else shifted.imag.abs_lower()
    # `first` and `second` come from the factors of t_n and of t_(n-1) in the recurrence of
    # `at_origin`. "At the origin" and "The general equation" in docs/proofs.md derive θ.
    first = abs(eq.delta - eq.epsilon - 1) + abs(eq.q) / (n + 1)
    second = abs(eq.epsilon) + abs(eq.alpha) / (n + 1)
    ratio = abs(z) * (1 + (first + abs(z) * second) / gap)
    if eq.inverse_a is not None:
        ratio += abs(z * eq.inverse_a) * (1 + abs(z) + (1 + abs(z * (eq.delta - 2))) / gap)
    return ratio


def at_origin(eq: Equation, z: acb, poles: int = 0) -> Sum:
    """Sum the series at 0 of the solution with y(0) = 1, for |z| ≤ 1/2 and well within |a|.

    The solution has poles at γ = 0, -1, …. It is multiplied by γ (γ + 1) … (γ + poles - 1), which
    removes the first `poles` of them. The terms include their powers of z, so the result's `at(1)`
    gives y and z y'.
    """
    # (n + 1)(n + γ) t_(n+1) = z [(n (n + drift) - q) t_n + (lead + rise n) t_(n-1)]
    q, gamma = eq.q, eq.gamma
    drift = gamma + eq.delta - eq.epsilon - 1
    lead = (eq.alpha - eq.epsilon) * z
    rise = eq.epsilon * z
    previous, current = acb(0), acb(1)
    terms = [current]
    for n in range(MAX_TERMS):
        top = (n * (drift + n) - q) * current + (lead + rise * n) * previous
        if eq.inverse_a is not None:  # the general equation's further terms
            k = gamma + (n - 1)
            top += (n * k * current - (n - 1) * (k + eq.delta - 1) * z * previous) * eq.inverse_a
        if n < poles:  # n + γ may be 0: multiply the earlier terms by it, and do not divide
            terms = [term * (gamma + n) for term in terms]
            current = top * (z / (n + 1))
        else:
            current = top * (z / ((n + 1) * (gamma + n)))
        previous = terms[-1]
        terms.append(current)
        if n % STRIDE == 0 and n >= poles and exhausted(terms[-2:]):
            ratio = origin_ratio(eq, z, n + 1)
            if ratio < MOST_RATIO:
                return _bounded(terms, span=2, ratio=ratio)
    raise AccuracyError(f"the series at z = 0 needs more than {MAX_TERMS} terms")


def step_coefficients(eq: Equation, z: acb, h: acb) -> tuple[acb, ...]:
    """Expand a confluent equation about z, in units of a step h, for the recurrence of `about`.

    At z + hσ it is (1 - p1 σ - p2 σ²) y'' = (q0 + q1 σ + q2 σ²) y' + (r0 + r1 σ) y, with ' = d/dσ.
    """
    scale = -h / (z * (z - 1))
    p1 = (2 * z - 1) * scale
    p2 = h * scale
    q0 = (eq.gamma / z + eq.delta / (z - 1) + eq.epsilon) * -h
    q1 = (eq.gamma + eq.delta + eq.epsilon * (2 * z - 1)) * p2
    q2 = eq.epsilon * h * p2
    r0 = (eq.alpha * z - eq.q) * p2
    r1 = eq.alpha * h * p2
    return p1, p2, q0, q1, q2, r0, r1


def _general_coefficients(eq: Equation, u: acb, z: acb, h: acb) -> tuple[acb, ...]:
    """Expand a general equation with 1/a = u, as `step_coefficients` does, and append p3.

    The factor of y'' is then 1 - p1 σ - p2 σ² - p3 σ³.
    """
    rest = 1 - u * z
    # The confluent equation that results if the factor 1 - uz keeps its value at z.
    frozen = Equation(eq.q / rest, eq.alpha / rest, eq.gamma, eq.delta, eq.epsilon / rest)
    p1, p2, q0, q1, q2, r0, r1 = step_coefficients(frozen, z, h)
    # At z + hσ that factor is rest × (1 - wσ). Multiplying the equation by 1 - wσ changes the
    # factor of y'', and the terms in γ and δ.
    w = u * h / rest
    q1 += w * h * (eq.gamma / z + eq.delta / (z - 1))
    q2 -= w * p2 * (eq.gamma + eq.delta)
    p3 = -w * p2
    return p1 + w, p2 - w * p1, q0, q1, q2, r0, r1, p3


def about(eq: Equation, z: acb, h: acb) -> tuple[Sum, Sum]:
    """Sum the two Taylor series at z with (y, h y') = (1, 0) and (0, 1), for a step h."""
    if eq.inverse_a is None:
        p1, p2, q0, q1, q2, r0, r1 = step_coefficients(eq, z, h)
        p3 = acb(0)
    else:
        p1, p2, q0, q1, q2, r0, r1, p3 = _general_coefficients(eq, eq.inverse_a, z, h)
    u = [acb(0), acb(1), acb(0)]  # t_-1, t_0, t_1
    v = [acb(0), acb(0), acb(1)]
    for n in range(MAX_TERMS):
        if n % STRIDE == 0 and n > 0 and exhausted(u[-3:]) and exhausted(v[-3:]):
            # θ bounds (|first| + |second| + |third|) / bottom, at this n and at all later ones.
            linear = abs(q0) + abs(q1) + abs(q2) + (abs(r0) + abs(r1)) / (n + 1)
            ratio = abs(p1) + abs(p2) + abs(p3) + linear / (n + 2)
            if ratio < MOST_RATIO:
                return _bounded(u[1:], 3, ratio), _bounded(v[1:], 3, ratio)  # without t_-1
        # bottom t_(n+2) = first t_(n+1) + second t_n + third t_(n-1)
        bottom = (n + 1) * (n + 2)
        first = (p1 * n + q0) * (n + 1)
        second = (p2 * (n - 1) + q1) * n + r0
        third = q2 * (n - 1) + r1
        if eq.inverse_a is not None:
            third += p3 * ((n - 1) * (n - 2))
        u.append((first * u[-1] + second * u[-2] + third * u[-3]) / bottom)
        v.append((first * v[-1] + second * v[-2] + third * v[-3]) / bottom)
    raise AccuracyError(f"a Taylor series needs more than {MAX_TERMS} terms")


def abel(eq: Equation, start: acb, z: acb) -> acb:
    """Enclose the ratio of Wronskians W(start) / W(z), for a nearby z, by Abel's formula.

    W = u v' - u' v for any two solutions, but computing that difference would cancel digits.
    """
    logarithm = eq.gamma * (z / start).log() + eq.delta * ((z - 1) / (start - 1)).log()
    over_a = eq.inverse_a
    if over_a is not None:
        log_about_a = ((1 - over_a * z) / (1 - over_a * start)).log()
        return (logarithm - eq.epsilon / over_a * log_about_a).exp()
    return (logarithm + eq.epsilon * (z - start)).exp()


def transfer(eq: Equation, start: acb, end: acb) -> acb_mat:
    """Enclose the matrix that takes (y, y') from start to end, by Taylor series at the middle."""
    z = (start + end) / 2
    h = (end - start) / 2
    u, v = about(eq, z, h)
    u0, du0 = u.at(-1)  # (y, h y') at the start
    v0, dv0 = v.at(-1)
    u1, du1 = u.at(1)  # and at the end
    v1, dv1 = v.at(1)
    # [[u0, v0], [du0, dv0]] takes (y, h y') from the middle to the start. Its inverse is its
    # adjugate over its determinant, which `abel` gives. The factors h convert between y' and h y'.
    adjugate = acb_mat([[dv0, -v0 * h], [-du0, u0 * h]])
    forward = acb_mat([[u1, v1], [du1 / h, dv1 / h]])
    return forward * adjugate / abel(eq, start, z)


def _asymptotic_error(
    eq: Equation, z: acb, terms: list[acb], secant: arb
) -> tuple[arb, arb] | None:
    """Bound the errors in w = (-z)^p y and in w', when all `terms` of w but the last are summed.

    `secant` is 1/cos of the `turn` of `at_infinity`. `secant`, `a`, `b` and `contraction` are C, A,
    B and κ of "At infinity" in docs/proofs.md. Return None if κ is too large for a bound.
    """
    n = len(terms) - 1
    p = eq.alpha / eq.epsilon
    rho = abs(z)
    a = abs(eq.gamma + eq.delta - 2 * p) + abs(eq.delta) / (rho - 1)
    b = abs(p * (p + 1 - eq.gamma - eq.delta) + eq.alpha - eq.q)
    b += abs(eq.alpha - eq.q - p * eq.delta) / (rho - 1)
    contraction = secant * (a + secant * b / (n - 1)) / n
    if not contraction < MOST_RATIO:
        return None
    # Put into the equation for w, the truncated series leaves at most residual / (ρ - 1).
    residual = abs(n * eq.epsilon * terms[n])
    residual += abs((p + n - 1) * (p + n - eq.gamma) * terms[n - 1]) / rho**2
    slope_error = secant * residual / (rho - 1) * rho / (n * (1 - contraction))
    value_error = secant * slope_error * rho / (n - 1)
    return value_error, slope_error


def at_infinity(eq: Equation, z: acb, turn: float = 0.0) -> State | None:
    """Enclose (y, y') for y = (-z)^-p w, where p = α/ε and w → 1 along a ray from z.

    The ray leaves at the angle `turn` to the direction away from 0, and e^(εz) must decay along it.
    Return None if e^(εz) does not decay, or if |z| is too small for the working precision.
    """
    heading = acb(0, turn).exp()
    decays_outwards = (eq.epsilon * z * heading).real < 0 and heading.real > 0
    if not (decays_outwards and abs(z) > 1):
        return None
    p = eq.alpha / eq.epsilon
    drift = eq.gamma + eq.delta - eq.epsilon
    inverse = 1 / z
    scale = inverse / eq.epsilon
    least_term_index = abs(eq.epsilon * z)  # beyond this n the terms grow
    previous, current = acb(0), acb(1)
    terms = [current]
    errors = None
    for n in count():
        # (n + 1) εz t_(n+1) = (k (k + 1 - drift) - q) t_n - (k - 1)(k - γ) t_(n-1) / z
        k = p + n
        top = (k * (k + 1 - drift) - eq.q) * current - (k - 1) * (k - eq.gamma) * inverse * previous
        previous, current = current, top * scale / (n + 1)
        terms.append(current)
        if n % STRIDE == 1:  # not at n = 0, since the bound needs at least three terms
            if exhausted(terms[-2:]):
                errors = _asymptotic_error(eq, z, terms, 1 / heading.real)
            if errors or n > MAX_TERMS or not n < least_term_index:  # bounded, or given up
                break
    if errors is None:
        return None
    value_error, slope_error = errors
    w = acb_poly(terms[:-1])  # the last term only served the bound
    value = widen(w(1), value_error)
    slope = widen(-w.derivative()(1) * inverse, slope_error)  # t_n goes as z^-n
    factor = (-z) ** -p
    return factor * value, factor * (slope - p * inverse * value)
