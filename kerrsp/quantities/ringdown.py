"""Ringdown: how strongly initial data excite a mode, and their whole signal at null infinity.

The data are the field f Y_j and its time derivative g Y_j, where Y_j is a spin-weighted spherical
harmonic. S(u) is a mode's spheroidal harmonic. The radial variables are t = (r - r+)/(r+ - r-) and
σ = 1/(offset + t), which is 0 at null infinity. docs/ringdown.md has the derivation.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache, partial
from typing import TYPE_CHECKING

from flint import acb, acb_poly, arb, ctx

from ..engine import Quantity, Record, Route, Value, declare, witness
from ..engine.accuracy import AgainstPeak, Pace
from ..engine.labels import AZIMUTHAL, DEGREE, MODE, SPIN, SPIN_WEIGHT
from ..engine.parameter import Default, Parameter
from ..errors import InputError, TooManyDigits, require
from ..maths.heun import harmonics
from ..maths.paper.operator import Operator
from ..maths.waves import amplitudes, ringdown
from ..modes import named
from ..modes.seeds.angular import label_of, landmark
from ..numbers.evidence import midpoint
from ..numbers.exact import Exact
from ..numbers.kinds import Integers, Numbers, Polynomial
from ..numbers.precision import bits, cached_by_precision, widen, working
from ..numbers.profiles import FunctionOfRadius
from ..numerics import derivative
from ..problem.angular import Spheroid
from ..problem.radial import Problem
from ..problem.slices import Slices
from ..witness import contours, norms
from ..witness import ringdown as by_quadrature
from ..witness.modes import LeaverCondition
from ..witness.realaxis import Survey
from . import modes, regimes
from .angular import seeded
from .modes import GUESS, ModeInputs
from .userfunctions import Integrals, UserFunction, path_bits, settled

if TYPE_CHECKING:
    from ..maths.waves.waveform import Waveform

REFERENCE = "London, arXiv:2312.17678; Ripley, arXiv:2202.03837, for the minimal gauge."

#: The most coefficients of f or g. Each costs the proof of an amplitude a few bits.
MOST_COEFFICIENTS = 201
#: An amplitude is expected to lose one bit for each coefficient of f or g beyond this many.
FREE_COEFFICIENTS = 8
#: The overlap of S with Y_j falls with |j - l|, and is expected to lose this many bits per unit.
BITS_PER_INDEX = 8
#: An evolution samples its data with these digits, and one more for each term that may cancel.
DATA_DIGITS = 30
#: An evolution in doubles settles to this many digits of the signal's size, at best.
WAVEFORM_DIGITS = 12
#: The witness's grids, coarsest first: (radial points, degrees l that are kept on each side of j).
COLLOCATIONS = (24, 8), (32, 10), (42, 12), (56, 14)
#: The change between two collocations, times this, must lie within the last digit.
SAFETY = 10


@lru_cache(maxsize=8)
def _user_function(profile: FunctionOfRadius, a: Fraction) -> UserFunction:
    """Wrap a function once, so that every mode shares its survey."""
    return UserFunction(profile.function, "r", a)


@dataclass(frozen=True, kw_only=True)
class InitialData(Record):
    """The inputs that give initial data."""

    s: float
    m: float
    a: Fraction
    j: float
    f: tuple[Exact, ...] | FunctionOfRadius
    g: tuple[Exact, ...] | FunctionOfRadius
    slicing: str

    @property
    def polynomials(self) -> list[tuple[Exact, ...]]:
        """List the coefficients of f and g, with none for a function."""
        return [() if isinstance(data, FunctionOfRadius) else data for data in (self.f, self.g)]

    @property
    def functions(self) -> dict[str, UserFunction]:
        """Give those of f and g that are functions, and are not 0 at every sample, by name.

        If that leaves no data at all, refuse: a narrow bump may have fallen between the samples.
        """
        given = {"f": self.f, "g": self.g}
        profiles = {name: x for name, x in given.items() if isinstance(x, FunctionOfRadius)}
        functions = {name: _user_function(x, self.a) for name, x in profiles.items()}
        nonzero = {name: user for name, user in functions.items() if not user.survey.is_zero}
        if profiles and not nonzero and not any(map(any, self.polynomials)):
            raise InputError("the data are 0 at every r that was tried; a bump may be too narrow")
        return nonzero

    @property
    def slices(self) -> Slices:
        is_minimal = self.slicing == "minimal"
        return Slices(self.s, self.m, self.a, self.j, is_minimal)

    def in_sigma(self) -> list[acb_poly]:
        """Rewrite f and g as polynomials in σ."""
        polynomials = []
        for coefficients in self.polynomials:
            balls = [coefficient.ball() for coefficient in coefficients]
            polynomials.append(ringdown.in_sigma(self.slices, balls))
        return polynomials


@dataclass(frozen=True, kw_only=True)
class AmplitudeInputs(InitialData, ModeInputs):
    """The inputs of a mode and of the data that excite it."""

    @property
    def is_forbidden(self) -> bool:
        """Tell whether a symmetry keeps the data from exciting the mode."""
        return not self.slices.reaches(self.l)

    def spheroid(self, mode: named.NamedMode) -> Spheroid:
        """Build the angular problem at c = aω of `mode`, a solution for this record's mode.

        Its l is that of the eigenvalue which, followed from c = 0, reaches the mode's A. That may
        differ from the mode's own l.
        """
        in_balls = self.in_balls()
        problem = Spheroid(self.s, self.l, self.m, in_balls.omega * self.a)
        l = label_of(problem, in_balls.separation)
        return Spheroid(self.s, l, self.m, mode.omega * self.a)


@dataclass(frozen=True, kw_only=True)
class WaveformInputs(InitialData):
    """The inputs of one point of a signal."""

    time: Fraction
    l: float


class Excited:
    """The parts of a mode's amplitude that do not depend on the initial data, in balls."""

    def __init__(self, x: AmplitudeInputs, mode: named.NamedMode) -> None:
        with working(derivative.working_bits(ctx.prec)):  # the residue needs a numerical derivative
            self.op = Operator(x.s, x.m, x.slices.spin(), mode.omega.ball())
            self.separation = mode.separation.ball()
            #: The amplitude is this times the product of the mode with the data.
            self.residue = -1 / amplitudes.wronskian_slope(self.op, self.separation)
            problem = x.spheroid(mode)
            self.harmonic = harmonics.Harmonic(problem, self.separation)
        #: The factor that scales `harmonic` to S, with ∫ S² du = 1.
        self.unit = self.harmonic.unit(landmark(*seeded(problem)))

    def overlap(self, j: float, power: int = 0) -> acb:
        """Enclose ∫ S u^power Y_j du."""
        return self.unit * self.harmonic.overlap(j, power)


@cached_by_precision
def _cached_excited(x: AmplitudeInputs, mode: named.NamedMode) -> Excited:
    return Excited(x, mode)


def excited(x: AmplitudeInputs, mode: named.NamedMode | None = None) -> Excited:
    """Prepare the `Excited` of x's mode. One cached object serves every choice of initial data.

    `mode` holds an ω and A that are already solved. If it is None, they are proved here.
    """
    # The record is the cache's key, so give fixed dummy values to the fields that hold the data.
    without_data = replace(x, j=x.l, f=(), g=(), slicing="")
    return _cached_excited(without_data, mode or x.in_balls())


def amplitude(x: AmplitudeInputs, mode: named.NamedMode | None = None) -> acb:
    """Compute in balls the amplitude with which x's polynomials excite its mode.

    `mode` holds an ω and A that are already solved. If it is None, they are proved here.
    """
    has_data = any(map(any, x.polynomials))
    if x.is_forbidden or not has_data:
        x.in_balls().omega.rough()  # called only to raise an error if the mode does not exist
        return acb(0)
    prepared = excited(x, mode)
    # The projection needs ∫ S Y_j du, and ∫ S u² Y_j du for the equation's term in a²u².
    overlaps = (prepared.overlap(x.j), prepared.overlap(x.j, power=2))
    with working(derivative.working_bits(ctx.prec)):  # the precision at which `prepared` was built
        f, g = x.in_sigma()
        product = ringdown.projection(x.slices, prepared.op, prepared.separation, overlaps, f, g)
    return product * prepared.residue


def _amplitude_unproved(x: AmplitudeInputs, goal: int, size: int | None) -> acb:
    """Compute the amplitude to about `goal` digits, at a mode that is solved and not proved."""
    lost_digits = _loss(x) // 3  # a digit is about three bits
    mode = x.solved(goal + lost_digits)
    return midpoint(amplitude(x, mode))


def _loss(x: AmplitudeInputs) -> int:
    """Estimate the bits lost in the overlap with a distant j, and in a long polynomial."""
    in_overlap = int(BITS_PER_INDEX * abs(x.l - x.j))
    longest = max(map(len, x.polynomials))
    in_polynomials = max(0, longest - FREE_COEFFICIENTS)
    return in_overlap + in_polynomials


def on_contour(
    x: AmplitudeInputs, mode: named.NamedMode, goal: int
) -> tuple[Problem, acb, list[list[acb]]]:
    """Give what a quadrature needs of a solved mode: (radial problem, A, angular means).

    The means are two lists, ∫ S u^k Y_j du and ∫ S u^k S du, each for k = 0, 1 and 2.
    """
    means = by_quadrature.angular_means(*seeded(x.spheroid(mode)), x.j, goal)
    with working(norms.profile_bits(ctx.prec)):
        return Problem(x.s, x.m, x.a, mode.omega), mode.separation.ball(), means


def _projector(x: AmplitudeInputs, goal: int) -> by_quadrature.Projector:
    """Prepare the kernels that take initial data to the amplitude of x's mode."""
    mode = x.solved(norms.profile_digits(ctx.prec))
    problem, separation, (means_with_data, _) = on_contour(x, mode, goal)
    return by_quadrature.Projector(x.slices, problem, separation, means_with_data)


def _kernel(projector: by_quadrature.Projector, name: str, t: acb) -> list[acb]:
    """Evaluate the kernel of the data that `name` stands for, "f" or "g", as a list of one."""
    of_f, of_g = projector.kernels(t)
    return [of_f if name == "f" else of_g]


def _integrated(x: AmplitudeInputs, paths: Mapping[str, Integrals], goal: int) -> acb:
    """Integrate for the amplitude of a user's functions, and add that of x's own polynomials.

    `paths` has the key "f" or "g" for each datum that is a function. Its value integrates a kernel
    times that function. The result's radius is an estimate of what the functions' rounding does.
    """
    mode = x.solved(norms.profile_digits(ctx.prec))
    projector = _projector(x, goal)
    projection = acb(0)
    for name, path in paths.items():
        (integral,) = path(projector.weight, partial(_kernel, projector, name), goal)
        projection += integral
    return projection * excited(x, mode).residue + amplitude(x, mode)


def _of_functions(x: AmplitudeInputs, digits: int) -> acb:
    """Compute a mode's amplitude, for data of which f or g, or both, are functions of r."""
    functions = x.functions
    if x.is_forbidden:  # by a symmetry, no data in Y_j excite this mode
        return amplitude(x)  # which is 0, but still refuses a mode that does not exist
    with working(path_bits(digits)):
        weight = _projector(x, digits).weight
    paths = {name: function.path(weight, digits) for name, function in functions.items()}
    return settled(partial(_integrated, x, paths), functions.values(), digits)


def _for_functions(x: AmplitudeInputs) -> Route[AmplitudeInputs] | None:
    """Give the route by quadrature if the data hold a function, which no proof can reach."""
    return Route(driver=_of_functions) if x.functions else None


def _only_polynomials(x: InitialData) -> list[tuple[Exact, ...]]:
    """List the coefficients of f and g for a second route, and refuse a function."""
    if x.functions:
        raise InputError("this method takes polynomials only, and no function of r")
    return x.polynomials


def _amplitude_by_contour(x: AmplitudeInputs, goal: int) -> acb:
    """Compute the amplitude by the witness, which integrates the data along a contour."""
    # Solve first, so that a mode that does not exist is refused even if its amplitude would be 0.
    mode = x.solved(norms.profile_digits(ctx.prec), LeaverCondition)
    if x.is_forbidden:
        return acb(0)
    problem, separation, means = on_contour(x, mode, goal)
    with_data, with_itself = means  # ∫ S u^k Y_j du, and ∫ S u^k S du
    projector = by_quadrature.Projector(x.slices, problem, separation, with_data)
    f, g = map(projector.pencil.datum, _only_polynomials(x))

    def integrand(xi: acb) -> list[acb]:
        t = xi / (1 - xi)
        kernel_f, kernel_g = projector.kernels(t)
        return [kernel_f * f(xi) + kernel_g * g(xi)]

    (product,) = contours.keyhole(projector.weight, integrand, goal)
    return product * by_quadrature.residue(x.slices, problem, separation, with_itself, goal)


def overlap_route(j: float) -> Route[AmplitudeInputs]:
    """Make the route to ∫ S Y_j du, for a mode's harmonic S."""

    def proved(x: AmplitudeInputs) -> acb:
        return excited(x).overlap(j)

    def unproved(x: AmplitudeInputs, goal: int, size: int | None) -> acb:
        mode = x.solved(goal)
        return midpoint(excited(x, mode).overlap(j))

    return Route(balls=proved, kernel=unproved, takes_steps=True)


@lru_cache(maxsize=8)
def _waveform_of(x: InitialData) -> Waveform:
    """Prepare the evolution of some data."""
    functions = {name: user.survey for name, user in x.functions.items()}
    require("a waveform", "scipy")
    from ..maths.waves.waveform import Waveform

    def at_sigma(survey: Survey, sigma: acb) -> acb:
        """Evaluate a surveyed function at σ, where t = 1/σ - offset."""
        return survey.function(1 / sigma - offset)

    with working(bits(DATA_DIGITS + max(map(len, x.polynomials)))):
        offset = ringdown.offset(x.slices, x.slices.delta())
        f, g = x.in_sigma()
        profiles: dict[str, Callable[[acb], acb]] = {"f": f, "g": g}
        for name, survey in functions.items():
            profiles[name] = partial(at_sigma, survey)
        waveform = Waveform(x.slices, profiles["f"], profiles["g"])
        # Refuse a feature that the survey found, if it fell between the evolution's own samples.
        for name, survey in functions.items():
            values = [complex(survey.function(acb(t))) for t in survey.points]
            datum = ("f", "g").index(name)  # `check_seen` takes 0 for f and 1 for g
            waveform.check_seen(datum, survey.points, values)
    return waveform


def evolved(x: WaveformInputs) -> Waveform:
    """Fetch the evolution of the data, which every time and every l share."""
    data = InitialData(s=x.s, m=x.m, a=x.a, j=x.j, f=x.f, g=x.g, slicing=x.slicing)
    return _waveform_of(data)


def check_waveform_digits(digits: int) -> None:
    """Refuse more digits than an evolution can give."""
    if digits > WAVEFORM_DIGITS:
        raise TooManyDigits(
            f"a waveform is evolved in doubles, so it has at most {WAVEFORM_DIGITS} digits of the "
            f"signal's size, and not {digits}",
            WAVEFORM_DIGITS,
        )


def _waveform(x: WaveformInputs, digits: int) -> acb:
    """Compute the signal at x's time and along its Y_l, by the reference's evolution."""
    check_waveform_digits(digits)
    return evolved(x).at(float(x.time), x.l, digits)


def _waveform_by_collocation(x: WaveformInputs, digits: int) -> acb:
    """Compute the signal by the witness, on finer and finer grids until two of them agree."""
    check_waveform_digits(digits)
    size = float(_size(x))
    if not size:  # the signal is 0 at every time
        return acb(0)
    least_change = math.inf
    coarser = None  # the signal along each Y_l, from the grid before
    for points, harmonics_beside in COLLOCATIONS:
        signals = by_quadrature.waveform(
            x.slices, _only_polynomials(x), float(x.time), points, harmonics_beside
        )
        if coarser:
            change = max(abs(signal - coarser.get(l, 0)) for l, signal in signals.items())
            least_change = min(least_change, change)
            if SAFETY * change <= size * 10.0**-digits:
                signal = complex(signals.get(x.l, 0))
                return widen(acb(signal), arb(change))
        coarser = signals
    # No two grids agreed. Report the most digits for which the closest pair would have passed.
    allowed = max(0, math.floor(-math.log10(SAFETY * least_change / size)))
    raise TooManyDigits(f"collocation gives only {allowed} digits of the signal's size", allowed)


def _size(x: WaveformInputs) -> Decimal:
    """Find the signal's largest modulus in any harmonic. Errors are measured relative to this."""
    return evolved(x).size


def check_data(x: InitialData) -> None:
    """Refuse a polynomial that is too long."""
    count = max(map(len, x.polynomials))
    if count > MOST_COEFFICIENTS:
        raise InputError(f"f and g may have {MOST_COEFFICIENTS} coefficients, not {count}")


DATA_DEGREE = Parameter(
    "j",
    "spherical index of the data, at least |s| and |m|",
    "half-integer",
    "0",
    "50",
    ordinary="0..6",
)
_PROFILES = (
    Parameter(
        "f",
        "the field at τ = 0, in ξ, or in 1/r for the minimal gauge",
        "polynomial",
        may_be_function=True,
    ),
    Parameter(
        "g",
        "its time derivative, in the same variable",
        "polynomial",
        default=Default(lambda values: (Exact(Fraction(0)),), "0"),
        may_be_function=True,
    ),
    Parameter(
        "slicing",
        "the paper's slices, or those of the minimal gauge",
        "word",
        default=Default(lambda values: "paper", "paper"),
        choices=("paper", "minimal"),
    ),
)
DATA = (DATA_DEGREE, *_PROFILES)
TIME = Parameter("time", "the time τ at null infinity", "real", "0", "1000", ordinary="0..100")
#: Nearer to 1, the throat of the hole needs more polynomials than an evolution has.
EVOLVED_SPIN = replace(SPIN, low="-0.999", high="0.999", ordinary="-0.99..0.99")
#: A higher harmonic rings so fast that its evolution would take minutes.
EVOLVED_DEGREE = replace(DATA_DEGREE, high="20")
OBSERVED = replace(DEGREE, default=Default(lambda values: values["j"], "j"), ordinary="0..6")


@declare(
    Quantity(
        (*MODE, *DATA, GUESS),
        AmplitudeInputs,
        {
            "euler": Route(
                amplitude,
                kernel=_amplitude_unproved,
                loss=_loss,
                takes_steps=True,
                instead=_for_functions,
            ),
            "contour": witness(_amplitude_by_contour, _loss),
        },
        check=check_data,
        regime=modes.regime,
    )
)
def ringdown_amplitude(
    *, s: Numbers, l: Numbers, m: Numbers, n: Integers | None = None, a: Numbers, j: Numbers,
    f: Polynomial, g: Polynomial | None = None, slicing: str | Sequence[str] | None = None,
    branch: Integers | None = None, near: Numbers | None = None,
    digits: int = 64, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """The amplitude at null infinity with which initial data excite a mode.

    The data on a hyperboloidal slice are the field f Y_j and its time derivative g Y_j. The signal
    then holds this amplitude times S exp(-iωτ), where S is the mode's `spheroidal_harmonic`, and
    Y_j is that harmonic at c = 0. A guess `near` with Re ω < 0 names a mirror mode.

    >>> print(kerrsp.ringdown_amplitude(s=-2, l=2, m=2, n=0, a=0.7, j=2, f=[1], digits=10))
    0.08765956839+0.08176600042i
    """


@declare(
    Quantity(
        (SPIN_WEIGHT, AZIMUTHAL, EVOLVED_SPIN, EVOLVED_DEGREE, *_PROFILES, TIME, OBSERVED),
        WaveformInputs,
        {
            "laguerre": Route(driver=_waveform),
            "collocation": Route(driver=_waveform_by_collocation),
        },
        check=check_data,
        regime=lambda x: regimes.of_black_hole(x.a, x.m, damped=False),
        error_measure=AgainstPeak(_size),
        pace=Pace(cheap=0, most_matched=WAVEFORM_DIGITS - 2),
        most_digits=WAVEFORM_DIGITS,
    )
)
def ringdown_waveform(
    *, s: Numbers, m: Numbers, a: Numbers, j: Numbers, f: Polynomial, g: Polynomial | None = None,
    slicing: str | Sequence[str] | None = None, time: Numbers, l: Numbers | None = None,
    digits: int = 10, method: str | None = None, prove: bool | None = None,
) -> Value:  # fmt: skip
    """The whole signal of initial data at null infinity, along Y_l.

    The data are those of `ringdown_amplitude`. They are evolved, so the signal has its prompt part
    and its tail. Its digits count against its size, which is its largest modulus in any harmonic.

    >>> print(kerrsp.ringdown_waveform(s=-2, m=2, a=0.7, j=2, f=[1], time=10))
    -0.1231299196+0.0494068982i
    """
