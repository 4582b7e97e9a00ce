"""An eigenfunction of the radial operator at a fixed frequency, and its scalar products."""

from fractions import Fraction

from flint import acb, acb_poly, ctx

from ...numbers.evidence import midpoint
from ...numbers.precision import working
from ...numerics import tridiagonal
from ...problem.radial import Problem
from ..heun.confluent import regular, standard_form
from ..paper import canonical, moments
from ..paper.operator import Operator
from ..paper.spectrum import band
from . import radial


class RadialSolution:
    """The solution of L f = A f with f(0) = 1, at the working precision."""

    def __init__(self, problem: Problem, value: acb, row: int) -> None:
        """Take the eigenvalue A as `value`, and the `row` at which its eigenvector peaks."""
        self.problem, self.value, self.row = problem, value, row
        self.op, self.goal = Operator.of(problem), int(0.3 * ctx.prec)

    def at(self, xi: acb) -> acb:
        """Evaluate f(ξ), on the plane cut along ξ ≥ 1."""
        y = regular(standard_form(self.op, self.value), xi / (xi - 1))[0]
        return (1 - xi) ** (2 * self.op.s - 1 - self.op.B1) * y

    def radial(self, r: Fraction) -> tuple[acb, acb]:
        """Evaluate Teukolsky's R = μ f (Eq. 11) and dR/dr at a radius."""
        t = radial.distance(self.op, r)
        state = regular(standard_form(self.op, self.value), -t)
        return radial.dress(self.op, t, state, (self.op.B2 / 2).exp())

    def series(self, count: int) -> list[acb]:
        """Compute the first `count` Taylor coefficients of f at ξ = 0."""
        op, a = self.op, [acb(0), acb(1)]
        keep = midpoint if self.value.is_exact() else acb  # a proved eigenvalue keeps its radius
        constant = op.C0 + op.C1 - self.value
        for q in range(count - 1):
            top = (op.mu(q - 1) - op.C1) * a[-2] + (op.beta(q) + constant) * a[-1]
            a.append(keep(-top / op.gamma(q)))
        return a[1:]

    def pairings(self, count: int) -> tuple[list[acb], acb]:
        """Compute ⟨ξ^j|f⟩ for j < count, and ⟨f|f⟩, from f's vector in the canonical basis."""
        op, shift = self.op, self.value
        # Here late rows must be right, as f(0) sums over all of them.
        with working(3 * ctx.prec + 200 + canonical.lost_bits(self.row)):
            size = len(band(self.problem, shift, 5 * self.goal // 2, self.row)[0])
            op = Operator.of(self.problem)
            rows = canonical.rows(op, size)
            shifted = [d + op.C0 + op.C1 * (1 - b) - shift for b, _, d in rows]
            lower = [op.mu(n - 1) - op.C1 for n in range(size)]
            upper = [lower[n] * rows[n][1] for n in range(1, size)] + [acb(0)]
            vector = tridiagonal.null_vector(shifted, lower, upper)
            zeroth = midpoint(moments.moment(self.problem, 0))
            old, now, norm, origin, square = acb(0), acb(1), zeroth, acb(0), acb(0)
            for n, (b, c, _) in enumerate(rows):
                norm = midpoint(norm * c) if n else norm
                origin += vector[n] * now
                square += vector[n] * vector[n] * norm
                old, now = now, midpoint(-b * now - c * old)
            origin = midpoint(origin)
            # ⟨D ξ^j|f⟩ = ⟨ξ^j|D f⟩ gives each pairing from the two before.
            found = [acb(0), vector[0] * zeroth / origin]
            for j in range(count - 1):
                top = (op.beta(j) + op.C0 + op.C1 - shift) * found[-1] + op.gamma(j - 1) * found[-2]
                found.append(midpoint(-top / midpoint(op.mu(j) - op.C1)))
            return found[1:], square / (origin * origin)

    def project(self, g: acb_poly) -> acb:
        """Project a polynomial g on f: return ⟨f|g⟩ / ⟨f|f⟩."""
        pairings, square = self.pairings(max(1, g.length()))
        overlap = sum((c * x for c, x in zip(g.coeffs(), pairings, strict=False)), acb(0))
        return overlap / midpoint(square)
