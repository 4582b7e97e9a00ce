"""The parameters that several families share, and the typed records that hold them."""

import math
from dataclasses import dataclass
from fractions import Fraction

from ..engine import MODE, Parameter, Record
from ..engine.parameter import StandIn, Values
from ..errors import InputError
from ..numbers.exact import Exact, Point
from ..numbers.parameters import spell
from ..problem.labels import Mode
from ..problem.radial import Problem


def _hard_frequencies(earlier: Values) -> list[Exact]:
    """List the superradiant threshold mΩ_H, and the ω below it at which exponents are integers.

    The horizon's two exponents differ by an integer at ω = mΩ_H - ikκ, with κ the surface gravity.
    """
    a = float(earlier.get("a", 0))
    delta = math.sqrt(1 - a * a)
    r_plus = 1 + delta
    threshold = Fraction(earlier.get("m", 0) * a / (2 * r_plus))
    kappa = Fraction(delta / (2 * r_plus))
    return [Exact(threshold, -k * kappa) for k in range(3)]


FREQUENCY = Parameter(
    "omega",
    "frequency Mω",
    "complex",
    high="100",
    stand_in=StandIn(("l", "n"), "to name a mode"),
    ordinary="-3..3,-2-1i..2+0.5i",
    hard_places=_hard_frequencies,
    is_scale=True,
)
RADIUS = Parameter(
    "r", "Boyer-Lindquist radius, outside the horizon", "real", "1", "1e12", ordinary="1..1000"
)
XI = Parameter("xi", "ξ = (r - r+)/(r - r-)", "complex", high="1000", ordinary="0..1,-1-1i..1+1i")
ORDER = Parameter("p", "order of the polynomial", "integer", "0", "200", ordinary="0..12")
#: The parameters of the radial operator, at a frequency or at a named mode.
OPERATOR = (*MODE, FREQUENCY)


@dataclass(frozen=True, kw_only=True)
class CurveInputs(Record):
    """The label of a quasinormal curve."""

    s: float
    l: float
    m: float
    n: int
    branch: int | None = None

    @property
    def mode(self) -> Mode:
        return Mode(self.s, self.l, self.m, self.n, self.branch)


@dataclass(frozen=True, kw_only=True)
class OperatorInputs(Record):
    """The inputs (s, m, a, ω) of the radial operator."""

    s: float
    m: float
    a: Fraction
    omega: Point

    @property
    def problem(self) -> Problem:
        return Problem(self.s, self.m, self.a, self.omega)


@dataclass(frozen=True, kw_only=True)
class PolynomialInputs(OperatorInputs):
    """The radial operator, and p: a power of ξ, or the order of a polynomial."""

    p: int


def check_radius(x: OperatorInputs, r: Fraction) -> None:
    """Refuse a radius that is not outside the horizon."""
    # r+ = 1 + δ. The parameter r is at least 1, so r ≤ r+ can be tested exactly, by squares.
    delta_squared = 1 - x.a**2
    if (r - 1) ** 2 <= delta_squared:
        r_plus = 1 + float(delta_squared) ** 0.5
        raise InputError(f"r = {spell(r)} is not outside the horizon, r+ = {r_plus:.6g}")


def check_off_cut(name: str, point: Exact) -> None:
    """Refuse a point on the cut [1, ∞)."""
    if not point.im and point.re >= 1:
        raise InputError(
            f"{name} lies on the cut [1, ∞); add a small imaginary part to choose a side"
        )
