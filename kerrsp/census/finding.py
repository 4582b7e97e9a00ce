"""The public function `find_modes`, and the list of modes that it returns."""

from __future__ import annotations

import re as regex
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from ..engine import Value, public
from ..engine.labels import AZIMUTHAL, DEGREE, SPIN, SPIN_WEIGHT, check_degree
from ..errors import AccuracyError, InputError
from ..naming import exported
from ..numbers import parameters
from ..numbers.evidence import Evidence, watching, weakest
from ..numbers.numerals import shorten
from ..problem.rectangle import FINEST, Rectangle

#: The limit on |Re ω| and |Im ω|, which matches the limit of `near`.
REACH = "20"


@exported
class FoundMode(NamedTuple):
    """One mode in a rectangle. `n` is None if no curve from a = 0 was found to reach it."""

    n: int | None
    omega: Value
    separation: Value
    branch: int | None = None


@exported
@dataclass(frozen=True)
class ModeList:
    """All the modes of a rectangle, the least damped first. It also works as the list `modes`."""

    parameters: dict[str, int | str]
    modes: list[FoundMode]
    digits: int
    #: "enclosed" if the count and each mode are proved, and else "converged".
    evidence: Evidence
    notes: list[str]

    @property
    def count(self) -> int:
        """Return the number of modes in the rectangle."""
        return len(self.modes)

    def __len__(self) -> int:
        return self.count

    def __iter__(self) -> Iterator[FoundMode]:
        return iter(self.modes)

    def __getitem__(self, index: int) -> FoundMode:
        return self.modes[index]

    def to_json(self) -> dict[str, Any]:
        """Return the object that `kerrsp modes --json` prints."""
        modes = [
            {
                "n": x.n,
                "omega": x.omega.to_json()["value"],
                "separation": x.separation.to_json()["value"],
            }
            | ({} if x.branch is None else {"branch": x.branch})
            for x in self.modes
        ]
        about = {"count": self.count, "evidence": self.evidence, "digits": self.digits}
        return {"parameters": self.parameters, **about, "modes": modes, "notes": self.notes}


def _side(name: str, raw: Any) -> list[Any]:
    """Read the two ends of one side of the rectangle, in rising order."""
    ends = regex.split(r"\.\.(?=[^.]|\.\d)", raw) if isinstance(raw, str) else raw
    if not hasattr(ends, "__len__") or len(ends) != 2 or ":" in str(raw):
        raise InputError(f"{name} must give two ends, as in {name}=0.1..0.9, not {shorten(raw)}")
    low, high = sorted(parameters.real(name, x, f"-{REACH}", REACH) for x in ends)
    if high - low < FINEST:
        raise InputError(f"the two ends of {name} must be at least {float(FINEST):g} apart")
    return [low, high]


@exported
@public
def find_modes(
    *, s: object, l: object, m: object, a: object, re: str | Sequence[object],
    im: str | Sequence[object], digits: int = 64, prove: bool | None = None,
) -> ModeList:  # fmt: skip
    """Every quasinormal mode of (s, l, m) at one spin, in a rectangle of the ω plane.

    The count is proved by the argument principle, and as many distinct modes are then enclosed.
    Their overtone numbers come from following curves, which `kerrsp certify` can prove.

    Args:
        s, l, m, a: as for `omega`, but each is one number.
        re, im: the ends of Re ω and Im ω, as `(0.05, 1)` or `"0.05..1"`, each within ±20. The
            rectangle may not meet the negative imaginary axis.
        digits: right digits of each ω and A.
        prove: False to count by plain winding, which is quicker and proves nothing.

    Returns:
        An object with `count`, `evidence` and `modes`; each mode has `n`, `omega` and `separation`.

    Reference:
        Delves and Lyness, doi:10.1090/S0025-5718-1967-0228165-4, for the count.

    >>> found = kerrsp.find_modes(s=-2, l=2, m=2, a=0, re=(0.3, 0.4), im=(-0.3, -0.05), digits=5)
    >>> found.count, found.evidence
    (2, 'enclosed')
    >>> print(found.modes[1].n, found.modes[1].omega)
    1 0.346711-0.273915i
    """
    from .listing import census  # it loads numpy

    given = zip((SPIN_WEIGHT, DEGREE, AZIMUTHAL, SPIN), (s, l, m, a), strict=True)
    values: dict[str, Any] = {parameter.name: parameter.read(raw) for parameter, raw in given}
    check_degree(values)
    if prove not in (None, True, False):
        raise InputError(f"prove must be True, False or None, not {prove!r}")
    rectangle = Rectangle(*_side("re", re), *_side("im", im))
    digits = parameters.digit_count(digits)
    with watching() as of_count:
        modes, notes = census(values, rectangle, digits, prove is not False)
    spelt = {name: parameters.spell(x) for name, x in values.items()}
    spelt |= parameters.assignments(str(rectangle).split())
    found = [FoundMode(*x) for x in modes]
    evidence = weakest([of_count.evidence, *(x.omega.evidence for x in found)])
    if prove and evidence != "enclosed":
        raise AccuracyError("the modes were found, but an estimate entered the count: no proof")
    return ModeList(spelt, found, digits, evidence, notes)
