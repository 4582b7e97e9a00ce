"""The angular problem: spin-weighted spheroidal eigenvalues and harmonics."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import product

from flint import acb, arb, ctx

from ..engine import conventions
from ..engine.calling import compute, public
from ..engine.case import Case
from ..engine.conventions import KERR, Convention, Lookalike, Lookup, Substitute, Values
from ..engine.quantity import Quantity
from ..engine.records import Record
from ..engine.route import Route, witness
from ..errors import InputError
from ..maths import angular, harmonics, paths, proofs
from ..numbers import parameters
from ..numbers.evidence import guessing
from ..numbers.exact import Exact, Point, fraction, rational
from ..numbers.kinds import Integers, Numbers
from ..numbers.precision import bits, remembered, working, working_digits
from ..numbers.value import Value
from ..problem.angular import AngularSeed, Spheroid
from ..seeds.angular import follow, label_of
from ..witness import spherical
from ..witness.modes import LeaverCondition
from .regimes import AT_MODES

__all__ = [
    "spheroidal_eigenvalue",
    "spheroidal_harmonic",
    "spheroidal_harmonic_derivative",
    "mixing",
]

#: Bits beyond those that a proof asks of its centre: A is up to 2^14, and its last bits are noise.
SPARE_BITS = 40


@public
def spheroidal_eigenvalue(
    s: Integers,
    l: Integers,
    m: Integers,
    c: Numbers | None = None,
    *,
    n: Integers | None = None,
    a: Numbers | None = None,
    branch: Integers | None = None,
    digits: int = 64,
    method: str | None = None,
    prove: bool | None = None,
) -> Value:
    """The angular eigenvalue A.

    ((1-u²) S')' + [c²u² - 2csu + s + A - (m + su)²/(1-u²)] S = 0 has a solution that is regular
    at u = ±1. l names the curve A(c) that starts at l(l+1) - s(s+1), followed along the straight
    line from c = 0.

    Args:
        s: spin weight, from -2 to 2.
        l: angular index, at least |s| and |m|.
        m: azimuthal index; m < 0 is retrograde.
        c: spheroidicity aω; or leave it out, and name a mode by n and a.
        n: overtone, counted from 0.
        a: spin, with M = 1.
        branch: 0 or 1, for the n = 8 pair of |s| = l = 2.
        digits: right digits, up to 2000.
        method: "jacobi" or "spherical"; the first is the default.
        prove: True to prove or raise, False not to try. By default a single value is proved.

    >>> print(kerrsp.spheroidal_eigenvalue(-2, 2, 2, "0.4-0.1i", digits=10))
    2.8200164323+0.3281718701i
    """
    return compute("spheroidal_eigenvalue", locals())


@public
def spheroidal_harmonic(
    s: Integers,
    l: Integers,
    m: Integers,
    c: Numbers | None = None,
    u: Numbers | None = None,
    *,
    n: Integers | None = None,
    a: Numbers | None = None,
    branch: Integers | None = None,
    digits: int = 64,
    method: str | None = None,
    prove: bool | None = None,
) -> Value:
    """The harmonic S(u) at u = cos θ, with ∫ S² du = 1.

    It solves the equation of `spheroidal_eigenvalue`. The norm has no complex conjugate. At c = 0
    S is positive just below u = 1, and its sign is continued from there.

    Args:
        s: spin weight, from -2 to 2.
        l: angular index, at least |s| and |m|.
        m: azimuthal index; m < 0 is retrograde.
        c: spheroidicity aω; or leave it out, and name a mode by n and a.
        u: cos θ.
        n: overtone, counted from 0.
        a: spin, with M = 1.
        branch: 0 or 1, for the n = 8 pair of |s| = l = 2.
        digits: right digits, up to 2000.
        method: "jacobi" or "spherical"; the first is the default.
        prove: True to prove or raise, False not to try. By default a single value is proved.

    >>> print(kerrsp.spheroidal_harmonic(-2, 2, 2, 0.4, 0.5, digits=10))
    0.84326238334
    """
    return compute("spheroidal_harmonic", locals())


@public
def spheroidal_harmonic_derivative(
    s: Integers,
    l: Integers,
    m: Integers,
    c: Numbers | None = None,
    u: Numbers | None = None,
    *,
    n: Integers | None = None,
    a: Numbers | None = None,
    branch: Integers | None = None,
    digits: int = 64,
    method: str | None = None,
    prove: bool | None = None,
) -> Value:
    """The derivative dS/du of the harmonic.

    S is `spheroidal_harmonic`, and u = cos θ. So dS/dθ is -sin θ times this.

    Args:
        s: spin weight, from -2 to 2.
        l: angular index, at least |s| and |m|.
        m: azimuthal index; m < 0 is retrograde.
        c: spheroidicity aω; or leave it out, and name a mode by n and a.
        u: cos θ.
        n: overtone, counted from 0.
        a: spin, with M = 1.
        branch: 0 or 1, for the n = 8 pair of |s| = l = 2.
        digits: right digits, up to 2000.
        method: "jacobi" or "spherical"; the first is the default.
        prove: True to prove or raise, False not to try. By default a single value is proved.

    >>> print(kerrsp.spheroidal_harmonic_derivative(-2, 2, 2, 0.4, 0.5, digits=10))
    1.3611134137
    """
    return compute("spheroidal_harmonic_derivative", locals())


@public
def mixing(
    s: Integers,
    l: Integers,
    m: Integers,
    c: Numbers | None = None,
    j: Integers | None = None,
    *,
    n: Integers | None = None,
    a: Numbers | None = None,
    branch: Integers | None = None,
    digits: int = 64,
    method: str | None = None,
    prove: bool | None = None,
) -> Value:
    """The spherical-spheroidal mixing coefficient C_j.

    S is proportional to Σ C_j Y_j, where Y_j is `spheroidal_harmonic` at c = 0. As in qnm,
    spheroidal and pybhpt, Σ |C_j|² = 1. C_l is real and positive.

    Args:
        s: spin weight, from -2 to 2.
        l: angular index, at least |s| and |m|.
        m: azimuthal index; m < 0 is retrograde.
        c: spheroidicity aω; or leave it out, and name a mode by n and a.
        j: the spherical index, at least |s| and |m|, and up to 100.
        n: overtone, counted from 0.
        a: spin, with M = 1.
        branch: 0 or 1, for the n = 8 pair of |s| = l = 2.
        digits: right digits, up to 2000.
        method: "jacobi" or "spherical"; the first is the default.
        prove: True to prove or raise, False not to try. By default a single value is proved.

    >>> print(kerrsp.mixing(-2, 2, 2, "0.37-0.057i", 3, digits=10))
    0.069700713710-0.010745325959i
    """
    return compute("mixing", locals())


@dataclass(frozen=True, kw_only=True)
class OfSpheroid(Record):
    """The angular problem."""

    s: int
    l: int
    m: int
    c: Point

    @property
    def problem(self) -> Spheroid:
        """At a named mode, the problem whose eigenvalue is that mode's A."""
        l = self.l
        if self.named:
            l = label_of(self.s, l, self.m, self.c.rough(), self.named.separation.rough())
        return Spheroid(self.s, l, self.m, self.c)


@dataclass(frozen=True, kw_only=True)
class OfHarmonic(OfSpheroid):
    """A point of a harmonic."""

    u: Fraction


@dataclass(frozen=True, kw_only=True)
class OfMixing(OfSpheroid):
    """A coefficient of a harmonic."""

    j: int


def seeded(problem: Spheroid) -> tuple[Spheroid, AngularSeed]:
    """A problem with the seed that carries its label."""
    with guessing():
        return problem, follow(problem.s, problem.l, problem.m, problem.c.rough())


@remembered
def proved_eigenvalue(problem: Spheroid) -> acb:
    """A at about the working precision, proved at the centre that the Jacobi method gives."""

    def centre(accuracy: int) -> list[acb]:
        with working(accuracy + angular.lost_bits(problem.reach) + SPARE_BITS):
            return [angular.eigenvalue(*seeded(problem), working_digits())]

    return proofs.angular_eigenvalue(problem, centre)


@remembered
def _solution(problem: Spheroid) -> harmonics.Harmonic:
    return harmonics.Harmonic(problem, proved_eigenvalue(problem))


@remembered
def _unit(problem: Spheroid) -> acb:
    return _solution(problem).unit(seeded(problem)[1])


@remembered
def _unit_of_codes(problem: Spheroid, l: int) -> acb:
    return _solution(problem).unit_of_codes(l)


def proved_harmonic(problem: Spheroid, u: Fraction, order: int) -> acb:
    """S(u), or for order 1 dS/du."""
    if harmonics.is_node(problem, u, order):
        return acb(0)
    return _solution(problem).at(u, order) * _unit(problem)


def _eigenvalue(x: OfSpheroid) -> acb:
    return proved_eigenvalue(x.problem)


def _harmonic(x: OfHarmonic) -> acb:
    return proved_harmonic(x.problem, x.u, 0)


def _harmonic_derivative(x: OfHarmonic) -> acb:
    return proved_harmonic(x.problem, x.u, 1)


def _mixing(x: OfMixing) -> acb:
    problem = x.problem
    if problem.lacks(x.j):
        return acb(0)
    if problem.lacks(problem.l + 2):  # c = 0
        return acb(1)
    return _solution(problem).overlap(x.j) * _unit_of_codes(problem, x.l)


def _check_mixing(x: OfMixing) -> None:
    if x.j < (least := max(abs(x.s), abs(x.m))):
        raise InputError(f"j must be at least |s| and |m|, so at least {least}, not {x.j}")


def _mixing_loss(x: OfMixing) -> int:
    """The polynomials cancel, and C_j falls like (c/j)^|j-l|."""
    fall = max(0.0, math.log2(8 * (x.j + 1) / (abs(complex(x.c.rough())) or 1)))
    return _loss(x) + 3 * (x.j + x.l) + int(abs(x.j - x.l) * fall)


def _loss(x: OfSpheroid) -> int:
    return angular.lost_bits(abs(complex(x.c.rough())))


def _jacobi_eigenvalue(x: OfSpheroid, goal: int, size: int | None) -> acb:
    return angular.eigenvalue(*seeded(x.problem), goal, size)


def _spherical_eigenvalue(x: OfSpheroid, goal: int, size: int | None) -> acb:
    return spherical.eigenpair(*seeded(x.problem), goal, size)[0]


def _jacobi_harmonic(x: OfHarmonic, goal: int, size: int | None) -> acb:
    if x.problem.vanishes_at(x.u):
        return acb(0)
    return angular.harmonic(*seeded(x.problem), x.u, goal)


def _spherical_harmonic(x: OfHarmonic, goal: int) -> acb:
    return spherical.harmonic(*seeded(x.problem), arb(rational(x.u)), goal)


def _spherical_derivative(x: OfHarmonic, goal: int) -> acb:
    if x.problem.vanishes_at(x.u, 1):
        return acb(0)
    return spherical.harmonic_derivative(*seeded(x.problem), arb(rational(x.u)), goal)


def _spherical_mixing(x: OfMixing, goal: int) -> acb:
    if x.problem.lacks(x.j):
        return acb(0)
    return spherical.mixing(*seeded(x.problem), x.l, x.j, goal)


def _regime(x: OfSpheroid) -> str:
    if x.named:
        return "at a mode"
    c = x.c.rough()
    return f"{'large' if abs(complex(c)) >= 5 else 'small'} {'complex' if c.im else 'real'} c"


def _as_lambda(case: Case, lookup: Lookup) -> acb:
    c = case.record().c.ball()
    return lookup(case) + c * (c - 2 * case.values["m"])


def _other_labels(case: Case) -> Iterator[Lookalike]:
    """Another code may number complex eigenvalues by real part, which is no error of value."""
    is_complex = "c" in case.values and case.values["c"].im
    for other in conventions.neighbours(case):
        hint = " (here l is followed from c = 0, not sorted)" * bool(
            is_complex and "l" in other.changes
        )
        yield other._replace(description=other.description + hint)


def _times_i(c: Exact) -> Exact:
    return Exact(-c.im, c.re)


def _over_i(c: Exact) -> Exact:
    return Exact(c.im, -c.re)


def _spheroidicity(values: Values, digits: int) -> Exact:
    return parameters.exact("a", values["a"]) * parameters.exact("omega", values["omega"])


def _cosine(values: Values, digits: int) -> Exact:
    """With more digits near a pole, where 1 - |u| is what counts."""
    theta = parameters.real("-1e-6", "3.1416")("theta", values["theta"])
    with working(bits(digits) + 2 * theta.denominator.bit_length()):
        return Exact(max(Fraction(-1), fraction(arb(rational(theta)).cos())))


def _as_the_toolkit(case: Case, lookup: Lookup) -> acb:
    """Goldberg's sign and 1/√(2π), with Σ |C_j|² = 1 and C_l > 0 as for `mixing`."""
    x = case.record()
    with working(ctx.prec + _loss(x) + 6 * x.l + paths.lost_bits(ctx.prec)):
        factor = _unit_of_codes(x.problem, x.l) / _unit(x.problem)
    return lookup(case) * factor * (-1) ** abs(max(x.m, -x.s)) / (2 * arb.pi()).sqrt()


def _with_sign_of_m(case: Case, lookup: Lookup) -> acb:
    m, s = case.values["m"], case.values["s"]
    return _as_the_toolkit(case, lookup) * (-1) ** abs(max(m, -s) - m)


def _in_theta(case: Case, lookup: Lookup) -> acb:
    return -lookup(case) * arb(rational(1 - case.values["u"] ** 2)).sqrt()


def _with_largest_real(case: Case, lookup: Lookup) -> acb:
    x = case.record()
    sizes = [abs(complex(entry)) for entry in seeded(x.problem)[1].vector]
    largest = lookup(case.changed(j=max(abs(x.s), abs(x.m)) + sizes.index(max(sizes))))
    return lookup(case) * abs(largest) / largest


def _other_coefficients(case: Case) -> Iterator[Lookalike]:
    l, j = case.values["l"], case.values["j"]
    yield Lookalike("the value with l and j exchanged", {"l": j, "j": l})
    yield from (Lookalike(f"the value for j = {j + step}", {"j": j + step}) for step in (1, -1))
    yield from _other_labels(case)


_TOOLKIT = Convention(
    "toolkit",
    "the Toolkit's normalisation of harmonics, as in pybhpt and spheroidal",
    value=_as_the_toolkit,
)
_SIGN_OF_M = Convention(
    "toolkit-sign-m",
    "the Toolkit's normalisation, but with the sign (-1)^m where it has (-1)^max(m, -s)",
    value=_with_sign_of_m,
)
_THETA = Convention("d-theta", "dS/dθ in place of dS/du", value=_in_theta)
_PHASES = (
    Convention(
        "largest-real", "the largest mixing coefficient real, as in qnm", value=_with_largest_real
    ),
    Convention(
        "conjugate-mixing", "the conjugate mixing coefficient", value=conventions.conjugated
    ),
)
_PROLATE = Convention(
    "prolate",
    "prolate, with c → ic",
    conventions.changing(_times_i, "c"),
    conventions.changing(_over_i, "c"),
)
_FOR_C = (conventions.renamed("c", "gamma"), Substitute("c", ("a", "omega"), _spheroidicity))
_FOR_U = (conventions.renamed("u", "x"), Substitute("u", ("theta",), _cosine))
SEPARATION_COLUMNS = ("A", "Alm", "Alms", "Almn", "separation constant", "lambda")


def _cases(spheroidicities: str, more: str = "") -> list[str]:
    labels = [(-2, 2, 2), (-2, 3, 0), (-2, 4, -3), (0, 1, 0), (1, 2, 1), (2, 5, 2)]
    return [
        f"s={s} l={l} m={m} c={c} {more}"
        for (s, l, m), c in product(labels, spheroidicities.split())
    ]


_HARMONICS = [*_cases("0.35 9.5", "u=-0.4"), *_cases("1-0.5i", "u=0.9")]
_MIXINGS = [
    f"s={s} l={l} m={m} c={c} j={j}"
    for (s, l, m, j), c in product(
        [(-2, 2, 2, 2), (-2, 2, 2, 3), (-2, 3, 2, 2), (-2, 4, -3, 6), (0, 1, 0, 3), (1, 2, 1, 4)],
        ("0.35", "-2", "0.37-0.057i", "1-0.5i"),
    )
]
QUANTITIES = [
    Quantity(
        spheroidal_eigenvalue,
        "s l m c",
        OfSpheroid,
        {
            "jacobi": Route(
                _eigenvalue,
                kernel=_jacobi_eigenvalue,
                truncation="matrix size",
                loss=_loss,
                places=True,
            ),
            "spherical": Route(
                kernel=_spherical_eigenvalue,
                truncation="matrix size",
                loss=_loss,
                places=True,
                condition=LeaverCondition,
            ),
        },
        regime=_regime,
        # At these c, ordering the eigenvalues by real part gives the same l as following them.
        standard=_cases("0.35 -2 9.5 10 0.4-0.1i 1-0.5i"),
        golden=_cases("1-2.5i 9-3i"),
        conventions=(conventions.acting(conventions.LAMBDA, _as_lambda), _PROLATE, *KERR),
        columns=(*SEPARATION_COLUMNS, "eigenvalue"),
        substitutes=_FOR_C,
        lookalikes=_other_labels,
    ),
    Quantity(
        spheroidal_harmonic,
        "s l m c u",
        OfHarmonic,
        {
            "jacobi": Route(
                _harmonic, kernel=_jacobi_harmonic, takes_steps=True, loss=_loss, places=True
            ),
            "spherical": witness(_spherical_harmonic, _loss, places=True),
        },
        regime=_regime,
        golden=_cases("0 0.4-0.1i 6-2i", "u=0.3"),
        standard=_HARMONICS,
        conventions=(_TOOLKIT, _SIGN_OF_M, _PROLATE, *KERR),
        columns=("S", "Slm", "harmonic", "swsh"),
        substitutes=_FOR_C + _FOR_U,
        lookalikes=_other_labels,
    ),
    Quantity(
        spheroidal_harmonic_derivative,
        "s l m c u",
        OfHarmonic,
        {
            "jacobi": Route(_harmonic_derivative, takes_steps=True, loss=_loss),
            "spherical": witness(_spherical_derivative, _loss, places=True),
        },
        regime=_regime,
        standard=_HARMONICS,
        golden=[*_cases("6-2i", "u=0.3"), "s=-2 l=2 m=2 c=0.4 u=1", "s=-2 l=3 m=0 c=0.4 u=-1"],
        conventions=(_TOOLKIT, _SIGN_OF_M, _THETA, _PROLATE, *KERR),
        columns=("dS", "dS/du", "S'"),
        substitutes=_FOR_C + _FOR_U,
        lookalikes=_other_labels,
        derivative_of="spheroidal_harmonic",
    ),
    Quantity(
        mixing,
        "s l m c j",
        OfMixing,
        {
            "jacobi": Route(_mixing, takes_steps=True, loss=_mixing_loss),
            "spherical": witness(_spherical_mixing, _loss, places=True),
        },
        readers={"j": parameters.integer(0, 100)},
        check=_check_mixing,
        regime=_regime,
        standard=_MIXINGS,
        golden=[*(f"{mode} j=4" for mode in AT_MODES), *_cases("9-3i", "j=7")],
        conventions=(*_PHASES, _PROLATE, *KERR),
        columns=("C", "Cj", "mu", "mixing coefficient"),
        substitutes=_FOR_C,
        lookalikes=_other_coefficients,
    ),
]
