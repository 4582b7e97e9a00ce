"""The second routes to ringdown: quadrature for an amplitude, and collocation for the waveform.

Both work in ξ, with the constants of Leaver's recurrence. The "pencil" P(ω) is Teukolsky's operator
on the paper's slices, a quadratic in ω. In the minimal gauge the pencil is z^κ P(ω) z^-κ, with
κ = 1 - 4iω and z = r/(r - r-). On the paper's slices z = 1.

The data are the field f and its rate g at τ = 0, along the spherical harmonic Y_j. S is a mode's
spheroidal harmonic, and u = cos θ. δ is √(1 - a²), and L is the paper's radial operator. "How it is
computed" in docs/ringdown.md has the formula for an amplitude, with Q in place of P.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from operator import mul
from typing import Any

from flint import acb, acb_poly, arb

from ..numbers.exact import Exact
from ..numbers.precision import working
from ..problem.angular import AngularSeed, Spheroid, position, rows_needed
from ..problem.radial import Problem
from ..problem.slices import Slices
from . import contours, spherical
from .constants import constants
from .norms import PatchedSolution
from .series import Teukolsky
from .waves import MATCH

I = acb(0, 1)
XI = acb_poly([0, 1])
#: The coefficient of ∂ξ² in L.
SECOND = XI * (1 - XI) ** 2
#: The collocation's matrices are built with this many bits, and then rounded to doubles.
COLLOCATION_BITS = 128


def _by_powers(below: acb_poly, middle: acb_poly, above: acb_poly) -> list[acb_poly]:
    """Find the coefficients of 1, ω and ω² in a quadratic, from its values at ω = -1, 0 and 1."""
    linear = (above - below) * 0.5
    quadratic = (above + below) * 0.5 - middle
    return [middle, linear, quadratic]


class Pencil:
    """The radial part of the pencil, SECOND ∂² + (first ∂)/z + zeroth/z², by powers of ω."""

    def __init__(self, slices: Slices) -> None:
        delta = slices.delta()
        # The data's variable, which is 1/r or ξ, is `variable` / z.
        if slices.is_minimal:
            self.z = acb_poly([1 + delta, delta - 1]) * (1 / (2 * delta))
            self.variable = (1 - XI) * (1 / (2 * delta))
        else:
            self.z = acb_poly([1])
            self.variable = XI
        #: dz/dξ, which is constant.
        self.dz = self.z[1]
        # The pencil is a quadratic in ω, so three frequencies determine it.
        samples = [self._at_frequency(slices, omega) for omega in (-1, 0, 1)]
        firsts, zeroths = zip(*samples, strict=True)
        #: Each lists three polynomials in ξ: the coefficients of 1, ω and ω².
        self.first = _by_powers(*firsts)
        self.zeroth = _by_powers(*zeroths)

    def _at_frequency(self, slices: Slices, omega: int) -> tuple[acb_poly, acb_poly]:
        """Compute the polynomials `first` and `zeroth` at one ω."""
        problem = Problem(slices.s, slices.m, slices.a, Exact(Fraction(omega)))
        c0, c1, c2, c3, c4, *_ = constants(problem)
        z, dz = self.z, self.dz
        kappa = 1 - 4 * I * omega
        drift = acb_poly([c2, c3, c4])(1 - XI)  # the coefficient of ∂ξ in L
        potential = acb_poly([c0, c1])(1 - XI)  # the term of L with no derivative
        # Expand z^κ L z^-κ by the product rule. z is linear in ξ, so it has no second derivative.
        first = drift * z - SECOND * (2 * kappa * dz)
        zeroth = potential * z * z - drift * z * (kappa * dz)
        zeroth += SECOND * (kappa * (kappa + 1) * dz**2)
        return first, zeroth

    def datum(self, coefficients: Sequence[Exact]) -> Callable[[acb], acb]:
        """Turn a polynomial of the data, which is in ξ or in 1/r, into a function of ξ."""
        polynomial = acb_poly([coefficient.ball() for coefficient in coefficients])
        return lambda xi: polynomial((self.variable(xi) / self.z(xi)).mid())


def _times_u(matrix: spherical.Matrix, vector: list[acb]) -> list[acb]:
    """Multiply a sum of spherical harmonics by u = cos θ, which is tridiagonal in them."""
    # Padding puts entry k of the vector at v[k + 1], between its neighbours v[k] and v[k + 2].
    v = [acb(0), *vector, acb(0)]
    below, diagonal, above = [arb(0), *matrix.e], matrix.d, matrix.e
    return [
        below[k] * v[k] + diagonal[k] * v[k + 1] + above[k] * v[k + 2] for k in range(len(vector))
    ]


def angular_means(problem: Spheroid, seed: AngularSeed, j: float, digits: int) -> list[list[acb]]:
    """Compute ∫ S u^k Y_j du, and then ∫ S u^k S du, each for k = 0, 1 and 2."""
    s, m = problem.s, problem.m
    # u² couples Y_j to Y_(j+2). An eigenvector has only half the digits of its eigenvalue.
    rows = rows_needed(s, max(problem.l, j + 2), m, problem.reach, 2 * digits)
    _, vector = spherical.eigenpair(problem, seed, 2 * digits, rows)
    matrix = spherical.Matrix(s, m, rows)
    harmonic = spherical.resized(vector, rows)
    times_u = _times_u(matrix, harmonic)
    times_u_squared = _times_u(matrix, times_u)
    images = harmonic, times_u, times_u_squared
    with_spherical = [image[position(s, j, m)] for image in images]
    with_itself = [sum(map(mul, image, harmonic), acb(0)) for image in images]
    return [with_spherical, with_itself]


class Projector:
    """The kernels that take initial data to a mode's amplitude.

    The amplitude is `residue` times the integral of kernel × data against `weight`, for f and g.
    """

    def __init__(self, slices: Slices, problem: Problem, separation: acb, means: list[acb]) -> None:
        """Prepare the kernels of a mode, whose ω and A are known to `norms.profile_bits`.

        `means` holds ∫ S u^k Y_j du for k = 0, 1 and 2.
        """
        self.pencil = Pencil(slices)
        self.profile = PatchedSolution(problem, separation)
        self.omega = problem.omega.ball()
        self._mode_weight = contours.weight_of(problem)
        # The kernels are multiplied by ξ, which removes the pole of W'/W at the horizon. Lowering
        # B0 by 1 divides the weight by ξ, to make up for that.
        self.weight = replace(self._mode_weight, b0=self._mode_weight.b0 - 1)

        # The pencil's terms in ω ∂ξ, ω and ω², each integrated over the angle. The terms in u come
        # from the pencil's angular part, a²ω²u² - 2aωsu.
        a = slices.spin()
        z_squared = self.pencil.z**2
        overlap, mean_u, mean_u_squared = means
        _, first_linear, _ = self.pencil.first
        _, zeroth_linear, zeroth_quadratic = self.pencil.zeroth
        self._first = first_linear * overlap
        self._linear = zeroth_linear * overlap - z_squared * (2 * a * slices.s * mean_u)
        self._quadratic = zeroth_quadratic * overlap + z_squared * (a * a * mean_u_squared)

    def kernels(self, t: acb) -> tuple[acb, acb]:
        """Evaluate the kernels of the data f and g, at t = ξ/(1-ξ).

        With P(ω) = P0 + ω P1 + ω² P2, they are the mode's products with (P1 + ω P2) f and i P2 g.
        The term of P1 in ∂ξ f is integrated by parts, so that no derivative of f is needed.
        """
        one_plus_t = 1 + t  # which is 1 / (1 - ξ)
        xi = (t / one_plus_t).mid()
        value, slope = self.profile.state(t)  # of the mode, in t; dt/dξ = (1 + t)²
        z, dz = self.pencil.z(xi), self.pencil.dz
        kappa = 1 - 4 * I * self.omega
        # z^-κ takes the data to the paper's slices. The pencil's terms share the further 1/z.
        gauge = z ** (-kappa - 1)

        weight = self._mode_weight
        # W = ξ^B0 (1-ξ)^B1 exp(B2/(1-ξ)). `from_infinity` is ∂ξ log of its last two factors.
        from_infinity = one_plus_t * (weight.b2 * one_plus_t - weight.b1)
        log_slope = weight.b0 + xi * (from_infinity - (kappa + 1) * dz / z)  # ξ ∂ξ log(W × gauge)
        by_parts = self._first(xi) * (log_slope * value + xi * slope * one_plus_t**2)
        by_parts += xi * value * self._first.derivative()(xi)

        linear = xi * value * self._linear(xi) / z
        quadratic = xi * value * self._quadratic(xi) / z
        of_f = gauge * (linear + self.omega * quadratic - by_parts)
        of_g = gauge * I * quadratic
        return of_f, of_g


def residue(
    slices: Slices, problem: Problem, separation: acb, means: list[acb], points: int
) -> acb:
    """Compute f(1) / ⟨F|P'(ω) F⟩ by quadrature, for the mode F = f(ξ) S(u) on the paper's slices.

    Here f is the mode's radial profile, with f(0) = 1, and not the data.
    `means` holds ∫ S u^k S du for k = 0, 1 and 2. Each panel of the contour has `points` nodes.
    """
    pencil = Pencil(replace(slices, is_minimal=False))
    profile = PatchedSolution(problem, separation)
    a = slices.spin()
    delta = slices.delta()
    omega = problem.omega.ball()

    # Averaged over the angle, P'(ω) = first ∂ξ + zeroth. The terms in u are the derivative of the
    # pencil's angular part, a²ω²u² - 2aωsu.
    _, mean_u, mean_u_squared = means
    _, first, _ = pencil.first
    _, zeroth_linear, zeroth_quadratic = pencil.zeroth
    zeroth = zeroth_linear + zeroth_quadratic * (2 * omega)
    zeroth += 2 * a * (a * omega * mean_u_squared - slices.s * mean_u)

    def integrand(xi: acb) -> list[acb]:
        value, slope_in_t = profile.state(xi / (1 - xi))
        return [value * (zeroth(xi) * value + first(xi) * slope_in_t / (1 - xi) ** 2)]

    (norm,) = contours.keyhole(contours.weight_of(problem), integrand, points)

    # At a mode R_in is a multiple of R_up. That multiple gives f(1), up to the factor exp(i phase)
    # / 2δ, which comes from how R_in is normalised at the horizon and R_up at infinity.
    eq = Teukolsky(slices.s, slices.m, a, omega, separation)
    r_in, _ = eq.ingoing(MATCH)
    r_up, _ = eq.outgoing(MATCH)
    in_over_up = r_in / r_up
    phase = (2 * omega - slices.m * a / (2 + 2 * delta)) * (1 + delta + 2 * delta.log())
    return in_over_up * (I * phase).exp() / (2 * delta * norm)


def _radial_matrices(slices: Slices, size: int) -> tuple[list[acb], list[Any]]:
    """Collocate the pencil's radial part at `size` Chebyshev points in 0 ≤ ξ ≤ 1.

    Return the points, and the matrices that multiply 1, ω and ω².
    """
    import numpy as np

    # Chebyshev points from 0 to 1, and the barycentric formula for d/dξ on them. The identity
    # matrix only avoids 0 on the diagonal of the divisor; the next line replaces that diagonal.
    xi = np.sin(np.linspace(0, np.pi / 2, size)) ** 2
    weights = (-1.0) ** np.arange(size) * np.r_[0.5, np.ones(size - 2), 0.5]
    derivative = weights / weights[:, None] / (xi[:, None] - xi + np.eye(size))
    derivative -= np.diag(derivative.sum(axis=1))  # so that a constant's derivative is 0
    points = [*map(acb, xi)]
    pencil = Pencil(slices)

    def over_z(polynomial: acb_poly, power: int) -> Any:
        """Build the matrix that multiplies by polynomial / z^power."""
        return np.diag([complex(polynomial(point) / pencil.z(point) ** power) for point in points])

    static, linear, quadratic = (
        over_z(first, power=1) @ derivative + over_z(zeroth, power=2)
        for first, zeroth in zip(pencil.first, pencil.zeroth, strict=True)
    )
    static = static + over_z(SECOND, power=0) @ derivative @ derivative
    return points, [static, linear, quadratic]


def _angular_matrices(slices: Slices, degrees: Sequence[float]) -> list[Any]:
    """Build the pencil's angular matrices for 1, ω and ω², in the spherical harmonics `degrees`."""
    import numpy as np

    chosen = [position(slices.s, l, slices.m) for l in degrees]
    # `d` and `e` run two degrees past the last row, so u @ u is exact on the chosen degrees.
    matrix = spherical.Matrix(slices.s, slices.m, chosen[-1] + 1)
    above = np.diag([*map(float, matrix.e[:-1])], k=1)  # the band above the diagonal of u
    u = np.diag([*map(float, matrix.d)]) + above + above.T
    a = float(slices.a)
    static = -np.diag(matrix.base)
    linear = -2 * a * slices.s * u
    quadratic = a * a * u @ u
    block = np.ix_(chosen, chosen)
    return [static[block], linear[block], quadratic[block]]


def generator(slices: Slices, size: int, degrees: Sequence[float]) -> tuple[list[acb], Any]:
    """Collocate the pencil at `size` Chebyshev points, the last at ξ = 1, and at some degrees l.

    Return the points, and the matrix d/dτ. It acts on a state that holds the field and then its
    rate, each listed by point and, within a point, by degree.
    """
    import numpy as np

    points, radial_parts = _radial_matrices(slices, size)
    angular_parts = _angular_matrices(slices, degrees)
    static, linear, quadratic = (
        np.kron(radial, np.eye(len(degrees))) + np.kron(np.eye(size), angular)
        for radial, angular in zip(radial_parts, angular_parts, strict=True)
    )
    # With ω = i d/dτ, the pencil is a first-order system for the field and its rate.
    velocity = np.hstack([0 * static, np.eye(len(static))])
    acceleration = np.linalg.solve(quadratic, np.hstack([static, 1j * linear]))
    return points, np.vstack([velocity, acceleration])


@lru_cache(maxsize=8)
def _propagator(slices: Slices, size: int, reach: int, step: float) -> tuple[list[acb], Any]:
    """Return the collocation points, and the matrix that advances a state by `step` in τ.

    `size` counts the points, and `reach` the degrees l that are kept on each side of j.
    """
    from scipy.linalg import expm

    points, d_tau = generator(slices, size, slices.degrees(reach))
    return points, expm(d_tau * step)


def waveform(
    slices: Slices, data: Sequence[Sequence[Exact]], time: float, size: int, reach: int
) -> dict[float, complex]:
    """Evolve the data by a matrix exponential, and give the field at infinity at `time`, by l.

    `data` holds the coefficients of the polynomials f and g. `size` counts the collocation points,
    and `reach` the degrees l that are kept on each side of j.
    """
    import numpy as np

    degrees = slices.degrees(reach)
    steps = math.ceil(time)  # equal steps, each at most 1 long in τ
    values = []  # of f at each point, and then of g
    with working(COLLOCATION_BITS):
        step = time / (steps or 1)  # at time 0 there are no steps
        points, propagator = _propagator(slices, size, reach, step)
        pencil = Pencil(slices)
        for coefficients in data:
            datum = pencil.datum(coefficients)
            values += [complex(datum(xi)) for xi in points]
    only_j = [1.0 if l == slices.j else 0.0 for l in degrees]
    state = np.kron(values, only_j)
    for _ in range(steps):
        state = propagator @ state
    field, _rate = state.reshape(2, size, len(degrees))
    at_infinity = field[-1]
    return dict(zip(degrees, at_infinity, strict=True))
