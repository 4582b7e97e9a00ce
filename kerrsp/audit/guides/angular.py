"""What an audit needs to know of the angular quantities: conventions and lookalikes.

S(u) is the spheroidal harmonic at u = cos θ, A its eigenvalue, and c = aω. The mixing coefficients
C_j expand it in spherical harmonics: S × to_unit_length(case) = Σ C_j Y_j, where Σ |C_j|² = 1 and
C_l > 0. lookup(case) gives a case's value before the convention acts.
"""

import cmath
import math
from collections.abc import Iterator
from fractions import Fraction
from functools import partial

from flint import acb, arb

from ...engine import Case
from ...errors import SingularError
from ...numbers.exact import Exact, rational
from ...numbers.numerals import tenths
from ...numbers.precision import bits, magnitude, working
from ...numbers.printing import ball
from ...quantities.angular import seeded, to_unit_length
from ...quantities.catalogue import case_of
from . import conventions
from .conventions import FREE_NORMALISATION, KERR
from .differences import Convention, Finding, Lookalike, Lookup, Suspect, neighbours
from .guide import Alternatives, AuditGuide, Headings, Mistakes, Physics
from .modes import SEPARATION_HEADINGS

#: The u at which LALSimulation reads the sign of a harmonic: single precision's ε above -1.
_BESIDE_THE_POLE = Fraction(1, 2**23) - 1


def _as_lambda(case: Case, lookup: Lookup) -> acb:
    """Convert A to λ = A + c² - 2mc."""
    c = case.record().c.ball()
    return lookup(case) + c * (c - int(2 * case.values["m"]))


def _other_labels(case: Case) -> Iterator[Lookalike]:
    """Yield neighbouring labels, with a hint for a code that sorts complex A by real part."""
    is_complex = "c" in case.values and case.values["c"].im
    for other in neighbours(case):
        if is_complex and "l" in other.changes:
            hint = "(here l is followed from c = 0, not sorted)"
            other = other._replace(description=f"{other.description} {hint}")
        yield other


def _times_i(c: Exact) -> Exact:
    return Exact(-c.im, c.re)


def _over_i(c: Exact) -> Exact:
    return Exact(c.im, -c.re)


def _sign(power: int | Fraction) -> acb:
    """Compute (-1)^power, which is exp(iπ power) for a half-integer."""
    return acb(rational(power)).exp_pi_i()


def _as_the_toolkit(case: Case, lookup: Lookup) -> acb:
    """Rescale S as the Toolkit does, to Σ |C_j|² = 1 and C_l > 0.

    Its spherical harmonics have Goldberg's sign, (-1)^max(m, -s) times ours. They are normalised
    over φ as well as u, which gives the factor 1/√(2π).
    """
    sign = _sign(max(case.values["m"], -case.values["s"]))
    return lookup(case) * to_unit_length(case) * sign / (2 * arb.pi()).sqrt()


def _bilinear_mixing(case: Case, lookup: Lookup) -> acb:
    """Rescale from Σ |C_j|² = 1 to Σ C_j² = 1, by the principal root, which keeps Re C_l > 0.

    Our S has ∫ S² du = 1, so Σ C_j² is the square of `to_unit_length`.
    """
    return lookup(case) / (to_unit_length(case) ** 2).sqrt()


def _bilinear_harmonic(case: Case, lookup: Lookup) -> acb:
    """Rescale S as the Toolkit does, but with Σ C_j² = 1 and Re C_l > 0."""
    in_toolkit_norm = partial(_as_the_toolkit, lookup=lookup)
    return _bilinear_mixing(case, in_toolkit_norm)  # S is rescaled by the same factor as its C_j


def _azimuthal_phase(case: Case, phi: acb) -> acb:
    """Compute exp(imφ)."""
    return (acb(0, float(case.values["m"])) * phi).exp()


def _azimuth(suspect: Suspect) -> Finding | None:
    """Diagnose a harmonic that has the right modulus, as if it included exp(imφ)."""
    m = suspect.case.values["m"]
    figures = suspect.value.figures
    with working(bits(figures + 10)):
        ratio = ball(suspect.value) / ball(suspect.expected)
        digits_of_modulus = -magnitude(abs(ratio) - 1)
        reached = tenths(max(0, min(figures, digits_of_modulus)))
    if not m or reached < suspect.needed:
        return None
    period = 2 * math.pi / abs(m)
    phi = (cmath.phase(complex(ratio)) / m) % period
    text = f"it has the phase exp(imφ), to {reached} digits, with φ = {phi:.6g} modulo 2π/m"
    return Finding(f"{text}; declare that with phi=VALUE, or a column phi", reached)


def _with_sign_of_m(case: Case, lookup: Lookup) -> acb:
    """Rescale S as the Toolkit does, but with (-1)^m in place of (-1)^max(m, -s)."""
    m, s = case.values["m"], case.values["s"]
    # max(m, -s) - m is an integer, so the ratio of the two signs is ±1, and is its own inverse.
    return _as_the_toolkit(case, lookup) * _sign(max(m, -s) - m)


def _harmonic_at(case: Case, u: Fraction | int) -> Case:
    """Build the case of S(u), for the harmonic that a case is about."""
    # The new u replaces any angle θ. The index j belongs only to a mixing coefficient.
    labels = {name: value for name, value in case.values.items() if name not in ("theta", "j")}
    return case_of("spheroidal_harmonic", labels | {"u": u})


def _phase_at_equator(at_equator: acb) -> acb:
    """Compute the phase that makes a harmonic's value at u = 0 positive."""
    if at_equator.contains(0):
        raise SingularError(
            "this harmonic vanishes at u = 0, where real-at-equator fixes its phase"
        )
    return abs(at_equator) / at_equator


def _real_at_equator(case: Case, lookup: Lookup) -> acb:
    """Rescale to ∫ |S|² du = 1, S(0) real, and sign Re S = (-1)^(l - max(m, s)) as u → -1."""
    values = case.values
    phase = _phase_at_equator(lookup(_harmonic_at(case, u=0)))
    near_pole = lookup(_harmonic_at(case, _BESIDE_THE_POLE))
    # After this, Re near_pole is positive if phase × S has the wanted sign, and negative if not.
    near_pole *= phase * _sign(values["l"] - max(values["m"], values["s"]))
    return lookup(case) * abs(to_unit_length(case)) * phase * near_pole.real.sgn()


def _mixing_real_at_equator(case: Case, lookup: Lookup) -> acb:
    """Turn the phase of the C_j so that Σ C_j Y_j is real at u = 0, with Re C_l > 0."""
    phase = _phase_at_equator(lookup(_harmonic_at(case, u=0)) * to_unit_length(case))
    # Our C_l is positive, so Re(phase × C_l) has the sign of Re(phase).
    return lookup(case) * phase * phase.real.sgn()


def _with_sign_of_leaver(case: Case, lookup: Lookup) -> acb:
    """Make S positive beside u = -1 at c = 0, where ours is positive beside u = 1."""
    values = case.values
    nodes = values["l"] - max(abs(values["s"]), abs(values["m"]))  # S changes sign at each
    return lookup(case) * _sign(nodes)


def _in_theta(case: Case, lookup: Lookup) -> acb:
    """Convert dS/du to dS/dθ, by the factor du/dθ = -√(1 - u²)."""
    u = case.record().latitude.ball()  # cos θ, whether the case gives u or θ
    return -lookup(case) * ((1 - u) * (1 + u)).sqrt()


def _with_largest_real(case: Case, lookup: Lookup) -> acb:
    """Turn the phase of the mixing coefficients so that the largest is real and positive."""
    inputs = case.record()
    _, seed = seeded(inputs.problem)
    sizes = [abs(complex(entry)) for entry in seed.vector]  # rough |C_j|, from the lowest j
    lowest_j = max(abs(inputs.s), abs(inputs.m))
    largest = lookup(case.changed(j=lowest_j + sizes.index(max(sizes))))
    return lookup(case) * abs(largest) / largest


def _other_coefficients(case: Case) -> Iterator[Lookalike]:
    """Yield the lookalikes of a mixing coefficient: l for j, the next j, or other labels."""
    l, j = case.values["l"], case.values["j"]
    yield Lookalike("the value with l and j exchanged", {"l": j, "j": l})
    for other in (j + 1, j - 1):
        yield Lookalike(f"the value for j = {other}", {"j": other})
    yield from _other_labels(case)


_TOOLKIT = Convention(
    "toolkit",
    "the Toolkit's normalisation of harmonics, as in spheroidal, and pybhpt before 1.1",
    value=_as_the_toolkit,
)
_SIGN_OF_M = Convention(
    "toolkit-sign-m",
    "the Toolkit's normalisation, but with the sign (-1)^m where it has (-1)^max(m, -s)",
    value=_with_sign_of_m,
    is_offered=False,
)
_BILINEAR = Convention(
    "toolkit-bilinear",
    "the Toolkit's harmonics, but with Σ C_j² = 1 and Re C_l > 0, as in pybhpt from 1.1",
    value=_bilinear_harmonic,
)
_EQUATOR = Convention(
    "real-at-equator",
    "a harmonic with ∫ |S|² du = 1 that is real at u = 0, as in LALSimulation and Cook's tables",
    value=_real_at_equator,
)
_LEAVER = Convention(
    "leaver-sign",
    "a harmonic with Leaver's sign, positive beside u = -1",
    value=_with_sign_of_leaver,
)
_NORMALISATIONS = (_TOOLKIT, _BILINEAR, _SIGN_OF_M, _LEAVER, _EQUATOR, FREE_NORMALISATION)
_THETA = Convention("d-theta", "dS/dθ in place of dS/du", value=_in_theta)
_PHASES = (
    conventions.acting(_EQUATOR, _mixing_real_at_equator),
    conventions.acting(_BILINEAR, _bilinear_mixing),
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
    conventions.changing(_times_i, "c", "gamma"),
    conventions.changing(_over_i, "c"),
)


_SIGN = "that the sign is the one carried from c = 0"
#: Harmonics and their coefficients have the norm 1, and eigenvalues are at least 1 apart at c = 0.
#: A code that sums an expansion has errors on that scale, however small the value is.
_OF_ORDER_ONE = Alternatives(whole=lambda case, tolerance, log_value: math.log10(tolerance))

GUIDES = [
    AuditGuide(
        "spheroidal_eigenvalue",
        conventions=(conventions.acting(conventions.LAMBDA, _as_lambda), _PROLATE, *KERR),
        headings=Headings((*SEPARATION_HEADINGS, "eigenvalue"), twin="separation"),
        mistakes=Mistakes(_other_labels),
        alternatives=_OF_ORDER_ONE,
    ),
    AuditGuide(
        "spheroidal_harmonic",
        conventions=(*_NORMALISATIONS, _PROLATE, *KERR),
        mistakes=Mistakes(_other_labels, identify=_azimuth),
        physics=Physics(factors={"phi": _azimuthal_phase}),
        alternatives=_OF_ORDER_ONE,
        unproved=_SIGN,
        headings=Headings(("S", "Slm", "harmonic", "swsh")),
    ),
    AuditGuide(
        "spheroidal_harmonic_derivative",
        conventions=(*_NORMALISATIONS, _THETA, _PROLATE, *KERR),
        mistakes=Mistakes(_other_labels, identify=_azimuth),
        physics=Physics(factors={"phi": _azimuthal_phase}),
        alternatives=_OF_ORDER_ONE,
        unproved=_SIGN,
        headings=Headings(("dS", "dS/du", "S'")),
        derivative_of="spheroidal_harmonic",
    ),
    AuditGuide(
        "mixing",
        conventions=(*_PHASES, _PROLATE, *KERR),
        headings=Headings(("C", "Cj", "mu", "mixing coefficient")),
        mistakes=Mistakes(_other_coefficients),
        alternatives=_OF_ORDER_ONE,
    ),
]
