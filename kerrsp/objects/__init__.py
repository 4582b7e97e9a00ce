"""RadialOperator and the objects that it returns."""

from .eigenfunction import Eigenfunction
from .jacobi import jacobi_recurrence
from .operator import RadialOperator
from .polynomials import CanonicalPolynomials, HeunPolynomials

__all__ = [
    "CanonicalPolynomials",
    "Eigenfunction",
    "HeunPolynomials",
    "RadialOperator",
    "jacobi_recurrence",
]
