"""The parameters that name a mode, and the rules that join them."""

from fractions import Fraction

from ..errors import InputError
from ..numbers import parameters
from ..problem import labels
from .parameter import NoSuchCase, Parameter, StandIn, Values

MAX_SPIN = "0.99999999"
#: The overtone that names two curves.
PAIR = 8

SPIN_WEIGHT = Parameter("s", "spin weight", "half-integer", "-2", "2")
DEGREE = Parameter(
    "l", "angular index, at least |s| and |m|", "half-integer", "0", "50", ordinary="0..12"
)
AZIMUTHAL = Parameter(
    "m", "azimuthal index, with m < 0 retrograde", "half-integer", "-50", "50", ordinary="-l..l"
)
OVERTONE = Parameter(
    "n",
    "overtone, counted from 0",
    "integer",
    "0",
    "100",
    stand_in=StandIn(("near",), "for the mode beside a guess"),
    ordinary="0..7",
)
BRANCH = Parameter(
    "branch", "which curve of the n = 8 pair of |s| = l = 2", "integer", "0", "1", is_optional=True
)
SPIN = Parameter(
    "a", "spin, with M = 1", "real", f"-{MAX_SPIN}", MAX_SPIN, ordinary="-0.9999..0.9999"
)
#: The parameters of a quasinormal curve, and of a point on it.
CURVE = (SPIN_WEIGHT, DEGREE, AZIMUTHAL, OVERTONE, BRANCH)
MODE = (*CURVE, SPIN)


#: The parameters that are all integers, or all half-integers.
INDICES = ("s", "l", "m", "j")


def as_index(value: int | Fraction) -> float:
    """Convert an index for the mathematics. A half-integer becomes a double, which is exact."""
    return value if isinstance(value, int) else float(value)


def mode_of(values: Values) -> labels.Mode:
    """Build a mode's label (s, l, m, n, branch) from exact parameters."""
    s, l, m = (as_index(values[name]) for name in "slm")
    return labels.Mode(s, l, m, values["n"], values.get("branch"))


def check_degree(values: Values) -> None:
    """Refuse a mixture of integers and half-integers, and an l or j below |s| or |m|."""
    indices = [name for name in INDICES if name in values]
    is_integer = [isinstance(values[name], int) for name in indices]
    if any(is_integer) and not all(is_integer):
        shown = ", ".join(f"{name} = {values[name]}" for name in indices)
        raise NoSuchCase(
            f"{', '.join(indices[:-1])} and {indices[-1]} must be all integers or all "
            f"half-integers, not {shown}"
        )
    if "j" in values:
        j = values["j"]
        least = max(abs(values["s"]), abs(values["m"]))
        if j < least:
            raise NoSuchCase(f"j must be at least |s| and |m|, so at least {least}, not {j}")
    if "l" in values:
        l = values["l"]
        for name in ("s", "m"):
            least = abs(values.get(name, 0))
            if l < least:
                raise NoSuchCase(f"l must be at least |{name}|, which is {least}, not {l}")


def needs_branch(values: Values) -> bool:
    """Tell whether the labels name the n = 8 pair: two curves, which "branch" tells apart.

    Refuse the pair without a branch, and branch=1 for any other mode.
    """
    if values["n"] != PAIR and not values.get("branch"):
        return False
    mode = mode_of(values).at_spin(values.get("a", 0))
    is_pair = labels.is_pair(mode.s, mode.l, mode.m, mode.n)
    if mode.branch and not is_pair:
        raise NoSuchCase("branch=1 exists only for |s| = 2, l = 2, n = 8 and a prograde m")
    # At a = 0 neither curve of the pair exists, so there is no branch to ask for.
    if is_pair and mode.branch is None and values.get("a") != 0:
        raise InputError(
            f"{mode} names a pair of curves: give branch=0 (the less damped) or branch=1"
        )
    return is_pair


def label(values: Values, name: str) -> int | None:
    """Read a parameter as an integer, or return None if it is absent or is no integer."""
    raw = values.get(name)
    if raw is None or type(raw) is int:
        return raw
    return parameters.exact(name, raw).integer()


def has_pair(values: Values) -> bool:
    """Tell whether n = 8 names two curves, for the s, l, m and a in `values`."""
    s, l, m = (label(values, name) for name in "slm")
    if s is None or l is None or m is None:
        return False
    a = parameters.exact("a", values.get("a", 0)).re
    if a < 0:  # the mode at (m, a) is the mode at (-m, -a)
        m = -m
    return labels.is_pair(s, l, m, PAIR)


def leaves_branch_open(values: Values) -> bool:
    """Tell whether n names a pair of curves, and no branch is given."""
    return "branch" not in values and label(values, "n") == PAIR and has_pair(values)
