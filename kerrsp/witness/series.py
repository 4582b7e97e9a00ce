"""Solutions of differential equations by series in other variables than the reference's."""

import cmath
import math
from collections import deque
from collections.abc import Sequence
from fractions import Fraction

from flint import acb, acb_poly, arb, ctx

from ..errors import AccuracyError
from ..numbers.exact import rational
from ..problem.radial import Problem
from .leaver import recurrence_of

MAX_TERMS = 400_000
State = tuple[acb, acb]


def local_terms(
    equation: Sequence[acb_poly], order: int, rho: acb, start: list[acb], x: acb
) -> list[acb]:
    """Compute the terms c_n x^n of y = Σ c_n x^(n+ρ), where p0 y + p1 y' + p2 y'' = 0.

    `order` is the order of the zero of p2 at x = 0, and `start` holds the first c_n.
    """
    p0, p1, p2 = equation
    span = max(p2.degree(), p1.degree() + 1, p0.degree() + 2) - order
    rows = [
        [
            (p[j + order - k] * x**j).mid() if j + order >= k else acb(0)
            for k, p in enumerate((p2, p1, p0))
        ]
        for j in range(span + 1)
    ]

    def factor(j: int, n: int) -> acb:
        k = rho + n
        return (rows[j][0] * (k - 1) + rows[j][1]) * k + rows[j][2]

    terms = [c * x**n for n, c in enumerate(start)]
    tiny = sum((abs(c) for c in terms), arb(0)) * arb(2) ** -ctx.prec
    least = 8 + (0 if order == 0 else 2 * abs(complex(rho)) + abs(complex(rows[0][1] / rows[0][0])))
    for n in range(len(start), MAX_TERMS):
        top = sum(factor(j, n - j) * terms[-j] for j in range(1, min(n, span) + 1))
        terms.append((-top / factor(0, n)).mid())
        if n > least and n % 8 == 0 and not sum(abs(c) for c in terms[-span:]) > tiny:
            return terms
    raise AccuracyError("this series converges too slowly here")


def _sum(equation: Sequence[acb_poly], order: int, rho: acb, start: list[acb], x: acb) -> State:
    """Sum the series of `local_terms`, to give y and y' divided by x^ρ."""
    terms = acb_poly(local_terms(equation, order, rho, start, x))
    return terms(1).mid(), ((rho * terms(1) + terms.derivative()(1)) / x).mid()


def heunc(parameters: Sequence[acb], z: acb) -> State:
    """Sum HeunC and its slope as a series in w. z = 4w/(1+w)² maps |w| < 1 onto the cut plane."""
    q, alpha, gamma, delta, epsilon = parameters
    w, plus, minus = acb_poly([0, 1]), acb_poly([1, 1]), acb_poly([1, -1])
    p1 = plus**3 * (minus**2 * gamma - w * (4 * delta) + w * plus + 3 * w * minus)
    p1 += w * minus**2 * plus * (4 * epsilon)
    p0 = 4 * minus * (plus**2 * q - w * (4 * alpha))
    point = (z / (1 + (1 - z).sqrt()) ** 2).mid()
    if z == 0:  # the equation at w = 0 gives the slope
        return acb(1), -p0[0] / (4 * p1[0])
    value, slope = _sum((p0, p1, w * minus * plus**4), 1, acb(0), [acb(1)], point)
    return value, slope * (1 + point) ** 3 / (4 * (1 - point))


def heun_along_ray(
    equation: Sequence[acb_poly], singular: Sequence[acb], rho: acb, z: acb
) -> State:
    """Continue z^ρ (1 + …) straight from 0 to z, where p0 y + p1 y' + p2 y'' = 0.

    `singular` lists the zeros of p2 other than 0.
    """

    def stride(x: acb, points: Sequence[acb]) -> float:
        room = min(abs(complex(x - point)) for point in points) / 3
        p0, p1, p2 = (abs(complex(p(x) if x != 0 else p.derivative()(x))) for p in equation)
        return min(room, 20 * p2 / (p1 + math.sqrt(p0 * p2) + 1e-300))

    def towards_z(x: acb, length: float) -> acb:
        gap = abs(complex(z - x))
        return z if gap <= length else (x + (z - x) * (length / gap)).mid()

    if z == 0:
        return acb(1), -equation[0][0] / equation[1][0]
    z = z.mid()
    x = towards_z(acb(0), stride(acb(0), singular))
    value, slope = (y * x**rho for y in _sum(equation, 1, rho, [acb(1)], x))
    for _ in range(MAX_TERMS // 10):
        if x == z:
            return value, slope
        ahead = towards_z(x, stride(x, [acb(0), *singular]))
        about = [p(acb_poly([x, 1])) for p in equation]
        x, (value, slope) = ahead, _sum(about, 0, acb(0), [value, slope], (ahead - x).mid())
    raise AccuracyError("this route would take too many steps here")


def heun(parameters: Sequence[acb], z: acb, is_second: bool) -> State:
    """Solve the confluent Heun equation, given five parameters, or the general one, given six."""
    x = acb_poly([0, 1])
    if len(parameters) == 5:
        q, alpha, gamma, delta, epsilon = parameters
        p0, p2, singular = x * alpha - q, x * (x - 1), [acb(1)]
        p1 = (x - 1) * gamma + x * delta + p2 * epsilon
    else:
        a, q, alpha, beta, gamma, delta = parameters
        p0, p2, singular = x * (alpha * beta) - q, x * (x - 1) * (x - a), [acb(1), a]
        p1 = ((x - 1) * gamma + x * delta) * (x - a)
        p1 += x * (x - 1) * (alpha + beta + 1 - gamma - delta)
    return heun_along_ray((p0, p1, p2), singular, 1 - gamma if is_second else acb(0), z)


class Teukolsky:
    """Teukolsky's radial equation in r itself (Eq. A4), times Δ."""

    def __init__(self, s: float, m: float, a: arb, omega: acb, separation: acb) -> None:
        self.s, self.m, self.a, self.omega, self.separation = s, m, a, omega, separation
        self.outer, self.inner = 1 + (1 - a * a).sqrt(), 1 - (1 - a * a).sqrt()
        r = acb_poly([0, 1])
        delta, k = r * r - 2 * r + a * a, (r * r + a * a) * omega - a * m
        rest = r * (omega * 4j * s) - (a * omega * (a * omega - 2 * m) + separation)
        p0 = k * k - (r - 1) * k * acb(2j * s) + delta * rest
        self.equation = p0, delta * delta.derivative() * (s + 1), delta * delta
        #: The power of r by which the outgoing wave falls.
        self.fall = 2 * s + 1

    def _about(self, r: acb) -> list[acb_poly]:
        return [p(acb_poly([r, 1])) for p in self.equation]

    def walk(self, r: acb, state: State, end: acb) -> State:
        if abs(complex(self.omega * (end - r))) > MAX_TERMS / 10:
            raise AccuracyError(
                "this route walks the whole way, and r is too many wavelengths away"
            )
        while r != end:
            gap = abs(complex(end - r))
            room = 0.4 * abs(complex(r - self.outer))
            stride = min(room, 20 / (abs(complex(self.omega)) + 1e-99))
            ahead = end.mid() if gap <= stride else (r + (end - r) * (stride / gap)).mid()
            r, state = ahead, _sum(self._about(r), 0, acb(0), list(state), (ahead - r).mid())
        return state

    def ingoing(self, r: Fraction) -> State:
        """Compute R_in and dR_in/dr, starting from Frobenius' series at the horizon."""
        end, width = acb(rational(r)).mid(), self.outer - self.inner
        k = self.omega - self.m * self.a / (2 * self.outer)
        rho = -self.s - 2j * k * self.outer / width
        x = acb(min(0.3 * float(width), float((end.real - self.outer) / 2)))
        logs = self.outer * (x / 2).log() - self.inner * (width / 2).log()
        tortoise = self.outer + 2 * logs / width
        scale = (width * x) ** -self.s * (-1j * k * tortoise).exp()
        value, slope = _sum(self._about(acb(self.outer)), 2, rho, [acb(1)], x)
        return self.walk((self.outer + x).mid(), (scale * value, scale * slope), end)

    def _far(self, r: acb) -> State | None:
        iw = 1j * self.omega
        p0, p1, p2 = self.equation
        reduced = p2, p1 + p2 * (2 * iw), p0 + p1 * iw + p2 * (iw * iw)
        sigma, tiny = 2 * iw - self.fall, arb(2) ** -ctx.prec
        span = p2.degree() + 1
        terms, value, slope = deque([acb(1)], span), acb(1), sigma
        for n in range(1, int(2 * abs(complex(iw * r)))):
            top = acb(0)
            for j in range(1, len(terms) + 1):
                k = sigma - (n - j)
                two, one, zero = (
                    p[span - j - i] if span >= j + i else 0 for i, p in enumerate(reduced)
                )
                top += ((two * (k - 1) + one) * k + zero) * terms[-j] / r**j
            terms.append((top / (2 * n * iw)).mid())
            value += terms[-1]
            slope += (sigma - n) * terms[-1]
            if sum(abs(c) for c in terms) < tiny:
                scale = (iw * (r - 2 * arb(2).log())).exp() * r**sigma
                return (scale * value).mid(), (scale * (slope / r + iw * value)).mid()
        return None

    def outgoing(self, r: Fraction) -> State:
        """Compute R_up and its slope, from the asymptotic series at a complex r where it decays."""
        end, omega = acb(rational(r)).mid(), complex(self.omega)
        best = math.pi if omega.real == 0 and omega.imag < 0 else cmath.phase(1j / omega)
        for doublings in range(12):
            distance = (0.5 * ctx.prec / abs(omega) + 4) * 2**doublings
            far = (end + cmath.rect(distance, max(-1.6, min(1.6, best)))).mid()
            if state := self._far(far):
                return self.walk(far, state, end)
        raise AccuracyError("the asymptotic series did not reach the working precision")

    def static(self, l: float, r: Fraction) -> State:
        """Compute (R, dR/dr) at ω = 0 for R → r^(-l-s-1), from Frobenius' series in 1/r."""
        (p0, p1, p2), far = self.equation, acb(max(8 + abs(self.m), math.ceil(r)))
        sigma, tiny = -l - self.s - 1, arb(2) ** -ctx.prec

        def factor(j: int, n: int) -> acb:
            one, zero = (p[degree - j] if degree >= j else 0 for p, degree in ((p1, 3), (p0, 2)))
            return (p2[4 - j] * (sigma - n - 1) + one) * (sigma - n) + zero

        terms = [acb(1)]
        while len(terms) < 5 or sum(abs(c) for c in terms[-4:]) > tiny:
            n = len(terms)
            top = sum(factor(j, n - j) * terms[-j] / far**j for j in range(1, min(n, 4) + 1))
            terms.append((-top / factor(0, n)).mid())
        series, scale = acb_poly(terms), far**sigma
        slope = (sigma * series(1) - series.derivative()(1)) / far
        return self.walk(far, (scale * series(1), scale * slope), acb(rational(r)).mid())


class Master(Teukolsky):
    """The Regge-Wheeler equation of a spin s in r itself, or for s = None Zerilli's equation."""

    def __init__(self, s: int | None, l: int, omega: acb) -> None:
        super().__init__(0, 0, arb(0), omega, acb(0))
        r, self.fall = acb_poly([0, 1]), 0
        if s is None:
            n = acb((l - 1) * (l + 2) // 2)
            extra = (r + 3 / n) ** 2
            potential = acb_poly([9 / n**2, 9 / n, 3, n + 1]) * 2
        else:
            extra, potential = acb_poly([1]), r * (l * (l + 1)) + 2 * (1 - s * s)
        p0 = r**4 * extra * omega**2 - (r - 2) * potential
        self.equation = p0, 2 * r * (r - 2) * extra, (r * (r - 2)) ** 2 * extra


def leaver_sum(problem: Problem, separation: acb, xi: acb) -> acb:
    """Sum Leaver's power series for f(ξ), at |ξ| < 1."""
    if not abs(xi) < 1:
        raise AccuracyError("Leaver's series needs |ξ| < 1")
    series = recurrence_of(problem, separation)
    old, now, total = acb(0), acb(1), acb(1)
    least = 4 - complex(series.alpha[1]).real
    for n in range(MAX_TERMS):
        alpha, beta, gamma = series.row(n)
        old, now = now, (-(beta * now + gamma * xi * old) * xi / alpha).mid()
        total += now
        if n > least and not abs(old) + abs(now) > arb(2) ** -ctx.prec:
            return total
    raise AccuracyError("this series converges too slowly here")


def leaver_radial(problem: Problem, separation: acb, r: Fraction) -> acb:
    """Compute R(r) with Leaver's prefactor, rescaled to the normalisation of Eq. 12."""
    a, omega, s = arb(rational(problem.a)), problem.omega.ball(), problem.s
    width = 2 * (1 - a * a).sqrt()
    outer = acb(rational(r) - 1) - width / 2
    inner = outer + width
    sigma = ((2 + width) * omega - a * problem.m) / width
    factor = (1j * omega * inner).exp() * (inner / width) ** (-1 - s + 2j * omega + 1j * sigma)
    factor *= (outer / width) ** (-s - 1j * sigma)
    return factor * leaver_sum(problem, separation, (outer / inner).mid())
