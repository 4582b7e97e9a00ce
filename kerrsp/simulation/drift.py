"""The verdict on a time-domain code: with no source, each amplitude is the same on every slice.

A mode's drift at some time is how far its amplitude has moved from its best value, as a share of
that value. A mode fails only if its drift also matters beside the loudest mode at that time. So a
faint mode, or one that has died away, is not held to digits that the simulation never had.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

from ..objects.ringdown_modes import RingdownMode, label
from ..objects.snapshot import ONE_DIGIT, Amplitude, Amplitudes

#: A mode passes only if it is seen to be conserved for this long in τ, or for the whole of a
#: shorter run. In less than a few M, a wrong term has hardly moved it.
LEAST_SPAN = 4
#: A run that is shorter than this in τ is not judged at all.
SHORTEST_RUN = 1
#: A drift fails only beyond this many errors. On narrow data an error can be a few times too small.
ERROR_MARGIN = 5


class Drift(NamedTuple):
    """One point of a mode's drift, with the projection's own error, both relative."""

    time: float
    drift: float
    error: float
    #: The mode's modulus at that time, over the loudest mode's.
    loudness: float


class ModeVerdict(NamedTuple):
    """The verdict on one mode, and its reason."""

    verdict: Literal["pass", "FAIL", "not judged"]
    reason: str


def _log_size(amplitude: Amplitude, time: float) -> float:
    """Compute the logarithm of a mode's modulus at some time."""
    return math.log(abs(amplitude)) + amplitude.omega.imag * time


def drifts(series: Mapping[RingdownMode, Amplitudes]) -> dict[RingdownMode, list[Drift]]:
    """List each mode's drift at each time at which it has a digit, or is surely gone."""
    best = {mode: each.best() for mode, each in series.items()}
    heard = {mode: amplitude for mode, amplitude in best.items() if amplitude.digits}
    points: dict[RingdownMode, list[Drift]] = {mode: [] for mode in series}
    for mode, reference in heard.items():
        for amplitude in series[mode]:
            # With no digit, the amplitude is at most a few times its error.
            least_drift = 1 - amplitude.error / ONE_DIGIT / abs(reference)
            if not amplitude.digits and least_drift <= 0:
                continue
            time = amplitude.time
            loudest = max(_log_size(other, time) for other in heard.values())
            loudness = math.exp(_log_size(reference, time) - loudest)
            drift = abs(amplitude / reference - 1) if amplitude.digits else least_drift
            points[mode].append(Drift(time, drift, amplitude.error / abs(reference), loudness))
    return points


def _is_drowned(series: Amplitudes, start: float) -> bool:
    """Tell whether the noise of the last slice is louder than the mode was at the time `start`.

    A mode dies away into noise that is about level. Noise that outgrows the signal is a blow-up.
    """
    last = [amplitude for amplitude in series if math.isfinite(amplitude.noise)][-1]
    log_noise = math.log(last.noise + 1e-300) + last.omega.imag * last.time  # the noise may be 0
    return log_noise > _log_size(series.best(), start)


def _finding(points: Sequence[Drift], series: Amplitudes, require: float) -> ModeVerdict:
    """Judge one mode. Only a drift well beyond the projection's error can fail it."""
    tolerance = 10**-require
    least_error = min((point.error for point in points), default=0)  # that of the best value

    def sure_drift(point: Drift) -> float:
        return (point.drift - ERROR_MARGIN * (point.error + least_error)) * point.loudness

    failures = [point for point in points if sure_drift(point) > tolerance]
    if failures:
        shown = dict.fromkeys([failures[0], max(failures, key=sure_drift)])
        moves = [f"by {point.drift:.1e} at τ = {point.time:g}" for point in shown]
        origin = f"from its value at τ = {series.best().time:g}"
        return ModeVerdict("FAIL", f"{origin}, it has drifted {', and '.join(moves)}")
    times = [point.time for point in points if max(point.drift, point.error) <= tolerance]
    end = series[-1].time
    run_span = end - series[0].time
    if run_span < SHORTEST_RUN:
        return ModeVerdict("not judged", f"a drift needs slices over at least {SHORTEST_RUN} M")
    if not times or times[-1] - times[0] < min(LEAST_SPAN, run_span):
        return ModeVerdict("not judged", f"it is too faint or too noisy to show {require:g} digits")
    conserved = f"it is conserved from τ = {times[0]:g} to {times[-1]:g}"
    if _is_drowned(series, times[0]):
        why = f"{conserved}, but by τ = {end:g} the noise has outgrown it; is the run unstable?"
        return ModeVerdict("not judged", why)
    return ModeVerdict("pass", conserved + (f", of {end:g}" if times[-1] < end else ""))


class Conservation:
    """The verdicts on some modes, and on the code."""

    def __init__(self, series: Mapping[RingdownMode, Amplitudes], require: float) -> None:
        self.require = require
        self.findings = {}
        for mode, points in drifts(series).items():
            self.findings[mode] = _finding(points, series[mode], require)

    @property
    def result(self) -> str:
        """Give FAIL if a mode drifts; or else PASS if one is seen not to; or else INCOMPLETE."""
        verdicts = {finding.verdict for finding in self.findings.values()}
        if "FAIL" in verdicts:
            return "FAIL"
        return "PASS" if "pass" in verdicts else "INCOMPLETE"

    def lines(self) -> list[str]:
        """Write a line for each mode, and then the verdict."""
        lines = [f"{label(mode)}: {x.verdict}; {x.reason}" for mode, x in self.findings.items()]
        verdicts = [finding.verdict for finding in self.findings.values()]
        counts = f"{verdicts.count('pass')} of {len(verdicts)} modes"
        headline = f"{self.result}: {counts} are conserved to {self.require:g} digits"
        if failed := verdicts.count("FAIL"):
            headline += f"; {failed} drift"
        if unjudged := verdicts.count("not judged"):
            headline += f"; {unjudged} not judged"
        return [*lines, headline]
