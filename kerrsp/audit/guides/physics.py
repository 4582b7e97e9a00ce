"""The physics that kerrsp assumes, stated once for each kind of problem.

A table may have a column for any assumed parameter. A row is judged only if it holds the assumed
value, or if its quantity takes that parameter.
"""

from typing import NamedTuple


class Assumption(NamedTuple):
    """A parameter that changes the physics, and the values that a quantity's signature assumes.

    If `values` is empty, the quantity is a sum over the parameter, and a table must not give it.
    """

    name: str
    values: tuple[int, ...]
    headings: tuple[str, ...] = ()
    #: Whether it is a flag, which a table may also write as true or false.
    is_flag: bool = False

    @property
    def synonyms(self) -> dict[str, str]:
        """Map the words that a cell may hold to their numbers."""
        return {"true": "1", "yes": "1", "false": "0", "no": "0"} if self.is_flag else {}


#: The headings of a field's mass Mμ.
MASS_HEADINGS = (
    "Mmu", "muM", "mu_s", "m_s", "m_b", "m_field", "mass_field", "m_scalar",
    "field mass", "scalar mass", "boson mass",
)  # fmt: skip
_MU = (*MASS_HEADINGS, "mu^2", "mu2")

HOLE_MASS = Assumption("mass", (1,))
CHARGE = Assumption("charge", (0,), ("Q^2", "Q2", "Q_BH", "Q_e", "electric charge", "BH charge"))
COSMOLOGICAL = Assumption("Lambda", (0,), ("cosmological", "cosmological constant", "Lambda_c"))
#: Studies of boson clouds call Mμ the fine-structure constant α.
FIELD_MASS = Assumption("mu", (0,), (*_MU, "alpha", "α"))
#: Where a quantity has the convention of this name, a 1 declares it for that row.
MIRROR = Assumption("mirror", (0,), ("is_mirror", "mirrored"), is_flag=True)

#: A Kerr black hole of unit mass in an empty universe, and so also its geodesics.
HOLE = (HOLE_MASS, CHARGE, COSMOLOGICAL)
#: A massless field on Kerr. Every quantity assumes this, unless its guide says otherwise.
FIELD = (*HOLE, FIELD_MASS, MIRROR)
#: A massless field outside a black hole with no spin. Its equations do not depend on m.
WITHOUT_SPIN = (*FIELD, Assumption("a", (0,), ("spin", "chi")))
#: A scalar field whose mass is a parameter, and a gravitational field with either sign of s.
MASSIVE_SCALAR = (*HOLE, MIRROR, Assumption("s", (0,), ("spin weight",)))
EITHER_SIGN_OF_TWO = Assumption("s", (-2, 2), ("spin weight",))
GRAVITY = (*FIELD, EITHER_SIGN_OF_TWO)
#: The gravitational waves of a particle on a circular orbit. Its mass is often called μ, and is 1.
CIRCLE = (
    *HOLE,
    Assumption("mu", (0, 1), _MU),
    Assumption("k", (0,), ("k_theta", "k_th", "n_theta")),
    Assumption("n", (0,), ("n_r",)),
    Assumption("e", (0,), ("e0", "ecc", "eccentricity")),
    Assumption("x", (1,), ("x0", "x_I")),
    # Codes differ in how they define ι, so neither cos ι nor ι is ever taken for x.
    Assumption("cos_iota", (1,), ("cos iota", "cos(iota)", "cos inc", "cos I")),
    Assumption("iota", (0,), ("ι", "inc", "incl", "inclination", "theta_inc")),
)
#: An orbit's amplitudes are for s = -2, and its fluxes are equal for s = ±2.
AMPLITUDE_OF_CIRCLE = (Assumption("s", (-2,), ("spin weight",)), *CIRCLE)
FLUX_OF_CIRCLE = (EITHER_SIGN_OF_TWO, *CIRCLE)
#: A sum over all modes also assumes that a table gives neither l nor m.
ALL_MODES = (Assumption("l", ()), Assumption("m", ()))
