"""The atlas's first table: for each job, which code gives how many digits, and where."""

import math
from collections import Counter, defaultdict
from fractions import Fraction
from statistics import median_low

from kerrsp.numbers import parameters
from kerrsp.report import text

FLUXES = "fluxes and their amplitudes"
#: Each job, by how the names of its quantities begin.
JOBS = {
    "frequency ω": ("omega",),
    "A of a mode": ("separation",),
    "angular eigenvalue": ("spheroidal_eigenvalue",),
    "harmonics": ("spheroidal_harmonic",),
    "mixing": ("mixing",),
    "radial solutions": ("radial_",),
    "ν": ("nu",),
    "excitation factor": ("excitation_factor",),
    "orbits": ("orbit_", "mino_", "separatrix"),
    FLUXES: ("flux_", "angular_flux", "carter_flux", "source_amplitude"),
    "total fluxes": ("total_flux", "total_angular", "total_carter"),
    "a scalar's bound states": ("bound_state", "growth_rate"),
    "Tricomi's U": ("tricomi_u",),
}
RANGES = {"s": "s", "l": "l", "n": "n", "a": "|a|", "c": "|c|"}
#: Variants that repeat some cases of another, to hold it to a claim.
REPEATS = "[EOBv2-first-"


def extent(cases):
    """The range of the parameters that limit a code."""
    words = []
    for name, label in RANGES.items():
        found = {given[name] for given in cases if name in given and "z" not in given}
        sizes = {abs(complex(parameters.exact(name, x))) for x in found}
        if found and name == "s":
            words.append(f"s = {', '.join(sorted(found, key=Fraction))}")
        elif found:
            words.append(f"{label} {'≤' if len(sizes) > 1 else '='} {max(sizes):.8g}")
    return "; ".join(words)


class Jobs:
    def __init__(self):
        self.found = {job: defaultdict(list) for job in JOBS}
        self.silent, self.fits = Counter(), set()

    def add(self, source, case, given):
        """Count a value, or a case at which the code gave none."""
        quantity = case["quantity"]
        variant = f"[{case['variant']}]" if case["variant"] else ""
        (job,) = (job for job, stems in JOBS.items() if quantity.startswith(stems))
        source = f"{source} {variant}".strip()
        if case["verdict"] == "measured":
            self.fits.add(source)
        if "value" not in case:
            self.silent[job, source] += 1
        elif not variant.startswith(REPEATS):
            implied = {"s": "-2"} if job == FLUXES else {}
            self.found[job][source].append((case["digits"], implied | given))

    def _row(self, job, source):
        found = self.found[job][source]
        middle = median_low(digits for digits, _ in found)
        fewest, where = min(found, key=lambda pair: pair[0])
        return [
            job,
            source + ", a fit" * (source in self.fits),
            math.floor(middle),
            math.floor(fewest),
            " ".join(f"{name}={x}" for name, x in where.items()),
            self.silent[job, source] or "",
            extent([given for _, given in found]),
        ]

    def table(self):
        rows = [["job", "code or table", "median", "fewest", "fewest at", "no answer", "tried on"]]
        for job, sources in self.found.items():
            rows += sorted((self._row(job, x) for x in sources), key=lambda row: -row[2])
        return text.markdown_table(rows)
