"""What an audit knows of a massive scalar's modes and of total transmission."""

from collections.abc import Iterator
from functools import partial

from flint import acb

from ...engine import Case
from ...engine.parameter import Values
from ...numbers import parameters
from . import conventions, physics
from .differences import Convention, Lookalike, Lookup, neighbours
from .guide import AuditGuide, Headings, Mistakes, Physics


def _lookalikes(case: Case) -> Iterator[Lookalike]:
    """Yield the lookalikes of a massive mode: the other kind of mode, or other labels."""
    n = case.values["n"]
    if case.quantity.name == "massive_omega":
        yield Lookalike("a bound state, which is quantity=bound_state", {}, "bound_state")
        yield Lookalike("the mode of a massless field", {"mu": 0})
    elif case.quantity.name == "bound_state":
        yield Lookalike("a quasinormal mode, which is quantity=massive_omega", {}, "massive_omega")
    for other in (n + 1, n - 1):
        yield Lookalike(f"the n = {other} overtone", {"n": other})
    yield from neighbours(case)


def _principal(sign: int, values: Values) -> Values:
    """Convert n to the principal number l + n + 1 if `sign` is 1, or back if it is -1."""
    # These limits are loose. The true ones are checked when a case is built from the result.
    l = parameters.integer("l", values["l"], -1000, 1000)
    n = parameters.integer("n", values["n"], -1000, 1000)
    return {**values, "n": n + sign * (l + 1)}


def _with_energy_rate(case: Case, lookup: Lookup) -> acb:
    """Double Im ω, since a cloud's energy goes as the square of its field."""
    omega = lookup(case)
    return acb(omega.real, 2 * omega.imag)


_PRINCIPAL = Convention(
    "principal-n",
    "the principal number l + n + 1 in place of n",
    partial(_principal, -1),
    partial(_principal, 1),
)
_ENERGY_RATE = Convention(
    "energy-rate", "the rate 2 Im ω at which a cloud's energy grows", value=conventions.doubled
)
_SIGNS = (
    conventions.CONJUGATE,
    conventions.acting(conventions.POSITIVE_IM, conventions.conjugated),
    conventions.SWAPPED,
)
_LABELLING = (conventions.N_FROM_1, conventions.TWO_M_SPIN)
_massive_guide = partial(
    AuditGuide,
    physics=Physics(physics.MASSIVE_SCALAR),
    mistakes=Mistakes(_lookalikes),
    unproved="that the mode has its label n",
)
_headings = partial(Headings, must_be_named=True)
GUIDES = [
    _massive_guide(
        "massive_omega",
        conventions=(*_SIGNS, *_LABELLING),
        headings=_headings(["omega"], twin="omega", frequency="massive_omega"),
    ),
    _massive_guide(
        "bound_state",
        conventions=(
            conventions.acting(_ENERGY_RATE, _with_energy_rate),
            *_SIGNS,
            _PRINCIPAL,
            *_LABELLING,
        ),
        headings=_headings(["omega_bound", "omega_QBS", "quasibound"], frequency="bound_state"),
    ),
    _massive_guide(
        "growth_rate",
        conventions=(_ENERGY_RATE, _PRINCIPAL, *_LABELLING),
        headings=_headings(
            ["growth", "instability rate", "superradiance rate"], frequency="bound_state"
        ),
    ),
    AuditGuide(
        "total_transmission",
        conventions=(*_SIGNS, conventions.TWO_M_SPIN),
        headings=_headings(
            ["TTM", "omega_TTM", "TTM_L", "TTM_R"], frequency="total_transmission", gives_omega=True
        ),
        physics=Physics(physics.GRAVITY),
        unproved="that the mode lies on the curve from a = 0",
    ),
]
