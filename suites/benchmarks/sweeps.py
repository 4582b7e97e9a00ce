"""Arrays at 15 digits, against peers in doubles; and scattered cases, against Arb alone."""

import time
from collections.abc import Callable
from functools import partial
from typing import NamedTuple
from unittest.mock import patch

import numpy
from parallel import command
from qnm.spinsequence import KerrSpinSeq
from timing import forget, verdict, worst_digits

import kerrsp
from kerrsp import compiled
from kerrsp.report.text import duration, markdown_table

DIGITS = 15
#: Each side is timed this often, in turns, and its least time counts.
ROUNDS = 3
#: A peer is timed on about this many values, if there are more, evenly spaced.
PEER_VALUES = 4000
#: Each line is proved at this many points, to measure digits.
PROVED = 3
#: Memory is flat if a table 100 times as long takes at most this many times as much.
FLAT = 1.25
#: The number of scattered cases, of which Arb alone is timed on one in STRIDE, and our aim.
SCATTERED, STRIDE, GAIN = 2000, 8, 10
LABELS = {"s": -2, "l": 2, "m": 2}
MODES = [
    {"s": -2, "l": l, "m": m, "n": n} for l in (2, 3, 4) for m in range(-l, l + 1) for n in range(4)
]
HEUN = {"q": 0.5, "alpha": 1.25, "gamma": 1.5, "delta": 0.75, "epsilon": -2}


class Job(NamedTuple):
    """Some lines over the same points.

    `peer` prepares a function that does it all once, and gives a list of values for each line.
    """

    work: str
    lines: list[tuple[str, dict]]
    parameter: str
    span: tuple[float, float, int]
    peer_name: str = ""
    peer: Callable | None = None
    #: The least ratio to the peer that we aim at; or without a peer, the most seconds for a value.
    aim: float = 1


def warm(mode):
    sequence = KerrSpinSeq(**mode, a_max=0.99)
    sequence.do_find_sequence()
    return sequence


def by_qnm(modes, spins):
    sequences = [warm(mode) for mode in modes]
    return lambda: [[sequence(a=a)[0] for a in spins] for sequence in sequences]


def mixing_by_qnm(spins):
    sequence = warm(FUNDAMENTAL)
    return lambda: numpy.transpose([sequence(a=a)[2][:5] for a in spins])


def fluxes_by_pybhpt(radii):
    from pybhpt.flux import FluxMode
    from pybhpt.geo import KerrGeodesic
    from pybhpt.teuk import TeukolskyMode

    def flux(r):
        orbit = KerrGeodesic(0.9, r, 0.0, 1.0, 2**2)
        mode = TeukolskyMode(-2, 2, 2, 0, 0, orbit)
        mode.solve(orbit)
        energy = FluxMode(orbit, mode).energy
        return energy["I"], energy["H"]

    return lambda: numpy.transpose([*map(flux, radii)])


def nu_by_pybhpt(frequencies):
    from pybhpt.radial import renormalized_angular_momentum

    return lambda: [[renormalized_angular_momentum(-2, 2, 2, 0.9, x) for x in frequencies]]


def eigenvalues_by_spheroidal(points):
    import spheroidal

    return lambda: [[spheroidal.eigenvalue(-2, 2, 2, c) - c * (c - 4) for c in points]]  # A from λ


def harmonic_by_spheroidal(points):
    import spheroidal

    return lambda: [spheroidal.harmonic(-2, 2, 2, 1.5)(numpy.arccos(points), 0) * NORM]


WAVE, SPINS, FREQUENCIES = LABELS | {"a": 0.9}, (0, 0.99, 1000), (0.01, 1.5, 1000)
FUNDAMENTAL = LABELS | {"n": 0}
#: From a harmonic with a unit norm on the sphere, to ours.
NORM = (2 * numpy.pi) ** 0.5
# fmt: off
JOBS = [
    Job("84 modes at 200 spins", [("omega", x) for x in MODES], "a", (0, 0.99, 200),
        "qnm, warm", partial(by_qnm, MODES), 3),
    Job("one mode at 100,000 spins", [("omega", FUNDAMENTAL)], "a", (0, 0.99, 100_000),
        "qnm, warm", partial(by_qnm, [FUNDAMENTAL]), 50),
    Job("five mixing coefficients along a",
        [("mixing", FUNDAMENTAL | {"j": j}) for j in range(2, 7)],
        "a", SPINS, "qnm, warm", mixing_by_qnm, 3),
    Job("both fluxes along r",
        [(f"flux_{x}", {"l": 2, "m": 2, "a": 0.9}) for x in ("infinity", "horizon")],
        "r", (4, 50, 1000), "pybhpt", fluxes_by_pybhpt),
    Job("ν along ω", [("nu", WAVE)], "omega", FREQUENCIES, "pybhpt", nu_by_pybhpt, 3),
    Job("angular eigenvalue along c", [("spheroidal_eigenvalue", LABELS)], "c", (0, 3, 1000),
        "spheroidal", eigenvalues_by_spheroidal, 2),
    Job("harmonic along u", [("spheroidal_harmonic", LABELS | {"c": 1.5})], "u", (-1, 1, 1000),
        "spheroidal", harmonic_by_spheroidal),
    Job("excitation factor along a", [("excitation_factor", FUNDAMENTAL)], "a", SPINS, aim=3e-3),
    Job("B_inc along ω", [("in_incidence", WAVE)], "omega", FREQUENCIES, aim=1e-3),
    Job("Z along ω", [("amplification", WAVE)], "omega", FREQUENCIES, aim=1e-3),
    Job("HeunC along z", [("heunc", HEUN)], "z", (-5, 0.9, 1000), aim=0.25e-3),
]
# fmt: on


def cpu(function):
    """The processor's time for a call, with no curve or matrix remembered."""
    forget()
    start = time.process_time()
    function()
    return time.process_time() - start


def call(job, line, points, digits=DIGITS, prove=False):
    name, fixed = line
    return getattr(kerrsp, name)(**fixed, **{job.parameter: points}, digits=digits, prove=prove)


def right_digits(job, points, *results):
    """The fewest right digits of each result, at a few proved points inside each line."""
    chosen = numpy.linspace(0, len(points), PROVED + 2).astype(int)[1:-1]
    proved = [[call(job, line, points[k], 20, True) for k in chosen] for line in job.lines]
    for result in results:
        triples = []
        for (name, _), values, right in zip(job.lines, result, proved, strict=True):
            triples += [(name, values[int(k)], x) for k, x in zip(chosen, right, strict=True)]
        yield worst_digits(triples)


def measured(job):
    """A row of the table, and whether its aim is met."""
    points = numpy.linspace(*job.span).round(9)
    stride = len(points) * len(job.lines) // PEER_VALUES or 1
    sides = [lambda: [call(job, line, points) for line in job.lines]]
    try:
        sides += [job.peer(points[::stride])] if job.peer else []
    except ImportError:
        return [job.work, "–", "–", f"{job.peer_name}, not installed", *"––––"], True
    results = [side() for side in sides]  # this warms the peer, and loads our compiled code
    times = numpy.min([[*map(cpu, sides)] for _ in range(ROUNDS)], axis=0)
    results[0] = [values[::stride] for values in results[0]]
    digits = [*right_digits(job, points[::stride], *results)]
    ours = times[0] / len(points) / len(job.lines)
    row = [job.work, duration(ours), digits[0]]
    if job.peer is None:
        word, good = verdict(job.aim / ours)
        return [*row, *"––––", f"{duration(job.aim)}, {word}"], good
    theirs = times[1] / len(points[::stride]) / len(job.lines)
    word, good = verdict(theirs / ours / job.aim)
    row += [job.peer_name, duration(theirs), digits[1], f"{theirs / ours:.3g}"]
    return [*row, f"{job.aim:g}, {word}"], good


def scattered():
    """Yield a row for the random cases of each quantity, and whether it gains enough on Arb."""
    dice = numpy.random.default_rng(1)

    def uniform(low, high):
        return dice.uniform(low, high, SCATTERED).round(6)

    l = dice.integers(2, 9, SCATTERED)
    labels = {"s": dice.integers(-2, 1, SCATTERED), "l": l, "m": dice.integers(-l, l + 1)}
    spins = {"a": uniform(0, 0.99)}
    for function, more in (
        (kerrsp.omega, spins | {"n": dice.integers(0, 5, SCATTERED)}),
        (kerrsp.spheroidal_eigenvalue, {"c": uniform(-5, 5) + 1j * uniform(-1, 0)}),
        (kerrsp.radial_in, spins | {"omega": uniform(0.05, 2), "r": uniform(2.5, 100)}),
    ):
        given = labels | more
        ours = cpu(partial(function, **given, digits=DIGITS))
        some = {name: column[::STRIDE] for name, column in given.items()}
        with patch.object(compiled, "is_installed", lambda: False):  # as in the slim install
            in_arb = cpu(partial(function, **some, digits=DIGITS)) * STRIDE
        word, good = verdict(in_arb / ours / GAIN)
        row = [f"{SCATTERED:,} scattered {function.__name__}", duration(ours / SCATTERED), "–"]
        row += ["Arb alone", duration(in_arb / SCATTERED), "–", f"{in_arb / ours:.3g}"]
        yield [*row, f"{GAIN}, {word}"], good


def memory():
    """A sentence on the peak memory of a short and a long table, and whether it stays flat."""
    short, long = (
        command(f"table nu s=-2 l=2 m=2 a=0.9 omega={step}..1:{step} --digits 15", "t.csv")[1]
        for step in ("0.001", "0.00001")
    )
    word, good = verdict(FLAT * short / long)
    found = f"{short:.0f} MB → {long:.0f} MB, ratio {long / short:.2f}; aim {FLAT}, {word}"
    return f"Peak memory of a table of ν, 1,000 → 100,000 rows: {found}.", good


def run():
    """Print the table; return whether every aim is met, and memory is flat."""
    head = ["work", "a value", "digits", "against", "a value", "digits", "ratio", "aim"]
    rows, met = zip(*map(measured, JOBS), *scattered(), strict=True)
    print(markdown_table([head, *rows]), end="\n\n", flush=True)
    sentence, is_flat = memory()
    print(sentence, end="\n\n", flush=True)
    return all(met) and is_flat
