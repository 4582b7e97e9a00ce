"""A rectangle of the ω plane, with exact corners."""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

from flint import acb

from ..numbers.exact import Exact, rational
from ..numbers.parameters import spell

#: No side may be shorter than this, or nearer to the branch cut, because the unproved count of
#: modes steps along the sides in doubles.
FINEST = Fraction(1, 10**8)


class Rectangle(NamedTuple):
    """The region left ≤ Re ω ≤ right, bottom ≤ Im ω ≤ top."""

    left: Fraction
    right: Fraction
    bottom: Fraction
    top: Fraction

    def __str__(self) -> str:
        left, right, bottom, top = map(spell, self)
        return f"re={left}..{right} im={bottom}..{top}"

    @property
    def centre(self) -> Exact:
        return Exact((self.left + self.right) / 2, (self.bottom + self.top) / 2)

    @property
    def diagonal(self) -> Exact:
        return Exact(self.right - self.left, self.top - self.bottom)

    def is_near_cut(self, reach: Fraction) -> bool:
        """Tell whether the rectangle is within `reach` of the cut Re ω = 0, Im ω ≤ 0."""
        return self.left < reach and self.right > -reach and self.bottom < reach

    def edges(self) -> list[tuple[Exact, Exact]]:
        """List the start and end of each side, anticlockwise."""
        left, right, bottom, top = self
        corners = [Exact(left, bottom), Exact(right, bottom), Exact(right, top), Exact(left, top)]
        return [(corners[k], corners[(k + 1) % 4]) for k in range(4)]

    def holds(self, omega: acb) -> bool:
        """Tell whether the ball ω lies wholly inside the rectangle."""
        left, right, bottom, top = map(rational, self)
        return bool(left < omega.real < right and bottom < omega.imag < top)

    def halves(self, share: Fraction = Fraction(1, 2)) -> list[Rectangle]:
        """Split the rectangle in two, at `share` of the way along its longer side."""
        width = self.right - self.left
        height = self.top - self.bottom
        if width > height:
            split = self.left + share * width
            return [self._replace(right=split), self._replace(left=split)]
        split = self.bottom + share * height
        return [self._replace(top=split), self._replace(bottom=split)]

    def mirrored(self) -> Rectangle:
        """Reflect the rectangle by ω → -conj(ω)."""
        return self._replace(left=-self.right, right=-self.left)
