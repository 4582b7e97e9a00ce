"""A claim: a value that a code or a table gives, and the case of ours that it answers."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property

from flint import acb

from ..engine import Choice, Values
from ..engine.case import Case
from ..errors import KerrspError
from ..numbers import parameters
from ..numbers.exact import Exact
from ..numbers.numerals import NAN, Numeral, Numerals, log_scale, most_figures
from ..numbers.printing import ball
from ..quantities import catalogue
from ..report.rows import Row, Verdict, row
from . import views
from .conventions import Dialect
from .references import SPARE, Source, reference
from .requirement import ColumnStyle
from .rounding import InputStyle, Shift, shifts

#: A value with fewer figures looks exact, like 0.5, and is measured to past a double's.
FEW_FIGURES = 8
#: The reference is asked for up to this many digits more than are measured.
SPARE_DIGITS = 24


@dataclass(frozen=True)
class Terms:
    """What an audit demands, and the words of a command that repeats it."""

    dialect: Dialect
    require: float | None
    command: tuple[str, ...]
    #: An error up to this passes, whatever the digits.
    absolute: Fraction | None = None


def usable(value: Numerals | None) -> bool:
    """Whether a value can fix a normalisation."""
    return isinstance(value, Numeral) and value.finite and bool(value.re or value.im)


def _shown(value: object) -> object:
    return parameters.spell(value) if isinstance(value, Exact) else value


@dataclass(frozen=True)
class Claim:
    """A value that a code or table gives, with its parameters, in the code's own conventions."""

    quantity: str
    parameters: Values
    dialect: Dialect
    #: The digits demanded. Without it, those that the value prints in the `style` of its column.
    require: float | None = None
    absolute: Fraction | None = None
    style: ColumnStyle = ColumnStyle()
    value: Numerals = NAN
    #: The parameters as the code received them, where that rounded them.
    received: Values = field(default_factory=dict)
    #: The parameters that are cells of a table, and so may have been rounded for print.
    cells: Mapping[str, Numeral] = field(default_factory=dict)
    #: How the columns of those cells are printed.
    input_styles: Mapping[str, InputStyle] = field(default_factory=dict)
    #: Another value of the same solution, which fixes a free normalisation.
    anchor: Claim | None = None
    #: The most digits to measure, if that is not left to the value's length.
    measured_to: int | None = None
    #: Whether a table left its cell empty.
    is_empty: bool = False
    #: What a table's row holds that our quantity assumes otherwise, such as k=1.
    unsupported: tuple[str, ...] = ()
    #: Whether it is of a fit, which is held to `absolute` alone.
    is_fit: bool = False

    @cached_property
    def cap(self) -> int:
        """Digits are measured to just past those given."""
        figures, least = most_figures(self.value), math.ceil(self.require or 0)
        if self.is_fit and self.absolute:
            size = max(0, log_scale(self.value))
            least = max(least, math.ceil(size - math.log10(self.absolute)) + 1)
        figures = 16 if figures < FEW_FIGURES else figures
        return self.measured_to or min(
            max(figures, least) + 1, parameters.MAX_DIGITS - SPARE_DIGITS
        )

    @property
    def is_free(self) -> bool:
        """Whether it may have any normalisation."""
        return any(c.name == "free-normalisation" for c in self.dialect.acting_on(self.quantity))

    @property
    def shifts(self) -> list[Shift]:
        """The amounts by which printing may have moved its inputs."""
        return shifts(self.cells, self.input_styles)

    def under(self, *conventions: str) -> Claim:
        """The same claim, read with more conventions."""
        return replace(self, dialect=self.dialect.plus(*conventions))

    def moved(self, changes: Values) -> Claim:
        """The same claim, at other parameters."""
        return replace(self, parameters={**self.parameters, **changes})

    @cached_property
    def factors(self) -> Values:
        """Those of its parameters that only put a factor on the value, as φ does on a harmonic."""
        names = catalogue.guide(self.quantity).physics.factors
        return {key: parameters.exact(key, x) for key, x in self.parameters.items() if key in names}

    @cached_property
    def reading(self) -> Dialect:
        """Its dialect, with those factors."""
        factors = tuple(self.factors.items())
        return replace(self.dialect, factors=factors) if factors else self.dialect

    @cached_property
    def _ours(self) -> Values:
        """Its parameters in our conventions and terms."""
        own = {key: x for key, x in self.parameters.items() if key not in self.factors}
        values = self.dialect.ours(self.quantity, own)
        return catalogue.quantity(self.quantity).substituted(values)

    @cached_property
    def choices(self) -> Sequence[Choice]:
        """The cases that it may mean; mostly one."""
        return catalogue.guide(self.quantity).choices(self._ours)

    @cached_property
    def _first_case(self) -> Case:
        return catalogue.case_of(self.quantity, {**self._ours, **self.choices[0].changes})

    def case(self, choice: int = 0) -> Case:
        """Our case for one of its choices."""
        if choice == 0 or choice >= len(self.choices):
            return self._first_case
        return catalogue.case_of(self.quantity, {**self._ours, **self.choices[choice].changes})

    def expected(self, choice: int = 0, source: Source = reference, digits: int = 0) -> Numerals:
        """The value that it should have given."""
        return self.reading.expected(
            self.case(choice), digits or self.cap + SPARE, source, self.value
        )

    def ratio(self, source: Source = reference, digits: int = 0) -> acb:
        """The scale at which a single number would be right, at the working precision."""
        expected = self.expected(0, source, digits)
        assert isinstance(self.value, Numeral) and isinstance(expected, Numeral)
        return ball(self.value) / ball(expected) * self.dialect.scale.ball()

    def _name(self) -> str:
        """Our case, with what the claim left open shown as it was given."""
        shown: dict[str, object] = dict(self.case().parameters)
        for key in self.choices[0].changes:
            del shown[key]
            if key in self._ours:
                shown[key] = _shown(parameters.exact(key, self._ours[key]))
        shown |= {key: _shown(x) for key, x in self.factors.items()}
        return " ".join([self.quantity, *(f"{key}={value}" for key, value in shown.items())])

    def row(self, verdict: Verdict, ok: bool | None, message: str = "") -> Row:
        """Its row in a report, without digits."""
        try:
            name, regime = self._name(), self.case().regime
        except KerrspError:
            shown = (f"{key}={_shown(value)}" for key, value in self.parameters.items())
            name, regime = " ".join([self.quantity, *shown]), "outside the domain"
        name = " ".join([name, *self.unsupported])
        label = views.label(self.dialect.view)
        if self.dialect.entry:
            name += f" entry={','.join(self.dialect.entry.split())}"
        return row(name + label, self.quantity + label, regime, verdict, ok, message)
