"""The exact parameters of the radial problem, and its exceptional cases.

B0 = -s - ik/κ is the power of ξ in the weight W, with k = ω - ma/(2r+) and the horizon's surface
gravity κ. The radial equation's two exponents at the horizon differ by B0, so most exceptional
cases lie where it is an integer.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

from flint import acb, arb

from ..errors import SingularError
from ..numbers.exact import Exact, Point, exact_sqrt, rational
from ..numbers.precision import Unresolved, magnitude

#: A seed has about nine digits, so the eigenvalue solved from it must agree with it to this many.
SEED_AGREEMENT = 6


@dataclass(frozen=True)
class Problem:
    """The exact parameters of a radial problem, which decide exceptional cases without rounding.

    No exceptional case is recognised at a frequency that is known only as a ball. If one does hold
    there, a result comes out infinite or too wide, and no value is given.
    """

    s: float
    m: float
    a: Fraction
    omega: Point

    @property
    def is_static(self) -> bool:
        """Tell whether ω is exactly 0."""
        return self.omega.exact == Exact(Fraction(0))

    @property
    def is_imaginary(self) -> bool:
        """Tell whether Re ω is exactly 0."""
        return self.omega.exact is not None and self.omega.exact.re == 0

    @property
    def is_real(self) -> bool:
        """Tell whether the operator's constants C0…C4 are all real."""
        return self.is_imaginary and self.a * self.m == 0

    def spin(self) -> arb:
        """Enclose the spin a at the working precision."""
        return arb(rational(self.a))

    def rough(self) -> Problem:
        """Replace ω by an exact frequency close by, for computing seeds."""
        return replace(self, omega=self.omega.rough())

    def exact_b0(self) -> Exact | None:
        """Return B0 exactly if both its parts are known to be rational, or else None."""
        omega = self.omega.exact
        if omega is None:
            return None
        # B0 = -s - 2iω + i(am - 2ω)/δ, where δ = √(1 - a²) is mostly irrational.
        rational_part = Exact(2 * omega.im - Fraction(self.s), -2 * omega.re)  # -s - 2iω
        numerator = Exact(2 * omega.im, self.a * Fraction(self.m) - 2 * omega.re)  # i(am - 2ω)
        delta = exact_sqrt(1 - self.a * self.a)
        if delta is not None:
            return rational_part + numerator * (1 / delta)
        if not numerator:  # the irrational δ drops out
            return rational_part
        return None

    def integer_b0(self) -> int | None:
        """Return B0 if it is known to be an integer, or else None."""
        b0 = self.exact_b0()
        return None if b0 is None else b0.integer()

    def pole_in_words(self) -> str:
        """Say, for an error message, which special frequency makes B0 an integer."""
        b0 = self.integer_b0()
        assert b0 is not None
        if b0 != -self.s:  # then ω - ma/(2r+) = i (B0 + s) κ is not 0
            sign = "+" if b0 > -self.s else "-"
            offset = f"{sign} {abs(b0 + self.s):g}"
            return f"ω is the horizon's resonance m a/(2r+) {offset}iκ, so B0 = {b0}"
        place = "ω = 0" if self.is_static else "ω is at the superradiant threshold m a/(2r+)"
        return f"{place}, so B0 = {b0}"


class RadialSeed(NamedTuple):
    """A radial eigenvalue to about nine digits, and the row at which its eigenvector peaks."""

    value: acb
    row: int

    def check(self, eigenvalue: acb) -> None:
        """Refuse an eigenvalue that a solver found, if it has moved away from the seed."""
        log_scale = max(0, magnitude(eigenvalue))  # below 1, the error counts as absolute
        if magnitude(eigenvalue - self.value) > log_scale - SEED_AGREEMENT:
            raise Unresolved("the eigenvalue moved away from its seed")


def check_normalisable(problem: Problem) -> None:
    """Refuse the points where moments with ⟨ξ^1⟩ = 1 do not exist."""
    if problem.is_static and problem.s < 0:
        raise SingularError(
            "at ω = 0 with s < 0 the moments diverge, since W has a pole at ξ = 1; "
            "use a small ω. heun_eigenvalue and heun_coefficients need no moments"
        )
    if problem.integer_b0() == -1:
        raise SingularError(
            f"{problem.pole_in_words()}. That puts ⟨ξ^0⟩ on a pole of Γ, and beside it ⟨ξ^1⟩ "
            "vanishes, so ⟨ξ^1⟩ = 1 cannot be imposed; move ω. heun_eigenvalue needs no moments"
        )


def check_exists(problem: Problem) -> None:
    """Refuse the frequencies at which the ingoing solution is undefined."""
    b0 = problem.integer_b0()
    if b0 is not None and b0 < 0:
        raise SingularError(
            f"{problem.pole_in_words()}: the two exponents at the horizon differ by an integer, "
            "and the ingoing solution has a pole in ω here; move ω slightly"
        )


def check_amplitude(problem: Problem, at_horizon: bool, reflected: bool) -> None:
    """Refuse the frequencies at which an amplitude is undefined.

    The incident and the `reflected` amplitude are B_inc and B_ref of the ingoing solution at
    infinity or, `at_horizon`, C_inc and C_ref of the outgoing one.
    """
    if problem.is_static:
        raise SingularError("at ω = 0 there is no wave, and so no amplitude; use a small ω")
    b0 = problem.integer_b0()
    is_c_ref = at_horizon and reflected
    if not is_c_ref:  # the other three need the ingoing solution
        check_exists(problem)
    if b0 is None:
        return
    # At B0 = 0 the two solutions at the horizon coincide. C_ref needs the solution that leaves the
    # horizon, whose poles are at B0 = 1, 2, ….
    if (at_horizon and b0 == 0) or (is_c_ref and b0 > 0):
        raise SingularError(
            f"{problem.pole_in_words()}: the two waves at the horizon cannot be told apart, and "
            "the amplitude has a pole in ω here; move ω slightly"
        )


def starobinsky(s: float, m: float, a: arb, omega: acb, separation: acb) -> acb:
    """Compute the square of the Teukolsky-Starobinsky constant, for real ω and s ≤ 0."""
    c = a * omega
    lam = separation + c * (c - 2 * m)  # λ = A + a²ω² - 2amω
    if s == -2:  # as in "Total transmission" in docs/cousins.md
        square = (lam * (lam + 2)) ** 2 + 8 * lam * c * (6 * (c + m) - 5 * lam * (c - m))
        return square + 144 * omega**2 * (1 + (a * (c - m)) ** 2)
    if s == -1.5:
        return lam * lam * (lam + 1) + 16 * c * (c - lam * (c - m))
    if s == -1:
        return lam * lam + 4 * c * (m - c)
    if s == 0:
        return acb(1)
    return lam  # s = -1/2
