"""What an audit knows of one mode of an orbit's radiation.

The two ends are infinity and the horizon. A circle is given by its radius r. Any other orbit is
given by p, e and x, and its modes have the polar and radial labels k and n besides l and m.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial

from flint import acb

from ...engine import Case
from ...engine.parameter import Values
from ...numbers.numerals import Numeral, log_modulus, tenths
from ...numbers.parameters import exact
from ...numbers.value import data
from ...quantities.catalogue import case_of
from ...quantities.radiation import FLUXES, Flux
from . import conventions, cut_sums, physics
from .differences import Convention, Finding, Lookalike, Lookup, Suspect, neighbours
from .guide import Alternatives, AuditGuide, Headings, Mistakes, Physics

#: A wrong flux is compared with sums over modes up to this l, with terms of this many digits.
SUMMED_L, SUM_DIGITS = 16, 14


def _as_a_sum(suspect: Suspect) -> Finding | None:
    """Test whether a value given for one mode of a circle is really a sum over modes.

    The sums that are tried run over all m, and over l up to each value in turn.
    """
    case = suspect.case
    value = complex(suspect.value.re)
    is_circle = "x" not in case.values
    if not is_circle or abs(value) <= abs(float(suspect.expected.re)):  # a sum exceeds one mode
        return None
    best = Finding("")
    total = 0j
    lowest_l = max(1, abs(case.values.get("s", 2)))  # on a circle, m = 0 does not radiate
    # A match is full if it is within a digit of what the value and the terms can show.
    full_match = min(suspect.value.figures, SUM_DIGITS - 1) - 1
    for l in range(lowest_l, SUMMED_L + 1):
        modes = (case.changed(l=l, m=m).evaluate(SUM_DIGITS, prove=False) for m in range(1, l + 1))
        term = 2 * sum(map(complex, modes))  # m and -m carry the same flux
        total += term
        relative_error = abs(value / total - 1) + 10.0**-SUM_DIGITS  # with the terms' own error
        digits = tenths(-math.log10(relative_error))
        if digits > best.digits:
            text = f"it is the sum over modes, with all m and l ≤ {l} or more, to {digits} digits"
            best = Finding(text, digits)
        # The terms fall with l, so give up once a term is under a tenth of the gap that remains.
        if abs(term) < abs(value - total) / 10 or digits >= full_match:
            break
    return best if best.digits >= suspect.needed else None


def at_other_end(name: str) -> str:
    """Name the quantity at the horizon for one at infinity, and the other way round."""
    if name.endswith("_horizon"):
        return name.replace("_horizon", "_infinity")
    return name.replace("_infinity", "_horizon")


def _other_modes(case: Case, noun: str, spin_weights: Iterable[int]) -> Iterator[Lookalike]:
    """Yield the lookalikes of a mode's flux or amplitude: at the other end, or other labels.

    `noun` is "flux" or "amplitude", and `spin_weights` are the other values of s to try.
    """
    values = case.values
    other = at_other_end(case.quantity.name)
    yield Lookalike(f"the other {noun}, {other}", {}, other)
    yield Lookalike(f"the {noun} of the orbit in the other sense", {"a": -values["a"]})
    for s in spin_weights:
        field = "gravitational" if s else "scalar"
        yield Lookalike(f"the value for {field} waves, s = {s}", {"s": s})
    for label in ("k", "n"):
        if values.get(label):
            yield Lookalike(f"the value for {label} = {-values[label]}", {label: -values[label]})
    yield from neighbours(case)


def _other_fluxes(case: Case) -> Iterator[Lookalike]:
    """Yield the lookalikes of a mode's flux, among them that of the other field."""
    is_scalar = case.values.get("s") == 0
    return _other_modes(case, "flux", [-2] if is_scalar else [0])


def _other_amplitudes(case: Case) -> Iterator[Lookalike]:
    """Yield the lookalikes of a mode's amplitude, among them those of the other spin weights."""
    own = case.values.get("s", -2)
    return _other_modes(case, "amplitude", [s for s in (-2, 0, 2) if s != own])


def _exchanged(values: Values) -> Values:
    """Exchange the labels k and n, which a circle given by its radius lacks."""
    if "x" not in values:
        return values
    return {**values, "k": values["n"], "n": values["k"]}


def _both_ends(case: Case, lookup: Lookup) -> acb:
    """Add the fluxes to infinity and into the horizon."""
    return lookup(case) + lookup(case_of(at_other_end(case.quantity.name), case.values))


BOTH_ENDS = Convention(
    "both-ends", cut_sums.BOTH_ENDS, value=_both_ends, undone=cut_sums.ONE_END.format("to infinity")
)
_ORDER = Convention(
    "n-k", "k and n exchanged, as in the Toolkit's order n, k", _exchanged, _exchanged
)
_BOTH_M = Convention("both-m", "the modes m and -m added", value=conventions.doubled)


def _noise(case: Case, is_square: bool) -> float:
    """Bound the rounding noise that a code may give in place of an exact 0.

    The noise allowed is 1e-12 of an orbit's largest amplitudes. `is_square` says that the quantity
    goes as an amplitude squared, and then 1e-24 of the largest fluxes is allowed. The largest
    values are taken as p^-3, since they fall at least that fast. A scalar charge's amplitudes do
    not, and are taken as 1.
    """
    inputs = case.record()
    p = float(inputs.orbit.p)
    if is_square:
        return 1e-24 / p**3
    if inputs.s == 0:
        return 1e-12
    return 1e-12 / p**3


#: A mode with this share of its orbit's flux has an amplitude of 1e-10 of the largest, which is
#: about what the cancellation in a source integral leaves of a double.
NEGLIGIBLE = 1e-20
#: The digits to which a mode's share of the flux is computed.
SHARE_DIGITS = 3


def _of_orbit(
    case: Case, tolerance: float, log_value: float, at_horizon: bool, power: int
) -> float:
    """Find log10 of the error that a mode may have, for being a small part of its orbit's field.

    Its amplitude may be off by `tolerance` of the largest at the same end, and its flux by a
    NEGLIGIBLE share of the whole. The quantity goes as the amplitude to this `power`.
    """
    inputs = case.record()
    orbit = inputs.orbit
    name = "flux_horizon" if at_horizon else "flux_infinity"
    flux = data(case_of(name, case.values).evaluate(SHARE_DIGITS, prove=False))
    assert isinstance(flux, Numeral)
    log_flux = log_modulus(flux.re, flux.im)
    if -math.inf in (log_flux, log_value):  # `_noise` covers an exact 0
        return -math.inf
    # The whole flux is about Newton's: a quadrupole's, or a scalar charge's dipole. A hole with no
    # spin absorbs 1/p⁴ of the first, and less of the second.
    log_p = math.log10(orbit.p)
    log_whole = 1.5 * math.log10(1 - orbit.e**2) - (4 if inputs.s == 0 else 5) * log_p
    log_at_end = log_whole - 4 * log_p if at_horizon else log_whole
    by_amplitude = math.log10(tolerance) + (log_at_end - log_flux) / 2
    by_flux = power * (math.log10(NEGLIGIBLE) + log_whole - log_flux) / 2
    is_negligible = by_flux >= 0
    return log_value + max(by_amplitude, by_flux if is_negligible else -math.inf)


#: The values that a circle's mode implies.
_OF_CIRCLE = {"k": 0, "n": 0, "e": 0, "x": 1}
#: A row in which one of those differs from a circle's must also give its partner here.
_PARTNER = {"k": "x", "x": "k", "n": "e", "e": "n"}


def as_any_orbit(circle: Values) -> Values:
    """Rename a circle's radius r as the semi-latus rectum p."""
    values = dict(circle)
    if "r" in values:
        values["p"] = values.pop("r")
    return values


def _widened(circle: Values, others: Values, is_flux: bool) -> Values | None:
    """Join a circle's parameters with a row's `others`, among s, k, n, e and x, to name a mode.

    `others` are the further cells of a table's row. Return None if the whole names no mode. An
    inclined orbit needs both x and k. An eccentric one needs both e and n, and p in place of r.
    """
    given = {name: exact(name, raw) for name, raw in others.items()}
    s = given["s"].integer() if "s" in given else -2
    if s not in (-2, 0, 2):
        return None
    mode = dict(circle)
    if s == 0 or (s == 2 and not is_flux):  # -2 is the default, and the fluxes of ±2 are equal
        mode["s"] = s
    differing = set()
    for name, usual in _OF_CIRCLE.items():
        if name in given and given[name].integer() != usual:
            differing.add(name)
    needed = {_PARTNER[name] for name in differing}
    if given.get("x") == exact("x", -1):  # a retrograde equatorial orbit has k = 0 alone
        needed.discard("k")
    if not needed.issubset(given):
        return None
    if "e" in differing and "p" not in circle:
        return None
    if not differing:
        return mode
    labels = {name: others.get(name, usual) for name, usual in _OF_CIRCLE.items()}
    return {**as_any_orbit(mode), **labels}


def _at_end(stems: Iterable[str], at_horizon: bool) -> list[str]:
    """List the usual headings of a column at one end, such as Edot_inf."""
    ends = "H hor horiz horizon" if at_horizon else "inf infty infinity I scri"
    headings = []
    for stem in stems:
        headings += [f"{stem}_{end}" for end in ends.split()]
    return headings


#: How the headings of each kind of flux begin.
STEMS = {
    "energy": ["Edot", "flux", "EnergyFlux", "Eflux", "FluxE"],
    "angular": [
        "Ldot", "Lzdot", "Ldotz", "AngularMomentumFlux", "Lflux", "LzFlux", "FluxL", "FluxLz",
    ],
    "carter": ["Qdot", "CarterFlux", "Qflux", "FluxQ"],
}  # fmt: skip
_WIDENING = " here: s must be ±2 or 0; x and k each need the other, and so do e and n, with p"


def flux_headings(flux: Flux, twin: str | None = None) -> Headings:
    """List the headings of a flux, which are the same for one mode and for the total.

    A heading that names no end, such as a plain Edot, means the flux to infinity with the
    convention that both ends are added. `twin` is the other quantity that has these headings.
    """
    names = _at_end(STEMS[flux.kind], flux.at_horizon)
    if flux.kind == "energy":
        names.append("E_H" if flux.at_horizon else "E_inf")
    if flux.at_horizon:
        return Headings(names, twin=twin)
    of_both_ends = []
    for stem in STEMS[flux.kind]:
        if stem != "flux":  # this stem counts as a heading only with an end, as in flux_inf
            of_both_ends += [stem, f"{stem}_tot", f"{stem}_total"]
    return Headings(names, twin=twin, declaring={BOTH_ENDS.name: of_both_ends})


def conventions_of(flux: Flux) -> list[Convention]:
    """List the conventions that act alike on one mode's flux and on the total."""
    # The sum of both ends is nearly the flux to infinity. A wrong flux at the horizon is likelier
    # to be the flux to infinity than that sum, so its diagnosis does not try this convention.
    both_ends = replace(BOTH_ENDS, is_offered=not flux.at_horizon)
    if flux.kind == "angular":
        return [both_ends, conventions.RETROGRADE]
    return [both_ends]


def _of_flux(flux: Flux) -> AuditGuide:
    """Build the guide to one mode's flux.

    Only a wrong flux of energy is tested for being a sum over modes. In place of an exact 0, a flux
    of Carter's Q is allowed as much noise as an amplitude, and those of E and Lz far less.
    """
    return AuditGuide(
        flux.name,
        conventions=[*conventions_of(flux), _BOTH_M, _ORDER, conventions.TWO_M_SPIN],
        mistakes=Mistakes(_other_fluxes, identify=_as_a_sum if flux.kind == "energy" else None),
        physics=Physics(physics.FLUX_OF_CIRCLE, partial(_widened, is_flux=True), _WIDENING),
        alternatives=Alternatives(
            noise=partial(_noise, is_square=flux.kind != "carter"),
            whole=partial(_of_orbit, at_horizon=flux.at_horizon, power=2),
        ),
        headings=flux_headings(flux),
    )


def _of_amplitude(name: str, headings: list[str], at_horizon: bool) -> AuditGuide:
    """Build the guide to one mode's amplitude."""
    return AuditGuide(
        name,
        conventions=[conventions.CONJUGATE, _ORDER, conventions.TWO_M_SPIN],
        mistakes=Mistakes(_other_amplitudes),
        physics=Physics(physics.AMPLITUDE_OF_CIRCLE, partial(_widened, is_flux=False), _WIDENING),
        alternatives=Alternatives(
            noise=partial(_noise, is_square=False),
            whole=partial(_of_orbit, at_horizon=at_horizon, power=1),
        ),
        headings=Headings(headings, is_complex=True),
        unproved="that the harmonic's sign is the one carried from c = 0",
    )


GUIDES = [
    *map(_of_flux, FLUXES),
    _of_amplitude("source_amplitude_infinity", ["Z_inf", "Z_infinity", "Z_up"], at_horizon=False),
    _of_amplitude(
        "source_amplitude_horizon", [*_at_end(["Z"], at_horizon=True), "Z_in"], at_horizon=True
    ),
]
