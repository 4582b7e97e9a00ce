"""What an audit knows of the radial solutions."""

from collections.abc import Iterator

from ...engine import Case
from . import conventions
from .conventions import KERR
from .differences import Lookalike, neighbours
from .guide import AuditGuide, Headings, Mistakes


def _guide(name: str, other: str, headings: str, derivative_of: str | None = None) -> AuditGuide:
    """Build the guide to a radial solution, which may be mistaken for the `other` one."""

    def lookalikes(case: Case) -> Iterator[Lookalike]:
        yield from neighbours(case)
        yield Lookalike(f"the other solution, {other}", {}, other)
        omega = case.values.get("omega")
        if omega is not None and omega.im:
            yield Lookalike("the value at Re ω, with Im ω dropped", {"omega": omega.re})

    return AuditGuide(
        name,
        conventions=(*KERR, conventions.FREE_NORMALISATION),
        mistakes=Mistakes(lookalikes),
        headings=Headings(headings.split()),
        derivative_of=derivative_of,
    )


GUIDES = [
    _guide("radial_in", "radial_up", "Rin"),
    _guide("radial_in_derivative", "radial_up_derivative", "dRin Rin' dRin/dr", "radial_in"),
    _guide("radial_up", "radial_in", "Rup"),
    _guide("radial_up_derivative", "radial_in_derivative", "dRup Rup' dRup/dr", "radial_up"),
]
