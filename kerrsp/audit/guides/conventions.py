"""The conventions of other codes that several families of quantities share.

A function of (case, lookup) returns what a code with some convention gives for the case, where
lookup(case) is the value before that convention acts. `PAIR` is 8: for some modes two curves share
that n, and our parameter `branch`, 0 or 1, tells them apart.
"""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

from flint import acb, arb

from ...engine import Case, Exact
from ...engine.labels import PAIR, SPIN, has_pair, label
from ...engine.parameter import Values
from ...numbers import parameters
from ...numbers.exact import exact_sqrt, rational
from ...numbers.precision import bits, mapped, working
from ...numbers.printing import rounded
from .differences import Convention, Effect, Lookup

#: When ω is scaled by r+, it is rounded to this many digits more than it was given with.
HORIZON_DIGITS = 40


def _pair_counted_once(values: Values) -> Values:
    """Convert an n that counts the n = 8 pair as 8 and 9 to our n and branch."""
    n = label(values, "n")
    if n is None or n < PAIR or not has_pair(values):
        return values
    if n <= PAIR + 1:
        return {**values, "n": PAIR, "branch": n - PAIR}
    return {**values, "n": n - 1}


def _pair_counted_twice(values: Values) -> Values:
    """Convert our n and branch to an n that counts the n = 8 pair as 8 and 9."""
    n = label(values, "n")
    if n is None or n < PAIR or not has_pair(values):
        return values
    rest = {key: value for key, value in values.items() if key != "branch"}
    if n == PAIR:
        return rest | {"n": n + values.get("branch", 0)}
    return rest | {"n": n + 1}


def changing(change: Callable[[Exact], Exact], *names: str) -> Callable[[Values], Values]:
    """Build a function that applies `change` to each parameter in `names` that is present.

    An n that comes out whole is kept as an int, as an overtone must be.
    """

    def relabel(values: Values) -> Values:
        changed = dict(values)
        for name in names:
            if name in values:
                moved = change(parameters.exact(name, values[name]))
                is_overtone = name == "n" and moved.integer() is not None
                changed[name] = moved.integer() if is_overtone else moved
        return changed

    return relabel


def _halved(x: Exact) -> Exact:
    return x * Fraction(1, 2)


def _doubled(x: Exact) -> Exact:
    return x * 2


def _one_less(x: Exact) -> Exact:
    return x - Exact(Fraction(1))


def _one_more(x: Exact) -> Exact:
    return x + Exact(Fraction(1))


def horizon_radius(a: Fraction) -> acb:
    """Compute r+ = 1 + √(1 - a²), at the working precision."""
    return acb(1 + arb(rational(1 - a * a)).sqrt())


def _in_horizon_radii(power: int) -> Callable[[Values], Values]:
    """Build a function that scales ω by r+^power, and rounds far below ω's last digit."""

    def relabel(values: Values) -> Values:
        if "omega" not in values:
            return values
        omega = parameters.exact("omega", values["omega"])
        a = SPIN.read(values["a"])
        assert isinstance(a, Fraction)
        root = exact_sqrt(1 - a * a)
        if root is not None:  # r+ = 1 + root is rational, so nothing is rounded
            return {**values, "omega": omega * (1 + root) ** power}
        printed_length = len(str(parameters.spell(omega)))  # stands for the digits of ω
        digits = HORIZON_DIGITS + printed_length
        with working(bits(digits + 10)):
            return {**values, "omega": rounded(omega.ball() * horizon_radius(a) ** power, digits)}

    return relabel


def conjugated(case: Case, lookup: Lookup) -> acb:
    """Return the complex conjugate of a case's value."""
    return mapped(acb.conjugate, lookup(case))


def doubled(case: Case, lookup: Lookup) -> acb:
    """Return twice a case's value."""
    return 2 * lookup(case)


def _turned_over(case: Case, lookup: Lookup) -> acb:
    """Reverse the sign of a value that points along the axis, as Lz does, if a < 0."""
    if case.values["a"] < 0:
        return -lookup(case)
    return lookup(case)


def _swapped(case: Case, lookup: Lookup) -> acb:
    """Exchange the real and imaginary parts of a case's value."""
    return mapped(lambda x: acb(x.imag, x.real), lookup(case))


def _at_other_s(case: Case, lookup: Lookup) -> acb:
    """Return the value of the case with the opposite spin weight."""
    return lookup(case.changed(s=-case.values["s"]))


N_FROM_1 = Convention(
    "n-from-1", "n counted from 1", changing(_one_less, "n"), changing(_one_more, "n")
)
TWO_M_OMEGA = Convention(
    "2M-omega",
    "2Mω in place of Mω",
    changing(_halved, "omega"),
    changing(_doubled, "omega"),
    undone="the value with Mω, and not 2Mω",
)
TWO_M_SPIN = Convention(
    "2M-spin",
    "the spin in units of 2M, from 0 to 1/2",
    changing(_doubled, "a"),
    changing(_halved, "a"),
)
TWO_M_TIME = Convention(
    "2M-time", "the time in units of 2M", changing(_doubled, "time"), changing(_halved, "time")
)
# A code may call c "gamma". Our cases never do, so that name is converted in one direction only.
CONJUGATE = Convention(
    "conjugate",
    "the complex conjugate, as for fields ∝ exp(+iωt)",
    changing(Exact.conjugate, "omega", "c", "gamma"),
    changing(Exact.conjugate, "omega", "c"),
    conjugated,
)
FLIP_S = Convention("flip-s", "the other sign of s", value=_at_other_s)
SWAPPED = Convention("swapped", "Re and Im swapped", value=_swapped)
POSITIVE_IM = Convention(
    "positive-im",
    "Im ω printed positive",
    changing(Exact.conjugate, "omega"),
    changing(Exact.conjugate, "omega"),
)
PAIR_AS_TWO = Convention(
    "pair-as-8-and-9", "the n = 8 pair numbered as 8 and 9", _pair_counted_once, _pair_counted_twice
)
TIMES_HORIZON = Convention(
    "omega-rplus",
    "ω r+ in place of Mω",
    _in_horizon_radii(-1),
    _in_horizon_radii(1),
    undone="the value with Mω, and not ω r+",
    is_offered=False,
)
RETROGRADE = Convention(
    "negative-a-retrograde",
    "a < 0 for the orbit x = -1 about the spin |a|, which reverses Lz and Ω_φ",
    value=_turned_over,
)
#: The conventions that change only how a mode is named.
LABELLING = (PAIR_AS_TWO, N_FROM_1, TWO_M_SPIN)
#: The conventions that act in the same way on most quantities of a black hole.
KERR = (FLIP_S, CONJUGATE, POSITIVE_IM, TWO_M_OMEGA, TIMES_HORIZON, *LABELLING, SWAPPED)
#: Conventions whose effect on a value each family supplies for itself.
LAMBDA = Convention("lambda", "λ = A + c² - 2mc in place of A", undone="A, and not λ")
FREE_NORMALISATION = Convention(
    "free-normalisation",
    "a radial solution or harmonic with any constant normalisation",
    frees_scale=True,
)


def acting(convention: Convention, value: Effect) -> Convention:
    """Copy a shared convention, and give the copy its effect on one quantity's value."""
    return replace(convention, value=value)
