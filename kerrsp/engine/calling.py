"""From the arguments of a public function to its value, broadcast over arrays."""

from __future__ import annotations

import inspect
import math
from collections.abc import Callable, Iterable, Mapping
from functools import wraps
from typing import Any, ParamSpec, TypeVar

from ..errors import InputError
from ..numbers import parameters
from ..numbers.precision import mapped
from ..numbers.value import Value, stack
from . import bulk, catalogue
from .case import Case
from .quantity import OPTIONS, Quantity

P = ParamSpec("P")
T = TypeVar("T")
#: The most values in one array: they take about a gigabyte.
MAX_ENTRIES = 1_000_000


def checked_as(name: str) -> Callable[[Callable[P, T]], Callable[P, T]]:
    """Let a quantity's own check explain a missing or unknown parameter, with an `InputError`."""

    def decorate(function: Callable[P, T]) -> Callable[P, T]:
        signature = inspect.signature(function)

        @wraps(function)
        def call(*positional: Any, **keywords: Any) -> T:
            known = {
                k: v for k, v in keywords.items() if v is not None or k in signature.parameters
            }
            try:
                signature.bind(*positional, **known)
            except TypeError:
                given = dict(zip(signature.parameters, positional, strict=False)) | known
                Case(name, {k: v for k, v in given.items() if k not in ("self", *OPTIONS)})
                raise
            return function(*positional, **known)

        return call

    return decorate


def public(function: Callable[P, Value]) -> Callable[P, Value]:
    """Mark the function of the quantity with the same name."""
    return checked_as(function.__name__)(function)


def _is_array(entry: Quantity[Any], name: str, raw: Any) -> bool:
    if raw is None or isinstance(raw, (str, bytes)) or entry.reader(name) is parameters.polynomial:
        return False
    return isinstance(raw, Iterable) and getattr(raw, "shape", None) != ()


def _as_lists(raw: Any) -> Any:
    if isinstance(raw, (str, bytes)) or not isinstance(raw, Iterable):
        return raw
    return raw if getattr(raw, "shape", None) == () else [_as_lists(item) for item in raw]


def _positions(name: str, raw: Any) -> tuple[list[Any], Any]:
    """An array's entries, and a numpy array of their positions in that list."""
    import numpy

    entries: list[Any] = []

    def note(entry: Any) -> int:
        entries.append(entry)
        return len(entries) - 1

    if hasattr(raw, "__len__") and len(raw) > MAX_ENTRIES:
        raise InputError(f"{name} has {len(raw)} values; the limit is {MAX_ENTRIES}")
    try:
        return entries, numpy.array(mapped(note, _as_lists(raw)), dtype=int)
    except ValueError:
        raise InputError(f"the rows of {name} differ in length") from None


def _broadcast(
    entry: Quantity[Any], given: Mapping[str, Any], names: list[str], options: Mapping[str, Any]
) -> Value:
    import numpy

    arrays = {name: _positions(name, given[name]) for name in names}
    try:
        grids = numpy.broadcast_arrays(*(positions for _, positions in arrays.values()))
    except ValueError:
        shapes = ", ".join(f"{name} {positions.shape}" for name, (_, positions) in arrays.items())
        raise InputError(f"the shapes of {shapes} do not broadcast together") from None
    shape, digits = grids[0].shape, parameters.digit_count(options["digits"])
    if math.prod(shape) > MAX_ENTRIES:
        raise InputError(f"the result has the shape {shape}; the limit is {MAX_ENTRIES} values")
    exact = {name: [entry.read(name, x) for x in arrays[name][0]] for name in names}
    fixed = {
        k: entry.read(k, raw) for k, raw in given.items() if k not in exact and raw is not None
    }
    cases = [
        Case(entry.name, fixed | {name: exact[name][k] for name, k in zip(names, at, strict=True)})
        for at in zip(*(grid.flat for grid in grids), strict=True)
    ]
    values = bulk.evaluate(cases, digits, options["method"], options["prove"])
    shared = {name: parameters.spell(value) for name, value in fixed.items()}

    def gather(index: tuple[int, ...]) -> Value:
        if len(index) == len(shape):
            return next(values)
        parts = [gather((*index, k)) for k in range(shape[len(index)])]
        varied = {name: [part.parameters.get(name) for part in parts] for name in names}
        return stack(entry.name, shared | varied, parts, digits)

    return gather(())


def compute(name: str, arguments: Mapping[str, Any]) -> Value:
    """A quantity, from the arguments of its public function."""
    entry = catalogue.quantity(name)
    given = {key: raw for key, raw in arguments.items() if key not in OPTIONS}
    if arrays := [key for key, raw in given.items() if _is_array(entry, key, raw)]:
        return _broadcast(entry, given, arrays, arguments)
    return Case(name, given).evaluate(*(arguments[key] for key in OPTIONS))
