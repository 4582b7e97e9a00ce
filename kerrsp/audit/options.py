"""The options of an audit, whether they come from the command, from pytest or from Python."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from pathlib import Path

from ..errors import InputError
from ..numbers import parameters
from .judge import conventions
from .judge.claims import Terms
from .judge.gate import Gate
from .tables import selection, where
from .tables.patterns import Pattern
from .tables.table import TableOptions

#: Seconds allowed for one call of a code, unless told.
TIMEOUT = "60"
#: The options that can change a verdict. The command that repeats a case must include them.
_OF_VERDICTS = (
    "require", "absolute", "convention", "covers", "scale", "columns", "dataset", "timeout",
    "where", "strict", "title", "inputs",
)  # fmt: skip


@dataclass(frozen=True, kw_only=True)
class Worded:
    """Options that can be written as the words of a command."""

    #: The name=value words.
    parameters: Sequence[str] = ()

    def flags(self, names: Sequence[str] = _OF_VERDICTS) -> list[str]:
        """Write those of the named options that are set, each as --name or --name=value."""
        words = []
        for name in names:
            flag = "--" + name.replace("_", "-")
            value = getattr(self, name)
            if value is True:
                words.append(flag)
            elif isinstance(value, (list, tuple)):
                words += [f"{flag}={item}" for item in value]
            elif value:
                words.append(f"{flag}={value}")
        return words

    def words(self) -> list[str]:
        """Write the parameters, and all the options."""
        names = [field.name for field in fields(self) if field.name != "parameters"]
        return [*self.parameters, *self.flags(names)]


@dataclass(frozen=True, kw_only=True)
class Options(Worded):
    """Each option of an audit as the user gave it. `kerrsp audit --help` explains them."""

    require: str | None = None
    absolute: str | None = None
    convention: Sequence[str] = ()
    scale: str | None = None
    inputs: str | None = None
    baseline: Path | None = None
    save_baseline: Path | None = None
    known: Path | None = None
    slack: str | None = None
    strict: bool = False
    allow: Sequence[str] = ()
    out: Path | None = None
    # For a code.
    quantity: Sequence[str] = ()
    covers: Sequence[str] = ()
    case: Sequence[str] = ()
    timeout: str | None = None
    search: str | None = None
    seed: str | None = None
    # For a table.
    columns: Sequence[str] = ()
    dataset: str | None = None
    title: str | None = None
    line: Sequence[int] = ()
    where: Sequence[str] = ()
    prove: bool = False

    def terms(self, target: str) -> Terms:
        """Read what is demanded of each value. `target` names the code or table in the command."""
        scale = parameters.exact("scale", self.scale or 1)
        if not scale:
            raise InputError("scale must not be zero")
        dialect = conventions.Dialect(conventions.check(self.convention), scale)
        require = absolute = None
        if self.require is not None:
            require = parameters.requirement(self.require)
        if self.absolute is not None:
            absolute = parameters.real("absolute", self.absolute, "1e-300", "1e300")
        if self.inputs not in (None, "exact", "rounded"):
            raise InputError("--inputs must be exact or rounded")
        command = ("kerrsp", "audit", target, *self.flags())
        return Terms(dialect, require, command, absolute, self.inputs)

    def reading(self) -> TableOptions:
        """Parse the options that say how a table is read."""
        title = Pattern(self.title) if self.title else None
        columns = selection.parse(self.columns)
        return TableOptions(columns, self.dataset, where.parse(self.where), title)

    def gate(self) -> Gate:
        """Read the rules for which failures count."""
        slack = None if self.slack is None else parameters.slack(self.slack)
        # Whether this run saves a baseline, and has no earlier one to compare with.
        is_saving = bool(self.save_baseline) and not self.baseline
        return Gate(self.baseline, self.known, slack, self.strict, self.allow, is_saving)
