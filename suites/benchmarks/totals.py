"""The total fluxes of some orbits at 6 digits, against pybhpt's sum of the same modes."""

from fractions import Fraction

from timing import digits, forget, seconds, verdict

import kerrsp
from kerrsp.problem.orbit import Orbit
from kerrsp.quantities.orbit_sums import orbit_sum
from kerrsp.report.text import duration, markdown_table

DIGITS = 6
#: A total that takes us longer than this many seconds must be as fast as pybhpt's.
LONG = 1
#: pybhpt's samples of an orbit: its default, and the few that a circle needs. If they are too few
#: for its sum to have DIGITS, it is timed again with MORE_SAMPLES times as many.
DEFAULT_SAMPLES, CIRCLE_SAMPLES, MORE_SAMPLES = 256, 4, 4
ORBITS = ["0.9 6 0 1", "0.9 10 0.1 1", "0.9 6 0.7 1", "0.9 10 0 0.5", "0.9 12 0.3 0.5"]


def by_pybhpt(orbit, labels, samples):
    """pybhpt's time and its sum, with one geodesic of some samples for all modes."""
    from pybhpt.flux import FluxMode
    from pybhpt.geo import KerrGeodesic
    from pybhpt.teuk import TeukolskyMode

    fluxes = []

    def add():
        path = KerrGeodesic(*map(float, orbit), samples)
        for label in labels:
            (mode := TeukolskyMode(-2, *label, path)).solve(path)
            fluxes.append(FluxMode(path, mode).energy["I"])

    return seconds(add), 2 * sum(fluxes)  # each mode stands for its opposite too


def measured(words):
    orbit = [*map(Fraction, words.split())]
    given = dict(zip("apex", orbit, strict=True))
    forget()
    ours = seconds(lambda: kerrsp.total_flux_infinity(**given, digits=DIGITS))
    total = kerrsp.total_flux_infinity(**given, digits=DIGITS)
    labels = orbit_sum(Orbit(*orbit), DIGITS, "heun").terms()[0].tolist()
    right = kerrsp.total_flux_infinity(**given, digits=DIGITS + 1)
    row = [", ".join(words.split()), f"{len(labels):,}", duration(ours), digits(total, right)]
    samples = CIRCLE_SAMPLES if orbit[2:] == [0, 1] else DEFAULT_SAMPLES
    for factor in (1, MORE_SAMPLES):
        try:
            theirs, their_total = by_pybhpt(orbit, labels, samples * factor)
        except ImportError:
            yield [*row, "not installed", *"––––"], True
            return
        reached = max(0, float(digits(their_total, right)))
        word, good = verdict(theirs / ours)
        peer = [f"{samples * factor:,}", duration(theirs), f"{reached:.1f}", f"{theirs / ours:.3g}"]
        yield [*row, *peer, f"1, {word}" if ours > LONG else "–"], good or ours <= LONG
        if reached >= DIGITS:
            return


def run():
    """Print the table; return whether every target was met."""
    kerrsp.total_flux_infinity(a=0, r=1000, digits=2)  # to load the modules
    rows, met = zip(*(row for words in ORBITS for row in measured(words)), strict=True)
    head = ["a, p, e, x", "modes", "all six totals", "digits"]
    head += ["samples", "pybhpt", "digits", "ratio", "target"]
    print(markdown_table([head, *rows]), end="\n\n", flush=True)
    return all(met)
