"""The state that an operator shares with its objects: its parameters, digits and `prove`."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

from ..engine import Case, Quantity, Route, Value, compute
from ..numbers.precision import Balls
from ..numbers.printing import printed
from ..problem.radial import Problem


@dataclass
class Setting:
    """A case that holds the operator's parameters, with the options of every result."""

    case: Case
    digits: int
    prove: bool | None

    def compute(self, quantity: Quantity, **more: object) -> Value:
        """Compute a quantity of the catalogue, for this operator."""
        return compute(quantity, self.digits, None, self.prove, **self.case.values, **more)

    def run(self, name: str, route: Route, labels: Sequence[str] = ()) -> Value:
        """Compute a value that has no entry in the catalogue."""
        balls, evidence = self.case.run(route, self.digits, self.prove)
        text = printed(balls, self.digits)
        return Value(name, self.case.parameters, text, self.digits, evidence, labels)

    def in_balls(
        self,
        name: str,
        function: Callable[[Problem], Balls],
        loss: int = 0,
        labels: Sequence[str] = (),
    ) -> Value:
        """Compute function(problem) in ball arithmetic, which loses about `loss` bits."""
        return self.run(name, Route(lambda x: function(x.problem), loss=lambda x: loss), labels)


class HasSetting(Protocol):
    """A `RadialOperator`, as the objects that it returns see it."""

    _setting: Setting
