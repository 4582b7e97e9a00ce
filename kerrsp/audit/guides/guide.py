"""What an audit needs to know of a quantity, apart from how to compute it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from flint import acb, arb

from ...engine.case import Case
from ...engine.labels import OVERTONE, leaves_branch_open
from ...engine.parameter import Values
from ...engine.quantity import Quantity
from ...quantities import catalogue
from .differences import Choice, Convention, Finding, Lookalike, Suspect, neighbours
from .physics import FIELD, MASS_HEADINGS, Assumption

#: The headings that a table may give to a parameter's column, besides its name.
PARAMETER_HEADINGS = {
    "l": ["ell"],
    "n": ["overtone"],
    "a": ["spin", "chi", "a/M", "J/M", "astar", "chi_f", "a_f", "final spin"],
    "c": ["aomega"],
    "u": ["costheta"],
    "omega": ["w", "Momega", "omegaM", "Mw", "wM", "freq", "frequency", "omega_lmn"],
    "r": ["radius", "r0"],
    "p": ["p0"],
    "e": ["e0", "ecc", "eccentricity"],
    "x": ["x0"],
    "slicing": ["gauge"],
    "time": ["t", "time/M"],
    "mu": list(MASS_HEADINGS),
    "solar_masses": ["solar masses", "Msun", "Msol"],
}
for mass in ("M", "mass", "M_f", "M_final", "final mass"):
    PARAMETER_HEADINGS["solar_masses"] += [f"{mass} solar masses", f"{mass}/Msun", f"{mass}/Msol"]
    for sun in ("sun", "sol", "odot"):
        # In a quotient, each word of M_sun counts as a divisor.
        PARAMETER_HEADINGS["solar_masses"] += [f"{mass} M {sun}", f"{mass}/M/{sun}"]
#: The units of the parameters and quantities that are not in those of the hole's mass.
UNITS = {
    "theta": "radians",
    "phi": "radians",
    "solar_masses": "solar masses",
    "frequency_hz": "Hz",
    "damping_time": "s",
}


class Headings(NamedTuple):
    """The headings that a table may give to a quantity's column."""

    #: Other names for the quantity. A name that is also a convention's declares that convention.
    names: Sequence[str] = ()
    #: Further names, by the convention that each declares.
    declaring: Mapping[str, Sequence[str]] = {}
    #: A quantity that gives the same number from other parameters, and so may share the names.
    twin: str | None = None
    #: Real functions of the value that a table may give in its place, by heading.
    forms: Mapping[str, Callable[[acb], arb]] = {}
    #: The usual headings of each entry of a vector, in a table that has only its parameters.
    entries: Mapping[str, Sequence[str]] = {}
    #: Whether the value is never real, so that a real column with a short heading is another thing.
    is_complex: bool = False
    #: The quantity that a column `omega` holds, in a table that names this one as its `quantity`.
    frequency: str = ""
    #: Whether the other values of its row are at this frequency.
    gives_omega: bool = False
    #: Names that state a unit, each with the factor by which its cells exceed the value.
    units: Mapping[str, Fraction] = {}
    #: Whether a table must name it, even if its parameters fit no other quantity.
    must_be_named: bool = False

    @property
    def every_name(self) -> list[str]:
        """List the headings that name the quantity in any table. Those in `entries` do not."""
        names = list(self.names)
        names += self.forms.keys()
        names += self.units.keys()
        for declaring in self.declaring.values():
            names += declaring
        return names


class Physics(NamedTuple):
    """The meaning, for a quantity, of a table's columns that are not its own parameters."""

    assumed: Sequence[Assumption] = FIELD
    #: widened(parameters, others) gives the parameters of a row whose other columns, such as e and
    #: x beside a circle's radius, differ from what is assumed; or None if the row names no case.
    widened: Callable[[Values, Values], Values | None] | None = None
    #: The end of the message that says what a row must give for `widened` to accept it.
    widening: str = ""
    #: Parameters that a table may add, each with the factor that it puts on the value.
    factors: Mapping[str, Callable[[Case, acb], acb]] = {}


class Mistakes(NamedTuple):
    """The ways to diagnose a wrong value of a quantity."""

    #: The cases to which a wrong value may belong, and a quick estimate with which to search them.
    lookalikes: Callable[[Case], Iterable[Lookalike]] = neighbours
    rough: Callable[[Any], acb] | None = None
    #: Diagnoses a wrong value that no lookalike matches well.
    identify: Callable[[Suspect], Finding | None] | None = None
    #: Whether `identify` also sees a value with many right digits, such as a truncated sum.
    identifies_short: bool = False
    #: What minus the conjugate of the value is, if it has a meaning.
    minus_conjugate: str = ""


class Alternatives(NamedTuple):
    """The right values that a code may give in place of ours."""

    #: The cases that a claim may mean, where codes differ in a choice that we do not make.
    ambiguity: Callable[[Values], Sequence[Choice]] | None = None
    #: equivalent(ours, theirs, printed) gives the value equivalent to ours that is nearest theirs.
    #: `printed` is theirs as a table shows it, which may reveal it to be a filler.
    equivalent: Callable[[acb, acb, acb], acb] | None = None
    #: For a quantity that is often tiny: the most that rounding may leave in place of an exact 0.
    noise: Callable[[Case], float] | None = None
    #: For a value that is a small part of some whole, as a mode's flux is of its orbit's.
    #: whole(case, tolerance, log_value) is log10 of the error for which a search blames no code.
    whole: Callable[[Case, float, float], float] | None = None


@dataclass(frozen=True)
class AuditGuide:
    """All that an audit needs to know of a quantity."""

    name: str
    #: Other codes' conventions. Each acts on the value that the conventions before it give.
    conventions: Sequence[Convention] = ()
    headings: Headings = Headings()
    physics: Physics = Physics()
    mistakes: Mistakes = Mistakes()
    alternatives: Alternatives = Alternatives()
    #: The quantity of which this one is the derivative. The two share a normalisation.
    derivative_of: str | None = None
    #: What a proof of its value leaves open, besides the labels l and n.
    unproved: str = ""

    @property
    def quantity(self) -> Quantity:
        """Look up the quantity that the guide is about."""
        return catalogue.quantity(self.name)

    def left_open(self, case: Case) -> list[str]:
        """List the claims that a proof of the case's value leaves unproved."""
        values = case.values
        gaps = []
        if case.names_a_mode:  # it gives a mode's labels in place of a numerical ω
            gaps.append(f"that the mode has the label n = {values['n']}")
        else:
            # Where c = aω is 0, the harmonic is spherical, and its l is certain.
            is_spherical = any(name in values and not values[name] for name in ("a", "c", "omega"))
            if "l" in values and not is_spherical:
                gaps.append(f"that A has the label l = {values['l']}")
            if "near" in values:  # a guess, which picks the root in place of a label
                gaps.append("that it is the nearest to its guess")
        if self.unproved:
            gaps.append(self.unproved)
        return gaps

    def choices(self, values: Values) -> Sequence[Choice]:
        """List the cases that another code may mean by these parameters.

        Mostly there is one, which has no description and changes no parameter.
        """
        is_n_an_overtone = self.quantity.accepted.get("n") is OVERTONE
        if is_n_an_overtone and leaves_branch_open(values):  # the n = 8 pair
            words = "no branch was named; it is compared with branch"
            return [Choice(f"{words} {branch}", {"branch": branch}) for branch in (0, 1)]
        if self.alternatives.ambiguity:
            choices = self.alternatives.ambiguity(values)
            if choices:
                return choices
        return [Choice("", {})]
