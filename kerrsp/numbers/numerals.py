"""Numbers as text: the one parser, and the one measure of agreement. No double is involved."""

import json
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal
from typing import Any, TypeAlias

from ..errors import InputError
from .precision import mapped

MAX_LENGTH = 12_000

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
_PAIR = re.compile(r"(?:\(|Complex\[)([^,]+),([^,]+)[)\]]")
_PARTS = re.compile(r"([+-]?[\d.]+)(?:(``?)([\d.]*))?(?:\D*?(?:10\^)?([+-]?\d+))?")
_FORTRAN = re.compile(r"([+-]?\d*\.\d+)([+-]\d{3})", re.ASCII)  # three-digit exponents lose their E
_SPACES = re.compile(r"\s*([-+*×,()\[\]])\s*|\s+(?=(?:im|[iIjJ])\b)")
_NOT_FINITE = re.compile(
    r"(?:^|(?<=[-+(,\d.]))(?:nan|inf|infinity|indeterminate|complexinfinity|overflow\[\]|\*{3,}|#num!|#div/0!)"
    r"(?=$|[-+*,)ij])",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Numeral:
    """A complex decimal. Each part keeps its last decimal place; `claim` is a precision mark."""

    re: Decimal
    im: Decimal = Decimal(0)
    claim: float | None = None
    #: For a 0 that stands for an entry too small to resolve, a bound on its size.
    below: Decimal | None = field(default=None, compare=False)
    #: For a point of a signal, the signal's size. Its digits count against that, and not itself.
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
        return f"{text(self.re)}{'-' if self.im.is_signed() else '+'}{text(self.im.copy_abs())}i"


NAN = Numeral(Decimal("NaN"))
#: A number, vector or matrix.
Numerals: TypeAlias = "Numeral | list[Numerals]"


def text(x: Decimal) -> str:
    """Format a decimal so that Python, Fortran, Julia and C can all read it."""
    return format(x, "f" if x.is_finite() and -7 < x.adjusted() < len(x.as_tuple().digits) else "e")


def _real(source: str) -> tuple[Decimal, float | None]:
    match = _PARTS.fullmatch(source)
    assert match is not None
    mantissa, mark, marked, exponent = match.groups()
    value = Decimal(f"{mantissa}e{exponent or 0}")
    if not mark:
        return value, None
    claim = float(marked or 15)
    return value, claim + value.adjusted() if mark == "``" else claim


def parse(source: str) -> Numeral:
    """Read a real or complex number as Python, Fortran, Julia or Mathematica prints it.

    NaN and infinity give `NAN`. The text is matched, never evaluated.
    """
    if len(source) > MAX_LENGTH:
        raise InputError(f"a number has {len(source)} characters; the limit is {MAX_LENGTH}")
    if _PLAIN.fullmatch(source):  # most cells of most tables
        return Numeral(Decimal(source))
    body = _SPACES.sub(r"\1", " ".join(source.replace("−", "-").replace("–", "-").split()))
    if _NOT_FINITE.search(body):
        return NAN
    if pair := _PAIR.fullmatch(body):
        parts = list(pair.groups())
    else:
        body = body[1:-1] if body[:1] + body[-1:] == "()" else body
        found = _COMPLEX.fullmatch(body)
        if found:
            size = found["im"] or found["im2"] or "1"
            parts = [found["re"] or "0", found["sign"][-1:] + size]
        else:
            parts = [body, "0"]
    if pair or len(source.split()) == 1:
        parts = [f"{m[1]}e{m[2]}" if (m := _FORTRAN.fullmatch(part)) else part for part in parts]
    if not all(_REAL.fullmatch(part) for part in parts):
        raise InputError(f"{shorten(source)} is not a number")
    (real, first), (imaginary, second) = map(_real, parts)
    return join(Numeral(real, claim=first), Numeral(imaginary, claim=second))


def join(real: Numeral, imaginary: Numeral) -> Numeral:
    """Join two real numerals into a complex one, with the precision mark of the larger."""
    if not (real.finite and imaginary.finite):
        return NAN
    larger = max(real, imaginary, key=lambda part: part.re.copy_abs())
    return Numeral(real.re, imaginary.re, larger.claim)


def shorten(source: object, limit: int = 40) -> str:
    """Quote a user's text on one line, cut to `limit` characters."""
    shown = str(source)
    return repr(shown if len(shown) <= limit else shown[: limit - 1] + "…")


def context(precision: int) -> Context:
    """Return a decimal context of `precision` digits that ignores the caller's settings."""
    return Context(prec=precision, Emax=MAX_EMAX, Emin=MIN_EMIN, traps=[])


def is_nines(x: Decimal) -> bool:
    """Tell whether |x| ≥ 9 and its digits are all nines, as in the fillers -999.0 and 99.99."""
    figures = "".join(map(str, x.as_tuple().digits)).rstrip("0")
    return set(figures) == {"9"} and x.adjusted() >= 0


def log_modulus(real: Decimal, imaginary: Decimal) -> float:
    """Compute log10 |real + i imaginary|."""
    rough = context(20)
    square = rough.fma(real, real, rough.multiply(imaginary, imaginary))
    if not square:
        return -math.inf
    return (square.adjusted() + math.log10(rough.scaleb(square, -square.adjusted()))) / 2


def log_error(x: Numeral, y: Numeral) -> float:
    """Compute log10 |x - y|, which is infinite if x is NaN."""
    minus = context(20).subtract
    return log_modulus(minus(x.re, y.re), minus(x.im, y.im)) if x.finite else math.inf


def flatten(value: Numerals) -> list[Numeral]:
    """List the entries of a number, vector or matrix."""
    return [x for item in value for x in flatten(item)] if isinstance(value, list) else [value]


def entries(value: Numerals, labels: Sequence[str] = ()) -> Iterator[tuple[str, Numeral]]:
    """Yield each entry of a vector or matrix, with its label or its indices."""
    if not isinstance(value, list):
        yield "", value
        return
    for index, part in enumerate(value):
        for name, x in entries(part):
            yield f"{labels[index] if labels else index} {name}".strip(), x


def all_finite(value: Numerals) -> bool:
    """Tell whether every entry is finite."""
    return all(x.finite for x in flatten(value))


def most_figures(value: Numerals) -> int:
    """Count the significant digits of the finite entry that prints the most."""
    return max((x.figures for x in flatten(value) if x.finite), default=0)


def to_text(value: Numerals) -> str:
    """Format a number, or a vector or matrix in brackets."""
    return f"[{', '.join(map(to_text, value))}]" if isinstance(value, list) else str(value)


def from_text(source: str) -> Numerals:
    """Parse a number, vector or matrix that `to_text` wrote."""
    return mapped(parse, json.loads(re.sub(r"[^][, ]+", r'"\g<0>"', source)))


def shape(value: Numerals) -> object:
    """Return a value's nested lists, with None in place of each number."""
    return [shape(item) for item in value] if isinstance(value, list) else None


def log_scale(reference: Numerals) -> float:
    """Compute log10 of the scale of relative errors: the largest |entry|, or 1 if all are 0."""
    parts = ((x.size, Decimal(0)) if x.size else (x.re, x.im) for x in flatten(reference))
    sizes = (log_modulus(*x) for x in parts)
    return max((size for size in sizes if size > -math.inf), default=0.0)


def agreement(value: Numerals, reference: Numerals, cap: float) -> float:
    """Count right digits, 0 to `cap`: -log10(largest error / largest entry of the reference).

    Against zero the error is absolute. A NaN, a value of another shape, and an empty list
    have no right digits.
    """
    ours, theirs = flatten(reference), flatten(value)
    if not ours or shape(value) != shape(reference) or not all(x.finite for x in ours + theirs):
        return 0.0
    if isinstance(reference, Numeral) and reference.has_own_parts:
        pairs = (theirs[0].re, reference.re), (theirs[0].im, reference.im)
        return min(agreement(Numeral(x), Numeral(y), cap) for x, y in pairs)
    digits = log_scale(reference) - max(map(log_error, theirs, ours))
    return float(max(0.0, min(cap, digits)))


def tenths(digits: float) -> float:
    """Round a count of digits down to a tenth, so that no report overstates it."""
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
