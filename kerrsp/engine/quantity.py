"""A quantity: its parameters, and how it is computed.

A parameter may be left out in three ways:

- A stand-in replaces it by other parameters, which reach the route: l and n in place of ω. Giving
  the last of them "selects" the stand-in.
- A substitute computes it exactly from other names, its "sources": c from a and ω.
- A default fills it in.
"""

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
from .sweep import Analytic, Start, Sweep

#: The width to which the list of a function's arguments is wrapped.
HELP_WIDTH = 96


def always(x: Record) -> bool:
    """Return True, as the `is_real` of a quantity that is real at all its parameters."""
    return True


def _listed(names: Sequence[str]) -> str:
    """Join names as "a, b and c"."""
    if len(names) == 1:
        return names[0]
    return f"{', '.join(names[:-1])} and {names[-1]}"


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
    start: Start[R] | None = None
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
        docstring = inspect.cleandoc(self.function.__doc__ or "")
        # The new sections go between the definition and the example, which begins at ">>>".
        definition, prompt, example = docstring.partition("\n>>>")
        methods = [f'"{name}"' for name in self.routes]
        default_method, *other_methods = methods
        options = {
            "digits": f"right digits, up to {self.most_digits}.",
            "method": f"{default_method} by default, or {' or '.join(other_methods)}.",
            "prove": "True to prove or raise, False not to try. By default one value is proved.",
        }
        sections = {"Args": self.describe(options), "Returns": f"    {self._returned()}"}
        source = getattr(sys.modules[self.family], "REFERENCE", "")
        if source:
            sections["Reference"] = f"    {source}"
        body = "".join(f"\n{title}:\n{text}\n" for title, text in sections.items())
        self.function.__doc__ = f"{definition}{body}{prompt}{example}"

    def _returned(self) -> str:
        """Describe what the public function returns, for its docstring."""
        kind = "real" if self.is_real is always else "complex"
        if self.labels:
            shape = f"the list {', '.join(self.labels)}"
        elif self.scalar:
            shape = f"one {kind} number"
        else:
            shape = f"a vector or matrix of {kind} numbers"
        text = f"A `Value` of {shape}, for each point."
        if not self.can_be_proved:
            text += " It is never proved."
        return text

    def __reduce__(self) -> tuple[object, ...]:
        return quantity_of, (self.function,)

    def describe(self, options: Mapping[str, str]) -> str:
        """List the parameters with their limits, as indented text.

        `options` maps further arguments, such as digits, to their descriptions. They come last.
        """
        about = {}
        for parameter in self.parameters:
            about[parameter.name] = f"{parameter.meaning}; {parameter.limits}."
        for name, (by, purpose) in self.stand_ins.items():
            about[name] += f" Or leave it out and give {_listed(by)}, {purpose}."
        for name, default in self.defaults.items():
            about[name] += f" By default {default.words}."
        about.update(options)
        lines = [f"    {name}: {text}" for name, text in about.items()]
        wrapped = [textwrap.fill(line, HELP_WIDTH, subsequent_indent=8 * " ") for line in lines]
        return "\n".join(wrapped)

    @property
    def name(self) -> str:
        """Return the name of the public function."""
        return self.function.__name__

    @property
    def definition(self) -> str:
        """Return the prose of the public function's docstring, whose first line is a summary."""
        docstring = self.function.__doc__ or ""
        prose, _, _ = docstring.partition("\nArgs:")
        return prose.strip()

    @property
    def can_be_proved(self) -> bool:
        """Tell whether the reference can enclose the value. A sum over modes is only estimated."""
        return self.route(None).balls is not None

    @cached_property
    def required(self) -> list[str]:
        """List the parameters that a case has when no stand-in is used, in the signature's order.

        If l and n serve only to name a mode in place of ω, then ω is listed, and they are not.
        """
        required = []
        standing_in: set[str] = set()  # the names in the stand-ins of the parameters so far
        for name, argument in inspect.signature(self.function).parameters.items():
            parameter = self.accepted.get(name)
            if parameter is None or parameter.is_optional:  # None for an option, such as digits
                continue
            if name in standing_in and argument.default is None:
                continue  # the signature lets it be left out, so it serves only in a stand-in
            required.append(name)
            if parameter.stand_in:
                standing_in.update(parameter.stand_in.by)
        return required

    @cached_property
    def accepted(self) -> dict[str, Parameter]:
        """Return every parameter, by name."""
        return {parameter.name: parameter for parameter in self.parameters}

    @cached_property
    def stand_ins(self) -> dict[str, StandIn]:
        """Return the stand-in of each required parameter that has one, by the parameter's name."""
        stand_ins = {}
        for name in self.required:
            stand_in = self.accepted[name].stand_in
            # A stand-in counts only if this quantity accepts the parameter that selects it.
            if stand_in and stand_in.is_selected(self.accepted):
                stand_ins[name] = stand_in
        return stand_ins

    @cached_property
    def defaults(self) -> dict[str, Default]:
        """Return the default of each parameter that has one, by the parameter's name."""
        return {
            parameter.name: parameter.default for parameter in self.parameters if parameter.default
        }

    @property
    def usual_digits(self) -> int:
        """Return the default of the public function's argument `digits`."""
        return int(inspect.signature(self.function).parameters["digits"].default)

    def may_lack(self, name: str, names: Collection[str]) -> bool:
        """Tell whether `name` has a default that applies when only `names` are given."""
        if name not in self.defaults:
            return False
        return all(needed in names for needed in self.defaults[name].given)

    def parameter(self, name: str) -> Parameter:
        """Look up a parameter by name, and refuse an unknown name."""
        if name not in self.accepted:
            hint = suggest(name, self.accepted)
            raise InputError(f"{self.name} has no parameter {shorten(name)}; {hint}")
        return self.accepted[name]

    def substitutes_in(self, names: Collection[str]) -> dict[str, Substitute]:
        """Find each parameter that is missing from `names`, but follows from some of them."""
        substitutes = {}
        for parameter in self.parameters:
            if parameter.name in names:
                continue
            for substitute in parameter.substitutes:
                has_sources = all(source in names for source in substitute.sources)
                if has_sources and not self._is_stood_in_for(parameter.name, names, substitute):
                    substitutes[parameter.name] = substitute
        return substitutes

    def _is_stood_in_for(self, name: str, names: Collection[str], substitute: Substitute) -> bool:
        """Tell whether the substitute's sources are in `names` as part of a stand-in for `name`.

        For example, an orbit's semi-latus rectum p, given alone, is a substitute for a circle's
        radius r. Given with the inclination x, p is part of the stand-in for r.
        """
        if name not in self.stand_ins:
            return False
        stand_in = self.stand_ins[name]
        is_part_of_stand_in = set(substitute.sources) < set(stand_in.by)
        return is_part_of_stand_in and stand_in.is_selected(names)

    def substituted(self, given: Values) -> Values:
        """Replace each substitute's sources in `given` by the parameter that follows from them."""
        for name, (sources, convert) in self.substitutes_in(given).items():
            arguments = [exact(source, given[source]) for source in sources]
            rest = {key: raw for key, raw in given.items() if key not in sources}
            given = rest | {name: convert(*arguments)}
        return given

    def taken_from(self, names: Collection[str]) -> list[str]:
        """Select those of `names` that this quantity uses, in the order of its parameters.

        A substitute's sources are used. A name that serves only in a stand-in is not used unless
        `names` selects that stand-in: for example, l without n.
        """
        unused: set[str] = set()  # the parameters of the stand-ins that are not selected
        for stand_in in self.stand_ins.values():
            if not stand_in.is_selected(names):
                unused.update(stand_in.by)
        substitutes = self.substitutes_in(names)
        wanted: list[str] = []
        for name in self.accepted:
            if name in unused and name not in self.required:
                continue
            if name in substitutes:
                wanted.extend(substitutes[name].sources)
            else:
                wanted.append(name)
        return [name for name in dict.fromkeys(wanted) if name in names]

    def check_names(self, given: Collection[str]) -> None:
        """Refuse an unknown name, a missing one, and two ways of giving one parameter."""
        names = set(given)  # with each substitute's sources replaced by the parameter they give
        for name, substitute in self.substitutes_in(given).items():
            names -= set(substitute.sources)
            names.add(name)
        for name in sorted(names):
            self.parameter(name)  # this look-up raises for an unknown name
        needed = self.needed(names)
        self._check_one_way(given, names, needed)
        self._check_none_missing(names, needed)
        if "branch" in names and "n" not in names:  # "branch" picks a curve of the n = 8 pair
            raise InputError("branch goes with n")

    def needed(self, names: Collection[str]) -> list[str]:
        """List the required parameters, with a selected stand-in in place of what it replaces."""
        needed = list(self.required)
        for replaced, stand_in in self.stand_ins.items():
            if replaced not in names and stand_in.is_selected(names):
                needed += [name for name in stand_in.by if name not in needed]
                needed.remove(replaced)
        return needed

    def _check_one_way(
        self, given: Collection[str], names: Collection[str], needed: Collection[str]
    ) -> None:
        """Refuse a parameter that comes together with a part of its own stand-in, as ω with n.

        `given` are the user's names, and `names` the same after substitution. A part of the
        stand-in is allowed if it is `needed` in its own right.
        """
        for replaced, (by, purpose) in self.stand_ins.items():
            if replaced not in names:
                continue
            extra = [name for name in by if name in names and name not in needed]
            if not extra:
                continue
            if replaced not in given:
                # A substitute gave `replaced`, as an orbit's p gives r. The user most likely meant
                # the stand-in, so name its missing parts.
                lacking = ", ".join(name for name in by if name not in given)
                raise InputError(f"with {extra[0]}, {self.name} also needs {lacking}")
            raise InputError(
                f"give either {replaced}, or {_listed(by)} {purpose}; "
                f"{extra[0]} cannot go with {replaced}"
            )

    def _check_none_missing(self, names: Collection[str], needed: Sequence[str]) -> None:
        """Refuse the lack of a needed parameter with no default, and mention any stand-in."""
        missing = []
        for name in needed:
            if name in names or self.may_lack(name, names):
                continue
            if name in self.stand_ins:
                by, purpose = self.stand_ins[name]
                missing.append(f"{name} (or {_listed(by)}, {purpose})")
            else:
                missing.append(name)
        if missing:
            raise InputError(f"{self.name} needs {', '.join(missing)}")

    def usable_sweeps(self, prove: bool | None) -> list[Sweep[R] | Analytic[R]]:
        """List the sweeps, without the interpolating ones if a proof is demanded."""
        if prove:
            return [sweep for sweep in self.sweeps if not isinstance(sweep, Analytic)]
        return list(self.sweeps)

    def route(self, method: str | None) -> Route[R]:
        """Look up a route by name, or return the reference for None."""
        if method is None:
            return next(iter(self.routes.values()))
        if method not in self.routes:
            hint = suggest(method, self.routes)
            raise InputError(f"{self.name} has no method {shorten(method)}; {hint}")
        return self.routes[method]


#: Every quantity that has been declared, by its public function.
DECLARED: dict[Callable[..., Value], Quantity] = {}


def quantity_of(function: Callable[..., Value]) -> Quantity:
    """Look up the quantity that a public function computes."""
    return DECLARED[function]
