"""The search of one function: which cases to ask next, given the rows so far.

A case's "spare" digits are its right digits less those required. Each choice follows from the seed
and from earlier verdicts alone, so that it cannot depend on the number of workers.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from random import Random
from typing import Literal, NamedTuple

from ...engine import Case
from ...engine.region import Region
from ...report.rows import Row
from ..code_audit import Call
from .probing import Probe

#: The share of a function's cases that climb towards its worst error. The rest are drawn.
CLIMBING = 0.3
#: The rounds of that climb. Each can come about ten times nearer to a ridge.
ROUNDS = 8
#: Each round sends about this many cases out from each of its starting points.
STEPS_FROM_EACH = 6
#: A case starts this many rounds at most. Otherwise one unlucky rounding would hold the climb.
MOST_STARTS = 2
#: A case that the code declines, or that has no reference, is replaced. A function is asked at most
#: this many times its share of cases, and at least LEAST_ASKED, so that a small domain is found.
MOST_ASKED, LEAST_ASKED = 30, 3000
#: Of the cases that have no reference, which may be slow, fewer are replaced: this many times the
#: function's share, and a few more.
MOST_UNREFERENCED, FEW = 1, 10
#: A function that has timed out this often is asked no more. It has failed, and each such case
#: takes the whole timeout. So that this is seen early, a batch has at most FIRST_BATCH cases more
#: than all those before it.
MOST_TIMEOUTS, FIRST_BATCH = 5, 40
#: A region has no further case if this many draws in a row repeat earlier ones.
MOST_REPEATS = 200


class Result(NamedTuple):
    """A case that was asked, and its row."""

    probe: Probe
    row: Row


def spare(result: Result) -> float:
    """Count a case's spare digits. One with no value has fewer than any other."""
    row = result.row
    digits = -1 if row["digits"] is None else row["digits"]
    return digits - (row["required"] or 0)


class Strand:
    """The state of one function's search."""

    def __init__(
        self,
        label: str,
        regions: Sequence[Region],
        call_at: Callable[[Case], Call],
        share: int,
        seed: int,
    ) -> None:
        """Prepare to ask `share` cases. Variants of one quantity are given the same draws."""
        self.label = label
        self.regions = regions
        self._call_at = call_at
        self.share = share
        self._random = Random(f"{seed} {regions[0].quantity.name}")
        self.results: list[Result] = []
        #: The rows of the cases that were replaced, by verdict.
        self.replaced: dict[str, list[Row]] = {"unsupported": [], "no reference": []}
        self._asked: set[Case] = set()
        self._starts = Counter[Case]()
        self._rounds_left = ROUNDS
        self._found: Literal["drawn", "climbed"] = "drawn"

    def _new(self, count: int, propose: Callable[[], Probe | None]) -> list[Probe]:
        """Gather `count` proposals that were not yet asked, or as many as there seem to be."""
        probes: list[Probe] = []
        repeats = 0
        while len(probes) < count and repeats < MOST_REPEATS:
            probe = propose()
            repeats += 1
            if probe and probe.case not in self._asked:
                self._asked.add(probe.case)
                probes.append(probe)
                repeats = 0
        return probes

    def _drawn(self, total: int) -> list[Probe]:
        """Draw the cases that are lacking from a `total` of results."""

        def propose() -> Probe:
            region = self._random.choice(self.regions)
            return Probe(self._call_at(region.draw(self._random)), region)

        if len(self.replaced["no reference"]) > MOST_UNREFERENCED * self.share + FEW:
            return []
        room = max(MOST_ASKED * self.share, LEAST_ASKED) - len(self._asked)
        batch = len(self._asked) + FIRST_BATCH
        self._found = "drawn"
        return self._new(min(total - len(self.results), room, batch), propose)

    def _starting_points(self, count: int) -> list[Probe]:
        """Choose where a round starts: mostly at the worst passes, which may border a new fault."""
        judged = [result for result in self.results if result.row["ok"] is not None]
        fresh = [result for result in judged if self._starts[result.probe.case] < MOST_STARTS]
        fresh.sort(key=spare)
        # Beside a crash or a timeout there is no worse error to find.
        failures = [x for x in fresh if x.row["ok"] is False and x.row["digits"] is not None]
        passes = [x for x in fresh if x.row["ok"]]
        chosen = failures[: max(1, count // 3)]
        chosen += passes[: max(1, count - len(chosen))]
        self._starts.update(result.probe.case for result in chosen)
        return [result.probe for result in chosen]

    def _climbed(self) -> list[Probe]:
        """Step away from the worst cases, with one round's part of what is left."""
        count = -(len(self.results) - self.share) // self._rounds_left
        self._rounds_left -= 1
        if count <= 0:
            return []
        starts = self._starting_points(max(1, count // STEPS_FROM_EACH))
        if not starts:
            return []

        def propose() -> Probe | None:
            start = self._random.choice(starts)
            case = start.region.beside(start.case, self._random)
            return start.at(case) if case else None

        self._found = "climbed"
        return self._new(count, propose)

    @property
    def is_given_up(self) -> bool:
        """Tell whether the function has timed out too often to be asked again."""
        return sum(x.row["verdict"] == "timed out" for x in self.results) >= MOST_TIMEOUTS

    def next_probes(self) -> list[Probe]:
        """List the next cases to ask, or none at the end. `add` must get the row of each."""
        if self.is_given_up:
            return []
        probes = self._drawn(self.share - int(CLIMBING * self.share))
        while not probes and self._rounds_left:
            probes = self._climbed()
        return probes or self._drawn(self.share)

    def add(self, probe: Probe, row: Row) -> bool:
        """Record a case's row, and tell whether it counts towards the function's share."""
        if row["verdict"] in self.replaced:
            self.replaced[row["verdict"]].append(row)
            return False
        self.results.append(Result(probe, {**row, "found": self._found}))
        return True
