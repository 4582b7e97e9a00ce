"""The evidence for a value follows from how it was computed. Nobody sets it.

Every way of dropping a radius or estimating a tail passes through `note_estimate`. A computation
that never did so holds the true value in its balls.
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
    """What a computation has done so far."""

    estimated: bool = False

    @property
    def evidence(self) -> Evidence:
        """The word that its result carries."""
        return "converged" if self.estimated else "enclosed"


_trail: ContextVar[Trail] = ContextVar("trail", default=Trail())  # noqa: B039  # nobody reads it


@contextmanager
def watching() -> Iterator[Trail]:
    """Follow a computation. What happens inside does not mark any computation around it."""
    trail = Trail()
    token = _trail.set(trail)
    try:
        yield trail
    finally:
        _trail.reset(token)


def guessing() -> AbstractContextManager[Trail]:
    """Allow estimates, for a centre that the caller then proves or rejects."""
    return watching()


def note_estimate() -> None:
    """Mark the present computation as unproved."""
    _trail.get().estimated = True


def midpoint(x: Ball) -> Ball:
    """A ball without its radius. The reference has no other way to drop one."""
    _trail.get().estimated = True
    return x.mid()


def weakest(found: Iterable[Evidence]) -> Evidence:
    """Give the evidence of a result that rests on several others."""
    return Trail(estimated="converged" in found).evidence
