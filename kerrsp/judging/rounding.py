"""Whether the rounding of a table's inputs explains an error."""

import math
from collections.abc import Callable, Mapping
from decimal import Decimal
from fractions import Fraction

from flint import acb

from ..engine import Values
from ..errors import KerrspError
from ..numbers import parameters
from ..numbers.exact import Exact
from ..numbers.numerals import Numeral
from ..numbers.precision import bits, working
from ..numbers.printing import ball
from .requirement import DOUBLE_FIGURES

#: An input printed with fewer figures is exact, unless one shift of it explains a complex value.
ROUNDED_FIGURES = 6
#: An input with this many figures more than a value has right cannot be what spoils it.
FINER = 7
#: A value of 0 is explained if the truth varies by this factor within the rounding of an input.
BESIDE_A_ZERO = 2


def _unit(x: Decimal) -> Decimal:
    """One unit in the last printed place."""
    return Decimal((0, (1,), int(x.as_tuple().exponent)))


def _figures(x: Decimal) -> int:
    """Significant figures without the trailing zeros."""
    return len("".join(map(str, x.as_tuple().digits)).rstrip("0"))


def as_doubles(values: Values) -> dict[str, Exact]:
    """The parameters that a code in doubles cannot hold, as it would hold them."""
    exact = {k: parameters.exact(k, raw) for k, raw in values.items() if not isinstance(raw, str)}
    held = {name: Exact(Fraction(float(x.re)), Fraction(float(x.im))) for name, x in exact.items()}
    return {name: x for name, x in held.items() if x != exact[name]}


def _shifts(cells: Mapping[str, Numeral]) -> list[tuple[str, Exact, int]]:
    """(name, half a unit in the last place, figures) of each part that may have been rounded."""
    found = []
    for name, cell in cells.items():
        for imaginary, x in enumerate((cell.re, cell.im)):
            figures = _figures(x)
            if (
                x != x.to_integral_value()
                and figures >= 3
                and len(x.as_tuple().digits) - figures < 3
            ):
                half = Fraction(_unit(x)) / 2
                if figures >= DOUBLE_FIGURES and Decimal(repr(float(x))) == x:
                    half += Fraction(math.ulp(float(x))) / 2  # it was rounded to binary first
                found.append(
                    (name, Exact(Fraction(0), half) if imaginary else Exact(half), figures)
                )
    return found


def _that_matter(
    cells: Mapping[str, Numeral], value: Numeral, digits: float
) -> list[tuple[str, Exact, int]]:
    """The shifts that are not far finer than the error. Beside a zero, none is too fine."""
    return [x for x in _shifts(cells) if x[2] < digits + FINER or not (value.re or value.im)]


def first_tried(cells: Mapping[str, Numeral], value: Numeral, digits: float) -> list[Values]:
    """The changes of input with which `explains` may begin, so that a sweep can compute them."""
    shifts = _that_matter(cells, value, digits)
    return [{name: parameters.exact(name, cells[name]) + half} for name, half, _ in shifts]


def explains(
    cells: Mapping[str, Numeral],
    expected_at: Callable[[Values], Numeral],
    value: Numeral,
    digits: float,
    required: float,
) -> str:
    """The inputs whose rounding accounts for the error, or "".

    `cells` are the inputs as the table prints them.
    """
    shifts = _that_matter(cells, value, digits)
    # A shift that explains both parts is no coincidence only if it gains several digits.
    telling = bool(value.re and value.im) and digits < required - 2

    def at(name: str, shift: Exact) -> acb:
        return ball(expected_at({name: parameters.exact(name, cells[name]) + shift}))

    try:
        with working(bits(required + 20)):
            centre, target = ball(expected_at({})), ball(value)
            allowed = abs(centre) * 10 ** -acb(required).real
            for name, half, figures in shifts if target.is_zero() else ():
                ends = [abs(at(name, half * side)) for side in (1, -1)]
                if figures >= ROUNDED_FIGURES and max(ends) > BESIDE_A_ZERO * min(
                    abs(centre), *ends
                ):
                    return name
            if len(shifts) == 1 and (shifts[0][2] >= ROUNDED_FIGURES or telling):
                name, half, _ = shifts[0]
                share, moved, slope = Fraction(0), centre, at(name, half) - centre
                for _ in range(2 + int(required) // 2):
                    step = ((target - moved) / slope).real
                    if not step.is_finite() or not abs(step + float(share)) < 1.05:
                        break
                    share += Exact.midpoint(acb(step)).re
                    moved = at(name, half * share)
                    if abs(target - moved) < allowed:
                        return name
                    if abs(step * slope) < abs(target - moved):
                        break
                return ""
            shifts = [s for s in shifts if s[2] >= ROUNDED_FIGURES]
            allowed += sum(abs(at(name, half) - centre) for name, half, _ in shifts)
            names = ", ".join(dict.fromkeys(name for name, _, _ in shifts))
            return names if abs(target - centre) < allowed else ""
    except KerrspError:
        return ""
