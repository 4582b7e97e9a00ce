"""What an audit knows of ringdown amplitudes and waveforms."""

from collections.abc import Iterator
from functools import partial

from flint import acb

from ...engine import Case
from . import conventions, modes
from .differences import Lookalike, Lookup, neighbours
from .guide import AuditGuide, Headings, Mistakes


def _lookalikes(case: Case) -> Iterator[Lookalike]:
    x = case.values
    other = "paper" if x["slicing"] == "minimal" else "minimal"
    yield Lookalike(f"the value for slicing = {other}", {"slicing": other})
    yield Lookalike("the value with f and g exchanged", {"f": x["g"], "g": x["f"]})
    if "n" in x:
        yield from modes.other_modes(case)
    else:
        yield from neighbours(case)


def _of_mirror(case: Case, lookup: Lookup) -> acb:
    """Find the mirror mode's amplitude, by the symmetry Ψ(m, u) → conj Ψ(-m, -u)."""
    x = case.values
    conjugate = {name: tuple(term.conjugate() for term in x[name]) for name in "fg"}
    parity = (-1) ** int(abs(x["l"] - x["j"]))  # of the two harmonics, under u → -u
    return parity * lookup(modes.at_opposite_m(case).changed(**conjugate)).conjugate()


_MIRROR = conventions.acting(modes.MIRROR, _of_mirror)
_guide = partial(AuditGuide, mistakes=Mistakes(_lookalikes))
GUIDES = [
    _guide(
        "ringdown_amplitude",
        conventions=(_MIRROR, conventions.CONJUGATE, *conventions.LABELLING),
        headings=Headings(["mode amplitude", "excitation coefficient"], is_complex=True),
        unproved="the sign of its harmonic",
    ),
    _guide(
        "ringdown_waveform",
        conventions=[conventions.CONJUGATE],
        headings=Headings(["waveform", "signal", "psi"]),
    ),
]
