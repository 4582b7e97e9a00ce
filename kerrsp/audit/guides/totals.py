"""What an audit knows of an orbit's total fluxes."""

from collections.abc import Iterator
from functools import partial

from flint import acb

from ...engine import Case, Values
from ...numbers.parameters import exact
from ...quantities.catalogue import case_of
from ...quantities.radiation import FLUXES, Flux
from . import cut_sums, fluxes, physics
from .differences import Convention, Lookalike, Lookup
from .guide import Alternatives, AuditGuide, Headings, Mistakes, Physics

_FLUX_OF = {flux.total_name: flux for flux in FLUXES}


def _lookalikes(case: Case) -> Iterator[Lookalike]:
    flux = _FLUX_OF[case.quantity.name]
    other = flux.other_end.total_name
    yield Lookalike(f"the other flux, {other}", {}, other)
    yield Lookalike("the flux of the orbit in the other sense", {"a": -case.values["a"]})
    if "r" in case.values:
        yield Lookalike("the flux of the mode l = m = 2 alone", {"l": 2, "m": 2}, flux.name)


def _both_ends(case: Case, lookup: Lookup) -> acb:
    other = _FLUX_OF[case.quantity.name].other_end
    return lookup(case) + lookup(case_of(other.total_name, case.values))


def _halved(case: Case, lookup: Lookup) -> acb:
    return lookup(case) / 2


def _widened(circle: Values, others: Values) -> Values | None:
    """Read the orbit of a table's row, or return None if the row is no total of gravity."""
    given = {name: exact(name, raw) for name, raw in others.items()}
    if given.keys() - {"s", "e", "x"}:
        return None
    if "s" in given and given["s"].integer() not in (-2, 2):
        return None
    if given.get("e") and "p" not in circle:
        return None
    return {**fluxes.as_any_orbit(circle), "e": others.get("e", 0), "x": others.get("x", 1)}


def _noise(case: Case) -> float:
    """Bound what a code may give for an exact 0: it is 12 digits below the flux of Q, ~ p^-3."""
    return 1e-12 / float(case.record().orbit.p) ** 3


def _headings_of_both_ends(flux: Flux) -> list[str]:
    """List the headings, such as a plain Edot, under which a table has added both ends."""
    headings = []
    for stem in fluxes.STEMS[flux.kind]:
        if stem != "flux":
            headings += [stem, f"{stem}_tot", f"{stem}_total"]
    return headings


_BOTH_ENDS = Convention(
    "both-ends", cut_sums.BOTH_ENDS, value=_both_ends, undone=cut_sums.ONE_END.format("to infinity")
)
_POSITIVE_M = Convention(
    "positive-m", "a sum over m > 0 alone, which is half the whole", value=_halved
)


def _guide(flux: Flux) -> AuditGuide:
    declaring = {}
    if not flux.at_horizon:
        declaring[_BOTH_ENDS.name] = _headings_of_both_ends(flux)
    return AuditGuide(
        flux.total_name,
        conventions=[_BOTH_ENDS, _POSITIVE_M],
        mistakes=Mistakes(
            _lookalikes, identify=partial(cut_sums.identify, flux), identifies_short=True
        ),
        headings=Headings(fluxes.flux_headings(flux), twin=flux.name, declaring=declaring),
        physics=Physics(
            (*physics.FLUX_OF_CIRCLE, *physics.ALL_MODES),
            widened=_widened,
            widening=" here: a total has s = ±2, no k or n, and p if e is not 0",
        ),
        alternatives=Alternatives(noise=_noise),
    )


GUIDES = [_guide(flux) for flux in FLUXES]
