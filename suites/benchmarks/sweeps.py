"""Arrays of 1,000 values at 15 digits, against single calls and against peers in doubles."""

import time
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy
from parallel import command
from qnm.spinsequence import KerrSpinSeq
from timing import forget, verdict

import kerrsp
from kerrsp.report.text import duration, markdown_table

DIGITS = 15
#: Single calls are timed at this many points of each line.
SINGLES = 8
#: An array must be this many times as fast as single calls.
GAIN = 10
#: Memory is flat if a table 100 times as long takes at most this many times as much.
FLAT = 1.25
LABELS = {"s": -2, "l": 2, "m": 2}
MODES = [
    {"s": -2, "l": l, "m": m, "n": n} for l in (2, 3, 4) for m in range(-l, l + 1) for n in range(4)
]
HEUN = {"q": 0.5, "alpha": 1.25, "gamma": 1.5, "delta": 0.75, "epsilon": -2}


class Job(NamedTuple):
    """Some lines over the same points. `peer` prepares a function that does it all once."""

    work: str
    lines: list[tuple[str, dict]]
    parameter: str
    span: tuple[float, float, int]
    peer_name: str = ""
    peer: Callable | None = None
    #: The least ratio to the peer that we aim at; or without a peer, the most seconds for a value.
    aim: float = 1
    #: The gain on single calls that decides the exit status. It is lower where GAIN is not reached.
    floor: float = GAIN


def warm(mode):
    sequence = KerrSpinSeq(**mode, a_max=0.99)
    sequence.do_find_sequence()
    return sequence


def by_qnm(modes, spins):
    sequences = [warm(mode) for mode in modes]
    return lambda: [sequence(a=a) for sequence in sequences for a in spins]


def fluxes_by_pybhpt(radii):
    from pybhpt.flux import FluxMode
    from pybhpt.geo import KerrGeodesic
    from pybhpt.teuk import TeukolskyMode

    def flux(r):
        orbit = KerrGeodesic(0.9, r, 0.0, 1.0, 2**2)
        mode = TeukolskyMode(-2, 2, 2, 0, 0, orbit)
        mode.solve(orbit)
        return FluxMode(orbit, mode).energy

    return lambda: [*map(flux, radii)]


def nu_by_pybhpt(frequencies):
    from pybhpt.radial import renormalized_angular_momentum

    return lambda: [renormalized_angular_momentum(-2, 2, 2, 0.9, x) for x in frequencies]


def eigenvalues_by_spheroidal(points):
    import spheroidal

    return lambda: [spheroidal.eigenvalue(-2, 2, 2, c) for c in points]


def harmonic_by_spheroidal(points):
    import spheroidal

    return lambda: spheroidal.harmonic(-2, 2, 2, 1.5)(numpy.arccos(points), 0)


WAVE, SPINS, FREQUENCIES = LABELS | {"a": 0.9}, (0, 0.99, 1000), (0.01, 1.5, 1000)
FUNDAMENTAL = LABELS | {"n": 0}
# fmt: off
JOBS = [
    Job("84 modes at 200 spins", [("omega", x) for x in MODES], "a", (0, 0.99, 200),
        "qnm, warm", partial(by_qnm, MODES), floor=0),
    Job("five mixing coefficients along a",
        [("mixing", FUNDAMENTAL | {"j": j}) for j in range(2, 7)],
        "a", SPINS, "qnm, warm", partial(by_qnm, [FUNDAMENTAL])),
    Job("both fluxes along r",
        [(f"flux_{x}", {"l": 2, "m": 2, "a": 0.9}) for x in ("infinity", "horizon")],
        "r", (4, 50, 1000), "pybhpt", fluxes_by_pybhpt),
    Job("ν along ω", [("nu", WAVE)], "omega", FREQUENCIES, "pybhpt", nu_by_pybhpt),
    Job("angular eigenvalue along c", [("spheroidal_eigenvalue", LABELS)], "c", (0, 3, 1000),
        "spheroidal", eigenvalues_by_spheroidal, 1 / 2),
    Job("harmonic along u", [("spheroidal_harmonic", LABELS | {"c": 1.5})], "u", (-1, 1, 1000),
        "spheroidal", harmonic_by_spheroidal, 1 / 10),
    Job("excitation factor along a", [("excitation_factor", FUNDAMENTAL)], "a", SPINS, aim=3e-3),
    Job("B_inc along ω", [("in_incidence", WAVE)], "omega", FREQUENCIES, aim=1e-3, floor=5),
    Job("Z along ω", [("amplification", WAVE)], "omega", FREQUENCIES, aim=1e-3, floor=5),
    Job("HeunC along z", [("heunc", HEUN)], "z", (-5, 0.9, 1000), aim=0.25e-3),
]
# fmt: on


def cpu(function):
    start = time.process_time()
    function()
    return time.process_time() - start


def call(job, line, points):
    name, fixed = line
    return getattr(kerrsp, name)(**fixed, **{job.parameter: points}, digits=DIGITS, prove=False)


def of_peer(job, points):
    """The peer's time for all the points, after a run that warms it; None if it is missing."""
    try:
        function = job.peer(points)
    except ImportError:
        return None
    function()
    return cpu(function)


def measured(job):
    """A row of the table, and whether the array gains enough on single calls."""
    points = numpy.linspace(*job.span).round(9)
    count = len(points) * len(job.lines)
    forget()
    ours = cpu(lambda: [call(job, line, points) for line in job.lines]) / count
    some = points[len(points) // (2 * SINGLES) :: len(points) // SINGLES] * (1 - 1e-7)
    single = cpu(lambda: [call(job, line, x) for line in job.lines for x in some])
    gain = single / (len(some) * len(job.lines)) / ours
    row = [job.work, duration(ours), f"{gain:.3g}, {verdict(gain / GAIN)[0]}"]
    if job.peer is None:
        row += ["–", "–", "–", f"{duration(job.aim)}, {verdict(job.aim / ours)[0]}"]
    elif (theirs := of_peer(job, points)) is None:
        row += [f"{job.peer_name}, which is not installed", "–", "–", "–"]
    else:
        ratio = theirs / count / ours
        row += [job.peer_name, duration(theirs / count), f"{ratio:.3g}"]
        row.append(f"{job.aim:g}, {verdict(ratio / job.aim)[0]}")
    return row, not job.floor or verdict(gain / job.floor)[1]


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
    """Print the table; return whether arrays keep their gain on single calls, and their memory."""
    kerrsp.omega(**FUNDAMENTAL, a="0..0.5:0.01", digits=5)  # this loads the modules
    gain = f"gain on single calls; aim {GAIN}"
    head = ["work", "a value", gain, "against", "a value", "ratio", "aim"]
    rows, met = zip(*map(measured, JOBS), strict=True)
    print(markdown_table([head, *rows]), end="\n\n", flush=True)
    sentence, is_flat = memory()
    print(sentence, end="\n\n", flush=True)
    return all(met) and is_flat
