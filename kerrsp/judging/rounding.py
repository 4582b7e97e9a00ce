"""What a table's printed digits claim, and whether its rounded inputs explain an error."""

import math
from collections.abc import Callable, Mapping
from decimal import Decimal
from fractions import Fraction

from flint import acb

from ..engine import Values
from ..errors import KerrspError
from ..numbers import numerals, parameters
from ..numbers.exact import Exact
from ..numbers.numerals import Numeral
from ..numbers.precision import bits, working
from ..numbers.printing import ball

#: An input printed with fewer figures is exact, unless one shift of it explains a complex value.
ROUNDED_FIGURES = 6


def _unit(x: Decimal) -> Decimal:
    """One unit in the last printed place."""
    return Decimal((0, (1,), int(x.as_tuple().exponent)))


def _figures(x: Decimal) -> int:
    """Significant figures without the trailing zeros."""
    return len("".join(map(str, x.as_tuple().digits)).rstrip("0"))


def _printed_parts(value: Numeral) -> list[Decimal]:
    """A part such as 0, 4 or 10.0 is an exact number with its zeros trimmed, and is left out."""
    return [
        x
        for x in (value.re, value.im)
        if not (
            x.as_tuple().exponent in (0, -1) and x == x.to_integral_value() and x.copy_abs() < 100
        )
    ]


def as_doubles(values: Values) -> dict[str, Exact]:
    """The parameters that a code in doubles cannot hold, as it would hold them."""
    exact = {k: parameters.exact(k, raw) for k, raw in values.items() if not isinstance(raw, str)}
    held = {name: Exact(Fraction(float(x.re)), Fraction(float(x.im))) for name, x in exact.items()}
    return {name: x for name, x in held.items() if x != exact[name]}


def printed_digits(value: Numeral, expected: Numeral) -> float:
    """The digits that a printed value claims: one unit in the last place of each part.

    A trimmed part takes the other's last place. If both are trimmed, they claim a double's 15.
    """
    parts = _printed_parts(value)
    if not parts:
        return value.claim or 15.0
    units = [_unit(x) for x in parts]
    if len(parts) == 2 and not (value.re and value.im):  # 0.000E+00 says nothing of its scale
        units = [min(units)]
    size = numerals.log_modulus(expected.re, expected.im)
    digits = (size if size > -math.inf else 0.0) - numerals.log_modulus(units[0], units[-1])
    return max(0.1, min(digits, value.claim or math.inf))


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
                found.append(
                    (name, Exact(Fraction(0), half) if imaginary else Exact(half), figures)
                )
    return found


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
    shifts = [s for s in _shifts(cells) if s[2] < digits + 7]  # finer ones are too small to matter

    # A shift that explains both parts is no coincidence only if it gains several digits.
    telling = bool(value.re and value.im) and digits < required - 2

    def at(name: str, shift: Exact) -> acb:
        return ball(expected_at({name: parameters.exact(name, cells[name]) + shift}))

    try:
        with working(bits(required + 20)):
            centre, target = ball(expected_at({})), ball(value)
            allowed = abs(centre) * 10 ** -acb(required).real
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
