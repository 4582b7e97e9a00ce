"""What an audit knows of the Regge-Wheeler and Zerilli solutions."""

from collections.abc import Iterator
from dataclasses import replace

from flint import acb

from ...engine import Case
from ...numbers.exact import rational
from . import conventions, physics
from .differences import Convention, Lookalike, Lookup, neighbours
from .guide import AuditGuide, Headings, Mistakes, Physics


def _in_tortoise(case: Case, lookup: Lookup) -> acb:
    """Convert d/dr to d/dr*, by the factor dr/dr* = 1 - 2/r."""
    return lookup(case) * rational(1 - 2 / case.values["r"])


def _lookalikes(case: Case) -> Iterator[Lookalike]:
    """Yield the lookalikes of a solution: up for in, the other parity, or other labels."""
    name = case.quantity.name
    if "_in" in name:
        other = name.replace("_in", "_up")
    else:
        other = name.replace("_up", "_in")
    yield Lookalike(f"the other solution, {other}", {}, other)
    # Zerilli's equation is for |s| = 2 alone, so its cases have no s. A change to None drops s.
    if "s" not in case.values:
        other = name.replace("zerilli", "regge_wheeler")
        yield Lookalike(f"the solution of the other parity, {other}", {"s": 2}, other)
    elif abs(case.values["s"]) == 2:
        other = name.replace("regge_wheeler", "zerilli")
        yield Lookalike(f"the solution of the other parity, {other}", {"s": None}, other)
    yield from neighbours(case)


_TORTOISE = Convention("d-tortoise", "the derivative in r*, and not in r", value=_in_tortoise)
_CONVENTIONS = (
    conventions.CONJUGATE,
    conventions.POSITIVE_IM,
    conventions.TWO_M_OMEGA,
    conventions.SWAPPED,
    conventions.FREE_NORMALISATION,
)


def _guides(name: str, headings: str) -> list[AuditGuide]:
    """Build the guides to a solution and its derivative, from the solution's headings."""
    assumed = list(physics.WITHOUT_SPIN)
    if name.startswith("zerilli"):
        assumed.append(physics.EITHER_SIGN_OF_TWO)
    solution = AuditGuide(
        name,
        conventions=_CONVENTIONS,
        headings=Headings(headings.split(), must_be_named=True),
        physics=Physics(assumed),
        mistakes=Mistakes(_lookalikes),
    )
    derivative_headings = []
    for heading in headings.split():
        derivative_headings += [f"d{heading}", f"{heading}'", f"d{heading}/dr"]
    derivative = replace(
        solution,
        name=f"{name}_derivative",
        conventions=(_TORTOISE, *_CONVENTIONS),
        headings=Headings(derivative_headings),
        derivative_of=name,
    )
    return [solution, derivative]


GUIDES = [
    *_guides("regge_wheeler_in", "Xin Xin_odd RWin"),
    *_guides("regge_wheeler_up", "Xup Xup_odd RWup"),
    *_guides("zerilli_in", "Xin_even"),
    *_guides("zerilli_up", "Xup_even"),
]
