"""Proved counts, labels and curves; and a proved mode of a generic orbit."""

from fractions import Fraction

from timing import forget, python, seconds, timed, verdict

import kerrsp
from kerrsp.report.text import duration, markdown_table

MODE = {"s": -2, "l": 2, "m": 2, "n": 0}
SPINS = [Fraction(99 * k, 10**6) for k in range(1, 10_001)]
#: Single proofs are timed at one spin in this many.
STRIDE = 200
ORBIT = {"l": 2, "m": 2, "k": 0, "n": 0, "a": 0.9, "p": 6, "e": 0.7, "x": 0.5**0.5}
COMMANDS = [
    ("modes s=-2 l=2 m=2 a=0.7 re=0.05..1 im=-1.1..-0.03", 30),
    ("certify s=-2 l=2 m=2 n=0 a=0..0.999", 60),
]


def cold(function):
    forget()
    return seconds(function)


def enclosed_curve():
    together = cold(lambda: kerrsp.omega(**MODE, a=SPINS, digits=30, prove=True))
    singly = cold(
        lambda: [kerrsp.omega(**MODE, a=a, digits=30, prove=True) for a in SPINS[::STRIDE]]
    )
    return together, singly * STRIDE


def by_pybhpt():
    from pybhpt.geo import KerrGeodesic
    from pybhpt.teuk import TeukolskyMode

    orbit = KerrGeodesic(*(ORBIT[name] for name in "apex"))
    TeukolskyMode(-2, *(ORBIT[name] for name in "lmkn"), orbit).solve(orbit)


def beside(work, ours, peer, theirs, aim, share):
    word, good = verdict(share)
    against = [peer, duration(theirs), f"{theirs / ours:.3g}"] if theirs else [peer, "–", "–"]
    return [work, duration(ours), *against, f"{aim}, {word}"], good


def measured():
    for words, most in COMMANDS:
        ours = cold(lambda words=words: python("-m", "kerrsp", *words.split()))
        yield beside(f"kerrsp {words}", ours, "–", None, f"{most} s", most / ours)
    ours, singly = enclosed_curve()
    work = "ω at 10,000 spins, 30 digits, enclosed"
    yield beside(work, ours, "single proofs", singly, "5", singly / ours / 5)
    try:
        peer, ((theirs, _),) = "pybhpt, in doubles", timed(by_pybhpt)
    except ImportError:
        peer, theirs = "pybhpt, which is not installed", None
    for digits, most in ((15, 0.3), (64, 3)):
        ((ours, _),) = timed(lambda d=digits: kerrsp.flux_infinity(**ORBIT, digits=d))
        work = f"a flux of a generic orbit, {digits} digits, enclosed"
        yield beside(work, ours, peer, theirs, f"{most} s", most / ours)


def run():
    """Print the table; return whether every target was met."""
    rows, met = zip(*measured(), strict=True)
    head = ["work", "time", "against", "time", "ratio", "target"]
    print(markdown_table([head, *rows]), end="\n\n", flush=True)
    return all(met)
