"""What an audit knows of Tricomi's U and the Heun functions."""

from collections.abc import Sequence
from fractions import Fraction
from functools import partial

from ...engine.parameter import Values
from ...numbers import parameters
from ...numbers.exact import Exact
from ...quantities.general_heun import over_a
from . import conventions
from .differences import Choice, Convention
from .guide import Alternatives, AuditGuide, Headings, Physics


def _sides_of_the_cut(values: Values) -> Sequence[Choice]:
    """Offer both limits for a z on the cut z > 1, since codes differ in the side that they take.

    Off the cut there is no choice, and the result is empty.
    """
    z = parameters.exact("z", values.get("z", 0))  # a missing z is refused later, with the case
    if z.im or z.re <= 1:
        return ()
    words = "z is on the cut; it is compared with the limit from"
    sides = ("above", HAIR), ("below", -HAIR)
    return [Choice(f"{words} {side}", {"z": Exact(z.re, im)}) for side, im in sides]


def _from_maple(values: Values) -> Values:
    """Convert the parameters of Maple's HeunC(α, β, γ, δ, η, z) to ours.

    Ours are those of y'' + (γ/z + δ/(z - 1) + ε) y' + (αz - q) y / (z (z - 1)) = 0. The formulas
    equate its coefficients with those of Maple's form of the same equation.
    """
    alpha, beta, gamma, delta, eta = (parameters.exact(key, values[key]) for key in _MAPLE_NAMES)
    one, half = Exact(Fraction(1)), Fraction(1, 2)
    return {
        "q": ((beta + one) * alpha - (gamma + one) * beta - gamma) * half - eta,
        "alpha": delta + alpha * (beta + gamma + one * 2) * half,
        "gamma": beta + one,
        "delta": gamma + one,
        "epsilon": alpha,
        "z": values["z"],
    }


def _to_maple(values: Values) -> Values:
    """Convert our parameters to Maple's HeunC(α, β, γ, δ, η, z), by inverting `_from_maple`."""
    q, alpha, gamma, delta, epsilon = (values[key] for key in _HEUN_NAMES)
    one, half = Exact(Fraction(1)), Fraction(1, 2)
    return {
        "alpha": epsilon,
        "beta": gamma - one,
        "gamma": delta - one,
        "delta": alpha - epsilon * (gamma + delta) * half,
        "eta": (gamma * (epsilon - delta) + one) * half - q,
        "z": values["z"],
    }


#: A point this close to the cut gives the limit on the cut to about 300 digits.
HAIR = Fraction(1, 10**parameters.MAX_EXPONENT)
_HEUN_NAMES = ("q", "alpha", "gamma", "delta", "epsilon")
_MAPLE_NAMES = ("alpha", "beta", "gamma", "delta", "eta")
MAPLE = Convention(
    "maple",
    "the parameters of Maple's HeunC(α, β, γ, δ, η, z)",
    _from_maple,
    _to_maple,
    signature="alpha beta gamma delta eta z",
)


def _sides_of_the_cuts(is_second: bool, values: Values) -> Sequence[Choice]:
    """Offer both limits for a z on any cut: from 1, from a, or that of the power z^(1-γ).

    Only the second solution at z = 0 has that power, which is cut along z < 0. The cut from the
    singular point a runs outwards, along the ray from 0 through a. The confluent equation has no
    such point, which a = 0 stands for here.
    """
    z = parameters.exact("z", values.get("z", 0))
    a = parameters.exact("a", values.get("a", 0))
    is_on_cut_from_a = False
    if a:
        z_over_a = over_a(z, a)
        is_on_cut_from_a = not z_over_a.im and z_over_a.re >= 1
    if is_second and not z.im and z.re < 0 and not is_on_cut_from_a:
        below = Choice("z < 0 is compared with the limit from below", {"z": Exact(z.re, -HAIR)})
        return [Choice("", {}), below]  # z as it is gives the limit from above
    if not is_on_cut_from_a or z == a:  # at a itself, the cut from a has no two sides
        return _sides_of_the_cut(values)
    words = "z is on the cut from a; it is compared with the limit from"
    # The factor 1 ± i HAIR turns z about the origin, off the ray through a.
    sides = {"greater arg z": Exact(Fraction(1), HAIR), "smaller arg z": Exact(Fraction(1), -HAIR)}
    return [Choice(f"{words} {side}", {"z": z * turn}) for side, turn in sides.items()]


_of_confluent = partial(
    AuditGuide,
    conventions=[MAPLE, conventions.SWAPPED],
    physics=Physics(()),
    alternatives=Alternatives(ambiguity=_sides_of_the_cut),
)
_of_general = partial(
    AuditGuide,
    conventions=[conventions.SWAPPED],
    physics=Physics(()),
    alternatives=Alternatives(ambiguity=partial(_sides_of_the_cuts, False)),
)
_OF_SECOND = Alternatives(ambiguity=partial(_sides_of_the_cuts, True))
_SLOPE_OF_HEUNG = ["dHl", "Hl'", "dHl/dz", "HeunGPrime", "dHeunG", "HeunG'", "dHeunL"]
GUIDES = [
    AuditGuide(
        "tricomi_u",
        conventions=[conventions.SWAPPED],
        headings=Headings(("U", "hyperu", "HypergeometricU", "KummerU")),
        physics=Physics(()),
    ),
    _of_confluent("heunc", headings=Headings(["Hc"])),
    _of_confluent(
        "heunc_derivative",
        headings=Headings(["HeunCPrime", "dHeunC", "HeunC'"]),
        derivative_of="heunc",
    ),
    _of_confluent(
        "heunc_second",
        headings=Headings(["Hcs", "HeunCS"], must_be_named=True),
        alternatives=_OF_SECOND,
    ),
    _of_general("heung", headings=Headings(["Hl", "HeunL"])),
    _of_general(
        "heung_derivative",
        headings=Headings(_SLOPE_OF_HEUNG, must_be_named=True),
        derivative_of="heung",
    ),
    _of_general(
        "heung_second",
        headings=Headings(["Hs", "HeunS"], must_be_named=True),
        alternatives=_OF_SECOND,
    ),
]
