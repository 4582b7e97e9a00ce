"""One case and one method, measured at every pinned precision and truncation.

A setting is a precision and a truncation. Its outcome is a `Trial` if a value was measured, and
otherwise a `Gap`. The probe repeats the last truncation at a higher precision, which shows whether
rounding limited the digits. A pinned precision is one that the method may not raise.
"""

import shlex
import time
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

from flint import acb

from .. import __version__
from ..audit.codes.adapter import Answer
from ..audit.codes.questions import Question
from ..audit.judge import measuring, verdicts
from ..audit.judge.claims import Claim
from ..audit.judge.conventions import Dialect
from ..audit.judge.requirement import DEFAULT_DIGITS
from ..engine import Case, Values
from ..engine.case import spelt
from ..engine.grid import Refusal, case_at
from ..errors import KerrspError
from ..modes import named
from ..numbers import numerals
from ..numbers.precision import bits, mapped, working
from ..numbers.printing import rounded
from ..report.rows import Effort, Gap, Row, Subject, Trial, Verdict
from .analysis import NOT_FINITE, concluded, of_study
from .plan import StudyPlan

#: The precision added to tell a plateau from the floor of rounding.
PROBE = 16
#: A named mode is solved to this many digits more than are measured.
MODE_DIGITS = 40
#: Digits are measured to this many beyond the highest precision, to show a value that is all right.
BEYOND = 2


def _parted(outcomes: list[Any]) -> tuple[list[Trial], list[Gap]]:
    """Part the outcomes of some settings into the trials, which have digits, and the gaps."""
    trials = [x for x in outcomes if "digits" in x]
    gaps = [x for x in outcomes if "digits" not in x]
    return trials, gaps


def _outcomes(row: Row) -> list[object]:
    """List what a study's row measured, without its times and messages."""
    points = [(x["precision"], x["truncation"], x["digits"]) for x in row.get("points", ())]
    gaps = [(x["precision"], x["truncation"], x["verdict"]) for x in row.get("gaps", ())]
    return [row["verdict"], points, gaps]


def _excused(gap: Gap, trials: list[Trial]) -> Gap:
    """Mark a setting at which the reference gave no value as declined, if it was merely too low.

    The gap stays a failure if a right digit came from a setting with no more precision and no
    higher truncation.
    """
    truncation = gap["truncation"] or 0
    no_more_precise = (x for x in trials if x["precision"] <= gap["precision"])
    if any((x["truncation"] or 0) <= truncation and x["digits"] >= 1 for x in no_more_precise):
        return gap
    return {**gap, "verdict": "unsupported", "message": f"too little effort: {gap['message']}"}


@dataclass(frozen=True)
class Study:
    """One point of the grid, for a method of the reference or a variant of the adapter."""

    plan: StudyPlan
    point: Values
    method: str | None

    @property
    def _has_probe(self) -> bool:
        """Tell whether only the truncation is swept, so one more point gets a higher precision."""
        plan = self.plan
        return len(plan.precisions) == 1 and len(plan.truncations) > 1 and not plan.in_doubles

    @property
    def _highest_precision(self) -> int:
        """Return the highest precision of any setting, the probe included."""
        return self.plan.precisions[-1] + (PROBE if self._has_probe else 0)

    @property
    def _most_digits(self) -> int:
        """Return the most digits that are measured."""
        return self._highest_precision + BEYOND

    def _row(self, regime: str, verdict: Verdict, ok: bool | None, message: str) -> Row:
        """Make this study's row, with the command that repeats it, and no measurements yet."""
        plan = self.plan
        options = {
            "precision": ",".join(map(str, plan.precisions)),
            "truncation": ",".join(map(str, plan.truncations)),
            "target": f"{plan.target:g}" if plan.target else "",
            "adapter": plan.spec,
            "method": self.method,
        }
        flags = []
        for name, value in options.items():
            if value:
                flags += [f"--{name}", value]
        code = plan.adapter.name if plan.adapter else None
        label = " ".join(filter(None, (code, self.method)))
        subject = Subject(plan.quantity.name, spelt(self.point))
        reproduce = shlex.join(["kerrsp", "converge", *subject.id.split(), *flags])
        blank = of_study(subject._replace(variant=label), regime, verdict, ok, message)
        return {**blank, "reproduce": reproduce, "kerrsp": __version__}

    def lost(self, why: str) -> Row:
        """Make the row for a study that could not be run."""
        return self._row("not computed", "error", False, why)

    def _question(self, case: Case) -> Question | None:
        """Put a case as a question to the adapter, if one is studied."""
        if not (adapter := self.plan.adapter):
            return None
        return Question(adapter, Dialect(adapter.conventions), case, self.method)

    def _ask(self, case: Case, precision: int, truncation: int | None) -> tuple[Claim, Answer]:
        """Compute a case at one precision and truncation, by the adapter or else the reference.

        Return the claim that holds the value, and the answer: its time, or a verdict if there is no
        value. A named mode is solved beforehand, to more digits and outside the time.
        """
        if question := self._question(case):
            return question.ask(precision, truncation or 0)  # 0 asks for the code's own default
        claim = Claim(case.quantity.name, case.values, Dialect())
        try:
            digits = self._most_digits + MODE_DIGITS
            mode = named.solved(case.mode_at_spin, digits) if case.mode_at_spin else None
            record = case.record(mode)
            start = time.perf_counter()
            with working(bits(precision)):
                balls = case.quantity.route(self.method).pinned(record, precision, truncation)
                seconds = time.perf_counter() - start
            # Only the midpoints count. `whole` joins Re and Im, if the route gives them apart.
            whole = case.quantity.error_measure.whole(mapped(acb.mid, balls))
            value = rounded(whole, self._most_digits + 2)  # with two figures to spare
        except (KerrspError, ArithmeticError, ValueError) as error:
            return claim, Answer(verdict="crashed", message=str(error))
        return replace(claim, value=value), Answer(value, seconds)

    def _trial(self, case: Case, precision: int, truncation: int | None) -> Trial | Gap:
        """Measure one setting, by the judge of an audit, or say why it has no value."""
        claim, answer = self._ask(case, precision, truncation)
        effort = Effort(precision=precision, truncation=truncation)
        if answer.verdict or not numerals.all_finite(claim.value):
            why = answer.message if answer.verdict else NOT_FINITE
            return Gap(**effort, verdict=answer.verdict or "wrong", message=why)
        # Require every digit, so that the judge does not stop measuring once the value passes.
        claim = replace(claim, require=self._most_digits, measured_to=self._most_digits)
        measurement, _ = measuring.measure_within_reach(claim)
        seconds = round(answer.seconds or 0.0, 6)
        return Trial(**effort, digits=numerals.tenths(measurement.digits), seconds=seconds)

    def _reach(self, case: Case) -> float:
        """Find the most digits that the reference has for a case, or inf if it has all we need.

        The claim that is measured here has no value. It serves only to have the reference computed.
        """
        question = self._question(case)
        claim = question.claim() if question else Claim(case.quantity.name, case.values, Dialect())
        claim = replace(claim, require=self._most_digits, measured_to=self._most_digits)
        _, reach = measuring.measure_within_reach(claim)
        return reach

    def _analysed(self, case: Case) -> Row:
        """Measure every setting, and any probe, and draw the conclusions."""
        plan, adapter = self.plan, self.plan.adapter
        reach = self._reach(case)
        settings = product(plan.precisions, plan.truncations or [None])
        trials, gaps = _parted([self._trial(case, *setting) for setting in settings])
        if trials and not adapter:
            gaps = [_excused(gap, trials) for gap in gaps]
        probe = None
        if self._has_probe and trials:
            outcome = self._trial(case, self._highest_precision, trials[-1]["truncation"])
            probes, failed_probes = _parted([outcome])
            probe = next(iter(probes), None)
            gaps += failed_probes
        unit = (adapter or case.quantity.route(self.method)).truncation  # such as "depth"
        claimed_digits = None
        if adapter and plan.in_doubles:  # it cannot be probed, so it is held to what it claims
            claimed_digits = adapter.digits or DEFAULT_DIGITS
        row = self._row(case.regime, "pass", ok=True, message="")
        return concluded(row, trials, gaps, plan.target, unit, probe, claimed_digits, reach)

    def run(self) -> Row:
        """Measure each setting against the reference at a higher precision, and analyse them."""
        case = case_at(self.plan.quantity, self.point)
        if isinstance(case, Refusal):
            return self._row("outside the domain", case.kind, None, case.reason)
        question = self._question(case)
        try:
            row = self._analysed(case)
        except KerrspError as error:
            return self._row(case.regime, "no reference", False, str(error))
        if question and question.is_comparison:
            return verdicts.as_comparison(row)
        return row

    def repeats(self, saved: Row, is_whole: bool) -> bool:
        """Tell whether a saved row's results come out the same again.

        Every setting is computed if `is_whole`, or if the row failed; otherwise only the highest.
        """
        case = case_at(self.plan.quantity, self.point)
        is_whole |= saved["ok"] is False  # a mended code must not keep its failure
        if is_whole or isinstance(case, Refusal) or not saved.get("points"):
            return _outcomes(self.run()) == _outcomes(saved)
        last = saved["points"][-1]
        again = self._trial(case, last["precision"], last["truncation"])
        return again.get("digits") == last["digits"]
