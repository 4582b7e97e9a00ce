"""The frequencies and separation constants of many modes."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..errors import TrackingError
from ..modes.seeds.curves import FIRST_STEP, LAST_DAMPED_SPIN, schwarzschild
from ..problem.labels import special_overtone
from .curves import on_curve
from .lines import smooth
from .points import Cut, groups, names_a_harmonic
from .wides import Array, Wides

#: A curve that needs more nodes is being shaken by other modes near a = 1. Arb steps over that.
MOST_NODES = 600


@dataclass(eq=False)
class _Curve:
    """The nodes of a curve so far, and its next step. They do not depend on the spins asked for."""

    mode: tuple[float, ...]
    nodes: Array
    step: float


@lru_cache(maxsize=8192)  # a curve takes about 4 kB
def _curve(s: float, l: float, m: float, n: float) -> _Curve | None:
    """Start a curve at a = 0, for s ≤ 0. Return None if it has no ordinary start there."""
    if n == special_overtone(s, l):
        return None
    try:
        start = schwarzschild(s, l, int(n))
    except TrackingError:
        return None
    nodes = np.array([[0, start, (l - s) * (l + s + 1)]])
    return _Curve((s, l, m, n), nodes, FIRST_STEP / (1 + abs(m)))


@lru_cache(maxsize=32)  # ω, A and each C_j are asked for separately, at the same nodes
def _on_curve(curve: _Curve, spins: bytes, cut: Cut) -> Array:
    """Solve at some spins a ≥ 0, given as the bytes of their `Wides`. Give the parts of ω and A."""
    parts = np.frombuffer(spins, complex).reshape(-1, 3).copy()
    nodes = np.empty((MOST_NODES, 3), complex)
    count = len(curve.nodes)
    nodes[:count] = curve.nodes
    out = Wides.blank(2, len(parts))
    count, step = on_curve(curve.mode, nodes, count, curve.step, parts, *cut, out)
    curve.nodes, curve.step = nodes[:count].copy(), step
    return out


def solved(cut: Cut, s: Array, l: Array, m: Array, n: Array, a: Wides) -> tuple[Wides, Wides]:
    """Solve for ω and A at each row, on the curve that its labels name."""
    # The mode at (m, -a) is the mode at (-m, a). ω is that of -s, and A(s) = A(-s) - 2s.
    sign = np.where(a.hi.real < 0, -1.0, 1.0)
    labels = np.stack([-abs(s), l, m * sign, n], axis=1)
    spins = a * sign
    omega, separation = Wides.unknown(len(a)), Wides.unknown(len(a))
    is_served = names_a_harmonic(s, l, m) & (spins.hi.real < LAST_DAMPED_SPIN)
    for rows in groups(*labels.T):
        rows = rows[is_served[rows]]
        curve = _curve(*labels[rows[0]].tolist()) if rows.size else None
        if curve is None:
            continue
        out = _on_curve(curve, spins[rows].parts.tobytes(), cut)
        omega[rows], separation[rows] = Wides(out[0]), Wides(out[1])
    return omega, separation - (s + abs(s))


@smooth("a")
def omega(cut: Cut, *, s: Array, l: Array, m: Array, n: Array, a: Wides) -> Wides:
    """Compute ω."""
    frequency, _ = solved(cut, s, l, m, n, a)
    return frequency


@smooth("a")
def separation(cut: Cut, *, s: Array, l: Array, m: Array, n: Array, a: Wides) -> Wides:
    """Compute A, but not at a = 0, where Arb prints it as the exact integer that it is."""
    _, constant = solved(cut, s, l, m, n, a)
    return constant.only(a.hi != 0)
