"""How often a search of 1,000 cases finds a planted fault, beside the standard cases.

Each trial plants one fault at a seeded place in a code that is otherwise right.
Usage: power.py [TRIALS]
"""

import math
import sys
from random import Random
from types import SimpleNamespace

import numpy as np

import kerrsp
from kerrsp.engine import bulk
from kerrsp.quantities.catalogue import case_of
from kerrsp.report import text

CASES = 1000
ANGULAR = "s=-2..2 l=0..12 c=-15..15"
MODES = "s=-2 l=2..4 n=0..3 a=0..0.9999"
#: The relative error of a faulty value. 10 digits are required.
FAULT = 1e-6


def eigenvalue(s, l, m, c):
    """A by a matrix that is ample for |c| ≤ 15."""
    k = max(abs(s), abs(m)) + np.arange(60.0)
    off = np.sqrt((k[1:] ** 2 - m * m) * (k[1:] ** 2 - s * s) / (4 * k[1:] ** 2 - 1)) / k[1:]
    u = np.diag(-m * s / np.maximum(k * (k + 1), 1)) + np.diag(off, 1) + np.diag(off, -1)
    matrix = np.diag((k - s) * (k + s + 1)) - c * c * u @ u + 2 * c * s * u
    return np.linalg.eigvalsh(matrix)[l - int(k[0])]


def angular(error):
    """A code whose eigenvalue has the relative error(s, l, m, c)."""

    def spheroidal_eigenvalue(s, l, m, c):
        return eigenvalue(s, l, m, c) * (1 + error(s, l, m, c))

    domain = {"spheroidal_eigenvalue": ANGULAR}
    return SimpleNamespace(spheroidal_eigenvalue=spheroidal_eigenvalue, DOMAIN=domain)


def corner(random):
    """Three values of l in thirteen, and 1/23 of c, each at either end: 1% of the domain."""
    degrees = random.choice([(0, 1, 2), (10, 11, 12)])
    side = random.choice([1, -1])
    return angular(lambda s, l, m, c: FAULT * (l in degrees and side * c > 13.7))


def tiny_c(random):
    """Only at 0 < |c| < 10^-k, for k from 3 to 6."""
    limit = 10 ** -random.uniform(3, 6)
    return angular(lambda s, l, m, c: FAULT * (0 < abs(c) < limit))


def ridge(random):
    """An error that goes as 1/distance from some c, and fails within 1e-4 of the range."""
    centre = random.uniform(-15, 15)
    return angular(lambda s, l, m, c: 1.5e-13 / (abs(c - centre) + 1e-9))


def cliff(random):
    """A band of c as narrow as that ridge, with no slope that leads to it."""
    centre = random.uniform(-15, 15)
    return angular(lambda s, l, m, c: FAULT * (abs(c - centre) < 1.5e-3))


def slip(random):
    """The next overtone, for one n at m = l, once 1 - a is below some 2e-4 to 1e-2."""
    overtone = random.randint(0, 3)
    limit = 1 - 10 ** -random.uniform(2, -math.log10(2e-4))

    def omega(s, l, m, n, a):
        has_slipped = m == l and n == overtone and a > limit
        case = case_of("omega", {"s": s, "l": l, "m": m, "n": n + has_slipped, "a": a})
        (value,) = bulk.attempt([case], 14, None, False, job=CASES)
        return complex(value)

    return SimpleNamespace(omega=omega, DOMAIN={"omega": MODES})


def main(trials=10):
    rows = [["planted fault", "trials", f"found in {CASES:,} cases", "by the standard cases"]]
    for plant in (corner, tiny_c, ridge, cliff, slip):
        by_search = by_standard = 0
        for seed in range(int(trials)):
            code = plant(Random(seed))
            by_search += kerrsp.check(code, search=CASES, seed=seed).result == "FAIL"
            by_standard += kerrsp.check(code).result == "FAIL"
        rows.append([plant.__name__, trials, by_search, by_standard])
        print(rows[-1], file=sys.stderr)
    print(text.markdown_table(rows))
    control = kerrsp.check(angular(lambda s, l, m, c: 0), search=CASES)
    return 0 if control.passed else 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
