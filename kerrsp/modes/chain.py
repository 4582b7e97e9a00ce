"""Proved pieces of a mode's curve: polynomials fitted to solved modes, which `Piece` proves.

A "span" is an interval of θ = arcsin a. A piece claims that ω and A lie within a radius of
2^-radius_bits of two Chebyshev series on its span. "The ellipse" is the Bernstein ellipse of
`chebyshev`, round the span, on which the proof bounds the series. A coefficient of degree k counts
RHO^k times as much there, so a series that falls too slowly "swells" on the ellipse.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache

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
#: where a = 1. The last span may be an eighth longer.
LONGEST_SPAN, SHARE = Fraction(3, 8), 0.5
#: A span is halved at most this often, before the proof gives up.
MOST_HALVINGS = 9
#: The pilot, a first fit that sizes the task, has this many nodes and this many bits.
PILOT_NODES, PILOT_BITS = 14, 50
#: The pilot's coefficients must fall by this factor per degree, or it would swell on the ellipse.
LEAST_FALL = 1.15 * RHO
#: Halving a span is cheaper if the radial Wronskian's bound on the ellipse is this many digits
#: above the bound on its curvature.
MOST_SWELLING = 30
#: The polynomials are this many bits better than the proof should need.
SPARE_BITS = 8
#: A piece costs about as much as this many single proofs, and this many more for each digit.
PIECE_COST, COST_PER_DIGIT = 60, 2
#: The ends of spans are multiples of a "grain": a power of 2 that is about 2^-this of the last
#: spin's distance from θ = π/2.
GRAIN_BITS = 12
#: The working precision exceeds the bits of a piece's radius by this many, for rounding.
ROUNDING_BITS = 32
#: A last coefficient below this many units of its rounding is noise.
NOISE_UNITS = 4
#: The pilot's fall is measured from three coefficients at this degree to its last three.
SETTLED_DEGREE = 5


def spans(first: Fraction, last: Fraction) -> Iterator[Span]:
    """Yield spans of θ = arcsin a, with dyadic ends, that cover spins from `first` to `last`."""
    low, high = math.asin(first), math.asin(last)
    grain = Fraction(2) ** (math.floor(math.log2(math.pi / 2 - high)) - GRAIN_BITS)
    # A spare grain at each end covers the rounding of arcsin.
    start = max(0, math.floor(low / grain) - 1) * grain
    end = (math.ceil(high / grain) + 1) * grain
    while start < end:
        room = math.floor(SHARE * (math.pi / 2 - start) / grain) * grain
        length = min(LONGEST_SPAN, room)
        is_last = start + length * Fraction(9, 8) > end  # stretch a span rather than leave a sliver
        stop = end if is_last else start + length
        yield start, stop
        start = stop


def _rounded_series(values: Sequence[acb], radius_bits: int) -> Series:
    """Fit a Chebyshev series to values at its nodes, and round it to 2^-radius_bits."""
    integers = []
    for coefficient in chebyshev.coefficients_of([midpoint(value) for value in values]):
        scaled = coefficient * 2**radius_bits
        real = midpoint(scaled.real + 0.5).floor()
        imag = midpoint(scaled.imag + 0.5).floor()
        integers.append(acb(real, imag))
    # Drop the last coefficients that are only noise, which would swell on the ellipse.
    while len(integers) > 1 and abs(integers[-1]) < NOISE_UNITS:
        integers.pop()
    unit = arb((1, -radius_bits))  # 2^-radius_bits
    return Series([integer * unit for integer in integers])


def _fitted(mode: Mode, span: Span, count: int, radius_bits: int) -> list[Series]:
    """Fit Chebyshev series to ω and A at `count` nodes, and round them to 2^-radius_bits."""
    start, stop = span
    # The solver's error is about SURPLUS + GUARD places below the digits that it is asked for.
    digits = max(1, math.ceil(radius_bits * math.log10(2)) - SURPLUS - GUARD + 1)
    # The fit may use unproved modes, since it is only a claim, which `Piece.prove` then tests.
    with guessing(), working(radius_bits + ROUNDING_BITS):
        middle = rational((stop + start) / 2)
        half = rational((stop - start) / 2)
        angles = [middle + half * chebyshev.node(k, count) for k in range(count)]
        spins = [fraction(angle.sin()) for angle in angles]
        solutions = [solve(ModeAtSpin(mode, a), digits) for a in spins]
        omegas, separations = zip(*solutions, strict=True)
        return [_rounded_series(omegas, radius_bits), _rounded_series(separations, radius_bits)]


def _fall(curves: Sequence[Series]) -> float:
    """Estimate the digits by which the pilot's coefficients fall per degree, at the slowest."""
    fall = PILOT_BITS * math.log10(2) / PILOT_NODES  # the fastest that the pilot can show
    for curve in curves:
        sizes = [magnitude(coefficient) for coefficient in curve.coefficients]
        # A series that rounding shortened by two terms or more has already fallen to its noise.
        if len(sizes) > PILOT_NODES - 2:
            # Each size is the largest of three neighbours, since one may be small by chance.
            last_degree = len(sizes) - 3
            early = max(sizes[SETTLED_DEGREE : SETTLED_DEGREE + 3])
            late = max(sizes[last_degree:])
            fall = min(fall, (early - late) / (last_degree - SETTLED_DEGREE))
    return fall


def _has_converged(curve: Series, node_count: int, accuracy_bits: int) -> bool:
    """Tell whether the last two coefficients of a fit are within four bits of 2^-accuracy_bits.

    `node_count` coefficients were fitted. Any that were then dropped as noise count as small.
    """
    negligible = arb((1, 4 - accuracy_bits))
    return all(
        abs(coefficient) < negligible for coefficient in curve.coefficients[node_count - 2 :]
    )


def piece(mode: Mode, span: Span, least_bits: int) -> Piece:
    """Fit and prove one piece of a curve on a span, with a radius of 2^-least_bits or less."""
    # A rough pilot fit shows whether the span can be proved, and with what radius and degree.
    pilot_curves = _fitted(mode, span, PILOT_NODES, PILOT_BITS)
    pilot = Piece(mode.s, mode.m, *span, pilot_curves, radius_bits=0)  # it claims no radius yet
    digits_per_degree = _fall(pilot.curves)
    if digits_per_degree < math.log10(LEAST_FALL):
        raise Unproved("the curve turns too sharply, as where two modes nearly meet")
    radial_on_ellipse, _ = pilot.on_ellipse
    radial_curvature, _ = pilot.curvatures
    if magnitude(radial_on_ellipse / radial_curvature) > MOST_SWELLING:
        raise Unproved("the bounds on the Wronskian are too large")
    radius_bits = max(least_bits, pilot.bits_needed() + 2)  # two bits are a margin
    # The proof works with more bits than the radius has, so stop well short of its limit.
    if radius_bits > chebyshev.MOST_BITS / 4:
        raise Hopeless(f"its proof would need the mode to {radius_bits * 3 // 10} digits")
    accuracy_bits = radius_bits + pilot.bits_lost() + SPARE_BITS
    estimated_count = math.ceil(accuracy_bits * math.log10(2) / digits_per_degree)
    for node_count in (estimated_count, estimated_count * 3 // 2):
        curves = _fitted(mode, span, node_count, accuracy_bits)
        if all(_has_converged(curve, node_count, accuracy_bits) for curve in curves):
            final = replace(pilot, curves=curves, radius_bits=radius_bits)
            final.prove()
            return final
    raise Unproved("the curve turns too sharply, as where two modes nearly meet")


def _halves(span: Span) -> list[Span]:
    """Cut a span at its middle."""
    start, stop = span
    middle = (start + stop) / 2
    return [(start, middle), (middle, stop)]


def pieces(mode: Mode, span: Span, least_bits: int, halvings: int = 0) -> Iterator[Piece]:
    """Yield proved pieces that cover a span, in order. Bisect on failure, or raise the cause.

    `least_bits` is as in `piece`. `halvings` counts the bisections that led to this span.
    """
    try:
        yield piece(mode, span, least_bits)
    except AccuracyError as error:
        if halvings == MOST_HALVINGS or isinstance(error, Hopeless):
            raise
        for half in _halves(span):
            yield from pieces(mode, half, least_bits, halvings + 1)


@lru_cache(maxsize=4)  # ω and A are asked for separately, and so share one computation
def rows(mode: Mode, spins: tuple[Fraction, ...], digits: int) -> list[Sequence[acb] | None]:
    """List the balls (ω, A) at each of some rising spins, from proved pieces.

    An entry is None where the proof fails, or where the spins are too few to pay for a piece.
    """
    if not spins:
        return []
    enclosures: list[Sequence[acb] | None] = [None] * len(spins)
    angles = [math.asin(a) for a in spins]
    radius_bits = bits(digits + GUARD)
    pending = list(spans(spins[0], spins[-1]))
    while pending:
        span = pending.pop()
        start, stop = span
        indices = range(bisect_left(angles, start), bisect_right(angles, stop))
        # For so few spins, a single proof of each is cheaper than a piece.
        if len(indices) < PIECE_COST + COST_PER_DIGIT * digits:
            continue
        try:
            proved = piece(mode, span, radius_bits)
        except AccuracyError as error:
            can_be_halved = stop - start > LONGEST_SPAN / 2**MOST_HALVINGS
            if can_be_halved and not isinstance(error, Hopeless):
                pending += _halves(span)
            continue
        with working(proved.radius_bits + ROUNDING_BITS):
            for k in indices:
                if enclosures[k] is None:  # a spin at the end of a span lies in two
                    enclosures[k] = proved.at_spin(spins[k])
    return enclosures
