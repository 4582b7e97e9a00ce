"""The cases that an audit puts to a code: all that it takes, or those that the user chooses.

The words are the command's name=value arguments. A kind is a group of standard cases that is asked
only on request, as by --covers. A form is one set of parameters for a quantity, such as r in place
of p, e and x.
"""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress

from ..engine import Case, Quantity
from ..engine.grid import Grid, Refusal, read_axis
from ..errors import InputError
from ..numbers import parameters
from ..numbers.numerals import shorten
from ..numbers.parameters import ExactValue
from ..quantities import catalogue
from .codes.adapter import Adapter
from .guides import cases
from .options import Options
from .tables.sheet import listed

#: Most cases that a grid puts to an adapter, which are all held in memory.
MAX_CASES = 200_000


class NoStandardCase(InputError):
    """The words are valid, and choose no standard case."""


def offered(adapter: Adapter, quantity: Quantity, covers: Collection[str]) -> list[Case]:
    """List the standard cases that a code's function takes, and those of the kinds in `covers`."""
    taken = []
    for group in cases.groups(quantity.name):
        if not group.is_asked(covers):
            continue
        for case in group.of(quantity.name):
            if adapter.needs_other_form(quantity, case.values):
                continue
            if group.kind in covers or adapter.takes_form(quantity, case.values):
                taken.append(case)
    # The standard cases of an orbit's modes may leave out s, which is then -2. A function that has
    # no default for s must be sent that value.
    if "s" in quantity.accepted and adapter.needs(quantity.name, "s"):
        taken = [case.changed(s=case.values.get("s", -2)) for case in taken]
    return list(dict.fromkeys(taken))


def _complaint(quantity: Quantity, names: Collection[str]) -> str:
    """Say why some parameters name no case of a quantity, or return "" if they do."""
    try:
        quantity.check_names(names)
    except InputError as error:
        return str(error)
    return ""


class Selection:
    """The choice that --quantity, --case and name=value words make among a code's cases."""

    def __init__(self, adapter: Adapter, options: Options) -> None:
        self.adapter = adapter
        self._words = parameters.assignments(options.parameters)
        #: The quantities that --quantity names.
        self.names = [catalogue.quantity(name).name for name in options.quantity]
        self.named_cases = [catalogue.parse_case(line) for line in options.case]
        for name in self.names:
            adapter.check_has(name)
        for case in self.named_cases:
            adapter.check_has(case.quantity.name)
        if self.named_cases and self._words:
            raise InputError(f"--case names a whole case, so {min(self._words)}= cannot go with it")
        wanted = self.names or adapter.functions
        #: The quantities to audit, in the catalogue's order.
        self.quantities = [
            quantity for name, quantity in catalogue.QUANTITIES.items() if name in wanted
        ]
        #: Whether the user chose nothing, so that every standard case is asked.
        self.is_whole = not (self.names or self.named_cases or self._words)
        #: Whether whole functions are audited, and not only some of their cases.
        self.is_by_function = not (self.named_cases or self._words)
        self.notes: list[str] = []
        self._axes: dict[Quantity, dict[str, set[ExactValue]]] = {}

    def holds(self, case: Case) -> bool:
        """Tell whether a case is within the choice, even if the code has no function for it."""
        if self.named_cases:
            return case in self.named_cases
        if self.names and case.quantity.name not in self.names:
            return False
        has_every_word = self._words.keys() <= case.values.keys()
        if not has_every_word:
            return False
        # One name may mean different things in two quantities, so a word's value may be invalid for
        # this quantity. The case is then outside the choice.
        with suppress(InputError):
            axes = self._axes_of(case.quantity)
            return all(case.values[name] in values for name, values in axes.items())
        return False

    def _axes_of(self, quantity: Quantity) -> dict[str, set[ExactValue]]:
        """Map each word's name to the values that it allows, read as that quantity's parameter."""
        if quantity not in self._axes:
            words = self._words.items()
            self._axes[quantity] = {key: set(read_axis(quantity, key, raw)) for key, raw in words}
        return self._axes[quantity]

    def _standard(self, quantities: Sequence[Quantity], covers: Collection[str]) -> list[Case]:
        """List the standard cases of some quantities that are within the choice."""
        chosen: list[Case] = []
        for quantity in quantities:
            chosen += filter(self.holds, offered(self.adapter, quantity, covers))
        return chosen

    def _own_words(self, quantity: Quantity) -> Mapping[str, str]:
        """Pick the words that a quantity can use."""
        return {name: self._words[name] for name in quantity.taken_from(self._words)}

    def _completed(self) -> list[Quantity]:
        """List the quantities for which the words give every parameter.

        Some quantities, such as a flux, accept s and do not require it. If the words have an s and
        --quantity is not given, those quantities are left out, provided that the words define or
        choose a case of a quantity that does require s.
        """
        complete = [
            quantity for quantity in self.quantities if not _complaint(quantity, self._words)
        ]
        if self.names or "s" not in self._words:
            return complete
        needing_s = [quantity for quantity in self.quantities if "s" in quantity.required]
        complete_with_s = [quantity for quantity in needing_s if quantity in complete]
        has_optional_s = complete != complete_with_s
        if has_optional_s and (complete_with_s or self._standard(needing_s, covers=())):
            return complete_with_s
        return complete

    def _without_long_sums(self, quantities: list[Quantity]) -> list[Quantity]:
        """Leave out the sums over a general orbit's modes, which can take minutes.

        A sum stays if the adapter asks for its kind of case, or if no other quantity is left.
        """
        if "x" not in self._words:  # the words give no general orbit, by p, e and x
            return quantities
        sums = []
        for quantity in quantities:
            is_sum_over_modes = bool(quantity.pace.step)
            if is_sum_over_modes and not self.adapter.covers_form(quantity, self._words):
                sums.append(quantity)
        if len(sums) in (0, len(quantities)):
            return quantities
        self.notes.append("The orbits' totals can take minutes; --covers orbit-totals adds them.")
        return [quantity for quantity in quantities if quantity not in sums]

    def _grid(self, quantities: Sequence[Quantity]) -> list[Case | Refusal]:
        """List the points that the words define for each quantity."""
        grids = [Grid([quantity], self._own_words(quantity)) for quantity in quantities]
        if sum(grid.combinations for grid in grids) > MAX_CASES:
            raise InputError(f"an audit of a code is limited to {MAX_CASES} cases")
        points: list[Case | Refusal] = []
        for grid in grids:
            points += grid.cases()
        if not any(isinstance(case, Case) for case in points):
            # Every point was refused. The first quantity's grid raises the reason.
            grids[0].check_not_empty()
        self.notes += grids[0].notes
        return points

    def _note_unmatched(self, chosen: Sequence[Case]) -> None:
        """Name each value of the words that no chosen case has."""
        for name, axis in self._axes_of(chosen[0].quantity).items():
            unmatched = axis - {case.values[name] for case in chosen}
            if unmatched:
                values = listed(sorted(str(parameters.spell(x)) for x in unmatched))
                self.notes.append(
                    f"No standard case has {name} = {values}. "
                    "Give every parameter to define new cases."
                )

    def _refuse_words(self) -> InputError:
        """Make the error that says why the words neither choose a standard case nor define one."""
        code = self.adapter.name
        for name in self._words:
            if not any(name in self._own_words(quantity) for quantity in self.quantities):
                return InputError(f"no quantity of {code} has a parameter {shorten(name)}")
        nearest = max(self.quantities, key=lambda quantity: len(self._own_words(quantity)))
        for name, raw in self._own_words(nearest).items():
            read_axis(nearest, name, raw)  # a bad value raises here, and is reported instead
        why = _complaint(nearest, self._words)
        return NoStandardCase(f"no standard case of {code} fits, and the words name no case: {why}")

    def cases(self) -> list[Case | Refusal]:
        """List the named cases; or the grid that the words define; or the standard ones on it."""
        if self.named_cases:
            return list(dict.fromkeys(self.named_cases))
        if not self._words:
            return list(self._standard(self.quantities, self.adapter.covers))
        complete = self._completed()
        askable = [
            quantity for quantity in complete if self.adapter.can_be_sent(quantity, self._words)
        ]
        # With --quantity, each named quantity takes only those words that it can use.
        if askable and self.names:
            askable = [
                quantity
                for quantity in self.quantities
                if not _complaint(quantity, self._own_words(quantity))
            ]
        if askable:
            if not self.names:
                askable = self._without_long_sums(askable)
            return self._grid(askable)
        chosen = self._standard(self.quantities, self.adapter.covers)
        # Words such as s=1/2 may fit only a kind that was not requested, so try every kind.
        if not chosen and not complete:
            chosen = self._standard(self.quantities, cases.kinds())
        if chosen:
            self._note_unmatched(chosen)
            return list(chosen)
        if not complete:
            raise self._refuse_words()
        return self._grid(complete)  # as a last resort, in a form that the code may not take
