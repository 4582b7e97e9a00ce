"""The signal of initial data at null infinity, by evolving them in doubles.

The field is expanded in Chebyshev polynomials of σ, in spherical harmonics, and in Laguerre
functions of the time. Each Laguerre term follows from the last by one banded solve, so a single
evolution serves every time. docs/ringdown.md has the method.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import Any, TypeAlias

import numpy as np
from flint import acb, acb_poly, arb
from numpy.typing import NDArray
from scipy import fft, sparse, special
from scipy.linalg import lapack

from ...numbers.precision import working
from ...problem.angular import exponents, position
from ...problem.slices import Slices
from ..paper.angular import jacobi_recurrence
from . import ringdown

Array: TypeAlias = NDArray[Any]
#: A radial profile, as a function of σ.
Profile: TypeAlias = Callable[[acb], acb]

#: The data are sampled at this many Chebyshev points, many more than any evolution resolves.
SAMPLES = 2**13
#: A series is faded out about this share of its length, over this share. Its last term is then
#: below rounding, and what it cannot resolve spoils the signal only where that passes.
FADE_CENTRE, FADE_WIDTH = 0.7, 0.05
#: The Laguerre series damps the signal by e to this power over its span, so that a tail converges.
DAMPING = 2
#: With N polynomials and a span T, it has about TERMS √(NT) terms, and b = RATE √(N/T).
TERMS, RATE = 8, 1.5
#: No mode rings faster than (j + 2) times this polynomial in |a|. The series always resolves that.
RINGING = 0.2, 0.3
#: It stops early once the whole field has stayed below this share of its start, for so many terms.
ENDED, ENDED_TERMS = 1e-16, 16
#: The signal is stored in panels of √τ, each with this many points for this many radians.
PANEL_POINTS, PANEL_PHASE = 32, 16


def _faded(count: int) -> Array:
    """Make the factors that fade out a series of `count` terms."""
    return np.asarray(special.erfc((np.arange(count) / count - FADE_CENTRE) / FADE_WIDTH) / 2)


def _chebyshev_points(count: int) -> Array:
    return np.cos(np.pi * (np.arange(count) + 0.5) / count)


def _chebyshev_series(values: Array) -> Array:
    """Turn values at `_chebyshev_points`, along the first axis, into coefficients."""
    series = fft.dct(values, axis=0) / len(values)
    series[0] /= 2
    return np.asarray(series)


def spectrum(slices: Slices, profile: Profile) -> Array:
    """Expand a radial profile in Chebyshev polynomials, from null infinity to the horizon."""
    horizon = 1 / ringdown.offset(slices, slices.delta())
    points = (horizon * (1 + arb(x)) / 2 for x in _chebyshev_points(SAMPLES).tolist())
    return _chebyshev_series(np.array([complex(profile(sigma)) for sigma in points]))


def unresolved(series: Array, size: int) -> float:
    """Measure the part of some spectra that an evolution with `size` polynomials leaves out."""
    return float(np.linalg.norm(series * (1 - np.pad(_faded(size), (0, SAMPLES - size)))))


def _radial_matrices(slices: Slices, size: int) -> list[Any]:
    """Build Q0, Q1, Q2 and 1 as banded maps from Chebyshev's T_k to Gegenbauer's C²_k.

    See Olver and Townsend, arXiv:1202.1347. Neither end needs a boundary condition.
    """
    k = np.arange(size + 8.0)  # the coefficients have at most the degree 4
    from_t = sparse.diags([np.where(k, 0.5, 1), np.full(len(k) - 2, -0.5)], [0, 2])
    from_u = sparse.diags([1 / (k + 1), -1 / (k[2:] + 1)], [0, 2])
    times_x = sparse.diags([k[1:] / (2 * k[1:] + 2), (k[1:] + 3) / (2 * k[1:] + 4)], [-1, 1])
    stretch = 2 * ringdown.offset(slices, slices.delta())  # σ = (1 + x) / stretch
    first, second = float(stretch.real) * k[1:], 2 * float(stretch.real) ** 2 * k[2:]
    derivatives = from_u @ from_t, from_u @ sparse.diags([first], [1]), sparse.diags([second], [2])

    def matrix(*by_order: acb_poly) -> Any:
        total = 0 * derivatives[0]
        for polynomial, term in zip(by_order, derivatives, strict=False):
            for coefficient in polynomial(acb_poly([1 / stretch] * 2)).coeffs():
                total, term = total + complex(coefficient) * term, times_x @ term
        return total.tocsr()[:size, :size]

    static, linear, inertia = ringdown.powers_of_omega(slices)
    return [matrix(*static[::-1]), matrix(*linear[::-1]), matrix(inertia), matrix(acb_poly([1]))]


def _angular_matrices(slices: Slices, degrees: Sequence[float]) -> list[Any]:
    """Build A at c = 0, u, u² and 1, in the spherical harmonics of some degrees."""
    s, m = slices.s, slices.m
    chosen = [position(s, l, m) for l in degrees]
    rows = [jacobi_recurrence(n, *exponents(s, m))[3:6] for n in range(chosen[-1] + 2)]
    below, middle, above = np.array([[float(arb(x)) for x in row] for row in rows]).T
    beside = np.sqrt(below[1:] * above[:-1])
    u = np.diag(middle) + np.diag(beside, 1) + np.diag(beside, -1)
    at_rest, block = np.diag([(l - s) * (l + s + 1.0) for l in degrees]), np.ix_(chosen, chosen)
    return [*map(sparse.csr_matrix, (at_rest, u[block], (u @ u)[block], np.eye(len(chosen))))]


def _wave_equation(slices: Slices, size: int, degrees: Sequence[float]) -> list[Any]:
    """Build the matrices of mass Ψ'' + friction Ψ' + stiffness Ψ = 0, which is Q(i∂τ) Ψ = 0."""
    with working(128):
        static, linear, inertia, radial_one = _radial_matrices(slices, size)
        at_rest, u, u_squared, one = _angular_matrices(slices, degrees)
    a, kron = float(slices.a), sparse.kron
    mass = kron(inertia, one) + a * a * kron(radial_one, u_squared)
    friction = -1j * (kron(linear, one) - 2 * a * slices.s * kron(radial_one, u))
    return [x.tocsr() for x in (mass, friction, kron(radial_one, at_rest) - kron(static, one))]


def _solver(matrix: Any) -> Callable[[Array], Array]:
    """Factorise a banded matrix, and return the function that solves it."""
    matrix.eliminate_zeros()
    entries = matrix.tocoo()
    offsets = entries.row - entries.col
    lower, upper = offsets.max(), -offsets.min()
    bands = np.zeros((2 * lower + upper + 1, matrix.shape[0]), complex)
    bands[lower + upper + offsets, entries.col] = entries.data
    factors, pivots, _ = lapack.zgbtrf(bands, lower, upper)
    return lambda source: lapack.zgbtrs(factors, lower, upper, source, pivots)[0]


def _laguerre_terms(
    equation: Sequence[Any], field: Array, rate: Array, shift: float, b: float
) -> Iterator[Array]:
    """Yield the c_n of Ψ = exp((shift - b) τ) Σ c_n L_n(2bτ), given Ψ and ∂τΨ at τ = 0."""
    (mass, friction, stiffness), p = equation, shift + b
    solve = _solver(p * p * mass + p * friction + stiffness)
    on_field = p * mass + friction

    def resolved(field: Array, rate: Array) -> tuple[Array, Array]:
        """Apply 2b / (p - ∂τ), by the Laplace transform of the wave equation."""
        found = 2 * b * solve(mass @ rate + on_field @ field)
        return found, p * found - 2 * b * field

    field, rate = resolved(field, rate)
    while True:
        yield field
        change = resolved(field, rate)
        field, rate = field - change[0], rate - change[1]


def _laguerre_sum(terms: Array, x: Array, logarithm: Array) -> Array:
    """Sum exp(logarithm) L_n(x) terms[n], rescaling the polynomials so that none overflows."""
    total = np.zeros((len(x), terms.shape[1]), complex)
    old, now = np.zeros_like(x), np.ones_like(x)
    for block in np.array_split(np.arange(len(terms)), len(terms) // 16 + 1):
        polynomials = []
        for n in block:
            polynomials.append(now)
            old, now = now, ((2 * n + 1 - x) * now - n * old) / (n + 1)
        total += (np.exp(logarithm) * polynomials).T @ terms[block]
        scale = np.maximum(1, abs(old) + abs(now))
        old, now, logarithm = old / scale, now / scale, logarithm + np.log(scale)
    return total


class Evolution:
    """One evolution for 0 ≤ τ ≤ `span`, with `size` polynomials and `reach` degrees beside j."""

    def __init__(
        self, slices: Slices, f: Array, g: Array, span: float, size: int, reach: int
    ) -> None:
        """Evolve Ψ = f Y_j and ∂τΨ = g Y_j. Each of f and g is a `spectrum`."""
        self.degrees = slices.degrees(reach)
        along_j = np.array(self.degrees) == slices.j
        f, g = (np.outer(x[:size] * _faded(size), along_j).ravel() for x in (f, g))
        # A wave of the frequency Ω at the time τ lies near the term τ (b² + Ω²) / 2b.
        ringing = (slices.j + 2) * (RINGING[0] + RINGING[1] * abs(float(slices.a)))
        shift, b = DAMPING / span, max(RATE * math.sqrt(size / span), ringing / 2)
        count = round(TERMS * math.sqrt(size * span) + span * (b * b + ringing**2) / b)
        states = _laguerre_terms(_wave_equation(slices, size, self.degrees), f, g, shift, b)
        at_infinity, terms, norms, fast = (-1.0) ** np.arange(size), [], [], []
        old = older = 0 * f
        for field in islice(states, count):
            terms.append(at_infinity @ field.reshape(size, -1))
            norms.append(np.linalg.norm(field))
            # The late tail is slow, so its terms alternate, and this mean leaves it out.
            fast.append(np.linalg.norm(field + 2 * old + older) / 4)
            old, older = field, old
            if max(norms[-ENDED_TERMS:]) < ENDED * norms[0]:
                break
        fade = _faded(count)[: len(terms)]
        #: The size of the waves that are too fast for its Laguerre series.
        self.unresolved = float(max(fast * (1 - fade)))
        # In √τ, the last Laguerre function has the wavenumber 2 √(2bn).
        panels = math.ceil(2 * math.sqrt(2 * b * len(terms) * span) / PANEL_PHASE)
        self._width = math.sqrt(span) / panels
        roots = (1 + _chebyshev_points(PANEL_POINTS)[:, None]) / 2 + np.arange(panels)
        times = (self._width * roots.ravel()) ** 2
        values = _laguerre_sum(np.array(terms) * fade[:, None], 2 * b * times, (shift - b) * times)
        #: The largest modulus of the signal in each harmonic.
        self.peaks = abs(values).max(axis=0)
        self._series = _chebyshev_series(values.reshape(PANEL_POINTS, panels, -1))

    def at(self, times: Array) -> dict[float, Array]:
        """Evaluate the signal at some times, for each degree l."""
        place = np.sqrt(times) / self._width
        panel = np.minimum(place.astype(int), self._series.shape[1] - 1)
        angle = np.arccos(np.minimum(1, 2 * (place - panel) - 1))
        polynomials = np.cos(np.outer(np.arange(PANEL_POINTS), angle))
        values = np.einsum("kt,ktl->lt", polynomials, self._series[:, panel])
        return dict(zip(self.degrees, values, strict=True))
