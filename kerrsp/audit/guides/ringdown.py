"""What an audit knows of ringdown amplitudes and waveforms."""

from collections.abc import Iterator
from functools import partial

from flint import acb

from ...engine import Case, Exact
from ...numbers.profiles import FunctionOfRadius
from . import conventions, modes
from .differences import Lookalike, Lookup, neighbours
from .guide import AuditGuide, Headings, Mistakes


def _lookalikes(case: Case) -> Iterator[Lookalike]:
    """Yield the lookalikes of a ringdown amplitude or waveform.

    They have the other slicing of time, the initial data f and g exchanged, or other labels.
    """
    values = case.values
    other = "paper" if values["slicing"] == "minimal" else "minimal"
    yield Lookalike(f"the value for slicing = {other}", {"slicing": other})
    yield Lookalike("the value with f and g exchanged", {"f": values["g"], "g": values["f"]})
    if "n" in values:  # an amplitude belongs to one overtone, and a waveform does not
        yield from modes.other_modes(case)
    else:
        yield from neighbours(case)


def _conjugated(data: tuple[Exact, ...] | FunctionOfRadius) -> object:
    """Conjugate a polynomial's coefficients, or a function of r."""
    if isinstance(data, FunctionOfRadius):
        return lambda r: data.function(r.conjugate()).conjugate()
    return tuple(term.conjugate() for term in data)


def _of_mirror(case: Case, lookup: Lookup) -> acb:
    """Find the mirror mode's amplitude, by the symmetry Ψ(m, u) → conj Ψ(-m, -u)."""
    values = case.values
    conjugated = {}
    for name in ("f", "g"):
        conjugated[name] = _conjugated(values[name])
    # Under u → -u, the mode's harmonic l and the data's harmonic j differ in sign by (-1)^(l - j).
    parity = (-1) ** int(abs(values["l"] - values["j"]))
    opposite = modes.at_opposite_m(case).changed(**conjugated)
    return parity * lookup(opposite).conjugate()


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
        conventions=[conventions.CONJUGATE, conventions.TWO_M_TIME],
        headings=Headings(["waveform", "signal", "psi"]),
    ),
]
