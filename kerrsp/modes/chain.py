"""Proved pieces of a mode's curve: polynomials fitted to solved modes, which `Piece` proves."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise

from flint import acb, arb

from ..errors import AccuracyError
from ..maths.counts.pieces import Piece
from ..numbers.evidence import guessing, midpoint
from ..numbers.exact import fraction, rational
from ..numbers.precision import GUARD, bits, magnitude, working
from ..numerics import chebyshev
from ..numerics.chebyshev import RHO, Series
from ..numerics.contraction import Hopeless, Unproved
from ..problem.labels import Mode
from .named import SURPLUS, ModeAtSpin, solve

Span = tuple[Fraction, Fraction]
#: A span of θ = arcsin a is at most this long, and at most this share of its distance from π/2,
#: where δ = 0. The last span may be an eighth longer.
LONGEST_SPAN, SHARE = Fraction(3, 8), 0.5
#: A span is halved at most this often, before the proof gives up.
MOST_HALVINGS = 9
#: The pilot, a first fit that sizes the task, has this many nodes and this many bits.
PILOT_NODES, PILOT_BITS = 14, 50
#: Its coefficients must fall by this factor per degree, or it would swell on the Bernstein ellipse.
LEAST_FALL = 1.15 * RHO
#: Halving a span is cheaper if the bound on the ellipse is this many digits above the segment's.
MOST_SWELLING = 30
#: The polynomials are this many bits better than the proof should need.
SPARE_BITS = 8
#: A piece costs about as much as this many single proofs, and this many more for each digit.
PIECE_COST, COST_PER_DIGIT = 60, 2


def spans(first: Fraction, last: Fraction) -> Iterator[Span]:
    """Yield spans of θ = arcsin a, with dyadic ends, that cover spins from `first` to `last`."""
    low, high = math.asin(first), math.asin(last)
    grain = Fraction(2) ** (math.floor(math.log2(math.pi / 2 - high)) - 12)
    start, end = max(0, math.floor(low / grain) - 1) * grain, (math.ceil(high / grain) + 1) * grain
    while start < end:
        length = min(LONGEST_SPAN, math.floor(SHARE * (math.pi / 2 - start) / grain) * grain)
        stop = end if start + length * Fraction(9, 8) > end else start + length
        yield start, stop
        start = stop


def _fitted(mode: Mode, span: Span, count: int, radius_bits: int) -> list[Series]:
    """Fit Chebyshev series to ω and A at `count` nodes, and round them to 2^-radius_bits."""
    digits = max(1, math.ceil(radius_bits * math.log10(2)) - SURPLUS - GUARD + 1)
    with guessing(), working(radius_bits + 32):
        middle, half = rational((span[1] + span[0]) / 2), rational((span[1] - span[0]) / 2)
        spins = [fraction((middle + half * chebyshev.node(k, count)).sin()) for k in range(count)]
        modes = [solve(ModeAtSpin(mode, a), digits) for a in spins]
        found = []
        for values in zip(*modes, strict=True):
            coefficients = chebyshev.coefficients_of([*map(midpoint, values)])
            scaled = (x * 2**radius_bits for x in coefficients)
            whole = [
                acb(midpoint(x.real + 0.5).floor(), midpoint(x.imag + 0.5).floor()) for x in scaled
            ]
            while len(whole) > 1 and abs(whole[-1]) < 4:  # noise, which would swell on the ellipse
                whole.pop()
            found.append(Series([x * arb((1, -radius_bits)) for x in whole]))
    return found


def _fall(curves: Sequence[Series]) -> float:
    """Estimate the digits by which Chebyshev coefficients fall per degree, from the later ones."""
    falls = [PILOT_BITS * math.log10(2) / PILOT_NODES]
    for curve in curves:
        sizes = [*map(magnitude, curve.coefficients)]
        if len(sizes) > PILOT_NODES - 2:
            falls.append((max(sizes[5:8]) - max(sizes[-3:])) / (len(sizes) - 8))
    return min(falls)


def piece(mode: Mode, span: Span, least_bits: int) -> Piece:
    """Fit and prove one piece of a curve on a span, with a radius of 2^-least_bits or less."""
    pilot = Piece(mode.s, mode.m, *span, _fitted(mode, span, PILOT_NODES, PILOT_BITS), 0)
    fall = _fall(pilot.curves)
    if fall < math.log10(LEAST_FALL):
        raise Unproved("the curve turns too sharply, as where two modes nearly meet")
    if magnitude(pilot.on_ellipse[0] / pilot.curvatures[0]) > MOST_SWELLING:
        raise Unproved("the bounds on the Wronskian are too large")
    radius_bits = max(least_bits, pilot.bits_needed() + 2)
    if radius_bits > chebyshev.MOST_BITS / 4:
        raise Hopeless(f"its proof would need the mode to {radius_bits * 3 // 10} digits")
    accuracy = radius_bits + pilot.bits_lost() + SPARE_BITS
    count = math.ceil(accuracy * math.log10(2) / fall)
    for nodes in (count, count * 3 // 2):
        curves = _fitted(mode, span, nodes, accuracy)
        tails = (x for curve in curves for x in curve.coefficients[nodes - 2 :])
        if all(abs(x) < arb((1, 4 - accuracy)) for x in tails):
            found = replace(pilot, curves=curves, radius_bits=radius_bits)
            found.prove()
            return found
    raise Unproved("the curve turns too sharply, as where two modes nearly meet")


def _halves(span: Span) -> list[Span]:
    return list(pairwise([span[0], (span[0] + span[1]) / 2, span[1]]))


def pieces(mode: Mode, span: Span, least_bits: int, halvings: int = 0) -> Iterator[Piece]:
    """Yield proved pieces that cover a span, in order. Bisect on failure, or raise the cause."""
    try:
        yield piece(mode, span, least_bits)
    except AccuracyError as error:
        if halvings == MOST_HALVINGS or isinstance(error, Hopeless):
            raise
        for half in _halves(span):
            yield from pieces(mode, half, least_bits, halvings + 1)


@lru_cache(maxsize=4)  # so that ω and A share the work
def rows(mode: Mode, spins: tuple[Fraction, ...], digits: int) -> list[Sequence[acb] | None]:
    """Enclose ω and A at rising spins by proved pieces; None where spins are few or proofs fail."""
    found: list[Sequence[acb] | None] = [None] * len(spins)
    angles, radius_bits = [*map(math.asin, spins)], bits(digits + GUARD)
    pending = list(spans(spins[0], spins[-1])) if spins else []
    while pending:
        span = pending.pop()
        inside = range(bisect_left(angles, span[0]), bisect_right(angles, span[1]))
        if len(inside) < PIECE_COST + COST_PER_DIGIT * digits:
            continue
        try:
            proved = piece(mode, span, radius_bits)
        except AccuracyError as error:
            can_be_halved = span[1] - span[0] > LONGEST_SPAN / 2**MOST_HALVINGS
            if can_be_halved and not isinstance(error, Hopeless):
                pending += _halves(span)
            continue
        with working(proved.radius_bits + 32):
            for k in inside:
                found[k] = found[k] or proved.at_spin(spins[k])
    return found
