"""A case put to a code, by an audit or a study, and the claim that the code's answer makes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction

from ...engine import Case
from ...judging.claims import Claim, usable
from ...judging.conventions import Dialect
from ...numbers import parameters
from ...numbers.numerals import Numeral
from ...quantities import catalogue
from .adapter import Adapter, Answer
from .locating import is_program

#: A free normalisation is fixed at the first of these radii at which the code gives a value.
ANCHOR_RADII = (Fraction(11, 2), Fraction(7))
#: If it gives none there, the case's radius is multiplied or divided by this, exact in binary.
BESIDE = Fraction(17, 16)


def _as_printed(double: str) -> Numeral:
    """Round a double, given as an exact fraction, to 16 significant figures."""
    x = parameters.exact("input", double)
    return Numeral(Decimal(f"{float(x.re):.15e}"), Decimal(f"{float(x.im):.15e}"))


@dataclass(frozen=True)
class Question:
    """One case for one variant of a code."""

    adapter: Adapter
    dialect: Dialect
    case: Case
    variant: str | None

    @property
    def is_comparison(self) -> bool:
        """Tell whether the variant is a comparison, which is measured and never fails."""
        return self.variant in self.adapter.comparisons

    def claim(self) -> Claim:
        """State the case in the code's conventions, as a claim that has no value yet."""
        name, values = self.case.quantity.name, self.dialect.theirs(self.case)
        order = [*self.dialect.signature(name), *values]
        if not self.adapter.takes(name, "branch"):
            order = [key for key in order if key != "branch"]
        return Claim(name, {key: values[key] for key in order if key in values}, self.dialect)

    def _is_covered(self, kinds: Sequence[str]) -> bool:
        """Tell whether any of these kinds of case has the same parameter names as this case."""
        guide = catalogue.guide(self.case.quantity.name)
        if self.case.names_a_mode:  # n and a are two numbers, as c is, so no program could tell
            return False
        lines = (line for kind in kinds for line in guide.cases.covered.get(kind, ())[:1])
        return any(x.values.keys() == self.case.values.keys() for x in guide.read(lines))

    def _not_taken(self, claim: Claim) -> str | None:
        """Name a parameter that this case needs and the code's function lacks, if any."""
        name = claim.quantity
        if self.case.values.get("branch") == 1 and len(claim.choices) > 1:
            return "branch"
        if is_program(self.adapter.spec) and self._is_covered(self.adapter.covers):
            return None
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
            who = "protocol" if is_program(self.adapter.spec) else "adapter"
            why = f"the {who} takes no {name}"
            if who == "protocol" and self._is_covered(catalogue.KINDS):
                why += ", unless COVERS or --covers names this kind of case"
            return question, Answer(verdict="unsupported", message=why)
        claim, answer = call(question)
        if isinstance(claim.value, Numeral) and not (claim.value.re or claim.value.im):
            # Within the rounding of its input there may be a zero, as at the double nearest π.
            claim = replace(claim, cells={key: _as_printed(x) for key, x in answer.rounded.items()})
        if not (claim.is_free and usable(claim.value)):
            return claim, answer
        for other in self._elsewhere(question):
            if usable((anchor := call(other)[0]).value):
                return replace(claim, anchor=anchor), answer
        why = "its normalisation is free, and it gave no value at another radius to fix that"
        return question, Answer(verdict="unsupported", message=why)

    def _elsewhere(self, claim: Claim) -> list[Claim]:
        """List the solution's claims at ANCHOR_RADII, which no standard case has, then near r."""
        parent, own = catalogue.guide(claim.quantity).derivative_of, claim.parameters["r"]
        if parent and parent.name in self.adapter.functions:
            claim = replace(claim, quantity=parent.name)
        radii = (*ANCHOR_RADII, own * BESIDE, own / BESIDE)
        return [claim.moved({"r": r}) for r in radii if r != own]
