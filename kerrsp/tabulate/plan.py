"""What a table holds, and its rows in blocks for the runner."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import TypedDict

from ..engine import Case, Quantity, Value, Values, bulk
from ..engine.grid import Grid, Refusal, case_at
from ..errors import InputError, KerrspError
from ..numbers import numerals, parameters
from ..numbers.value import data
from ..quantities import catalogue

#: Rows that share one sweep. More would save few direct solves, and leave cores idle.
LONGEST_SWEEP = 2500
#: An axis of fewer points gains more from the cores than from a sweep: unproved, and proved.
SHORTEST_SWEEP, SHORTEST_PROVED_SWEEP = 16, 1000
#: Most points of a block that holds several lines, which bounds its memory.
LARGEST_SWEPT = 20_000
#: Other rows go in about BLOCKS blocks, of at most LARGEST_BLOCK, so that little is lost to a kill.
BLOCKS, LARGEST_BLOCK = 32, 64
#: More rows than this would take weeks.
MAX_ROWS = 50_000_000


class Finished(TypedDict):
    """The result of a block. Each of its points has rows, or is among `skipped`."""

    rows: list[list[str]]
    #: The quantities of which some value is not proved.
    unproved: list[str]
    #: Why each empty cell is empty, and why each point without a row has none.
    failures: list[str]
    skipped: list[str]


@dataclass(frozen=True)
class Contents:
    """The columns of a table, and how its values are computed."""

    quantities: Sequence[Quantity]
    parameters: Sequence[str]
    digits: int
    method: str | None
    prove: bool | None

    @property
    def has_entries(self) -> bool:
        """Tell whether the table is of a vector or matrix, which takes a row for each entry."""
        return not self.quantities[0].scalar

    @property
    def columns(self) -> list[str]:
        """List the headings: the parameters, any entry, then Re and Im of each quantity."""
        values = [f"{x.name}_{part}" for x in self.quantities for part in ("re", "im")]
        return [*self.parameters, *(["entry"] if self.has_entries else []), *values]

    def cells(self, values: Sequence[Value | None]) -> list[list[str]]:
        """Format a point's values as the cells after the parameters, in each of its rows."""
        if not self.has_entries:
            return [[cell for x in values for cell in (("", "") if x is None else (x.re, x.im))]]
        if values[0] is None:
            return [["", "", ""]]
        found = numerals.entries(data(values[0]), values[0].labels)
        return [[name, numerals.text(x.re), numerals.text(x.im)] for name, x in found]


@dataclass(frozen=True)
class Block:
    """Some consecutive points of the grid."""

    contents: Contents
    points: list[Values]

    def run(self) -> Finished:
        """Compute the block's rows, and note its failures and skipped points."""
        x, done = self.contents, Finished(rows=[], unproved=[], failures=[], skipped=[])
        wanted = [[case_at(quantity, point) for quantity in x.quantities] for point in self.points]
        cases = [case for row in wanted for case in row if isinstance(case, Case)]
        outcomes = bulk.attempt(cases, x.digits, x.method, x.prove)

        def value_of(case: Case | Refusal) -> Value | None:
            outcome = case if isinstance(case, Refusal) else next(outcomes)
            if not isinstance(outcome, Value):
                done["failures"].append(str(case) if outcome is case else f"{case}: {outcome}")
                return None
            if outcome.evidence != "enclosed" and outcome.quantity not in done["unproved"]:
                done["unproved"].append(outcome.quantity)
            return outcome

        for point, row in zip(self.points, wanted, strict=True):
            if all(isinstance(case, Refusal) for case in row):
                done["skipped"].append(str(row[0]))
            elif cells := x.cells([*map(value_of, row)]):
                given = [
                    str(parameters.spell(point[k])) if k in point else "" for k in x.parameters
                ]
                done["rows"] += [given + rest for rest in cells]
            else:
                done["skipped"].append(f"{row[0]}: the list is empty")
        return done

    def lost(self, why: str) -> Finished:
        """Stop the run, since a table with a silent gap would mislead. It can resume."""
        raise KerrspError(f"a block of the table could not be computed: {why}")


class TablePlan:
    """The checked quantities and grid of a table."""

    def __init__(
        self,
        names: Sequence[str],
        given: Values,
        digits: str | None,
        method: str | None,
        prove: bool | None,
    ) -> None:
        quantities = [*map(catalogue.quantity, dict.fromkeys(names))]
        if not quantities:
            raise InputError(
                "name a quantity, as in: kerrsp table omega s=-2 l=2 m=2 n=0 a=0..0.9:0.1"
            )
        for quantity in quantities:
            quantity.route(method).check_prove(prove)
            if not quantity.scalar and len(quantities) > 1:
                raise InputError(f"{quantity.name} is a list, and needs a table of its own")
        self.given, self.grid = given, Grid(quantities, given)
        if self.grid.combinations > MAX_ROWS:
            raise InputError(
                f"the grid has {self.grid.combinations} points; the limit is {MAX_ROWS}"
            )
        self.grid.check_not_empty()
        count = parameters.digit_count(
            min(x.usual_digits for x in quantities) if digits is None else digits
        )
        self.contents = Contents(quantities, self.grid.names, count, method, prove)
        self._size = self._block_size()
        self.count = math.ceil(self.grid.count / self._size)

    def _block_size(self) -> int:
        """Size a block: whole lines of the longest axis that can be swept, or else a few points."""
        axes, x = self.grid.axes, self.contents
        sweeps = (sweep for quantity in x.quantities for sweep in quantity.usable_sweeps(x.prove))
        swept = {sweep.parameter for sweep in sweeps}
        name = max(swept & axes.keys(), key=lambda key: (len(axes[key]), key), default="")
        shortest = SHORTEST_PROVED_SWEEP if x.prove else SHORTEST_SWEEP
        if x.method or not name or len(axes[name]) < shortest:
            return max(1, min(LARGEST_BLOCK, self.grid.count // BLOCKS))
        length, later = len(axes[name]), [*axes.values()][[*axes].index(name) + 1 :]
        pieces = math.ceil(length / LONGEST_SWEEP)
        return min(LARGEST_SWEPT, math.ceil(length / pieces) * math.prod(map(len, later)))

    def blocks(self) -> Iterator[Block]:
        """Yield the blocks. They do not depend on the workers, so a run resumes with any number."""
        points = self.grid.points()
        while some := list(islice(points, self._size)):
            yield Block(self.contents, some)
