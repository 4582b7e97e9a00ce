"""An adapter: what it declares, and how a value is asked of it."""

import shlex
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path

from ...engine import Exact, Quantity, Values
from ...errors import InputError
from ...judging import conventions
from ...numbers import numerals, parameters
from ...numbers.numerals import NAN, Numerals
from ...numbers.parameters import ExactValue
from ...numbers.precision import mapped
from ...quantities import catalogue
from ...report.rows import Verdict
from . import peers, process
from .locating import PROGRAM, command_of, is_program, located, survey


@dataclass(frozen=True)
class Answer:
    """A code's reply: a value, with the inputs that were rounded for it, or else a verdict."""

    value: Numerals = NAN
    seconds: float | None = None
    rounded: Mapping[str, str] = field(default_factory=dict)
    verdict: Verdict | None = None
    message: str = ""


def _read(reply: process.Message) -> Answer:
    if "value" not in reply:
        return Answer(**reply)
    try:
        return Answer(mapped(numerals.parse, reply["value"]), reply["seconds"], reply["rounded"])
    except InputError as error:
        return Answer(verdict="crashed", message=f"its result cannot be read: {error}")


def _for_python(value: ExactValue) -> object:
    """Encode a parameter for JSON: an integer or word, [text, exact Re, exact Im], or a list."""
    if isinstance(value, (int, str)):
        return value
    if isinstance(value, tuple):
        return [*map(_for_python, value)]
    x = value if isinstance(value, Exact) else Exact(value)
    return [parameters.spell(x), str(x.re), str(x.im)]


def _for_program(value: ExactValue, is_complex: bool) -> Iterator[Fraction | int | str]:
    """Yield the numbers, or the word, that stand for one parameter in a request line."""
    if isinstance(value, str):
        yield value
    elif isinstance(value, tuple):
        yield len(value)
        yield from (part for x in value for part in (x.re, x.im))
    else:
        x = value if isinstance(value, Exact) else Exact(Fraction(value))
        yield from (x.re, x.im) if is_complex else (x.re,)


def _request_line(quantity: Quantity, values: Values, digits: int, truncation: int) -> str:
    """Write a request to a program, in the order of `values`, for `read *` or `scanf` to read."""
    real = {x.name for x in quantity.parameters if x.kind != "complex"}
    numbers = [x for key, value in values.items() for x in _for_program(value, key not in real)]
    divide = numerals.context(digits + parameters.MAX_DIGITS).divide
    words = (
        x if isinstance(x, str) else numerals.text(divide(*x.as_integer_ratio())) for x in numbers
    )
    return " ".join([quantity.name, *words, str(digits), str(truncation)])


def _words(about: process.Message, key: str) -> tuple[str, ...]:
    value = about.get(key, [])
    if not isinstance(value, list) or not all(isinstance(word, str) for word in value):
        raise InputError(f"the adapter's {key} must be a list of strings")
    return tuple(value)


def _fits(
    about: process.Message, functions: Mapping[str, Sequence[str]]
) -> dict[str, Fraction | None]:
    fits = about.get("CLAIMED_ERRORS", {})
    if not isinstance(fits, dict):
        raise InputError("the adapter's CLAIMED_ERRORS must be a dict of variants and numbers")
    if unlisted := sorted(fits.keys() - set(_words(about, "VARIANTS"))):
        raise InputError(
            f"the adapter's CLAIMED_ERRORS has {unlisted[0]}, so VARIANTS must list it"
        )
    if fits and not any("variant" in names for names in functions.values()):
        raise InputError("the adapter has CLAIMED_ERRORS, and no function that takes a variant")
    limits = "1e-300", "1e300"
    return {
        name: None if x is None else parameters.real(f"CLAIMED_ERRORS[{name!r}]", x, *limits)
        for name, x in fits.items()
    }


def _absolute(spec: str) -> tuple[str, str]:
    """Return an adapter's spec in a form that works from any folder, and a name for its code."""
    if is_program(spec):
        words = command_of(spec)
        return located(PROGRAM + shlex.join(words), Path.cwd()), Path(words[0]).name
    file, py, attribute = spec.rpartition(".py")
    if not py or attribute[:1] not in ("", ":"):
        return spec, spec
    if not Path(file + py).is_file():
        raise InputError(f"there is no file {file + py}")
    return f"{Path(file + py).resolve()}{attribute}", Path(spec).name


@dataclass(frozen=True)
class Adapter:
    """An adapter's declarations. Any process may be sent them, and then starts its own worker."""

    spec: str
    name: str
    version: str
    digits: int | None
    conventions: tuple[str, ...]
    #: The kinds of case, and the quantities, that the adapter asks for beyond the standard ones.
    covers: tuple[str, ...]
    variants: tuple[str, ...]
    #: Variants that are measured and shown, and never fail an audit.
    comparisons: tuple[str, ...]
    #: The variants that are fits, each with the absolute error that it claims, if any.
    fits: Mapping[str, Fraction | None]
    #: The names of each function's parameters.
    functions: Mapping[str, Sequence[str]]
    timeout: float
    #: What the code's `truncation` parameter counts.
    truncation: str
    #: A hash of the code's files, and the data files that they name. Empty unless loaded `hashed`.
    code: str
    data: tuple[str, ...]
    #: Folders that go first on the worker's import path, such as pytest's `pythonpath`.
    folders: tuple[str, ...] = ()

    @classmethod
    def load(
        cls, spec: str, timeout: float = 60, hashed: bool = False, folders: tuple[str, ...] = ()
    ) -> "Adapter":
        """Load an adapter in a worker, and check what it declares."""
        spec, label = _absolute(spec)
        hello = process.describe(spec, folders, timeout)
        about = hello["about"]
        if not hello["functions"]:
            raise InputError(
                f"{label} has no function named after a quantity, such as omega; see kerrsp list"
            )
        if about.get("INPUTS", "float") not in ("float", "mpmath", "str"):
            raise InputError("the adapter's INPUTS must be 'float', 'mpmath' or 'str'")
        code, data = survey(spec, hello["files"]) if hashed else ("", ())
        return cls(
            spec=spec,
            name=str(about.get("NAME", label)),
            version=str(about.get("VERSION", "(no version given)")),
            digits=parameters.digit_count(about["DIGITS"]) if "DIGITS" in about else None,
            conventions=conventions.check(_words(about, "CONVENTIONS")),
            covers=catalogue.check_covers(_words(about, "COVERS")),
            variants=_words(about, "VARIANTS"),
            comparisons=_words(about, "COMPARISONS"),
            fits=_fits(about, hello["functions"]),
            functions=hello["functions"],
            timeout=timeout,
            truncation=str(about.get("TRUNCATION", "truncation")),
            code=code,
            data=data,
            folders=folders,
        )

    @property
    def notes(self) -> list[str]:
        """Say on which versions of its package a built-in adapter was checked."""
        checked = ", ".join(peers.CHECKED.get(self.spec, ()))
        note = f"This adapter was checked on {self.name} {checked}."
        if checked and self.version not in peers.CHECKED[self.spec]:
            why = (
                "A failure may be due to a change of its conventions, and no fault of the package."
            )
            return [f"Warning: {self.version} is installed. {note} {why}"]
        return [note] if checked else []

    def check_has(self, quantity: str) -> None:
        """Refuse a quantity for which the adapter has no function."""
        if quantity not in self.functions:
            raise InputError(f"{self.name} has no function {quantity}")

    def takes(self, quantity: str, parameter: str) -> bool:
        """Tell whether the adapter's function for a quantity names a parameter."""
        return parameter in self.functions[quantity]

    def takes_only_stand_in(self, quantity: Quantity) -> bool:
        """Tell whether the function for a quantity takes an orbit's p, e and x, but not r."""
        by = quantity.stand_ins["r"].by if "r" in quantity.stand_ins else ()
        return bool(by) and self.takes(quantity.name, by[-1]) and not self.takes(quantity.name, "r")

    def variants_of(self, quantity: str) -> tuple[str | None, ...]:
        """List the variants to run for a quantity, or only None if its function takes none."""
        if not self.takes(quantity, "variant"):
            return (None,)
        return (*(self.variants or [None]), *self.comparisons)

    def call(
        self, quantity: Quantity, values: Values, digits: int, variant: str | None, truncation: int
    ) -> Answer:
        """Ask for one value. Truncation 0 lets the code choose. A crash costs only this call."""
        name, options = quantity.name, {"digits": digits, "variant": variant}
        if truncation:
            options["truncation"] = truncation
        request = {
            "quantity": name,
            "parameters": {key: _for_python(value) for key, value in values.items()},
            "digits": digits,
            "options": {key: value for key, value in options.items() if self.takes(name, key)},
        }
        if self.spec.startswith(PROGRAM):
            line = _request_line(quantity, values, digits, truncation)
            request |= {"line": line, "is_list": not quantity.scalar}
        try:
            answer = _read(process.exchange(self.spec, self.folders, request, self.timeout))
        except process.Gone as gone:
            return Answer(verdict=gone.verdict, message=gone.message)
        is_in_step = answer.verdict == "unsupported" or numerals.all_finite(answer.value)
        if self.spec.startswith(PROGRAM) and not is_in_step:
            process.discard(self.spec)  # that line may be a warning, with the answer yet to come
        return answer
