"""Whole curves and tables, warm and cold. Every ratio is shown, won or lost."""

import shutil
import statistics
import tempfile
from fractions import Fraction
from pathlib import Path

import numpy
from qnm.spinsequence import KerrSpinSeq
from timing import forget, python, seconds, timed, verdict

import kerrsp
from kerrsp.report.text import duration, markdown_table

MODE = {"s": -2, "l": 2, "m": 2, "n": 0}
WORDS = [f"{name}={value}" for name, value in MODE.items()]
WAVE = {"s": -2, "l": 2, "m": 2, "a": "0.7"}
SPINS = numpy.arange(1, 10_001) * 0.000099
GRID = "a=0.000099..0.99:0.000099"
RADII = [3 + Fraction(k, 10) for k in range(1000)]
ROUNDS = 3


def in_turns(*functions):
    """Median times, with caches left as they are. Each function is told the round."""
    times = [[seconds(lambda f=f, k=k: f(k)) for f in functions] for k in range(ROUNDS)]
    return [statistics.median(column) for column in zip(*times, strict=True)]


def warm_qnm():
    sequence = KerrSpinSeq(**MODE, a_max=0.99)
    sequence.do_find_sequence()
    return sequence


def whole_curve(folder):
    sequence = warm_qnm()
    command = ["-m", "kerrsp", "table", "omega", *WORDS, GRID, "--out", str(folder / "t.csv")]
    ours, theirs = in_turns(lambda k: python(*command), lambda k: [sequence(a=a) for a in SPINS])
    return "ω at 10,000 spins, 64 digits, whole command", "cold", ours, "qnm, warm", theirs, 2


def one_more_mode(digits, prove, target):
    sequence, count = warm_qnm(), 50
    kerrsp.omega(**MODE, a="0.99")

    def spins(k):
        return SPINS[k + digits :: len(SPINS) // count]

    ours, theirs = in_turns(
        lambda k: [kerrsp.omega(**MODE, a=a, digits=digits, prove=prove) for a in spins(k)],
        lambda k: [sequence(a=a) for a in spins(k)],
    )
    work = f"one more mode, {digits} digits, {'proved' if prove else 'unproved'}"
    return work, "warm", ours / count, "qnm, warm", theirs / count, target


def first_mode():
    """Cold in both: the curve is followed from a = 0, in a process that has loaded its modules."""

    def theirs():
        sequence = KerrSpinSeq(**MODE, a_max=0.7)
        sequence.do_find_sequence()
        return sequence(a=0.7)

    (proved, _), (solved, _), (other, _) = timed(
        lambda: kerrsp.omega(**MODE, a="0.7", prove=True),
        lambda: kerrsp.omega(**MODE, a="0.7", prove=False),
        theirs,
    )
    work = "(2,2,0) at a = 0.7, 64 digits, proved"
    yield work, "cold", proved, "qnm, cold", other, None
    yield work, "cold", proved, "unproved", solved, 1 / 4


def many_radii():
    def ours(k):
        forget()
        kerrsp.radial_in(**WAVE, omega="0.5", r=RADII)

    def singly(k):
        for r in RADII[k::ROUNDS]:
            forget()
            kerrsp.radial_in(**WAVE, omega="0.5", r=r)

    radii, peers = numpy.array(RADII, float), []
    try:
        from pybhpt.radial import RadialTeukolsky

        peers.append(lambda k: RadialTeukolsky(-2, 2, 2, 0.7, 0.5, radii).solve(bc="In"))
    except ImportError:
        print("pybhpt is not installed, so its row is left out.\n")
    work, (mine, each, *others) = (
        "radial_in at 1,000 radii, 64 digits",
        in_turns(ours, singly, *peers),
    )
    yield work, "cold", mine, "1,000 calls", each * ROUNDS, 50
    yield from ((work, "cold", mine, "pybhpt, in doubles", other, None) for other in others)


def far_radius(omega):
    far = 15_000 / Fraction(omega)
    (there, _), (near, _) = timed(
        *(lambda r=r: kerrsp.radial_in(**WAVE, omega=omega, r=r) for r in (far, 10))
    )
    return f"radial_in at ωr = 15,000, ω = {omega}", "cold", there, "at r = 10", near, 1 / 2


def run():
    """Print the table; return whether every target was met."""
    folder = Path(tempfile.mkdtemp())
    found = [whole_curve(folder), *first_mode()]
    found += [one_more_mode(15, False, 1 / 4), one_more_mode(64, False, None)]
    found += [one_more_mode(64, True, None), *many_radii(), far_radius("0.5"), far_radius("1.5")]
    shutil.rmtree(folder)
    rows, met = [["work", "start", "time", "against", "time", "ratio", "target"]], True
    for work, start, ours, peer, theirs, target in found:
        word, good = verdict(theirs / ours / target) if target else ("", True)
        met &= good
        aim = f"{target:g}, {word}" if target else "–"
        rows.append(
            [work, start, duration(ours), peer, duration(theirs), f"{theirs / ours:.3g}", aim]
        )
    print(markdown_table(rows), end="\n\n", flush=True)
    return met
