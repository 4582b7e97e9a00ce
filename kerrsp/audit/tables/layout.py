"""What the columns of a table mean together, and the claims that one row makes."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from ...engine import Values
from ...errors import InputError
from ...numbers import parameters
from ...numbers.numerals import NAN, Numeral, shorten
from ...quantities import catalogue
from ..guides.index import GUIDES, guide_of
from ..guides.physics import FIELD_MASS, HOLE_MASS, Assumption
from ..judge.claims import Claim, Terms
from ..judge.conventions import Dialect
from ..judge.requirement import ColumnStyle
from ..judge.rounding import InputStyle
from . import cells, headings, meanings, needs, roles
from .fields import MISSING, CellKinds, Field
from .headings import WORDS, Column
from .sheet import listed

#: The names of the parameters that are polynomials, for each quantity that has any.
POLYNOMIALS = [
    names
    for quantity in catalogue.QUANTITIES.values()
    if (names := {x.name for x in quantity.parameters if x.kind == "polynomial"})
]
#: Parameters that are kept as text.
TEXT = frozenset(WORDS).union(
    *POLYNOMIALS,
    (
        x.name
        for quantity in catalogue.QUANTITIES.values()
        for x in quantity.parameters
        if x.choices
    ),
)


class RowPlan(NamedTuple):
    """How one field of values is read, in all rows that have the same cells filled in."""

    quantity: str
    dialect: Dialect
    #: The names that the value takes: its parameters, and words such as `quantity` or `entry`.
    parameters: list[str]
    words: list[str]
    assumed: list[Assumption]


def _is_assumed(assumption: Assumption, text: str | None) -> bool:
    """Tell whether a cell is absent, or holds a value that the assumption allows."""
    number = cells.number(text) if text and cells.is_readable(text) else NAN
    return text is None or (number.finite and not number.im and number.re in assumption.values)


def _has_mass(given: Values) -> bool:
    """Tell whether a row gives the field a mass that is a number, and is not 0."""
    mass = given.get("mu", given.get("alpha", 0))
    if isinstance(mass, str):
        return cells.is_number(mass) and not _is_assumed(FIELD_MASS, mass)
    return bool(mass)


def _exact(name: str, raw: object) -> object:
    """Read a parameter so that two spellings of it compare equal."""
    if any(name in group for group in POLYNOMIALS):
        return parameters.polynomial(name, raw)
    return str(raw).lower() if name in TEXT else parameters.exact(name, raw)


def _usable(
    columns: Sequence[Column | None], names: Sequence[str], fixed: Values
) -> dict[int, Column]:
    """Map positions to the columns that may have a role. A capital M may become the mass."""
    named = ((k, x) for k, x in enumerate(columns) if x and (x.name or x.target))
    found = {k: x for k, x in named if x.name != "skip" and not x.is_left_out}
    # A lone f is a frequency, so all of a quantity's polynomials must be there.
    polynomials = {name for group in POLYNOMIALS if group <= {*names, *fixed} for name in group}
    found |= {k: Column(name, spelling=name) for k, name in enumerate(names) if name in polynomials}
    has_m = "m" in fixed or any(x.name == "m" and not x.capital for x in found.values())
    takes_no_m = not {"s", "l"} & {*fixed, *(x.name for x in found.values())}  # as in a total flux
    held = [x.target.quantities for x in found.values() if x.target and not x.name]
    takes_no_m |= any(all("m" not in catalogue.quantity(x).accepted for x in y) for y in held)
    if (has_m or takes_no_m) and not "".join(names).isupper():
        found |= {
            k: replace(x, name="mass") for k, x in found.items() if x.name == "m" and x.capital
        }
    return found


def _declared(columns: dict[int, Column], given: set[str]) -> list[str]:
    """List the conventions that the headings declare for every value.

    If 2M-omega is one, its factor of 2 is taken out of `columns`.
    """
    names = [
        c.name
        for guide in GUIDES.values()
        for c in guide.conventions
        if c.signature and set(c.signature.split()) <= given
    ]
    frequencies = {k: x for k, x in columns.items() if x.name == "omega"}
    if frequencies and all(x.horizon for x in frequencies.values()):
        names.append("omega-rplus")
    elif frequencies and all(abs(x.factor) == 2 and not x.pi for x in frequencies.values()):
        names.append("2M-omega")
        columns |= {k: replace(x, factor=x.factor / 2) for k, x in frequencies.items()}
    return list(dict.fromkeys(names))


def examples(words: Mapping[str, object]) -> tuple[str, str]:
    """Choose a parameter and a value for a hint about columns, to suit the command's words."""
    held = headings.read(str(words.get("quantity", "")))
    if held and held.target:
        is_waveform = "ringdown_waveform" in held.target.quantities
    else:
        is_waveform = "slicing" in words or {"j", "f"} <= {*words}
    return ("time", "psi") if is_waveform else ("a", "omega")


class Layout:
    """The columns of one table, with the parameters that the command line gives."""

    def __init__(
        self,
        columns: Sequence[Column | None],
        names: Sequence[str],
        fixed: Values,
        terms: Terms,
        kinds: CellKinds,
        renamed: Sequence[str],
    ) -> None:
        """Give each column a role. `names` are the file's headings; `renamed`, after --columns."""
        columns = meanings.settle(columns, renamed, fixed, kinds)
        #: What each heading says, before any role is given.
        self.columns, self.names, self.terms = columns, names, terms
        self._examples = examples(fixed)
        usable = _usable(columns, names, fixed)
        given = {*fixed, *(x.name for x in usable.values() if x.name)}
        dialect = terms.dialect.plus(*_declared({}, given))
        self.roles = roles.assign(usable, names, fixed, dialect, kinds)
        fields = *self.roles.inputs.values(), *self.roles.values
        used = {k: usable[k] for x in fields for k in x.columns}
        declared = _declared(used, given)
        self.dialect = replace(terms.dialect.plus(*declared), by_heading=tuple(declared))
        if "2M-omega" in declared:
            self.roles = roles.assign(usable | used, names, fixed, self.dialect, kinds)
        if any(x.name == "omega" and x.part == "im" and x.factor < 0 for x in used.values()):
            self.dialect = self.dialect.spending("positive-im")
        self._check()
        self._guards = self._find_guards(usable, renamed)
        #: Filled in as rows are read: by the value's position, and by what else the row has.
        self.plans: dict[tuple[object, ...], RowPlan] = {}
        #: Set once all rows are read: by the value's position and its quantity.
        self.styles: dict[tuple[int, str], ColumnStyle] = {}
        self.input_styles: dict[str, InputStyle] = {}
        #: Set by a convergence study: the columns that hold its settings, by position.
        self.settings: dict[int, str] = {}

    def _check(self) -> None:
        """Refuse a table with nothing to judge, and one that would lose a part of a value."""
        lacking = [why for x, why in self.roles.unjudged.items() if x.first.is_chosen]
        if lacking or not self.roles.values:
            lacking = lacking or sorted(self.roles.unjudged.values(), key=lambda x: x.count(","))
            why = f"{lacking[0]}; give a column, or name=value" if lacking else ""
            usual = self._examples[1]
            raise InputError(
                (why or f"no column holds a value to check, such as {usual}_re and {usual}_im")
                + self.hint()
            )
        for value in self.roles.values:
            if value.problem:
                raise InputError(value.problem)
            if len({x.horizon for x in value.columns.values()}) > 1:
                raise InputError(f"only one part of {value.title} has the factor r+")
            is_one_part = value.first.part and len(value.columns) == 1
            for name in self.unknown if is_one_part else ():
                if headings.has_arithmetic(name) and headings.mentions(name, value.first):
                    raise InputError(
                        f"the sign or factor in the heading {shorten(name)} is not understood; "
                        "name that column with --columns, with its factor as in 0.01*omega_im, "
                        "or call it skip"
                    )

    @property
    def unknown(self) -> list[str]:
        """List the headings that were not understood."""
        found = zip(self.names, self.columns, strict=True)
        return [name for name, column in found if column is None and name not in TEXT]

    def hint(self) -> str:
        """Say how to name the unknown columns, if any, as the end of an error message."""
        if not self.unknown:
            return ""
        example = ",".join(f"NAME={name}" for name in self.unknown[:6])
        parameter, value = self._examples
        units = any(map(headings.has_arithmetic, self.unknown))
        return (
            f". These headings were not understood: {listed(self.unknown)}. Say what they hold "
            f"with --columns {example!r}, "
            f"where NAME is such as {parameter}, {value}_re, value or skip"
        ) + (", with any factor that the column has, as in 100*Z" if units else "")

    def _find_guards(
        self, usable: Mapping[int, Column], renamed: Sequence[str]
    ) -> dict[Assumption, list[int]]:
        """Find the columns that hold each parameter that some quantity assumes.

        A capital counts only where the labels are capitals too: beside l and m, E is an energy.
        """
        assumed = {x for guide in GUIDES.values() for x in guide.physics.assumed}
        labels = (x for name, x in self.roles.inputs.items() if name in ("l", "m"))
        capitals = any(x.first.capital for x in labels)

        def holds(position: int, assumption: Assumption) -> bool:
            column = usable.get(position, self.columns[position])
            if column and column.name == assumption.name and not column.part:
                return capitals or not column.capital or assumption == HOLE_MASS
            return headings.is_among(renamed[position], assumption.headings)

        return {x: [k for k in range(len(renamed)) if holds(k, x)] for x in assumed}

    def used(self) -> list[Field]:
        """List the fields of values, and the fields of parameters that some row has needed."""
        names = {name for plan in self.plans.values() for name in (*plan.parameters, *plan.words)}
        return [*(x for name, x in self.roles.inputs.items() if name in names), *self.roles.values]

    def guards_of(self, plan: RowPlan) -> Iterator[tuple[Assumption, int]]:
        """Yield each assumption of a plan's quantity, with each column that must satisfy it."""
        return ((x, position) for x in plan.assumed for position in self._guards[x])

    def _plan(self, value: Field, given: Values, is_massive: bool) -> RowPlan:
        target, words = needs.resolved(value.target, given)
        by_heading = (*self.dialect.by_heading, *target.conventions)
        dialect, view = self.dialect.plus(*by_heading), value.view(target)
        dialect = replace(dialect, view=view, by_heading=by_heading, entry=target.entry)
        if target.form not in (None, "solution"):  # a factor in the heading of ω is not that of τ
            dialect = dialect.minus(*{"2M-omega", "omega-rplus"} - {*self.terms.dialect.names})
        found = needs.of_target(target, dialect, given.keys() - self.roles.assumed_only, is_massive)
        if empty := [name for name in found.missing if name in self.roles.inputs]:
            raise InputError(f"the cell of {empty[0]} is empty")
        if found.missing:
            raise InputError(f"{found.complaint}; give a column, or name=value{self.hint()}")
        for field in (self.roles.inputs[x] for x in found.taken if x in self.roles.inputs):
            if field.problem or field.first.part == "im":
                raise InputError(field.problem or f"{field.title} needs both _re and _im")
            if any(x.pi or x.absolute for x in field.columns.values()):
                raise InputError(
                    f"the heading of the parameter {field.title} has a factor π, or bars, "
                    "which only a value may have; tabulate the parameter itself"
                )
        assumed = [*guide_of(found.quantity).physics.assumed]
        words += [x for x in found.taken if x in WORDS]
        own = [x for x in found.taken if x not in WORDS]
        return RowPlan(found.quantity, dialect, own, words, assumed)

    def parameter(self, name: str, row: Sequence[str], fixed: Values) -> object:
        """Read a row's parameter. If a column and the command both give it, they must agree."""
        field, cell = self.roles.inputs.get(name), None
        if field and field.text(row):
            cell = field.text(row) if name in TEXT else field.read(row, is_value=False)
        if name not in fixed:
            return cell
        if field and cell is not None and _exact(name, cell) != _exact(name, fixed[name]):
            raise InputError(
                f"{name} is both a column and given on the command line, and here the column "
                f"holds {shorten(field.text(row))}. To choose rows, use --where"
            )
        return fixed[name]

    def _beside(self, plan: RowPlan, row: Sequence[str], fixed: Values) -> dict[Assumption, str]:
        """Collect the text that a row or the command gives for each assumed parameter."""
        given = [(x, str(parameters.spell(fixed[x.name]))) for x in plan.assumed if x.name in fixed]
        found: dict[Assumption, str] = {}
        for assumption, text in [*given, *((x, row[k]) for x, k in self.guards_of(plan))]:
            if not MISSING.fullmatch(text) and _is_assumed(assumption, found.get(assumption)):
                found[assumption] = text
        return found

    def _own_cell(self, name: str, text: str, row: Sequence[str], fixed: Values) -> object:
        """Read an assumed parameter's cell as a number, allowing for any factor in its heading."""
        field = self.roles.inputs.get(name)
        if name in fixed or (field and field.text(row) == text):
            return self.parameter(name, row, fixed)
        return text if cells.RATIO.fullmatch(text) else cells.number(text)

    def _widened(
        self, plan: RowPlan, values: Values, row: Sequence[str], fixed: Values
    ) -> tuple[Values, dict[str, str]]:
        """Add any parameters that break an assumption to a row's, or list them as unsupported."""
        beside, guide = self._beside(plan, row, fixed), guide_of(plan.quantity)
        differing = {x.name: text for x, text in beside.items() if not _is_assumed(x, text)}
        widened, accepted = guide.physics.widened, guide.quantity.accepted
        if differing and widened and differing.keys() <= accepted.keys():
            others = {
                x.name: self._own_cell(x.name, text, row, fixed)
                for x, text in beside.items()
                if x.name in accepted and cells.is_number(text)
            }
            if differing.keys() <= others.keys() and (wider := widened(values, others)):
                return wider, {}
        return values, {name: "_".join(text.split())[:40] for name, text in differing.items()}

    def claims(self, row: Sequence[str], fixed: Values) -> Iterator[Claim]:
        """Yield a row's claims, one for each field of values."""
        if len(row) != len(self.names):
            count = len(self.names)
            due = f"the columns are {count}: {listed(self.names)}"
            due = due if any(self.names) else f"the first row has {count}; give each row as many"
            raise InputError(f"{len(row)} cells, where {due}")
        given = {name: x.text(row) for name, x in self.roles.inputs.items()}
        given = {name: text for name, text in given.items() if text} | dict(fixed)
        is_massive, read = _has_mass(given), dict[str, object]()
        shape = (*given, given.get("quantity"), given.get("solution"), is_massive)
        for index, field in enumerate(self.roles.values):
            if (index, shape) not in self.plans:
                self.plans[index, shape] = self._plan(field, given, is_massive)
            plan, value = self.plans[index, shape], field.read(row, is_value=True)
            for name in (*plan.parameters, *plan.words):
                if name not in read:
                    read[name] = self.parameter(name, row, fixed)
            dialect = plan.dialect
            if "entry" in plan.words:
                indices = (str(read[x]) for x in ("entry", "subentry") if x in plan.words)
                dialect = replace(dialect, entry=" ".join(indices))
            own = {name: read[name] for name in plan.parameters}
            values, unsupported = self._widened(plan, own, row, fixed)
            yield Claim(
                plan.quantity,
                values,
                dialect,
                self.terms.require,
                self.terms.absolute,
                self.styles.get((index, plan.quantity), ColumnStyle()),
                value if isinstance(value, Numeral) else NAN,
                cells={name: x for name, x in values.items() if isinstance(x, Numeral)},
                input_styles=self.input_styles,
                is_empty=value is None,
                unsupported=unsupported,
            )
