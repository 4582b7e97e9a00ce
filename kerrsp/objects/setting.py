"""The state that an operator shares with its objects: its parameters, digits and `prove`."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from flint import acb

from ..engine import Case, Route, Value, compute
from ..errors import InputError
from ..numbers.evidence import watching
from ..numbers.precision import Balls, settle
from ..numbers.printing import printed
from ..problem.radial import Problem
from ..quantities import catalogue
from ..quantities.userfunctions import refinement_cap


@dataclass
class Setting:
    """A case that holds the operator's parameters, with the options of every result."""

    case: Case
    digits: int
    prove: bool | None

    def compute(self, name: str, **more: object) -> Value:
        """Compute the catalogue's quantity `name`, at this case's parameters and `more`."""
        quantity = catalogue.quantity(name)
        method = None  # the default route
        return compute(quantity, self.digits, method, self.prove, **self.case.values, **more)

    def run(self, name: str, route: Route, labels: Sequence[str] = ()) -> Value:
        """Run a route that is not in the catalogue, and wrap its result as a `Value`."""
        balls, evidence = self.case.run(route, self.digits, self.prove)
        text = printed(balls, self.digits)
        return Value(name, self.case.parameters, text, self.digits, evidence, labels)

    def settled(self, name: str, integrals: Callable[[int], list[acb]]) -> Value:
        """Refine the list integrals(goal) until it settles, and return it as a vector.

        `goal` is the digits at which one run aims. An integral that vanishes is measured against 1,
        or against the largest integral if that is greater.
        """
        if self.prove:
            raise InputError("a direct integration gives no proof")

        def one_and_integrals(goal: int) -> list[acb]:
            # `settle` measures an entry that vanishes against the largest entry of its list. The
            # leading 1 makes that scale at least 1, even if every integral vanishes.
            return [acb(1), *integrals(goal)]

        with watching() as trail:
            balls = settle(one_and_integrals, self.digits, cap=refinement_cap(self.digits))
        text = printed(balls, self.digits)
        vector = Value(name, self.case.parameters, text, self.digits, trail.evidence)
        return vector[1:]  # without the 1

    def in_balls(
        self,
        name: str,
        function: Callable[[Problem], Balls],
        loss: int = 0,
        labels: Sequence[str] = (),
    ) -> Value:
        """Compute function(problem) in ball arithmetic, which loses about `loss` bits."""
        route: Route = Route(lambda x: function(x.problem), loss=lambda x: loss)
        return self.run(name, route, labels)


class HasSetting:
    """A `RadialOperator`, or one of the objects that it returns."""

    _setting: Setting

    def __getstate__(self) -> dict[str, Any]:
        """Give the attributes for a pickle, with the setting as plain data."""
        setting = self._setting
        return vars(self) | {"_setting": (setting.case.parameters, setting.digits, setting.prove)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Restore the attributes from a pickle, and rebuild the setting from its plain data."""
        vars(self).update(state)
        if isinstance(state["_setting"], tuple):  # kerrsp 0.4.0 pickled the `Setting` itself
            parameters, digits, prove = state["_setting"]
            case = catalogue.case_of("operator_constants", parameters)
            self._setting = Setting(case, digits, prove)
