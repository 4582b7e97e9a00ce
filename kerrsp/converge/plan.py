"""What a study measures, from the command line or from a TOML file.

`settings` holds the user's options, by the names in `KEYS`. A precision is pinned if the method
works at just that precision, and does not raise it as it otherwise would.
"""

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
#: The least and the most of a truncation, and of a precision, whose reference needs 20 more digits.
TRUNCATIONS, PRECISIONS = (2, 10**6), (4, parameters.MAX_DIGITS - 20)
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


def integers(name: str, raw: object, low: int, high: int) -> tuple[int, ...]:
    """Expand the option `name` into its distinct whole numbers, in order, from `low` to `high`.

    A fraction, which a range may give, is rounded.
    """
    numbers = set()
    for entry in expand(name, raw):
        whole = round(entry) if isinstance(entry, Fraction) else entry
        numbers.add(parameters.integer(name, whole, low, high))
    return tuple(sorted(numbers))


def _names(raw: object) -> tuple[str, ...]:
    """Expand a list of methods into its distinct names."""
    names = [str(name) for name in expand("method", raw)]
    return tuple(dict.fromkeys(names))


def _methods(quantity: Quantity, settings: Values) -> tuple[str, ...]:
    """Choose the reference's methods that the option `method` names, and check each can be swept.

    The default is the one that the quantity names as `studied`, or else the first that will do.
    """
    is_truncated = "truncation" in settings
    sweepable = [name for name, route in quantity.routes.items() if route.can_be_pinned]
    if is_truncated:
        sweepable = [name for name in sweepable if quantity.routes[name].truncation]
    if not sweepable:
        lacks = "a truncation to sweep" if is_truncated else "a pinned precision"
        raise InputError(f"{quantity.name} has no method with {lacks}")
    default = quantity.studied if quantity.studied in sweepable else sweepable[0]
    names = _names(settings.get("method", default))
    for name in names:
        quantity.route(name)  # refuses a name that is no method at all
        if name not in sweepable:
            raise InputError(
                f"the method {name} cannot be swept this way; choose from {', '.join(sweepable)}"
            )
    return names


def _adapter(name: str, settings: Values, timeout: float) -> Adapter:
    """Load the adapter, and refuse it unless its function takes the setting that is swept."""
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
    offered = [variant for variant in known if variant]
    if not offered:
        raise InputError(f"{adapter.name} has no VARIANTS of {name} for --method to choose from")
    chosen = _names(settings["method"])
    for variant in chosen:
        if variant not in offered:
            hint = parameters.suggest(variant, offered)
            raise InputError(f"{adapter.name} has no variant {shorten(variant)}; {hint}")
    return chosen


def build(settings: Values, timeout: float) -> StudyPlan:
    """Check the settings of a study, and make its plan."""
    quantity = catalogue.quantity(settings["quantity"])
    truncations: tuple[int, ...] = ()
    if "truncation" in settings:
        truncations = integers("truncation", settings["truncation"], *TRUNCATIONS)
    # By default, hold the precision fixed while truncations are swept, and otherwise double it.
    default_precision = "64" if len(truncations) > 1 else "16..128:x2"
    precisions = integers("precision", settings.get("precision", default_precision), *PRECISIONS)
    if len(precisions) * max(1, len(truncations)) > MAX_SETTINGS:
        raise InputError(f"a study is limited to {MAX_SETTINGS} settings for each case")
    target = parameters.requirement(settings["target"]) if "target" in settings else None
    if "adapter" in settings:
        adapter = _adapter(quantity.name, settings, timeout)
        methods = _variants(adapter, quantity.name, settings)
        if not adapter.takes(quantity.name, "digits"):
            precisions = (DOUBLE_DIGITS,)
    else:
        adapter = None
        methods = _methods(quantity, settings)
    spec = settings.get("adapter")
    return StudyPlan(quantity, precisions, truncations, methods, target, adapter, spec)
