"""What an audit knows of a mode's norm and its excitation factor."""

from functools import partial

from flint import acb, arb

from ...engine import Case
from . import conventions
from .conventions import KERR
from .differences import Convention, Lookup
from .guide import AuditGuide, Headings, Mistakes
from .modes import other_modes


def _in_units_of_2m(case: Case, lookup: Lookup) -> acb:
    """Convert an excitation factor to units with 2M = 1, by the factor 2^(-2s)."""
    return lookup(case) * arb(2) ** int(-2 * case.values["s"])


def _over_i(case: Case, lookup: Lookup) -> acb:
    """Divide an excitation factor by i, for a code whose denominator has 2iω in place of 2ω."""
    return lookup(case) * acb(0, -1)


_OF_EXCITATION = (
    conventions.acting(conventions.TWO_M_OMEGA, _in_units_of_2m),
    Convention("2i-omega", "an excitation factor with 2iω in place of 2ω", value=_over_i),
)
_OTHERS_OF_KERR = [convention for convention in KERR if convention is not conventions.TWO_M_OMEGA]
_guide = partial(AuditGuide, mistakes=Mistakes(other_modes))
GUIDES = [
    _guide("mode_norm", conventions=KERR, headings=Headings(["norm"], is_complex=True)),
    _guide(
        "excitation_factor",
        conventions=(*_OF_EXCITATION, *_OTHERS_OF_KERR),
        headings=Headings(("B", "Blmn", "excitation", "EF"), is_complex=True),
    ),
]
