"""A quantity: its parameters, and how it is computed."""

import inspect
import sys
import textwrap
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Generic

from ..errors import InputError
from ..numbers.numerals import shorten
from ..numbers.parameters import MAX_DIGITS, exact, suggest
from ..numbers.value import Value
from .accuracy import AgainstModulus, Pace
from .parameter import Default, Parameter, StandIn, Substitute, Values
from .route import R, Record, Route
from .sweep import Analytic, Sweep


def always(x: Record) -> bool:
    """Return True, as the `is_real` of a quantity that is real at all its parameters."""
    return True


def _listed(names: Sequence[str]) -> str:
    return f"{', '.join(names[:-1])} and {names[-1]}" if len(names) > 1 else names[0]


@dataclass(eq=False)
class Quantity(Generic[R]):
    """The recipe for one quantity. `declare` joins it to the signature of its public function."""

    #: Every parameter that the quantity accepts, in the order in which a case prints them.
    parameters: Sequence[Parameter]
    record: type[R]
    #: The first route is the reference, and the second is the witness, which is independent of it.
    routes: Mapping[str, Route[R]]
    #: Raises InputError for a condition that joins several parameters.
    check: Callable[[R], None] | None = None
    regime: Callable[[R], str] | None = None
    is_real: Callable[[R], bool] | None = None
    #: The fast paths, by which many values along one parameter share their work.
    sweeps: Sequence[Sweep[R] | Analytic[R]] = ()
    #: Whether most of a sweep's work lies in its last points, as on a damped curve towards a = 1.
    is_dearest_last: bool = False
    scalar: bool = True
    #: The names of a vector's entries.
    labels: Sequence[str] = ()
    #: The default route of a convergence study, if not the first that can run at a fixed precision.
    studied: str | None = None
    most_digits: int = MAX_DIGITS
    error_measure: AgainstModulus = AgainstModulus()
    pace: Pace = Pace()
    #: The public function, which gives the name and the definition.
    function: Callable[..., Value] = field(init=False)
    #: The name of the module that declares it.
    family: str = field(init=False)

    def complete_docstring(self) -> None:
        """Add the arguments, the result and the family's REFERENCE to the function's docstring."""
        definition, mark, example = inspect.cleandoc(self.function.__doc__ or "").partition("\n>>>")
        first, *others = (f'"{name}"' for name in self.routes)
        options = {
            "digits": f"right digits, up to {self.most_digits}.",
            "method": f"{first} by default, or {' or '.join(others)}.",
            "prove": "True to prove or raise, False not to try. By default one value is proved.",
        }
        sections = {"Args": self.describe(options), "Returns": f"    {self._returned()}"}
        if source := getattr(sys.modules[self.family], "REFERENCE", ""):
            sections["Reference"] = f"    {source}"
        body = "".join(f"\n{title}:\n{text}\n" for title, text in sections.items())
        self.function.__doc__ = f"{definition}{body}{mark}{example}"

    def _returned(self) -> str:
        kind = "real" if self.is_real is always else "complex"
        shape = f"one {kind} number" if self.scalar else f"a vector or matrix of {kind} numbers"
        shape = f"the list {', '.join(self.labels)}" if self.labels else shape
        proof = "" if self.can_be_proved else " It is never proved."
        return f"A `Value` of {shape}, for each point.{proof}"

    def __reduce__(self) -> tuple[object, ...]:
        return quantity_of, (self.function,)

    def describe(self, options: Mapping[str, str]) -> str:
        """List the parameters with their limits, and then `options`, as indented text."""
        about = {x.name: f"{x.meaning}; {x.limits}." for x in self.parameters}
        for name, (by, purpose) in self.stand_ins.items():
            about[name] += f" Or leave it out and give {_listed(by)}, {purpose}."
        for name, default in self.defaults.items():
            about[name] += f" By default {default.words}."
        lines = (f"    {name}: {text}" for name, text in {**about, **options}.items())
        return "\n".join(textwrap.fill(line, 96, subsequent_indent=8 * " ") for line in lines)

    @property
    def name(self) -> str:
        """Return the name of the public function."""
        return self.function.__name__

    @property
    def definition(self) -> str:
        """Return the prose of the public function's docstring, whose first line is a summary."""
        return (self.function.__doc__ or "").partition("\nArgs:")[0].strip()

    @property
    def can_be_proved(self) -> bool:
        """Tell whether the reference can enclose the value. A sum over modes is only estimated."""
        return self.route(None).balls is not None

    @cached_property
    def required(self) -> list[str]:
        """List the parameters that a case has when nothing stands in for one, in their order."""
        required = []
        standing_in: set[str] = set()
        for name, argument in inspect.signature(self.function).parameters.items():
            parameter = self.accepted.get(name)
            if parameter is None or parameter.is_optional:
                continue
            if name in standing_in and argument.default is None:
                continue
            required.append(name)
            if parameter.stand_in:
                standing_in.update(parameter.stand_in.by)
        return required

    @cached_property
    def accepted(self) -> dict[str, Parameter]:
        """Return every parameter, by name."""
        return {x.name: x for x in self.parameters}

    @cached_property
    def stand_ins(self) -> dict[str, StandIn]:
        """Return the stand-in of each required parameter that has one, by the parameter's name."""
        offered = ((name, self.accepted[name].stand_in) for name in self.required)
        return {name: x for name, x in offered if x and x.by[-1] in self.accepted}

    @cached_property
    def defaults(self) -> dict[str, Default]:
        """Return the default of each parameter that has one, by the parameter's name."""
        return {x.name: x.default for x in self.parameters if x.default}

    @property
    def usual_digits(self) -> int:
        """Return the digits that its public function gives unless told."""
        return int(inspect.signature(self.function).parameters["digits"].default)

    def may_lack(self, name: str, names: Collection[str]) -> bool:
        """Tell whether a parameter has a default, when only `names` are given."""
        return name in self.defaults and all(x in names for x in self.defaults[name].given)

    def parameter(self, name: str) -> Parameter:
        """Look up a parameter by name, and refuse an unknown name."""
        if name not in self.accepted:
            hint = suggest(name, self.accepted)
            raise InputError(f"{self.name} has no parameter {shorten(name)}; {hint}")
        return self.accepted[name]

    def substitutes_in(self, names: Collection[str]) -> dict[str, Substitute]:
        """Find each parameter that is missing from `names`, but follows from some of them."""
        return {
            x.name: substitute
            for x in self.parameters
            for substitute in x.substitutes
            if x.name not in names
            and all(source in names for source in substitute.sources)
            and not self._is_stood_in_for(x.name, names, substitute)
        }

    def _is_stood_in_for(self, name: str, names: Collection[str], substitute: Substitute) -> bool:
        """Tell whether a substitute is part of a given stand-in: p means r, unless x is given."""
        by = self.stand_ins[name].by if name in self.stand_ins else ()
        return set(substitute.sources) < set(by) and by[-1] in names

    def substituted(self, given: Values) -> Values:
        """Replace each substitute in `given` by the parameter that follows from it."""
        for name, (sources, convert) in self.substitutes_in(given).items():
            value = convert(*(exact(source, given[source]) for source in sources))
            given = {key: x for key, x in given.items() if key not in sources} | {name: value}
        return given

    def taken_from(self, names: Collection[str]) -> list[str]:
        """Select the names that this quantity uses, in the order of its parameters."""
        replaced = self.substitutes_in(names)
        idle = {x for by, _ in self.stand_ins.values() if by[-1] not in names for x in by}
        own = (x for x in self.accepted if x in self.required or x not in idle)
        wanted = (replaced[x].sources if x in replaced else [x] for x in own)
        return list(dict.fromkeys(name for way in wanted for name in way if name in names))

    def check_names(self, given: Collection[str]) -> None:
        """Refuse an unknown name, a missing one, and two ways of giving one parameter."""
        names = set(given)
        for name, (sources, _) in self.substitutes_in(given).items():
            names = names - set(sources) | {name}
        for name in sorted(names):
            self.parameter(name)
        needed, hints = list(self.required), {}
        for replaced, (by, purpose) in self.stand_ins.items():
            if replaced not in names and by[-1] in names:
                needed = [key for key in dict.fromkeys([*needed, *by]) if key != replaced]
            hints[replaced] = f" (or {_listed(by)}, {purpose})"
        for replaced, (by, purpose) in self.stand_ins.items():
            if replaced in names and (extra := [x for x in by if x in names - set(needed)]):
                if replaced not in given:  # it came from a substitute, as r does from p
                    lacking = ", ".join(x for x in by if x not in given)
                    raise InputError(f"with {extra[0]}, {self.name} also needs {lacking}")
                raise InputError(
                    f"give either {replaced}, or {_listed(by)} {purpose}; "
                    f"{extra[0]} cannot go with {replaced}"
                )
        needed = [key for key in needed if not self.may_lack(key, names)]
        if missing := [key + hints.get(key, "") for key in needed if key not in names]:
            raise InputError(f"{self.name} needs {', '.join(missing)}")
        if "branch" in names and "n" not in names:
            raise InputError("branch goes with n")

    def usable_sweeps(self, prove: bool | None) -> list[Sweep[R] | Analytic[R]]:
        """List the sweeps, without the interpolating ones if a proof is demanded."""
        return [x for x in self.sweeps if not (prove and isinstance(x, Analytic))]

    def route(self, method: str | None) -> Route[R]:
        """Look up a route by name, or return the reference for None."""
        if method is not None and method not in self.routes:
            hint = suggest(method, self.routes)
            raise InputError(f"{self.name} has no method {shorten(method)}; {hint}")
        return self.routes[method or next(iter(self.routes))]


#: Every quantity that has been declared, by its public function.
DECLARED: dict[Callable[..., Value], Quantity] = {}


def quantity_of(function: Callable[..., Value]) -> Quantity:
    """Look up the quantity that a public function computes."""
    return DECLARED[function]
