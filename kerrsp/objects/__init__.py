"""RadialOperator and the objects that it returns."""

from .eigenfunction import Eigenfunction
from .jacobi import jacobi_recurrence
from .operator import RadialOperator
from .perturbation import frequency_shift
from .polynomials import CanonicalPolynomials, HeunPolynomials
from .ringdown import Ringdown

__all__ = [
    "CanonicalPolynomials",
    "Eigenfunction",
    "HeunPolynomials",
    "RadialOperator",
    "Ringdown",
    "frequency_shift",
    "jacobi_recurrence",
]
