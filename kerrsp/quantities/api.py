"""The public names: a function for each catalogue entry, and the objects behind them."""

from __future__ import annotations

from collections.abc import Callable
from inspect import Parameter, Signature
from typing import Any

from ..numbers.value import Value
from ..objects import operator as objects
from .catalogue import QUANTITIES, Case, Quantity


def _function(entry: Quantity) -> Callable[..., Value]:
    def function(*, digits: int = 64, method: str | None = None, **parameters: Any) -> Value:
        return Case(entry.name, parameters).evaluate(digits, method)

    stand_in = " In place of omega, l and n name a mode." if "omega" in entry.required else ""
    function.__name__ = function.__qualname__ = entry.name
    function.__module__ = "kerrsp"
    function.__doc__ = (
        f"{entry.summary}\n\nParameters: {', '.join(entry.required)}.{stand_in}\n"
        f"Methods: {', '.join(entry.methods)}; the first is the default.\n"
        "Raises InputError for bad input, and AccuracyError if `digits` cannot be reached."
    )
    defaults = {
        name: Parameter.empty if name in entry.required and name != "omega" else None
        for name in entry.accepted
    } | {"digits": 64, "method": None}
    function.__signature__ = Signature(  # type: ignore[attr-defined]
        [
            Parameter(name, Parameter.KEYWORD_ONLY, default=value)
            for name, value in defaults.items()
        ],
        return_annotation=Value,
    )
    return function


PUBLIC: dict[str, Any] = {
    **{name: _function(entry) for name, entry in QUANTITIES.items()},
    "Value": Value,
    "RadialOperator": objects.RadialOperator,
    "HeunPolynomials": objects.HeunPolynomials,
    "CanonicalPolynomials": objects.CanonicalPolynomials,
    "Eigenfunction": objects.Eigenfunction,
    "jacobi_recurrence": objects.jacobi_recurrence,
}
