"""The general Heun function: the solver of `confluent`, on a path that avoids two cuts."""

import math

from flint import acb

from ...numbers.precision import Unresolved
from . import confluent, paths
from .series import Equation, State

#: The path leaves 0 at least this angle away from a cut that it would pass, if there is room.
CLEARANCE = 0.5


def _turn(ratios: list[acb]) -> float:
    """Choose the angle by which to turn the line from 0 to z, so that it is clear of the cuts.

    `ratios` holds z/1 and z/a. In each of these variables, one cut is the real axis beyond 1. The
    turned line stays on z's side of each cut, and the least angle that does so is returned.
    """
    low, high = -math.inf, math.inf  # the range of angles that keep the clearance
    for ratio in ratios:
        if ratio.real < 1:  # the path ends before this cut begins
            continue
        if ratio.imag.contains(0):
            raise Unresolved("z cannot be told from a cut")
        if ratio.imag > 0:
            low = max(low, CLEARANCE - float(ratio.arg()))
        else:
            high = min(high, -CLEARANCE - float(ratio.arg()))
    if low > high:  # z lies in a narrow sector between the cuts
        return math.fsum(-float(ratio.arg()) for ratio in ratios) / 2  # go along its middle
    return min(max(0.0, low), high)  # the angle of that range that is nearest 0


def local(eq: Equation, z: acb) -> State:
    """Enclose (y, y') for the solution with y(0) = 1. Its cuts run radially out from 1 and a."""
    if eq.inverse_a is None:  # the equation is confluent
        return confluent.regular(eq, z)
    reach = paths.origin_reach(eq)
    if abs(complex(z)) <= reach:
        return confluent.near_origin(eq, z)
    turn = _turn([z, z * eq.inverse_a])
    # The path goes out along the turned line to `corner`, and from there straight to z.
    corner = z * acb(0, turn).exp()
    start = corner * (reach / abs(complex(z)))
    corners = [start, corner, z] if turn else [start, z]
    # Check the cut from 1, and then that from a, which starts at 1 in the variable z/a.
    confluent.off_cut(corners, cut=1)
    confluent.off_cut([point * eq.inverse_a for point in corners], cut=1)
    return confluent.carry(eq, confluent.near_origin(eq, start), corners)
