"""The refusal of a rectangle that cannot be counted, with the cause and a rectangle that can.

An "obstacle" is an error that stops a count: the rectangle meets the cut, a mode lies on its edge,
or A has a branch point. The mirror of ω is -conj(ω), which is a mode of -m if ω is one of m.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from fractions import Fraction

from ..errors import AccuracyError, InputError
from ..maths.counts.counting import OnEdge
from ..maths.counts.riemann_sheet import AngularSheet, BranchPoint
from ..numbers.evidence import guessing
from ..problem.rectangle import FINEST, Rectangle
from .winding import Winding, wind

#: An edge is moved this far from an obstacle, or less in a small rectangle.
MARGIN = Fraction(1, 50)
#: The most rectangles that are tried in the search for one that can be counted.
TRIES = 12


class OnCut(AccuracyError):
    """The rectangle meets the negative imaginary axis."""


class ModeSearch:
    """A search for the modes of (s, l, m, a). By symmetry, it works at a ≥ 0 and Re ω > 0."""

    def __init__(self, s: float, l: float, m: float, a: Fraction) -> None:
        self.s = s
        self.l = l
        self.m = m
        self.a = a

    def survey(
        self, rectangle: Rectangle, done: Callable[[float], None] = lambda length: None
    ) -> tuple[AngularSheet, Winding]:
        """Follow A over a rectangle and count its modes by winding, or raise the obstacle.

        Return the sheet of A and the count. For Re ω < 0, both are of the mirror image.
        `done` is told the length of each step along the edge.
        """
        if rectangle.is_near_cut(FINEST):
            raise OnCut
        if is_mirrored(rectangle):
            mirror = ModeSearch(self.s, self.l, -self.m, self.a)
            with seen_from(rectangle):
                return mirror.survey(rectangle.mirrored(), done)
        m = -self.m if self.a < 0 else self.m  # (m, a) has the modes of (-m, -a)
        sheet = AngularSheet(self.s, self.l, m, abs(self.a), rectangle)
        with guessing():  # `listing._count` then proves this count, or marks it as an estimate
            return sheet, wind(sheet, rectangle, done)

    def refusal(self, rectangle: Rectangle, error: AccuracyError) -> InputError:
        """Build the user's error: the cause, and a nearby rectangle that was tried and works."""
        cause = _cause(error)
        for _ in range(TRIES):
            rectangle = _moved(rectangle, error)
            if _shorter_side(rectangle) < FINEST:
                break
            try:
                self.survey(rectangle)
            except OBSTACLES as another:
                error = another
            except AccuracyError:  # a failure that does not say where to move the rectangle
                break
            else:
                return InputError(f"{cause}; {rectangle} would do")
        return InputError(f"{cause}; no rectangle like it was found that would do")


OBSTACLES = OnCut, OnEdge, BranchPoint


def is_mirrored(rectangle: Rectangle) -> bool:
    """Tell whether a rectangle lies in Re ω < 0, so that its mirror image is searched."""
    return rectangle.right < 0


@contextmanager
def seen_from(rectangle: Rectangle) -> Iterator[None]:
    """Mirror an obstacle's ω back to the user's rectangle, if the work is on its mirror image."""
    try:
        yield
    except OnEdge as error:
        if is_mirrored(rectangle):
            raise OnEdge(-error.omega.conjugate()) from None
        raise error from None
    except BranchPoint as error:
        if is_mirrored(rectangle):
            raise BranchPoint(-error.omega.conjugate(), error.is_inside) from None
        raise error from None


def _shorter_side(rectangle: Rectangle) -> Fraction:
    return min(rectangle.diagonal.re, rectangle.diagonal.im)


def _area(rectangle: Rectangle) -> Fraction:
    return rectangle.diagonal.re * rectangle.diagonal.im


def _cause(error: AccuracyError) -> str:
    """Put an obstacle into words for the user."""
    if isinstance(error, OnCut):
        return (
            f"the rectangle meets the cut, or is within {float(FINEST):g} of it; the cut runs from "
            "ω = 0 down the imaginary axis"
        )
    if isinstance(error, BranchPoint):
        where = "in the rectangle" if error.is_inside else "on the way from 0 to the rectangle"
        return f"{error}, {where}; there l meets another, and does not name one set of modes"
    return str(error)


def _without(
    rectangle: Rectangle, left: Fraction, right: Fraction, bottom: Fraction, top: Fraction
) -> Rectangle:
    """Return the largest part of a rectangle that lies to one side of the box with these edges."""
    parts = [
        rectangle._replace(left=right),  # right of the box
        rectangle._replace(right=left),  # left of it
        rectangle._replace(bottom=top),  # above it
        rectangle._replace(top=bottom),  # below it
    ]
    return max(parts, key=_area)


def _moved(rectangle: Rectangle, error: AccuracyError) -> Rectangle:
    """Shrink a rectangle so that it avoids the obstacle that `error` reports."""
    margin = MARGIN
    # Bring the margin down to a quarter of the shorter side, but keep it above FINEST. It falls by
    # factors of ten, so that the new edges are short decimals.
    while 4 * margin > _shorter_side(rectangle) and margin > 10 * FINEST:
        margin /= 10
    if isinstance(error, OnCut):  # leave out a box round the negative imaginary axis
        return _without(rectangle, left=-margin, right=margin, bottom=rectangle.bottom, top=margin)
    assert isinstance(error, (OnEdge, BranchPoint))
    if isinstance(error, BranchPoint) and not error.is_inside:
        # A is followed along the line from 0 to the rectangle's centre, and that line met the
        # branch point. Pulling in the right edge moves the centre, and so the line.
        return rectangle._replace(right=rectangle.right - margin)
    # Leave out a box round the obstacle, whose place is rounded to a multiple of the margin.
    re = round(error.omega.real / margin) * margin
    im = round(error.omega.imag / margin) * margin
    return _without(rectangle, re - margin, re + margin, im - margin, im + margin)
