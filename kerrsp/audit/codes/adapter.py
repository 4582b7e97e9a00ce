"""An adapter: what it declares, and how a value is asked of it.

`about` holds the constants that an adapter declares, by name. A `spec` is the text that names an
adapter; see locating.py. The "form" of a case is the set of its parameters' names: an orbit has
one form with r, and another with p, e and x. The usual form is `Quantity.required`.

A "program" is an executable that serves as an adapter; see program.py. A "variant" is one of a
code's methods. An adapter's COVERS lists the optional kinds of case, such as "generic-orbits", that
it asks to be audited on.
"""

import difflib
import shlex
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path

from ...engine import Exact, Quantity, Values
from ...errors import InputError
from ...numbers import numerals, parameters
from ...numbers.numerals import NAN, Numerals
from ...numbers.parameters import ExactValue
from ...numbers.precision import mapped
from ...numbers.profiles import FunctionOfRadius
from ...quantities import catalogue
from ...report.rows import Verdict
from ..guides import cases
from ..judge import conventions
from . import peers, process
from .domain import Domain
from .locating import OBJECT, PROGRAM, SearchPath, command_of, is_program, located, search_path

#: A function's name is nearly a quantity's if difflib finds them this alike: one letter in five.
ALIKE = 0.8


@dataclass(frozen=True)
class Answer:
    """A code's reply: a value, with the inputs that were rounded for it, or else a verdict."""

    value: Numerals = NAN
    seconds: float | None = None
    rounded: Mapping[str, str] = field(default_factory=dict)
    verdict: Verdict | None = None
    message: str = ""


def _read(reply: process.Message) -> Answer:
    """Turn a worker's reply into an answer. A value that cannot be read counts as a crash."""
    if "value" not in reply:
        return Answer(**reply)
    try:
        return Answer(mapped(numerals.parse, reply["value"]), reply["seconds"], reply["rounded"])
    except InputError as error:
        return Answer(verdict="crashed", message=f"its result cannot be read: {error}")


def _for_python(value: ExactValue) -> object:
    """Encode a parameter for JSON: as it is, as [text, exact Re, exact Im], a list or a dict."""
    if isinstance(value, (int, str)):
        return value
    if isinstance(value, FunctionOfRadius):
        return {"function": value.name}
    if isinstance(value, tuple):
        return [*map(_for_python, value)]
    x = value if isinstance(value, Exact) else Exact(value)
    return [parameters.spell(x), str(x.re), str(x.im)]


def _for_program(value: ExactValue, is_complex: bool) -> Iterator[Fraction | int | str]:
    """Yield the numbers, or the word, that stand for one parameter in a request to a program."""
    if isinstance(value, str):
        yield value
    elif isinstance(value, FunctionOfRadius):
        yield 0  # a program has its own data, and is sent no coefficient
    elif isinstance(value, tuple):  # a polynomial: its length, then Re and Im of each coefficient
        yield len(value)
        for coefficient in value:
            yield coefficient.re
            yield coefficient.im
    else:
        x = value if isinstance(value, Exact) else Exact(Fraction(value))
        yield x.re
        if is_complex:
            yield x.im


def _request_line(quantity: Quantity, values: Values, digits: int, truncation: int) -> str:
    """Write a request to a program: the quantity's name, the `values`, digits and truncation.

    Numbers are written as decimals, which Fortran's `read *` or C's `scanf` can read.
    """
    not_complex = {x.name for x in quantity.parameters if x.kind != "complex"}
    # A fraction such as 1/3 has no exact decimal, so it is rounded, far beyond the digits wanted.
    context = numerals.context(digits + parameters.MAX_DIGITS)
    words = [quantity.name]
    for name, value in values.items():
        for item in _for_program(value, is_complex=name not in not_complex):
            if isinstance(item, str):
                words.append(item)
            else:
                words.append(numerals.text(context.divide(item.numerator, item.denominator)))
    words += [str(digits), str(truncation)]
    return " ".join(words)


def _words(about: process.Message, key: str) -> tuple[str, ...]:
    """Read one of an adapter's declarations that must be a list of strings."""
    value = about.get(key, [])
    if not isinstance(value, list) or not all(isinstance(word, str) for word in value):
        raise InputError(f"the adapter's {key} must be a list of strings")
    return tuple(value)


def _fits(
    about: process.Message, functions: Mapping[str, Sequence[str]]
) -> dict[str, Fraction | None]:
    """Read CLAIMED_ERRORS, which maps each variant that is a fit to its absolute error, or to None.

    `functions` holds the names of the parameters of each of the adapter's functions.
    """
    fits = about.get("CLAIMED_ERRORS", {})
    if not isinstance(fits, dict):
        raise InputError("the adapter's CLAIMED_ERRORS must be a dict of variants and numbers")
    if unlisted := sorted(fits.keys() - set(_words(about, "VARIANTS"))):
        raise InputError(
            f"the adapter's CLAIMED_ERRORS has {unlisted[0]}, so VARIANTS must list it"
        )
    if fits and not any("variant" in names for names in functions.values()):
        raise InputError("the adapter has CLAIMED_ERRORS, and no function that takes a variant")
    errors: dict[str, Fraction | None] = dict.fromkeys(fits)
    for name, claimed in fits.items():
        if claimed is not None:
            limits = "1e-300", "1e300"  # about the range of a positive double
            errors[name] = parameters.real(f"CLAIMED_ERRORS[{name!r}]", claimed, *limits)
    return errors


def _misspelt(signatures: Mapping[str, process.Message]) -> dict[str, str]:
    """Map the name of each function that looks misspelt to the quantity that was likely meant.

    Such a function has nearly the name of a quantity that the adapter lacks, and takes all of that
    quantity's parameters that have no default. `signatures` are those of `worker._signature`.
    """
    lacking = [name for name in catalogue.QUANTITIES if name not in signatures]
    misspelt: dict[str, str] = {}
    for name in sorted(signatures.keys() - catalogue.QUANTITIES):
        taken = set(signatures[name]["names"])
        close = difflib.get_close_matches(name.lower(), lacking, cutoff=ALIKE)
        for meant in close:
            quantity = catalogue.quantity(meant)
            essential = {key for key in quantity.required if not quantity.may_lack(key, ())}
            # "**" stands for **kwargs, but is also given to a function with no readable signature.
            has_signature = signatures[name]["required"] is not None
            takes_any = "**" in taken and has_signature
            if taken >= essential or takes_any:
                misspelt.setdefault(name, meant)
    return misspelt


def _absolute(spec: str) -> tuple[str, str]:
    """Return an adapter's spec in a form that works from any folder, and a name for its code."""
    if spec.startswith(OBJECT):
        return spec, spec.removeprefix(OBJECT)
    if is_program(spec):
        words = command_of(spec)
        return located(PROGRAM + shlex.join(words), Path.cwd()), Path(words[0]).name
    stem, extension, tail = spec.rpartition(".py")
    names_a_file = extension and (tail == "" or tail.startswith(":"))  # file.py or file.py:object
    if not names_a_file:
        return spec, spec
    file = stem + extension
    if not Path(file).is_file():
        raise InputError(f"there is no file {file}")
    return f"{Path(file).resolve()}{tail}", Path(spec).name


@dataclass(frozen=True)
class Adapter:
    """An adapter's declarations, without its code.

    This object can be sent to any process, which then starts its own worker to hold the code.
    """

    spec: str
    name: str
    version: str
    digits: int | None
    conventions: tuple[str, ...]
    #: The kinds of case that the adapter asks for by name.
    covers: tuple[str, ...]
    variants: tuple[str, ...]
    #: Variants that are measured and shown, and never fail an audit.
    comparisons: tuple[str, ...]
    #: The variants that are fits, each with the absolute error that it claims, if any.
    fits: Mapping[str, Fraction | None]
    #: The names of each function's parameters, with "**" for **kwargs.
    functions: Mapping[str, Sequence[str]]
    #: Those of them that have no default, or None if no signature tells, as for a program.
    required: Mapping[str, Sequence[str] | None]
    #: Each function that is nearly named after a quantity that the adapter lacks, and that name.
    misspelt: Mapping[str, str]
    timeout: float
    #: What the code's `truncation` parameter counts.
    truncation: str
    #: The cases that the code may be asked.
    domain: Domain
    #: The type of the numbers that it takes: "float", "mpmath" or "str".
    inputs: str
    #: Folders that are added to the worker's import path, such as pytest's `pythonpath`.
    folders: SearchPath = SearchPath()

    @classmethod
    def load(cls, spec: str, timeout: float = 60, pythonpath: tuple[str, ...] = ()) -> "Adapter":
        """Load an adapter in a worker, and check what it declares."""
        spec, label = _absolute(spec)
        folders = search_path(spec, pythonpath)
        hello = process.describe(spec, folders, timeout)
        about = hello["about"]
        signatures = hello["signatures"]
        for name in about.get("QUANTITIES", ()):  # only a program declares this list
            catalogue.quantity(name)  # refuses an unknown name
        functions = {}
        for name, signature in signatures.items():
            if name in catalogue.QUANTITIES:
                functions[name] = signature["names"]
        misspelt = _misspelt(signatures)
        if not functions:
            hint = "".join(f"; is {name} meant to be {meant}?" for name, meant in misspelt.items())
            raise InputError(
                f"{label} has no function named after a quantity, such as omega"
                + (hint or "; see kerrsp list")
            )
        if about.get("INPUTS", "float") not in ("float", "mpmath", "str"):
            raise InputError("the adapter's INPUTS must be 'float', 'mpmath' or 'str'")
        declared = conventions.check(_words(about, "CONVENTIONS"))
        conventions.check_acting(declared, functions)  # each must affect one of the quantities
        required = {name: signatures[name]["required"] for name in functions}
        return cls(
            spec=spec,
            name=str(about.get("NAME", label)),
            version=str(about.get("VERSION", "(no version given)")),
            digits=parameters.digit_count(about["DIGITS"]) if "DIGITS" in about else None,
            conventions=declared,
            covers=cases.check_covers(_words(about, "COVERS")),
            variants=_words(about, "VARIANTS"),
            comparisons=_words(about, "COMPARISONS"),
            fits=_fits(about, functions),
            functions=functions,
            required=dict.fromkeys(functions) if is_program(spec) else required,
            misspelt=misspelt,
            timeout=timeout,
            truncation=str(about.get("TRUNCATION", "truncation")),
            domain=Domain.read(about.get("DOMAIN", {}), functions, _words(about, "VARIANTS")),
            inputs=about.get("INPUTS", "float"),
            folders=folders,
        )

    @property
    def notes(self) -> list[str]:
        """Say on which versions of its package a built-in adapter was checked."""
        checked = peers.CHECKED.get(self.spec)
        if not checked:
            return []
        note = f"This adapter was checked on {self.name} {', '.join(checked)}."
        if self.version in checked:
            return [note]
        why = "A failure may be due to a change of its conventions, and no fault of the package."
        return [f"Warning: {self.version} is installed. {note} {why}"]

    def check_has(self, quantity: str) -> None:
        """Refuse a quantity for which the adapter has no function."""
        if quantity not in self.functions:
            raise InputError(f"{self.name} has no function {quantity}")

    def takes(self, quantity: str, parameter: str) -> bool:
        """Tell whether the adapter's function for a quantity names a parameter."""
        return parameter in self.functions[quantity]

    def needs(self, quantity: str, parameter: str) -> bool:
        """Tell whether the function for a quantity has a parameter with no default."""
        return parameter in (self.required[quantity] or ())

    def takes_form(self, quantity: Quantity, names: Collection[str]) -> bool:
        """Tell whether the function for a quantity takes each unusual parameter in `names`."""
        # `branch` chooses a curve of the n = 8 pair. A code without it may give either curve.
        unusual = set(names) - {*quantity.required, "branch"}
        if self.required[quantity.name] is None:  # with no signature, assume only the usual form
            return not unusual
        return self.takes(quantity.name, "**") or unusual <= set(self.functions[quantity.name])

    def needs_other_form(self, quantity: Quantity, names: Collection[str]) -> bool:
        """Tell whether the function for a quantity insists on another form than that of `names`.

        For example, an orbit's p, e and x can stand in for r. The function may need r when `names`
        lacks r; or it may take only p, e and x when `names` has r.
        """
        for replaced, stand_in in quantity.stand_ins.items():
            if replaced not in names and self.needs(quantity.name, replaced):
                return True
            selector = stand_in.by[-1]  # giving this parameter selects the stand-in
            takes_stand_in = self.takes(quantity.name, selector)
            if replaced in names and takes_stand_in and not self.takes(quantity.name, replaced):
                return True
        return False

    def covers_form(self, quantity: Quantity, names: Collection[str]) -> bool:
        """Tell whether the adapter asks for a kind of case whose parameters are exactly `names`."""
        for group in cases.groups(quantity.name):
            if group.kind in self.covers:
                example = group.of(quantity.name)[0]
                # A case that gives a mode's n and a in place of c does not count. A program tells
                # forms apart by counting numbers, and would take n and a for Re c and Im c.
                if example.values.keys() == set(names) and not example.names_a_mode:
                    return True
        return False

    def can_be_sent(self, quantity: Quantity, words: Collection[str]) -> bool:
        """Tell whether the code takes the form of a case whose parameters are named in `words`."""
        # A parameter that follows from others is sent in their place, such as c = aω for a and ω.
        substitutes = quantity.substitutes_in(words)
        names = {*words, *substitutes}
        for substitute in substitutes.values():
            names -= set(substitute.sources)
        is_usual = all(name in names or quantity.may_lack(name, ()) for name in quantity.required)
        if is_usual:
            return True
        return self.takes_form(quantity, names) or self.covers_form(quantity, names)

    def variants_of(self, quantity: str) -> tuple[str | None, ...]:
        """List the variants to run for a quantity. None stands for the code's default method."""
        if not self.takes(quantity, "variant"):
            return (None,)
        judged = self.variants or (None,)
        return (*judged, *self.comparisons)

    def call(
        self, quantity: Quantity, values: Values, digits: int, variant: str | None, truncation: int
    ) -> Answer:
        """Ask for one value. Truncation 0 lets the code choose. A crash costs only this call."""
        name = quantity.name
        options = {"digits": digits, "variant": variant}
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
        is_proper_answer = answer.verdict == "unsupported" or numerals.all_finite(answer.value)
        if self.spec.startswith(PROGRAM) and not is_proper_answer:
            # The program may have printed a warning, with the real answer yet to come. Restart the
            # program, so that the late answer is not taken for that of the next case.
            process.discard(self.spec)
        return answer
