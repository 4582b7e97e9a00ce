"""The products between the modes of a ringdown. docs/ringdown.md has the derivation."""

from __future__ import annotations

from collections.abc import Sequence

from flint import acb

from ..maths.waves import orthogonality
from ..quantities.ringdown import AmplitudeInputs, excited

#: The modes of a product are solved to this many more digits, lest their error set its limit.
SPARE_MODE_DIGITS = 8


def products(modes: Sequence[AmplitudeInputs], goal: int) -> list[list[acb]]:
    """Compute the amplitude of each mode (a row), when the data are each mode (a column).

    A mode F solves Q(ω) F = 0, where Q = Q0 + ω Q1 + ω² Q2 is the radial operator L plus an angular
    part, whose terms in ω are a²ω²u² - 2aωsu. The product of F and F' is ⟨F|(Q1 + (ω + ω') Q2) F'⟩.
    """
    solved = [excited(x, x.solved(goal + SPARE_MODE_DIGITS)) for x in modes]
    slices = modes[0].slices
    a = slices.spin()
    radial_modes = [(mode.op, mode.separation) for mode in solved]
    radial = orthogonality.radial_products(slices, radial_modes, goal)
    at_infinity = [orthogonality.at_infinity(mode.op, mode.separation) for mode in solved]

    def entry(row: int, column: int) -> acb:
        left, right = solved[row], solved[column]
        # The radial products ⟨f|f'⟩, ⟨f|L1 f'⟩ and ⟨f|L2 f'⟩, where L = Σ ω^k Lk.
        plain, with_l1, with_l2 = (matrix[row, column] for matrix in radial)
        # The angular products ∫ S u^k S' du, for k = 0, 1 and 2. Each `unit` normalises a harmonic.
        with_1, with_u, with_u2 = (
            left.harmonic.product(right.harmonic, k) * left.unit * right.unit for k in range(3)
        )
        with_q1 = with_l1 * with_1 - 2 * a * slices.s * plain * with_u
        with_q2 = with_l2 * with_1 + a * a * plain * with_u2
        product = with_q1 + (left.op.omega + right.op.omega) * with_q2
        # Dividing by its value at null infinity gives the column's mode the amplitude 1.
        return product * left.residue / at_infinity[column]

    indices = range(len(modes))
    rows = []
    for row in indices:
        rows.append([entry(row, column) for column in indices])
    return rows
