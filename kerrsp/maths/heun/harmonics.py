"""The angular equation as a confluent Heun equation, and its solutions in balls.

With α = |m+s|, β = |m-s| and z = (1+u)/2, S = e^(cu) (1-u)^(α/2) (1+u)^(β/2) y(z).

A half is the Taylor series of y about one pole, as far as the equator, in σ = 1 - |u|.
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

#: The z at u = 0, where the series from the two poles meet.
EQUATOR = acb(0.5)
#: The u of each pole.
SOUTH, NORTH = -1, 1
#: Crude bounds hold within this distance of a pole, in z.
CRUDE_REACH = 0.75


def equation(s: float, m: float, c: acb, separation: acb) -> Equation:
    """Write the angular equation as a confluent Heun equation for y(z)."""
    alpha, beta = exponents(s, m)
    l_min = max(abs(m), abs(s))
    q = separation + c * c + s * (s + 1) + 2 * c * (beta + s + 1) - l_min * (l_min + 1)
    heun_alpha = 4 * c * (l_min + s + 1)
    return Equation(q, heun_alpha, gamma=acb(beta + 1), delta=acb(alpha + 1), epsilon=4 * c)


def wronskian(s: float, m: float, c: acb, separation: acb) -> acb:
    """Enclose the Wronskian of the solutions regular at each pole. It is 0 at an eigenvalue."""
    eq = equation(s, m, c, separation)
    south, south_slope = confluent.near_origin(eq, EQUATOR)
    north, north_slope = confluent.near_origin(eq.reflected(), EQUATOR)
    # `north_slope` is a derivative in 1 - z, which turns the Wronskian's difference into a sum.
    return south * north_slope + south_slope * north


def eigenvalue_slope(s: float, m: float, c: acb, separation: acb) -> acb:
    """Enclose dA/dc at an eigenvalue, by differentiating the Wronskian in c and in A."""
    by_c = derivative.at_zero(lambda shift: wronskian(s, m, c + shift, separation))
    by_separation = derivative.at_zero(lambda shift: wronskian(s, m, c, separation + shift))
    return -by_c / by_separation


def jacobi_polynomial(n: int, alpha: int, beta: int) -> fmpq_poly:
    """Build the Jacobi polynomial P_n^(α,β)(u) exactly."""
    previous, current = fmpq_poly([]), fmpq_poly([1])
    for k in range(n):  # u P_k = b3 P_(k-1) + b4 P_k + b5 P_(k+1)
        _, _, _, b3, b4, b5, _ = jacobi_recurrence(k, alpha, beta)
        previous, current = current, (fmpq_poly([-b4, 1]) * current - previous * b3) / b5
    return current


def _exponential(c: acb) -> acb_poly:
    """Build a polynomial of balls that encloses e^(cσ) at each 0 ≤ σ ≤ 1."""
    terms = [acb(1)]
    for n in count(1):
        term = terms[-1] * c / n
        remainder = abs(term) * abs(c).exp()  # a bound on the sum of this and all later terms
        if series.exhausted([acb(remainder)]):
            break
        terms.append(term)
    return acb_poly([widen(terms[0], remainder), *terms[1:]])


class Harmonic:
    """An unnormalised spheroidal harmonic S, for a ball that holds its eigenvalue A."""

    def __init__(self, problem: Spheroid, separation: acb) -> None:
        s, m = problem.s, problem.m
        self.alpha, self.beta = exponents(s, m)
        self.c = problem.c.ball()
        south = equation(s, m, self.c, separation)
        #: For the poles u = -1 and 1, the equation in the distance from that pole.
        self.equations = {SOUTH: south, NORTH: south.reflected()}
        self.sums = {pole: series.at_origin(eq, EQUATOR) for pole, eq in self.equations.items()}
        self.slopes = {pole: half.terms.derivative() for pole, half in self.sums.items()}
        # Scale the southern half to agree with the northern at the equator, σ = 1. Match the values
        # or the slopes, whichever are larger, since either may be 0. The two σ run in opposite
        # directions, so the ratio of the slopes gets a minus sign.
        y_south, dy_south = self.sums[SOUTH].at(1)
        y_north, dy_north = self.sums[NORTH].at(1)
        if abs(y_south) > abs(dy_south):
            south_over_north = y_north / y_south
        else:
            south_over_north = -dy_north / dy_south
        #: y at each pole.
        self.at_pole = {SOUTH: south_over_north, NORTH: acb(1)}
        #: e^(cu) y as a polynomial of balls in σ = 1 - |u|, with the tail in its constant term.
        self.halves: dict[int, acb_poly] = {}
        for pole, taylor in self.sums.items():
            y = taylor.terms + widen(acb(0), taylor.tail)
            # As u = pole × (1 - σ), e^(cu) = e^(pole c) e^(-pole cσ).
            scale = self.at_pole[pole] * (pole * self.c).exp()
            self.halves[pole] = y * _exponential(-pole * self.c) * scale

    def integral(self, partner: Callable[[acb_poly, acb_poly], acb_poly]) -> acb:
        """Enclose ∫ S T du, one half at a time.

        `partner` takes this half's e^(cu) y and u, and returns T / ((1-u)^(α/2) (1+u)^(β/2)) on
        the same half. Its arguments and its result are polynomials in σ.
        """
        total = acb(0)
        for pole, half in self.halves.items():
            u = acb_poly([pole, -pole])  # as a polynomial in σ = 1 - |u|, which runs from 0 to 1
            weight = (1 - u) ** self.alpha * (1 + u) ** self.beta
            integrand = half * partner(half, u) * weight
            total += integrand.integral()(1)
        return total

    def unit(self, landmark: Landmark) -> acb:
        """Enclose the factor that makes ∫ S² du = 1, with the sign carried from c = 0."""
        square = self.integral(lambda half, u: half)
        # The landmark fixes the sign, so either square root will do. Avoid the square root's cut.
        factor = (-square).rsqrt() * acb(0, 1) if square.real < 0 else square.rsqrt()
        return factor * landmark.sign(factor * self.at(arb(landmark.u)))

    def overlap(self, j: float, power: int = 0) -> acb:
        """Enclose ∫ S u^power Y_j du, where Y_j is the unit harmonic at c = 0."""
        n = int(j - (self.alpha + self.beta) / 2)  # the degree of its Jacobi polynomial
        jacobi = acb_poly(jacobi_polynomial(n, self.alpha, self.beta))
        polynomial = jacobi.left_shift(power)  # times u^power
        *_, squared_norm = jacobi_recurrence(n, self.alpha, self.beta)
        return self.integral(lambda half, u: polynomial(u)) / arb(squared_norm).sqrt()

    def product(self, other: "Harmonic", power: int) -> acb:
        """Enclose ∫ S u^power T du, where T is another solution of the same s and m."""

        def partner(half: acb_poly, u: acb_poly) -> acb_poly:
            pole = NORTH if u[0] == 1 else SOUTH  # u[0] is u at σ = 0
            return other.halves[pole] * u**power

        return self.integral(partner)

    def length(self) -> arb:
        """Compute the square root of ∫ |S|² du."""

        def conjugate(half: acb_poly, u: acb_poly) -> acb_poly:
            return acb_poly([x.conjugate() for x in half.coeffs()])

        return self.integral(conjugate).real.sqrt()

    def core(self, u: arb, order: int = 1) -> tuple[acb, acb]:
        """Enclose e^(cu) y, which is S without its powers of 1 ± u, and its derivative in u.

        The derivative is computed only for `order` 1, and is NaN for `order` 0.
        """
        is_sign_known = u >= 0 or u < 0  # a ball about 0 is neither
        if not is_sign_known:
            raise Unresolved("u cannot be told from 0")
        pole = NORTH if u >= 0 else SOUTH
        sigma = 1 - pole * u  # the bounds on the tails hold for 0 ≤ σ ≤ 1
        half = self.sums[pole]
        y = widen(half.terms(sigma), half.tail)
        slope = widen(self.slopes[pole](sigma), half.slope_tail) if order else acb("nan")
        scale = (self.c * u).exp() * self.at_pole[pole]
        return scale * y, scale * (self.c * y - pole * slope)  # as dσ/du = -pole

    def core_bounds(self, boxes: Sequence[acb]) -> tuple[arb, arb]:
        """Bound |e^(cu) y| and its derivative crudely, for every complex u in `boxes`."""
        # A distance in u is twice that in z.
        if not all(abs(1 - u) < 2 * CRUDE_REACH or abs(1 + u) < 2 * CRUDE_REACH for u in boxes):
            raise Unresolved("u is too far from both poles for a bound")
        y = slope = arb(0)
        for pole, eq in self.equations.items():
            scale = abs(self.at_pole[pole] * eq.gamma.gamma())  # `regular` takes y(0) = 1/Γ(γ)
            y_bound, slope_bound = majorants.regular(eq, CRUDE_REACH)
            y = y.max(scale * y_bound)
            slope = slope.max(scale * slope_bound / 2)  # |dz/du| = 1/2
        exponential = max((self.c * u).real.upper() for u in boxes).exp()
        return exponential * y, exponential * (abs(self.c) * y + slope)

    def at(self, u: arb, order: int = 0) -> acb:
        """Enclose S(u), or for order 1 dS/du where it is finite."""
        core, core_slope = self.core(u, order)

        def powers(alpha: int, beta: int) -> arb:
            return (1 - u).sqrt() ** alpha * (1 + u).sqrt() ** beta

        alpha, beta = self.alpha, self.beta
        if not order:
            return powers(alpha, beta) * core
        # The product rule. A term with the exponent 0 is left out, as it is 0 × ∞ at its pole.
        total = powers(alpha, beta) * core_slope
        if alpha:
            total -= alpha * powers(alpha - 2, beta) * core / 2
        if beta:
            total += beta * powers(alpha, beta - 2) * core / 2
        return total


def is_zero_at(problem: Spheroid, u: Fraction | None, order: int = 0) -> bool:
    """Tell whether S(u), or for order 1 dS/du, is known to be exactly zero."""
    s, m, c = problem.s, problem.m, problem.c.exact
    is_spherical = c is not None and not c  # c is exactly 0
    is_legendre = s == m == 0  # S then has no powers of 1 ± u, so the poles can be tested too
    if is_spherical and u is not None and (abs(u) < 1 or is_legendre):
        # S is a Jacobi polynomial P times powers of 1 ± u, so its zeros can be tested exactly.
        alpha, beta = exponents(s, m)
        polynomial = jacobi_polynomial(position(s, problem.l, m), alpha, beta)
        if order and is_legendre:
            polynomial = polynomial.derivative()
        elif order:  # up to powers of 1 ± u, dS/du is 2(1 - u²) P' + (β - α - (α + β) u) P
            slope = polynomial.derivative() * fmpq_poly([2, 0, -2])
            polynomial = slope + polynomial * fmpq_poly([beta - alpha, -alpha - beta])
        if polynomial(rational(u)) == 0:
            return True
    return problem.vanishes_at(u, order)
