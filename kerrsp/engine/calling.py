"""From the arguments of a public function to its value, broadcast over arrays."""

import inspect
import math
from collections.abc import Callable, Iterable, Iterator, Sized
from contextlib import nullcontext
from functools import wraps
from typing import Any, ParamSpec, TypeVar

from .. import compiled
from ..errors import InputError, KerrspError
from ..naming import exported
from ..numbers import grids, parameters
from ..numbers.evidence import weakest
from ..numbers.numerals import shorten
from ..numbers.precision import mapped
from ..numbers.value import Value, stack
from ..progress import clock, progress
from . import bulk
from .case import Case, spelt
from .parameter import Parameter, Values
from .quantity import DECLARED, Quantity, always

P = ParamSpec("P")
T = TypeVar("T")
#: The most values in one array: they take about a gigabyte.
MAX_ENTRIES = 1_000_000
#: An array of this many values takes about a second, and gets a progress bar.
LONG_ARRAY = 100
#: A double is all but equal to another from this share of it on: a few roundings below.
ALL_BUT = 1 - 1e-15


def public(function: Callable[P, T]) -> Callable[P, T]:
    """Wrap a public function, so that a missing or unknown argument raises `InputError`.

    An unknown keyword whose value is None counts as not given, and is dropped.
    """
    known = inspect.signature(function).parameters
    name = function.__qualname__.partition(".")[0]  # for a method, the name of its class

    @wraps(function)
    def call(*positional: Any, **keywords: Any) -> T:
        for key, argument in list(keywords.items()):
            if key in known:
                continue
            if argument is not None:
                hint = parameters.suggest(key, known)
                raise InputError(f"{name} has no parameter {shorten(key)}; {hint}")
            del keywords[key]
        missing = []
        not_given_by_position = list(known.values())[len(positional) :]
        for parameter in not_given_by_position:
            if parameter.default is parameter.empty and parameter.name not in keywords:
                missing.append(parameter.name)
        if missing:
            raise InputError(f"{name} needs {', '.join(missing)}")
        with clock(name):
            return function(*positional, **keywords)

    return call


def _is_array(raw: object) -> bool:
    """Tell whether an argument holds many values: a list, an array, or text such as `0..1:0.1`."""
    if isinstance(raw, str):
        return grids.is_grid(raw)
    if isinstance(raw, bytes) or not isinstance(raw, Iterable):
        return False
    return getattr(raw, "shape", None) != ()  # an array of shape () is a single number


def _as_lists(name: str, raw: Any) -> object:
    """Expand arrays and ranges into nested lists, and leave a single number as it is."""
    if not _is_array(raw):
        return raw
    if isinstance(raw, str):
        return grids.expand(name, raw)
    return [_as_lists(name, entry) for entry in raw]


def _exact_array(parameter: Parameter, raw: object) -> Any:
    """Read an array, list or range into a numpy array of a parameter's exact values."""
    import numpy

    values = mapped(parameter.read, _as_lists(parameter.name, raw))
    array = numpy.array(values, dtype=object)
    if any(isinstance(entry, list) for entry in array.flat):  # numpy leaves unequal rows as lists
        raise InputError(f"the rows of {parameter.name} differ in length")
    return array


def _is_plainly_valid(parameter: Parameter, array: Any) -> bool:
    """Tell whether all of numpy's doubles or integers are valid, by reading the extreme ones."""
    import numpy

    if type(array) is not numpy.ndarray or array.dtype not in (float, complex, int):
        return False
    extremes = numpy.unique(array)
    if parameter.kind in ("real", "complex") and extremes.size:
        real, imaginary, modulus = abs(extremes.real), abs(extremes.imag), abs(extremes)
        # NaN sorts last. Rounding may have ranked moduli wrongly, so all that nearly tie are read.
        chosen: list[Any] = [
            0,
            -1,
            imaginary.argmax(),
            *numpy.flatnonzero(modulus > modulus.max() * ALL_BUT),
        ]
        chosen += [numpy.where(part > 0, part, numpy.inf).argmin() for part in (real, imaginary)]
        extremes = extremes[chosen]
    try:
        mapped(parameter.read, extremes.tolist())
    except InputError:
        return False
    return True


def _array(parameter: Parameter, raw: Any) -> Any:
    """Check an array, list or range. Return a numpy array whose entries `parameter` can read."""
    if isinstance(raw, Sized) and len(raw) > MAX_ENTRIES:
        raise InputError(f"{parameter.name} has {len(raw)} values; the limit is {MAX_ENTRIES}")
    if _is_plainly_valid(parameter, raw):
        return raw.copy()
    return _exact_array(parameter, raw)


def _made_exact(parameter: Parameter, array: Any) -> Any:
    """Read the entries of a result of `_array`, unless they are exact values already."""
    return array if array.dtype == object else _exact_array(parameter, array).reshape(array.shape)


def read_each(parameter: Parameter, raw: object) -> Any:
    """Read a number into its exact value, or an array, list or range into lists of them."""
    if _is_array(raw):
        return _made_exact(parameter, _array(parameter, raw)).tolist()
    return parameter.read(raw)


def _shape(arrays: Values) -> tuple[int, ...]:
    """Find the shape to which some arrays broadcast."""
    import numpy

    try:
        shape = numpy.broadcast_shapes(*(array.shape for array in arrays.values()))
    except ValueError:
        shapes = ", ".join(f"{name} {array.shape}" for name, array in arrays.items())
        raise InputError(f"the shapes of {shapes} do not broadcast together") from None
    if math.prod(shape) > MAX_ENTRIES:
        raise InputError(f"the result has the shape {shape}; the limit is {MAX_ENTRIES} values")
    return shape


def _cases(quantity: Quantity, fixed: Values, arrays: Values) -> list[Case]:
    """Broadcast the arrays together, and list the cases in order.

    `arrays` holds the parameters that vary, and `fixed` the exact values of the rest.
    """
    import numpy

    exact = [_made_exact(quantity.accepted[name], array) for name, array in arrays.items()]
    columns = [array.flat for array in numpy.broadcast_arrays(*exact)]
    cases = []
    for point in zip(*columns, strict=True):
        values = dict(fixed)
        values.update(zip(arrays, point, strict=True))
        cases.append(Case(quantity, values, is_read=True))
    return cases


def _empty_value(quantity: Quantity, fixed: Values, arrays: Values, digits: int) -> Value:
    """Build a `Value` with no entries, as the template on which an array's values are stacked.

    `arrays` holds the parameters that vary, and `fixed` the exact values of the rest.
    """
    shown: dict[str, Any] = spelt(fixed)
    for name in arrays:
        shown[name] = []  # `stack` fills a list with the values of the parts
    is_real = quantity.is_real is always  # with no case to ask, it must be real for all parameters
    return Value(quantity.name, shown, [], digits, weakest([]), is_real=is_real)


def _values(name: str, outcomes: Iterator[Value | KerrspError], count: int) -> list[Value]:
    """List `count` outcomes, with a progress bar if they are many. Raise the first error met."""
    values = []
    with progress(name, count) if count >= LONG_ARRAY else nullcontext(lambda: None) as advance:
        for outcome in outcomes:
            if isinstance(outcome, KerrspError):
                raise outcome
            values.append(outcome)
            advance()
    return values


def _stacked(values: Iterator[Value], shape: tuple[int, ...], template: Value) -> Value:
    """Stack the next values into one of some shape. `template` lends its name and parameters."""
    if not shape:
        return next(values)
    return stack(template, [_stacked(values, shape[1:], template) for _ in range(shape[0])])


def _compiled(quantity: Quantity, fixed: Values, arrays: Values, template: Value) -> Value:
    """Compute a large array by the compiled path, and by Arb wherever that leaves a value out."""
    import numpy

    from ..numbers.array_value import ArrayValue
    from .compiling import CompiledEntries

    entries = CompiledEntries(quantity, fixed, arrays, template)
    cases = [entries.case(position) for position in entries.lacking]
    values = _values(quantity.name, bulk.in_arb(cases, template.digits), len(cases))
    for position, value in zip(entries.lacking, values, strict=True):
        entries.fill(position, value)
    shape = _shape(arrays)
    return ArrayValue(entries, numpy.arange(math.prod(shape)).reshape(shape))


def compute(
    quantity: Quantity, /, digits: int, method: str | None, prove: bool | None, **given: Any
) -> Value:
    """Compute a quantity at the given parameters, broadcasting over any that are arrays."""
    given = {name: raw for name, raw in given.items() if raw is not None}
    arrays = {}
    for name, raw in given.items():
        # A polynomial is a list of coefficients, but counts as one value.
        if _is_array(raw) and quantity.accepted[name].kind != "polynomial":
            arrays[name] = _array(quantity.accepted[name], raw)
    if not arrays:
        return Case(quantity, given).evaluate(digits, method, prove)

    digits = parameters.digit_count(digits)
    quantity.route(method).check_prove(prove)
    fixed = {}
    for name, raw in given.items():
        if name not in arrays:
            fixed[name] = quantity.accepted[name].read(raw)
    shape = _shape(arrays)
    template = _empty_value(quantity, fixed, arrays, digits)
    may_compile = bulk.may_compile(quantity, method, prove) and digits <= compiled.MOST_DIGITS
    if may_compile and compiled.serves(quantity.name, given, math.prod(shape)):
        return _compiled(quantity, fixed, arrays, template)
    cases = _cases(quantity, fixed, arrays)
    values = _values(quantity.name, bulk.attempt(cases, digits, method, prove), len(cases))
    return _stacked(iter(values), shape, template)


def declare(quantity: Quantity) -> Callable[[Callable[P, Value]], Callable[P, Value]]:
    """Make the public function of a quantity, from a signature and a docstring with no body."""

    def decorate(declaration: Callable[P, Value]) -> Callable[P, Value]:
        signature = inspect.signature(declaration)

        @wraps(declaration)
        def function(*positional: P.args, **keywords: P.kwargs) -> Value:
            call = signature.bind(*positional, **keywords)
            call.apply_defaults()
            return compute(quantity, **call.arguments)

        quantity.family = declaration.__module__
        quantity.function = exported(public(function))
        quantity.complete_docstring()
        DECLARED[quantity.function] = quantity
        return quantity.function

    return decorate
