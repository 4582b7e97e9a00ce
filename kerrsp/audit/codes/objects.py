"""Code that is in memory, such as a function of a notebook, as an adapter."""

import inspect
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from types import SimpleNamespace
from typing import Any

from ...errors import InputError
from ...numbers.numerals import shorten
from ...numbers.parameters import suggest
from ...quantities import catalogue
from . import process
from .locating import OBJECT
from .worker import DECLARED


def is_code(target: object) -> bool:
    """Tell whether a dict or a list holds functions, and so is no table."""
    if isinstance(target, Mapping):
        return any(map(callable, target.values()))
    return isinstance(target, (list, tuple)) and any(map(callable, target))


def is_ours(function: object) -> bool:
    """Tell whether a function is one of our own quantities."""
    return any(function is quantity.function for quantity in catalogue.QUANTITIES.values())


def _name(target: Any) -> str:
    """Give an object's `__name__`, or "code" if it has no name that is valid in Python source."""
    name = getattr(target, "__name__", "")
    return name if name.replace(".", "_").isidentifier() else "code"


def _check_keys(functions: Mapping[object, object]) -> None:
    """Refuse a key of a dict that is no quantity or declaration, since it would not be audited."""
    known = [*catalogue.QUANTITIES, *DECLARED]
    for key in map(str, functions):
        if key not in known:
            raise InputError(f"the key {shorten(key)} is no quantity; {suggest(key, known)}")


def _as_adapter(target: Any, quantities: Sequence[str]) -> Any:
    """Give one function, or several, the form of a module in which each has its quantity's name.

    `quantities` are those that the user chose; a lone function may take its name from them.
    """
    if isinstance(target, Mapping):
        _check_keys(target)
        return SimpleNamespace(**target)
    if isinstance(target, (list, tuple)):
        by_quantity = {_quantity_of(function, quantities=()): function for function in target}
        if len(by_quantity) < len(target):
            raise InputError("two of the functions have one name; audit each by itself")
        return SimpleNamespace(**by_quantity)
    has_quantities = any(hasattr(target, name) for name in catalogue.QUANTITIES)
    is_adapter_already = inspect.isclass(target) or has_quantities or not callable(target)
    if is_adapter_already:
        return target
    # A lone function may carry an adapter's constants, such as DIGITS, as attributes.
    declared = {key: getattr(target, key) for key in DECLARED if hasattr(target, key)}
    return SimpleNamespace(**declared, **{_quantity_of(target, quantities): target})


def _quantity_of(function: Any, quantities: Sequence[str]) -> str:
    """Name the quantity that a function computes.

    If the user chose exactly one quantity, it is that one. Otherwise the function's name must tell.
    """
    if len(quantities) == 1:
        return catalogue.quantity(quantities[0]).name
    if _name(function) in catalogue.QUANTITIES:
        return _name(function)
    raise InputError(
        f"the function {getattr(function, '__name__', 'given')} is not named after a quantity; "
        'say which it computes, as in quantity="omega", or give a dict such as {"omega": function}'
    )


@contextmanager
def offered(target: Any, quantities: Sequence[str], is_isolated: bool) -> Iterator[tuple[str, str]]:
    """Register code in memory as an adapter, for the duration of a block.

    Yield its spec, which is the text by which an audit finds the adapter, and its name.
    `quantities` are those that the user chose. If `is_isolated`, the code runs in forked workers.
    """
    name = _name(target)
    spec = OBJECT + name
    if spec in process.OBJECTS:
        raise InputError(f"{name} is being audited already")
    process.OBJECTS[spec] = process.Offer(_as_adapter(target, quantities), is_isolated)
    try:
        yield spec, name
    finally:
        del process.OBJECTS[spec]
        process.discard(spec)
