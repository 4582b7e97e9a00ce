"""Numbers as text: the one parser, and the one measure of agreement, both in decimals."""

import json
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal
from functools import cache
from typing import Any, TypeAlias

from ..errors import InputError
from .precision import mapped

#: The most characters in one number: room for two parts, each with far more digits than a result.
MAX_LENGTH = 12_000
#: The digits that a bare precision mark claims, as in Mathematica's 1.5`: those of a double.
MACHINE_DIGITS = 15
#: An error or a modulus is needed only for its logarithm, so this many digits are plenty.
ROUGH_DIGITS = 20
_ZERO = Decimal(0)

_UNSIGNED = (
    r"(?:\d+\.?\d*|\.\d+)"
    r"(?:``?(?:\d+\.?\d*)?)?"  # Mathematica's precision mark
    r"(?:(?:[eEdDqQ]|\*\^|[*×x]10\^)[+-]?\d{1,9})?"
)
_UNIT = r"(?:im|[iIjJ])"
_IMAGINARY = rf"(?:(?P<im>{_UNSIGNED})\*?{_UNIT}|{_UNIT}\*(?P<im2>{_UNSIGNED})|{_UNIT})"
_REAL = re.compile(rf"[+-]?{_UNSIGNED}", re.ASCII)
_COMPLEX = re.compile(
    rf"(?:(?P<re>[+-]?{_UNSIGNED})(?=[+-]))?(?P<sign>\+?-|\+|){_IMAGINARY}", re.ASCII
)
_PLAIN = re.compile(r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d{1,9})?", re.ASCII)
#: (re,im) as Fortran prints it, or Complex[re,im] as Mathematica does.
_PAIR = re.compile(r"(?:\(|Complex\[)([^,]+),([^,]+)[)\]]")
#: The mantissa, precision mark, marked digits and exponent of a real number.
_PARTS = re.compile(r"([+-]?[\d.]+)(?:(``?)([\d.]*))?(?:\D*?(?:10\^)?([+-]?\d+))?")
_FORTRAN = re.compile(r"([+-]?\d*\.\d+)([+-]\d{3})", re.ASCII)  # three-digit exponents lose their E
#: Spaces that mean nothing: beside a sign or a bracket, or before the imaginary unit.
_SPACES = re.compile(r"\s*([-+*×,()\[\]])\s*|\s+(?=(?:im|[iIjJ])\b)")
_NOT_FINITE = re.compile(
    r"(?:^|(?<=[-+(,\d.]))(?:nan|inf|infinity|indeterminate|complexinfinity|overflow\[\]|\*{3,}|#num!|#div/0!)"
    r"(?=$|[-+*,)ij])",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Numeral:
    """A complex decimal. Each part keeps its last decimal place.

    `claim` is the digits that a precision mark of Mathematica claims: 20 for 1.5`20.
    """

    re: Decimal
    im: Decimal = _ZERO
    claim: float | None = None
    #: For a 0 that stands for an entry too small to resolve, a bound on its size.
    below: Decimal | None = field(default=None, compare=False)
    #: For a point of a waveform, or "signal", the whole signal's size. The point's error is
    #: relative to this size, and not to the point's own modulus.
    size: Decimal | None = field(default=None, compare=False)
    #: Whether Re and Im each have their own digits, so that the worse of the two counts.
    has_own_parts: bool = field(default=False, compare=False)

    @property
    def finite(self) -> bool:
        """Tell whether both parts are finite."""
        return self.re.is_finite() and self.im.is_finite()

    @property
    def figures(self) -> int:
        """Count the significant digits of the part that prints more of them."""
        return max(len(part.as_tuple().digits) for part in (self.re, self.im))

    def __str__(self) -> str:
        if not self.im:
            return text(self.re)
        sign = "-" if self.im.is_signed() else "+"
        return f"{text(self.re)}{sign}{text(self.im.copy_abs())}i"


NAN = Numeral(Decimal("NaN"))
#: A number, vector or matrix.
Numerals: TypeAlias = "Numeral | list[Numerals]"


def text(x: Decimal) -> str:
    """Format a decimal so that Python, Fortran, Julia and C can all read it."""
    # An exponent is written below 10^-6, to avoid a long run of zeros, and where an integer would
    # end in zeros that are not known digits.
    return str(x).replace("E", "e")


def _real(source: str) -> Numeral:
    """Read text that matches `_REAL`, with the digits that any mark of Mathematica claims.

    1.5`20 claims 20 significant digits, and 1.5``20 claims 20 decimal places.
    """
    match = _PARTS.fullmatch(source)
    assert match is not None
    mantissa, mark, marked_digits, exponent = match.groups()
    value = Decimal(f"{mantissa}e{exponent or 0}")
    if not mark:
        return Numeral(value)
    claim = float(marked_digits or MACHINE_DIGITS)
    if mark == "``":
        # An error of 10^-places in a number of about 10^k is a relative error of 10^-(places + k).
        # `adjusted` gives k, the power of ten of the first figure.
        claim += value.adjusted()
    return Numeral(value, claim=claim)


def _tidied(source: str) -> str:
    """Turn typeset minus signs into hyphens, and remove the spaces that mean nothing."""
    hyphenated = source.replace("−", "-").replace("–", "-")
    single_spaced = " ".join(hyphenated.split())
    return _SPACES.sub(r"\1", single_spaced)


def _split_sum(body: str) -> tuple[str, str]:
    """Split text such as 1-2i into ("1", "-2"). Other text is taken as real."""
    if body.startswith("(") and body.endswith(")"):
        body = body[1:-1]
    match = _COMPLEX.fullmatch(body)
    if not match:
        return body, "0"
    real = match["re"] or "0"
    sign = match["sign"][-1:]  # only the last sign counts, since some programs print 1+-2i
    unsigned_imaginary = match["im"] or match["im2"] or "1"  # from 2i, from I*2, or from a bare i
    return real, sign + unsigned_imaginary


def _with_exponent_letter(part: str) -> str:
    """Restore the E that Fortran drops before an exponent of three digits, as in 1.5-100."""
    match = _FORTRAN.fullmatch(part)
    if not match:
        return part
    mantissa, exponent = match.groups()
    return f"{mantissa}e{exponent}"


def parse(source: str) -> Numeral:
    """Read a real or complex number as Python, Fortran, Julia or Mathematica prints it.

    NaN and infinity give `NAN`. The text is matched, never evaluated.
    """
    if len(source) > MAX_LENGTH:
        raise InputError(f"a number has {len(source)} characters; the limit is {MAX_LENGTH}")
    if _PLAIN.fullmatch(source):  # most cells of most tables
        return Numeral(Decimal(source))
    body = _tidied(source)
    if _NOT_FINITE.search(body):
        return NAN
    pair = _PAIR.fullmatch(body)
    if pair:
        real, imaginary = pair.groups()
    else:
        real, imaginary = _split_sum(body)
    has_no_spaces = len(source.split()) == 1
    if pair or has_no_spaces:  # Fortran prints 1.5e-100 as 1.5-100, but never as 1.5 - 100
        real = _with_exponent_letter(real)
        imaginary = _with_exponent_letter(imaginary)
    if not (_REAL.fullmatch(real) and _REAL.fullmatch(imaginary)):
        raise InputError(f"{shorten(source)} is not a number")
    return join(_real(real), _real(imaginary))


def join(real: Numeral, imaginary: Numeral) -> Numeral:
    """Join two real numerals into a complex one, with the precision mark of the larger."""
    if not (real.finite and imaginary.finite):
        return NAN
    larger = max(real, imaginary, key=lambda part: part.re.copy_abs())
    return Numeral(real.re, imaginary.re, larger.claim)


def shorten(source: object, limit: int = 40) -> str:
    """Quote a user's text on one line, cut to `limit` characters."""
    shown = str(source)
    if len(shown) > limit:
        shown = shown[: limit - 1] + "…"
    return repr(shown)


@cache
def context(precision: int) -> Context:
    """Return a decimal context of `precision` digits that ignores the caller's settings."""
    return Context(prec=precision, Emax=MAX_EMAX, Emin=MIN_EMIN, traps=[])


def is_nines(x: Decimal) -> bool:
    """Tell whether |x| ≥ 9 and its digits, but for trailing zeros, are all nines.

    Tables use such numbers, as -999.0 or 99.99, to fill a cell that has no value.
    """
    figures = "".join(map(str, x.as_tuple().digits)).rstrip("0")
    return set(figures) == {"9"} and x.adjusted() >= 0


def log_modulus(real: Decimal, imaginary: Decimal) -> float:
    """Compute log10 |real + i imaginary|."""
    modulus = math.hypot(real, imaginary)
    if 1e-300 < modulus < 1e300:  # well within the range of doubles, which are quicker
        return math.log10(modulus)
    rough = context(ROUGH_DIGITS)
    square = rough.fma(real, real, rough.multiply(imaginary, imaginary))  # real² + imaginary²
    if not square:
        return -math.inf
    # The square may be outside the range of doubles, so its exponent is taken out first.
    exponent = square.adjusted()
    mantissa = rough.scaleb(square, -exponent)
    return (exponent + math.log10(mantissa)) / 2


def log_error(x: Numeral, y: Numeral) -> float:
    """Compute log10 |x - y|, which is infinite if x is NaN."""
    if not x.finite:
        return math.inf
    rough = context(ROUGH_DIGITS)
    return log_modulus(rough.subtract(x.re, y.re), rough.subtract(x.im, y.im))


def log_distance(x: Decimal, y: Decimal) -> float:
    """Compute log10 |x - y|, for finite reals."""
    return log_modulus(context(ROUGH_DIGITS).subtract(x, y), _ZERO)


def flatten(value: Numerals) -> list[Numeral]:
    """List the entries of a number, vector or matrix."""
    if not isinstance(value, list):
        return [value]
    flat = []
    for item in value:
        flat += flatten(item)
    return flat


def entries(value: Numerals, labels: Sequence[str] = ()) -> Iterator[tuple[str, Numeral]]:
    """Yield (name, entry) for each entry. The name is its label, or its indices, as in "2 3"."""
    if not isinstance(value, list):
        yield "", value
        return
    for index, part in enumerate(value):
        for inner_name, entry in entries(part):
            name = labels[index] if labels else index
            yield f"{name} {inner_name}".strip(), entry


def all_finite(value: Numerals) -> bool:
    """Tell whether every entry is finite."""
    return all(x.finite for x in flatten(value))


def most_figures(value: Numerals) -> int:
    """Count the significant digits of the finite entry that prints the most."""
    counts = [entry.figures for entry in flatten(value) if entry.finite]
    return max(counts, default=0)


def to_text(value: Numerals) -> str:
    """Format a number, or a vector or matrix in brackets."""
    if not isinstance(value, list):
        return str(value)
    return f"[{', '.join(map(to_text, value))}]"


def from_text(source: str) -> Numerals:
    """Parse a number, vector or matrix that `to_text` wrote."""
    # Quote each run of characters between brackets, commas and spaces. The text is then JSON.
    quoted = re.sub(r"[^][, ]+", r'"\g<0>"', source)
    return mapped(parse, json.loads(quoted))


def shape(value: Numerals) -> object:
    """Return a value's nested lists, with None in place of each number."""
    if not isinstance(value, list):
        return None
    return [shape(item) for item in value]


def log_scale(reference: Numerals) -> float:
    """Compute log10 of the scale of relative errors: the largest |entry|, or 1 if all are 0."""
    largest = -math.inf
    for entry in flatten(reference):
        if entry.size:  # for a point of a waveform, the scale is the whole waveform's size
            log_size = log_modulus(entry.size, Decimal(0))
        else:
            log_size = log_modulus(entry.re, entry.im)
        if log_size > largest:
            largest = log_size
    return largest if largest > -math.inf else 0.0


def agreement(value: Numerals, reference: Numerals, cap: float) -> float:
    """Count right digits, 0 to `cap`: -log10(largest error / largest entry of the reference).

    Against zero the error is absolute. A NaN, a value of another shape, and an empty list
    have no right digits. If the reference `has_own_parts`, the worse of Re and Im counts.
    """
    ours = flatten(reference)
    theirs = flatten(value)
    if shape(value) != shape(reference) or not ours:
        return 0.0
    if not all(entry.finite for entry in ours + theirs):
        return 0.0
    if isinstance(reference, Numeral) and reference.has_own_parts:
        (number,) = theirs
        real_digits = agreement(Numeral(number.re), Numeral(reference.re), cap)
        imaginary_digits = agreement(Numeral(number.im), Numeral(reference.im), cap)
        return min(real_digits, imaginary_digits)
    digits = log_scale(reference) - max(map(log_error, theirs, ours))
    return float(max(0.0, min(cap, digits)))


def tenths(digits: float) -> float:
    """Round a count of digits down to a tenth, so that no report overstates it."""
    # The margin 1e-9 keeps a 7.5 that was computed as 7.499…9 from being rounded down to 7.4.
    return math.floor(digits * 10 + 1e-9) / 10


def to_json(value: Numerals) -> Any:
    """Convert to `re`/`im` objects of decimal strings, in lists for a vector or matrix."""
    if isinstance(value, list):
        return [to_json(item) for item in value]
    return {"re": text(value.re), "im": text(value.im)}


def from_json(value: Any) -> Numerals:
    """Read a number, vector or matrix that `to_json` wrote."""
    if isinstance(value, list):
        return [from_json(item) for item in value]
    return join(parse(value["re"]), parse(value["im"]))
