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
_SPIN = _MODEL.max_spin()
#: Its README has the growing states with n = 0 and a prograde m = l of 1 or 2, up to that spin.
_PROGRADE = [
    f"l={l} m={sign * l} n=0 a=0..{sign * _SPIN}"
    for l in range(1, _MODEL.max_azi_num() + 1)
    for sign in (1, -1)
]
DOMAIN = dict.fromkeys(["bound_state", "growth_rate"], _PROGRADE)


def bound_state(l: int, m: int, n: int, a: float, mu: float, variant: str) -> Any:
    """Return the complex ω of a growing bound state of a scalar field of mass `mu`."""
    m = abs(m)  # superrad takes a ≥ 0, and the state at (m, a) equals that at (-m, -a)
    a = abs(a)
    frequency = float(_MODEL.omega_real(m, mu, a, 0))  # the 0 is the cloud's own mass
    superradiant_bound = m * a / (2 + 2 * math.sqrt(1 - a * a))  # m Ω_H = m a / (2 r+)
    if not frequency < superradiant_bound:
        raise NotImplementedError("superrad covers only the states that grow")
    return complex(frequency, float(_MODEL.omega_imag(m, mu, a)))


def growth_rate(l: int, m: int, n: int, a: float, mu: float, variant: str) -> Any:
    return bound_state(l, m, n, a, mu, variant).imag
