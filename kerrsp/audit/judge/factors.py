"""Failures that differ from the reference by one factor, over several cases.

A row's ratio is its value over the reference. Only a failure with few right digits has one. A
solution is a function with fixed labels, and its rows differ only in a variable such as r.
"""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field

from ...quantities import catalogue
from ...report.rows import Row
from ..guides.index import guide_of

#: Most solutions whose ratios are compared in one audit, and most ratios kept for each.
MAX_GROUPS, MAX_RATIOS = 5000, 25
#: Two ratios are the same if they differ by less than this share of their distance from 0 and 1.
SAME = 1e-4
#: The variables of a solution, along which its normalisation is constant.
VARIABLES = ("r", "z", "xi", "u", "theta", "p")


def is_same(x: complex, y: complex) -> bool:
    """Tell whether two ratios to the reference are close enough to be one factor.

    The tolerance shrinks as y nears 1. Otherwise all nearly right values would share a factor.
    """
    return abs(x - y) <= SAME * min(abs(y), abs(y - 1))


def commonest(ratios: list[complex]) -> complex:
    """Find the ratio that most others share."""
    return max(ratios, key=lambda x: sum(is_same(y, x) for y in ratios))


def solution_of(row: Row) -> Hashable:
    """Make a key that all points of one solution share, and those of its derivative."""
    name = row["quantity"]
    labels = [(key, value) for key, value in row["parameters"].items() if key not in VARIABLES]
    solution = guide_of(name).derivative_of or name
    return solution, row["variant"], *labels


@dataclass
class _Group:
    """The first few cases of a group of the report, or of one solution, and their ratios."""

    cases: int = 0
    ratios: list[complex] = field(default_factory=list)

    def add(self, row: Row) -> None:
        """Count a judged row, and keep its ratio to the reference if it has one."""
        if self.cases >= MAX_RATIOS:
            return
        self.cases += 1
        if ratio := row.get("ratio"):  # [Re, Im] of value / reference
            self.ratios.append(complex(*ratio))

    def factor(self) -> complex | None:
        """Find a ratio that several cases share, and over half of them. Outliers do not hide it."""
        if len(self.ratios) < 2:
            return None
        factor = commonest(self.ratios)
        count = sum(is_same(x, factor) for x in self.ratios)
        return factor if count > max(1, self.cases / 2) else None


class Normalisations:
    """The constant factors that failures share, found from the first cases of each solution."""

    def __init__(self, rows: Iterable[Row]) -> None:
        """Seek a shared ratio in each group of the report, and in each solution."""
        groups: dict[Hashable, _Group] = {}
        for row in rows:
            # Skip a row that was not judged, or that stands for a baseline's case that has gone.
            if row["ok"] is None or row["verdict"] == "missing":
                continue
            keys: list[Hashable] = [row["group"]]
            if len(groups) < MAX_GROUPS:
                keys.append(solution_of(row))
            for key in keys:
                groups.setdefault(key, _Group()).add(row)
        self._factors: dict[Hashable, complex] = {}
        for key, group in groups.items():
            if factor := group.factor():
                self._factors[key] = factor

    def factor(self, row: Row) -> complex | None:
        """Return the ratio to the reference that a row shares with others, if any."""
        ratio = row.get("ratio")
        if not ratio:
            return None
        for key in (row["group"], solution_of(row)):
            factor = self._factors.get(key)
            if factor and is_same(complex(*ratio), factor):
                return factor
        return None

    def explain(self, row: Row) -> Row:
        """Diagnose a row that shares a factor as a normalisation, if it has no diagnosis."""
        if row.get("diagnosis"):
            return row
        factor = self.factor(row)
        if factor is None:
            return row
        # Show the factor to the digits of a quick comparison.
        figures = catalogue.quantity(row["quantity"]).pace.rough
        shown = f"{factor.real:.{figures}g}"
        if abs(factor.imag) > 10.0 ** (1 - figures) * abs(factor):  # else Im is only noise
            shown += f"{factor.imag:+.{figures}g}i"
        diagnosis = f"it has a constant normalisation: like other cases, it is {shown} times ours"
        first_line = row["message"].partition("\n")[0]  # the given value beside the right one
        return {**row, "diagnosis": diagnosis, "message": f"{first_line}\n{diagnosis}"}
