"""Working precision, and the two loops that raise it until a result can be trusted."""

import math
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache, partial, wraps
from typing import Any, ParamSpec, TypeAlias, TypeVar

from flint import acb, arb, ctx

from ..errors import AccuracyError
from .evidence import midpoint, note_estimate, watching

T = TypeVar("T")
P = ParamSpec("P")
#: A Python complex, or an Arb ball used as a floating-point number.
Float = TypeVar("Float", complex, acb)
#: A number, vector or matrix.
Balls: TypeAlias = "acb | Sequence[Balls]"
B = TypeVar("B", bound=Balls)
#: Digits computed beyond those requested, so that rounding for print keeps the error bound.
GUARD = 4
#: The working precision never passes this many bits.
MAX_BITS = 100_000
#: FLINT cuts every power series after `ctx.cap` terms. This is FLINT's default; kerrsp needs 3.
SERIES_TERMS = 10
#: Results that each cached function keeps: enough for the modes of a validation run.
CACHE_SIZE = 128
#: Bits that `enclose` adds for rounding: at its first try, and to what a try fell short by.
FIRST_SPARE_BITS = 20
RETRY_SPARE_BITS = 32
#: `enclose` lets a cheap computation reach this multiple of its first precision, or these bits.
CAP_FACTOR = 8
LEAST_CAP_BITS = 16_000
#: `settle` sets its first goal this many digits past the guard, so that two runs usually suffice.
FIRST_SPARE_DIGITS = 4
#: `settle` raises its goal by at least this many digits, so that two runs do not share their error.
GOAL_STEP = 8
#: `settle` works with this many bits beyond its goal, and takes the last NOISY_BITS as rounding.
SETTLE_SPARE_BITS = 24
NOISY_BITS = 8

_LOCK = threading.RLock()  # flint.ctx is one object for the whole process


class Unresolved(AccuracyError):
    """This working precision cannot decide a question; a higher one may."""


def bits(digits: float) -> int:
    """Return the number of bits that hold `digits` decimal digits."""
    return math.ceil(digits * math.log2(10))


def working_digits() -> int:
    """Return the working precision in decimal digits."""
    return ctx.prec * 3 // 10  # 3/10 is just below log10(2)


@contextmanager
def working(precision: int) -> Iterator[None]:
    """Set Arb's precision in bits and its length of series, and restore the caller's afterwards."""
    with _LOCK:
        saved = ctx.prec, ctx.cap
        ctx.prec, ctx.cap = precision, SERIES_TERMS
        try:
            yield
        finally:
            ctx.prec, ctx.cap = saved


def cached_by_precision(function: Callable[P, T]) -> Callable[P, T]:
    """Cache recent results for each working precision, with the evidence that they carry."""

    @lru_cache(maxsize=CACHE_SIZE)
    def cached(precision: int, arguments: Any, keywords: Any) -> tuple[T, bool]:
        """Return the result, and whether an estimate entered it.

        `precision` serves only as part of the cache's key.
        """
        with watching() as trail:
            result = function(*arguments, **dict(keywords))
        return result, trail.estimated

    @wraps(function)
    def wrapper(*arguments: P.args, **keywords: P.kwargs) -> T:
        result, estimated = cached(ctx.prec, arguments, tuple(keywords.items()))
        if estimated:  # every caller that uses this result is unproved too
            note_estimate()
        return result

    wrapper.cache_clear = cached.cache_clear  # type: ignore[attr-defined]
    return wrapper


def rounder(x: Float) -> Callable[[Float], Float]:
    """Return a function that drops the radius of numbers of x's type, for use in a hot loop.

    It is quicker than `midpoint`, since the computation is marked as unproved only once, here. A
    Python complex has no radius, and is left as it is.
    """
    note_estimate()
    return acb.mid if isinstance(x, acb) else complex


def magnitude(x: complex | acb | arb) -> float:
    """Compute log10 |x| of a number or a ball's midpoint. NaN gives +infinity, and 0 -infinity.

    A ball may lie far outside the range of doubles. For a Python complex, |x| must fit a double.
    """
    if isinstance(x, (acb, arb)):
        double = complex(x)
        size = math.hypot(double.real, double.imag)
        if 1e-300 < size < 1e300:  # well within the range of doubles, whose logarithm is quicker
            return math.log10(size)
        modulus = abs(x.mid())
        if not modulus.is_finite():
            return math.inf
        mantissa, exponent = modulus.mid().man_exp()  # |x| = mantissa × 2^exponent
        if not mantissa:
            return -math.inf
        return math.log10(int(mantissa)) + int(exponent) * math.log10(2)
    size = abs(x)
    if size != size:  # NaN
        return math.inf
    return math.log10(size) if size else -math.inf


def leaves(x: Any) -> list[Any]:
    """List the entries of a number, vector or matrix, in order."""
    if not isinstance(x, (list, tuple)):
        return [x]
    entries = []
    for item in x:
        entries += leaves(item)
    return entries


def mapped(function: Callable[..., Any], x: Any, *others: Any) -> Any:
    """Apply a function entry by entry to numbers, vectors or matrices of one shape."""
    if not isinstance(x, (list, tuple)):
        return function(x, *others)
    if not others:  # the usual case, and twice as quick
        return [mapped(function, y) if isinstance(y, (list, tuple)) else function(y) for y in x]
    rows = zip(x, *others, strict=True)
    return [mapped(function, *row) for row in rows]


def widen(x: acb, error: acb | arb) -> acb:
    """Add |error| to the radius of both parts of the ball x."""
    slack = arb(0, error.abs_upper())  # 0 ± |error|
    return x + acb(slack, slack)


def held_digits(x: Balls) -> float:
    """Count the digits that the radii guarantee, in the worst entry.

    A radius is relative to its own entry, or to the largest entry if its ball contains 0. The
    count errs low, by a margin of one bit in the first case, and of half a digit in the second.
    """
    # Take each ball once: a symmetric matrix holds the same object twice.
    entries = {id(entry): entry for entry in leaves(x)}.values()
    if not all(entry.is_finite() for entry in entries):
        return -math.inf
    digits = math.inf
    radius_about_zero = arb(0)  # the largest radius of a ball that contains 0
    for entry in entries:
        if entry.is_exact():
            continue
        if entry.contains(0):
            radius_about_zero = max(radius_about_zero, entry.rad().upper())
        else:
            digits = min(digits, (entry.rel_accuracy_bits() - 1) * math.log10(2))
    if radius_about_zero > 0:
        largest = max(entry.abs_lower() for entry in entries)
        digits = min(digits, magnitude(largest) - magnitude(radius_about_zero) - 0.5)
    return digits


def _shortfall(digits: int, precision: int, value: Balls) -> AccuracyError:
    """Build the error for a value that lacks its digits at the highest precision allowed."""
    entries = leaves(value)
    if all(entry.is_finite() and entry.contains(0) for entry in entries):
        log_bound = math.ceil(max(magnitude(entry.abs_upper()) for entry in entries))
        if log_bound < -digits:
            return AccuracyError(
                f"the value cannot be told from zero: its size is below 1e{log_bound}"
            )
    return AccuracyError(f"{digits} digits were not reached at {precision} bits, the cap")


def digit_cap(digits: int) -> int:
    """Return the most working digits that a costly computation may use to reach `digits`.

    The formula is only a generous budget, past which the computation gives up.
    """
    return 3 * digits + 600


def enclose(compute: Callable[[], B], digits: int, extra: int = 0, costly: bool = False) -> B:
    """Raise the precision until the balls from `compute` prove `digits`.

    `extra` is the bits that `compute` is expected to lose. If it is `costly`, give up sooner.
    """
    precision = bits(digits + GUARD) + FIRST_SPARE_BITS + extra
    if costly:
        cap = min(MAX_BITS, bits(digit_cap(digits)) + extra)
    else:
        cap = min(MAX_BITS, max(CAP_FACTOR * precision, LEAST_CAP_BITS))
    while True:
        try:
            with working(precision):
                value = compute()
                held = held_digits(value)
        except Unresolved as undecided:
            if precision >= cap:
                raise AccuracyError(str(undecided)) from None
            held = -math.inf
        else:
            if held >= digits + GUARD:
                return value
            if precision >= cap:
                raise _shortfall(digits, precision, value)
        if held > 1:  # the balls show how many digits were lost, so add the missing ones
            precision += bits(digits + GUARD - held) + RETRY_SPARE_BITS
        else:  # with hardly a digit left, the size of the loss is unknown
            precision *= 2
        precision = min(cap, precision)


def _with_estimated_radius(places: int | None, now: acb, before: acb) -> acb:
    """Give the value of the latest run, `now`, a radius that estimates its error.

    The radius is the change from the run `before`, plus rounding, plus 10^-places if the runs aimed
    at a number of decimal `places`. The last term is left out if both runs gave exactly 0, so that
    the result is an exact 0 too.
    """
    rounding = now * arb(2) ** (NOISY_BITS - ctx.prec)
    ball = widen(widen(now, now - before), rounding)
    if places is None or now == before == 0:
        return ball
    return widen(ball, arb(10) ** -places)


def _next_goal(goal: int, digits: int, held: float) -> int:
    """Choose the goal of `settle`'s next run, after two runs agreed to `held` of the `digits`.

    The goal rises by the missing digits and GOAL_STEP, or doubles if the runs share hardly a digit.
    """
    if held > 1:
        return goal + math.ceil(digits + GUARD - held) + GOAL_STEP
    return 2 * goal


def settle(
    compute: Callable[[int], B],
    digits: int,
    extra: int = 0,
    cap: int = 0,
    is_absolute: bool = False,
) -> B:
    """Refine `compute(goal)` until two runs agree to `digits`. This is evidence, not proof.

    Each run has more working precision than the last and a higher goal, in digits, by which
    `compute` sets its truncation. The result's radius is the difference of the last two runs.
    `extra` is the bits that `compute` is expected to lose. At the goal `cap`, which by default is
    `digit_cap(digits)`, `settle` gives up.

    Set `is_absolute` if `compute` takes the goal as decimal places. Two runs can then stop at the
    same step and share an error that is large beside a small result, so 10^-goal joins the radius.
    """
    goal = digits + GUARD + FIRST_SPARE_DIGITS
    cap = cap or digit_cap(digits)
    previous = None
    while True:
        precision = bits(goal) + SETTLE_SPARE_BITS + extra
        with working(precision):
            try:
                value = mapped(midpoint, compute(goal))
            except Unresolved as undecided:
                if goal >= cap:
                    raise AccuracyError(str(undecided)) from None
                goal = min(cap, 2 * goal)
                previous = None
                continue
            if previous is None:  # a second run is needed: aim it higher by a step and 5%
                goal += GOAL_STEP + goal // 20
            else:
                places = goal if is_absolute else None
                result = mapped(partial(_with_estimated_radius, places), value, previous)
                held = held_digits(result)
                if held >= digits + GUARD:
                    return result
                if goal >= cap:
                    raise _shortfall(digits, precision, result)
                goal = min(cap, _next_goal(goal, digits, held))
        previous = value
