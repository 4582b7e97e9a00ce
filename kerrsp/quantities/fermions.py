"""Cases of half-integer spin weight, made by relabelling each quantity's own cases."""

from collections.abc import Iterator
from dataclasses import replace

from ..engine import AuditGuide
from ..numbers.parameters import assignments

#: The word that a code declares in COVERS, to be asked about half-integer spin weights.
HALF_INTEGER = "half-integer"
#: A Dirac field and a Rarita-Schwinger field, one of each sign.
_LABELS = (
    {"s": "-0.5", "l": "1.5", "m": "1.5", "j": "2.5"},
    {"s": "1.5", "l": "2.5", "m": "-0.5", "j": "1.5"},
)


def _relabelled(guide: AuditGuide) -> Iterator[str]:
    """Give a guide's second and third cases half-integer labels. The first is mostly at a = 0."""
    lines = guide.cases.standard or guide.cases.golden
    for line, labels in zip(lines[1:], _LABELS, strict=False):
        given = assignments(line.split())
        yield " ".join(f"{name}={labels.get(name, x)}" for name, x in given.items())


def with_fermions(guide: AuditGuide) -> AuditGuide:
    """Add half-integer cases to a guide, if its quantity takes a half-integer s."""
    s = guide.quantity.accepted.get("s")
    if s is None or s.kind != "half-integer":
        return guide
    covered = {**guide.cases.covered, HALF_INTEGER: [*_relabelled(guide)]}
    return replace(guide, cases=guide.cases._replace(covered=covered))
