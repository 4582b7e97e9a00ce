"""The modes in a simulation's slices, as an object."""

from __future__ import annotations

import math
from decimal import Decimal
from typing import Any

import numpy as np

from ..engine import public
from ..engine.labels import as_index, check_degree
from ..errors import InputError
from ..naming import exported
from ..numbers.kinds import Integers, Number, Numbers
from ..numbers.numerals import Numeral
from ..progress import with_clocks
from ..quantities.ringdown import DATA_DEGREE
from . import sampled
from .projecting import TERMS_IN_A_ROW, WINDOW_REACHES, Estimate, ModeOnSlices
from .pulses import Pulses
from .ringdown_modes import Excitable, Modes, RingdownMode, read_mode
from .sampled import Array, Expansion

#: An amplitude keeps a number only if its error is below this share of it. Nearer to 1, the error
#: itself is no longer reliable.
ONE_DIGIT = 0.25


@exported
class Amplitude(complex):
    """A mode's amplitude at τ = 0, with its absolute `error`. It is NaN if it has no digit.

    `time` is that of the slices from which it comes, and `omega` is the mode's frequency. `noise`
    is the error that the slices' noise would cause alone.
    """

    error: float
    noise: float
    time: float
    omega: complex

    @property
    def digits(self) -> float:
        """Count the right digits: -log10 of the relative error, or 0."""
        return math.log10(abs(self) / self.error) if self == self else 0.0

    def __repr__(self) -> str:
        if not self.digits:
            return "no digit"
        last_place = Decimal(1).scaleb(math.floor(math.log10(self.error)))
        re, im = (Decimal(x).quantize(last_place) for x in (self.real, self.imag))
        return f"{Numeral(re, im)} ± {self.error:.0e}"


@exported
class Amplitudes(list[Amplitude]):
    """A list of amplitudes."""

    def to_numpy(self) -> Array:
        """Give the amplitudes as an array, with NaN for one that has no digit."""
        return np.array(self, dtype=complex)

    @property
    def error(self) -> Array:
        """Give the absolute error of each amplitude, as an array."""
        return np.array([amplitude.error for amplitude in self])

    def best(self) -> Amplitude:
        """Choose, of a time series, the amplitude with a digit that has the smallest error."""
        return min(self, key=lambda amplitude: (not amplitude.digits, amplitude.error))


def _amplitude(estimate: Estimate, omega: complex) -> Amplitude:
    """Make an estimate into an amplitude, or into NaN if it has no digit."""
    has_digit = estimate.error < ONE_DIGIT * abs(estimate.amplitude)
    amplitude = Amplitude(estimate.amplitude if has_digit else complex(math.nan, math.nan))
    amplitude.error = float(estimate.error)
    amplitude.noise = float(estimate.noise)
    amplitude.time = float(estimate.time)
    amplitude.omega = omega
    return amplitude


@exported
@with_clocks
class Snapshot:
    """One or many slices of a simulation, from which each mode's amplitude is projected.

    The field Ψ and its slices are those of `Ringdown`, for one m and with M = 1. An error does not
    include the simulation's own.

    Args:
        s: spin weight, from -2 to 2.
        m: azimuthal index.
        a: spin.
        time: the τ of each slice.
        rho: the radial points 1/r, from null infinity to the horizon, with any spacing.
        j: the degree of each spherical harmonic that is given; or else
        u: the points cos θ.
        psi: the field, with the axes (time, rho, j or u). An axis of one value may be left out.
            It may also be a column of a table, with a time, rho and j or u for each entry.
        dpsi: ∂τΨ, likewise. Without it, at least five slices are needed.
        slicing: "minimal" or "paper".

    >>> rho = [k / 40 for k in range(21)]
    >>> snapshot = kerrsp.Snapshot(s=-2, m=2, a=0, time=0, rho=rho, j=2, psi=rho, dpsi=[0] * 21)
    >>> print(f"{snapshot.amplitudes([(2, 0)])[0]:.6f}")
    0.095760-0.082858j
    """

    @public
    def __init__(
        self, *, s: float, m: float, a: Number, time: Any, rho: Any, j: Any = None, u: Any = None,
        psi: Any, dpsi: Any = None, slicing: str = "minimal",
    ) -> None:  # fmt: skip
        if (j is None) == (u is None):
            raise InputError("give either the harmonics j, or the points u = cos θ")
        given = {"s": s, "m": m, "a": a, "slicing": slicing, "f": 0}
        self._excitable = Excitable.of(given)
        raw_axes = {"time": time, "rho": rho, **({"j": j} if u is None else {"u": u})}
        axes = {name: sampled.as_array(name, raw, float) for name, raw in raw_axes.items()}
        fields = []
        for name, raw in (("psi", psi), ("dpsi", dpsi)):
            if raw is not None:
                points, field = sampled.on_grid(axes, name, sampled.as_array(name, raw, complex))
                fields.append(field)
        self._data = self._expanded(points, fields, has_angles=j is None)
        loudest = int(abs(self._data.field).max(axis=(0, 1)).argmax())
        self._excitable = Excitable.of({**given, "j": self._data.degrees[loudest]})
        self._series: dict[RingdownMode, tuple[complex, list[Estimate]]] = {}
        self._pulses: dict[float, Pulses] = {}

    def _degrees(self, given: Array) -> list[float]:
        """Check the degrees j of the harmonics that are given."""
        degrees: list[Any] = [DATA_DEGREE.read(j) for j in given.tolist()]
        for j in degrees:
            check_degree({**self._excitable.values, "j": j})
        return list(map(as_index, degrees))

    def _expanded(self, points: list[Array], fields: list[Array], has_angles: bool) -> Expansion:
        """Check the points, and expand Ψ and any ∂τΨ."""
        slices = self._excitable.slices
        times, rho, angular = points
        sampled.check_reach(slices, rho)
        fewest = 2 * WINDOW_REACHES[0] + 1
        if len(fields) == 1 and len(times) < fewest:
            raise InputError(f"without dpsi, at least {fewest} slices are needed, not {len(times)}")
        if not fields[0].any() and not fields[-1].any():
            raise InputError("the field is 0 at every point")
        if has_angles:
            degrees, to_harmonics = sampled.angular_fit(slices, angular)
            fields = [field @ to_harmonics.T for field in fields]
        else:
            degrees = self._degrees(angular)
        sigma = sampled.sigma_of(slices, rho)
        to_polynomials, basis = sampled.radial_fit(sigma)
        if len(to_polynomials) <= TERMS_IN_A_ROW:
            raise InputError("the values of rho leave gaps that are too wide for any expansion")
        field, *rate = (to_polynomials @ field for field in fields)
        span = float(sigma[0]), float(sigma[-1])
        of_rate = rate[0] if rate else None
        return Expansion(times, span, degrees, field, of_rate, has_angles, fields, basis, rho)

    def __repr__(self) -> str:
        slices = self._excitable.slices
        count, polynomials, harmonics = self._data.field.shape
        return (
            f"Snapshot(s={slices.s}, m={slices.m}, a={float(slices.a)}; {count} slices, "
            f"{polynomials} polynomials, {harmonics} harmonics)"
        )

    def modes(self, l: Numbers | None = None, n: Integers = 0) -> list[RingdownMode]:
        """List the modes of some degrees and overtones, each followed by its mirror.

        By default l is the loudest harmonic and its nearest degrees, to which the spin couples it.
        """
        return self._excitable.modes(l, n)

    def _estimates(self, mode: Any) -> tuple[complex, list[Estimate]]:
        """Compute and cache a mode's ω and its estimate at each time."""
        mode = read_mode(mode)
        if mode not in self._series:
            x = self._excitable.record(mode)
            pulses = self._pulses.setdefault(x.l, Pulses(self._data, float(x.a), x.l))
            projector = ModeOnSlices(x, self._data, pulses)
            self._series[mode] = projector.omega, projector.series()
        return self._series[mode]

    def frequencies(self, modes: Modes) -> Array:
        """Give the frequency of each mode, in doubles."""
        return np.array([self._estimates(mode)[0] for mode in modes])

    def amplitudes(self, modes: Modes) -> Amplitudes:
        """Project each mode, from the slices that give it the smallest error."""
        return Amplitudes(self.series(mode).best() for mode in modes)

    def series(self, mode: Any) -> Amplitudes:
        """Project one mode at each time. With no source, a right code keeps it constant."""
        omega, estimates = self._estimates(mode)
        return Amplitudes(_amplitude(estimate, omega) for estimate in estimates)
