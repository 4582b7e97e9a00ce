"""Right digits against the parameter that varies, gathered from reports in bounded memory."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from ..errors import InputError
from ..numbers import numerals
from .model import Report
from .rows import Row

#: The parameters that may be the axis, with their captions. Of two that vary alike, the first wins.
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
#: The parameters that name a mode. One is the axis only if nothing else varies.
LABELS = ("s", "l", "m", "n", "branch", "j", "k", "p")
#: Any other parameter gets a line for each value, if it has at most this many.
FEW_VALUES = 12
#: Most lines of one plot. Further modes share one, which shows the worst of them.
MOST_LINES, OTHERS = 400, "all further modes"
#: An axis needs this many values. Counting stops at MOST_COUNTED.
FEWEST_VALUES, MOST_COUNTED = 3, 200
#: Points that agree to this many figures share a marker, which shows the worst of them.
FIGURES = 3
#: Most plots of one report.
MOST_PLOTS = 24


@dataclass
class Profile:
    """One plot: for each mode and method, the right digits at each value of a parameter."""

    quantity: str
    parameter: str
    is_spin: bool
    series: dict[str, dict[float, float]] = field(default_factory=dict)
    #: The points of each line that failed.
    failures: dict[str, dict[float, float]] = field(default_factory=dict)
    #: The least and the most digits that were required at each value.
    required: dict[float, tuple[float, float]] = field(default_factory=dict)
    #: The parameters that tell the lines apart, and the name=value words that all lines share.
    varied: Sequence[str] = ()
    shared: str = ""

    @property
    def label(self) -> str:
        """Return the label of the horizontal axis."""
        return "|a|" if self.parameter == "a" and not self.is_spin else AXES[self.parameter]

    def add(
        self, line: str, x: float, digits: float, required: float | None = None, ok: bool = True
    ) -> None:
        """Add one case to a line. Of points that nearly coincide, keep the worst."""
        if self.is_spin and not abs(x) < 1:
            return
        x = float(f"{math.atanh(x) if self.is_spin else x:.{FIGURES}g}")
        x = math.tanh(x) if self.is_spin else x
        if line not in self.series and len(self.series) >= MOST_LINES:
            line = OTHERS
        for lines in [self.series] if ok else [self.series, self.failures]:
            points = lines.setdefault(line, {})
            points[x] = min(digits, points.get(x, math.inf))
        if required is not None:
            low, high = self.required.get(x, (required, required))
            self.required[x] = min(low, required), max(high, required)


def _position(text: str, keeps_sign: bool) -> float | None:
    try:
        number = numerals.parse(text) if "/" not in text else None
        x = complex(float(number.re), float(number.im)) if number else complex(Fraction(text))
        found = x.real if keeps_sign else abs(x)
    except (InputError, ValueError, ArithmeticError):
        return None
    return found if math.isfinite(found) else None


def _measured(reports: Sequence[Report]) -> Iterator[tuple[str, str, Row]]:
    """Yield (quantity, method, row) for each row whose digits are plotted."""
    for report in reports:
        source = report.title.removeprefix("Audit of ") if len(reports) > 1 else ""
        for case in report.rows() if report.kind != "validate" else ():
            counts = case["ok"] is not None or case["verdict"] == "comparison"
            if (
                counts
                and "quantity" in case
                and (case["digits"] is not None or case["ok"] is False)
            ):
                label = case.get("variant", "")
                if source:
                    label = f"{source} [{label}]" if label else source
                yield case["quantity"], label, case


def _empty_profile(quantity: str, seen: Mapping[str, set[str]]) -> Profile | None:
    """Choose the axis and the lines, from the values that each parameter takes."""
    axes = [name for name in AXES if len(seen.get(name, ())) >= FEWEST_VALUES]
    if not axes:
        return None
    axis = max(axes, key=lambda name: (name not in LABELS, len(seen[name])))
    varied = [
        name
        for name, values in seen.items()
        if name != axis
        and len(values) > 1
        and (name in LABELS or len(values) <= min(FEW_VALUES, len(seen[axis]) - 1))
    ]
    shared = " ".join(
        f"{name}={min(x)}" for name, x in seen.items() if len(x) == 1 and name != "branch"
    )
    return Profile(quantity, axis, axis == "a" and "m" in seen, varied=varied, shared=shared)


def gather(reports: Sequence[Report]) -> list[Profile]:
    """Build a profile for each quantity in which something varies."""
    seen: defaultdict[str, defaultdict[str, set[str]]] = defaultdict(lambda: defaultdict(set))
    for quantity, _, case in _measured(reports):
        for name, text in case["parameters"].items():
            if len(values := seen[quantity][name]) < MOST_COUNTED:
                values.add(text)
    found = {quantity: _empty_profile(quantity, values) for quantity, values in seen.items()}
    for quantity, method, case in _measured(reports):
        given = case["parameters"]
        if (profile := found.get(quantity)) and profile.parameter in given:
            x = _position(given[profile.parameter], profile.is_spin or profile.parameter == "u")
            mode = (f"{name}={given[name]}" for name in profile.varied if name in given)
            if x is not None:
                line = " ".join([*mode, method]).strip()
                profile.add(line, x, case["digits"] or 0, case["required"], case["ok"] is not False)
    return [profile for profile in found.values() if profile and profile.series][:MOST_PLOTS]
