"""One mode of a particle on a bound orbit: its amplitudes, and its fluxes of E, Lz and Q.

An orbit is given by (a, p, e, x), with x = cos ι, or by a and r if it is a circle on the equator.
In a function's signature, though, x is the record of all the inputs.
"""

from __future__ import annotations

from dataclasses import replace

from flint import acb

from ..engine import Quantity, Route, Value, declare, witness
from ..engine.parameter import Parameter, StandIn, Substitute, Values
from ..engine.quantity import always
from ..engine.sweep import Analytic
from ..maths.orbits.separatrix import rough_separatrix
from ..numbers.kinds import Integers, Numbers
from ..problem import orbit
from . import orbits, radiation, regimes
from .radiation import Kind, OrbitModeInputs
from .variables import IN_SPIN, one_region

REFERENCE = "Drasco and Hughes, arXiv:gr-qc/0509101; Sago et al., arXiv:gr-qc/0511151."

#: The digits to which ω is computed, where only its sign is wanted.
SIGN_DIGITS = 8


def _beyond_light_ring(r: acb, values: Values) -> acb:
    """Return log(r - light ring), the variable in which a flux is interpolated along r.

    The flux has a pole at the light ring, and goes as a power of r far away.
    """
    return (r - orbit.light_ring(values["a"])).log()


def _beyond_separatrix(p: acb, values: Values) -> acb:
    """Return log(p - separatrix), the variable in which a flux is interpolated along p."""
    separatrix = rough_separatrix(values["a"], values["e"], values["x"])
    return (p - separatrix).log()


def _side_of_frequency(values: Values) -> tuple[bool, bool] | None:
    """Group cases by (a > 0, ω > 0), since a mode is not analytic where ω passes 0.

    A case that gets None is solved alone, and is not interpolated.
    """
    a = values["a"]
    if "x" not in values:  # a circle on the equator
        is_given_by_p = "p" in values  # such a case lacks the e and x that a sweep in p needs
        if is_given_by_p or a == 0:
            return None
        return a > 0, True  # a circle's ω = mΩ_φ never changes sign, so a constant stands for it
    mode = OrbitModeInputs(**values)
    if mode.is_static:
        return None
    omega = mode.wave.omega.rough(SIGN_DIGITS)
    return a > 0, omega.re > 0


IN_RADIUS: Analytic = Analytic("r", _beyond_light_ring, one_region, is_power=True)
_SWEEPS_OF_ANY_ORBIT: list[Analytic] = [
    IN_SPIN._replace(region=_side_of_frequency),
    Analytic("p", _beyond_separatrix, _side_of_frequency, is_power=True),
]


def _regime(x: OrbitModeInputs) -> str:
    """Name a mode's regime. A circle is retrograde if a cos ι < 0, whatever the sign of m."""
    if x.s == 0:
        return "scalar"
    if x.orbit.is_circle:
        return regimes.of_black_hole(x.a * x.orbit.x, abs(x.m), damped=False)
    return orbits.regime(x.orbit)


CIRCLE_RADIUS = replace(orbits.CIRCLE_RADIUS, substitutes=[Substitute(("p",))])
OF_ANY_ORBIT = (
    orbits.SEMI_LATUS,
    replace(orbits.ECCENTRICITY, meaning="eccentricity", high="0.95", ordinary="0..0.7"),
    orbits.INCLINATION,
)
FIELD = Parameter(
    "s",
    "spin weight: -2 unless given, 2, or 0 for a scalar charge; the fluxes of ±2 are equal",
    "integer",
    "-2",
    "2",
    is_optional=True,
    ordinary="-2,0",
)
_PARAMETERS = (
    FIELD,
    Parameter("l", "angular index, at least |s| and |m|", "integer", "0", "50", ordinary="0..12"),
    Parameter("m", "azimuthal index", "integer", "-50", "50", ordinary="-l..l"),
    Parameter("k", "polar harmonic", "integer", "-200", "200", ordinary="-4..4"),
    Parameter("n", "radial harmonic", "integer", "-200", "200", ordinary="-5..10"),
    orbits.ORBIT_SPIN,
    replace(CIRCLE_RADIUS, stand_in=StandIn(("k", "n", "p", "e", "x"), "for any bound orbit")),
    *OF_ANY_ORBIT,
)


def _quantity(kind: Kind, at_horizon: bool) -> Quantity[OrbitModeInputs]:
    """Define the quantity for one mode's flux or amplitude, at the horizon or at infinity."""

    def reference(x: OrbitModeInputs) -> acb:
        return radiation.by_reference(x, kind, at_horizon)

    def by_witness(x: OrbitModeInputs, goal: int) -> acb:
        return radiation.by_witness(x, kind, at_horizon)

    sweeps = _SWEEPS_OF_ANY_ORBIT
    if kind != "carter":  # r names a circle, whose flux of Q is 0 and needs no sweep
        sweeps = [IN_RADIUS, *sweeps]
    return Quantity(
        _PARAMETERS,
        OrbitModeInputs,
        {
            "heun": Route(reference, loss=radiation.loss, takes_steps=True),
            "teukolsky": witness(by_witness, radiation.loss),
        },
        check=radiation.check,
        regime=_regime,
        is_real=None if kind == "amplitude" else always,
        sweeps=sweeps,
    )


@declare(_quantity("energy", at_horizon=False))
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


@declare(_quantity("energy", at_horizon=True))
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


@declare(_quantity("angular", at_horizon=False))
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


@declare(_quantity("angular", at_horizon=True))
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


@declare(_quantity("carter", at_horizon=False))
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


@declare(_quantity("carter", at_horizon=True))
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


@declare(_quantity("amplitude", at_horizon=False))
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


@declare(_quantity("amplitude", at_horizon=True))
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
