"""A case put to a code, by an audit or a study, and the claim that the code's answer makes."""

from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction

from ...engine import Case
from ...numbers import parameters
from ...numbers.numerals import Numeral, log_scale
from ...quantities import catalogue
from ..guides import cases
from ..guides.index import guide_of
from ..judge.claims import Claim, usable
from ..judge.conventions import Dialect
from .adapter import Adapter, Answer
from .locating import is_program

#: A free normalisation is fixed at points that no standard case has. The first list at which the
#: code gives a value is used, and of its points the one with the largest value, which is no zero.
ANCHORS = {
    "r": [[Fraction(11, 2)], [Fraction(7)]],
    "u": [[Fraction(-13, 16), Fraction(5, 16), Fraction(13, 16)]],
    "theta": [[Fraction(5, 8), Fraction(5, 4), Fraction(5, 2)]],
}
#: If it gives none there, the case's own point is divided or multiplied by this, exact in binary.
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
        name = self.case.quantity.name
        values = self.dialect.theirs(self.case)
        order = [*self.dialect.signature(name), *values]
        if not self.adapter.takes(name, "branch"):
            order = [key for key in order if key != "branch"]
        return Claim(name, {key: values[key] for key in order if key in values}, self.dialect)

    def _not_taken(self, claim: Claim) -> str | None:
        """Name a parameter that this case needs and the code's function lacks, if any."""
        name = claim.quantity
        if self.case.values.get("branch") == 1 and len(claim.choices) > 1:
            return "branch"
        is_covered = self.adapter.covers_form(self.case.quantity, self.case.values)
        if is_program(self.adapter.spec) and is_covered:
            return None
        if self.adapter.takes(name, "**"):
            return None
        usual = self.dialect.signature(name)
        for key in claim.parameters:
            if key not in usual and not self.adapter.takes(name, key):
                return key
        return None

    def _why_not_taken(self, parameter: str) -> str:
        """Say that the code cannot be given a parameter, and what would let a program take it."""
        if not is_program(self.adapter.spec):
            return f"the adapter takes no {parameter}"
        why = f"the protocol takes no {parameter}"
        covering_all = replace(self.adapter, covers=tuple(cases.kinds()))
        if covering_all.covers_form(self.case.quantity, self.case.values):
            why += ", unless COVERS or --covers names this kind of case"
        return why

    def ask(self, digits: int, truncation: int = 0) -> tuple[Claim, Answer]:
        """Call the code. Unless the answer has a verdict, the claim holds its value."""

        def call(claim: Claim) -> tuple[Claim, Answer]:
            quantity = catalogue.quantity(claim.quantity)
            answer = self.adapter.call(quantity, claim.parameters, digits, self.variant, truncation)
            return replace(claim, value=answer.value, received=answer.rounded), answer

        question = self.claim()
        if name := self._not_taken(question):
            return question, Answer(verdict="unsupported", message=self._why_not_taken(name))
        claim, answer = call(question)
        if isinstance(claim.value, Numeral) and not (claim.value.re or claim.value.im):
            # Within the rounding of its input there may be a zero, as at the double nearest π.
            printed = {key: _as_printed(x) for key, x in answer.rounded.items()}
            claim = replace(claim, rounded=printed)
        if not (claim.is_free and usable(claim.value)):
            return claim, answer
        for others in self._elsewhere(question):
            anchors = []
            for other in others:
                answered, _ = call(other)
                if usable(answered.value):
                    anchors.append(answered)
            if anchors:
                largest = max(anchors, key=lambda anchor: log_scale(anchor.value))
                return replace(claim, anchor=largest), answer
        why = "its normalisation is free, and it gave no value at another point to fix that"
        return question, Answer(verdict="unsupported", message=why)

    def _elsewhere(self, claim: Claim) -> list[list[Claim]]:
        """List the claims of the same solution that may fix its normalisation, as ANCHORS does."""
        parent = guide_of(claim.quantity).derivative_of
        if parent and parent in self.adapter.functions:
            claim = replace(claim, quantity=parent)
        variable = next(name for name in ANCHORS if name in claim.parameters)
        own = claim.parameters[variable]
        choices = list(ANCHORS[variable])
        if variable == "r":  # an angle may leave its range
            choices.append([own * BESIDE])
        choices.append([own / BESIDE])
        claims = []
        for points in choices:
            claims.append([claim.moved({variable: point}) for point in points if point != own])
        return claims
