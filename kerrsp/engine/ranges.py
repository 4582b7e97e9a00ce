"""The range of one parameter, as in `a=0..0.99`, and how a value is drawn from it.

Each kind of range can `draw` a value, draw one `beside` a given value, and list `simpler` ones.
A "hard" draw favours the places where codes break. Every drawn number is a short decimal, so that
it can be typed, and a double's shortest print gives it back.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import product
from random import Random
from typing import Any, NamedTuple

from ..errors import InputError
from ..numbers import grids, parameters
from ..numbers.exact import Exact
from .parameter import Parameter

#: The figures of a drawn number, or of its distance from the hard place that it lies beside.
FIGURES = 4
#: A draw beside an end is 10^-k of the range's width from it, for k in this span. The upper bound
#: keeps ten draws in a thousand for each decade; the end itself is drawn too.
DECADES_FROM_END = 1, 6
#: Likewise for a distance from 0 or another hard place. At 1e-8 a square is lost beside 1.
DECADES_FROM_PLACE = 1, 9
#: Likewise for a step from one case to a neighbour. The shortest can follow a narrow ridge.
DECADES_OF_STEP = 0.7, 4
#: A range whose ends differ by this factor is drawn evenly in the logarithm, half of the time.
WIDE = 30
#: The most figures of a drawn number. A double holds 15.
MOST_FIGURES = 14
#: A drawn polynomial has up to this degree, and coefficients with parts up to this size.
MOST_DEGREE, COEFFICIENT = 6, 2
#: Of a longer list of values, such as a grid, a report shows only the first and the last.
MOST_SHOWN = 8
#: How a range of m says that it has every value that l allows.
EVERY_M = "-l..l"


def shortened(x: Fraction | float, figures: int) -> Fraction:
    """Round a number to some significant figures."""
    return Fraction(f"{float(x):.{figures - 1}e}")


def _distance(random: Random, scale: Fraction | int, decades: tuple[float, float]) -> Fraction:
    """Draw a distance of either sign, evenly in its logarithm, some `decades` below a scale."""
    sign = random.choice((1, -1))
    return sign * shortened(scale * 10 ** -random.uniform(*decades), FIGURES)


def complexity(x: Fraction | int) -> tuple[int, Fraction | float, bool]:
    """Rank a number by its figures, then by how far its size is from 1, then by its sign."""
    if not x:
        return 0, 0, False
    mantissa = f"{float(abs(x)):.{MOST_FIGURES}e}".partition("e")[0]
    figures = len(mantissa.replace(".", "").rstrip("0"))
    return figures, abs(math.log(abs(x))), x < 0


class Interval(NamedTuple):
    """The real numbers from `low` to `high`. The two may be equal."""

    low: Fraction
    high: Fraction

    def holds(self, x: Fraction) -> bool:
        return self.low <= x <= self.high

    def clipped(self, x: Fraction) -> Fraction:
        """Round a drawn number so that a double holds it, and keep it within the interval."""
        return min(max(shortened(x, MOST_FIGURES), self.low), self.high)

    def evenly(self, random: Random) -> Fraction:
        """Draw evenly, or for a wide interval perhaps evenly in the logarithm."""
        share = random.random()
        near, far = sorted(self, key=abs)
        if near * far > 0 and far / near > WIDE and random.choice((False, True)):
            return self.clipped(shortened(near * (far / near) ** share, FIGURES))
        width = self.high - self.low
        if not width:
            return self.low
        unit = Fraction(10) ** (math.floor(math.log10(width)) + 1 - FIGURES)
        return self.clipped(round((self.low + width * Fraction(share)) / unit) * unit)

    def hard(self, random: Random, places: Sequence[Fraction]) -> Fraction:
        """Draw at or beside an end, 0, an integer or half-integer, or one of some `places`."""
        width = self.high - self.low
        half_integer = Fraction(round(2 * self.evenly(random)), 2)
        kinds = [[Fraction(0)], list(self), list(self), [half_integer], places]
        kinds = [[place for place in kind if self.holds(place)] for kind in kinds]
        place = random.choice(random.choice([kind for kind in kinds if kind]))
        if not width or not random.randrange(4):  # a quarter of the draws are at the place itself
            return self.clipped(place)
        if place in self and place:
            distance = _distance(random, width, DECADES_FROM_END)
        else:
            distance = _distance(random, min(width, Fraction(1)), DECADES_FROM_PLACE)
        if not self.holds(place + distance):
            distance = -distance
        return self.clipped(place + distance)

    def beside(self, random: Random, x: Fraction) -> Fraction:
        """Take a step from x: a share of the width, or of x's distance from 0 or from an end."""
        to_nearest = min(abs(x), x - self.low, self.high - x)
        width = self.high - self.low
        # The largest step of the second kind, 10^-0.7 of 5 distances, reaches the place itself.
        scale = random.choice((width, 5 * to_nearest or width))
        return self.clipped(x + _distance(random, scale, DECADES_OF_STEP))


def _simpler_numbers(x: Fraction) -> list[Fraction]:
    """List numbers with fewer figures than x, or else with a size nearer to 1, simplest first."""
    if not x:
        return []
    first_place = math.floor(math.log10(abs(x)))
    numbers = {Fraction(0), Fraction(1), Fraction(-1), -x}
    for figures in range(1, MOST_FIGURES):
        unit = Fraction(10) ** (first_place + 1 - figures)
        numbers |= {math.floor(x / unit) * unit, math.ceil(x / unit) * unit}
    leading = Fraction(10) ** first_place
    numbers |= {x * 10, x / 10, shortened(x / 2, 1), shortened(x * 2, 1), x - leading, x + leading}
    return sorted((y for y in numbers if complexity(y) < complexity(x)), key=complexity)


class Box(NamedTuple):
    """A rectangle of the complex plane. It may be only a segment, or a point."""

    re: Interval
    im: Interval

    @classmethod
    def between(cls, first: Exact, last: Exact) -> Box:
        """Build the box with two opposite corners."""
        return cls(Interval(*sorted((first.re, last.re))), Interval(*sorted((first.im, last.im))))

    def holds(self, z: Exact) -> bool:
        return self.re.holds(z.re) and self.im.holds(z.im)

    def __str__(self) -> str:
        corners = Exact(self.re.low, self.im.low), Exact(self.re.high, self.im.high)
        return "..".join(dict.fromkeys(str(parameters.spell(corner)) for corner in corners))


ORIGIN = Box.between(Exact(Fraction(0)), Exact(Fraction(0)))


def _as_exact(value: Exact | Fraction) -> Exact:
    return value if isinstance(value, Exact) else Exact(value)


@dataclass(frozen=True)
class Boxes:
    """The range of a real or complex parameter. Its values are `Exact`, even if they are real."""

    boxes: tuple[Box, ...]
    #: If an end is `inf`: the same range, cut off at the ordinary one's end.
    cut: Range | None = None

    def __contains__(self, value: Any) -> bool:
        return any(box.holds(_as_exact(value)) for box in self.boxes)

    def __bool__(self) -> bool:
        return bool(self.boxes)

    def __and__(self, other: Any) -> Boxes:
        common = []
        for first, second in product(self.boxes, other.boxes):
            pairs = zip(first, second, strict=True)
            parts = [Interval(max(x.low, y.low), min(x.high, y.high)) for x, y in pairs]
            if all(part.low <= part.high for part in parts):
                common.append(Box(*parts))
        return Boxes(tuple(dict.fromkeys(common)))

    def __str__(self) -> str:
        boxes = list(map(str, self.boxes))
        if len(boxes) > MOST_SHOWN:
            boxes = [*boxes[:2], "…", boxes[-1]]
        return ",".join(boxes)

    def draw(self, random: Random, is_hard: bool, places: Sequence[Exact] = ()) -> Exact:
        """Draw a number. `places` are hard ones, besides those that every interval has."""
        box = random.choice(self.boxes)
        if not is_hard:
            return Exact(box.re.evenly(random), box.im.evenly(random))
        re = box.re.hard(random, [place.re for place in places])
        is_like_re = [place.im for place in places if abs(place.re - re) < 1]
        return Exact(re, box.im.hard(random, is_like_re))

    def beside(self, random: Random, value: Any) -> Exact:
        """Take a step from a value within its box, or draw afresh if that box is a point."""
        z = _as_exact(value)
        box = random.choice([box for box in self.boxes if box.holds(z)])
        moved = Exact(box.re.beside(random, z.re), box.im.beside(random, z.im))
        return self.draw(random, is_hard=False) if moved == z else moved

    def simpler(self, value: Any) -> Iterator[Exact]:
        """Yield the values of the range that are simpler in Im, and then those simpler in Re."""
        z = _as_exact(value)
        candidates = [Exact(z.re, im) for im in _simpler_numbers(z.im)]
        candidates += [Exact(re, z.im) for re in _simpler_numbers(z.re)]
        return (candidate for candidate in candidates if candidate in self)


@dataclass(frozen=True)
class Listed:
    """The range of a label or a word, or one given polynomial. The simplest values come first."""

    values: tuple[Any, ...]
    #: The range as it was written.
    text: str = ""
    #: Whether it was given a half-integer. One that only lies within an interval of l is not.
    names_a_half: bool = False
    #: As for `Boxes`.
    cut: Range | None = None

    def __contains__(self, value: Any) -> bool:
        return value in self.values

    def __bool__(self) -> bool:
        return bool(self.values)

    def __and__(self, other: Any) -> Listed:
        common = tuple(value for value in self.values if value in other)
        for whole in (self, other):
            if isinstance(whole, Listed) and common == whole.values:
                return whole
        return Listed(common, names_a_half=bool(common) and isinstance(common[0], Fraction))

    def __str__(self) -> str:
        if self.text:
            return self.text
        ordered = sorted(self.values)
        is_number = not isinstance(ordered[0], str)
        if is_number and len(ordered) > 2 and ordered[-1] - ordered[0] < len(ordered):
            return f"{parameters.spell(ordered[0])}..{parameters.spell(ordered[-1])}"
        return ",".join(str(parameters.spell(value)) for value in ordered)

    def draw(self, random: Random, is_hard: bool, places: Sequence[Exact] = ()) -> Any:
        """Draw any value; or, if `is_hard`, the simplest, the least or the greatest."""
        if not is_hard or len(self.values) == 1:
            return random.choice(self.values)
        return random.choice((self.values[0], min(self.values), max(self.values)))

    def beside(self, random: Random, value: Any) -> Any:
        """Take the next value on either side."""
        if len(self.values) == 1:
            return value
        # A label's neighbour is a whole step away, so that integers stay integers.
        if isinstance(value, (int, Fraction)):
            neighbours = [x for x in (value - 1, value + 1) if x in self]
            return random.choice(neighbours or self.values)
        return random.choice(self.values)

    def simpler(self, value: Any) -> Iterator[Any]:
        return iter(self.values[: self.values.index(value)])


class Polynomials:
    """The range of a polynomial that was not given: those of low degree."""

    cut = None
    _part = Interval(Fraction(-COEFFICIENT), Fraction(COEFFICIENT))
    _coefficients = Boxes((Box(_part, _part),))

    def __contains__(self, value: Any) -> bool:
        return True

    def __and__(self, other: Any) -> Any:
        return other

    def __str__(self) -> str:
        return f"(degree ≤ {MOST_DEGREE})"

    def draw(self, random: Random, is_hard: bool, places: Sequence[Exact] = ()) -> Any:
        degree = random.randint(0, MOST_DEGREE)
        return tuple(self._coefficients.draw(random, is_hard=False) for _ in range(degree + 1))

    def beside(self, random: Random, value: Any) -> Any:
        return tuple(self._coefficients.beside(random, coefficient) for coefficient in value)

    def simpler(self, value: Any) -> Iterator[Any]:
        """Yield the powers 1, ξ, ξ², … of no higher degree, up to the polynomial itself."""
        for degree in range(len(value)):
            power = (*[Exact(Fraction(0))] * degree, Exact(Fraction(1)))
            if power == value:
                return
            yield power


Range = Boxes | Listed | Polynomials


def _labels(parameter: Parameter, text: str) -> Listed:
    """Read the range of an integer or half-integer.

    An interval of l, m or j with an integer end also holds the half-integers within it, since s
    decides between the two kinds.
    """
    spelt = f"{parameter.low}..{parameter.high}" if text == EVERY_M else text
    follows_s = parameter.kind == "half-integer" and parameter.name != "s"
    values: set[Any] = set()
    named: set[Any] = set()
    for part in grids.parts(spelt):
        ends = [parameter.read(end) for end in grids.interval(part) or ()]
        has_both_kinds = follows_s and any(isinstance(end, int) for end in ends)
        grid = grids.expand(parameter.name, part + ":1/2" if has_both_kinds else part)
        of_part = set(map(parameter.read, grid))
        values |= of_part
        named |= set(ends) if has_both_kinds else of_part
    ordered = sorted(values, key=lambda x: (not isinstance(x, int), abs(x), x < 0))
    return Listed(tuple(ordered), text, any(isinstance(x, Fraction) for x in named))


def _boxes(parameter: Parameter, text: str) -> Boxes:
    """Read the range of a real or complex parameter."""
    boxes = []
    for part in grids.parts(text):
        ends = grids.interval(part)
        pairs = [ends] if ends else [(x, x) for x in grids.expand(parameter.name, part)]
        for pair in pairs:
            first, last = (parameters.exact(parameter.name, end) for end in pair)
            box = Box.between(first, last)
            for re, im in product(box.re, box.im):  # every corner must be within the limits
                parameter.read(Exact(re, im))
            boxes.append(box)
    return Boxes(tuple(dict.fromkeys(boxes)))


def _closed(parameter: Parameter, text: str, low: str, high: str) -> Any:
    """Read a range, with `low` in place of each end -inf, and `high` in place of each inf."""
    parts = []
    for part in grids.parts(text):
        if ends := grids.interval(part):
            part = "..".join({"-inf": low, "inf": high}.get(end, end) for end in ends)
        parts.append(part)
    reader = _labels if parameter.kind in ("integer", "half-integer") else _boxes
    return reader(parameter, ",".join(parts))


def _real_extent(limit: Any) -> list[str]:
    """Spell the least and the greatest real part in a range of numbers."""
    if isinstance(limit, Listed):
        reals = limit.values
    else:
        reals = tuple(end for box in limit.boxes for end in box.re)
    return [str(parameters.spell(min(reals))), str(parameters.spell(max(reals)))]


def read(parameter: Parameter, text: str) -> Range:
    """Read a list of values, grids and intervals. Two complex ends are the corners of a box.

    An end `inf` reaches the parameter's limit, and the range's `cut` stops at the ordinary end.
    """
    if text == EVERY_M and parameter.name != "m":
        raise InputError(f"{EVERY_M} is a range of m, and not of {parameter.name}")
    if parameter.kind == "polynomial":
        return Listed((parameter.read(text),), text)
    if parameter.kind == "word":
        return Listed(tuple(parameter.read(word) for word in grids.parts(text)))
    whole = _closed(parameter, text, parameter.low or f"-{parameter.high}", parameter.high)
    if "inf" not in text:
        return whole
    low, high = _real_extent(ordinary(parameter))
    for start, end in filter(None, map(grids.interval, grids.parts(text))):
        starts_above = end == "inf" and start != "-inf" and _real(start) >= _real(high)
        if starts_above or (start == "-inf" and end != "inf" and _real(end) <= _real(low)):
            raise InputError(
                f"{parameter.name}={start}..{end} lies beyond the ordinary range, {low} to {high}, "
                "where a search would stop; give both its ends"
            )
    cut = _closed(parameter, text, low, high) & whole
    return replace(whole, cut=cut or None)


def _real(end: str) -> Fraction:
    return parameters.exact("an end of a range", end).re


def reaches_over(outer: Any, inner: Any) -> bool:
    """Tell whether one range holds all the labels of another, or all its corners."""
    inner = inner.cut or inner
    if isinstance(inner, Listed):  # an interval of l, m or j lists half-integers that s rules out
        return all(x in outer for x in inner.values if type(x) is type(inner.values[0]))
    return all(Exact(re, im) in outer for box in inner.boxes for re, im in product(box.re, box.im))


def ordinary(parameter: Parameter) -> Range:
    """Give the range from which a parameter is drawn if none is stated."""
    if parameter.kind == "polynomial":
        return Polynomials()
    if parameter.kind == "word":
        return Listed(tuple(parameter.choices))
    if parameter.ordinary:
        return read(parameter, parameter.ordinary)
    if parameter.kind == "complex":
        part = Fraction(parameter.high) * Fraction(7, 10)  # just under 1/√2, so within the disc
        return Boxes((Box(Interval(-part, part), Interval(-part, part)),))
    return read(parameter, f"{parameter.low}..{parameter.high}")
