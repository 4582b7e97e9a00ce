"""An adapter and its cases, as tasks for the runner."""

import math
import shlex
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from ..engine import Case, Quantity
from ..engine.grid import Grid, Refusal, read_axis
from ..errors import InputError
from ..judging import verdicts
from ..judging.advice import Advice
from ..judging.claims import Claim, Terms
from ..judging.gate import Gate
from ..judging.requirement import DEFAULT_DIGITS
from ..numbers import numerals
from ..numbers.numerals import shorten
from ..quantities import catalogue
from ..quantities.orbits import GENERIC
from ..report.reading import TableReading
from ..report.rows import Row
from ..sources.codes import peers
from ..sources.codes.adapter import Adapter
from ..sources.codes.questions import Question

#: Most cases that a grid puts to an adapter, which are all held in memory.
MAX_CASES = 200_000


@dataclass(frozen=True)
class Call:
    """One question of an audit, with the digits that the code is asked for."""

    question: Question
    terms: Terms
    digits: int
    #: Whether the code is a fit, and is held only to what it claims.
    is_fit: bool = False

    @property
    def _suffix(self) -> str:
        return f" [{self.question.variant}]" if self.question.variant else ""

    @property
    def name(self) -> str:
        """Return the id of this call's row: the case, and any variant."""
        return f"{self.question.case}{self._suffix}"

    def on_terms(self, claim: Claim) -> Claim:
        """Give a claim the digits that this audit requires, and the absolute error it allows."""
        fits = self.question.adapter.fits
        absolute = fits[str(self.question.variant)] if self.is_fit else self.terms.absolute
        return replace(claim, require=self.terms.require, absolute=absolute, is_fit=self.is_fit)

    def _row(self) -> Row:
        claim, answer = self.question.ask(self.digits)
        if answer.verdict:
            return verdicts.without_value(claim, answer.verdict, answer.message)
        claim = self.on_terms(claim)
        claims_nothing = self.is_fit and not claim.absolute
        found = verdicts.measured(claim) if claims_nothing else verdicts.judge(claim)
        return {**found, "seconds": answer.seconds}

    def _labelled(self, found: Row) -> list[Row]:
        found = verdicts.as_comparison(found) if self.question.is_comparison else found
        group = found["group"] + self._suffix
        reproduce = shlex.join([*self.terms.command, "--case", str(self.question.case)])
        return [{**found, "id": self.name, "group": group, "reproduce": reproduce}]

    def run(self) -> list[Row]:
        """Call the code and judge its answer."""
        return self._labelled(self._row())

    def lost(self, why: str) -> list[Row]:
        """Make the row for a case at which kerrsp itself failed."""
        claim = self.question.claim()
        return self._labelled(claim.row("error", False, f"kerrsp failed, not the code: {why}"))


def _complaint(quantity: Quantity, given: Mapping[str, str]) -> str:
    """Say why name=value words name no case of a quantity, or return "" if they do."""
    try:
        quantity.check_names(given)
    except InputError as error:
        return str(error)
    return ""


def _among(cases: list[Case], given: Mapping[str, str]) -> list[Case]:
    """Keep the cases whose parameters have values that the name=value words list."""
    axes, errors = {}, []
    for x in dict.fromkeys(case.quantity for case in cases if given.keys() <= case.values.keys()):
        try:
            axes[x] = {key: set(read_axis(x, key, raw)) for key, raw in given.items()}
        except InputError as error:  # one name may mean two things, as p does
            errors.append(error)
    if errors and not axes:
        raise errors[0]
    return [
        case
        for case in cases
        if case.quantity in axes
        and all(case.values.get(key) in values for key, values in axes[case.quantity].items())
    ]


def _offered(adapter: Adapter, names: Sequence[str], covers: Sequence[str]) -> list[Case]:
    """List an adapter's cases for the named quantities, or all, with the kinds in `covers`."""
    found = []
    for quantity in map(catalogue.quantity, catalogue.QUANTITIES):
        if quantity.name in (names or adapter.functions):
            is_generic = adapter.takes_only_stand_in(quantity)
            kinds = [*covers, GENERIC] if is_generic else covers
            cases = catalogue.cases_of(quantity.name, bool(names), kinds)
            found += [case for case in cases if not (is_generic and "r" in case.values)]
    return found


def _picked(
    adapter: Adapter, names: Sequence[str], given: Mapping[str, str], may_widen: bool
) -> list[Case]:
    """List the standard cases that fit some words; or else cases of other kinds, as for s=1/2."""
    offered = _offered(adapter, names, adapter.covers)
    found = _among(offered or _offered(adapter, [*adapter.functions], adapter.covers), given)
    if found or not may_widen:
        return found
    return _among(_offered(adapter, names, catalogue.KINDS), given)


def _chosen(
    adapter: Adapter, names: Sequence[str], given: Mapping[str, str]
) -> tuple[list[Case | Refusal], list[str]]:
    """Return the grid that the words complete, or else the standard cases on it; and notes."""
    quantities = [*map(catalogue.quantity, dict.fromkeys(names or adapter.functions))]
    own = {x: {key: given[key] for key in x.taken_from(given)} for x in quantities}
    complete = [x for x in quantities if not _complaint(x, given)]
    # A flux may be given an s, but such words mean a quantity that needs one, if they fit any.
    needing_s = [x for x in complete if "s" in x.required]
    if not names and "s" in given and complete != needing_s:
        is_meant = needing_s or _among(_offered(adapter, names, ()), given)
        complete = needing_s if is_meant else complete
    chosen = [x for x in complete if all(k in given or x.may_lack(k, ()) for k in x.required)]
    if chosen and names:  # each quantity that was named takes the words that it has a use for
        chosen = [x for x in quantities if not _complaint(x, own[x])]
    if not chosen and (cases := _picked(adapter, names, given, may_widen=not complete)):
        return [*cases], []
    if not complete:
        for key in given:
            if not any(key in x.taken_from(given) for x in quantities):
                raise InputError(f"no quantity of {adapter.name} has a parameter {shorten(key)}")
        why = _complaint(max(quantities, key=lambda x: len(own[x])), given)
        raise InputError(
            f"no standard case of {adapter.name} fits, and the words name no case: {why}"
        )
    grids = [Grid([quantity], own[quantity]) for quantity in chosen or complete]
    if sum(grid.combinations for grid in grids) > MAX_CASES:
        raise InputError(f"an audit of a code is limited to {MAX_CASES} cases")
    found = [case for grid in grids for case in grid.cases()]
    if not any(isinstance(case, Case) for case in found):
        grids[0].check_not_empty()
    return found, grids[0].notes


def _on_fit(name: str, error: Fraction | None) -> str:
    """Say how a fit was judged, as a note for the report."""
    if error is None:
        return f"[{name}] is a fit that claims no accuracy. It is measured, and needs no digits."
    return f"[{name}] is a fit, and is held to the error of {float(error):.2g} that it claims."


class AdapterSource:
    """The standard cases, or some chosen ones, put to an adapter."""

    #: Every failure is proved and diagnosed as it is found.
    examines_all = True

    def __init__(
        self,
        adapter: Adapter,
        terms: Terms,
        quantities: Sequence[str] = (),
        lines: Sequence[str] = (),
        given: Mapping[str, str] | None = None,
        gate: Gate | None = None,
    ) -> None:
        named = [*map(catalogue.parse_case, lines)]
        for name in (*quantities, *(case.quantity.name for case in named)):
            adapter.check_has(catalogue.quantity(name).name)
        if named and given:
            raise InputError(f"--case names a whole case, so {min(given)}= cannot go with it")
        chosen, self.notes = ([*named], []) if named else _chosen(adapter, quantities, given or {})
        cases = [case for case in chosen if isinstance(case, Case)]
        #: Rows that need no call: the points of a grid that are no case.
        self.settled = [verdicts.refused(x) for x in chosen if isinstance(x, Refusal)]
        self.reading: list[TableReading] = []
        self.notes += adapter.notes
        self.complete = not (quantities or lines or given)
        asked = {case.quantity.name for case in cases}
        unasked = [x for x in quantities or adapter.functions if x not in asked]
        if unasked and (quantities or self.complete):
            self.notes.append(
                f"Not audited: {', '.join(unasked)}. Name each with --quantity, or give parameters."
            )
        claimed = adapter.digits or DEFAULT_DIGITS
        fits = {} if terms.require or terms.absolute else adapter.fits
        variants = {x for case in cases for x in adapter.variants_of(case.quantity.name)}
        self.notes += [_on_fit(name, error) for name, error in fits.items() if name in variants]
        if not (adapter.digits or terms.require or variants and variants <= adapter.fits.keys()):
            self.notes += [f"{adapter.name} states no accuracy, so {claimed} digits are required."]
        digits = max(claimed, math.ceil(terms.require or 0))
        dialect = terms.dialect.plus(*adapter.conventions)
        terms = replace(terms, require=terms.require or claimed)
        if dialect.names:
            self.notes.append(f"Conventions declared: {', '.join(dialect.names)}.")
        self.calls = [
            Call(Question(adapter, dialect, case, variant), terms, digits, variant in fits)
            for case in cases
            for variant in adapter.variants_of(case.quantity.name)
        ]
        if gate and adapter.spec in peers.NAMES and not lines:
            self._keep_to_baseline(adapter, gate, quantities)
        self.title = f"Audit of {adapter.name} {adapter.version}"
        self.versions, self.count = {adapter.name: adapter.version}, len(self.calls)
        #: A code may have changed in ways that cannot be seen, so its audit never resumes.
        self.identity: dict[str, object] | None = None

    def _keep_to_baseline(self, adapter: Adapter, gate: Gate, names: Sequence[str]) -> None:
        """Drop a built-in adapter's extra cases if the baseline, which may be older, lacks them."""
        added = set(adapter.covers) - set(names)
        usual = {x for x in _offered(adapter, names, ()) if x.quantity.name not in added}
        extra = {*_offered(adapter, names, adapter.covers)} - usual
        kept = [x for x in self.calls if x.question.case not in extra or not gate.lacks(x.name)]
        if kept and len(kept) < len(self.calls):
            self.notes.append(
                f"{len(self.calls) - len(kept)} cases that this adapter covers are not in the "
                "baseline, and were left out. A baseline that is saved afresh has them."
            )
            self.calls = kept

    def tasks(self) -> Iterator[Call]:
        """Yield a call for each case and variant."""
        return iter(self.calls)

    def options_for(self, advice: Advice) -> list[str]:
        """Return the words to add to the command in order to follow some advice."""
        return advice.options

    def claims_of(self, rows: list[Row]) -> list[Claim]:
        """Rebuild the claims behind some rows of the report."""
        calls = {call.name: call for call in self.calls}
        found = ((calls[case["id"]], numerals.from_text(case["value"])) for case in rows)
        return [x.on_terms(replace(x.question.claim(), value=value)) for x, value in found]
