"""The complex double-double, or "wide" number, for compiled code: hi + lo, with about 32 digits.

Both parts are complex doubles. An operation errs by about 1e-32 of its operands' moduli. See Hida,
Li and Bailey, doi:10.1109/ARITH.2001.930115. Wide numbers mix with doubles and integers, and the
functions here take either kind, so one formula serves both. Its argument `zero` chooses the kind.
"""

import cmath
import math
import operator
from collections.abc import Callable
from typing import Any, TypeAlias

from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, make_attribute_wrapper, models, overload, register_model

from .jit import OPTIONS, formula

#: A complex double or a wide number. The latter exists only in compiled code.
Number: TypeAlias = Any
#: The relative rounding of an operation on wide numbers: 2^-105.
ROUNDING = 2.5e-32
#: The exponential's series is summed for |z| up to EXP_REACH, where EXP_TERMS leave 1e-33.
EXP_REACH, EXP_TERMS = 0.5, 25


class _WideType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="wide")


WIDE = _WideType()


@register_model(_WideType)
class _WideModel(models.StructModel):
    def __init__(self, manager: Any, wide_type: Any) -> None:
        super().__init__(manager, wide_type, [("hi", types.complex128), ("lo", types.complex128)])


make_attribute_wrapper(_WideType, "hi", "hi")
make_attribute_wrapper(_WideType, "lo", "lo")


@intrinsic
def _pair(typing_context: Any, hi: Any, lo: Any) -> Any:
    """Build a wide number from its parts."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        number = cgutils.create_struct_proxy(WIDE)(context, builder)
        number.hi, number.lo = arguments
        return number._getvalue()

    return WIDE(types.complex128, types.complex128), generate


@intrinsic
def _fma(typing_context: Any, x: Any, y: Any, z: Any) -> Any:
    """Compute xy + z with one rounding."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.fma(*arguments)

    return types.float64(types.float64, types.float64, types.float64), generate


@formula
def _exact_sum(x: complex, y: complex) -> Number:
    """Add two complex doubles with no error, by Knuth's two-sum."""
    total = x + y
    from_y = total - x
    return _pair(total, (x - (total - from_y)) + (y - from_y))


@formula
def _exact_product(x: complex, y: float) -> Number:
    """Multiply a complex double by a real one, with no error."""
    re = x.real * y
    im = x.imag * y
    return _pair(complex(re, im), complex(_fma(x.real, y, -re), _fma(x.imag, y, -im)))


@formula
def _joined(hi: complex, small: complex) -> Number:
    """Add a small correction to a double, so that lo falls below the last bit of hi."""
    total = hi + small
    return _pair(total, small - (total - hi))


@formula
def wide(x: complex) -> Number:
    """Convert a double to a wide number."""
    return _pair(complex(x), 0j)


@formula
def _add(x: Number, y: Number) -> Number:
    total = _exact_sum(x.hi, y.hi)
    return _joined(total.hi, total.lo + (x.lo + y.lo))


@formula
def _scale(x: Number, y: float) -> Number:
    product = _exact_product(x.hi, y)
    return _joined(product.hi, product.lo + complex(x.lo.real * y, x.lo.imag * y))


@formula
def _multiply(x: Number, y: Number) -> Number:
    by_real = _exact_product(x.hi, y.hi.real)
    by_imaginary = _exact_product(complex(-x.hi.imag, x.hi.real), y.hi.imag)
    total = _exact_sum(by_real.hi, by_imaginary.hi)
    cross = x.hi * y.lo + x.lo * y.hi
    return _joined(total.hi, total.lo + (by_real.lo + by_imaginary.lo) + cross)


@formula
def _divide_by_real(x: Number, y: float) -> Number:
    reciprocal = 1 / y
    rough = complex(x.hi.real * reciprocal, x.hi.imag * reciprocal)
    back = _exact_product(rough, y)
    rest = (x.hi - back.hi) - back.lo + x.lo
    return _joined(rough, complex(rest.real * reciprocal, rest.imag * reciprocal))


@formula
def _reciprocal(x: complex) -> complex:
    """Compute 1/x. numba's own complex division is slower, and raises at 0."""
    scale = 1 / (x.real * x.real + x.imag * x.imag)
    return complex(x.real * scale, -x.imag * scale)


@formula
def _divide(x: Number, y: Number) -> Number:
    reciprocal = _reciprocal(y.hi)
    rough = x.hi * reciprocal
    back = _multiply(y, wide(rough))
    return _joined(rough, ((x.hi - back.hi) + (x.lo - back.lo)) * reciprocal)


def _define(
    operators: tuple[Any, Any], of_wides: Callable[..., Any], by_real: Callable[..., Any]
) -> None:
    """Give an operator and its in-place form their meaning, if either operand is wide."""

    def choose(x: Any, y: Any) -> Any:
        if x == WIDE and y == WIDE:
            return lambda x, y: of_wides(x, y)
        if x == WIDE and isinstance(y, (types.Integer, types.Float)):
            return lambda x, y: by_real(x, float(y))
        if x == WIDE and isinstance(y, types.Complex):
            return lambda x, y: of_wides(x, wide(y))
        if y == WIDE and isinstance(x, (types.Integer, types.Float)) and of_wides is _multiply:
            return lambda x, y: by_real(y, float(x))
        if y == WIDE and isinstance(x, types.Number):
            return lambda x, y: of_wides(wide(x), y)
        return None

    for each in operators:
        overload(each, jit_options=OPTIONS, strict=False)(choose)


@overload(operator.neg, strict=False)
def _negative(x: Any) -> Any:
    return (lambda x: _pair(-x.hi, -x.lo)) if x == WIDE else None


_define((operator.add, operator.iadd), _add, formula(lambda x, y: _add(x, wide(y))))
_define(
    (operator.sub, operator.isub),
    formula(lambda x, y: _add(x, -y)),
    formula(lambda x, y: _add(x, wide(-y))),
)
_define((operator.mul, operator.imul), _multiply, _scale)
_define((operator.truediv, operator.itruediv), _divide, _divide_by_real)


def _with_wide_form(of_wide: Callable[..., Any]) -> Callable[[Any], Any]:
    """Extend a function of a complex double to a wide number, for which it is `of_wide`."""

    def extend(of_double: Callable[..., Any]) -> Callable[..., Any]:
        @overload(of_double, jit_options=OPTIONS, strict=False)
        def choose(x: Any) -> Any:
            return of_wide if x == WIDE else of_double

        return of_double

    return extend


@_with_wide_form(lambda x: x.hi)
def double(x: Number) -> complex:
    """Round to a complex double."""
    return x


@_with_wide_form(lambda x: _divide(wide(1), x))
def inverse(x: Number) -> Number:
    """Compute 1/x."""
    return _reciprocal(x)


@_with_wide_form(lambda x: _pair(x.hi.conjugate(), x.lo.conjugate()))
def conjugate(x: Number) -> Number:
    """Take the complex conjugate."""
    return x.conjugate()


def _wide_sqrt(x: Number) -> Number:
    """Improve the root of hi by one step of Newton's method."""
    rough = cmath.sqrt(x.hi)
    if rough == 0:
        return x
    return _joined(rough, (x - wide(rough) * rough).hi * _reciprocal(2 * rough))


@_with_wide_form(_wide_sqrt)
def sqrt(x: Number) -> Number:
    """Take the principal square root."""
    return cmath.sqrt(x)


@formula
def size(x: Number) -> float:
    """Compute |Re x| + |Im x|, a cheap stand-in for the modulus."""
    rough = double(x)
    return abs(rough.real) + abs(rough.imag)


@formula
def exp(z: Number) -> Number:
    """Compute exp z for a wide z: halve it, sum the series, and square back."""
    if not size(z) < 1e15:  # no digit would be left
        return wide(math.nan)
    _, halvings = math.frexp(size(z) / EXP_REACH)
    halvings = max(0, halvings)
    small = z * 0.5**halvings
    total = wide(1)
    for n in range(EXP_TERMS, 0, -1):
        total = total * small / n + 1
    for _ in range(halvings):
        total = total * total
    return total


@formula
def log(z: Number) -> Number:
    """Compute the principal logarithm of a wide z, by correcting that of hi."""
    rough = wide(complex(math.log(abs(z.hi)), math.atan2(z.hi.imag, z.hi.real)))
    excess = z * exp(-rough) - 1
    return rough + excess - excess * excess / 2


@formula
def load(array: Any, k: int) -> Number:
    """Read the k-th number of an array whose columns are hi, lo and the rounding error."""
    return _pair(array[k, 0], array[k, 1])


@formula
def store(array: Any, k: int, x: Number, error: float) -> None:
    """Write the k-th number of such an array. Its own rounding is added to `error`."""
    array[k, 0] = x.hi
    array[k, 1] = x.lo
    array[k, 2] = error + ROUNDING * size(x)
