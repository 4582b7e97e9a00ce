"""Every sweep of the catalogue against proved single values, on random and on hard grids.

Usage: sweeps.py [ROUNDS [SEED]]
"""

import random
import sys
from collections import Counter
from fractions import Fraction
from typing import NamedTuple

from kerrsp.audit.guides.cases import audit_cases, golden_cases
from kerrsp.engine import bulk
from kerrsp.errors import InputError, KerrspError
from kerrsp.numbers.numerals import agreement
from kerrsp.numbers.value import data
from kerrsp.quantities import catalogue
from kerrsp.runs import runner

WAVE = "s=-2 l=2 m=2 a=0.9"
#: The stretch of each parameter from which a random grid is drawn.
SPANS = {"a": (-0.99, 0.99), "omega": (-1.5, 2), "c": (-8, 8), "r": (4.1, 80), "u": (-1, 1)}
SPANS |= {"theta": (0, 3.14), "z": (-12, 0.99), "p": (12, 60), "mu": (0.05, 0.35)}
#: A sum over modes takes seconds, but for here.
OF_SUMS = {"r": (1e5, 1e7), "omega": (1e-4, 0.01), "a": SPANS["a"]}
#: Every quantity with each parameter along which it has a sweep.
PAIRS = [(name, x.parameter) for name, q in catalogue.QUANTITIES.items() for x in q.sweeps]


class Line(NamedTuple):
    """A grid of one parameter from `low` to `high`, at a constant imaginary part."""

    case: str
    parameter: str
    low: float
    high: float
    imaginary: str = ""


HARD = {
    "an avoided crossing": Line("mixing s=-2 l=2 m=2 n=5 j=3", "a", 0.85, 0.95),
    "a resonance": Line("excitation_factor s=-2 l=2 m=2 n=5", "a", 0.88, 0.91),
    "the superradiant threshold": Line(f"amplification {WAVE}", "omega", 0.55, 0.7),
    "a narrow peak": Line("amplification s=-2 l=2 m=2 a=0.9999", "omega", 0.9, 1.05),
    "Z at low frequency": Line(f"amplification {WAVE}", "omega", 1e-5, 0.01),
    "ν turning complex": Line(f"nu {WAVE}", "omega", 0.3, 0.6),
    "ν at low frequency": Line(f"nu {WAVE}", "omega", 1e-5, 0.01),
    "both signs of ω": Line(f"in_reflection {WAVE}", "omega", -0.2, 0.2),
    "the cut of ω": Line(f"up_incidence {WAVE}", "omega", -0.2, 0.2, "-0.1i"),
    "a pole at the threshold": Line("moment s=2 m=2 a=0.9 p=0", "omega", 0.55, 0.7),
    "a weak pole": Line("radial_in s=0 l=2 m=2 a=0.8 r=1.605", "omega", 0.45, 0.55, "-1.5i"),
    "a zero of A": Line("spheroidal_eigenvalue s=-2 l=2 m=2", "c", 0.5, 2),
    "a branch point of A": Line("spheroidal_eigenvalue s=0 l=0 m=0", "c", 0.1, 4, "+2.7i"),
    "nodes of S": Line("spheroidal_harmonic s=0 l=5 m=0 c=30", "u", -1, 1),
    "a flux through 0": Line("flux_horizon l=2 m=2 a=0.9", "r", 1.6, 3),
    "a mode's ω through 0": Line("flux_infinity l=2 m=1 k=0 n=-2 a=0 e=0.1 x=1", "p", 7, 9),
    "beside the separatrix": Line("flux_horizon l=2 m=2 k=0 n=1 a=0 e=0.1 x=1", "p", 6.21, 7),
    "a vanishing coefficient": Line("mixing s=0 l=2 m=0 j=3", "c", 0.1, 1),
    "a growth rate through 0": Line("growth_rate l=1 m=1 n=0 a=0.9", "mu", 0.25, 0.35),
    "beside the cut of z": Line(
        "heunc q=1 alpha=2 gamma=0.5 delta=1 epsilon=3", "z", -2, 4, "+0.01i"
    ),
}


def drawn(name, parameter, dice, share=1.0):
    """A line through one of the quantity's own cases, over a random part of the span."""
    cases = [x for x in golden_cases() if x.quantity.name == name]
    is_sum = not catalogue.quantity(name).can_be_proved
    cases += [] if is_sum else audit_cases([name])
    cases = [x for x in cases if x.values.get("n", 0) < 3 and x.values.get("p", 0) < 20]
    if parameter == "a" and "c" in cases[0].values:  # a mode stands in for c
        cases = [x.changed(c=None, n=dice.randrange(3), a="0.5") for x in cases]
    cases = [x for x in cases if not (name.startswith("carter") and x.values.get("x", 1) == 1)]
    if parameter != "theta":
        cases = [x for x in cases if parameter in x.values]
    given = dict(dice.choice(cases).parameters)
    for key in (parameter, *(["u"] if parameter == "theta" else [])):
        given.pop(key, None)
    low, high = (OF_SUMS if is_sum else SPANS)[parameter]
    length = (high - low) * share * dice.uniform(0.1, 1)
    start = dice.uniform(low, high - length)
    words = " ".join(f"{key}={x}" for key, x in given.items())
    return Line(f"{name} {words}", parameter, start, start + length)


def cases_on(line, count, dice):
    """Uneven points in no order, one of them twice."""
    points = [f"{dice.uniform(line.low, line.high):.8g}{line.imaginary}" for _ in range(count)]
    found = []
    for x in [*points, points[0]]:
        try:
            found.append(catalogue.parse_case(f"{line.case} {line.parameter}={x}"))
        except InputError:
            continue
    return found


def compare(line, count, digits, tried, seed):
    """The share of a line that a fast path gave, and the cases in which that is wrong.

    It tries the smallest and the largest values, the ends, and some others.
    """
    dice = random.Random(seed)
    cases = cases_on(line, count, dice)
    found = [pair for pair in zip(cases, bulk.swept(cases, digits), strict=True) if pair[1]]
    if not found:
        return 0.0, []

    def position(pair):
        x = pair[0].values[line.parameter]
        return x if isinstance(x, Fraction) else x.re

    by_size, by_place = sorted(found, key=lambda x: abs(x[1])), sorted(found, key=position)
    chosen = [
        by_size[0],
        dice.choice(found),
        by_place[len(found) // 50],
        by_size[-1],
        by_place[-2:][0],
    ]
    chosen += dice.sample(found, min(len(found), tried))
    wrong = []
    for case, value in chosen[:tried]:
        try:
            proved = case.evaluate(digits + 4, prove=case.quantity.can_be_proved)
        except KerrspError as error:
            wrong.append(f"{case} has no proved value: {error}")
            continue
        if (right := agreement(data(value), data(proved), digits + 2)) < digits:
            wrong.append(f"{case} has {right:.1f} of {digits} digits")
    return len(found) / len(cases), wrong


def trial(task):
    return compare(*task)


def tasks(rounds, seed):
    dice = random.Random(seed)
    for _ in range(rounds):
        for line in [*HARD.values(), *(drawn(*pair, dice) for pair in PAIRS)]:
            yield (
                line,
                dice.choice([150, 400, 1000]),
                dice.choice([6, 10, 15, 24]),
                12,
                dice.random(),
            )


if __name__ == "__main__":
    rounds, seed = [*map(int, sys.argv[1:]), 2, 0][0], [*map(int, sys.argv[2:]), 0][0]
    todo, counts = list(tasks(rounds, seed)), Counter()
    job = runner.Job("sweeps", trial, todo, len(todo), lambda _, why: (0, [why]))
    with runner.finished(job, runner.Pool()) as journal:
        for task, (share, wrong) in zip(todo, journal, strict=True):
            counts["wrong" if wrong else "swept" if share > 0.5 else "mostly single calls"] += 1
            if wrong or share <= 0.5:
                print(f"{task[:3]}: {share:.0%} swept", *wrong, sep="\n  ")
    print(f"{len(todo)} lines: {dict(counts)}")
    sys.exit(1 if counts["wrong"] else 0)
