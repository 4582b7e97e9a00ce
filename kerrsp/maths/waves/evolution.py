"""The signal of initial data at null infinity, by evolving them in doubles.

The field is expanded in Chebyshev polynomials of σ, in spherical harmonics, and in Laguerre
functions of the time. Each Laguerre term follows from the last by one banded solve, so a single
evolution serves every time. docs/ringdown.md has the method.

σ is the radial variable of `ringdown`, from 0 at null infinity to the horizon, and x is σ mapped to
-1 ≤ x ≤ 1. τ is the time, and u = cos θ. The data lie in the harmonic Y_j. A field is a flat
vector, indexed by polynomial and then by harmonic.

The wave equation is Q(i∂τ) Ψ = 0, with Q(ω) = Q0 + ω Q1 + ω² Q2. The Laguerre series is
Ψ = exp((shift - b) τ) Σ c_n L_n(2bτ), and the span is the range of times that it covers.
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
#: A series is faded out by a smooth step, whose centre and width are these shares of its length.
#: Its last term is then below rounding, and an unresolved feature spoils the signal only while
#: that feature passes.
FADE_CENTRE, FADE_WIDTH = 0.7, 0.05
#: The Laguerre series damps the signal by e to this power over its span, so that a tail converges.
DAMPING = 2
#: With N polynomials and a span T, the series has about TERMS √(NT) terms, and b = RATE √(N/T).
TERMS, RATE = 8, 1.5
#: No mode rings faster than (j + 2) (RINGING + RINGING_PER_SPIN |a|). The series resolves that.
RINGING, RINGING_PER_SPIN = 0.2, 0.3
#: The series stops early once ENDED_TERMS terms in a row are below the share ENDED of the first.
ENDED, ENDED_TERMS = 1e-16, 16
#: The signal is stored in panels of √τ, each with this many points for this many radians.
PANEL_POINTS, PANEL_PHASE = 32, 16
#: The Laguerre polynomials are rescaled after at most this many terms, before they can overflow.
RESCALE_TERMS = 16


def _faded(count: int) -> Array:
    """Make the factors that fade out a series of `count` terms."""
    shares = np.arange(count) / count
    return np.asarray(special.erfc((shares - FADE_CENTRE) / FADE_WIDTH) / 2)


def _chebyshev_points(count: int) -> Array:
    """List the zeros of T_count, from near 1 down to near -1."""
    return np.cos(np.pi * (np.arange(count) + 0.5) / count)


def _chebyshev_series(values: Array) -> Array:
    """Turn values at `_chebyshev_points`, along the first axis, into coefficients."""
    series = fft.dct(values, axis=0) / len(values)
    series[0] /= 2
    return np.asarray(series)


def spectrum(slices: Slices, profile: Profile) -> Array:
    """Expand a radial profile in Chebyshev polynomials, from null infinity to the horizon."""
    sigma_at_horizon = 1 / ringdown.offset(slices, slices.delta())
    points = (sigma_at_horizon * (1 + arb(x)) / 2 for x in _chebyshev_points(SAMPLES).tolist())
    return _chebyshev_series(np.array([complex(profile(sigma)) for sigma in points]))


def unresolved(series: Array, size: int) -> float:
    """Measure the norm of what an evolution with `size` polynomials leaves out of the data.

    Each row of `series` is a `spectrum`.
    """
    kept_shares = np.pad(_faded(size), (0, SAMPLES - size))
    return float(np.linalg.norm(series * (1 - kept_shares)))


def _radial_matrices(slices: Slices, size: int) -> list[Any]:
    """Build the radial parts of Q0, Q1 and Q2, and the identity, as banded matrices.

    Each maps a series in Chebyshev's T_k to one in Gegenbauer's C²_k; see Olver and Townsend,
    arXiv:1202.1347. Neither end needs a boundary condition.
    """
    # The factors get 8 spare rows, so that their products are right up to `size`. Multiplying by a
    # coefficient of Q raises the degree by at most 4, and the other 4 rows are a margin.
    k = np.arange(size + 8.0)
    # These convert T_k to Chebyshev's U_k, convert U_k to C²_k, and multiply by x in C²_k.
    t_to_u = sparse.diags([np.where(k, 0.5, 1), np.full(len(k) - 2, -0.5)], [0, 2])
    u_to_c = sparse.diags([1 / (k + 1), -1 / (k[2:] + 1)], [0, 2])
    times_x = sparse.diags([k[1:] / (2 * k[1:] + 2), (k[1:] + 3) / (2 * k[1:] + 4)], [-1, 1])
    stretch = 2 * ringdown.offset(slices, slices.delta())
    sigma = acb_poly([1 / stretch] * 2)  # σ = (1 + x) / stretch
    # T_k' = k U_(k-1), and T_k'' = 2k C²_(k-2).
    identity = u_to_c @ t_to_u
    first_derivative = u_to_c @ sparse.diags([float(stretch.real) * k[1:]], [1])
    second_derivative = sparse.diags([2 * float(stretch.real) ** 2 * k[2:]], [2])
    derivatives = identity, first_derivative, second_derivative

    def matrix(*by_order: acb_poly) -> Any:
        """Build the matrix of Σ by_order[n] ∂σ^n, whose coefficients are polynomials in σ."""
        total = 0 * identity
        for polynomial, term in zip(by_order, derivatives, strict=False):
            for coefficient in polynomial(sigma).coeffs():  # of 1, x, x², …
                total = total + complex(coefficient) * term
                term = times_x @ term
        return total.tocsr()[:size, :size]

    static, linear, quadratic = ringdown.powers_of_omega(slices)
    return [
        matrix(static.zeroth, static.first, static.second),
        matrix(linear.zeroth, linear.first, linear.second),
        matrix(quadratic),
        matrix(acb_poly([1])),
    ]


def _angular_matrices(slices: Slices, degrees: Sequence[float]) -> list[Any]:
    """Build four matrices in the spherical harmonics of some degrees l.

    They are the angular operator at aω = 0, multiplication by u and by u², and the identity.
    """
    s, m = slices.s, slices.m
    indices = [position(s, l, m) for l in degrees]  # the degrees of their Jacobi polynomials
    alpha, beta = exponents(s, m)
    rows = []
    for n in range(indices[-1] + 2):  # up to one beyond the last, which u² passes through
        _, _, _, b3, b4, b5, _ = jacobi_recurrence(n, alpha, beta)
        rows.append([float(arb(b)) for b in (b3, b4, b5)])
    # u P_n = below P_(n-1) + middle P_n + above P_(n+1). Normalising the P_n makes the matrix
    # symmetric, with the geometric means of `below` and `above` beside its diagonal.
    below, middle, above = np.array(rows).T
    beside = np.sqrt(below[1:] * above[:-1])
    u = np.diag(middle) + np.diag(beside, 1) + np.diag(beside, -1)
    spherical = np.diag([(l - s) * (l + s + 1.0) for l in degrees])
    block = np.ix_(indices, indices)
    matrices = spherical, u[block], (u @ u)[block], np.eye(len(indices))
    return [sparse.csr_matrix(matrix) for matrix in matrices]


def _wave_equation(slices: Slices, size: int, degrees: Sequence[float]) -> list[Any]:
    """Build the matrices of mass Ψ'' + friction Ψ' + stiffness Ψ = 0, which is Q(i∂τ) Ψ = 0."""
    with working(128):  # ample bits for entries that are rounded to doubles
        static, linear, quadratic, radial_one = _radial_matrices(slices, size)
        spherical, u, u_squared, one = _angular_matrices(slices, degrees)
    a = float(slices.a)
    kron = sparse.kron
    # Q is its radial part less the angular operator, `spherical` + 2saω u - a²ω² u². Each ω becomes
    # i∂τ, and then the whole equation is multiplied by -1.
    mass = kron(quadratic, one) + a * a * kron(radial_one, u_squared)
    friction = -1j * (kron(linear, one) - 2 * a * slices.s * kron(radial_one, u))
    stiffness = kron(radial_one, spherical) - kron(static, one)
    return [mass.tocsr(), friction.tocsr(), stiffness.tocsr()]


def _solver(matrix: Any) -> Callable[[Array], Array]:
    """Factorise a banded matrix, and return the function that solves it."""
    matrix.eliminate_zeros()
    entries = matrix.tocoo()
    offsets = entries.row - entries.col
    lower, upper = offsets.max(), -offsets.min()  # the diagonals below and above the main one
    # LAPACK stores each diagonal as a row, under `lower` spare rows for its pivoting.
    bands = np.zeros((2 * lower + upper + 1, matrix.shape[0]), complex)
    bands[lower + upper + offsets, entries.col] = entries.data
    factors, pivots, _ = lapack.zgbtrf(bands, lower, upper)
    return lambda source: lapack.zgbtrs(factors, lower, upper, source, pivots)[0]


def _laguerre_terms(
    equation: Sequence[Any], field: Array, rate: Array, shift: float, b: float
) -> Iterator[Array]:
    """Yield the c_n of Ψ = exp((shift - b) τ) Σ c_n L_n(2bτ), given Ψ and ∂τΨ at τ = 0.

    `equation` is `_wave_equation`, `field` is Ψ, and `rate` is ∂τΨ.
    """
    mass, friction, stiffness = equation
    p = shift + b
    solve = _solver(p * p * mass + p * friction + stiffness)
    on_field = p * mass + friction

    def resolvent(field: Array, rate: Array) -> tuple[Array, Array]:
        """Apply 2b / (p - ∂τ), by the Laplace transform of the wave equation."""
        new_field = 2 * b * solve(mass @ rate + on_field @ field)
        new_rate = p * new_field - 2 * b * field
        return new_field, new_rate

    # With G for `resolvent`, c_n = (1 - G)^n G applied to the data.
    field, rate = resolvent(field, rate)
    while True:
        yield field
        field_change, rate_change = resolvent(field, rate)
        field = field - field_change
        rate = rate - rate_change


def _laguerre_sum(terms: Array, x: Array, logarithm: Array) -> Array:
    """Sum exp(logarithm) L_n(x) terms[n], rescaling the polynomials so that none overflows.

    `x` and `logarithm` have an entry for each time. The result has a row for each time, and like
    `terms` a column for each harmonic.
    """
    total = np.zeros((len(x), terms.shape[1]), complex)
    previous, current = np.zeros_like(x), np.ones_like(x)  # L_(n-1) and L_n, rescaled
    for block in np.array_split(np.arange(len(terms)), len(terms) // RESCALE_TERMS + 1):
        polynomials = []
        for n in block:
            polynomials.append(current)
            previous, current = current, ((2 * n + 1 - x) * current - n * previous) / (n + 1)
        total += (np.exp(logarithm) * polynomials).T @ terms[block]
        scale = np.maximum(1, abs(previous) + abs(current))
        previous = previous / scale
        current = current / scale
        logarithm = logarithm + np.log(scale)
    return total


def _at_infinity(fields: Iterator[Array], size: int) -> tuple[list[Array], list[Any]]:
    """Evaluate each Laguerre term at null infinity, until the field has died out.

    Also return, for each term, the norm of the part that oscillates quickly in time. `size` is the
    number of Chebyshev polynomials in a field.
    """
    chebyshev_at_infinity = (-1.0) ** np.arange(size)  # T_k(-1)
    terms, norms, fast_norms = [], [], []
    old: Array | float = 0.0  # the two fields before
    older: Array | float = 0.0
    for field in fields:
        terms.append(chebyshev_at_infinity @ field.reshape(size, -1))
        norms.append(np.linalg.norm(field))
        # A slow part of the signal, such as its late tail, has Laguerre terms of alternating sign.
        # Those cancel in this mean of three successive terms, which leaves the fast waves.
        fast_norms.append(np.linalg.norm(field + 2 * old + older) / 4)
        old, older = field, old
        has_died_out = max(norms[-ENDED_TERMS:]) < ENDED * norms[0]
        if has_died_out:
            break
    return terms, fast_norms


class Evolution:
    """One evolution for 0 ≤ τ ≤ `span`, with `size` polynomials and `reach` degrees beside j."""

    def __init__(
        self, slices: Slices, f: Array, g: Array, span: float, size: int, reach: int
    ) -> None:
        """Evolve the data Ψ = f Y_j and ∂τΨ = g Y_j. Each of f and g is a `spectrum`."""
        self.degrees = slices.degrees(reach)
        is_j = np.array(self.degrees) == slices.j
        field = np.outer(f[:size] * _faded(size), is_j).ravel()
        rate = np.outer(g[:size] * _faded(size), is_j).ravel()

        # Choose the Laguerre series. A wave of the frequency Ω at the time τ shows in the terms
        # near n = τ (b² + Ω²) / 2b, so b must not fall far below the fastest Ω. The second part of
        # `count` is twice that n, for the fastest wave at the end of the span.
        fastest = (slices.j + 2) * (RINGING + RINGING_PER_SPIN * abs(float(slices.a)))
        shift = DAMPING / span
        b = max(RATE * math.sqrt(size / span), fastest / 2)
        count = round(TERMS * math.sqrt(size * span) + span * (b * b + fastest**2) / b)

        equation = _wave_equation(slices, size, self.degrees)
        fields = _laguerre_terms(equation, field, rate, shift, b)
        terms, fast_norms = _at_infinity(islice(fields, count), size)
        fade = _faded(count)[: len(terms)]
        #: The size of the fast waves that fading the Laguerre series has removed.
        self.unresolved = float(max(fast_norms * (1 - fade)))

        # Sum the series once, at the Chebyshev points of each panel of √τ. In √τ, the last
        # Laguerre function has the wavenumber 2 √(2bn).
        panels = math.ceil(2 * math.sqrt(2 * b * len(terms) * span) / PANEL_PHASE)
        self._width = math.sqrt(span) / panels  # of a panel
        # √τ in units of the width, with a row for each point of a panel and a column for each panel
        places = (1 + _chebyshev_points(PANEL_POINTS)[:, None]) / 2 + np.arange(panels)
        times = (self._width * places.ravel()) ** 2
        values = _laguerre_sum(np.array(terms) * fade[:, None], 2 * b * times, (shift - b) * times)
        #: The largest modulus of the signal in each harmonic.
        self.peaks = abs(values).max(axis=0)
        #: Chebyshev coefficients of the signal, by order, panel and harmonic.
        self._series = _chebyshev_series(values.reshape(PANEL_POINTS, panels, -1))

    def at(self, times: Array) -> dict[float, Array]:
        """Evaluate the signal at some times, for each degree l."""
        _, panels, _ = self._series.shape
        place = np.sqrt(times) / self._width  # in panels
        # The two minima keep the very end of the span within the last panel.
        panel = np.minimum(place.astype(int), panels - 1)
        x = np.minimum(1, 2 * (place - panel) - 1)  # from -1 to 1 across the panel
        polynomials = np.cos(np.outer(np.arange(PANEL_POINTS), np.arccos(x)))  # T_k(x)
        # Sum over the order k, for each harmonic l and time t.
        values = np.einsum("kt,ktl->lt", polynomials, self._series[:, panel])
        return dict(zip(self.degrees, values, strict=True))
