"""The waveform of initial data to some digits of its size: evolutions, refined until they agree.

A level is an index into SIZES, the number of radial polynomials. The signal's size is its largest
modulus, and a span is the range of times that one evolution covers.
"""

import math
from collections.abc import Iterator, Sequence
from decimal import Decimal
from functools import cached_property
from itertools import pairwise

import numpy as np
from flint import acb, arb
from numpy.polynomial.chebyshev import chebtrim, chebval

from ...errors import AccuracyError, TooManyDigits
from ...numbers.evidence import note_estimate
from ...numbers.precision import widen
from ...problem.slices import Slices
from . import ringdown
from .evolution import Array, Evolution, Profile, spectrum, unresolved

#: One evolution spans the first of these times. Later times share a second, which costs more.
SPANS = 128, 1024
#: The radial polynomials of each refinement. The last takes about ten seconds.
SIZES = 48, 72, 108, 162, 243, 364, 546, 820, 1230
#: The first evolution has this many harmonics on each side of j.
FIRST_REACH = 14
#: A refinement counts only if its unresolved part is at most GAIN times that of the level before,
#: and at most the share MOST_UNRESOLVED of the data.
GAIN, MOST_UNRESOLVED = 0.9, 0.2
#: Two evolutions are compared at these offsets from a time, so that they cannot agree by chance.
NEARBY = np.array([0, -2, -1.1, -0.3, 0.2, 0.9, 2])
#: Their difference must be this many times smaller than the error that is allowed.
SAFETY = 10
#: The size of the signal is known once two evolutions agree on it to this share.
SIZE_TOLERANCE = 0.1
#: A wave is too faint to matter below this share of the signal's size.
FAINT = 1e-14
#: Rounding leaves about this share of the data in each of their Chebyshev coefficients.
NOISE = 1e-15
#: A feature that the samples miss may be this share of the data: no waveform has more digits.
UNSEEN = 1e-12


class Waveform:
    """The signal at null infinity of the data Ψ = f Y_j and ∂τΨ = g Y_j, with its evolutions."""

    def __init__(self, slices: Slices, f: Profile, g: Profile) -> None:
        self.slices = slices
        self._evolutions: dict[tuple[float, int], Evolution] = {}  # by span and level
        spectra = np.array([spectrum(slices, f), spectrum(slices, g)])
        # The data are divided by this scale, so that an evolution cannot overflow or underflow.
        self._scale = float(abs(spectra).sum())
        if not math.isfinite(self._scale):
            raise AccuracyError("the data are not finite, or are outside the range of doubles")
        is_above_noise = abs(spectra) > NOISE * abs(spectra).max()
        self._data = np.where(is_above_noise, spectra, 0) / (self._scale or 1)
        self._unresolved = [unresolved(self._data, size) for size in SIZES]  # by level

    @property
    def is_zero(self) -> bool:
        """Tell whether the data are 0 at every point that was sampled."""
        return not self._scale

    def check_seen(self, datum: int, points: Sequence[float], values: Sequence[complex]) -> None:
        """Refuse a feature of f (datum 0) or g (1) that fell between the samples of its series.

        `values` holds the datum at further `points`, which are values of t = (r - r+)/(r+ - r-).
        """
        series = self._data[datum] * self._scale
        offset = float(ringdown.offset(self.slices, self.slices.delta()).real)
        x = 2 * offset / (offset + np.array(points)) - 1  # Chebyshev's variable at each t
        missed = abs(chebval(x, chebtrim(series)) - values).max()
        # The series of a kink or a jump converges slowly, and may miss by about its upper half.
        tail = abs(series[len(series) // 2 :]).sum()
        if not missed <= SAFETY * tail + UNSEEN * self._scale:
            raise AccuracyError("the data are too narrow or too far out for an evolution to see")

    def _evolution(self, span: float, level: int) -> Evolution:
        """Compute and cache a level's evolution.

        On each side of j, it keeps one more harmonic than was visible at the level before.
        """
        if (span, level) not in self._evolutions:
            reach = FIRST_REACH
            if level > 0:
                before = self._evolution(span, level - 1)
                is_seen = before.peaks >= FAINT * before.peaks.max()
                seen = np.array(before.degrees)[is_seen]
                furthest_from_j = int(abs(seen - self.slices.j).max())
                reach = furthest_from_j // self.slices.step + 1
            f, g = self._data
            self._evolutions[span, level] = Evolution(self.slices, f, g, span, SIZES[level], reach)
        return self._evolutions[span, level]

    def _refinements(self, span: float, digits: int) -> Iterator[tuple[Evolution, Evolution]]:
        """Yield the (coarse, fine) evolutions of successive levels that are worth comparing.

        Two evolutions that miss the same wave would agree and both be wrong. So a pair is skipped
        unless the finer one resolves more.
        """

        def has_gained(before: float, after: float) -> bool:
            """Tell whether the unresolved part has shrunk, or is too small to matter."""
            far_below_digits = 10.0**-digits / SAFETY**3  # the allowed error, with a wide margin
            return after <= max(GAIN * before, FAINT, far_below_digits)

        most_unresolved = MOST_UNRESOLVED * np.linalg.norm(self._data)
        for level, (before, after) in enumerate(pairwise(self._unresolved)):
            # The finer one must resolve more of the data, and then more of the fast waves.
            if has_gained(before, after) and after <= most_unresolved:
                coarse = self._evolution(span, level)
                fine = self._evolution(span, level + 1)
                if has_gained(coarse.unresolved, fine.unresolved):
                    yield coarse, fine

    @cached_property
    def size(self) -> Decimal:
        """Find the largest modulus of the signal in the first span, to two figures."""
        if self.is_zero:
            return Decimal(0)
        for coarse, fine in self._refinements(SPANS[0], digits=1):
            peak = fine.peaks.max()
            if abs(peak - coarse.peaks.max()) <= SIZE_TOLERANCE * peak:
                return Decimal(f"{peak * self._scale:.1e}")
        raise AccuracyError(f"the data are too narrow or too far out for {SIZES[-1]} polynomials")

    def at(self, time: float, l: float, digits: int) -> acb:
        """Compute the signal's part along Y_l, to `digits` of its size."""
        note_estimate()
        if self.is_zero or not self.slices.reaches(l):
            return acb(0)
        span = next(span for span in SPANS if time <= span)
        size = float(self.size)
        times = np.clip(time + NEARBY, 0, span)  # the first is `time` itself
        best = math.inf  # the least relative error so far
        for coarse, fine in self._refinements(span, digits):
            before = coarse.at(times)
            after = fine.at(times)
            # Even two evolutions that agree exactly keep the data's rounding, NOISE.
            error = (_largest_change(before, after) + NOISE) * self._scale
            best = min(best, SAFETY * error / size)
            if best <= 10.0**-digits:
                signal = complex(after[l][0]) if l in after else 0  # 0 if too faint to be kept
                return widen(acb(signal) * self._scale, arb(error))
        raise _too_rough(time, best)


def _largest_change(before: dict[float, Array], after: dict[float, Array]) -> float:
    """Find the largest difference of two signals in any harmonic. A missing one counts as 0."""
    degrees = after | before  # the keys of both
    return max(np.abs(after.get(l, 0) - before.get(l, 0)).max() for l in degrees)


def _too_rough(time: float, error: float) -> TooManyDigits:
    """Build the refusal for a time at which the finest evolutions leave this relative error."""
    allowed = math.floor(-math.log10(error)) if error < 1 else 0
    return TooManyDigits(
        f"at the time {time:g}, the finest evolution gives only {allowed} digits of the signal's "
        "size; narrow data limit them while they pass, and so does the tail of s > 0",
        allowed,
    )
