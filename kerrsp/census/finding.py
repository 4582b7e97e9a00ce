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
        return {
            "parameters": self.parameters,
            "count": self.count,
            "evidence": self.evidence,
            "digits": self.digits,
            "modes": [_mode_to_json(mode) for mode in self.modes],
            "notes": self.notes,
        }


def _mode_to_json(mode: FoundMode) -> dict[str, Any]:
    """Convert a mode to JSON, with its branch only if it has one."""
    document = {
        "n": mode.n,
        "omega": mode.omega.to_json()["value"],
        "separation": mode.separation.to_json()["value"],
    }
    if mode.branch is not None:
        document["branch"] = mode.branch
    return document


def _side(name: str, raw: Any) -> list[Any]:
    """Read the two ends of one side of the rectangle, in rising order."""
    ends = raw
    if isinstance(raw, str):
        # Split at "..". The second end may start with a decimal point, as in "0...9" for 0 to .9.
        ends = regex.split(r"\.\.(?=[^.]|\.\d)", raw)
    has_two_ends = hasattr(ends, "__len__") and len(ends) == 2
    # A colon marks a grid with a step, such as 0.1..0.9:0.01, which is not a side.
    if not has_two_ends or ":" in str(raw):
        raise InputError(f"{name} must give two ends, as in {name}=0.1..0.9, not {shorten(raw)}")
    low, high = sorted(parameters.real(name, end, f"-{REACH}", REACH) for end in ends)
    if high - low < FINEST:
        raise InputError(f"the two ends of {name} must be at least {float(FINEST):g} apart")
    return [low, high]


@exported
@public
def find_modes(
    *, s: object, l: object, m: object, a: object, re: str | Sequence[object],
    im: str | Sequence[object], digits: int = 64, prove: bool | None = None,
) -> ModeList:  # fmt: skip
    """Find every quasinormal mode of (s, l, m) at one spin, in a rectangle of the ω plane.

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
    from .listing import census  # imported late, since `listing` loads numpy

    values: dict[str, Any] = {}
    for parameter, raw in ((SPIN_WEIGHT, s), (DEGREE, l), (AZIMUTHAL, m), (SPIN, a)):
        values[parameter.name] = parameter.read(raw)
    check_degree(values)
    if prove not in (None, True, False):
        raise InputError(f"prove must be True, False or None, not {prove!r}")
    rectangle = Rectangle(*_side("re", re), *_side("im", im))
    digits = parameters.digit_count(digits)
    with watching() as count_trail:
        entries, notes = census(values, rectangle, digits, prove=prove is not False)
    spelt = {name: parameters.spell(value) for name, value in values.items()}
    spelt |= parameters.assignments(str(rectangle).split())  # str gives "re=… im=…"
    modes = [FoundMode(*entry) for entry in entries]
    mode_evidence = [mode.omega.evidence for mode in modes]
    evidence = weakest([count_trail.evidence, *mode_evidence])
    if prove and evidence != "enclosed":
        raise AccuracyError("the modes were found, but an estimate entered the count: no proof")
    return ModeList(spelt, modes, digits, evidence, notes)
