"""The analysis of a study: digits lost, rate of convergence, setting for a target, and faults."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import accumulate, combinations, islice, pairwise
from statistics import StatisticsError, linear_regression

from ..report.rows import Details, Effort, Gap, Row, Subject, Trial, Verdict

#: A plateau gains less than this share of the precision added, over at least WINDOW digits.
PLATEAU_SHARE, WINDOW = 0.25, 8
#: A result is worse if it falls by more digits than luck in rounding explains.
WORSE_BY = 2.0
#: A setting has collapsed if it has no digit, between others that have at least this many.
GOOD_DIGITS = 3
#: The orders of a scheme of finite differences, with room for a pre-asymptotic one.
LEAST_ORDER, MOST_ORDER = 0.7, 10
#: Digits that grow as a lower power of the truncation than this are better told by an order.
SLOWEST_POWER = 0.35
NOT_FINITE = "it gives NaN or infinity"


def _fit(pairs: Sequence[tuple[float, float]]) -> tuple[float, float] | None:
    try:
        slope, intercept = linear_regression([x for x, _ in pairs], [y for _, y in pairs])
    except StatisticsError:
        return None
    return slope, intercept


def _in_words(setting: Effort, unit: str | None) -> str:
    size = f" and {unit} {setting['truncation']}" if setting["truncation"] else ""
    return f"precision {setting['precision']}{size}"


def _shortfall(point: Trial) -> float:
    return round(max(0.0, point["precision"] - point["digits"]), 1)


def _on_dip(point: Trial, around: float) -> str:
    return (
        f"it falls to {point['digits']} right digits at {_in_words(point, 'truncation')}, "
        f"between settings with {around} or more"
    )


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
        self.points, self.last, self.probe = points, points[-1], probe
        self.by_precision = [p for p in points if p["truncation"] == self.last["truncation"]]
        self.by_truncation = [p for p in points if p["precision"] == self.last["precision"]]

    def _precision_helps(self) -> bool | None:
        """Tell whether the last rise in precision gained digits, or return None if untried."""
        if self.claimed is not None:
            is_short = self.last["digits"] < self.claimed and len(self.by_truncation) > 1
            return False if is_short else None
        curve = [*self.by_precision, *([self.probe] if self.probe else [])]
        top = curve[-1]
        earlier = [p for p in curve if p["precision"] <= top["precision"] - WINDOW]
        if not earlier:
            return None
        gain = top["digits"] - earlier[-1]["digits"]
        # From no digits at all, any gain shows that the loss has just been overcome.
        due = (
            PLATEAU_SHARE * (top["precision"] - earlier[-1]["precision"])
            if earlier[-1]["digits"] >= 1
            else 1
        )
        return bool(gain >= due or top["digits"] >= top["precision"] - 1)

    def _gain_since(self, share: float) -> float:
        """Measure the digits gained since the truncation was this share of the last, or less."""
        top = self.last["truncation"] or 0
        earlier = [p for p in self.by_truncation[:-1] if (p["truncation"] or 0) <= share * top]
        return round(self.last["digits"] - (earlier or self.by_truncation[:1])[-1]["digits"], 1)

    def _truncation_helps(self) -> bool:
        """Tell whether digits still rise. Those of finite differences rise only slowly."""
        return self._gain_since(0.8) >= 0.2 or (
            self._gain_since(0.8) > 0 and self.order() is not None
        )

    def order(self) -> float | None:
        """Fit the order p, if the last errors fall steadily as truncation^-p."""
        curve = [(math.log10(p["truncation"] or 1), p["digits"]) for p in self.by_truncation[-3:]]
        if len(curve) < 3 or not (line := _fit(curve)) or not LEAST_ORDER <= line[0] <= MOST_ORDER:
            return None
        return line[0] if all(abs(line[0] * x + line[1] - y) < 0.1 for x, y in curve) else None

    def _dips(self) -> Iterator[tuple[Trial, float]]:
        """Yield each point that is far below a lower and a higher truncation, with their digits."""
        for precision in dict.fromkeys(p["precision"] for p in self.points):
            curve = [p for p in self.points if p["precision"] == precision]
            digits = [p["digits"] for p in curve]
            before = list(accumulate(digits, max))
            after = list(accumulate(reversed(digits), max))[::-1]
            for point, around in zip(curve, map(min, before, after), strict=True):
                if point["digits"] < around - WORSE_BY:
                    yield point, around

    def fault(self) -> tuple[Verdict, str] | None:
        """Return a verdict and its evidence if the study shows a fault, or else None."""
        for low, high in combinations(self.points, 2):
            before = min(low["digits"], low["precision"])
            same = low["truncation"] == high["truncation"]
            if same and high["digits"] < before - WORSE_BY:
                at = f" at truncation {low['truncation']}" if low["truncation"] else ""
                return "worse", (
                    f"worse with more precision{at}: {low['digits']} right digits at precision "
                    f"{low['precision']}, but {high['digits']} at {high['precision']}"
                )
        for point, around in self._dips():
            if point["digits"] < 1 and around >= GOOD_DIGITS:
                return "worse", _on_dip(point, around)
        if max(p["digits"] for p in self.points) < 1:
            return "no digits", "no setting gives a right digit"
        if self._precision_helps() is False and not self._truncation_helps():
            fixed = len(self.by_truncation) == 1 and self.last["truncation"]
            cause = f"; the truncation is fixed at {fixed}" if fixed else ""
            why = f"plateau at {self.last['digits']} right digits, whatever the effort{cause}"
            return "plateau", why
        return None

    def _rises(self) -> list[tuple[Trial, Trial]]:
        """Pair each precision that gave digits with the next one, the highest pair first."""
        curve = [*self.by_precision, *([self.probe] if self.probe else [])]
        return [(low, high) for low, high in pairwise(curve) if low["digits"] > 0][::-1]

    def lost(self) -> float | None:
        """Find the digits lost to cancellation: a shortfall that two precisions share."""
        for low, high in self._rises():
            change = abs(_shortfall(high) - _shortfall(low))
            if change <= min(WORSE_BY, PLATEAU_SHARE * (high["precision"] - low["precision"])):
                return _shortfall(high)
        return None

    def _rounding(self) -> float | None:
        """Find the shortfall at the highest precision at which rounding sets the limit."""
        if (lost := self.lost()) is not None:
            return lost
        limited = (low for low, high in self._rises() if high["digits"] > low["digits"] + 1)
        return next(map(_shortfall, limited), None) if self.last["truncation"] else None

    def slope(self) -> tuple[float, float] | None:
        """Fit digits = slope × precision + intercept, where rounding is the limit."""
        curve = [p for p in self.by_precision if p["digits"] > 0]
        if self.last["truncation"] and curve:  # leave out the points on the truncation's ceiling
            curve = [p for p in curve if p["digits"] < self.last["digits"] - 1]
        return _fit([(p["precision"], p["digits"]) for p in curve])

    def rate(self) -> tuple[float, float] | None:
        """Fit digits = k × truncation^p where the truncation is the limit, and return (k, p)."""
        floor = self.last["precision"] - (self._rounding() or 0) - 2
        if self.claimed is not None and not self._truncation_helps():
            floor = min(floor, self.last["digits"] - 1)
        curve = [(p["truncation"], p["digits"]) for p in self.by_truncation]
        line = _fit([(math.log(x), math.log(y)) for x, y in curve if x and 1 <= y < floor][-4:])
        return (math.exp(line[1]), line[0]) if line and line[0] > 0.05 else None

    def measured(self, target: float) -> Effort | None:
        """Find the lowest measured setting that reaches `target` digits."""
        reached = [p for p in self.points if p["digits"] >= target]
        best = min(reached, key=lambda p: (p["truncation"] or 0, p["precision"]), default=None)
        return {"precision": best["precision"], "truncation": best["truncation"]} if best else None

    def fitted(self, target: float) -> Effort | None:
        """Predict from the fits the setting that reaches `target` digits, with one to spare."""
        lost, rate = self._rounding(), self.rate()
        if self.fault() or (rate if self.last["truncation"] else lost) is None:
            return None
        size = math.ceil(((target + 1) / rate[0]) ** (1 / rate[1])) if rate else None
        if self.claimed is not None:  # no truncation passes the floor of its arithmetic
            best = max(p["digits"] for p in self.points)
            reachable = target <= best or (
                self._truncation_helps() and target < self.last["precision"] - 1
            )
            return {"precision": self.last["precision"], "truncation": size} if reachable else None
        if lost is None:  # rounding never showed, so all that is known is an upper bound
            lost = self.last["precision"] - self.last["digits"]
        return {"precision": math.ceil(target + lost) + 1, "truncation": size}

    def findings(self, target: float | None, unit: str | None) -> tuple[Details, list[str]]:
        """Return the study's results as keys for the JSON report, and as phrases."""
        lost, slope, rate = self.lost(), self.slope(), self.rate()
        settings = {
            "by the fit": self.fitted(target) if target else None,
            "as measured": self.measured(target) if target else None,
        }
        words = [f"{lost} digits lost to cancellation"] if lost is not None else []
        if slope:
            words.append(f"{slope[0]:z.2f} right digits per digit of precision")
        if not self.fault():
            words += [_on_dip(*dip) for dip in islice(self._dips(), 1)]
        if self._rounding() is None and settings["by the fit"] and self.claimed is None:
            words.append("rounding never set the limit, so the fitted precision is generous")
        if rate and rate[1] < SLOWEST_POWER and (order := self.order()):
            words.append(f"the error falls as ({unit})^-{order:.1f}")
        elif rate:
            words.append(f"right digits ≈ {rate[0]:.3g} × ({unit})^{rate[1]:.2f}")
        if target:
            found = [f"{_in_words(x, unit)} {how}" for how, x in settings.items() if x]
            needed = ", ".join(found) or "these points show no setting"
            words.append(f"for {target:g} digits: {needed}")
        figures: Details = {
            "lost_digits": lost,
            "digits_per_precision_digit": round(slope[0], 3) if slope else None,
            "rate": {"factor": round(rate[0], 4), "power": round(rate[1], 4)} if rate else None,
            "target": target,
            "fitted_setting": settings["by the fit"],
            "measured_setting": settings["as measured"],
        }
        return figures, words


def _on_gaps(gaps: Sequence[Gap], total: int, unit: str | None) -> tuple[list[str], list[str]]:
    """Describe the first gap of each verdict, in two lists: failures, and declined settings."""
    failures, declined = [], []
    for verdict, count in Counter(gap["verdict"] for gap in gaps).items():
        first = next(gap for gap in gaps if gap["verdict"] == verdict)
        if verdict == "unsupported":
            declined.append(f"it declines {count} of {total} settings: {first['message']}")
        else:
            more = f" (and at {count - 1} more)" if count > 1 else ""
            failures.append(f"{verdict} at {_in_words(first, unit)}{more}: {first['message']}")
    return failures, declined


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

    `unit` is what the truncation counts. `probe` and `claimed` are as for `Analysis`.
    """
    failures, declined = _on_gaps(gaps, len(trials) + len(gaps), unit)
    is_truncated = any(x["truncation"] for x in (*trials, *gaps))
    found: Row = {**blank, "truncation": unit if is_truncated else None, "points": trials}
    verdict: Verdict = "unsupported"
    words: list[str] = []
    if trials:
        is_at_reach = trials[-1]["digits"] >= reach - 1  # the plateau is then the reference's own
        analysis = Analysis(trials, probe, reach - 1 if is_at_reach else claimed)
        figures, words = analysis.findings(target, unit)
        words += [f"kerrsp can measure only {reach:g} digits here"] if is_at_reach else []
        verdict, evidence = analysis.fault() or ("pass", "")
        words.insert(0, evidence)
        times = [x["seconds"] for x in trials if x["seconds"] is not None]
        seconds = round(sum(times), 6) if times else None
        found = {**found, "digits": trials[-1]["digits"], "seconds": seconds, **figures}
    if gaps:
        found["gaps"] = gaps
    found["verdict"] = next((x["verdict"] for x in gaps if x["verdict"] != "unsupported"), verdict)
    found["ok"] = None if found["verdict"] == "unsupported" else found["verdict"] == "pass"
    found["message"] = "; ".join(filter(None, [*failures, *words, *declined]))
    return found


def of_study(subject: Subject, regime: str, verdict: Verdict, ok: bool | None, message: str) -> Row:
    """Make a study's row, with no findings yet. Its group is its quantity and its method."""
    blank = subject.row(regime, verdict, ok, message)
    return {**blank, "group": f"{subject.quantity}, {subject.variant}"}
