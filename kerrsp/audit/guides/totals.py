"""What an audit knows of an orbit's total fluxes."""

from collections.abc import Iterator
from functools import partial

from flint import acb

from ...engine import Case, Values
from ...numbers.parameters import exact
from ...quantities.radiation import FLUXES, Flux
from . import cut_sums, fluxes, physics
from .differences import Convention, Lookalike, Lookup
from .guide import Alternatives, AuditGuide, Mistakes, Physics

_FLUX_OF = {flux.total_name: flux for flux in FLUXES}


def _lookalikes(case: Case) -> Iterator[Lookalike]:
    """Yield the lookalikes of a total: another end, sense or field, or one mode alone."""
    flux = _FLUX_OF[case.quantity.name]
    other = flux.other_end.total_name
    yield Lookalike(f"the other flux, {other}", {}, other)
    yield Lookalike("the flux of the orbit in the other sense", {"a": -case.values["a"]})
    if case.values.get("s") == 0:  # dropping s gives its default, -2
        yield Lookalike("the value for gravitational waves", {"s": None})
    if "r" in case.values:  # the orbit is a circle
        yield Lookalike("the flux of the mode l = m = 2 alone", {"l": 2, "m": 2}, flux.name)


def _halved(case: Case, lookup: Lookup) -> acb:
    return lookup(case) / 2


def _widened(circle: Values, others: Values) -> Values | None:
    """Join a circle's parameters with a row's `others`, among s, e and x, to name a total.

    `others` are the further cells of a table's row. Return None if the whole names no total. An
    eccentric orbit needs p in place of r.
    """
    given = {name: exact(name, raw) for name, raw in others.items()}
    s = given["s"].integer() if "s" in given else -2
    unexpected = given.keys() - {"s", "e", "x"}
    if unexpected or s not in (-2, 0, 2):
        return None
    is_eccentric = bool(given.get("e"))
    is_inclined = "x" in given and given["x"] != exact("x", 1)
    if is_eccentric and "p" not in circle:
        return None
    values = dict(circle)
    if is_eccentric or is_inclined:
        values = {**fluxes.as_any_orbit(circle), "e": others.get("e", 0), "x": others.get("x", 1)}
    if s == 0:  # the default is -2, whose fluxes are also those of 2
        values["s"] = 0
    return values


def _noise(case: Case) -> float:
    """Bound the rounding noise that a code may give in place of an exact 0.

    The flux of Carter's Q is 0 for an equatorial orbit. The noise allowed is 1e-12 of that flux's
    size on other orbits, which is taken as p^-3.
    """
    return 1e-12 / float(case.record().orbit.p) ** 3


_POSITIVE_M = Convention(
    "positive-m", "a sum over m > 0 alone, which is half the whole", value=_halved
)


def _guide(flux: Flux) -> AuditGuide:
    """Build the guide to one total flux."""
    return AuditGuide(
        flux.total_name,
        conventions=[*fluxes.conventions_of(flux), _POSITIVE_M],
        mistakes=Mistakes(
            _lookalikes, identify=partial(cut_sums.identify, flux), identifies_short=True
        ),
        headings=fluxes.flux_headings(flux, twin=flux.name),
        physics=Physics(
            physics.FLUX_OF_CIRCLE + physics.ALL_MODES,
            widened=_widened,
            widening=" here: a total has s = ±2 or 0, no k or n, and p if e is not 0",
        ),
        alternatives=Alternatives(noise=_noise),
    )


GUIDES = [_guide(flux) for flux in FLUXES]
