"""The tasks of a search: to judge one case fairly, and to shrink a failure to its simplest case."""

from dataclasses import dataclass, replace

from ...engine import Case, Value, bulk
from ...engine.region import Region
from ...report.rows import Row
from ..code_audit import Call
from ..judge.references import Batch
from . import fairness

#: The most cases that are tried to shrink one failure. Five parameters seldom need over 60.
MOST_TRIALS = 150
#: The most for a failure whose every trial is slow: a timeout, or a sum over modes.
MOST_SLOW_TRIALS = 4
#: The digits of a reference that can judge any double: 17 figures, and the judge's spare ones.
FOR_DOUBLES = 20
#: What the cases of each failing verdict do.
KINDS = {
    "short": "are short of digits",
    "wrong": "are wrong",
    "crashed": "crash",
    "timed out": "time out",
    "error": "stop kerrsp itself",
}


def kind(row: Row) -> str:
    """Name the kind of a failure, as what the cases of its group do."""
    if row["verdict"] == "wrong" and "value" not in row:
        return "give NaN or infinity"
    return KINDS[row["verdict"]]


@dataclass(frozen=True)
class Probe:
    """A call of the code at a case that was drawn from a region."""

    call: Call
    region: Region
    #: The case's value, if the compiled path has given it beforehand.
    known: Value | None = None

    @property
    def case(self) -> Case:
        return self.call.question.case

    def at(self, case: Case) -> "Probe":
        """Copy the probe, for another case of its region."""
        return replace(self, call=self.call.at(case), known=None)

    def row(self, examine: bool = False) -> Row:
        """Ask the code and judge it. To `examine` a failure is to prove and diagnose it."""
        claim, row = self.call.judged(examine, Batch({self.case: self.known}))
        if row["verdict"] == "too small":  # the search chose this point, and not the user
            return {**row, "verdict": "ill-conditioned"}
        if row["ok"] is False:
            why = fairness.excuse(claim, self.call.question.adapter.inputs, self.call.digits)
            if why:
                return {**row, "verdict": "ill-conditioned", "ok": None, "message": why}
        return row

    def lost(self, why: str) -> Row:
        """Make the row for a case at which kerrsp itself failed."""
        (row,) = self.call.lost(why)
        return row

    def examined(self) -> Row:
        return self.row(examine=True)


def with_references(probes: list[Probe], share: int) -> list[Probe]:
    """Give probes their values from the compiled path, if their function's `share` is large."""
    values = bulk.by_compiled_path([probe.case for probe in probes], FOR_DOUBLES, job=share)
    return [replace(probe, known=value) for probe, value in zip(probes, values, strict=True)]


@dataclass(frozen=True)
class Shrinking:
    """A failure to be made simpler, with its `row`."""

    probe: Probe
    row: Row

    def simplest(self) -> Probe:
        """Simplify one parameter after another, while the code still fails in the same way."""
        probe = self.probe
        is_slow = self.row["verdict"] == "timed out" or probe.case.quantity.pace.step
        most_trials = MOST_SLOW_TRIALS if is_slow else MOST_TRIALS
        tried = {probe.case}
        while True:
            start = probe
            for name in probe.region.ranges:
                for case in probe.region.simpler(probe.case, name):
                    if case in tried or len(tried) > most_trials:
                        continue
                    tried.add(case)
                    row = probe.at(case).row()
                    if row["ok"] is False and kind(row) == kind(self.row):
                        probe = probe.at(case)
                        break
            if probe is start:
                return probe
