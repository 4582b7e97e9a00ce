"""The verdict on a time-domain code: with no source, each amplitude is the same on every slice.

A mode's drift at some time is how far its amplitude has moved from its best value, as a share of
that value. A mode fails only if its drift also matters beside the loudest mode at that time. So a
faint mode, or one that has died away, is not held to digits that the simulation never had.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

from ..objects.ringdown_modes import RingdownMode, label
from ..objects.snapshot import Amplitude, Amplitudes

#: A mode passes only if it is seen to be conserved for this long in τ, or for the whole of a
#: shorter run. In less than a few M, a wrong term has hardly moved it.
LEAST_SPAN = 4


class Drift(NamedTuple):
    """One point of a mode's drift, with the projection's own error, both relative."""

    time: float
    drift: float
    error: float
    #: The mode's modulus at that time, over the loudest mode's.
    loudness: float


class Ruling(NamedTuple):
    """The verdict on one mode, and its reason."""

    verdict: Literal["pass", "FAIL", "not judged"]
    reason: str


def _best(series: Amplitudes) -> Amplitude:
    return min(series, key=lambda amplitude: amplitude.error)


def _log_size(amplitude: Amplitude, time: float) -> float:
    """Compute the logarithm of a mode's modulus at some time."""
    return math.log(abs(amplitude)) + amplitude.omega.imag * time


def drifts(series: Mapping[RingdownMode, Amplitudes]) -> dict[RingdownMode, list[Drift]]:
    """List each mode's drift at each time at which it has a digit."""
    best = {mode: _best(each) for mode, each in series.items()}
    heard = {mode: amplitude for mode, amplitude in best.items() if amplitude.digits}
    points: dict[RingdownMode, list[Drift]] = {mode: [] for mode in series}
    for mode, reference in heard.items():
        for amplitude in filter(lambda x: x.digits, series[mode]):
            time = amplitude.time
            loudest = max(_log_size(other, time) for other in heard.values())
            loudness = math.exp(_log_size(reference, time) - loudest)
            drift = abs(amplitude - reference) / abs(reference)
            points[mode].append(Drift(time, drift, amplitude.error / abs(reference), loudness))
    return points


def _finding(points: Sequence[Drift], run_span: float, require: float) -> Ruling:
    """Judge one mode. Only a drift beyond the projection's error can fail it."""
    tolerance = 10**-require
    least_error = min((point.error for point in points), default=0)  # that of the best value

    def sure_drift(point: Drift) -> float:
        return (point.drift - point.error - least_error) * point.loudness

    failures = [point for point in points if sure_drift(point) > tolerance]
    if failures:
        shown = dict.fromkeys([failures[0], max(failures, key=sure_drift)])
        moves = [f"by {point.drift:.1e} at τ = {point.time:g}" for point in shown]
        return Ruling("FAIL", f"it has drifted {', and '.join(moves)}")
    times = [point.time for point in points if max(point.drift, point.error) <= tolerance]
    if len(times) > 1 and times[-1] - times[0] >= min(LEAST_SPAN, run_span):
        return Ruling("pass", f"it is conserved from τ = {times[0]:g} to {times[-1]:g}")
    if run_span:
        return Ruling("not judged", f"it is too faint or too noisy to show {require:g} digits")
    return Ruling("not judged", "a drift needs more slices")


class Conservation:
    """The verdicts on some modes, and on the code."""

    def __init__(self, series: Mapping[RingdownMode, Amplitudes], require: float) -> None:
        self.require = require
        self.findings = {}
        for mode, points in drifts(series).items():
            run_span = series[mode][-1].time - series[mode][0].time
            self.findings[mode] = _finding(points, run_span, require)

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
