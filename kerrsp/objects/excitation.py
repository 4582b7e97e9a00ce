"""The amplitudes of data that are a user's functions, and the products between modes.

The data are the field f Y_j and its time derivative g Y_j. A mode's amplitude is its `residue`
times its product with them; docs/ringdown.md has the derivation. The variable of integration is
t = ξ/(1-ξ), and a `goal` is the digits at which one run aims. `x` holds the inputs of an amplitude:
the mode's labels, and those of the data that are polynomials.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial

from flint import acb, ctx

from ..maths.waves import orthogonality
from ..numbers.precision import working
from ..quantities.ringdown import AmplitudeInputs, amplitude, excited, on_contour
from ..quantities.userfunctions import Integrals, UserFunction, path_bits, settled
from ..witness import norms
from ..witness.ringdown import Projector

#: The modes of a product are solved to this many more digits, lest their error set its limit.
SPARE_MODE_DIGITS = 8


def _projector(x: AmplitudeInputs, goal: int) -> Projector:
    """Prepare the kernels that take initial data to the amplitude of x's mode."""
    mode = x.solved(norms.profile_digits(ctx.prec))
    problem, separation, (means_with_data, _) = on_contour(x, mode, goal)
    return Projector(x.slices, problem, separation, means_with_data)


def _kernel(projector: Projector, name: str, t: acb) -> list[acb]:
    """Evaluate the kernel of the data that `name` stands for, "f" or "g", as a list of one."""
    of_f, of_g = projector.kernels(t)
    return [of_f if name == "f" else of_g]


def _by_quadrature(x: AmplitudeInputs, paths: Mapping[str, Integrals], goal: int) -> acb:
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


def of_functions(x: AmplitudeInputs, functions: Mapping[str, UserFunction], digits: int) -> acb:
    """Compute a mode's amplitude, for data of which f or g, or both, are functions of r.

    `functions` holds those by the keys "f" and "g", and `x` has the zero polynomial in their place.
    """
    if x.is_forbidden:  # by a symmetry, no data in Y_j excite this mode
        return amplitude(x)  # which is 0, but still refuses a mode that does not exist
    with working(path_bits(digits)):
        weight = _projector(x, digits).weight
    paths = {name: function.path(weight, digits) for name, function in functions.items()}
    return settled(partial(_by_quadrature, x, paths), functions.values(), digits)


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
