"""Parameters: from text or Python numbers to exact values, within the stated limits."""

from __future__ import annotations

import difflib
import numbers
import re
from collections.abc import Callable, Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Any

from ..errors import InputError
from . import numerals
from .exact import Exact
from .numerals import Numeral, shorten
from .value import Value, data

MAX_DIGITS = 2000
#: A number that is not zero lies between 10^-MAX_EXPONENT and 10^MAX_EXPONENT.
MAX_EXPONENT = 300
MAX_SPIN = "0.99999999"
#: Reads one parameter, given its name for the messages.
Reader = Callable[[str, Any], Any]

_LIMIT = 10 ** (MAX_EXPONENT + 1)
_RATIO = re.compile(r"\s*([+-]?\d{1,4000})\s*/\s*(\d{1,4000})\s*", re.ASCII)
_RATIOS = re.compile(r"([+-]?\d{1,4000}/\d{1,4000})([+-]\d{1,4000}/\d{1,4000})i", re.ASCII)


def suggest(name: object, known: Iterable[str]) -> str:
    """The end of a message about a misspelt name."""
    names = list(known)
    close = difflib.get_close_matches(str(name)[:60], names, 1)
    return f"did you mean {close[0]}?" if close else f"choose from {', '.join(names)}"


def _part(x: Decimal) -> Fraction:
    if x and abs(x.adjusted()) > MAX_EXPONENT:
        raise InputError(f"the exponent {x.adjusted()} is past the limit of ±{MAX_EXPONENT}")
    return Fraction(x) if x else Fraction(0)


def _binary(parts: tuple[int, int, int, int]) -> Fraction:
    sign, mantissa, exponent, width = parts
    if not mantissa and exponent:
        raise InputError("NaN and infinity are not allowed")
    if abs(exponent + width) > 3.33 * MAX_EXPONENT:
        raise InputError(f"the exponent is past the limit of ±{MAX_EXPONENT}")
    return (-1) ** sign * int(mantissa) * Fraction(2) ** int(exponent)


def _exact(raw: Any) -> Exact:
    if isinstance(raw, Exact):
        return raw
    if type(raw) is Fraction:
        return Exact(raw)
    if isinstance(raw, Value):
        raw = data(raw)
    if isinstance(raw, Numeral) and raw.finite:
        return Exact(_part(raw.re), _part(raw.im))
    if getattr(raw, "ndim", None) == 0 and hasattr(raw, "flat"):  # numpy's array of one number
        raw = raw.flat[0]
    if isinstance(raw, bool):
        raise InputError(f"{raw} is not a number")
    if isinstance(raw, numbers.Rational):
        return Exact(Fraction(int(raw.numerator), int(raw.denominator)))
    if hasattr(raw, "_mpf_") and not isinstance(raw, float):
        return Exact(_binary((+raw if callable(raw) else raw)._mpf_))
    if hasattr(raw, "_mpc_"):
        return Exact(*map(_binary, raw._mpc_))
    if isinstance(raw, str):
        if (ratio := _RATIO.fullmatch(raw)) and int(ratio[2]):
            return Exact(Fraction(int(ratio[1]), int(ratio[2])))
        if (pair := _RATIOS.fullmatch(raw)) and not re.search(r"/0+\b|/0+i", raw):
            return Exact(Fraction(pair[1]), Fraction(pair[2]))
    if isinstance(raw, (str, Decimal, numbers.Complex)):
        raw = numerals.parse(str(raw))  # a float prints as its shortest decimal
        return _exact(raw)
    if not isinstance(raw, Numeral):
        raise InputError(f"expected a number, not {type(raw).__name__}")
    raise InputError("NaN and infinity are not allowed")


def _is_moderate(x: Fraction) -> bool:
    top, bottom = abs(x.numerator), x.denominator
    return not top or (bottom <= top * _LIMIT and top <= bottom * _LIMIT)


def exact(name: str, raw: Any) -> Exact:
    """Any number. Decimal text is exact, and a float means its shortest decimal."""
    try:
        value = _exact(raw)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    if not (_is_moderate(value.re) and _is_moderate(value.im)):
        raise InputError(f"{name}: the exponent is past the limit of ±{MAX_EXPONENT}")
    return value


def integer(low: int, high: int) -> Reader:
    """An integer from low to high."""

    def read(name: str, raw: Any) -> int:
        plain = type(raw) is int and low <= raw <= high
        value = raw if plain else exact(name, raw).integer()
        if value is None or not low <= value <= high:
            raise InputError(f"{name} must be an integer from {low} to {high}, not {shorten(raw)}")
        return value

    return read


def real(low: str, high: str) -> Reader:
    """A real number from low to high."""
    least, most = Fraction(low), Fraction(high)

    def read(name: str, raw: Any) -> Fraction:
        value = exact(name, raw)
        if value.im or not least <= value.re <= most:
            raise InputError(
                f"{name} must be real, with {low} ≤ {name} ≤ {high}, not {shorten(raw)}"
            )
        return value.re

    return read


def disc(radius: int) -> Reader:
    """A complex number of limited modulus."""

    def read(name: str, raw: Any) -> Exact:
        value = exact(name, raw)
        if value.re**2 + value.im**2 > radius**2:
            raise InputError(f"|{name}| is limited to {radius}, and {shorten(raw)} is past that")
        return value

    return read


def polynomial(name: str, raw: Any) -> tuple[Exact, ...]:
    """Coefficients from the constant term up: a sequence, or text separated by commas."""
    if isinstance(raw, str):
        raw = raw.strip("[] ").split(",")
    try:
        items = list(raw)
    except TypeError:
        raise InputError(f"{name} must be a list of coefficients, constant term first") from None
    if not 1 <= len(items) <= 5001:
        raise InputError(f"{name} must have from 1 to 5001 coefficients, not {len(items)}")
    return tuple(exact(name, item) for item in items)


def digit_count(raw: Any) -> int:
    """A number of digits."""
    return int(integer(1, MAX_DIGITS)("digits", raw))


def requirement(raw: Any) -> float:
    """A number of right digits to demand."""
    return float(real("0.1", str(MAX_DIGITS - 20))("require", raw))


def slack(raw: Any) -> float:
    """Digits that a case may lose against a baseline."""
    return float(real("0", str(MAX_DIGITS))("slack", raw))


def seconds(raw: Any) -> float:
    """A time limit."""
    return float(real("0.01", "1000000")("timeout", raw))


def _decimal(x: Fraction) -> Decimal | None:
    """The same number as a decimal, if it has a finite one."""
    if pow(10, x.denominator.bit_length(), x.denominator):
        return None
    room = numerals.context(x.numerator.bit_length() + x.denominator.bit_length() + 2)
    return room.divide(x.numerator, x.denominator)


def spell(value: Any) -> int | str:
    """The one spelling of an exact parameter. It reads back as the same value."""
    if isinstance(value, int):
        return value
    if isinstance(value, tuple):
        return ",".join(str(spell(item)) for item in value)
    x = value if isinstance(value, Exact) else Exact(value)
    real_part, imaginary = _decimal(x.re), _decimal(x.im)
    if real_part is not None and imaginary is not None:
        return str(Numeral(real_part, imaginary))
    ratio = f"{x.re.numerator}/{x.re.denominator}"
    return f"{ratio}{x.im.numerator:+}/{x.im.denominator}i" if x.im else ratio


def assignments(words: Iterable[str]) -> dict[str, str]:
    """Read `name=value` words."""
    found: dict[str, str] = {}
    for word in words:
        name, equals, value = word.partition("=")
        if not (name and equals and value):
            raise InputError(f"expected name=value, not {shorten(word)}")
        if name in found:
            raise InputError(f"{shorten(name)} is given twice")
        found[name] = value
    return found
