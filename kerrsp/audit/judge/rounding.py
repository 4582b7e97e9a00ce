"""The test of whether the rounding of a table's inputs explains an error.

`cells` are the inputs, as printed, that may have been rounded. A shift is half a unit in the last
place of one of them: the most by which rounding can have moved it.
"""

import math
from collections.abc import Callable, Mapping
from decimal import Decimal
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from flint import acb, arb

from ...engine import Values
from ...errors import KerrspError
from ...numbers import parameters
from ...numbers.exact import Exact
from ...numbers.numerals import Numeral
from ...numbers.precision import bits, working
from ...numbers.printing import ball
from .requirement import DOUBLE_FIGURES, last_place

#: An input with fewer figures than this is exact. Its rounding would explain almost any error.
LEAST_FIGURES = 3
#: An input with this many figures more than a value has right cannot be what spoils it.
FINER = 7
#: A value of 0 is explained if the truth varies by this factor within the rounding of an input.
BESIDE_A_ZERO = 2
#: An input may move by this many shifts. The margin over 1 allows for an inexact slope.
REACH = 1.05


class Shift(NamedTuple):
    """Half a unit in the last place of one input, with the figures that the input is printed to."""

    name: str
    half: Exact
    figures: int


def looks_rounded(cell: Numeral) -> bool:
    """Tell whether Re or Im of an input looks rounded.

    That part must not be printed as a plain integer, and must have LEAST_FIGURES or more, not
    counting trailing zeros.
    """
    for part in (cell.re, cell.im):
        figures = "".join(map(str, part.as_tuple().digits)).rstrip("0")
        if last_place(part) != 0 and len(figures) >= LEAST_FIGURES:
            return True
    return False


def as_doubles(values: Values) -> dict[str, Exact]:
    """Round parameters to doubles, and return only the ones that this changes."""
    changed = {}
    for name, raw in values.items():
        if not isinstance(raw, str):  # a word, such as the name of a slicing, is no number
            exact = parameters.exact(name, raw)
            double = Exact(Fraction(float(exact.re)), Fraction(float(exact.im)))
            if double != exact:
                changed[name] = double
    return changed


def shifts(cells: Mapping[str, Numeral]) -> list[Shift]:
    """List a shift for each part of these inputs that may have been rounded."""
    possible = []
    along_re = Exact(Fraction(1))
    along_im = Exact(Fraction(0), Fraction(1))
    for name, cell in cells.items():
        for part, direction in ((cell.re, along_re), (cell.im, along_im)):
            figures = len(part.as_tuple().digits)
            if figures < LEAST_FIGURES or last_place(part) == 0:  # short or an integer, so exact
                continue
            half = Fraction(10) ** last_place(part) / 2
            is_printed_double = figures >= DOUBLE_FIGURES and Decimal(repr(float(part))) == part
            if is_printed_double:  # it was rounded to binary before it was rounded for print
                half += Fraction(math.ulp(float(part))) / 2
            possible.append(Shift(name, direction * half, figures))
    return possible


def that_matter(cells: Mapping[str, Numeral], value: Numeral, digits: float) -> list[Shift]:
    """List the shifts that can spoil a value with `digits` right digits.

    An input with far more figures than that cannot be the cause. If the value is 0, all shifts are
    kept, since beside a zero of the function any shift can change it by a large factor.
    """
    if not (value.re or value.im):
        return shifts(cells)
    return [shift for shift in shifts(cells) if shift.figures < digits + FINER]


def moved(cells: Mapping[str, Numeral], shift: Shift, share: Fraction | int = 1) -> Values:
    """Move one input by a share of its shift, and return that change as {name: value}."""
    return {shift.name: parameters.exact(shift.name, cells[shift.name]) + shift.half * share}


def _is_reached(target: acb, at: Callable[[Fraction], acb], allowed: arb, steps: int) -> bool:
    """Tell whether at(share) comes within `allowed` of a target, for some share from -1 to 1.

    `at` traces a curve in the complex plane. Take up to `steps` steps along it, by Newton's method
    with the fixed slope of the secant from 0 to 1, and keep each step real.
    """
    share = Fraction(0)
    value = at(share)
    slope = at(Fraction(1)) - value
    for _ in range(steps):
        step = ((target - value) / slope).real
        if not step.is_finite() or not abs(step + float(share)) < REACH:
            return False
        share += Exact.midpoint(acb(step)).re
        value = at(share)
        if abs(target - value) < allowed:
            return True
        # If the miss exceeds the step just taken, the target lies off to the side of the curve.
        if abs(step * slope) < abs(target - value):
            return False
    return False


def explains(
    cells: Mapping[str, Numeral],
    expected_at: Callable[[Values], Numeral],
    value: Numeral,
    digits: float,
    required: float,
) -> str:
    """Name the inputs whose rounding for print accounts for a value's error, or return "".

    expected_at(changes) gives the right value with some inputs changed. The given value has
    `digits` of the `required` ones.
    """
    possible = that_matter(cells, value, digits)
    if not possible:
        return ""

    def at(shift: Shift, share: Fraction | int) -> acb:
        """Compute the right value, with one input moved by a share of its shift."""
        changes = moved(cells, shift, share) if share else {}
        return ball(expected_at(changes))

    try:
        with working(bits(required + 20)):
            centre = ball(expected_at({}))
            target = ball(value)
            allowed = abs(centre) * 10 ** -acb(required).real
            # A given 0 is explained if the right value has a zero close by, which shows as a large
            # change in its modulus within an input's rounding.
            if target.is_zero():
                for shift in possible:
                    ends = [abs(at(shift, 1)), abs(at(shift, -1))]
                    if max(ends) > BESIDE_A_ZERO * min(abs(centre), *ends):
                        return shift.name
            if len(possible) == 1:  # one move of that input must mend both Re and Im of the value
                (shift,) = possible
                steps = 2 + int(required) // 2  # allow for two digits a step, and two spare steps
                is_explained = _is_reached(target, partial(at, shift), allowed, steps)
            else:  # to first order, the effects of the shifts can at most add
                allowed += sum(abs(at(shift, 1) - centre) for shift in possible)
                is_explained = abs(target - centre) < allowed
    except KerrspError:
        return ""
    if not is_explained:
        return ""
    names = dict.fromkeys(shift.name for shift in possible)
    return ", ".join(names)
