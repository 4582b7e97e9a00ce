"""The labels of a quasinormal mode: (s, l, m, n) and `branch`."""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction


@dataclass(frozen=True)
class Mode:
    """The label of a quasinormal curve."""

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
    """Return the n at which -i n / 4 is algebraically special, or None unless |s| = 2."""
    if abs(s) != 2:
        return None
    return 4 * special_rate(int(l))


def is_pair(s: float, l: float, m: float, n: int) -> bool:
    """Tell whether n names two curves, which `branch` tells apart."""
    # This is the n = 8 pair of |s| = l = 2.
    return l == 2 and n == special_overtone(s, l) and 0 < m <= l
