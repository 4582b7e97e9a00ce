"""The exact recurrence of the Jacobi polynomials."""

from __future__ import annotations

from fractions import Fraction

from ..maths.paper import angular
from ..naming import exported
from ..numbers import parameters

#: The limit of the degree, and of α and β.
LARGEST = 1000


@exported
def jacobi_recurrence(*, n: int, alpha: int, beta: int) -> list[Fraction]:
    """Compute b0 … b6 of Eq. B23, corrected and exact: the Jacobi recurrences and norm.

    (1-u²) p_n' = b0 p_(n-1) + b1 p_n + b2 p_(n+1), u p_n = b3 p_(n-1) + b4 p_n + b5 p_(n+1), and
    b6 = ∫ (1-u)^α (1+u)^β p_n² du.

    Args:
        n: the degree, up to 1000.
        alpha: α, an integer from 0 to 1000.
        beta: β, an integer from 0 to 1000.

    Returns:
        The seven numbers, as exact fractions.

    Reference:
        London, arXiv:2312.17678, Appendix B.

    >>> print(kerrsp.jacobi_recurrence(n=1, alpha=0, beta=0)[6])
    2/3
    """
    n = parameters.integer("n", n, 0, LARGEST)
    alpha = parameters.integer("alpha", alpha, 0, LARGEST)
    beta = parameters.integer("beta", beta, 0, LARGEST)
    coefficients = angular.jacobi_recurrence(n, alpha, beta)
    return [Fraction(int(b.p), int(b.q)) for b in coefficients]
