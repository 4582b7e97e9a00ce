"""A route: one way to compute a quantity. Users choose one with `method`.

Throughout the engine, `x` is a route's `Record` of inputs, and a `goal` is a number of digits.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

from ..errors import InputError
from ..maths.paper.modes import CanonicalCondition
from ..modes.named import NamedMode
from ..numbers.precision import Balls
from ..problem.condition import Condition
from ..witness.modes import LeaverCondition


@dataclass(frozen=True, kw_only=True)
class Record:
    """The typed inputs of a route. Each field is filled from the parameter of the same name."""

    #: The mode that stands in for `omega` or `c`, if any.
    named: NamedMode | None = None
    #: Whether estimates will do, as for a node of an interpolation, which is checked elsewhere.
    may_estimate: bool = False


R = TypeVar("R", bound=Record)


def no_loss(x: Record) -> int:
    """Return 0 bits, the default loss of a route."""
    return 0


@dataclass(frozen=True)
class Route(Generic[R]):
    """One way to a quantity, by `balls`, `kernel` or `driver`. No route declares its evidence."""

    #: Ball arithmetic at the working precision. It gives a proof, unless it takes a midpoint.
    balls: Callable[[R], Balls] | None = None
    #: kernel(x, goal, size): floating point at the working precision. `size` fixes the truncation;
    #: without it the kernel picks one for `goal` digits.
    kernel: Callable[[R, int, int | None], Balls] | None = None
    #: driver(x, digits) reaches the digits by itself, where repeating the kernel would be wasteful.
    driver: Callable[[R, int], Balls] | None = None
    #: What `size` counts, if the kernel has a truncation.
    truncation: str | None = None
    #: The bits that the route is expected to lose.
    loss: Callable[[R], int] = no_loss
    #: Whether the kernel takes its goal as decimal places, as an eigenvalue solver does.
    is_absolute: bool = False
    #: Whether `balls` runs the Heun solver, which loses bits in proportion to the precision.
    takes_steps: bool = False
    #: The mode condition with which the route solves for a mode that stands in for ω.
    condition: type[Condition] = CanonicalCondition
    #: instead(x) gives another route for inputs of another kind, or else None.
    instead: Callable[[R], "Route[R] | None"] | None = None

    @property
    def can_be_pinned(self) -> bool:
        """Tell whether a convergence study can run the route at a fixed precision.

        A driver chooses its own precision, so a route with a driver needs a kernel as well.
        """
        return self.kernel is not None or self.driver is None

    def check_prove(self, prove: bool | None) -> None:
        """Refuse a demand for a proof that this route cannot give."""
        if prove not in (None, True, False):
            raise InputError(f"prove must be True, False or None, not {prove!r}")
        if prove and not self.balls:
            raise InputError("this method gives no proof, so prove cannot be required of it")

    def proves_roots(self, x: R) -> bool:
        """Tell whether `balls` has a root to find and prove, which is slow at high precision.

        A named mode is such a root, and a route with a kernel or a driver is taken to have one.
        """
        return bool(self.kernel or self.driver or x.named)

    def pinned(self, x: R, goal: int, size: int | None) -> Balls:
        """Run the route once at the working precision: its kernel if it has one, else `balls`."""
        if self.kernel:
            return self.kernel(x, goal, size)
        assert self.balls is not None
        return self.balls(x)


def witness(
    function: Callable[[R, int], Balls],
    loss: Callable[[R], int] = no_loss,
    is_absolute: bool = False,
) -> Route[R]:
    """Build a witness route, whose kernel is function(x, goal) and takes no truncation `size`.

    The route solves a named mode by Leaver's continued fraction, independently of the reference.
    """

    def kernel(x: R, goal: int, size: int | None) -> Balls:
        return function(x, goal)

    return Route(kernel=kernel, loss=loss, is_absolute=is_absolute, condition=LeaverCondition)
