"""The test of whether the rounding of a table's inputs explains an error."""

import math
from collections import Counter
from collections.abc import Callable, Mapping
from decimal import Decimal
from fractions import Fraction
from statistics import median_low
from typing import NamedTuple

from flint import acb

from ...engine import Values
from ...errors import KerrspError
from ...numbers import parameters
from ...numbers.exact import Exact
from ...numbers.numerals import Numeral
from ...numbers.precision import bits, working
from ...numbers.printing import ball
from .requirement import DOUBLE_FIGURES, SHARED

#: An input printed with fewer figures is exact, unless one shift of it explains a complex value.
ROUNDED_FIGURES = 6
#: An input with fewer than LEAST_FIGURES is always exact. In a ragged column, so is one that ends
#: in EXACT_ZEROS zeros.
LEAST_FIGURES, EXACT_ZEROS = 3, 3
#: Fewer cells than this show no format that they share.
FEWEST_SHARING = 3
#: An input with this many figures more than a value has right cannot be what spoils it.
FINER = 7
#: A value of 0 is explained if the truth varies by this factor within the rounding of an input.
BESIDE_A_ZERO = 2


class PartFormat(NamedTuple):
    """The last place, or else the figures, to which two thirds of a column's inputs are printed."""

    place: int | None = None
    printed_figures: int | None = None
    #: The median of the inputs' figures, without trailing zeros.
    figures: int = 0


#: The format of a column's real parts, and of its imaginary ones.
InputStyle = tuple[PartFormat, PartFormat]


class Shift(NamedTuple):
    """Half a unit in the last place of one input, with the figures that the input is printed to."""

    name: str
    half: Exact
    figures: int


def _figures(x: Decimal) -> int:
    """Count the significant figures, without the trailing zeros."""
    return len("".join(map(str, x.as_tuple().digits)).rstrip("0"))


def _format(counts: Counter[tuple[int, int, int]]) -> PartFormat:
    """Find a column's format, from the count of its cells by place, printed figures and figures."""

    def shared(index: int) -> int | None:
        tally = Counter(key[index] for key in counts.elements())
        return next((x for x, n in tally.items() if n >= SHARED * counts.total()), None)

    if counts.total() < FEWEST_SHARING:
        return PartFormat()
    return PartFormat(shared(0), shared(1), median_low(key[2] for key in counts.elements()))


class InputSurvey:
    """A tally of a column of inputs, from which its format is inferred."""

    def __init__(self) -> None:
        self._parts = Counter[tuple[int, int, int]](), Counter[tuple[int, int, int]]()

    def add(self, cell: Numeral) -> None:
        """Count one cell."""
        for x, counts in zip((cell.re, cell.im), self._parts, strict=True):
            if x:
                _, digits, place = x.as_tuple()
                counts[int(place), len(digits), _figures(x)] += 1

    def style(self) -> InputStyle:
        """Give the format of the cells so far."""
        return _format(self._parts[0]), _format(self._parts[1])


def _rounding(x: Decimal, column: PartFormat) -> tuple[int, int]:
    """Give the place at which an input may have been rounded, and the figures that it then has."""
    _, digits, own = x.as_tuple()
    shared = column.place
    if shared is None and column.printed_figures:
        shared = x.adjusted() + 1 - column.printed_figures
    if shared is not None and shared < 0 and column.figures >= LEAST_FIGURES:
        return min(int(own), shared), max(_figures(x), column.figures)
    is_round = x == x.to_integral_value() or len(digits) - _figures(x) >= EXACT_ZEROS
    return int(own), 0 if is_round else _figures(x)


def as_doubles(values: Values) -> dict[str, Exact]:
    """Round parameters to doubles, and return only the ones that this changes."""
    exact = {k: parameters.exact(k, raw) for k, raw in values.items() if not isinstance(raw, str)}
    held = {name: Exact(Fraction(float(x.re)), Fraction(float(x.im))) for name, x in exact.items()}
    return {name: x for name, x in held.items() if x != exact[name]}


def shifts(cells: Mapping[str, Numeral], styles: Mapping[str, InputStyle]) -> list[Shift]:
    """List a shift for each part of an input that may have been rounded."""
    found = []
    for name, cell in cells.items():
        style = styles.get(name, (PartFormat(), PartFormat()))
        for imaginary, x in enumerate((cell.re, cell.im)):
            place, figures = _rounding(x, style[imaginary])
            if x and figures >= LEAST_FIGURES:
                half = Fraction(10) ** place / 2
                if figures >= DOUBLE_FIGURES and Decimal(repr(float(x))) == x:
                    half += Fraction(math.ulp(float(x))) / 2  # it was rounded to binary first
                step = Exact(Fraction(0), half) if imaginary else Exact(half)
                found.append(Shift(name, step, figures))
    return found


def _that_matter(possible: list[Shift], value: Numeral, digits: float) -> list[Shift]:
    """Drop the shifts that are far finer than the error. Beside a zero, none is too fine."""
    return [x for x in possible if x.figures < digits + FINER or not (value.re or value.im)]


def first_tried(
    cells: Mapping[str, Numeral], possible: list[Shift], value: Numeral, digits: float
) -> list[Values]:
    """List the changes of input with which `explains` may begin, for a sweep to compute."""
    tried = _that_matter(possible, value, digits)
    return [{name: parameters.exact(name, cells[name]) + half} for name, half, _ in tried]


def explains(
    cells: Mapping[str, Numeral],
    possible: list[Shift],
    expected_at: Callable[[Values], Numeral],
    value: Numeral,
    digits: float,
    required: float,
) -> str:
    """Name the inputs whose rounding for print accounts for a value's error, or return "".

    `cells` are the inputs as the table prints them, and `possible` their shifts.
    """
    shifts = _that_matter(possible, value, digits)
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
