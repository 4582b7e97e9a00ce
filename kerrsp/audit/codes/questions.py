"""A case put to a code, by an audit or a study, and the claim that the code's answer makes.

A claim is a value with its parameters, in the code's own conventions (its `dialect`). A "program"
is an executable that serves as an adapter. `branch` chooses one curve of the n = 8 pair of modes.
"""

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

#: If a code may normalise a function in any way, its value at a second point, the "anchor", fixes
#: the factor. Here are lists of such points for each variable; no standard case uses them. The
#: lists are tried in turn until the code gives a value. Of that list, the anchor is the point with
#: the largest value, so that it is not beside a zero of the function.
ANCHORS = {
    "r": [[Fraction(11, 2)], [Fraction(7)]],
    "u": [[Fraction(-13, 16), Fraction(5, 16), Fraction(13, 16)]],
    "theta": [[Fraction(5, 8), Fraction(5, 4), Fraction(5, 2)]],
}
#: If all the lists fail, the case's own point is divided or multiplied by this factor, which is
#: exact in binary.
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
        order = [*self.dialect.signature(name), *values]  # the usual parameters, then any others
        if not self.adapter.takes(name, "branch"):  # the code may then give either curve
            order = [key for key in order if key != "branch"]
        return Claim(name, {key: values[key] for key in order if key in values}, self.dialect)

    def _not_taken(self, claim: Claim) -> str | None:
        """Name a parameter that this case needs and the code's function lacks, if any."""
        name = claim.quantity
        # A code that takes no `branch` may give either curve of the n = 8 pair, so its claim has
        # two `choices`. Such a code is asked only for branch 0, since branch 1 is the same call.
        is_ambiguous_second_branch = self.case.values.get("branch") == 1 and len(claim.choices) > 1
        if is_ambiguous_second_branch:
            return "branch"
        # A program has no signature. It takes unusual parameters if it asked for this kind of case.
        is_covered = self.adapter.covers_form(self.case.quantity, self.case.values)
        if is_program(self.adapter.spec) and is_covered:
            return None
        if self.adapter.takes(name, "**"):  # the function has **kwargs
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
        # Would the program be sent this case, if it had asked for every optional kind of case?
        asking_for_all = replace(self.adapter, covers=tuple(cases.kinds()))
        if asking_for_all.covers_form(self.case.quantity, self.case.values):
            why += ", unless COVERS or --covers names this kind of case"
        return why

    def ask(self, digits: int, truncation: int = 0) -> tuple[Claim, Answer]:
        """Call the code. The claim holds the code's value, or else the answer has a verdict.

        If the code's normalisation is free, call it at other points too, to give the claim an
        anchor (see ANCHORS). A `truncation` of 0 lets the code choose its own.
        """

        def call(claim: Claim) -> tuple[Claim, Answer]:
            """Ask for a claim's value. Return the claim with the value in it, and the answer."""
            quantity = catalogue.quantity(claim.quantity)
            answer = self.adapter.call(quantity, claim.parameters, digits, self.variant, truncation)
            return replace(claim, value=answer.value, received=answer.rounded), answer

        question = self.claim()
        if lacking := self._not_taken(question):
            return question, Answer(verdict="unsupported", message=self._why_not_taken(lacking))
        if outside := self.adapter.domain.refusal(self.case, self.variant):
            return question, Answer(verdict="unsupported", message=outside)
        claim, answer = call(question)
        is_zero = isinstance(claim.value, Numeral) and not (claim.value.re or claim.value.im)
        if is_zero:
            # The true function may have a zero within the rounding error of an input, as at the
            # double nearest θ = π. Mark those inputs as rounded, so that the judge allows for it.
            printed = {key: _as_printed(x) for key, x in answer.rounded.items()}
            claim = replace(claim, rounded=printed)
        needs_anchor = claim.is_free and usable(claim.value)
        if not needs_anchor:
            return claim, answer
        for candidates in self._anchor_candidates(question):
            anchors = []
            for candidate in candidates:
                answered, _ = call(candidate)
                if usable(answered.value):
                    anchors.append(answered)
            if anchors:
                largest = max(anchors, key=lambda anchor: log_scale(anchor.value))
                return replace(claim, anchor=largest), answer
        why = "its normalisation is free, and it gave no value at another point to fix that"
        return question, Answer(verdict="unsupported", message=why)

    def _anchor_candidates(self, claim: Claim) -> list[list[Claim]]:
        """List copies of a claim at other points, as one list for each attempt to find an anchor.

        The points are those of ANCHORS, and then some BESIDE the claim's own point. A derivative
        is anchored by the undifferentiated function, if the code computes that too.
        """
        parent = guide_of(claim.quantity).derivative_of
        if parent and parent in self.adapter.functions:
            claim = replace(claim, quantity=parent)
        variable = next(name for name in ANCHORS if name in claim.parameters)
        own = claim.parameters[variable]
        point_lists = list(ANCHORS[variable])
        if variable == "r" or abs(own * BESIDE) <= 1:  # a larger u or θ might be out of range
            point_lists.append([own * BESIDE])
        point_lists.append([own / BESIDE])

        def may_be_asked(point: Fraction) -> bool:
            values = {**self.case.values, variable: point}
            return point != own and self.adapter.domain.holds(claim.recipe, self.variant, values)

        claims = []
        for points in point_lists:
            claims.append([claim.moved({variable: x}) for x in points if may_be_asked(x)])
        return claims
