"""The eigenvalues, harmonics and mixing coefficients of many angular problems.

Each is given by c, or by the n and a of a mode. c = 0 is left to Arb, where results are exact.
"""

import math
from fractions import Fraction
from typing import Any

import numpy as np

from . import modes, spheroid
from .lines import smooth
from .points import Cut, groups, in_order, names_a_harmonic
from .wides import Array, Wides

#: A mode's A is on the curve that its l names if the two agree to this share. Two eigenvalues may
#: be far closer than that, but only at a |Re c| beyond MODE_REACH, which is left to Arb.
SAME_EIGENVALUE, MODE_REACH = 1e-11, 7


def solutions(
    cut: Cut, wanted: int, s: Array, l: Array, m: Array, c: Wides, j: Any = None, u: Any = 0
) -> list[Wides]:
    """Run `spheroid.solutions` on the rows whose labels are valid."""
    j = l if j is None else j
    is_served = names_a_harmonic(s, l, m) & names_a_harmonic(s, j, m) & np.isfinite(c.hi)
    rows = in_order(s, l, m, j, c)
    rows = rows[is_served[rows]]
    labels = np.stack([s, l, m, j], axis=1)[rows]
    heights = (u + 0 * c)[rows]
    out = Wides.blank(3, len(rows))
    spheroid.solutions(wanted, labels, c[rows].parts, heights.parts, *cut, out)
    results = [Wides.unknown(len(c)) for _ in out]
    for result, parts in zip(results, out, strict=True):
        result[rows] = Wides(parts)
    return results


def eigenvalue(cut: Cut, s: Array, l: Array, m: Array, c: Wides) -> Wides:
    """Compute A, to the cut's decimal places."""
    return solutions(cut, spheroid.EIGENVALUE, s, l, m, c)[0]


def _of_problem(cut: Cut, wanted: int, x: dict[str, Any], **more: Any) -> list[Wides]:
    """Solve problems that are given by c, or by a mode whose A is on the curve of its own l."""
    s, l, m = x["s"], x["l"], x["m"]
    if "c" in x:
        return solutions(cut, wanted, s, l, m, x["c"].only(x["c"].hi != 0), **more)
    omega, separation = modes.solved(cut, s, l, m, x["n"], x["a"])
    c = x["a"] * omega
    c = c.only((c.hi != 0) & (abs(c.hi.real) < MODE_REACH))
    results = solutions(cut, wanted, s, l, m, c, **more)
    is_same = abs((results[0] - separation).hi) < SAME_EIGENVALUE * (1 + abs(separation.hi))
    return [result.only(is_same) for result in results]


@smooth("c", "a")
def spheroidal_eigenvalue(cut: Cut, **x: Any) -> Wides:
    """Compute A."""
    value, *_ = _of_problem(cut, spheroid.EIGENVALUE, x)
    return value


def normalised(s: Array, m: Array, results: list[Wides]) -> tuple[Wides, Wides, Wides]:
    """Turn a harmonic's `solutions` into A, and the core of S and its slope.

    S is its core times (1 - u)^(α/2) (1 + u)^(β/2), with α = |m + s| and β = |m - s|.
    """
    value, polynomial, slope = results
    # The first spherical harmonic's core is the constant that gives it a unit norm.
    squared = Wides.unknown(len(value))
    alphas, betas = abs(m + s), abs(m - s)
    for rows in groups(alphas, betas):
        alpha, beta = int(alphas[rows[0]]), int(betas[rows[0]])
        top = (alpha + beta + 1) * math.comb(alpha + beta, alpha)
        squared[rows] = Wides.of_exact([Fraction(top, 2 ** (alpha + beta + 1))])
    norm = squared.sqrt()
    return value, polynomial * norm, slope * norm


def _harmonic(cut: Cut, x: dict[str, Any], order: int) -> Wides:
    """Compute S for order 0, or dS/du for order 1, at u or at θ."""
    if "u" in x:
        north, south = 1 - x["u"], 1 + x["u"]
    else:
        half_turn = (x["theta"] * 0.5j).exp()
        north, south = 2 * half_turn.imag**2, 2 * half_turn.real**2
    alpha, beta = abs(x["m"] + x["s"]), abs(x["m"] - x["s"])
    results = _of_problem(cut, spheroid.HARMONIC, x, u=(south - north) / 2)
    _, value, slope = normalised(x["s"], x["m"], results)
    if order:
        rate = (beta / south - alpha / north) / 2  # of the powers of 1 ± u
        value = slope + rate * value
    for distance, power in ((north, alpha), (south, beta)):
        value[power > 0] = (value * distance ** (power / 2))[power > 0]
    return value


@smooth("c")  # along a mode, the l whose sign it takes could change twice between two nodes
def spheroidal_harmonic(cut: Cut, **x: Any) -> Wides:
    """Compute S."""
    return _harmonic(cut, x, order=0)


@smooth("c")
def spheroidal_harmonic_derivative(cut: Cut, **x: Any) -> Wides:
    """Compute dS/du."""
    return _harmonic(cut, x, order=1)


def _fall(x: dict[str, Any]) -> Any:
    """Compute the power of a with which a mode's C_j vanishes at a = 0."""
    return abs(x["a"]) ** abs(x["j"] - x["l"]) if "a" in x else 1


@smooth("a")  # along a real c, the rule C_l > 0 could flip the sign twice between two nodes
def _mixing_over_fall(cut: Cut, **x: Any) -> Wides:
    _, coefficient, *_ = _of_problem(cut, spheroid.MIXING, x, j=x["j"])
    return Wides.of(coefficient / _fall(x))


def mixing(cut: Cut, **x: Any) -> Wides:
    """Compute C_j."""
    return Wides.of(_mixing_over_fall(cut, **x) * _fall(x))
