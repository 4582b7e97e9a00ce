"""The grid of a study, from lists and ranges on the command line or in a TOML file."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from itertools import product
from pathlib import Path
from typing import Any

from ..engine import catalogue
from ..engine.grid import Grid
from ..engine.quantity import Quantity
from ..errors import InputError
from ..numbers import parameters
from ..numbers.grids import expand
from ..numbers.numerals import shorten
from ..runs import files

MAX_CASES = 1_000_000
MAX_POINTS = 400
KEYS = (
    "quantity",
    "parameters",
    "precision",
    "truncation",
    "method",
    "target",
    "adapter",
)


def _integers(name: str, raw: Any, low: int, high: int) -> tuple[int, ...]:
    read = parameters.integer(low, high)
    rounded = (round(x) if isinstance(x, Fraction) else x for x in expand(name, raw))
    return tuple(sorted({read(name, x) for x in rounded}))


@dataclass(frozen=True)
class Plan:
    """Every combination of the parameters' values, and the settings at which each is computed."""

    quantity: str
    axes: Mapping[str, list[int | str]]
    precisions: tuple[int, ...]
    #: Empty when each method picks its own truncation for the precision.
    truncations: tuple[int, ...]
    methods: tuple[str, ...]
    target: float | None
    adapter: str | None

    @property
    def count(self) -> int:
        """How many cases there are."""
        return math.prod(map(len, self.axes.values()))

    def cases(self) -> Iterator[dict[str, int | str]]:
        """Each case's parameters, the last axis fastest."""
        return (
            dict(zip(self.axes, values, strict=True)) for values in product(*self.axes.values())
        )


def read(path: Path) -> dict[str, Any]:
    """The settings in a TOML file."""
    settings = files.read_toml(path)
    for key in settings:
        if key not in KEYS:
            raise InputError(
                f"{path} has the unknown key {shorten(key)}; {parameters.suggest(key, KEYS)}"
            )
    for key, kind in (("quantity", str), ("parameters", dict), ("adapter", str)):
        if not isinstance(settings.get(key, "" if key == "adapter" else None), kind):
            raise InputError(f"{path} needs {key}, as {'a table' if kind is dict else 'text'}")
    if ".py" in settings.get("adapter", ""):
        settings["adapter"] = str(path.parent / settings["adapter"])
    return settings


def _methods(entry: Quantity[Any], settings: Mapping[str, Any]) -> tuple[str, ...]:
    truncated = "truncation" in settings
    if "adapter" in settings:
        if "method" in settings:
            raise InputError("an adapter has no method to choose; each of its variants is swept")
        return ()
    able = [
        name
        for name, route in entry.routes.items()
        if route.can_be_pinned and (route.truncation or not truncated)
    ]
    if not able:
        lacks = "a truncation to sweep" if truncated else "a pinned precision"
        raise InputError(f"{entry.name} has no method with {lacks}")
    default = entry.studied if entry.studied in able else able[0]
    names = tuple(dict.fromkeys(map(str, expand("method", settings.get("method", default)))))
    for name in names:
        if entry.route(name) and name not in able:
            raise InputError(
                f"the method {name} cannot be swept this way; choose from {', '.join(able)}"
            )
    return names


def build(settings: Mapping[str, Any]) -> Plan:
    """Check the settings of a study."""
    entry = catalogue.quantity(settings["quantity"])
    axes = Grid.read(entry, settings["parameters"]).axes
    truncations = (
        _integers("truncation", settings["truncation"], 2, 10**6)
        if "truncation" in settings
        else ()
    )
    default = "64" if len(truncations) > 1 else "16..128:x2"
    precisions = _integers(
        "precision", settings.get("precision", default), 4, parameters.MAX_DIGITS - 20
    )
    grid = Plan(
        entry.name,
        {name: [*map(parameters.spell, values)] for name, values in axes.items()},
        precisions,
        truncations,
        _methods(entry, settings),
        parameters.requirement(settings["target"]) if "target" in settings else None,
        settings.get("adapter"),
    )
    if grid.count > MAX_CASES or len(precisions) * max(1, len(truncations)) > MAX_POINTS:
        raise InputError(
            f"a study is limited to {MAX_CASES} cases, with {MAX_POINTS} settings each"
        )
    return grid
