"""The six total fluxes of an orbit, from one sum over its modes. It is never a proof.

A line is the modes of one (l, m, k), along n, and a shell is all the lines of one l. A shell's
leading line is its largest, taken to have m ≈ l x and k = l - |m|. A flux's share is its size over
that of its total. The six fluxes are those of E, Lz and Q, at infinity and then at the horizon.

The sum keeps an estimate of each thing that it lacks: the modes beyond either end of a line, the
neighbours of a line, and the error of a mode in doubles. Each round computes the largest of these.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from flint import acb, arb

from ...errors import AccuracyError
from ...numbers.evidence import note_estimate
from ...numbers.precision import bits, widen, working
from ...numerics.shells import too_slow
from ...numerics.task_map import spread
from ...problem.orbit import MOST_DIGITS, Orbit
from ...progress import progress
from ..waves.batches import Array
from . import doubles, lines
from .lines import MOST_L, MOST_N, Harmonics, Labels

#: in_balls(orbit, (l, m, k, n), sizes, digits, s) gives a mode's fluxes, to `digits` of `sizes`.
InBalls = Callable[[Orbit, Sequence[int], Sequence[float], int, int], list[arb]]
#: A line, and a range of n in it.
Block = tuple[Harmonics, range]

#: What is left out, and the errors of the modes, must each lie this many digits below the last one.
GUARD = 1.3
#: A total whose terms cancel counts as this share of the sum of their moduli.
LEAST_SHARE = 0.1
#: A mode in balls gets this many digits more than the total needs of it, since there are many.
MODE_GUARD = 3
#: An error below this would be lost in the underflow of a squared amplitude.
LEAST_ERROR = 1e-240
#: The leading lines are sampled at this many n, and at values of l in this ratio.
PROBE_MODES, PROBE_SPACING = 12, 0.75
#: A whole shell in l may be this many times its leading line; for an inclined orbit, l times more.
PROBE_SAFETY = 3
#: With more nodes for each mode than this, a sum would take days.
MOST_NODES = 500_000
#: A task reports this in place of an infinite error, which JSON cannot hold.
LOST = 1e100
#: A line reaches past its peak in n, by up to about this factor.
PAST_PEAK = 1.5
#: The digits that a refusal allows are this many fewer than estimated, so that they can be had.
ALLOWED_MARGIN = 0.5
#: Balls are added with this many digits more than the total needs.
SPARE_DIGITS = 20
#: What a line may lack: its neighbouring lines, and its modes at lower and at higher n.
NEIGHBOURS, BELOW, ABOVE = range(3)


class _Modes(NamedTuple):
    """All the modes of a sum. Each array has a row for each mode."""

    labels: Array  # l, m, k and n
    is_precise: Array  # whether it has been computed in balls
    values: Array
    errors: Array


class _Fall(NamedTuple):
    """How the flux of the leading line falls with l."""

    ratio: float  # from one l to the next
    log_share: float  # log10 of its flux at the highest l, over that at l = 2


def _orbit(words: Sequence[str]) -> Orbit:
    """Read an orbit from the texts of a, p, e and x, as a task holds them."""
    return Orbit(*map(Fraction, words))


def _task_in_doubles(task: Any) -> Any:
    """Compute the fluxes of a batch of modes and their errors, from JSON and as JSON."""
    words, s, labels = task
    values, errors = doubles.fluxes(_orbit(words), np.array(labels), s)
    return [values.tolist(), np.minimum(errors, LOST).tolist()]


def _task_in_balls(in_balls: InBalls, task: Any) -> Any:
    """Enclose the six fluxes of one mode, from JSON and as JSON."""
    words, s, labels, sizes, digits = task
    return [_ball_to_json(ball) for ball in in_balls(_orbit(words), labels, sizes, digits, s)]


def _ball_to_json(ball: arb) -> list[list[int]]:
    """Write a ball's midpoint and radius exactly, each as a mantissa and an exponent."""
    middle = [int(part) for part in ball.mid().man_exp()]
    radius = [int(part) for part in ball.rad().man_exp()]
    return [middle, radius]


def _largest(weights: Array, budget: float) -> Array:
    """List the indices of the largest weights, so that the rest sum to at most half the budget.

    The list is empty if all the weights together fit the budget. Aiming at half leaves a margin.
    """
    rising = np.argsort(weights, kind="stable")
    partial_sums = np.cumsum(weights[rising])
    if partial_sums.size and partial_sums[-1] > budget:
        return rising[partial_sums > budget / 2]
    return rising[:0]  # no indices


def _leading_flux(path: doubles.Path, l: int) -> float:
    """Estimate the flux of energy in the leading line of one l, or give 0 if it is noise."""
    m = round(l * path.x)
    k = l - abs(m)
    if path.orbit.e:
        # A line peaks near the n that is resonant at periapsis. Sample from half that n to just
        # past it, and let the mean of the samples stand for each n in that window.
        peak, _ = path.resonant_harmonics(m, k)
        n = np.unique(np.linspace(peak / 2, peak + 1, PROBE_MODES).astype(int))
        modes_in_window = np.ptp(n) + 1
    else:
        n = np.zeros(1, int)
        modes_in_window = 1.0
    labels = np.array(np.broadcast_arrays(l, m, k, n))
    if path.radial_nodes(labels, path.frequency(m, k, n)).max() > MOST_NODES:
        raise AccuracyError(
            "this orbit is so near the separatrix that its modes need too many nodes"
        )
    values, errors = doubles.fluxes(path.orbit, labels, path.s)
    mean_flux = values[0].mean()  # of energy, at infinity
    if mean_flux > errors[0].mean():
        return float(mean_flux * modes_in_window)
    return 0


def _fall(path: doubles.Path, top: int) -> _Fall:
    """Estimate how the leading line's flux falls, from l = 2 to l = `top`.

    At a high l, an eccentric orbit's modes may be lost in the rounding of doubles. The fall is then
    extrapolated from lower l. A probe is the estimate of the leading line's flux at one l.
    """
    quadrupole = _leading_flux(path, 2)
    # Go down from `top`, until two probes in a row are above the noise.
    upper_l = 0  # the probe before this one
    upper_flux = 0.0
    l = top
    while l >= 2:
        flux = _leading_flux(path, l) if l > 2 else quadrupole
        if flux and upper_flux:
            # Each slope is that of log10(flux) in l: between the probes, and from l = 2.
            log_share = math.log10(upper_flux) - math.log10(quadrupole)
            local_slope = (math.log10(upper_flux) - math.log10(flux)) / (upper_l - l)
            mean_slope = log_share / (upper_l - 2)
            slope = max(local_slope, mean_slope)  # the slower fall
            return _Fall(ratio=10**slope, log_share=log_share + slope * (top - upper_l))
        upper_l = l
        upper_flux = flux
        l = math.floor(PROBE_SPACING * l)
    return _Fall(ratio=1, log_share=0)  # no fall was seen


def _highest_l(path: doubles.Path) -> tuple[int, str]:
    """Find the highest l whose leading line fits the limits, and name the limit that sets it."""
    if path.orbit.e:
        # The n at which a leading line peaks grows in proportion to l. So find that n for |m| = 1,
        # and add 1 as a margin.
        peak, _ = path.resonant_harmonics(m=path.orbit.sense, k=0)
        n_per_l = peak + 1
        highest = math.floor(MOST_N / n_per_l / PAST_PEAK) - 2  # with two shells to spare
        if highest < MOST_L:
            return highest, f"|n| ≤ {MOST_N}"
    return MOST_L, f"l ≤ {MOST_L}"


def _shell_over_line(orbit: Orbit, l: int) -> int:
    """Estimate, generously, the flux of the whole shell of one l over that of its leading line."""
    if orbit.is_circle:
        return 1
    if orbit.is_equatorial:
        return PROBE_SAFETY
    return PROBE_SAFETY * l


def _tail_factor(path: doubles.Path, digits: int) -> float:
    """Estimate the sum of all later shells over one shell. Refuse digits beyond the limits."""
    top, limit = _highest_l(path)
    if top < 4:  # too few shells to show a fall
        raise too_slow(digits, allowed=0, limit=limit)
    ratio, log_share = _fall(path, top)
    if ratio >= 1:
        raise too_slow(digits, allowed=0, limit=limit)
    # ratio + ratio² + …, which to be safe is doubled, and taken to be at least 1.
    factor = max(1, 2 * ratio / (1 - ratio))
    # The shells beyond `top` are out of reach, so their share limits the digits.
    tail_over_line = _shell_over_line(path.orbit, top) * factor
    allowed_digits = -log_share - math.log10(tail_over_line) - GUARD - ALLOWED_MARGIN
    if digits > allowed_digits:
        # The refusal offers at most MOST_DIGITS, except to a circle: `quantities.totals` has
        # another sum for a circle given by r, which goes further.
        if not path.orbit.is_circle:
            allowed_digits = min(allowed_digits, MOST_DIGITS)
        raise too_slow(digits, allowed_digits, limit)
    if digits > MOST_DIGITS:
        raise too_slow(digits, MOST_DIGITS, "the range of doubles")
    return factor


class OrbitSum:
    """The modes of an orbit that its six totals need, to some digits.

    Unless `trusts_doubles`, doubles only choose the modes, and `in_balls` gives every term.
    """

    def __init__(
        self, orbit: Orbit, s: int, digits: int, in_balls: InBalls, trusts_doubles: bool
    ) -> None:
        note_estimate()
        self.path = doubles.path_of(orbit, s)
        self.digits = digits
        self.lines: dict[Labels, Harmonics] = {}
        #: The orbit as the texts of a, p, e and x, which is how a task holds it.
        self._words = [str(parameter) for parameter in vars(orbit).values()]
        self._in_balls = in_balls
        self._trusts_doubles = trusts_doubles
        self._tolerance = 10.0 ** -(digits + GUARD)
        self._later_shells_factor = _tail_factor(self.path, digits)
        #: The estimated share of the totals that is left out.
        self._lacking = 0.0
        self._add_modes()
        if self._tolerance * self._scales().min() < LEAST_ERROR:
            raise AccuracyError("a total of this orbit is too small for the range of doubles")

    def _add_modes(self) -> None:
        """Add modes in rounds, from the lowest l on, until what is left out is small enough."""
        wanted = self._start_lines(lines.seeds(self.path))
        percent_shown = 0.0
        with working(bits(self.digits + SPARE_DIGITS)), progress("summing modes", 100) as advance:
            while wanted:
                self._compute(wanted)
                while self._refine():  # until the errors of the modes are small enough
                    pass
                wanted, lacking = self._next_blocks()
                # The bar shows the percentage of the digits that have been reached, and never goes
                # back. If nothing is lacking, the tolerance stands in for 0 and gives 100.
                percent = 100 * math.log(lacking or self._tolerance) / math.log(self._tolerance)
                advance(max(0.0, min(percent, 100) - percent_shown))
                percent_shown = max(percent_shown, percent)

    def _start_lines(self, candidates: Iterable[Labels]) -> list[Block]:
        """Add the lines that the sum does not yet have, and list their first blocks."""
        blocks = []
        for labels in candidates:
            if labels in self.lines:
                continue
            line = Harmonics(self.path, labels)
            self.lines[labels] = line
            n_range = line.first_range()
            if n_range:
                blocks.append((line, n_range))
        return blocks

    def _compute(self, wanted: list[Block]) -> None:
        """Compute blocks of modes in doubles, and add them to their lines."""
        # The modes of a batch share their Taylor steps, so sorting puts similar modes together.
        wanted.sort(key=lambda block: block[0].labels)
        modes = []
        for line, n_range in wanted:
            modes += [(line.l, line.m, line.k, n) for n in n_range]
        labels = np.array(modes)
        batches = np.array_split(labels, doubles.batch_count(self.path, labels.T))
        tasks = [[self._words, self.path.s, batch.T.tolist()] for batch in batches]
        # Each result is a pair (values, errors), by flux and by mode. Join them along the modes.
        results = spread(_task_in_doubles, tasks)
        values, errors = np.concatenate(results, axis=2)
        start = 0
        for line, n_range in wanted:
            stop = start + len(n_range)
            line.add(n_range, values[:, start:stop], errors[:, start:stop])
            start = stop

    def _scales(self) -> Array:
        """Give the size against which each of the six totals' errors count.

        An equatorial orbit radiates no Q. Those two totals get ∞, so that no error counts there.
        """
        totals: Any = sum(line.summary.total for line in self.lines.values())
        moduli = sum(line.summary.moduli for line in self.lines.values())
        scales = np.maximum(abs(totals), LEAST_SHARE * moduli)
        is_inclined = not self.path.orbit.is_equatorial
        is_radiated = [True, True, is_inclined] * 2  # E, Lz and Q, at each end
        return np.where(is_radiated, scales, np.inf)

    def _shares(self, fluxes: Array) -> Array:
        """Divide the six fluxes on the last axis by the totals' scales, and keep the largest share.

        A share of 0/0 or ∞/∞ counts as 0.
        """
        with np.errstate(invalid="ignore", divide="ignore"):
            shares = np.nan_to_num(fluxes / self._scales(), nan=0, posinf=np.inf)
            return np.asarray(shares.max(axis=-1))

    def _modes(self) -> _Modes:
        """Gather the modes of all lines into one table."""
        all_lines = self.lines.values()
        counts = [line.values.shape[1] for line in all_lines]
        starts = np.cumsum([0, *counts[:-1]])  # the row of each line's first mode
        # Repeat each line's first labels, and then count n up along the line.
        first_labels = [(line.l, line.m, line.k, line.low) for line in all_lines]
        labels = np.repeat(first_labels, counts, axis=0)
        start_of_own_line = np.repeat(starts, counts)
        place_in_line = np.arange(len(labels)) - start_of_own_line
        labels[:, 3] += place_in_line  # column 3 is n
        is_precise = np.zeros(len(labels), bool)
        for line, start in zip(all_lines, starts, strict=True):
            for n in line.precise:
                is_precise[start + n - line.low] = True
        values = np.hstack([line.values for line in all_lines]).T
        errors = np.hstack([line.errors for line in all_lines]).T
        if not self._trusts_doubles:  # the whole of a value in doubles then counts as error
            errors = np.where(is_precise[:, None], errors, errors + abs(values))
        return _Modes(labels, is_precise, values, errors)

    def _refine(self) -> bool:
        """Compute in balls the modes whose errors matter most. Tell whether there were any."""
        modes = self._modes()
        error_shares = np.where(modes.is_precise, 0, self._shares(modes.errors))
        chosen = _largest(error_shares, self._tolerance)
        chosen_labels = modes.labels[chosen].tolist()
        shares = self._shares(abs(modes.values[chosen]) + modes.errors[chosen])
        scales = self._scales()
        tasks = []
        for labels, share in zip(chosen_labels, shares, strict=True):
            # The smaller a mode's share of the totals, the fewer digits it needs.
            share = min(1, share)
            digits = max(1, math.ceil(math.log10(share / self._tolerance))) + MODE_GUARD
            # Those digits count against these sizes. LOST stands for an infinite scale, in JSON.
            sizes = np.minimum(share * scales, LOST).tolist()
            tasks.append([self._words, self.path.s, labels, sizes, digits])
        results = spread(partial(_task_in_balls, self._in_balls), tasks)
        for (l, m, k, n), result in zip(chosen_labels, results, strict=True):
            balls = [arb(tuple(middle), tuple(radius)) for middle, radius in result]
            self.lines[l, m, k].refine(n, balls)
        return bool(tasks)

    def _omissions(self, all_lines: list[Harmonics]) -> tuple[Array, float]:
        """Estimate the shares of the totals that are left out, within the limits and beyond them.

        The first result has a row for each line and the columns NEIGHBOURS, BELOW and ABOVE, with 0
        where nothing can be added. The second is the share beyond the limits on l and n. If that
        alone exceeds the tolerance, the sum is refused.
        """
        estimates, can_add = [], []
        for line in all_lines:
            summary = line.summary
            estimates.append((summary.moduli, summary.below, summary.above))
            can_add.append((not line.is_expanded, bool(line.below()), bool(line.above())))
        shares = self._shares(np.array(estimates))
        # A line's neighbours, and all beyond them, are taken to be a fixed multiple of the line.
        shares[:, NEIGHBOURS] *= self._later_shells_factor
        is_closed = ~np.array(can_add)  # already expanded, or at the end of its n
        is_last_shell = np.array([line.l == MOST_L for line in all_lines])
        ends = [BELOW, ABOVE]
        beyond_l = shares[is_last_shell, NEIGHBOURS].sum()
        beyond_n = shares[:, ends][is_closed[:, ends]].sum()
        beyond_limits = beyond_l + beyond_n
        if beyond_limits > self._tolerance:
            allowed_digits = -math.log10(min(beyond_limits, 1)) - GUARD - ALLOWED_MARGIN
            raise too_slow(self.digits, allowed_digits, f"l ≤ {MOST_L} with |n| ≤ {MOST_N}")
        shares[is_closed] = 0
        return shares, beyond_limits

    def _next_blocks(self) -> tuple[list[Block], float]:
        """Choose the next blocks of modes, and estimate the share that further modes can add.

        That share serves the progress bar, so it leaves out any infinite estimates.
        """
        all_lines = list(self.lines.values())
        shares, beyond_limits = self._omissions(all_lines)
        self._lacking = float(shares.sum() + beyond_limits)
        wanted = []
        neighbours: list[Labels] = []
        for index in _largest(shares.ravel(), self._tolerance):
            row, omission = divmod(index, shares.shape[1])
            line = all_lines[row]
            if omission == NEIGHBOURS:
                line.is_expanded = True
                neighbours += line.neighbours()
            elif omission == BELOW:
                wanted.append((line, line.below()))
            else:
                wanted.append((line, line.above()))
        wanted += self._start_lines(neighbours)
        if neighbours and not wanted:  # the neighbours brought no new modes, so choose again
            return self._next_blocks()
        return wanted, float(shares[np.isfinite(shares)].sum())

    def total(self, flux: int) -> acb:
        """Add up the flux with this index, from 0 to 5. The radius estimates its error."""
        modes = self._modes()
        in_doubles = ~modes.is_precise
        with working(bits(self.digits + SPARE_DIGITS)):
            total = arb(0)
            if self._trusts_doubles:
                total = arb(math.fsum(modes.values[in_doubles, flux]))
            precise = []
            for line in self.lines.values():
                precise += [balls[flux] for balls in line.precise.values()]
            total += sum(precise)
            left_out = self._lacking * self._scales()[flux]
            error = left_out + modes.errors[in_doubles, flux].sum()
            return 2 * widen(acb(total), arb(error))  # the modes with ω < 0 carry as much

    def terms(self) -> tuple[Array, Array]:
        """List each mode's (l, m, k, n), and the six fluxes of it and its opposite, in doubles."""
        modes = self._modes()
        return modes.labels, 2 * modes.values
