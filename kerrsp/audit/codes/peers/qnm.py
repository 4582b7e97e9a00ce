"""qnm, set up as its README recommends. Nothing is downloaded, and no cache on disk is read.

The README has users download precomputed sequences, which reach a = 0.9995. We build sequences of
that reach afresh, and give the continued fraction room to meet its default tolerance. The variant
"defaults" is what `modes_cache` does without the download: it stops at a = 0.99 and extrapolates.
"""

from functools import lru_cache
from typing import Any

import qnm
from qnm.angular import C_and_sep_const_closest, swsphericalh_A
from qnm.spinsequence import KerrSpinSeq

NAME = "qnm"
VERSION = qnm.__version__
DIGITS = 7  # its README gives 1.5e-8 as the tolerance of the root
CONVENTIONS = ["largest-real"]
COMPARISONS = ["defaults"]
#: Its README allows any labels, and any spin below 1.
DOMAIN = dict.fromkeys(["omega", "separation"], "s=-2..2 l=0..inf n=0..inf a=-inf..inf")

#: The last spin of qnm's own data, from its `build_package_default_cache`.
LAST_SPIN = 0.9995
#: Most terms of the continued fraction. Overtones near the imaginary axis need over qnm's 4000.
MOST_TERMS = 100_000
#: The default size of qnm's angular matrix.
L_MAX = 20
#: The steps in which the angular eigenvalue is followed from c = 0, as qnm's own sequences do.
STEPS = 50
#: The last spin of the shortest sequence that has enough points for qnm's splines.
SHORTEST = 0.05


@lru_cache(maxsize=64)
def _sequence(s: int, l: int, m: int, n: int, **settings: float) -> Any:
    """Have qnm follow a mode from a = 0. The result can be called at any spin."""
    sequence = KerrSpinSeq(s=s, l=l, m=m, n=n, **settings)
    sequence.do_find_sequence()
    return sequence


def _mode(s: int, l: int, m: int, n: int, a: float, variant: str | None) -> Any:
    """Return a mode's ω, A and mixing coefficients, by qnm's "defaults" or else by our set-up."""
    if a < 0:  # qnm takes a ≥ 0, and the mode at (m, a) equals that at (-m, -a)
        m = -m
    a = abs(a)
    if (abs(s), l, n) == (2, 2, 8):
        raise NotImplementedError("qnm starts each curve at a = 0, where n = 8 is no ordinary mode")
    if variant == "defaults":
        return _sequence(s, l, m, n)(a=a)
    try:
        sequence = _sequence(s, l, m, n, a_max=max(LAST_SPIN, a), Nr_max=MOST_TERMS)
    except Exception:  # qnm may have failed only at a higher spin, so try again and stop at a
        sequence = _sequence(s, l, m, n, a_max=max(SHORTEST, a), Nr_max=MOST_TERMS)
    return sequence(a=a)


def omega(s: int, l: int, m: int, n: int, a: float, variant: str | None) -> Any:
    frequency, _, _ = _mode(s, l, m, n, a, variant)
    return frequency


def separation(s: int, l: int, m: int, n: int, a: float, variant: str | None) -> Any:
    _, A, _ = _mode(s, l, m, n, a, variant)
    return A


def mixing(s: int, l: int, m: int, c: complex, j: int) -> Any:
    """Follow the eigenvalue A from c = 0 to c; return the coefficient of the spherical Y_j."""
    A = swsphericalh_A(s, l, m)  # at c = 0
    l_max = max(L_MAX, l + L_MAX // 2, j)  # the matrix must reach well beyond l, and include j
    for step in range(1, STEPS + 1):
        A, coefficients = C_and_sep_const_closest(A, s, c * step / STEPS, m, l_max)
    l_min = max(abs(s), abs(m))
    return coefficients[j - l_min]
