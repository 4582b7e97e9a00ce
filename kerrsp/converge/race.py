"""A race: the error and the time of several codes on the same cases, each at its own settings.

A lap is one code at one setting. It runs in a fresh process, so that no lap gains from another's
caches. Its first call is timed apart, on a case of its own.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from importlib.util import find_spec
from random import Random
from statistics import median
from typing import NamedTuple

from ..audit.codes import peers, process
from ..audit.codes.adapter import Adapter
from ..audit.codes.questions import Question
from ..audit.judge import measuring
from ..audit.judge.conventions import Dialect
from ..audit.judge.requirement import DEFAULT_DIGITS
from ..engine import Case
from ..engine.region import Region, form_with
from ..errors import InputError
from ..numbers import numerals, parameters
from ..progress import progress
from ..quantities import catalogue

#: The cases of a lap. They are enough for a median, and take a proof only a second or two.
CASES = 24
#: The digits that are asked of a code that takes `digits`.
PRECISIONS = (6, 15, 30)
#: Digits are measured to this many beyond those that are asked for, or beyond those of a double.
BEYOND, OF_DOUBLE = 3, 15
OURSELVES = "kerrsp.converge.ourselves"


class Entrant(NamedTuple):
    """An adapter, the variants that it runs, and its truncations. 0 is the code's own default."""

    spec: str
    variants: Sequence[str | None] = ()
    truncations: Sequence[int] = (0,)
    #: What a truncation counts, if not what the adapter says.
    unit: str = ""


class Course(NamedTuple):
    """The ranges of a race, which every one of its peers covers."""

    title: str
    ranges: str
    peers: Sequence[Entrant]


COURSES = {
    "omega": Course(
        "frequency",
        "s=-2 l=2 m=2 n=0 a=0.05..0.95",
        [
            Entrant("qnm", [None], (4, 0, 10)),
            Entrant("qnm", ["splines"]),
            Entrant("pykerr"),
            Entrant("lalsuite", ["Leaver", "EOBv2", "EOBv5", "PhenomX"]),
            Entrant("phenomxpy"),
        ],
    ),
    "spheroidal_eigenvalue": Course(
        "angular eigenvalue",
        "s=0 l=2..4 m=1..2 c=0.2..4",
        [
            Entrant("spheroidal", ["spectral"], (6, 10, 14, 20, 0)),
            Entrant("spheroidal", ["leaver"]),
            Entrant("pybhpt", [None], (8, 12, 16, 0), "nmax"),
            Entrant("scipy"),
        ],
    ),
    "radial_in": Course(
        "radial solution",
        "s=-2 l=2..4 m=-2..2 a=0.05..0.95 omega=0.05..1 r=3..30",
        [Entrant("pybhpt", ["AUTO"], (4, 7, 10, 0), "digits of rtol")],
    ),
    "flux_infinity": Course(
        "flux of a mode",
        "l=2..4 m=2 k=0 n=0..2 a=0.05..0.95 p=8..20 e=0.1..0.5 x=1",
        [Entrant("pybhpt", [None], (16, 32, 64, 256), "nsamples")],
    ),
}


class Lap(NamedTuple):
    """What one code reached at one setting, over the cases at which it gave a number."""

    code: str
    setting: str
    #: The median time of a warm call, and the time of the first.
    seconds: float
    first_seconds: float | None
    #: The median right digits, and the fewest.
    digits: float
    fewest: float


@dataclass
class Race:
    """The cases of one quantity, and the laps that have been run on them."""

    title: str
    region: Region
    cases: list[Case]
    laps: list[Lap] = field(default_factory=list)
    #: Each code or case that gave no result, and why.
    notes: list[str] = field(default_factory=list)
    #: The specs of the codes that ran no lap.
    idle: set[str] = field(default_factory=set)

    def _lap(self, adapter: Adapter, variant: str | None, digits: int, truncation: int) -> bool:
        """Run one lap, and tell whether the code gave any number."""
        code = f"{adapter.name} {adapter.version}" + (f" [{variant}]" if variant else "")
        setting = f"{adapter.truncation} {truncation}" if truncation else "default"
        if digits:
            setting = f"{digits} digits" + (f", {setting}" if truncation else "")
        process.shut_down()
        dialect = Dialect(adapter.conventions)
        questions = [Question(adapter, dialect, case, variant) for case in self.cases]
        asked = digits or adapter.digits or DEFAULT_DIGITS
        (_, first), *replies = [question.ask(asked, truncation) for question in questions]
        most = max(digits, OF_DOUBLE) + BEYOND
        times, right_digits, reasons = [], [], []
        for claim, answer in replies:
            if answer.verdict or not numerals.all_finite(claim.value):
                reasons.append(f"{answer.verdict or 'NaN'} {answer.message}".strip())
                continue
            measured, _ = measuring.measure_within_reach(
                replace(claim, require=most, measured_to=most)
            )
            times.append(answer.seconds or 0.0)
            right_digits.append(measured.digits)
        if reasons:
            share = f"{len(reasons)} of {len(replies)} cases"
            self.notes.append(f"{code}, {setting}, gave no value in {share}: {reasons[0]}")
        if times:
            figures = median(right_digits), min(right_digits)
            self.laps.append(Lap(code, setting, median(times), first.seconds, *figures))
        return bool(times)

    def run(self, entrant: Entrant, timeout: float) -> None:
        """Run every lap of one code."""
        name = self.region.quantity.name
        adapter = Adapter.load(entrant.spec, timeout)
        adapter.check_has(name)
        adapter = replace(adapter, truncation=entrant.unit or adapter.truncation)
        precisions = PRECISIONS if adapter.takes(name, "digits") else (0,)
        if any(entrant.truncations):
            if not adapter.takes(name, "truncation"):
                raise InputError(f"the function {name} of {adapter.name} takes no truncation")
            precisions = precisions[-1:]
        has_run = False
        for variant in entrant.variants or adapter.variants_of(name):
            for digits in precisions:
                for truncation in entrant.truncations:
                    has_run |= self._lap(adapter, variant, digits, truncation)
        if not has_run:
            self.idle.add(entrant.spec)


def _region(name: str, given: Mapping[str, str]) -> Region:
    """Join a course's ranges with the user's. Any other parameter has its ordinary range."""
    quantity = catalogue.quantity(name)
    words = parameters.assignments(COURSES[name].ranges.split()) if name in COURSES else {}
    form = form_with(quantity, {**words, **given})
    kept = {key: word for key, word in words.items() if key in form}  # a user's r replaces p and e
    return Region.from_words(quantity, {**kept, **given})


def _installed(name: str, notes: list[str]) -> Iterator[Entrant]:
    """Yield the peers of a course that are installed, and note the rest."""
    lacking: dict[str, None] = {}
    for entrant in COURSES[name].peers if name in COURSES else ():
        if find_spec(peers.MODULES.get(entrant.spec, entrant.spec)):
            yield entrant
        else:
            lacking[entrant.spec] = None
    if lacking:
        notes.append(f"To add the other public codes, run: pip install {' '.join(lacking)}")


def race(name: str, given: Mapping[str, str], own: Sequence[Entrant], timeout: float) -> Race:
    """Run the user's `own` codes, kerrsp and the installed peers, on seeded cases."""
    name = catalogue.quantity(name).name
    region = _region(name, given)
    random = Random(0)
    cases = [region.draw(random, is_even=True) for _ in range(CASES + 1)]
    held = Race(COURSES[name].title if name in COURSES else name, region, cases)
    ours = Entrant(OURSELVES, () if region.quantity.can_be_proved else ["converged"])
    entrants = [*own, ours, *_installed(name, held.notes)]
    try:
        with progress("racing", len(entrants)) as advance:
            for entrant in entrants:
                held.run(entrant, timeout)
                advance()
    finally:
        process.shut_down()
    return held
