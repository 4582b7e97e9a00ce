"""Figs. 3 to 7: moments and confluent Heun polynomials.

y_pk is the k-th Heun polynomial of order p, with 0 ≤ k ≤ p, and η is its norm. Figs. 4 and 5 show
k = p. n is the overtone whose ω fixes the operator.
"""

from typing import Any

import numpy
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ...numbers.precision import bits, magnitude, mapped, working
from ...numbers.value import Value
from ...quantities import catalogue
from .common import COLOURS, array, caption, frequency, operator, panels, plane

#: The overtones of Figs. 6 and 7, and the order p of their polynomials.
OVERTONES = (0, 6, 12)
ORDER = 20


def moments() -> Figure:
    """Draw Fig. 3: the moduli of the moments against their order, for three overtones."""
    figure, row = panels(1, 3, (11, 3.9), "Fig. 3. Moments for l = m = 2, a = 0.7", sharey=True)
    for axes, n in zip(row, (0, 2, 6), strict=True):
        for s, face in ((2, "black"), (-2, "white")):
            sizes = abs(array(operator(s, n, "0.7").moments(51)))
            label = f"s = {s:+}".replace("-", "−")
            axes.semilogy(sizes, "o", ms=4, c="black", mfc=face, label=label)
        axes.set(title=f"n = {n}, {caption(n, '0.7')}", xlabel="order p")
        axes.grid(alpha=0.3)
    row[0].set_ylabel(r"$|\langle \xi^p \rangle|$")
    row[0].legend()
    return figure


def shapes() -> Figure:
    """Draw Fig. 4: the normalised polynomials of orders 0 to 3, against ξ."""
    title = f"Fig. 4. Normalised polynomials for (−2, 3, 3, 1), a = 0.86, {caption(1, '0.86', l=3)}"
    figure, grid = panels(2, 2, (9, 6), title)
    xi = numpy.linspace(0, 1, 400)
    radial = operator(s=-2, n=1, a="0.86", l=3)
    for p, (colour, style) in enumerate(zip(COLOURS, ("-", "--", "-.", ":"), strict=True)):
        heun = radial.heun(p)
        highest_first = array(heun.coefficients(p))[::-1]
        y = numpy.polyval(highest_first, xi) / complex(heun.norm(p))
        phase = numpy.unwrap(numpy.angle(y))
        parts = {"Re y": y.real, "Im y": y.imag, "|y|": abs(y), "arg y": phase}
        for axes, (name, part) in zip(grid.flat, parts.items(), strict=True):
            axes.plot(xi, part, style, c=colour, label=f"p = k = {p}")
            axes.set(xlabel="ξ", ylabel=name, xlim=(0, 1))
            axes.grid(True, alpha=0.3)
    grid[0, 0].legend()
    return figure


def roots() -> Figure:
    """Draw Fig. 5: the roots and the phase of three polynomials in the ξ plane."""
    title = "Fig. 5. Roots and phase of $y_{pp}$ for s = −2, l = m = 2, a = 0.7"
    figure, row = panels(1, 3, (12, 4.2), title)
    for axes, (n, p) in zip(row, ((0, 3), (3, 7), (12, 20)), strict=True):
        heun = operator(s=-2, n=n, a="0.7").heun(p)
        zeros = array(heun.roots(p))
        re, im = zeros.real, zeros.imag
        margin = 0.2 * max(numpy.ptp(re), numpy.ptp(im))
        left = min(0, re.min()) - margin
        bottom = min(0, im.min()) - margin
        box = left, re.max() + margin, bottom, im.max() + margin
        grid = plane(axes, box, "ξ")
        # Evaluate y as leading × Π (ξ - root), since its sum of powers would cancel in doubles.
        leading = complex(heun.coefficients(p)[p]) / complex(heun.norm(p))
        phase = numpy.angle(leading * numpy.prod(grid[..., None] - zeros, axis=-1))
        colours = {"cmap": "cividis", "vmin": -numpy.pi, "vmax": numpy.pi}
        image = axes.imshow(phase, extent=box, origin="lower", aspect="auto", **colours)
        axes.plot(re, im, "o", ms=6, mfc="white", mec="black", label="roots")
        axes.set_title(f"p = {p}, n = {n}, {caption(n, '0.7')}")
    row[0].legend(loc="upper left")
    figure.colorbar(image, ax=row, label="arg y")
    return figure


def _log_moduli(matrix: Value) -> Any:
    """Compute log₁₀ of the modulus of each entry. An exact 0 gives -99."""
    return numpy.log10(abs(array(matrix)) + 1e-99)


def _gram_as_in_paper(n: int) -> Any:
    """Compute log₁₀ of the Gram matrix's moduli by the paper's recipe, in 64-digit arithmetic."""
    inputs = {"s": 2, "m": 2, "a": "0.7", "omega": frequency(n, "0.7"), "p": ORDER}
    case = catalogue.case_of("heun_gram", inputs)
    recipe = case.quantity.route("paper").kernel
    assert recipe is not None
    digits, truncation = 64, None
    with working(bits(digits)):
        matrix = recipe(case.record(), digits, truncation)
        return numpy.array(mapped(magnitude, matrix))


def gram() -> Figure:
    """Draw Fig. 6: the Gram and ξ matrices, with a middle column in the paper's own arithmetic."""
    title = "Fig. 6. Scalar products at p = 20, s = 2, l = m = 2, a = 0.7"
    figure, grid = panels(3, 3, (11, 10), title)
    for row, n in zip(grid, OVERTONES, strict=True):
        heun = operator(s=2, n=n, a="0.7", digits=64).heun(ORDER)
        # By each panel's title: log₁₀ of its matrix's moduli, and the lowest level that is shown.
        columns = {
            "Gram matrix, right to 64 digits": (_log_moduli(heun.gram()), -64),
            "Gram matrix, in 64-digit arithmetic": (_gram_as_in_paper(n), -64),
            "ξ matrix": (_log_moduli(heun.xi_matrix()), -12),
        }
        for axes, (name, (values, floor)) in zip(row, columns.items(), strict=True):
            image = axes.imshow(numpy.maximum(values, floor), vmin=floor, vmax=0, cmap="magma")
            axes.set(title=f"{name}\nn = {n}, {caption(n, '0.7')}", xlabel="k", ylabel="k′")
            axes.set(xticks=range(0, ORDER + 1, 5), yticks=range(0, ORDER + 1, 5))
            figure.colorbar(image, ax=axes, shrink=0.75, label="log₁₀ of the modulus")
    return figure


def norms_and_eigenvalues() -> Figure:
    """Draw Fig. 7: the norms and eigenvalues of the polynomials of order 20."""
    title = "Fig. 7. The multiplex p = 20 for s = 2, l = m = 2, a = 0.7"
    figure, (left, right) = panels(1, 2, (10, 4.2), title)
    for n, colour, marker in zip(OVERTONES, COLOURS, ".os", strict=False):
        heun = operator(s=2, n=n, a="0.7").heun(ORDER)
        norms = []
        for k in range(ORDER + 1):
            length = numpy.linalg.norm(array(heun.coefficients(k)))
            norms.append(abs(complex(heun.norm(k))) / length)
        eigenvalues = array(heun.eigenvalues())
        style = {"c": colour, "mfc": colour if n == 0 else "none", "label": f"n = {n}"}
        left.semilogy(norms, marker, **style)
        right.plot(eigenvalues.real, eigenvalues.imag, marker, **style)
    left.set(xlabel="k", ylabel="|η|, for a coefficient vector of length 1")
    left.xaxis.set_major_locator(MaxNLocator(integer=True))
    right.set(xlabel="Re λ", ylabel="Im λ")
    for axes in (left, right):
        axes.grid(alpha=0.3)
    right.legend()
    return figure
