"""Advice for a whole audit: a convention that explains most failures, and breaks no pass."""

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
#: A scale that matches p/q × (2π)^(k/2), with q up to this and |p| up to its square, is taken so.
SMALL = 16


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
            return [f"--scale={self.scale}"] if self.scale[0] == "-" else ["--scale", self.scale]
        return ["--convention", ",".join(self.conventions)]

    def applied(self, claim: Claim) -> Claim:
        """Reread a claim as the advised command would."""
        if self.scale:
            scale = parameters.exact("scale", self.scale)
            return replace(claim, dialect=replace(claim.dialect, scale=scale))
        if self.undone:
            return replace(claim, dialect=claim.dialect.minus(self.undone))
        return claim.under(*self.conventions)

    def explain(self, case: Row) -> Row:
        """Make this advice the diagnosis of a row that it explains, keeping any lookalike."""
        if case["id"] not in self.explained or self.meaning in case.get("diagnosis", ""):
            return case
        told = f"like most of the failures, it is explained by {self.meaning}"
        if case.get("causes") and case["causes"][0] not in OFFERED.values():
            told = f"{case['diagnosis']}, as follows from {self.meaning}"
        first, *rest = case["message"].split("\n")
        lines = [first, told, *(line for line in rest if line.startswith(verdicts.LEFT_OPEN))]
        return {**case, "diagnosis": told, "message": "\n".join(lines)}


def spread(rows: Iterable[T], most: int) -> list[T]:
    """Sample at most `most` rows, evenly spaced, in one pass."""
    kept, stride = [], 1
    for count, case in enumerate(rows):
        if count % stride == 0:
            kept.append(case)
            if len(kept) > most:
                kept, stride = kept[::2], 2 * stride
    return kept


def _may_explain(advice: Advice, claim: Claim) -> bool:
    with suppress(KerrspError):
        reread = advice.applied(claim)
        for choice in range(len(reread.choices)):
            expected = reread.expected(choice, diagnosis.rough, diagnosis.ROUGH_DIGITS)
            if numerals.agreement(claim.value, expected, diagnosis.ROUGH_DIGITS) >= diagnosis.LEAST:
                return True
    return False


def _holds(advice: Advice, claim: Claim, enough: float = math.inf) -> bool:
    """Tell whether a claim passes under the advice, or has `enough` digits and so is only short."""
    with suppress(KerrspError):
        found = measuring.measure_within_reach(advice.applied(claim))[0]
        return found.digits >= min(found.required, enough)
    return False


def _sharing(claims: Sequence[Claim], ratio: Callable[[Claim], acb]) -> list[tuple[Claim, acb]]:
    """Pair the claims that share the commonest ratio to the reference with their ratios."""
    pairs = [(claim, ratio(claim)) for claim in claims if usable(claim.value)]
    pairs = [(claim, x) for claim, x in pairs if x.is_finite() and 1e-200 < abs(x) < 1e200]
    if len(pairs) < 2:
        return []
    common = factors.commonest([complex(x) for _, x in pairs])
    return [(claim, x) for claim, x in pairs if factors.is_same(complex(x), common)]


def _ratios_by_steps(claims: Sequence[Claim]) -> tuple[list[acb], int]:
    """Find the ratios that several claims share, and their digits, where each digit is dear.

    Rough references show whether there is a scale, and only then are they taken as far as a verdict
    would take them.
    """
    rough = min(claim.recipe.pace.rough for claim in claims)
    shared = _sharing(claims, lambda claim: claim.ratio(digits=rough))
    if len(shared) < 2:
        return [], 0
    digits = max(measuring.digits_to_pass(claim) for claim, _ in shared)
    while digits > rough:
        try:
            return [claim.ratio(digits=digits) for claim, _ in shared], digits
        except TooManyDigits as error:
            digits = min(digits - 1, error.allowed)
    return [ratio for _, ratio in shared], rough


def _simple_constants(x: acb) -> Iterator[arb]:
    """Yield the nearest power of ten, and then the nearest p/q × (2π)^(k/2) for each small q."""
    yield arb(10) ** round(math.log10(abs(complex(x)))) * (1 if x.real > 0 else -1)
    for k in (0, -2, 2, -1, 1):
        unit = (2 * arb.pi()).sqrt() ** k
        for q in range(1, SMALL + 1):
            if 0 < abs(p := round(complex(x / unit).real * q)) <= SMALL**2:
                yield unit * p / q


def _scale(claims: Sequence[Claim]) -> str | None:
    """Find the ratio to the reference that most claims share, as a simple constant if it is one."""
    figures = max(claim.cap for claim in claims) + 4
    with working(bits(figures + 20)):
        if any(claim.recipe.pace.step for claim in claims):
            shared, known = _ratios_by_steps(claims)
            shown = known + 1
        else:
            shared = [x for _, x in _sharing(claims, Claim.ratio)]
            known, shown = figures - 6, figures
        if not shared:
            return None
        central = min(shared, key=lambda x: sum(abs(complex(x - y)) for y in shared))
        scatter = sorted(abs(complex(x / central) - 1) for x in shared)[len(shared) // 2]
        close = [x for x in shared if abs(complex(x / central) - 1) <= 3 * scatter]
        mean = sum(close, acb(0)) / len(close)
        doubt = 4 * scatter + 10.0 ** -min(known, 93)
        for simple in _simple_constants(mean):
            if abs(mean / simple - 1) < doubt:
                return str(rounded(acb(simple), figures))
        return str(rounded(mean.mid(), shown))


def _candidates(claims: Sequence[Claim]) -> Iterator[Advice]:
    """Yield advice to try: a heading's convention undone, one convention, a pair, then a scale."""
    for name in dict.fromkeys(name for claim in claims for name in claim.dialect.by_heading):
        if meaning := CONVENTIONS[name].undone:
            yield Advice(meaning, undone=name)
    meanings = {c.name: c.meaning for claim in claims for c in diagnosis.undeclared(claim)}
    for names in (*combinations(meanings, 1), *combinations(meanings, 2)):
        yield Advice(", and ".join(meanings[name] for name in names), names)
    with suppress(KerrspError):
        if scale := _scale(claims):
            yield Advice("a constant normalisation", scale=scale)


def _freeing(rows: Sequence[Row], normalisations: factors.Normalisations) -> list[str]:
    """For each row that shares a factor with others, name the convention that would allow it."""
    names = []
    for case in filter(normalisations.factor, rows):
        names += [c.name for c in guide_of(case["quantity"]).conventions if c.frees_scale]
    return names


def _explained(advice: Advice, rows: Sequence[Row], claims: Sequence[Claim]) -> frozenset[str]:
    """Collect the ids of the failures that advice mends, except any with a simpler diagnosis."""
    steps = max(1, len(advice.conventions))
    return frozenset(
        case["id"]
        for case, claim in zip(rows, claims, strict=True)
        if ("causes" not in case or len(case["causes"]) >= steps)
        and _holds(advice, claim, max(verdicts.DIAGNOSED_BELOW, (case["digits"] or 0) + 2))
    )


def advise(
    rows: Callable[[], Iterable[Row]],
    claims_of: Callable[[list[Row]], list[Claim]],
    normalisations: factors.Normalisations,
    earlier: Advice | None = None,
) -> Advice | None:
    """Find the simplest advice that explains the most failures, trying an `earlier` one first.

    `claims_of` gives the claims behind some rows.
    """
    wrong = spread((x for x in rows() if x["ok"] is False and "ratio" in x), FAILURES)
    if not wrong:
        return None
    wrong += spread((x for x in rows() if "causes" in x and x not in wrong), FAILURES)
    passed = spread((case for case in rows() if case["ok"]), PASSES)
    claims = claims_of(wrong + passed)
    failures, passes = claims[: len(wrong)], claims[len(wrong) :]
    probes = failures[:: max(1, len(failures) // PROBES)]
    best: Advice | None = None
    most = len({case["id"] for case in wrong}) // 2
    for advice in chain([earlier] if earlier else [], _candidates(failures)):
        if any(_may_explain(advice, claim) for claim in probes):
            ids = _explained(advice, wrong, failures)
            if len(ids) > most and all(_holds(advice, claim) for claim in passes):
                best, most = replace(advice, explained=ids), len(ids)
        if most == len({case["id"] for case in wrong}):
            break
    if len(freeing := _freeing(wrong, normalisations)) > most:
        return Advice("a constant normalisation of each solution", (freeing[0],))
    return best
