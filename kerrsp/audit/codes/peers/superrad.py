"""superrad's relativistic model of a scalar cloud. It states no accuracy, so it is measured."""

import math
from importlib.metadata import version
from typing import Any

from superrad.rel_sca_cloud import RelScalar

NAME = "superrad"
VERSION = version(NAME)
VARIANTS = ["relativistic"]
CLAIMED_ERRORS = {"relativistic": None}

_MODEL = RelScalar()


def bound_state(l: int, m: int, n: int, a: float, mu: float, variant: str) -> Any:
    """Return the complex ω of a growing bound state of a scalar field of mass `mu`."""
    if a < 0:  # superrad takes a ≥ 0, and the state at (m, a) equals that at (-m, -a)
        m = -m
    a = abs(a)
    most_m = _MODEL.max_azi_num()
    last_spin = _MODEL.max_spin()
    if n != 0 or l != m or not 1 <= m <= most_m or a > last_spin:
        raise NotImplementedError(
            f"superrad has n = 0, a prograde m = l ≤ {most_m} and a ≤ {last_spin}"
        )
    frequency = float(_MODEL.omega_real(m, mu, a, 0))  # the 0 is the cloud's own mass
    superradiant_bound = m * a / (2 + 2 * math.sqrt(1 - a * a))  # m Ω_H = m a / (2 r+)
    if not frequency < superradiant_bound:
        raise NotImplementedError("superrad covers only the states that grow")
    return complex(frequency, float(_MODEL.omega_imag(m, mu, a)))


def growth_rate(l: int, m: int, n: int, a: float, mu: float, variant: str) -> Any:
    return bound_state(l, m, n, a, mu, variant).imag
