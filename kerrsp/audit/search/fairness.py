"""The errors for which a search blames no code, since the problem itself is ill-conditioned there.

A search would find every such point. A name that starts with `log_` holds a log10, and a list of
them has one for each entry of the value.
"""

import math
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial

from ...engine import Exact
from ...errors import KerrspError
from ...numbers import numerals, parameters
from ...numbers.numerals import Numeral, Numerals
from ..guides.index import guide_of
from ..judge.claims import Claim
from ..judge.measuring import anchored, as_measured, has_shape, has_unlike_entries, measure
from ..judge.references import reference

#: An input may be off by this many roundings, which allows for the first steps of any formula,
#: such as 1 - a².
ROUNDINGS = 4
#: A value is beside a zero if it is larger at this distance on both sides, and its error then
#: counts against the smaller of those two. The distance is relative to an input above 1.
NEARBY = Fraction(1, 100)
#: The sizes between which a double has all its digits.
LOG_LEAST, LOG_MOST = math.log10(sys.float_info.min), math.log10(sys.float_info.max)


def _entries(value: Numerals, has_own_parts: bool) -> list[Numeral]:
    """List a value's entries. If Re and Im are each judged alone, they are two entries."""
    if has_own_parts:
        (number,) = numerals.flatten(value)
        return [Numeral(number.re), Numeral(number.im)]
    return numerals.flatten(value)


def _log_size(x: Numeral) -> float:
    return numerals.log_modulus(x.re, x.im)


def _log_sum(log_x: float, log_y: float) -> float:
    """Compute log10 (x + y)."""
    low, high = sorted((log_x, log_y))
    return high if low == -math.inf else high + math.log10(1 + 10 ** (low - high))


class _Suspect:
    """A value that lacks digits, with the right one."""

    def __init__(self, claim: Claim) -> None:
        result = measure(claim)
        self.claim = as_measured(anchored(claim, reference), result)
        self._choice = result.choice
        self.log_tolerance = -result.required
        self.has_shape = has_shape(claim.value, result.expected)
        self._has_own_parts = isinstance(result.expected, Numeral) and result.expected.has_own_parts
        self._is_each_alone = self._has_own_parts or has_unlike_entries(claim)
        self.right = _entries(result.expected, self._has_own_parts)
        self.log_sizes = self._log_sizes(self.right)

    def _log_sizes(self, entries: list[Numeral]) -> list[float]:
        """Give the size against which each entry's error counts: its own, or the largest."""
        if self._is_each_alone:
            return [_log_size(entry) for entry in entries]
        return [max(map(_log_size, entries), default=0)] * len(entries)

    def log_errors(self) -> list[float]:
        given = _entries(self.claim.value, self._has_own_parts)
        return list(map(numerals.log_error, given, self.right))

    def _inputs(self) -> Iterator[tuple[str, Exact]]:
        """Yield the name and value of each parameter that is a real or complex number."""
        accepted = self.claim.recipe.accepted
        for name, value in self.claim.parameters.items():
            # A convention may give a parameter another name, which is then a complex one.
            if name not in accepted or accepted[name].kind in ("real", "complex"):
                yield name, parameters.exact(name, value)

    def _at(self, name: str, value: Exact, digits: int = 0) -> list[Numeral]:
        """Compute the right entries with one input moved. Give none if there is no such case."""
        with suppress(KerrspError):
            moved = self.claim.moved({name: value if value.im else value.re})
            moved = replace(moved, measured_to=self.claim.cap)
            return _entries(moved.expected(self._choice, digits=digits), self._has_own_parts)
        return []

    def by_whole(self) -> Iterator[list[float]]:
        """Yield the errors that are allowed to a value for being a small part of some whole."""
        whole = guide_of(self.claim.quantity).alternatives.whole
        if whole:
            log_scale = math.log10(abs(complex(self.claim.dialect.scale)))
            (log_size,) = self.log_sizes
            case = self.claim.dialect.tested(self.claim.case(self._choice))
            yield [log_scale + whole(case, 10**self.log_tolerance, log_size - log_scale)]

    def by_zero(self) -> Iterator[list[float]]:
        """Yield, for each input, the errors that are allowed for the size on either side."""
        recipe = self.claim.recipe
        for name, x in self._inputs():
            is_scale = name in recipe.accepted and recipe.accepted[name].is_scale
            step = x * NEARBY
            if abs(complex(x)) < 1 and not is_scale:
                step = Exact(NEARBY)
            sides = [self._at(name, y, recipe.pace.rough) for y in (x - step, x + step)]
            sizes = [self._log_sizes(side) for side in sides if side]
            if len(sizes) == 2:
                yield [min(pair) + self.log_tolerance for pair in zip(*sizes, strict=True)]

    def by_rounding(self, unit: Fraction) -> Iterator[list[float]]:
        """Yield the changes that roundings by a relative `unit` make, summed input by input."""
        if self.claim.recipe.pace.step:  # a sum to all the digits of a double would take too long
            return
        log_changes = [-math.inf] * len(self.right)
        for name, x in self._inputs():
            if x:
                moved = self._at(name, x - x * (ROUNDINGS * unit))
                if len(moved) == len(self.right):
                    of_input = map(numerals.log_error, moved, self.right)
                    log_changes = list(map(_log_sum, log_changes, of_input))
                    yield log_changes


def _is_beyond_doubles(claim: Claim) -> bool:
    """Tell whether the right value is too large or too small for a double."""
    right = claim.expected(digits=claim.recipe.pace.rough)
    sizes = [_log_size(entry) for entry in numerals.flatten(right)]
    largest = max(sizes, default=0)
    return largest > LOG_MOST or -math.inf < largest < LOG_LEAST


def excuse(claim: Claim, inputs: str, digits: int) -> str:
    """Say why a failure is no fault of the code, or return "". The claim may have no value.

    `inputs` is the type of the code's numbers, and `digits` are those that it was asked for.
    """
    # mpmath keeps a digit more than it is asked for. Text is exact.
    unit = {"float": Fraction(1, 2**53), "mpmath": Fraction(1, 10 ** (digits + 1))}.get(inputs)
    with suppress(KerrspError):
        if inputs == "float" and _is_beyond_doubles(claim):
            return "the right value is beyond the range of a double"
        if not numerals.all_finite(claim.value):
            return ""
        suspect = _Suspect(claim)
        if not suspect.has_shape:
            return ""
        reasons: dict[str, Callable[[], Iterator[list[float]]]] = {
            "it is unusually small, and so is its error against the usual size": suspect.by_whole,
            "it is beside a zero, and its error is small against nearby values": suspect.by_zero,
        }
        if unit:
            by_rounding = partial(suspect.by_rounding, unit)
            reasons["the rounding of its inputs changes the value as much"] = by_rounding
        log_errors = suspect.log_errors()
        unexplained = {
            index
            for index, log_size in enumerate(suspect.log_sizes)
            if log_errors[index] > log_size + suspect.log_tolerance
        }
        for reason, allowances in reasons.items():
            for log_allowed in allowances():
                explained = {
                    index for index in unexplained if log_errors[index] <= log_allowed[index]
                }
                if explained and explained == unexplained:
                    return reason
                unexplained -= explained
    return ""
