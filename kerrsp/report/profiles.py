"""Right digits against the parameter that varies, gathered from reports in bounded memory.

A profile is one plot of one quantity. Its axis is the parameter along x. It has a line for each
mode and method, and `line` is that line's name, such as "l=2 m=2 Leaver".
"""

import cmath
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
#: The parameters that name a mode. One of them is the axis only if no other parameter can be.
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


def _keep_worst(points: dict[float, float], x: float, digits: float) -> None:
    """Put a point on a line, unless the line already has fewer digits at x."""
    points[x] = min(digits, points.get(x, math.inf))


def _rounded(x: float) -> float:
    return float(f"{x:.{FIGURES}g}")


@dataclass
class Profile:
    """One plot: for each mode and method, the right digits at each value of a parameter."""

    quantity: str
    parameter: str
    is_spin: bool
    #: The points of each line, as right digits by x.
    series: dict[str, dict[float, float]] = field(default_factory=dict)
    #: The points of each line that failed.
    failures: dict[str, dict[float, float]] = field(default_factory=dict)
    #: The least and the most digits that were required at each value.
    required: dict[float, tuple[float, float]] = field(default_factory=dict)
    #: The parameters that tell the lines apart, and the name=value words that all lines share.
    varied: Sequence[str] = ()
    shared: str = ""
    #: The lines whose cases differ in more than the axis, so that their points form no curve.
    scattered: set[str] = field(default_factory=set)
    #: The lines of comparisons, which are measured and not judged.
    unjudged: set[str] = field(default_factory=set)
    #: For each line: the parameters of its first case, without its place on the axis.
    _off_axis: dict[str, object] = field(default_factory=dict)

    @property
    def label(self) -> str:
        """Return the label of the horizontal axis."""
        if self.parameter == "a" and not self.is_spin:  # such as the a of Tricomi's U(a, b, z)
            return "|a|"
        return AXES[self.parameter]

    def classify(self, line: str, off_axis: object, is_judged: bool) -> None:
        """Mark a line as scattered or unjudged, if the case that was just added makes it so.

        `off_axis` is the case's parameters without its place on the axis. If those differ between
        the cases of a line, its points form no curve, and the line is scattered.
        """
        if line not in self.series:  # `add` put the case on the line OTHERS
            self.scattered.add(OTHERS)
            return
        of_first_case = self._off_axis.setdefault(line, off_axis)
        if of_first_case != off_axis:
            self.scattered.add(line)
        if not is_judged:
            self.unjudged.add(line)

    def add(
        self, line: str, x: float, digits: float, required: float | None = None, ok: bool = True
    ) -> None:
        """Add one case to a line. x is rounded; of points that then coincide, the worst stays.

        `required` is the digits that the case needed, and `ok` is False if it failed.
        """
        if self.is_spin:
            if not abs(x) < 1:  # the axis is scaled as artanh a, so |a| ≥ 1 has no place on it
                return
            x = math.tanh(_rounded(math.atanh(x)))  # round artanh a, so spins near 1 stay apart
        else:
            x = _rounded(x)
        if line not in self.series and len(self.series) >= MOST_LINES:
            line = OTHERS
        _keep_worst(self.series.setdefault(line, {}), x, digits)
        if not ok:
            _keep_worst(self.failures.setdefault(line, {}), x, digits)
        if required is not None:
            low, high = self.required.get(x, (required, required))
            self.required[x] = min(low, required), max(high, required)


def number(text: str) -> complex | None:
    """Read a parameter's value, if it is a number that a double holds."""
    try:
        if "/" in text:
            value = complex(Fraction(text))
        else:
            numeral = numerals.parse(text)
            value = complex(float(numeral.re), float(numeral.im))
        return value if math.isfinite(abs(value)) else None
    except (InputError, ValueError, ArithmeticError):
        return None


def _is_plotted(case: Row) -> bool:
    """Tell whether a row was judged or compared, and has digits or a failure to show."""
    is_measured = case["ok"] is not None or case["verdict"] == "comparison"
    if not is_measured or "quantity" not in case:  # each plot is of one quantity
        return False
    if "found" in case:  # a search's scattered cases get a map instead
        return False
    return case["digits"] is not None or case["ok"] is False


def _measured(reports: Sequence[Report]) -> Iterator[tuple[str, str, Row]]:
    """Yield (quantity, method, row) for each row whose digits are plotted.

    The method is the row's variant, after the name of its code if there are several reports.
    """
    for report in reports:
        if report.kind == "validate":
            continue
        source = report.title.removeprefix("Audit of ") if len(reports) > 1 else ""
        for case in filter(_is_plotted, report.rows()):
            method = case.get("variant", "")
            if source:
                method = f"{source} [{method}]" if method else source
            yield case["quantity"], method, case


def _empty_profile(quantity: str, seen: Mapping[str, set[str]]) -> Profile | None:
    """Choose the axis and the lines, from the values `seen` of each parameter.

    Return a profile with no points yet, or None if no parameter has enough values for an axis.
    """
    candidates = [name for name in AXES if len(seen.get(name, ())) >= FEWEST_VALUES]
    if not candidates:
        return None
    # Prefer a parameter that is not a mode's label, and then the one with the most values.
    axis = max(candidates, key=lambda name: (name not in LABELS, len(seen[name])))
    # Another parameter gets a line for each of its values, if it has few. It must have fewer than
    # the axis, or else it may merely be a function of the axis, as a mode's ω is of the spin.
    most_values = min(FEW_VALUES, len(seen[axis]) - 1)
    varied = []
    shared = []
    for name, values in seen.items():
        if name == axis:
            continue
        if len(values) == 1:
            if name != "branch":  # only the n = 8 pair has a branch, so the lines do not share it
                (value,) = values
                shared.append(f"{name}={value}")
        elif name in LABELS or len(values) <= most_values:
            varied.append(name)
    is_spin = axis == "a" and "z" not in seen  # with z, a is no spin, as in U(a, b, z)
    return Profile(quantity, axis, is_spin, varied=varied, shared=" ".join(shared))


def _values_seen(reports: Sequence[Report]) -> Mapping[str, Mapping[str, set[str]]]:
    """Collect the values that each parameter takes, by quantity and then by parameter."""
    seen: defaultdict[str, defaultdict[str, set[str]]] = defaultdict(lambda: defaultdict(set))
    for quantity, _, case in _measured(reports):
        for name, text in case["parameters"].items():
            values = seen[quantity][name]
            if len(values) < MOST_COUNTED:
                values.add(text)
    return seen


def _add_case(profile: Profile, method: str, case: Row) -> None:
    """Add a row to the line of its mode and method, if it has a place on the profile's axis."""
    given = case["parameters"]
    if profile.parameter not in given:
        return
    value = number(given[profile.parameter])
    if value is None:
        return
    off_axis: dict[str, object] = {**given, profile.parameter: None}
    if profile.is_spin or profile.parameter == "u":  # a spin and u = cos θ keep their signs
        x = value.real
    else:
        # Plot the modulus. Points then form a curve only if they have the same phase.
        x = abs(value)
        off_axis[profile.parameter] = _rounded(cmath.phase(value))
    mode = [f"{name}={given[name]}" for name in profile.varied if name in given]
    line = " ".join([*mode, method]).strip()
    is_judged = case["ok"] is not None
    required = case["required"] if is_judged else None
    digits = case["digits"] or 0  # a failure with no value, such as a crash, is drawn at 0
    profile.add(line, x, digits, required, ok=case["ok"] is not False)
    profile.classify(line, off_axis, is_judged)


def gather(reports: Sequence[Report]) -> list[Profile]:
    """Build a profile for each quantity in which something varies."""
    profiles = {}
    for quantity, seen in _values_seen(reports).items():
        profile = _empty_profile(quantity, seen)
        if profile:
            profiles[quantity] = profile
    for quantity, method, case in _measured(reports):
        if quantity in profiles:
            _add_case(profiles[quantity], method, case)
    filled = [profile for profile in profiles.values() if profile.series]
    return filled[:MOST_PLOTS]
