"""The ringdown of one set of initial data, as an object.

The data are the field f Y_j and its time derivative g Y_j at τ = 0, where Y_j is a spin-weighted
spherical harmonic. Each of f and g is a polynomial or a user's function of r.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from flint import acb, arb

from ..engine import Route, Value, public
from ..engine.calling import read_each
from ..engine.case import spelt
from ..errors import InputError
from ..naming import exported
from ..numbers import parameters
from ..numbers.evidence import Evidence, watching, weakest
from ..numbers.exact import rational
from ..numbers.kinds import Integers, Number, Numbers, Polynomial
from ..numbers.numerals import Numerals
from ..numbers.precision import GUARD, bits, mapped, settle, working
from ..numbers.printing import printed, printed_in_signal, rounded
from ..numbers.profiles import FunctionOfRadius
from ..progress import with_clocks
from ..quantities import catalogue, ringdown
from ..quantities.ringdown import TIME
from . import excitation
from .ringdown_modes import Excitable, Modes, RingdownMode, read_degree, read_mode

if TYPE_CHECKING:
    from ..maths.waves.waveform import Waveform

Data: TypeAlias = Polynomial | Callable[[Any], Any]
#: In a sum of modes, ω gets this many more digits, as exp(-iωτ) multiplies its error by τ ≤ 1000.
PHASE_DIGITS = 8
#: An evolved waveform is in doubles, so this precision is enough to print it.
WAVEFORM_BITS = 64


class _Term(NamedTuple):
    """One mode's part of a signal, amplitude × exp(-iωτ), with the evidence for both numbers."""

    omega: acb
    amplitude: acb
    evidence: Evidence


def _with_inputs(route: Route, inputs: ringdown.AmplitudeInputs) -> Route:
    """Copy a route, so that it computes with these inputs in place of those that it is handed."""
    if route.instead:
        route = route.instead(inputs) or replace(route, instead=None)
    balls, kernel, driver = route.balls, route.kernel, route.driver
    if balls:
        route = replace(route, balls=lambda _: balls(inputs))
    if kernel:
        route = replace(route, kernel=lambda _, goal, size: kernel(inputs, goal, size))
    if driver:
        route = replace(route, driver=lambda _, digits: driver(inputs, digits))
    return route


@exported
@with_clocks
class Ringdown:
    """The signal at null infinity of initial data on a hyperboloidal slice, and its modes.

    The data are the field f Y_j and its time derivative g Y_j, as for `ringdown_amplitude`. A mode
    is (l, n), or (l, n, True) for a mirror mode; a fourth entry is the branch of an n = 8 pair.

    Args:
        s: spin weight, from -2 to 2.
        m: azimuthal index.
        a: spin, with M = 1.
        j: spherical index of the data.
        f: the field at τ = 0. It is a polynomial, as for `ringdown_amplitude`, or a function of r.
            A function gets an `mpmath.mpf`, or a float if it cannot take that. Unless it falls
            faster than any exponential, it must be analytic, and may get an `mpmath.mpc`.
        g: its time derivative, likewise.
        slicing: "paper" or "minimal".
        digits: right digits of every result. The default is what a waveform can have.

    Reference:
        London, arXiv:2312.17678.

    >>> ring = kerrsp.Ringdown(s=-2, m=2, a=0.7, j=2, f=[1], digits=6)
    >>> print(ring.amplitudes([(2, 0), (2, 0, True)]))
    [0.0876596+0.0817660i, 0.2370729+0.0991653i]
    """

    @public
    def __init__(
        self, *, s: float, m: float, a: Number, j: float, f: Data, g: Data | None = None,
        slicing: str = "paper", digits: int = 10,
    ) -> None:  # fmt: skip
        given = {"s": s, "m": m, "a": a, "j": j, "f": f, "g": g, "slicing": slicing}
        self._excitable = Excitable.of(given)
        self._digits = parameters.digit_count(digits)
        self._amplitudes: dict[RingdownMode, tuple[acb, Evidence]] = {}

    def __getstate__(self) -> dict[str, Any]:
        """Give the constructor's arguments for a pickle, without anything computed from them."""
        state: dict[str, Any] = self._parameters | {"digits": self._digits}
        for name, value in self._excitable.values.items():
            if isinstance(value, FunctionOfRadius) and callable(value.source):
                state[name] = value.source
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "_values" in state:  # kerrsp 0.4.0 pickled the attributes, not the arguments
            functions = {name: user.function for name, user in state["_functions"].items()}
            state = state["_values"] | functions | {"digits": state["_digits"]}
        Ringdown.__init__(self, **state)

    @property
    def _parameters(self) -> dict[str, int | str]:
        """Spell the parameters as a result shows them."""
        return spelt(self._excitable.values)

    def __repr__(self) -> str:
        shown = ", ".join(f"{name}={value!r}" for name, value in self._parameters.items())
        return f"Ringdown({shown}, digits={self._digits})"

    def _value(self, name: str, text: Numerals, evidence: Evidence, digits: int = 0) -> Value:
        """Make a `Value` with this ringdown's parameters and, by default, its digits."""
        return Value(name, self._parameters, text, digits or self._digits, evidence)

    def _run(self, mode: RingdownMode, route: Route, digits: int) -> tuple[acb, Evidence]:
        """Compute one number of a mode by a route, with its evidence."""
        # A case cannot name a mirror mode, so the route gets its inputs from `record` instead.
        route = _with_inputs(route, self._excitable.record(mode))
        ball, evidence = self._excitable.case(mode).run(route, digits, prove=None)
        assert isinstance(ball, acb)
        return ball, evidence

    def _frequency(self, mode: RingdownMode, digits: int) -> tuple[acb, Evidence]:
        """Compute a mode's ω by the default route, with its evidence."""
        return self._run(mode, catalogue.quantity("omega").route(None), digits)

    def _amplitude(self, mode: RingdownMode) -> tuple[acb, Evidence]:
        """Compute and cache a mode's amplitude, with its evidence."""
        if mode not in self._amplitudes:
            route = catalogue.quantity("ringdown_amplitude").route(None)
            self._amplitudes[mode] = self._run(mode, route, self._digits)
        return self._amplitudes[mode]

    def modes(self, l: Numbers | None = None, n: Integers = 0) -> list[RingdownMode]:
        """List the modes of some degrees and overtones, each followed by its mirror.

        By default l is j and its nearest degrees, to which the spin couples it.
        """
        return self._excitable.modes(l, n)

    def _vector(self, name: str, entries: list[tuple[acb, Evidence]]) -> Value:
        """Gather a number of each mode into one `Value`, with the weakest of their evidence."""
        texts = [printed(ball, self._digits) for ball, _ in entries]
        return self._value(name, texts, weakest(evidence for _, evidence in entries))

    def frequencies(self, modes: Modes) -> Value:
        """Compute the frequency of each mode."""
        omegas = [self._frequency(read_mode(mode), self._digits) for mode in modes]
        return self._vector("omega", omegas)

    def amplitudes(self, modes: Modes) -> Value:
        """Compute the amplitude of each mode. It is proved if f and g are polynomials."""
        amplitudes = [self._amplitude(read_mode(mode)) for mode in modes]
        return self._vector("ringdown_amplitude", amplitudes)

    def _observed_degree(self, l: Number | None) -> float:
        """Read and check the l of the harmonic Y_l along which the signal is seen: j by default."""
        degree = self._excitable.slices.j if l is None else read_degree(l)
        # Building a mode of that degree refuses an l that this s and m do not have.
        return self._excitable.record(RingdownMode(degree, n=0)).l

    def _term(self, mode: RingdownMode, l: float) -> _Term:
        """Compute a mode's ω, its amplitude along Y_l, and the evidence for both."""
        amplitude, amplitude_evidence = self._amplitude(mode)
        omega, omega_evidence = self._frequency(mode, self._digits + PHASE_DIGITS)
        if amplitude.is_zero() or not self._excitable.slices.reaches(l):
            return _Term(omega, acb(0), amplitude_evidence)
        # The mode's part along Y_l is the overlap ∫ S Y_l du of its harmonic S.
        overlap, overlap_evidence = self._run(mode, ringdown.overlap_route(l), self._digits)
        evidence = weakest([amplitude_evidence, omega_evidence, overlap_evidence])
        with working(bits(self._digits + 2 * GUARD)):  # a margin, so that the product loses nothing
            return _Term(omega, amplitude * overlap, evidence)

    def mode_sum(self, modes: Modes, time: Numbers, l: Number | None = None) -> Value:
        """Sum some modes along Y_l, at one time or an array of times. By default l = j.

        The digits count against the sum of the terms' moduli at each time, since they may cancel.
        """
        chosen = [read_mode(mode) for mode in modes]
        times = read_each(TIME, time)
        if len(set(chosen)) < len(chosen):
            raise InputError("a mode is given twice, and would be added twice")
        terms = [self._term(mode, self._observed_degree(l)) for mode in chosen]

        def sum_at(tau: Fraction) -> Numerals:
            minus_i_tau = acb(0, rational(-tau))
            parts = [term.amplitude * (term.omega * minus_i_tau).exp() for term in terms]
            sum_of_moduli = sum(map(abs, parts), arb(0))
            size = rounded(acb(sum_of_moduli), 1).re  # as a Decimal, to one digit
            return printed_in_signal(sum(parts, acb(0)), self._digits, size)

        # The frequencies have PHASE_DIGITS more digits, and as many again are a margin.
        with working(bits(self._digits + 2 * PHASE_DIGITS)):
            sums = mapped(sum_at, times)
            return self._value("mode_sum", sums, weakest(term.evidence for term in terms))

    @cached_property
    def _waveform(self) -> Waveform:
        """Prepare the evolution of the data, which all times and harmonics share."""
        any_time = {"time": 0}  # a case needs one, and the evolution ignores it
        case = catalogue.case_of("ringdown_waveform", {**self._excitable.values, **any_time})
        return ringdown.evolved(case.record())

    def waveform(self, time: Numbers, l: Number | None = None, digits: int | None = None) -> Value:
        """Evolve the data for the whole signal along Y_l, as `ringdown_waveform` does.

        `digits` counts against the signal's size. By default it is the object's, but at most 10.
        """
        if digits is None:
            digits = min(self._digits, catalogue.quantity("ringdown_waveform").usual_digits)
        digit_count = parameters.digit_count(digits)
        ringdown.check_waveform_digits(digit_count)
        times = read_each(TIME, time)
        degree = self._observed_degree(l)
        signal = self._waveform

        def signal_at(tau: Fraction) -> Numerals:
            value = signal.at(float(tau), degree, digit_count)
            return printed_in_signal(value, digit_count, signal.size)

        with working(WAVEFORM_BITS), watching() as trail:
            values = mapped(signal_at, times)
        return self._value("ringdown_waveform", values, trail.evidence, digit_count)

    def products(self, modes: Modes) -> Value:
        """Compute the products between modes, with each row over its mode's norm.

        Entry (a, b) is the amplitude of mode a, if the data are mode b with the amplitude 1. Modes
        are orthogonal, so this is the unit matrix. It does not depend on f and g.
        """
        records = [self._excitable.record(read_mode(mode)) for mode in modes]
        if not records:
            raise InputError("products needs at least one mode")
        with watching() as trail:
            matrix = settle(partial(excitation.products, records), self._digits)
        return self._value("mode_products", printed(matrix, self._digits), trail.evidence)
