"""Prove the labels of the usual modes, and compare the tracker's with them.

Usage: labels.py FOLDER [--work FOLDER]

It writes labels.md and labels.png. With --work, certificates are kept there and are not made again.
"""

import argparse
import sys
import tempfile
from fractions import Fraction
from pathlib import Path

from flint import acb
from matplotlib.figure import Figure

import kerrsp
from kerrsp.census import certificate, certifying
from kerrsp.numbers.precision import working
from kerrsp.problem.labels import Mode
from kerrsp.report import plots, text
from kerrsp.report.model import versions
from kerrsp.runs import files, runner

FUNDAMENTALS = [(2, 1), (2, 0), (2, -2), (3, 3), (3, 2), (4, 4)]
CURVES = {
    Mode(-2, 2, 2, 0): "0.999",
    **{Mode(-2, l, m, 0): "0.99" for l, m in FUNDAMENTALS},
    **{Mode(-2, 2, 2, n): "0.95" for n in range(1, 8)},
}
#: The tracker is asked for this many spins of each curve, one at a time, and the picture has more.
COMPARED, DRAWN = 50, 600
#: It agrees if ω and A both lie this close to the proved curve. Another mode is 1e10 times as far.
AGREEMENT = 1e-12
PAGE = """# Proved labels

Each curve below is proved, for s = -2, to be one continuous curve of modes that starts at the n-th
Schwarzschild overtone of its l. [The manual](../docs/labels.md) says what that claims, and how it
is proved. `tox -e labels` rebuilds this page; it used {used}.

![The proved curves in the ω plane](labels.png)

{table}

*Places* are the decimal places to which the weakest piece gives ω and A. *Tracker* counts the
evenly spaced spins at which `kerrsp.omega` and `kerrsp.separation`, which follow a curve without
proof, lie within {agreement:g} of the proved one. {verdict}

The curves n = 5 and 6 of (2,2) are closest near a = {spin:.4f}, where they are {gap:.5f} apart.
Each keeps its label through that avoided crossing. Up to a = 0.999, the curve (2,2,0) crosses the
superradiant threshold only once; the [ledger](ledger.md) has that proof.
"""


def proved(mode, last, work):
    path = work / f"{mode.l}_{mode.m}_{mode.n}.json"
    if not path.exists():
        found, stopped, _ = certifying.make(mode, Fraction(last), 1, path, runner.Pool(), False)
        if stopped:
            path.unlink()
            sys.exit(f"only {found} was proved: {stopped}")
        print("proved", found, flush=True)
    return certificate.read(path)


def at(found, a):
    """Balls for ω and A."""
    with working(200):
        return next(filter(None, (piece.at_spin(a) for piece in found.pieces)))


def spins(found, count):
    return [found.a * k / count for k in range(1, count + 1)]


def tracker_agrees(found, a):
    tracked = (
        f(**vars(found.mode), a=a, digits=16, prove=False)
        for f in (kerrsp.omega, kerrsp.separation)
    )
    pairs = zip(tracked, at(found, a), strict=True)
    return all(abs(acb(complex(x)) - ball) < AGREEMENT for x, ball in pairs)


def name(mode):
    return f"({mode.l},{mode.m},{mode.n})"


def closest(first, second):
    """The least distance between two curves at one spin, and that spin."""
    grid = (Fraction(k, 10_000) for k in range(8500, 9400))
    return min((abs(complex(at(first, a)[0] - at(second, a)[0])), float(a)) for a in grid)


def picture(curves):
    figure = Figure(figsize=(10, 5), layout="constrained")
    panels = figure.subplots(1, 2)
    for mode, found in curves.items():
        path = [complex(at(found, a)[0]) for a in spins(found, DRAWN)]
        for axes, is_shown in zip(panels, (mode.n == 0, mode.l == mode.m == 2), strict=True):
            if is_shown:
                (line,) = axes.plot(
                    [x.real for x in path], [x.imag for x in path], label=name(mode)
                )
                axes.plot(path[0].real, path[0].imag, "o", color=line.get_color(), markersize=4)
    for axes, title in zip(panels, ("fundamentals", "overtones of (2,2)"), strict=True):
        axes.set(xlabel="Re Mω", ylabel="Im Mω", title=f"{title}; a dot marks a = 0")
        axes.legend(title="(l,m,n)", frameon=False, fontsize=9, loc="lower right")
    return figure


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--work", type=Path)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        curves = {
            mode: proved(mode, a, options.work or Path(scratch)) for mode, a in CURVES.items()
        }
    rows, misses = [["(l,m,n)", "from a = 0 to", "pieces", "places", "ω at its end", "tracker"]], 0
    for mode, found in curves.items():
        agreed = sum(tracker_agrees(found, a) for a in spins(found, COMPARED))
        misses += COMPARED - agreed
        end = f"{complex(at(found, found.a)[0]):.10f}".replace("j", "i")
        rows.append(
            [
                name(mode),
                CURVES[mode],
                len(found.pieces),
                certifying.decimal_places(found),
                end,
                f"{agreed} of {COMPARED}",
            ]
        )
    gap, spin = closest(*(curves[Mode(-2, 2, 2, n)] for n in (5, 6)))
    page = PAGE.format(
        used=", ".join(f"{package} {version}" for package, version in versions().items()),
        table=text.markdown_table(rows),
        agreement=AGREEMENT,
        verdict=f"**{misses} do not.**" if misses else "**The tracker's labels all agree.**",
        spin=spin,
        gap=gap,
    )
    plots.save(picture(curves), options.folder / "labels.png")
    with files.atomic(options.folder / "labels.md") as stream:
        stream.write(page)
    return 1 if misses else 0


if __name__ == "__main__":
    sys.exit(main())
