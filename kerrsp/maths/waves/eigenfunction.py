"""An eigenfunction of the radial operator at a fixed frequency, and its scalar products.

The P_n are the monic canonical polynomials of `paper.canonical`. They obey
P_(n+1) = (ξ - b_n) P_n - c_n P_(n-1), and row n of that module is (b_n, c_n, d_n).

The operator's constants and methods give L ξ^q = (μ_q - C1) ξ^(q+1) + (β_q + C0 + C1) ξ^q +
γ_(q-1) ξ^(q-1).
"""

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
        self.op = Operator.of(problem)
        self.digits = int(0.3 * ctx.prec)  # the working precision, as 0.3 ≈ log10(2)

    def at(self, xi: acb) -> acb:
        """Evaluate f(ξ), on the plane cut along ξ ≥ 1."""
        # f = (1 - z)^(1 - 4iω) y(z), where z = ξ/(ξ - 1), and so 1 - z = 1/(1 - ξ).
        # The exponent of 1 - ξ is therefore 4iω - 1, which is 2s - 1 - B1.
        y, _ = regular(standard_form(self.op, self.value), xi / (xi - 1))
        return (1 - xi) ** (2 * self.op.s - 1 - self.op.B1) * y

    def radial(self, r: Fraction) -> tuple[acb, acb]:
        """Evaluate Teukolsky's R = μ f (Eq. 11) and dR/dr at a radius."""
        t = radial.distance(self.op, r)
        state = regular(standard_form(self.op, self.value), -t)
        constant_in_mu = (self.op.B2 / 2).exp()
        return radial.dress(self.op, t, state, constant_in_mu)

    def series(self, count: int) -> list[acb]:
        """Compute the first `count` Taylor coefficients of f at ξ = 0."""
        op = self.op
        a = [acb(0), acb(1)]  # a_(-1) and a_0
        # A proved eigenvalue has a radius, which the coefficients must carry. An unproved one has
        # none, and then each coefficient drops its radius too, as in floating point.
        rounded = midpoint if self.value.is_exact() else acb
        constant = op.C0 + op.C1 - self.value
        for q in range(count - 1):
            # The term ξ^q of (L - A) f = 0 gives a_(q+1).
            top = (op.mu(q - 1) - op.C1) * a[-2] + (op.beta(q) + constant) * a[-1]
            a.append(rounded(-top / op.gamma(q)))
        return a[1:]

    def _canonical_vector(self, op: Operator) -> tuple[list[acb], list[tuple[acb, acb, acb]]]:
        """Compute the v_n of f ∝ Σ v_n P_n, and the rows (b_n, c_n, d_n) that define the P_n."""
        # A sum over the vector converges more slowly than the eigenvalue does. So take as many rows
        # as the eigenvalue would need for 2.5 times the digits.
        diagonal, _ = band(self.problem, self.value, 5 * self.digits // 2, self.row)
        size = len(diagonal)
        rows = canonical.rows(op, size)
        # Row n of L - A holds μ_(n-1) - C1, then `shifted`, and then (μ_n - C1) c_(n+1).
        shifted = [d + op.C0 + op.C1 * (1 - b) - self.value for b, _, d in rows]
        lower = [op.mu(n - 1) - op.C1 for n in range(size)]
        c = [c_n for _, c_n, _ in rows]
        upper = [lower[n] * c[n] for n in range(1, size)] + [acb(0)]
        return tridiagonal.null_vector(shifted, lower, upper), rows

    def pairings(self, count: int) -> tuple[list[acb], acb]:
        """Compute ⟨ξ^j|f⟩ for j < count, and ⟨f|f⟩, from f's vector in the canonical basis."""
        # The recurrence loses digits in its late rows. The eigenvalue hardly feels that, but f(0)
        # sums over all rows, so the precision is tripled, with a margin of 200 bits.
        with working(3 * ctx.prec + 200 + canonical.lost_bits(self.row)):
            op = Operator.of(self.problem)
            vector, rows = self._canonical_vector(op)
            zeroth = midpoint(moments.moment(self.problem, 0))

            # f is Σ v_n P_n divided by its value at 0. Sum that value, and ⟨Σ v_n P_n|Σ v_n P_n⟩.
            at_origin = square = acb(0)
            norm = zeroth  # ⟨P_n|P_n⟩
            previous, current = acb(0), acb(1)  # P_(n-1)(0) and P_n(0)
            for n, (b, c, _) in enumerate(rows):
                if n > 0:
                    norm = midpoint(norm * c)
                at_origin += vector[n] * current
                square += vector[n] * vector[n] * norm
                previous, current = current, midpoint(-b * current - c * previous)
            at_origin = midpoint(at_origin)

            # L is symmetric, so ⟨(L - A) ξ^j|f⟩ = 0, which gives each pairing from the two before.
            pairings = [acb(0), vector[0] * zeroth / at_origin]  # for j = -1 and 0
            for j in range(count - 1):
                diagonal = op.beta(j) + op.C0 + op.C1 - self.value
                top = diagonal * pairings[-1] + op.gamma(j - 1) * pairings[-2]
                pairings.append(midpoint(-top / midpoint(op.mu(j) - op.C1)))
            return pairings[1:], square / (at_origin * at_origin)

    def project(self, g: acb_poly) -> acb:
        """Project a polynomial g on f: return ⟨f|g⟩ / ⟨f|f⟩."""
        pairings, square = self.pairings(max(1, g.length()))
        overlap = sum((c * x for c, x in zip(g.coeffs(), pairings, strict=False)), acb(0))
        return overlap / midpoint(square)
