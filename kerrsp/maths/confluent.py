"""Solutions of the confluent Heun equation in standard form, by re-expanded Taylor series.

y'' + (γ/z + δ/(z-1) + ε) y' + (αz - q) / (z(z-1)) y = 0
"""

from __future__ import annotations

import cmath
import math
from dataclasses import dataclass

from flint import acb, arb, ctx

from ..errors import AccuracyError
from ..numbers.evidence import midpoint
from .operator import Operator

MAX_STEPS = 20_000
State = tuple[acb, acb]  # y and y'


@dataclass(frozen=True)
class Equation:
    """The five parameters."""

    q: acb
    alpha: acb
    gamma: acb
    delta: acb
    epsilon: acb

    def _stride(self, z: complex) -> float:
        """A step over which the series neither converges slowly nor cancels much."""
        q, alpha, gamma, delta, epsilon = (
            complex(x) for x in (self.q, self.alpha, self.gamma, self.delta, self.epsilon)
        )
        if z == 0:
            rate = abs(epsilon) + abs(delta) + abs(alpha) ** 0.5 + abs(q) / (abs(gamma) + 10)
            return min(0.35, (8 + ctx.prec / 12) / (rate + 1e-9))
        rate = (
            abs(gamma / z + delta / (z - 1) + epsilon) + abs((alpha * z - q) / z / (z - 1)) ** 0.5
        )
        return min(0.35 * min(abs(z), abs(z - 1)), (8 + ctx.prec / 12) / (rate + 1e-300))

    def at_origin(self, z: acb) -> State:
        """The solution with y(0) = 1, for small z."""
        if z == 0:
            return acb(1), -self.q / self.gamma
        drift, least = self.gamma + self.delta - self.epsilon - 1, 4 - complex(self.gamma).real
        old, now, value, slope = acb(0), acb(1), acb(1), acb(0)
        tiny, n = arb(2) ** -ctx.prec, 0
        while n < least or abs(old) + abs(now) > tiny * abs(z).min(1):
            top = (n * (drift + n) - self.q) * now + (self.epsilon * (n - 1) + self.alpha) * z * old
            old, now = now, midpoint(top * z / ((n + 1) * (self.gamma + n)))
            n += 1
            value += now
            slope += n * now
        return midpoint(value), midpoint(slope / z)

    def _step(self, z: acb, state: State, h: acb) -> State:
        """One Taylor step. The terms carry their power of h."""
        scale = midpoint(-h / (z * (z - 1)))
        p1, p2 = (2 * z - 1) * scale, h * scale
        q0 = (self.gamma * (z - 1) + self.delta * z + self.epsilon * z * (z - 1)) * scale
        q1 = (self.gamma + self.delta + self.epsilon * (2 * z - 1)) * p2
        q2, r0, r1 = self.epsilon * h * p2, (self.alpha * z - self.q) * p2, self.alpha * h * p2
        older, old, now = acb(0), state[0], midpoint(state[1] * h)
        value, slope = old + now, now
        tiny, n = (abs(old) + abs(now)) * arb(2) ** -ctx.prec, 0
        while n % 4 or abs(older) + abs(old) + abs(now) > tiny:
            top = (p1 * n + q0) * (n + 1) * now + ((p2 * (n - 1) + q1) * n + r0) * old
            top += (q2 * (n - 1) + r1) * older
            older, old, now = old, now, midpoint(top / ((n + 1) * (n + 2)))
            n += 1
            value += now
            slope += (n + 1) * now
        return midpoint(value), midpoint(slope / h)

    def carry(self, z: acb, state: State, end: acb) -> State:
        """Continue a solution along the straight line from z to end."""
        z, end = midpoint(z), midpoint(end)
        for _ in range(MAX_STEPS):
            if z == end:
                return state
            gap = complex(end - z)
            here = complex(z)
            near = 0.35 * float(
                midpoint(abs(z - 1))
            )  # exact even where doubles cannot tell z from 1
            stride = min(near, self._stride(here)) if here != 1 else near
            ahead = end if abs(gap) <= stride else midpoint(z + (end - z) * (stride / abs(gap)))
            z, state = ahead, self._step(z, state, midpoint(ahead - z))
        raise AccuracyError(f"the solution varies too fast: more than {MAX_STEPS} Taylor steps")

    def regular(self, z: acb) -> State:
        """HeunC and its derivative, on the plane cut along [1, ∞)."""
        target = complex(z)
        corners = [z]
        if target.real > 1 and abs(target.imag) < target.real / 2:  # pass z = 1 at a distance
            corners.insert(0, acb(1, 0.5 if z.imag > 0 else -0.5))
        first, reach = complex(corners[0]), self._stride(0)
        here = z if abs(target) <= reach else acb(first * reach / abs(first))
        state = self.at_origin(midpoint(here))
        for corner in corners:
            here, state = corner, self.carry(here, state, corner)
        return state

    def _asymptotic(self, z: acb, power: acb) -> State | None:
        """(-z)^-power (1 + O(1/z)), if the series reaches the working precision at z."""
        old, now, value, slope = acb(0), acb(1), acb(1), -power
        tiny, inverse = arb(2) ** -ctx.prec, midpoint(1 / z)
        drift = self.gamma + self.delta - self.epsilon
        for n in range(int(abs(complex(self.epsilon * z))) + 2):
            k = power + n
            top = (k * (k + 1 - drift) - self.q) * now - (k - 1) * (k - self.gamma) * inverse * old
            old, now = now, midpoint(top * inverse / (self.epsilon * (n + 1)))
            value += now
            slope -= (k + 1) * now
            if abs(old) + abs(now) < tiny:
                factor = (-z) ** -power
                return midpoint(value * factor), midpoint(slope * factor * inverse)
        return None

    def algebraic(self, z: acb, direction: float) -> State:
        """The solution that tends to (-z)^(-α/ε) as -z → ∞ along `direction`, for z < 0."""
        power = midpoint(self.alpha / self.epsilon)
        distance = (0.8 * ctx.prec + 10) / abs(complex(self.epsilon))
        if abs(complex(z)) > distance and (state := self._asymptotic(z, power)):
            return state
        # Coming in along this ray, the other solution decays or keeps its size.
        angle = max(-math.pi / 2, min(math.pi / 2, direction))
        for _ in range(40):
            far = midpoint(z - cmath.rect(distance, angle))
            if state := self._asymptotic(far, power):
                return self.carry(far, state, z)
            distance *= 1.5
        raise AccuracyError("the asymptotic series did not reach the working precision")


def standard_parameters(op: Operator, separation: acb) -> list[acb]:
    """q, α, γ, δ, ε of y in f(ξ) = (1-z)^(1-4iω) y(z), with z = ξ/(ξ-1) = (r+ - r)/(r+ - r-)."""
    kappa = 1 + op.B1 - 2 * op.s  # 1 - 4iω
    gamma, epsilon = 1 + op.B0, -op.B2
    q = separation - op.C0 - op.C1 - gamma * kappa
    return [q, epsilon * kappa, gamma, 2 + 2 * kappa - op.C4, epsilon]


def standard_form(op: Operator, separation: acb) -> Equation:
    """L f = A f as an equation in standard form."""
    return Equation(*(midpoint(x) for x in standard_parameters(op, separation)))
