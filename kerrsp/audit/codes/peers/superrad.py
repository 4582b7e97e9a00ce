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
    model, m, a = _MODEL, -m if a < 0 else m, abs(a)
    if n or l != m or not 1 <= m <= model.max_azi_num() or a > model.max_spin():
        raise NotImplementedError(
            f"superrad has n = 0, a prograde m = l ≤ {model.max_azi_num()} "
            f"and a ≤ {model.max_spin()}"
        )
    frequency = float(model.omega_real(m, mu, a, 0))  # for a cloud of no mass
    if not frequency < m * a / (2 + 2 * math.sqrt(1 - a * a)):
        raise NotImplementedError("superrad covers only the states that grow")
    return complex(frequency, float(model.omega_imag(m, mu, a)))


def growth_rate(l: int, m: int, n: int, a: float, mu: float, variant: str) -> Any:
    return bound_state(l, m, n, a, mu, variant).imag
