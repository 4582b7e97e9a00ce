"""One mode of a particle on a bound orbit: its amplitudes, and its fluxes of E, Lz and Q."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from flint import acb

from ..engine import Case, Quantity, Route, Value, compute, physics, public, witness
from ..engine.guide import AuditGuide, Headings, Leeway, Mistakes, Physics
from ..engine.habits import Convention, Lookalike, neighbours
from ..engine.parameter import Parameter, StandIn, Substitute, Values
from ..engine.quantity import always
from ..engine.sweep import Analytic
from ..maths.orbits.separatrix import rough_separatrix
from ..numbers.kinds import Integers, Numbers
from ..numbers.parameters import exact
from ..problem import orbit
from . import conventions, orbits, radiation, regimes
from .radiation import Kind, OfOrbitMode
from .variables import IN_SPIN

__all__ = [
    "flux_infinity",
    "flux_horizon",
    "angular_flux_infinity",
    "angular_flux_horizon",
    "carter_flux_infinity",
    "carter_flux_horizon",
    "source_amplitude_infinity",
    "source_amplitude_horizon",
]
REFERENCE = "Drasco and Hughes, arXiv:gr-qc/0509101; Sago et al., arXiv:gr-qc/0511151."

#: The words for s = 0 on other orbits than circles, and for the amplitudes of s = 2.
SCALAR_ORBITS, PLUS_TWO = "scalar-orbits", "plus-two"


@public
def flux_infinity(
    *, l: Integers, m: Integers, a: Numbers, r: Numbers | None = None, s: Integers | None = None,
    k: Integers | None = None, n: Integers | None = None,
    p: Numbers | None = None, e: Numbers | None = None, x: Numbers | None = None,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """The energy flux to infinity in one mode of a bound orbit.

    A circular equatorial orbit has the radius r, and ω = m/(r^(3/2) + a). Any other is given as for
    `orbit_constants`, and has ω = mΩ_φ + kΩ_θ + nΩ_r. The flux is |Z∞|²/(4πω²) in units of (μ/M)²,
    or for s = 0 it is ω²|Z∞|²/(4π) in units of (q/M)². The mode (-m, -k, -n) carries as much again.

    >>> print(kerrsp.flux_infinity(l=2, m=2, a=0, r=10, digits=10))
    0.000026843977396
    """
    return compute(FLUX_INFINITY, **locals())


@public
def flux_horizon(
    *, l: Integers, m: Integers, a: Numbers, r: Numbers | None = None, s: Integers | None = None,
    k: Integers | None = None, n: Integers | None = None,
    p: Numbers | None = None, e: Numbers | None = None, x: Numbers | None = None,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """The energy flux into the horizon in one mode of a bound orbit.

    It is α |Z_H|²/(4πω²), for the mode and in the units of `flux_infinity`. It is negative where
    the mode is superradiant.

    >>> print(kerrsp.flux_horizon(l=2, m=2, a=0.9, r=6, digits=10))
    -0.0000019910334776
    """
    return compute(FLUX_HORIZON, **locals())


@public
def angular_flux_infinity(
    *, l: Integers, m: Integers, a: Numbers, r: Numbers | None = None, s: Integers | None = None,
    k: Integers | None = None, n: Integers | None = None,
    p: Numbers | None = None, e: Numbers | None = None, x: Numbers | None = None,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """The flux of Lz to infinity in one mode of a bound orbit.

    It is m/ω times `flux_infinity`.

    >>> print(kerrsp.angular_flux_infinity(l=2, m=2, a=0.9, r=6, digits=6))
    0.003601638
    """
    return compute(ANGULAR_FLUX_INFINITY, **locals())


@public
def angular_flux_horizon(
    *, l: Integers, m: Integers, a: Numbers, r: Numbers | None = None, s: Integers | None = None,
    k: Integers | None = None, n: Integers | None = None,
    p: Numbers | None = None, e: Numbers | None = None, x: Numbers | None = None,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """The flux of Lz into the horizon in one mode of a bound orbit.

    It is m/ω times `flux_horizon`.

    >>> print(kerrsp.angular_flux_horizon(l=2, m=2, a=0.9, r=6, digits=6))
    -0.00003105403
    """
    return compute(ANGULAR_FLUX_HORIZON, **locals())


@public
def carter_flux_infinity(
    *, l: Integers, m: Integers, a: Numbers, r: Numbers | None = None, s: Integers | None = None,
    k: Integers | None = None, n: Integers | None = None,
    p: Numbers | None = None, e: Numbers | None = None, x: Numbers | None = None,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """The flux of Carter's constant to infinity in one mode of a bound orbit.

    It is 2 (m Lz ⟨cot²θ⟩ - a²ωE ⟨cos²θ⟩ + kΥ_θ)/ω times `flux_infinity`, with means over Mino time.
    The orbit loses Q at this rate. It is 0 on the equator.

    >>> print(kerrsp.carter_flux_infinity(l=2, m=2, k=0, n=0, a=0.9, p=6, e=0.7, x=0.5, digits=4))
    3.3216e-7
    """
    return compute(CARTER_FLUX_INFINITY, **locals())


@public
def carter_flux_horizon(
    *, l: Integers, m: Integers, a: Numbers, r: Numbers | None = None, s: Integers | None = None,
    k: Integers | None = None, n: Integers | None = None,
    p: Numbers | None = None, e: Numbers | None = None, x: Numbers | None = None,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """The flux of Carter's constant into the horizon in one mode of a bound orbit.

    It is 2 (m Lz ⟨cot²θ⟩ - a²ωE ⟨cos²θ⟩ + kΥ_θ)/ω times `flux_horizon`, with means over Mino time.
    The orbit loses Q at this rate. It is 0 on the equator.

    >>> print(kerrsp.carter_flux_horizon(l=2, m=2, k=0, n=0, a=0.9, p=6, e=0.7, x=0.5, digits=4))
    -2.4265e-11
    """
    return compute(CARTER_FLUX_HORIZON, **locals())


@public
def source_amplitude_infinity(
    *, l: Integers, m: Integers, a: Numbers, r: Numbers | None = None, s: Integers | None = None,
    k: Integers | None = None, n: Integers | None = None,
    p: Numbers | None = None, e: Numbers | None = None, x: Numbers | None = None,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """The amplitude Z∞ of `radial_up` in one mode of a bound orbit.

    Outside the orbit the field is Σ Z∞ R_up S exp(imφ - iωt); for s = -2 that sum tends to
    -r⁴ (ḧ₊ - iḧₓ)/2. The mode is that of `flux_infinity`. The phase is the Black Hole Perturbation
    Toolkit's: S is (-1)^max(m,-s)/√(2π) times `spheroidal_harmonic`, and at t = φ = 0 both r and θ
    are at their least.

    >>> print(kerrsp.source_amplitude_infinity(l=2, m=2, a=0.9, r=6, digits=6))
    -0.006522199+0.002274990i
    """
    return compute(SOURCE_AMPLITUDE_INFINITY, **locals())


@public
def source_amplitude_horizon(
    *, l: Integers, m: Integers, a: Numbers, r: Numbers | None = None, s: Integers | None = None,
    k: Integers | None = None, n: Integers | None = None,
    p: Numbers | None = None, e: Numbers | None = None, x: Numbers | None = None,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """The amplitude Z_H of `radial_in` in one mode of a bound orbit.

    Inside the orbit it takes the place of `source_amplitude_infinity`, with R_in for R_up.

    >>> print(kerrsp.source_amplitude_horizon(l=2, m=2, a=0.9, r=6, digits=6))
    -0.005415794-0.002565501i
    """
    return compute(SOURCE_AMPLITUDE_HORIZON, **locals())


def _beyond_light_ring(r: acb, values: Values) -> acb:
    """Return log(r - light ring): the flux has a pole there, and is a power of r far away."""
    return (r - orbit.light_ring(values["a"])).log()


def _beyond_separatrix(p: acb, values: Values) -> acb:
    return (p - rough_separatrix(values["a"], values["e"], values["x"])).log()


def _side_of_frequency(values: Values) -> tuple[bool, bool] | None:
    """Group cases by the signs of a and ω, since a mode is not analytic where ω passes 0."""
    if "x" not in values:
        return None if "p" in values or not values["a"] else (values["a"] > 0, True)
    mode = OfOrbitMode(**values)
    return None if mode.is_static else (values["a"] > 0, mode.wave.omega.rough(8).re > 0)


IN_RADIUS: Analytic = Analytic("r", _beyond_light_ring, lambda x: True, is_power=True)
_SWEEPS: list[Analytic] = [
    IN_RADIUS,
    IN_SPIN._replace(region=_side_of_frequency),
    Analytic("p", _beyond_separatrix, _side_of_frequency, is_power=True),
]


def _regime(x: OfOrbitMode) -> str:
    if x.s == 0:
        return "scalar"
    if x.orbit.is_circle:
        return regimes.of_black_hole(x.a, abs(x.m), False)
    return orbits.regime(x.orbit)


def _lookalikes(case: Case) -> Iterator[Lookalike]:
    x, (stem, _, side) = case.values, case.quantity.name.rpartition("_")
    other = f"{stem}_{'infinity' if side == 'horizon' else 'horizon'}"
    noun = "flux" if "flux" in stem else "amplitude"
    yield Lookalike(f"the other {noun}, {other}", {}, other)
    yield Lookalike(f"the {noun} of the orbit in the other sense", {"a": -x["a"]})
    for s in (-2, 0) if "flux" in stem else (-2, 0, 2):
        if s != (-abs(x.get("s", 2)) if "flux" in stem else x.get("s", -2)):
            field = "gravitational" if s else "scalar"
            yield Lookalike(f"the value for {field} waves, s = {s}", {"s": s})
    for name in (name for name in "kn" if x.get(name)):
        yield Lookalike(f"the value for {name} = {-x[name]}", {name: -x[name]})
    yield from neighbours(case)


def _exchanged(values: Values) -> Values:
    return {**values, "k": values["n"], "n": values["k"]} if "x" in values else values


CIRCLE_RADIUS = replace(orbits.CIRCLE_RADIUS, substitutes=[Substitute(("p",))])
OF_ANY_ORBIT = (
    orbits.SEMI_LATUS,
    replace(orbits.ECCENTRICITY, meaning="eccentricity", high="0.95"),
    orbits.INCLINATION,
)
_PARAMETERS = (
    Parameter(
        "s",
        "spin weight: -2 unless given, 2, or 0 for a scalar charge; the fluxes of ±2 are equal",
        "integer",
        "-2",
        "2",
    ),
    Parameter("l", "angular index, at least |s| and |m|", "integer", "0", "50"),
    Parameter("m", "azimuthal index", "integer", "-50", "50"),
    Parameter("k", "polar harmonic", "integer", "-200", "200"),
    Parameter("n", "radial harmonic", "integer", "-200", "200"),
    orbits.ORBIT_SPIN,
    replace(CIRCLE_RADIUS, stand_in=StandIn(("k", "n", "p", "e", "x"), "for any bound orbit")),
    *OF_ANY_ORBIT,
)


def _quantity(
    function: Callable[..., Value], kind: Kind, at_horizon: bool
) -> Quantity[OfOrbitMode]:
    def reference(x: OfOrbitMode) -> acb:
        return radiation.by_reference(x, kind, at_horizon)

    def second(x: OfOrbitMode, goal: int) -> acb:
        return radiation.by_witness(x, kind, at_horizon)

    return Quantity(
        function,
        _PARAMETERS,
        "l m a r",
        OfOrbitMode,
        {
            "heun": Route(reference, loss=radiation.loss, takes_steps=True),
            "teukolsky": witness(second, radiation.loss),
        },
        check=radiation.check,
        regime=_regime,
        is_real=None if kind == "amplitude" else always,
        sweeps=_SWEEPS[1:] if kind == "carter" else _SWEEPS,  # on a circle the flux of Q is 0
    )


FLUX_INFINITY = _quantity(flux_infinity, "energy", at_horizon=False)
FLUX_HORIZON = _quantity(flux_horizon, "energy", at_horizon=True)
ANGULAR_FLUX_INFINITY = _quantity(angular_flux_infinity, "angular", at_horizon=False)
ANGULAR_FLUX_HORIZON = _quantity(angular_flux_horizon, "angular", at_horizon=True)
CARTER_FLUX_INFINITY = _quantity(carter_flux_infinity, "carter", at_horizon=False)
CARTER_FLUX_HORIZON = _quantity(carter_flux_horizon, "carter", at_horizon=True)
SOURCE_AMPLITUDE_INFINITY = _quantity(source_amplitude_infinity, "amplitude", at_horizon=False)
SOURCE_AMPLITUDE_HORIZON = _quantity(source_amplitude_horizon, "amplitude", at_horizon=True)

_ORDER = Convention(
    "n-k", "k and n exchanged, as in the Toolkit's order n, k", _exchanged, _exchanged
)
_BOTH_M = Convention("both-m", "the modes m and -m added", value=conventions.doubled)


def _noise(case: Case, is_square: bool) -> float:
    """Bound the rounding noise that a code may give in place of an exact 0.

    It is 12 digits below an orbit's largest amplitudes, or 24 below its largest fluxes if
    `is_square`. Both fall at least as fast as p^-3, but for the amplitudes of a scalar charge.
    """
    x = case.record()
    if is_square:
        return 1e-24 / float(x.orbit.p) ** 3
    return 1e-12 / float(x.orbit.p) ** (3 if x.s else 0)


def _widened(circle: Values, others: Values, is_flux: bool) -> Values | None:
    """Read the mode of a table's row, or return None. Require x with k, and e with n."""
    given = {name: exact(name, x) for name, x in others.items()}
    s = given["s"].integer() if "s" in given else -2
    if s not in (-2, 0, 2):
        return None
    spin = {} if s == -2 or (s == 2 and is_flux) else {"s": s}
    assumed = {"k": 0, "n": 0, "e": 0, "x": 1}
    differing = {k for k, x in assumed.items() if k in given and given[k] != exact(k, x)}
    partners = {{"k": "x", "x": "k", "n": "e", "e": "n"}[name] for name in differing}
    if given.get("x") == exact("x", -1):
        partners -= {"k"}
    if not partners <= given.keys() or ("e" in differing and "p" not in circle):
        return None
    if not differing:
        return {**circle, **spin}
    radius = {"p" if name == "r" else name: x for name, x in circle.items()}
    return {**radius, **spin, **{name: others.get(name, x) for name, x in assumed.items()}}


def headings(stems: str, at_horizon: bool) -> list[str]:
    """List the usual headings of a column, such as Edot_inf, for each space-separated stem."""
    sides = "H hor horiz horizon" if at_horizon else "inf infty infinity I scri"
    return [f"{stem}_{side}" for stem in stems.split() for side in sides.split()]


def _guide(quantity: Quantity, names: list[str]) -> AuditGuide:
    is_flux, is_carter = "flux" in quantity.name, "carter" in quantity.name
    is_energy = quantity in (FLUX_INFINITY, FLUX_HORIZON)
    return AuditGuide(
        quantity,
        conventions=[_BOTH_M if is_flux else conventions.CONJUGATE, _ORDER, conventions.TWO_M_SPIN],
        mistakes=Mistakes(_lookalikes, identify=radiation.as_a_sum if is_energy else None),
        physics=Physics(
            physics.FLUX_OF_CIRCLE if is_flux else physics.AMPLITUDE_OF_CIRCLE,
            widened=partial(_widened, is_flux=is_flux),
            widening=" here: s must be ±2 or 0; x and k each need the other, "
            "and so do e and n, with p",
        ),
        leeway=Leeway(noise=partial(_noise, is_square=is_flux and not is_carter)),
        headings=Headings(names, is_complex=not is_flux),
        unproved="" if is_flux else "that the harmonic's sign is the one carried from c = 0",
    )


#: How the headings of the fluxes of E, Lz and Q begin.
STEMS = (
    "Edot flux EnergyFlux Eflux FluxE",
    "Ldot Lzdot Ldotz AngularMomentumFlux Lflux LzFlux FluxL FluxLz",
    "Qdot CarterFlux Qflux FluxQ",
)


def flux_headings(kind: int, at_horizon: bool) -> list[str]:
    """List the headings of the flux of E, Lz or Q, whose `kind` is 0, 1 or 2."""
    return headings(STEMS[kind], at_horizon) + ["E_H" if at_horizon else "E_inf"] * (kind == 0)


GUIDES = [
    _guide(FLUX_INFINITY, flux_headings(0, False)),
    _guide(FLUX_HORIZON, flux_headings(0, True)),
    _guide(ANGULAR_FLUX_INFINITY, flux_headings(1, False)),
    _guide(ANGULAR_FLUX_HORIZON, flux_headings(1, True)),
    _guide(CARTER_FLUX_INFINITY, flux_headings(2, False)),
    _guide(CARTER_FLUX_HORIZON, flux_headings(2, True)),
    _guide(SOURCE_AMPLITUDE_INFINITY, ["Z_inf", "Z_infinity", "Z_up"]),
    _guide(SOURCE_AMPLITUDE_HORIZON, [*headings("Z", True), "Z_in"]),
]
