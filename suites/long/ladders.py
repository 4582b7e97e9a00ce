"""Whole ladders of overtones, followed to a = 0.9999.

No two labels may name one mode, and no curve may be lost except at the imaginary axis.
Usage: ladders.py [LARGEST_L]
"""

import sys
from itertools import combinations

import kerrsp
from kerrsp.problem.labels import is_pair
from kerrsp.runs import runner

SPINS = ("0.5", "0.9", "0.99", "0.9999")


def ladder(family):
    """How many curves were followed, and the faults found."""
    s, l, m = family
    # For m = 0 and small l the higher curves loop thousands of times, which takes minutes.
    overtones = range(21 if m or l > 4 else 6)
    labels = [(n, b) for n in overtones for b in ((0, 1) if is_pair(s, l, m, n) else (None,))]
    found, faults = {a: {} for a in SPINS}, []
    for n, branch in labels:
        try:
            for a in SPINS:
                value = kerrsp.omega(s=s, l=l, m=m, n=n, branch=branch, a=a, digits=12)
                found[a][n, branch] = complex(value)
        except kerrsp.AccuracyError as error:
            if "meets the imaginary axis" not in str(error):
                faults.append(str(error))
    for a, modes in found.items():
        twins = (
            pair for pair in combinations(modes, 2) if abs(modes[pair[0]] - modes[pair[1]]) < 1e-8
        )
        faults += [f"{family} at a = {a}: {pair} name one mode" for pair in twins]
    return [len(labels), faults]


def main(largest=3):
    families = [
        (s, l, m) for s in (-2, -1, 0) for l in range(-s, largest + 1) for m in range(-l, l + 1)
    ]
    families += [(2, 12, 12), (1, 12, 3), (-2, 10, 2), (0, 12, -12), (-2, 12, 0), (2, 7, -3)]
    job = runner.Job(
        "ladders", ladder, families, len(families), lambda f, why: [0, [f"{f}: {why}"]]
    )
    with runner.finished(job, runner.Pool()) as saved:
        results = list(saved)
    faults = [fault for _, found in results for fault in found]
    print(*faults, f"{sum(count for count, _ in results)} curves, {len(faults)} faults", sep="\n")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
