"""Pulses in a slice, which a cut series would otherwise take for noise.

A mode's weight grows without bound towards null infinity, so a faint pulse may matter more than
all the rest of a slice. It is sought in the misfit of every series, from one polynomial to all.
"""

import math

import numpy as np

from .sampled import Array, Expansion

#: A misfit has a peak if its mean over three points is this many times its median there, or one
#: point is twice that. For Gaussian noise that is over five deviations.
PEAK_HEIGHT = 4
#: It must exceed this share of the field, below which it is rounding.
ROUNDING_FLOOR = 1e-14
#: A code's own error is often a train of waves. A peak is solitary if it is this many times as high
#: as the two ends, and as all but its own lobe and the one on each side.
SOLITARY = 2
#: A code's own error may also peak among this many points nearest to null infinity.
STENCIL = 4
#: A longer series may bend to a pulse without resolving it. So a solitary peak counts until the
#: misfit has fallen by this factor.
RESOLVING_FALL = 100
#: A pulse on at most SPIKE points does not show its height. One on NARROW points does, but on a
#: coarse grid its misfit has no peak. Both are found by a fit without those points.
SPIKE, NARROW = 2, 4
#: That fit must leave under this share of what a longer fit does, in squares; and so little that
#: noise would do as much with under the chance FALSE_ALARM.
MENDED, FALSE_ALARM = 0.01, 1e-10
#: This keeps a matrix regular where a fit cannot do without some point.
RIDGE = 1e-12
#: A harmonic's share in the modes of a degree l falls by about this times |a| for each step from l.
MIXING = 0.25


class _Misfits:
    """What the fits of 1, 2, … polynomials leave of one profile, by (fit, radial point)."""

    def __init__(self, rho: Array, basis: Array, profile: Array) -> None:
        """Fit a profile at the points `rho`. The rows of `basis` are the T_k, made orthonormal."""
        self._rho = rho
        self._basis = basis
        coefficients = basis @ profile
        rest = profile - coefficients @ basis
        rest -= (basis @ rest) @ basis  # the rounding of the fit itself
        terms = np.vstack([basis[1:] * coefficients[1:, None], rest])
        self._misfit = np.cumsum(terms[::-1], axis=0)[::-1]
        self._moduli = abs(self._misfit)
        self._floor = ROUNDING_FLOOR * abs(profile).max()
        #: Each fit's index, worst point, misfit there, and sum of squares, as columns.
        self._fits = np.arange(len(basis))[:, None]
        self._worst = self._moduli.argmax(axis=1, keepdims=True)
        self._top = self._moduli[self._fits, self._worst]
        self._squares = (self._moduli**2).sum(axis=1, keepdims=True)

    def _left_without(self, points: Array) -> Array:
        """Compute each fit's sum of squares without some points, given by (fit, choice, point).

        With the fit's projector H, leaving out points with the misfits m takes off m† (1 - H)⁻¹ m.
        """
        is_in_fit = np.tri(len(self._fits))  # by (fit, polynomial)
        basis = self._basis.T[points] * is_in_fit[:, None, None]
        projector = basis @ basis.swapaxes(-1, -2)
        complement = (1 + RIDGE) * np.eye(points.shape[-1]) - projector
        misfit = self._misfit[self._fits[..., None], points][..., None]
        taken_off = (misfit.conj() * np.linalg.solve(complement, misfit)).real.sum(axis=(2, 3))
        return self._squares - taken_off

    def _is_mended(self, left: Array, width: int) -> Array:
        """Tell of each fit whether the sum `left` without `width` points is too small for chance.

        As many more polynomials would mend the fit of a smooth field, so it must beat those too.
        """
        count, longest = len(self._rho), len(self._fits) - 1
        freedom = count - width - (self._fits + 1)
        # Without two points, Gaussian noise keeps under a share x with the chance x^(freedom/2).
        of_noise = self._squares * FALSE_ALARM ** (2 / np.maximum(freedom, 1))
        of_longer = self._squares[np.minimum(self._fits.ravel() + width, longest)]
        is_small = (left < of_noise) & (left < MENDED * of_longer)
        # With no longer fit at hand, only one with many points to spare can be trusted.
        is_trusted = (self._fits + width <= longest) | (self._fits < count // 2)
        return is_small & is_trusted & (freedom > 0) & (of_longer > self._floor**2)

    def _outliers(self, width: int, margin: int) -> Array:
        """Find for each fit the radius of `width` neighbours whose absence mends it, or give 0.

        Within `margin` points of an end, a steep field would pass for outliers.
        """
        first = max(margin, int(np.searchsorted(self._rho, 0, "right")))  # past any ghost points
        last = len(self._rho) - margin - width
        if first > last:
            return np.zeros_like(self._top)
        starts = (self._worst + np.arange(-width, 2)).clip(first, last)  # around the worst point
        left = self._left_without(starts[..., None] + np.arange(width))
        best = left.argmin(axis=1, keepdims=True)
        middle = starts[self._fits, best] + (width - 1) // 2
        return np.where(self._is_mended(left[self._fits, best], width), 1 / self._rho[middle], 0)

    def _peaks(self) -> Array:
        """Find the radius of each misfit's peak, or give 0. A tail peaks at null infinity."""
        last = len(self._rho) - 1
        around = self._moduli[self._fits, (self._worst + [-1, 0, 1]).clip(0, last)]
        height = np.maximum(around.mean(axis=1, keepdims=True), self._top / 2)
        noise = np.median(self._moduli, axis=1, keepdims=True)
        rho = self._rho[self._worst]
        is_inner = (self._worst > 0) & (self._worst < last) & (rho > 0)
        is_peak = is_inner & (height > np.maximum(self._floor, PEAK_HEIGHT * noise))
        return np.divide(1, rho, out=np.zeros_like(rho), where=is_peak)

    def _is_solitary(self) -> Array:
        """Tell of each misfit whether its worst point stands alone."""
        in_phase = (self._misfit * self._misfit[self._fits, self._worst].conj()).real > 0
        lobe = np.cumsum(np.diff(in_phase, prepend=False), axis=1)
        is_apart = abs(lobe - lobe[self._fits, self._worst]) > 1
        is_apart[:, [0, -1]] = True
        return self._top > SOLITARY * (self._moduli * is_apart).max(axis=1, keepdims=True)

    def pulses(self) -> Array:
        """List the radius of the pulse that each fit leaves out: 0 if none, infinite if a spike.

        A peak beyond the STENCIL counts for its own fit. A solitary or narrow pulse counts for each
        fit that does not resolve it, since in a shorter one the smooth field may hide it.
        """
        if self._outliers(SPIKE, margin=1).any():
            return np.full(len(self._fits), math.inf)
        peaks = self._peaks()
        sure = np.maximum(peaks * self._is_solitary(), self._outliers(NARROW, margin=STENCIL))
        is_unresolved = self._top < RESOLVING_FALL * self._top.T  # by (fit with the pulse, fit)
        own = peaks * (self._worst >= STENCIL)
        return np.maximum(own.ravel(), (sure * is_unresolved).max(axis=0))


class Pulses:
    """The pulses in each slice that can excite the modes of one degree l."""

    def __init__(self, data: Expansion, spin: float, l: float) -> None:
        self._data = data
        self._shares = (MIXING * abs(spin)) ** abs(np.array(data.degrees) - l)
        self._found: dict[int, Array] = {}

    def radii(self, index: int) -> Array:
        """List, for 1, 2, … polynomials, the radius of the farthest pulse that they leave out."""
        if index not in self._found:
            data = self._data
            profiles = [samples[index] @ self._shares for samples in data.samples]
            radii = [_Misfits(data.rho, data.basis, profile).pulses() for profile in profiles]
            self._found[index] = np.max(radii, axis=0)
        return self._found[index]
