"""One case and one method, measured at every pinned precision and truncation."""

import shlex
import time
from dataclasses import dataclass, replace
from itertools import product

from flint import acb

from .. import __version__
from ..engine import Case, Values, named
from ..engine.case import spelt
from ..engine.grid import Refusal, case_at
from ..errors import KerrspError
from ..judging import measuring, verdicts
from ..judging.claims import Claim
from ..judging.conventions import Dialect
from ..judging.requirement import DEFAULT_DIGITS
from ..numbers import numerals
from ..numbers.precision import bits, mapped, working
from ..numbers.printing import rounded
from ..report.rows import Row, Trial, Verdict, row
from ..sources.codes.adapter import Answer
from ..sources.codes.locating import contents
from ..sources.codes.questions import Question
from .analysis import Analysis
from .plan import StudyPlan

#: The precision added to tell a plateau from the floor of rounding.
PROBE = 16
#: A named mode is solved to this many digits more than are measured.
MODE_DIGITS = 40


@dataclass(frozen=True)
class Study:
    """One point of the grid, for a method of the reference or a variant of the adapter."""

    plan: StudyPlan
    point: Values
    method: str | None

    @property
    def _probes(self) -> bool:
        """Whether only the truncation is swept, so that one more point gets a higher precision."""
        plan = self.plan
        return len(plan.precisions) == 1 and len(plan.truncations) > 1 and not plan.in_doubles

    @property
    def _measured(self) -> int:
        """The most digits that are measured."""
        return self.plan.precisions[-1] + (PROBE if self._probes else 0) + 2

    def _row(self, regime: str, verdict: Verdict, ok: bool | None, message: str) -> Row:
        plan, case = self.plan, spelt(self.plan.quantity.name, self.point)
        options = {
            "precision": ",".join(map(str, plan.precisions)),
            "truncation": ",".join(map(str, plan.truncations)),
            "target": f"{plan.target:g}" if plan.target else "",
            "adapter" if plan.adapter else "method": plan.spec or self.method,
        }
        flags = [word for key, value in options.items() if value for word in (f"--{key}", value)]
        label = " ".join(filter(None, (plan.adapter.name if plan.adapter else None, self.method)))
        found = row(
            f"{case} [{label}]", f"{plan.quantity.name}, {label}", regime, verdict, ok, message
        )
        reproduce = shlex.join(["kerrsp", "converge", *case.split(), *flags])
        return {**found, "reproduce": reproduce, "kerrsp": __version__}

    def lost(self, why: str) -> Row:
        """The row for a study that could not be run."""
        return self._row("not computed", "error", False, why)

    def _question(self, case: Case) -> Question | None:
        adapter = self.plan.adapter
        return (
            Question(adapter, Dialect(adapter.conventions), case, self.method) if adapter else None
        )

    def _ask(self, case: Case, precision: int, size: int | None) -> tuple[Claim, Answer]:
        """The value at one setting: the adapter's, or else the reference's at that precision."""
        if question := self._question(case):
            return question.ask(precision, size or 0)
        claim = Claim(case.quantity.name, case.values, Dialect())
        try:
            mode = named.solved(case.place, self._measured + MODE_DIGITS) if case.place else None
            record, start = case.record(mode), time.perf_counter()
            with working(bits(precision)):
                found = case.quantity.route(self.method).pinned(record, precision, size)
                seconds = time.perf_counter() - start
            value = rounded(mapped(acb.mid, found), self._measured + 2)
        except (KerrspError, ArithmeticError, ValueError) as error:  # too little precision to go on
            return claim, Answer(verdict="crashed", message=str(error))
        return replace(claim, value=value), Answer(value, seconds)

    def _trial(self, case: Case, precision: int, size: int | None) -> Trial | str:
        """Measure one setting, by the judge of an audit; or say why the code declines it."""
        claim, answer = self._ask(case, precision, size)
        trial = Trial(precision=precision, truncation=size, digits=0.0, seconds=None)
        if answer.verdict == "unsupported":
            return answer.message
        if answer.verdict:
            why = f"{answer.verdict}: {answer.message}" if self.plan.adapter else answer.message
            return {**trial, "message": why}
        found = measuring.measure(
            replace(claim, require=self._measured, measured_to=self._measured)
        )
        seconds = round(answer.seconds or 0.0, 6)
        return {**trial, "digits": numerals.tenths(found.digits), "seconds": seconds}

    def _analysed(self, case: Case) -> Row:
        plan, adapter = self.plan, self.plan.adapter
        settings = product(plan.precisions, plan.truncations or [None])
        outcomes = [self._trial(case, precision, size) for precision, size in settings]
        trials = [x for x in outcomes if not isinstance(x, str)]
        declined = [x for x in outcomes if isinstance(x, str)]
        if not trials:
            return self._row(case.regime, "unsupported", None, declined[0])
        size = trials[-1]["truncation"]
        probe = self._trial(case, self._measured - 2, size) if self._probes else None
        claimed = (adapter.digits or DEFAULT_DIGITS) if adapter and plan.in_doubles else None
        analysis = Analysis(trials, None if isinstance(probe, str) else probe, claimed)
        unit = adapter.truncation if adapter else case.quantity.route(self.method).truncation
        figures, words = analysis.findings(plan.target, unit)
        verdict, evidence = analysis.fault() or ("pass", "")
        if declined:
            words.append(f"it declines {len(declined)} of {len(outcomes)} settings: {declined[0]}")
        message = "; ".join(filter(None, [evidence, *words]))
        return {
            **self._row(case.regime, verdict, verdict == "pass", message),
            "digits": trials[-1]["digits"],
            "seconds": round(sum(trial["seconds"] or 0 for trial in trials), 6),
            "truncation": unit if plan.truncations else None,
            "points": trials,
            **figures,
        }

    def run(self) -> Row:
        """Measure against the reference at a higher precision, and analyse."""
        case = case_at(self.plan.quantity, self.point)
        if isinstance(case, Refusal):
            return self._row("outside the domain", case.kind, None, case.reason)
        question = self._question(case)
        data = question.adapter.data if question else ()
        before = contents(data)
        try:
            (question.dialect if question else Dialect()).expected(case, self._measured + 2)
            found = self._analysed(case)
        except KerrspError as error:
            return self._row(case.regime, "no reference", False, str(error))
        if data:  # a file that changed meanwhile is the code's output, such as a log
            found["inputs"] = dict(sorted(before.items() & contents(data).items()))
        return verdicts.as_comparison(found) if question and question.is_comparison else found
