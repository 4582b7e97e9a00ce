"""What every object shares: an operator's parameters, and how exactly to compute."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from ..engine.calling import compute
from ..engine.case import Case
from ..engine.records import OfOperator
from ..engine.route import Route
from ..numbers.precision import Balls
from ..numbers.value import Value
from ..problem.radial import Problem


@dataclass
class Setting:
    """`case` is one of `operator_constants`."""

    case: Case
    digits: int
    prove: bool | None

    def quantity(self, name: str, **more: object) -> Value:
        """A quantity of the catalogue, for this operator."""
        options = {"digits": self.digits, "method": None, "prove": self.prove}
        return compute(name, {**self.case.values, **more, **options})

    def run(self, name: str, route: Route[Any], labels: Sequence[str] = ()) -> Value:
        """A value that has no entry in the catalogue."""
        return self.case.apply(route, self.digits, self.prove, name, labels)

    def in_balls(
        self,
        name: str,
        function: Callable[[Problem], Balls],
        loss: int = 0,
        labels: Sequence[str] = (),
    ) -> Value:
        """The same, from ball arithmetic that loses about this many bits."""

        def balls(x: OfOperator) -> Balls:
            return function(x.problem)

        return self.run(name, Route(balls, loss=lambda x: loss), labels)
