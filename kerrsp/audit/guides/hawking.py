"""What an audit knows of greybody factors and Hawking's rate."""

from collections.abc import Iterator
from fractions import Fraction

from ...engine import Case
from . import conventions, physics
from .differences import Convention, Lookalike, neighbours
from .guide import AuditGuide, Headings, Mistakes, Physics


def _not_greybody(case: Case) -> Iterator[Lookalike]:
    """Yield the lookalikes of a greybody factor: the amplification, or other labels."""
    yield Lookalike("the amplification factor, which is -Γ", {}, "amplification")
    yield from neighbours(case)


def _other_fields(case: Case) -> Iterator[Lookalike]:
    """Yield the rate for each spin weight from 0 to 2, in steps of 1/2."""
    for twice_s in range(5):
        s = Fraction(twice_s, 2)
        yield Lookalike(f"the rate for |s| = {s}", {"s": s})


_UNITS = conventions.TWO_M_OMEGA, conventions.TIMES_HORIZON, conventions.TWO_M_SPIN
_BOTH = Convention("both-helicities", "two polarisations added", value=conventions.doubled)
GUIDES = [
    AuditGuide(
        "greybody",
        conventions=_UNITS,
        mistakes=Mistakes(_not_greybody),
        headings=Headings(
            ["greybody factor", "graybody", "graybody factor", "GBF", "Gamma_slm", "Gamma_lm"]
        ),
    ),
    AuditGuide(
        "hawking_rate",
        conventions=[_BOTH, *_UNITS],
        mistakes=Mistakes(_other_fields),
        physics=Physics((*physics.FIELD, *physics.ALL_MODES)),
        headings=Headings(["dNdtdomega", "dNdtdE", "emission rate"]),
    ),
]
