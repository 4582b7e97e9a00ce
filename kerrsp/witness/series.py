"""Solutions of differential equations by series in other variables than the reference's.

An `equation` is three polynomials (p0, p1, p2), for p0 y + p1 y' + p2 y'' = 0. In the recurrence of
a series, `zeroth`, `first` and `second` hold their coefficients: entry j acts on the term that lies
j places back. The recurrence's `span` is the largest such j.
"""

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

#: A series with more terms than this is refused as too slow. So is a "walk", a chain of Taylor
#: steps, that has a tenth as many steps, or spans a tenth as many radians of a wave.
MAX_TERMS = 400_000
#: Across a Taylor step, log y changes by about this at most. More would cancel many digits.
MOST_CHANGE = 20
#: A Taylor step in r covers at most this share of the distance to the horizon.
HORIZON_SHARE = 0.4
#: R_up starts from a complex r, in a direction within this angle of the real axis. Just past π/2,
#: that keeps the walk back clear of the horizons.
STEEPEST = 1.6
#: That start's distance is doubled until the asymptotic series serves, in this many tries at most.
FAR_TRIES = 12
#: A solution and its slope at a point.
State = tuple[acb, acb]


def centred_at(equation: Sequence[acb_poly], centre: acb | complex) -> list[acb_poly]:
    """Rewrite an equation's polynomials in powers of the distance from a centre."""
    return [p(acb_poly([centre, 1])) for p in equation]


def local_terms(
    equation: Sequence[acb_poly], order: int, rho: acb, start: list[acb], x: acb
) -> list[acb]:
    """Compute the terms c_n x^n of y = Σ c_n x^(n+ρ), where p0 y + p1 y' + p2 y'' = 0.

    The terms are taken at the given `x`, until they fall below the rounding. `order` is the order
    of the zero of p2 at the origin, which is 0 at an ordinary point. `start` holds the first c_n.
    """
    p0, p1, p2 = equation
    span = max(p2.degree(), p1.degree() + 1, p0.degree() + 2) - order  # of the recurrence

    def scaled(p: acb_poly, lag: int) -> list[acb]:
        """List p's coefficient that acts j terms back, times x^j, for each j up to the span.

        `lag` is 2 less the order of the derivative of y that p multiplies.
        """
        coefficients = []
        for j in range(span + 1):
            power = j + order - lag
            coefficients.append((p[power] * x**j).mid() if power >= 0 else acb(0))
        return coefficients

    second, first, zeroth = scaled(p2, lag=0), scaled(p1, lag=1), scaled(p0, lag=2)

    def factor(j: int, n: int) -> acb:
        """Compute the factor of term n in the equation for term n + j."""
        k = rho + n
        return (second[j] * (k - 1) + first[j]) * k + zeroth[j]

    terms = [c * x**n for n, c in enumerate(start)]
    tiny = sum((abs(term) for term in terms), arb(0)) * arb(2) ** -ctx.prec
    fewest_terms = 8.0  # a margin, since the first terms may be small by chance
    if order > 0:
        # The terms can rise again until n + ρ has passed the equation's other exponent, where
        # factor(0, n) is small. The two exponents add up to 1 - first[0] / second[0].
        fewest_terms += 2 * abs(complex(rho)) + abs(complex(first[0] / second[0]))
    for n in range(len(start), MAX_TERMS):
        earlier = sum(factor(j, n - j) * terms[-j] for j in range(1, min(n, span) + 1))
        terms.append((-earlier / factor(0, n)).mid())
        is_time_to_test = n > fewest_terms and n % 8 == 0  # a test at every term is slow
        if is_time_to_test and not sum(abs(term) for term in terms[-span:]) > tiny:
            return terms
    raise AccuracyError("this series converges too slowly here")


def _sum(equation: Sequence[acb_poly], order: int, rho: acb, start: list[acb], x: acb) -> State:
    """Sum the series of `local_terms`, to give y and y' divided by x^ρ."""
    # With the terms as its coefficients, a polynomial's value at 1 is Σ t_n and its slope Σ n t_n.
    terms = acb_poly(local_terms(equation, order, rho, start, x))
    value = terms(1)
    slope = (rho * value + terms.derivative()(1)) / x
    return value.mid(), slope.mid()


def _towards(x: acb, end: acb, stride: float) -> acb:
    """Find the point that is `stride` from x on the way to `end`, or `end` if that is nearer."""
    gap = abs(complex(end - x))
    if gap <= stride:
        return end.mid()
    return (x + (end - x) * (stride / gap)).mid()


def _taylor_step(equation: Sequence[acb_poly], x: acb, state: State, ahead: acb) -> State:
    """Carry a solution and its slope from the ordinary point x to a point nearby."""
    about_x = centred_at(equation, x)
    return _sum(about_x, order=0, rho=acb(0), start=list(state), x=(ahead - x).mid())


def heunc(parameters: Sequence[acb], z: acb) -> State:
    """Sum HeunC and its slope as a series in w. z = 4w/(1+w)² maps |w| < 1 onto the cut plane."""
    q, alpha, gamma, delta, epsilon = parameters
    # In w, the equation is p0 y + p1 y' + p2 y'' = 0.
    w = acb_poly([0, 1])
    plus = acb_poly([1, 1])  # 1 + w
    minus = acb_poly([1, -1])  # 1 - w
    p0 = 4 * minus * (plus**2 * q - w * (4 * alpha))
    p1 = plus**3 * (minus**2 * gamma - w * (4 * delta) + w * plus + 3 * w * minus)
    p1 += w * minus**2 * plus * (4 * epsilon)
    p2 = w * minus * plus**4
    if z == 0:  # the equation at w = 0 gives the slope in w, and there dz/dw = 4
        return acb(1), -p0[0] / (4 * p1[0])
    w_at_z = (z / (1 + (1 - z).sqrt()) ** 2).mid()  # the inverse of the map
    value, slope_in_w = _sum((p0, p1, p2), order=1, rho=acb(0), start=[acb(1)], x=w_at_z)
    slope = slope_in_w * (1 + w_at_z) ** 3 / (4 * (1 - w_at_z))  # times dw/dz
    return value, slope


def heun_along_ray(
    equation: Sequence[acb_poly], singular: Sequence[acb], rho: acb, z: acb
) -> State:
    """Continue the solution y = z^ρ (1 + …) of an equation straight from 0 to z. Return (y, y').

    `singular` lists the zeros of p2 other than 0.
    """

    def stride(x: acb, avoided: Sequence[acb]) -> float:
        """Choose a step that stays clear of some points, and over which y changes moderately."""
        # A step goes at most a third of the way to the nearest, so that its series falls fast.
        room = min(abs(complex(x - point)) for point in avoided) / 3
        polynomials = equation
        if x == 0:  # p2 vanishes there, so compare the polynomials' derivatives instead
            polynomials = [p.derivative() for p in equation]
        size0, size1, size2 = (abs(complex(p(x))) for p in polynomials)
        # |y'/y| is at most about (|p1| + √|p0 p2|) / |p2|. The 1e-300 avoids dividing by 0.
        return min(room, MOST_CHANGE * size2 / (size1 + math.sqrt(size0 * size2) + 1e-300))

    if z == 0:  # the equation there gives the slope
        p0, p1, _ = equation
        return acb(1), -p0[0] / p1[0]
    z = z.mid()
    x = _towards(acb(0), z, stride(acb(0), singular))
    value, slope = _sum(equation, order=1, rho=rho, start=[acb(1)], x=x)
    state = value * x**rho, slope * x**rho
    for _ in range(MAX_TERMS // 10):  # the most Taylor steps of a walk
        if x == z:
            return state
        ahead = _towards(x, z, stride(x, [acb(0), *singular]))
        state = _taylor_step(equation, x, state, ahead)
        x = ahead
    raise AccuracyError("this route would take too many steps here")


def heun(parameters: Sequence[acb], z: acb, is_second: bool) -> State:
    """Solve the confluent Heun equation, given five parameters, or the general one, given six.

    Return (y, y') at z, for the solution with y(0) = 1, or if `is_second` for z^(1-γ) (1 + …).
    """
    x = acb_poly([0, 1])
    if len(parameters) == 5:
        q, alpha, gamma, delta, epsilon = parameters
        singular = [acb(1)]
        p0 = x * alpha - q
        p2 = x * (x - 1)
        p1 = (x - 1) * gamma + x * delta + p2 * epsilon
    else:
        a, q, alpha, beta, gamma, delta = parameters
        epsilon = alpha + beta + 1 - gamma - delta  # Fuchs' relation
        singular = [acb(1), a]
        p0 = x * (alpha * beta) - q
        p2 = x * (x - 1) * (x - a)
        p1 = ((x - 1) * gamma + x * delta) * (x - a) + x * (x - 1) * epsilon
    rho = 1 - gamma if is_second else acb(0)
    return heun_along_ray((p0, p1, p2), singular, rho, z)


def _coefficient(p: acb_poly, power: int) -> acb | int:
    """Return a polynomial's coefficient of a power, which is 0 if the power is negative."""
    return p[power] if power >= 0 else 0


class Teukolsky:
    """Teukolsky's radial equation in r itself (Eq. A4), times Δ."""

    def __init__(self, s: float, m: float, a: arb, omega: acb, separation: acb) -> None:
        self.s, self.m, self.a, self.omega, self.separation = s, m, a, omega, separation
        #: The horizons r+ and r-.
        self.outer = 1 + (1 - a * a).sqrt()
        self.inner = 1 - (1 - a * a).sqrt()
        r = acb_poly([0, 1])
        delta = r * r - 2 * r + a * a
        k = (r * r + a * a) * omega - a * m
        lambda_ = a * omega * (a * omega - 2 * m) + separation
        p0 = k * k - (r - 1) * k * acb(2j * s) + delta * (r * (omega * 4j * s) - lambda_)
        p1 = delta * delta.derivative() * (s + 1)
        p2 = delta * delta
        #: The polynomials in p0 R + p1 R' + p2 R'' = 0.
        self.equation = p0, p1, p2
        #: The power of r by which the outgoing wave falls.
        self.fall = 2 * s + 1

    def walk(self, r: acb, state: State, end: acb) -> State:
        """Carry R and dR/dr straight from r to `end`, by Taylor steps."""
        if abs(complex(self.omega * (end - r))) > MAX_TERMS / 10:
            raise AccuracyError(
                "this route walks the whole way, and r is too many wavelengths away"
            )
        longest = MOST_CHANGE / (abs(complex(self.omega)) + 1e-99)  # ω may be 0
        while r != end:
            room = HORIZON_SHARE * abs(complex(r - self.outer))
            ahead = _towards(r, end, min(room, longest))
            state = _taylor_step(self.equation, r, state, ahead)
            r = ahead
        return state

    def ingoing(self, r: Fraction) -> State:
        """Compute R_in and dR_in/dr, starting from Frobenius' series at the horizon."""
        end = acb(rational(r)).mid()
        width = self.outer - self.inner
        k = self.omega - self.m * self.a / (2 * self.outer)  # ω - m Ω_H
        rho = -self.s - 2j * k * self.outer / width  # R_in goes as (r - r+)^ρ
        # The series is summed at r+ + x: well within its radius r+ - r-, and short of the end.
        x = acb(min(0.3 * float(width), float((end.real - self.outer) / 2)))
        # R_in → Δ^-s exp(-ik r*), with Δ and r* in their limiting forms at the horizon. This scale
        # includes the factor x^ρ that `_sum` leaves out.
        logs = self.outer * (x / 2).log() - self.inner * (width / 2).log()
        tortoise = self.outer + 2 * logs / width
        scale = (width * x) ** -self.s * (-1j * k * tortoise).exp()
        about_horizon = centred_at(self.equation, acb(self.outer))
        value, slope = _sum(about_horizon, order=2, rho=rho, start=[acb(1)], x=x)
        start = (self.outer + x).mid()
        return self.walk(start, (scale * value, scale * slope), end)

    def _far(self, r: acb) -> State | None:
        """Sum R_up and its slope as exp(iωr) r^σ Σ c_n / r^n, or give None if r is too near."""
        iw = 1j * self.omega
        sigma = 2 * iw - self.fall
        # Without its exp(iωr), R obeys q0 y + q1 y' + p2 y'' = 0.
        p0, p1, p2 = self.equation
        q1 = p1 + p2 * (2 * iw)
        q0 = p0 + p1 * iw + p2 * (iw * iw)
        # The series is in 1/r, so the coefficients are listed from the highest power of r down.
        span = p2.degree() + 1  # of the recurrence
        second = [_coefficient(p2, span - j) for j in range(span + 1)]
        first = [_coefficient(q1, span - j - 1) for j in range(span + 1)]
        zeroth = [_coefficient(q0, span - j - 2) for j in range(span + 1)]

        tiny = arb(2) ** -ctx.prec
        terms = deque([acb(1)], maxlen=span)  # the latest t_n = c_n / r^n
        value = acb(1)  # Σ t_n
        slope = sigma  # Σ (σ - n) t_n
        for n in range(1, int(2 * abs(complex(iw * r)))):  # past n = 2 |ωr| the terms grow again
            earlier = acb(0)
            for j in range(1, len(terms) + 1):
                k = sigma - (n - j)
                earlier += ((second[j] * (k - 1) + first[j]) * k + zeroth[j]) * terms[-j] / r**j
            terms.append((earlier / (2 * n * iw)).mid())  # t_n itself has the factor -2iωn
            value += terms[-1]
            slope += (sigma - n) * terms[-1]
            if sum(abs(term) for term in terms) < tiny:
                # R_up → exp(iω r*) / r^fall, where far out r* = r + 2 log(r/2).
                scale = (iw * (r - 2 * arb(2).log())).exp() * r**sigma
                return (scale * value).mid(), (scale * (slope / r + iw * value)).mid()
        return None

    def outgoing(self, r: Fraction) -> State:
        """Compute R_up and dR_up/dr at r.

        The asymptotic series is summed at a far, complex radius, and then walked back to r.
        """
        end = acb(rational(r)).mid()
        omega = complex(self.omega)
        fastest_decay = cmath.phase(1j / omega)  # the arg r along which exp(iωr) falls fastest
        if omega.real == 0 and omega.imag < 0:  # on the cut, take the limit from Re ω > 0
            fastest_decay = math.pi
        direction = max(-STEEPEST, min(STEEPEST, fastest_decay))
        # The series' least term is about exp(-2 |ωr|), which at this distance is below the
        # rounding. The 4 is a margin, for a large ω.
        nearest = 0.5 * ctx.prec / abs(omega) + 4
        for doublings in range(FAR_TRIES):
            far = (end + cmath.rect(nearest * 2**doublings, direction)).mid()
            state = self._far(far)
            if state is not None:
                return self.walk(far, state, end)
        raise AccuracyError("the asymptotic series did not reach the working precision")

    def static(self, l: float, r: Fraction) -> State:
        """Compute (R, dR/dr) at ω = 0 for R → r^(-l-s-1), from Frobenius' series in 1/r."""
        p0, p1, p2 = self.equation  # of degrees 2, 3 and 4
        # The series is in 1/r, so the coefficients are listed from the highest power of r down.
        span = 4  # of the recurrence
        second = [_coefficient(p2, 4 - j) for j in range(span + 1)]
        first = [_coefficient(p1, 3 - j) for j in range(span + 1)]
        zeroth = [_coefficient(p0, 2 - j) for j in range(span + 1)]
        sigma = -l - self.s - 1
        far = acb(max(8 + abs(self.m), math.ceil(r)))  # well beyond r+, where the terms fall fast

        def factor(j: int, n: int) -> acb | float:
            """Compute the factor of term n in the equation for term n + j."""
            return (second[j] * (sigma - n - 1) + first[j]) * (sigma - n) + zeroth[j]

        tiny = arb(2) ** -ctx.prec
        terms = [acb(1)]
        while len(terms) <= span or sum(abs(term) for term in terms[-span:]) > tiny:
            n = len(terms)
            earlier = acb(0)
            for j in range(1, min(n, span) + 1):
                earlier += factor(j, n - j) * terms[-j] / far**j
            terms.append((-earlier / factor(0, n)).mid())
        # At 1, the polynomial of the terms t_n has the value Σ t_n and the slope Σ n t_n.
        series = acb_poly(terms)
        value = series(1)
        slope = (sigma * value - series.derivative()(1)) / far
        scale = far**sigma
        return self.walk(far, (scale * value, scale * slope), acb(rational(r)).mid())


class Master(Teukolsky):
    """The Regge-Wheeler equation of a spin s in r itself, or for s = None Zerilli's equation."""

    def __init__(self, s: int | None, l: int, omega: acb) -> None:
        # Take Schwarzschild's horizons from Teukolsky, and then replace the equation.
        super().__init__(s=0, m=0, a=arb(0), omega=omega, separation=acb(0))
        self.fall = 0  # the outgoing wave is exp(iω r*), with no further power of r
        r = acb_poly([0, 1])
        # The potential is (r - 2) × numerator / (r⁴ × denominator).
        if s is None:
            n = acb((l - 1) * (l + 2) // 2)  # Zerilli's constant, and no overtone number
            numerator = acb_poly([9 / n**2, 9 / n, 3, n + 1]) * 2
            denominator = (r + 3 / n) ** 2
        else:
            numerator = r * (l * (l + 1)) + 2 * (1 - s * s)
            denominator = acb_poly([1])
        # This is d²R/dr*² + (ω² - potential) R = 0, written in r, times r⁴ × denominator.
        p0 = r**4 * denominator * omega**2 - (r - 2) * numerator
        p1 = 2 * r * (r - 2) * denominator
        p2 = (r * (r - 2)) ** 2 * denominator
        self.equation = p0, p1, p2


def leaver_sum(problem: Problem, separation: acb, xi: acb) -> acb:
    """Sum Leaver's power series for f(ξ), at |ξ| < 1."""
    if not abs(xi) < 1:
        raise AccuracyError("Leaver's series needs |ξ| < 1")
    series = recurrence_of(problem, separation)
    # Each term is divided by α_n = (n + 1)(n + c0), so the terms can rise again until n has passed
    # -Re c0. The 4 is a margin.
    _, c0 = series.alpha
    fewest_terms = 4 - complex(c0).real
    tiny = arb(2) ** -ctx.prec
    old, now = acb(0), acb(1)  # the terms a_(n-1) ξ^(n-1) and a_n ξ^n
    total = now
    for n in range(MAX_TERMS):
        alpha, beta, gamma = series.row(n)
        new = (-(beta * now + gamma * xi * old) * xi / alpha).mid()
        old, now = now, new
        total += now
        if n > fewest_terms and not abs(old) + abs(now) > tiny:
            return total
    raise AccuracyError("this series converges too slowly here")


def leaver_radial(problem: Problem, separation: acb, r: Fraction) -> acb:
    """Compute R(r) with Leaver's prefactor, rescaled to the normalisation of Eq. 12."""
    s = problem.s
    a = arb(rational(problem.a))
    omega = problem.omega.ball()
    width = 2 * (1 - a * a).sqrt()  # r+ - r-
    from_outer = acb(rational(r) - 1) - width / 2  # r - r+
    from_inner = from_outer + width  # r - r-
    sigma = ((2 + width) * omega - a * problem.m) / width  # Leaver's σ+ = (2ω r+ - am)/(r+ - r-)
    wave = (1j * omega * from_inner).exp()
    inner_power = (from_inner / width) ** (-1 - s + 2j * omega + 1j * sigma)
    outer_power = (from_outer / width) ** (-s - 1j * sigma)
    xi = (from_outer / from_inner).mid()
    return wave * inner_power * outer_power * leaver_sum(problem, separation, xi)
