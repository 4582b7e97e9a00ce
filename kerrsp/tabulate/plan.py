"""What a table holds, and its rows in blocks for the runner.

A block is a run of consecutive points of the grid, and is one task. A line is the points that
differ only along one axis. A sweep computes a line with shared work, if the line lies in one block.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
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
        columns = list(self.parameters)
        if self.has_entries:
            columns.append("entry")
        for quantity in self.quantities:
            columns += [f"{quantity.name}_re", f"{quantity.name}_im"]
        return columns

    def cells(self, values: Sequence[Value | None]) -> list[list[str]]:
        """Format one point's values, one for each quantity, as rows of cells after the parameters.

        Numbers share one row of Re and Im. A vector or matrix has a row of (entry, Re, Im) for each
        entry. A value that is None leaves its cells empty.
        """
        if not self.has_entries:
            row = []
            for value in values:
                row += ["", ""] if value is None else [value.re, value.im]
            return [row]
        (value,) = values  # a vector or matrix has a table of its own
        if value is None:
            return [["", "", ""]]
        rows = []
        for name, number in numerals.entries(data(value), value.labels):
            rows.append([name, numerals.text(number.re), numerals.text(number.im)])
        return rows

    def parameter_cells(self, point: Values) -> list[str]:
        """Format a point as the first cells of a row. A parameter that it lacks is left empty."""
        return [
            str(parameters.spell(point[name])) if name in point else "" for name in self.parameters
        ]


@dataclass(frozen=True)
class Block:
    """Some consecutive points of the grid."""

    contents: Contents
    points: list[Values]
    #: The number of points in the whole grid.
    job: int

    def run(self) -> Finished:
        """Compute the block's rows, and note its failures and skipped points."""
        contents = self.contents
        done = Finished(rows=[], unproved=[], failures=[], skipped=[])
        cases_by_point = []
        for point in self.points:
            cases_by_point.append([case_at(quantity, point) for quantity in contents.quantities])
        # All cases are computed together, to share sweeps. Their outcomes come in the same order.
        valid = [case for case in chain.from_iterable(cases_by_point) if isinstance(case, Case)]
        outcomes = bulk.attempt(valid, contents.digits, contents.method, contents.prove, self.job)

        def value_of(case: Case | Refusal) -> Value | None:
            """Take this case's value from `outcomes`, and record a failure or a missing proof."""
            if isinstance(case, Refusal):
                done["failures"].append(str(case))
                return None
            outcome = next(outcomes)
            if not isinstance(outcome, Value):
                done["failures"].append(f"{case}: {outcome}")
                return None
            if outcome.evidence != "enclosed" and outcome.quantity not in done["unproved"]:
                done["unproved"].append(outcome.quantity)
            return outcome

        for point, cases in zip(self.points, cases_by_point, strict=True):
            if all(isinstance(case, Refusal) for case in cases):
                done["skipped"].append(str(cases[0]))
                continue
            value_rows = contents.cells([value_of(case) for case in cases])
            if not value_rows:
                done["skipped"].append(f"{cases[0]}: the list is empty")
                continue
            parameter_cells = contents.parameter_cells(point)
            done["rows"] += [parameter_cells + cells for cells in value_rows]
        return done

    def lost(self, why: str) -> Finished:
        """Stop the run when the runner reports that this block failed, for the reason `why`.

        A table with a silent gap would mislead. The run can be resumed later.
        """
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
        """Check the quantities in `names`, and read their grid from the ranges in `given`."""
        quantities = [catalogue.quantity(name) for name in dict.fromkeys(names)]
        if not quantities:
            raise InputError(
                "name a quantity, as in: kerrsp table omega s=-2 l=2 m=2 n=0 a=0..0.9:0.1"
            )
        for quantity in quantities:
            quantity.route(method).check_prove(prove)
            if not quantity.scalar and len(quantities) > 1:
                raise InputError(f"{quantity.name} is a list, and needs a table of its own")
        self.given = given
        self.grid = Grid(quantities, given)
        if self.grid.combinations > MAX_ROWS:
            raise InputError(
                f"the grid has {self.grid.combinations} points; the limit is {MAX_ROWS}"
            )
        self.grid.check_not_empty()
        usual_digits = min(quantity.usual_digits for quantity in quantities)
        digit_count = parameters.digit_count(usual_digits if digits is None else digits)
        self.contents = Contents(quantities, self.grid.names, digit_count, method, prove)
        #: The number of points in each block but the last.
        self._size = self._block_size()
        #: The number of blocks.
        self.count = math.ceil(self.grid.count / self._size)

    def _swept_parameter(self) -> str | None:
        """Choose the longest axis that can be swept, if it is long enough to gain from that."""
        contents, axes = self.contents, self.grid.axes
        sweepable = set()
        for quantity in contents.quantities:
            sweepable |= {sweep.parameter for sweep in quantity.usable_sweeps(contents.prove)}
        candidates = sweepable & axes.keys()
        if contents.method or not candidates:  # sweeps replace only the default method
            return None
        # The name breaks a tie, so that the choice does not depend on the order of a set.
        longest = max(candidates, key=lambda name: (len(axes[name]), name))
        least_points = SHORTEST_PROVED_SWEEP if contents.prove else SHORTEST_SWEEP
        return longest if len(axes[longest]) >= least_points else None

    def _block_size(self) -> int:
        """Choose the number of points in a block.

        If an axis is swept, a block spans that axis, or one of its equal pieces if the axis is
        longer than LONGEST_SWEEP. Otherwise a block holds a few points.
        """
        swept = self._swept_parameter()
        if swept is None:
            return max(1, min(LARGEST_BLOCK, self.grid.count // BLOCKS))
        axes = self.grid.axes
        length = len(axes[swept])
        pieces = math.ceil(length / LONGEST_SWEEP)
        piece_length = math.ceil(length / pieces)
        # Later axes vary faster, so each value of the swept axis comes with all their combinations.
        names = list(axes)
        later = names[names.index(swept) + 1 :]
        points_per_step = math.prod(len(axes[name]) for name in later)
        return min(LARGEST_SWEPT, piece_length * points_per_step)

    def blocks(self) -> Iterator[Block]:
        """Yield the blocks. They do not depend on the workers, so a run resumes with any number."""
        points = self.grid.points()
        while batch := list(islice(points, self._size)):
            yield Block(self.contents, batch, self.grid.count)
