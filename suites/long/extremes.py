"""Seeded random cases from the whole domain, tiny and near-singular inputs among them.

A refusal is allowed. A value must agree with a more exact one, and with the second route.
Usage: extremes.py [FIRST_SEED [COUNT [PATTERN]]], where PATTERN chooses quantities by name.
"""

import random
import re
import signal
import sys
from collections import Counter
from functools import partial

from kerrsp.errors import AccuracyError, InputError
from kerrsp.numbers.numerals import agreement
from kerrsp.numbers.value import data
from kerrsp.quantities.catalogue import QUANTITIES, case_of
from kerrsp.runs import runner

SECONDS = 8
NAMES = [name for name in QUANTITIES if name != "critical_spin"]
NAMES += ["tricomi_u", "heunc", "spheroidal_eigenvalue"] * 2


def draw(random, pattern):
    """A case's name and parameters."""

    def real(size):
        tiny = f"{random.choice([1, -1, 3])}e-{random.choice([3, 12, 40, 120])}"
        whole = random.randint(-2 * size, 2 * size) / 2
        hair = f"{whole}{'0' * random.choice([8, 30, 90])}1"
        return random.choice([tiny, whole, hair, *[round(random.uniform(-size, size), 3)] * 3])

    def number(size):
        return random.choice(["{}", "{1}i", "({},{})", "({},{})"]).format(real(size), real(size))

    s, p = random.randint(-2, 2), random.randint(0, 9)
    l = random.randint(abs(s), 6)
    values = {"s": s, "l": l, "m": random.choice([0, random.randint(-l, l)]), "p": p}
    values |= {"n": random.randint(0, 6), "k": random.randint(0, p), "omega": number(2)}
    values |= {"a": random.choice([0, "1e-50", 0.28, 0.6, 0.7, 0.95, 0.999]), "c": number(12)}
    values |= {"u": random.choice([0, 1, -1, 0.4, "-0." + "9" * 40]), "xi": number(1)}
    values |= {"r": random.choice([2.5, 7, 60, "2.0" + "0" * 50 + "1"]), "near": number(20)}
    values |= {key: number(6) for key in ("b", "z", "q", "alpha", "gamma", "delta", "epsilon")}
    values |= {"slicing": random.choice(["paper", "minimal"]), "time": random.choice([0, 3, 40])}
    values |= {"j": random.randint(0, 9), "f": [number(3), 1], "g": [1, 0, number(3)]}
    name = random.choice([x for x in NAMES if re.search(pattern, x)])
    if name == "tricomi_u":
        values["a"] = number(6)
    if name.startswith("heung"):
        values |= {"a": number(6), "beta": number(6)}
    values["mu"] = random.choice(["1e-3", 2, *[round(random.uniform(0.02, 1), 3)] * 6])
    keys = QUANTITIES[name].required
    if name in ("greybody", "hawking_rate"):
        values["omega"] = real(1)
    if "x" in QUANTITIES[name].accepted and ("x" in keys or random.random() < 0.7):
        keys = keys if "x" in keys else "lmknapex"
        values |= {"p": random.choice([7.5, 12, 1e4]), "e": random.choice([0, "1e-30", 0.1, 0.6])}
        values |= {"x": random.choice([0, 1, -1, 0.3, -0.8, "1e-30", "0." + "9" * 30])}
        values |= {"k": random.randint(-2, 2), "n": random.randint(-3, 3)}
    elif "s" in keys and s < 2 and random.random() < 0.25:
        values |= {key: values[key] + 0.5 for key in "slmj"}
    return name, {key: values[key] for key in keys}


def _late(*_):
    raise TimeoutError


def attempt(case, digits, method=None):
    signal.signal(signal.SIGALRM, _late)
    signal.alarm(SECONDS)
    try:
        return data(case.evaluate(digits, method))
    except (AccuracyError, TimeoutError) as error:
        return error
    finally:
        signal.alarm(0)


def trial(pattern, seed):
    """The outcome, and what to print about it."""
    source = random.Random(seed)
    try:
        case, digits = case_of(*draw(source, pattern)), source.choice([3, 10, 30])
    except InputError:
        return ["outside the domain", ""]
    value = attempt(case, digits)
    if isinstance(value, Exception):
        return ["slow" if isinstance(value, TimeoutError) else "refused", f"{case}: {value}"]
    outcome = "confirmed by one route"
    for method, more in zip(case.quantity.routes, (130, 6), strict=False):
        other = attempt(case, digits + more, method)
        if not isinstance(other, Exception):
            reached = 99 if value == other == [] else agreement(value, other, 99)  # p = 0: no roots
            if reached < digits:
                return ["WRONG", f"{case} --digits {digits}: {method} leaves {reached:.1f}"]
            outcome = "confirmed by both routes" if more == 6 else outcome
    return [outcome, ""]


def main(first=0, count=2000, pattern=""):
    seeds, counts = range(int(first), int(first) + int(count)), Counter()
    job = runner.Job(
        "cases", partial(trial, pattern), seeds, len(seeds), lambda _, why: ["CRASH", why]
    )
    with runner.finished(job, runner.Pool()) as saved:
        for seed, (outcome, detail) in zip(seeds, saved, strict=True):
            counts[outcome] += 1
            if detail:
                print(outcome, seed, detail)
    print(dict(counts))
    return 1 if counts["WRONG"] or counts["CRASH"] or not counts["confirmed by both routes"] else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
