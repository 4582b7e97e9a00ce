"""The radial solutions, amplitudes and ν of many equations, by the reference's closed formulas.

Each equation is given by ω, or by the n of a mode. Re ω = 0 is left to Arb: it holds the static
case and the branch cut. t = (r - r+)/(r+ - r-), and Heun's variable is z = -t.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from flint import arb

from ..maths.heun import confluent
from ..maths.paper.operator import Operator
from ..maths.waves import amplitudes, radial
from . import angular, heun, modes
from .lines import smooth
from .points import Columns, Cut, chosen, groups, in_order
from .wides import Wides

State = tuple[Wides, Wides]
#: The monodromy gets this many more places, which its trace commonly cancels.
LOOP_PLACES = 2
#: A pole that is further than this from a row's ω would show at the nodes too.
BESIDE_POLE = 0.003


def _heun(cut: Cut, wanted: int, equation: Any, z: Any) -> Any:
    """Compute a solution's (y, y') at each z. The regular one is carried outwards."""
    parameters = [equation.q, equation.alpha, equation.gamma, equation.delta, equation.epsilon]
    z = z + 0 * equation.q
    rows = in_order(*parameters, -z if wanted == heun.REGULAR else z)
    rows = rows[np.isfinite(z.hi[rows])]
    table = np.stack([parameter[rows].parts for parameter in parameters])
    out = Wides.blank(2, len(rows))
    heun.solutions(wanted, table, z[rows].parts, *cut, out)
    value, slope = Wides.unknown(len(z)), Wides.unknown(len(z))
    value[rows], slope[rows] = Wides(out[0]), Wides(out[1])
    return value, slope


class Wave:
    """Some radial equations. Its `op` and `separation` are as in `amplitudes.Scattering`."""

    def __init__(self, cut: Cut, s: Any, m: Any, a: Any, omega: Any, separation: Any) -> None:
        self.cut = cut
        self.op: Any = Operator(s, m, a, omega.only(omega.hi.real != 0))
        self.separation = separation
        self.equation: Any = confluent.standard_form(self.op, separation)

    @classmethod
    def of(cls, cut: Cut, x: dict[str, Any]) -> "Wave":
        """Set up the equations of some columns."""
        s, l, m, a = x["s"], x["l"], x["m"], x["a"]
        if "n" in x:
            return cls(cut, s, m, a, *modes.solved(cut, s, l, m, x["n"], a))
        return cls(cut, s, m, a, x["omega"], angular.eigenvalue(cut, s, l, m, a * x["omega"]))

    def reversed(self) -> "Wave":
        """Set up the equations at (-s, -m, -ω), whose solutions give "down" and "out"."""
        op = self.op
        return Wave(self.cut, -op.s, -op.m, op.a, -op.omega, self.separation + 2 * op.s)

    def distance(self, r: Wides) -> Any:
        """Compute t, or NaN if r is not outside the horizon."""
        t = (r - 1 - self.op.delta) / (2 * self.op.delta)
        return t.only(t.hi.real > 0)

    def matching_point(self) -> Any:
        """Choose a t for Wronskians: by the potential's barrier, and another in each run."""
        turning = np.sqrt(abs(self.equation.q.hi)) / abs(self.equation.epsilon.hi)
        return Wides.of(np.maximum(1, turning) * self.cut.stretch)

    def ingoing(self, t: Any) -> Any:
        """Compute R_in and dR_in/dr."""
        state = _heun(self.cut, heun.REGULAR, self.equation, -t)
        return radial.dress(self.op, t, state, radial.ingoing_constant(self.op))

    def outgoing(self, t: Any) -> Any:
        """Compute R_up and dR_up/dr."""
        state = _heun(self.cut, heun.ALGEBRAIC, self.equation, -t)
        return radial.dress(self.op, t, state, radial.outgoing_constant(self.op))

    def incidence(self) -> Any:
        """Compute B_inc."""
        t = self.matching_point()
        return amplitudes.incidence_from(self.op, t, self.ingoing(t), self.outgoing(t))


def _is_clear_of_poles(x: Columns) -> Any:
    """Mark the real ω that are not beside the superradiant threshold.

    The horizon's resonances lie on it and below it. Such a pole can be too weak for any node to
    see, and still spoil a row close to it.
    """
    if "omega" not in x:
        return False
    a, omega = x["a"].hi.real, x["omega"].hi
    threshold = x["m"] * a / (2 + 2 * np.sqrt(1 - a * a))
    return (omega.imag == 0) & (abs(omega - threshold) > BESIDE_POLE)


_between_poles = smooth("omega", "a", where=_is_clear_of_poles)


def _solution(solve: Callable[[Wave, Any], State], order: int) -> Callable[..., Wides]:
    """Build the function of a radial solution for order 0, or of its dR/dr for order 1."""

    @_between_poles
    def function(cut: Cut, **x: Any) -> Wides:
        wave = Wave.of(cut, x)
        return solve(wave, wave.distance(x["r"]))[order]

    return function


radial_in = _solution(Wave.ingoing, order=0)
radial_in_derivative = _solution(Wave.ingoing, order=1)
radial_up = _solution(Wave.outgoing, order=0)
radial_up_derivative = _solution(Wave.outgoing, order=1)


@_between_poles
def in_incidence(cut: Cut, **x: Any) -> Wides:
    """Compute B_inc. At a mode it is exactly 0, which Arb says."""
    if "n" in x:
        return Wides.unknown(len(x["n"]))
    return Wides.of(Wave.of(cut, x).incidence())


@_between_poles
def in_reflection(cut: Cut, **x: Any) -> Wides:
    """Compute B_ref = -W[in, down] / (2iω)."""
    wave = Wave.of(cut, x)
    t = wave.matching_point()
    down = wave.reversed().outgoing(t)
    wronskian: Any = amplitudes.wronskian_with_reversed(wave.op, t, wave.ingoing(t), down)
    return Wides.of(wronskian * 0.5j / wave.op.omega)


def up_incidence(cut: Cut, **x: Any) -> Wides:
    """Compute C_inc = W[in, up] / W[in, out]."""
    if "n" in x:
        return Wides.unknown(len(x["n"]))
    op = Operator(x["s"], x["m"], x["a"], x["omega"])
    return Wides.of(in_incidence(cut, **x) * 2j * op.omega / amplitudes.horizon_wronskian(op))


@_between_poles
def up_reflection(cut: Cut, **x: Any) -> Wides:
    """Compute C_ref = W[up, out] / W[in, out]."""
    wave = Wave.of(cut, x)
    t = wave.matching_point()
    out = wave.reversed().ingoing(t)
    wronskian = amplitudes.wronskian_with_reversed(wave.op, t, wave.outgoing(t), out)
    return Wides.of(wronskian / amplitudes.horizon_wronskian(wave.op))


def amplification(cut: Cut, **x: Any) -> Wides:
    """Compute Z, for real ω, as minus the share of energy that is absorbed."""
    x = x | {"s": -abs(x["s"]), "omega": x["omega"].only(x["omega"].hi.imag == 0)}
    absorbed = Wides.unknown(len(x["s"]))
    for rows in groups(x["s"]):  # the formula has a factor for each unit of s
        some = chosen(x, rows)
        op = Operator(float(some["s"][0]), some["m"], some["a"], some["omega"])
        absorbed[rows] = Wides.of(amplitudes.absorption(op))
    return -absorbed.real / abs(in_incidence(cut, **x)) ** 2


def _growth(x: Columns) -> Any:
    """Compute the rough size of the versine along ω: ω⁴ near 0, times an exponential."""
    if "omega" not in x:
        return 1
    omega = x["omega"]
    return omega**4 * (omega * np.sign(omega.hi.real) * (2 * np.pi)).exp()


@smooth("omega", "a")
def _versine_over_growth(cut: Cut, **x: Any) -> Wides:
    """Compute the versine 1 - cos 2π(ν - l), scaled. It is analytic where ν turns complex."""
    wave = Wave.of(cut._replace(places=cut.places + LOOP_PLACES), x)
    trace = sum(_heun(wave.cut, heun.MONODROMY, wave.equation, -2j - 1j * wave.matching_point()))
    cosine = trace * (4 * arb.pi() * wave.op.omega).exp() / 2
    return Wides.of((1 - cosine) / _growth(x))


def nu(cut: Cut, **x: Any) -> Wides:
    """Compute ν = l - arccos(1 - versine)/2π, with Im ν ≥ 0 on the cuts of arccos."""
    versine = _versine_over_growth(cut, **x) * _growth(x)
    is_real = x["omega"].hi.imag == 0 if "omega" in x else np.zeros(len(versine), bool)
    versine[is_real] = versine.real[is_real]
    cosine = 1 - versine
    sine = (versine * (2 - versine)).sqrt()
    # exp(±i arccos) = cos ± i sin. Take the logarithm of the larger, in which nothing cancels.
    is_larger = abs((cosine + 1j * sine).hi) >= abs((cosine - 1j * sine).hi)
    angle = -1j * (cosine + np.where(is_larger, 1j, -1j) * sine).log()
    angle = angle * np.where(angle.hi.real < 0, -1.0, 1.0)  # now 0 ≤ Re arccos ≤ π
    is_on_cut = is_real & (abs(cosine.hi) > 1)
    angle[is_on_cut] = (angle.real - 1j * abs(angle.imag))[is_on_cut]
    # Beside a cut, rounding could choose the side.
    is_clear = is_real | (abs(cosine.hi.imag) > 10 ** (-cut.places / 2) * abs(cosine.hi))
    return (x["l"] - angle / (2 * arb.pi())).only(is_clear)
