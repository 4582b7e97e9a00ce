"""What a table's printed digits claim. docs/tables.md states the rule."""

import math
from collections import Counter
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from ...numbers import numerals
from ...numbers.numerals import Numeral

#: The requirement for a code that states no accuracy, and for a column of doubles.
DEFAULT_DIGITS = 10
#: A column with this many figures is taken for doubles, if a double would print each of its cells.
DOUBLE_FIGURES = 15
#: Cells share a precision if this share of them has it. Trimmed zeros shorten only one in ten.
SHARED = 2 / 3
#: A cell of so few figures, and so many short of the usual, is a stub such as a starting guess.
STUB_FIGURES, STUB_GAP = 2, 4
#: Any other cell that is at most this many places short was rounded, as to a fixed width.
ROUNDED_GAP = 2
#: A part may be off by this many units of its last place, as the modulus of two parts may.
PART_SLACK = 1.8
#: A whole number below this may be an exact value. From here up, it may be a filler.
LARGE = 100
#: A power of ten from here down may be a floor, as in data for a logarithmic plot.
FLOOR = Decimal("1e-20")


def _last_place(x: Decimal) -> int:
    return int(x.as_tuple().exponent)


def _is_bare(x: Decimal) -> bool:
    """Tell whether a part such as 0, 4 or 10.0 may be exact, and so shows no precision."""
    return _last_place(x) in (0, -1) and x == x.to_integral_value() and x.copy_abs() < LARGE


def _looks_like_a_filler(x: Decimal) -> bool:
    """Tell whether a part is all nines, or a power of ten far from 1, such as -1000.0 or 1e-30."""
    first, *others = x.as_tuple().digits
    is_power_of_ten = first == 1 and not any(others)
    return numerals.is_nines(x) or (is_power_of_ten and not FLOOR < x.copy_abs() < LARGE)


def _is_large_and_whole(x: Decimal) -> bool:
    return x.copy_abs() >= LARGE and x == x.to_integral_value()


def _leading_place(value: Numeral) -> int | None:
    size = numerals.log_modulus(value.re, value.im)
    return math.floor(size + 1e-9) if size > -math.inf else None


def _is_double(x: Decimal) -> bool:
    """Tell whether a decimal is a double's print: to its own figures, to 17, or at its shortest."""
    double = float(x)
    figures = len(x.as_tuple().digits)
    return math.isfinite(double) and x in (
        numerals.context(figures).plus(Decimal(double)),
        Decimal(repr(double)),
        Decimal(f"{double:.16e}"),
    )


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


class PartStyle(NamedTuple):
    """The precision that the real, or the imaginary, parts of a column share."""

    places: int | None = None
    figures: int | None = None
    #: The coarsest last place of any cell that shows one. Among cells with decimals, a whole
    #: number does not count, since it may be a filler such as 1e30.
    coarsest: int | None = None
    #: Whether every cell may be an exact number.
    is_bare: bool = True


@dataclass(frozen=True)
class ColumnStyle:
    """How a column prints its numbers."""

    parts: tuple[PartStyle, PartStyle] = (PartStyle(), PartStyle())
    doubles: bool = False
    #: The fewest and the most figures of a cell.
    span: tuple[int, int] = (0, 0)

    def rule(self, part: int | None = None) -> str:
        """Put the requirement in words: for both parts, or for the real (0) or imaginary (1)."""
        if self.doubles:
            return f"{DEFAULT_DIGITS} digits, since its cells are doubles"
        rules = [self._rule(x) for x in self.parts if not x.is_bare]
        if not rules:
            return f"{DOUBLE_FIGURES} digits, if its cells are exact; they show no precision"
        if all(x.coarsest is None for x in self.parts):
            return f"{rules[0]}, or {DOUBLE_FIGURES} digits if it looks exact"
        if part is not None and len(rules) == 2:
            return rules[part]
        return rules[0] if len(set(rules)) == 1 else f"{rules[0]} in Re, and {rules[1]} in Im"

    def _rule(self, part: PartStyle) -> str:
        if part.places is not None and part.places > 0:
            places = _counted(part.places, "decimal place")
            if part.figures is None or part.coarsest == -part.places:
                return places
            return f"{_counted(part.figures, 'figure')}, but at most {places}"
        if part.figures is not None:
            return _counted(part.figures, "significant figure")
        low, high = self.span
        figures = _counted(low, "figure") if low == high else f"{low} to {high} figures"
        return f"each cell's own last place ({figures})"

    def _place(self, x: Decimal, part: PartStyle, leading: int | None) -> int | None:
        """Find the power of ten to which one part is held, or None if it shows no precision."""
        shared = [] if part.places is None else [-part.places]
        if part.figures is not None and leading is not None:
            shared.append(leading + 1 - part.figures)
        if shared:
            is_stub = len(x.as_tuple().digits) <= STUB_FIGURES
            is_rounded = _last_place(x) <= max(shared) + ROUNDED_GAP and not is_stub
            return _last_place(x) if is_rounded else min(_last_place(x), max(shared))
        if self.doubles or (_is_bare(x) and (part.coarsest is None or part.figures)):
            return None
        if _is_bare(x) and not x:  # in a ragged column
            return part.coarsest if leading is None else None
        if part.coarsest is not None and _last_place(x) == 0 and x.copy_abs() < 10:
            return min(0, part.coarsest)  # one digit alone is exact, or else a stub
        return _last_place(x)

    def places(self, value: Numeral) -> tuple[int, int] | None:
        """Find the powers of ten to which Re and Im are held, or None if a cell looks exact."""
        leading = _leading_place(value)
        re, im = map(self._place, (value.re, value.im), self.parts, (leading, leading))
        if re is None:
            return None if im is None else (im, im)
        return re, re if im is None else im

    def has_lost_zeros(self, value: Numeral) -> bool:
        """Tell whether a cell is held to more decimal places than it prints."""
        if self.doubles:
            return value.figures < DEFAULT_DIGITS
        held = zip(self.places(value) or (), (value.re, value.im), strict=False)
        return any(x and place < _last_place(x) for place, x in held)


def _shared(counts: Counter[tuple[int, int]]) -> int | None:
    """Find the length that most cells have, if any, from their counts by (length, figures)."""
    lengths = Counter[int]()
    for (length, _), count in counts.items():
        lengths[length] += count
    if not lengths:
        return None
    usual = max(lengths, key=lambda length: (lengths[length], length))
    stubs = sum(n for (k, f), n in counts.items() if f <= STUB_FIGURES and k <= usual - STUB_GAP)
    enough = lengths[usual] >= max(SHARED * (lengths.total() - stubs), stubs, 1 if stubs else 2)
    return usual if enough else None


class _Lengths(NamedTuple):
    """How one part of a cell is printed."""

    places: int
    figures: int
    #: Figures as counted from the leading one of the modulus, as our own tables print them.
    #: A part that is 0 has none.
    modulus_figures: int | None
    is_large_and_whole: bool


class _PartSurvey:
    """A tally of how the real, or imaginary, parts of a column print. It omits likely fillers."""

    def __init__(self) -> None:
        self._counts = Counter[_Lengths]()
        self._is_bare = True
        #: The sizes of the first two large whole numbers. One alone, such as -888, is a filler.
        self._whole_sizes = set[Decimal]()

    @property
    def has_whole_data(self) -> bool:
        """Tell whether the large whole numbers differ in size, and so are data, not a filler."""
        return len(self._whole_sizes) > 1

    def add(self, x: Decimal, leading: int | None) -> None:
        if _is_bare(x):
            return
        self._is_bare = False
        if _looks_like_a_filler(x):
            return
        is_large_and_whole = _is_large_and_whole(x)
        if is_large_and_whole and not self.has_whole_data:
            self._whole_sizes.add(x.copy_abs())
        places, figures = -_last_place(x), len(x.as_tuple().digits)
        modulus_figures = leading + 1 + places if x and leading is not None else None
        self._counts[_Lengths(places, figures, modulus_figures, is_large_and_whole)] += 1

    def style(self) -> PartStyle:
        places, own_figures, modulus_figures = (Counter[tuple[int, int]]() for _ in range(3))
        for cell, count in self._counts.items():
            if cell.is_large_and_whole and not self.has_whole_data:
                continue
            places[cell.places, cell.figures] += count
            if cell.modulus_figures is not None:
                own_figures[cell.figures, cell.figures] += count
                modulus_figures[cell.modulus_figures, cell.figures] += count
        figures = [n for n in map(_shared, (own_figures, modulus_figures)) if n is not None]
        last = [-length for length, _ in places]
        coarsest = max([place for place in last if place < 0] or last, default=None)
        return PartStyle(_shared(places), min(figures, default=None), coarsest, self._is_bare)


class ColumnSurvey:
    """A tally of a column's cells, in bounded memory, from which its style is inferred."""

    def __init__(self) -> None:
        self._parts, self._figures = (_PartSurvey(), _PartSurvey()), set[int]()
        #: Whether every long cell is a double: under True for possible fillers, False for others.
        self._are_doubles = dict[bool, bool]()

    def add(self, value: Numeral) -> None:
        """Count one finite cell."""
        leading = _leading_place(value)
        for x, part in zip((value.re, value.im), self._parts, strict=True):
            part.add(x, leading)
            if x and not _is_bare(x):
                self._figures.add(value.figures)
            digits = x.normalize(numerals.context(numerals.MAX_LENGTH)).as_tuple().digits
            if len(digits) >= DOUBLE_FIGURES:
                self._add_long(x, value.claim or 0)

    def _add_long(self, x: Decimal, claim: float) -> None:
        may_be_filler = _looks_like_a_filler(x) or _is_large_and_whole(x)
        if self._are_doubles.get(may_be_filler, True):
            self._are_doubles[may_be_filler] = claim <= DOUBLE_FIGURES + 1 and _is_double(x)

    def style(self) -> ColumnStyle:
        """Infer the column's style from the cells so far."""
        span = min(self._figures, default=0), max(self._figures, default=0)
        re, im = (part.style() for part in self._parts)
        has_no_other = re.coarsest is None and im.coarsest is None
        all_count = has_no_other or any(part.has_whole_data for part in self._parts)
        found = [
            x for may_be_filler, x in self._are_doubles.items() if all_count or not may_be_filler
        ]
        return ColumnStyle((re, im), bool(found) and all(found), span)


class Requirement(NamedTuple):
    """A value passes if it has `digits` right digits, or an error of at most 10^`log_error`."""

    digits: float
    log_error: float = -math.inf
    #: The real (0) or imaginary (1) part, if the requirement is that of this part alone.
    part: int | None = None


def of_cell(value: Numeral, expected: Numeral, style: ColumnStyle) -> Requirement:
    """Find what a printed value claims: one unit in the last place to which each part is held."""
    most = min(DEFAULT_DIGITS if style.doubles else math.inf, value.claim or math.inf)
    places = style.places(value)
    if places is None:
        return Requirement(min(most, value.claim or DOUBLE_FIGURES))
    sizes = [numerals.log_modulus(x.re, x.im) for x in (value, expected)]
    size = max(sizes) if sizes[1] > -math.inf else 0.0  # against 0 the error is absolute
    if expected.size:  # the figures of a column of a signal count from its size too
        size, first = numerals.log_scale(expected), style.parts[0]
        most = min(most, first.figures if first.figures and first.places is None else math.inf)
    unit, strict = numerals.log_modulus(*(Decimal((0, (1,), place)) for place in places)), None
    pairs = (value.re, expected.re), (value.im, expected.im)
    larger = 0 if value.re.copy_abs() >= value.im.copy_abs() else 1
    # One coarse part does not excuse an error in the other.
    for part, (given, right) in enumerate(pairs):
        place: float = places[part]
        if part != larger:
            noise = size - DEFAULT_DIGITS
            if numerals.log_modulus(right, Decimal(0)) < noise:
                continue
            place = max(place, noise)
        is_off = numerals.log_error(Numeral(given), Numeral(right)) > place + math.log10(PART_SLACK)
        if is_off and place + math.log10(2) / 2 < unit:
            unit, strict = place + math.log10(2) / 2, None if part == larger else part
    # Every smaller number is within the last place of a floor such as 1e-30.
    may_be_floor = style.parts[0].places is None and _looks_like_a_filler(value.re) and size < 0
    return Requirement(min(most, size - unit), -math.inf if may_be_floor else unit, strict)
