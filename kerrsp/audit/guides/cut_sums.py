"""The diagnosis of a total that has the wrong ends, or that was cut short at some l, k or n.

A total is an orbit's flux, summed over its modes. The ends are infinity and the horizon. A cut is a
truncation of that sum, which keeps the modes whose l, |k| or |n| is within a limit. `labels` is a
string such as "ln", which names the labels that have a limit.
"""

import math
from typing import Any

from ...numbers import numerals
from ...numbers.precision import bits, magnitude, working
from ...numbers.printing import ball
from ...problem.orbit import Orbit
from ...quantities.orbit_sums import orbit_sum, summed_orbit, total, turned
from ...quantities.radiation import FLUXES, Flux
from ...quantities.totals import TotalInputs
from .differences import Finding, Suspect

BOTH_ENDS = "the fluxes to infinity and into the horizon added"
ONE_END = "the flux {} alone, and not both ends added"
#: A wrong total is compared with cut sums to at most this many digits.
MOST_COMPARED = 24
#: A total counts as cut in these labels if it matches a cut sum to this many more digits than it
#: matches the whole sum. The more cut sums there are to try, the likelier is a match by chance.
#: Each gain keeps that chance near 1 in 50.
GAINS = {"l": 2, "k": 2, "n": 3, "lk": 3, "ln": 4, "lkn": 5}
_CUT_IN = {"l": "l", "k": "|k|", "n": "|n|"}


def _left_out(binned: Any) -> Any:
    """Sum what each choice of limits leaves out, in an array of the same shape as `binned`.

    `binned` has an axis per label, and binned[i, j] is the sum of the modes with labels i and j.
    Entry [i, j] of the result sums the modes whose first label exceeds i or whose second exceeds j.

    Each such mode is counted once, on the first axis whose limit it exceeds. Adding only the modes
    that are left out avoids the cancellation in the whole sum minus the cut one.
    """
    import numpy as np

    left_out: Any = 0
    for axis in range(binned.ndim):
        later_axes = tuple(range(axis + 1, binned.ndim))
        over_later = binned.sum(axis=later_axes, keepdims=True)
        # Along this axis, from_here[i] sums the labels ≥ i, and beyond[i] those > i.
        from_here = np.flip(np.cumsum(np.flip(over_later, axis), axis), axis)
        beyond = np.roll(from_here, -1, axis)
        np.moveaxis(beyond, axis, 0)[-1] = 0  # nothing lies beyond the last limit
        left_out = left_out + beyond
        binned = np.cumsum(binned, axis)  # the next axes see only the modes within this limit
    return left_out


def _best_cut(
    inputs: TotalInputs, fluxes: list[Flux], digits: int, labels: str, lack: float
) -> tuple[Any, float]:
    """Find the cut in `labels` whose omitted modes add up most nearly to `lack`.

    `lack` is the right total less the given one, where a total is the sum of the `fluxes`. Return
    the cut's limit for each label, and by how much the omitted modes miss `lack`. The modes are
    those of the whole sum to `digits`, by the reference's route, "heun".
    """
    import numpy as np

    whole_sum = orbit_sum(summed_orbit(inputs.orbit), digits, "heun", inputs.summed_s)
    modes, values = whole_sum.terms()  # a row per mode; `values` has a column for each of FLUXES
    terms = np.zeros(len(modes))
    for flux in fluxes:
        # At a = 0 the modes are those of an equatorial orbit, whose fluxes are converted to ours.
        summed, factor = turned(inputs.orbit, flux)
        terms += values[:, FLUXES.index(summed)] * float(factor)
    columns = ["lmkn".index(label) for label in labels]  # a row of `modes` is l, m, k, n
    bins = abs(modes[:, columns])
    binned = np.zeros(bins.max(axis=0) + 2)  # bins 0 to the largest label, and an empty one
    np.add.at(binned, tuple(bins.T), terms)  # add each mode's term to its bin
    errors = abs(_left_out(binned) - lack)
    return np.unravel_index(errors.argmin(), errors.shape), errors.min()


def _summed_labels(orbit: Orbit) -> set[str]:
    """Collect the labels, other than m, over which an orbit's sum runs."""
    summed = summed_orbit(orbit)
    labels = {"l"}
    if not summed.is_equatorial:
        labels.add("k")
    if summed.e:
        labels.add("n")
    return labels


def _as_cut(
    suspect: Suspect, fluxes: list[Flux], figures: int, whole_digits: float
) -> Finding | None:
    """Diagnose a total as the sum of some `fluxes`, cut at some l, |k| or |n|.

    The value has `figures` to compare, and shares `whole_digits` with the whole sum.
    """
    inputs = suspect.case.record()
    given = ball(suspect.value)
    for labels, gain in GAINS.items():
        if not set(labels).issubset(_summed_labels(inputs.orbit)):
            continue
        needed = whole_digits + gain
        # Sums cut in l alone lie far apart. So a match to all figures but the last will do, if it
        # is half a digit better than the match to the whole sum.
        if labels == "l":
            needed = max(whole_digits + 0.5, min(needed, figures - 1))
        if needed > figures:  # the later labels need no fewer digits
            break
        digits = max(math.ceil(needed) + 1, suspect.at_hand)
        right = sum(total(inputs.orbit, flux, digits, s=inputs.summed_s) for flux in fluxes)
        lack = float((right - given).real)
        limits, error = _best_cut(inputs, fluxes, digits, labels, lack)
        # The error counts against the smaller total. Otherwise any tiny value would match the cut
        # that omits every mode. The 1e-300 keeps the logarithm of an exact match finite.
        log_size = min(magnitude(right), magnitude(given))
        reached = min(figures, digits, log_size - math.log10(error + 1e-300))
        if reached >= needed:
            cuts = [
                f"{_CUT_IN[name]} = {limit}" for name, limit in zip(labels, limits, strict=True)
            ]
            reached = numerals.tenths(reached)
            text = f"it is the sum cut at {' and '.join(cuts)}, to {reached} digits"
            return Finding(text, reached, is_truncation=True)
    return None


def identify(flux: Flux, suspect: Suspect) -> Finding | None:
    """Diagnose a wrong total of `flux` as having the wrong ends, or else as a sum that was cut.

    It may hold one end where the sum of both is due, or that sum where one end is due.
    """
    inputs = suspect.case.record()
    figures = min(suspect.value.figures, MOST_COMPARED)
    whole_digits = numerals.agreement(suspect.value, suspect.expected, figures)
    # The other ends must gain as many digits as a cut in l. The totals get one digit to spare.
    digits = max(min(figures, math.ceil(whole_digits) + GAINS["l"]) + 1, suspect.at_hand)
    with working(bits(MOST_COMPARED + 10)):
        own_end = total(inputs.orbit, flux, digits, s=inputs.summed_s)
        other_end = total(inputs.orbit, flux.other_end, digits, s=inputs.summed_s)
        expected = ball(suspect.expected)
        # A declared convention may have added the ends, which shows in the expected value.
        are_both_due = magnitude(expected - own_end - other_end) < magnitude(expected - own_end)
        if are_both_due:
            due = [flux, flux.other_end]
            instead = own_end
            words = ONE_END.format("into the horizon" if flux.at_horizon else "to infinity")
        else:
            due = [flux]
            instead = own_end + other_end
            words = BOTH_ENDS
        shared_digits = magnitude(instead) - magnitude(ball(suspect.value) - instead)
        reached = min(figures, digits - 1, shared_digits)
        # A value too short for that gain must match all figures but its last, and gain one digit.
        needed = max(whole_digits + 1, min(whole_digits + GAINS["l"], figures - 1))
        if reached >= needed:
            reached = numerals.tenths(reached)
            return Finding(f"it is {words}, to {reached} digits", reached, causes=(words,))
        return _as_cut(suspect, due, figures, whole_digits)
