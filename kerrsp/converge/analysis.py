"""The analysis of a study: digits lost, rate of convergence, setting for a target, and faults.

A point is a `Trial`: the right digits at one precision and truncation. Points come in order of
precision, and then of truncation. A point's shortfall is its precision less its right digits.
`unit` is what the truncation counts, such as "depth". `target` is the number of right digits that
the user wants. A plateau is a level above which the digits do not rise with more effort.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import accumulate, chain, combinations, pairwise
from statistics import StatisticsError, linear_regression
from typing import NamedTuple

from ..report.rows import Details, Effort, Gap, Row, Subject, Trial, Verdict

#: A plateau gains less than this share of the precision added, over at least WINDOW digits.
PLATEAU_SHARE, WINDOW = 0.25, 8
#: A result is worse if it falls by more digits than luck in rounding explains.
WORSE_BY = 2.0
#: Two shortfalls that differ by more digits than this are not the same loss.
SAME_LOSS_WITHIN = 2.0
#: A setting has collapsed if it has no digit, between others that have at least this many.
GOOD_DIGITS = 3
#: The orders of a scheme of finite differences, with room for a pre-asymptotic one.
LEAST_ORDER, MOST_ORDER = 0.7, 10
#: Digits that grow as a lower power of the truncation than this are better told by an order.
SLOWEST_POWER = 0.35
#: Digits that grow as no higher a power of the truncation than this are taken not to grow.
FLAT_POWER = 0.05
#: Digits still rise if they gained LEAST_GAIN since the truncation was this share of the last.
RECENT_SHARE, LEAST_GAIN = 0.8, 0.2
#: An order and a rate are asymptotic, so each is fitted to only this many of the last points.
ORDER_POINTS, RATE_POINTS = 3, 4
#: An order is steady if each of its points lies within this many digits of the fit.
ORDER_SCATTER = 0.1
#: Within this many digits of the limit that rounding sets, a point is left out of the rate's fit.
ROUNDING_MARGIN = 2
NOT_FINITE = "it gives NaN or infinity"


class StraightLine(NamedTuple):
    """The fit y = slope × x + intercept."""

    slope: float
    intercept: float


class Rate(NamedTuple):
    """The fit digits = factor × truncation^power."""

    factor: float
    power: float


def _fit(pairs: Sequence[tuple[float, float]]) -> StraightLine | None:
    """Fit a line to pairs (x, y) by least squares, or return None if they fix no line."""
    xs = [x for x, _ in pairs]
    ys = [y for _, y in pairs]
    try:
        slope, intercept = linear_regression(xs, ys)
    except StatisticsError:
        return None
    return StraightLine(slope, intercept)


def _truncation(setting: Effort) -> int:
    """Give a setting's truncation, or 0 for a method that has none."""
    return setting["truncation"] or 0


def _in_words(setting: Effort, unit: str | None) -> str:
    """Describe a setting, such as "precision 30 and terms 200"."""
    words = f"precision {setting['precision']}"
    if setting["truncation"]:
        words += f" and {unit} {setting['truncation']}"
    return words


def _shortfall(point: Trial) -> float:
    """Count the digits of a point's working precision that are not right."""
    return round(max(0.0, point["precision"] - point["digits"]), 1)


def _on_dip(point: Trial, around: float) -> str:
    """Describe a point that has far fewer digits than the `around` on both sides of it."""
    return (
        f"it falls to {point['digits']} right digits at {_in_words(point, 'truncation')}, "
        f"between settings with {around} or more"
    )


def _on_target(
    target: float, fitted: Effort | None, measured: Effort | None, unit: str | None
) -> str:
    """Describe the settings that reach a target: by the fit, and as measured."""
    settings = []
    if fitted:
        settings.append(f"{_in_words(fitted, unit)} by the fit")
    if measured:
        settings.append(f"{_in_words(measured, unit)} as measured")
    needed = ", ".join(settings) or "these points show no setting"
    return f"for {target:g} digits: {needed}"


class Analysis:
    """The analysis of the points of one case and method.

    `probe` is the last point again at a higher precision, if only the truncation was swept. It
    tells the floor that rounding sets from a true plateau. A code whose precision is fixed cannot
    be probed; its plateau is a fault only below the `claimed` digits.
    """

    def __init__(
        self, points: Sequence[Trial], probe: Trial | None = None, claimed: float | None = None
    ) -> None:
        self.claimed = claimed
        self.points = points
        self.last = points[-1]
        #: The two curves through the last point: along the precision, and along the truncation.
        self.by_precision = [p for p in points if p["truncation"] == self.last["truncation"]]
        self.by_truncation = [p for p in points if p["precision"] == self.last["precision"]]
        #: The curve along the precision, continued to the probe if there is one.
        self.probed = list(self.by_precision)
        if probe:
            self.probed.append(probe)

    def _precision_helps(self) -> bool | None:
        """Tell whether the last rise in precision gained digits, or return None if that is unknown.

        A fixed precision cannot rise. It counts as no help if a sweep of the truncation ends below
        the `claimed` digits.
        """
        if self.claimed is not None:
            is_short = self.last["digits"] < self.claimed and len(self.by_truncation) > 1
            return False if is_short else None
        top = self.probed[-1]
        earlier = [p for p in self.probed if p["precision"] <= top["precision"] - WINDOW]
        if not earlier:
            return None
        base = earlier[-1]  # the highest precision that is at least WINDOW digits below the top
        if base["digits"] >= 1:
            least_gain = PLATEAU_SHARE * (top["precision"] - base["precision"])
        else:  # cancellation took all the base's digits, so one digit gained shows a recovery
            least_gain = 1
        gain = top["digits"] - base["digits"]
        has_all_digits = top["digits"] >= top["precision"] - 1
        return bool(gain >= least_gain or has_all_digits)

    def _gain_since(self, share: float) -> float:
        """Measure the digits gained since the truncation was this share of the last, or less.

        If no truncation was that low, measure from the first.
        """
        limit = share * _truncation(self.last)
        earlier = [p for p in self.by_truncation[:-1] if _truncation(p) <= limit]
        base = earlier[-1] if earlier else self.by_truncation[0]
        return round(self.last["digits"] - base["digits"], 1)

    def _truncation_helps(self) -> bool:
        """Tell whether the digits still rise with the truncation.

        Finite differences gain digits slowly, so any gain counts if the error has a steady order.
        """
        gain = self._gain_since(RECENT_SHARE)
        if gain >= LEAST_GAIN:
            return True
        return gain > 0 and self.order() is not None

    def order(self) -> float | None:
        """Fit the order p, if the last errors fall steadily as truncation^-p.

        Then digits = p log10(truncation) + constant, so p is a slope. Otherwise return None.
        """
        points = self.by_truncation[-ORDER_POINTS:]
        if len(points) < ORDER_POINTS:
            return None
        curve = [(math.log10(p["truncation"] or 1), p["digits"]) for p in points]
        line = _fit(curve)
        if line is None or not LEAST_ORDER <= line.slope <= MOST_ORDER:
            return None
        residuals = [line.slope * x + line.intercept - y for x, y in curve]
        is_steady = all(abs(residual) < ORDER_SCATTER for residual in residuals)
        return line.slope if is_steady else None

    def _dips(self) -> Iterator[tuple[Trial, float]]:
        """Yield each point that is far below both a lower and a higher truncation.

        With it comes `around`: the digits that some truncation reaches on each side of it.
        """
        for precision in dict.fromkeys(p["precision"] for p in self.points):
            curve = [p for p in self.points if p["precision"] == precision]
            digits = [p["digits"] for p in curve]
            best_before = list(accumulate(digits, max))
            best_after = list(accumulate(reversed(digits), max))[::-1]
            for point, before, after in zip(curve, best_before, best_after, strict=True):
                around = min(before, after)
                if point["digits"] < around - WORSE_BY:
                    yield point, around

    def _worsening(self) -> str | None:
        """Describe the first point that is worse for more precision, or that has collapsed."""
        for low, high in combinations(self.points, 2):
            earned = min(low["digits"], low["precision"])  # digits past the precision are luck
            is_same_truncation = low["truncation"] == high["truncation"]
            if is_same_truncation and high["digits"] < earned - WORSE_BY:
                at = f" at truncation {low['truncation']}" if low["truncation"] else ""
                return (
                    f"worse with more precision{at}: {low['digits']} right digits at precision "
                    f"{low['precision']}, but {high['digits']} at {high['precision']}"
                )
        for point, around in self._dips():
            has_collapsed = point["digits"] < 1 and around >= GOOD_DIGITS
            if has_collapsed:
                return _on_dip(point, around)
        return None

    def fault(self) -> tuple[Verdict, str] | None:
        """Return a verdict and its evidence if the study shows a fault, or else None."""
        if worsening := self._worsening():
            return "worse", worsening
        if max(p["digits"] for p in self.points) < 1:
            return "no digits", "no setting gives a right digit"
        # None from `_precision_helps` means unknown, which is no evidence of a plateau.
        if self._precision_helps() is False and not self._truncation_helps():
            why = f"plateau at {self.last['digits']} right digits, whatever the effort"
            if len(self.by_truncation) == 1 and self.last["truncation"]:
                why += f"; the truncation is fixed at {self.last['truncation']}"
            return "plateau", why
        return None

    def _rises(self) -> list[tuple[Trial, Trial]]:
        """List the pairs of points at successive precisions, the highest pair first.

        All are at the last truncation. A pair whose lower point has no right digits is left out.
        """
        pairs = [(low, high) for low, high in pairwise(self.probed) if low["digits"] > 0]
        return pairs[::-1]

    def lost(self) -> float | None:
        """Find the digits lost to cancellation: a shortfall that two precisions share."""
        for low, high in self._rises():
            change = abs(_shortfall(high) - _shortfall(low))
            precision_added = high["precision"] - low["precision"]
            # On a plateau the shortfall grows by all the precision added, even if that is little.
            if change <= min(SAME_LOSS_WITHIN, PLATEAU_SHARE * precision_added):
                return _shortfall(high)
        return None

    def _rounding_loss(self) -> float | None:
        """Find the digits that rounding costs, or return None if it never set the limit.

        They are the digits `lost` to cancellation, if those were found. Otherwise, for a method
        with a truncation, they are the shortfall at the highest precision whose successor gained
        over a digit.
        """
        lost = self.lost()
        if lost is not None:
            return lost
        if not self.last["truncation"]:
            return None
        for low, high in self._rises():
            if high["digits"] > low["digits"] + 1:  # so it was rounding that held `low` back
                return _shortfall(low)
        return None

    def slope(self) -> StraightLine | None:
        """Fit digits = slope × precision + intercept, to the points that rounding limits."""
        curve = [p for p in self.by_precision if p["digits"] > 0]
        # The truncation may be what limits the last point, so keep only points well below it.
        if self.last["truncation"] and curve:
            curve = [p for p in curve if p["digits"] < self.last["digits"] - 1]
        return _fit([(p["precision"], p["digits"]) for p in curve])

    def rate(self) -> Rate | None:
        """Fit digits = factor × truncation^power, to the last points that the truncation limits."""
        rounding_loss = self._rounding_loss() or 0
        most_digits = self.last["precision"] - rounding_loss - ROUNDING_MARGIN
        # At a fixed precision, rounding shows only as a plateau. Leave out the points on it.
        if self.claimed is not None and not self._truncation_helps():
            most_digits = min(most_digits, self.last["digits"] - 1)
        logarithms = []  # log digits = power × log truncation + log factor, which is a line
        for point in self.by_truncation:
            truncation, digits = point["truncation"], point["digits"]
            if truncation and 1 <= digits < most_digits:
                logarithms.append((math.log(truncation), math.log(digits)))
        line = _fit(logarithms[-RATE_POINTS:])
        if line and line.slope > FLAT_POWER:
            return Rate(factor=math.exp(line.intercept), power=line.slope)
        return None

    def measured(self, target: float) -> Effort | None:
        """Find the lowest measured setting with `target` digits: by truncation, then precision."""
        reached = [p for p in self.points if p["digits"] >= target]
        if not reached:
            return None
        lowest = min(reached, key=lambda p: (_truncation(p), p["precision"]))
        return {"precision": lowest["precision"], "truncation": lowest["truncation"]}

    def _reaches_at_fixed_precision(self, target: float) -> bool:
        """Tell whether `target` digits can be had with no more precision.

        They can if some point has them, or if the digits still rise with the truncation and the
        precision exceeds the target by over a digit.
        """
        if target <= max(p["digits"] for p in self.points):
            return True
        return self._truncation_helps() and target < self.last["precision"] - 1

    def fitted(self, target: float) -> Effort | None:
        """Predict from the fits the setting that reaches `target` digits, with one to spare.

        Return None if the study has a fault or no fit, or if its fixed precision is too low.
        """
        lost = self._rounding_loss()
        rate = self.rate()
        needed_fit = rate if self.last["truncation"] else lost
        if self.fault() or needed_fit is None:
            return None
        truncation = None
        if rate:  # solve factor × truncation^power = target + 1
            truncation = math.ceil(((target + 1) / rate.factor) ** (1 / rate.power))
        if self.claimed is not None:  # the precision is fixed
            if not self._reaches_at_fixed_precision(target):
                return None
            return {"precision": self.last["precision"], "truncation": truncation}
        if lost is None:  # rounding never set the limit, so it costs at most the last shortfall
            lost = self.last["precision"] - self.last["digits"]
        return {"precision": math.ceil(target + lost) + 1, "truncation": truncation}

    def _on_rate(self, rate: Rate, unit: str | None) -> str:
        """Describe how the truncation's error falls: by its order if it is slow and has one."""
        order = self.order() if rate.power < SLOWEST_POWER else None
        if order:
            return f"the error falls as ({unit})^-{order:.1f}"
        return f"right digits ≈ {rate.factor:.3g} × ({unit})^{rate.power:.2f}"

    def findings(self, target: float | None, unit: str | None) -> tuple[Details, list[str]]:
        """Return the study's results as keys for the JSON report, and as phrases."""
        lost = self.lost()
        line = self.slope()
        rate = self.rate()
        fitted = self.fitted(target) if target else None
        measured = self.measured(target) if target else None
        first_dip = next(self._dips(), None)

        words = []
        if lost is not None:
            words.append(f"{lost} digits lost to cancellation")
        if line:
            words.append(f"{line.slope:z.2f} right digits per digit of precision")
        if first_dip and not self.fault():
            words.append(_on_dip(*first_dip))
        if fitted and self._rounding_loss() is None and self.claimed is None:
            words.append("rounding never set the limit, so the fitted precision is generous")
        if rate:
            words.append(self._on_rate(rate, unit))
        if target:
            words.append(_on_target(target, fitted, measured, unit))

        figures: Details = {
            "lost_digits": lost,
            "digits_per_precision_digit": round(line.slope, 3) if line else None,
            "rate": None,
            "target": target,
            "fitted_setting": fitted,
            "measured_setting": measured,
        }
        if rate:
            figures["rate"] = {"factor": round(rate.factor, 4), "power": round(rate.power, 4)}
        return figures, words


def _on_gaps(gaps: Sequence[Gap], total: int, unit: str | None) -> tuple[list[str], list[str]]:
    """Describe the first gap of each verdict, in two lists: failures, and declined settings.

    `total` is the number of settings that were tried.
    """
    failures, declined = [], []
    for verdict, count in Counter(gap["verdict"] for gap in gaps).items():
        first = next(gap for gap in gaps if gap["verdict"] == verdict)
        if verdict == "unsupported":
            declined.append(f"it declines {count} of {total} settings: {first['message']}")
        else:
            more = f" (and at {count - 1} more)" if count > 1 else ""
            failures.append(f"{verdict} at {_in_words(first, unit)}{more}: {first['message']}")
    return failures, declined


def _total_seconds(trials: Sequence[Trial]) -> float | None:
    """Add up the times of the trials, or return None if none was timed."""
    times = [trial["seconds"] for trial in trials if trial["seconds"] is not None]
    return round(sum(times), 6) if times else None


def concluded(
    blank: Row,
    trials: list[Trial],
    gaps: list[Gap],
    target: float | None,
    unit: str | None,
    probe: Trial | None = None,
    claimed: float | None = None,
    reach: float = math.inf,
) -> Row:
    """Fill in a study's row. A crash, NaN or timeout fails it, and enters no fit.

    `unit` is what the truncation counts. `probe` and `claimed` are as for `Analysis`. `reach` is
    the most digits that kerrsp's own reference can measure.
    """
    is_truncated = any(setting["truncation"] for setting in chain(trials, gaps))
    row: Row = {**blank, "truncation": unit if is_truncated else None, "points": trials}
    verdict: Verdict = "unsupported"  # this stands if every setting was declined
    words: list[str] = []
    if trials:
        last_digits = trials[-1]["digits"]
        is_at_reach = last_digits >= reach - 1
        # The reference can measure no further, so a plateau here is no fault. The analysis finds
        # none in a curve that has its `claimed` digits.
        if is_at_reach:
            claimed = reach - 1
        analysis = Analysis(trials, probe, claimed)
        figures, findings = analysis.findings(target, unit)
        verdict, evidence = analysis.fault() or ("pass", "")
        words = [evidence, *findings]
        if is_at_reach:
            words.append(f"kerrsp can measure only {reach:g} digits here")
        row = {**row, "digits": last_digits, "seconds": _total_seconds(trials), **figures}
    if gaps:
        row["gaps"] = gaps
    failed = [gap for gap in gaps if gap["verdict"] != "unsupported"]
    if failed:
        verdict = failed[0]["verdict"]
    row["verdict"] = verdict
    row["ok"] = None if verdict == "unsupported" else verdict == "pass"
    failures, declined = _on_gaps(gaps, len(trials) + len(gaps), unit)
    phrases = failures + words + declined
    row["message"] = "; ".join(phrase for phrase in phrases if phrase)
    return row


def of_study(subject: Subject, regime: str, verdict: Verdict, ok: bool | None, message: str) -> Row:
    """Make a study's row, with no findings yet. Its group is its quantity and its method."""
    blank = subject.row(regime, verdict, ok, message)
    if subject.variant == subject.quantity:  # the code is named after its quantity: say it once
        return {**blank, "group": subject.quantity}
    return {**blank, "group": f"{subject.quantity}, {subject.variant}"}
