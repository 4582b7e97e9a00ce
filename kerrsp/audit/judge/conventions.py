"""The value that a code with other conventions should give. Each quantity says how they act."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial

from flint import acb

from ...engine import Values
from ...engine.case import Case
from ...errors import InputError, SingularError
from ...numbers import parameters
from ...numbers.exact import Exact
from ...numbers.numerals import Numeral, Numerals, entries, shorten
from ...numbers.precision import bits, mapped, working
from ...numbers.printing import ball
from ...quantities import catalogue
from ..guides.differences import Convention, Lookup
from ..guides.index import CONVENTIONS, OFFERED, guide_of
from . import views
from .references import Source, reference

#: One part of a value may be far smaller than its modulus, so it gets this many more digits.
PART_DIGITS = 14


def check(names: Iterable[str]) -> tuple[str, ...]:
    """Read convention names in any letter case. Drop repeats, and refuse an unknown name."""
    spelling = {name.lower(): name for name in CONVENTIONS}
    checked = []
    for item in names:
        for part in item.split(","):
            name = part.strip()
            if name.lower() not in spelling:
                hint = parameters.suggest(name, OFFERED)
                raise InputError(f"there is no convention {shorten(name)}; {hint}")
            checked.append(spelling[name.lower()])
    return tuple(dict.fromkeys(checked))


def check_acting(names: Iterable[str], quantities: Collection[str]) -> None:
    """Refuse a convention that acts on none of the quantities that are audited."""
    acting: set[str] = set()
    for quantity in quantities:
        acting.update(convention.name for convention in guide_of(quantity).conventions)
    for name in names:
        if name not in acting:
            audited = " or ".join(quantities)
            raise InputError(f"the convention {name} does not act on {audited}; leave it out")


def _one_entry(source: Source, entry: str, case: Case, digits: int) -> Numeral:
    """Get from a source the one entry of a vector or matrix that a label or indices name."""
    by_name = dict(entries(source(case, digits), case.quantity.labels))
    names = [name for name in by_name if name]  # a single number has only the name ""
    # An entry that has a label may also be named by its index.
    if case.quantity.labels and entry.isdecimal() and int(entry) < len(names):
        entry = names[int(entry)]
    name = " ".join(entry.split())
    if name not in names:
        raise InputError(f"{case.quantity.name} has no entry {shorten(entry)}")
    # Only an orbit's constants and frequencies have headings for their entries. They are real,
    # except for a frequency of an unstable circle.
    is_of_an_orbit = bool(guide_of(case.quantity.name).headings.entries)
    if by_name[name].im and is_of_an_orbit:
        raise SingularError(f"{name} is imaginary, since this circle is unstable")
    return by_name[name]


@dataclass(frozen=True)
class Dialect:
    """How a code's values differ from ours: conventions, a constant scale, and the part printed."""

    names: tuple[str, ...] = ()
    scale: Exact = Exact(Fraction(1))
    view: views.View = ()
    #: The one entry of a vector or matrix that is given: its label, or its indices.
    entry: str = ""
    #: The values of parameters such as φ, each of which multiplies the value by some factor.
    factors: tuple[tuple[str, Exact], ...] = ()
    #: The conventions that a table's headings declared.
    by_heading: tuple[str, ...] = ()
    #: The conventions that one row switched on, as a 1 in a column `mirror` does.
    by_row: tuple[str, ...] = ()
    #: Conventions that a heading's own arithmetic applies, as -Im(omega) does positive-im.
    spent: tuple[str, ...] = ()

    def plus(self, *names: str) -> Dialect:
        """Copy the dialect with these conventions added, except any that are `spent`."""
        added = (name for name in names if name not in self.spent)
        return replace(self, names=tuple(dict.fromkeys((*self.names, *added))))

    def spending(self, name: str) -> Dialect:
        """Make a copy in which a convention has no effect, since a heading has applied it."""
        return replace(self.minus(name), spent=(*self.spent, name))

    def minus(self, *names: str) -> Dialect:
        """Copy the dialect without these conventions."""
        return replace(self, names=tuple(name for name in self.names if name not in names))

    def acting_on(self, quantity: str) -> list[Convention]:
        """List the declared conventions that act on a quantity."""
        return [
            convention
            for convention in guide_of(quantity).conventions
            if convention.name in self.names
        ]

    @property
    def frees_scale(self) -> bool:
        """Tell whether a declared convention lets each solution have any normalisation."""
        return any(CONVENTIONS[name].frees_scale for name in self.names)

    def signature(self, quantity: str) -> list[str]:
        """List the parameters that a code with these conventions needs, in order."""
        for convention in self.acting_on(quantity):
            if convention.signature:
                return convention.signature.split()
        return catalogue.quantity(quantity).required

    def theirs(self, case: Case) -> Values:
        """Convert our case to the code's parameters."""
        values: Values = case.values
        for convention in self.acting_on(case.quantity.name):
            values = convention.theirs(values)
        return values

    def ours(self, quantity: str, values: Values) -> Values:
        """Convert the code's parameters to ours."""
        for convention in reversed(self.acting_on(quantity)):
            values = convention.ours(values)
        return values

    def tested(self, case: Case) -> Case:
        """Give the case whose value the code is really asked for, such as the mode at -m."""
        for convention in reversed(self.acting_on(case.quantity.name)):
            if convention.tested:
                case = convention.tested(case)
        return case

    def keeps_values(self, quantity: str) -> bool:
        """Tell whether the dialect leaves values unchanged, though it may change parameters."""
        effects = any(convention.value for convention in self.acting_on(quantity))
        is_unscaled = self.scale == Dialect.scale  # the default, which is 1
        return is_unscaled and not (effects or self.view or self.factors)

    def expected(
        self, case: Case, digits: int, source: Source = reference, near: Numerals | None = None
    ) -> Numerals:
        """Compute what a right code gives for our case, in this dialect.

        The conventions act first, then the factors, the scale and the view. Where several values
        are equivalent, as for ν, pick the one that is nearest `near`, the value that the code gave.
        """
        name = case.quantity.name
        guide = guide_of(name)
        if self.entry:
            source = partial(_one_entry, source, self.entry)
        if self.keeps_values(name) and not guide.alternatives.equivalent:
            return source(case, digits)

        lookup = self._lookup(name, digits, source)
        with working(bits(digits + 20)):
            value = lookup(case)
            for key, parameter in self.factors:
                value *= guide.physics.factors[key](case, parameter.ball())
            scale = self.scale.ball()
            if guide.alternatives.equivalent and isinstance(near, Numeral) and near.finite:
                # Undo the view and the scale, to compare the code's value with ours.
                printed = ball(near)
                theirs = views.meant(self.view, printed, (scale * value).imag) / scale
                value = guide.alternatives.equivalent(value, theirs, printed)
            value = mapped(lambda entry: scale * entry, value)
            if self.view:
                value = views.seen(self.view, value, guide.headings.forms)
            # A costly quantity is computed with no spare digits. Keep one more figure of it, so
            # that this last rounding does not add to its error.
            if not case.quantity.pace.spare:
                digits += 1
            return case.quantity.error_measure.rounded(value, digits, case.record, scale)

    def _lookup(self, quantity: str, digits: int, source: Source) -> Lookup:
        """Build the function that gives a case's value, with each convention applied in turn."""

        def ours(case: Case) -> acb:
            """Compute our own value as balls, with spare digits as far as they are cheap.

            A view needs more of them, since the part that it prints may be far below the modulus.
            """
            spare = min(PART_DIGITS if self.view else 2, case.quantity.pace.cheap)
            return mapped(ball, source(case, digits + spare))

        lookup: Lookup = ours
        for convention in self.acting_on(quantity):
            if convention.value:
                lookup = partial(convention.value, lookup=lookup)
        return lookup
