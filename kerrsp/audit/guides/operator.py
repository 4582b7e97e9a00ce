"""What an audit knows of the paper's operator, its polynomials and its spectrum."""

from .conventions import KERR
from .guide import AuditGuide

_NAMES = (
    "operator_constants", "weight", "moment", "scalar_product",
    "heun_matrix", "heun_eigenvalue", "heun_coefficients", "heun_norm", "heun_roots", "heun_gram",
    "heun_xi",
    "canonical_coefficients", "canonical_sigma", "canonical_expansion",
    "radial_eigenvalue", "radial_eigenfunction", "radial_function",
)  # fmt: skip
GUIDES = [AuditGuide(name, KERR) for name in _NAMES]
GUIDES.append(AuditGuide("radial_spectrum", KERR, unproved="that none is missing"))
