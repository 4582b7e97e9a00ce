"""Which quantity a field of values holds, and which of the table's parameters it takes."""

from collections.abc import Collection
from typing import NamedTuple

from ...engine import Values
from ...errors import InputError
from ...numbers.numerals import shorten
from ...numbers.parameters import suggest
from ...quantities import catalogue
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


def _of_quantity(name: str, entry: str, dialect: Dialect, given: Collection[str]) -> Needs:
    guide, needs = guide_of(name), Needs(name, [], [])
    quantity = guide.quantity
    for key in dialect.signature(name):
        ways: list[tuple[str, ...]] = [(key,)]
        if key in quantity.stand_ins and not guide.physics.widened:  # which would choose row by row
            ways.append(quantity.stand_ins[key].by)
        if key in quantity.accepted:
            ways += [x.sources for x in quantity.accepted[key].substitutes]
        if way := next((way for way in ways if all(x in given for x in way)), None):
            needs.taken.extend(x for x in way if x not in needs.taken)
        elif not quantity.may_lack(key, given):
            needs.missing.append(key)
    optional = [*guide.physics.factors, "branch"] if "n" in needs.taken else guide.physics.factors
    needs.taken.extend(key for key in optional if key in given)
    if not (quantity.scalar or entry):
        (needs.taken if "entry" in given else needs.missing).append("entry")
        needs.taken.extend(key for key in ["subentry"] if key in given)
    return needs


def _sums_over(name: str, given: Collection[str]) -> bool:
    return any(x.name in given and not x.values for x in guide_of(name).physics.assumed)


def of_target(
    target: Target, dialect: Dialect, given: Collection[str], is_massive: bool = False
) -> Needs:
    """Choose the target's quantity that lacks fewest parameters; in a tie, one with c or μ."""

    def misfit(x: Needs) -> tuple[int, bool, bool]:
        lacks_mass = is_massive and "mu" not in catalogue.quantity(x.quantity).accepted
        return len(x.missing), "c" in given and "c" not in x.taken, lacks_mass

    names = [name for name in target.quantities if not _sums_over(name, given)] or target.quantities
    return min((_of_quantity(name, target.entry, dialect, given) for name in names), key=misfit)


def _only_quantity(given: Collection[str]) -> str:
    """Name the one quantity that the given parameters fit, preferring an exact fit; or refuse."""
    guides = (x for x in GUIDES.values() if not (x.derivative_of or x.headings.must_be_named))
    plain = (x.quantity for x in guides)
    fitting = [x for x in plain if all(k in given or x.may_lack(k, ()) for k in x.required)]
    names = [x.name for x in fitting if set(x.required) == set(given)] or [x.name for x in fitting]
    if len(names) != 1:
        raise InputError("a value column needs quantity=NAME, or a quantity column")
    return names[0]


def resolved(target: Target | None, given: Values) -> tuple[Target, list[str]]:
    """Resolve a target by the words `quantity` and `solution`, and list the words that it took."""
    used = []
    if target is None:
        used += ["quantity"] if "quantity" in given else []
        name = str(given["quantity"] if used else _only_quantity(given))
        column = headings.read(name)
        if column is None or column.target is None or column.is_scaled or column.part:
            hint = suggest(name, catalogue.QUANTITIES)
            raise InputError(f"a table cannot hold the quantity {shorten(name)}; {hint}")
        target = column.target
    word = str(given.get("quantity"))  # a growth rate in a column omega_im is a bound state's part
    named = GUIDES.get(word.replace("growth_rate", "bound_state"))
    if named and named.headings.is_frequency and target == headings.targets()["omega"]:
        return Target((named.quantity.name,)), ["quantity"]
    if target.form != "solution":
        return target, used
    side = {"0": "in", "1": "up"}.get(word := str(given.get("solution")).lower(), word)
    if found := headings.solution(target.quantities[0], side):
        return found, [*used, "solution"]
    raise InputError("R needs solution=in or solution=up, or such a column (0 is in, 1 is up)")
