"""Advice for a whole audit: a convention that explains most failures, and breaks no pass.

A ratio is a claim's value over the reference, and a scale is a ratio that many claims share. A
quantity with a `pace.step` is dear: each further digit of its reference is costly.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain, combinations
from typing import TypeVar

from flint import acb, arb

from ...errors import KerrspError, TooManyDigits
from ...numbers import numerals, parameters
from ...numbers.precision import bits, working
from ...numbers.printing import rounded
from ...report.rows import Row
from ..guides.index import CONVENTIONS, OFFERED, guide_of
from . import diagnosis, factors, measuring, verdicts
from .claims import Claim, usable

T = TypeVar("T")
#: How many failures and passes advice is tried on. They are spread evenly over the audit.
FAILURES, PASSES = 24, 100
#: The number of failures on which each candidate is first screened.
PROBES = 4
#: A scale is matched with the constants p/q × (2π)^(k/2), for q up to this, and |p| to its square.
SMALL = 16
#: A ratio that deviates by more than this many times the median deviation is left out of a mean.
OUTLIER = 3
#: A mean ratio is trusted to this many times its scatter, and never to more than MOST_SURE digits.
SCATTER_MARGIN, MOST_SURE = 4, 93


@dataclass(frozen=True)
class Advice:
    """Options to add to the command, and the ids of the cases that they were seen to explain."""

    meaning: str
    conventions: tuple[str, ...] = ()
    scale: str | None = None
    #: A convention that a heading declared, and that the values do not have.
    undone: str | None = None
    explained: frozenset[str] = frozenset()

    @property
    def options(self) -> list[str]:
        """Write the advised conventions or scale as words of a command."""
        if self.scale:
            if self.scale.startswith("-"):  # as a word of its own, it would look like an option
                return [f"--scale={self.scale}"]
            return ["--scale", self.scale]
        return ["--convention", ",".join(self.conventions)]

    def applied(self, claim: Claim) -> Claim:
        """Reread a claim as the advised command would."""
        if self.scale:
            scale = parameters.exact("scale", self.scale)
            return replace(claim, dialect=replace(claim.dialect, scale=scale))
        if self.undone:
            return replace(claim, dialect=claim.dialect.minus(self.undone))
        return claim.under(*self.conventions)

    def explain(self, row: Row) -> Row:
        """Make this advice the diagnosis of a row that it explains.

        If the row was diagnosed as something else, such as another overtone, both are told.
        """
        if row["id"] not in self.explained or self.meaning in row.get("diagnosis", ""):
            return row
        told = f"like most of the failures, it is explained by {self.meaning}"
        # OFFERED's values are the conventions' meanings, so any other cause is no convention.
        if row.get("causes") and row["causes"][0] not in OFFERED.values():
            told = f"{row['diagnosis']}, as follows from {self.meaning}"
        # Of the old message, keep the two values, and any line on what the proof leaves open.
        difference, *rest = row["message"].split("\n")
        left_open = [line for line in rest if line.startswith(verdicts.LEFT_OPEN)]
        lines = [difference, told, *left_open]
        return {**row, "diagnosis": told, "message": "\n".join(lines)}


def spread(rows: Iterable[T], most: int) -> list[T]:
    """Sample at most `most` rows, evenly spaced, in one pass.

    Whenever the sample overflows, every other row is dropped and the stride doubles.
    """
    kept = []
    stride = 1
    for count, row in enumerate(rows):
        if count % stride == 0:
            kept.append(row)
            if len(kept) > most:
                kept = kept[::2]
                stride *= 2
    return kept


def _may_explain(advice: Advice, claim: Claim) -> bool:
    """Tell whether a claim, reread under the advice, roughly matches a quick reference."""
    with suppress(KerrspError):
        reread = advice.applied(claim)
        for choice in range(len(reread.choices)):
            expected = reread.expected(choice, diagnosis.rough, diagnosis.ROUGH_DIGITS)
            if numerals.agreement(claim.value, expected, diagnosis.ROUGH_DIGITS) >= diagnosis.LEAST:
                return True
    return False


def _holds(advice: Advice, claim: Claim, enough: float = math.inf) -> bool:
    """Tell whether a claim, reread under the advice, passes or else has `enough` digits."""
    with suppress(KerrspError):
        measured, _ = measuring.measure_within_reach(advice.applied(claim))
        return measured.is_close or measured.digits >= min(measured.required, enough)
    return False


def _with_common_ratio(
    claims: Sequence[Claim], ratio_of: Callable[[Claim], acb]
) -> list[tuple[Claim, acb]]:
    """List (claim, ratio) for the claims that share the commonest ratio to the reference."""
    pairs = []
    for claim in claims:
        if usable(claim.value):
            ratio = ratio_of(claim)
            if ratio.is_finite() and 1e-200 < abs(ratio) < 1e200:  # they are compared in doubles
                pairs.append((claim, ratio))
    if len(pairs) < 2:
        return []
    common = factors.commonest([complex(ratio) for _, ratio in pairs])
    return [(claim, ratio) for claim, ratio in pairs if factors.is_same(complex(ratio), common)]


def _ratios_by_steps(claims: Sequence[Claim]) -> tuple[list[acb], int]:
    """Find the ratios to the reference that several claims share, where each digit is dear.

    Return the ratios, and the digits of their references; or ([], 0) if no ratio is shared. Rough
    references show whether there is a scale, and only then are they taken as far as a verdict would
    take them.
    """
    rough = min(claim.recipe.pace.rough for claim in claims)
    shared = _with_common_ratio(claims, lambda claim: claim.ratio(digits=rough))
    if len(shared) < 2:
        return [], 0
    digits = max(measuring.digits_to_pass(claim) for claim, _ in shared)
    while digits > rough:  # lower the digits until the reference can give them
        try:
            return [claim.ratio(digits=digits) for claim, _ in shared], digits
        except TooManyDigits as error:
            digits = min(digits - 1, error.allowed)
    return [ratio for _, ratio in shared], rough


def _simple_constants(x: acb) -> Iterator[arb]:
    """Yield simple constants that a scale x may be.

    The first is the nearest ±10^n. Then come the nearest p/q × (2π)^(k/2), for each k and small q.
    """
    exponent = round(math.log10(abs(complex(x))))
    sign = 1 if x.real > 0 else -1
    yield arb(10) ** exponent * sign
    for k in (0, -2, 2, -1, 1):  # 1, 1/2π, 2π, 1/√(2π), √(2π)
        unit = (2 * arb.pi()).sqrt() ** k
        for q in range(1, SMALL + 1):
            p = round(complex(x / unit).real * q)
            if 0 < abs(p) <= SMALL**2:
                yield unit * p / q


def _robust_mean(ratios: list[acb]) -> tuple[acb, float]:
    """Average ratios without their outliers.

    Return the mean, and the scatter: their median relative deviation from the most central one.
    """

    def distance_to_all(ratio: acb) -> float:
        return sum(abs(complex(ratio - other)) for other in ratios)

    central = min(ratios, key=distance_to_all)

    def deviation(ratio: acb) -> float:
        return abs(complex(ratio / central) - 1)

    scatter = sorted(map(deviation, ratios))[len(ratios) // 2]
    close = [ratio for ratio in ratios if deviation(ratio) <= OUTLIER * scatter]
    return sum(close, acb(0)) / len(close), scatter


def _scale(claims: Sequence[Claim]) -> str | None:
    """Find the ratio to the reference that most claims share, as text for --scale, or None.

    If a simple constant, such as 1/√(2π), lies within the doubt of the mean ratio, give that.
    """
    most_measured = max(claim.cap for claim in claims)
    figures = most_measured + 4  # the scale is printed with spare figures, so that it costs none
    with working(bits(figures + 20)):
        if any(claim.recipe.pace.step for claim in claims):
            shared, sure_digits = _ratios_by_steps(claims)
            shown_digits = sure_digits + 1
        else:
            shared = [ratio for _, ratio in _with_common_ratio(claims, Claim.ratio)]
            sure_digits = most_measured - 2  # a margin, since a value's last figure is rounded
            shown_digits = figures
        if not shared:
            return None
        mean, scatter = _robust_mean(shared)
        # The doubt is the mean's relative error, from the ratios' scatter and their own digits.
        doubt = SCATTER_MARGIN * scatter + 10.0 ** -min(sure_digits, MOST_SURE)
        for simple in _simple_constants(mean):
            if abs(mean / simple - 1) < doubt:
                return str(rounded(acb(simple), figures))
        return str(rounded(mean.mid(), shown_digits))


def _candidates(claims: Sequence[Claim]) -> Iterator[Advice]:
    """Yield advice to try: a heading's convention undone, one convention, a pair, then a scale."""
    by_heading: list[str] = []
    for claim in claims:
        by_heading += claim.dialect.by_heading
    for name in dict.fromkeys(by_heading):
        if meaning := CONVENTIONS[name].undone:
            yield Advice(meaning, undone=name)
    meanings = {}
    for claim in claims:
        for convention in diagnosis.undeclared(claim):
            meanings[convention.name] = convention.meaning
    for count in (1, 2):
        for names in combinations(meanings, count):
            yield Advice(", and ".join(meanings[name] for name in names), names)
    with suppress(KerrspError):
        if scale := _scale(claims):
            yield Advice("a constant normalisation", scale=scale)


def _freeing(rows: Sequence[Row], normalisations: factors.Normalisations) -> list[str]:
    """For each row that shares a factor with others, name the convention that would allow it."""
    names = []
    for row in filter(normalisations.factor, rows):
        names += [
            convention.name
            for convention in guide_of(row["quantity"]).conventions
            if convention.frees_scale
        ]
    return names


def _explained(advice: Advice, rows: Sequence[Row], claims: Sequence[Claim]) -> frozenset[str]:
    """Collect the ids of the failures that advice mends, except any with a simpler diagnosis.

    `claims` are those behind the `rows`, in the same order.
    """
    causes_advised = max(1, len(advice.conventions))  # a scale or an undone convention is one cause
    ids = set()
    for row, claim in zip(rows, claims, strict=True):
        if "causes" in row and len(row["causes"]) < causes_advised:
            continue
        digits_before = row["digits"] or 0
        # A value that is still short counts as mended if it gains two digits, and has too many to
        # be taken for some other value.
        enough = max(verdicts.DIAGNOSED_BELOW, digits_before + 2)
        if _holds(advice, claim, enough):
            ids.add(row["id"])
    return frozenset(ids)


def advise(
    rows: Callable[[], Iterable[Row]],
    claims_of: Callable[[list[Row]], list[Claim]],
    normalisations: factors.Normalisations,
    earlier: Advice | None = None,
) -> Advice | None:
    """Find the simplest advice that explains the most failures, trying an `earlier` one first.

    Each call of `rows` goes through the audit's rows afresh, and `claims_of` gives the claims
    behind some of them. Advice is tried on a sample. It must explain over half of the failures
    there, and, unless it frees the normalisation, it is checked to break none of the passes.
    """
    # Sample the failures with few right digits, which have a "ratio", and then the other failures
    # that were diagnosed, which have "causes".
    with_ratio = (row for row in rows() if row["ok"] is False and "ratio" in row)
    failed = spread(with_ratio, FAILURES)
    if not failed:
        return None
    diagnosed = (row for row in rows() if "causes" in row and row not in failed)
    failed += spread(diagnosed, FAILURES)
    passed = spread((row for row in rows() if row["ok"]), PASSES)
    claims = claims_of(failed + passed)
    failures = claims[: len(failed)]
    passes = claims[len(failed) :]
    probes = failures[:: max(1, len(failures) // PROBES)]  # a few, to screen each candidate quickly

    candidates = _candidates(failures)
    if earlier:
        candidates = chain([earlier], candidates)
    failed_count = len({row["id"] for row in failed})
    best: Advice | None = None
    count_to_beat = failed_count // 2
    for advice in candidates:
        if any(_may_explain(advice, claim) for claim in probes):
            ids = _explained(advice, failed, failures)
            if len(ids) > count_to_beat and all(_holds(advice, claim) for claim in passes):
                best = replace(advice, explained=ids)
                count_to_beat = len(ids)
        if count_to_beat == failed_count:
            break
    # A factor for each solution may explain more failures than the best candidate does.
    freeing = _freeing(failed, normalisations)
    if len(freeing) > count_to_beat:
        return Advice("a constant normalisation of each solution", (freeing[0],))
    return best
