"""The total fluxes of some orbits at 6 digits, against pybhpt's sum of the same modes."""

from fractions import Fraction

from timing import forget, seconds, verdict

import kerrsp
from kerrsp.problem.orbit import Orbit
from kerrsp.quantities.orbit_sums import orbit_sum
from kerrsp.report.text import duration, markdown_table

DIGITS = 6
#: We may take this many times as long as pybhpt.
MOST = 3
#: pybhpt is timed on about this many of the modes, evenly spaced, and its time is scaled up.
TIMED = 1500
ORBITS = ["0.9 6 0 1", "0.9 10 0.1 1", "0.9 6 0.7 1", "0.9 10 0 0.5", "0.9 12 0.3 0.5"]


def by_pybhpt(orbit, labels):
    """pybhpt's time, with its default of 256 samples and one geodesic for all modes."""
    from pybhpt.flux import FluxMode
    from pybhpt.geo import KerrGeodesic
    from pybhpt.teuk import TeukolskyMode

    path, some = KerrGeodesic(*map(float, orbit)), labels[:: len(labels) // TIMED + 1]

    def add():
        for label in some:
            (mode := TeukolskyMode(-2, *label, path)).solve(path)
            FluxMode(path, mode)

    return seconds(add) * len(labels) / len(some)


def measured(words):
    orbit = [*map(Fraction, words.split())]
    given = dict(zip("apex", orbit, strict=True))
    forget()
    ours = seconds(lambda: kerrsp.total_flux_infinity(**given, digits=DIGITS))
    labels = orbit_sum(Orbit(*orbit), DIGITS, "heun").terms()[0].tolist()
    row = [", ".join(words.split()), f"{len(labels):,}", duration(ours)]
    try:
        theirs = by_pybhpt(orbit, labels)
    except ImportError:
        return [*row, "not installed", "–", "–"], True
    word, good = verdict(MOST * theirs / ours)
    return [*row, duration(theirs), f"{theirs / ours:.3g}", f"1/{MOST}, {word}"], good


def run():
    """Print the table; return whether every target was met."""
    kerrsp.total_flux_infinity(a=0, r=1000, digits=2)  # to load the modules
    rows, met = zip(*map(measured, ORBITS), strict=True)
    head = ["a, p, e, x", "modes", "all six totals", "pybhpt", "ratio", "target"]
    print(markdown_table([head, *rows]), end="\n\n", flush=True)
    return all(met)
