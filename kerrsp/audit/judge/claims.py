"""A claim: a value that a code or a table gives, and the case of ours that it answers."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property

from flint import acb

from ...engine import Quantity, Values
from ...engine.case import Case
from ...errors import KerrspError
from ...numbers import parameters
from ...numbers.exact import Exact
from ...numbers.numerals import NAN, Numeral, Numerals, log_scale, most_figures
from ...numbers.printing import ball
from ...quantities import catalogue
from ...report.rows import Row, Subject, Verdict
from ..guides.differences import Choice
from ..guides.index import guide_of
from . import views
from .conventions import Dialect
from .references import Source, reference
from .requirement import ColumnStyle

#: A value with fewer figures looks exact, like 0.5, and is measured as if it had a double's 16.
FEW_FIGURES = 8
#: A claim's `cap` stays this far below MAX_DIGITS, to leave room for every kind of spare digit.
SPARE_DIGITS = 24
#: A claim asks the reference for this many digits more than its `cap`.
SPARE = 2


@dataclass(frozen=True)
class Terms:
    """What an audit demands, and the words of a command that repeats it."""

    dialect: Dialect
    require: float | None
    command: tuple[str, ...]
    #: An error up to this passes, whatever the digits.
    absolute: Fraction | None = None
    #: What the user says of inputs that look rounded: "exact", "rounded", or nothing.
    inputs: str | None = None


def usable(value: Numerals | None) -> bool:
    """Tell whether a value is one finite, nonzero number, and so can fix a normalisation."""
    return isinstance(value, Numeral) and value.finite and bool(value.re or value.im)


def _shown(value: object) -> object:
    """Spell an exact number as a row shows it, and leave any other value as it is."""
    return parameters.spell(value) if isinstance(value, Exact) else value


@dataclass(frozen=True)
class Claim:
    """A value that a code or table gives, with its parameters, in the code's own conventions."""

    quantity: str
    parameters: Values
    dialect: Dialect
    #: The digits demanded. If None, the value is held to what it prints, in its column's `style`.
    require: float | None = None
    absolute: Fraction | None = None
    style: ColumnStyle = ColumnStyle()
    value: Numerals = NAN
    #: The parameters that were rounded on their way to the code, as the code received them.
    received: Values = field(default_factory=dict)
    #: The parameters that were printed as decimals, and those of them that may have been rounded.
    cells: Mapping[str, Numeral] = field(default_factory=dict)
    rounded: Mapping[str, Numeral] = field(default_factory=dict)
    #: What the user says of those in `rounded`: "exact", "rounded", or nothing.
    inputs: str | None = None
    #: Which of a table's columns of this value holds it, from 1.
    copy: int = 1
    #: Another value of the same solution, which fixes a free normalisation.
    anchor: Claim | None = None
    #: The most digits to measure, if that is not left to the value's length.
    measured_to: int | None = None
    #: The digits of the reference, if they are not those of `cap` and some to spare.
    reference_digits: int = 0
    #: Whether a table left its cell empty.
    is_empty: bool = False
    #: The cells of a table's row that break an assumption of our quantity, such as k = 1.
    unsupported: Mapping[str, str] = field(default_factory=dict)
    #: Whether the value comes from a fit, which is held to `absolute` alone.
    is_fit: bool = False

    @cached_property
    def cap(self) -> int:
        """Return the most digits to measure: just past the digits given or required."""
        if self.measured_to:
            return self.measured_to
        figures = most_figures(self.value)
        if figures < FEW_FIGURES:  # it looks exact, like 0.5, so measure it as a double
            figures = 16
        demanded = max(math.ceil(self.require or 0), self.recipe.error_measure.least_measured)
        if self.is_fit and self.absolute:  # measure a digit past the error that the fit claims
            log_size = max(0, log_scale(self.value))
            demanded = max(demanded, math.ceil(log_size - math.log10(self.absolute)) + 1)
        return min(max(figures, demanded) + 1, parameters.MAX_DIGITS - SPARE_DIGITS)

    @property
    def recipe(self) -> Quantity:
        """Look up the quantity that `quantity` names."""
        return catalogue.quantity(self.quantity)

    @property
    def is_free(self) -> bool:
        """Tell whether the value may have any normalisation."""
        return any(convention.frees_scale for convention in self.dialect.acting_on(self.quantity))

    @property
    def why_unsupported(self) -> str:
        """Say which cells of its row keep the claim from being judged."""
        words = " ".join(f"{name}={text}" for name, text in self.unsupported.items())
        why = f"kerrsp has no {self.quantity} for {words}"
        own_parameters = self.unsupported.keys() & self.recipe.accepted.keys()
        # The quantity may take such parameters in other combinations, or take another spin weight.
        # Its guide's `widening`, if it has one, says which.
        if own_parameters or "s" in self.unsupported:
            why += guide_of(self.quantity).physics.widening
        return why

    def under(self, *conventions: str) -> Claim:
        """Copy the claim, with more conventions declared."""
        return replace(self, dialect=self.dialect.plus(*conventions))

    def moved(self, changes: Values) -> Claim:
        """Copy the claim, with some parameters changed."""
        return replace(self, parameters={**self.parameters, **changes})

    @cached_property
    def factors(self) -> Values:
        """Return the parameters that only put a factor on the value, as φ does on a harmonic."""
        names = guide_of(self.quantity).physics.factors
        factors = {}
        for name, raw in self.parameters.items():
            if name in names:
                factors[name] = parameters.exact(name, raw)
        return factors

    @cached_property
    def reading(self) -> Dialect:
        """Return the claim's dialect, with its `factors` included."""
        factors = tuple(self.factors.items())
        return replace(self.dialect, factors=factors) if factors else self.dialect

    @cached_property
    def _ours(self) -> Values:
        """Convert the claim's parameters, less its `factors`, to our conventions and names."""
        own = {key: raw for key, raw in self.parameters.items() if key not in self.factors}
        values = self.dialect.ours(self.quantity, own)
        return self.recipe.substituted(values)  # as c = aω is put in place of a and ω

    @cached_property
    def choices(self) -> Sequence[Choice]:
        """List the cases that the claim may mean, as the two branches of a mode. Mostly one."""
        return guide_of(self.quantity).choices(self._ours)

    @cached_property
    def _first_case(self) -> Case:
        """Build our case for the first of `choices`."""
        return catalogue.case_of(self.quantity, {**self._ours, **self.choices[0].changes})

    def case(self, choice: int = 0) -> Case:
        """Return our case for the entry of `choices` at this index; past the end, the first."""
        if choice == 0 or choice >= len(self.choices):
            return self._first_case
        return catalogue.case_of(self.quantity, {**self._ours, **self.choices[choice].changes})

    def expected(self, choice: int = 0, source: Source = reference, digits: int = 0) -> Numerals:
        """Compute the value that the code or table should have given, in its own conventions.

        `choice` is an index into `choices`. With no `digits`, the claim's own are used.
        """
        if not digits:
            digits = self.reference_digits or self.cap + SPARE
        return self.reading.expected(self.case(choice), digits, source, self.value)

    def ratio(self, source: Source = reference, digits: int = 0) -> acb:
        """Compute the `dialect.scale` at which a single number would be right.

        That is value / expected, times the scale that `expected` already includes. The caller sets
        the working precision.
        """
        digits = min(self.recipe.most_digits, digits or self.cap + SPARE)
        expected = self.expected(choice=0, source=source, digits=digits)
        assert isinstance(self.value, Numeral) and isinstance(expected, Numeral)
        return ball(self.value) / ball(expected) * self.dialect.scale.ball()

    def _spelt(self) -> dict[str, object]:
        """Spell the parameters of our case, and any `factors`, as a report shows them.

        A parameter that differs among `choices` is shown as the claim gave it, or else left out.
        """
        shown: dict[str, object] = dict(self.case().parameters)
        for key in self.choices[0].changes:
            del shown[key]
            if key in self._ours:
                shown[key] = _shown(parameters.exact(key, self._ours[key]))
        return shown | {key: _shown(x) for key, x in self.factors.items()}

    def row(self, verdict: Verdict, ok: bool | None, message: str = "") -> Row:
        """Make the claim's row for a report, with no digits yet."""
        try:
            shown = self._spelt()
            regime = self.dialect.tested(self.case()).regime
        except KerrspError:  # the parameters name no case of ours, so show them as they were given
            shown = {key: _shown(value) for key, value in self.parameters.items()}
            regime = "outside the domain"
        shown |= self.unsupported
        if self.dialect.entry:
            shown["entry"] = ",".join(self.dialect.entry.split())
        # A convention that the table's row switched on is shown as a parameter, as in mirror=1.
        shown |= dict.fromkeys(self.dialect.by_row, 1)
        variant = views.label(self.dialect.view)
        if self.copy > 1:  # the table has several columns of this value
            variant = f"{variant} no. {self.copy}".strip()
        subject = Subject(self.quantity, shown, variant)
        return subject.row(regime, verdict, ok, message)
