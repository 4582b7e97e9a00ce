"""qnm, set up as its README recommends. Nothing is downloaded, and no cache on disk is read.

The README has users download precomputed sequences, which reach a = 0.9995. We build sequences of
that reach afresh, and give the continued fraction room to meet its default tolerance. The variant
"defaults" is what `modes_cache` does without the download: it stops at a = 0.99 and extrapolates.
A race also asks for the variant "splines", which only interpolates the sequence.
"""

import math
from functools import lru_cache
from typing import Any

import numpy
import qnm
from qnm.angular import C_and_sep_const_closest, M_matrix
from qnm.spinsequence import KerrSpinSeq

NAME = "qnm"
VERSION = qnm.__version__
DIGITS = 7  # its README gives 1.5e-8 as the tolerance of the root
CONVENTIONS = ["largest-real"]
COMPARISONS = ["defaults"]
TRUNCATION = "digits of tolerance"
#: Its README allows any labels, and any spin below 1.
DOMAIN = dict.fromkeys(["omega", "separation"], "s=-2..2 l=0..inf n=0..inf a=-inf..inf")

#: The last spin of qnm's own data, from its `build_package_default_cache`.
LAST_SPIN = 0.9995
#: Most terms of the continued fraction. Overtones near the imaginary axis need over qnm's 4000.
MOST_TERMS = 100_000
#: The angular matrix reaches this far beyond l + |c|. At l = 2 that is qnm's default size.
SPARE_ROWS = 18
#: The steps in which the angular eigenvalue is followed from c = 0.
STEPS = 50
#: The last spin of the shortest sequence that has enough points for qnm's splines.
SHORTEST = 0.05


@lru_cache(maxsize=64)
def _sequence(s: int, l: int, m: int, n: int, **settings: float) -> Any:
    """Have qnm follow a mode from a = 0. The result can be called at any spin."""
    sequence = KerrSpinSeq(s=s, l=l, m=m, n=n, **settings)
    sequence.do_find_sequence()
    return sequence


def _mode(s: int, l: int, m: int, n: int, a: float, variant: str | None, places: int) -> Any:
    """Return a mode's ω, A and mixing coefficients. Any `places` set qnm's two tolerances."""
    if a < 0:  # qnm takes a ≥ 0, and the mode at (m, a) equals that at (-m, -a)
        m = -m
    a = abs(a)
    if (abs(s), l, n) == (2, 2, 8):
        raise NotImplementedError("qnm starts each curve at a = 0, where n = 8 is no ordinary mode")
    if variant == "defaults":
        return _sequence(s, l, m, n)(a=a)
    settings: dict[str, float] = {"Nr_max": MOST_TERMS}
    if places:  # the fraction's tolerance is about a hundredth of the root's, as by default
        settings |= {"tol": 10.0**-places, "cf_tol": 10.0 ** -(places + 2)}
    try:
        sequence = _sequence(s, l, m, n, a_max=max(LAST_SPIN, a), **settings)
    except Exception:  # qnm may have failed only at a higher spin, so try again and stop at a
        sequence = _sequence(s, l, m, n, a_max=max(SHORTEST, a), **settings)
    return sequence(a=a, interp_only=variant == "splines")


def omega(
    s: int, l: int, m: int, n: int, a: float, variant: str | None, truncation: int = 0
) -> Any:
    frequency, _, _ = _mode(s, l, m, n, a, variant, truncation)
    return frequency


def separation(s: int, l: int, m: int, n: int, a: float, variant: str | None) -> Any:
    _, A, _ = _mode(s, l, m, n, a, variant, places=0)
    return A


def _followed(s: int, l: int, m: int, c: complex, l_max: int) -> complex:
    """Follow the eigenvalue that l names from c = 0, by its vector, for qnm to take as a guess.

    The nearest eigenvalue would not do: at a large c they come in close pairs.
    """
    l_min = max(abs(s), abs(m))
    vector = numpy.eye(l_max + 1 - l_min)[l - l_min]
    for step in range(1, STEPS + 1):
        values, vectors = numpy.linalg.eig(M_matrix(s, c * step / STEPS, m, l_max))
        nearest = abs(vector.conj() @ vectors).argmax()
        vector = vectors[:, nearest]
    return complex(values[nearest])


def mixing(s: int, l: int, m: int, c: complex, j: int) -> Any:
    """Return the coefficient of the spherical Y_j."""
    l_max = max(l, j) + SPARE_ROWS + math.ceil(abs(c))
    _, coefficients = C_and_sep_const_closest(_followed(s, l, m, c, l_max), s, c, m, l_max)
    return coefficients[j - max(abs(s), abs(m))]
