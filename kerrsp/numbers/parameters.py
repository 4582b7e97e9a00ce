"""Parameters: from text or Python numbers to exact values, within the stated limits.

A reader takes `raw`, the input as the user gave it, and the `name` by which its errors call it.
"""

import difflib
import math
import numbers
import re
from collections.abc import Collection, Iterable, Mapping, Set, Sized
from decimal import Decimal
from fractions import Fraction
from functools import cache, lru_cache
from itertools import pairwise
from typing import Any

from ..errors import InputError
from . import numerals
from .exact import Exact
from .numerals import Numeral, shorten
from .profiles import FunctionOfRadius
from .value import Value, data

MAX_DIGITS = 2000
#: A number that is not zero lies between 10^-MAX_EXPONENT and 10^MAX_EXPONENT.
MAX_EXPONENT = 300
#: A constant such as mp.pi is taken to more digits than any result has.
CONSTANT_DIGITS = MAX_DIGITS + 30
#: A polynomial may have up to degree 5000.
MAX_COEFFICIENTS = 5001
#: From this length on, floats are taken for samples if their changes from one to the next have less
#: than the share SMOOTH of their norm. The series of e^x has 0.8, and a Gaussian that is three
#: points wide has 0.47.
FEWEST_SAMPLES, SMOOTH = 16, 0.5
#: log2(10), rounded up: it turns the limit on a decimal exponent into one on a binary exponent.
BITS_PER_DIGIT = 3.33

#: The type of a parameter that has been read. A polynomial is a tuple of coefficients.
ExactValue = int | Fraction | Exact | tuple[Exact, ...] | FunctionOfRadius | str

#: Limits are given as text, and the same few are read again and again.
_read_limit = cache(Fraction)
#: The bound on numbers of the largest exponent, such as 9.9 × 10^MAX_EXPONENT.
_LARGEST = 10 ** (MAX_EXPONENT + 1)
#: A real fraction such as 1/3, and a complex one such as 1/3-2/7i.
_RATIO = re.compile(r"\s*([+-]?\d{1,4000})\s*/\s*(\d{1,4000})\s*", re.ASCII)
_COMPLEX_RATIO = re.compile(r"([+-]?\d{1,4000}/\d{1,4000})([+-]\d{1,4000}/\d{1,4000})i", re.ASCII)


def suggest(name: object, known: Iterable[str]) -> str:
    """Suggest the known name nearest a misspelt one, or list them all, to end a message."""
    names = list(known)
    start_of_name = str(name)[:60]  # comparing the whole of a very long text would be slow
    close = difflib.get_close_matches(start_of_name, names, n=1)
    if close:
        return f"did you mean {close[0]}?"
    return f"choose from {', '.join(names)}"


def _decimal_part(x: Decimal) -> Fraction:
    """Convert a real decimal to a fraction. Refuse an exponent past the limit."""
    if not x:
        return Fraction(0)
    if abs(x.adjusted()) > MAX_EXPONENT:  # `adjusted` is the power of ten of the first figure
        raise InputError(f"the exponent {x.adjusted()} is past the limit of ±{MAX_EXPONENT}")
    return Fraction(x)


def _binary_part(parts: tuple[int, int, int, int]) -> Fraction:
    """Convert mpmath's tuple for a real number, ±mantissa × 2^exponent, to a fraction."""
    sign_bit, mantissa, exponent, mantissa_bits = parts
    if not mantissa and exponent:  # this is how mpmath stores NaN and ±infinity
        raise InputError("NaN and infinity are not allowed")
    log2_size = exponent + mantissa_bits  # to within 1
    if abs(log2_size) > BITS_PER_DIGIT * MAX_EXPONENT:
        raise InputError(f"the exponent is past the limit of ±{MAX_EXPONENT}")
    return (-1) ** sign_bit * int(mantissa) * Fraction(2) ** int(exponent)


@lru_cache(maxsize=256)  # the labels of a table repeat in every row
def _from_numeral(x: Numeral) -> Exact:
    """Convert a decimal numeral to an exact number. Refuse NaN and infinity."""
    if not x.finite:
        raise InputError("NaN and infinity are not allowed")
    return Exact(_decimal_part(x.re), _decimal_part(x.im))


def _from_text(text: str) -> Exact:
    """Read a real or complex fraction, or else a decimal numeral.

    A fraction with the denominator 0 falls through to `numerals.parse`, which refuses the text.
    """
    if ratio := _RATIO.fullmatch(text):
        numerator, denominator = map(int, ratio.groups())
        if denominator:
            return Exact(Fraction(numerator, denominator))
    if pair := _COMPLEX_RATIO.fullmatch(text):
        divides_by_zero = re.search(r"/0+\b|/0+i", text)
        if not divides_by_zero:
            real_part, imaginary = pair.groups()
            return Exact(Fraction(real_part), Fraction(imaginary))
    return _from_numeral(numerals.parse(text))


def _is_interval(raw: Any) -> bool:
    """Tell whether a number is an interval of mpmath, or a FLINT ball with a radius."""
    if hasattr(raw, "_mpi_") or hasattr(raw, "_mpci_"):  # mpmath's real and complex intervals
        return True
    return hasattr(raw, "rad") and raw.rad() != 0


def _from_binary(raw: Any) -> Exact:
    """Read a number of mpmath or FLINT. Both give its bits as `_mpf_`, or `_mpc_` if complex."""
    if _is_interval(raw):
        raise InputError(
            f"{shorten(raw)} is an interval, and a parameter is one exact number; "
            "give it as text, or give its midpoint"
        )
    # A constant of mpmath, such as mp.pi, is callable. It is evaluated to fixed digits, so that the
    # caller's mp.dps does not matter. The exception is mp.eps, which is defined by mp.dps.
    if callable(raw) and raw is not raw.context.eps:
        raw = raw(dps=CONSTANT_DIGITS)
    if hasattr(raw, "_mpc_"):
        real_part, imaginary = raw._mpc_
        return Exact(_binary_part(real_part), _binary_part(imaginary))
    return Exact(_binary_part(raw._mpf_))


def _exact(raw: Any) -> Exact:
    """Convert a number of any type that kerrsp takes to an exact one."""
    if isinstance(raw, Exact):
        return raw
    if type(raw) is Fraction:
        return Exact(raw)
    if isinstance(raw, Value):
        raw = data(raw)
    if isinstance(raw, Numeral):
        return _from_numeral(raw)
    if getattr(raw, "ndim", None) == 0 and hasattr(raw, "flat"):  # numpy's array of one number
        raw = raw.flat[0]
    if isinstance(raw, numbers.Rational) and not isinstance(raw, bool):
        return Exact(Fraction(int(raw.numerator), int(raw.denominator)))
    # These attributes mark the numbers and intervals of mpmath, and the balls of FLINT.
    if any(hasattr(raw, mark) for mark in ("_mpf_", "_mpc_", "_mpi_", "_mpci_")):
        return _from_binary(raw)
    if isinstance(raw, (str, Decimal, numbers.Complex)):
        return _from_text(str(raw))  # a float prints as its shortest decimal
    raise InputError(f"expected a number, not {type(raw).__name__}")


def _is_moderate(x: Fraction) -> bool:
    """Tell whether x is 0, or has a size within the limit of exponents."""
    numerator = abs(x.numerator)
    if not numerator:
        return True
    # 1/_LARGEST ≤ |x| ≤ _LARGEST, in integers
    return x.denominator <= numerator * _LARGEST and numerator <= x.denominator * _LARGEST


def exact(name: str, raw: object) -> Exact:
    """Read any number exactly. Decimal text is exact, and a float means its shortest decimal."""
    try:
        value = _exact(raw)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    if not (_is_moderate(value.re) and _is_moderate(value.im)):
        raise InputError(f"{name}: the exponent is past the limit of ±{MAX_EXPONENT}")
    return value


def _quoted(raw: object) -> str:
    """Quote a rejected input for a message."""
    return shorten(spell(raw) if isinstance(raw, Exact) else raw)


def integer(name: str, raw: object, low: int, high: int) -> int:
    """Read an integer from low to high."""
    if type(raw) is int and low <= raw <= high:
        return raw
    value = exact(name, raw).integer()
    if value is None or not low <= value <= high:
        raise InputError(f"{name} must be an integer from {low} to {high}, not {_quoted(raw)}")
    return value


def half_integer(name: str, raw: object, low: int, high: int) -> int | Fraction:
    """Read an integer or half an odd one, from low to high."""
    if type(raw) is int and low <= raw <= high:
        return raw
    value = exact(name, raw)
    if value.im or value.re.denominator > 2 or not low <= value.re <= high:
        raise InputError(
            f"{name} must be an integer from {low} to {high}, or a half-integer between, "
            f"not {_quoted(raw)}"
        )
    return value.re if value.re.denominator == 2 else int(value.re)


def real(name: str, raw: object, low: str, high: str) -> Fraction:
    """Read a real number from low to high."""
    value = exact(name, raw)
    if value.im or not _read_limit(low) <= value.re <= _read_limit(high):
        raise InputError(f"{name} must be real, with {low} ≤ {name} ≤ {high}, not {_quoted(raw)}")
    return value.re


def in_disc(name: str, raw: object, radius: int) -> Exact:
    """Read a complex number whose modulus is at most `radius`."""
    value = exact(name, raw)
    if value.re**2 + value.im**2 > radius**2:
        raise InputError(f"|{name}| is limited to {radius}, and {_quoted(raw)} is past that")
    return value


def is_polynomial_object(raw: object) -> bool:
    """Tell whether an object is both a function and a list, as numpy's `Chebyshev` is."""
    return callable(raw) and isinstance(raw, Iterable)


def polynomial(name: str, raw: Any) -> tuple[Exact, ...]:
    """Read coefficients, constant term first, from a sequence or from comma-separated text.

    A plain number is the constant polynomial.
    """
    if isinstance(raw, str):
        raw = raw.strip("[] ").split(",")
    if is_polynomial_object(raw) or isinstance(raw, (Mapping, Set)):
        raise InputError(
            f"{name} is a {type(raw).__name__}, which may have a variable, basis or order of its "
            "own; give a list of the coefficients of powers, constant term first"
        )
    try:
        items = list(raw)
    except TypeError:  # `raw` is no sequence, but may be a single number, which has a `real`
        if not hasattr(raw, "real"):
            raise InputError(
                f"{name} must be a number, or a list of coefficients, constant term first"
            ) from None
        items = [raw]
    if not 1 <= len(items) <= MAX_COEFFICIENTS:
        raise InputError(
            f"{name} must have from 1 to {MAX_COEFFICIENTS} coefficients, not {len(items)}"
        )
    return tuple(exact(name, item) for item in items)


def _is_sampled(raw: Any) -> bool:
    """Tell whether some floats are plainly a function's samples, and no polynomial's coefficients.

    They are if there are many, and each is close to the next.
    """
    if getattr(raw, "ndim", 1) > 1:
        return True
    if not isinstance(raw, Sized) or len(raw) < FEWEST_SAMPLES:
        return False
    items: list[Any] = list(raw)  # type: ignore[call-overload]
    if not all(isinstance(item, (float, complex)) or hasattr(item, "dtype") for item in items):
        return False
    values = [complex(item) for item in items]
    changes = [abs(after - before) for before, after in pairwise([0, *values])]
    return math.hypot(*changes) < SMOOTH * math.hypot(*map(abs, values))


def initial_data(name: str, raw: Any) -> tuple[Exact, ...] | FunctionOfRadius:
    """Read a polynomial or a function of r. Refuse what may be meant as either, and samples."""
    if is_polynomial_object(raw):
        raise InputError(
            f"{name} is a {type(raw).__name__}, whose variable may be r, 1/r or ξ; give a list of "
            "the coefficients, or a function of r, such as lambda r: p(1 / r)"
        )
    if _is_sampled(raw):
        raise InputError(
            f"{name} looks like samples of a field, but a list is a polynomial's coefficients. "
            "kerrsp.Snapshot takes samples; to insist on coefficients, give them as text"
        )
    return FunctionOfRadius.read(raw) or polynomial(name, raw)


def word(name: str, raw: object, choices: Collection[str]) -> str:
    """Read one of some words, in any letter case."""
    choice = str(raw).strip().lower()
    if choice not in choices:
        raise InputError(f"{name} must be {' or '.join(choices)}, not {_quoted(raw)}")
    return choice


def digit_count(raw: object) -> int:
    """Read a number of digits."""
    return integer("digits", raw, 1, MAX_DIGITS)


def requirement(raw: object) -> float:
    """Read a number of right digits to demand of another code.

    The limit leaves a margin of 20 digits, since the reference must be the more accurate.
    """
    return float(real("require", raw, "0.1", str(MAX_DIGITS - 20)))


def slack(raw: object) -> float:
    """Read the digits that a case may lose against a baseline."""
    return float(real("slack", raw, "0", str(MAX_DIGITS)))


def seconds(raw: object) -> float:
    """Read a time limit in seconds."""
    return float(real("timeout", raw, "0.01", "1000000"))


def _decimal(numerator: int, denominator: int) -> Decimal | None:
    """Convert a fraction to a decimal, or return None if the decimal does not terminate."""
    if denominator == 1:
        return Decimal(numerator)
    # The decimal terminates if the denominator divides some 10^k. The denominator has fewer factors
    # of 2 or 5 than it has bits, so it suffices to try its bit length as k.
    if pow(10, denominator.bit_length(), mod=denominator) != 0:
        return None
    # Each factor 2 or 5 of the denominator adds at most one digit to the numerator's. The bit
    # lengths bound both counts, and 2 is a margin.
    enough_digits = numerator.bit_length() + denominator.bit_length() + 2
    return numerals.context(enough_digits).divide(numerator, denominator)


def spell(value: ExactValue) -> int | str:
    """Spell an exact parameter in its one canonical form, which reads back unchanged."""
    if isinstance(value, (int, str)):
        return value
    if isinstance(value, FunctionOfRadius):
        return value.name
    if isinstance(value, tuple):
        return ",".join(str(spell(item)) for item in value)
    if isinstance(value, Exact):
        return _spelt(value.re.as_integer_ratio(), value.im.as_integer_ratio())
    return _spelt(value.as_integer_ratio(), (0, 1))  # the imaginary part is 0/1


@lru_cache(maxsize=256)  # the points of a grid share most of their parameters
def _spelt(re: tuple[int, int], im: tuple[int, int]) -> str:
    """Spell a number from each part's numerator and denominator: in decimals, if both terminate."""
    real_part = _decimal(*re)
    imaginary = _decimal(*im)
    if real_part is not None and imaginary is not None:
        return str(Numeral(real_part, imaginary))
    re_numerator, re_denominator = re
    im_numerator, im_denominator = im
    text = f"{re_numerator}/{re_denominator}"
    if im_numerator:
        text += f"{im_numerator:+}/{im_denominator}i"
    return text


def assignments(words: Iterable[str]) -> dict[str, str]:
    """Read `name=value` words."""
    values: dict[str, str] = {}
    for word in words:
        name, equals, value = word.partition("=")
        if not (name and equals and value):
            raise InputError(f"expected name=value, not {shorten(word)}")
        if name in values:
            raise InputError(f"{shorten(name)} is given twice")
        values[name] = value
    return values
