"""Monomial moments by continuation with Tricomi's U (Eq. 47), and the scalar product (Eq. 46).

The moment ⟨ξ^p⟩ is the integral of ξ^p times the weight W of `Operator`. Up to a factor that does
not depend on p, it is Γ(1 + B0 + p) U(1 + B0 + p, -B1, -B2). A `table` lists ⟨ξ^0⟩, ⟨ξ^1⟩, ….
"""

from collections.abc import Sequence
from fractions import Fraction

from flint import acb, acb_mat, acb_poly, ctx

from ...errors import SingularError
from ...numbers.evidence import midpoint
from ...numbers.exact import Exact
from ...numbers.precision import MAX_BITS, Unresolved, working
from ...problem.radial import Problem, check_normalisable
from .operator import Operator

#: Rows multiplied at a time. For more, Arb switches to a method that needs far more memory.
BLOCK = 8
#: Up to this size, a Hankel matrix of moments is quicker than a convolution with them.
MOST_BY_MATRIX = 28
#: Computing U cancels bits, so `first_ratio` first tries with this many extra bits.
FIRST_EXTRA_BITS = 40
#: The ratio may lack this many of the bits wanted. A retry adds what it lacked, plus twice this.
SLACK_BITS = 8


def lost_bits(count: int) -> int:
    """Estimate, by a rule of thumb, the bits that `moments` loses over `count` moments."""
    return 2 * count


def tricomi(a: Exact, b: Exact, z: Exact) -> acb:
    """Enclose Tricomi's U(a, b, z), for -π < arg z ≤ π."""
    order = a.integer()
    if order is not None and order <= 0:  # a polynomial, summed exactly so that its zeros are 0
        # Sum by Horner's rule. `term` is (-1)^k (a)_k (a - b + 1)_k / k!, the factor of z^(-a-k).
        total = term = Exact(Fraction(1))
        for k in range(1, 1 - order):
            term = term * (Exact(Fraction(order + k)) - b) * Fraction(1 - order - k, k)
            total = total * z + term
        return total.ball()
    if not z:
        if b.re >= 1:
            raise SingularError("U(a, b, 0) has no finite value for Re b ≥ 1")
        one = Exact(Fraction(1))  # U(a, b, 0) = Γ(1 - b) / Γ(a - b + 1)
        return (one - b).ball().gamma() * (a - b + one).ball().rgamma()
    return z.ball().hypgeom_u(a.ball(), b.ball())


def _u(a: acb, b: acb, z: acb) -> acb:
    """Enclose U(a, b, z). Its cut z < 0 is approached from below: for z = -B2, from Re ω > 0."""
    if z.imag.is_zero():  # Arb takes the upper side, and conjugation turns that into the lower
        return z.hypgeom_u(a.conjugate(exact=True), b.conjugate(exact=True)).conjugate()
    return z.hypgeom_u(a, b)


def _u_continued(a: acb, b: acb, z: acb) -> acb:
    """Continue U(a, b, z) from below its cut z < 0 to Im z > 0, without the factor π / sin πb.

    Eq. 44 writes U by two of Kummer's functions. Only its power z^(1-b) has a cut, and that power
    is continued by taking 2π off arg z.
    """
    power = ((1 - b) * (z.log() - acb(0, 2) * acb.pi())).exp()
    regular = z.hypgeom_1f1(a, b, regularized=True) * (a - b + 1).rgamma()
    branched = power * z.hypgeom_1f1(a - b + 1, 2 - b, regularized=True) * a.rgamma()
    return regular - branched


def first_ratio(op: Operator, continued: bool = False) -> acb:
    """Compute ⟨ξ^1⟩ / ⟨ξ^0⟩ in floating point, good to the working precision.

    `continued` follows the value from Re ω > 0 across the imaginary axis.
    """
    a = midpoint(1 + op.B0)
    b = midpoint(-op.B1)
    z = midpoint(-op.B2)
    tricomi_u = _u_continued if continued and midpoint(op.omega.real) < 0 else _u
    wanted_bits = ctx.prec
    extra_bits = FIRST_EXTRA_BITS
    while wanted_bits + extra_bits < MAX_BITS:
        with working(wanted_bits + extra_bits):
            ratio = a * tricomi_u(a + 1, b, z) / tricomi_u(a, b, z)
        held_bits = ratio.rel_accuracy_bits()
        if held_bits >= wanted_bits - SLACK_BITS:
            return midpoint(ratio)
        if held_bits > 0:
            extra_bits += wanted_bits - held_bits + 2 * SLACK_BITS
        else:  # the loss is unknown, so double the precision
            extra_bits += wanted_bits + extra_bits
    raise Unresolved("the moment ⟨ξ^0⟩ cannot be told from zero")


def reduced_moment(op: Operator, p: int) -> acb:
    """Enclose ⟨ξ^p⟩ / (e^B2 Γ(1 + B0)), which unlike the moment is finite at the poles of Γ."""
    a = 1 + op.B0
    if op.omega.is_zero():  # Eq. 60b's beta function, divided by its value at p = 0
        return a.rising(p) / (a + op.B1 + 1).rising(p)
    return a.rising(p) * _u(a + p, -op.B1, -op.B2)


def _unit(op: Operator) -> acb:
    """Enclose the reduced ⟨ξ^1⟩, by which all moments are divided. Refuse one that may be 0."""
    first = reduced_moment(op, 1)
    if first.contains(0):
        raise Unresolved("⟨ξ^1⟩ cannot be told from zero, so ⟨ξ^1⟩ = 1 cannot be imposed; move ω")
    return first


def _marked(problem: Problem, p: int, value: acb) -> acb:
    """Return the moment ⟨ξ^p⟩ = `value`, with Im exactly 0 if that is known to vanish.

    Without that, a negative norm would straddle the cut of its square root. The moment is real for
    a real operator with an integer C4 ≤ 1 - p: U(a, b, z) is then z^(1-b) times a real polynomial,
    and the same power cancels in the division by ⟨ξ^1⟩.
    """
    if not problem.is_real:
        return value
    b0 = problem.exact_b0()
    omega = problem.omega.exact
    if b0 is None or omega is None:
        return value
    c4 = b0.re + int(2 * problem.s) + 4 * omega.im + 3  # C4 = B0 + B1 + 3, exactly
    is_integer = c4 % 1 == 0
    if is_integer and c4 <= 1 - max(p, 1):  # for both ⟨ξ^p⟩ and ⟨ξ^1⟩
        return acb(value.real)
    return value


def moment(problem: Problem, p: int) -> acb:
    """Enclose ⟨ξ^p⟩ with ⟨ξ^1⟩ = 1 (Eq. 49). At a pole of Γ, take the limit of the ratio."""
    check_normalisable(problem)
    op = Operator.of(problem)
    unit = _unit(op)
    if p == 1:
        return acb(1)
    return _marked(problem, p, reduced_moment(op, p) / unit)


def moments(problem: Problem, count: int) -> list[acb]:
    """Enclose the first `count` moments, from two values of U and the recurrence ⟨D ξ^q⟩ = 0."""
    check_normalisable(problem)
    op = Operator.of(problem)
    unit = _unit(op)
    values = [reduced_moment(op, 0) / unit, acb(1)]
    pole = problem.integer_b0()
    for q in range(1, count - 1):
        # pivot ⟨ξ^(q+1)⟩ = middle ⟨ξ^q⟩ - (B0 + q) ⟨ξ^(q-1)⟩
        pivot = op.C4 + (q - 1)
        # At an integer B0 = -n < 0, the moments from ⟨ξ^n⟩ on are exactly 0. The recurrence would
        # give only a ball about 0 for them, and it cannot divide by a pivot that may be 0.
        is_past_pole = pole is not None and -q - 1 <= pole < 0
        if pivot.contains(0) or is_past_pole:
            values.append(reduced_moment(op, q + 1) / unit)
        else:
            middle = op.C3 + 2 * pivot
            values.append((middle * values[q] - (op.B0 + q) * values[q - 1]) / pivot)
    return [_marked(problem, p, value) for p, value in enumerate(values[:count])]


def product(f: acb_poly, g: acb_poly, table: Sequence[acb]) -> acb:
    """Compute the scalar product ⟨f|g⟩ from a table of moments (Eq. 46)."""
    return sum((c * table[j] for j, c in enumerate((f * g).coeffs())), acb(0))


def _pairings_with_powers(rows: Sequence[Sequence[acb]], table: Sequence[acb]) -> list[list[acb]]:
    """Compute ⟨ξ^q|f⟩ for each q up to the degree, and each polynomial f in `rows`."""
    size = len(rows[0])
    if size <= MOST_BY_MATRIX:
        hankel = acb_mat([list(table[q : q + size]) for q in range(size)])
        return (acb_mat(rows) * hankel).tolist()
    moments = acb_poly(list(table[: 2 * size - 1]))
    pairings = []
    for row in rows:
        # With f reversed, the term size - 1 + q of the product is Σ f_j ⟨ξ^(j+q)⟩.
        convolution = moments * acb_poly(list(row[::-1]))
        pairings.append([convolution[size - 1 + q] for q in range(size)])
    return pairings


def products(rows: Sequence[Sequence[acb]], table: Sequence[acb]) -> list[list[acb]]:
    """Compute every ⟨f_j|f_k⟩, for polynomials of one degree that are given by their coefficients.

    The result is symmetric, so only its upper triangle is multiplied out.
    """
    pairings = _pairings_with_powers(rows, table)
    count = len(rows)
    gram = [[acb(0)] * count for _ in rows]
    for start in range(0, count, BLOCK):
        # These BLOCK rows of the result, from the column `start` on.
        block = acb_mat(rows[start : start + BLOCK]) * acb_mat(pairings[start:]).transpose()
        for j, block_row in enumerate(block.tolist(), start):
            for k in range(j, count):
                gram[j][k] = gram[k][j] = block_row[k - start]
    return gram
