"""The radial spectrum at fixed frequency, L f = A f, and its eigenfunctions."""

from __future__ import annotations

from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from flint import acb, acb_poly, ctx

from ..errors import AccuracyError, SingularError
from ..numbers.exact import Exact
from ..numbers.precision import GUARD, Unresolved, bits, magnitude, mapped, settle, working
from ..numerics import polyroots, tridiagonal
from ..witness import leaver
from . import canonical, moments, radial
from .confluent import standard_form
from .operator import Operator, Problem

MAX_SEARCH = 420


def _band(
    problem: Problem, shift: acb, goal: int, row: int, size: int | None = None
) -> tuple[list[acb], list[acb]]:
    """The canonical matrix. Where B0 or C4 is an integer, its limit from Re ω > 0."""
    op = problem.operator()
    if not (op.B0.contains_integer() or op.C4.contains_integer()):
        return canonical.band(op, shift, goal, row, size)
    with working(5 * ctx.prec):
        nudge = Exact(Fraction(1, 100**goal))
        op = Problem(problem.s, problem.m, problem.a, problem.omega + nudge).operator()
        return canonical.band(op, shift, goal, row, size)


class Seed(NamedTuple):
    """An eigenvalue to about nine digits, and the row at which its eigenvector peaks."""

    value: acb
    row: int


def _truncated(
    problem: Problem, size: int, centre: acb, count: int
) -> tuple[list[acb], list[Seed]]:
    """All eigenvalues at one size, nearest first, and the first `count` as seeds."""
    for goal in (40, 200 + size):
        with working(bits(goal) + canonical.lost_bits(size)):
            try:
                diagonal, products = mapped(acb.mid, _band(problem, acb(0), goal, 0, size))
                found = [x.mid() for x in polyroots.eigenvalues(diagonal, products)]
            except Unresolved:
                continue
            # Equal distances, as for a conjugate pair, are ordered by Im A.
            found.sort(key=lambda x: (round(magnitude(x - centre), 12), float(x.imag)))
            rows = (tridiagonal.best_row([d - x for d in diagonal], products) for x in found)
            return found, [Seed(x, row) for x, row in zip(found[:count], rows, strict=False)]
    raise AccuracyError("two radial eigenvalues coincide as far as can be told; move ω slightly")


@lru_cache(maxsize=64)
def search(problem: Problem, near: Exact, count: int) -> list[Seed]:
    """Seeds for the `count` eigenvalues nearest a point, nearest first.

    The matrix grows until the nearest count + 1 eigenvalues stop moving. An artefact of the
    truncation moves with the size, so it is never among them.
    """
    if not problem.omega:
        raise SingularError(
            "at ω = 0 the singular point at infinity is regular and selects no discrete spectrum; "
            "heun_eigenvalue gives the polynomial solutions"
        )
    with working(200):
        centre, op = near.ball().mid(), problem.operator()
        if abs(complex(op.B2)) < 1e-5:
            raise AccuracyError(
                "|B2| = 4 |ω| √(1 - a²) is below 1e-5, where the matrix converges too slowly"
            )
        size = 24 + 2 * count + int(max(0.0, -complex(op.B0).real, -complex(op.C4).real))
        previous: list[acb] = []
        while size <= MAX_SEARCH:
            found, seeds = _truncated(problem, size, centre, count)
            moves = [
                min((magnitude(x - y) for y in previous), default=0) - max(0, magnitude(x))
                for x in found[: count + 1]
            ]
            if max(moves[:count]) < -9 and moves[count] < -2:
                return seeds
            previous, size = found, size * 7 // 5
    raise AccuracyError(
        f"the {count} eigenvalue(s) nearest {complex(near):.6g} have not converged in a matrix of "
        f"size {MAX_SEARCH}; ask for fewer, or for a point nearer the low end of the spectrum"
    )


def refine(
    problem: Problem, start: Seed, goal: int, route: str = "canonical", size: int | None = None
) -> acb:
    """The eigenvalue beside a close seed, at the working precision."""
    seed = start.value
    if route == "canonical":
        band = _band(problem, seed, goal + 9, start.row, size)
        return seed + tridiagonal.eigenvalue(*band, acb(0), 0.6 * goal)
    op = problem.operator()

    def fraction(x: acb) -> tuple[list[acb], list[acb]]:
        series = leaver.Recurrence(op.s, op.m, op.a, op.omega, x)
        return series.band(60, *((size, []) if size else series.plan(goal)))

    row = tridiagonal.best_row(*fraction(seed))
    return tridiagonal.secant(
        lambda x: tridiagonal.inversion(*fraction(x), row),
        seed + 1e-9,
        acb(2) ** -30,
        0.7 * goal,
        floor=True,
    )


@lru_cache(maxsize=256)
def eigenvalue(problem: Problem, near: Exact, count: int, k: int, digits: int) -> acb:
    """The k-th of the `count` eigenvalues nearest a point."""
    seed = search(problem, near, count)[k]

    def compute(goal: int) -> acb:
        value = refine(problem, seed, goal)
        if magnitude(value - seed.value) > max(0, magnitude(value)) - 6:
            raise Unresolved("the eigenvalue moved away from its seed")
        return value

    return settle(compute, digits, 40 + canonical.lost_bits(seed.row), places=True)


class Eigenfunction:
    """The solution of L f = A f with f(0) = 1, at the working precision."""

    def __init__(self, problem: Problem, near: Exact) -> None:
        radial.check_exists(problem, "ingoing")
        self.problem, self.goal = problem, int(0.3 * ctx.prec)
        self.row = search(problem, near, 1)[0].row
        self.op: Operator = problem.operator()
        self.value = eigenvalue(problem, near, 1, 0, -(-(self.goal - GUARD) // 16) * 16).mid()

    def at(self, xi: acb) -> acb:
        """f(ξ), on the plane cut along ξ ≥ 1."""
        y = standard_form(self.op, self.value).regular((xi / (xi - 1)).mid())[0]
        return (1 - xi) ** (2 * self.op.s - 1 - self.op.B1) * y

    def radial(self, r: Fraction) -> tuple[acb, acb]:
        """R = μ f (Eq. 11) and dR/dr."""
        t = radial.distance(self.op, r)
        state = standard_form(self.op, self.value).regular(-t)
        return radial.dress(self.op, t, state, (self.op.B2 / 2).exp())

    def series(self, count: int) -> list[acb]:
        """The first Taylor coefficients of f at ξ = 0."""
        op, a = self.op, [acb(0), acb(1)]
        constant = op.C0 + op.C1 - self.value
        for q in range(count - 1):
            top = (op.mu(q - 1) - op.C1) * a[-2] + (op.beta(q) + constant) * a[-1]
            a.append((-top / op.gamma(q)).mid())
        return a[1:]

    def pairings(self, count: int) -> tuple[list[acb], acb]:
        """⟨ξ^j|f⟩ for j < count, and ⟨f|f⟩, from the eigenvector in the canonical basis."""
        op, shift = self.op, self.value
        with working(
            3 * ctx.prec + 200 + canonical.lost_bits(self.row)
        ):  # here late rows must be right, as f(0) sums over all of them
            size = len(_band(self.problem, shift, 5 * self.goal // 2, self.row)[0])
            op = self.problem.operator()
            rows = canonical.rows(op, size)
            shifted = [d + op.C0 + op.C1 * (1 - b) - shift for b, _, d in rows]
            lower = [op.mu(n - 1) - op.C1 for n in range(size)]
            upper = [lower[n] * rows[n][1] for n in range(1, size)] + [acb(0)]
            vector = tridiagonal.null_vector(shifted, lower, upper)
            zeroth = moments.moment(self.problem, 0).mid()
            old, now, norm, origin, square = acb(0), acb(1), zeroth, acb(0), acb(0)
            for n, (b, c, _) in enumerate(rows):
                norm = (norm * c).mid() if n else norm
                origin += vector[n] * now
                square += vector[n] * vector[n] * norm
                old, now = now, (-b * now - c * old).mid()
            origin = origin.mid()
            # ⟨D ξ^j|f⟩ = ⟨ξ^j|D f⟩ gives each pairing from the two before.
            found = [acb(0), vector[0] * zeroth / origin]
            for j in range(count - 1):
                top = (op.beta(j) + op.C0 + op.C1 - shift) * found[-1] + op.gamma(j - 1) * found[-2]
                found.append((-top / (op.mu(j) - op.C1).mid()).mid())
            return found[1:], square / (origin * origin)

    def project(self, g: acb_poly) -> acb:
        """⟨f|g⟩ / ⟨f|f⟩."""
        pairings, square = self.pairings(max(1, g.length()))
        return (
            sum((c * x for c, x in zip(g.coeffs(), pairings, strict=False)), acb(0)) / square.mid()
        )
