"""What a table's printed digits claim. docs/tables.md states the rule.

A cell is one printed value, and its parts are Re and Im. A place is a power of ten: the last place
of 0.125 is -3. A bare number is a small whole one, such as 4, which shows no precision.
"""

import math
from collections import Counter
from dataclasses import dataclass
from decimal import Decimal
from statistics import median_high
from typing import NamedTuple

from ...numbers import numerals
from ...numbers.numerals import Numeral

#: The requirement for a code that states no accuracy, and for a column of doubles.
DEFAULT_DIGITS = 10
#: A column with this many figures is taken for doubles, if a double would print each such cell.
DOUBLE_FIGURES = 15
#: A double prints a figure or two fewer if it ends in zeros. So in a column of doubles, a cell
#: counts as one if either it or the column's median cell has at least this many figures.
LEAST_OF_DOUBLE = 13
#: A part may be off by this many units of its last place. That is the most that a whole cell is
#: allowed: √2 units, and a quarter more because required digits are rounded down to a tenth.
PART_SLACK = 1.8
#: A whole number below this may be an exact value, and so shows no precision.
LARGE = 100


def last_place(x: Decimal) -> int:
    """Give the power of ten of a number's last printed figure."""
    return int(x.as_tuple().exponent)


def _is_bare(x: Decimal, place: int) -> bool:
    """Tell whether a part is a small whole number with at most one decimal, as 0, 4 or 10.0 is."""
    return place in (0, -1) and x == x.to_integral_value() and x.copy_abs() < LARGE


class _Print(NamedTuple):
    """How a cell is printed."""

    #: The last places of Re and Im. A part that is a bare number takes the other's.
    places: tuple[int, int]
    #: The power of ten of the first figure of its larger part, or None for 0.
    first_place: int | None
    #: Its figures, from that one to the coarser last place.
    figures: int
    #: Whether both parts are bare.
    is_bare: bool


def _print_of(value: Numeral) -> _Print:
    """Find how a cell is printed."""
    real = last_place(value.re)
    imaginary = last_place(value.im)
    is_real_bare = _is_bare(value.re, real)
    is_imaginary_bare = _is_bare(value.im, imaginary)
    if is_imaginary_bare:
        imaginary = real
    elif is_real_bare:
        real = imaginary
    is_bare = is_real_bare and is_imaginary_bare
    if not (value.re or value.im):
        return _Print((real, imaginary), None, 0, is_bare)
    first_place = max(value.re.copy_abs(), value.im.copy_abs()).adjusted()
    return _Print((real, imaginary), first_place, first_place + 1 - max(real, imaginary), is_bare)


def _has_right_figures(given: Decimal, right: Decimal, place: int) -> bool:
    """Tell whether a part is the right one, rounded or cut off at a place."""
    log_error = numerals.log_distance(given, right)
    is_cut_off = given.copy_abs() <= right.copy_abs() and log_error < place
    is_rounded = log_error <= place - math.log10(2)
    return is_cut_off or is_rounded


def _is_double(x: Decimal) -> bool:
    """Tell whether a decimal is a double's print: to its own figures, to 17, or at its shortest."""
    double = float(x)
    if not math.isfinite(double):
        return False
    figures = len(x.as_tuple().digits)
    to_own_figures = numerals.context(figures).plus(Decimal(double))  # `plus` only rounds
    shortest = Decimal(repr(double))
    to_17_figures = Decimal(f"{double:.16e}")
    return x in (to_own_figures, shortest, to_17_figures)


@dataclass(frozen=True)
class ColumnStyle:
    """How a column prints its numbers. The default holds any cell to its own last place."""

    #: The figures of its median cell, or None if it has only bare numbers and zeros. The default
    #: of 0 means that there is no column.
    figures: int | None = 0
    #: The last place that most of its cells share, if any.
    place: int | None = None
    doubles: bool = False

    @property
    def rule(self) -> str:
        """Put the requirement in words."""
        if self.doubles:
            return f"{DEFAULT_DIGITS} digits, since its cells are doubles"
        if self.figures is None:
            return f"{DOUBLE_FIGURES} digits, if its cells are exact; they show no precision"
        if self.place is not None and self.place < 0:
            return f"each cell's last place (mostly {-self.place} decimals)"
        return f"each cell's last place (typically {self.figures} figures)"

    def is_short(self, value: Numeral) -> bool:
        """Tell whether a cell is so short that it is held to its column's precision.

        A cell is short if it is bare, or has at most half the figures of the column's median cell.
        """
        return self._is_short(_print_of(value))

    def _is_short(self, cell: _Print) -> bool:
        if cell.is_bare:
            return self.figures != 0  # with the default of 0, there is no column to go by
        is_zero = cell.first_place is None  # 0.000 has no figures, but does show its precision
        return not is_zero and 2 * cell.figures <= (self.figures or 0)

    def _place_for(self, cell: _Print) -> float:
        """Find the last place that a cell would have, if it were as long as its column.

        That is -inf for a bare 0 in a column with no common place. Then only digits count.
        """
        place = -math.inf if self.place is None else self.place
        if cell.first_place is not None:  # ask for no more figures than the median cell has
            figures = self.figures or DOUBLE_FIGURES
            place = max(place, cell.first_place + 1 - figures)
        return place

    def places(self, value: Numeral, expected: Numeral) -> tuple[float, float]:
        """Find the places to which Re and Im are held: their own, or else the column's.

        A part that is shorter than its column may have lost its trailing zeros, as a float does.
        So it keeps its own place only if every figure that it shows is right.
        """
        cell = _print_of(value)
        is_short = self._is_short(cell)
        if not is_short and not (self.figures and cell.figures):  # no column, or a printed 0
            return cell.places
        of_column = self._place_for(cell)

        def held_to(given: Decimal, right: Decimal, own: int) -> float:
            if own <= of_column or (not is_short and _has_right_figures(given, right, own)):
                return own
            return of_column

        real, imaginary = cell.places
        return held_to(value.re, expected.re, real), held_to(value.im, expected.im, imaginary)

    def overrules(self, value: Numeral, expected: Numeral) -> bool:
        """Tell whether a cell is held to its column's precision, in place of its own."""
        return self.is_short(value) or self.places(value, expected) != _print_of(value).places


class ColumnSurvey:
    """A tally of a column's cells, in bounded memory, from which its style is inferred."""

    def __init__(self) -> None:
        self._figures = Counter[int]()
        self._places = Counter[int]()
        #: For each long part so far, whether a double would print it.
        self._are_doubles = set[bool]()

    def add(self, value: Numeral) -> None:
        """Count one finite cell, unless it is bare and so shows no precision."""
        cell = _print_of(value)
        if cell.is_bare:
            return
        self._places[max(cell.places)] += 1
        if cell.first_place is not None:
            self._figures[cell.figures] += 1
        most_figures = (cell.first_place or 0) + 1 - min(cell.places)
        if most_figures < DOUBLE_FIGURES or False in self._are_doubles:  # it can show nothing new
            return
        for part in (value.re, value.im):
            # `normalize` drops trailing zeros, which may be mere padding.
            significant = part.normalize(numerals.context(numerals.MAX_LENGTH)).as_tuple().digits
            if len(significant) >= DOUBLE_FIGURES:
                # A precision mark of Mathematica, as in 0.5326`30, may claim more than a double.
                claims_more = (value.claim or 0) > DOUBLE_FIGURES + 1
                self._are_doubles.add(_is_double(part) and not claims_more)

    def style(self) -> ColumnStyle:
        """Infer the column's style from the cells so far."""
        if not self._places:
            return ColumnStyle(figures=None)
        figures = None
        if self._figures:
            figures = median_high(self._figures.elements())
        ((commonest, count),) = self._places.most_common(1)
        place = None
        if 2 * count > self._places.total():
            place = commonest
        return ColumnStyle(figures, place, doubles=self._are_doubles == {True})


class Requirement(NamedTuple):
    """A value passes if it has `digits` right digits, or an error of at most 10^`log_error`."""

    digits: float
    log_error: float = -math.inf
    #: The real (0) or imaginary (1) part, if the requirement is that of this part alone.
    part: int | None = None


def _allowance(
    value: Numeral, expected: Numeral, places: tuple[float, float], log_size: float
) -> tuple[float, int | None]:
    """Find the error that a cell is allowed, given the `places` to which Re and Im are held.

    Return log10 of that allowance. With it comes the index of the smaller part (0 for Re, 1 for Im)
    if that part alone sets the allowance, or else None.

    A coarsely printed part does not excuse an error in the other: if a part is off in its own last
    place, the allowance tightens to that place. But the smaller part's places count only to
    DEFAULT_DIGITS of the modulus, 10^log_size, since beyond that they may be noise.
    """
    coarse, fine = max(places), min(places)
    # One unit in each part, added in quadrature: log10 √(100^coarse + 100^fine).
    allowed = coarse + math.log10(1 + 100.0 ** (fine - coarse)) / 2
    strict_part = None
    larger_part = 0 if value.re.copy_abs() >= value.im.copy_abs() else 1
    log_noise = log_size - DEFAULT_DIGITS
    for part, (given, right) in enumerate([(value.re, expected.re), (value.im, expected.im)]):
        place = places[part]
        log_error = numerals.log_distance(given, right)
        if log_error <= place + math.log10(PART_SLACK):  # the usual case, which needs no more work
            continue
        if part != larger_part:
            if numerals.log_modulus(right, Decimal(0)) < log_noise:
                continue
            place = max(place, log_noise)
        is_off = log_error > place + math.log10(PART_SLACK)
        of_part = place + math.log10(2) / 2  # √2 units
        if is_off and of_part < allowed:
            allowed = of_part
            strict_part = None if part == larger_part else part
    return allowed, strict_part


def of_cell(value: Numeral, expected: Numeral, style: ColumnStyle) -> Requirement:
    """Find what a printed value claims: one unit in the last place to which each part is held."""
    most_digits = value.claim or math.inf  # a precision mark, as in 0.5326`4, caps the digits
    if style.doubles and max(_print_of(value).figures, style.figures or 0) >= LEAST_OF_DOUBLE:
        most_digits = min(most_digits, DEFAULT_DIGITS)
    places = style.places(value, expected)
    if -math.inf in places:  # a bare 0 with no place to be held to, so only digits count
        return Requirement(min(most_digits, style.figures or DOUBLE_FIGURES))
    log_size = numerals.log_scale(expected)
    if expected.size:
        # A point of a waveform has a `size`, the peak, from which its digits count. In a column
        # with no common place, a small value's last place would claim more digits than it prints.
        if style.place is None and style.figures:
            most_digits = min(most_digits, style.figures)
    elif expected.re or expected.im:
        # A value that is far too large is still held to all the figures that it prints.
        log_size = max(log_size, numerals.log_modulus(value.re, value.im))
    log_allowed, strict_part = _allowance(value, expected, places, log_size)
    return Requirement(min(most_digits, log_size - log_allowed), log_allowed, strict_part)
