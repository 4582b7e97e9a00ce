"""Right digits against the parameter that varies, gathered from reports in bounded memory."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from ..errors import InputError
from ..numbers import numerals
from .model import Report
from .rows import Row

#: The parameters that may be the axis, with their labels. Of two that vary alike, the first wins.
AXES = {
    "a": "spin a",
    "n": "overtone n",
    "omega": "|Mω|",
    "r": "radius r",
    "c": "|c|",
    "z": "|z|",
    "p": "order p",
    "l": "l",
    "u": "u",
}
#: An axis needs this many values. Counting stops at MOST_COUNTED.
FEWEST_VALUES, MOST_COUNTED = 3, 200
#: Points that agree to this many figures share a marker, which shows the worst of them.
FIGURES = 3
#: Most plots of one report.
MOST_PLOTS = 24


@dataclass
class Profile:
    """One plot: for each method, the fewest right digits at each value of a parameter."""

    quantity: str
    parameter: str
    is_spin: bool
    series: dict[str, dict[float, float]] = field(default_factory=dict)

    @property
    def label(self) -> str:
        """The label of the horizontal axis."""
        return "|a|" if self.parameter == "a" and not self.is_spin else AXES[self.parameter]

    def add(self, method: str, x: float, digits: float) -> None:
        """Note one case."""
        if self.is_spin and not abs(x) < 1:
            return
        rounded = float(f"{math.atanh(x) if self.is_spin else x:.{FIGURES}g}")
        points, x = (
            self.series.setdefault(method, {}),
            math.tanh(rounded) if self.is_spin else rounded,
        )
        points[x] = min(digits, points.get(x, math.inf))


def parameters_of(case: Row) -> dict[str, str]:
    """The name=value words of a row's id."""
    return dict(word.split("=", 1) for word in case["id"].split() if "=" in word)


def _position(text: str, keeps_sign: bool) -> float | None:
    try:
        number = numerals.parse(text) if "/" not in text else None
        x = complex(float(number.re), float(number.im)) if number else complex(Fraction(text))
        found = x.real if keeps_sign else abs(x)
    except (InputError, ValueError, ArithmeticError):
        return None
    return found if math.isfinite(found) else None


def _measured(reports: Sequence[Report]) -> Iterator[tuple[str, str, dict[str, str], float]]:
    """The quantity, method, parameters and digits of each case that has digits."""
    for report in reports:
        source = report.title.removeprefix("Audit of ") if len(reports) > 1 else ""
        for case in report.rows() if report.kind != "validate" else ():
            if case["digits"] is not None:
                quantity, _, method = case["group"].replace(",", " ").partition(" ")
                label = " ".join([source, *method.split()]).strip()
                yield (
                    quantity,
                    label.strip("[]") if not source else label,
                    parameters_of(case),
                    case["digits"],
                )


def gather(reports: Sequence[Report]) -> list[Profile]:
    """A profile for each quantity in which something varies."""
    seen: defaultdict[str, defaultdict[str, set[str]]] = defaultdict(lambda: defaultdict(set))
    for quantity, _, given, _ in _measured(reports):
        for name, text in given.items():
            if len(values := seen[quantity][name]) < MOST_COUNTED:
                values.add(text)
    found = {}
    for quantity, counts in seen.items():
        name = max(AXES, key=lambda name: len(counts[name]))
        if len(counts[name]) >= FEWEST_VALUES:
            found[quantity] = Profile(quantity, name, name == "a" and bool(counts["m"]))
    for quantity, method, given, digits in _measured(reports):
        if (profile := found.get(quantity)) and profile.parameter in given:
            x = _position(given[profile.parameter], profile.is_spin or profile.parameter == "u")
            if x is not None:
                profile.add(method, x, digits)
    return [profile for profile in found.values() if profile.series][:MOST_PLOTS]
