"""From the arguments of a public function to its value, broadcast over arrays."""

import inspect
import math
from collections.abc import Callable, Iterable, Sized
from contextlib import nullcontext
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
from .case import Case
from .parameter import Parameter, Values
from .quantity import DECLARED, Quantity, always

P = ParamSpec("P")
T = TypeVar("T")
#: The most values in one array: they take about a gigabyte.
MAX_ENTRIES = 1_000_000
#: An array of this many values takes about a second, and gets a progress bar.
LONG_ARRAY = 100


def public(function: Callable[P, T]) -> Callable[P, T]:
    """Make a missing or unknown parameter an `InputError`. Ignore an unknown one that is None."""
    known = inspect.signature(function).parameters
    name = function.__qualname__.partition(".")[0]

    @wraps(function)
    def call(*positional: Any, **keywords: Any) -> T:
        keywords = {key: x for key, x in keywords.items() if x is not None or key in known}
        for key in keywords.keys() - known:
            hint = parameters.suggest(key, known)
            raise InputError(f"{name} has no parameter {shorten(key)}; {hint}")
        later = list(known.values())[len(positional) :]
        if missing := [x.name for x in later if x.default is x.empty and x.name not in keywords]:
            raise InputError(f"{name} needs {', '.join(missing)}")
        with clock(name):
            return function(*positional, **keywords)

    return call


def _is_array(raw: object) -> bool:
    if isinstance(raw, (str, bytes)):
        return isinstance(raw, str) and grids.is_grid(raw)
    return isinstance(raw, Iterable) and getattr(raw, "shape", None) != ()


def _as_lists(name: str, raw: Any) -> object:
    if not _is_array(raw):
        return raw
    return grids.expand(name, raw) if isinstance(raw, str) else [_as_lists(name, x) for x in raw]


def _array(parameter: Parameter, raw: object) -> Any:
    """Read an array, list or range into a numpy array of a parameter's exact values."""
    import numpy

    if isinstance(raw, Sized) and len(raw) > MAX_ENTRIES:
        raise InputError(f"{parameter.name} has {len(raw)} values; the limit is {MAX_ENTRIES}")
    found = numpy.array(mapped(parameter.read, _as_lists(parameter.name, raw)), dtype=object)
    if any(isinstance(x, list) for x in found.flat):
        raise InputError(f"the rows of {parameter.name} differ in length")
    return found


def read_each(parameter: Parameter, raw: object) -> Any:
    """Read a number into its exact value, or an array, list or range into lists of them."""
    return _array(parameter, raw).tolist() if _is_array(raw) else parameter.read(raw)


def _broadcast(
    quantity: Quantity, fixed: Values, arrays: Values
) -> tuple[tuple[int, ...], list[Case]]:
    """Broadcast the arrays together, and return the result's shape and its cases in order."""
    import numpy

    try:
        spread = numpy.broadcast_arrays(*arrays.values())
    except ValueError:
        shapes = ", ".join(f"{name} {array.shape}" for name, array in arrays.items())
        raise InputError(f"the shapes of {shapes} do not broadcast together") from None
    shape = spread[0].shape
    if math.prod(shape) > MAX_ENTRIES:
        raise InputError(f"the result has the shape {shape}; the limit is {MAX_ENTRIES} values")
    points = zip(*(array.flat for array in spread), strict=True)
    given = ({**fixed, **dict(zip(arrays, x, strict=True))} for x in points)
    return shape, [Case(quantity, values, is_read=True) for values in given]


def compute(
    quantity: Quantity, /, digits: int, method: str | None, prove: bool | None, **given: Any
) -> Value:
    """Compute a quantity at the given parameters, broadcasting over any that are arrays."""
    given = {name: raw for name, raw in given.items() if raw is not None}
    arrays = {
        name: _array(quantity.accepted[name], raw)
        for name, raw in given.items()
        if _is_array(raw) and quantity.accepted[name].kind != "polynomial"
    }
    if not arrays:
        return Case(quantity, given).evaluate(digits, method, prove)
    digits = parameters.digit_count(digits)
    quantity.route(method).check_prove(prove)
    fixed = {x: quantity.accepted[x].read(raw) for x, raw in given.items() if x not in arrays}
    shape, cases = _broadcast(quantity, fixed, arrays)
    outcomes = attempt(cases, digits, method, prove)
    shown: Values = {
        k: [] if k in arrays else parameters.spell(fixed[k]) for k in (*fixed, *arrays)
    }
    empty = Value(quantity.name, shown, [], digits, weakest([]), (), quantity.is_real is always)

    def gather(shape: tuple[int, ...]) -> Value:
        if shape:
            return stack(empty, [gather(shape[1:]) for _ in range(shape[0])])
        if isinstance(outcome := next(outcomes), KerrspError):
            raise outcome
        advance()
        return outcome

    is_long = len(cases) >= LONG_ARRAY
    with progress(quantity.name, len(cases)) if is_long else nullcontext(lambda: None) as advance:
        return gather(shape)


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
