"""A case put to a code, and the claim that its answer makes. Audits and studies both ask so."""

from dataclasses import dataclass, replace
from fractions import Fraction

from ...engine import Case
from ...judging.claims import Claim, usable
from ...judging.conventions import Dialect
from ...quantities import catalogue
from .adapter import Adapter, Answer

#: A free normalisation is fixed at the first of these radii that is not the case's own.
ANCHOR_RADII = (Fraction(11, 2), Fraction(7))


@dataclass(frozen=True)
class Question:
    """One case for one variant of a code."""

    adapter: Adapter
    dialect: Dialect
    case: Case
    variant: str | None

    @property
    def is_comparison(self) -> bool:
        """Whether the variant is one that is measured, and never fails."""
        return self.variant in self.adapter.comparisons

    def claim(self) -> Claim:
        """The question in the code's conventions, as a claim that has no value yet."""
        name, values = self.case.quantity.name, self.dialect.theirs(self.case)
        order = [*self.dialect.signature(name), *values]
        if not self.adapter.takes(name, "branch"):
            order = [key for key in order if key != "branch"]
        return Claim(name, {key: values[key] for key in order if key in values}, self.dialect)

    def _not_taken(self, claim: Claim) -> str | None:
        """A parameter that the code would need for this case, and that its function lacks."""
        name = claim.quantity
        if self.case.values.get("branch") == 1 and len(claim.choices) > 1:
            return "branch"
        unusual = (key for key in claim.parameters if key not in self.dialect.signature(name))
        lacking = (key for key in unusual if not self.adapter.takes(name, key))
        return None if self.adapter.takes(name, "**") else next(lacking, None)

    def ask(self, digits: int, truncation: int = 0) -> tuple[Claim, Answer]:
        """Call the code. Unless the answer has a verdict, the claim holds its value."""

        def call(claim: Claim) -> tuple[Claim, Answer]:
            quantity = catalogue.quantity(claim.quantity)
            answer = self.adapter.call(quantity, claim.parameters, digits, self.variant, truncation)
            return replace(claim, value=answer.value, received=answer.rounded), answer

        question = self.claim()
        if name := self._not_taken(question):
            return question, Answer(verdict="unsupported", message=f"the adapter takes no {name}")
        claim, answer = call(question)
        if claim.is_free and not answer.verdict:
            anchor = call(self._elsewhere(question))[0]
            claim = replace(claim, anchor=anchor if usable(anchor.value) else None)
        return claim, answer

    def _elsewhere(self, claim: Claim) -> Claim:
        """The same solution at a radius that no standard case has."""
        parent = catalogue.guide(claim.quantity).derivative_of
        if parent and parent.name in self.adapter.functions:
            claim = replace(claim, quantity=parent.name)
        return claim.moved({"r": next(r for r in ANCHOR_RADII if r != claim.parameters["r"])})
