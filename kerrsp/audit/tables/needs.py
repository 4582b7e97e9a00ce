"""Which quantity a field of values holds, and which of the table's parameters it takes.

`given` holds the names that a table has, in its columns or on the command line. A target is what a
heading says of a value: the quantities that it may be.
"""

from collections.abc import Collection
from typing import NamedTuple

from ...engine import Values
from ...errors import InputError
from ...numbers.numerals import shorten
from ...numbers.parameters import suggest
from ...quantities import catalogue
from ..guides.guide import AuditGuide
from ..guides.index import GUIDES, guide_of
from ..judge.conventions import Dialect
from . import headings
from .headings import Target


class Needs(NamedTuple):
    """A quantity with the names that it takes from a table, and those that the table lacks."""

    quantity: str
    taken: list[str]
    missing: list[str]

    @property
    def complaint(self) -> str:
        """Say which parameters the quantity lacks."""
        return f"{self.quantity} needs {', '.join(self.missing)}"


def _ways_to_give(key: str, guide: AuditGuide) -> list[tuple[str, ...]]:
    """List the sets of names that can give the parameter `key`, its own name first.

    A stand-in replaces it, as p, e and x replace an orbit's r. A substitute computes it from other
    parameters, as c follows from a and ω.
    """
    quantity = guide.quantity
    ways: list[tuple[str, ...]] = [(key,)]
    # A quantity with `widened` starts from its plain form, such as a circular orbit. Each row is
    # moved to the stand-in later, if its own cells call for that.
    if key in quantity.stand_ins and not guide.physics.widened:
        ways.append(quantity.stand_ins[key].by)
    if key in quantity.accepted:
        ways += [x.sources for x in quantity.accepted[key].substitutes]
    return ways


def _of_quantity(name: str, entry: str, dialect: Dialect, given: Collection[str]) -> Needs:
    """Find which of the given names one quantity takes, and which it lacks.

    `entry` is the entry of a vector that the heading names, or "".
    """
    guide = guide_of(name)
    taken: list[str] = []
    missing = []
    for key in dialect.signature(name):
        ways = [way for way in _ways_to_give(key, guide) if set(way) <= set(given)]
        if ways:
            taken += [x for x in ways[0] if x not in taken]
        elif not guide.quantity.may_lack(key, given):
            missing.append(key)
    # These names are taken only if given. Some put a factor on the value, as φ puts exp(imφ).
    optional = list(guide.physics.factors)
    if "n" in taken:
        optional.append("branch")  # it tells apart the two curves that share the label n = 8
    if not (guide.quantity.scalar or entry):
        # Each row must then pick one entry. `subentry` is a matrix's second index.
        optional += ["entry", "subentry"]
        if "entry" not in given:
            missing.append("entry")
    taken += [key for key in optional if key in given]
    return Needs(name, taken, missing)


def _sums_over(name: str, given: Collection[str]) -> bool:
    """Tell whether a quantity is a sum over a given parameter, as a total flux is over l.

    A quantity marks such a parameter by an assumption that allows no value.
    """
    return any(x.name in given and not x.values for x in guide_of(name).physics.assumed)


def of_target(
    target: Target, dialect: Dialect, given: Collection[str], is_massive: bool = False
) -> Needs:
    """Give the needs of the target's quantity that lacks fewest parameters.

    A sum over a given parameter is considered only if no other quantity is possible. In a tie,
    prefer one that takes a given c, as the angular eigenvalue does, and then one that takes the
    field's mass μ if the row `is_massive`.
    """

    def misfit(x: Needs) -> tuple[int, bool, bool]:
        lacks_mass = is_massive and "mu" not in catalogue.quantity(x.quantity).accepted
        return len(x.missing), "c" in given and "c" not in x.taken, lacks_mass

    possible = [name for name in target.quantities if not _sums_over(name, given)]
    names = possible or target.quantities
    return min((_of_quantity(name, target.entry, dialect, given) for name in names), key=misfit)


def _only_quantity(given: Collection[str]) -> str:
    """Name the one quantity that the given parameters fit, preferring an exact fit; or refuse."""
    fitting, exactly = [], []
    for name, guide in GUIDES.items():
        # A derivative has the same parameters as its function, so it is never guessed.
        if guide.derivative_of or guide.headings.must_be_named:
            continue
        quantity = guide.quantity
        if all(key in given or quantity.may_lack(key, ()) for key in quantity.required):
            fitting.append(name)
            if set(quantity.required) == set(given):
                exactly.append(name)
    names = exactly or fitting
    if len(names) != 1:
        raise InputError("a value column needs quantity=NAME, or a quantity column")
    return names[0]


def _named_target(name: str) -> Target:
    """Look up the quantity that the word `quantity` names, by any of its headings."""
    column = headings.read(name)
    if column is None or column.target is None or column.is_scaled or column.part:
        hint = suggest(name, catalogue.QUANTITIES)
        raise InputError(f"a table cannot hold the quantity {shorten(name)}; {hint}")
    return column.target


def resolved(target: Target | None, given: Values) -> tuple[Target, list[str]]:
    """Resolve a target by the words `quantity` and `solution`. Return it, and the words used.

    A target of None stands for a column headed `value`.
    """
    used = []
    if target is None and "quantity" in given:
        target = _named_target(str(given["quantity"]))
        used.append("quantity")
    elif target is None:
        target = _named_target(_only_quantity(given))
    # Some quantities have their own kind of frequency. With quantity=growth_rate, for example, a
    # column `omega` holds the frequency of a bound state.
    named = GUIDES.get(str(given.get("quantity")))
    if named and named.headings.frequency and target == headings.targets()["omega"]:
        return Target((named.headings.frequency,)), ["quantity"]
    if target.form != "solution":
        return target, used
    # The column is R or dR, and the word `solution` says which radial solution it holds.
    side = str(given.get("solution")).lower()
    side = {"0": "in", "1": "up"}.get(side, side)
    if solution := headings.solution(target.quantities[0], side):
        return solution, [*used, "solution"]
    raise InputError("R needs solution=in or solution=up, or such a column (0 is in, 1 is up)")
