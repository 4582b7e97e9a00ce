"""Where a search draws: the regions of each function, from its DOMAIN and the command's ranges.

A form is one set of parameters that names a case, such as an orbit's r, or its p, e and x.
"""

from collections.abc import Collection
from random import Random

from ...engine import Case, Quantity
from ...engine.ranges import reaches_over
from ...engine.region import Ranges, Region, are_within, form_with, read_ranges
from ...errors import InputError
from ...numbers import parameters
from ...numbers.numerals import shorten
from ...quantities import catalogue
from ..choosing import offered
from ..codes.adapter import Adapter
from ..options import Options


def _forms(adapter: Adapter, quantity: Quantity, names: Collection[str]) -> list[frozenset[str]]:
    """List the forms that a function takes, and keep those that have the most of some `names`.

    They are those of its standard cases, and the one that the names select. The total of a general
    orbit can take minutes, so it must be asked for, by the names or by COVERS.
    """
    forms = []
    for case in offered(adapter, quantity, adapter.covers):
        is_long_sum = quantity.pace.step and "x" in case.values
        if not is_long_sum or adapter.covers_form(quantity, case.values):
            forms.append(frozenset(case.values) - {"branch"})
    for selected in (form_with(quantity, names), form_with(quantity, ["x", *names])):
        is_taken = adapter.takes_form(quantity, selected) or adapter.covers_form(quantity, selected)
        if is_taken and not adapter.needs_other_form(quantity, selected):
            lacks_s = "s" not in selected and adapter.needs(quantity.name, "s")
            forms.append(frozenset([*selected, "s"] if lacks_s else selected))
            break
    most = max((len(form.intersection(names)) for form in forms), default=0)
    return [form for form in dict.fromkeys(forms) if len(form.intersection(names)) == most]


def _common(part: Ranges, given: Ranges) -> Ranges | None:
    """Join a part of a DOMAIN with the command's ranges, or return None if they do not meet."""
    common = {**part, **given}
    for name in part.keys() & given.keys():
        common[name] = part[name] & (given[name].cut or given[name])
        if not common[name]:
            return None
    return common


class Plan:
    """The regions of a search, by quantity and variant, and the other cases that lie in them."""

    def __init__(self, adapter: Adapter, options: Options) -> None:
        if options.case:
            raise InputError("--case names one case, so --search cannot go with it")
        self.adapter = adapter
        self._words = parameters.assignments(options.parameters)
        self.names = [catalogue.quantity(name).name for name in options.quantity]
        for name in self.names:
            adapter.check_has(name)
        wanted = self.names or adapter.functions
        self.quantities = [x for name, x in catalogue.QUANTITIES.items() if name in wanted]
        #: The command's ranges, for each quantity that has such parameters.
        self._given = {quantity: self._ranges_of(quantity) for quantity in self.quantities}
        self.regions: dict[tuple[Quantity, str | None], list[Region]] = {}
        #: Why a function is not searched, by its label, such as "omega [Leaver]".
        self.unsearched: dict[str, str] = {}
        self.notes: list[str] = []
        if not adapter.domain.declared:
            self.notes.append(f"{adapter.name} declares no DOMAIN.")
        for quantity in self.quantities:
            for variant in adapter.variants_of(quantity.name):
                if variant not in adapter.comparisons:
                    self._add(quantity, variant)
        self._check_used()

    def _ranges_of(self, quantity: Quantity) -> Ranges:
        """Read those of the command's ranges that are of a quantity's parameters."""
        words = {name: text for name, text in self._words.items() if name in quantity.accepted}
        try:
            return read_ranges(quantity, words)
        except InputError as error:
            raise InputError(f"for {quantity.name}, {error}") from None

    def _regions_in(self, quantity: Quantity, part: Ranges) -> list[Region]:
        """List the regions of one part of the DOMAIN that meet the command's ranges."""
        common = _common(part, self._given[quantity])
        if common is None:
            return []
        has_halves = "half-integer" in self.adapter.covers
        regions = []
        for form in _forms(self.adapter, quantity, common):
            if all(name in form or quantity.accepted[name].is_optional for name in part):
                regions.append(Region.of(quantity, form, common, has_halves))
        return regions

    def _add(self, quantity: Quantity, variant: str | None) -> None:
        """Find the regions of one function that hold a case, or note why it has none."""
        why = "the ranges do not meet its DOMAIN"
        if not _forms(self.adapter, quantity, self._given[quantity]):
            why = f"its signature takes no case with {', '.join(quantity.required)}"
        regions = []
        for part in self.adapter.domain.parts(quantity, variant):
            for region in self._regions_in(quantity, part):
                try:
                    region.draw(Random(0))
                except InputError as error:
                    why = str(error)
                else:
                    regions.append(region)
        if regions:
            self.regions[quantity, variant] = regions
            self._note_cuts(quantity, variant)
        else:
            self.unsearched[label(quantity, variant)] = why

    def _note_cuts(self, quantity: Quantity, variant: str | None) -> None:
        """Note the command's ranges that reach beyond every part of a function's DOMAIN."""
        parts = self.adapter.domain.parts(quantity, variant)
        for name, limit in self._given[quantity].items():
            if all(name in part and not reaches_over(part[name], limit) for part in parts):
                function = label(quantity, variant)
                self.notes.append(
                    f"The DOMAIN of {function} cuts {name}={self._words[name]} short."
                )

    def _check_used(self) -> None:
        """Refuse a search with no region, and a range that no region has."""
        if not self.regions:
            name, why = next(iter(self.unsearched.items()))
            raise InputError(f"{name} cannot be searched: {why}")
        used: set[str] = set()
        for regions in self.regions.values():
            for region in regions:
                used |= region.ranges.keys()
        for name in self._words.keys() - used:
            hint = parameters.suggest(name, sorted(used))
            code = self.adapter.name
            raise InputError(f"no case of {code} is drawn with {shorten(name)}; {hint}")

    def holds(self, case: Case) -> bool:
        """Tell whether a case is within the command's ranges, as far as it has such parameters."""
        if case.quantity not in self._given:
            return not self.names  # a function that has gone is still due
        given = self._given[case.quantity]
        own = {name: limit for name, limit in given.items() if name in case.values}
        return are_within(case.values, own, case.quantity)

    def standard_cases(self) -> list[Case]:
        """List the standard cases that are within the command's ranges, and the DOMAIN."""
        chosen: list[Case] = []
        for quantity in self.quantities:
            variants = self.adapter.variants_of(quantity.name)
            for case in filter(self.holds, offered(self.adapter, quantity, self.adapter.covers)):
                if not all(self.adapter.domain.refusal(case, variant) for variant in variants):
                    chosen.append(case)
        return chosen


def label(quantity: Quantity, variant: str | None) -> str:
    """Name a function and its variant as a report does."""
    return f"{quantity.name} [{variant}]" if variant else quantity.name
