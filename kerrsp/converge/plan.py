"""What a study measures, from the command line or from a TOML file."""

from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any, NotRequired, TypedDict

from ..audit.codes.adapter import Adapter
from ..audit.codes.locating import located
from ..engine import Quantity, Values
from ..errors import InputError
from ..numbers import parameters
from ..numbers.grids import expand
from ..numbers.numerals import shorten
from ..quantities import catalogue
from ..runs import files

#: Most combinations of precision and truncation.
MAX_SETTINGS = 400
#: The precision of a code that takes no digits.
DOUBLE_DIGITS = 16
KEYS = ("quantity", "parameters", "precision", "truncation", "method", "target", "adapter")


@dataclass(frozen=True)
class StudyPlan:
    """The settings at which each case is computed."""

    quantity: Quantity
    precisions: tuple[int, ...]
    #: Empty when each method picks its own truncation for the precision.
    truncations: tuple[int, ...]
    #: Methods of the reference, or variants of the adapter.
    methods: tuple[str | None, ...]
    target: float | None
    #: The code that is studied in place of the reference, and how the user named it.
    adapter: Adapter | None
    spec: str | None

    @property
    def in_doubles(self) -> bool:
        """Tell whether the study is of a code that takes no `digits`, so has a fixed precision."""
        return bool(self.adapter and not self.adapter.takes(self.quantity.name, "digits"))


class _StudyFile(TypedDict):
    """The keys of a study's TOML file whose type is fixed. The others are read as options are."""

    quantity: str
    parameters: dict[str, Any]
    adapter: NotRequired[str]


def read(path: Path) -> Values:
    """Read a study's settings from a TOML file. An adapter's path starts at the file's folder."""
    settings = files.read_toml(path)
    for key in settings:
        if key not in KEYS:
            raise InputError(
                f"{path} has the unknown key {shorten(key)}; {parameters.suggest(key, KEYS)}"
            )
    files.checked(settings, _StudyFile, path)
    if "adapter" in settings:
        settings["adapter"] = located(settings["adapter"], path.parent)
    return settings


def _integers(name: str, raw: object, low: int, high: int) -> tuple[int, ...]:
    rounded = (round(x) if isinstance(x, Fraction) else x for x in expand(name, raw))
    return tuple(sorted({parameters.integer(name, x, low, high) for x in rounded}))


def _methods(quantity: Quantity, settings: Values) -> tuple[str, ...]:
    truncated = "truncation" in settings
    routes = quantity.routes.items()
    able = [name for name, x in routes if x.can_be_pinned and (x.truncation or not truncated)]
    if not able:
        lacks = "a truncation to sweep" if truncated else "a pinned precision"
        raise InputError(f"{quantity.name} has no method with {lacks}")
    default = quantity.studied if quantity.studied in able else able[0]
    names = tuple(dict.fromkeys(map(str, expand("method", settings.get("method", default)))))
    for name in names:
        if quantity.route(name) and name not in able:
            raise InputError(
                f"the method {name} cannot be swept this way; choose from {', '.join(able)}"
            )
    return names


def _adapter(name: str, settings: Values, timeout: float) -> Adapter:
    adapter = Adapter.load(settings["adapter"], timeout)
    adapter.check_has(name)
    swept = "truncation" if "truncation" in settings else "digits"
    if not adapter.takes(name, swept):
        hint = "; a code in doubles is swept with --truncation" if swept == "digits" else ""
        raise InputError(f"{adapter.name} needs a function {name} with a {swept} parameter{hint}")
    return adapter


def _variants(adapter: Adapter, name: str, settings: Values) -> tuple[str | None, ...]:
    """Choose the variants of an adapter that `method` names, or else all."""
    known = adapter.variants_of(name)
    if "method" not in settings:
        return known
    if not (offered := [x for x in known if x]):
        raise InputError(f"{adapter.name} has no VARIANTS of {name} for --method to choose from")
    chosen = tuple(dict.fromkeys(map(str, expand("method", settings["method"]))))
    for variant in (x for x in chosen if x not in offered):
        hint = parameters.suggest(variant, offered)
        raise InputError(f"{adapter.name} has no variant {shorten(variant)}; {hint}")
    return chosen


def build(settings: Values, timeout: float) -> StudyPlan:
    """Check the settings of a study, and make its plan."""
    quantity, truncations = catalogue.quantity(settings["quantity"]), tuple[int, ...]()
    if "truncation" in settings:
        truncations = _integers("truncation", settings["truncation"], 2, 10**6)
    raw = settings.get("precision", "64" if len(truncations) > 1 else "16..128:x2")
    precisions = _integers("precision", raw, 4, parameters.MAX_DIGITS - 20)
    if len(precisions) * max(1, len(truncations)) > MAX_SETTINGS:
        raise InputError(f"a study is limited to {MAX_SETTINGS} settings for each case")
    target = parameters.requirement(settings["target"]) if "target" in settings else None
    adapter = _adapter(quantity.name, settings, timeout) if "adapter" in settings else None
    if adapter and not adapter.takes(quantity.name, "digits"):
        precisions = (DOUBLE_DIGITS,)
    methods = (
        _variants(adapter, quantity.name, settings) if adapter else _methods(quantity, settings)
    )
    spec = settings.get("adapter")
    return StudyPlan(quantity, precisions, truncations, methods, target, adapter, spec)
