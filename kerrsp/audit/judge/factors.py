"""Failures that differ from the reference by one factor, over several cases."""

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
    """Tell whether two ratios to the reference are close enough to be one factor."""
    return abs(x - y) <= SAME * min(abs(y), abs(y - 1))


def commonest(ratios: list[complex]) -> complex:
    """Find the ratio that most others share."""
    return max(ratios, key=lambda x: sum(is_same(y, x) for y in ratios))


def solution_of(case: Row) -> Hashable:
    """Identify the solution of which a row gives one point, or the derivative there."""
    name = case["quantity"]
    labels = [pair for pair in case["parameters"].items() if pair[0] not in VARIABLES]
    return guide_of(name).derivative_of or name, case["variant"], *labels


@dataclass
class _Group:
    cases: int = 0
    ratios: list[complex] = field(default_factory=list)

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
        groups: dict[Hashable, _Group] = {}
        for case in rows:
            if case["ok"] is not None and case["verdict"] != "missing":
                has_room = len(groups) < MAX_GROUPS
                for key in (case["group"], solution_of(case)) if has_room else (case["group"],):
                    group = groups.setdefault(key, _Group())
                    if group.cases < MAX_RATIOS:
                        group.cases += 1
                        group.ratios += [complex(*ratio)] if (ratio := case.get("ratio")) else []
        self._factors = {key: z for key, group in groups.items() if (z := group.factor())}

    def factor(self, case: Row) -> complex | None:
        """Return the ratio to the reference that a row shares with others, if any."""
        if not (ratio := case.get("ratio")):
            return None
        shared = (self._factors.get(key) for key in (case["group"], solution_of(case)))
        return next((z for z in shared if z and is_same(complex(*ratio), z)), None)

    def explain(self, case: Row) -> Row:
        """Diagnose a row that shares a factor as a normalisation, if it has no diagnosis."""
        z = None if case.get("diagnosis") else self.factor(case)
        if z is None:
            return case
        shown = catalogue.quantity(case["quantity"]).pace.rough
        factor = f"{z.real:.{shown}g}"
        factor += f"{z.imag:+.{shown}g}i" if abs(z.imag) > 10.0 ** (1 - shown) * abs(z) else ""
        found = f"it has a constant normalisation: like other cases, it is {factor} times ours"
        first = case["message"].partition("\n")[0]
        return {**case, "diagnosis": found, "message": f"{first}\n{found}"}
