"""The proof that an analytic function of n variables has exactly one root beside a point.

It trusts no solver, and needs no derivative. docs/proofs.md states the theorem. The function F is
bounded on the polydisc of radius R about the point, and differences of step h enclose its Jacobian
J. With Y ≈ J^-1, a "correction" is an entry of Y F, and a "slope" is a row sum of |1 - Y J|.

The "loss" is the number of bits by which ball arithmetic may overstate the change in F. It is not
known beforehand, so it is guessed, and raised after each failed attempt.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from flint import acb, acb_mat, arb, ctx

from ..errors import AccuracyError
from ..numbers.evidence import guessing, midpoint, watching
from ..numbers.precision import Unresolved, mapped, widen, working

#: A function in ball arithmetic at the working precision, analytic wherever its balls are finite.
Function = Callable[[Sequence[acb]], list[acb]]
#: solver(n) guesses a root, which should be right to n bits after the binary point.
Solver = Callable[[int], Sequence[acb]]

#: The loss of the first attempt, which is enough for easy modes.
FIRST_LOSS = 32
#: Each failed attempt multiplies the loss by this.
LOSS_GROWTH = 1.7
#: At this loss, an attempt takes about a minute.
MOST_LOSS = 5000
#: The outer polydisc has the radius R = 2^-(OUTER_BITS + loss/4). On so small a polydisc, the
#: radius of F's ball is still proportional to R.
OUTER_BITS = 24
#: Each step size and precision is this many bits beyond the least that could work.
MARGIN = 8


class Unproved(AccuracyError):
    """A failure to find a proof. The value may still be right."""


class Hopeless(Unproved):
    """A failure to find a proof, which a shorter piece of the problem would not mend."""


class Refuted(AccuracyError):
    """A proof that the solver's root is wrong."""


@dataclass(frozen=True)
class Root:
    """A root within `radius` of `centre` in each variable, with no other root within `alone`."""

    centre: Sequence[acb]
    radius: arb
    alone: arb

    def balls(self) -> list[acb]:
        """Enclose the root, with one ball for each variable."""
        with working(ctx.prec + MARGIN):
            return [widen(x, self.radius) for x in self.centre]

    def is_at(self, balls: Sequence[acb]) -> bool:
        """Tell whether a root known to lie in `balls` must be the root proved here."""
        return all(abs(x - y) < self.alone for x, y in zip(balls, self.centre, strict=True))


def _scales(loss: int) -> tuple[int, int]:
    """Return -log2 of the outer radius R and -log2 of the step h.

    The Jacobian's relative error is about 2^loss h / R, so h lies `loss` + MARGIN bits below R.
    """
    outer_bits = OUTER_BITS + loss // 4
    return outer_bits, outer_bits + loss + MARGIN


def newton_terms(jacobian: list[list[acb]], values: list[acb]) -> tuple[list[acb], list[arb]]:
    """Compute the corrections Y F and the slopes, the row sums of |1 - Y J|, for some Y ≈ J^-1."""
    with guessing():  # the theorem holds for any Y
        centres = acb_mat(mapped(midpoint, jacobian))
        inverse = acb_mat(mapped(midpoint, centres.inv(nonstop=True).tolist()))
    slopes = []
    for i, row in enumerate((inverse * acb_mat(jacobian)).tolist()):
        row[i] -= 1  # it is now a row of Y J - 1
        slopes.append(sum(map(abs, row), arb(0)))
    corrections = inverse * acb_mat(len(values), 1, values)
    return corrections.entries(), slopes


class Newton:
    """Newton's map x - Y F(x) on the polydisc of radius h about a centre, with Y ≈ J^-1."""

    def __init__(self, function: Function, centre: Sequence[acb], loss: int) -> None:
        """Enclose the map's corrections and slopes, allowing for a `loss` in bits."""
        size = len(centre)
        outer_bits, step_bits = _scales(loss)
        outer = arb((1, -outer_bits))  # R = 2^-outer_bits
        self.step = arb((1, -step_bits))  # h
        at_centre = function(centre)
        with working(outer_bits + 2 * MARGIN):  # a crude bound needs only to resolve R
            on_polydisc = function([widen(x, outer) for x in centre])
        moved = []  # F(x + h e_j), for each variable j
        with working(step_bits + loss + MARGIN):  # enough to resolve the step h, after the loss
            for j in range(size):
                point = list(centre)
                point[j] += self.step
                moved.append(function(point))
        jacobian = []
        for i, value in enumerate(at_centre):
            curvature = 8 * abs(on_polydisc[i] - value) / outer**2  # by Cauchy's estimate
            # `curvature` bounds the second derivatives. A difference quotient errs by at most
            # curvature × h/2, and on the polydisc of radius h, J moves by curvature × size × h.
            error = curvature * self.step * (size + 0.5)
            jacobian.append([widen((column[i] - value) / self.step, error) for column in moved])
        self.corrections, self.slopes = newton_terms(jacobian, at_centre)

    def proves(self, radius: arb) -> bool:
        """Tell whether Newton's map contracts the polydisc of a given radius into itself."""
        rows = zip(self.corrections, self.slopes, strict=True)
        return radius <= self.step and all(abs(x) + radius * slope < radius for x, slope in rows)


def _check_claim(claimed: Sequence[acb], newton: Newton) -> None:
    """Raise `Refuted` if the root is farther from the solver's `claimed` balls than they allow.

    The slopes must be below 1/2. The root is then over half a correction from the centre.
    """
    least_distance = max(x.abs_lower() for x in newton.corrections) / 2
    claimed_radius = max(x.rad() for x in claimed)
    is_outside_claim = 0 < claimed_radius < least_distance  # a radius of 0 claims nothing
    # A solver is asked for a centre far closer than h, so a root beyond h refutes it in any case.
    if least_distance > newton.step or is_outside_claim:
        raise Refuted("the proof shows that the solver's root is wrong, so no value is given")


def isolate(
    function: Function, solver: Solver, loss: int = FIRST_LOSS, most_loss: int = MOST_LOSS
) -> Root:
    """Prove that one root lies at the solver's centre, to about 2^-(working precision).

    The first attempt allows for a `loss` in bits. Each failure raises the loss, up to `most_loss`.
    """
    wanted_bits = ctx.prec
    while loss <= most_loss:
        _, step_bits = _scales(loss)
        # The centre must be far closer to the root than the step h.
        accuracy_bits = max(wanted_bits, step_bits + 2 * MARGIN)
        # The further sixteenth is a margin for rounding errors that grow with the precision.
        with working(accuracy_bits + accuracy_bits // 16 + loss):
            with guessing():  # the proof below tests the centre, and does not trust it
                claimed = solver(accuracy_bits)
                centre = [midpoint(x) for x in claimed]
            try:
                newton = Newton(function, centre, loss)
            except Unresolved as error:
                # If F is still unresolved after the loss has grown several times, take the cause
                # to be a pole, which more precision does not remove.
                if loss > FIRST_LOSS * LOSS_GROWTH**2:
                    raise Unproved(f"no proof was found: {error}") from None
            else:
                if all(slope < 0.5 for slope in newton.slopes):
                    _check_claim(claimed, newton)
                    correction = max(x.abs_upper() for x in newton.corrections)
                    # With slopes below 1/2, the root is within two corrections of the centre.
                    # The second term keeps the radius above 0, for the strict test of `proves`.
                    radius = (2 * correction + arb((1, -accuracy_bits))).upper()
                    if newton.proves(radius):
                        return Root(centre, radius, newton.step)
        loss = int(loss * LOSS_GROWTH)
    raise Unproved("no proof was found: the root is too ill conditioned, or is a double root")


@contextmanager
def proving() -> Iterator[None]:
    """Guard a proof that returns no value: raise `Hopeless` if an estimate entered the block."""
    with watching() as trail:
        yield
    if trail.estimated:
        raise Hopeless("an estimate entered the proof")
