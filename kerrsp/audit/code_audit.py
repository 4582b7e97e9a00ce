"""An adapter and its cases, as tasks for the runner."""

import math
import shlex
from collections.abc import Iterator, Mapping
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

    def _row(self) -> Row:
        """Ask the code, and judge its answer on this call's terms.

        A fit that claims no accuracy is only measured, and cannot fail for lack of digits.
        """
        claim, answer = self.question.ask(self.digits)
        if answer.verdict:  # the code gave no value, and the verdict says why
            return verdicts.without_value(claim, answer.verdict, answer.message)
        claim = self.on_terms(claim)
        if self.is_fit and not claim.absolute:
            judged = verdicts.measured(claim)
        else:
            judged = verdicts.judge(claim)
        return {**judged, "seconds": answer.seconds}

    def _labelled(self, judged: Row) -> list[Row]:
        """Give a judged row this call's id, and the command that repeats it."""
        if self.question.is_comparison:
            judged = verdicts.as_comparison(judged)
        reproduce = shlex.join([*self.terms.command, "--case", str(self.question.case)])
        return [{**self.subject.given_to(judged), "reproduce": reproduce}]

    def run(self) -> list[Row]:
        """Call the code and judge its answer. Return a list of one row."""
        return self._labelled(self._row())

    def lost(self, why: str) -> list[Row]:
        """Make the row for a case at which kerrsp itself failed."""
        claim = self.question.claim()
        return self._labelled(claim.row("error", False, f"kerrsp failed, not the code: {why}"))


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


class AdapterSource:
    """The standard cases, or some chosen ones, put to an adapter with those of its baseline."""

    #: Every failure is proved and diagnosed as it is found.
    examines_all = True
    #: A code may have changed in ways that cannot be seen, so its audit never resumes.
    identity: dict[str, object] | None = None

    def __init__(
        self, spec: str, options: Options, gate: Gate, folders: tuple[str, ...] = ()
    ) -> None:
        """Load an adapter, with `folders` first on its path for imports, and list its calls."""
        terms = options.terms(spec)
        covers = cases.check_covers(options.covers)
        timeout = parameters.seconds(options.timeout or TIMEOUT)
        adapter = Adapter.load(spec, timeout, folders)
        adapter = replace(adapter, covers=(*adapter.covers, *covers))
        conventions.check_acting(terms.dialect.names, adapter.functions)
        selection = Selection(adapter, options)
        self.notes: list[str] = []
        in_baseline = self._of_baseline(gate, selection)
        try:
            points = selection.cases()
        except NoStandardCase:
            # That is no error if the words choose some case of the baseline.
            if not in_baseline:
                raise
            points = []
        self.notes = selection.notes + adapter.notes + self.notes
        self.title = f"Audit of {adapter.name} {adapter.version}"
        self.versions = {adapter.name: adapter.version}
        self.reading: list[TableReading] = []
        #: Whether the user left no case out.
        self.complete = selection.is_whole

        chosen = [point for point in points if isinstance(point, Case)]
        for case in in_baseline.values():
            if case and case.quantity.name in adapter.functions:
                chosen.append(case)
        self.calls = self._calls(adapter, terms, list(dict.fromkeys(chosen)))
        self.count = len(self.calls)
        self.quantities = {case.quantity.name for case in chosen}

        #: Rows that need no call: points that are no case, and whatever could not be asked.
        self.settled = [verdicts.refused(x) for x in points if isinstance(x, Refusal)]
        self.settled += self._unasked(selection)
        asked = {call.name for call in self.calls}
        self.settled += [missing(name) for name in in_baseline if name not in asked]

    def _of_baseline(self, gate: Gate, selection: Selection) -> Mapping[str, Case | None]:
        """Map each id of the baseline that is within the selection to its case, if it has one."""
        saved = {name: _saved_case(name) for name in gate.saved_ids}
        if selection.is_whole:
            return saved
        within = {name: case for name, case in saved.items() if case and selection.holds(case)}
        if len(within) < len(saved):
            count = len(saved) - len(within)
            self.notes.append(f"Not chosen: {count} of the baseline's {len(saved)} cases.")
        return within

    def _calls(self, adapter: Adapter, terms: Terms, chosen: list[Case]) -> list[Call]:
        """Make a call for each case and variant, and note on what terms they are judged."""
        claimed_digits = adapter.digits or DEFAULT_DIGITS
        fits = adapter.fits
        if terms.require or terms.absolute:  # the user's demand overrides what a fit claims
            fits = {}
        variants: set[str | None] = set()
        for case in chosen:
            variants.update(adapter.variants_of(case.quantity.name))
        self.notes += [_on_fit(name, error) for name, error in fits.items() if name in variants]
        has_only_fits = bool(variants) and variants <= adapter.fits.keys()
        if not (adapter.digits or terms.require or has_only_fits):
            self.notes += [
                f"{adapter.name} states no accuracy, so {claimed_digits} digits are required."
            ]
        asked_digits = max(claimed_digits, math.ceil(terms.require or 0))
        dialect = terms.dialect.plus(*adapter.conventions)
        terms = replace(terms, require=terms.require or claimed_digits)
        if dialect.names:
            self.notes.append(f"Conventions declared: {', '.join(dialect.names)}.")
        calls = []
        for case in chosen:
            for variant in adapter.variants_of(case.quantity.name):
                question = Question(adapter, dialect, case, variant)
                calls.append(Call(question, terms, asked_digits, is_fit=variant in fits))
        return calls

    def _unasked(self, selection: Selection) -> Iterator[Row]:
        """Yield an `ignored` row for each function of the adapter that the audit does not reach.

        That is a chosen function that gets no case. Unless --quantity or --case is given, it is
        also a function whose name is nearly that of a quantity.
        """
        adapter = selection.adapter
        chooses_quantities = selection.names and not selection.named_cases
        if selection.is_whole or chooses_quantities:
            for quantity in selection.quantities:
                name = quantity.name
                if name in self.quantities:
                    continue
                why = "no chosen case is of this quantity"
                if selection.is_by_function:
                    why = _why_unasked(adapter, name)
                yield verdicts.ignored(f"function {name}", why)
        if selection.names or selection.named_cases:
            return
        for name, meant in adapter.misspelt.items():
            why = f"no quantity has this name; call it {meant}, or _{name} if it is a helper"
            yield verdicts.ignored(f"function {name}", why)

    def tasks(self) -> Iterator[Call]:
        """Yield a call for each case and variant."""
        return iter(self.calls)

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
