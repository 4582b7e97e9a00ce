"""The variables in which quantities are interpolated, and the regions where each may be used."""

import math
from fractions import Fraction

from flint import acb

from ..engine import Analytic, Values
from ..numbers.exact import Exact

#: A point is solved alone if an exponent is within this of an integer, times 1/δ. That is about
#: 0.003 in ω. Further away, what a pole adds at the point would show at the nodes too.
BESIDE_POLE = 0.01


def _sign(x: Fraction) -> int:
    return (x > 0) - (x < 0)


def keeps_its_label(values: Values, c: Exact) -> bool:
    """Tell whether the angular eigenvalue is surely analytic about c: on the real axis, or near 0.

    Elsewhere a line may cross the cut from a branch point, where l names another curve. Near 0 the
    operator moves by less than half the gap to the next eigenvalue, so there is no branch point.
    """
    if not c.im or "l" not in values:
        return True
    s, l, size = abs(values["s"]), values["l"], abs(complex(c))
    half_gap = l if l > max(s, abs(values["m"])) else l + 1
    return 2 * s * size + size**2 / 2 < half_gap


def _side_of_frequency(values: Values) -> int | None:
    omega = values["omega"]
    if omega.im and not keeps_its_label(values, omega * values["a"]):
        return None
    return _sign(omega.re) or None


def _stretched(omega: acb, values: Values) -> acb:
    """Return log ω + ω, with -ω if Re ω < 0: amplitudes vary with log ω near 0, and ω beyond."""
    omega = omega if omega.real > 0 else -omega
    return omega.log() + omega


#: Amplitudes go as powers of ω at 0, and have a cut along the imaginary axis.
IN_FREQUENCY: Analytic = Analytic("omega", _stretched, _side_of_frequency, is_power=True)
#: Amplitudes go as powers of 1 - a² at a = ±1. At a fixed ω, c = aω stays on the line that fixes l.
IN_SPIN: Analytic = Analytic("a", lambda a, _: a.atanh(), lambda x: _sign(x["a"]), is_power=True)
#: Along a mode's curve, for a quantity that stays finite and has no phase in log(1 - a²).
ALONG_MODE: Analytic = Analytic("a", lambda a, _: a.asin(), lambda x: _sign(x["a"]))
IN_SPHEROIDICITY: Analytic = Analytic(
    "c", lambda c, _: c, lambda x: keeps_its_label(x, x["c"]) or None
)


def _is_beside_a_pole(values: Values) -> bool:
    """Tell whether B0 or B0 + B1 is nearly an integer, as at the horizon's resonances."""
    if "omega" not in values:
        return False
    omega, a = complex(values["omega"]), values["a"]
    delta = math.sqrt(1 - a * a)
    b0 = 1j * ((float(a) * values["m"] - 2 * omega) / delta - 2 * omega) - values["s"]
    return any(abs(x - round(x.real)) < BESIDE_POLE / delta for x in (b0, b0 - 4j * omega))


def _clear_of_poles(along: Analytic) -> Analytic:
    return along._replace(region=lambda x: None if _is_beside_a_pole(x) else along.region(x))


#: For a quantity with poles at the horizon's resonances: a residue can be too small for any node.
BETWEEN_POLES = [_clear_of_poles(IN_FREQUENCY), _clear_of_poles(IN_SPIN)]
