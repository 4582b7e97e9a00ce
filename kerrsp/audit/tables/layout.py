"""What the columns of a table mean together, and the claims that one row makes.

A field is the one or two columns of a parameter or value. `fixed` holds the parameters that come
from outside the columns: the command, a name or a title. An assumption is a value that a quantity
takes for granted, such as a charge of 0, and a guard is a column that must meet one.
"""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from ...engine import Values
from ...errors import InputError
from ...numbers import parameters
from ...numbers.numerals import NAN, Numeral, shorten
from ...numbers.profiles import IN_FILE
from ...quantities import catalogue
from ..guides.index import GUIDES, guide_of
from ..guides.physics import FIELD_MASS, HOLE_MASS, Assumption
from ..judge import views
from ..judge.claims import Claim, Terms
from ..judge.conventions import Dialect
from ..judge.requirement import ColumnStyle
from . import cells, headings, meanings, needs, roles
from .fields import MISSING, CellKinds, Field
from .headings import POLYNOMIALS, TEXT, WORDS, Column
from .sheet import listed

#: The most unknown headings that the example in a hint renames.
HINTED = 6
#: The most characters of a cell that a row's id shows.
SHOWN_OF_CELL = 40


class RowPlan(NamedTuple):
    """How one field of values is read, in all rows that have the same cells filled in."""

    quantity: str
    dialect: Dialect
    #: The names that the value takes: its parameters, and words such as `quantity` or `entry`.
    parameters: list[str]
    words: list[str]
    assumed: list[Assumption]


def _meets(assumption: Assumption, text: str | None) -> bool:
    """Tell whether a cell is absent, or holds a value that the assumption allows."""
    if text is None:
        return True
    if not cells.is_readable(text):
        return False
    number = cells.number(text)
    return number.finite and not number.im and number.re in assumption.values


def _has_mass(given: Values) -> bool:
    """Tell whether a row gives the field a mass, as mu or alpha, that is a number other than 0."""
    mass = given.get("mu", given.get("alpha", 0))
    if isinstance(mass, str):
        return cells.is_number(mass) and not _meets(FIELD_MASS, mass)
    return bool(mass)


def _exact(name: str, raw: object) -> object:
    """Read a parameter so that two spellings of it compare equal."""
    if name in POLYNOMIALS:
        return parameters.initial_data(name, raw)
    if name in TEXT:
        return str(raw).lower()
    return parameters.exact(name, raw)


def _needs_m(columns: Collection[Column], fixed: Values) -> bool:
    """Tell whether a column headed M must be the mode's m, and not the hole's mass.

    It must if nothing else gives m, the table has s or l, and every value can take an m.
    """
    if "m" in fixed or any(x.name == "m" and not x.capital for x in columns):
        return False
    given = {x.name for x in columns} | set(fixed)
    if "s" not in given and "l" not in given:  # no mode is named, as for a total flux
        return False
    for column in columns:
        if column.target and not column.name:
            if not any("m" in catalogue.quantity(x).accepted for x in column.target.quantities):
                return False
    return True


def _usable(
    columns: Sequence[Column | None], names: Sequence[str], fixed: Values
) -> dict[int, Column]:
    """Map positions to the columns that may have a role.

    A capital M becomes the hole's mass, unless all the headings `names` are in capitals, or the
    values need it as m.
    """
    usable = {}
    for position, column in enumerate(columns):
        if column and (column.name or column.target):
            if column.name != "skip" and not column.is_left_out:
                usable[position] = column
    is_all_capitals = "".join(names).isupper()
    if not is_all_capitals and not _needs_m(usable.values(), fixed):
        for position, column in usable.items():
            if column.name == "m" and column.capital:
                usable[position] = replace(column, name="mass")
    return usable


def examples(words: Mapping[str, object]) -> tuple[str, str]:
    """Choose the headings of a parameter and a value, for the example in an error's hint.

    They are time and psi if the command's words name the quantity ringdown_waveform. They are also
    if the words name no quantity, but give a ringdown's slicing, or both its j and its f.
    """
    named = headings.read(str(words.get("quantity", "")))
    if named and named.target:
        is_waveform = "ringdown_waveform" in named.target.quantities
    else:
        is_waveform = "slicing" in words or ("j" in words and "f" in words)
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
        #: What each heading says, before any role is given.
        self.columns = meanings.settle(columns, renamed, fixed, kinds)
        self.names = names
        self.terms = terms
        self._examples = examples(fixed)
        usable = _usable(self.columns, names, fixed)
        in_headings = {column.name for column in usable.values() if column.name}
        # Some conventions, such as Maple's for a Heun function, show in their parameters' names.
        declared = meanings.by_signature(in_headings | set(fixed))
        dialect = terms.dialect.plus(*declared)
        self.roles = roles.assign(usable, names, fixed, dialect, kinds)

        # A factor on every ω that is used, as in 2Mω, declares a convention. If that takes the
        # factor out of the columns, the roles are assigned again with the changed columns.
        fields = [*self.roles.inputs.values(), *self.roles.values]
        used = {position: usable[position] for field in fields for position in field.columns}
        unit_conventions, rescaled = meanings.unit_of_omega(used)
        dialect = replace(
            dialect.plus(*unit_conventions), by_heading=(*declared, *unit_conventions)
        )
        if rescaled:
            self.roles = roles.assign(usable | rescaled, names, fixed, dialect, kinds)
        self.dialect = meanings.with_sign_of_omega(dialect, used.values())
        self._check_has_values()
        for value in self.roles.values:
            self._check_parts(value)
        self._guards = self._find_guards(usable, renamed)
        #: The positions of all the guards.
        self.guarded = {position for positions in self._guards.values() for position in positions}
        #: By heading, why a column that looks like a value is not judged.
        self.left_open = self._left_open(kinds)
        #: Filled in as rows are read: by the value's index in `roles.values`, and the row's shape.
        self.plans: dict[tuple[object, ...], RowPlan] = {}
        #: Set once all rows are read: by the value's index and its quantity.
        self.styles: dict[tuple[int, str], ColumnStyle] = {}
        #: Set likewise: the parameters whose columns look rounded.
        self.rounded: set[str] = set()
        #: Set by a convergence study: the columns that hold its settings, by position.
        self.settings: dict[int, str] = {}

    def _check_has_values(self) -> None:
        """Refuse a table with nothing to judge, or whose chosen value lacks a parameter."""
        unjudged = self.roles.unjudged
        complaints = [why for field, why in unjudged.items() if field.first.is_chosen]
        if complaints:
            complaint = complaints[0]
        elif self.roles.values:
            return
        elif unjudged:
            # A complaint lists what is missing, so the one with fewest commas lacks least.
            complaint = min(unjudged.values(), key=lambda why: why.count(","))
        else:
            _, usual = self._examples
            why = f"no column holds a value to check, such as {usual}_re and {usual}_im"
            raise InputError(why + self.hint())
        raise InputError(f"{complaint}; give a column, or name=value{self.hint()}")

    def _check_parts(self, value: Field) -> None:
        """Refuse a value if only one part has the factor r+, or its other part seems to be unread.

        The second happens when only one part was found, and an unknown heading names the same value
        with a sign or factor that was not understood.
        """
        if len({column.horizon for column in value.columns.values()}) > 1:
            raise InputError(f"only one part of {value.title} has the factor r+")
        is_one_part = value.first.part and len(value.columns) == 1
        if not is_one_part:
            return
        for name in self.unknown:
            if headings.has_arithmetic(name) and headings.mentions(name, value.first):
                raise InputError(
                    f"the sign or factor in the heading {shorten(name)} is not understood; "
                    "name that column with --columns, with its factor as in 0.01*omega_im, "
                    "or call it skip"
                )

    @property
    def unknown(self) -> list[str]:
        """List the headings that were not understood."""
        pairs = zip(self.names, self.columns, strict=True)
        return [name for name, column in pairs if column is None and name not in TEXT]

    def _value_resembling(self, heading: str) -> Field | None:
        """Find the first judged value whose heading an unknown heading resembles."""
        for value in self.roles.values:
            for position, column in value.columns.items():
                if headings.resembles(heading, column, self.names[position]):
                    return value
        return None

    def _left_open(self, kinds: CellKinds) -> dict[str, str]:
        """Say, by heading, why each column that looks like a value is not judged.

        Either it lacks a parameter, or its heading is unknown and is nearly that of a judged one.
        """
        left_open = {}
        for field, why in self.roles.lacking.items():
            left_open[field.title] = f"{why}; give that, or skip the column with --columns"
        for position, heading in enumerate(self.names):
            if self.columns[position] or position in self.guarded:
                continue
            alike = self._value_resembling(heading)
            if alike and not kinds.is_blank(position):
                left_open[heading] = (
                    f"its heading is not known, and looks like more of {alike.title}; "
                    f"say what it holds with --columns 'NAME={heading}', where NAME may be skip"
                )
        return left_open

    @property
    def unnamed_quantities(self) -> set[str]:
        """Collect the quantities that the headings alone gave, with no word `quantity`."""
        return {plan.quantity for plan in self.plans.values() if "quantity" not in plan.words}

    def differ_only_in_values(self, row: Sequence[str], other: Sequence[str]) -> bool:
        """Tell whether two rows differ in a value, while no cell of text tells them apart.

        Other columns of numbers may differ too.
        """
        values = {position for field in self.roles.values for position in field.columns}
        differing = {k for k in range(len(row)) if row[k] != other[k]}
        if not differing & values:
            return False
        return all(cells.is_number(row[k]) for k in differing - values)

    def hint(self) -> str:
        """Say how to name the unknown columns, if any, as the end of an error message."""
        if not self.unknown:
            return ""
        example = ",".join(f"NAME={name}" for name in self.unknown[:HINTED])
        parameter, value = self._examples
        hint = (
            f". These headings were not understood: {listed(self.unknown)}. Say what they hold "
            f"with --columns {example!r}, "
            f"where NAME is such as {parameter}, {value}_re, value or skip, "
            f"or a pattern such as {{l}}{{m}}{{n}}"
        )
        if any(map(headings.has_arithmetic, self.unknown)):
            hint += ", with any factor that the column has, as in 100*Z"
        return hint

    def _find_guards(
        self, usable: Mapping[int, Column], renamed: Sequence[str]
    ) -> dict[Assumption, list[int]]:
        """Map each assumption of any quantity to the positions of the columns that hold it.

        A capital letter stands for the small one only if l or m is headed by a capital too. So
        beside l and m, E is an energy, and not the eccentricity e. The hole's mass is the
        exception, since its usual heading is M.
        """
        assumed = {x for guide in GUIDES.values() for x in guide.physics.assumed}
        labels = (x for name, x in self.roles.inputs.items() if name in ("l", "m"))
        are_labels_capitals = any(x.first.capital for x in labels)

        def holds(position: int, assumption: Assumption) -> bool:
            """Tell whether a column gives the assumed parameter, by its name or another heading."""
            column = usable.get(position, self.columns[position])
            if column and column.name == assumption.name and not column.part:
                return are_labels_capitals or not column.capital or assumption == HOLE_MASS
            return headings.is_among(renamed[position], assumption.headings)

        guards = {}
        for assumption in assumed:
            guards[assumption] = [k for k in range(len(renamed)) if holds(k, assumption)]
        return guards

    def used(self) -> list[Field]:
        """List the fields of values, and the fields of parameters that some row has needed."""
        needed: set[str] = set()
        for plan in self.plans.values():
            needed.update(plan.parameters, plan.words)
        inputs = [field for name, field in self.roles.inputs.items() if name in needed]
        return inputs + self.roles.values

    def guards_of(self, plan: RowPlan) -> Iterator[tuple[Assumption, int]]:
        """Yield each assumption of a plan's quantity, with each column that must satisfy it."""
        return ((x, position) for x in plan.assumed for position in self._guards[x])

    def _check_input(self, field: Field) -> None:
        """Refuse a field that a value needs as a parameter, if it cannot be one."""
        if field.problem:
            raise InputError(field.problem)
        if field.first.part == "im":
            raise InputError(f"{field.title} needs both _re and _im")
        if any(x.pi or x.absolute for x in field.columns.values()):
            raise InputError(
                f"the heading of the parameter {field.title} has a factor π, or bars, "
                "which only a value may have; tabulate the parameter itself"
            )

    def _plan(self, value: Field, given: Values, is_massive: bool) -> RowPlan:
        """Work out which quantity a field holds in rows like this one, and what it takes.

        `given` holds the row's filled cells and fixed parameters, by name. `is_massive` says that
        they include a mass μ other than 0.
        """
        target, words = needs.resolved(value.target, given)
        by_heading = (*self.dialect.by_heading, *target.conventions)
        dialect = self.dialect.plus(*by_heading)
        dialect = replace(
            dialect, view=value.view(target), by_heading=by_heading, entry=target.entry
        )
        # This column holds a function of ω, such as τ. A unit such as 2Mω applies to it only if the
        # user declared that unit, and not if the heading of ω did.
        if target.form not in (None, "solution"):
            undeclared = set(meanings.UNITS_OF_OMEGA) - set(self.terms.dialect.names)
            dialect = dialect.minus(*undeclared)
        available = given.keys() - self.roles.assumed_only
        needed = needs.of_target(target, dialect, available, is_massive)
        quantity, taken, missing = needed
        # A missing parameter that has a column is missing only from this row.
        for name in missing:
            if name in self.roles.inputs:
                raise InputError(f"the cell of {name} is empty")
        if missing:
            raise InputError(f"{needed.complaint}; give a column, or name=value{self.hint()}")
        for name in taken:
            if name in self.roles.inputs:
                self._check_input(self.roles.inputs[name])
        words += [name for name in taken if name in WORDS]
        taken_inputs = [name for name in taken if name not in WORDS]
        assumed = list(guide_of(quantity).physics.assumed)
        return RowPlan(quantity, dialect, taken_inputs, words, assumed)

    def parameter(self, name: str, row: Sequence[str], fixed: Values) -> object:
        """Read a row's parameter. If a column and the command both give it, they must agree."""
        field = self.roles.inputs.get(name)
        cell: object = None
        if field and field.text(row):
            cell = field.text(row) if name in TEXT else field.read(row, is_value=False)
        # Auditing a table must not run a file that only the table names.
        if isinstance(cell, str) and IN_FILE.fullmatch(cell):
            if cell != fixed.get(name):
                raise InputError(f"a cell names a function; to let it run, give {name}={cell}")
        if name not in fixed:
            return cell
        if field and cell is not None and _exact(name, cell) != _exact(name, fixed[name]):
            raise InputError(
                f"{name} is both a column and given on the command line, and here the column "
                f"holds {shorten(field.text(row))}. To choose rows, use --where"
            )
        return fixed[name]

    def _assumed_texts(
        self, plan: RowPlan, row: Sequence[str], fixed: Values
    ) -> dict[Assumption, str]:
        """Collect the text that a row or the command gives for each assumed parameter."""
        texts = [(x, str(parameters.spell(fixed[x.name]))) for x in plan.assumed if x.name in fixed]
        texts += [(x, row[position]) for x, position in self.guards_of(plan)]
        by_assumption: dict[Assumption, str] = {}
        for assumption, text in texts:
            # One parameter may have several texts. Once a text breaks the assumption, it is kept.
            if not MISSING.fullmatch(text) and _meets(assumption, by_assumption.get(assumption)):
                by_assumption[assumption] = assumption.synonyms.get(text.lower(), text)
        return by_assumption

    def _own_cell(self, name: str, text: str, row: Sequence[str], fixed: Values) -> object:
        """Read `text`, which a row gives for the assumed parameter `name`, as a number.

        If it is the command's word or that parameter's own column, `parameter` reads it, and so
        allows for any factor in the heading.
        """
        field = self.roles.inputs.get(name)
        if name in fixed or (field and field.text(row) == text):
            return self.parameter(name, row, fixed)
        return text if cells.RATIO.fullmatch(text) else cells.number(text)

    def _in_its_physics(
        self, claim: Claim, plan: RowPlan, row: Sequence[str], fixed: Values
    ) -> Claim:
        """Return the claim, adjusted for any cells of its row that break an assumption.

        Such a cell may declare a convention. It may also widen the case to a more general one, as
        an eccentricity e turns a circular orbit into an eccentric one. Otherwise the claim is
        marked as unsupported.
        """
        guide = guide_of(plan.quantity)
        texts = self._assumed_texts(plan, row, fixed)
        broken = {x.name: text for x, text in texts.items() if not _meets(x, text)}
        if not broken:
            return claim
        for convention in guide.conventions:
            name = convention.name
            if broken.get(name) == "1":  # a column such as `mirror` declares it for this row
                del broken[name]
                dialect = replace(claim.dialect.plus(name), by_row=(name,))
                claim = replace(claim, dialect=dialect)
        if broken and guide.physics.widened:
            as_inputs = {}
            for assumption, text in texts.items():
                if assumption.name in guide.quantity.accepted and cells.is_number(text):
                    as_inputs[assumption.name] = self._own_cell(assumption.name, text, row, fixed)
            if broken.keys() <= as_inputs.keys():
                if wider := guide.physics.widened(claim.parameters, as_inputs):
                    return replace(claim, parameters=wider)
        # These cells become name=text words in the row's id, so they must have no spaces.
        shown = {name: "_".join(text.split())[:SHOWN_OF_CELL] for name, text in broken.items()}
        return replace(claim, unsupported=shown)

    def _with_printed_inputs(self, claim: Claim) -> Claim:
        """Tell a claim which parameters the table printed as decimals, and which may be rounded."""
        printed = {name: x for name, x in claim.parameters.items() if isinstance(x, Numeral)}
        # An input that is also one of the table's values is surely rounded, so its rounding is
        # allowed for even without --inputs rounded. The other inputs then count as exact.
        computed = {name: x for name, x in printed.items() if name in self.roles.computed}
        if computed and self.terms.inputs != "rounded":
            return replace(claim, cells=printed, rounded=computed, inputs="rounded")
        rounded = {name: x for name, x in printed.items() if name in self.rounded}
        return replace(claim, cells=printed, rounded=rounded, inputs=self.terms.inputs)

    def _check_length(self, row: Sequence[str]) -> None:
        """Refuse a row with more or fewer cells than the table has columns."""
        count = len(self.names)
        if len(row) == count:
            return
        due = f"the first row has {count}; give each row as many"
        if any(self.names):
            due = f"the columns are {count}: {listed(self.names)}"
        raise InputError(f"{len(row)} cells, where {due}")

    def claims(self, row: Sequence[str], fixed: Values) -> Iterator[Claim]:
        """Yield a row's claims, one for each field of values."""
        self._check_length(row)
        texts = {name: field.text(row) for name, field in self.roles.inputs.items()}
        given = {name: text for name, text in texts.items() if text} | dict(fixed)
        is_massive = _has_mass(given)
        # A row's shape is all that its plans depend on, so rows of one shape share their plans.
        shape = (*given, given.get("quantity"), given.get("solution"), is_massive)
        inputs: dict[str, object] = {}
        copies = Counter[object]()  # how many fields so far have held each value, as two methods do
        for index, field in enumerate(self.roles.values):
            if (index, shape) not in self.plans:
                self.plans[index, shape] = self._plan(field, given, is_massive)
            plan = self.plans[index, shape]
            for name in (*plan.parameters, *plan.words):
                if name not in inputs:
                    inputs[name] = self.parameter(name, row, fixed)
            dialect = plan.dialect
            # `entry` picks one entry of a vector, and `subentry` is a matrix's second index.
            if "entry" in plan.words:
                indices = (str(inputs[x]) for x in ("entry", "subentry") if x in plan.words)
                dialect = replace(dialect, entry=" ".join(indices))
            subject = plan.quantity, dialect.entry, views.label(dialect.view)
            copies[subject] += 1
            value = field.read(row, is_value=True)
            claim = Claim(
                plan.quantity,
                {name: inputs[name] for name in plan.parameters},
                dialect,
                self.terms.require,
                self.terms.absolute,
                self.styles.get((index, plan.quantity), ColumnStyle()),
                value if isinstance(value, Numeral) else NAN,
                copy=copies[subject],
                is_empty=value is None,
            )
            claim = self._in_its_physics(claim, plan, row, fixed)
            yield self._with_printed_inputs(claim)
