"""The angular equation as a confluent Heun equation, and its solutions in balls.

With α = |m+s|, β = |m-s| and z = (1+u)/2, S = e^(cu) (1-u)^(α/2) (1+u)^(β/2) y(z).
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import count

from flint import acb, acb_poly, arb, fmpq_poly

from ...numbers.exact import rational
from ...numbers.precision import Unresolved, widen
from ...numerics import derivative
from ...problem.angular import Landmark, Spheroid, exponents, position
from ..paper.angular import jacobi_recurrence
from . import confluent, majorants, series
from .series import Equation

EQUATOR = acb(0.5)
#: Crude bounds hold within this distance of a pole, in z.
CRUDE_REACH = 0.75


def equation(s: float, m: float, c: acb, separation: acb) -> Equation:
    """Write the angular equation as a confluent Heun equation for y(z)."""
    (alpha, beta), least = exponents(s, m), max(abs(m), abs(s))
    q = separation + c * c + s * (s + 1) + 2 * c * (beta + s + 1) - least * (least + 1)
    return Equation(q, 4 * c * (least + s + 1), acb(beta + 1), acb(alpha + 1), 4 * c)


def wronskian(s: float, m: float, c: acb, separation: acb) -> acb:
    """Enclose the Wronskian of the solutions regular at each pole. It is 0 at an eigenvalue."""
    eq = equation(s, m, c, separation)
    south, north = (confluent.near_origin(x, EQUATOR) for x in (eq, eq.reflected()))
    return south[0] * north[1] + south[1] * north[0]


def eigenvalue_slope(s: float, m: float, c: acb, separation: acb) -> acb:
    """Enclose dA/dc at an eigenvalue, by differentiating the Wronskian in c and in A."""
    by_c = derivative.at_zero(lambda shift: wronskian(s, m, c + shift, separation))
    return -by_c / derivative.at_zero(lambda shift: wronskian(s, m, c, separation + shift))


def jacobi_polynomial(n: int, alpha: int, beta: int) -> fmpq_poly:
    """Build the Jacobi polynomial P_n^(α,β)(u) exactly."""
    old, now = fmpq_poly([]), fmpq_poly([1])
    for k in range(n):
        b3, b4, b5 = jacobi_recurrence(k, alpha, beta)[3:6]
        old, now = now, (fmpq_poly([-b4, 1]) * now - old * b3) / b5
    return now


def _exponential(c: acb) -> acb_poly:
    """Build a polynomial of balls that encloses e^(cσ) at each 0 ≤ σ ≤ 1."""
    terms = [acb(1)]
    for n in count(1):
        term = terms[-1] * c / n
        remainder = abs(term) * abs(c).exp()
        if series.exhausted([acb(remainder)]):
            break
        terms.append(term)
    return acb_poly([widen(terms[0], remainder), *terms[1:]])


class Harmonic:
    """An unnormalised spheroidal harmonic S, for a ball that holds its eigenvalue A."""

    def __init__(self, problem: Spheroid, separation: acb) -> None:
        s, m = problem.s, problem.m
        (self.alpha, self.beta), self.c = exponents(s, m), problem.c.ball()
        south = equation(s, m, self.c, separation)
        #: For the poles u = -1 and 1, the equation in the distance from that pole.
        self.equations = equations = {-1: south, 1: south.reflected()}
        self.sums = sums = {pole: series.at_origin(eq, EQUATOR) for pole, eq in equations.items()}
        self.slopes = {pole: found.terms.derivative() for pole, found in sums.items()}
        (y0, dy0), (y1, dy1) = sums[-1].at(1), sums[1].at(1)
        #: y at each pole. The two halves agree in value and slope, which are not both small.
        self.at_pole = {-1: y1 / y0 if abs(y0) > abs(dy0) else -dy1 / dy0, 1: acb(1)}
        #: e^(cu) y as a polynomial of balls in σ = 1 - |u|, with the tail in its constant term.
        self.halves = {
            pole: (found.terms + widen(acb(0), found.tail))
            * _exponential(-pole * self.c)
            * (self.at_pole[pole] * (pole * self.c).exp())
            for pole, found in sums.items()
        }

    def integral(self, partner: Callable[[acb_poly, acb_poly], acb_poly]) -> acb:
        """Enclose ∫ S T du, where partner(e^(cu) y, u) gives T without its powers of 1 ± u."""
        total = acb(0)
        for pole, half in self.halves.items():
            u = acb_poly([pole, -pole])
            weight = (1 - u) ** self.alpha * (1 + u) ** self.beta
            total += (half * partner(half, u) * weight).integral()(1)
        return total

    def unit(self, landmark: Landmark) -> acb:
        """Enclose the factor that makes ∫ S² du = 1, with the sign carried from c = 0."""
        square = self.integral(lambda half, u: half)
        factor = (-square).rsqrt() * acb(0, 1) if square.real < 0 else square.rsqrt()
        return factor * landmark.sign(factor * self.at(arb(landmark.u)))

    def overlap(self, j: float, power: int = 0) -> acb:
        """Enclose ∫ S u^power Y_j du, where Y_j is the unit harmonic at c = 0."""
        n = int(j - (self.alpha + self.beta) / 2)
        polynomial = acb_poly(jacobi_polynomial(n, self.alpha, self.beta)).left_shift(power)
        norm = arb(jacobi_recurrence(n, self.alpha, self.beta)[6]).sqrt()
        return self.integral(lambda half, u: polynomial(u)) / norm

    def product(self, other: "Harmonic", power: int) -> acb:
        """Enclose ∫ S u^power T du, where T is another solution of the same s and m."""
        return self.integral(lambda half, u: other.halves[1 if u[0] == 1 else -1] * u**power)

    def length(self) -> arb:
        """Compute the square root of ∫ |S|² du."""
        square = self.integral(lambda half, u: acb_poly([x.conjugate() for x in half.coeffs()]))
        return square.real.sqrt()

    def core(self, u: arb, order: int = 1) -> tuple[acb, acb]:
        """Enclose e^(cu) y, which is S without its powers of 1 ± u, and for order 1 its slope."""
        if not (u >= 0 or u < 0):
            raise Unresolved("u cannot be told from 0")
        pole = 1 if u >= 0 else -1
        sigma, half = 1 - pole * u, self.sums[pole]  # the bounds on the tails hold for 0 ≤ σ ≤ 1
        y = widen(half.terms(sigma), half.tail)
        slope = widen(self.slopes[pole](sigma), half.slope_tail) if order else acb("nan")
        scale = (self.c * u).exp() * self.at_pole[pole]
        return scale * y, scale * (self.c * y - pole * slope)

    def core_bounds(self, boxes: Sequence[acb]) -> tuple[arb, arb]:
        """Bound |e^(cu) y| and its derivative crudely, for every complex u in `boxes`."""
        if not all(abs(1 - u) < 2 * CRUDE_REACH or abs(1 + u) < 2 * CRUDE_REACH for u in boxes):
            raise Unresolved("u is too far from both poles for a bound")
        y = slope = arb(0)
        for pole, eq in self.equations.items():
            scale = abs(self.at_pole[pole] * eq.gamma.gamma())
            bounds = majorants.regular(eq, CRUDE_REACH)
            y, slope = y.max(scale * bounds[0]), slope.max(scale * bounds[1] / 2)
        scale = max((self.c * u).real.upper() for u in boxes).exp()
        return scale * y, scale * (abs(self.c) * y + slope)

    def at(self, u: arb, order: int = 0) -> acb:
        """Enclose S(u), or for order 1 dS/du where it is finite."""
        y, slope = self.core(u, order)

        def ends(alpha: int, beta: int) -> arb:
            return (1 - u).sqrt() ** alpha * (1 + u).sqrt() ** beta

        alpha, beta = self.alpha, self.beta
        found = ends(alpha, beta) * (slope if order else y)
        if order and alpha:
            found -= alpha * ends(alpha - 2, beta) * y / 2
        if order and beta:
            found += beta * ends(alpha, beta - 2) * y / 2
        return found


def is_zero_at(problem: Spheroid, u: Fraction | None, order: int = 0) -> bool:
    """Tell whether S(u), or for order 1 dS/du, is known to be exactly zero."""
    s, m, c = problem.s, problem.m, problem.c.exact
    if u is not None and c is not None and not c and (abs(u) < 1 or s == m == 0):
        alpha, beta = exponents(s, m)
        p = jacobi_polynomial(position(s, problem.l, m), alpha, beta)
        if order:
            slope = p.derivative() * (fmpq_poly([2, 0, -2]) if s or m else 1)
            p = slope + p * fmpq_poly([beta - alpha, -alpha - beta])
        if p(rational(u)) == 0:
            return True
    return problem.vanishes_at(u, order)
