"""The variables in which quantities are interpolated, and the regions where each may be used.

A sweep computes a quantity at a few nodes along one parameter, and interpolates between them. A
region function groups the cases that may be interpolated together, and gives None for a case that
must be solved alone. `values` are one case's parameters, by name.
"""

import math
from collections.abc import Hashable
from fractions import Fraction

from flint import acb

from ..engine import Analytic, Values
from ..numbers.exact import Exact

#: A case is solved alone if an exponent at the horizon is within BESIDE_POLE / √(1 - a²) of an
#: integer, where quantities have poles. That is about 0.003 in ω. If a pole that is further away
#: affects the case, then it affects the nodes too, and the interpolation notices it.
BESIDE_POLE = 0.01


def sign(number: Fraction) -> int:
    """Return -1, 0 or 1."""
    if number > 0:
        return 1
    if number < 0:
        return -1
    return 0


def one_region(values: Values) -> bool:
    """Put every case in the same region, for a quantity that is analytic along the whole line."""
    return True


def _side_of_spin(values: Values) -> int:
    return sign(values["a"])


def keeps_its_label(values: Values, c: Exact) -> bool:
    """Tell whether the angular eigenvalue is surely analytic about c: on the real axis, or near 0.

    Elsewhere a sweep may cross the cut from a branch point of A(c), beyond which l names another
    eigenvalue. "Near 0" means that the terms in c perturb the angular operator by less than half
    the gap to the next eigenvalue. Two eigenvalues cannot meet there, so A has no branch point.
    """
    if not c.im:
        return True
    if "l" not in values:  # the quantity does not involve the angular eigenvalue
        return True
    s = abs(values["s"])
    l = values["l"]
    modulus = abs(complex(c))
    # At c = 0, the eigenvalue below is 2l away, if there is one, and the one above is 2(l + 1).
    has_lower_neighbour = l > max(s, abs(values["m"]))
    half_gap = l if has_lower_neighbour else l + 1
    # The terms in c are c²u² - 2csu, with u = cos θ. They differ by at most `shift` from the
    # constant c²/2, which moves all the eigenvalues alike.
    shift = 2 * s * modulus + modulus**2 / 2
    return shift < half_gap


def _where_label_is_kept(values: Values) -> bool | None:
    """Put the cases whose A is surely analytic in c in one region, and the others in none."""
    if keeps_its_label(values, values["c"]):
        return True
    return None


def _side_of_frequency(values: Values) -> int | None:
    """Group cases by the sign of Re ω. Give None on the imaginary axis, or where A may jump."""
    omega = values["omega"]
    if omega.im and not keeps_its_label(values, omega * values["a"]):
        return None
    if not omega.re:
        return None
    return sign(omega.re)


def _stretched(omega: acb, values: Values) -> acb:
    """Return log ω + ω, the variable of a sweep in ω. If Re ω < 0, -ω takes the place of ω.

    Amplitudes vary with log ω near 0, and with ω beyond.
    """
    omega = omega if omega.real > 0 else -omega
    return omega.log() + omega


#: Amplitudes go as powers of ω at 0, and have a cut along the imaginary axis.
IN_FREQUENCY: Analytic = Analytic("omega", _stretched, _side_of_frequency, is_power=True)
#: Amplitudes go as powers of 1 - a² at a = ±1. At a fixed ω, c = aω stays on the line that fixes l.
IN_SPIN: Analytic = Analytic("a", lambda a, _: a.atanh(), _side_of_spin, is_power=True)
#: Along a mode's curve, for a quantity that stays finite and has no phase in log(1 - a²).
ALONG_MODE: Analytic = Analytic("a", lambda a, _: a.asin(), _side_of_spin)
IN_SPHEROIDICITY: Analytic = Analytic("c", lambda c, _: c, _where_label_is_kept)


def _is_beside_a_pole(values: Values) -> bool:
    """Tell whether B0 or B0 + B1 is nearly an integer, which is where quantities may have poles.

    B0 and B1 are the exponents of the weight W at the horizon and at infinity (the paper's Eq. 24).
    """
    if "omega" not in values:  # the case names a mode, and its ω is not known yet
        return False
    omega = complex(values["omega"])
    a = values["a"]
    delta = math.sqrt(1 - a * a)
    b0 = 1j * ((float(a) * values["m"] - 2 * omega) / delta - 2 * omega) - values["s"]
    b0_plus_b1 = b0 - 4j * omega  # B1 = 2s - 4iω, and the integer 2s does not matter here
    margin = BESIDE_POLE / delta  # dB0/dω grows as 1/δ, so the margin in ω stays about the same
    return any(abs(exponent - round(exponent.real)) < margin for exponent in (b0, b0_plus_b1))


def _clear_of_poles(along: Analytic) -> Analytic:
    """Copy a sweep, so that it leaves out the cases beside a pole."""

    def region(values: Values) -> Hashable:
        if _is_beside_a_pole(values):
            return None
        return along.region(values)

    return along._replace(region=region)


#: For a quantity with poles at the horizon's resonances: a residue can be too small for any node.
BETWEEN_POLES = [_clear_of_poles(IN_FREQUENCY), _clear_of_poles(IN_SPIN)]
