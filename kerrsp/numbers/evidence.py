"""The evidence for a value, which is recorded as the value is computed and never set by hand.

Every way of dropping a radius or estimating a tail passes through `midpoint` or `note_estimate`.
A computation that called neither holds the true value in its balls.
"""

from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Literal, TypeVar

from flint import acb, arb

Ball = TypeVar("Ball", acb, arb)
Evidence = Literal["enclosed", "converged"]


@dataclass
class Trail:
    """The record of whether an estimate has entered a computation so far."""

    estimated: bool = False

    @property
    def evidence(self) -> Evidence:
        """Return "converged" if an estimate has entered, and otherwise "enclosed"."""
        return "converged" if self.estimated else "enclosed"


#: The trail of the innermost `watching` block. Outside any, the default is marked and never read.
_trail: ContextVar[Trail] = ContextVar("trail", default=Trail())  # noqa: B039


@contextmanager
def watching() -> Iterator[Trail]:
    """Yield a new trail for a block. Estimates in the block do not mark any outer trail."""
    trail = Trail()
    token = _trail.set(trail)
    try:
        yield trail
    finally:
        _trail.reset(token)


def guessing() -> AbstractContextManager[Trail]:
    """Allow estimates in a block that only finds a guess, which the caller proves or rejects.

    The block gets a trail of its own, so its estimates do not mark the caller's result as unproved.
    """
    return watching()


def note_estimate() -> None:
    """Mark the present computation as unproved."""
    _trail.get().estimated = True


def midpoint(x: Ball) -> Ball:
    """Drop a ball's radius, and mark the present computation as unproved."""
    _trail.get().estimated = True
    return x.mid()


def weakest(evidence: Iterable[Evidence]) -> Evidence:
    """Return "enclosed" if all the evidence is "enclosed", and otherwise "converged"."""
    return Trail(estimated="converged" in evidence).evidence
