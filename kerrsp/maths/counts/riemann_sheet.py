"""The eigenvalue A(aω) that l names, proved to be one analytic function on a whole rectangle.

A `Disc` isolates one eigenvalue for all c = aω near a point. The tiles are discs that together
cover the rectangle, and agree wherever they overlap. The function so proved is called the sheet.
"""

from collections.abc import Sequence
from fractions import Fraction
from itertools import combinations, pairwise

from flint import acb, arb, ctx

from ...numbers.evidence import midpoint
from ...numbers.exact import Exact, rational
from ...numbers.precision import Unresolved, working, working_digits
from ...numerics import chebyshev
from ...numerics.contraction import FIRST_LOSS, Unproved, isolate
from ...problem.rectangle import Rectangle
from ..heun import harmonics
from ..paper import angular
from . import discs
from .discs import Disc

#: A tile is not made smaller than this, in ω. One that fails then is beside a branch point.
LEAST_TILE = 2.0**-14
#: More tiles than this mean that two eigenvalues nearly meet over a whole region.
MOST_TILES = 3000
#: A disc is this much larger than what it must hold, so that rounding leaves no point in doubt.
SLACK = 1.01


class BranchPoint(Unproved):
    """A point ω near which A meets another eigenvalue, or cannot be told from one."""

    def __init__(self, omega: complex, is_inside: bool) -> None:
        super().__init__(f"A has a branch point near ω = {omega:.4g}".replace("j", "i"))
        #: `is_inside` if the point is in the rectangle, and not on the line from 0 to its centre.
        self.omega, self.is_inside = omega, is_inside


class AngularSheet:
    """A(aω) on a rectangle. l is followed straight from c = 0 to the centre, then throughout."""

    def __init__(self, s: float, l: float, m: float, a: Fraction, rectangle: Rectangle) -> None:
        self.s, self.l, self.m, self.a, self.rectangle = s, l, m, a, rectangle
        self.tiles = [discs.at_zero(s, l)]
        if not a:  # c is 0 at every ω, so that one disc serves
            return
        with working(discs.BITS):
            central = self._central_disc()
            self.tiles = [central]
            self._tile(rectangle, central.c, complex(central.value))
            if not all(one.joins(other) for one, other in combinations(self.tiles, 2)):
                raise Unproved("the tiles of the rectangle do not hold one eigenvalue")

    def _central_disc(self) -> Disc:
        """Prove the disc of l at the rectangle's centre, by a chain of discs from c = 0."""
        centre = self.rectangle.centre
        chain = [discs.at_zero(self.s, self.l)]
        self._extend(chain, Exact(Fraction(0)), centre)
        central = self._disc(centre, arb(0), self._guess(chain[-1], centre))
        if central is not None:
            if all(one.joins(other) for one, other in pairwise([*chain, central])):
                return central
        raise Unproved("the discs from c = 0 do not hold one eigenvalue")

    def c(self, omega: acb) -> acb:
        """Return c = aω."""
        return omega * rational(self.a)

    def _guess(self, near: Disc, omega: Exact) -> complex:
        """Guess A at ω, by following it in doubles from the centre of a nearby disc."""
        end = complex(omega) * float(self.a)
        return discs.follow(self.s, self.m, complex(near.c), complex(near.value), end)

    def _disc(self, centre: Exact, radius: arb, guess: complex) -> Disc | None:
        """Prove a disc for the A nearest a guess, for all ω within `radius` of `centre`.

        Return None if another eigenvalue comes too close.
        """
        reach = (radius * rational(self.a) * SLACK).upper()
        return discs.isolate(self.s, self.m, self.c(centre.ball()), reach, guess)

    def _extend(self, chain: list[Disc], start: Exact, end: Exact) -> None:
        """Append discs to `chain` that cover the straight line from ω = `start` to `end`.

        A line that one disc cannot cover is halved. If halving does not help, A has a branch point.
        """
        middle = (start + end) * Fraction(1, 2)
        radius = abs((end - middle).ball())
        disc = self._disc(middle, radius, self._guess(chain[-1], middle))
        if disc is not None:
            chain.append(disc)
        elif abs(complex(end - start)) < LEAST_TILE or len(chain) > MOST_TILES:
            raise BranchPoint(complex(middle), is_inside=False)
        else:
            self._extend(chain, start, middle)
            self._extend(chain, middle, end)

    def _tile(self, cell: Rectangle, c: acb, value: complex) -> None:
        """Add tiles that cover a cell, halving it as needed. `value` is a rough A at a nearby c."""
        c_at_centre = self.c(cell.centre.ball())
        guess = discs.follow(self.s, self.m, complex(c), value, complex(c_at_centre))
        disc = self._disc(cell.centre, abs(cell.diagonal.ball()) / 2, guess)
        if disc is not None:
            self.tiles.append(disc)
        elif abs(complex(cell.diagonal)) < LEAST_TILE or len(self.tiles) > MOST_TILES:
            raise BranchPoint(complex(cell.centre), is_inside=True)
        else:
            for half in cell.halves():
                self._tile(half, c_at_centre, guess)

    def _tile_at(self, omega: acb) -> Disc:
        """Find a tile that covers the whole ball ω."""
        for tile in self.tiles:
            if tile.covers(self.c(omega)):
                return tile
        raise Unproved("a point of the rectangle lies in no tile")

    def about(self, centre: Exact, radius: arb) -> Disc | None:
        """Prove one disc for the sheet's A, at all ω within `radius` of `centre`, or return None.

        `centre` must lie in the rectangle. The disc must join the tile there, to hold the same A.
        """
        if not self.a:
            return self.tiles[0]
        with working(discs.BITS):
            tile = self._tile_at(centre.ball())
            disc = self._disc(centre, radius, self._guess(tile, centre))
            if disc is not None and disc.joins(tile):
                return disc
            return None

    def holds(self, omega: acb, separation: acb) -> bool:
        """Tell whether a ball known to hold an eigenvalue at c = aω must hold the sheet's A."""
        with working(discs.BITS):
            return self._tile_at(omega).holds(self.c(omega), separation)

    def rough(self, omega: acb, near: Disc | None = None) -> acb:
        """Compute A(aω) at about the working precision, with no proof.

        A is followed from the centre of the disc `near`, or else from that of the nearest tile.
        """
        if near is None:
            near = min(self.tiles, key=lambda tile: float(abs(tile.c - self.c(omega)) - tile.reach))
        c = midpoint(self.c(omega))
        digits = working_digits()
        guess = discs.follow(self.s, self.m, complex(near.c), complex(near.value), complex(c))
        # FIRST_LOSS serves here only as a margin of bits.
        with working(ctx.prec + angular.lost_bits(abs(complex(c))) + FIRST_LOSS):
            return angular.eigenvalue_near(self.s, self.l, self.m, c, acb(guess), digits)

    def separation_at(self, omega: acb, disc: Disc) -> acb:
        """Enclose A(aω), at a frequency that `disc` covers."""
        if not self.a:
            return disc.value
        with working(chebyshev.node_bits()):  # `isolate` needs c far beyond the working precision
            c = self.c(omega)
        # A rule of thumb for the bits that the Wronskian's series cancel at this l and |c|.
        loss = int(FIRST_LOSS / 2 + 2 * self.l + 4 * abs(complex(c)))

        def wronskian(unknowns: Sequence[acb]) -> list[acb]:
            (separation,) = unknowns
            return [harmonics.wronskian(self.s, self.m, c, separation)]

        try:
            most_loss = loss + ctx.prec  # give up early, since more bits do not narrow the ball c
            root = isolate(wronskian, lambda _: [self.rough(omega, disc)], loss, most_loss)
        except Unproved as error:  # `Unresolved` has the caller retry, with a narrower ball c
            raise Unresolved(str(error)) from None
        (separation,) = root.balls()
        if not disc.holds(c, separation):
            raise Unproved("an eigenvalue left its disc")
        return separation
