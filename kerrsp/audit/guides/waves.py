"""What an audit knows of the asymptotic amplitudes, the amplification factor and ν.

The renormalised angular momentum ν is equivalent to ν + n and -ν - 1 + n, for any integer n. `ours`
is our ν, `theirs` is another code's, and `printed` is theirs as its table shows it.
"""

from collections.abc import Iterator
from decimal import Decimal
from functools import partial

from flint import acb

from ...engine import Case
from ...numbers.evidence import midpoint
from ...numbers.numerals import is_nines
from . import conventions
from .conventions import KERR
from .differences import Lookalike, neighbours
from .guide import Alternatives, AuditGuide, Headings, Mistakes

#: A value with |Re ν| beyond this is no equivalent of ν, since any huge number is close to one.
MOST_SHIFT = 1000
#: A filler is a number such as 99 or 9.999 that a table prints where it has no value. Codes give ν
#: near l or -l - 1, so a filler must exceed |Re ν| by FILLER_BEYOND, and be at least LEAST_FILLER.
FILLER_BEYOND, LEAST_FILLER = 3, 9


def _is_round(x: acb) -> bool:
    """Tell whether a number is real, and is an integer or all nines, as 99.99 is."""
    size = abs(float(x.real))
    if not x.imag.contains(0):
        return False
    if size.is_integer():  # rounding to a double may have made it whole, so ask the ball
        return x.contains_integer()
    return is_nines(Decimal(repr(size)))


def _is_filler(ours: acb, theirs: acb, printed: acb) -> bool:
    """Tell whether a value only stands for a missing one: far from ν, and whole or all nines."""
    size = abs(float(theirs.real))
    is_far = size >= LEAST_FILLER and size > abs(float(ours.real)) + FILLER_BEYOND
    return is_far and (_is_round(theirs) or _is_round(printed))


def _nearest_nu(ours: acb, theirs: acb, printed: acb) -> acb:
    """Choose, among ν + n and -ν - 1 + n, the equivalent that is nearest another code's value.

    If their value is huge, or only stands for a missing one, return our ν unshifted.
    """
    if not abs(theirs.real) < MOST_SHIFT or _is_filler(ours, theirs, printed):
        return ours
    equivalents = []
    for nu in (ours, -ours):  # the shift absorbs the -1 of -ν - 1
        shift = midpoint((theirs - nu).real + 0.5).floor()  # the nearest integer
        equivalents.append(nu + shift)
    return min(equivalents, key=lambda nu: abs(complex(theirs - nu)))


def _other_amplitudes(case: Case) -> Iterator[Lookalike]:
    """Yield the lookalikes of an asymptotic amplitude: the other three, or other labels."""
    for other in ("in_incidence", "in_reflection", "up_incidence", "up_reflection"):
        if other != case.quantity.name:
            yield Lookalike(f"the amplitude {other}", {}, other)
    yield from neighbours(case)


_guide = partial(AuditGuide, conventions=KERR, mistakes=Mistakes(_other_amplitudes))
GUIDES = [
    _guide("in_incidence", headings=Headings(["B_inc", "B_in"])),
    _guide("in_reflection", headings=Headings(["B_ref", "B_out"])),
    _guide("up_incidence", headings=Headings(["C_inc", "C_up"])),
    _guide("up_reflection", headings=Headings(["C_ref"])),
    AuditGuide(
        "amplification",
        conventions=(conventions.TWO_M_OMEGA, conventions.TIMES_HORIZON, conventions.TWO_M_SPIN),
        headings=Headings(("Z", "Zslm", "amplification factor")),
    ),
    AuditGuide(
        "nu",
        conventions=(
            conventions.CONJUGATE,
            conventions.TWO_M_OMEGA,
            conventions.TIMES_HORIZON,
            *conventions.LABELLING,
        ),
        alternatives=Alternatives(equivalent=_nearest_nu),
    ),
]
