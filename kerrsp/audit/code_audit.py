"""An adapter and its cases, as tasks for the runner."""

import math
import shlex
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction

from ..engine import Case
from ..engine.grid import Refusal
from ..errors import InputError
from ..numbers import numerals, parameters
from ..quantities import catalogue
from ..report.reading import TableReading
from ..report.rows import Row, Subject
from .choosing import NoStandardCase, Selection
from .codes.adapter import Adapter
from .codes.questions import Question
from .guides import cases
from .judge import conventions, verdicts
from .judge.advice import Advice
from .judge.claims import Claim, Terms
from .judge.gate import Gate, missing
from .judge.references import Source, reference
from .judge.requirement import DEFAULT_DIGITS
from .options import TIMEOUT, Options


@dataclass(frozen=True)
class Call:
    """One question of an audit, with the digits that the code is asked for."""

    question: Question
    terms: Terms
    digits: int
    #: Whether the code is a fit, and is held only to what it claims.
    is_fit: bool = False

    @property
    def subject(self) -> Subject:
        """Give the case and the variant that this call's row is about."""
        case = self.question.case
        return Subject(case.quantity.name, case.parameters, self.question.variant or "")

    @property
    def name(self) -> str:
        """Return the id of this call's row."""
        return self.subject.id

    def on_terms(self, claim: Claim) -> Claim:
        """Give a claim the digits that this audit requires, and the absolute error it allows."""
        claim = replace(claim, require=self.terms.require, inputs=self.terms.inputs)
        if self.is_fit:
            claimed = self.question.adapter.fits[str(self.question.variant)]
            return replace(claim, absolute=claimed, is_fit=True)
        return replace(claim, absolute=self.terms.absolute)

    def at(self, case: Case) -> "Call":
        """Copy the call, for another case."""
        return replace(self, question=replace(self.question, case=case))

    def _labelled(self, judged: Row) -> Row:
        """Give a judged row this call's id, and the command that repeats it."""
        if self.question.is_comparison:
            judged = verdicts.as_comparison(judged)
        reproduce = shlex.join([*self.terms.command, "--case", str(self.question.case)])
        return {**self.subject.given_to(judged), "reproduce": reproduce}

    def judged(self, examine: bool = True, source: Source = reference) -> tuple[Claim, Row]:
        """Ask the code, and judge its answer on this call's terms.

        A fit that claims no accuracy is only measured, and cannot fail for lack of digits. To
        `examine` a failure is to prove and diagnose it.
        """
        claim, answer = self.question.ask(self.digits)
        claim = self.on_terms(claim)
        if answer.verdict:  # the code gave no value, and the verdict says why
            row = verdicts.without_value(claim, answer.verdict, answer.message)
        elif self.is_fit and not claim.absolute:
            row = verdicts.measured(claim, source)
        else:
            row = verdicts.judge(claim, source, examine)
        return claim, self._labelled({**row, "seconds": answer.seconds})

    def run(self) -> list[Row]:
        """Call the code and judge its answer. Return a list of one row."""
        _, row = self.judged()
        return [row]

    def lost(self, why: str) -> list[Row]:
        """Make the row for a case at which kerrsp itself failed."""
        claim = self.question.claim()
        return [self._labelled(claim.row("error", False, f"kerrsp failed, not the code: {why}"))]


def _saved_case(row_id: str) -> Case | None:
    """Read the case of a baseline's id, or return None if no code's audit could have saved it."""
    with suppress(InputError):
        subject = Subject.of_stored_id(row_id)
        return catalogue.case_of(subject.quantity, subject.parameters)
    return None


def _why_unasked(adapter: Adapter, name: str) -> str:
    """Say why the adapter's function for the quantity `name` gets no standard case.

    COVERS is the list in which an adapter asks for further kinds of standard case.
    """
    has_signature = adapter.required[name] is not None
    if has_signature:
        due = ", ".join(catalogue.quantity(name).required)
        return f"its signature takes no standard case; those have the parameters {due}"
    kind = next(group.kind for group in cases.groups(name) if group.kind)
    return f"its cases have other parameters than the usual ones; add {kind} to COVERS"


def _on_fit(name: str, error: Fraction | None) -> str:
    """Write the note on how the variant `name` was judged: a fit that claims this `error`."""
    if error is None:
        return f"[{name}] is a fit that claims no accuracy. It is measured, and needs no digits."
    return f"[{name}] is a fit, and is held to the error of {float(error):.2g} that it claims."


def misspelt_rows(adapter: Adapter) -> Iterator[Row]:
    """Yield an `ignored` row for each function whose name is nearly that of a quantity."""
    for name, meant in adapter.misspelt.items():
        why = f"no quantity has this name; call it {meant}, or _{name} if it is a helper"
        yield verdicts.ignored(f"function {name}", why)


class CodeSource:
    """An adapter, the terms on which it is judged, and the calls that are put to it."""

    #: Whether every failure is proved and diagnosed.
    examines_all = True
    #: Whether the user left no standard case out.
    complete = False
    #: A code may have changed in ways that cannot be seen, so its audit never resumes.
    identity: dict[str, object] | None = None

    def __init__(self, spec: str, options: Options, folders: tuple[str, ...]) -> None:
        """Load an adapter, with `folders` first on its path for imports."""
        terms = options.terms(spec)
        covers = cases.check_covers(options.covers)
        timeout = parameters.seconds(options.timeout or TIMEOUT)
        adapter = Adapter.load(spec, timeout, folders)
        self.adapter = replace(adapter, covers=(*adapter.covers, *covers))
        if "half-integer" in self.adapter.covers:
            adapter.domain.check_has_halves()
        conventions.check_acting(terms.dialect.names, adapter.functions)
        self._demand = terms
        self._dialect = terms.dialect.plus(*adapter.conventions)
        #: The variants that are held to their claims. The user's demand overrides those.
        self._fits = {} if terms.require or terms.absolute else adapter.fits
        self.title = f"Audit of {adapter.name} {adapter.version}"
        self.versions = {adapter.name: adapter.version}
        self.reading: list[TableReading] = []
        self.notes = adapter.notes
        self.quantities: set[str] = set()
        self.calls: list[Call] = []
        #: Rows that need no call: points that are no case, and whatever could not be asked.
        self.settled: list[Row] = []

    def call_at(self, case: Case, variant: str | None) -> Call:
        """Make the call for one case and variant."""
        claimed_digits = self.adapter.digits or DEFAULT_DIGITS
        require = self._demand.require or claimed_digits
        asked_digits = max(claimed_digits, math.ceil(require))
        question = Question(self.adapter, self._dialect, case, variant)
        terms = replace(self._demand, require=require)
        return Call(question, terms, asked_digits, is_fit=variant in self._fits)

    def ask(self, chosen: list[Case], gate: Gate, holds: Callable[[Case], bool]) -> None:
        """List the calls for some cases, and for those of the baseline that the choice `holds`."""
        saved = {name: _saved_case(name) for name in gate.saved_ids}
        due = {name: x for name, x in saved.items() if self.complete or (x and holds(x))}
        if len(due) < len(saved):
            count = len(saved) - len(due)
            self.notes.append(f"Not chosen: {count} of the baseline's {len(saved)} cases.")
        of_baseline = [x for x in due.values() if x and x.quantity.name in self.adapter.functions]
        for case in dict.fromkeys(chosen + of_baseline):
            self.quantities.add(case.quantity.name)
            for variant in self.adapter.variants_of(case.quantity.name):
                self.calls.append(self.call_at(case, variant))
        asked = {call.name for call in self.calls}
        self.settled += [missing(name) for name in due if name not in asked]
        self.notes += self._on_terms()

    def _on_terms(self) -> Iterator[str]:
        """Yield the notes that say on what terms the calls are judged."""
        adapter = self.adapter
        variants: set[str | None] = set()
        for name in self.quantities:
            variants.update(adapter.variants_of(name))
        for name, error in self._fits.items():
            if name in variants:
                yield _on_fit(name, error)
        has_only_fits = bool(variants) and variants <= adapter.fits.keys()
        if not (adapter.digits or self._demand.require or has_only_fits):
            yield f"{adapter.name} states no accuracy, so {DEFAULT_DIGITS} digits are required."
        if self._dialect.names:
            yield f"Conventions declared: {', '.join(self._dialect.names)}."

    def options_for(self, advice: Advice) -> list[str]:
        """Return the words to add to the command in order to follow some advice."""
        return advice.options

    def claims_of(self, rows: list[Row]) -> list[Claim]:
        """Rebuild the claims behind some rows of the report."""
        calls = {call.name: call for call in self.calls}
        claims = []
        for row in rows:
            call = calls[row["id"]]
            claim = replace(call.question.claim(), value=numerals.from_text(row["value"]))
            claims.append(call.on_terms(claim))
        return claims


class AdapterSource(CodeSource):
    """The standard cases, or some chosen ones, put to an adapter with those of its baseline."""

    def __init__(
        self, spec: str, options: Options, gate: Gate, folders: tuple[str, ...] = ()
    ) -> None:
        """Load an adapter, with `folders` first on its path for imports, and list its calls."""
        if options.seed:
            raise InputError("--seed goes with --search")
        super().__init__(spec, options, folders)
        selection = Selection(self.adapter, options)
        self.complete = selection.is_whole
        try:
            points = selection.cases()
        except NoStandardCase:
            # That is no error if the words choose some case of the baseline.
            saved = filter(None, map(_saved_case, gate.saved_ids))
            if not any(map(selection.holds, saved)):
                raise
            points = []
        self.notes = selection.notes + self.notes
        self.settled = [verdicts.refused(x) for x in points if isinstance(x, Refusal)]
        self.ask([point for point in points if isinstance(point, Case)], gate, selection.holds)
        self.settled += self._unasked(selection)
        self.count = len(self.calls)

    def _unasked(self, selection: Selection) -> Iterator[Row]:
        """Yield an `ignored` row for each function of the adapter that the audit does not reach.

        That is a chosen function that gets no case. Unless --quantity or --case is given, it is
        also a function whose name is nearly that of a quantity.
        """
        chooses_quantities = selection.names and not selection.named_cases
        if selection.is_whole or chooses_quantities:
            for quantity in selection.quantities:
                name = quantity.name
                if name in self.quantities:
                    continue
                why = "no chosen case is of this quantity"
                if selection.is_by_function:
                    why = _why_unasked(self.adapter, name)
                yield verdicts.ignored(f"function {name}", why)
        if not (selection.names or selection.named_cases):
            yield from misspelt_rows(self.adapter)

    def tasks(self) -> Iterator[Call]:
        """Yield a call for each case and variant."""
        return iter(self.calls)
