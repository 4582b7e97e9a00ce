"""A simulation's samples, checked and expanded in Chebyshev polynomials and spherical harmonics.

A field has the axes (time, radius, angle). Its expansion has (time, polynomial, harmonic). The
polynomials are in the radial variable σ of the slices, over the span of the samples.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import permutations
from typing import Any, TypeAlias

import numpy as np
from flint import acb
from numpy.polynomial.chebyshev import chebvander
from numpy.typing import NDArray

from ..errors import InputError
from ..numbers.exact import Exact
from ..problem.angular import Spheroid, position
from ..problem.slices import Slices
from ..witness import spherical

Array: TypeAlias = NDArray[Any]
#: The share of the radial points that may become polynomials. The rest may be aliased.
RESOLVED = 0.8
#: T_k is cos kθ, and the highest may turn by this phase across the widest gap in θ. N even points
#: then get 2√N polynomials. More would begin to fit the simulation's own error.
MOST_PHASE = 4
#: A fit takes functions only while its condition number is below this.
MOST_CONDITION = 10
#: More polynomials than this would have weights that leave nothing of a double.
MOST_POLYNOMIALS = 96
#: A sum needs a term, and four more to estimate its error.
FEWEST_RADII = 8
#: More harmonics than this carry nothing to the modes that a simulation resolves.
MOST_HARMONICS = 32
#: A grid reaches an end if it stops short by at most this share of its last spacing, as one of
#: cells' centres does; or by this share of the whole range, which is the rounding of a printed ρ.
SHORT_OF_SPACING, SHORT_OF_RANGE = 0.51, 1e-5
#: A grid may pass an end by this share of the range. Any further, it is likely in other units.
MOST_BEYOND = 0.25


def as_array(name: str, raw: object, dtype: type) -> Array:
    """Convert an argument to finite real or complex numbers."""
    try:
        array = np.asarray(raw, dtype=complex)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be a number or an array of numbers") from None
    if not array.size or not np.isfinite(array).all() or np.ma.is_masked(raw):
        raise InputError(f"{name} must hold finite numbers, with none missing")
    if dtype is float and array.imag.any():
        raise InputError(f"{name} must be real")
    return array.real if dtype is float else array


def _as_columns(axes: Mapping[str, Array], name: str, field: Array) -> list[Array]:
    """Give each sample of a field its coordinates.

    They may be given for each sample, as in a table; or as axes, of which those of one value may be
    left out. The field's axes may come in another order only if their lengths tell which.
    """
    if all(axis.shape == field.shape or axis.size == 1 for axis in axes.values()):
        return [np.broadcast_to(axis.squeeze(), field.shape) for axis in axes.values()]
    lengths = [axis.size for axis in axes.values()]
    shape = [length for length in field.shape if length > 1]
    long_axes = [k for k, length in enumerate(lengths) if length > 1]
    orders = [x for x in permutations(long_axes) if [lengths[k] for k in x] == shape]
    is_clear = len(orders) == 1 or tuple(long_axes) in orders
    if not is_clear:
        due = ", ".join(f"{key} ({axis.size})" for key, axis in axes.items())
        raise InputError(f"{name} has the shape {field.shape}, but its axes must be {due}")
    grids = np.meshgrid(*axes.values(), indexing="ij")
    single_axes = [k for k in range(len(lengths)) if k not in long_axes]
    return [grid.transpose(*orders[0], *single_axes) for grid in grids]


def on_grid(axes: Mapping[str, Array], name: str, field: Array) -> tuple[list[Array], Array]:
    """Sort a field onto rising axes. Refuse samples that repeat a point, or leave one out."""
    columns = _as_columns(axes, name, field)
    points, indices = zip(
        *(np.unique(x.ravel(), return_inverse=True) for x in columns), strict=True
    )
    shape = tuple(map(len, points))
    places = np.ravel_multi_index(indices, shape)
    filled, counts = np.unique(places, return_counts=True)

    def where(place: int) -> str:
        at = zip(axes, points, np.unravel_index(place, shape), strict=True)
        return ", ".join(f"{key} = {values[k]:.12g}" for key, values, k in at)

    if counts.max() > 1:
        raise InputError(f"{name} is given twice at {where(filled[counts.argmax()])}")
    if len(filled) < math.prod(shape):
        first_gap = int(np.searchsorted(filled - np.arange(len(filled)), 1))
        raise InputError(
            f"{name} is missing at {where(first_gap)}; every slice needs the same points"
        )
    return list(points), field.ravel()[places.argsort()].reshape(shape)


def check_reach(slices: Slices, rho: Array) -> None:
    """Refuse radii that do not run from null infinity to the horizon."""
    if len(rho) < FEWEST_RADII:
        raise InputError(f"a slice needs at least {FEWEST_RADII} values of rho, not {len(rho)}")
    horizon = 1 / (1 + math.sqrt(1 - slices.a**2))
    span = f"rho = 1/r runs from {rho[0]:.6g} to {rho[-1]:.6g}"
    hole = f"M = 1 and a = {float(slices.a)}"
    ends = f"null infinity is at 0, and the horizon of {hole} at {horizon:.6g}"
    if max(-rho[0], rho[-1] - horizon) > MOST_BEYOND * horizon:
        raise InputError(f"{span}, but {ends}; is it in other units?")
    gaps = {
        "null infinity": (rho[0], rho[1] - rho[0]),
        "the horizon": (horizon - rho[-1], rho[-1] - rho[-2]),
    }
    for end, (gap, spacing) in gaps.items():
        if gap > SHORT_OF_SPACING * spacing + SHORT_OF_RANGE * horizon:
            raise InputError(
                f"the data do not reach {end}: {span}, but {ends}. A mode's weight is largest at "
                "the two ends, so no part of the slice can be left out"
            )


def sigma_of(slices: Slices, rho: Array) -> Array:
    """Convert ρ = 1/r to σ, which is 2δ/r in the minimal gauge and 2δ/(r - r-) on the paper's."""
    delta = math.sqrt(1 - slices.a**2)
    if slices.is_minimal:
        return 2 * delta * rho
    return 2 * delta * rho / (1 - (1 - delta) * rho)


def _fit(functions: Array) -> Array:
    """Build the least-squares fit to as many of some columns as the points can tell apart."""
    triangle: Any = np.linalg.qr(functions / np.linalg.norm(functions, axis=0), mode="r")
    count = 1
    while count < len(triangle):
        if np.linalg.cond(triangle[: count + 1, : count + 1]) > MOST_CONDITION:
            break
        count += 1
    return np.linalg.pinv(functions[:, :count])


def radial_fit(sigma: Array) -> tuple[Array, Array]:
    """Build the matrix that takes samples at rising σ to Chebyshev coefficients.

    With it come the same polynomials, as rows that are orthonormal over the samples.
    """
    x = 2 * (sigma - sigma[0]) / (sigma[-1] - sigma[0]) - 1
    widest_gap = abs(np.diff(np.arccos(x.clip(-1, 1)))).max()
    count = int(min(RESOLVED * len(x), MOST_PHASE / widest_gap, MOST_POLYNOMIALS))
    to_polynomials = _fit(chebvander(x, count - 1))
    return to_polynomials, np.linalg.qr(chebvander(x, len(to_polynomials) - 1))[0].T.copy()


def spherical_harmonics(slices: Slices, degrees: Sequence[float], u: Array) -> Array:
    """Tabulate the harmonics Y_j of some degrees, with a row for each u."""
    columns = []
    for j in degrees:
        problem = Spheroid(slices.s, j, slices.m, Exact(Fraction(0)))
        only_j = [acb(0)] * position(slices.s, j, slices.m) + [acb(1)]
        columns.append(spherical.doubles_at(problem, only_j, u.tolist()))
    return np.real(columns).T


def angular_fit(slices: Slices, u: Array) -> tuple[list[float], Array]:
    """List the degrees j that samples at some u = cos θ resolve, with the matrix that fits them."""
    if abs(u).max() > 1:
        raise InputError(f"u = cos θ must lie from -1 to 1, and not at {u[abs(u).argmax()]:.6g}")
    lowest = max(abs(slices.s), abs(slices.m))
    degrees = [lowest + k for k in range(min(len(u), MOST_HARMONICS))]
    harmonics = spherical_harmonics(slices, degrees, u)
    matrix: Any = _fit(harmonics) if harmonics.any(axis=0).all() else []
    if len(matrix) < 3:
        raise InputError(
            f"these {len(u)} values of u cannot tell harmonics apart; give angles from pole to "
            "pole, or give each harmonic with its j"
        )
    return degrees[: len(matrix)], np.array(matrix)


@dataclass(frozen=True)
class Expansion:
    """The coefficients of Ψ, and perhaps of ∂τΨ, on each slice."""

    times: Array
    #: The least and the greatest σ, between which the polynomials lie.
    span: tuple[float, float]
    degrees: Sequence[float]
    field: Array
    rate: Array | None
    #: Whether the harmonics were fitted to angles, so that higher ones may be aliased into them.
    is_fitted: bool
    #: Ψ and any ∂τΨ at the radial points, by (time, radius, harmonic).
    samples: Sequence[Array]
    #: The polynomials at those points, made orthonormal; and their ρ.
    basis: Array
    rho: Array
