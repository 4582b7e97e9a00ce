"""Both routes of every quantity, with their signs, at the corners of its stated limits.

From an ordinary case, each parameter goes to each of its limits, alone and then with a second one.
A refusal, or a value that takes too long, is counted and allowed. Two values must agree.
Usage: corners.py [QUANTITY ...]
"""

import multiprocessing
import random
import sys
from collections import Counter
from fractions import Fraction
from itertools import combinations, product

from extremes import SECONDS, attempt

from kerrsp.audit.guides.cases import audit_cases, groups
from kerrsp.engine.labels import INDICES
from kerrsp.errors import InputError
from kerrsp.numbers.numerals import agreement
from kerrsp.quantities import catalogue
from kerrsp.runs import runner

DIGITS = 8
#: Of the cases with two parameters at their limits, this many are drawn for each quantity.
PAIRS = 12


def limits(parameter):
    """Its extreme values. A complex one has them on both axes and between, and is tiny too."""
    if parameter.kind == "complex":
        r = int(parameter.high)
        return [r, -r, f"{r}i", f"-{r}i", f"{0.6 * r}-{0.8 * r}i", "1e-300"]
    if parameter.kind == "word":
        return parameter.choices
    return [] if parameter.kind == "polynomial" else [parameter.low, parameter.high]


def at(case, changes):
    """The case with these changes, and with l and p as large as the others then need; or None."""
    x = case.values | changes
    if isinstance(case.values.get("s"), Fraction):  # its limits are half a step further in
        x |= {
            k: Fraction(y) - Fraction(1 if int(y) > 0 else -1, 2)
            for k, y in changes.items()
            if k in INDICES
        }
    least_l = max(abs(Fraction(x.get(k, 0))) for k in "sm")
    for key, least in (("l", least_l), ("p", int(x.get("k", 0)))):
        if key in x and key not in changes:
            x[key] = max(x[key], least)
    try:
        return str(case.changed(**x))
    except InputError:
        return None


def starts(name):
    """An ordinary case, and one of each further kind that the quantity has."""
    of_kind = {group.kind: group.of(name)[0] for group in groups(name) if group.kind}
    return [audit_cases([name])[1], *of_kind.values()]


def corners(case):
    name = case.quantity.name
    ends = {key: limits(case.quantity.accepted[key]) for key in case.values}
    alone = [at(case, {key: x}) for key in ends for x in ends[key]]
    pairs = [
        at(case, {first: x, second: y})
        for first, second in combinations(ends, 2)
        for x, y in product(ends[first], ends[second])
    ]
    pairs = [line for line in pairs if line]
    drawn = random.Random(name).sample(pairs, min(PAIRS, len(pairs)))
    return [line for line in dict.fromkeys([*alone, *drawn]) if line]


def in_time(case, route):
    """The attempt, in a process that can be killed: no alarm interrupts a long call into Arb."""
    with multiprocessing.get_context("fork").Pool(1) as pool:
        try:
            return pool.apply_async(attempt, (case, DIGITS, route)).get(SECONDS + 2)
        except multiprocessing.TimeoutError:
            return TimeoutError()


def compare(line):
    """The outcome, and what to print about it."""
    case, values = catalogue.parse_case(line), []
    for route in list(case.quantity.routes)[:2]:
        values.append(in_time(case, route))
        if isinstance(values[-1], Exception):
            which = "second route" if len(values) == 2 else "reference"
            how = "slow" if isinstance(values[-1], TimeoutError) else "refused"
            return [f"{which} {how}", str(values[-1])]
    if values[0] == values[1] or agreement(*values, DIGITS) >= DIGITS - 0.5:
        return ["agree", ""]
    return ["WRONG", f"{values[0]} and {values[1]}"[:300]]


def main(names):
    cases = [case for name in names or catalogue.QUANTITIES for case in starts(name)]
    lines = list(dict.fromkeys(line for case in cases for line in corners(case)))
    job = runner.Job("cases", compare, lines, len(lines), lambda _, why: ["CRASH", why])
    with runner.finished(job, runner.Pool()) as saved:
        outcomes = list(saved)
    for line, (outcome, detail) in zip(lines, outcomes, strict=True):
        if outcome != "agree":
            print(f"{outcome}: {line}: {detail}")
    counts = Counter(outcome for outcome, _ in outcomes)
    print(dict(counts))
    return 1 if counts["WRONG"] or counts["CRASH"] or not counts["agree"] else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
