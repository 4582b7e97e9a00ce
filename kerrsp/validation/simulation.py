"""A small time-domain code, whose slices the tests of `Snapshot` project.

It collocates the second route's equation, and so shares no formula with the projection's weights.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.polynomial.chebyshev import chebfit, chebval
from numpy.polynomial.polynomial import polyval
from scipy.linalg import expm

from ..problem.slices import Slices
from ..witness.ringdown import generator


def simulated(
    *, s: float, m: float, a: Any, j: float, f: Sequence[complex], g: Sequence[complex] = (0,),
    slicing: str = "minimal", time: Sequence[float], xi: Any = None,
    size: int = 36, reach: int = 6, potential: float = 0,
) -> dict[str, Any]:  # fmt: skip
    """Evolve the polynomials f and g of `ringdown_amplitude`, and give the arguments of a Snapshot.

    The slices are at `size` Chebyshev points in ξ, or interpolated to the points `xi`. They keep
    `reach` harmonics on each side of j. `potential` × Ψ is a wrong term in ∂τ²Ψ.
    """
    slices = Slices(s, m, Fraction(str(a)), j, slicing == "minimal")
    degrees = slices.degrees(reach)
    balls, d_tau = generator(slices, size, degrees)
    half = len(d_tau) // 2
    d_tau[half:, :half] += potential * np.eye(half)
    points = np.array([complex(ball).real for ball in balls])
    delta = math.sqrt(1 - slices.a**2)

    def rho_at(xi: Any) -> Any:
        return (1 - xi) / (1 + delta - (1 - delta) * xi)

    variable = rho_at(points) if slices.is_minimal else points
    profiles = np.concatenate([polyval(variable, f), polyval(variable, g)])
    state = np.kron(profiles, np.array(degrees) == j)
    steps = np.round(np.diff([0, *time]), 12)
    propagators = {step: expm(step * d_tau) for step in set(steps)}
    states = []
    for step in steps:
        state = propagators[step] @ state
        states.append(state.reshape(2, size, len(degrees)))
    by_point = np.array(states).transpose(2, 0, 1, 3)  # (point, time, Ψ or ∂τΨ, harmonic)
    if xi is not None:
        series = chebfit(2 * points - 1, by_point.reshape(size, -1), size - 1)
        by_point = chebval(2 * xi - 1, series).T.reshape(len(xi), *by_point.shape[1:])
        points = xi
    psi, dpsi = by_point.transpose(2, 1, 0, 3)
    labels = {"s": s, "m": m, "a": a, "slicing": slicing}
    return {**labels, "time": time, "rho": rho_at(points), "j": degrees, "psi": psi, "dpsi": dpsi}
