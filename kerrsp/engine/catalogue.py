"""The catalogue: the `QUANTITIES` of every file in `kerrsp/quantities/`."""

from __future__ import annotations

import importlib
from functools import cache
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..numbers.numerals import shorten
from ..numbers.parameters import suggest
from .quantity import Quantity

#: These families are listed first, in this order.
LEADING = ("modes", "angular", "moments", "heun", "canonical", "spectrum", "radial", "waves")


@cache
def quantities() -> dict[str, Quantity[Any]]:
    """Every entry, by name."""
    folder, package = Path(__file__).parents[1] / "quantities", "kerrsp.quantities"
    names = dict.fromkeys([*LEADING, *sorted(path.stem for path in folder.glob("[a-z]*.py"))])
    families = (importlib.import_module(f"{package}.{name}") for name in names)
    return {entry.name: entry for family in families for entry in getattr(family, "QUANTITIES", ())}


def quantity(name: str) -> Quantity[Any]:
    """An entry by name."""
    if name not in quantities():
        raise InputError(f"there is no quantity {shorten(name)}; {suggest(name, quantities())}")
    return quantities()[name]


def convention_meanings() -> dict[str, str]:
    """Every convention that acts on some quantity."""
    return {c.name: c.meaning for entry in quantities().values() for c in entry.conventions}
