"""One mode's amplitude from the expansion of a slice, or of a run of slices, with its error.

The amplitude at the time τ is Σ (F f + G g), over the coefficients f of Ψ and g of ∂τΨ. The weights
F and G grow with the degree k of the polynomial, so the terms fall until they meet the data's
noise, and then rise. The sum is cut there. docs/snapshots.md has the method.

Weights and coefficients have the axes (polynomial, harmonic).
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from flint import acb, acb_poly
from numpy.lib.stride_tricks import sliding_window_view
from numpy.polynomial.chebyshev import chebder, chebval, chebvander

from ..errors import AccuracyError
from ..maths.waves import ringdown
from ..numbers.precision import bits, working
from ..quantities.ringdown import AmplitudeInputs, excited
from .pulses import Pulses
from .sampled import MOST_POLYNOMIALS, Array, Expansion

#: The error of a cut is measured by this many terms around it.
TERMS_IN_A_ROW = 4
#: A coefficient is no noise if it is this many times the top ones.
CLEAR_OF_NOISE = 10
#: If the coefficients fall by less than this factor, the top ones may be the field, and all count.
LEAST_FALL = 100
#: A pulse's terms count up to this many times the degree at which they are in phase, since its
#: outer flank acts at a higher degree than its peak.
PULSE_REACH = 2
#: Those terms are taken this many times, since the top coefficients only stand in for the later
#: ones. The pulses of `tox -e snapshots` set it.
PULSE_MARGIN = 3
#: A double's rounding, as a share of the largest coefficient.
ROUNDING = 2e-16
#: The weights are computed to these digits, and DIGITS_PER_POLYNOMIAL more for what cancels between
#: the powers in each T_k. They are refused if they then have fewer than HELD_DIGITS.
WEIGHT_DIGITS, DIGITS_PER_POLYNOMIAL, HELD_DIGITS = 24, 0.9, 15
#: Without ∂τΨ, a window reaches one of these numbers of slices to each side, or as far as it can.
WINDOW_REACHES = 2, 3, 5, 8, 12, 18
#: A window has the shape sin^POWER. One with the lower CHECK_POWER measures its error, and so do
#: those that lack its first or its last slice.
POWER, CHECK_POWER = 6, 4
#: The best of many windows may agree with those three by luck, so the gap is taken this many times:
#: with even steps in time, and with steps that differ by over the share UNEVEN. The simulations of
#: `tox -e snapshots` set both.
EVEN_MARGIN, UNEVEN_MARGIN, UNEVEN = 2, 16, 0.01
#: At most this many slices are the centre of a window, since neighbours tell nothing new.
MOST_CENTRES = 60
#: Slices are skipped where they are so dense that the longest window would be shorter than about
#: twice this in τ, since a short one magnifies noise.
SHORTEST_WINDOW = 2


class Weights(NamedTuple):
    """A mode's ω, and its weights for the given harmonics followed by their missing neighbours."""

    omega: complex
    on_field: Array
    on_rate: Array


class Estimate(NamedTuple):
    """An amplitude referred to τ = 0 and its absolute error, from the slices around a time."""

    time: float
    amplitude: complex
    error: float
    #: The least error of any cut, if all that it leaves out were noise.
    noise: float


def _chebyshev(span: tuple[float, float], count: int) -> Iterator[acb_poly]:
    """Yield T_0, T_1, … over a span of σ, as polynomials in σ."""
    low, high = map(acb, span)
    x = acb_poly([-(high + low) / (high - low), 2 / (high - low)])
    previous, current = x, acb_poly([1])  # T_(-1) = T_1
    for _ in range(count):
        yield current
        previous, current = current, 2 * x * current - previous


def weights(
    x: AmplitudeInputs, span: tuple[float, float], count: int, degrees: Sequence[float]
) -> Weights:
    """Compute the amplitudes of the data T_k Y_j in Arb, and round them to doubles."""
    digits = WEIGHT_DIGITS + math.ceil(DIGITS_PER_POLYNOMIAL * count)
    for attempt_digits in (digits, 2 * digits, 4 * digits):
        with working(bits(attempt_digits)):
            mode = excited(x, x.solved(attempt_digits))
            polynomials = list(_chebyshev(span, count))
            radial = ringdown.radial_products(x.slices, mode.op, mode.separation, polynomials)
            on_field, on_rate = [], []
            for j in degrees:
                overlaps = mode.overlap(j) * mode.residue, mode.overlap(j, power=2) * mode.residue
                pairs = [ringdown.weights(mode.op, j, overlaps, each) for each in radial]
                on_field.append([of_field for of_field, _ in pairs])
                on_rate.append([of_rate for _, of_rate in pairs])
            balls = np.array([on_field, on_rate], dtype=object).transpose(0, 2, 1)
            radii = np.vectorize(lambda ball: float(ball.rad()))(balls)
            values = balls.astype(complex)
            # Far harmonics have tiny weights, so a polynomial's errors count against its largest.
            sizes = abs(values).max(axis=(0, 2))
            if np.all(radii.max(axis=(0, 2)) <= 10.0**-HELD_DIGITS * sizes):
                return Weights(complex(mode.op.omega), *values)
    raise AccuracyError("the weights of this mode cannot be computed")


def _envelope(coefficients: Array) -> Array:
    """Bound each coefficient by the largest from its degree on, so that none is small by chance."""
    from_the_top = np.maximum.accumulate(abs(coefficients[::-1]), axis=0)
    return np.maximum(from_the_top[::-1], ROUNDING * from_the_top.max())


class ModeOnSlices:
    """The projection of an expansion on one mode."""

    def __init__(self, x: AmplitudeInputs, data: Expansion, pulses: Pulses) -> None:
        self._data = data
        given = list(data.degrees)
        lowest = max(abs(x.s), abs(x.m))
        nearby = {j + step for j in (*given, x.l) for step in range(-2, 3)}
        missing = sorted(j for j in nearby - set(given) if j >= lowest)
        if not x.a:  # without spin, the mode has its own harmonic alone
            missing = [j for j in missing if j == x.l]
        #: For each missing harmonic, the place of the nearest one that is given.
        self._nearest = [int(np.argmin(abs(np.array(given) - j))) for j in missing]
        _, count, width = data.field.shape
        self.omega, on_field, on_rate = weights(x, data.span, count, given + missing)
        self._given = on_field[:, :width], on_rate[:, :width]
        self._missing = on_field[:, width:], on_rate[:, width:]
        self._inputs = x
        self._pulses = pulses

    @cached_property
    def _far_moduli(self) -> tuple[Array, Array]:
        """Compute the weights' moduli up to the highest degree, at which a pulse may act."""
        data = self._data
        _, on_field, on_rate = weights(self._inputs, data.span, MOST_POLYNOMIALS, data.degrees)
        return abs(on_field), abs(on_rate)

    def _terms(self, field: Array, rate: Array) -> Array:
        """List each polynomial's term of the amplitude."""
        on_field, on_rate = self._given
        return (on_field * field + on_rate * rate).sum(axis=1)

    def _angular_error(self, field: Array, rate: Array, cut: int, is_initial: bool) -> float:
        """Estimate what the harmonics that the data lack would add to a sum of `cut` terms.

        Each is taken to be as large as the nearest that they have, but initial data are whole as
        they are given. If angles were fitted, any harmonic may be off by as much as the last two.
        """
        error = 0.0
        if self._data.is_fitted or not is_initial:
            on_field, on_rate = self._missing
            terms = on_field * field[:, self._nearest] + on_rate * rate[:, self._nearest]
            error += abs(terms[:cut].sum(axis=0)).sum()
        if self._data.is_fitted:
            on_field, on_rate = self._given
            aliased = on_field[:cut].T @ field[:cut, -2:] + on_rate[:cut].T @ rate[:cut, -2:]
            error += abs(aliased).sum()
        return error

    def _left_out(self, field: Array, rate: Array, cut: int, pulse_radius: float) -> float:
        """Add up the moduli of the terms beyond a cut that are not noise.

        `field` and `rate` bound the coefficients. Those of a narrow pulse are level, as those of
        noise are. But a mode's weight turns as exp(2iωr), so a pulse at the radius r is in phase
        with the T_k of k = 2|ω| √(r³/r+), and its terms count as far as that. With no pulse, r = 0.
        """
        sizes = (field + rate).max(axis=1)
        top = sizes[-TERMS_IN_A_ROW]
        clear = int(np.count_nonzero(sizes > CLEAR_OF_NOISE * top))
        if sizes[0] < LEAST_FALL * top:
            clear = len(sizes)
        horizon = 1 + math.sqrt(1 - self._inputs.a**2)
        in_phase = 2 * abs(self.omega) * math.sqrt(pulse_radius**3 / horizon)
        if in_phase > MOST_POLYNOMIALS:
            return math.inf
        end = min(max(clear, math.ceil(PULSE_REACH * in_phase)), MOST_POLYNOMIALS)
        if end <= cut:
            return 0
        on_field, on_rate = self._far_moduli if end > len(field) else map(abs, self._given)
        degrees = np.arange(cut, end)
        known = np.minimum(degrees, len(field) - TERMS_IN_A_ROW)  # the top ones stand for the rest
        bounds = on_field[degrees] * field[known] + on_rate[degrees] * rate[known]
        return float(bounds.sum()) * (PULSE_MARGIN if pulse_radius else 1)

    def _cut(self, field: Array, rate: Array, slices: Sequence[int]) -> tuple[int, float, float]:
        """Choose how many terms to add. Estimate the error of that sum, and the noise's alone.

        Each run of TERMS_IN_A_ROW terms offers a cut, after its smallest term. It must answer for
        any pulse that it leaves out of the `slices` that the coefficients come from.
        """
        on_field, on_rate = map(abs, self._given)
        field_bounds, rate_bounds = _envelope(field), _envelope(rate)
        bounds = (on_field * field_bounds + on_rate * rate_bounds).sum(axis=1)
        runs = sliding_window_view(bounds, TERMS_IN_A_ROW)
        last_terms = np.arange(len(runs)) + runs.argmin(axis=1)
        # Noise is in the terms before a cut too, and the top coefficients measure it.
        noise = on_field * field_bounds[-TERMS_IN_A_ROW] + on_rate * rate_bounds[-TERMS_IN_A_ROW]
        noise_so_far = np.sqrt(np.cumsum((noise**2).sum(axis=1)))
        errors = runs.sum(axis=1) + noise_so_far[last_terms]
        sums = np.cumsum(self._terms(field, rate))[last_terms]
        # A faint feature may show only in later terms. A later sum then differs by more than its
        # own error, and the earlier one must answer for that.
        beyond_later = np.triu(abs(sums[:, None] - sums) - errors)
        errors = np.maximum(errors, beyond_later.max(axis=1))
        pulses = np.max([self._pulses.radii(index) for index in slices], axis=0)
        best_cut, least_error = len(bounds), math.inf
        for k in errors.argsort(kind="stable"):
            if errors[k] >= least_error:
                break
            cut = int(last_terms[k]) + 1
            left_out = self._left_out(field_bounds, rate_bounds, cut, pulses[cut - 1])
            error = max(errors[k], left_out)
            if error < least_error:
                best_cut, least_error = cut, float(error)
        return best_cut, least_error, float(errors.min())

    def _of_slice(self, index: int) -> Estimate:
        """Project one slice that has ∂τΨ."""
        assert self._data.rate is not None
        time = float(self._data.times[index])
        field, rate = self._data.field[index], self._data.rate[index]
        cut, error, noise = self._cut(field, rate, [index])
        error += self._angular_error(field, rate, cut, is_initial=time == 0)
        return self._referred(time, self._terms(field, rate)[:cut].sum(), error, noise)

    def _referred(self, time: float, amplitude: complex, error: float, noise: float) -> Estimate:
        """Refer the amplitude at some time to τ = 0. One that overflows has no digit."""
        with np.errstate(all="ignore"):
            phase = np.exp(1j * self.omega * time)
            growth = abs(phase)
            referred = Estimate(time, complex(amplitude * phase), error * growth, noise * growth)
        return referred if math.isfinite(referred.noise) else Estimate(time, 0, math.inf, math.inf)

    def _averaged(self, window: range, power: int, middle: float) -> tuple[Array, Array]:
        """Average Ψ and ∂τΨ over a window w, each times exp(iω(τ - middle)).

        ∂τΨ is integrated by parts, which puts -(w' + iωw) on Ψ.
        """
        times = self._data.times[window]
        half = (times[-1] - times[0]) / 2
        x = (times - times[0]) / half - 1
        angle = math.pi * (x + 1) / 2
        steps = np.gradient(times)
        w = np.sin(angle) ** power * steps
        slope = power * np.sin(angle) ** (power - 1) * np.cos(angle) * math.pi / (2 * half) * steps
        # The sum integrates by parts exactly only on a fine, even grid. Amend w' by the least that
        # makes it exact for polynomials of low degree.
        count = len(x) // 2 + 2
        derivatives = chebval(x, chebder(np.eye(count))) / half
        polynomials = chebvander(x, count - 1).T
        defect = polynomials @ slope + derivatives @ w
        slope = slope - np.linalg.lstsq(polynomials, defect, rcond=None)[0]
        phase = np.exp(1j * self.omega * (times - middle)) / w.sum()
        field = self._data.field[window]
        on_rate = -(slope + 1j * self.omega * w) * phase
        return np.tensordot(w * phase, field, 1), np.tensordot(on_rate, field, 1)

    def _of_window(self, window: range) -> Estimate:
        """Project a run of slices that lack ∂τΨ."""
        middle = float(self._data.times[window[len(window) // 2]])
        field, rate = self._averaged(window, POWER, middle)
        cut, error, noise = self._cut(field, rate, [window[1], window[len(window) // 2]])
        error += self._angular_error(field, rate, cut, is_initial=False)
        amplitude = self._terms(field, rate)[:cut].sum()
        gaps = []
        for other in (window, CHECK_POWER), (window[1:], POWER), (window[:-1], POWER):
            gaps.append(abs(self._terms(*self._averaged(*other, middle))[:cut].sum() - amplitude))
        steps = np.diff(self._data.times[window])
        margin = UNEVEN_MARGIN if np.ptp(steps) > UNEVEN * steps.max() else EVEN_MARGIN
        of_window = margin * max(gaps)
        return self._referred(middle, amplitude, error + of_window, noise + of_window)

    def _windows(self, centre: int) -> Iterator[range]:
        """Yield the windows around one slice. Of a dense run they take every few slices."""
        times = self._data.times
        room = min(centre, len(times) - 1 - centre)
        nearby = np.sum(abs(times - times[centre]) <= SHORTEST_WINDOW / 2)
        stride = max(1, min(nearby, 2 * room) // WINDOW_REACHES[-1])
        for reach in sorted({min(reach, room // stride) for reach in WINDOW_REACHES}):
            if reach >= WINDOW_REACHES[0]:
                yield range(centre - reach * stride, centre + reach * stride + 1, stride)

    def series(self) -> list[Estimate]:
        """Estimate the amplitude on each slice; or without ∂τΨ, by the best window around it."""
        count = len(self._data.times)
        if self._data.rate is not None:
            return [self._of_slice(index) for index in range(count)]
        least = WINDOW_REACHES[0]
        # Of a long run, the early slices give the most digits, so the centres crowd there.
        shares = np.linspace(0, 1, MOST_CENTRES) ** 2
        centres: Any = range(least, count - least)
        if len(centres) > MOST_CENTRES:
            centres = np.unique(np.round(least + shares * (len(centres) - 1)).astype(int))
        series = []
        for centre in centres:
            estimates = map(self._of_window, self._windows(centre))
            series.append(min(estimates, key=lambda estimate: estimate.error))
        return series
