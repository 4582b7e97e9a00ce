"""From the arguments of a public function to its value, broadcast over arrays."""

import inspect
import math
from collections.abc import Callable, Iterable, Iterator, Sized
from functools import wraps
from typing import Any, ParamSpec, TypeVar

from ..errors import InputError, KerrspError
from ..naming import exported
from ..numbers import grids, parameters
from ..numbers.evidence import weakest
from ..numbers.numerals import shorten
from ..numbers.precision import mapped
from ..numbers.value import Value, stack
from ..progress import clock, progress
from .bulk import attempt
from .case import Case, spelt
from .parameter import Parameter, Values
from .quantity import DECLARED, Quantity, always

P = ParamSpec("P")
T = TypeVar("T")
#: The most values in one array: they take about a gigabyte.
MAX_ENTRIES = 1_000_000
#: An array of this many values takes about a second, and gets a progress bar.
LONG_ARRAY = 100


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


def _array(parameter: Parameter, raw: object) -> Any:
    """Read an array, list or range into a numpy array of a parameter's exact values."""
    import numpy

    if isinstance(raw, Sized) and len(raw) > MAX_ENTRIES:
        raise InputError(f"{parameter.name} has {len(raw)} values; the limit is {MAX_ENTRIES}")
    values = mapped(parameter.read, _as_lists(parameter.name, raw))
    array = numpy.array(values, dtype=object)
    if any(isinstance(entry, list) for entry in array.flat):  # numpy leaves unequal rows as lists
        raise InputError(f"the rows of {parameter.name} differ in length")
    return array


def read_each(parameter: Parameter, raw: object) -> Any:
    """Read a number into its exact value, or an array, list or range into lists of them."""
    if _is_array(raw):
        return _array(parameter, raw).tolist()
    return parameter.read(raw)


def _broadcast(
    quantity: Quantity, fixed: Values, arrays: Values
) -> tuple[tuple[int, ...], list[Case]]:
    """Broadcast the arrays together, and return the result's shape and its cases in order.

    `arrays` and `fixed` hold exact values by name: of the parameters that vary, and of the rest.
    """
    import numpy

    try:
        broadcast = numpy.broadcast_arrays(*arrays.values())
    except ValueError:
        shapes = ", ".join(f"{name} {array.shape}" for name, array in arrays.items())
        raise InputError(f"the shapes of {shapes} do not broadcast together") from None
    shape = broadcast[0].shape
    if math.prod(shape) > MAX_ENTRIES:
        raise InputError(f"the result has the shape {shape}; the limit is {MAX_ENTRIES} values")
    columns = [array.flat for array in broadcast]
    cases = []
    for point in zip(*columns, strict=True):
        values = dict(fixed)
        values.update(zip(arrays, point, strict=True))
        cases.append(Case(quantity, values, is_read=True))
    return shape, cases


def _empty_value(quantity: Quantity, fixed: Values, arrays: Values, digits: int) -> Value:
    """Build a `Value` with no entries, as the template on which an array's values are stacked.

    `arrays` and `fixed` hold exact values by name: of the parameters that vary, and of the rest.
    """
    shown: dict[str, Any] = spelt(fixed)
    for name in arrays:
        shown[name] = []  # `stack` fills a list with the values of the parts
    is_real = quantity.is_real is always  # with no case to ask, it must be real for all parameters
    return Value(quantity.name, shown, [], digits, weakest([]), is_real=is_real)


def _gather(
    outcomes: Iterator[Value | KerrspError],
    shape: tuple[int, ...],
    template: Value,
    advance: Callable[[], object],
) -> Value:
    """Stack the next outcomes into a `Value` of some shape, and raise the first error met.

    `template` lends the array its name and parameters. `advance` is called after each value.
    """
    if shape:
        rows = [_gather(outcomes, shape[1:], template, advance) for _ in range(shape[0])]
        return stack(template, rows)
    outcome = next(outcomes)
    if isinstance(outcome, KerrspError):
        raise outcome
    advance()
    return outcome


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
    shape, cases = _broadcast(quantity, fixed, arrays)
    outcomes = attempt(cases, digits, method, prove)
    template = _empty_value(quantity, fixed, arrays, digits)
    if len(cases) < LONG_ARRAY:
        return _gather(outcomes, shape, template, advance=lambda: None)
    with progress(quantity.name, len(cases)) as advance:
        return _gather(outcomes, shape, template, advance)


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
