"""Headings whose meaning depends on the others: E, Q, Lambda, mu, tau and a factor on ω.

Here `name` is a column's heading, and `column` is what it says alone, or None if it is unknown.
`given` holds the names of the parameters that the table or the command has. `others` are the other
columns, and `values` are those of them to be judged. A heading may have both a parameter's name and
a value's target, and clearing one settles it as the other.
"""

import re
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial

from ...engine import Values
from ...errors import InputError
from ...numbers.numerals import Numeral
from ...quantities import catalogue
from ..guides import conventions, physics
from ..guides.index import GUIDES
from ..judge.claims import Claim, usable
from ..judge.conventions import Dialect
from ..judge.requirement import last_place
from . import headings
from .fields import CellKinds, Field
from .headings import POLYNOMIALS, Column, Target

Columns = Sequence[Column | None]

#: The conventions that a factor in the heading of ω declares.
UNITS_OF_OMEGA = (conventions.TWO_M_OMEGA.name, conventions.TIMES_HORIZON.name)
_CHARGE = Column(physics.CHARGE.name, spelling=physics.CHARGE.name)
BOUND_OR_NOT = (
    "no ω exceeds μ, so these may be bound states or quasinormal modes; "
    "say which, with quantity=bound_state or quantity=massive_omega"
)


def _as_entry(column: Column | None, name: str, quantity: str) -> Column | None:
    """Read a heading as an entry of the vector `quantity`, if it can be; else keep `column`."""
    entry = headings.as_entry(name, quantity)
    if entry is None or (column and column.is_left_out):
        return column
    return replace(entry, is_chosen=bool(column and column.is_chosen))


def _with_entries(columns: Columns, names: Sequence[str], given: set[str]) -> Columns:
    """Read E or Omega_r as an entry of a vector, in a table that names an orbit and no mode.

    The orbit is a circle, by a and r, or has all the parameters that the vector requires.
    """
    names_mode_in_capitals = {"L", "M"} <= set(names) and "".join(names).isupper()
    if given & {"l", "m"} or names_mode_in_capitals:
        return columns
    # Beside a and r, a Q may be the hole's charge, so Q alone does not show that there is an orbit.
    names_but_q = [name for name in names if name != "Q"]
    for quantity, guide in GUIDES.items():
        if not guide.headings.entries:
            continue
        is_circle = {"a", "r"} <= given and any(headings.as_entry(x, quantity) for x in names_but_q)
        if is_circle or set(guide.quantity.required) <= given:
            columns = [_as_entry(x, name, quantity) for x, name in zip(columns, names, strict=True)]
    return columns


def _is_value(column: Column, given: set[str]) -> bool:
    """Tell whether a heading names something to be judged."""
    if column.name == "omega":
        return "n" in given  # with no overtone, ω is a parameter
    # A capital, such as A, is taken for the value, and f for the frequency Re ω/2π.
    is_no_parameter = not column.name or column.capital or column.name == "f"
    return (bool(column.target) and is_no_parameter) or column.name == "value"


def _parts_of_omega(values: Iterable[Column]) -> set[str]:
    """Collect the parts of a mode's ω that some columns give, as themselves or as f and τ."""
    parts = set()
    for column in values:
        target = column.target or Target(())
        if column.name == "omega":
            parts |= {column.part} if column.part else {"re", "im"}
        elif target.form in ("f", "tau"):
            parts.add("re" if target.form == "f" else "im")
        # A value with a physical unit, such as f in Hz, counts as both parts.
        elif any(GUIDES[name].headings.units for name in target.quantities):
            parts |= {"re", "im"}
    return parts


def _of_mu(column: Column, others: list[Column], given: set[str]) -> Column:
    """Settle mu as the mixing coefficient or as the field's mass.

    It is the coefficient if it has Re or Im, or if the spherical degree j is given and no other
    column holds the mixing.
    """
    has_rival = any(x.target == column.target and not x.name for x in others)
    if column.part or ("j" in given and not has_rival):
        return replace(column, name=None)
    return replace(column, target=None)


def _of_q(column: Column, name: str, values: list[Column], given: set[str]) -> Column:
    """Decide whether a column Q is the hole's charge, and refuse it if that is in doubt.

    Return `column` unchanged if it is no charge. It may then be the quality factor, Carter's
    constant of an orbit, or the parameter q of a Heun function.
    """
    has_orbit = {"p", "x"} <= given
    has_entry = any(x.target.entry for x in values if x.target)
    is_heun = "z" in given  # the argument of a Heun function
    if has_orbit or has_entry or is_heun:
        return column
    parts = _parts_of_omega(values)
    # A quality factor needs a mode's ω beside it, and is never divided by the mass as Q/M is.
    if not parts or column.is_left_out or "M" in name:
        return _CHARGE
    if len(parts) == 1:  # the quality factor then gives the other part of ω
        return column
    raise InputError(
        f"{name} may be the quality factor or the black hole's charge; "
        f"say which, with --columns 'quality={name}' or --columns 'charge={name}'"
    )


def _of_lambda(column: Column, name: str) -> Column:
    """Read Λ as the cosmological constant if --columns left it out; else ask what it is."""
    if column.is_left_out:
        return Column(physics.COSMOLOGICAL.name, spelling=physics.COSMOLOGICAL.name)
    raise InputError(
        f"{name} may be the eigenvalue λ or the cosmological constant; say which, with "
        f"--columns 'lambda={name}' or --columns 'cosmological={name}'"
    )


def _settled(
    column: Column, name: str, others: list[Column], given: set[str], is_blank: Callable[[], bool]
) -> Column:
    """Decide what mu, Q or Lambda means beside the other columns.

    `is_blank` tells whether the column has no number but 0. It is called only if needed, since it
    reads the file.
    """
    if column.name == physics.FIELD_MASS.name and column.target:
        return _of_mu(column, others, given)
    values = [x for x in others if _is_value(x, given)]
    is_q = column.spelling == "q" and column.capital
    is_lambda = column.spelling == "lambda" and re.search("Lambda|Λ", name)
    is_ambiguous = (is_q or is_lambda) and values and not column.part
    if not is_ambiguous:
        return column
    try:
        return _of_q(column, name, values, given) if is_q else _of_lambda(column, name)
    except InputError:
        if is_blank():  # then neither meaning changes a verdict
            return Column("skip")
        raise


def _has_initial_data(columns: Columns, fixed: Values) -> bool:
    """Tell whether a table is of a ringdown's initial data, which have the parameter `slicing`.

    Either the table gives that parameter, or it names a quantity that accepts it.
    """
    names = set(fixed)
    for column in filter(None, [*columns, headings.read(str(fixed.get("quantity", "")))]):
        if column.name:
            names.add(column.name)
        elif column.target and not column.target.form:
            for quantity in column.target.quantities:
                names.update(catalogue.quantity(quantity).accepted)
    return "slicing" in names


def _as_polynomial(column: Column | None, name: str) -> Column | None:
    """Read a heading as a polynomial parameter if it is the name of one; else keep `column`."""
    return Column(name, spelling=name) if name in POLYNOMIALS else column


def _of_ringdown(column: Column | None, name: str, has_time: bool) -> Column | None:
    """Read a heading in the table of a ringdown.

    There f and g are the polynomials of the initial data, and mu is the field's mass. Unless
    another column is the time (`has_time`), tau or u is.
    """
    is_set_by_user = column and (column.is_chosen or column.is_left_out)
    if name in ("f", "g") and not is_set_by_user:
        return Column(name, spelling=name)
    if column and column.spelling in ("tau", "u") and not has_time:
        return replace(column, name="time", target=None)
    if column and column.name == "mu":
        return replace(column, target=None)
    return column


def _check_units(columns: Columns, names: Sequence[str], given: set[str]) -> None:
    """Ask for the unit of a plain f or τ, beside a mass in solar masses."""
    for column, name in zip(columns, names, strict=True):
        is_plain = column and column.target and column.spelling in ("f", "tau")
        if is_plain and "solar_masses" in given and "M" not in name:  # tau/M states its unit
            raise InputError(
                f"beside a mass in solar masses, {name} needs its unit; "
                "give it as in --columns 'f_Hz=f,tau_ms=tau', or skip the mass"
            )


def settle(columns: Columns, names: Sequence[str], fixed: Values, kinds: CellKinds) -> Columns:
    """Return the columns, with each heading that depends on the others decided.

    `names` are the headings after --columns, and `fixed` holds the parameters that have no column.
    """
    if _has_initial_data(columns, fixed):
        has_time = any(x and x.spelling == "time" for x in columns)
        columns = [_of_ringdown(x, name, has_time) for x, name in zip(columns, names, strict=True)]
    # A lone f is a frequency, so headings are read as polynomials only if all of those are given.
    if {*names, *fixed} >= POLYNOMIALS:
        columns = [_as_polynomial(x, name) for x, name in zip(columns, names, strict=True)]
    given = set(fixed)
    given.update(x.name for x in columns if x and x.name and not x.capital)
    _check_units(columns, names, given)
    columns = _with_entries(columns, names, given)
    settled: list[Column | None] = []
    for position, column in enumerate(columns):
        others = [x for k, x in enumerate(columns) if x and k != position and not x.is_left_out]
        is_blank = partial(kinds.is_blank, position)
        settled.append(column and _settled(column, names[position], others, given, is_blank))
    return settled


def by_signature(given: set[str]) -> list[str]:
    """List the conventions whose own parameters a table has, as Maple's for a Heun function."""
    names = []
    for guide in GUIDES.values():
        for convention in guide.conventions:
            if convention.signature and set(convention.signature.split()) <= given:
                names.append(convention.name)
    return list(dict.fromkeys(names))


def unit_of_omega(columns: dict[int, Column]) -> tuple[list[str], dict[int, Column]]:
    """Find any convention that a factor on every ω declares: 2Mω, or ω r+.

    Return a list with that convention's name, or an empty one; and the columns that change, by
    position. Only those of 2Mω change: they lose the 2, which the convention now accounts for.
    """
    frequencies = {k: x for k, x in columns.items() if x.name == "omega"}
    if frequencies and all(x.horizon for x in frequencies.values()):
        return [conventions.TIMES_HORIZON.name], {}
    if frequencies and all(abs(x.factor) == 2 and not x.pi for x in frequencies.values()):
        halved = {k: replace(x, factor=x.factor / 2) for k, x in frequencies.items()}
        return [conventions.TWO_M_OMEGA.name], halved
    return [], {}


def with_sign_of_omega(dialect: Dialect, columns: Iterable[Column]) -> Dialect:
    """Switch off the convention positive-im if a heading such as -Im(omega) flips the sign.

    Otherwise a user who also declares the convention would flip the sign twice.
    """
    if any(x.name == "omega" and x.part == "im" and x.factor < 0 for x in columns):
        return dialect.spending(conventions.POSITIVE_IM.name)
    return dialect


def assumes_unbound(values: Iterable[Field], unnamed: Collection[str]) -> bool:
    """Tell whether a plain ω beside a field's mass was taken for a quasinormal mode.

    `unnamed` holds the quantities that the headings alone gave.
    """
    has_omega = any(field.target == headings.targets()["omega"] for field in values)
    return has_omega and "massive_omega" in unnamed


def may_be_bound(claim: Claim) -> bool | None:
    """Tell whether a massive field's ω may be that of a bound state, which has |Re ω| < μ.

    One unit of the last printed place is allowed for. Return None if the claim is no such ω.
    """
    if claim.quantity != "massive_omega" or claim.unsupported or not usable(claim.value):
        return None
    assert isinstance(claim.value, Numeral)
    size = claim.value.re.copy_abs()
    last_unit = Fraction(10) ** last_place(size)
    return Fraction(size) - last_unit < claim.case().values["mu"]
