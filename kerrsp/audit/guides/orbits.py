"""What an audit knows of an orbit's constants and frequencies."""

from functools import partial

from flint import acb

from ...engine import Case
from . import conventions, physics
from .differences import Lookalike, Lookup
from .guide import AuditGuide, Headings, Mistakes, Physics


def _frequency_headings(*stems: str) -> dict[str, list[str]]:
    """Map each frequency's label, such as Omega_theta, to its usual headings, such as Omega_th.

    A heading may begin with any of the `stems`. A label begins with the first.
    """
    spellings = {"r": ["r"], "theta": ["theta", "th", "z"], "phi": ["phi", "ph"]}
    by_label = {}
    for coordinate, ends in spellings.items():
        headings = []
        for stem in stems:
            headings += [f"{stem}_{end}" for end in ends]
        by_label[f"{stems[0]}_{coordinate}"] = headings
    return by_label


def _about_positive_spin(case: Case, lookup: Lookup) -> acb:
    """Read a < 0 as a retrograde orbit: give the value at the spin |a|, with x reversed.

    x is the cosine of the orbit's inclination.
    """
    values = case.values
    if values["a"] >= 0:
        return lookup(case)
    if "r" in values:  # a circle given by its radius has x = 1, so it is restated by p, e and x
        return lookup(case.changed(a=-values["a"], r=None, p=values["r"], e=0, x=-1))
    return lookup(case.changed(a=-values["a"], x=-values["x"]))


_guide = partial(
    AuditGuide,
    conventions=[conventions.acting(conventions.RETROGRADE, _about_positive_spin)],
    physics=Physics(physics.HOLE),
)
GUIDES = [
    _guide(
        "orbit_constants",
        headings=Headings(
            entries={"E": ["E", "En", "energy"], "Lz": ["L", "Lz"], "Q": ["Q", "Qc", "carter"]}
        ),
    ),
    _guide("orbit_frequencies", headings=Headings(entries=_frequency_headings("Omega"))),
    _guide(
        "mino_frequencies",
        headings=Headings(
            entries=_frequency_headings("Upsilon", "Ups", "Y") | {"Gamma": ["Gamma", "Upsilon_t"]}
        ),
    ),
    AuditGuide(
        "separatrix",
        physics=Physics(physics.HOLE),
        headings=Headings(["p_sep", "p_s", "p_separatrix", "p_LSO", "p_min"]),
        mistakes=Mistakes(lambda case: [Lookalike("the value for -x", {"x": -case.values["x"]})]),
    ),
]
