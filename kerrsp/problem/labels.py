"""The labels of a quasinormal mode: (s, l, m, n) and `branch`."""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction


@dataclass(frozen=True)
class Mode:
    """The label of a quasinormal curve ω(a).

    `branch` is None unless two curves share the other labels: see `is_pair`.
    """

    s: float
    l: float
    m: float
    n: int
    branch: int | None = None

    def at_spin(self, a: Fraction) -> Mode:
        """Relabel a mode at spin a for the spin |a|: a negative spin reverses m."""
        return replace(self, m=-self.m) if a < 0 else self

    def __str__(self) -> str:
        branch = "" if self.branch is None else f", branch {self.branch}"
        return f"(|s|, l, m, n) = ({abs(self.s)}, {self.l}, {self.m}, {self.n}){branch}"


def special_rate(l: int) -> int:
    """Return σ, where ω = -iσ is the algebraically special frequency."""
    return (l - 1) * l * (l + 1) * (l + 2) // 12


def special_overtone(s: float, l: float) -> int | None:
    """Return the overtone number n of the algebraically special frequency, or None unless |s| = 2.

    Schwarzschild's overtones are about 1/4 apart in Im ω, and that frequency is exactly -i n / 4.
    """
    if abs(s) != 2:
        return None
    return 4 * special_rate(int(l))


def is_pair(s: float, l: float, m: float, n: int) -> bool:
    """Tell whether n names two curves, which `branch` tells apart."""
    # Only n = 8 at |s| = l = 2 and m > 0 does: see "Mode labels" in docs/conventions.md.
    return l == 2 and n == special_overtone(s, l) and 0 < m <= l
